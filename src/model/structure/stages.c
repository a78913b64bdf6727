/* The equations and events are tried at many moments, since breeding or a supply may have a short
 * season, and on both crowded and sparse ground, since crowding may stop it. */
#include "model/structure/stages.h"

#include <string.h>

enum {
    MAX_WITH_HOSTS = 32 /* states; the search for hosts tries every pair */
};

static const double densities[] = {1, 1e-4}; /* of each state's scale */

typedef struct {
    lv_system *system;
    const lv_scales *scales;
    const lv_forcing_period *forcing;
    size_t n, trials;
    size_t *species_of;
    bool *is_stage;     /* neither solitary nor signed, nor yet known to be supplied */
    bool *feeds;        /* entry i, j: j feeds i */
    bool *lost, *fewer; /* sets of stages that are tried at zero */
    double *x, *work;
} grouping;

/* Whether an event that never ends gives a state a value that is no multiple of its old one. */
static bool resets(const lv_event *event, size_t assignment)
{
    return !event->ends && event->assignments[assignment].to_state &&
           !event->assignments[assignment].is_factor;
}

bool lv_stages_is_solitary(const lv_model *model, size_t state)
{
    for (size_t e = 0; e < model->event_count; e++) {
        for (size_t a = 0; a < model->events[e].count; a++) {
            if (resets(&model->events[e], a) && model->events[e].assignments[a].index == state) {
                return false;
            }
        }
    }
    return model->per_capita[state];
}

/* Makes every state present, and returns the time of the trial. */
static double start_trial(grouping *self, size_t trial)
{
    for (size_t i = 0; i < self->n; i++) {
        self->x[i] = densities[trial % LV_COUNT(densities)] * self->scales->state[i];
    }
    return lv_forcing_period_moment(self->forcing, trial / LV_COUNT(densities));
}

static bool feed_each_other(const grouping *self, size_t i, size_t j)
{
    return i == j || (self->feeds[i * self->n + j] && self->feeds[j * self->n + i]);
}

/* Leaves in `work` a positive number for each state at zero that its rate or an event raises. */
static void find_gains(grouping *self, double t)
{
    const lv_model *model = self->system->model;
    lv_system_rates(self->system, t, self->x, self->work);
    for (size_t e = 0; e < model->event_count; e++) {
        const double *values = lv_system_event_values(self->system, e, t, self->x);
        for (size_t a = 0; a < model->events[e].count; a++) {
            if (resets(&model->events[e], a) && values[a] > 0) {
                self->work[model->events[e].assignments[a].index] = values[a];
            }
        }
    }
}

/* Leaves in a set only the states that can stay at zero together while all others are present. One
 * that grows is taken out, and may then raise others. False if none is left. */
static bool keep_lost(grouping *self, bool *set)
{
    for (size_t trial = 0; trial < self->trials && memchr(set, true, self->n) != NULL;) {
        const double t = start_trial(self, trial++);
        for (size_t i = 0; i < self->n; i++) {
            self->x[i] = set[i] ? 0 : self->x[i];
        }
        find_gains(self, t);
        for (size_t i = 0; i < self->n; i++) {
            if (set[i] && self->work[i] > 0) {
                set[i] = false;
                trial = 0;
            }
        }
    }
    return memchr(set, true, self->n) != NULL;
}

static void drop(grouping *self, size_t stage)
{
    self->is_stage[stage] = false;
    self->species_of[stage] = LV_NONE;
}

/* Among all the stages, or those that feed and are fed by `member`: one that grows while they are
 * all at zero is supplied. */
static void drop_supplied(grouping *self, size_t member)
{
    for (size_t i = 0; i < self->n; i++) {
        self->lost[i] = self->fewer[i] =
            self->is_stage[i] && (member == LV_NONE || feed_each_other(self, member, i));
    }
    keep_lost(self, self->fewer);
    for (size_t i = 0; i < self->n; i++) {
        if (self->lost[i] && !self->fewer[i]) {
            drop(self, i);
        }
    }
}

/* Whether any of the lost states can stay lost beside this one. Those are left in `fewer`. */
static bool can_spare(grouping *self, size_t state)
{
    memcpy(self->fewer, self->lost, self->n * sizeof *self->fewer);
    self->fewer[state] = false;
    return keep_lost(self, self->fewer);
}

/* Whether a stage can only be lost with others that can be lost without it. So it is with
 * susceptible hosts if the infected breed too, though each feeds the other. */
static bool is_host(grouping *self, size_t stage)
{
    memcpy(self->lost, self->is_stage, self->n * sizeof *self->lost);
    if (!can_spare(self, stage)) {
        return false;
    }
    for (size_t j = 0; j < self->n; j++) {
        if (j != stage && self->lost[j] && can_spare(self, j) && self->fewer[stage]) {
            memcpy(self->lost, self->fewer, self->n * sizeof *self->lost);
        }
    }
    return can_spare(self, stage);
}

/* The stages without which an assignment would give less. */
static void note_event_feeders(grouping *self, size_t event, size_t assignment, double t,
                               bool *feeders)
{
    const double value = lv_system_event_values(self->system, event, t, self->x)[assignment];
    for (size_t j = 0; j < self->n; j++) {
        const double kept = self->x[j];
        self->x[j] = 0;
        feeders[j] |= self->is_stage[j] &&
                      lv_system_event_values(self->system, event, t, self->x)[assignment] < value;
        self->x[j] = kept;
    }
}

/* With a stage at zero its losses vanish, so what raises its rate is what feeds it. */
static void note_feeders(grouping *self, size_t stage, size_t trial)
{
    const lv_model *model = self->system->model;
    const double t = start_trial(self, trial);
    bool *feeders = self->feeds + stage * self->n;
    self->x[stage] = 0;
    lv_system_jacobian(self->system, t, self->x, self->work, NULL);
    for (size_t j = 0; j < self->n; j++) {
        feeders[j] |= self->is_stage[j] && self->work[stage * self->n + j] > 0;
    }
    for (size_t e = 0; e < model->event_count; e++) {
        for (size_t a = 0; a < model->events[e].count; a++) {
            if (resets(&model->events[e], a) && model->events[e].assignments[a].index == stage) {
                note_event_feeders(self, e, a, t, feeders);
            }
        }
    }
}

/* Directly, and then through other stages (Warshall's algorithm). */
static void find_feeders(grouping *self)
{
    const size_t n = self->n;
    for (size_t i = 0; i < n; i++) {
        for (size_t trial = 0; trial < self->trials && self->is_stage[i]; trial++) {
            note_feeders(self, i, trial);
        }
    }
    for (size_t k = 0; k < n; k++) {
        for (size_t i = 0; i < n; i++) {
            for (size_t j = 0; j < n && self->feeds[i * n + k]; j++) {
                self->feeds[i * n + j] |= self->feeds[k * n + j];
            }
        }
    }
}

static size_t first_stage_with(const grouping *self, size_t stage)
{
    size_t first = 0;
    while (!self->is_stage[first] || !feed_each_other(self, first, stage)) {
        first++;
    }
    return first;
}

/* Prey feed the young of a predator, but only beside its adults: with those at zero too, nothing
 * grows, and the predator is a species. Recovered hosts grow from the infected alone, and are not.
 */
static void group(grouping *self)
{
    drop_supplied(self, LV_NONE);
    for (size_t i = 0; i < self->n && self->n <= MAX_WITH_HOSTS; i++) {
        if (self->is_stage[i] && is_host(self, i)) {
            drop(self, i);
        }
    }
    find_feeders(self);
    for (size_t i = 0; i < self->n; i++) {
        if (self->is_stage[i] && first_stage_with(self, i) == i) {
            drop_supplied(self, i);
        }
        if (self->is_stage[i]) {
            self->species_of[i] = first_stage_with(self, i);
        }
    }
}

bool lv_stages_group(lv_system *system, const lv_scales *scales, const lv_forcing_period *forcing,
                     size_t *species_of, lv_error *err)
{
    const lv_model *model = system->model;
    const size_t n = model->n;
    const size_t moments = forcing->kind == LV_FORCING_NONE ? 1 : lv_forcing_period_moments(n);
    lv_pool pool = {0};
    grouping all = {.system = system,
                    .scales = scales,
                    .forcing = forcing,
                    .n = n,
                    .trials = moments * LV_COUNT(densities),
                    .species_of = species_of,
                    .is_stage = LV_NEW(&pool, bool, n)};
    bool has_stages = false;
    for (size_t i = 0; i < n && !pool.failed; i++) {
        species_of[i] = model->is_signed[i] ? LV_NONE : i;
        all.is_stage[i] = !model->is_signed[i] && !lv_stages_is_solitary(model, i);
        has_stages = has_stages || all.is_stage[i];
    }
    if (has_stages) {
        all.feeds = LV_NEW(&pool, bool, (n * n));
        all.lost = LV_NEW(&pool, bool, n);
        all.fewer = LV_NEW(&pool, bool, n);
        all.x = LV_NEW(&pool, double, n);
        all.work = LV_NEW(&pool, double, (n * n));
    }
    const bool ok = lv_pool_check(&pool, err);
    if (ok && has_stages) {
        group(&all);
    }
    lv_pool_free(&pool);
    return ok;
}
