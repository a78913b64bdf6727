#include "solve/ssa/state.h"

#include <string.h>

void lv_chain_remember(lv_chain *self)
{
    memcpy(self->before, self->channels.values, self->system.n * sizeof *self->before);
}

void lv_chain_cull_state(lv_chain *self, size_t state)
{
    double *count = &self->channels.values[state];
    if (*count < self->process->viable[state]) {
        *count = 0;
        if (self->before[state] > 0 && isnan(self->first_extinction)) {
            self->first_extinction = self->t;
        }
    }
}

void lv_chain_cull(lv_chain *self)
{
    for (size_t i = 0; i < self->system.n; i++) {
        const double before = self->before[i];
        const double count = self->channels.values[i];
        /* One that immigrants are building up from nothing may climb back through its threshold. */
        if (count < before && (count == 0 || before >= self->process->viable[i])) {
            lv_chain_cull_state(self, i);
        }
    }
}

void lv_chain_fire(lv_chain *self, const lv_channel *channel, double times)
{
    const double direction = times < 0 ? -1 : 1;
    const double done = fmin(fabs(times), lv_channels_room(&self->channels, channel, direction));
    for (size_t k = 0; k < channel->change_count; k++) {
        const lv_change change = channel->changes[k];
        self->channels.values[change.state] += direction * done * change.amount;
    }
}

bool lv_chain_weigh(lv_chain *self, lv_error *err)
{
    lv_channels_weigh(&self->channels, self->t);
    return lv_system_check_values(&self->system, self->t, err) &&
           lv_channels_check(&self->channels, self->t, err);
}
