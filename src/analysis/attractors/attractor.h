/* Where a system ends up. An attractor carries what fits its kind: the other pointers are NULL
 * and the other numbers NaN. Its arrays have one entry for each state, and live in its owner's
 * pool. */
#ifndef LV_ANALYSIS_ATTRACTORS_ATTRACTOR_H
#define LV_ANALYSIS_ATTRACTORS_ATTRACTOR_H

#include "model/model.h"
#include "numerics/linalg.h"

typedef enum {
    LV_ATTRACTOR_EQUILIBRIUM,
    LV_ATTRACTOR_NEUTRAL_LINE, /* a continuum of equilibria */
    LV_ATTRACTOR_FORCED_CYCLE, /* a periodic response to forcing or to repeated events */
    LV_ATTRACTOR_LIMIT_CYCLE,
    LV_ATTRACTOR_NEUTRAL_CYCLE,  /* one of a family of closed orbits */
    LV_ATTRACTOR_QUASI_PERIODIC, /* never repeats, but nearby orbits do not part */
    LV_ATTRACTOR_HETEROCLINIC,
    LV_ATTRACTOR_CHAOS,
    LV_ATTRACTOR_UNBOUNDED,
    LV_ATTRACTOR_KINDS,
} lv_attractor_kind;

extern const char *const lv_attractor_names[LV_ATTRACTOR_KINDS];

typedef struct {
    lv_attractor_kind kind;
    const bool *present; /* never NULL; a signed state is always present */

    /* The equilibrium, or a point of the orbit. On a neutral line, the point that the initial
     * state goes to, if there is one. */
    const double *state;
    const double *ends[2]; /* of a neutral line */
    double return_time;    /* for a small disturbance to shrink by a factor e */

    double period;
    double small_period; /* of a neutral family: the limit of small orbits, 2 pi / omega */
    double conserved;    /* of a neutral family: the value of its first integral, if known */
    double drift;        /* the largest change in that integral along a run of the solver */
    const double *min, *max, *mean;
    const lv_complex *floquet; /* largest modulus first */
    size_t floquet_count;

    const double *lyapunov, *lyapunov_error; /* largest first, with their standard errors */
    size_t lyapunov_count;

    /* The saddles of a heteroclinic cycle in the order visited: `saddle_count` states, in rows. */
    const double *saddles;
    size_t saddle_count;
    const size_t *order; /* for each saddle, the species that invades it */
    const double
        *near; /* NULL, or the coordinates of a point at which the troughs are still shallow */
    bool is_network; /* they are toured in no fixed order, and these are the latest */

    bool slides;       /* along a threshold of the equations: for part of the time, or at rest */
    bool is_triggered; /* a trigger keeps firing on it */

    const bool *diverges;   /* which states grow without limit */
    const double *invasion; /* each absent species' growth rate when rare; NaN for the others */

    double share;    /* of the random starts, that end in it */
    double lifetime; /* of chaos that is only a transient: the mean time until an orbit leaves */
} lv_attractor;

/* The tally of a search for attractors (multistart.h). */
typedef struct {
    size_t starts;        /* drawn at random, and followed */
    size_t followed;      /* those, and the ones that were aimed */
    size_t open;          /* of those, the orbits whose fate was not recognised */
    const char *trouble;  /* NULL, or why the solver stopped on one */
    bool is_on_threshold; /* one came to rest exactly on a threshold */
    size_t strays;        /* starts that ended outside the domain */
    /* Where a start ends that meets a trigger's condition even after firing it, if that is no
     * attractor in its own right. Its `present` is NULL if there is no such place. */
    lv_attractor latched;
} lv_attractor_search;

/* An attractor that carries nothing yet. */
lv_attractor lv_attractor_make(lv_attractor_kind kind, const bool *present);

/* Whether it stands for many orbits that stay apart, so that its numbers are those of just one. */
bool lv_attractor_is_family(const lv_attractor *self);

static inline bool lv_attractor_is_cycle(const lv_attractor *self)
{
    return self->kind == LV_ATTRACTOR_LIMIT_CYCLE || self->kind == LV_ATTRACTOR_FORCED_CYCLE;
}

static inline bool lv_attractor_is_aperiodic(const lv_attractor *self)
{
    return self->kind == LV_ATTRACTOR_CHAOS || self->kind == LV_ATTRACTOR_QUASI_PERIODIC;
}

/* Whether some absent state increases when rare: any, or any of those in `among`. */
bool lv_attractor_is_invadable(const lv_attractor *self, const bool *among, size_t n);

/* Whether every population on it stays above its threshold of extinction. */
bool lv_attractor_clears(const lv_attractor *self, const double *thresholds, size_t n);

/* From the largest multiplier other than the trivial one; NaN unless that is between 0 and 1. */
double lv_cycle_return_time(const lv_attractor *cycle);

/* The number of chosen states, or of all, that are populations: a signed state is not one. */
size_t lv_count_species(const lv_model *model, const bool *chosen);

/* Whether the model has populations, and none of them is present. */
bool lv_is_extinction(const lv_model *model, const bool *present);

#endif
