#include "solve/ode/trajectory.h"

#include "model/domain.h"

enum {
    BLOCK_VALUES = 1 << 15,
    BLOCK_WORK = 1 << 18 /* steps times states: some hundredths of a second */
};

bool lv_trajectory_init(lv_trajectory *self, lv_system *system, bool in_log10, lv_error *err)
{
    const size_t n = system->n;
    const size_t width = 1 + n + system->model->output_count;
    *self = (lv_trajectory){.width = width,
                            .in_log10 = in_log10,
                            .capacity = 1 + BLOCK_VALUES / width,
                            .events = {.pool = &self->pool},
                            .breach = LV_NONE};
    if (!lv_system_require_initial(system, err) || !lv_system_require_time(system, err)) {
        return false;
    }
    system = lv_system_hold(&self->held, system, true, err);
    if (system == NULL) {
        return false;
    }
    const bool ok = lv_grid_init(&self->grid, &system->time, err) &&
                    lv_integrator_init(&self->integrator, system,
                                       &(lv_integrator_options){.with_outputs = true}, err);
    self->integrator.queue.log = &self->events;
    if (!ok || !lv_integrator_start(&self->integrator, system->time.start, system->initial, err)) {
        return lv_fail_at(err, "%s", system->model->source);
    }
    const size_t rows = self->grid.count < self->capacity ? self->grid.count : self->capacity;
    self->rows = LV_NEW(&self->pool, double, (rows * width));
    self->notices = LV_NEW(&self->pool, lv_notice, n);
    return lv_pool_check(&self->pool, err);
}

void lv_trajectory_free(lv_trajectory *self)
{
    lv_integrator_free(&self->integrator);
    lv_held_system_free(&self->held);
    lv_pool_free(&self->pool);
    *self = (lv_trajectory){0};
}

bool lv_trajectory_is_done(const lv_trajectory *self)
{
    return self->next_row == self->grid.count;
}

/* The time of a blow-up is only as good as the tolerance, so a row that close before it may truly
 * lie after it. Where the steps have become that short, this looks a little further on. */
static bool is_clear_of_blow_up(lv_trajectory *self, double t, lv_error *err)
{
    static const double global_error = 1000; /* in tolerances */
    lv_integrator *it = &self->integrator;
    const double uncertainty =
        global_error * it->system->solver.rtol * (t - it->system->time.start);
    if (it->next_step > uncertainty || it->steps == 0 || lv_integrator_has_ended(it)) {
        return true;
    }
    const bool is_last = self->next_row + 1 == self->grid.count;
    const double next = is_last ? INFINITY : lv_grid_time(&self->grid, self->next_row + 1);
    const double limit = is_last ? t + uncertainty : self->grid.end;
    return lv_integrator_cover(it, fmin(t + uncertainty, next), limit, err) ||
           it->stop == LV_STOP_EVENT || (is_last && it->stop != LV_STOP_BLOW_UP);
}

static void fill_row(lv_trajectory *self, double t)
{
    double *row = self->rows + self->row_count * self->width;
    row[0] = t;
    (self->in_log10 ? lv_integrator_log10_at : lv_integrator_state_at)(&self->integrator, t,
                                                                       row + 1);
    if (self->integrator.options.with_outputs) {
        lv_integrator_outputs_at(&self->integrator, t, row + 1 + self->integrator.system->n);
    }
}

static bool is_full(const lv_trajectory *self)
{
    return self->row_count == self->capacity || lv_trajectory_is_done(self);
}

/* Adds the rows that the last step has reached; after a failure, those before its end. */
static bool add_rows(lv_trajectory *self, bool has_failed, lv_error *err)
{
    lv_integrator *it = &self->integrator;
    while (!is_full(self)) {
        double t = lv_grid_time(&self->grid, self->next_row);
        if (lv_integrator_has_ended(it) && !has_failed && !lv_time_is_before(t, it->t)) {
            t = lv_same_time(t, it->t) ? t : it->t;
            self->grid = (lv_grid){.count = self->next_row + 1, .end = t};
        } else if (has_failed ? !lv_time_is_before(t, it->t)
                              : !lv_integrator_covers(it, t) && it->t < self->grid.end) {
            break;
        }
        fill_row(self, t);
        if (!has_failed && !is_clear_of_blow_up(self, t, err)) {
            return false;
        }
        self->row_count++;
        self->next_row++;
    }
    return true;
}

static void take_notices(lv_trajectory *self)
{
    lv_notice notice;
    while (lv_integrator_notice(&self->integrator, &notice)) {
        if (notice.t <= self->grid.end) {
            self->notices[self->notice_count++] = notice;
        }
    }
}

/* An event that fails ends a step that is good up to then, so its rows come before the failure. */
static bool finish_failed_step(lv_trajectory *self, lv_error *err)
{
    (void)add_rows(self, true, err);
    *err = self->failure;
    return self->row_count == self->capacity;
}

bool lv_trajectory_next(lv_trajectory *self, lv_error *err)
{
    lv_integrator *it = &self->integrator;
    const uint64_t last_step = it->steps + BLOCK_WORK / (it->system->n + 8);
    self->row_count = self->notice_count = 0;
    self->events.count = self->has_begun ? 0 : self->events.count;
    self->has_begun = true;
    while (self->failure.status == LV_OK) {
        const bool ok = add_rows(self, false, err);
        take_notices(self);
        if (!ok || is_full(self) || self->notice_count > 0 || it->steps >= last_step) {
            return ok;
        }
        if (!lv_integrator_step(it, self->grid.end, err)) {
            self->failure = *err;
        } else if (self->breach == LV_NONE) {
            self->breach = lv_domain_breach(it->system, it->x);
            self->breach_time = it->t;
        }
    }
    take_notices(self);
    return finish_failed_step(self, err) || lv_trajectory_is_done(self);
}
