/* Which states make up one species. Juveniles and adults, or the patches of a population, feed
 * each other, and so can only be rare, or lost, together. */
#ifndef LV_MODEL_STRUCTURE_STAGES_H
#define LV_MODEL_STRUCTURE_STAGES_H

#include "model/structure/feeding.h"

/* Gives each state the first state of its species. One that is signed, or is supplied from outside
 * or by a species that can be lost without it, gets LV_NONE. */
LV_MUST bool lv_stages_group(lv_system *system, const lv_scales *scales,
                             const lv_forcing_period *forcing, size_t *species_of, lv_error *err);

#endif
