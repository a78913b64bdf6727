#include "drivers/drivers.h"

#include "analysis/fit/course.h"
#include "analysis/fit/validation.h"
#include "base/clock.h"
#include "output/figures/figures.h"
#include "output/model/write.h"
#include "output/sentences/experiment.h"
#include "output/sentences/fit.h"
#include "output/sentences/reading.h"

#include <math.h>
#include <string.h>

enum {
    CURVE_POINTS = 600, /* and one more for each count */
    FEWEST_POINTS = 40, /* where there are so many series that they would pass */
    MOST_POINTS = 60000
};

/* In seconds, between one report of progress and the next. */
static const double TELLING_INTERVAL = 0.05;

typedef struct {
    lv_watch watch;
    const lv_listener *listener;
    const lv_fit_request *request; /* or NULL */
    double started, told;
} follower;

static bool look(lv_watch *watch)
{
    follower *self = (follower *)watch;
    const lv_fit_request *request = self->request;
    const double now = lv_seconds();
    if (now - self->told > TELLING_INTERVAL) {
        self->told = now;
        self->listener->progress(
            &(lv_progress){lv_word_progress(watch).text, .started = self->started});
    }
    return request != NULL &&
           ((request->time_limit > 0 && now - self->started > request->time_limit) ||
            (request->is_interrupted != NULL && request->is_interrupted()));
}

static follower follow(const lv_output *output, const lv_fit_request *request)
{
    const double now = lv_seconds();
    return (follower){{.look = look}, output->listener, request, now, now};
}

static bool write_report(lv_output *output, lv_fit *fit, lv_error *err)
{
    if (!lv_output_open(output, err)) {
        return false;
    }
    lv_fit_write(fit, &output->sink, output->format);
    return lv_pool_check(&fit->pool, err);
}

/* What a report would hold, where there is none or it is only a table. */
static bool tell_the_rest(const lv_output *output, lv_fit *fit, lv_error *err)
{
    lv_output_warn(output, lv_word_inferred_series(fit->problem.data, &fit->pool));
    lv_output_tell(output, lv_word_validation(fit, lv_sink_text_digits(&output->sink), &fit->pool));
    lv_output_tell(output, lv_word_fit_chances(fit, &fit->pool));
    lv_output_warn(output, lv_word_fit_warnings(fit, &fit->pool));
    return lv_pool_check(&fit->pool, err);
}

static void make_shares(const lv_problem *problem, double *variables)
{
    double total = 0;
    for (size_t i = 0; i < problem->n; i++) {
        total += problem->observed[i] ? variables[i] : 0;
    }
    for (size_t i = 0; i < problem->n; i++) {
        variables[i] /= total;
    }
}

/* As far as the model runs; the report says if it does not. */
static lv_fitted_curve sample(const lv_problem *problem, const lv_fit_series *series,
                              lv_course *course, lv_pool *pool)
{
    const size_t width = problem->width, share = MOST_POINTS / problem->series_count;
    const size_t intervals =
        series->count + (share < CURVE_POINTS ? share + FEWEST_POINTS : CURVE_POINTS);
    lv_fitted_curve curve = {.rows = LV_NEW(pool, double, (intervals + 1) * (width + 1))};
    lv_error ignored;
    for (; curve.rows != NULL && curve.count <= intervals; curve.count++) {
        double *row = curve.rows + curve.count * (width + 1);
        const double part = (double)curve.count / (double)intervals;
        row[0] = fmin(series->start + part * (series->end - series->start), series->end);
        if (!lv_course_read(course, row[0], series->end, row + 1, &ignored)) {
            break;
        }
        if (problem->options.loss == LV_LOSS_PROPORTIONS) {
            make_shares(problem, row + 1);
        }
    }
    return curve;
}

static bool sample_series(const lv_fit *fit, const lv_fit_series *series, lv_system *system,
                          lv_fitted_curve *curve, lv_pool *pool, lv_error *err)
{
    const lv_problem *problem = &fit->problem;
    for (size_t c = 0; c < series->layout->slot_count; c++) {
        lv_system_set_slot(system, series->layout->slots[c],
                           fit->estimates[series->columns[c]].value);
    }
    lv_course course;
    lv_error ignored;
    const bool ok = lv_course_init(&course, &problem->experiment, series->culture, err);
    if (ok && lv_course_start(&course, system, series->start, series->initial, false, &ignored)) {
        *curve = sample(problem, series, &course, pool);
    }
    lv_course_free(&course);
    return ok;
}

static bool draw(const lv_fit *fit, const char *path, lv_error *err)
{
    lv_pool pool = {0};
    lv_system system = {0};
    lv_fitted_curve *curves = LV_NEW(&pool, lv_fitted_curve, fit->problem.series_count);
    bool ok = lv_pool_check(&pool, err) && lv_system_copy(&system, &fit->system, err);
    for (size_t s = 0; ok && s < fit->problem.series_count; s++) {
        ok = sample_series(fit, &fit->problem.series[s], &system, &curves[s], &pool, err);
    }
    ok = ok && lv_pool_check(&pool, err) && lv_fit_plot(fit, curves, path, err);
    lv_system_free(&system);
    lv_pool_free(&pool);
    return ok;
}

/* An unfinished fit is saved, so that another can start from it. */
static bool save_model(const char *path, lv_fit *fit, lv_error *err)
{
    static const char UNFINISHED[] = "UNFINISHED fit: the best values so far.";
    const char *own = fit->system.model->spec->description;
    if (own != NULL && strncmp(own, UNFINISHED, strlen(UNFINISHED)) == 0) {
        own += strlen(UNFINISHED);
        own = *own == '\0' ? NULL : own + 1;
    }
    lv_fit_record record = {own, isnan(fit->uncertainty.dispersion) ? NULL : &fit->uncertainty};
    if (fit->convergence == LV_FIT_UNFINISHED) {
        record.description =
            own != NULL ? lv_pool_format(&fit->pool, "%s %s", UNFINISHED, own) : UNFINISHED;
    }
    lv_sink sink = {0};
    lv_fitted_model_write(&sink, &fit->system, &record);
    return lv_sink_close(&sink, lv_pool_check(&fit->pool, err) && lv_sink_open(&sink, path, err),
                         err);
}

static bool find(lv_fit *fit, const lv_system *system, const lv_observations *data,
                 const lv_fit_request *request, lv_error *err)
{
    if (!lv_folds_check(request->folds, data->series_count, err) ||
        !lv_fit_find(fit, system, data, &request->options, err)) {
        return false;
    }
    return fit->convergence != LV_FIT_CONVERGED ||
           (lv_fit_foresee(fit, &request->outlook, err) &&
            (request->folds == 0 || lv_fit_cross_validate(fit, request->folds, err)));
}

static bool check_ending(const lv_fit *fit, lv_error *err)
{
    if (fit->convergence != LV_FIT_CONVERGED) {
        return lv_fail(err, "the fit %s: %s", lv_word_shortfall(fit->convergence),
                       lv_word_convergence(fit->convergence));
    }
    return !fit->is_cut_short ||
           lv_fail(err,
                   "the fit converged, but the work after it was cut short, and is unfinished");
}

bool lv_drive_fit(lv_output *output, const lv_system *system, const lv_observations *data,
                  const lv_fit_request *request, lv_error *err)
{
    /* A model saved to standard output takes the place of the report there. */
    const char *save = request->save;
    const bool is_displaced = save != NULL && strcmp(save, "-") == 0 && output->path == NULL;
    const bool is_brief = is_displaced || output->format == LV_FORMAT_CSV;
    follower watcher = follow(output, request);
    lv_fit_request watched = *request;
    watched.options.watch = &watcher.watch;
    if (is_brief && request->outlook.wish == LV_VERDICT_IF_QUICK && request->outlook.draws == 0) {
        watched.outlook.wish = LV_VERDICT_NEVER;
    }
    lv_fit fit = {0};
    bool ok = find(&fit, system, data, &watched, err);
    output->listener->progress(NULL);
    const bool is_worth_saving =
        fit.convergence == LV_FIT_CONVERGED || fit.convergence == LV_FIT_UNFINISHED;
    ok = ok && (is_displaced || write_report(output, &fit, err)) &&
         (!is_brief || tell_the_rest(output, &fit, err)) &&
         (output->plot == NULL || draw(&fit, output->plot, err)) &&
         (save == NULL || !is_worth_saving || save_model(save, &fit, err)) &&
         check_ending(&fit, err);
    lv_fit_free(&fit);
    return ok;
}

bool lv_drive_prediction(lv_output *output, const lv_system *system, const lv_observations *data,
                         const lv_prediction_options *options, lv_error *err)
{
    follower watcher = follow(output, NULL);
    lv_prediction_options watched = *options;
    watched.watch = &watcher.watch;
    lv_prediction prediction;
    bool ok = lv_predict(&prediction, system, data, &watched, err);
    output->listener->progress(NULL);
    ok = ok &&
         (prediction.series_count > 0 ||
          lv_reject(err, "there is nothing to predict: no count is above zero")) &&
         lv_output_open(output, err);
    if (ok) {
        lv_prediction_write(&prediction, &output->sink, output->format);
    }
    if (ok && output->format != LV_FORMAT_JSON) { /* which holds them */
        const int digits = lv_sink_text_digits(&output->sink);
        if (output->format == LV_FORMAT_CSV) {
            lv_output_warn(output, lv_word_inferred_series(data, &prediction.pool));
        }
        lv_output_warn(output, lv_word_prediction_warnings(&prediction, &prediction.pool));
        lv_output_tell(output, lv_word_prediction_score(&prediction, digits, &prediction.pool));
    }
    ok = ok && lv_pool_check(&prediction.pool, err) &&
         (output->plot == NULL || lv_prediction_plot(&prediction, output->plot, err));
    lv_prediction_free(&prediction);
    return ok;
}
