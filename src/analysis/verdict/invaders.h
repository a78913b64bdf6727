/* Who can invade whom: the growth rate of each species when rare, against each community that
 * persists without it. */
#ifndef LV_ANALYSIS_VERDICT_INVADERS_H
#define LV_ANALYSIS_VERDICT_INVADERS_H

#include "analysis/attractors/asymptotic.h"
#include "analysis/attractors/attractor.h"

typedef struct {
    size_t invader; /* a state; the stages of one species have the same rate */
    const lv_attractor *residents;
    double rate;
    bool is_closed; /* no other absent species can invade these residents */
} lv_invasion;

/* An edge of the invasion graph (attractors/invasion_graph.h), as sets of states. */
typedef struct {
    const bool *from, *to, *invaders;
} lv_succession;

/* Zeroed, these are the defaults. */
typedef struct {
    const bool *invaders; /* NULL for all */
    bool only_closed;
    bool graph; /* find its edges too; it is an error if there are too many species */
    size_t threads;
} lv_invaders_options;

/* The rows are in order of invader, with the largest communities first. */
typedef struct {
    lv_pool pool;
    lv_invasion *rows;
    size_t count;
    lv_succession *edges;
    size_t edge_count;
    lv_premises premises;

    /* What the rows may lack. */
    bool has_no_species;   /* no state can be rare */
    bool is_shortened;     /* to the closed communities, as there are so many species */
    bool omits_persistent; /* species, as there are still more */
    size_t homeless[4];    /* the first species without which no community settles */
    size_t homeless_count;
    size_t open;          /* orbits whose fate was not recognised */
    bool is_on_threshold; /* one of them came to rest exactly on a threshold */

    /* For two species that each persist alone and harm the other; else NaN. They coexist if the
     * fitness ratio, of `pair[0]` to `pair[1]`, lies between the overlap and its reciprocal. */
    double niche_overlap, fitness_ratio;
    size_t pair[2];
} lv_invaders;

/* Extinction thresholds play no part. A system with no long run has an obstacle in its
 * premises, and no rows. Free the result even after a failure. */
LV_MUST bool lv_invaders_find(lv_invaders *self, lv_system *system,
                              const lv_invaders_options *options, lv_error *err);
void lv_invaders_free(lv_invaders *self);

#endif
