#include "cli/call.h"
#include "output/sentences/verdict.h"

static const lv_option invader_option = {"invader", .value = "NAME", .repeats = true,
                                         .help = "Give the rates of this species only"};

static const lv_option closed_option = {
    "closed", .help = "List only the communities that none of the other absent species can invade"};

static const lv_option graph_option = {"graph",
                                       .help = "Write the invasion graph instead: which community "
                                               "gives way to which, and to what invaders"};

static bool read_invaders(lv_call *call, lv_invaders_options *options, lv_error *err)
{
    bool *chosen = LV_NEW(&call->pool, bool, call->model.n);
    if (!lv_pool_check(&call->pool, err)) {
        return false;
    }
    const char *name;
    for (size_t k = 0; (name = lv_call_text(call, &invader_option, k)) != NULL; k++) {
        size_t state;
        if (!lv_model_find_species(&call->model, name, &state, err)) {
            return lv_fail_at(err, "--invader");
        }
        chosen[state] = true;
        options->invaders = chosen;
    }
    return true;
}

static bool write_rates(lv_call *call, const lv_invaders *rates, lv_error *err)
{
    const lv_model *model = &call->model;
    if (rates->premises.obstacle != LV_OBSTACLE_NONE) {
        const bool may_exist = rates->premises.obstacle >= LV_OBSTACLE_MEMORY;
        return lv_reject(err, "%s: %s. %s", model->source,
                         may_exist ? "no long-run growth rates can be given"
                                   : "there are no long-run growth rates",
                         lv_word_obstacle(&rates->premises, model, &call->pool));
    }
    if (!lv_output_open(&call->output, err)) {
        return false;
    }
    (lv_call_has(call, &graph_option) ? lv_invasion_graph_write : lv_invaders_write)(
        rates, model, &call->output.sink, call->output.format);
    const char *remarks = lv_word_invaders_remarks(
        rates, model, lv_sink_text_digits(&call->output.sink), &call->pool);
    lv_output_tell(&call->output, call->output.format == LV_FORMAT_CSV ? remarks : NULL);
    return lv_pool_check(&call->pool, err);
}

static bool run(lv_call *call, lv_error *err)
{
    lv_invaders_options options = {.only_closed = lv_call_has(call, &closed_option),
                                   .graph = lv_call_has(call, &graph_option),
                                   .threads = call->threads};
    if (options.graph && options.only_closed) {
        return lv_reject(err, "--graph has every community, so it cannot be given with --closed");
    }
    if (!lv_call_load(call, call->operands[0], err) || !read_invaders(call, &options, err)) {
        return false;
    }
    lv_invaders rates;
    const bool ok =
        lv_invaders_find(&rates, &call->system, &options, err) && write_rates(call, &rates, err);
    lv_invaders_free(&rates);
    return ok;
}

const lv_command lv_command_invade = {
    .name = "invade",
    .operands = "MODEL",
    .summary = "Find each species' growth rate when rare",
    .description = "Writes the long-run growth rate of each species, when rare, against each "
                   "community that persists without it: at equilibrium, on a cycle, in chaos, or "
                   "under seasons or repeated events. A positive rate means that it can invade. "
                   "The stages of a structured species share one rate.\n"
                   "For two competitors it also gives their niche overlap and fitness ratio; "
                   "beside CSV, these go to standard error.",
    .examples = "lvsim invade model.json\n"
                "lvsim invade gut.json --invader C_difficile --closed\n"
                "lvsim invade model.json --graph\n"
                "lvsim example seasons | lvsim invade - --format text",
    .format = LV_FORMAT_CSV,
    .formats = LV_FORMAT_TEXT | LV_FORMAT_CSV | LV_FORMAT_JSON,
    .options = (const lv_option *const[]){&invader_option, &closed_option, &graph_option,
                                          LV_SHARED_OPTIONS},
    .run = run,
};
