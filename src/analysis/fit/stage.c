#include "analysis/fit/stage.h"

#include <math.h>

enum {
    EASY_ITERATIONS = 25,
    ROUGH_ITERATIONS = 100,
    FINAL_ITERATIONS = 1000
};

/* The relative fall in cost that ends a descent: one that only leads to the next, one that is to
 * be compared with other starts, and the last. */
static const double EASY_TOLERANCE = 1e-2, ROUGH_TOLERANCE = 1e-5, FINAL_TOLERANCE = 1e-11;

/* With more derivatives than this, iterations are dear. */
static const double MANY_DERIVATIVES = 5000;

/* A descent then ends at a fall of these shares of the variance of one residual, which no interval
 * could show: a rough one; the last; and the last if it is crawling down a valley that may have no
 * end. */
static const double ROUGH_FALL = 0.05, LEAST_FALL = 1e-6, CRAWLING_FALL = 0.02;

/* The weight of the proximal term in the easy problems, which leave some unknowns undetermined. */
static const double PROXIMAL_WEIGHT = 0.03;

/* Of the solver: enough to tell one optimum from another; and the same where the errors of many
 * series average out. */
static const double ROUGH_RTOL = 1e-5, DEAR_RTOL = 1e-4;

/* How far the error of a whole run may exceed that of a step. */
static const double ERROR_GROWTH = 10;

/* The steps allowed for the run of one series. Most of a search's wild guesses are stiff or cycle
 * far faster than the data, and should be given up cheaply. */
static const double BASE_STEPS = 200, STEPS_PER_TIME_SCALE = 20, STEPS_PER_STOP = 6;
static const double PRECISE_STEP_FACTOR = 20;

/* The rate, in the problem's time scale, past which it is the rate that sets the pace. */
static const double FASTEST_GROWTH = 5;

static bool is_dear(const lv_problem *problem)
{
    return (double)problem->entry_count > MANY_DERIVATIVES &&
           problem->options.method == LV_FIT_TRAJECTORY;
}

size_t lv_stage_rows(const lv_stage *self, const lv_problem *problem)
{
    const lv_group *group = lv_stage_group(self, problem);
    size_t rows = 0;
    for (size_t k = 0; k < group->series_count; k++) {
        rows += lv_misfit_rows(self->misfit, &problem->series[group->series[k]]);
    }
    return rows;
}

double lv_stage_rtol(const lv_stage *self, const lv_problem *problem)
{
    const double rtol = problem->system->solver.rtol;
    return self->is_precise ? rtol : fmax(rtol, is_dear(problem) ? DEAR_RTOL : ROUGH_RTOL);
}

double lv_stage_noise(const lv_stage *self, const lv_problem *problem)
{
    const double error = ERROR_GROWTH * lv_stage_rtol(self, problem);
    return error * error * (double)lv_stage_rows(self, problem);
}

/* The rows of the model's series, the counts of outputs, and a guess at the thresholds to be met.
 */
static double count_switches(const lv_problem *problem, const lv_fit_series *series)
{
    const lv_model *model = &series->part->model;
    double count = (double)model->jumps.count * (series->end - series->start) / problem->time_scale;
    for (size_t k = 0; k < model->series_count; k++) {
        const lv_time_series *s = &model->series[k];
        count += lv_time_series_piece(s, series->end) - lv_time_series_piece(s, series->start);
    }
    return count + (problem->first_output != LV_NONE ? (double)series->time_count : 0);
}

double lv_stage_allowance(const lv_stage *self, const lv_problem *problem,
                          const lv_fit_series *series)
{
    const double span = series->end - series->start;
    double stops = self->relaxation > 0 ? span / (LV_LEAST_NUDGE_GAP * problem->time_scale) : 0;
    for (size_t e = 0; e < problem->model->event_count; e++) {
        stops += series->schedules[e].every > 0 ? span / series->schedules[e].every : 1;
    }
    stops += count_switches(problem, series) + (double)series->culture->condition_count;
    /* Seasons must be followed, however little they show in the counts. */
    const double time_scale =
        fmin(fmin(problem->time_scale, FASTEST_GROWTH / problem->rate),
             problem->system->time.period > 0 ? problem->system->time.period / 2 : INFINITY);
    return (BASE_STEPS + STEPS_PER_TIME_SCALE * span / time_scale + STEPS_PER_STOP * stops) *
           (self->is_precise ? PRECISE_STEP_FACTOR : 1);
}

lv_stage lv_final_stage(const lv_problem *problem)
{
    const size_t iterations = problem->options.iterations;
    const bool by_regression = problem->options.method == LV_FIT_REGRESSION;

    return (lv_stage){.misfit = by_regression ? LV_MISFIT_RATES : LV_MISFIT_LOSS,
                      .is_precise = true,
                      .tolerance =
                          is_dear(problem) ? LEAST_FALL / (double)problem->count : FINAL_TOLERANCE,
                      .crawl = is_dear(problem) ? CRAWLING_FALL / (double)problem->count : 0,
                      .iterations = iterations > 0 ? iterations : FINAL_ITERATIONS};
}

lv_stage lv_rough_stage(const lv_problem *problem, const lv_group *group)
{
    lv_stage stage = lv_final_stage(problem);
    stage.group = group;
    stage.is_precise = false;
    stage.tolerance = ROUGH_TOLERANCE;
    if (is_dear(problem)) { /* the proximal term keeps it from crawling down endless valleys */
        stage.tolerance = ROUGH_FALL / (double)lv_stage_rows(&stage, problem);
        stage.proximal_weight = PROXIMAL_WEIGHT;
    }
    stage.iterations = stage.iterations < ROUGH_ITERATIONS ? stage.iterations : ROUGH_ITERATIONS;
    return stage;
}

lv_stage lv_easy_stage(const lv_problem *problem, const lv_group *group, lv_misfit misfit)
{
    const size_t most = lv_final_stage(problem).iterations;
    return (lv_stage){.misfit = misfit,
                      .group = group,
                      .proximal_weight = PROXIMAL_WEIGHT,
                      .tolerance =
                          lv_misfit_is_of_growth(misfit) ? ROUGH_TOLERANCE : EASY_TOLERANCE,
                      .iterations = most < EASY_ITERATIONS ? most : EASY_ITERATIONS};
}
