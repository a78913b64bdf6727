/* A tape run on intervals: bounds on its outputs over a box of states and a range of time. */
#ifndef LV_EXPR_ENCLOSURE_H
#define LV_EXPR_ENCLOSURE_H

#include "expr/interval.h"
#include "expr/tape.h"

typedef struct {
    const lv_tape *tape;
    lv_evaluator plain; /* the fixed steps on numbers */
    lv_interval *registers;
    bool *narrowed;
    const lv_held *held; /* or NULL */
    double blur; /* the relative uncertainty of parameters and fractional constants; 0 at first */
} lv_enclosure;

/* The registers live in `pool`, which remembers a failure. */
lv_enclosure lv_enclosure_make(lv_pool *pool, const lv_tape *tape);

/* Runs the fixed steps. Needed once, and again when a parameter changes. */
void lv_enclosure_bind(lv_enclosure *self, const double *parameters);

/* Runs the other steps. */
void lv_enclosure_run(lv_enclosure *self, lv_interval t, const lv_interval *states);

static inline lv_interval lv_enclosure_output(const lv_enclosure *self, size_t index)
{
    return self->registers[self->tape->outputs[index]];
}

/* After a run on `states`, shrinks them without losing any point at which the listed outputs are
 * all zero. False if there is no such point. The registers are spent. */
bool lv_enclosure_narrow(lv_enclosure *self, const size_t *outputs, size_t count,
                         lv_interval *states);

/* The same for the points at which one output is in a range. */
bool lv_enclosure_narrow_to(lv_enclosure *self, size_t output, lv_interval range,
                            lv_interval *states);

#endif
