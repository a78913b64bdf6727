/* The state of a process and of one of its paths, and the parts that move a path on. Start with
 * solve/ssa/chain.h. */
#ifndef LV_SOLVE_SSA_STATE_H
#define LV_SOLVE_SSA_STATE_H

#include "numerics/variates.h"
#include "solve/events/apply.h"
#include "solve/events/range_exit.h"
#include "solve/events/trigger_clock.h"
#include "solve/ssa/channels.h"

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
    bool watches_counts; /* some trigger does */
    bool rates_jump;     /* where the counts cross a threshold */
    lv_ziggurat ziggurat;
} lv_process;

enum {
    LV_SMALL_SIZE = 4 /* channels, as two species have */
};

/* The two factors of each propensity, and the first of the values, which include all counts. */
typedef struct {
    double a[LV_SMALL_SIZE], b[LV_SMALL_SIZE], counts[LV_SMALL_SIZE];
} lv_small_values;

/* Tables for so few channels of mass action, on as few states. */
typedef struct {
    bool is_possible;
    double scales[LV_SMALL_SIZE];
    uint32_t a[LV_SMALL_SIZE], b[LV_SMALL_SIZE];
    struct lv_effect {
        lv_small_values change;
        double least[LV_SMALL_SIZE]; /* the counts from which it can fire and end no population */
    } effects[LV_SMALL_SIZE];
} lv_small_network;

/* A path belongs to one thread, and must not be moved. */
typedef struct {
    lv_event_target target;
    lv_pool pool;
    const lv_process *process;
    lv_system system; /* as events have left it */
    lv_channels channels;
    lv_event_queue queue;
    lv_random random;
    double t;
    double first_extinction; /* NaN until a population has been lost */
    uint64_t steps;          /* reactions, leaps and events */

    /* The rest is for the methods. */
    bool parameters_changed;
    lv_range_exit range_exit;
    lv_trigger_clock clock;
    double last_change;      /* of the counts, for a clock that uses them */
    lv_enclosure conditions; /* of the triggers, over a leap */
    double out_of_range;     /* when a forced parameter will be */
    uint64_t checkpoint;     /* the step at which to look at the limits again */
    double first_total;      /* of the propensities, at the first checkpoint */
    double *before;          /* the counts before a change, for lv_chain_cull */
    double *propensities;    /* scratch, one for each channel */
    struct lv_traffic {
        double net, gross, variance;
    } * traffic; /* scratch: the rates of change of each count */
    struct {
        double next;     /* the time of the next reaction, or NaN if it is yet to be drawn */
        double total;    /* a0, with its running sums in `propensities` */
        bool reversible; /* some propensity is negative */
        double window_end, window; /* over which the bounds on varying rates hold */
        unsigned rejections;       /* of proposals in that window */
        uint64_t until_step;       /* to which tau-leaping has handed over to this method */
    } exact;
    lv_small_network small_network;
} lv_chain;

static inline const double *lv_chain_counts(const lv_chain *self)
{
    return self->channels.values;
}

/* Whether an event has ended the path, whose time and counts then stay as they are. */
static inline bool lv_chain_has_stopped(const lv_chain *self)
{
    return self->queue.has_stopped;
}

/* Any change to the counts that may end a population goes between these two. Culling removes the
 * populations that fell below their thresholds, and notes the first extinction. */
void lv_chain_remember(lv_chain *self);
void lv_chain_cull(lv_chain *self);

/* The same for one population, whichever way it has changed. */
void lv_chain_cull_state(lv_chain *self, size_t state);

/* Fires a channel up to `times` times, backwards if that is negative: as often as there are
 * individuals for. It goes between lv_chain_remember and lv_chain_cull. */
void lv_chain_fire(lv_chain *self, const lv_channel *channel, double times);

/* Waiting times have no memory, so what the exact method drew before a change may be dropped. */
static inline void lv_chain_forget_draw(lv_chain *self)
{
    self->exact.next = NAN;
    self->exact.window_end = self->t;
}

/* Sets the channels' scales for the present, and checks the rates and the parameters' formulas. */
LV_MUST bool lv_chain_weigh(lv_chain *self, lv_error *err);

/* Makes the tables after the channels have been bound, if the network is small enough. */
void lv_small_network_prepare(lv_chain *self);

/* The exact method's inner loop for such a model. It takes the same steps, and stops before a
 * critical reaction, a negative propensity, or the time `until`. */
void lv_small_network_run(lv_chain *self, double until, uint64_t last_step);

/* The direct method, until that time or until `steps` reaches `last_step`. */
LV_MUST bool lv_gillespie_advance(lv_chain *self, double until, uint64_t last_step, lv_error *err);

/* Takes one leap, no further than `until`, or hands over to the direct method for a while. */
LV_MUST bool lv_tau_leap(lv_chain *self, double until, lv_error *err);

#endif
