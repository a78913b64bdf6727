/* The extremes and integrals of a model's outputs, step by step. The steps are fitted to the
 * states, and an output may change much faster or have kinks of its own, so each is halved into
 * *panels* until a polynomial follows every output. */
#ifndef LV_SOLVE_ODE_OUTPUT_RANGE_H
#define LV_SOLVE_ODE_OUTPUT_RANGE_H

#include "solve/ode/state.h"

typedef struct {
    lv_integrator *integrator;
    size_t count;
    double *min, *max, *integral; /* borrowed. An integral is NaN once its output has none */
    double *samples, *probe, *nudged, *step_sizes;
    double panels; /* so far */
} lv_output_range;

/* For an integrator `with_outputs`. It lives in `pool`, which remembers a failure. */
lv_output_range lv_output_range_make(lv_pool *pool, lv_integrator *integrator, double *min,
                                     double *max, double *integral);

/* Takes in the last step. Panels have the same work limit as steps. */
LV_MUST bool lv_output_range_include_step(lv_output_range *self, lv_error *err);

#endif
