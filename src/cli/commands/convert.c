#include "model/convert.h"
#include "cli/call.h"
#include "output/model/write.h"

static const lv_option to = {"to", .value = "competition|sigma|glv", .help = "The form to write"};

/* It is of parameters that the new form may not have. */
static bool drop_uncertainty(lv_call *call)
{
    if (call->spec.uncertainty != NULL) {
        lv_output_tell(&call->output, "the fit's \"uncertainty\" is not carried into the new form");
    }
    call->spec.uncertainty = NULL;
    return true;
}

static bool run(lv_call *call, lv_error *err)
{
    if (!lv_call_has(call, &to)) {
        return lv_reject(err, "convert needs --to %s", to.value);
    }
    const lv_conversion form = (lv_conversion)lv_call_choice(call, &to);
    const bool ok =
        lv_call_load(call, call->operands[0], err) &&
        lv_spec_of_system(&call->spec, &call->system, err) &&
        lv_spec_convert(&call->spec, &call->system, form, err) && drop_uncertainty(call) &&
        (lv_call_build(call, err) || lv_fail_at(err, "the model cannot be written in that form")) &&
        lv_output_open(&call->output, err);
    if (ok) {
        lv_model_file_write(&call->output.sink, &call->system);
    }
    return ok;
}

const lv_command lv_command_convert = {
    .name = "convert",
    .operands = "MODEL",
    .summary = "Rewrite a model with alpha, with sigma, or as glv",
    .description =
        "Writes a model file for the same system, with the same trajectories, in another "
        "form. Any model of Lotka-Volterra form can be written as glv. The two "
        "competition forms exist only where every species has a carrying capacity.",
    .examples = "lvsim convert model.json --to glv\n"
                "lvsim example game-fitness | lvsim convert - --to competition",
    .format = LV_FORMAT_JSON,
    .formats = LV_FORMAT_JSON,
    .options = (const lv_option *const[]){&to, LV_SHARED_OPTIONS},
    .run = run,
};
