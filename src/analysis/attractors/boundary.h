/* Starts that build up from the boundary. Each sub-community is left to settle, and then the other
 * species are let in, very rare. If none can invade, that is an attractor, however small its basin.
 * Otherwise the orbit goes on along the invasion graph, into any heteroclinic cycle that attracts.
 */
#ifndef LV_ANALYSIS_ATTRACTORS_BOUNDARY_H
#define LV_ANALYSIS_ATTRACTORS_BOUNDARY_H

#include "analysis/attractors/invasion_graph.h"
#include "analysis/attractors/starts.h"
#include "analysis/attractors/trials.h"
#include "analysis/equilibria/list.h"

/* Adds them to a wave. Of a few species, every subset is taken. Of more: each alone, all but each,
 * and those equilibria of the list that lie on a cycle of the invasion graph. */
void lv_boundary_add_starts(lv_trials *trials, lv_starts starts, const lv_equilibria *list);

/* Adds the listed equilibria to a graph: all, or those that attract within their own faces. */
void lv_boundary_add_equilibria(lv_invasion_graph *graph, lv_classifier *classifier,
                                const lv_equilibria *list, bool only_attracting);

#endif
