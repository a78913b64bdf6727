/* How the counts of a problem depend on each parameter. */
#ifndef LV_ANALYSIS_FIT_USES_H
#define LV_ANALYSIS_FIT_USES_H

#include "analysis/fit/problem.h"

/* Bits. */
enum {
    LV_IN_TERMS = 1,     /* of the equations, events, observed outputs or initial values in force */
    LV_IN_CONDITION = 2, /* that those rest on, and which is on time, the state or a column */
    LV_IN_SCHEDULE = 4,  /* of an event, or time.start */
    LV_IN_MODEL = 8,     /* anywhere at all */
};

typedef struct {
    lv_pool pool;
    const lv_model *model;
    unsigned *of_slot;
    lv_expr *conditions; /* the jumps that make them */
    size_t condition_count;
    lv_walk walk;
} lv_uses;

/* The problem's series know which initial values follow formulas. Free it whether or not this
 * succeeds. */
LV_MUST bool lv_uses_find(lv_uses *self, const lv_problem *problem, lv_error *err);
void lv_uses_free(lv_uses *self);

/* Adds a bit for each slot that the equations, events or outputs of a model read. */
void lv_uses_mark_model(unsigned *of_slot, const lv_model *model);

/* Leaves in `walk` what some expressions change gradually with. */
LV_MUST bool lv_uses_walk_terms(lv_uses *self, const lv_expr *roots, size_t count, lv_error *err);

#endif
