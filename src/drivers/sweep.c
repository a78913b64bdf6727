#include "drivers/drivers.h"

#include "output/figures/figures.h"

#include <inttypes.h>

/* One thread's share. */
static void work(lv_job *job, const lv_sweep_report *report, const lv_sweep_data *kept)
{
    lv_error err;
    lv_sweeper sweeper;
    lv_chunk chunk = {0};
    bool ok = lv_sweeper_init(&sweeper, report->sweep, &err);
    while (ok && lv_job_take(job, &chunk)) {
        const size_t count = (size_t)chunk.count;

        ok = lv_sweeper_solve(&sweeper, chunk.first, job->stride, count, &err);
        if (ok) {
            lv_sweep_report_rows(report, chunk.sink, sweeper.rows, count, chunk.has_header,
                                 chunk.is_last);
            lv_sweep_data_add(kept, chunk.first, sweeper.rows, count);
            chunk.failures = sweeper.failure_count;
        }
    }
    if (!ok) {
        lv_job_fail(job, &chunk, &err);
    }
    lv_sweeper_free(&sweeper);
}

static bool solve(lv_output *output, const lv_sweep_report *report, const lv_sweep_data *kept,
                  const lv_job_options *options, lv_error *err)
{
    const lv_sweep *sweep = report->sweep;
    const lv_job_plan plan = {.count = sweep->cases->count,
                              .noun = "cases",
                              .grain = 1,
                              .least = sweep->least_block,
                              .most = sweep->most_block,
                              .system = sweep->system,
                              .other_inputs = lv_cases_fingerprint(sweep->cases),
                              .rows = 1,
                              .key_count = sweep->cases->width};
    lv_job job;
    bool ok = lv_job_open(&job, output, &plan, options, err);
    if (ok) {
#pragma omp parallel num_threads(job.threads)
        work(&job, report, kept);
    }
    ok = lv_job_close(&job, ok, err);
    if (ok && job.failures > 0) {
        lv_output_note(output,
                       "%" PRIu64 " of %" PRIu64 " cases failed; the column \"%s\" says why",
                       job.failures, job.count, report->headings[report->heading_count - 1]);
    }
    return ok;
}

/* A grid of initial states is drawn as the basins of attraction. */
static bool draw(const lv_sweep_data *kept, const char *path, size_t threads, lv_error *err)
{
    lv_basins basins = {0};
    const bool has_basins = kept->sweep->shares_attractors && lv_sweep_data_is_grid(kept);
    const bool ok = (!has_basins || lv_basins_find(&basins, kept->sweep, threads, err)) &&
                    lv_sweep_plot(kept, &basins, path, err);
    lv_basins_free(&basins);
    return ok;
}

bool lv_drive_sweep(lv_output *output, const lv_sweep *sweep, const lv_job_options *options,
                    lv_error *err)
{
    lv_pool pool = {0};
    lv_sweep_report report;
    lv_sweep_data kept = {.sweep = sweep};
    const bool ok = lv_sweep_report_init(&report, &pool, sweep, output->format, err) &&
                    (output->plot == NULL || lv_sweep_data_init(&kept, &pool, sweep, err)) &&
                    solve(output, &report, &kept, options, err) &&
                    (output->plot == NULL || draw(&kept, output->plot, options->threads, err));
    lv_pool_free(&pool);
    return ok;
}
