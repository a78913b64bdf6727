#include "cli/call.h"

static const lv_option only = {
    "only", .value = "all|uninvadable|stable",
    .help = "List only the states that no absent species can invade, or only those that are not "
            "unstable"};
static const lv_option box = {
    "box", .value = "RANGES", .repeats = true,
    .help = "Where to look for equilibria: HIGH for every state, or a comma list of NAME=LOW:HIGH"};

static const lv_option whole_space = {
    "whole-space", .help = "List those of every total, and those off the initial state's simplex, "
                           "outside the domain or beyond a pole"};

static bool run(lv_call *call, lv_error *err)
{
    lv_equilibria_options options = {.keep = (lv_keep)lv_call_choice(call, &only),
                                     .threads = call->threads,
                                     .paged = true,
                                     .sliding = true};
    return lv_call_load(call, call->operands[0], err) &&
           lv_call_box(call, &box, &options.box, err) &&
           lv_drive_equilibria(&call->output, &call->system, &options,
                               lv_call_has(call, &whole_space), err);
}

const lv_command lv_command_equilibria = {
    .name = "equilibria",
    .operands = "MODEL",
    .summary = "List every equilibrium, with its type, stability and eigenvalues",
    .description =
        "Finds the equilibria at which no population is negative, with no starting guess. A "
        "continuum is listed once, with its ends. Where the equations jump, the states that rest "
        "on a "
        "threshold by sliding are listed too. If the model conserves a total, or starts on a "
        "simplex, only the equilibria with the initial state's total are listed.\n"
        "The result says how far it can be trusted. An exhaustive search has solved every subset "
        "of a Lotka-Volterra community of up to 20 species. A certified search has proved, by "
        "interval arithmetic, that the box holds no other equilibrium. A heuristic search may have "
        "missed some.",
    .examples = "lvsim equilibria model.json --format text\n"
                "lvsim equilibria community.json --only stable -o stable.csv\n"
                "lvsim equilibria model.json --box prey=0:1e6,predator=0:500",
    .format = LV_FORMAT_CSV,
    .formats = LV_FORMAT_TEXT | LV_FORMAT_CSV | LV_FORMAT_JSON,
    .options = (const lv_option *const[]){&only, &box, &whole_space, LV_SHARED_OPTIONS},
    .run = run,
};
