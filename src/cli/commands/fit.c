#include "cli/call.h"
#include "input/observations/observation_file.h"

static const lv_option columns = {
    "columns", .value = "PAIRS", .repeats = true,
    .help = "Say what the columns are, as in prey=Hare,predator=Lynx; time=, replicate=, and for a "
            "long table species= and value=, name the others"};
static const lv_option free_names = {
    "free", .value = "NAMES", .repeats = true,
    .help = "Estimate only these, and any initial state that the model does not give"};
static const lv_option fix_names = {
    "fix", .value = "NAMES", .repeats = true,
    .help = "Hold these (K, alpha12, initial, initial.prey) at the model's values"};
static const lv_option loss = {
    "loss", .value = "linear|log",
    .help = "Measure errors in the counts (the default), or in their logarithms"};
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
static const lv_option save = {"save", .value = "FILE", .writes = true,
                               .help = "Write the fitted model, for run and classify"};

static bool read_options(lv_call *call, lv_fit_options *options, lv_error *err)
{

    *options = (lv_fit_options){.method = (lv_fit_method)lv_call_choice(call, &method),
                                .loss = (lv_loss)lv_call_choice(call, &loss),
                                .intervals = (lv_intervals)lv_call_choice(call, &intervals),
                                .threads = call->threads};
    return lv_call_list(call, &free_names, &options->free, err) &&
           lv_call_list(call, &fix_names, &options->fix, err) &&
           lv_call_number(call, &ridge, LV_RANGE_NONNEGATIVE, &options->ridge, err) &&
           lv_call_count(call, &lv_option_seed, 0, UINT64_MAX, &options->seed, err) &&
           lv_call_count(call, &starts, 1, LV_FIT_MAX_STARTS, &options->starts, err) &&
           lv_call_count(call, &iterations, 1, LV_FIT_MAX_ITERATIONS, &options->iterations, err);
}

static bool read_bare(lv_call *call, lv_observation_request *request, lv_observations *data,
                      lv_error *err)
{
    const lv_entries *outputs = &call->spec.outputs;
    const char **names = LV_NEW(&call->pool, const char *, outputs->count);
    for (size_t k = 0; names != NULL && k < outputs->count; k++) {
        names[k] = outputs->items[k].name;
    }
    request->outputs = (lv_name_list){names, outputs->count};
    request->spec = &call->spec;
    return lv_pool_check(&call->pool, err) && lv_observations_read(data, request, err) &&
           lv_spec_name_species(&call->spec, data, err) && lv_call_build(call, err);
}

static bool read_named(lv_call *call, lv_observation_request *request, lv_observations *data,
                       lv_error *err)
{
    const bool built = lv_call_build(call, err);
    request->model = &call->model;
    request->species = (lv_name_list){call->model.species, call->model.n};
    request->outputs = (lv_name_list){call->model.output_names, call->model.output_count};
    return built && lv_observations_read(data, request, err);
}

/* A model that names its species is built before the data are read, and a bare one after. */
static bool load(lv_call *call, lv_name_list freed, lv_observations *data, lv_error *err)
{
    lv_observation_request request = {.paths = {call->operands + 1, call->operand_count - 1}};
    if (!lv_call_list(call, &columns, &request.columns, err) ||
        !lv_call_list(call, &lv_option_sheet, &request.sheets, err) ||
        !lv_call_read(call, call->operands[0], err)) {
        return false;
    }
    call->spec.open = true;
    call->spec.freed = freed.names;
    call->spec.freed_count = freed.count;
    return (lv_spec_is_bare(&call->spec) ? read_bare : read_named)(call, &request, data, err) &&
           lv_observations_align(data, &call->model, err);
}

static bool run(lv_call *call, lv_error *err)
{
    lv_fit_options options;
    lv_observations data = {0};
    const bool ok = read_options(call, &options, err) && load(call, options.free, &data, err) &&
                    lv_drive_fit(&call->output, &call->system, &data, &options,
                                 lv_call_text(call, &save, 0), err);
    lv_observations_free(&data);
    return ok;
}

const lv_command lv_command_fit = {
    .name = "fit",
    .operands = "MODEL DATA...",
    .summary = "Estimate parameters from counts, with their uncertainty",
    .description =
        "Fits the model's parameters and initial state to tables of counts, by least squares. No "
        "starting values are needed, and any that the model gives are tried too.\n"
        "Columns are matched to species and outputs by name; a bare competition or glv model takes "
        "its species "
        "from them. Tables may be wide or long, with times as numbers or ISO dates. Several "
        "files, or a replicate column, share the parameters and have their own initial states.",
    .examples = "lvsim fit examples/fit/predator-prey.json examples/fit/synthetic-cycles.csv\n"
                "lvsim fit model.json counts.csv --loss log --save fitted.json --plot fit.png\n"
                "lvsim fit model.json mono1.csv mono2.csv mixed.csv --intervals profile",
    .format = LV_FORMAT_TEXT,
    .formats = LV_FORMAT_TEXT | LV_FORMAT_CSV | LV_FORMAT_JSON,
    .options =
        (const lv_option *const[]){&columns, &lv_option_sheet, &free_names, &fix_names, &loss,
                                   &method, &intervals, &ridge, &starts, &iterations,
                                   &lv_option_seed, &save, &lv_option_plot, LV_SHARED_OPTIONS},
    .run = run,
};
