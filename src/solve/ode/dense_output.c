#include "solve/ode/dense_output.h"

#include "base/names.h"

#include <float.h>

double lv_dense_position(const lv_dense_output *self, double t)
{
    const double position = 2 * (t - self->start) / self->span - 1;
    return position < 1 ? position : 1;
}

static double time_at(const lv_dense_output *self, double position)
{
    const double t = self->start + (position + 1) / 2 * self->span;
    return t > self->end ? self->end : t;
}

static double value_at(const lv_dense_output *self, size_t state, double position)
{
    return lv_coordinate_value(&self->coordinates[state],
                               lv_polynomial_value(&self->curves[state], position));
}

void lv_dense_state(const lv_dense_output *self, double t, double *x)
{
    const double position = lv_dense_position(self, t);
    for (size_t i = 0; i < self->n; i++) {
        x[i] = value_at(self, i, position);
    }
}

double lv_dense_value(const lv_dense_output *self, size_t state, double t)
{
    return value_at(self, state, lv_dense_position(self, t));
}

double lv_dense_log(const lv_dense_output *self, size_t state, double t)
{
    const double y = lv_polynomial_value(&self->curves[state], lv_dense_position(self, t));
    return lv_coordinate_log(&self->coordinates[state], y);
}

static lv_extremes curve_extremes(const lv_polynomial *curve, double from, double to)
{
    double points[LV_DEGREE + 1];
    const size_t count = lv_polynomial_turns(curve, from, to, points);
    lv_extremes found = {INFINITY, -INFINITY};
    for (size_t k = 0; k < count; k++) {
        const double y = lv_polynomial_value(curve, points[k]);
        found = (lv_extremes){fmin(found.min, y), fmax(found.max, y)};
    }
    return found;
}

lv_extremes lv_dense_extremes(const lv_dense_output *self, size_t state, double from, double to)
{
    const lv_coordinate *coordinate = &self->coordinates[state];
    const lv_extremes y = curve_extremes(&self->curves[state], lv_dense_position(self, from),
                                         lv_dense_position(self, to));
    return (lv_extremes){lv_coordinate_value(coordinate, y.min),
                         lv_coordinate_value(coordinate, y.max)};
}

/* The ten-point Gauss-Legendre rule (Abramowitz and Stegun, table 25.4), over positions. */
static double gauss_rule(const lv_dense_output *self, size_t state, double from, double to)
{
    static const struct {
        double node, weight;
    } rule[] = {
        {0.148874338981631211, 0.295524224714752870}, {0.433395394129247191, 0.269266719309996355},
        {0.679409568299024406, 0.219086362515982044}, {0.865063366688984511, 0.149451349150580593},
        {0.973906528517171720, 0.066671344308688138},
    };
    const double middle = (from + to) / 2, radius = (to - from) / 2;
    double sum = 0;
    for (size_t k = 0; k < LV_COUNT(rule); k++) {
        const double offset = radius * rule[k].node;
        sum += rule[k].weight *
               (value_at(self, state, middle - offset) + value_at(self, state, middle + offset));
    }
    return sum * radius;
}

/* One step may cover any range of ln x. It is cut into panels over which ln x changes little,
 * except that they lengthen where x is negligible beside its peak. */
static double exponential_integral(const lv_dense_output *self, size_t state, double from,
                                   double to)
{
    static const double panel_rise = 4, negligible = 40; /* e-folds */
    const lv_polynomial *curve = &self->curves[state];
    const lv_polynomial slope = lv_polynomial_slope(curve);
    const double steepest = fabs(slope.c[0]) + lv_polynomial_swing(&slope);
    if (steepest * (to - from) <= panel_rise) {
        return gauss_rule(self, state, from, to);
    }
    const double peak = curve_extremes(curve, from, to).max;
    if (lv_coordinate_value(&self->coordinates[state], peak) == 0) {
        return 0;
    }
    double sum = 0;
    while (from < to) {
        const double depth = peak - negligible - lv_polynomial_value(curve, from);
        const double next = fmin(to, from + fmax(fmax(panel_rise, depth) / steepest, DBL_EPSILON));
        sum += gauss_rule(self, state, from, next);
        from = next;
    }
    return sum;
}

double lv_dense_integral(const lv_dense_output *self, size_t state, double from, double to)
{
    const double first = lv_dense_position(self, from), last = lv_dense_position(self, to);
    const double integral = self->coordinates[state].kind == LV_AS_LOG
                                ? exponential_integral(self, state, first, last)
                                : gauss_rule(self, state, first, last);
    return integral * self->span / 2;
}

static double crossing(const lv_dense_output *self, const lv_polynomial *curve, double level,
                       lv_direction direction, double from)
{
    const double last = lv_dense_position(self, self->end);
    double position = lv_dense_position(self, from);
    /* A caller who resumes from a crossing must not be given it again by rounding. */
    for (int tries = 0; tries < 2; tries++) {
        position = lv_polynomial_crossing(curve, level, direction, position, last);
        const double t = time_at(self, position);
        const double resolution = 4 * DBL_EPSILON * (fabs(t) + self->span);
        if (isnan(position) || from == self->start || t > from + resolution) {
            return t;
        }
        position = lv_dense_position(self, from + 2 * resolution);
    }
    return NAN;
}

double lv_dense_crossing(const lv_dense_output *self, size_t state, double level,
                         lv_direction direction, double from)
{
    const lv_coordinate *coordinate = &self->coordinates[state];
    if (lv_coordinate_is_zero(coordinate)) {
        return NAN;
    }
    return crossing(self, &self->curves[state], lv_coordinate_of(coordinate, level), direction,
                    from);
}

double lv_dense_section(const lv_dense_output *self, const double *normal, double level,
                        lv_direction direction, double from)
{
    lv_polynomial height = {{0}};
    for (size_t i = 0; i < self->n; i++) {
        const lv_coordinate *coordinate = &self->coordinates[i];
        if (lv_coordinate_is_zero(coordinate)) {
            continue;
        }
        for (size_t k = 0; k <= LV_DEGREE; k++) {
            height.c[k] += normal[i] * self->curves[i].c[k];
        }
        height.c[0] += normal[i] * coordinate->log_anchor;
    }
    return crossing(self, &height, level, direction, from);
}
