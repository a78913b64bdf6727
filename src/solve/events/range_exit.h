/* When a parameter that must stay positive, and is a formula of time, first fails to. A solver
 * whose steps need not come near that time asks here. */
#ifndef LV_SOLVE_EVENTS_RANGE_EXIT_H
#define LV_SOLVE_EVENTS_RANGE_EXIT_H

#include "expr/enclosure.h"
#include "model/system.h"

typedef struct {
    size_t *watched; /* outputs of the model's formula tape */
    size_t count;
    lv_enclosure bounds;
} lv_range_exit;

/* It lives in `pool`, which remembers a failure. */
lv_range_exit lv_range_exit_make(lv_pool *pool, const lv_model *model);

/* With the system's present parameters, that time between t and time.end, at which
 * lv_system_check_values fails; or infinity. */
double lv_range_exit_find(lv_range_exit *self, lv_system *system, double t);

#endif
