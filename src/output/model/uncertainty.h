/* The member "uncertainty" of a saved fit. */
#ifndef LV_OUTPUT_MODEL_UNCERTAINTY_H
#define LV_OUTPUT_MODEL_UNCERTAINTY_H

#include "model/uncertainty.h"
#include "output/json.h"

void lv_uncertainty_write(lv_json *json, const lv_uncertainty *self);

#endif
