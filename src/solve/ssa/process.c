/* Setting a process up, with every check that needs no run. */
#include "solve/ssa/chain.h"

#include "numerics/decimals.h"

#include <math.h>

/* Counts are doubles, which hold every whole number up to 9e15. */
static const double LARGEST_COUNT = 1e15;

/* Each of these is some tens of seconds of work. */
static const double DEFAULT_STEPS[] = {[LV_CHAIN_EXACT] = 1e9, [LV_CHAIN_TAU_LEAP] = 1e8};

/* The exact method spends a step on every birth, so it cannot follow a population much further than
 * this, or than ten times the largest at the start. */
static const double EXACT_COUNT = 2e7;

/* The caller puts the value's place before the message. */
static bool check_count(double density, double size, lv_error *err)
{
    const double count = density * size;
    if (fabs(count) > LARGEST_COUNT) {
        return lv_reject(err, "%s individuals are more than the limit of %s; use a smaller --size",
                         lv_number_text(count, 7).text, lv_number_text(LARGEST_COUNT, 0).text);
    }
    return lv_snap_to_whole(count) == rint(count) ||
           lv_reject(err,
                     "%s with --size %s is %s individuals, which is not a whole number; change "
                     "it, or give a --size (individuals for each unit of density) that makes it "
                     "one",
                     lv_number_text(density, 0).text, lv_number_text(size, 0).text,
                     lv_number_text(count, 15).text);
}

static bool count_individuals(lv_process *self, lv_error *err)
{
    const lv_system *system = self->system;
    const lv_model *model = system->model;
    const double size = self->settings.size;
    double largest = 0;
    for (size_t i = 0; i < system->n; i++) {
        if (!check_count(system->initial[i], size, err)) {
            return lv_fail_at(err, "%s: initial.%s", model->source, model->species[i]);
        }
        self->initial[i] = rint(system->initial[i] * size);
        largest = fmax(largest, fabs(self->initial[i]));
        const double least = lv_snap_to_whole(system->thresholds[i] * size);
        self->viable[i] = model->is_signed[i] ? -INFINITY : fmax(1, least);
    }
    double *most = &self->settings.max_count;
    if (*most == 0) {
        *most =
            self->settings.method == LV_CHAIN_EXACT ? fmax(EXACT_COUNT, 10 * largest) : INFINITY;
    }
    *most = fmin(*most, LARGEST_COUNT);
    return true;
}

/* Rejects an event that sets a population to a plain number that is not whole individuals. */
static bool check_events(lv_chain *chain, lv_error *err)
{
    const lv_model *model = chain->system.model;
    for (size_t e = 0; e < model->event_count; e++) {
        const lv_event *event = &model->events[e];
        for (size_t k = 0; k < event->count; k++) {
            const lv_assignment *a = &event->assignments[k];
            const lv_node *value = &model->graph.nodes[a->value];
            if (a->to_state && !a->is_factor && value->op == LV_OP_CONSTANT &&
                !check_count(value->value, chain->channels.size, err)) {
                return lv_fail_at(err, "events[%zu].set.%s", e + 1, model->species[a->index]);
            }
        }
    }
    return true;
}

/* What is wrong before any time has passed is the fault of the input. */
static bool check_start(const lv_process *self, lv_error *err)
{
    lv_chain chain;
    bool ok = lv_chain_init(&chain, self, err);
    if (ok && !(check_events(&chain, err) && lv_chain_start(&chain, 0, err) &&
                lv_chain_weigh(&chain, err))) {
        err->status = lv_error_is_memory(err) ? LV_FAILED : LV_BAD_INPUT;
        ok = lv_fail_at(err, "%s", self->system->model->source);
    }
    lv_chain_free(&chain);
    return ok;
}

static bool jumps_with_state(const lv_tape *tape)
{
    bool found = false;
    for (const lv_node *step = tape->steps + tape->loaded; step < tape->steps + tape->count;
         step++) {
        found = found || (lv_op_is_jump(step->op) && (step->uses & LV_USES_STATE) != 0);
    }
    return found;
}

bool lv_process_init(lv_process *self, const lv_system *system, const lv_chain_settings *settings,
                     lv_error *err)
{
    *self = (lv_process){.system = system, .settings = *settings};
    const double max_steps = system->solver.max_steps;
    self->max_steps = isnan(max_steps) ? DEFAULT_STEPS[settings->method] : max_steps;
    lv_ziggurat_init(&self->ziggurat);
    self->initial = LV_NEW(&self->pool, double, system->n);
    self->viable = LV_NEW(&self->pool, double, system->n);
    if (!lv_pool_check(&self->pool, err) ||
        !lv_reactions_init(&self->reactions, system->model, err)) {
        return false;
    }
    self->watches_counts =
        system->model->trigger_count > 0 && jumps_with_state(&system->model->condition_tape);
    self->rates_jump = jumps_with_state(&self->reactions.weights);
    return lv_system_require_initial(system, err) && count_individuals(self, err) &&
           check_start(self, err);
}

void lv_process_free(lv_process *self)
{
    lv_reactions_free(&self->reactions);
    lv_pool_free(&self->pool);
    *self = (lv_process){0};
}
