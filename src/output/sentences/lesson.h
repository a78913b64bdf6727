/* A closed-form verdict being written out as a worked example, in the user's letters, names and
 * numbers. The strings live in the pool of `working`, which remembers a failure. */
#ifndef LV_OUTPUT_SENTENCES_LESSON_H
#define LV_OUTPUT_SENTENCES_LESSON_H

#include "analysis/textbook/closed_form.h"
#include "base/text.h"

typedef struct {
    const lv_verdict *verdict;
    const lv_closed_form *form;
    const lv_model *model;
    const char *const *names;
    const char *const *letters; /* by lv_term */
    int digits;
    lv_text working;
    const char *reason, *fate;
} lv_lesson;

lv_lesson lv_lesson_make(const lv_verdict *verdict, const lv_model *model, lv_pool *pool);

const char *lv_lesson_format(lv_lesson *self, const char *format, ...) LV_PRINTF(2, 3);

/* From now on, shows enough digits to tell a from b, unless they are tied. */
void lv_lesson_distinguish(lv_lesson *self, double a, double b);

const char *lv_lesson_number(lv_lesson *self, double value);
const char *lv_lesson_point(lv_lesson *self, const double x[2]);

/* "<", "=" or ">". */
const char *lv_lesson_relation(double a, double b);

/* A term's letters, bracketed unless they are one name. */
const char *lv_lesson_factor(lv_lesson *self, lv_term term);

/* "alpha12*K2/K1 = 0.5*80/100 = 0.4", or just "K = 8". */
const char *lv_lesson_evaluate(lv_lesson *self, const char *formula, double value);

/* For a start that has every species: "From (1, 2), <what>." */
void lv_lesson_give_fate(lv_lesson *self, const char *what);

/* Each gives the reason, the working and the fate of a start that has every species. */
void lv_lesson_on_logistic(lv_lesson *self);
void lv_lesson_on_competitors(lv_lesson *self);
void lv_lesson_on_predation(lv_lesson *self);

/* The fate of any other start. */
void lv_lesson_on_partial_start(lv_lesson *self);

#endif
