/* The workspace in which orbits are classified (classify.h), and the attractors found so far. */
#ifndef LV_ANALYSIS_ATTRACTORS_CLASSIFIER_H
#define LV_ANALYSIS_ATTRACTORS_CLASSIFIER_H

#include "analysis/attractors/bundle.h"
#include "analysis/attractors/catalogue.h"
#include "analysis/attractors/fixed_point.h"
#include "analysis/attractors/heteroclinic.h"
#include "analysis/attractors/itinerary.h"
#include "analysis/attractors/shooting.h"
#include "analysis/attractors/window.h"
#include "analysis/equilibria/stability.h"

typedef enum {
    LV_LIMIT_UNKNOWN,              /* nothing was recognised, within the work allowed */
    LV_LIMIT_ATTRACTOR,            /* within the face that the orbit cannot leave */
    LV_LIMIT_UNSTABLE_EQUILIBRIUM, /* it rests at an equilibrium that does not attract */
    LV_LIMIT_UNDEFINED,            /* the equations have no value at the start */
} lv_limit_set_kind;

typedef struct {
    lv_limit_set_kind kind;
    size_t attractor;     /* in the catalogue */
    const double *state;  /* of an unstable equilibrium, until the next orbit is followed */
    bool is_centre;       /* that equilibrium has closed orbits round it */
    bool is_on_threshold; /* it is unknown as it rests exactly on one */
    const char *trouble;  /* NULL, or why the solver stopped; as short-lived */
} lv_limit_set;

typedef struct {
    bool thresholds; /* of extinction apply */
    bool is_chosen;  /* this orbit matters in itself, and stands for any family that it is in */
    /* Unless 0: it is given up after so many steps without progress, and is not tried for a torus
     * or chaos that is new. */
    uint64_t brief_steps;
} lv_classifier_options;

typedef struct {
    lv_pool pool;
    lv_pool scratch; /* for the arrays of a candidate */
    lv_asymptotic_system *asymptotic;
    lv_catalogue catalogue;
    lv_classifier_options options;
    lv_orbit orbit;
    lv_window window;
    lv_heteroclinic_detector heteroclinic;
    lv_itinerary itinerary;
    lv_linearisation linearisation;
    lv_shooting shooting;
    lv_newton newton;
    lv_bundle bundle;
    lv_stability_analysis *stability; /* made when first needed */
    uint64_t steps, periods;
    bool is_on_threshold;               /* at rest, at the end of the last window */
    bool has_moved;                     /* along a slow drift, at any time */
    bool has_skipped;                   /* along a cycle, at the end of the last window */
    double last_skip, longest_interval; /* when such a skip last ended, and the most between two */
    uint64_t next_lyapunov;             /* the step at which Lyapunov exponents are next tried */

    double work_at_start,
        work_in_vain;      /* left as the orbit began; and since spent on shots that missed */
    size_t moves;          /* by shooting */
    lv_bounds before_move; /* the window's, at the last of those */
    bool *seeded;          /* the face on which the orbit started */
    bool *open;            /* the states that it can still have */
    bool *lasting;
    double *point;
    double *last_checked; /* the orbit's point some steps ago */
} lv_classifier;

/* Borrows the asymptotic system, and must not be moved. Free it even after a failure. */
LV_MUST bool lv_classifier_init(lv_classifier *self, lv_asymptotic_system *asymptotic,
                                lv_error *err);
void lv_classifier_free(lv_classifier *self);

/* Describes an equilibrium from a list as the candidate in `scratch`, and examines it. The growth
 * is NaN, and there may be no candidate, if it fires a trigger or is no rest point of the
 * switching. */
lv_spectral_abscissa lv_classifier_examine_listed(lv_classifier *self, const double *x,
                                                  lv_attractor *point);

/* Frees the candidate in `scratch`. Returns a limit set that is unknown. */
lv_limit_set lv_classifier_discard(lv_classifier *self);

/* Fails if memory ran out at any time. */
LV_MUST bool lv_classifier_check(const lv_classifier *self, lv_error *err);

#endif
