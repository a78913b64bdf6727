/* The instants at which time alone may change the condition of a trigger, for a solver that does
 * not locate jumps itself. They are found by interval arithmetic, so none is too brief.
 *
 * An *instant* is the stretch, a few roundings long, in which some comparison cannot be decided.
 * The triggers look at it twice: with every threshold just met, so that t == 5 is seen, and then
 * with every one passed, so that t > 5 fires at 5. */
#ifndef LV_SOLVE_EVENTS_TRIGGER_CLOCK_H
#define LV_SOLVE_EVENTS_TRIGGER_CLOCK_H

#include "expr/enclosure.h"
#include "model/system.h"

typedef struct {
    uint32_t *watched; /* the comparisons that use time, as registers of the model's conditions */
    size_t count;
    bool is_of_state; /* some use the state too, and so hold only until that changes */
    lv_enclosure over, at;
    lv_interval *box;
    lv_held view;
    uint64_t version; /* of the parameters that are bound */

    double next;       /* nothing changes before this */
    bool rings;        /* and it is in an instant */
    lv_interval found; /* that instant */
    double passed;     /* the end of the last one */
    double stride;     /* of the search */
} lv_trigger_clock;

/* It lives in `pool`, which remembers a failure. Without `with_states` it passes over every
 * comparison that uses one, and each `x` below may be NULL. */
lv_trigger_clock lv_trigger_clock_make(lv_pool *pool, const lv_model *model, bool with_states);

/* The start of a run is an instant. */
void lv_trigger_clock_start(lv_trigger_clock *self, const lv_system *system, const double *x);

/* How far a solver may go from t, while the state stays x. */
double lv_trigger_clock_next(lv_trigger_clock *self, const lv_system *system, double t,
                             const double *x);

/* Drops what has been found, after a change of parameters or of a state that it uses. It will look
 * about `stride` ahead at first. */
void lv_trigger_clock_forget(lv_trigger_clock *self, double stride);

/* If t is in the next instant, passes that, and gives the jumps as they are on their thresholds;
 * else NULL. */
lv_held *lv_trigger_clock_arrive(lv_trigger_clock *self, const lv_system *system, double t,
                                 const double *x);

/* The jumps as they are just after t. Each view lasts until the next is taken, and holds only the
 * jumps that are watched. */
lv_held *lv_trigger_clock_view(lv_trigger_clock *self, const lv_system *system, double t,
                               const double *x);

#endif
