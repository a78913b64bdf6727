/* The regimes in which something may rest. They are the leaves of a tree in which each level
 * decides one place, and a branch is cut as soon as bounds show that it holds no equilibrium. */
#ifndef LV_ANALYSIS_EQUILIBRIA_REGIME_TREE_H
#define LV_ANALYSIS_EQUILIBRIA_REGIME_TREE_H

#include "analysis/equilibria/box.h"
#include "analysis/equilibria/thresholds.h"

typedef struct {
    lv_regime *items;
    size_t count;
    bool is_whole; /* no other regime has an equilibrium in the region */
} lv_regime_list;

/* Lists `most` at most. They live in `pool`, which remembers a failure. */
lv_regime_list lv_regimes_list(lv_pool *pool, lv_thresholds *thresholds, const lv_box *region,
                               size_t most);

#endif
