/* The Taylor series of every lane's solution, order by order. The recurrences are those of
 * automatic differentiation (Griewank and Walther, Evaluating Derivatives, chapter 13). */
#ifndef LV_SOLVE_SIMD_EXPAND_H
#define LV_SOLVE_SIMD_EXPAND_H

#include "solve/simd/vector.h"

static const double RECIPROCALS[LV_LANES_MAX_ORDER + 1] = {
    0,       1,       1. / 2,  1. / 3,  1. / 4,  1. / 5,  1. / 6,  1. / 7,
    1. / 8,  1. / 9,  1. / 10, 1. / 11, 1. / 12, 1. / 13, 1. / 14, 1. / 15,
    1. / 16, 1. / 17, 1. / 18, 1. / 19, 1. / 20, 1. / 21};

/* The scratch rows of a series. */
enum {
    CARRY = -1,
    INVERSE = -2, /* of a denominator */
    FEEDBACK = -3 /* that times the weight of its term */
};

KERNEL const row *flow_of(const lv_lanes *self, size_t state)
{
    return read_rows(self->states[state].flow);
}

KERNEL void store(row *to, row value)
{
    EACH_VECTOR (v) {
        to->v[v] = value.v[v];
    }
}

/* The sum of a[j] b[k - j] for j from 0 to k, asked for each k in turn. Loading the operands takes
 * longer than multiplying them, so an even k also does all that it can of the next sum, and leaves
 * that in `carry`. */
KERNEL row convolve(const row *a, const row *b, size_t k, row *carry)
{
    row sum, next = {0}, later;
    if (k % 2 == 1) {
        EACH_VECTOR (v) {
            sum.v[v] = fused(a[k].v[v], b->v[v], fused(a->v[v], b[k].v[v], carry->v[v]));
        }
        return sum;
    }
    EACH_VECTOR (v) {
        later.v[v] = b[k].v[v];
        sum.v[v] = a->v[v] * later.v[v];
    }
    for (size_t j = 1; j < k; j += 2) {
        EACH_VECTOR (v) {
            const vec first = in_register(a[j].v[v]), second = in_register(a[j + 1].v[v]);
            const vec between = in_register(b[k - j].v[v]);
            next.v[v] = fused(second, between, fused(first, later.v[v], next.v[v]));
            later.v[v] = in_register(b[k - j - 1].v[v]);
            sum.v[v] = fused(second, later.v[v], fused(first, between, sum.v[v]));
        }
    }
    store(carry, next);
    return sum;
}

KERNEL vec weight_of(const lv_lane_rule *rule, size_t term, size_t v, bool is_shared)
{
    return is_shared ? all(rule->terms[term].weight) : rows(rule->weights)[term + 1].v[v];
}

/* One sum, or two of the same series for the price of loading them once. */
KERNEL void add_terms(const lv_lane_rule *rule, size_t k, bool twins, bool is_shared)
{
    const lv_lane_rule *twin = rule + twins;
    row sum = {0}, other = {0};
    if (k == 0) {
        store(&sum, *rows(rule->weights));
        store(&other, *rows(twin->weights));
    }
    for (size_t j = 0; j < rule->term_count; j++) {
        EACH_VECTOR (v) {
            const vec term = in_register(read_rows(rule->terms[j].series)[k].v[v]);
            sum.v[v] = fused(weight_of(rule, j, v, is_shared), term, sum.v[v]);
            other.v[v] = fused(weight_of(twin, j, v, is_shared), term, other.v[v]);
        }
    }
    store(&rows(rule->out)[k], sum);
    if (twins) {
        store(&rows(twin->out)[k], other);
    }
}

/* Returns the last rule that it has dealt with. */
KERNEL const lv_lane_rule *expand_sums(const lv_lane_rule *rule, size_t k)
{
    if (rule->has_twin && rule[0].is_shared && rule[1].is_shared) {
        add_terms(rule, k, true, true);
        return rule + 1;
    }
    if (rule->is_shared) {
        add_terms(rule, k, false, true);
    } else {
        add_terms(rule, k, false, false);
    }
    return rule;
}

/* From a = (constant + weight b) out. */
KERNEL void expand_quotient(const row *a, const row *b, const row *weights, row *out, size_t k)
{
    if (k == 0) {
        EACH_VECTOR (v) {
            out[INVERSE].v[v] = 1 / fused(weights[1].v[v], b->v[v], weights[0].v[v]);
            out[FEEDBACK].v[v] = -weights[1].v[v] * out[INVERSE].v[v];
            out->v[v] = a->v[v] * out[INVERSE].v[v];
        }
        return;
    }
    const row sum = convolve(b + 1, out, k - 1, &out[CARRY]);
    EACH_VECTOR (v) {
        out[k].v[v] = fused(sum.v[v], out[FEEDBACK].v[v], a[k].v[v] * out[INVERSE].v[v]);
    }
}

OUT_OF_LINE void apply_function(lv_op op, const row *a, row *out)
{
    for (size_t v = 0; v < GROUP; v++) {
        if (op == LV_OP_EXP) {
            out->v[v] = exponential(a->v[v]);
            continue;
        }
        for (size_t i = 0; i < VECTOR_SIZE; i++) {
            out->v[v][i] = lv_op_apply(op, a->v[v][i], 0);
        }
    }
}

/* From out' = slope a'. */
KERNEL void expand_function(lv_op op, const row *a, const row *slope, row *out, size_t k)
{
    if (k == 0) {
        apply_function(op, a, out);
        return;
    }
    row sum = {0};
    for (size_t j = 1; j <= k; j++) {
        EACH_VECTOR (v) {
            sum.v[v] = fused((double)j * a[j].v[v], slope[k - j].v[v], sum.v[v]);
        }
    }
    EACH_VECTOR (v) {
        out[k].v[v] = sum.v[v] * RECIPROCALS[k];
    }
}

/* The side taken now holds for the whole step, which ends where the two cross. */
KERNEL void expand_branch(lv_op op, const row *a, const row *b, row *out, size_t k)
{
    EACH_VECTOR (v) {
        const mask above = a->v[v] >= b->v[v];
        out[k].v[v] = choose(op == LV_OP_MAX ? above : ~above, a[k].v[v], b[k].v[v]);
    }
}

KERNEL void expand_logic(lv_op op, const row *a, const row *b, row *out, size_t k)
{
    EACH_VECTOR (v) {
        const vec condition = a->v[v];
        const mask holds = op == LV_OP_STEP  ? condition >= 0
                           : op == LV_OP_NOT ? condition == 0
                                             : condition != 0;
        out[k].v[v] = only(holds, op == LV_OP_WHERE ? b[k].v[v] : all(k == 0)) + 0 * condition;
    }
}

KERNEL void expand_rules(const lv_lanes *self, size_t k)
{
    for (const lv_lane_rule *rule = self->rules; rule < self->rules + self->rule_count; rule++) {
        const row *a = read_rows(rule->a), *b = read_rows(rule->b);
        row *out = rows(rule->out);
        if (rule->kind == LV_RULE_SUM) {
            rule = expand_sums(rule, k);
        } else if (rule->kind == LV_RULE_PRODUCT) {
            store(&out[k], convolve(a, b, k, &out[CARRY]));
        } else if (rule->kind == LV_RULE_QUOTIENT) {
            expand_quotient(a, b, rows(rule->weights), out, k);
        } else if (rule->kind == LV_RULE_FUNCTION) {
            expand_function(rule->op, a, b, out, k);
        } else if (rule->kind == LV_RULE_LOGIC) {
            expand_logic(rule->op, a, b, out, k);
        } else {
            expand_branch(rule->op, a, b, out, k);
        }
    }
}

/* Coefficient k + 1 of each state, from x' = x flow or x' = flow. */
KERNEL void expand_states(const lv_lanes *self, size_t k)
{
    for (size_t i = 0; i < self->n; i++) {
        row *x = rows(self->states[i].series);
        const row *flow = flow_of(self, i), *gain = &rows(self->gain)[i];
        row rate;
        if (self->states[i].per_capita) {
            rate = convolve(flow, x, k, &x[CARRY]);
        } else {
            store(&rate, flow[k]);
        }
        EACH_VECTOR (v) {
            x[k + 1].v[v] = rate.v[v] * (gain->v[v] * RECIPROCALS[k + 1]);
        }
    }
}

KERNEL void start_series(const lv_lanes *self)
{
    for (size_t i = 0; i < self->n; i++) {
        const row *y = &rows(self->y)[i], *anchor = &rows(self->anchor)[i];
        row *x = rows(self->states[i].series);
        if (self->states[i].per_capita) {
            EACH_VECTOR (v) {
                x->v[v] = anchor->v[v] * exponential(y->v[v]);
            }
        } else {
            store(x, *y);
        }
    }
    store(&rows(self->time)[0], *rows(self->t));
    store(&rows(self->time)[1], *rows(self->unit));
}

/* A population stays at zero if it is per-capita, and otherwise while its rate is negative. */
KERNEL void find_gains(const lv_lanes *self)
{
    for (size_t i = 0; i < self->n; i++) {
        const lv_lane_state *state = &self->states[i];
        EACH_VECTOR (v) {
            const vec unit = rows(self->unit)->v[v];
            vec *gain = &rows(self->gain)[i].v[v];
            if (state->per_capita) {
                *gain = only(rows(self->anchor)[i].v[v] != 0, unit);
            } else {
                const mask is_held = (rows(self->y)[i].v[v] == 0) & (flow_of(self, i)->v[v] < 0);
                *gain = state->is_signed ? unit : only(~is_held, unit);
            }
        }
    }
}

/* The order is odd. Taking the coefficients in pairs settles at compile time which half of
 * `convolve` each one needs. */
KERNEL void expand(const lv_lanes *self)
{
    start_series(self);
    expand_rules(self, 0);
    find_gains(self);
    for (size_t pair = 0; pair < self->order / 2; pair++) {
        expand_states(self, 2 * pair);
        expand_rules(self, 2 * pair + 1);
        expand_states(self, 2 * pair + 1);
        expand_rules(self, 2 * pair + 2);
    }
}

#endif
