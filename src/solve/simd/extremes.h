/* The peaks and troughs within a step: the roots of each flow's series. */
#ifndef LV_SOLVE_SIMD_EXTREMES_H
#define LV_SOLVE_SIMD_EXTREMES_H

#include "solve/simd/expand.h"

enum {
    BRACKETS = 8,    /* in a step, which is at most about one turn of an oscillation */
    NEWTON_STEPS = 2 /* the error in a peak is the square of that in its time */
};

KERNEL vec newton_step(const row *flow, size_t order, size_t v, vec s)
{
    vec value = all(0), slope = all(0);
    for (size_t k = order; k-- > 0;) {
        slope = fused(slope, s, value);
        value = fused(value, s, flow[k].v[v]);
    }
    return s - value / slope;
}

KERNEL void include_point(const lv_lanes *self, size_t i, size_t v, vec s)
{
    const row *flow = flow_of(self, i);
    vec change = all(0);
    for (size_t k = self->order; k > 0; k--) {
        change = fused(change, s, flow[k - 1].v[v] * RECIPROCALS[k]);
    }
    const vec y = fused(change, s * rows(self->gain)[i].v[v], rows(self->y)[i].v[v]);
    vec *low = &rows(self->low)[i].v[v], *high = &rows(self->high)[i].v[v];
    *low = smaller(y, *low);
    *high = larger(y, *high);
}

/* Where the flow could change sign within the step, and take the state to a new extreme. */
KERNEL mask may_reach_new_extreme(const lv_lanes *self, size_t i, size_t v, vec length)
{
    const row *flow = flow_of(self, i);
    vec swing = all(0);
    for (size_t k = self->order - 1; k > 0; k--) {
        swing = fused(swing, length, magnitude(flow[k].v[v]));
    }
    const vec most = fused(swing, length, flow->v[v]), least = fused(-swing, length, flow->v[v]);
    const vec y = rows(self->y)[i].v[v], time = length * rows(self->gain)[i].v[v];
    return (least < 0) & (most > 0) &
           ((fused(most, time, y) > rows(self->high)[i].v[v]) |
            (fused(least, time, y) < rows(self->low)[i].v[v]));
}

/* Widens `low` and `high` to every turning point in the step. Each round takes
 * the last bracket that a lane has left. */
OUT_OF_LINE void include_turns(const lv_lanes *self, size_t i, size_t v, vec length)
{
    const mask matters = may_reach_new_extreme(self, i, v, length);
    if (bits_of(matters) == 0) {
        return;
    }
    const row *flow = flow_of(self, i);
    const vec width = length / BRACKETS;
    vec rates[BRACKETS + 1] = {0};
    for (size_t k = self->order; k-- > 0;) {
#pragma GCC unroll 9
        for (size_t j = 0; j <= BRACKETS; j++) {
            rates[j] = fused(rates[j], (double)j * width, flow[k].v[v]);
        }
    }
    vec left = only(matters, all(BRACKETS));
    for (;;) {
        vec bracket = all(-1), before = all(0), after = all(0);
#pragma GCC unroll 8
        for (size_t j = 0; j < BRACKETS; j++) {
            const mask turns = ((rates[j] < 0) ^ (rates[j + 1] < 0)) & ((double)j < left);
            bracket = choose(turns, all((double)j), bracket);
            before = choose(turns, rates[j], before);
            after = choose(turns, rates[j + 1], after);
        }
        if (bits_of(bracket >= 0) == 0) {
            return;
        }
        const vec from = bracket * width;
        vec s = from + width * before / (before - after);
        for (size_t iteration = 0; iteration < NEWTON_STEPS; iteration++) {
            s = smaller(larger(newton_step(flow, self->order, v, s), from), from + width);
        }
        include_point(self, i, v, only(bracket >= 0, s));
        left = bracket;
    }
}

#endif
