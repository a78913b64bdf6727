/* Follows a wave of trial orbits to their fates. They go side by side on the lanes until a known
 * attractor captures them. The classifier looks at those that none does, one at a time and ever
 * longer, for as much work as the lanes have had: neither way then costs much more than the better.
 * Whatever it newly claims is put on trial before any orbit is counted towards it. */
#ifndef LV_ANALYSIS_ATTRACTORS_TRIALS_H
#define LV_ANALYSIS_ATTRACTORS_TRIALS_H

#include "analysis/attractors/capture.h"
#include "analysis/attractors/classify.h"

typedef enum {
    LV_START_RANDOM,   /* it counts towards the shares */
    LV_START_AIMED,    /* at what a random one might miss */
    LV_START_OPTIONAL, /* the same, but one of many, which is dropped if they prove costly */
} lv_start_kind;

typedef struct {
    lv_start_kind kind;
    double *start; /* in coordinates */
    lv_history history;
    lv_leg twin;
    double steps,
        next_look; /* taken on the lanes; and after which the classifier may next see it */

    bool has_moved;            /* in the last leg */
    bool has_twin, wants_twin; /* in the last, and in the next */
    bool is_promising;         /* it is within the range of a known torus, or of known chaos */
    bool is_wandering;         /* in chaos that it will leave */
    bool is_done, is_dropped;
    lv_limit_set fate; /* of which `state` and `trouble` are NULL */
} lv_trial;

typedef struct {
    lv_pool pool; /* of the wave */
    lv_classifier *classifier;
    const bool *face; /* the states that may invade what is claimed; NULL for all */
    bool thresholds;  /* of extinction apply */
    lv_attractor_search tally;
    lv_trial *items;
    size_t count;
    bool is_puzzled;      /* the classifier has failed to recognise an orbit of the wave */
    size_t declined;      /* of the wave, by the lanes */
    bool is_stiff;        /* they declined most of some wave, and are no longer tried */
    size_t optional_left; /* that may yet be handed over in vain */
    double patience;      /* the work that may yet go on finding nothing new */
    double discoveries;   /* the work that has gone on new attractors */
} lv_trials;

/* Adds an orbit from the coordinates y to the wave. False if memory runs out. */
bool lv_trials_add(lv_trials *self, const double *y, lv_start_kind kind);

/* Takes the orbits from `first` on through some legs, to get them past their transients. */
void lv_trials_settle(lv_trials *self, size_t first, size_t legs);

/* Begins the history of an orbit afresh from its `start`, which has been changed. */
void lv_trials_restart(lv_trials *self, lv_trial *trial);

/* Follows all that are not done. It gives up once some have gone unrecognised, as no verdict can
 * then be complete; and drops most when its patience is spent. */
void lv_trials_follow(lv_trials *self);

/* For a wave of one: follows it on the lanes alone, for as long as it may come to what is known. */
void lv_trials_await_capture(lv_trials *self);

bool lv_trials_have_given_up(const lv_trials *self);

/* Counts the wave's random starts in the tally and the catalogue, and forgets it. */
void lv_trials_clear(lv_trials *self);

#endif
