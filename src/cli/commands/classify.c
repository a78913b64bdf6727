#include "cli/call.h"
#include "output/reports/verdict.h"

typedef struct {
    lv_format format;
    lv_sink *sink;
    lv_json json;
    lv_csv csv;
} report;

static bool write_verdict(lv_call *call, size_t index, const lv_verdict *verdict, report *out,
                          lv_error *err)
{
    const lv_model *model = &call->model;
    const char *file = call->operands[index];
    const bool is_one_of_many = call->operand_count > 1;
    if (out->format == LV_FORMAT_JSON) {
        lv_verdict_write_json(verdict, model, &out->json, NULL, is_one_of_many ? file : NULL);
        return true;
    }
    if (out->format == LV_FORMAT_CSV) {
        return lv_verdict_write_row(verdict, model, file, &out->csv, err);
    }
    if (is_one_of_many) {
        lv_sink_print(out->sink, "%s== %s\n", index > 0 ? "\n" : "", file);
    }
    if (model->title != NULL) {
        lv_sink_print(out->sink, "%s\n\n", model->title);
    }
    return lv_verdict_write_text(verdict, model, out->sink, err);
}

static bool classify_files(lv_call *call, lv_sink *sink, lv_error *err)
{
    const bool has_many = call->operand_count > 1;
    report out = {has_many && !call->format_given ? LV_FORMAT_CSV : call->format,
                  sink,
                  {.sink = sink},
                  {.sink = sink}};
    if (out.format == LV_FORMAT_CSV) {
        lv_verdict_write_header(&out.csv);
    } else if (out.format == LV_FORMAT_JSON && has_many) {
        lv_json_begin_array(&out.json, NULL);
    }
    bool ok = true;
    for (size_t i = 0; i < call->operand_count && ok; i++) {
        lv_verdict verdict = {0};
        ok = lv_call_load(call, call->operands[i], err) &&
             lv_verdict_find(&verdict, &call->system, call->threads, err) &&
             write_verdict(call, i, &verdict, &out, err);
        lv_verdict_free(&verdict);
    }
    lv_json_end_all(&out.json);
    return ok;
}

/* The report is held back until every file has proved good. */
static bool run(lv_call *call, lv_error *err)
{
    lv_sink *held = lv_sink_open_memory(&call->dialect, err);
    const bool ok = held != NULL && classify_files(call, held, err) && lv_call_output(call, err);
    if (ok) {
        lv_sink_drain(call->sink, held);
    }
    lv_sink_discard(held);
    return ok;
}

const lv_command lv_command_classify = {
    .name = "classify",
    .operands = "MODEL...",
    .min_operands = 1,
    .max_operands = SIZE_MAX,
    .summary = "Say what happens in the long run, and why",
    .description =
        "Gives the outcome (coexistence, exclusion, extinction, bistability, multistability, "
        "neutral-line, neutral-cycles, limit-cycle, heteroclinic-cycle, chaos or unbounded), the "
        "reason, every attractor, and the one that the initial state goes to. The basis is "
        "analytic where a theorem decides, and numerical where orbits were followed. If the "
        "evidence is short, the outcome is undetermined.\n"
        "A model with seasons or repeated events is judged by its response to them, and one with "
        "one-off events as it stands after the last. Several files give one CSV row each, or a "
        "JSON array.",
    .examples = "lvsim classify model.json\n"
                "lvsim classify model.json --set K=8 --format json\n"
                "lvsim classify sites/*.json > verdicts.csv",
    .format = LV_FORMAT_TEXT,
    .formats = LV_FORMAT_TEXT | LV_FORMAT_CSV | LV_FORMAT_JSON,
    .run = run,
};
