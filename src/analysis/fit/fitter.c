#include "analysis/fit/fitter.h"

#include "base/threads.h"
#include "numerics/linalg.h"

#include <math.h>
#include <string.h>

bool lv_fitter_init(lv_fitter *self, lv_runner *runner, lv_error *err)
{
    const lv_problem *problem = runner->problem;
    lv_pool *pool = &self->pool;
    *self = (lv_fitter){.problem = problem, .team = runner, .team_size = 1};
    self->r = LV_NEW(pool, double, problem->row_count);
    self->curves = LV_NEW(pool, double, problem->row_count);
    self->other_r = LV_NEW(pool, double, problem->row_count);
    self->J = LV_NEW(pool, double, problem->entry_count);
    self->lags = LV_NEW(pool, double, problem->time_count);
    self->lag_slopes = LV_NEW(pool, double, problem->lag_count);
    self->comparisons = LV_NEW(pool, lv_comparison, problem->series_count);
    self->normal = lv_normal_make(pool, problem);
    self->origin = LV_NEW(pool, double, problem->unknown_count);
    self->trial = LV_NEW(pool, double, problem->unknown_count);
    for (size_t time = 0; self->lags != NULL && time < problem->time_count; time++) {
        self->lags[time] = INFINITY;
    }
    return lv_pool_check(pool, err);
}

void lv_fitter_free(lv_fitter *self)
{
    lv_pool_free(&self->pool);
}

/* What is done for every series of a stage. */
typedef struct {
    lv_fitter *fitter;
    const lv_stage *stage;
    const double *u;
    bool with_derivatives;
} task;

static bool compare(const task *t, size_t s, lv_runner *runner)
{
    lv_fitter *self = t->fitter;
    const lv_fit_series *series = &self->problem->series[s];
    const size_t rows = lv_misfit_rows(t->stage->misfit, series);
    const size_t entries = t->with_derivatives ? rows * series->width : 0;
    lv_comparison *out = &self->comparisons[s];
    *out = (lv_comparison){.r = (t->with_derivatives ? self->other_r : self->r) + series->first_row,
                           .J = t->with_derivatives ? self->J + series->first_entry : NULL,
                           .curves = self->curves + series->first_row,
                           .lags = self->lags + series->first_time,
                           .lag_slopes = self->lag_slopes + series->first_lag};
    memset(out->r, 0, rows * sizeof *out->r);
    memset(self->J + series->first_entry, 0, entries * sizeof *self->J);
    if (!(lv_misfit_is_of_growth(t->stage->misfit)
              ? lv_runner_match_growth
              : lv_runner_match_curves)(runner, t->stage, series, t->u, out)) {
        return false;
    }
    if (!isfinite(lv_dot(out->r, out->r, rows))) {
        const lv_loss loss = self->problem->options.loss;
        return loss == LV_LOSS_LINEAR
                   ? lv_fail(&runner->failure, "the misfit is not finite")
                   : lv_fail(
                         &runner->failure,
                         "the misfit is not finite, as where a curve reaches zero under --loss %s",
                         lv_loss_names[loss]);
    }
    return isfinite(lv_dot(out->J, out->J, entries)) ||
           lv_fail(&runner->failure, "the derivatives by the unknowns are not finite");
}

/* Returns how many series of the group come before the first that fails. */
static size_t compare_together(const task *t, const lv_group *group)
{
    lv_fitter *self = t->fitter;
    size_t done = group->series_count;
#pragma omp parallel for schedule(dynamic) num_threads((int)self->team_size)
    for (size_t k = 0; k < group->series_count; k++) {
        lv_runner *runner = &self->team[lv_thread_number()];
        size_t limit = 0;
#pragma omp atomic read
        limit = done;
        if (k < limit && !compare(t, group->series[k], runner)) {
#pragma omp critical(lv_fitter_failure)
            if (k < done) {
                self->failure = runner->failure;
#pragma omp atomic write
                done = k;
            }
        }
    }
    return done;
}

static size_t compare_alone(const task *t, const lv_group *group)
{
    size_t done = 0;
    while (done < group->series_count && compare(t, group->series[done], t->fitter->team)) {
        done++;
    }
    if (done < group->series_count) {
        t->fitter->failure = t->fitter->team->failure;
    }
    return done;
}

static bool is_shared_out(const lv_fitter *self, const lv_group *group)
{
    return self->team_size > 1 && group->series_count > 1;
}

static bool compare_all(const task *t)
{
    lv_fitter *self = t->fitter;
    const lv_group *group = lv_stage_group(t->stage, self->problem);
    const size_t done = (is_shared_out(self, group) ? compare_together : compare_alone)(t, group);
    double steps = 0;
    self->stop = (lv_early_stop){0};
    for (size_t k = 0; k <= done && k < group->series_count; k++) {
        const lv_comparison *c = &self->comparisons[group->series[k]];
        steps += c->steps;
        self->work += c->work;
        self->stop = self->stop.series == NULL ? c->stop : self->stop;
    }
    if (done < group->series_count && self->problem->series_count > 1) {
        lv_error_locate(&self->failure, "in %s", self->problem->series[group->series[done]].name);
    }
    self->steps = t->with_derivatives && done == group->series_count ? steps : self->steps;
    return done == group->series_count;
}

/* The penalty is the ridge times the sum of the squares of the values, each in its typical size. */
lv_residual lv_ridge_residual(const lv_problem *problem, size_t unknown, double u)
{
    const lv_unknown *self = &problem->unknowns[unknown];
    if (!self->shrunk) {
        return (lv_residual){0, 0};
    }
    const double weight = sqrt(problem->options.ridge) / self->typical;
    return (lv_residual){weight * lv_unknown_value(self, u), weight * lv_unknown_slope(self, u)};
}

static double tie_gap(const lv_fitter *self, const lv_tie *tie)
{
    return self->lags[tie->time] - tie->lag;
}

bool lv_fitter_evaluate(lv_fitter *self, const lv_stage *stage, const double *u)
{
    const lv_problem *problem = self->problem;
    const lv_group *group = lv_stage_group(stage, problem);
    if (!compare_all(&(task){self, stage, u, false})) {
        return false;
    }
    self->cost = 0;
    for (size_t k = 0; k < group->series_count; k++) {
        const lv_fit_series *series = &problem->series[group->series[k]];
        const double *r = self->r + series->first_row;
        self->cost += lv_dot(r, r, lv_misfit_rows(stage->misfit, series));
    }
    lv_normal_choose(&self->normal, group);
    for (size_t j = 0; j < self->normal.moving_count; j++) {
        const size_t k = self->normal.moving[j];
        self->cost += pow(lv_ridge_residual(problem, k, u[k]).value, 2);
    }
    for (size_t j = 0; j < stage->tie_count; j++) {
        self->cost += pow(stage->tie_weight * tie_gap(self, &stage->ties[j]), 2);
    }
    return isfinite(self->cost) || lv_fail(&self->failure, "the misfit is not finite");
}

bool lv_fitter_differentiate(lv_fitter *self, const lv_stage *stage, const double *u)
{
    return compare_all(&(task){self, stage, u, true});
}

double lv_fitter_cost(lv_fitter *self, const lv_stage *stage, const double *u)
{
    return lv_fitter_evaluate(self, stage, u) ? self->cost : INFINITY;
}

const double *lv_fitter_lag_slopes(const lv_fitter *self, size_t time)
{
    const lv_fit_series *series = &self->problem->series[self->problem->series_of_time[time]];
    return self->lag_slopes + series->first_lag + (time - series->first_time) * series->width;
}

static void fill_block(const lv_fitter *self, lv_misfit misfit, size_t s)
{
    const lv_fit_series *series = &self->problem->series[s];
    lv_normal_clear(&self->normal, series);
    for (size_t row = 0; row < lv_misfit_rows(misfit, series); row++) {
        lv_normal_add_row(&self->normal, series, self->r[series->first_row + row],
                          self->J + series->first_entry + row * series->width, 1);
    }
}

double lv_fitter_linearise(lv_fitter *self, const lv_stage *stage, const double *u)
{
    const lv_problem *problem = self->problem;
    lv_normal_equations *normal = &self->normal;
    const lv_group *group = normal->group;
#pragma omp parallel for schedule(dynamic, 4) \
    num_threads((int)self->team_size) if (is_shared_out(self, group))
    for (size_t k = 0; k < group->series_count; k++) {
        fill_block(self, stage->misfit, group->series[k]);
    }
    for (size_t j = 0; j < stage->tie_count; j++) {
        const lv_tie *tie = &stage->ties[j];
        lv_normal_add_row(normal, &problem->series[problem->series_of_time[tie->time]],
                          tie_gap(self, tie), lv_fitter_lag_slopes(self, tie->time),
                          stage->tie_weight * stage->tie_weight);
    }
    double largest = lv_normal_gather(normal);
    const double proximal = stage->proximal_weight * stage->proximal_weight;
    for (size_t j = 0; j < normal->moving_count; j++) {
        const size_t k = normal->moving[j];
        const lv_residual ridge = lv_ridge_residual(problem, k, u[k]);
        normal->gradient[k] += ridge.value * ridge.slope + proximal * (u[k] - self->origin[k]);
        normal->penalty[k] = ridge.slope * ridge.slope + proximal;
        largest = fmax(largest, normal->penalty[k]);
    }
    return largest;
}
