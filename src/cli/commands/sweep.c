#include "base/limits.h"
#include "cli/call.h"
#include "input/case_table.h"

#include <string.h>

static const lv_option vary = {"vary", .value = "NAME=VALUES", .repeats = true,
                               .help = "Vary a name over FIRST:LAST:COUNT, log:FIRST:LAST:COUNT or "
                                       "a list A,B,C; with --sample, over FIRST:LAST"};
static const lv_option table = {
    "table", .value = "FILE",
    .help = "Take the cases from a table, one a row, with names as its header"};
static const lv_option sheet = {
    "sheet", .value = "NAME",
    .help = "Take them from this sheet, if --table is a workbook with several"};
static const lv_option sample = {
    "sample", .value = "N", .help = "Draw N cases from the ranges of --vary, as a Latin hypercube"};
static const lv_option report = {
    "report", .value = "LIST", .repeats = true,
    .help = "What to give for each case, from final (the default), min, max, mean and outcome"};
static const lv_option transient = {
    "transient", .value = "T", .help = "Leave the first T of each run out of min, max and mean"};
static const lv_option interleave = {
    "interleave", .help = "Give each --shard every Nth case, so that all take about as long"};

static bool check_options(const lv_call *call, lv_error *err)
{
    const char *path = lv_call_text(call, &table, 0);
    if (path == NULL && !lv_call_has(call, &vary)) {
        return lv_reject(err,
                         "nothing is varied; give --vary NAME=FIRST:LAST:COUNT or --table FILE");
    }
    if (path == NULL && lv_call_has(call, &sheet)) {
        return lv_reject(err,
                         "--sheet needs --table; in a model file, a table has its own \"sheet\"");
    }
    if (path != NULL && strcmp(path, "-") == 0 && strcmp(call->operands[0], "-") == 0) {
        return lv_reject(err, "the model and the table cannot both come from standard input");
    }
    if (lv_call_has(call, &lv_option_plot) &&
        (lv_call_has(call, &lv_option_shard) || lv_call_has(call, &lv_option_resume))) {
        return lv_reject(err, "--plot needs every case, so it cannot go with --shard or --resume");
    }
    return true;
}

static bool read_request(lv_call *call, lv_sweep_request *request, lv_error *err)
{
    lv_name_list list = {0};
    bool ok = lv_call_list(call, &report, &list, err) &&
              lv_call_number(call, &transient, LV_RANGE_NONNEGATIVE, &request->transient, err);
    for (size_t i = 0; ok && i < list.count; i++) {
        ok = lv_sweep_request_add(request, list.names[i], err) || lv_fail_at(err, "--report");
    }
    return ok && (list.count > 0 || lv_sweep_request_add(request, "final", err));
}

static bool read_cases(const lv_call *call, lv_cases *cases, lv_error *err)
{
    const char *text = lv_call_text(call, &table, 0);
    lv_remarks notes = {0};
    if (text != NULL &&
        !(lv_call_protect(call, text, err) &&
          lv_case_table_read(cases, (lv_table_address){text, lv_call_text(call, &sheet, 0)},
                             &call->spec, &notes, err))) {
        return false;
    }
    for (size_t i = 0; i < notes.count; i++) {
        lv_output_tell(&call->output, notes.items[i]);
    }
    for (size_t i = 0; (text = lv_call_text(call, &vary, i)) != NULL; i++) {
        lv_vary values;
        if (!lv_vary_parse(&values, &cases->pool, text, err) ||
            !lv_cases_add(cases, &values, err)) {
            return lv_fail_at(err, "--vary %.200s", text);
        }
    }
    cases->seed = 1;
    return lv_call_count(call, &sample, 1, (uint64_t)LV_MAX_CASES, &cases->samples, err) &&
           lv_call_count(call, &lv_option_seed, 0, UINT64_MAX, &cases->seed, err) &&
           lv_cases_arrange(cases, err);
}

static bool run(lv_call *call, lv_error *err)
{
    lv_sweep_request request = {0};
    lv_cases cases = {0};
    lv_sweep sweep = {0};
    lv_job_options job = {.interleaves = lv_call_has(call, &interleave)};
    const bool ok = check_options(call, err) && read_request(call, &request, err) &&
                    lv_call_read(call, call->operands[0], err) && read_cases(call, &cases, err) &&
                    lv_sweep_prepare(&call->spec, &cases, err) && lv_call_build(call, err) &&
                    lv_sweep_init(&sweep, &call->system, &cases, &request, err) &&
                    lv_call_job_options(call, &job, err) &&
                    lv_drive_sweep(&call->output, &sweep, &job, err);
    lv_sweep_free(&sweep);
    lv_cases_free(&cases);
    return ok;
}

const lv_command lv_command_sweep = {
    .name = "sweep",
    .operands = "MODEL",
    .summary = "Run a model over many parameter values or initial states",
    .description =
        "Writes one row for each case: the varied values, the reports, and a status that is \"ok\" "
        "or the reason that the case failed. Outputs follow the species in each report, and if an "
        "event can stop a run, stopped_at says when it did. The cases are every combination of the "
        "table's rows "
        "and the values of each --vary, the last changing fastest.\n"
        "NAME is a parameter, an element such as alpha12, a field of a random draw such as A.sd, "
        "or a path such as initial.prey or time.end. The rows are the same for any number of "
        "threads or shards.",
    .examples = "lvsim sweep model.json --vary K=1:10:200 --vary gamma=0.2:0.6:200\n"
                "lvsim sweep model.json --vary K=1:10:200 --report min,max --transient 100\n"
                "lvsim sweep model.json --vary K=log:1:100 --vary h=0:1 --sample 1000 --seed 7\n"
                "lvsim sweep model.json --table cases.csv --report outcome",
    .format = LV_FORMAT_CSV,
    .formats = LV_FORMAT_CSV | LV_FORMAT_JSON,
    .options = (const lv_option *const[]){&vary, &table, &sheet, &sample, &lv_option_seed, &report,
                                          &transient, &lv_option_shard, &interleave,
                                          &lv_option_resume, &lv_option_plot, LV_SHARED_OPTIONS},
    .run = run,
};
