#include "cli/call.h"
#include "cli/examples.h"
#include "output/csv.h"
#include "output/model/write.h"

#include <string.h>

static bool list(lv_call *call, lv_error *err)
{
    if (lv_call_has(call, &lv_option_set)) {
        return lv_reject(err, "--set needs an example to change: lvsim example NAME --set ...");
    }
    if (!lv_call_output(call, err)) {
        return false;
    }
    lv_csv csv = {.sink = call->sink};
    lv_json json = {.sink = call->sink};
    if (call->format == LV_FORMAT_JSON) {
        lv_json_begin_array(&json, NULL);
    } else if (call->format == LV_FORMAT_CSV) {
        lv_sink_print(call->sink, "name,title\n");
    }
    bool ok = true;
    for (const lv_example *example = lv_examples; ok && example->name != NULL; example++) {
        lv_spec spec;
        ok = lv_spec_parse(&spec, example->text, example->name, err);
        if (ok && call->format == LV_FORMAT_JSON) {
            lv_json_begin_object(&json, NULL);
            lv_json_string(&json, "name", example->name);
            lv_json_string(&json, "title", spec.title);
            lv_json_end(&json);
        } else if (ok && call->format == LV_FORMAT_CSV) {
            lv_csv_text(&csv, example->name);
            lv_csv_text(&csv, spec.title);
            lv_csv_end_row(&csv);
        } else if (ok) {
            lv_sink_print(call->sink, "%-26s %s\n", example->name, spec.title);
        }
        lv_spec_free(&spec);
    }
    lv_json_end_all(&json);
    return ok;
}

static bool write_changed(lv_call *call, const lv_example *example, lv_error *err)
{
    lv_spec spec;
    const bool ok = lv_spec_parse(&spec, example->text, example->name, err) &&
                    lv_call_apply(call, &spec, err) && lv_call_build(call, &spec, err) &&
                    lv_call_output(call, err);
    if (ok) {
        lv_model_file_write(call->sink, &call->system);
    }
    lv_spec_free(&spec);
    return ok;
}

static bool write_example(lv_call *call, const lv_example *example, lv_error *err)
{
    if (call->format == LV_FORMAT_CSV) {
        return lv_reject(err, "an example is a model file, which is json, not csv");
    }
    if (lv_call_has(call, &lv_option_set)) {
        return write_changed(call, example, err);
    }
    if (!lv_call_output(call, err)) {
        return false;
    }
    lv_sink_write(call->sink, example->text, strlen(example->text));
    return true;
}

static bool print(lv_call *call, const char *name, lv_error *err)
{
    lv_suggestion suggestion = {.word = name};
    for (const lv_example *example = lv_examples; example->name != NULL; example++) {
        if (strcmp(example->name, name) == 0) {
            return write_example(call, example, err);
        }
        lv_suggestion_offer(&suggestion, example->name);
    }
    lv_error_set(err, LV_BAD_INPUT, "unknown example \"%.200s\"", name);
    if (!lv_suggestion_append(&suggestion, err)) {
        lv_error_append(err, "; \"lvsim example\" lists them");
    }
    return false;
}

static bool run(lv_call *call, lv_error *err)
{
    return call->operand_count == 0 ? list(call, err) : print(call, call->operands[0], err);
}

const lv_command lv_command_example = {
    .name = "example",
    .operands = "[NAME]",
    .max_operands = 1,
    .summary = "List the example models, or print one",
    .description = "Without a name, lists the examples that are built into lvsim. With one, prints "
                   "that model file, to run as it is or to save and edit.",
    .examples = "lvsim example\n"
                "lvsim example competition | lvsim run -\n"
                "lvsim example holling2 --set K=3 -o model.json",
    .format = LV_FORMAT_TEXT,
    .formats = LV_FORMAT_TEXT | LV_FORMAT_CSV | LV_FORMAT_JSON,
    .names_examples = true,
    .run = run,
};
