/* How far each lane may go on its series. Lengths are in the series' own variable, so 1 is the
 * lane's `unit` of time.
 *
 * The last terms of a series give its radius of convergence, and with that its error (Jorba and
 * Zou 2005). But they say nothing of what is still too small to see, so a further limit keeps a
 * step from passing over such things. */
#ifndef LV_SOLVE_SIMD_CONTROL_H
#define LV_SOLVE_SIMD_CONTROL_H

#include "solve/simd/expand.h"

#include <float.h>

enum {
    LAST_TERMS = 4, /* that give the radius: symmetry can make three in a row vanish */
    FIRST_TERMS = 4 /* that give the size of a series, which may start from zero */
};

static const double GREATEST_FACTOR = 4;     /* of the unit, in one step */
static const double CURVATURE_SHARE = 0.01;  /* the last term, as a share of the curvature */
static const double LEAST_TOLERANCE = 1e-18; /* relative, where there is no curvature */
static const double MOST_E_FOLDS = 4; /* of what is too small to show in the series, in one step */
static const double FLAT_TANH = 19;   /* beyond this argument, to rounding */

/* The largest of the last terms of some series, each relative to the size of its series. */
typedef struct {
    row term[LAST_TERMS];
    row curvature; /* the same of their second terms */
} tails;

/* Takes in a series whose term k, times `scale`, counts as term k + 1 of its integral. */
KERNEL void include_tail(const lv_lanes *self, const row *series, row scale, tails *most)
{
    EACH_VECTOR (v) {
        most->curvature.v[v] = larger(magnitude(series[1].v[v]) * scale.v[v], most->curvature.v[v]);
    }
#pragma GCC unroll 4
    for (size_t j = 0; j < LAST_TERMS; j++) {
        EACH_VECTOR (v) {
            const vec term = magnitude(series[self->order - 1 - j].v[v]) * scale.v[v];
            most->term[j].v[v] = larger(term, most->term[j].v[v]);
        }
    }
}

KERNEL vec size_of(const row *series, size_t v)
{
    vec size = all(DBL_MIN);
    for (size_t k = 0; k < FIRST_TERMS; k++) {
        size = fused(magnitude(series[k].v[v]), all(RECIPROCALS[k + 1]), size);
    }
    return size;
}

/* An error in a logarithm is a relative one already. */
KERNEL void include_state(const lv_lanes *self, size_t i, tails *most)
{
    const row *flow = flow_of(self, i), *x = rows(self->states[i].series);
    const row *unit = rows(self->unit);
    row scale;
    if (!self->states[i].per_capita) {
        EACH_VECTOR (v) {
            const vec size = magnitude(x->v[v]) + rows(self->floor)->v[v];
            scale.v[v] = 1 / (size / unit->v[v] + size_of(flow, v));
        }
        include_tail(self, flow, scale, most);
        return;
    }
    include_tail(self, flow, rows(self->gain)[i], most);
    if (self->finds_integrals) {
        EACH_VECTOR (v) {
            scale.v[v] = 1 / (rows(self->integral)[i].v[v] / unit->v[v] + x->v[v] + DBL_MIN);
        }
        include_tail(self, x, scale, most);
    }
}

KERNEL bool can_hide_change(const lv_lane_rule *rule)
{
    return rule->shape == LV_SHAPE_EXPONENTIAL || rule->shape == LV_SHAPE_SIGMOID ||
           rule->kind == LV_RULE_BRANCH;
}

/* Takes in two series, against their joint size. `weight` is 1 where only their integrals count. */
KERNEL void include_pair(const lv_lanes *self, const double *first, const double *second,
                         double weight, tails *most)
{
    const row *a = read_rows(first), *b = read_rows(second);
    row scale;
    EACH_VECTOR (v) {
        scale.v[v] = weight / (size_of(a, v) + size_of(b, v));
    }
    include_tail(self, a, scale, most);
    include_tail(self, b, scale, most);
}

/* The flows may not show how the operands of a rule converge. And where its operand touches 1 or
 * -1, an arcsine has a corner that only its slope shows. */
KERNEL void include_rule(const lv_lanes *self, const lv_lane_rule *rule, tails *most)
{
    if (can_hide_change(rule)) {
        include_pair(self, rule->a, rule->kind == LV_RULE_BRANCH ? rule->b : rule->a, 1, most);
    } else if (rule->op == LV_OP_ASIN || rule->op == LV_OP_ACOS) {
        include_pair(self, rule->b, rule->b, 1, most);
    }
}

/* Guards and outputs are read from their own series, and not from integrals of them. */
OUT_OF_LINE tails with_guards_and_outputs(const lv_lanes *self, tails most)
{
    const double weight = (double)self->order;
    for (size_t k = 0; k < self->guard_count; k++) {
        include_pair(self, self->guards[k].a, self->guards[k].b, weight, &most);
    }
    for (size_t i = self->n; i < self->n + self->output_count; i++) {
        include_pair(self, self->states[i].series, self->states[i].series, weight, &most);
    }
    return most;
}

/* The length at which the last term kept is as small as the tolerance. Near an equilibrium, that
 * would let the step grow until it no longer damped a disturbance of that size. So the last term
 * must also be small beside the curvature, and the state then settles to its last digit. */
KERNEL row accurate_length(const lv_lanes *self)
{
    tails most;
    store(&most.curvature, (row){0});
#pragma GCC unroll 4
    for (size_t j = 0; j < LAST_TERMS; j++) {
        store(&most.term[j], (row){0});
    }
    for (size_t i = 0; i < self->n; i++) {
        include_state(self, i, &most);
    }
    for (size_t r = 0; r < self->rule_count && !self->is_polynomial; r++) {
        include_rule(self, &self->rules[r], &most);
    }
    if (self->guard_count + self->output_count > 0) {
        most = with_guards_and_outputs(self, most);
    }
    row length;
    EACH_VECTOR (v) {
        vec log_radius = all(INFINITY);
#pragma GCC unroll 4
        for (size_t j = 0; j < LAST_TERMS; j++) {
            const double root = RECIPROCALS[self->order - j];
            log_radius = smaller(rough_log(most.term[j].v[v] * root) * -root, log_radius);
        }
        const vec settling =
            rough_log(fused(most.curvature.v[v], all(CURVATURE_SHARE), all(LEAST_TOLERANCE)));
        const vec log_tolerance = smaller(settling, rows(self->log_tolerance)->v[v]);
        const vec log_length = fused(log_tolerance, all(RECIPROCALS[self->order]), log_radius);
        length.v[v] = smaller(rough_exponential(log_length), all(GREATEST_FACTOR));
    }
    return length;
}

/* A bound on `count` terms of a series up to `length`; on their magnitude, if `either_way`. */
KERNEL vec bound_of(const row *terms, size_t count, size_t v, vec length, bool either_way)
{
    vec bound = all(0);
#pragma GCC unroll 4
    for (size_t k = count; k > 0; k--) {
        const vec term = terms[k - 1].v[v];
        bound = fused(bound, length, larger(term, either_way ? -term : all(0)));
    }
    return bound;
}

/* How much an exponent may change in a step. Nothing is hidden while its exponential stays 0. */
KERNEL vec room_of_exponent(vec exponent)
{
    return MOST_E_FOLDS + larger(-EXPONENT_LIMIT - exponent, all(0));
}

/* A rare species leaves no mark on the flows until it is common, so it must not get there in one
 * step. Where something may divide by it, the same goes for a decline. A flow that follows only
 * smooth populations shows its rate of change in its first terms; any other may start as a high
 * power of t. */
KERNEL vec limit_growth(const lv_lanes *self, size_t i, size_t v, vec length)
{
    const row *flow = flow_of(self, i);
    const vec bound = self->is_smooth
                          ? bound_of(flow, FIRST_TERMS, v, length, !self->is_polynomial)
                          : bound_of(flow, self->order, v, length, !self->is_polynomial);
    return room_of_exponent(rows(self->y)[i].v[v]) / (rows(self->gain)[i].v[v] * bound);
}

/* The same for a pulse or a switch made of exp or tanh. */
KERNEL vec limit_argument(const lv_lanes *self, const lv_lane_rule *rule, size_t v, vec length)
{
    const row *a = read_rows(rule->a);
    const vec room = rule->shape == LV_SHAPE_EXPONENTIAL
                         ? room_of_exponent(a->v[v])
                         : MOST_E_FOLDS / 2 + larger(magnitude(a->v[v]) - FLAT_TANH, all(0));
    return room / bound_of(a + 1, self->order - 1, v, length, true);
}

/* Shortens steps that are accurate until nothing hidden can change much in them. */
KERNEL row safe_length(const lv_lanes *self, row accurate)
{
    row length = accurate;
    for (size_t i = 0; i < self->n; i++) {
        if (self->states[i].per_capita) {
            EACH_VECTOR (v) {
                length.v[v] = smaller(limit_growth(self, i, v, accurate.v[v]), length.v[v]);
            }
        }
    }
    for (size_t r = 0; r < self->rule_count && !self->is_polynomial; r++) {
        const lv_lane_rule *rule = &self->rules[r];
        if (rule->kind == LV_RULE_FUNCTION && can_hide_change(rule)) {
            EACH_VECTOR (v) {
                length.v[v] = smaller(limit_argument(self, rule, v, accurate.v[v]), length.v[v]);
            }
        }
    }
    return length;
}

#endif
