#include "analysis/fit/runner.h"

#include <math.h>

/* Until the residuals can tell, counts are supposed to scatter by this share of their size. */
static const double FIRST_SCATTER = 0.2;

static lv_noise first_noise(const lv_problem *problem)
{
    const lv_loss loss = problem->options.loss;
    const double size = problem->size, relative = FIRST_SCATTER * FIRST_SCATTER;
    switch (loss) {
    case LV_LOSS_LINEAR:
        return (lv_noise){loss, relative * size * size, size};
    case LV_LOSS_POISSON:
        return (lv_noise){loss, 1, sqrt(size)};
    case LV_LOSS_NEGATIVE_BINOMIAL:
        return (lv_noise){loss, relative, sqrt(size / (1 + relative * size))};
    default:
        return (lv_noise){loss, relative, 1};
    }
}

bool lv_runner_init(lv_runner *self, const lv_problem *problem, lv_error *err)
{
    const size_t n = problem->n, columns = problem->widest;
    lv_pool *pool = &self->pool;
    *self = (lv_runner){.problem = problem, .noise = first_noise(problem), .effort = 1};
    self->rigs = LV_NEW(pool, lv_rig *, problem->experiment.part_count);
    self->placer = lv_placer_make(pool, problem, &self->whole);
    self->formulas = lv_evaluator_make(pool, &problem->model->derived_tape);
    self->formula_slopes = lv_evaluator_make(pool, &problem->origin_slopes.tape);
    self->origin = LV_NEW(pool, double, n);
    self->x = LV_NEW(pool, double, problem->width);
    self->flows = LV_NEW(pool, double, n);
    self->derivatives = LV_NEW(pool, double, (n * columns));
    self->output_derivatives = LV_NEW(pool, double, (problem->width - n) * columns);
    self->total_derivatives = LV_NEW(pool, double, columns);
    self->tangents = LV_NEW(pool, double, (n * columns));
    self->shifts = LV_NEW(pool, double, columns);
    self->slopes = LV_NEW(pool, double, columns);
    return lv_pool_check(pool, err) && lv_system_copy(&self->whole, problem->system, err);
}

void lv_runner_free(lv_runner *self)
{
    for (size_t k = 0; self->rigs != NULL && k < self->problem->experiment.part_count; k++) {
        if (self->rigs[k] != NULL) {
            lv_integrator_free(&self->rigs[k]->plain);
            lv_integrator_free(&self->rigs[k]->tangent);
            lv_system_free(&self->rigs[k]->system);
        }
    }
    lv_system_free(&self->whole);
    lv_pool_free(&self->pool);
}

static bool init_rig(lv_runner *self, const lv_fit_series *series, lv_rig *rig)
{
    const lv_problem *problem = self->problem;
    const lv_fit_layout *layout = series->layout;
    if (!lv_system_init(&rig->system, &series->part->model, &self->failure)) {
        return false;
    }
    lv_part_assign(series->part, &rig->system, problem->system);
    if (!lv_system_select(&rig->system, layout->slots, layout->slot_count, &self->failure)) {
        return false;
    }
    if (lv_community_suits(&rig->system) && !problem->has_switches &&
        problem->first_output == LV_NONE) {
        rig->community = lv_community_make(&self->pool, &rig->system, layout->tangent_count);
    }
    return !self->pool.failed;
}

lv_integrator *lv_runner_integrator(lv_runner *self, const lv_fit_series *series,
                                    bool with_tangents)
{
    lv_rig *rig = self->rigs[series->culture->part];
    lv_integrator *it = with_tangents ? &rig->tangent : &rig->plain;
    const lv_integrator_options options = {
        .ignore_stops = true,
        .with_outputs = self->problem->first_output != LV_NONE,
        .tangent_count = with_tangents ? series->layout->tangent_count : 0,
        .slots = series->layout->slots,
        .slot_count = with_tangents ? series->layout->slot_count : 0};
    if (it->system == NULL && !lv_integrator_init(it, &rig->system, &options, &self->failure)) {
        self->pool.failed = true;
    }
    return self->pool.failed ? NULL : it;
}

lv_rig *lv_runner_prepare(lv_runner *self, const lv_stage *stage, const lv_fit_series *series,
                          const double *u)
{
    const lv_problem *problem = self->problem;
    lv_rig **rig = &self->rigs[series->culture->part];
    if (*rig == NULL && !self->pool.failed) {
        *rig = LV_NEW(&self->pool, lv_rig, 1);
        self->pool.failed = *rig == NULL || !init_rig(self, series, *rig);
    }
    if (!lv_pool_check(&self->pool, &self->failure) || *rig == NULL) {
        return NULL;
    }
    lv_problem_apply(problem, series, u, &(*rig)->system);
    (*rig)->system.solver.rtol = lv_stage_rtol(stage, problem);
    for (size_t c = 0; c < series->width; c++) {
        const size_t k = series->columns[c];
        self->slopes[c] = lv_unknown_slope(&problem->unknowns[k], u[k]);
    }
    return *rig;
}

double lv_runner_origin(lv_runner *self, const lv_system *system, const lv_fit_series *series,
                        const double *u, double *x)
{
    const lv_problem *problem = self->problem;
    const lv_model *model = problem->model;
    double t = series->start;
    for (size_t i = 0, c = series->layout->slot_count; i < problem->n; i++) {
        const size_t k = series->origins[i] == LV_ORIGIN_ESTIMATED ? series->columns[c++] : LV_NONE;
        x[i] = k == LV_NONE ? series->initial[i] : lv_unknown_value(&problem->unknowns[k], u[k]);
    }
    lv_evaluator_bind(&self->formulas, system->values);
    for (size_t k = 0; k < model->derived_tape.output_count; k++) {
        const lv_derived *derived = &model->derived[k];
        if (derived->kind == LV_TARGET_INITIAL &&
            series->origins[derived->index] == LV_ORIGIN_FORMULA) {
            x[derived->index] = lv_evaluator_output(&self->formulas, k);
        } else if (derived->kind == LV_TARGET_START) {
            t = lv_evaluator_output(&self->formulas, k);
        }
    }
    return t;
}
