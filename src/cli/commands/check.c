#include "cli/call.h"
#include "output/model/write.h"

/* Describes every file, or names the fault in each one that has any. */
static bool run(lv_call *call, lv_error *err)
{
    lv_sink *report = &call->output.sink;
    lv_json json = {.sink = report};
    size_t faulty = 0;
    if (call->output.format == LV_FORMAT_JSON && call->operand_count > 1) {
        lv_json_begin_array(&json, NULL);
    }
    for (size_t i = 0; i < call->operand_count; i++) {
        const bool is_read = lv_call_read(call, call->operands[i], err);
        call->spec.has_series = true;
        if (!is_read || !lv_call_build(call, err)) {
            if (call->operand_count == 1 || err->status != LV_BAD_INPUT) {
                return false;
            }
            lv_output_note(&call->output, "%s", err->message);
            faulty++;
        } else if (call->output.format == LV_FORMAT_JSON) {
            lv_model_json_write(&json, &call->system);
        } else {
            lv_sink_print(report, "%s", i > 0 ? "\n" : "");
            lv_model_describe(report, &call->system);
        }
    }
    if (json.depth > 0) {
        lv_json_end(&json);
    }
    return faulty == 0 ? lv_output_open(&call->output, err)
                       : lv_reject(err, "faults in %zu of %zu files", faulty, call->operand_count);
}

const lv_command lv_command_check = {
    .name = "check",
    .operands = "MODEL...",
    .summary = "Validate model files, and show them as understood",
    .description = "Prints each model's equations, parameters, initial state and events with your "
                   "own names, and says which way round each matrix is read. As JSON, it prints a "
                   "model file that stands alone, with its tables written out and --set applied.",
    .examples = "lvsim check model.json\n"
                "lvsim check model.json --set K=50 -o changed.json",
    .format = LV_FORMAT_TEXT,
    .formats = LV_FORMAT_TEXT | LV_FORMAT_JSON,
    .options = (const lv_option *const[]){LV_SHARED_OPTIONS},
    .run = run,
};
