#include "drivers/drivers.h"

#include "base/limits.h"
#include "output/figures/figures.h"
#include "output/sentences/ensemble.h"

#include <inttypes.h>

enum {
    NUMBERS_IN_A_CHUNK = 1 << 15, /* that a thread may hold before it waits its turn */
    /* An ensemble is cut into about this many chunks, whatever the number of threads. */
    ENSEMBLE_CHUNKS = 256,
    LARGEST_ENSEMBLE_CHUNK = LV_MAX_OUTCOMES
};

/* Rows times species, where all of them are held: in an ensemble, or a path for JSON. */
static const double MOST_HELD = 1e7;

/* The same in an ensemble that is small enough for each thread to have several. */
static const double MOST_HELD_SEVERAL_TIMES = 2e4;

/* The ensemble of one chunk. */
typedef struct {
    lv_ensemble ensemble;
    bool is_ready;
} part;

/* What the threads share. */
typedef struct {
    lv_output *output;
    const lv_replicates_options *options;
    lv_stochastic_report report;
    lv_ensemble summary;   /* takes the paths in place of the output, if the options say so */
    lv_path_sample sample; /* of the paths, for the figure */
    lv_job job;

    /* Parts are merged in order. One that is early waits here, in a ring as long as the job's
     * window, so that its thread need not. */
    part *parts;
    pthread_mutex_t lock;
} task;

typedef struct {
    task *all;
    lv_chunk chunk;
    lv_record out;      /* on the chunk's sink */
    uint64_t rows_held; /* of CSV, before it waits its turn to write them */
    lv_chain chain;
    lv_ensemble *ensemble; /* of the chunk; or NULL */
    double *values;        /* of one row: the species in the report's unit, then the outputs */
    lv_path_extent extent; /* of the path so far */
    double *path;          /* for JSON, column by column; else NULL */
} worker;

static size_t width_of(const task *self)
{
    const lv_model *model = self->report.process->system->model;
    return model->n + model->output_count;
}

/* False if the job has failed elsewhere. */
static bool write_row(worker *self, uint64_t replicate, uint64_t row)
{
    const lv_stochastic_report *report = &self->all->report;
    self->extent = (lv_path_extent){row + 1, self->chain.t, lv_chain_has_stopped(&self->chain)};
    if (self->path == NULL) {
        lv_path_put_row(report, replicate, self->chain.t, self->values, &self->out);
        return (row + 1) % self->rows_held != 0 || lv_job_catch_up(&self->all->job, &self->chunk);
    }
    for (size_t i = 0, width = width_of(self->all); i < width; i++) {
        self->path[i * report->grid.count + row] = self->values[i];
    }
    return true;
}

/* A path ends with the row at which it stops, but goes on counting in a summary or a figure. */
static bool take_row(worker *self, uint64_t replicate, uint64_t row)
{
    const double *counts = lv_chain_counts(&self->chain);
    const size_t n = self->chain.system.n;
    if (self->chain.system.model->output_count > 0) {
        lv_chain_outputs(&self->chain, self->values + n);
    }
    if (self->ensemble == NULL || replicate < self->all->sample.paths) {
        for (size_t i = 0; i < n; i++) {
            self->values[i] = counts[i] / self->all->report.unit;
        }
        lv_path_sample_add(&self->all->sample, replicate, row, self->values);
    }
    if (self->ensemble != NULL) {
        lv_ensemble_add_row(self->ensemble, (size_t)row, &self->chain, self->values + n);
        return true;
    }
    return self->extent.has_stopped || write_row(self, replicate, row);
}

static bool run_replicate(worker *self, uint64_t replicate, lv_error *err)
{
    const lv_stochastic_report *report = &self->all->report;
    self->extent = (lv_path_extent){0};
    bool ok = lv_chain_start(&self->chain, replicate, err);
    for (uint64_t row = 0; ok && row < report->grid.count; row++) {
        ok = lv_chain_advance(&self->chain, lv_grid_time(&report->grid, row), err) &&
             (take_row(self, replicate, row) || lv_fail(err, "an earlier replicate failed"));
    }
    if (ok && self->ensemble != NULL) {
        ok = lv_chain_advance(&self->chain, report->grid.end, err);
        lv_ensemble_add_end(self->ensemble, &self->chain);
    } else if (ok && self->path != NULL) {
        const bool first = self->chunk.is_first && replicate == self->chunk.first;
        lv_path_put_whole(report, replicate, self->path, self->extent, first, &self->out);
    }
    return ok || lv_fail_at(err, "replicate %" PRIu64, replicate + 1);
}

static bool run_chunk(worker *self, lv_error *err)
{
    bool ok = true;
    for (uint64_t k = 0; ok && k < self->chunk.count; k++) {
        ok = run_replicate(self, self->chunk.first + k, err);
    }
    return ok;
}

static bool write_chunk(worker *self, lv_error *err)
{
    const lv_chunk *chunk = &self->chunk;
    self->out = lv_paths_open(&self->all->report, chunk->sink, self->all->output->format,
                              chunk->has_header);
    const bool ok = run_chunk(self, err);
    if (chunk->is_last || !ok) {
        lv_paths_end(&self->out);
    }
    lv_record_close(&self->out);
    return ok;
}

static part *part_of(const task *self, uint64_t replicate)
{
    return &self->parts[replicate / self->job.plan.grain % self->job.window];
}

static bool summarise_chunk(worker *self, lv_error *err)
{
    lv_ensemble *whole = &self->all->summary;
    part *next = part_of(self->all, self->chunk.first);
    self->ensemble = &next->ensemble;
    if ((self->ensemble->model == NULL &&
         !lv_ensemble_init(self->ensemble, whole->model, whole->rows, err)) ||
        !run_chunk(self, err)) {
        return false;
    }
    (void)pthread_mutex_lock(&self->all->lock);
    next->is_ready = true;
    while ((next = part_of(self->all, whole->replicates))->is_ready) {
        next->is_ready = false;
        lv_ensemble_merge(whole, &next->ensemble);
    }
    (void)pthread_mutex_unlock(&self->all->lock);
    return true;
}

/* One thread's share. */
static void work(task *all)
{
    const size_t n = width_of(all);
    lv_pool pool = {0};
    worker self = {
        .all = all, .rows_held = NUMBERS_IN_A_CHUNK / n + 1, .values = LV_NEW(&pool, double, n)};
    if (!all->options->summary && all->output->format == LV_FORMAT_JSON) {
        self.path = LV_NEW(&pool, double, (n * all->report.grid.count));
    }
    lv_error err;
    bool ok = lv_pool_check(&pool, &err) && lv_chain_init(&self.chain, all->report.process, &err);
    while (ok && lv_job_take(&all->job, &self.chunk)) {
        ok = (all->options->summary ? summarise_chunk : write_chunk)(&self, &err);
    }
    if (!ok) {
        lv_job_fail(&all->job, &self.chunk, &err);
    }
    lv_chain_free(&self.chain);
    lv_pool_free(&pool);
}

static lv_job_plan plan_of(const task *self)
{
    lv_job_plan plan = {.count = self->options->count,
                        .noun = "replicates",
                        .grain = 1,
                        .system = self->report.process->system,
                        .rows = self->report.grid.count,
                        .key_count = 2 /* the replicate, and the time or the seed */};
    const uint64_t numbers = self->report.grid.count * width_of(self);
    if (self->options->summary) {
        plan.is_bulky = (double)numbers > MOST_HELD_SEVERAL_TIMES;
        const uint64_t share = self->options->count / ENSEMBLE_CHUNKS + 1;
        plan.grain = plan.most =
            share < LARGEST_ENSEMBLE_CHUNK ? (size_t)share : LARGEST_ENSEMBLE_CHUNK;
    } else {
        plan.most = (size_t)(NUMBERS_IN_A_CHUNK / numbers + 1);
    }
    return plan;
}

static bool run_job(task *self, lv_error *err)
{
    const lv_job_plan plan = plan_of(self);
    lv_job *job = &self->job;
    bool ok = lv_job_open(job, self->output, &plan, &self->options->job, err);
    if (ok && self->options->tells_seed) {
        lv_output_note(self->output, "chose a seed; repeat this run with --seed %" PRIu64,
                       self->report.process->settings.seed);
    }
    self->parts = LV_NEW(&job->pool, part, job->window);
    ok = ok && lv_pool_check(&job->pool, err);
    if (ok) {
#pragma omp parallel num_threads(job->threads)
        work(self);
        for (size_t k = 0; k < job->window; k++) {
            lv_ensemble_free(&self->parts[k].ensemble);
        }
    }
    return lv_job_close(job, ok, err);
}

static bool check_extent(const task *self, lv_error *err)
{
    const double rows = (double)self->report.grid.count;
    const double n = (double)width_of(self);
    if ((self->options->summary || self->output->format == LV_FORMAT_JSON) &&
        rows * n > MOST_HELD) {
        return lv_reject(err,
                         "%.0f output times of %.0f species pass the limit of %.0f values for a "
                         "summary or for JSON; use a longer time.step",
                         rows, n, MOST_HELD);
    }
    return self->options->summary || rows * (double)self->options->count <= LV_MAX_ROWS ||
           lv_reject(err,
                     "%" PRIu64 " replicates of %.0f rows pass the limit of %.0f rows; use "
                     "--summary or a longer time.step",
                     self->options->count, rows, LV_MAX_ROWS);
}

/* Resuming finds its place in CSV by counting rows. */
static bool check_resuming(const task *self, lv_error *err)
{
    const lv_model *model = self->report.process->system->model;
    return !self->options->job.resumes || self->output->format == LV_FORMAT_JSON ||
           !lv_events_may_stop(model->events, model->event_count) ||
           lv_reject(err, "--resume cannot continue CSV paths that an event with \"stop\" may cut "
                          "short; write them as JSON");
}

/* CSV has no place for who wins, so beside it that goes to the listener. */
static bool write_summary(task *self, lv_error *err)
{
    lv_output *output = self->output;
    lv_pool pool = {0};
    lv_ensemble_sort(&self->summary);
    lv_ensemble_write(&self->report, &self->summary, &output->sink, output->format);
    if (output->format == LV_FORMAT_CSV) {
        lv_sink_flush(&output->sink);
        output->listener->aside(lv_word_ensemble(&self->summary, self->report.grid.end, &pool));
    }
    lv_sink_free_scratch(&output->sink, &pool);
    return lv_sink_check(&output->sink, err);
}

bool lv_drive_replicates(lv_output *output, const lv_process *process,
                         const lv_replicates_options *options, lv_error *err)
{
    const lv_model *model = process->system->model;
    const double unit = options->as_counts ? 1 : process->settings.size;
    task all = {output, options, {process, .unit = unit}, .lock = PTHREAD_MUTEX_INITIALIZER};
    lv_grid *grid = &all.report.grid;
    const bool ok =
        lv_system_require_time(process->system, err) &&
        (lv_grid_init(grid, &process->system->time, err) || lv_fail_at(err, "%s", model->source)) &&
        check_extent(&all, err) && check_resuming(&all, err) &&
        (!options->summary || lv_ensemble_init(&all.summary, model, (size_t)grid->count, err)) &&
        (output->plot == NULL ||
         lv_path_sample_init(&all.sample, grid, model->n, options->count, err)) &&
        run_job(&all, err) && (!options->summary || write_summary(&all, err)) &&
        (output->plot == NULL || lv_paths_plot(model, &all.sample, unit == 1, output->plot, err));
    (void)pthread_mutex_destroy(&all.lock);
    lv_path_sample_free(&all.sample);
    lv_ensemble_free(&all.summary);
    return ok;
}
