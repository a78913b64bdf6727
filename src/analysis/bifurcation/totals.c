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
static void sample_rates(lv_study *study, size_t samples, double *rates)
{
    const size_t n = study->n;
    lv_random random = lv_random_start(1, 0);
    for (double *row = rates; row < rates + samples * n; row += n) {
        double values[LV_MAX_CONTROLS] = {0};
        for (size_t k = 0; k < study->span_count; k++) {
            values[k] = lv_span_at(&study->spans[k], lv_random_uniform(&random));
        }
        for (size_t i = 0; i < n; i++) {
            study->x[i] = study->scales.state[i] * pow(10, 4 * lv_random_uniform(&random) - 2);
        }
        lv_study_set(study, values);
        lv_system_rates(&study->system, 0, study->x, row);
        for (size_t i = 0; i < n; i++) {
            row[i] /= study->scales.state[i];
        }
        const bool is_defined = lv_all_finite(row, n);
        const double unit = lv_power_of_two_near(lv_largest_magnitude(row, n));
        for (size_t i = 0; i < n; i++) {
            row[i] = is_defined ? row[i] / unit : 0;
        }
    }
}

/* Sets the study's totals. The columns are scaled too, or a slow state would seem conserved. */
static void find_totals(lv_study *study)
{
    const size_t n = study->n;
    const size_t samples = 2 * n + SPARE_SAMPLES;
    double *rates = LV_NEW(&study->pool, double, (samples * n));
    double *row_units = LV_NEW(&study->pool, double, samples);
    double *units = LV_NEW(&study->pool, double, n);
    study->weights = LV_NEW(&study->pool, double, (n * n));
    lv_svd svd = lv_svd_make(&study->pool, samples, n);
    if (study->pool.failed) {
        return;
    }
    sample_rates(study, samples, rates);
    lv_equilibrate(rates, samples, n, row_units, units);
    const size_t rank = lv_svd_factor(&svd, rates, samples, n) ? lv_svd_rank(&svd, CONSERVED) : n;
    study->total_count = rank > 0 ? n - rank : 0;
    for (size_t k = 0; k < study->total_count; k++) {
        double *weights = study->weights + k * n;
        lv_svd_direction(&svd, rank + k, weights);
        for (size_t i = 0; i < n; i++) {
            weights[i] = fabs(weights[i]) > CONSERVED ? weights[i] / units[i] : 0;
        }
        const double largest = lv_largest_magnitude(weights, n);
        for (size_t i = 0; i < n; i++) {
            weights[i] /= largest * study->scales.state[i];
        }
    }
}

/* Adds to each growth rate its weight in a total, times that total's shortfall. Being per capita,
 * the pull brings in no absent species. */
static void add_pull(const lv_study *study, const double *weights, lv_model *model, lv_expr *flows)
{
    lv_graph *g = &model->graph;
    const double *unit = study->scales.state;
    lv_expr shortfall = LV_ZERO;
    for (size_t i = 0; i < study->n; i++) {
        const lv_expr deficit =
            lv_sub(g, lv_constant(g, study->system.initial[i]), lv_leaf(g, LV_OP_STATE, i));
        shortfall = lv_add(g, shortfall, lv_mul(g, lv_constant(g, weights[i]), deficit));
    }
    for (size_t i = 0; i < study->n; i++) {
        const lv_expr rate =
            lv_mul(g, lv_constant(g, PULL / study->scales.fast * weights[i] * unit[i]), shortfall);
        const lv_expr amount = model->per_capita[i]  ? LV_ONE
                               : model->is_signed[i] ? lv_constant(g, unit[i])
                                                     : lv_leaf(g, LV_OP_STATE, i);
        flows[i] = lv_add(g, flows[i], lv_mul(g, amount, rate));
    }
}

/* The stand-in borrows all but its equations from the real model. */
static bool make_stand_in(lv_study *study, lv_error *err)
{
    const lv_model *real = study->system.model;
    const size_t count = real->n + real->operand_count;
    lv_model *model = &study->stand_in;
    lv_expr *flows = LV_COPY(&study->pool, lv_expr, real->flows, count);
    *model = *real;
    model->pool = (lv_pool){0};
    model->graph = (lv_graph){0};
    model->flows = flows;
    model->form.kind = LV_FORM_NONE;
    model->values = LV_COPY(&study->pool, double, study->system.values, real->slot_count);
    model->initial = LV_COPY(&study->pool, double, study->system.initial, real->n);
    model->solver = study->system.solver;
    if (!lv_study_check(study, err) || !lv_graph_copy(&model->graph, &real->graph, err)) {
        return false;
    }
    for (size_t k = 0; k < study->total_count; k++) {
        add_pull(study, study->weights + k * real->n, model, flows);
    }
    return lv_graph_check(&model->graph, err) &&
           lv_tape_compile(&model->flow_tape, &model->pool, &model->graph, flows, real->n, err) &&
           lv_partials_build(&model->jacobian, &model->pool, &model->graph, flows, count,
                             LV_USES_STATE | LV_USES_TIME, err);
}

bool lv_study_hold_totals(lv_study *study, lv_error *err)
{
    if (study->n > MOST_STATES || !lv_all_finite(study->system.initial, study->n)) {
        return true;
    }
    find_totals(study);
    if (study->total_count == 0) {
        return lv_study_check(study, err);
    }
    if (!make_stand_in(study, err)) {
        return false;
    }
    lv_system_free(&study->system);
    return lv_system_init(&study->system, &study->stand_in, err);
}

bool lv_study_keeps_totals(const lv_study *study, const double *x)
{
    for (size_t k = 0; k < study->total_count; k++) {
        double change = 0;
        double size = 0;
        for (size_t i = 0; i < study->n; i++) {
            const double weight = study->weights[k * study->n + i];
            change += weight * (x[i] - study->system.initial[i]);
            size += fabs(weight * x[i]) + fabs(weight * study->system.initial[i]);
        }
        if (fabs(change) > OFF_LEVEL * size) {
            return false;
        }
    }
    return true;
}
