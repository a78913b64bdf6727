/* The order of the moves of switching.h at one instant, and when the triggers look on. It is the
 * same for every solver that holds jumps. */
#ifndef LV_SOLVE_ODE_PASSAGE_H
#define LV_SOLVE_ODE_PASSAGE_H

#include "solve/ode/jump_locator.h"

/* A solver as the moves see it. It is the first member of the struct that implements it. */
typedef struct lv_passage lv_passage;
struct lv_passage {
    lv_switching *switching;
    void (*watch_triggers)(lv_passage *self);
    /* Each may be NULL. They come before the move of a jump, before the end of a slide, after
     * either, and before the move to the next row of a series. */
    void (*before)(lv_passage *self, size_t jump);
    void (*before_release)(lv_passage *self, size_t slide);
    void (*after)(lv_passage *self);
    void (*before_row)(lv_passage *self);
    /* The last step came back to its start. That overrules the rates, which mislead where an
     * argument only touches its threshold. */
    bool has_come_back;
};

/* Makes the move of `hit`, which may be NULL, and all that are due at the time just noted. */
void lv_passage_make(lv_passage *self, const lv_jump_hit *hit);

#endif
