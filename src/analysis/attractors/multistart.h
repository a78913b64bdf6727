/* The search for attractors, by the fates of many trial orbits. */
#ifndef LV_ANALYSIS_ATTRACTORS_MULTISTART_H
#define LV_ANALYSIS_ATTRACTORS_MULTISTART_H

#include "analysis/attractors/classify.h"
#include "analysis/equilibria/equilibria.h"

/* Whether an equilibrium lies in `face`, and no state of that face can invade it. NULL is the whole
 * space. */
bool lv_attractor_search_is_saturated(lv_classifier *classifier, const lv_equilibrium *equilibrium,
                                      const bool *face);

typedef struct {
    const bool *face; /* the states that the trial orbits have; NULL for all */
    const lv_equilibria *equilibria;
    /* Random starts: the least, and the most that are followed while they come cheaply. */
    size_t least_starts, most_starts;
    bool thresholds; /* of extinction apply */
    bool is_exact;   /* the least are followed, however costly */
} lv_attractor_search_plan;

/* The fewest random starts for a verdict on n states. */
size_t lv_attractor_search_effort(size_t n);

/* The starts depend only on the plan, the model's scales and any totals that are held. It gives up
 * early once orbits have gone unrecognised, as no verdict can then be complete. */
lv_attractor_search lv_attractor_search_run(lv_classifier *classifier,
                                            const lv_attractor_search_plan *plan);

#endif
