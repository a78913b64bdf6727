#include "analysis/stochastic/generator.h"

#include <string.h>

typedef struct {
    lv_graph graph;
    lv_tape tape; /* g, and its derivative by time */
    lv_evaluator g;
    lv_chain chain;
    bool in_counts;
} generator;

static bool compile(generator *self, const lv_model *model, const char *text, lv_error *err)
{
    lv_pool *pool = &self->graph.pool;
    lv_expr roots[2];
    lv_partials by_time;
    if (!lv_graph_copy(&self->graph, &model->graph, err) ||
        !lv_model_parse(model, &self->graph, text, &roots[0], err) ||
        !lv_partials_build(&by_time, pool, &self->graph, roots, 1, LV_USES_TIME, err)) {
        return false;
    }
    roots[1] = by_time.count > 0 ? by_time.entries[0].value : LV_ZERO;
    if (!lv_tape_compile(&self->tape, pool, &self->graph, roots, LV_COUNT(roots), err)) {
        return false;
    }
    self->g = lv_evaluator_make(pool, &self->tape);
    return lv_pool_check(pool, err);
}

static double evaluate(generator *self)
{
    lv_chain *chain = &self->chain;
    const double *x =
        self->in_counts ? lv_chain_counts(chain) : lv_channels_densities(&chain->channels);
    lv_system_evaluate(&chain->system, &self->g, chain->t, x, NULL);
    return lv_evaluator_output(&self->g, 0);
}

static bool has_drawn(const lv_chain *chain)
{
    const lv_random unused = lv_random_start(chain->process->settings.seed, 0);
    return memcmp(&chain->random, &unused, sizeof unused) != 0;
}

/* Starts the chain, which must have needed no chance to do so. */
static bool start(lv_chain *chain, lv_error *err)
{
    return lv_chain_start(chain, 0, err) && lv_chain_weigh(chain, err) &&
           (!lv_chain_has_stopped(chain) ||
            lv_reject(err, "an event stops the run at its start")) &&
           (!has_drawn(chain) ||
            lv_reject(err, "an event at the start leaves the initial state to chance; give the "
                           "state after it as \"initial\""));
}

/* The value of g after one reaction and the events that it triggers. The chain is put back. */
static bool evaluate_after(generator *self, size_t channel, double *value, lv_error *err)
{
    lv_chain *chain = &self->chain;
    lv_channels *channels = &chain->channels;
    const bool is_watched = chain->process->watches_counts;
    lv_chain_remember(chain);
    lv_chain_fire(chain, &channels->items[channel], copysign(1, chain->propensities[channel]));
    lv_chain_cull(chain);
    if (is_watched && !lv_chain_settle(chain, err)) {
        return false;
    }
    *value = evaluate(self);
    memcpy(channels->values, chain->before, channels->n * sizeof *chain->before);
    return (!has_drawn(chain) ||
            lv_reject(err, "one reaction triggers event %zu, which leaves the state to chance",
                      chain->queue.last + 1)) &&
           (!is_watched || start(chain, err));
}

static bool sum_over_reactions(generator *self, double *sum, lv_error *err)
{
    lv_chain *chain = &self->chain;
    const lv_channels *channels = &chain->channels;
    const double g = evaluate(self);
    *sum = isfinite(g) ? lv_evaluator_output(&self->g, 1) : NAN;
    for (size_t j = 0; j < channels->count; j++) {
        chain->propensities[j] = lv_channel_propensity(&channels->items[j], channels->values);
    }
    for (size_t j = 0; j < channels->count; j++) {
        double after = g;
        if (chain->propensities[j] != 0 && !evaluate_after(self, j, &after, err)) {
            return false;
        }
        *sum += fabs(chain->propensities[j]) * (after - g);
    }
    return true;
}

bool lv_generator_apply(const lv_process *process, const char *text, bool in_counts, double *rate,
                        lv_error *err)
{
    generator self = {.in_counts = in_counts};
    const bool ok =
        compile(&self, process->system->model, text, err) &&
        lv_chain_init(&self.chain, process, err) && start(&self.chain, err) &&
        sum_over_reactions(&self, rate, err) &&
        (isfinite(*rate) || lv_reject(err, "it is not a finite number in the initial state, "
                                           "or in a state one reaction away"));
    lv_chain_free(&self.chain);
    lv_graph_free(&self.graph);
    return ok;
}
