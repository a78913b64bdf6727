/* A fit in words. Text lives in `pool`, which remembers a failure. */
#ifndef LV_OUTPUT_SENTENCES_FIT_H
#define LV_OUTPUT_SENTENCES_FIT_H

#include "analysis/fit/fit.h"

/* "did not converge" or "is unfinished"; and why, as a clause. */
const char *lv_word_shortfall(lv_convergence convergence);
const char *lv_word_convergence(lv_convergence convergence);

/* What a user should know before trusting the fit: a sentence or two for each matter. */
lv_remarks lv_word_fit_warnings(const lv_fit *fit, lv_pool *pool);

/* Whole lines: what was fitted to which data, and how good the optimum is. */
const char *lv_word_fit_heading(const lv_fit *fit, const char *model_name, lv_pool *pool);
const char *lv_word_fit_totals(const lv_fit *fit, int digits, lv_pool *pool);

/* These are NULL where there is nothing to say: the score of a cross-validation; the conditions
 * that a verdict is for, where series differ; and how often each outcome was drawn. */
const char *lv_word_validation(const lv_fit *fit, int digits, lv_pool *pool);
const char *lv_word_fit_setting(const lv_fit *fit, int digits, lv_pool *pool);
const char *lv_word_fit_chances(const lv_fit *fit, lv_pool *pool);

/* "Held: K=10, h=0.5", for a fit that holds any. */
const char *lv_word_fit_held(const lv_problem *problem, int digits, lv_pool *pool);

#endif
