/* The thresholds in the conditions of triggers, cell by cell: the side that each cell is on, and
 * where a step should end for one to be seen crossing.
 *
 * A cell changes side only once it is beyond the threshold by a margin, so that the errors of one
 * which rests there fire nothing. It counts as on a threshold that it may slide along while it is
 * within the margin. */
#ifndef LV_SOLVE_PDE_CELL_TRIGGERS_H
#define LV_SOLVE_PDE_CELL_TRIGGERS_H

#include "solve/events/queue.h"
#include "solve/pde/habitat.h"

typedef struct {
    const lv_node *step; /* of the model's conditions */
    bool may_slide;
    double tolerance; /* the margin, as a share of what is compared */
    /* For each cell: the jump's value; its argument a step ago (or NaN), and now. */
    double *sides, *earlier, *now;
    bool *is_bound; /* to cross: a step that was tried took it well beyond */
} lv_cell_threshold;

typedef struct {
    const lv_habitat *habitat;
    lv_system *system;
    lv_block_evaluator conditions;
    lv_cell_threshold *thresholds;
    size_t count;
    double tolerance;
    double earlier_t, t;
    double *x;
} lv_cell_triggers;

/* It lives in `pool`, which remembers a failure, and borrows the habitat and the system. Crossings
 * are located to a share `tolerance`, and a sliding cell stays within `sliding_tolerance`. */
lv_cell_triggers lv_cell_triggers_make(lv_pool *pool, const lv_habitat *habitat, lv_system *system,
                                       double tolerance, double sliding_tolerance);

/* The share of a step, from the profile last watched, that comes before the first crossing; or 1 if
 * there is none but at its very end. `planned` is the length that accuracy alone would allow. */
double lv_cell_triggers_share(lv_cell_triggers *self, double end, const double *to, double planned);

/* Shows each cell to the queue's local triggers. `view` holds the jumps in time, and is written on.
 * With `arrives`, a step has just ended, and each threshold that it has passed is seen as just met.
 */
void lv_cell_triggers_watch(lv_cell_triggers *self, lv_event_queue *queue, double t,
                            const double *profile, lv_held *view, bool arrives);

#endif
