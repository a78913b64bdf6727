#include "analysis/sweep/vary.h"
#include "cli/call.h"
#include "output/figures/figures.h"
#include "output/sentences/bifurcation.h"

static const lv_option option_vary = {
    .name = "vary",
    .value = "NAME=LO:HI",
    .repeats = true,
    .help = "The parameter and its range; a second one gives the curves of bifurcations in their "
            "plane"};

static bool read_control(lv_call *call, const char *text, lv_control *control, lv_error *err)
{
    lv_vary vary;
    if (!lv_vary_parse(&vary, &call->pool, text, err)) {
        if (err->status != LV_BAD_INPUT) {
            return false;
        }
    } else if (vary.kind != LV_VARY_LIST) { /* a sweep's grid will do: only its ends matter */
        *control = (lv_control){.name = vary.name, .from = vary.first, .to = vary.last};
        return true;
    }
    return lv_reject(err,
                     "--vary %s: expected a name and two finite numbers, as in K=1:10; bifurcate "
                     "chooses its own steps",
                     text);
}

static bool read_controls(lv_call *call, lv_control *controls, size_t *count, lv_error *err)
{
    const char *text = NULL;
    while ((text = lv_call_text(call, &option_vary, *count)) != NULL) {
        if (*count == LV_MAX_CONTROLS) {
            return lv_reject(err,
                             "--vary %s: bifurcate varies one parameter or two; lvsim sweep "
                             "takes more",
                             text);
        }
        if (!read_control(call, text, &controls[(*count)++], err)) {
            return false;
        }
    }
    return *count > 0 || lv_reject(err, "name a parameter and its range, as in --vary K=1:10");
}

/* A varied parameter gets a number before the model is built, in place of any formula. */
static bool load(lv_call *call, const lv_control *controls, size_t count, lv_error *err)
{
    bool ok = lv_call_read(call, call->operands[0], err);
    for (size_t k = 0; ok && k < count; k++) {
        const char *place =
            lv_pool_format(&call->pool, "--vary %s", lv_call_text(call, &option_vary, k));
        const double middle = controls[k].from / 2 + controls[k].to / 2;
        ok = lv_pool_check(&call->pool, err) &&
             lv_spec_set_number(&call->spec, controls[k].name, middle, place, err);
    }
    return ok && lv_call_build(call, err);
}

static bool report(lv_call *call, const lv_diagram *diagram, lv_error *err)
{
    const lv_remarks warnings = lv_word_diagram_warnings(diagram, &call->pool);
    if (!lv_pool_check(&call->pool, err) || !lv_output_open(&call->output, err)) {
        return false;
    }
    lv_diagram_write(diagram, &call->output.sink, call->output.format);
    lv_output_warn(&call->output, warnings);
    return call->output.plot == NULL || lv_diagram_plot(diagram, call->output.plot, err);
}

static bool run(lv_call *call, lv_error *err)
{
    lv_control controls[LV_MAX_CONTROLS];
    size_t count = 0;
    lv_diagram diagram = {0};
    const bool ok = read_controls(call, controls, &count, err) &&
                    load(call, controls, count, err) &&
                    lv_diagram_find(&diagram, &call->system, controls, count, err) &&
                    report(call, &diagram, err);
    lv_diagram_free(&diagram);
    return ok;
}

const lv_command lv_command_bifurcate = {
    .name = "bifurcate",
    .operands = "MODEL",
    .summary = "Find tipping points, invasions and the onset of cycles as a parameter changes",
    .description =
        "Follows every non-negative equilibrium across the range, and the cycles born along the "
        "way, with their stability. Folds, transcritical points and Hopf points are located and "
        "explained as they are met on the way from LO to HI, which may be the higher. --format "
        "text gives the story alone.\n"
        "With a second --vary, traces the curves of those points in the plane of the two "
        "parameters.",
    .examples = "lvsim example holling2 | lvsim bifurcate - --vary K=1:10 --format text\n"
                "lvsim bifurcate harvest.json --vary H=0:15 --plot harvest.png\n"
                "lvsim bifurcate holling2.json --vary K=1:10 --vary gamma=0.1:0.8 --plot plane.svg",
    .format = LV_FORMAT_CSV,
    .formats = LV_FORMAT_CSV | LV_FORMAT_JSON | LV_FORMAT_TEXT,
    .options = (const lv_option *const[]){&option_vary, &lv_option_plot, LV_SHARED_OPTIONS},
    .run = run,
};
