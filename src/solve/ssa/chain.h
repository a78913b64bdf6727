/* One path at a time of a process: the counts of individuals as chance changes them.
 *
 *     ok = lv_chain_start(&chain, replicate, err);
 *     ok = lv_chain_advance(&chain, t, err);    ... read lv_chain_counts(&chain) ...
 *
 * A path depends only on the system, the settings and the number of the replicate. With the exact
 * method it does not depend on the times asked for either.
 *
 *   process              what all paths share: the reactions, settings and initial counts
 *   chain                one path: its start, events and limits
 *   gillespie, tau_leap  the two methods; small_network is the first's inner loop for two species
 *   channels             the reactions in numbers: counts and propensities */
#ifndef LV_SOLVE_SSA_CHAIN_H
#define LV_SOLVE_SSA_CHAIN_H

#include "solve/events/apply.h"
#include "solve/events/range_exit.h"
#include "solve/ssa/channels.h"
#include "solve/ssa/process.h"

enum {
    LV_FEW = 4 /* channels, as two species have */
};

/* The two values of each channel, and the first values, which take in all the counts. */
typedef struct {
    double a[LV_FEW], b[LV_FEW], counts[LV_FEW];
} lv_few;

/* Tables for few channels of mass action, on as few states. */
typedef struct {
    bool is_possible;
    double scales[LV_FEW];
    uint32_t a[LV_FEW], b[LV_FEW];
    struct lv_effect {
        lv_few change;
        double least[LV_FEW]; /* the counts from which it can fire and end no population */
    } effects[LV_FEW];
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
    double out_of_range;     /* when a forced parameter will be */
    uint64_t checkpoint;     /* the step at which to look at the limits again */
    double first_total_rate; /* the total rate at the first checkpoint */
    double *before;          /* the counts before a change, for lv_chain_cull */
    double *rates;           /* scratch, one for each channel */
    double *turnover;        /* scratch, one for each state */
    struct {
        double next;     /* the time of the next reaction, or NaN if it is yet to be drawn */
        double total;    /* of the rates, whose running sums are in `rates` */
        bool reversible; /* some rate is negative */
        double window_end, window; /* over which the bounds on varying rates hold */
        unsigned misses;           /* proposals in the window that came to nothing */
        uint64_t until_step;       /* to which tau-leaping has handed over to this method */
    } exact;
    lv_small_network small_network;
} lv_chain;

LV_MUST bool lv_chain_init(lv_chain *self, const lv_process *process, lv_error *err);
void lv_chain_free(lv_chain *self);

/* Begins a replicate, and applies the events that are due at the start. */
LV_MUST bool lv_chain_start(lv_chain *self, uint64_t replicate, lv_error *err);

/* Moves on to time t, and applies the events that are due then. */
LV_MUST bool lv_chain_advance(lv_chain *self, double t, lv_error *err);

static inline const double *lv_chain_counts(const lv_chain *self)
{
    return self->channels.values;
}

/* Any change to the counts that may end a population goes between these two. Culling removes the
 * populations that fell below their thresholds, and notes the first extinction. */
void lv_chain_remember(lv_chain *self);
void lv_chain_cull(lv_chain *self);

/* Fires a channel up to `times` times, backwards if that is negative: as often as there are
 * individuals for. It goes between the two calls above. */
void lv_chain_fire(lv_chain *self, const lv_channel *channel, double times);

/* Waiting times have no memory, so what the exact method drew before a change may be dropped. */
static inline void lv_chain_forget_draw(lv_chain *self)
{
    self->exact.next = NAN;
    self->exact.window_end = self->t;
}

/* Sets the channels' scales for the present, and checks the rates and the parameters' formulas. */
LV_MUST bool lv_chain_weigh(lv_chain *self, lv_error *err);

/* Fails if a population has run away. */
LV_MUST bool lv_chain_check_counts(const lv_chain *self, lv_error *err);

/* Makes the tables after the channels have been bound, if the network is small enough. */
void lv_small_network_prepare(lv_chain *self);

/* The exact method's inner loop for such a model. It takes the same steps, and stops before any
 * that needs care or that comes after `until`. */
void lv_small_network_run(lv_chain *self, double until, uint64_t last_step);

/* The methods. Each moves on to time `until`, but stops short once `steps` reaches `last_step`. */
LV_MUST bool lv_gillespie_advance(lv_chain *self, double until, uint64_t last_step, lv_error *err);
LV_MUST bool lv_tau_leap_advance(lv_chain *self, double until, uint64_t last_step, lv_error *err);

#endif
