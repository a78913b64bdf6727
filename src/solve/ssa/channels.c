#include "solve/ssa/channels.h"

#include "base/number.h"
#include "base/text.h"

#include <math.h>
#include <string.h>

/* A rate that is negative by less than this share of the terms it is made of counts as zero. */
static const double CANCELLATION_ERROR = 1e-12;

enum {
    STATES_IN_A_MESSAGE = 6
};

bool lv_channels_init(lv_channels *self, lv_pool *pool, const lv_reactions *reactions,
                      lv_system *system, double size, lv_error *err)
{
    const size_t n = system->n;
    const size_t most_channels = 2 * reactions->law_count;
    *self =
        (lv_channels){.pool = pool, .reactions = reactions, .system = system, .n = n, .size = size};
    self->items = LV_NEW(pool, lv_channel, most_channels);
    self->values = LV_NEW(pool, double, n + 1 + most_channels);
    self->first_term = LV_NEW(pool, size_t, n + 3);
    self->densities = LV_NEW(pool, double, n);
    self->unit_changes = LV_NEW(pool, lv_change, 2 * n);
    self->coefficients = lv_evaluator_make(pool, &reactions->coefficients);
    self->weights = lv_evaluator_make(pool, &reactions->weights);
    self->ranges = lv_enclosure_make(pool, &reactions->weights);
    self->box = LV_NEW(pool, lv_interval, n);
    if (!lv_pool_check(pool, err)) {
        return false;
    }
    self->values[n] = size;
    for (size_t i = 0; i < n; i++) {
        self->unit_changes[2 * i] = (lv_change){i, 1};
        self->unit_changes[2 * i + 1] = (lv_change){i, -1};
    }
    return true;
}

static uint32_t value_of(const lv_channels *self, size_t state)
{
    return (uint32_t)(state == LV_NONE ? self->n : state);
}

/* Adds a term to the sum being built. A derived channel takes only the terms that go its way. */
static void add_term(lv_channels *self, const lv_rate_law *law, size_t state, double slope)
{
    const bool wanted = law->stated ? slope != 0 : !(slope <= 0);
    if (wanted && LV_RESERVE(self->pool, self->unsorted_terms, self->term_count + 1)) {
        self->unsorted_terms[self->term_count++] =
            (lv_sum_term){value_of(self, state), (uint32_t)self->value_count, slope};
    }
}

static void add_summand(lv_channels *self, const lv_rate_law *law, lv_summand summand,
                        double direction)
{
    const double c = direction * lv_evaluator_output(&self->coefficients, summand.coefficient);
    if (summand.state == LV_NONE || summand.state < self->n) {
        add_term(self, law, summand.state, c);
        return;
    }
    const lv_product *p = lv_model_product_of(self->reactions->model, summand.state);
    const double *row =
        self->system->values + p->first + (summand.state - p->result) * p->row_stride;
    for (size_t j = 0; j < p->columns; j++) {
        const lv_summand operand = self->reactions->operands[p->operand + j];
        const double w = lv_evaluator_output(&self->coefficients, operand.coefficient);
        add_term(self, law, operand.state, c * row[j * p->column_stride] * w);
    }
}

/* In densities a rate is x[a] (c . x), so in counts it is size times that: n[a] (c . n) / size. */
static void add_channel(lv_channels *self, const lv_rate_law *law, double direction)
{
    const size_t first = self->term_count;
    for (size_t k = 0; k < law->count; k++) {
        add_summand(self, law, self->reactions->summands[law->first + k], direction);
    }
    if (self->term_count == first) {
        return;
    }
    lv_channel channel = {.a = value_of(self, law->factor), .base = 1 / self->size, .law = law};
    if (self->term_count == first + 1) {
        const lv_sum_term only = self->unsorted_terms[--self->term_count];
        channel.b = only.count;
        channel.base = only.slope / self->size;
    } else {
        channel.b = (uint32_t)self->value_count++;
    }
    if (law->stated) {
        const lv_reaction *reaction = &self->reactions->model->reactions[law->source];
        channel.changes = reaction->changes;
        channel.change_count = reaction->count;
    } else {
        channel.changes = &self->unit_changes[2 * law->source + (direction < 0)];
        channel.change_count = 1;
    }
    channel.scale = channel.base;
    self->items[self->count++] = channel;
}

/* A counting sort, by count. */
static void sort_terms(lv_channels *self)
{
    size_t *first = self->first_term;
    memset(first, 0, (self->n + 3) * sizeof *first);
    for (size_t k = 0; k < self->term_count; k++) {
        first[self->unsorted_terms[k].count + 2]++;
    }
    for (size_t i = 2; i < self->n + 3; i++) {
        first[i] += first[i - 1];
    }
    for (size_t k = 0; k < self->term_count; k++) {
        self->terms[first[self->unsorted_terms[k].count + 1]++] = self->unsorted_terms[k];
    }
}

bool lv_channels_bind(lv_channels *self, lv_error *err)
{
    const lv_reactions *reactions = self->reactions;
    lv_evaluator_bind(&self->coefficients, self->system->values);
    lv_evaluator_bind(&self->weights, self->system->values);
    lv_enclosure_bind(&self->ranges, self->system->values);
    self->count = 0;
    self->term_count = 0;
    self->value_count = self->n + 1;
    for (size_t j = 0; j < reactions->law_count; j++) {
        add_channel(self, &reactions->laws[j], 1);
        if (!reactions->laws[j].stated) {
            add_channel(self, &reactions->laws[j], -1);
        }
    }
    if (!LV_RESERVE(self->pool, self->terms, self->term_count + 1)) {
        return lv_out_of_memory(err);
    }
    sort_terms(self);
    lv_channels_refresh(self);
    return true;
}

void lv_channels_refresh(lv_channels *self)
{
    double *values = self->values;
    for (size_t k = self->n + 1; k < self->value_count; k++) {
        values[k] = 0;
    }
    for (size_t k = 0; k < self->term_count; k++) {
        const lv_sum_term term = self->terms[k];
        values[term.sum] += term.slope * values[term.count];
    }
}

const double *lv_channels_densities(lv_channels *self)
{
    for (size_t i = 0; i < self->n; i++) {
        self->densities[i] = self->values[i] / self->size;
    }
    return self->densities;
}

/* Where there is nobody to act the rate is zero, even if the weight is 0/0. */
static bool is_idle(const lv_channels *self, const lv_channel *channel)
{
    return lv_channel_combinations(channel, self->values) == 0;
}

void lv_channels_weigh(lv_channels *self, double t)
{
    const double *x = self->reactions->weights_use_states ? lv_channels_densities(self) : NULL;
    lv_evaluator_run(&self->weights, t, x, NULL);
    for (lv_channel *c = self->items; c < self->items + self->count; c++) {
        if (c->law->weight != LV_NONE) {
            const double weight = lv_evaluator_output(&self->weights, c->law->weight);
            c->scale = is_idle(self, c) ? 0 : c->base * weight;
        }
    }
}

void lv_channels_enclose(lv_channels *self, double from, double to)
{
    for (size_t i = 0; i < self->n; i++) {
        self->box[i] = lv_interval_at(self->values[i] / self->size);
    }
    lv_enclosure_run(&self->ranges, (lv_interval){from, to}, self->box);
}

lv_interval lv_channels_range(const lv_channels *self, const lv_channel *channel)
{
    if (channel->law->weight == LV_NONE) {
        return lv_interval_at(channel->base);
    }
    if (is_idle(self, channel)) {
        return lv_interval_at(0);
    }
    const lv_interval w = lv_enclosure_output(&self->ranges, channel->law->weight);
    const double base = channel->base;
    return base > 0 ? (lv_interval){base * w.low, base * w.high}
                    : (lv_interval){base * w.high, base * w.low};
}

/* The propensity if none of the terms of its sum cancelled. */
static double gross_propensity(const lv_channels *self, const lv_channel *channel)
{
    double sum = 0;
    for (size_t k = 0; k < self->term_count; k++) {
        const lv_sum_term term = self->terms[k];
        sum += term.sum == channel->b ? fabs(term.slope * self->values[term.count]) : 0;
    }
    return fabs(channel->scale * self->values[channel->a] * sum);
}

static bool fail_propensity(lv_channels *self, const lv_channel *channel, double t, lv_error *err)
{
    const lv_model *model = self->reactions->model;
    const double rate = lv_channel_propensity(channel, self->values) / self->size;
    lv_error_set(err, LV_FAILED, "at t = %s, with ", lv_number_text(t, 7).text);
    const double *x = lv_channels_densities(self);
    const size_t shown = self->n < STATES_IN_A_MESSAGE ? self->n : STATES_IN_A_MESSAGE;
    for (size_t i = 0; i < shown; i++) {
        lv_error_append(err, "%s%s = %s", lv_list_separator(i, shown), model->species[i],
                        lv_number_text(x[i], 7).text);
    }
    if (channel->law->stated) {
        lv_error_append(err, ", the rate of reaction %zu", channel->law->source + 1);
    } else {
        lv_error_append(err, ", the birth or death rate of %s",
                        model->species[channel->law->source]);
    }
    lv_error_append(err, " is %s; %s", lv_number_text(rate, 7).text,
                    isfinite(rate)
                        ? "a rate cannot be negative, so state births and deaths as separate "
                          "reactions, or write max(0, ...)"
                        : "look for a division by zero, or a root or logarithm of a negative "
                          "number");
    return false;
}

bool lv_channels_check(lv_channels *self, double t, lv_error *err)
{
    const lv_channel *end = self->items + self->count;
    double total = 0;
    for (const lv_channel *c = self->items; c < end; c++) {
        total += fabs(lv_channel_propensity(c, self->values));
        if (!isfinite(total)) {
            return fail_propensity(self, c, t, err);
        }
    }
    for (const lv_channel *c = self->items; c < end; c++) {
        const double rate = lv_channel_propensity(c, self->values);
        if (rate < 0 && c->law->stated &&
            -rate > CANCELLATION_ERROR * (total + gross_propensity(self, c))) {
            return fail_propensity(self, c, t, err);
        }
    }
    return true;
}

double lv_channels_room(const lv_channels *self, const lv_channel *channel, double direction)
{
    const bool *is_signed = self->reactions->model->is_signed;
    double room = INFINITY;
    for (size_t k = 0; k < channel->change_count; k++) {
        const lv_change change = channel->changes[k];
        const double loss = -direction * change.amount;
        if (loss > 0 && !is_signed[change.state]) {
            room = fmin(room, floor(self->values[change.state] / loss));
        }
    }
    return direction < 0 && channel->law->stated ? 0 : room;
}
