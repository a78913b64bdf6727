/* The equilibria in a system's own state space: those that have the initial state's conserved
 * totals, lie on its simplices, meet the domain, and are on its side of any pole. Each is judged
 * against the disturbances that stay there, and has an eigenvalue of 0 for each total. */
#ifndef LV_ANALYSIS_EQUILIBRIA_CONFINED_H
#define LV_ANALYSIS_EQUILIBRIA_CONFINED_H

#include "analysis/equilibria/equilibria.h"
#include "model/structure/structure.h"

/* As lv_equilibria_find. */
LV_MUST bool lv_equilibria_find_confined(lv_equilibria *self, lv_system *system,
                                         const lv_equilibria_options *options, lv_error *err);

/* Its two steps, for the list of a level set's stand-in. Between them, the eigenvalues include the
 * stand-in's own. */
void lv_equilibria_confine(lv_equilibria *self, const lv_level_set *level, lv_region *region);
LV_MUST bool lv_equilibria_remove_pull(lv_equilibria *self, const lv_level_set *level,
                                       lv_error *err);

#endif
