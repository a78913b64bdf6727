#include "analysis/stochastic/generator.h"
#include "base/limits.h"
#include "cli/call.h"
#include "model/domain.h"

#include <time.h>
#include <unistd.h>

static const lv_option replicates_option = {
    "replicates", .value = "N", .help = "The number of runs (default 1, or 100 with --summary)"};
static const lv_option summary_option = {
    "summary", .help = "Write means, standard deviations and extinction probabilities, and say who "
                       "wins how often; --format text says only that"};
static const lv_option size_option = {
    "size", .value = "N", .help = "The individuals in each unit of density (default 1)"};
static const lv_option counts_option = {
    "counts", .help = "Write numbers of individuals, not those divided by --size"};
static const lv_option method_option = {
    "method", .value = "exact|tau-leap",
    .help = "Every birth and death (the default), or many at once for large populations"};
static const lv_option epsilon_option = {
    "epsilon", .value = "E",
    .help = "The share of a population that one leap may turn over (default 0.03)"};
static const lv_option dilution_option = {
    "dilution", .value = "round|binomial",
    .help = "An event such as 0.1*N keeps that share (the default), or each individual by chance"};
static const lv_option max_count_option = {
    "max-count", .value = "N", .help = "The individuals past which a population has run away"};
static const lv_option expect_option = {
    "expect", .value = "EXPR",
    .help = "Print the expected rate of change of EXPR in the initial state, and do not simulate"};

static bool forbid(const lv_call *call, const lv_option *given, const lv_option *const *others,
                   lv_error *err)
{
    for (; lv_call_has(call, given) && *others != NULL; others++) {
        if (lv_call_has(call, *others)) {
            return lv_reject(err, "--%s cannot be used with --%s", (*others)->name, given->name);
        }
    }
    return true;
}

static bool check_options(const lv_call *call, lv_error *err)
{
    const lv_option *const simulating[] = {&summary_option,  &replicates_option, &lv_option_plot,
                                           &lv_option_shard, &lv_option_resume,  NULL};
    const lv_option *const parts[] = {&lv_option_shard, &lv_option_resume, NULL};
    if (!forbid(call, &expect_option, simulating, err) ||
        !forbid(call, &summary_option, parts, err) || !forbid(call, &lv_option_plot, parts, err)) {
        return false;
    }
    const bool in_parts = lv_call_has(call, parts[0]) || lv_call_has(call, parts[1]);
    if (in_parts && !lv_call_has(call, &lv_option_seed)) {
        return lv_reject(err, "--shard and --resume need a --seed, the same for every part");
    }
    if (lv_call_has(call, &epsilon_option) &&
        lv_call_choice(call, &method_option) == LV_CHAIN_EXACT) {
        return lv_reject(err, "--epsilon is for --method tau-leap; the exact method has no error");
    }
    /* A .txt file takes paths as CSV. */
    return call->output.format != LV_FORMAT_TEXT || !lv_call_has(call, &lv_option_format) ||
           lv_call_has(call, &summary_option) || lv_call_has(call, &expect_option) ||
           lv_reject(err, "--format text needs --summary; paths are written as csv or json");
}

/* Short enough to type, and for any JSON reader to hold. */
static uint64_t fresh_seed(void)
{
    struct timespec now = {0};
    timespec_get(&now, TIME_UTC);
    const uint64_t when = lv_scramble((uint64_t)now.tv_sec) + (uint64_t)now.tv_nsec;
    return lv_scramble(lv_scramble(when) + (uint64_t)getpid()) >> 24;
}

static bool read_settings(const lv_call *call, lv_chain_settings *s, lv_error *err)
{
    *s = (lv_chain_settings){
        .method = (lv_chain_method)lv_call_choice(call, &method_option),
        .seed = lv_call_has(call, &expect_option) ? 0 : fresh_seed(),
        .size = 1,
        .epsilon = LV_DEFAULT_EPSILON,
        .binomial = lv_call_choice(call, &dilution_option) == 1,
    };
    return lv_call_count(call, &lv_option_seed, 0, UINT64_MAX, &s->seed, err) &&
           lv_call_number(call, &size_option, LV_RANGE_POSITIVE, &s->size, err) &&
           lv_call_number(call, &max_count_option, LV_RANGE_POSITIVE, &s->max_count, err) &&
           lv_call_number(call, &epsilon_option, LV_RANGE_POSITIVE, &s->epsilon, err) &&
           (s->epsilon <= 1 || lv_reject(err, "--epsilon is %g; it is at most 1", s->epsilon));
}

static bool expect(lv_call *call, const lv_process *process, lv_error *err)
{
    const char *text = lv_call_text(call, &expect_option, 0);
    double rate = 0;
    if (!lv_generator_apply(process, text, lv_call_has(call, &counts_option), &rate, err)) {
        return lv_fail_at(err, "--expect %.200s", text);
    }

    const lv_format format = call->format_given ? call->output.format : LV_FORMAT_TEXT;
    lv_expectation_write(text, rate, &call->output.sink, format);
    return lv_output_open(&call->output, err);
}

static bool simulate(lv_call *call, const lv_process *process, lv_error *err)
{
    const bool summary = lv_call_has(call, &summary_option);
    lv_replicates_options options = {.count = summary ? 100 : 1,
                                     .summary = summary,
                                     .as_counts = lv_call_has(call, &counts_option),
                                     .tells_seed = !lv_call_has(call, &lv_option_seed)};
    return lv_call_count(call, &replicates_option, 1, (uint64_t)LV_MAX_CASES, &options.count,
                         err) &&
           lv_call_job_options(call, &options.job, err) &&
           lv_drive_replicates(&call->output, process, &options, err);
}

static bool run(lv_call *call, lv_error *err)
{
    lv_chain_settings settings;
    lv_process process = {0};
    const bool ok = check_options(call, err) && read_settings(call, &settings, err) &&
                    lv_call_load(call, call->operands[0], err) &&
                    lv_domain_refuse_equalities(&call->model, "stochastic", err) &&
                    lv_process_init(&process, &call->system, &settings, err) &&
                    (lv_call_has(call, &expect_option) ? expect : simulate)(call, &process, err);
    lv_process_free(&process);
    return ok;
}

const lv_command lv_command_stochastic = {
    .name = "stochastic",
    .operands = "MODEL",
    .summary = "Simulate births and deaths of whole individuals",
    .description =
        "Runs the model as a continuous-time Markov chain. A built-in model is split into births "
        "and deaths whose mean is its equations; a custom model states its reactions. Populations "
        "are written in the model's own units: individuals divided by --size.\n"
        "The seed alone fixes the output, for any number of threads or shards. Without --seed one "
        "is chosen, and reported on standard error.",
    .examples = "lvsim stochastic model.json --replicates 20 --seed 1 --plot paths.png\n"
                "lvsim stochastic model.json --summary --replicates 10000 --format text\n"
                "lvsim stochastic model.json --size 1e6 --method tau-leap\n"
                "lvsim stochastic model.json --expect 'N1*N2'",
    .format = LV_FORMAT_CSV,
    .formats = LV_FORMAT_CSV | LV_FORMAT_JSON | LV_FORMAT_TEXT,
    .options = (const lv_option *const[]){&replicates_option, &lv_option_seed, &summary_option,
                                          &size_option, &counts_option, &method_option,
                                          &epsilon_option, &dilution_option, &max_count_option,
                                          &expect_option, &lv_option_plot, &lv_option_shard,
                                          &lv_option_resume, LV_SHARED_OPTIONS},
    .run = run,
};
