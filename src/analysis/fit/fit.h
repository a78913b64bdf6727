/* Fitting a model to counts by least squares, with no need of starting values.
 *
 * Each file depends only on those above it.
 *
 *   observations          the data as they were read
 *   problem               the options, the data, the unknowns and their scales, as filled in by:
 *     counts              which counts are fitted
 *     measure             the scales of abundance and of time in them
 *     uses                how the counts depend on each parameter
 *     thresholds          the unknowns in conditions, and where to start them
 *     unknowns            what is estimated and what is held
 *     gradient_matching   growth rates by finite differences
 *     dominant_balance    the likely size of each unknown
 *   prepare               runs those steps, and checks the problem
 *   fitter                one thread's workspace, and the stages of a descent
 *   curves                the model against the counts, with exact derivatives
 *   residuals             those, or growth rates; and penalties
 *   levenberg_marquardt   one descent
 *   settle                the same where switches make the misfit rough
 *   multistart            descents from many starts
 *   result                what comes out, as filled in by:
 *     uncertainty         standard errors, Wald intervals and identifiability
 *     profile             profile-likelihood intervals
 *     diagnostics         signs that the data do not suit the model
 *   fit                   all of that in order, and the goodness of fit */
#ifndef LV_ANALYSIS_FIT_FIT_H
#define LV_ANALYSIS_FIT_FIT_H

#include "analysis/fit/result.h"

extern const char *const lv_fit_method_names[2];
extern const char *const lv_loss_names[2];
extern const char *const lv_intervals_names[2];

/* Fits `system`, whose values are NaN where there is no starting value, to `data`, whose states are
 * the system's. The result borrows the system and the data. A fit that ran but did not converge is
 * a success, and its `convergence` says why. Free the fit whether or not this succeeds. */
LV_MUST bool lv_fit_find(lv_fit *self, lv_system *system, const lv_observations *data,
                         const lv_fit_options *options, lv_error *err);
void lv_fit_free(lv_fit *self);

#endif
