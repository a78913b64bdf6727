/* One system in three forms: competition with alpha or sigma, and generalised Lotka-Volterra. */
#ifndef LV_MODEL_CONVERT_H
#define LV_MODEL_CONVERT_H

#include "model/converter.h"

/* Rewrites `spec`, a description of `source`, in another form with the same trajectories.
 * Coefficients that change with time become formulas of the old ones; all else becomes numbers, as
 * do initial values and times. Where the form does not exist, the rejection says why. */
LV_MUST bool lv_spec_convert(lv_spec *spec, lv_system *source, lv_conversion to, lv_error *err);

#endif
