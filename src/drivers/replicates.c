#include "drivers/drivers.h"

#include "base/limits.h"
#include "output/figures/figures.h"

#include <inttypes.h>
#include <pthread.h>

enum {
    NUMBERS_IN_A_CHUNK = 1 << 15, /* that a thread may hold before it waits its turn */
    /* An ensemble is cut into about this many chunks, whatever the number of threads. */
    ENSEMBLE_CHUNKS = 256,
    LARGEST_ENSEMBLE_CHUNK = LV_MAX_FATES
};

/* Rows times species, where all of them are held: in an ensemble, or a path for JSON. */
static const double MOST_HELD = 1e7;

/* The same in an ensemble that is small enough for each thread to have several. */
static const double MOST_HELD_SEVERAL_TIMES = 2e4;

/* The ensembles of chunks are merged in order. One that is early waits here, in a ring as long
 * as the job's window, so that its thread need not. */
typedef struct {
    pthread_mutex_t lock;
    struct place {
        lv_ensemble ensemble;
        bool is_ready;
    } * places;
    size_t length, grain;
} queue;

typedef struct {
    lv_output *output;
    const lv_replicates_options *options;
    const lv_stochastic_report *report;
    lv_ensemble *ensemble;  /* takes the paths in place of the output; or NULL */
    lv_path_sample *sample; /* sees them too */
} task;

typedef struct {
    lv_pool pool;
    const task *all;
    lv_job *job;
    lv_chunk chunk;
    lv_record out; /* on the chunk's sink */
    lv_chain chain;
    queue *queue;
    lv_ensemble *ensemble; /* of the chunk; or NULL */
    double *values;        /* of one row, in the report's unit */
    double *path;          /* for JSON, species by species; else NULL */
} worker;

static bool prepare(worker *self, lv_error *err)
{
    const lv_stochastic_report *report = self->all->report;
    const size_t n = report->process->system->n;
    self->values = LV_NEW(&self->pool, double, n);
    if (self->all->ensemble == NULL && self->all->output->format == LV_FORMAT_JSON) {
        self->path = LV_NEW(&self->pool, double, (size_t)report->grid.count *n);
    }
    return lv_pool_check(&self->pool, err) && lv_chain_init(&self->chain, report->process, err);
}

/* False if the job has failed elsewhere. */
static bool take_row(worker *self, uint64_t replicate, uint64_t row)
{
    const lv_stochastic_report *report = self->all->report;
    const double *counts = lv_chain_counts(&self->chain);
    const size_t n = self->chain.system.n;
    if (self->all->ensemble == NULL || replicate < self->all->sample->paths) {
        for (size_t i = 0; i < n; i++) {
            self->values[i] = counts[i] / report->unit;
        }
        lv_path_sample_add(self->all->sample, replicate, row, self->values);
    }
    if (self->all->ensemble != NULL) {
        lv_ensemble_add_row(self->ensemble, (size_t)row, counts);
    } else if (self->path != NULL) {
        for (size_t i = 0; i < n; i++) {
            self->path[i * report->grid.count + row] = self->values[i];
        }
    } else {
        lv_path_put_row(report, replicate, self->chain.t, self->values, &self->out);
        return (row + 1) % (NUMBERS_IN_A_CHUNK / n + 1) != 0 ||
               lv_job_catch_up(self->job, &self->chunk);
    }
    return true;
}

static bool run_replicate(worker *self, uint64_t replicate, lv_error *err)
{
    const lv_stochastic_report *report = self->all->report;
    bool ok = lv_chain_start(&self->chain, replicate, err);
    for (uint64_t row = 0; ok && row < report->grid.count; row++) {
        ok = lv_chain_advance(&self->chain, lv_grid_time(&report->grid, row), err) &&
             (take_row(self, replicate, row) || lv_fail(err, "an earlier replicate failed"));
    }
    if (ok && self->all->ensemble != NULL) {
        ok = lv_chain_advance(&self->chain, report->grid.end, err);
        lv_ensemble_add_end(self->ensemble, &self->chain);
    } else if (ok && self->path != NULL) {
        const bool first = self->chunk.is_first && replicate == self->chunk.first;
        lv_path_put_whole(report, replicate, self->path, first, &self->out);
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
    self->out =
        lv_paths_open(self->all->report, chunk->sink, self->all->output->format, chunk->has_header);
    const bool ok = run_chunk(self, err);
    if (chunk->is_last || !ok) {
        lv_paths_end(&self->out);
    }
    lv_record_close(&self->out);
    return ok;
}

static struct place *place_of(const queue *self, uint64_t replicate)
{
    return &self->places[replicate / self->grain % self->length];
}

static bool summarise_chunk(worker *self, lv_error *err)
{
    lv_ensemble *whole = self->all->ensemble;
    struct place *place = place_of(self->queue, self->chunk.first);
    self->ensemble = &place->ensemble;
    if ((self->ensemble->model == NULL &&
         !lv_ensemble_init(self->ensemble, whole->model, whole->rows, err)) ||
        !run_chunk(self, err)) {
        return false;
    }
    (void)pthread_mutex_lock(&self->queue->lock);
    place->is_ready = true;
    while ((place = place_of(self->queue, whole->replicates))->is_ready) {
        place->is_ready = false;
        lv_ensemble_merge(whole, &place->ensemble);
    }
    (void)pthread_mutex_unlock(&self->queue->lock);
    return true;
}

static void work(const task *all, lv_job *job, queue *early)
{
    worker self = {.all = all, .job = job, .queue = early};
    lv_error err;
    bool ok = prepare(&self, &err);
    while (ok && lv_job_take(job, &self.chunk)) {
        ok = (all->ensemble != NULL ? summarise_chunk : write_chunk)(&self, &err);
    }
    if (!ok) {
        lv_job_fail(job, &self.chunk, &err);
    }
    lv_chain_free(&self.chain);
    lv_pool_free(&self.pool);
}

static lv_job_plan plan_of(const task *self)
{
    lv_job_plan plan = {.count = self->options->count,
                        .noun = "replicates",
                        .grain = 1,
                        .system = self->report->process->system,
                        .rows = self->report->grid.count,
                        .key_count = 2 /* the replicate, and the time or the seed */};
    const uint64_t numbers = self->report->grid.count * self->report->process->system->n;
    if (self->ensemble != NULL) {
        plan.is_bulky = (double)numbers > MOST_HELD_SEVERAL_TIMES;
        const uint64_t share = self->options->count / ENSEMBLE_CHUNKS + 1;
        plan.grain = plan.most =
            share < LARGEST_ENSEMBLE_CHUNK ? (size_t)share : LARGEST_ENSEMBLE_CHUNK;
    } else {
        plan.most = (size_t)(NUMBERS_IN_A_CHUNK / numbers + 1);
    }
    return plan;
}

static bool run_job(const task *self, lv_error *err)
{
    const lv_job_plan plan = plan_of(self);
    lv_job *job = lv_job_open(self->output, &plan, &self->options->job, err);
    if (job == NULL) {
        return false;
    }
    if (self->options->tells_seed) {
        lv_output_note(self->output, "chose a seed; repeat this run with --seed %" PRIu64,
                       self->report->process->settings.seed);
    }
    lv_pool pool = {0};
    queue early = {PTHREAD_MUTEX_INITIALIZER, LV_NEW(&pool, struct place, lv_job_window(job)),
                   lv_job_window(job), plan.grain};
    if (!lv_pool_check(&pool, err)) {
        lv_job_fail(job, &(lv_chunk){0}, err);
        return lv_job_close(job, NULL, err);
    }
#pragma omp parallel num_threads(lv_job_threads(job))
    work(self, job, &early);
    for (size_t k = 0; k < early.length; k++) {
        lv_ensemble_free(&early.places[k].ensemble);
    }
    (void)pthread_mutex_destroy(&early.lock);
    lv_pool_free(&pool);
    return lv_job_close(job, NULL, err);
}

static bool check_extent(const task *self, lv_error *err)
{
    const double rows = (double)self->report->grid.count;
    const double n = (double)self->report->process->system->n;
    if ((self->ensemble != NULL || self->output->format == LV_FORMAT_JSON) &&
        rows * n > MOST_HELD) {
        return lv_reject(err,
                         "%.0f output times of %.0f species pass the limit of %.0f values for a "
                         "summary or for JSON; use a longer time.step",
                         rows, n, MOST_HELD);
    }
    return self->ensemble != NULL || rows * (double)self->options->count <= LV_MAX_ROWS ||
           lv_reject(err,
                     "%" PRIu64 " replicates of %.0f rows pass the limit of %.0f rows; use "
                     "--summary or a longer time.step",
                     self->options->count, rows, LV_MAX_ROWS);
}

/* CSV has no place for who wins, so beside it that goes to the listener. */
static bool write_summary(const task *self, lv_error *err)
{
    const lv_output *output = self->output;
    lv_ensemble_sort(self->ensemble);
    lv_ensemble_write(self->report, self->ensemble, output->sink, output->format);
    if (output->format != LV_FORMAT_CSV) {
        return true;
    }
    lv_sink_flush(output->sink);
    lv_sink *words = lv_sink_open_memory(NULL, err);
    if (words == NULL) {
        return false;
    }
    lv_ensemble_write(self->report, self->ensemble, words, LV_FORMAT_TEXT);
    output->listener->aside(lv_sink_contents(words, NULL));
    lv_sink_discard(words);
    return true;
}

bool lv_drive_replicates(lv_output *output, const lv_process *process,
                         const lv_replicates_options *options, lv_error *err)
{
    const lv_model *model = process->system->model;
    lv_stochastic_report report = {.process = process,
                                   .unit = options->as_counts ? 1 : process->settings.size};
    lv_ensemble ensemble = {0};
    lv_path_sample sample = {0};
    const task all = {output, options, &report, options->summary ? &ensemble : NULL, &sample};
    const bool ok =
        lv_system_require_time(process->system, err) &&
        (lv_grid_init(&report.grid, &process->system->time, err) ||
         lv_fail_at(err, "%s", model->source)) &&
        check_extent(&all, err) &&
        (!options->summary || lv_ensemble_init(&ensemble, model, (size_t)report.grid.count, err)) &&
        (output->plot == NULL ||
         lv_path_sample_init(&sample, &report.grid, model->n, options->count, err)) &&
        run_job(&all, err) && (!options->summary || write_summary(&all, err)) &&
        (output->plot == NULL ||
         lv_paths_plot(model, &sample, report.unit == 1, output->plot, err));
    lv_path_sample_free(&sample);
    lv_ensemble_free(&ensemble);
    return ok;
}
