/* The verdict on a system: what it does in the long run, why, and on what evidence. */
#ifndef LV_ANALYSIS_VERDICT_VERDICT_H
#define LV_ANALYSIS_VERDICT_VERDICT_H

#include "analysis/attractors/attractor.h"
#include "analysis/equilibria/equilibria.h"
#include "base/text.h"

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

typedef struct {
    lv_pool pool;
    lv_outcome outcome;
    lv_basis basis;
    const char *reason;  /* one sentence, with the deciding inequality in the user's numbers */
    const char *working; /* NULL, or the steps of a worked example, each line ended by a newline */
    lv_attractor *attractors;
    size_t attractor_count;

    /* The attractor that the initial state goes to; LV_NONE without an initial state, or if it goes
     * to none of them. Then `fate`, a sentence, says what it does (it lacks a species, or lies on
     * a separatrix). */
    size_t reached;
    const char *fate;

    /* The states present where the initial state ends up; without an initial state, those of the
     * only attractor; NULL if that is unknown. */
    const bool *survivors;

    /* The attractors then differ from one initial state to another. With an initial state, they are
     * those with its totals. */
    bool conserves_totals;

    lv_equilibria equilibria; /* empty for a system that is forced for ever */
} lv_verdict;

/* Classifies a system: in closed form where its model has one, else by search. The system is left
 * as it was. A verdict of `undetermined` is a success. */
LV_MUST bool lv_verdict_find(lv_verdict *self, lv_system *system, size_t threads, lv_error *err);
void lv_verdict_free(lv_verdict *self);

/* Appends an attractor, whose arrays live in the verdict's pool. A failure is left in the pool. */
void lv_verdict_add(lv_verdict *self, const lv_attractor *attractor);

/* The outcome alone, for sweeps, with the survivors (n; none if unknown). It runs on the calling
 * thread, and a closed form allocates nothing. */
LV_MUST bool lv_outcome_find(lv_system *system, lv_outcome *outcome, bool *survivors,
                             lv_error *err);

#endif
