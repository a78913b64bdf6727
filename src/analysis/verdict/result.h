/* The verdict on a system: what it does in the long run, and on what evidence. It is all data;
 * output/sentences/verdict.h puts it into words. */
#ifndef LV_ANALYSIS_VERDICT_RESULT_H
#define LV_ANALYSIS_VERDICT_RESULT_H

#include "analysis/attractors/asymptotic.h"
#include "analysis/attractors/attractor.h"
#include "analysis/equilibria/equilibria.h"
#include "analysis/verdict/global_stability.h"

typedef enum {
    LV_OUTCOME_UNDETERMINED,
    LV_OUTCOME_COEXISTENCE,
    LV_OUTCOME_EXCLUSION,
    LV_OUTCOME_EXTINCTION,
    LV_OUTCOME_BISTABILITY,
    LV_OUTCOME_MULTISTABILITY,
    LV_OUTCOME_NEUTRAL_LINE,
    LV_OUTCOME_NEUTRAL_CYCLES,
    LV_OUTCOME_LIMIT_CYCLE,
    LV_OUTCOME_HETEROCLINIC_CYCLE,
    LV_OUTCOME_CHAOS,
    LV_OUTCOME_UNBOUNDED,
    LV_OUTCOME_QUASI_PERIODIC,
    LV_OUTCOME_COUNT,
} lv_outcome;

typedef enum {
    LV_BASIS_NUMERICAL,
    LV_BASIS_ANALYTIC,
} lv_basis;

extern const char *const lv_outcome_names[LV_OUTCOME_COUNT];
extern const char *const lv_basis_names[2];

enum {
    LV_MAX_FULLY_LISTED = 12 /* species; past it, a verdict lists only uninvadable equilibria */
};

/* What becomes of the initial state. */
typedef enum {
    LV_FATE_ORDINARY,     /* there is none, or it goes to the attractor `reached` */
    LV_FATE_SOLVED,       /* the closed form tells */
    LV_FATE_BOUNDARY,     /* it lacks some species, and ends in `destination` */
    LV_FATE_CENTRE,       /* it rests at the centre of neutral cycles */
    LV_FATE_KNIFE_EDGE,   /* it stays on something that does not attract */
    LV_FATE_UNRECOGNISED, /* the survivors, if any are given, are those that it has kept so far */
    LV_FATE_OUTSIDE,      /* it leaves the domain */
    LV_FATE_STOPPED,      /* its run does not get past the last event */
} lv_fate;

/* What would be stable if drifting equations were held as they are at time t. */
typedef struct {
    double t;
    const lv_attractor *stable;
    size_t count;
} lv_snapshot;

/* Whether every start that has all the species ends with each of them above some fixed level, and
 * below another. */
typedef enum {
    LV_PERMANENCE_UNKNOWN,
    LV_PERMANENCE_PROVED,
    LV_PERMANENCE_DISPROVED,
} lv_permanence;

/* A level that the initial state can never pass, and beyond which some attractor lies. */
typedef struct {
    size_t state; /* or LV_NONE, for the sum of the populations */
    double level; /* 0 if there is none */
} lv_ceiling;

/* Zeroed, these are the defaults. */
typedef struct {
    size_t threads;
    size_t starts; /* random ones; 0 for as many as come cheaply */
    bool quick;    /* for the outcome and the survivors alone, of one case among many */
} lv_verdict_options;

typedef struct {
    lv_pool pool;
    lv_outcome outcome;
    lv_basis basis;
    lv_attractor *attractors;
    size_t attractor_count;
    lv_attractor *transients; /* chaos that orbits wander in for a time */
    size_t transient_count;
    lv_permanence permanence;
    lv_equilibria equilibria; /* empty for a system that is forced for ever */

    /* The evidence: a closed form, or else the rest of these. */
    const struct lv_closed_form *closed_form;
    lv_premises premises;
    lv_theorem theorem;
    const double *powers; /* of the product that grows without limit, */
    double product_rate;  /* and its least rate */
    lv_attractor_search search;
    lv_snapshot snapshots[2];
    size_t snapshot_count;
    const char *failure; /* the error, where a caller went on without a verdict */

    size_t reached; /* LV_NONE without an initial state, or if it goes to no attractor */
    lv_fate fate;
    lv_attractor destination;
    lv_ceiling ceiling;
    bool is_bounded_so_far; /* of an orbit that was not recognised */
    const char *trouble;    /* NULL, or why the solver stopped on its orbit */

    /* The states present where the initial state ends up; without an initial state, those of the
     * only attractor; NULL if that is unknown. */
    const bool *survivors;

    /* The attractors then differ from one initial state to another. With an initial state, they are
     * those with its totals. */
    bool conserves_totals;
} lv_verdict;

void lv_verdict_free(lv_verdict *self);

/* Appends an attractor, whose arrays live in the verdict's pool. A failure is left in the pool. */
void lv_verdict_add(lv_verdict *self, const lv_attractor *attractor);

#endif
