/* Verdicts and invasion rates in words. The strings live in `pool`, which remembers a failure. */
#ifndef LV_OUTPUT_SENTENCES_VERDICT_H
#define LV_OUTPUT_SENTENCES_VERDICT_H

#include "analysis/verdict/invaders.h"
#include "analysis/verdict/result.h"

/* All but the reason may be NULL. */
typedef struct {
    const char *reason;  /* with the deciding inequality in the user's numbers */
    const char *working; /* the steps of a worked example, each line ended by a newline */
    const char *fate;    /* of the initial state, where there is more to say than `reached` does */
    const char *ending;  /* that, or else which attractor it reaches */
} lv_verdict_words;

lv_verdict_words lv_word_verdict(const lv_verdict *verdict, const lv_model *model, lv_pool *pool);

/* Why there is no long run, for premises with an obstacle. */
const char *lv_word_obstacle(const lv_premises *premises, const lv_model *model, lv_pool *pool);

/* What the rows may lack; and that after any comparison of two competitors. NULL for nothing. */
const char *lv_word_invaders_note(const lv_invaders *rates, const lv_model *model, lv_pool *pool);
const char *lv_word_invaders_remarks(const lv_invaders *rates, const lv_model *model, int digits,
                                     lv_pool *pool);

#endif
