/* Ending a step where the equations change: at a kink, at zero, or at an extinction threshold. */
#ifndef LV_SOLVE_SIMD_SWITCH_LOCATOR_H
#define LV_SOLVE_SIMD_SWITCH_LOCATOR_H

#include "solve/simd/expand.h"

#include <float.h>

static const double OVERSHOOT = 1e-12; /* in units, so that the next step starts past a crossing */

/* Relative. A step of Newton's method that is this small leaves the square of it. */
static const double ROOT_CONVERGED = 1e-9;

enum {
    MOST_ROOT_STEPS = 64 /* enough for bisection alone */
};

/* One vector's part of a series, as a polynomial of degree `order`. */
typedef struct {
    vec c[LV_LANES_MAX_ORDER + 1];
} curve;

/* y, whose derivative is the flow times `gain`. */
KERNEL void integrate_flow(const lv_lanes *self, size_t state, size_t v, vec gain, curve *y)
{
    const row *flow = flow_of(self, state);
    y->c[0] = rows(self->y)[state].v[v];
    for (size_t k = 1; k <= self->order; k++) {
        y->c[k] = flow[k - 1].v[v] * (gain * RECIPROCALS[k]);
    }
}

KERNEL vec time_resolution(const lv_lanes *self, size_t v)
{
    return 2 * DBL_EPSILON * magnitude(rows(self->t)->v[v]) / rows(self->unit)->v[v];
}

/* Stops short of the curve's first crossing of `level`, or just after it. The distance from the
 * level is at least gap + slope s - bend s^2, and stepping to the root of that closes in on a
 * crossing quadratically, without ever missing a graze. */
KERNEL vec limit_crossing(const lv_lanes *self, const curve *y, vec level, size_t v, vec length)
{
    const vec side = choose(y->c[0] >= level, all(1), all(-1));
    vec bend = all(0);
    for (size_t k = self->order; k >= 2; k--) {
        bend = larger(fused(bend, length, -side * y->c[k]), all(0));
    }
    const vec gap = side * (y->c[0] - level), slope = side * y->c[1];
    const mask is_near = fused(fused(-bend, length, slope), length, gap) < 0;
    if (bits_of(is_near) == 0) {
        return length;
    }
    const vec size = gap + magnitude(slope) + bend; /* divided out, lest the squares underflow */
    const vec a = bend / size, b = slope / size, c = gap / size;
    const vec radical = square_root(fused(b, b, 4 * a * c));
    const vec root = choose(b < 0, 2 * c / (radical - b), (radical + b) / (2 * a));

    return choose(is_near, smaller(root + OVERSHOOT + time_resolution(self, v), length), length);
}

KERNEL vec value_of_curve(const lv_lanes *self, const curve *y, vec s, vec *slope)
{
    vec value = all(0);
    *slope = all(0);
    for (size_t k = self->order; k-- > 0;) {
        *slope = fused(*slope, s, value);
        value = fused(value, s, y->c[k]);
    }
    return value;
}

/* Where a bound on its slope shows that the curve never rises before `length`. */
KERNEL mask keeps_falling(const lv_lanes *self, const curve *y, vec length)
{
    vec slope = all(0);
    for (size_t k = self->order - 1; k > 0; k--) {
        slope = fused(larger(slope, all(0)), length, (double)k * y->c[k]);
    }
    return slope <= 0;
}

/* The root of a curve that falls from above zero to below it at `end`, in the lanes that are
 * `wanted`: Newton's method from `s`, within a bracket. */
KERNEL vec find_root(const lv_lanes *self, const curve *y, vec s, vec end, mask wanted)
{
    vec start = all(0);
    for (size_t k = 0; k < MOST_ROOT_STEPS && bits_of(wanted) != 0; k++) {
        vec slope;
        const vec value = value_of_curve(self, y, s, &slope), guess = s - value / slope;
        start = choose(value > 0, s, start);
        end = choose(value > 0, end, s);
        const mask is_within = (guess >= start) & (guess <= end);
        const mask has_converged = is_within & (magnitude(guess - s) <= ROOT_CONVERGED * s);
        s = choose(wanted, choose(is_within, guess, (start + end) / 2), s);
        wanted &= ~has_converged;
    }
    return s;
}

/* Each step towards a kink costs a whole expansion. So where the gap between the sides is seen to
 * close steadily, the step goes straight to its root. */
OUT_OF_LINE vec limit_branch(const lv_lanes *self, const lv_lane_rule *rule, size_t v, vec length)
{
    const row *a = read_rows(rule->a), *b = read_rows(rule->b);
    const vec side = choose(a->v[v] >= b->v[v], all(1), all(-1));
    curve gap;
    for (size_t k = 0; k <= self->order; k++) {
        gap.c[k] = k < self->order ? side * (a[k].v[v] - b[k].v[v]) : all(0);
    }
    const vec undefined = 0 * gap.c[0]; /* which the side not taken would conceal */
    const vec safe = limit_crossing(self, &gap, all(0), v, length);
    if (bits_of(safe < length) == 0) {
        return safe + undefined;
    }
    const vec reach = smaller(2 * safe, length);
    const mask falls = (safe < length) & keeps_falling(self, &gap, reach);
    vec slope;
    const mask crosses = falls & (value_of_curve(self, &gap, reach, &slope) < 0);
    const vec root = find_root(self, &gap, safe, reach, crosses);
    const vec beyond = smaller(root + OVERSHOOT + time_resolution(self, v), length);
    return choose(crosses, larger(beyond, safe), choose(falls, reach, safe)) + undefined;
}

/* A population that is not per-capita is held on reaching zero, and released when its rate there
 * turns positive. */
OUT_OF_LINE vec limit_at_zero(const lv_lanes *self, size_t i, size_t v, vec length)
{
    const row *flow = flow_of(self, i);
    const vec gain = rows(self->gain)[i].v[v];
    curve watched;
    integrate_flow(self, i, v, gain, &watched);
    for (size_t k = 0; k < self->order; k++) {
        watched.c[k] = choose(gain == 0, flow[k].v[v], watched.c[k]);
    }
    return limit_crossing(self, &watched, all(0), v, length);
}

OUT_OF_LINE vec limit_at_threshold(const lv_lanes *self, size_t i, size_t v, vec length)
{
    curve y;
    integrate_flow(self, i, v, rows(self->gain)[i].v[v], &y);
    return limit_crossing(self, &y, rows(self->threshold)[i].v[v], v, length);
}

/* Stops each step at its first threshold, zero or kink. */
KERNEL row length_to_crossing(const lv_lanes *self, row length)
{
    for (size_t i = 0; i < self->n; i++) {
        if (!self->states[i].per_capita && !self->states[i].is_signed) {
            EACH_VECTOR (v) {
                length.v[v] = limit_at_zero(self, i, v, length.v[v]);
            }
        }
        if (self->has_thresholds) {
            EACH_VECTOR (v) {
                length.v[v] = limit_at_threshold(self, i, v, length.v[v]);
            }
        }
    }
    for (size_t r = 0; r < self->rule_count && !self->is_polynomial; r++) {
        if (self->rules[r].kind == LV_RULE_BRANCH) {
            EACH_VECTOR (v) {
                length.v[v] = limit_branch(self, &self->rules[r], v, length.v[v]);
            }
        }
    }
    return length;
}

#endif
