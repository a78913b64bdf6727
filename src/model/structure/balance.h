/* Dimensional analysis by dominant balance: the magnitudes at which every term of the equations
 * matters. Terms that are added should be alike in size, and the argument of a transcendental
 * function should be near 1. Each such condition is linear in the logarithms of the magnitudes, so
 * all are met together by least squares, and the answer changes with the units as it should.
 *
 * A *form* is the logarithm of a magnitude, as a linear function of the unknown logarithms: `count`
 * coefficients and then a constant. That of zero has the constant -infinity, and a condition on a
 * form that is not finite is dropped. */
#ifndef LV_MODEL_STRUCTURE_BALANCE_H
#define LV_MODEL_STRUCTURE_BALANCE_H

#include "expr/tape.h"
#include "numerics/linalg.h"

typedef struct {
    size_t count;
    double *logs; /* the latest solution; zero at first */

    /* Set this to improve on a solution. A sum then has the size of its larger term, not their
     * geometric mean, and conditions are reweighted towards the least absolute deviation, so that
     * one faint term cannot drag a magnitude away. */
    bool is_refining;
    double unknown_exponent; /* stands for one that varies or has no value; 0 at first */

    double *normal, *right; /* the normal equations */
    double *gap;
    lv_lu lu;
} lv_balance;

/* These live in `pool`, which remembers a failure. New forms are those of 1. */
lv_balance lv_balance_make(lv_pool *pool, size_t count);
double *lv_balance_new_forms(const lv_balance *self, lv_pool *pool, size_t count);

/* Where form k begins, in an array of them. */
static inline size_t lv_balance_offset(const lv_balance *self, size_t k)
{
    return k * (self->count + 1);
}

void lv_balance_set_constant(const lv_balance *self, double *form, double magnitude);
void lv_balance_set_unknown(const lv_balance *self, double *form, size_t unknown);

/* out = p a + q b, the form of a^p b^q. It may be one of the two. */
void lv_balance_combine(const lv_balance *self, double *out, double p, const double *a, double q,
                        const double *b);

/* The form of a sum, which requires its terms to be alike. */
void lv_balance_sum(lv_balance *self, double *out, const double *a, const double *b);

/* These add a condition: that a magnitude is near 1, and that two are alike. */
void lv_balance_require(lv_balance *self, const double *form, double weight);
void lv_balance_equate(lv_balance *self, const double *a, const double *b);

/* Finds the forms of a tape's operations from step `first` on, and adds their conditions. `forms`
 * has one for each step, with the others filled in. `fixed` is bound to the parameters, of which
 * any without a value is NaN. */
void lv_balance_trace(lv_balance *self, const lv_evaluator *fixed, size_t first, double *forms);

/* Sets `logs` unless the conditions leave them open, and forgets the conditions. */
bool lv_balance_solve(lv_balance *self);

/* A form's value at `logs`. */
double lv_balance_value(const lv_balance *self, const double *form);

#endif
