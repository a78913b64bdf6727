/* Tau-leaping: many reactions at once, in Poisson numbers. Each leap has two halves, and the second
 * uses rates extrapolated from the first (the weak trapezoidal rule of Anderson and Mattingly,
 * Commun. Math. Sci. 9:301, 2011), so that means and variances are right to second order.
 *
 * A leap is bounded by gross turnover and not by net change, which vanishes at an equilibrium and
 * would let the leap outgrow the time in which fluctuations decay. */
#include "solve/ssa/chain.h"

#include <math.h>
#include <string.h>

enum {
    /* A leap costs about as much as this many exact reactions, and as many again for a channel. */
    LEAP_COST = 8,
    /* Where a leap would hold fewer, this many are done exactly before it is tried again. */
    EXACT_RUN = 100
};

/* Keeps the rates in `rates`, and returns their total. A channel with nobody to take has none. */
static double note_rates(lv_chain *self)
{
    const lv_channels *channels = &self->channels;
    double total = 0;
    for (size_t j = 0; j < channels->count; j++) {
        const double rate = lv_channel_rate(&channels->items[j], channels->values);
        const bool open = lv_channels_room(channels, &channels->items[j], rate < 0 ? -1 : 1) > 0;
        self->rates[j] = open ? rate : 0;
        total += fabs(self->rates[j]);
    }
    return total;
}

/* The time in which gains and losses together come to a share epsilon of some population. */
static double turnover_time(lv_chain *self)
{
    const lv_channels *channels = &self->channels;
    memset(self->turnover, 0, channels->n * sizeof *self->turnover);
    for (size_t j = 0; j < channels->count; j++) {
        const lv_channel *c = &channels->items[j];
        for (size_t k = 0; k < c->change_count; k++) {
            self->turnover[c->changes[k].state] += fabs(self->rates[j] * c->changes[k].amount);
        }
    }
    double time = INFINITY;
    for (size_t i = 0; i < channels->n; i++) {
        time = fmin(time, fmax(fabs(channels->values[i]), 1) / self->turnover[i]);
    }
    return self->process->settings.epsilon * time;
}

/* Whether no weight moves, within the leap, by a share that matters or by enough to matter. */
static bool weights_hold(lv_chain *self, double tau)
{
    lv_channels *channels = &self->channels;
    const double epsilon = self->process->settings.epsilon;
    lv_channels_enclose(channels, self->t, self->t + tau);
    for (const lv_channel *c = channels->items; c < channels->items + channels->count; c++) {
        const double change = lv_interval_width(lv_channels_range(channels, c));
        const double reactions = change * fabs(lv_channel_mass(c, channels->values)) * tau;
        if (!(change <= 2 * epsilon * fabs(c->scale) || reactions <= epsilon * epsilon)) {
            return false;
        }
    }
    return true;
}

/* The length of the next leap, at most `longest`; or 0 if exact steps would be cheaper. */
static double choose_leap(lv_chain *self, double longest)
{
    const double total = note_rates(self);
    const double shortest = total > 0 ? LEAP_COST * (double)(1 + self->channels.count) / total : 0;
    const double natural = turnover_time(self);
    if (natural < shortest) {
        return 0;
    }
    double tau = fmin(natural, longest);
    while (self->process->reactions.weights_use_time && !weights_hold(self, tau)) {
        tau /= 2;
        if (tau < shortest || self->t + tau == self->t) {
            return 0;
        }
    }
    return tau;
}

/* Fires each channel at its rate in `rates`, from now until `end`. */
static void fire_all(lv_chain *self, double length, double end)
{
    lv_chain_remember(self);
    for (size_t j = 0; j < self->channels.count; j++) {
        const double times = lv_random_poisson(&self->random, fabs(self->rates[j]) * length);
        lv_chain_fire(self, &self->channels.items[j], copysign(times, self->rates[j]));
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
        const double middle = lv_channel_rate(&channels->items[j], channels->values);
        const double extrapolated = 2 * middle - self->rates[j];
        self->rates[j] = extrapolated * middle > 0 ? extrapolated : 0;
    }
    fire_all(self, tau / 2, end);
    lv_chain_forget_draw(self);
    self->steps++;
    return true;
}

static bool take_step(lv_chain *self, double until, lv_error *err)
{
    if (!lv_chain_weigh(self, err)) {
        return false;
    }
    const double left = until - self->t;
    const double tau = choose_leap(self, left);
    if (tau > 0) {
        return leap(self, tau, tau == left ? until : fmin(self->t + tau, until), err);
    }
    lv_chain_forget_draw(self);
    self->exact.until_step = self->steps + EXACT_RUN;
    return true;
}

bool lv_tau_leap_advance(lv_chain *self, double until, uint64_t last_step, lv_error *err)
{
    bool ok = true;
    while (ok && self->t < until && self->steps < last_step) {
        const uint64_t handed_over = self->exact.until_step;
        if (self->steps < handed_over) {
            ok = lv_gillespie_advance(self, until,
                                      handed_over < last_step ? handed_over : last_step, err);
        } else {
            ok = take_step(self, until, err) && lv_chain_check_counts(self, err);
        }
    }
    return ok;
}
