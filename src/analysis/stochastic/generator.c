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

static double sum_over_reactions(generator *self)
{
    lv_chain *chain = &self->chain;
    lv_channels *channels = &chain->channels;
    const double g = evaluate(self);
    double sum = isfinite(g) ? lv_evaluator_output(&self->g, 1) : NAN;
    for (size_t j = 0; j < channels->count; j++) {
        chain->propensities[j] = lv_channel_propensity(&channels->items[j], channels->values);
    }
    lv_chain_remember(chain);
    for (size_t j = 0; j < channels->count; j++) {
        const double rate = chain->propensities[j];
        if (rate != 0) {
            lv_chain_fire(chain, &channels->items[j], copysign(1, rate));
            lv_chain_cull(chain);
            sum += fabs(rate) * (evaluate(self) - g);
            memcpy(channels->values, chain->before, channels->n * sizeof *chain->before);
        }
    }
    return sum;
}

/* Starts the chain, which must have needed no chance to do so. */
static bool start(lv_chain *chain, lv_error *err)
{
    const lv_random unused = lv_random_start(chain->process->settings.seed, 0);
    return lv_chain_start(chain, 0, err) && lv_chain_weigh(chain, err) &&
           (memcmp(&chain->random, &unused, sizeof unused) == 0 ||
            lv_reject(err, "an event at the start leaves the initial state to chance; give the "
                           "state after it as \"initial\""));
}

bool lv_generator_apply(const lv_process *process, const char *text, bool in_counts, double *rate,
                        lv_error *err)
{
    generator self = {.in_counts = in_counts};
    bool ok = compile(&self, process->system->model, text, err) &&
              lv_chain_init(&self.chain, process, err) && start(&self.chain, err);
    if (ok) {
        *rate = sum_over_reactions(&self);
        ok = isfinite(*rate) || lv_reject(err, "it is not a finite number in the initial state, "
                                               "or in a state one reaction away");
    }
    lv_chain_free(&self.chain);
    lv_graph_free(&self.graph);
    return ok;
}
