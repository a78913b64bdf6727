#include "cli/call.h"

static const lv_option log10_option = {
    "log10",
    .help = "Write log10 of each population, which shows those too rare for a plain number"};

static const lv_option events = {
    "events", .value = "FILE", .writes = true,
    .help = "Write t,event for each event that happens, numbered as in the model file"};

static bool run(lv_call *call, lv_error *err)
{
    return lv_call_load(call, call->operands[0], err) &&
           lv_drive_trajectory(&call->output, &call->system, lv_call_has(call, &log10_option),
                               lv_call_text(call, &events, 0), err);
}

const lv_command lv_command_run = {
    .name = "run",
    .operands = "MODEL",
    .summary = "Simulate the populations through time",
    .description =
        "Writes the time, each population and each output at time.start, at every time.step after "
        "it and at "
        "time.end, or at the times listed in time.at. A row at the time of an event shows the "
        "state after it. The values do not depend on the step.\n"
        "Extinctions are reported on standard error. If a population blows up, or the work limit "
        "is spent, the rows that are right are written and the exit status is 1.",
    .examples = "lvsim run model.json > trajectory.csv\n"
                "lvsim run model.json --set K=8 --set time.end=500 --plot cycle.png\n"
                "lvsim example predator-prey | lvsim run - --set initial.prey=1000 --log10",
    .format = LV_FORMAT_CSV,
    .formats = LV_FORMAT_CSV | LV_FORMAT_JSON,
    .options =
        (const lv_option *const[]){&log10_option, &events, &lv_option_plot, LV_SHARED_OPTIONS},
    .run = run,
};
