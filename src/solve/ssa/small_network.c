/* Gillespie's direct method for one or two species, or any model as small. Each step waits on the
 * last, so latency is what counts: here every size is fixed, the state stays in registers, and a
 * reaction is one row of a table. */
#include "solve/ssa/state.h"

#define UNROLLED _Pragma("GCC unroll 4")

static inline lv_small_values gather(const lv_small_network *network, const double *values)
{
    lv_small_values gathered;
    UNROLLED
    for (size_t j = 0; j < LV_SMALL_SIZE; j++) {
        gathered.a[j] = values[network->a[j]];
        gathered.b[j] = values[network->b[j]];
        gathered.counts[j] = values[j];
    }
    return gathered;
}

void lv_small_network_prepare(lv_chain *self)
{
    const lv_channels *channels = &self->channels;
    lv_small_network *network = &self->small_network;
    *network = (lv_small_network){.is_possible = channels->count <= LV_SMALL_SIZE &&
                                                 channels->n <= LV_SMALL_SIZE &&
                                                 !lv_channels_are_weighted(channels)};
    for (size_t j = 0; network->is_possible && j < channels->count; j++) {
        network->scales[j] = channels->items[j].scale;
        network->a[j] = channels->items[j].a;
        network->b[j] = channels->items[j].b;
    }
    for (size_t j = 0; network->is_possible && j < channels->count; j++) {
        const lv_channel *channel = &channels->items[j];
        struct lv_effect *effect = &network->effects[j];
        double changes[2 * LV_SMALL_SIZE + 1] = {0};
        lv_channels_apply(channels, channel, changes);
        effect->change = gather(network, changes);
        UNROLLED
        for (size_t i = 0; i < LV_SMALL_SIZE; i++) {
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
    const lv_small_network *network = &self->small_network;
    double *values = self->channels.values;
    lv_small_values now = gather(network, values);
    double t = self->t;
    double next = self->exact.next;
    uint64_t steps = self->steps;
    for (; steps < last_step; steps++) {
        double propensities[LV_SMALL_SIZE];
        UNROLLED
        for (size_t j = 0; j < LV_SMALL_SIZE; j++) {
            propensities[j] = network->scales[j] * now.a[j] * now.b[j];
        }
        const double first_two = propensities[0] + propensities[1];
        const double first_three = first_two + propensities[2];
        const double total = first_three + propensities[3];
        if (!(propensities[0] >= 0 && propensities[1] >= 0 && propensities[2] >= 0 &&
              propensities[3] >= 0 && total < INFINITY)) {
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
        const int chosen =
            (propensities[0] <= target) + (first_two <= target) + (first_three <= target);
        const struct lv_effect *effect = &network->effects[chosen];
        bool is_noncritical = true;
        UNROLLED
        for (size_t j = 0; j < LV_SMALL_SIZE; j++) {
            is_noncritical = is_noncritical && now.counts[j] >= effect->least[j];
        }
        if (!is_noncritical) {
            break;
        }
        self->random = random;
        UNROLLED
        for (size_t j = 0; j < LV_SMALL_SIZE; j++) {
            now.a[j] += effect->change.a[j];
            now.b[j] += effect->change.b[j];
            now.counts[j] += effect->change.counts[j];
        }
        t = next;
        next = NAN;
    }
    UNROLLED
    for (size_t j = 0; j < LV_SMALL_SIZE; j++) {
        values[network->b[j]] = now.b[j];
        values[j] = now.counts[j];
    }
    self->t = t;
    self->exact.next = next;
    self->steps = steps;
}
