#include "analysis/fit/validation.h"

#include "analysis/fit/fit.h"
#include "analysis/fit/prediction.h"

bool lv_folds_check(size_t folds, size_t series_count, lv_error *err)
{
    return folds <= series_count ||
           lv_reject(
               err,
               "--cross-validate leaves out whole series, so %zu folds need as many; there %s "
               "%zu",
               folds, series_count == 1 ? "is" : "are", series_count);
}

/* Only the rows of the prediction outlive the fit that it was made from. */
static bool run_fold(lv_fit *self, const bool *left_out, lv_prediction *prediction, lv_error *err)
{
    const lv_problem *problem = &self->problem;
    lv_fit_options options = problem->options;
    options.left_out = left_out;
    options.intervals = LV_INTERVALS_WALD;
    lv_fit fit;
    const bool ok =
        lv_fit_find(&fit, problem->system, problem->data, &options, err) &&
        lv_predict(prediction, &fit.system, problem->data,
                   &(lv_prediction_options){&fit.uncertainty, LV_BAND_NONE, .chosen = left_out,
                                            .threads = options.threads},
                   err);
    self->validation.unconverged += fit.convergence != LV_FIT_CONVERGED;
    for (size_t s = 0; s < prediction->series_count; s++) {

        self->validation.uninformed += prediction->series[s].uninformed != LV_NONE;
    }
    lv_experiment_free(&prediction->experiment);
    lv_fit_free(&fit);
    return ok;
}

bool lv_fit_cross_validate(lv_fit *self, size_t folds, lv_error *err)
{
    const lv_problem *problem = &self->problem;
    lv_watch *watch = problem->options.watch;
    lv_prediction *predictions = LV_NEW(&self->pool, lv_prediction, folds);
    bool *left_out = LV_NEW(&self->pool, bool, problem->data->series_count);
    bool ok = lv_folds_check(folds, problem->series_count, err) && lv_pool_check(&self->pool, err);
    size_t fold = 0;
    for (; ok && fold < folds && !lv_watch_stops(watch); fold++) {
        for (size_t s = 0; s < problem->series_count; s++) {
            left_out[problem->series[s].culture - problem->experiment.cultures] = s % folds == fold;
        }
        if (watch != NULL) {
            watch->fold = fold + 1;
        }
        ok = run_fold(self, left_out, &predictions[fold], err) ||
             lv_fail_at(err, "--cross-validate, with fold %zu left out", fold + 1);
    }
    if (watch != NULL) {
        watch->fold = 0;
        self->is_cut_short = watch->has_stopped;
    }
    if (ok && !self->is_cut_short) {
        const lv_prediction_score score =
            lv_predictions_score(predictions, folds, problem->options.loss == LV_LOSS_LOG);
        self->validation.folds = folds;
        self->validation.n = score.n;
        self->validation.unpredicted = score.unpredicted;
        self->validation.sse = score.sse;
        self->validation.r_squared = score.r_squared;
    }
    while (fold-- > 0) {
        lv_prediction_free(&predictions[fold]);
    }
    return ok;
}
