#include "base/number.h"
#include "cli/call.h"
#include "output/figures/trajectory.h"
#include "output/reports/trajectory.h"

static const lv_option log10_option = {
    "log10",
    .help = "Write log10 of each population, which shows those too rare for a plain number"};

enum {
    MOST_NOTICES = 10 /* for one species; one that is restocked may be lost again without end */
};

static void tell_notice(const lv_system *system, const lv_notice *notice, size_t earlier)
{
    const char *name = system->model->species[notice->state];
    const lv_numeral t = lv_number_text(notice->t, 7);
    if (earlier == MOST_NOTICES) {
        lv_note("%s is lost again at t = %s; later losses are not listed", name, t.text);
    } else if (earlier < MOST_NOTICES && notice->kind == LV_NOTICE_EXTINCT) {
        lv_note("%s went extinct at t = %s, below its extinction threshold of %s", name, t.text,
                lv_number_text(system->thresholds[notice->state], 0).text);
    } else if (earlier < MOST_NOTICES) {
        lv_note("%s reached 0 at t = %s, and stays extinct while its rate of change is negative",
                name, t.text);
    }
}

static bool write_trajectory(lv_call *call, lv_trajectory *run, lv_error *err)
{
    size_t *losses = LV_NEW(&call->pool, size_t, call->system.n);
    lv_trajectory_report report = {0};
    bool ok =
        lv_pool_check(&call->pool, err) && lv_call_output(call, err) &&
        lv_trajectory_report_begin(&report, call->sink, run, call->format == LV_FORMAT_JSON, err);
    while (ok && !lv_trajectory_is_done(run)) {
        const bool went_on = lv_trajectory_next(run, err);
        ok = lv_trajectory_report_add(&report, run, err) && went_on;
        for (size_t k = 0; k < run->notice_count; k++) {
            tell_notice(&call->system, &run->notices[k], losses[run->notices[k].state]++);
        }
    }
    return lv_trajectory_report_end(&report, ok, err);
}

static bool run(lv_call *call, lv_error *err)
{
    if (!lv_call_load(call, call->operands[0], err)) {
        return false;
    }
    lv_trajectory trajectory;
    const bool in_log10 = lv_call_has(call, &log10_option);
    const bool ok = lv_trajectory_init(&trajectory, &call->system, in_log10, err) &&
                    write_trajectory(call, &trajectory, err);
    lv_trajectory_free(&trajectory);
    const char *plot = lv_call_text(call, &lv_option_plot, 0);
    return ok && (plot == NULL || lv_trajectory_plot(&call->system, in_log10, plot, err));
}

const lv_command lv_command_run = {
    .name = "run",
    .operands = "MODEL",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Simulate the populations through time",
    .description =
        "Writes the time and each population at time.start, at every time.step after it and at "
        "time.end, or at the times listed in time.at. A row at the time of an event shows the "
        "state after it. The values do not depend on the step.\n"
        "Extinctions are reported on standard error. If a population blows up, or the work limit "
        "is spent, the rows that are right are written and the exit status is 1.",
    .examples = "lvsim run model.json > trajectory.csv\n"
                "lvsim run model.json --set K=8 --set time.end=500 --plot cycle.png\n"
                "lvsim example predator-prey | lvsim run - --set initial.prey=1000 --log10",
    .format = LV_FORMAT_CSV,
    .formats = LV_FORMAT_CSV | LV_FORMAT_JSON,
    .options = (const lv_option *const[]){&log10_option, &lv_option_plot, NULL},
    .run = run,
};
