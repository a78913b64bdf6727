#include "analysis/attractors/bundle.h"

#include "analysis/attractors/orbit.h"

#include <string.h>

/* In evaluations of the equations: what a step costs in one lane, and what a leg costs to start. */
static const double STEP_WORK = 1, LEG_WORK = 10;

lv_leg lv_leg_make(lv_pool *pool, const lv_asymptotic_system *asymptotic)
{
    const size_t n = asymptotic->n;
    double *room = LV_NEW(pool, double, 5 * n);
    return room == NULL ? (lv_leg){0} : (lv_leg){asymptotic->forcing.start, room,
                                                 .from = room + n,          .min = room + 2 * n,
                                                 .max = room + 3 * n,       .mean = room + 4 * n};
}

void lv_bundle_free(lv_bundle *self)
{
    lv_batch_close(self->batch);
    lv_recurrence_free(&self->recurrence);
    lv_system_free(&self->system);
    *self = (lv_bundle){0};
}

bool lv_bundle_suits(const lv_asymptotic_system *asymptotic)
{
    return asymptotic->model->trigger_count == 0 && lv_batch_suits(&asymptotic->system);
}

double lv_bundle_span(const lv_asymptotic_system *asymptotic, double least)
{
    const double period = asymptotic->forcing.period;
    return asymptotic->forcing.kind == LV_FORCING_PERIODIC ? period * fmax(1, ceil(least / period))
                                                           : least;
}

/* Most verdicts in a sweep need no orbit, so the lanes are made when first used. */
static bool prepare(lv_bundle *self)
{
    lv_asymptotic_system *asymptotic = self->asymptotic;
    if (self->batch != NULL || asymptotic->pool.failed) {
        return self->batch != NULL;
    }
    lv_error unused; /* only memory can fail */
    if (lv_system_copy(&self->system, &asymptotic->system, &unused) &&
        lv_recurrence_compile(&self->recurrence, self->system.model, false, &unused)) {
        const lv_summary_plan plan = {.extremes = true, .means = true};
        memset(self->system.thresholds, 0, asymptotic->n * sizeof *self->system.thresholds);
        self->system.solver.rtol = LV_RTOL_AVERAGE; /* which settles the order */
        self->system.work->is_rederived = false;    /* the times are no longer the file's */
        self->batch = lv_batch_open(&self->recurrence, &self->system, &plan, lv_cpu_isa(), &unused);
    }
    asymptotic->pool.failed = self->batch == NULL;
    return self->batch != NULL;
}

static void begin(lv_bundle *self, lv_leg *leg, size_t tag)
{
    memcpy(leg->from, leg->y, self->asymptotic->n * sizeof *leg->y);
    self->system.time = (lv_time){.start = leg->t, .end = leg->t + leg->span};
    lv_batch_resume(self->batch, &self->system, leg->y, tag);
}

/* The clock is put back after each leg, unless the forcing never repeats. */
static void end(lv_bundle *self, lv_leg *leg, const lv_summary *summary)
{
    const lv_asymptotic_system *asymptotic = self->asymptotic;
    const size_t bytes = asymptotic->n * sizeof *leg->y;
    leg->steps = lv_batch_coordinates(self->batch, leg->y);
    leg->is_declined = summary == NULL;
    if (summary != NULL) {
        memcpy(leg->min, summary->of[LV_STATISTIC_MIN], bytes);
        memcpy(leg->max, summary->of[LV_STATISTIC_MAX], bytes);
        memcpy(leg->mean, summary->of[LV_STATISTIC_MEAN], bytes);
        leg->t += asymptotic->forcing.kind == LV_FORCING_QUASI_PERIODIC ? leg->span : 0;
    }
}

/* Idle lanes cost as much as busy ones. They are counted as if there were the most that any
 * processor has, so that the answer does not depend on which it is. */
void lv_bundle_advance(lv_bundle *self, lv_leg *const *legs, size_t count, double rtol,
                       double most_steps)
{
    for (size_t k = 0; k < count; k++) {
        legs[k]->is_declined = true;
    }
    if (!prepare(self)) {
        return;
    }
    self->system.solver.rtol = rtol;
    self->system.solver.max_steps = most_steps;
    const double rounds = ceil((double)count / LV_LANES_MAX);
    double steps = 0, longest = 0;
    for (size_t next = 0, done = 0; done < count; done++) {
        for (; next < count && lv_batch_has_room(self->batch); next++) {
            begin(self, legs[next], next);
        }
        size_t k = 0;
        const lv_summary *summary = NULL;
        (void)lv_batch_next(self->batch, &k, &summary);
        end(self, legs[k], summary);
        steps += legs[k]->steps;
        longest = fmax(longest, legs[k]->steps);
    }
    self->asymptotic->work_left -=
        STEP_WORK * LV_LANES_MAX * fmax(longest, rounds * steps / (double)count) +
        LEG_WORK * (double)count;
}
