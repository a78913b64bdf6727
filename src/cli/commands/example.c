#include "cli/call.h"
#include "cli/examples.h"
#include "output/model/write.h"

#include <string.h>

static void put_example(lv_record *out, const char *name, const char *title)
{
    lv_record_begin(out, NULL, LV_ROW);
    lv_record_text(out, "name", name);
    lv_record_text(out, "title", title);
    lv_record_end(out);
}

static bool list(lv_call *call, lv_error *err)
{
    if (lv_call_has(call, &lv_option_set)) {
        return lv_reject(err, "--set needs an example to change: lvsim example NAME --set ...");
    }

    lv_record out = lv_record_open(&call->output.sink, call->output.format, NULL);
    lv_record_begin(&out, NULL, LV_LIST);
    if (out.format == LV_FORMAT_CSV && lv_record_header(&out)) {
        put_example(&out, NULL, NULL);
    }
    bool ok = true;
    for (const lv_example *example = lv_examples; ok && example->name != NULL; example++) {
        lv_spec spec;
        ok = lv_spec_parse(&spec, example->text, example->name, err);
        if (ok && out.format == LV_FORMAT_TEXT) { /* with no header or indent, for scripts */
            lv_sink_print(out.sink, "%-26s %s\n", example->name, spec.title);
        } else if (ok) {
            put_example(&out, example->name, spec.title);
        }
        lv_spec_free(&spec);
    }
    lv_record_close(&out);
    return ok;
}

static bool write_example(lv_call *call, const lv_example *example, lv_error *err)
{
    if (call->output.format == LV_FORMAT_CSV) {
        return lv_reject(err, "an example is a model file, which is json, not csv");
    }
    if (!lv_call_has(call, &lv_option_set)) {
        lv_sink_print(&call->output.sink, "%s", example->text);
    } else if (lv_spec_parse(&call->spec, example->text, example->name, err) &&
               lv_call_apply(call, err) && lv_call_build(call, err)) {
        lv_model_file_write(&call->output.sink, &call->system);
    } else {
        return false;
    }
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
    return (call->operand_count == 0 ? list(call, err) : print(call, call->operands[0], err)) &&
           lv_output_open(&call->output, err);
}

const lv_command lv_command_example = {
    .name = "example",
    .operands = "[NAME]",
    .summary = "List the example models, or print one",
    .description = "Without a name, lists the examples that are built into lvsim. With one, prints "
                   "that model file, to run as it is or to save and edit.",
    .examples = "lvsim example\n"
                "lvsim example competition | lvsim run -\n"
                "lvsim example holling2 --set K=3 -o model.json",
    .format = LV_FORMAT_TEXT,
    .formats = LV_FORMAT_TEXT | LV_FORMAT_CSV | LV_FORMAT_JSON,
    .names_examples = true,
    .options = (const lv_option *const[]){LV_SHARED_OPTIONS},
    .run = run,
};
