/* Gillespie's direct method for one or two species, or any model as small. Each step waits on the
 * last, so what counts is the length of that chain: here every size is fixed, the state stays in
 * registers, and a reaction is one row of a table. */
#include "solve/ssa/chain.h"

#define UNROLLED _Pragma("GCC unroll 4")

static inline lv_few gather(const lv_small_network *small_network, const double *values)
{
    lv_few few;
    UNROLLED
    for (size_t j = 0; j < LV_FEW; j++) {
        few.a[j] = values[small_network->a[j]];
        few.b[j] = values[small_network->b[j]];
        few.counts[j] = values[j];
    }
    return few;
}

void lv_small_network_prepare(lv_chain *self)
{
    const lv_channels *channels = &self->channels;
    lv_small_network *small_network = &self->small_network;
    *small_network =
        (lv_small_network){.is_possible = channels->count <= LV_FEW && channels->n <= LV_FEW &&
                                          !lv_channels_are_weighted(channels)};
    for (size_t j = 0; small_network->is_possible && j < channels->count; j++) {
        small_network->scales[j] = channels->items[j].scale;
        small_network->a[j] = channels->items[j].a;
        small_network->b[j] = channels->items[j].b;
    }
    for (size_t j = 0; small_network->is_possible && j < channels->count; j++) {
        const lv_channel *channel = &channels->items[j];
        struct lv_effect *effect = &small_network->effects[j];
        double changes[2 * LV_FEW + 1] = {0};
        lv_channels_apply(channels, channel, changes);
        effect->change = gather(small_network, changes);
        UNROLLED
        for (size_t i = 0; i < LV_FEW; i++) {
            effect->least[i] = -INFINITY;
        }
        for (size_t k = 0; k < channel->change_count; k++) {
            const lv_change change = channel->changes[k];
            effect->least[change.state] = self->process->viable[change.state] - change.amount;
        }
    }
}

void lv_small_network_run(lv_chain *self, double until, uint64_t last_step)
{
    const lv_small_network *small_network = &self->small_network;
    double *values = self->channels.values;
    lv_few now = gather(small_network, values);
    double t = self->t;
    double next = self->exact.next;
    uint64_t steps = self->steps;
    for (; steps < last_step; steps++) {
        double rates[LV_FEW];
        UNROLLED
        for (size_t j = 0; j < LV_FEW; j++) {
            rates[j] = small_network->scales[j] * now.a[j] * now.b[j];
        }
        const double first_two = rates[0] + rates[1];
        const double first_three = first_two + rates[2];
        const double total = first_three + rates[3];
        if (!(rates[0] >= 0 && rates[1] >= 0 && rates[2] >= 0 && rates[3] >= 0 &&
              total < INFINITY)) {
            break;
        }
        self->exact.total = total;
        if (isnan(next)) {
            next = t + lv_random_exponential(&self->random, &self->process->ziggurat) / total;
        }
        if (next > until) {
            break;
        }
        lv_random random = self->random;
        const double target = lv_random_uniform(&random) * total;
        const int chosen = (rates[0] <= target) + (first_two <= target) + (first_three <= target);
        const struct lv_effect *effect = &small_network->effects[chosen];
        bool plain = true;
        UNROLLED
        for (size_t j = 0; j < LV_FEW; j++) {
            plain = plain && now.counts[j] >= effect->least[j];
        }
        if (!plain) {
            break;
        }
        self->random = random;
        UNROLLED
        for (size_t j = 0; j < LV_FEW; j++) {
            now.a[j] += effect->change.a[j];
            now.b[j] += effect->change.b[j];
            now.counts[j] += effect->change.counts[j];
        }
        t = next;
        next = NAN;
    }
    UNROLLED
    for (size_t j = 0; j < LV_FEW; j++) {
        values[small_network->b[j]] = now.b[j];
        values[j] = now.counts[j];
    }
    self->t = t;
    self->exact.next = next;
    self->steps = steps;
}
