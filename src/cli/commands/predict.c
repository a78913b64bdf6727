#include "cli/call.h"

enum {
    LEAST_DRAWS = 39, /* with fewer, a 95% band would lie outside them all */
    MOST_DRAWS = 1000000
};

static const lv_option band = {"band", .value = "counts|curve|none",
                               .help = "Show where 95% of new counts should fall (the default), or "
                                       "where the true curve should lie"};
static const lv_option draws = {
    "draws", .value = "N",
    .help = "Find the bands from N draws (default: 1000, or down to 200 for many series)"};

static const lv_option exact_start = {
    "exact-start",
    .help = "Take first rows as known inocula, though the fit allowed for errors in its own"};

static bool run(lv_call *call, lv_error *err)
{
    lv_prediction_options options = {.band = (lv_band)lv_call_choice(call, &band),
                                     .has_exact_starts = lv_call_has(call, &exact_start),
                                     .threads = call->threads};
    lv_observations data = {0};
    bool ok = lv_call_count(call, &draws, LEAST_DRAWS, MOST_DRAWS, &options.draws, err) &&
              lv_call_count(call, &lv_option_seed, 0, UINT64_MAX, &options.seed, err) &&
              lv_call_read(call, call->operands[0], err) &&
              lv_call_build_with_counts(call, &data, err);
    if (ok) {
        options.uncertainty = call->model.spec->uncertainty;
        ok = lv_drive_prediction(&call->output, &call->system, &data, &options, err);
    }
    lv_observations_free(&data);
    return ok;
}

const lv_command lv_command_predict = {
    .name = "predict",
    .operands = "MODEL DATA...",
    .summary = "Predict new cultures from their first rows, with bands",
    .description =
        "Runs the model on each series of the tables, from its first row, and sets the result "
        "beside "
        "any later counts. A series that has only a first row is run over the model's own times.\n"
        "The tables are read as for fit. The bands come from the uncertainty that fit --save "
        "keeps.",
    .examples = "lvsim predict fitted.json trios.csv\n"
                "lvsim predict fitted.json trios.csv --format json --plot trios.png",
    .format = LV_FORMAT_CSV,
    .formats = LV_FORMAT_TEXT | LV_FORMAT_CSV | LV_FORMAT_JSON,
    .options =
        (const lv_option *const[]){&lv_option_columns, &lv_option_sheet, &band, &exact_start,
                                   &draws, &lv_option_seed, &lv_option_plot, LV_SHARED_OPTIONS},
    .run = run,
};
