/* Fitting a model to counts by least squares or likelihood, with no need of starting values.
 *
 * Each file depends only on those above it.
 *
 *   observations          the data as they were read
 *   experiment, course    each series' species, conditions and events; and its curves
 *   loss, watch           how counts scatter; and who follows the work
 *   problem               the options, the data, the unknowns and their scales, as filled in by:
 *     counts              which counts are fitted
 *     measure             the scales of abundance and of time in them
 *     uses                how the counts depend on each parameter
 *     thresholds          the unknowns in conditions, and where to start them
 *     unknowns, bounds    what is estimated and what is held; and within what limits
 *     layout              the unknowns of each series
 *     gradient_matching   growth rates by finite differences
 *     periodogram         the periods in the counts
 *     dominant_balance    the likely size of each unknown
 *   prepare               runs those steps, and checks the problem
 *   stage, groups         the sums of squares of a search, and the series that they are over
 *   runner                one thread's workspace, for one series against the model by:
 *     curves, growth      its curves or its growth rates, with exact derivatives
 *   normal_equations      a step of descent, block by block
 *   fitter                the residuals of all the series
 *   levenberg_marquardt   one descent
 *   settle                the same where switches make the misfit rough
 *   start, multistart     descents from one start, and from many
 *   polish                from the best of them to the optimum
 *   result                what comes out, as filled in by:
 *     covariance          the inverse of J'J, block by block
 *     uncertainty         standard errors, Wald intervals and identifiability
 *     profile             profile-likelihood intervals
 *     diagnostics         signs that the data do not suit the model
 *     record              what is saved of the uncertainty
 *   fit                   all of that in order, and the goodness of fit
 *   draws                 parameters at random from the uncertainty
 *   outlook               the verdict on a fit, its probability, and blow-ups
 *   forecast              one new culture with its bands, and in forecast_rows its rows
 *   prediction            all of them, and their score
 *   validation            series predicted by fits that leave them out */
#ifndef LV_ANALYSIS_FIT_FIT_H
#define LV_ANALYSIS_FIT_FIT_H

#include "analysis/fit/result.h"

extern const char *const lv_fit_method_names[2];

extern const char *const lv_intervals_names[2];

/* Fits `system`, whose values are NaN where there is no starting value, to `data`, whose states are
 * the system's. The result borrows the system and the data. A fit that ran but did not converge is
 * a success, and its `convergence` says why. Free the fit whether or not this succeeds. */
LV_MUST bool lv_fit_find(lv_fit *self, const lv_system *system, const lv_observations *data,
                         const lv_fit_options *options, lv_error *err);
void lv_fit_free(lv_fit *self);

#endif
