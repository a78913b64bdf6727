/* Solving a block of a sweep's cases: in lanes where it can be done, and else one by one. */
#include "analysis/sweep/sweep.h"

#include "analysis/verdict/numerical.h"

#include <string.h>

static bool open_runner(lv_case_runner *self, const lv_sweep *sweep, lv_system *system,
                        const lv_recurrence *recurrence, lv_error *err)
{
    self->system = system;
    if (!lv_integrator_init(&self->integrator, system,
                            &(lv_integrator_options){.with_outputs = true}, err)) {
        return false;
    }
    if (sweep->uses_lanes) {
        self->batch = lv_batch_open(recurrence, system, &sweep->plan, lv_cpu_isa(), err);
    }
    return !sweep->uses_lanes || self->batch != NULL;
}

static void close_runner(lv_case_runner *self)
{
    lv_batch_close(self->batch);
    lv_integrator_free(&self->integrator);
    *self = (lv_case_runner){0};
}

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
    return lv_pool_check(&self->pool, err) && lv_system_copy(&self->system, sweep->system, err) &&
           (!sweep->integrates ||
            open_runner(&self->plain, sweep, &self->system, &sweep->recurrence, err)) &&
           (!sweep->may_hold || lv_simplices_init(&self->simplices, sweep->system->model, err));
}

static void release_simplices(lv_sweeper *self)
{
    close_runner(&self->on_simplex);
    lv_recurrence_free(&self->held_recurrence);
    lv_held_system_free(&self->held);
}

void lv_sweeper_free(lv_sweeper *self)
{
    release_simplices(self);
    lv_simplices_free(&self->simplices);
    close_runner(&self->plain);
    lv_system_free(&self->system);
    lv_pool_free(&self->failures);
    lv_pool_free(&self->pool);
    *self = (lv_sweeper){0};
}

/* `run` is the one that stopped, or NULL. */
static void fail_row(lv_sweeper *self, lv_sweep_row *row, const lv_integrator *run,
                     const lv_error *cause)
{
    const lv_stop stop = run != NULL ? run->stop : LV_STOP_NONE;
    if (row->failure == NULL) {
        row->failure = lv_pool_string(&self->failures, cause->message, strlen(cause->message));
        row->stop =
            stop == LV_STOP_NONE && cause->status == LV_BAD_INPUT ? LV_STOP_BAD_VALUE : stop;
        row->stop_state = run != NULL ? run->stop_state : LV_NONE;
        row->stop_time = run != NULL ? run->t : NAN;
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

static void run_alone(lv_sweeper *self, lv_case_runner *runner, lv_sweep_row *row)
{
    lv_error cause;
    const bool is_loaded = load_case(self, row, &cause);
    lv_system_assign(runner->system, &self->system);
    if (!is_loaded || !lv_summary_find(&row->summary, &runner->integrator, runner->system,
                                       &self->sweep->plan, &cause)) {
        fail_row(self, row, is_loaded ? &runner->integrator : NULL, &cause);
        set_summary(self, row, NULL);
    }
}

/* Takes the next case that the lanes finish. One that they decline is run alone, which says why. */
static bool collect(lv_sweeper *self, lv_case_runner *runner)
{
    size_t r = 0;
    const lv_summary *summary = NULL;
    if (runner->batch == NULL || !lv_batch_next(runner->batch, &r, &summary)) {
        return false;
    }
    if (summary != NULL) {
        set_summary(self, &self->rows[r], summary);
    } else {
        run_alone(self, runner, &self->rows[r]);
    }
    return true;
}

/* Gives the sweeper's system the values of a case, and finds its simplices. */
static bool set_up(lv_sweeper *self, lv_sweep_row *row)
{
    lv_error cause;
    if (lv_sweep_apply(self->sweep, row->values, &self->system, &cause) &&
        (!self->sweep->may_hold || lv_simplices_find(&self->simplices, &self->system, &cause))) {
        return true;
    }
    fail_row(self, row, NULL, &cause);
    set_summary(self, row, NULL);
    return false;
}

static bool hold_to_simplices(lv_sweeper *self, lv_error *err)
{
    const lv_sweep *sweep = self->sweep;
    while (collect(self, &self->on_simplex)) {
    }
    release_simplices(self);
    return lv_held_system_init(&self->held, &self->simplices, sweep->system, sweep->pull, err) &&
           (!sweep->uses_lanes ||
            lv_recurrence_compile(&self->held_recurrence, &self->held.model,
                                  sweep->plan.extremes || sweep->plan.means, err)) &&
           open_runner(&self->on_simplex, sweep, &self->held.system, &self->held_recurrence, err);
}

/* Each batch is left with room for the next case. */
static bool run_cases(lv_sweeper *self, size_t count, lv_error *err)
{
    for (size_t r = 0; r < count; r++) {
        lv_sweep_row *row = &self->rows[r];
        if (!set_up(self, row)) {
            continue;
        }
        lv_case_runner *runner = self->simplices.count > 0 ? &self->on_simplex : &self->plain;
        if (runner != &self->plain && !lv_held_system_suits(&self->held, &self->simplices) &&
            !(hold_to_simplices(self, err) &&
              lv_sweep_apply(self->sweep, row->values, &self->system, err))) {
            return false;
        }
        if (runner->batch == NULL) {
            run_alone(self, runner, row);
            continue;
        }
        lv_batch_add(runner->batch, &self->system, r);
        if (!lv_batch_has_room(runner->batch)) {
            (void)collect(self, runner);
        }
    }
    while (collect(self, &self->plain) || collect(self, &self->on_simplex)) {
    }
    return true;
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
        fail_row(self, row, NULL, &cause);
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
    if (sweep->integrates && !run_cases(self, count, err)) {
        return false;
    }
    for (size_t r = 0; r < count && lv_sweep_request_has(&sweep->request, LV_REPORT_OUTCOME); r++) {
        find_outcome(self, &self->rows[r]);
    }
    return lv_pool_check(&self->failures, err);
}
