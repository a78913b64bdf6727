/* How much of a computed flow or derivative is rounding. A parameter typed as a decimal is not the
 * number that was meant, so 0.1 * 3 and 0.3 have to count as a tie, whatever the units. */
#ifndef LV_MODEL_ROUNDING_H
#define LV_MODEL_ROUNDING_H

#include "expr/enclosure.h"
#include "model/system.h"

/* The relative uncertainty that every parameter and state is taken to have: some 20 roundings of
 * a double, which leaves room for a value that was itself computed. */
#define LV_INPUT_ROUNDING 4e-15

/* -1, 0 or 1 as a is below, tied with or above b, which between them are products of about five
 * parameters. */
static inline int lv_compare(double a, double b)
{
    const double tie = 5 * LV_INPUT_ROUNDING * (fabs(a) < fabs(b) ? fabs(a) : fabs(b));
    return (a - b > tie) - (b - a > tie);
}

typedef struct {
    lv_system *system;
    uint64_t version;
    lv_enclosure flow_bounds, slope_bounds;
    lv_evaluator jumps;
    lv_held held; /* the jumps as they are at the point: the height of one is no rounding error */
    lv_interval *states;
    const double *origin;
    double *flows; /* the uncertainty of each flow, once measured */
} lv_rounding;

/* The workspace lives in `pool`, which remembers a failure. */
lv_rounding lv_rounding_make(lv_pool *pool, lv_system *system);

/* Measures the flows at x, where their Jacobian is `slopes`. `spread` is NULL, or an uncertainty of
 * each state on top of LV_INPUT_ROUNDING. */
void lv_rounding_measure(lv_rounding *self, const double *x, const double *spread,
                         const double *slopes);

/* As lv_system_lotka_volterra, with each r that is only the rounding of a difference made zero. */
void lv_rounding_lotka_volterra(lv_rounding *self, double *r, double *A);

/* The uncertainty of each entry of that Jacobian, at the states last measured. */
void lv_rounding_of_slopes(lv_rounding *self, const double *slopes, double *noise);

/* The decimal of ten digits or fewer that `value` equals but for rounding, if there is one: a
 * carrying capacity of 100 should not come back as 99.99999999999999. */
double lv_tidy(double value);

#endif
