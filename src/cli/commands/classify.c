#include "cli/call.h"

enum {
    MOST_STARTS = 1000000
};

static const lv_option starts_option = {
    "starts", .value = "N",
    .help = "Follow this many random starts (default: as many as come cheaply, up to 1024)"};

/* Any file may prove bad, so the output is opened last. */
static bool run(lv_call *call, lv_error *err)
{
    uint64_t starts = 0;
    if (!lv_call_count(call, &starts_option, 1, MOST_STARTS, &starts, err)) {
        return false;
    }
    const lv_verdict_options options = {.threads = call->threads, .starts = (size_t)starts};
    const bool has_several = call->operand_count > 1;
    const lv_format format =
        has_several && !call->format_given ? LV_FORMAT_CSV : call->output.format;
    lv_record out = lv_verdicts_open(&call->output.sink, format, has_several);
    bool ok = true;
    for (size_t i = 0; i < call->operand_count && ok; i++) {
        lv_verdict verdict = {0};
        ok = lv_call_load(call, call->operands[i], err) &&
             lv_verdict_find_with(&verdict, &call->system, &options, err);
        if (ok) {
            lv_verdicts_add(&out, &verdict, &call->model, call->operands[i], i, has_several);
        }
        lv_verdict_free(&verdict);
    }
    lv_record_close(&out);
    return ok && lv_output_open(&call->output, err);
}

const lv_command lv_command_classify = {
    .name = "classify",
    .operands = "MODEL...",
    .summary = "Say what happens in the long run, and why",
    .description =
        "Gives the outcome (coexistence, exclusion, extinction, bistability, multistability, "
        "neutral-line, neutral-cycles, limit-cycle, heteroclinic-cycle, quasi-periodic, chaos or "
        "unbounded), the "
        "reason, every attractor with its share of the random starts, and the one that the initial "
        "state goes to. The basis is "
        "analytic where a theorem decides, and numerical where orbits were followed. If the "
        "evidence is short, the outcome is undetermined.\n"
        "A model with seasons or repeated events is judged by its response to them, and one with "
        "one-off events as it stands after the last. Thresholds and triggers are followed, sliding "
        "included. Several files give one CSV row each, or a JSON array.",
    .examples = "lvsim classify model.json\n"
                "lvsim classify model.json --set K=8 --format json\n"
                "lvsim classify sites/*.json > verdicts.csv",
    .format = LV_FORMAT_TEXT,
    .formats = LV_FORMAT_TEXT | LV_FORMAT_CSV | LV_FORMAT_JSON,
    .options = (const lv_option *const[]){&starts_option, LV_SHARED_OPTIONS},
    .run = run,
};
