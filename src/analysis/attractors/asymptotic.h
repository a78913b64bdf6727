/* A system as it stands in the long run, after its one-off events and passing disturbances.
 *
 * Orbits are held in *coordinates* y: ln x for a per-capita state (-INFINITY if it is absent) and
 * x for any other. A state's *level* is the logarithm of its size in natural units. */
#ifndef LV_ANALYSIS_ATTRACTORS_ASYMPTOTIC_H
#define LV_ANALYSIS_ATTRACTORS_ASYMPTOTIC_H

#include "analysis/attractors/counters.h"
#include "analysis/attractors/triggers.h"
#include "model/structure/structure.h"

#include <math.h>

/* The level below which a population has no effect on any other. */
#define LV_DORMANT (-30.0)

/* The level below which a state that is held as itself, not as a logarithm, cannot sink much
 * further, and may stick. */
#define LV_VANISHED (-600.0)

/* The level below which a species has no measurable effect. */
#define LV_NEGLIGIBLE_LEVEL (-21.0)
/* The level below which one is no part of an attractor, if it stays there. */
#define LV_FADED (-14.0)
/* The level above which a species is common. */
#define LV_COMMON (-7.0)
/* The levels above which an orbit may be on its way to infinity, and is taken never to return. */
#define LV_CROWDED 6.0
#define LV_ESCAPED 200.0
/* The level above which the ordinary terms of the equations are lost in rounding. */
#define LV_SWAMPED 30.0

/* Why a system has no long run to speak of. */
typedef enum {
    LV_OBSTACLE_NONE,
    LV_OBSTACLE_DRIFT,            /* the equations neither settle nor repeat */
    LV_OBSTACLE_IRREGULAR_EVENTS, /* set parameters for ever, but not periodically */
    LV_OBSTACLE_CHANGING_SLOT,    /* periodic events never bring one parameter back to its value */
    LV_OBSTACLE_NEEDS_START, /* an event sets a parameter from populations that are not known */
    LV_OBSTACLE_STOP,        /* an event ends the run */
    /* With these it may have one, but the search cannot find it. */
    LV_OBSTACLE_MEMORY,   /* a trigger keeps setting a parameter, which is a hidden state */
    LV_OBSTACLE_UNFIRED,  /* a trigger that fires once has not been seen to */
    LV_OBSTACLE_PRESENCE, /* others change as soon as some species is present at all */
} lv_obstacle;

/* What an answer about the long run takes the system to be. */
typedef struct {
    lv_obstacle obstacle;
    size_t culprit; /* the slot, event or state that the obstacle is about */
    lv_forcing_period forcing;
    double stated_period; /* the file's time.period */
    bool was_disturbed;
    lv_counters counters;      /* which are left out */
    lv_totals totals;          /* those that are held */
    const double *anchor;      /* a state that has them */
    bool is_after_extinctions; /* which took something from them */
} lv_premises;

typedef struct {
    lv_pool pool;
    size_t n;
    const lv_model *model;
    lv_system system;          /* a copy, as it is at forcing.start after any events then */
    lv_forcing_period forcing; /* whose start is put off until the fading is over */
    lv_triggers triggers;      /* whose model is this one's */
    lv_uncounted uncounted;    /* what it starts from, if the user's system has counters */
    lv_held_system held;       /* the same, if it starts on a simplex */
    lv_region region;          /* about the origin */
    lv_rarity rarity;
    lv_scales scales;
    double *log_scales;
    bool was_disturbed; /* by events or forcing that have ended */
    lv_obstacle obstacle;
    size_t culprit; /* the slot, event or state that the obstacle is about */

    /* Where the initial state has come to when the fading begins, in coordinates. NULL if there is
     * no initial state, or if it does not get that far, for the reason in `mishap`. */
    const double *origin;
    const double *first_origin; /* the same, before any extinctions in a closed system */
    const char *mishap;

    /* States that feed each other, such as life stages or patches, are one species. This is the
     * first state of each state's species; LV_NONE for what cannot be rare, such as a nutrient
     * that is supplied, or a signed state. */
    size_t *species_of;

    /* What it conserves, once that has been asked (closed_system.h). If the totals are held,
     * `level_set` has them too, `system` is of the stand-in, and `real` is what it was before. */
    lv_totals totals;
    lv_level_set level_set;
    lv_model stand_in;
    lv_system real;

    /* In evaluations of the equations, for all the orbits of a wave together. */
    double allowance, work_left;
} lv_asymptotic_system;

/* Must not be moved afterwards. Free it even after a failure. */
LV_MUST bool lv_asymptotic_init(lv_asymptotic_system *self, lv_system *system, lv_error *err);
void lv_asymptotic_free(lv_asymptotic_system *self);

/* Its arrays are copied to `pool`, which remembers a failure. */
lv_premises lv_asymptotic_premises(const lv_asymptotic_system *self, lv_pool *pool);

/* Gives the search for attractors a fresh allowance of work. */
void lv_asymptotic_renew(lv_asymptotic_system *self);

/* The work that a typical processor does in this time. It is a count, so no result depends on a
 * clock. */
double lv_asymptotic_work_in(const lv_asymptotic_system *self, double seconds);

bool lv_asymptotic_has_thresholds(const lv_asymptotic_system *self);

static inline bool lv_asymptotic_is_autonomous(const lv_asymptotic_system *self)
{
    return self->forcing.kind == LV_FORCING_NONE;
}

static inline bool lv_asymptotic_is_counter(const lv_asymptotic_system *self, size_t i)
{
    return lv_counters_have_state(&self->uncounted.counters, i);
}

/* Whether a face lacks no state but counters. */
bool lv_asymptotic_is_whole(const lv_asymptotic_system *self, const bool *face);

/* Whether something still happens where the state crosses a threshold. */
static inline bool lv_asymptotic_switches(const lv_asymptotic_system *self)
{
    return self->triggers.last_for_ever || self->rarity.jumps.output_count > 0;
}

static inline bool lv_asymptotic_holds_totals(const lv_asymptotic_system *self)
{
    return self->level_set.totals.count > 0;
}

/* The system with the user's own equations. */
static inline lv_system *lv_asymptotic_real(lv_asymptotic_system *self)
{
    return lv_asymptotic_holds_totals(self) ? &self->real : &self->system;
}

static inline double lv_asymptotic_value(const lv_asymptotic_system *self, size_t i, double y)
{
    return self->model->per_capita[i] ? exp(y) : y;
}

static inline double lv_asymptotic_coordinate(const lv_asymptotic_system *self, size_t i, double x)
{
    return self->model->per_capita[i] ? log(x) : x;
}

static inline double lv_asymptotic_level(const lv_asymptotic_system *self, size_t i, double y)
{
    return (self->model->per_capita[i] ? y : log(fabs(y))) - self->log_scales[i];
}

/* The highest level of any state at the point y. */
double lv_asymptotic_top_level(const lv_asymptotic_system *self, const double *y);

/* The change in a coordinate that counts as 1. */
static inline double lv_asymptotic_unit(const lv_asymptotic_system *self, size_t i)
{
    return self->model->per_capita[i] ? 1 : self->scales.state[i];
}

/* Whether two equilibria, given as states and not as coordinates, are one. */
bool lv_asymptotic_is_same_point(const lv_asymptotic_system *self, const double *x,
                                 const double *other);

/* The largest difference between two points, in those units, over the states that are `chosen`. */
double lv_asymptotic_distance(const lv_asymptotic_system *self, const double *y,
                              const double *other, const bool *chosen);

#endif
