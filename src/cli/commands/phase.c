#include "cli/call.h"
#include "output/figures/figures.h"
#include "output/sentences/equilibria.h"

#include <string.h>

enum {
    PLANE_SAMPLES = 10,
    PROJECTION_SAMPLES = 3,
    MOST_SAMPLES = 200
};

static const lv_option species = {"species", .value = "X,Y",
                                  .help = "The two states along the axes (default: the first two)"};
static const lv_option box = {
    "box", .value = "RANGES", .repeats = true,
    .help = "The ranges to show: HIGH for both states, or a comma list of NAME=LOW:HIGH"};
static const lv_option from = {"from", .value = "X,Y", .repeats = true,
                               .help = "Add the orbit from this point"};
static const lv_option orbits = {
    "orbits", .value = "N",
    .help = "How many sample orbits to add (default: 10, or 3 with forcing or more states)"};

static bool read_axes(lv_call *call, size_t states[2], lv_error *err)
{
    const lv_model *model = &call->model;
    lv_name_list list;
    if (model->n < 2) {
        return lv_reject(err,
                         "%s: a phase plane needs two species, and this model has one; "
                         "`lvsim run --plot` draws it through time",
                         model->source);
    }
    if (!lv_call_list(call, &species, &list, err)) {
        return false;
    }
    if (list.count == 0) {
        return true;
    }
    if (list.count != 2 || strcmp(list.names[0], list.names[1]) == 0) {
        return lv_reject(err, "--species %s: name two different species, as in --species %s,%s",
                         lv_call_text(call, &species, 0), model->species[0], model->species[1]);
    }
    return (lv_model_find_species(model, list.names[0], &states[0], err) &&
            lv_model_find_species(model, list.names[1], &states[1], err)) ||
           lv_fail_at(err, "--species");
}

static bool read_start(const lv_call *call, const size_t states[2], const char *text,
                       lv_point *start, lv_error *err)
{
    for (size_t k = 0; k < 2; k++) {
        text += strspn(text, " ");
        const size_t used = lv_number_parse(text, strlen(text), &start->at[k]);
        if (used == 0 || text[used] != (k == 0 ? ',' : '\0')) {
            return lv_reject(err, "expected two numbers, as in --from 10,5");
        }
        const lv_range range =
            call->model.is_signed[states[k]] ? LV_RANGE_ANY : LV_RANGE_NONNEGATIVE;
        if (!lv_range_check(range, call->model.species[states[k]], start->at[k], err)) {
            return false;
        }
        text += used + 1;
    }
    return true;
}

static bool read_options(lv_call *call, lv_phase_options *options, lv_error *err)
{
    uint64_t samples =
        call->model.n == 2 && !call->model.is_forced ? PLANE_SAMPLES : PROJECTION_SAMPLES;
    lv_point *starts = LV_NEW(&call->pool, lv_point, call->argument_count);
    if (!lv_pool_check(&call->pool, err) || !read_axes(call, options->states, err) ||
        !lv_call_box(call, &box, &options->box, err) ||
        !lv_call_count(call, &orbits, 0, MOST_SAMPLES, &samples, err)) {
        return false;
    }
    options->samples = (size_t)samples;
    options->starts = starts;
    for (const char *text; (text = lv_call_text(call, &from, options->start_count)) != NULL;) {
        if (!read_start(call, options->states, text, &starts[options->start_count++], err)) {
            return lv_fail_at(err, "--from %s", text);
        }
    }
    return true;
}

static bool run(lv_call *call, lv_error *err)
{
    const char *plot = call->output.plot;
    lv_phase_options options = {.states = {0, 1}};
    lv_phase phase = {0};
    bool ok = lv_call_load(call, call->operands[0], err) && read_options(call, &options, err) &&
              lv_phase_find(&phase, &call->system, &options, err) &&
              lv_output_open(&call->output, err);
    if (ok) {
        const char *note = lv_word_phase_note(&phase, &call->system, &call->pool);
        lv_output_tell(&call->output, note);
        lv_phase_write(&phase, &call->output.sink, call->output.format);
        ok = lv_pool_check(&call->pool, err) && (plot == NULL || lv_phase_plot(&phase, plot, err));
    }
    lv_phase_free(&phase);
    return ok;
}

const lv_command lv_command_phase = {
    .name = "phase",
    .operands = "MODEL",
    .summary = "Draw the phase plane: nullclines, equilibria, separatrices and orbits",
    .description =
        "For two states, gives the direction field, nullclines, equilibria by type, separatrices, "
        "limit cycles, the orbit from the initial state and sample orbits. For more, gives orbits "
        "and stable equilibria as seen on two of them.\n"
        "The ranges are chosen from the model, unless --box sets them. Rows with the same "
        "curve and id are the points of one line, in order.",
    .examples = "lvsim phase model.json --plot plane.png > plane.csv\n"
                "lvsim phase model.json --box prey=0:8 --from 6,0.5 --plot -\n"
                "lvsim example chaos | lvsim phase - --species N1,N3 --orbits 0 --plot chaos.pdf",
    .format = LV_FORMAT_CSV,
    .formats = LV_FORMAT_CSV | LV_FORMAT_JSON,
    .options = (const lv_option *const[]){&species, &box, &from, &orbits, &lv_option_plot,
                                          LV_SHARED_OPTIONS},
    .run = run,
};
