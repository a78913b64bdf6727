/* A system as a continuous-time Markov chain on whole individuals. solve/ssa/chain.h runs its
 * paths. */
#ifndef LV_SOLVE_SSA_PROCESS_H
#define LV_SOLVE_SSA_PROCESS_H

#include "model/reactions.h"
#include "model/system.h"
#include "numerics/variates.h"

typedef enum {
    LV_CHAIN_EXACT,
    LV_CHAIN_TAU_LEAP,
} lv_chain_method;

/* The customary bound on the relative change in a leap (Cao, Gillespie and Petzold 2006). */
#define LV_DEFAULT_EPSILON 0.03

typedef struct {
    lv_chain_method method;
    uint64_t seed;
    double size;      /* individuals for each unit of density */
    double epsilon;   /* the share of a population that a leap may turn over */
    double max_count; /* past which a population has run away; 0 leaves the choice to the method */
    bool binomial;    /* an event that dilutes keeps each individual by chance */
} lv_chain_settings;

/* What all the paths share. It is immutable. */
typedef struct {
    lv_pool pool;
    const lv_system *system;
    lv_chain_settings settings;
    lv_reactions reactions;
    double *initial; /* counts */
    /* The least count that is not extinct: 1, or more with a threshold; -INFINITY if signed. */
    double *viable;
    double max_steps;
    lv_ziggurat ziggurat;
} lv_process;

/* Borrows the system. Rejects an initial state that is missing or not whole individuals, and rates
 * that are wrong from the start. */
LV_MUST bool lv_process_init(lv_process *self, const lv_system *system,
                             const lv_chain_settings *settings, lv_error *err);
void lv_process_free(lv_process *self);

/* Whether a count is a whole number but for rounding. */
bool lv_is_whole(double count);

#endif
