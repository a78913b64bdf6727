#include "analysis/bifurcation/totals.h"

#include "numerics/linalg.h"
#include "numerics/random.h"

#include <math.h>

enum {
    MOST_STATES = 40, /* with more, no total is looked for */
    SPARE_SAMPLES = 24
};

static const double CONSERVED = 1e-12; /* a singular value, relative to the largest */
static const double OFF_LEVEL = 1e-6;  /* relative to the terms of a total */

/* In the model's fastest rates. Beside it, the model's own multipliers are the largest. */
static const double PULL = 10;

/* The rates, in natural units, at scattered states and values of the controls. Each row is scaled,
 * which leaves the null space, the weights of the totals, as it is. */
static void sample_rates(lv_context *context, size_t samples, double *rates)
{
    const size_t n = context->n;
    lv_random random = lv_random_start(1, 0);
    for (double *row = rates; row < rates + samples * n; row += n) {
        double values[LV_MAX_CONTROLS] = {0};
        for (size_t k = 0; k < context->span_count; k++) {
            values[k] = lv_parameter_range_at(&context->spans[k], lv_random_uniform(&random));
        }
        for (size_t i = 0; i < n; i++) {
            context->x[i] = context->scales.state[i] * pow(10, 4 * lv_random_uniform(&random) - 2);
        }
        lv_context_set(context, values);
        lv_system_rates(&context->system, 0, context->x, row);
        for (size_t i = 0; i < n; i++) {
            row[i] /= context->scales.state[i];
        }
        const bool is_defined = lv_all_finite(row, n);
        const double unit = lv_power_of_two_near(lv_largest_magnitude(row, n));
        for (size_t i = 0; i < n; i++) {
            row[i] = is_defined ? row[i] / unit : 0;
        }
    }
}

/* Sets the study's totals. The columns are scaled too, or a slow state would seem conserved. */
static void find_totals(lv_context *context)
{
    const size_t n = context->n;
    const size_t samples = 2 * n + SPARE_SAMPLES;
    double *rates = LV_NEW(&context->pool, double, (samples * n));
    double *row_units = LV_NEW(&context->pool, double, samples);
    double *units = LV_NEW(&context->pool, double, n);
    context->weights = LV_NEW(&context->pool, double, (n * n));
    lv_svd svd = lv_svd_make(&context->pool, samples, n);
    if (context->pool.failed) {
        return;
    }
    sample_rates(context, samples, rates);
    lv_equilibrate(rates, samples, n, row_units, units);
    const size_t rank = lv_svd_factor(&svd, rates, samples, n) ? lv_svd_rank(&svd, CONSERVED) : n;
    context->total_count = rank > 0 ? n - rank : 0;
    for (size_t k = 0; k < context->total_count; k++) {
        double *weights = context->weights + k * n;
        lv_svd_direction(&svd, rank + k, weights);
        for (size_t i = 0; i < n; i++) {
            weights[i] = fabs(weights[i]) > CONSERVED ? weights[i] / units[i] : 0;
        }
        const double largest = lv_largest_magnitude(weights, n);
        for (size_t i = 0; i < n; i++) {
            weights[i] /= largest * context->scales.state[i];
        }
    }
}

/* Adds to each growth rate its weight in a total, times that total's shortfall. Being per capita,
 * the pull brings in no absent species. */
static void add_pull(const lv_context *context, const double *weights, lv_model *model,
                     lv_expr *flows)
{
    lv_graph *g = &model->graph;
    const double *unit = context->scales.state;
    lv_expr shortfall = LV_ZERO;
    for (size_t i = 0; i < context->n; i++) {
        const lv_expr deficit =
            lv_sub(g, lv_constant(g, context->system.initial[i]), lv_leaf(g, LV_OP_STATE, i));
        shortfall = lv_add(g, shortfall, lv_mul(g, lv_constant(g, weights[i]), deficit));
    }
    for (size_t i = 0; i < context->n; i++) {
        const lv_expr rate = lv_mul(
            g, lv_constant(g, PULL / context->scales.fast * weights[i] * unit[i]), shortfall);
        const lv_expr amount = model->per_capita[i]  ? LV_ONE
                               : model->is_signed[i] ? lv_constant(g, unit[i])
                                                     : lv_leaf(g, LV_OP_STATE, i);
        flows[i] = lv_add(g, flows[i], lv_mul(g, amount, rate));
    }
}

/* The stand-in borrows all but its equations from the real model. */
static bool make_stand_in(lv_context *context, lv_error *err)
{
    const lv_model *real = context->system.model;
    const size_t count = real->n + real->operand_count;
    lv_model *model = &context->stand_in;
    lv_expr *flows = LV_COPY(&context->pool, lv_expr, real->flows, count);
    *model = *real;
    model->pool = (lv_pool){0};
    model->graph = (lv_graph){0};
    model->flows = flows;
    model->form.kind = LV_FORM_NONE;
    model->values = LV_COPY(&context->pool, double, context->system.values, real->slot_count);
    model->initial = LV_COPY(&context->pool, double, context->system.initial, real->n);
    model->solver = context->system.solver;
    if (!lv_context_check(context, err) || !lv_graph_copy(&model->graph, &real->graph, err)) {
        return false;
    }
    for (size_t k = 0; k < context->total_count; k++) {
        add_pull(context, context->weights + k * real->n, model, flows);
    }
    return lv_graph_check(&model->graph, err) &&
           lv_tape_compile(&model->flow_tape, &model->pool, &model->graph, flows, real->n, err) &&
           lv_partials_build(&model->jacobian, &model->pool, &model->graph, flows, count,
                             LV_USES_STATE | LV_USES_TIME, err);
}

bool lv_context_hold_totals(lv_context *context, lv_error *err)
{
    if (context->n > MOST_STATES || !lv_all_finite(context->system.initial, context->n)) {
        return true;
    }
    find_totals(context);
    if (context->total_count == 0) {
        return lv_context_check(context, err);
    }
    if (!make_stand_in(context, err)) {
        return false;
    }
    lv_system_free(&context->system);
    return lv_system_init(&context->system, &context->stand_in, err);
}

bool lv_context_keeps_totals(const lv_context *context, const double *x)
{
    for (size_t k = 0; k < context->total_count; k++) {
        double change = 0;
        double size = 0;
        for (size_t i = 0; i < context->n; i++) {
            const double weight = context->weights[k * context->n + i];
            change += weight * (x[i] - context->system.initial[i]);
            size += fabs(weight * x[i]) + fabs(weight * context->system.initial[i]);
        }
        if (fabs(change) > OFF_LEVEL * size) {
            return false;
        }
    }
    return true;
}
