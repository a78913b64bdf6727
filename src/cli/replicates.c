#include "cli/replicates.h"

#include "base/limits.h"
#include "cli/job.h"
#include "output/figures/stochastic.h"

#include <inttypes.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

enum {
    NUMBERS_IN_A_PORTION = 1 << 15, /* that a thread may hold before it waits its turn */
    /* An ensemble is cut into about this many portions, whatever the number of threads. */
    ENSEMBLE_PORTIONS = 256,
    LARGEST_ENSEMBLE_PORTION = LV_MAX_FATES
};

/* Rows times species, where all of them are held: in an ensemble, or a path for JSON. */
static const double MOST_HELD = 1e7;

/* The same in an ensemble that is small enough for each thread to have several. */
static const double MOST_LIGHT = 2e4;

/* The ensembles of portions are merged in order. One that is early waits here, in a ring as long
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
    const lv_stochastic_report *report;
    uint64_t count;
    lv_ensemble *ensemble; /* takes the paths in place of the output; or NULL */
    lv_gallery *gallery;   /* sees them too */
} task;

typedef struct {
    lv_pool pool;
    const task *all;
    lv_job *job;
    lv_portion portion;
    lv_chain chain;
    queue *queue;
    lv_ensemble *ensemble; /* of the portion; or NULL */
    double *path;          /* for JSON, which goes species by species; else NULL */
} worker;

static bool prepare(worker *self, lv_format format, lv_error *err)
{
    const lv_stochastic_report *report = self->all->report;
    const lv_model *model = report->process->system->model;
    const size_t rows = (size_t)report->grid.count;
    if (self->all->ensemble == NULL && format == LV_FORMAT_JSON) {
        self->path = LV_NEW(&self->pool, double, (rows * model->n));
    }
    return lv_pool_check(&self->pool, err) && lv_chain_init(&self->chain, report->process, err);
}

/* False if the job has failed elsewhere. */
static bool take_row(worker *self, uint64_t replicate, uint64_t row)
{
    const double *counts = lv_chain_counts(&self->chain);
    const size_t n = self->chain.system.n;
    lv_gallery_add(self->all->gallery, replicate, row, counts);
    if (self->all->ensemble != NULL) {
        lv_ensemble_add_row(self->ensemble, (size_t)row, counts);
    } else if (self->path != NULL) {
        memcpy(self->path + row * n, counts, n * sizeof *counts);
    } else {
        lv_path_write_csv_row(self->all->report, replicate, self->chain.t, counts,
                              self->portion.sink);
        return (row + 1) % (NUMBERS_IN_A_PORTION / n + 1) != 0 ||
               lv_job_catch_up(self->job, &self->portion);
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
        const bool first = self->portion.opens && replicate == self->portion.first;
        lv_sink_print(self->portion.sink, "%s", first ? "" : ",\n");
        lv_path_write_json(report, replicate, self->path, self->portion.sink);
    }
    return ok || lv_fail_at(err, "replicate %" PRIu64, replicate + 1);
}

static bool run_portion(worker *self, lv_error *err)
{
    bool ok = true;
    for (uint64_t k = 0; ok && k < self->portion.count; k++) {
        ok = run_replicate(self, self->portion.first + k, err);
    }
    return ok;
}

static bool write_portion(worker *self, lv_error *err)
{
    const lv_portion *portion = &self->portion;
    if (portion->heads && self->path != NULL) {
        lv_sink_print(portion->sink, "[\n");
    } else if (portion->heads) {
        lv_path_write_csv_header(self->all->report, portion->sink);
    }
    const bool ok = run_portion(self, err);
    if (self->path != NULL && (portion->closes || !ok)) {
        lv_sink_print(portion->sink, "]\n");
    }
    return ok;
}

static struct place *place_of(const queue *self, uint64_t replicate)
{
    return &self->places[replicate / self->grain % self->length];
}

static bool summarise_portion(worker *self, lv_error *err)
{
    lv_ensemble *whole = self->all->ensemble;
    struct place *place = place_of(self->queue, self->portion.first);
    self->ensemble = &place->ensemble;
    if ((self->ensemble->model == NULL &&
         !lv_ensemble_init(self->ensemble, whole->model, whole->rows, err)) ||
        !run_portion(self, err)) {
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

static void work(const task *all, lv_job *job, queue *early, lv_format format)
{
    worker self = {.all = all, .job = job, .queue = early};
    lv_error err;
    bool ok = prepare(&self, format, &err);
    while (ok && lv_job_take(job, &self.portion)) {
        ok = (all->ensemble != NULL ? summarise_portion : write_portion)(&self, &err);
    }
    if (!ok) {
        lv_job_fail(job, &self.portion, &err);
    }
    lv_chain_free(&self.chain);
    lv_pool_free(&self.pool);
}

static lv_job_plan plan_of(const task *self)
{
    lv_job_plan plan = {.count = self->count,
                        .noun = "replicates",
                        .grain = 1,
                        .rows = self->report->grid.count,
                        .key_count = 2 /* the replicate, and the time or the seed */};
    const uint64_t numbers = self->report->grid.count * self->report->process->system->n;
    if (self->ensemble != NULL) {
        plan.is_bulky = (double)numbers > MOST_LIGHT;
        const uint64_t share = self->count / ENSEMBLE_PORTIONS + 1;
        plan.grain = plan.most =
            share < LARGEST_ENSEMBLE_PORTION ? (size_t)share : LARGEST_ENSEMBLE_PORTION;
    } else {
        plan.most = (size_t)(NUMBERS_IN_A_PORTION / numbers + 1);
    }
    return plan;
}

static bool run_job(const task *self, lv_call *call, lv_error *err)
{
    const lv_job_plan plan = plan_of(self);
    lv_job *job = lv_job_open(call, &plan, err);
    if (job == NULL) {
        return false;
    }
    if (!lv_call_has(call, &lv_option_seed)) {
        lv_note("chose a seed; repeat this run with --seed %" PRIu64,
                self->report->process->settings.seed);
    }
    queue early = {PTHREAD_MUTEX_INITIALIZER, LV_NEW(&call->pool, struct place, lv_job_window(job)),
                   lv_job_window(job), plan.grain};
    if (!lv_pool_check(&call->pool, err)) {
        lv_job_fail(job, &(lv_portion){0}, err);
        return lv_job_close(job, NULL, err);
    }
#pragma omp parallel num_threads(lv_job_threads(job))
    work(self, job, &early, call->format);
    for (size_t k = 0; k < early.length; k++) {
        lv_ensemble_free(&early.places[k].ensemble);
    }
    (void)pthread_mutex_destroy(&early.lock);
    return lv_job_close(job, NULL, err);
}

static bool check_extent(const task *self, lv_format format, lv_error *err)
{
    const double rows = (double)self->report->grid.count;
    const double n = (double)self->report->process->system->n;
    if ((self->ensemble != NULL || format == LV_FORMAT_JSON) && rows * n > MOST_HELD) {
        return lv_reject(err,
                         "%.0f output times of %.0f species pass the limit of %.0f values for a "
                         "summary or for JSON; use a longer time.step",
                         rows, n, MOST_HELD);
    }
    return self->ensemble != NULL || rows * (double)self->count <= LV_MAX_ROWS ||
           lv_reject(err,
                     "%" PRIu64 " replicates of %.0f rows pass the limit of %.0f rows; use "
                     "--summary or a longer time.step",
                     self->count, rows, LV_MAX_ROWS);
}

/* The table has no place for who wins, so beside it that goes to standard error. */
static bool write_summary(const task *self, lv_call *call, lv_error *err)
{
    lv_ensemble_sort(self->ensemble);
    if (call->format != LV_FORMAT_CSV) {
        (call->format == LV_FORMAT_JSON ? lv_ensemble_write_json : lv_ensemble_write_text)(
            self->report, self->ensemble, call->sink);
        return true;
    }
    lv_ensemble_write_csv(self->report, self->ensemble, call->sink);
    lv_sink_flush(call->sink);
    lv_sink *words = lv_sink_open_memory(NULL, err);
    if (words == NULL) {
        return false;
    }
    lv_ensemble_write_text(self->report, self->ensemble, words);
    fputs(lv_sink_contents(words, NULL), stderr);
    lv_sink_discard(words);
    return true;
}

bool lv_replicates_run(lv_call *call, const lv_stochastic_report *report, uint64_t count,
                       bool summary, lv_error *err)
{
    const char *plot = lv_call_text(call, &lv_option_plot, 0);
    lv_ensemble ensemble = {0};
    lv_gallery gallery = {0};
    const task all = {report, count, summary ? &ensemble : NULL, &gallery};
    const bool ok =
        check_extent(&all, call->format, err) &&
        (!summary || lv_ensemble_init(&ensemble, &call->model, (size_t)report->grid.count, err)) &&
        (plot == NULL || lv_gallery_init(&gallery, report, count, err)) &&
        run_job(&all, call, err) && (!summary || write_summary(&all, call, err)) &&
        (plot == NULL || lv_gallery_draw(&gallery, plot, err));
    lv_gallery_free(&gallery);
    lv_ensemble_free(&ensemble);
    return ok;
}
