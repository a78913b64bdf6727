/* Solving a block of a sweep's cases: in lanes where it can be done, and else one by one. */
#include "analysis/sweep/sweep.h"

#include "analysis/verdict/numerical.h"

#include <string.h>

bool lv_sweeper_init(lv_sweeper *self, const lv_sweep *sweep, lv_error *err)
{
    *self = (lv_sweeper){.sweep = sweep};
    self->rows = LV_NEW(&self->pool, lv_sweep_row, sweep->most_block);
    for (size_t r = 0; self->rows != NULL && r < sweep->most_block; r++) {
        self->rows[r].values = LV_NEW(&self->pool, double, sweep->cases->width);
        self->rows[r].summary =
            lv_summary_make(&self->pool, lv_summary_width(sweep->system->model));
        self->rows[r].survivors = LV_NEW(&self->pool, bool, sweep->system->n);
    }
    if (!lv_pool_check(&self->pool, err) || !lv_system_copy(&self->system, sweep->system, err) ||
        (sweep->integrates &&
         !lv_integrator_init(&self->integrator, &self->system,
                             &(lv_integrator_options){.with_outputs = true}, err))) {
        return false;
    }
    if (sweep->uses_lanes) {
        self->batch =
            lv_batch_open(&sweep->recurrence, sweep->system, &sweep->plan, lv_cpu_isa(), err);
    }
    return !sweep->uses_lanes || self->batch != NULL;
}

void lv_sweeper_free(lv_sweeper *self)
{
    lv_batch_close(self->batch);
    lv_integrator_free(&self->integrator);
    lv_system_free(&self->system);
    lv_pool_free(&self->failures);
    lv_pool_free(&self->pool);
    *self = (lv_sweeper){0};
}

static void fail_row(lv_sweeper *self, lv_sweep_row *row, lv_stop stop, const lv_error *cause)
{
    if (row->failure == NULL) {
        row->failure = lv_pool_string(&self->failures, cause->message, strlen(cause->message));
        row->stop =
            stop == LV_STOP_NONE && cause->status == LV_BAD_INPUT ? LV_STOP_BAD_VALUE : stop;
        row->stop_state = self->integrator.stop_state;
        row->stop_time = self->integrator.t;
        self->failure_count++;
    }
}

/* To NaN if there is no summary. */
static void set_summary(const lv_sweeper *self, lv_sweep_row *row, const lv_summary *summary)
{
    const size_t width = lv_summary_width(self->system.model);
    row->summary.stopped_at = summary != NULL ? summary->stopped_at : NAN;
    for (size_t s = 0; s < LV_STATISTIC_COUNT; s++) {
        for (size_t i = 0; i < width; i++) {
            row->summary.of[s][i] = summary != NULL ? summary->of[s][i] : NAN;
        }
    }
}

static bool load_case(lv_sweeper *self, const lv_sweep_row *row, lv_error *err)
{
    return lv_sweep_apply(self->sweep, row->values, &self->system, err) &&
           lv_system_check_values(&self->system, self->system.time.start, err);
}

static void run_alone(lv_sweeper *self, lv_sweep_row *row)
{
    lv_error cause;
    const bool is_loaded = load_case(self, row, &cause);
    if (!is_loaded || !lv_summary_find(&row->summary, &self->integrator, &self->system,
                                       &self->sweep->plan, &cause)) {
        fail_row(self, row, is_loaded ? self->integrator.stop : LV_STOP_NONE, &cause);
        set_summary(self, row, NULL);
    }
}

/* A case that cannot be set up, or that the lanes decline, is run alone, which says why. */
static void run_in_lanes(lv_sweeper *self, size_t count)
{
    for (size_t next = 0;;) {
        for (; next < count && lv_batch_has_room(self->batch); next++) {
            lv_error unused;
            if (lv_sweep_apply(self->sweep, self->rows[next].values, &self->system, &unused)) {
                lv_batch_add(self->batch, &self->system, next);
            } else {
                run_alone(self, &self->rows[next]);
            }
        }
        size_t r = 0;
        const lv_summary *summary = NULL;
        if (!lv_batch_next(self->batch, &r, &summary)) {
            return;
        }
        if (summary != NULL) {
            set_summary(self, &self->rows[r], summary);
        } else {
            run_alone(self, &self->rows[r]);
        }
    }
}

/* False unless the case goes to one of the attractors that the sweep knows already. */
static bool recognise(lv_sweeper *self, lv_sweep_row *row)
{
    const lv_verdict *known = &self->sweep->verdict;
    if (known->attractor_count == 0) {
        return false;
    }
    lv_verdict own = {.attractors = known->attractors,
                      .attractor_count = known->attractor_count,
                      .reached = LV_NONE};
    lv_error unused; /* the search that follows will meet it again */
    const bool found =
        lv_verdict_find_destination(&own, &self->system, &unused) && own.reached != LV_NONE;
    for (size_t i = 0; found && i < self->system.n; i++) {
        row->survivors[i] =
            known->attractors[own.reached].present[i] && !self->system.model->is_signed[i];
    }
    row->outcome = known->outcome;
    lv_verdict_free(&own);
    return found;
}

static void find_outcome(lv_sweeper *self, lv_sweep_row *row)
{
    lv_error cause;
    if (!load_case(self, row, &cause) ||
        !(recognise(self, row) ||
          lv_outcome_find(&self->system, &row->outcome, row->survivors, &cause))) {
        row->outcome = LV_OUTCOME_COUNT;
        fail_row(self, row, LV_STOP_NONE, &cause);
    }
}

bool lv_sweeper_solve(lv_sweeper *self, uint64_t first, uint64_t stride, size_t count,
                      lv_error *err)
{
    const lv_sweep *sweep = self->sweep;
    lv_pool_free(&self->failures);
    self->failure_count = 0;
    for (size_t r = 0; r < count; r++) {
        lv_cases_values(sweep->cases, first + r * stride, self->rows[r].values);
        self->rows[r].failure = NULL;
        self->rows[r].stop = LV_STOP_NONE;
        self->rows[r].outcome = LV_OUTCOME_COUNT;
    }
    if (sweep->uses_lanes) {
        run_in_lanes(self, count);
    }
    const bool finds_outcomes = lv_sweep_request_has(&sweep->request, LV_REPORT_OUTCOME);
    for (size_t r = 0; r < count; r++) {
        if (sweep->integrates && !sweep->uses_lanes) {
            run_alone(self, &self->rows[r]);
        }
        if (finds_outcomes) {
            find_outcome(self, &self->rows[r]);
        }
    }
    return lv_pool_check(&self->failures, err);
}
