/* Tau-leaping: many reactions at once, in Poisson numbers. Each leap has two halves, and the second
 * uses propensities extrapolated from the first (the weak trapezoidal rule of Anderson and
 * Mattingly, Commun. Math. Sci. 9:301, 2011), so means and variances are of second order.
 *
 * A leap is bounded by gross turnover and not by net change, which vanishes at an equilibrium and
 * would let the leap outgrow the time in which fluctuations decay.
 *
 * No leap passes a threshold of a rate or of a trigger. They shorten as one comes near, until exact
 * steps take over and cross it. */
#include "solve/ssa/state.h"

#include <math.h>
#include <string.h>

enum {
    /* A leap costs about as much as this many exact reactions, and as many again for a channel. */
    LEAP_COST = 8,
    /* Where a leap would hold fewer, this many are done exactly before it is tried again. */
    EXACT_RUN = 100
};

/* How far a count may stray from its mean path in a leap: in standard deviations, which it exceeds
 * twice in a billion times, and as the change of its rates in epsilons. */
static const double MOST_DEVIATIONS = 6, MOST_RATE_CHANGE = 4;

/* Fills `propensities`, and returns their total. A channel that lacks reactants has none. */
static double find_propensities(lv_chain *self)
{
    const lv_channels *channels = &self->channels;
    double total = 0;
    for (size_t j = 0; j < channels->count; j++) {
        const double rate = lv_channel_propensity(&channels->items[j], channels->values);
        const bool has_reactants =
            lv_channels_room(channels, &channels->items[j], rate < 0 ? -1 : 1) > 0;
        self->propensities[j] = has_reactants ? rate : 0;
        total += fabs(self->propensities[j]);
    }
    return total;
}

static void find_traffic(lv_chain *self)
{
    const lv_channels *channels = &self->channels;
    memset(self->traffic, 0, channels->n * sizeof *self->traffic);
    for (size_t j = 0; j < channels->count; j++) {
        const lv_channel *c = &channels->items[j];
        for (size_t k = 0; k < c->change_count; k++) {
            struct lv_traffic *traffic = &self->traffic[c->changes[k].state];
            const double rate = self->propensities[j] * c->changes[k].amount;
            traffic->net += rate;
            traffic->gross += fabs(rate);
            traffic->variance += fabs(rate * c->changes[k].amount);
        }
    }
}

/* The time in which gains and losses together come to a share epsilon of some population. */
static double turnover_time(const lv_chain *self)
{
    const lv_channels *channels = &self->channels;
    double time = INFINITY;
    for (size_t i = 0; i < channels->n; i++) {
        time = fmin(time, fmax(fabs(channels->values[i]), 1) / self->traffic[i].gross);
    }
    return self->process->settings.epsilon * time;
}

/* Leaves in the channels' box the densities that a leap may visit. */
static void find_reach(lv_chain *self, double tau)
{
    lv_channels *channels = &self->channels;
    const double rate_change = MOST_RATE_CHANGE * self->process->settings.epsilon;
    for (size_t i = 0; i < channels->n; i++) {
        const struct lv_traffic *traffic = &self->traffic[i];
        const double count = channels->values[i], drift = traffic->net * tau;
        const double margin =
            MOST_DEVIATIONS * sqrt(traffic->variance * tau) + rate_change * traffic->gross * tau;
        const double least = self->system.model->is_signed[i] ? -INFINITY : 0;
        const double low = fmax(floor(count + fmin(drift, 0) - margin), least);
        const bool may_be_culled = low < self->process->viable[i] && margin > 0;
        channels->box[i] = (lv_interval){may_be_culled ? 0 : low / channels->size,
                                         ceil(count + fmax(drift, 0) + margin) / channels->size};
    }
}

static bool may_change_rates(lv_chain *self, lv_interval times)
{
    lv_enclosure *weights = &self->channels.ranges;
    const lv_tape *tape = weights->tape;
    lv_enclosure_run(weights, times, self->channels.box);
    for (size_t i = tape->loaded; i < tape->count; i++) {
        if (lv_op_is_jump(tape->steps[i].op) && (tape->steps[i].uses & LV_USES_STATE) != 0 &&
            lv_interval_width(weights->registers[i]) > 0) {
            return true;
        }
    }
    return false;
}

/* A leap may end where time changes a condition, which the clock has seen to. */
static bool may_change_conditions(lv_chain *self, lv_interval times)
{
    const lv_model *model = self->system.model;
    times = self->clock.is_of_state ? times : lv_interval_at(lv_interval_middle(times));
    lv_enclosure_run(&self->conditions, times, self->channels.box);
    for (size_t k = 0; k < model->trigger_count; k++) {
        const size_t event = model->triggers[k];
        const bool is_spent = model->events[event].ends && self->queue.timers[event].repeat > 0;
        if (!is_spent && lv_interval_width(lv_enclosure_output(&self->conditions, k)) > 0) {
            return true;
        }
    }
    return false;
}

static bool may_meet_threshold(lv_chain *self, double tau)
{
    const lv_process *process = self->process;
    if (!process->rates_jump && !process->watches_counts) {
        return false;
    }
    const lv_interval times = {self->t, self->t + tau};
    find_reach(self, tau);
    return (process->rates_jump && may_change_rates(self, times)) ||
           (process->watches_counts && may_change_conditions(self, times));
}

/* Whether, within the leap, each forced propensity changes by a small share of itself or by a
 * negligible number of reactions. */
static bool meets_leap_condition(lv_chain *self, double tau)
{
    lv_channels *channels = &self->channels;
    const double epsilon = self->process->settings.epsilon;
    lv_channels_enclose(channels, self->t, self->t + tau);
    for (const lv_channel *c = channels->items; c < channels->items + channels->count; c++) {
        const double change = lv_interval_width(lv_channels_range(channels, c));
        const double reactions = change * fabs(lv_channel_combinations(c, channels->values)) * tau;
        if (!(change <= 2 * epsilon * fabs(c->scale) || reactions <= epsilon * epsilon)) {
            return false;
        }
    }
    return true;
}

/* The length of the next leap, at most `longest`; or 0 if exact steps would be cheaper. */
static double select_tau(lv_chain *self, double longest)
{
    const double total = find_propensities(self);
    const double shortest = total > 0 ? LEAP_COST * (double)(1 + self->channels.count) / total : 0;
    find_traffic(self);
    const double bound = turnover_time(self);
    if (bound < shortest) {
        return 0;
    }
    double tau = fmin(bound, longest);
    while (may_meet_threshold(self, tau) ||
           (self->process->reactions.weights_use_time && !meets_leap_condition(self, tau))) {
        tau /= 2;
        if (tau < shortest || self->t + tau == self->t) {
            return 0;
        }
    }
    return tau;
}

/* Fires each channel a Poisson number of times, and moves the time to `end`. */
static void fire_all(lv_chain *self, double length, double end)
{
    lv_chain_remember(self);
    for (size_t j = 0; j < self->channels.count; j++) {
        const double times = lv_random_poisson(&self->random, fabs(self->propensities[j]) * length);
        lv_chain_fire(self, &self->channels.items[j], copysign(times, self->propensities[j]));
    }
    self->t = end;
    lv_chain_cull(self);
    lv_channels_refresh(&self->channels);
}

static bool leap(lv_chain *self, double tau, double end, lv_error *err)
{
    const lv_channels *channels = &self->channels;
    fire_all(self, tau / 2, self->t + tau / 2);
    if (!lv_chain_weigh(self, err)) {
        return false;
    }
    for (size_t j = 0; j < channels->count; j++) {
        const double middle = lv_channel_propensity(&channels->items[j], channels->values);
        const double extrapolated = 2 * middle - self->propensities[j];
        self->propensities[j] = extrapolated * middle > 0 ? extrapolated : 0;
    }
    fire_all(self, tau / 2, end);
    lv_chain_forget_draw(self);
    self->steps++;
    return true;
}

bool lv_tau_leap(lv_chain *self, double until, lv_error *err)
{
    if (!lv_chain_weigh(self, err)) {
        return false;
    }
    const double left = until - self->t;
    const double tau = select_tau(self, left);
    if (tau > 0) {
        return leap(self, tau, tau == left ? until : fmin(self->t + tau, until), err);
    }
    lv_chain_forget_draw(self);
    self->exact.until_step = self->steps + EXACT_RUN;
    return true;
}
