/* The error that one step may make in each coordinate: relative |y| + absolute.
 *
 * Every population is held to relative accuracy, however rare it gets. The absolute part only
 * admits what cannot be resolved, such as the rounding in its own rate, so it follows the model's
 * units. */
#ifndef LV_SOLVE_ODE_TOLERANCE_H
#define LV_SOLVE_ODE_TOLERANCE_H

#include "expr/enclosure.h"
#include "solve/ode/rhs.h"

typedef struct {
    lv_rhs *rhs;
    double rtol, atol; /* atol is NaN unless the user gave it */
    bool is_low_order; /* the method is one of gsl_stepper.c */
    double *relative, *absolute;
    double *peaks; /* the largest magnitude so far of each state */
    double scale;  /* the largest of those */
    /* The rounding error of each rate, and how fast its state forgets an error (if stiff). */
    double *noise, *damping;
    bool is_noisy;
    lv_enclosure flows;
    double *x;
    lv_interval *box;
    bool *is_widened; /* its side of the box allows for its noise */
} lv_tolerance;

/* The arrays live in `pool`, which remembers a failure. */
lv_tolerance lv_tolerance_make(lv_pool *pool, lv_rhs *rhs);

/* Reads the system's settings, and forgets any earlier run. */
void lv_tolerance_start(lv_tolerance *self, bool is_low_order);

/* Sets the tolerances for an attempt. */
void lv_tolerance_prepare(lv_tolerance *self, const lv_step *step, bool after_rejection);

/* An upper bound on a state's flow at x, that allows for the noise of a run that has lasted `age`.
 */
double lv_tolerance_highest_rate(lv_tolerance *self, double t, const double *x, size_t state,
                                 double age);

/* The error that is allowed in a state itself, when it is x. */
double lv_tolerance_of_state(const lv_tolerance *self, size_t state, double x);

/* The size that is natural to a change in a state's coordinate. */
double lv_tolerance_unit(const lv_tolerance *self, size_t state);

static inline double lv_tolerance_allowed(const lv_tolerance *self, size_t i, double y0, double y1)
{
    return self->relative[i] * (fabs(y0) > fabs(y1) ? fabs(y0) : fabs(y1)) + self->absolute[i];
}

/* The largest ratio of `error` to what is allowed; infinite if anything is not finite. */
double lv_tolerance_ratio(const lv_tolerance *self, const double *y0, const double *y1,
                          const double *error);

#endif
