/* Solving a block of a sweep's cases: in lanes where it can be done, and else one by one. */
#include "analysis/sweep/sweep.h"

#include "analysis/verdict/numerical.h"
#include "base/number.h"

#include <string.h>

static bool make_rows(lv_sweeper *self, lv_error *err)
{
    const lv_sweep *sweep = self->sweep;
    const size_t n = sweep->system->n, width = sweep->cases->width, count = sweep->most_block;
    const size_t statistics = sweep->integrates ? LV_STATISTIC_COUNT : 0;
    self->rows = LV_NEW(&self->pool, lv_sweep_row, count);
    double *numbers = LV_NEW(&self->pool, double, (count * (width + statistics * n)));
    bool *survivors = LV_NEW(&self->pool, bool, (count * n));
    if (!lv_pool_check(&self->pool, err)) {
        return false;
    }
    for (size_t r = 0; r < count; r++) {
        lv_sweep_row *row = &self->rows[r];
        row->survivors = survivors + r * n;
        row->values = numbers;
        numbers += width;
        for (size_t s = 0; s < statistics; s++, numbers += n) {
            row->summary.of[s] = numbers;
        }
    }
    return true;
}

bool lv_sweeper_init(lv_sweeper *self, const lv_sweep *sweep, lv_error *err)
{
    *self = (lv_sweeper){.sweep = sweep};
    if (!make_rows(self, err) || !lv_system_copy(&self->system, sweep->system, err) ||
        (sweep->integrates && !lv_integrator_init(&self->integrator, &self->system, NULL, err))) {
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

static void fail_row(lv_sweeper *self, lv_sweep_row *row, const char *failure)
{
    if (row->failure == NULL) {
        row->failure = failure;
        self->failure_count++;
    }
}

/* The message without the file's name, which would tie the rows to where the model is kept. */
static const char *describe_error(lv_sweeper *self, const lv_error *cause)
{
    const char *source = self->system.model->source, *message = cause->message;
    const size_t length = strlen(source);
    if (strncmp(message, source, length) == 0 && message[length] == ':') {
        message += length + strspn(message + length, ": ");
    }
    return lv_pool_format(&self->failures, "%s: %s",
                          cause->status == LV_BAD_INPUT ? "bad value" : "failed", message);
}

static const char *describe_stop(lv_sweeper *self, const lv_error *cause)
{
    static const char *const reasons[] = {[LV_STOP_BLOW_UP] = "blow-up",
                                          [LV_STOP_WORK_LIMIT] = "work limit",
                                          [LV_STOP_NOT_FINITE] = "undefined rate"};
    const lv_integrator *it = &self->integrator;
    if (it->stop == LV_STOP_NONE || it->stop == LV_STOP_BAD_VALUE) {
        lv_error bad_value = *cause;
        bad_value.status = it->stop == LV_STOP_BAD_VALUE ? LV_BAD_INPUT : cause->status;
        return describe_error(self, &bad_value);
    }
    const bool blames = it->stop != LV_STOP_WORK_LIMIT && it->stop_state != LV_NONE;
    return lv_pool_format(&self->failures, "%s: %s%sat t = %s", reasons[it->stop],
                          blames ? self->system.model->species[it->stop_state] : "",
                          blames ? " " : "", lv_number_text(it->t, 7).text);
}

static void fail_run(lv_sweeper *self, lv_sweep_row *row, const char *failure)
{
    fail_row(self, row, failure);
    for (size_t s = 0; s < LV_STATISTIC_COUNT; s++) {
        for (size_t i = 0; i < self->system.n; i++) {
            row->summary.of[s][i] = NAN;
        }
    }
}

static void run_alone(lv_sweeper *self, lv_sweep_row *row)
{
    lv_error cause;
    if (!lv_sweep_apply(self->sweep, row->values, &self->system, &cause) ||
        !lv_system_check_values(&self->system, self->system.time.start, &cause)) {
        fail_run(self, row, describe_error(self, &cause));
    } else if (!lv_summary_find(&row->summary, &self->integrator, &self->system, &self->sweep->plan,
                                &cause)) {
        fail_run(self, row, describe_stop(self, &cause));
        row->stop = self->integrator.stop;
    }
}

static void run_in_lanes(lv_sweeper *self, size_t count)
{
    for (size_t next = 0;;) {
        for (; next < count && lv_batch_has_room(self->batch); next++) {
            lv_error cause;
            if (lv_sweep_apply(self->sweep, self->rows[next].values, &self->system, &cause)) {
                lv_batch_add(self->batch, &self->system, next);
            } else {
                fail_run(self, &self->rows[next], describe_error(self, &cause));
            }
        }
        size_t r = 0;
        const lv_summary *summary = NULL;
        if (!lv_batch_next(self->batch, &r, &summary)) {
            return;
        }
        if (summary == NULL) {
            run_alone(self, &self->rows[r]);
        }
        for (size_t s = 0; summary != NULL && s < LV_STATISTIC_COUNT; s++) {
            for (size_t i = 0; i < self->system.n; i++) {
                self->rows[r].summary.of[s][i] = summary->of[s][i];
            }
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

static void judge(lv_sweeper *self, lv_sweep_row *row)
{
    lv_error cause;
    if (!lv_sweep_apply(self->sweep, row->values, &self->system, &cause) ||
        !lv_system_check_values(&self->system, self->system.time.start, &cause) ||
        !(recognise(self, row) ||
          lv_outcome_find(&self->system, &row->outcome, row->survivors, &cause))) {
        row->outcome = LV_OUTCOME_COUNT;
        fail_row(self, row, describe_error(self, &cause));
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
    const bool judges = lv_sweep_request_has(&sweep->request, LV_REPORT_OUTCOME);
    for (size_t r = 0; r < count; r++) {
        if (sweep->integrates && !sweep->uses_lanes) {
            run_alone(self, &self->rows[r]);
        }
        if (judges) {
            judge(self, &self->rows[r]);
        }
    }
    return lv_pool_check(&self->failures, err);
}
