/* A model that has other flows than a system's, and its values and settings. It borrows all else
 * from that system's model, and has no closed form. */
#ifndef LV_MODEL_STRUCTURE_STAND_IN_H
#define LV_MODEL_STRUCTURE_STAND_IN_H

#include "model/system.h"

/* Returns the flows, to be changed in the stand-in's own graph; NULL on failure. Free the stand-in
 * in either case. */
LV_MUST lv_expr *lv_stand_in_begin(lv_model *self, const lv_system *system, lv_error *err);
LV_MUST bool lv_stand_in_finish(lv_model *self, lv_error *err);

/* The term of a state's flow that changes it at this rate in proportion to its size; or, if it is
 * signed, to `unit`. So it brings in no species that is absent. */
lv_expr lv_stand_in_term(lv_model *self, size_t state, lv_expr rate, double unit);

#endif
