/* Following the fronts of the species that are introduced into a habitat, and judging them.
 *
 *   linear_speed   the speed that linearising at the leading edge predicts
 *   space_time     a coarse record of the run, for a picture
 *   fronts         locates each front after every step
 *   front_speed    measures its speed, and says whether it is pulled or pushed */
#ifndef LV_ANALYSIS_FRONTS_FRONTS_H
#define LV_ANALYSIS_FRONTS_FRONTS_H

#include "analysis/fronts/linear_speed.h"
#include "analysis/fronts/space_time.h"

typedef enum {
    LV_FRONT_UNDETERMINED,
    LV_FRONT_PULLED, /* by the few at its leading edge, at the linear speed */
    LV_FRONT_PUSHED, /* by the crowd behind it, and faster */
    LV_FRONT_STATIONARY,
    LV_FRONT_RETREATING,
    LV_FRONT_FAILED, /* the invader is dying out */
    LV_FRONT_KIND_COUNT,
} lv_front_kind;

extern const char *const lv_front_kind_names[LV_FRONT_KIND_COUNT];

typedef struct {
    double t;
    double position; /* measured from the end that the front is moving away from */
    double peak;
} lv_front_sample;

/* Where a front found another introduced species when it was last seen. */
typedef struct {
    bool ahead;   /* in the range that its leading edge is entering */
    bool beside;  /* at the front itself */
    double since; /* when `ahead` last changed, or minus infinity */
} lv_encounter;

typedef struct {
    const lv_introduction *introduction;
    bool leftwards;
    lv_front_sample *samples;
    size_t sample_count;
    lv_encounter *encounters; /* one for each introduction */
    double spacing;           /* the least time between the samples that are kept */
    double jump;    /* the largest share of its height between two cells, when last seen */
    double at_wall; /* when it came near the end of the habitat, or NaN */
    bool gone;      /* there is no front to follow any more */

    /* Filled in by lv_fronts_finish. */
    double measured;    /* the speed, or NaN */
    double from, until; /* the time over which it was measured */
    lv_linear_front linear;
    lv_front_kind kind;
} lv_front;

typedef struct {
    lv_pool pool;
    lv_spread *spread;
    lv_space_time picture; /* zeroed unless it is asked for */
    lv_front *items;       /* one for each species that is put where there was less of it */
    size_t count;
    /* From lv_fronts_finish: the state that the grid resolves worst, and the cells that it needs,
     * or 0 if there are enough. */
    size_t coarsest;
    double cells_needed;
} lv_fronts;

/* Borrows a run that has just started. */
LV_MUST bool lv_fronts_init(lv_fronts *self, lv_spread *spread, bool with_picture, lv_error *err);
void lv_fronts_free(lv_fronts *self);

/* Moves the run on to time t, following its fronts; or to where an event stops it. */
LV_MUST bool lv_fronts_advance(lv_fronts *self, double t, lv_error *err);

/* The same to the run's end, and then judges them. `system` is the one that it started from. */
LV_MUST bool lv_fronts_finish(lv_fronts *self, lv_system *system, lv_error *err);

/* The largest difference between neighbouring cells, as a share of the largest density. */
double lv_profile_jump(const lv_spread *spread, size_t state);

#endif
