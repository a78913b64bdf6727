/* Where a step crosses a kink that depends on the state, which its error estimate misses near
 * either end. A front has some cell at a kink all the time, and the grid's own error there is
 * larger. So only the first and last cells are watched: they stand for the uniform regions, which
 * reach a kink all at once. */
#ifndef LV_SOLVE_PDE_SWITCH_LOCATOR_H
#define LV_SOLVE_PDE_SWITCH_LOCATOR_H

#include "expr/enclosure.h"
#include "solve/pde/habitat.h"

typedef struct {
    const lv_habitat *habitat;
    const lv_system *system;
    size_t count;
    double rtol;
    lv_enclosure sides;
    lv_interval *box;
    double *before, *after; /* the gap between the sides of each kink */
} lv_cell_switch_locator;

/* It lives in `pool`, which remembers a failure, and borrows the habitat and the system. States are
 * known to a share `rtol`. */
lv_cell_switch_locator lv_cell_switch_locator_make(lv_pool *pool, const lv_habitat *habitat,
                                                   const lv_system *system, double rtol);

/* The share of a step between two profiles that comes before its first kink, by linear
 * interpolation; or 1 if it has none but at its very ends. */
double lv_cell_switch_locator_share(lv_cell_switch_locator *self, double t, const double *from,
                                    double end, const double *to);

#endif
