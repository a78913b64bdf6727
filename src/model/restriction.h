/* A model as it applies to one culture: without the species that are absent or the events that
 * pass it by, and with parameters that change at set times. */
#ifndef LV_MODEL_RESTRICTION_H
#define LV_MODEL_RESTRICTION_H

#include "model/model.h"

typedef struct {
    double t;
    size_t slot;
    double value;
} lv_slot_change;

typedef struct {
    const bool *absent;            /* for each state: it is zero, whatever an event would add */
    const bool *applies;           /* for each event */
    const lv_slot_change *changes; /* by time */
    size_t change_count;
} lv_restriction;

/* The states and events keep their order, after an event for each change. The slots and outputs are
 * those of `whole`, which is borrowed. With a state left out, the result is only for integrating:
 * it has no family, and no formulas for initial values. Free it whether or not this succeeds. */
LV_MUST bool lv_model_restrict(lv_model *self, const lv_model *whole,
                               const lv_restriction *restriction, lv_error *err);

/* Clears the flag of each state that the equations would raise from zero, directly or through
 * others. Those that are left can be absent together. */
LV_MUST bool lv_model_keep_absent(const lv_model *self, bool *absent, lv_error *err);

#endif
