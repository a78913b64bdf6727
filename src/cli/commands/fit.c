#include "base/number.h"
#include "cli/call.h"
#include "cli/process.h"

#include <string.h>

static const lv_option free_names = {
    "free", .value = "NAMES", .repeats = true,
    .help = "Estimate only these, and any initial state that the model does not give"};
static const lv_option fix_names = {
    "fix", .value = "NAMES", .repeats = true,
    .help = "Hold these (K, alpha12, initial, initial.prey) at the model's values"};
static const lv_option loss = {
    "loss", .value = "linear|log|poisson|negative-binomial|proportions",
    .help = "Measure errors in the counts (the default), in their logarithms, as in counts of "
            "individuals, or in each species' share of a row"};
static const lv_option per_series = {"per-series", .value = "NAMES", .repeats = true,
                                     .help =
                                         "Estimate these parameters separately for each series"};
static const lv_option bound = {
    "bound", .value = "NAME=LO:HI", .repeats = true,
    .help = "Keep an estimate, an array or a diagonal in a range, as in alpha=0: or A.diagonal=:0"};
static const lv_option weight = {
    "weight", .value = "NAME=W", .repeats = true,
    .help = "Multiply the squared errors of a species, an output or a series by W"};
static const lv_option detection_limit = {
    "detection-limit", .value = "X",
    .help = "Take counts below X, and those not detected, as known only to be below it"};
static const lv_option cross_validate = {
    "cross-validate", .value = "K",
    .help = "Fit K times more, each without some whole series, and score the predictions of those"};
static const lv_option verdict = {"verdict", .value = "auto|always|never",
                                  .help = "Classify the fitted model (default: unless that is "
                                          "slow, and no series has all the species)"};
static const lv_option draws = {
    "draws", .value = "N",
    .help = "Find the probability of each verdict from N draws (default: as many as are quick)"};
static const lv_option time_limit = {
    "time-limit", .value = "SECONDS",
    .help = "Stop after this long with the best fit so far, as Ctrl-C does"};
static const lv_option method = {
    "method", .value = "trajectory|regression",
    .help = "Fit the curves (the default), or regress per-capita growth on abundances"};
static const lv_option intervals = {
    "intervals", .value = "wald|profile",
    .help = "Take intervals from the standard errors (the default), or by profile likelihood"};
static const lv_option ridge = {
    "ridge", .value = "LAMBDA",
    .help = "Shrink the interaction coefficients; LAMBDA has no units, and 0.01 is a fair start"};
static const lv_option starts = {
    "starts", .value = "N",
    .help = "Search from N starts (default: 20, and more until several agree)"};
static const lv_option iterations = {"max-iterations", .value = "N",
                                     .help = "End a descent after N iterations (default: 1000)"};
static const lv_option save = {
    "save", .value = "FILE", .writes = true,
    .help = "Write the fitted model, with its uncertainty, for predict, run and classify"};

enum {
    MOST_DRAWS = 1000000
};

/* Leaves `value` alone if there is no text. */
static bool read_end(const char *text, size_t length, double *value)
{
    return length == 0 || (lv_number_parse(text, length, value) == length && isfinite(*value));
}

static bool read_bounds(lv_call *call, lv_fit_options *options, lv_error *err)
{
    lv_name_list items;
    bool ok = lv_call_list(call, &bound, &items, err);
    lv_bound *bounds = LV_NEW(&call->pool, lv_bound, ok ? items.count : 0);
    options->bounds = bounds;
    ok = ok && lv_pool_check(&call->pool, err);
    for (; ok && options->bound_count < items.count; options->bound_count++) {
        const char *item = items.names[options->bound_count], *equals = strrchr(item, '=');
        const char *colon = equals != NULL ? strchr(equals, ':') : NULL;
        lv_bound *b = &bounds[options->bound_count];
        *b = (lv_bound){NULL, -INFINITY, INFINITY};
        if (colon == NULL || equals == item || strcmp(equals, "=:") == 0 ||
            !read_end(equals + 1, (size_t)(colon - equals - 1), &b->lower) ||
            !read_end(colon + 1, strlen(colon + 1), &b->upper)) {
            return lv_reject(
                err, "--bound %.200s: write NAME=LO:HI, as in K=10:100; one end may be empty",
                item);
        }
        b->name = lv_pool_string(&call->pool, item, (size_t)(equals - item));
        ok = lv_pool_check(&call->pool, err) &&
             (b->lower < b->upper ||
              lv_reject(err,
                        "--bound %.200s: LO must be below HI; to hold a value, use --set and --fix",
                        item));
    }
    return ok;
}

static bool read_weights(lv_call *call, lv_fit_options *options, lv_error *err)
{
    lv_name_list items;
    bool ok = lv_call_list(call, &weight, &items, err);
    lv_named_number *weights = LV_NEW(&call->pool, lv_named_number, ok ? items.count : 0);
    options->weights = weights;
    ok = ok && lv_pool_check(&call->pool, err);
    for (; ok && options->weight_count < items.count; options->weight_count++) {
        const char *item = items.names[options->weight_count], *equals = strrchr(item, '=');
        double value = NAN;
        if (equals == NULL || equals == item || !read_end(equals + 1, strlen(equals + 1), &value) ||
            !(value >= 0)) {
            return lv_reject(
                err, "--weight %.200s: write NAME=W, with W not negative, as in prey=0.1", item);
        }
        weights[options->weight_count] =
            (lv_named_number){lv_pool_string(&call->pool, item, (size_t)(equals - item)), value};
        ok = lv_pool_check(&call->pool, err);
    }
    return ok;
}

static bool read_options(lv_call *call, lv_fit_options *options, lv_error *err)
{

    *options = (lv_fit_options){.method = (lv_fit_method)lv_call_choice(call, &method),
                                .loss = (lv_loss)lv_call_choice(call, &loss),
                                .intervals = (lv_intervals)lv_call_choice(call, &intervals),
                                .threads = call->threads};
    return lv_call_list(call, &free_names, &options->free, err) &&
           lv_call_list(call, &fix_names, &options->fix, err) &&
           lv_call_list(call, &per_series, &options->per_series, err) &&
           read_bounds(call, options, err) && read_weights(call, options, err) &&
           lv_call_number(call, &detection_limit, LV_RANGE_POSITIVE, &options->detection_limit,
                          err) &&
           lv_call_number(call, &ridge, LV_RANGE_NONNEGATIVE, &options->ridge, err) &&
           lv_call_count(call, &lv_option_seed, 0, UINT64_MAX, &options->seed, err) &&
           lv_call_count(call, &starts, 1, LV_FIT_MAX_STARTS, &options->starts, err) &&
           lv_call_count(call, &iterations, 1, LV_FIT_MAX_ITERATIONS, &options->iterations, err);
}

static bool read_request(lv_call *call, lv_fit_request *request, lv_error *err)
{
    *request = (lv_fit_request){.outlook.wish = (lv_verdict_wish)lv_call_choice(call, &verdict),
                                .save = lv_call_text(call, &save, 0),
                                .is_interrupted = lv_signals_ask_to_finish};
    return read_options(call, &request->options, err) &&
           lv_call_count(call, &draws, 1, MOST_DRAWS, &request->outlook.draws, err) &&
           (request->outlook.draws == 0 || request->outlook.wish != LV_VERDICT_NEVER ||
            lv_reject(err, "--draws are of the verdict, which --verdict never leaves out")) &&
           lv_call_count(call, &cross_validate, 2, LV_FIT_MAX_STARTS, &request->folds, err) &&
           lv_call_number(call, &time_limit, LV_RANGE_POSITIVE, &request->time_limit, err);
}

static bool load(lv_call *call, lv_name_list freed, lv_observations *data, lv_error *err)
{
    const bool ok = lv_call_read(call, call->operands[0], err);
    call->spec.open = true;
    call->spec.freed = freed.names;
    call->spec.freed_count = freed.count;
    return ok && lv_call_build_with_counts(call, data, err);
}

static bool run(lv_call *call, lv_error *err)
{
    lv_fit_request request;
    lv_observations data = {0};
    bool ok = read_request(call, &request, err) && load(call, request.options.free, &data, err);
    if (ok) {
        lv_signals_let_finish();
        ok = lv_drive_fit(&call->output, &call->system, &data, &request, err);
    }
    lv_observations_free(&data);
    return ok;
}

const lv_command lv_command_fit = {
    .name = "fit",
    .operands = "MODEL DATA...",
    .summary = "Estimate parameters from counts, with their uncertainty",
    .description =
        "Fits the model's parameters and initial state to tables of counts, by least squares or "
        "likelihood. No "
        "starting values are needed, and any that the model gives are tried too.\n"
        "Columns are matched to species, outputs and parameters by name; a bare competition or glv "
        "model takes its species from them. Tables may be text or workbooks, wide or long, or have "
        "times across. Files, sheets, labels and blocks of rows are series, which share the "
        "parameters and have their own initial states. The report starts with how each table was "
        "read.",
    .examples = "lvsim fit examples/fit/predator-prey.json examples/fit/synthetic-cycles.csv\n"
                "lvsim fit model.json counts.csv --loss log --save fitted.json --plot fit.png\n"
                "lvsim fit model.json pairs.csv --fix initial --bound alpha=0: --cross-validate 5\n"
                "lvsim fit model.json mono1.csv mono2.csv mixed.csv --intervals profile",
    .format = LV_FORMAT_TEXT,
    .formats = LV_FORMAT_TEXT | LV_FORMAT_CSV | LV_FORMAT_JSON,
    .options =
        (const lv_option *const[]){
            &lv_option_columns, &lv_option_sheet, &free_names,     &fix_names,
            &per_series,        &bound,           &loss,           &weight,
            &detection_limit,   &method,          &intervals,      &ridge,
            &cross_validate,    &verdict,         &draws,          &starts,
            &iterations,        &time_limit,      &lv_option_seed, &save,
            &lv_option_plot,    LV_SHARED_OPTIONS},
    .run = run,
};
