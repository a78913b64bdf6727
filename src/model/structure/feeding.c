#include "model/structure/feeding.h"

#include "numerics/random.h"

#include <gsl/gsl_math.h>
#include <string.h>

/* Of the present states, as multiples of their scales: usual, sparse and crowded. */
static const double DENSITIES[] = {1, 1e-4, 1e3};
/* On either side of its scale, over which each state is scattered to meet the pieces of equations.
 */
static const double DECADES = 3;

lv_feeding lv_feeding_make(lv_pool *pool, lv_system *system, const lv_scales *scales,
                           const lv_forcing_period *forcing)
{
    return (lv_feeding){system, scales, forcing, LV_NEW(pool, double, system->n),
                        LV_NEW(pool, double, system->n)};
}

/* The state to which an event that never ends gives a value that is no multiple of its old one, or
 * LV_NONE. */
static size_t reset_state(const lv_event *event, size_t assignment)
{
    const lv_assignment *a = &event->assignments[assignment];
    return !event->ends && a->to_state && !a->is_factor ? a->index : LV_NONE;
}

bool lv_feeding_is_solitary(const lv_model *model, size_t state)
{
    for (size_t e = 0; e < model->event_count; e++) {
        for (size_t a = 0; a < model->events[e].count; a++) {
            if (reset_state(&model->events[e], a) == state) {
                return false;
            }
        }
    }
    return model->per_capita[state];
}

static size_t count_events(const lv_feeding *self)
{
    return self->forcing != NULL ? self->system->model->event_count : 0;
}

static size_t count_moments(const lv_feeding *self)
{
    return self->forcing != NULL ? lv_forcing_period_moments(self->forcing, self->system->n) : 1;
}

/* Piecewise equations get scattered trials after the even ones: about 500 for a small model, and
 * fewer as each costs more. */
static size_t count_trials(const lv_feeding *self)
{
    const size_t n = self->system->n;
    return LV_COUNT(DENSITIES) * count_moments(self) +
           (self->system->model->is_piecewise ? 100000 / (200 + n * n) : 0);
}

/* Sets x, with the states in `present` or else all, and returns the time of the trial. Their
 * densities differ a little, lest two terms cancel. */
static double start_trial(lv_feeding *self, size_t trial, const bool *present)
{
    size_t moment = trial / LV_COUNT(DENSITIES);
    const bool is_scattered = moment >= count_moments(self);
    lv_random random = is_scattered ? lv_random_start(5, trial) : (lv_random){0};
    for (size_t i = 0; i < self->system->n; i++) {
        const double density = is_scattered
                                   ? pow(10, DECADES * (2 * lv_random_uniform(&random) - 1))
                                   : DENSITIES[trial % LV_COUNT(DENSITIES)];
        const double x = density * self->scales->state[i] * (1 + 1 / (M_E + (double)i));
        self->x[i] = present == NULL || present[i] ? x : 0;
    }
    if (self->forcing == NULL) {
        return 0;
    }
    const size_t seasons = self->forcing->seasons.count;
    moment = !is_scattered ? moment
             : seasons > 0 ? 1 + trial % seasons
                           : trial % count_moments(self);
    return lv_forcing_period_moment(self->forcing, moment);
}

/* A trigger that waits for the populations may never fire, so it is no supply to be counted on. */
static bool is_certain(const lv_model *model, const lv_event *event)
{
    return !lv_event_is_triggered(event) ||
           !(model->graph.nodes[event->condition].uses & LV_USES_STATE);
}

/* Gives a positive gain to each state at zero that its rate or an event raises. */
static void find_gains(lv_feeding *self, double t)
{
    lv_system_rates(self->system, t, self->x, self->gains);
    for (size_t e = 0; e < count_events(self); e++) {
        const lv_event *event = &self->system->model->events[e];
        const double *values = lv_system_event_values(self->system, e, t, self->x);
        for (size_t a = 0; a < event->count && is_certain(self->system->model, event); a++) {
            if (reset_state(event, a) != LV_NONE && values[a] > 0) {
                self->gains[reset_state(event, a)] = values[a];
            }
        }
    }
}

bool lv_feeding_complete(lv_feeding *self, bool *present)
{
    const lv_model *model = self->system->model;
    size_t candidates = 0; /* absent states that something might feed */
    for (size_t i = 0; i < model->n; i++) {
        present[i] = present[i] || model->is_signed[i];
        candidates += !present[i] && (!model->per_capita[i] || count_events(self) > 0);
    }
    for (size_t trial = 0; candidates > 0 && trial < count_trials(self);) {
        find_gains(self, start_trial(self, trial++, present));
        for (size_t i = 0; i < model->n; i++) {
            if (!present[i] &&
                (self->forcing != NULL ? self->gains[i] : fabs(self->gains[i])) > 0) {
                present[i] = true;
                candidates--;
                trial = 0; /* it may feed others */
            }
        }
    }
    return memchr(present, false, model->n * sizeof *present) != NULL;
}

/* From the states without which an event's assignment would give less. */
static void add_event_edges(lv_feeding *self, size_t event, size_t assignment, double t,
                            const bool *excluded, lv_digraph *graph)
{
    const size_t i = reset_state(&self->system->model->events[event], assignment);
    const double value = lv_system_event_values(self->system, event, t, self->x)[assignment];
    for (size_t j = 0; j < graph->n; j++) {
        const double kept = self->x[j];
        self->x[j] = 0;
        if (!excluded[j] &&
            lv_system_event_values(self->system, event, t, self->x)[assignment] < value) {
            lv_digraph_add(graph, j, i);
        }
        self->x[j] = kept;
    }
}

/* With a state at zero its losses vanish, so what raises its rate is what feeds it. */
void lv_feeding_add_edges(lv_feeding *self, const bool *excluded, double *J, lv_digraph *graph)
{
    const size_t n = graph->n;
    for (size_t i = 0; i < n; i++) {
        for (size_t trial = 0; !excluded[i] && trial < count_trials(self); trial++) {
            const double t = start_trial(self, trial, NULL);
            self->x[i] = 0;
            lv_system_jacobian(self->system, t, self->x, J, NULL);
            for (size_t j = 0; j < n; j++) {
                if (!excluded[j] && J[i * n + j] > 0) {
                    lv_digraph_add(graph, j, i);
                }
            }
            for (size_t e = 0; e < count_events(self); e++) {
                const lv_event *event = &self->system->model->events[e];
                for (size_t a = 0; a < event->count; a++) {
                    if (reset_state(event, a) == i) {
                        add_event_edges(self, e, a, t, excluded, graph);
                    }
                }
            }
        }
    }
}
