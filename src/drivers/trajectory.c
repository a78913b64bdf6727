#include "drivers/drivers.h"

#include "base/number.h"
#include "model/domain.h"
#include "output/figures/figures.h"
#include "output/sentences/losses.h"
#include "solve/ode/trajectory.h"

#include <string.h>

enum {
    POINTS_ACROSS = 1000,
    POINTS_IN_A_STEP = 6 /* at least, for what is over in less than the width of a point */
};

/* As a share of the step that ends in it: too narrow to see. */
static const double JUMP_WIDTH = 1e-6;

static bool write_rows(lv_output *output, lv_trajectory *run, const lv_system *system,
                       const char *events_path, lv_error *err)
{
    lv_pool pool = {0};
    size_t *losses = LV_NEW(&pool, size_t, system->n);
    lv_trajectory_report report = {0};
    lv_sink events = {0};
    bool ok = lv_pool_check(&pool, err) &&
              (events_path == NULL || lv_sink_open(&events, events_path, err)) &&
              lv_output_open(output, err) &&
              lv_trajectory_report_open(&report, &output->sink, output->format, system->model,
                                        run->grid.count, err);
    lv_record occurrences =
        ok && events_path != NULL ? lv_occurrences_open(&events) : (lv_record){0};
    while (ok && !lv_trajectory_is_done(run)) {
        const bool went_on = lv_trajectory_next(run, err);
        ok = lv_trajectory_report_add(&report, run->rows, run->row_count, err);
        if (run->row_count < run->capacity && !lv_trajectory_is_done(run)) {
            lv_sink_flush(&output->sink); /* the rows are slow to come */
        }
        if (events_path != NULL) {
            lv_occurrences_put(&occurrences, &run->events, run->grid.end);
        }
        ok = ok && lv_sink_check(&output->sink, err) && lv_sink_check(&events, err) && went_on;
        for (size_t k = 0; k < run->notice_count; k++) {
            const lv_notice *notice = &run->notices[k];
            lv_output_tell(output, lv_word_loss(system, notice->state, notice->t,
                                                notice->kind == LV_NOTICE_EXTINCT,
                                                losses[notice->state]++, &pool));
        }
        ok = ok && lv_pool_check(&pool, err);
    }
    if (run->breach != LV_NONE) {
        lv_output_note(output,
                       "by t = %s the state has left the domain, \"%.200s\", so the rows from "
                       "there on may mean nothing",
                       lv_number_text(run->breach_time, 6).text,
                       lv_constraint_text(&system->model->domain.items[run->breach]));
    }
    lv_pool_free(&pool);
    lv_record_close(&occurrences);
    return lv_sink_close(&events, lv_trajectory_report_close(&report, ok, err), err);
}

typedef struct {
    lv_integrator integrator;
    lv_series series;
    double *values;
    bool in_log10;
} sampler;

static void add_point(sampler *self, double t)
{
    (self->in_log10 ? lv_integrator_log10_at : lv_integrator_state_at)(&self->integrator, t,
                                                                       self->values);
    if (self->integrator.options.with_outputs) {
        lv_integrator_outputs_at(&self->integrator, t, self->values + self->integrator.system->n);
    }
    lv_series_add(&self->series, t, self->values);
}

/* A jump gets a point just before it, so that it is drawn upright. */
static void add_step(sampler *self, double start, double spacing)
{
    const double end = self->integrator.t, length = end - start;
    const size_t count = POINTS_IN_A_STEP + (size_t)(length / spacing);
    for (size_t k = 1; k < count; k++) {
        add_point(self, start + length * (double)k / (double)count);
    }
    if (self->integrator.jumped) {
        add_point(self, end - JUMP_WIDTH * length);
    }
    add_point(self, end);
}

static bool sample(sampler *self, lv_system *system, lv_error *err)
{
    const lv_time *time = &system->time;
    const double end = time->at_count > 0 ? time->at[time->at_count - 1] : time->end;
    lv_integrator *it = &self->integrator;
    if (!lv_integrator_init(it, system, &(lv_integrator_options){.with_outputs = true}, err) ||
        !lv_integrator_start(it, time->start, system->initial, err)) {
        return false;
    }
    add_point(self, it->t);
    while (it->t < end && !lv_integrator_has_ended(it)) {
        const double start = it->t;
        if (!lv_integrator_step(it, end, err)) {
            return false;
        }
        add_step(self, start, (end - time->start) / POINTS_ACROSS);
    }
    return true;
}

/* The figure has a run of its own, so that its curves follow the solver's steps whatever the output
 * times. */
static bool draw(lv_system *system, bool in_log10, const char *path, lv_error *err)
{
    lv_pool pool = {0};
    const size_t count = system->n + system->model->output_count;
    sampler points = {.series = lv_series_make(&pool, count),
                      .values = LV_NEW(&pool, double, count),
                      .in_log10 = in_log10};
    const bool ok = lv_pool_check(&pool, err) && sample(&points, system, err) &&
                    lv_trajectory_plot(system->model, &points.series, in_log10, path, err);
    lv_integrator_free(&points.integrator);
    lv_pool_free(&pool);
    return ok;
}

bool lv_drive_trajectory(lv_output *output, lv_system *system, bool in_log10, const char *events,
                         lv_error *err)
{
    /* Events on standard output take the place of the rows there. */
    if (events != NULL && strcmp(events, "-") == 0 &&
        (output->path == NULL || strcmp(output->path, "-") == 0)) {
        output->path = "/dev/null";
    }
    lv_trajectory run;
    const bool ok =
        lv_trajectory_init(&run, system, in_log10, err) &&
        write_rows(output, &run, system, events, err) &&
        (output->plot == NULL || draw(run.integrator.source, in_log10, output->plot, err));
    lv_trajectory_free(&run);
    return ok;
}
