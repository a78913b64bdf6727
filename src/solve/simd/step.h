/* A step of every lane: expand, choose a length, and move. */
#ifndef LV_SOLVE_SIMD_STEP_H
#define LV_SOLVE_SIMD_STEP_H

#include "solve/simd/control.h"
#include "solve/simd/extremes.h"
#include "solve/simd/guard_locator.h"

/* In units. A unit so much longer than the step overstates the sizes of the series, so the step is
 * refused and they are made again. */
static const double LEAST_LENGTH = 1. / 8;

/* Moves the times, and returns the lengths of the steps. These follow the rounding of the times,
 * unless they must end on a threshold. */
KERNEL row move_time(const lv_lanes *self, row accurate, row safe)
{
    row *t = rows(self->t);
    const row *stop = rows(self->stop), *unit = rows(self->unit);
    row per_unit, to_stop, length;
    EACH_VECTOR (v) {
        per_unit.v[v] = 1 / unit->v[v];
        to_stop.v[v] = (stop->v[v] - t->v[v]) * per_unit.v[v];
        length.v[v] = smaller(only(accurate.v[v] >= LEAST_LENGTH, safe.v[v]), to_stop.v[v]);
    }
    length = length_to_crossing(self, length);
    if (self->guard_count > 0) {
        EACH_VECTOR (v) {
            length.v[v] = length_to_exit(self, v, length.v[v]);
        }
    }
    EACH_VECTOR (v) {
        const vec reached = smaller(stop->v[v], fused(length.v[v], unit->v[v], t->v[v]));
        const vec next = choose(length.v[v] >= to_stop.v[v], stop->v[v], reached);
        length.v[v] = choose(rows(self->exit_guard)->v[v] != 0, length.v[v],
                             (next - t->v[v]) * per_unit.v[v]);
        t->v[v] = next;
    }
    return length;
}

/* The mean of a series from 0 to `length`. */
KERNEL row mean_of(const lv_lanes *self, const row *series, row length)
{
    row mean = {0};
    for (size_t k = self->order; k > 0; k--) {
        EACH_VECTOR (v) {
            mean.v[v] = fused(mean.v[v], length.v[v], series[k - 1].v[v] * RECIPROCALS[k]);
        }
    }
    return mean;
}

/* Returns the lanes in which the state needs attention. */
KERNEL uint32_t move_state(const lv_lanes *self, size_t i, row length)
{
    const bool stops_at_zero = !self->states[i].per_capita && !self->states[i].is_signed;
    const row flow = mean_of(self, flow_of(self, i), length);
    row *y = &rows(self->y)[i];
    uint32_t attention = 0;
    EACH_VECTOR (v) {
        vec next = fused(flow.v[v], length.v[v] * rows(self->gain)[i].v[v], y->v[v]);
        mask needs_attention = ~(magnitude(next) < INFINITY);
        if (self->has_thresholds) {
            const vec threshold = rows(self->threshold)[i].v[v];
            const mask fell = (y->v[v] >= threshold) & (next < threshold);
            rows(self->fell)[i].v[v] = only(fell, all(1));
            needs_attention |= fell;
        }
        /* Among the subnormal numbers a decline would never end, and its steps would dwindle. */
        next = stops_at_zero ? only(~((next < DBL_MIN) & (next <= y->v[v])), next) : next;
        if (self->finds_extremes) {
            rows(self->low)[i].v[v] = smaller(next, rows(self->low)[i].v[v]);
            rows(self->high)[i].v[v] = larger(next, rows(self->high)[i].v[v]);
        }
        y->v[v] = next;
        attention |= bits_of(needs_attention) << (v * VECTOR_SIZE);
    }
    return attention;
}

/* Takes the step into the extremes and the integral of a state, before it moves. */
KERNEL void observe(const lv_lanes *self, size_t i, row length)
{
    if (self->finds_extremes) {
        EACH_VECTOR (v) {
            include_turns(self, i, v, length.v[v]);
        }
    }
    if (self->finds_integrals) {
        const row mean = mean_of(self, rows(self->states[i].series), length);
        row *integral = &rows(self->integral)[i];
        EACH_VECTOR (v) {
            integral->v[v] = fused(mean.v[v], length.v[v] * rows(self->unit)->v[v], integral->v[v]);
        }
    }
}

/* The same for an output, which may have jumped since the last step. A step of no length adds
 * nothing to its extremes, and a series that is not finite spoils its integral. */
OUT_OF_LINE void observe_output(const lv_lanes *self, size_t i, const row *length)
{
    const row *series = rows(self->states[i].series);
    row *slope = rows(self->states[i].flow);
    for (size_t v = 0; v < GROUP; v++) {
        for (size_t k = 1; k < self->order; k++) {
            slope[k - 1].v[v] = (double)k * series[k].v[v];
        }
        rows(self->y)[i].v[v] = choose(length->v[v] > 0, series->v[v], all(NAN));
        rows(self->gain)[i].v[v] = all(1);
        rows(self->integral)[i].v[v] += 0 * (series->v[v] + series[self->order - 1].v[v]);
        if (self->finds_extremes) {
            include_point(self, i, v, all(0));
            include_point(self, i, v, length->v[v]);
        }
    }
    observe(self, i, *length);
}

KERNEL uint32_t step(const lv_lanes *self)
{
    expand(self);
    const row accurate = accurate_length(self);
    const row safe = safe_length(self, accurate);
    const row length = move_time(self, accurate, safe);
    uint32_t attention = 0;
    for (size_t i = 0; i < self->n; i++) {
        observe(self, i, length);
        attention |= move_state(self, i, length);
    }
    for (size_t j = 0; j < self->output_count; j++) {
        const row copy = length; /* whose address may be taken */
        observe_output(self, self->n + j, &copy);
    }
    EACH_VECTOR (v) {
        vec *unit = &rows(self->unit)->v[v], *steps_left = &rows(self->steps_left)->v[v];
        /* The bounds behind a safe length are poor if the unit is far longer. */
        const vec most = larger(GREATEST_FACTOR * safe.v[v], all(LEAST_LENGTH));
        *unit = smaller(*unit * smaller(accurate.v[v], most), rows(self->longest)->v[v]);
        *steps_left -= 1;
        const mask due = (rows(self->t)->v[v] >= rows(self->stop)->v[v]) | (*steps_left <= 0) |
                         (rows(self->exit_guard)->v[v] != 0);
        attention |= bits_of(due) << (v * VECTOR_SIZE);
    }
    return attention;
}

static TARGET uint32_t run(const lv_lanes *lanes)
{
    const lv_lanes self = *lanes; /* a copy, which no store to a row can be taken to change */
    uint32_t attention = 0;
    while (attention == 0) {
        attention = step(&self) & self.busy;
    }
    return attention;
}

#endif
