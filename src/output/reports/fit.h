/* Writing the result of a fit. */
#ifndef LV_OUTPUT_REPORTS_FIT_H
#define LV_OUTPUT_REPORTS_FIT_H

#include "analysis/fit/fit.h"
#include "output/sink.h"

LV_MUST bool lv_fit_write_text(lv_sink *sink, const lv_fit *fit, lv_error *err);

/* The estimates alone. */
void lv_fit_write_csv(lv_sink *sink, const lv_fit *fit);
void lv_fit_write_json(lv_sink *sink, const lv_fit *fit);

#endif
