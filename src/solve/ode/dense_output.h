/* One step of a solution as a curve, as accurate as the step itself. Every time given to these
 * functions lies from `start` to `end`. */
#ifndef LV_SOLVE_ODE_DENSE_OUTPUT_H
#define LV_SOLVE_ODE_DENSE_OUTPUT_H

#include "numerics/polynomial.h"
#include "solve/ode/log_transform.h"

typedef struct {
    double start, end;
    size_t n;
    lv_coordinate *coordinates;
    /* One for each coordinate, the states first. Their variable runs from -1 at `start` to 1 at
     * start + span, which is past `end` if something cut the step short. */
    const lv_polynomial *curves;
    double span;
} lv_dense_output;

/* The polynomials' variable at time t. */
double lv_dense_position(const lv_dense_output *self, double t);

void lv_dense_state(const lv_dense_output *self, double t, double *x);
double lv_dense_value(const lv_dense_output *self, size_t state, double t);

/* ln x, also where x is too small for a double. */
double lv_dense_log(const lv_dense_output *self, size_t state, double t);

typedef struct {
    double min, max;
} lv_extremes;

/* The true extremes of a state from `from` to `to`, and its integral over that time. */
lv_extremes lv_dense_extremes(const lv_dense_output *self, size_t state, double from, double to);
double lv_dense_integral(const lv_dense_output *self, size_t state, double from, double to);

/* The first time after `from` at which a state passes through `level` in the given direction, or
 * NaN if there is none in this step. */
double lv_dense_crossing(const lv_dense_output *self, size_t state, double level,
                         lv_direction direction, double from);

/* The same for a plane: the sum of normal[i] y[i] passes through `level`, where y is ln x for the
 * logarithmic states and x for the rest. States that are absent are left out. */
double lv_dense_section(const lv_dense_output *self, const double *normal, double level,
                        lv_direction direction, double from);

#endif
