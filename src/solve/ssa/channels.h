/* The reactions of a system in numbers: its counts of individuals, and the channels that change
 * them. The propensity of a channel is
 *
 *     scale * values[a] * values[b],
 *
 * where a value is a count, the count at unit density, or a weighted sum of those. A change in a
 * count is passed on to the sums that hold it, so one event costs time in proportion to the number
 * of channels, even in a dense community.
 *
 * A negative propensity of a derived channel runs it backwards: a birth becomes a death. */
#ifndef LV_SOLVE_SSA_CHANNELS_H
#define LV_SOLVE_SSA_CHANNELS_H

#include "expr/enclosure.h"
#include "model/reactions.h"
#include "model/system.h"

typedef struct {
    double scale; /* the rate constant: `base` times the weight, as last set */
    uint32_t a, b;
    const lv_change *changes; /* its state-change vector */
    size_t change_count;
    double base;
    const lv_rate_law *law;
} lv_channel;

/* One count's term in one sum. */
typedef struct {
    uint32_t count, sum; /* both index the values */
    double slope;
} lv_sum_term;

typedef struct {
    lv_pool *pool;
    const lv_reactions *reactions;
    lv_system *system;
    size_t n;
    double size; /* individuals for each unit of density */

    lv_channel *items;
    size_t count;
    double *values; /* n counts, then `size`, then the sums */
    size_t value_count;
    lv_sum_term *terms; /* in order of count */
    size_t *first_term; /* for each count, for `size`, and the end */

    double *densities;
    lv_change *unit_changes; /* a birth and a death for each state */
    lv_evaluator coefficients, weights;
    lv_enclosure ranges;         /* of the weights */
    lv_interval *box;            /* the densities, as it takes them */
    lv_sum_term *unsorted_terms; /* as they are found */
    size_t term_count;
} lv_channels;

/* It lives in `pool`, and borrows the reactions and the system. The counts start at zero, and there
 * are no channels yet. */
LV_MUST bool lv_channels_init(lv_channels *self, lv_pool *pool, const lv_reactions *reactions,
                              lv_system *system, double size, lv_error *err);

/* Makes the channels for the system's present parameters. The counts are kept. */
LV_MUST bool lv_channels_bind(lv_channels *self, lv_error *err);

/* Works the sums out afresh: after writing to the counts, and now and then to shed rounding. */
void lv_channels_refresh(lv_channels *self);

/* The counts in the model's own units, valid until the next call. */
const double *lv_channels_densities(lv_channels *self);

/* Sets the scales for time t and the present counts. */
void lv_channels_weigh(lv_channels *self, double t);

/* Encloses the weights from time `from` to `to`, at the present counts; lv_channels_range then
 * gives the range of each channel's scale. */
void lv_channels_enclose(lv_channels *self, double from, double to);
lv_interval lv_channels_range(const lv_channels *self, const lv_channel *channel);

/* Rejects propensities that are not finite, and a stated one that is negative by more than
 * rounding. */
LV_MUST bool lv_channels_check(lv_channels *self, double t, lv_error *err);

/* How often the channel can fire, forwards (1) or backwards (-1), before a population runs out. */
double lv_channels_room(const lv_channels *self, const lv_channel *channel, double direction);

/* Gillespie's h: the propensity without its rate constant. */
static inline double lv_channel_combinations(const lv_channel *self, const double *values)
{
    return values[self->a] * values[self->b];
}

static inline double lv_channel_propensity(const lv_channel *self, const double *values)
{
    return self->scale * values[self->a] * values[self->b];
}

/* Adds the effect of one firing to an array of values. */
static inline void lv_channels_apply(const lv_channels *self, const lv_channel *channel,
                                     double *values)
{
    const lv_sum_term *terms = self->terms;
    for (size_t k = 0; k < channel->change_count; k++) {
        const lv_change change = channel->changes[k];
        const size_t end = self->first_term[change.state + 1];
        values[change.state] += change.amount;
        for (size_t f = self->first_term[change.state]; f < end; f++) {
            values[terms[f].sum] += change.amount * terms[f].slope;
        }
    }
}

static inline bool lv_channels_are_weighted(const lv_channels *self)
{
    return self->reactions->weights.output_count > 0;
}

#endif
