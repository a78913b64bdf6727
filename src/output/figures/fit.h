/* The picture of a fit: for each series, its counts and curves, and beside them its residuals. */
#ifndef LV_OUTPUT_FIGURES_FIT_H
#define LV_OUTPUT_FIGURES_FIT_H

#include "analysis/fit/fit.h"

LV_MUST bool lv_fit_plot(const lv_fit *fit, const char *path, lv_error *err);

#endif
