/* Gillespie's direct method (J. Phys. Chem. 81:2340, 1977). Rates that vary in time are thinned
 * (Lewis and Shedler, Naval Res. Logist. Q. 26:403, 1979): reactions are proposed at a rate that
 * interval arithmetic proves to be a bound, and each is kept with the chance of the true rate over
 * the bound. That is exact however brief a pulse is. */
#include "solve/ssa/state.h"

#include "base/number.h"

#include <math.h>

/* A window is shortened until it is expected to waste no more proposals than this. */
static const double MOST_WASTE = 4;

/* A population that has grown since may waste many more; then the window is given up. */
static const unsigned MOST_REJECTIONS = 16;

/* Where a stated rate may be negative, it is looked at this many times in the run at least. */
static const double SIGN_CHECKS = 1000;

/* Leaves running sums in `propensities`. False if one is negative or not finite. */
static inline bool sum_propensities(lv_chain *self)
{
    const lv_channel *channels = self->channels.items;
    const double *values = self->channels.values;
    double *sums = self->propensities;
    double total = 0;
    double least = 0;
    for (size_t j = 0, count = self->channels.count; j < count; j++) {
        const double rate = lv_channel_propensity(&channels[j], values);
        least = rate < least ? rate : least;
        total += fabs(rate);
        sums[j] = total;
    }
    self->exact.total = total;
    self->exact.reversible = least < 0;
    return least >= 0 && total < INFINITY;
}

static inline double waiting_time(lv_chain *self)
{
    return lv_random_exponential(&self->random, &self->process->ziggurat) / self->exact.total;
}

/* Counting the sums below the target has no branch to mispredict, as a search would. */
static inline const lv_channel *choose(lv_chain *self)
{
    const double target = lv_random_uniform(&self->random) * self->exact.total;
    const double *sums = self->propensities;
    size_t chosen = 0;
    for (size_t j = 0, last = self->channels.count - 1; j < last; j++) {
        chosen += sums[j] <= target;
    }
    return &self->channels.items[chosen];
}

static void fire_critical(lv_chain *self, const lv_channel *channel)
{
    lv_chain_remember(self);
    lv_chain_fire(self, channel,
                  lv_channel_propensity(channel, self->channels.values) < 0 ? -1 : 1);
    lv_chain_cull(self);
    lv_channels_refresh(&self->channels);
}

/* A reaction is critical if it may end a population, or runs backwards. Any other only adds its
 * state-change vector. */
static inline void fire(lv_chain *self, const lv_channel *channel)
{
    const lv_change *end = channel->changes + channel->change_count;
    const double *viable = self->process->viable;
    double *values = self->channels.values;
    bool is_noncritical = !self->exact.reversible || lv_channel_propensity(channel, values) > 0;
    for (const lv_change *c = channel->changes; c < end; c++) {
        is_noncritical &= values[c->state] + c->amount >= viable[c->state];
    }
    if (is_noncritical) {
        lv_channels_apply(&self->channels, channel, values);
    } else {
        fire_critical(self, channel);
    }
}

/* Draws the time of the next reaction, unless that has been done. */
static bool draw(lv_chain *self, lv_error *err)
{
    if (lv_channels_are_weighted(&self->channels)) {
        lv_channels_weigh(&self->channels, self->t);
    }
    if (!sum_propensities(self) && !lv_channels_check(&self->channels, self->t, err)) {
        return false;
    }
    if (isnan(self->exact.next)) {
        self->exact.next = self->t + waiting_time(self);
    }
    return true;
}

static bool advance_direct(lv_chain *self, double until, uint64_t last_step, lv_error *err)
{
    for (; self->steps < last_step && !(self->exact.next > until); self->steps++) {
        if (self->small_network.is_possible) {
            lv_small_network_run(self, until, last_step);
            if (self->steps == last_step || self->exact.next > until) {
                break;
            }
        }
        if (!draw(self, err)) {
            return false;
        }
        if (self->exact.next > until) {
            break;
        }
        self->t = self->exact.next;
        self->exact.next = NAN;
        fire(self, choose(self));
    }
    self->t = self->exact.next > until ? until : self->t;
    return true;
}

/* Whether the enclosure that has been made serves for a window of this length. */
static bool is_tight(const lv_chain *self, double length)
{
    const lv_channels *channels = &self->channels;
    const lv_time *time = &self->system.time;
    const bool watch_sign = length * SIGN_CHECKS > time->end - time->start;
    double waste = 0;
    for (const lv_channel *c = channels->items; c < channels->items + channels->count; c++) {
        const lv_interval range = lv_channels_range(channels, c);
        const double h = lv_channel_combinations(c, channels->values);
        if (watch_sign && c->law->stated && (h * range.low < 0 || h * range.high < 0)) {
            return false;
        }
        waste += lv_interval_width(range) * fabs(h);
    }
    return waste * length <= MOST_WASTE;
}

/* Encloses the weights over a window of time from now. */
static bool open_window(lv_chain *self, lv_error *err)
{
    if (!lv_chain_weigh(self, err)) {
        return false;
    }
    const double t = self->t;
    const double horizon = fmin(self->queue.next, self->system.time.end);
    self->exact.rejections = 0;
    self->exact.window = fmax(self->exact.window, nextafter(t, horizon) - t);
    while (t + self->exact.window > t) {
        const double end = fmin(t + self->exact.window, horizon);
        lv_channels_enclose(&self->channels, t, end);
        if (is_tight(self, end - t)) {
            self->exact.window_end = end;
            return true;
        }
        self->exact.window = fmin(self->exact.window, end - t) / 2;
    }
    return lv_fail(err, "just after t = %s a rate has no bound; look for a division by zero",
                   lv_number_text(t, 7).text);
}

/* Scales the channels by their bounds. False if the window has none for some population that has
 * appeared since it was opened. */
static bool sum_bounds(lv_chain *self)
{
    lv_channels *channels = &self->channels;
    for (lv_channel *c = channels->items; c < channels->items + channels->count; c++) {
        if (c->law->weight != LV_NONE) {
            c->scale = lv_interval_magnitude(lv_channels_range(channels, c));
        }
    }
    return sum_propensities(self) || isfinite(self->exact.total);
}

/* Draws the time of the next proposal, or takes the end of the window if that is sooner. */
static bool propose(lv_chain *self, lv_error *err)
{
    if (self->t >= self->exact.window_end || !sum_bounds(self)) {
        if (!open_window(self, err)) {
            return false;
        }
        sum_bounds(self);
    }
    self->exact.next = fmin(self->t + waiting_time(self), self->exact.window_end);
    return true;
}

static bool thin(lv_chain *self, lv_error *err)
{
    lv_channels *channels = &self->channels;
    const lv_channel *channel = choose(self);
    const double bound = fabs(lv_channel_propensity(channel, channels->values));
    if (channel->law->weight != LV_NONE) {
        lv_channels_weigh(channels, self->t);
    }
    const double rate = lv_channel_propensity(channel, channels->values);
    const bool suspect = !isfinite(rate) || (rate < 0 && channel->law->stated);
    if (suspect && !lv_chain_weigh(self, err)) {
        return false;
    }
    const bool kept = lv_random_uniform(&self->random) * bound < fabs(rate);
    if (kept) {
        self->exact.reversible = rate < 0;
        fire(self, channel);
    }
    if (kept ? channels->reactions->weights_use_states
             : ++self->exact.rejections > MOST_REJECTIONS) {
        self->exact.window_end = self->t;
    }
    return true;
}

static bool advance_by_thinning(lv_chain *self, double until, uint64_t last_step, lv_error *err)
{
    for (; self->steps < last_step && self->t < until; self->steps++) {
        if (isnan(self->exact.next) && !propose(self, err)) {
            return false;
        }
        if (self->exact.next > until) {
            self->t = until;
            break;
        }
        self->t = self->exact.next;
        self->exact.next = NAN;
        if (self->t == self->exact.window_end) {
            self->exact.window *= 2;
        } else if (!thin(self, err)) {
            return false;
        }
    }
    return true;
}

bool lv_gillespie_advance(lv_chain *self, double until, uint64_t last_step, lv_error *err)
{
    return self->process->reactions.weights_use_time
               ? advance_by_thinning(self, until, last_step, err)
               : advance_direct(self, until, last_step, err);
}
