#include "cli/call.h"

#include "model/domain.h"

static const lv_option speed_option = {
    "speed", .help = "In place of the profiles, write the speed of each invader's front beside the "
                     "linear prediction, and say whether it is pulled or pushed"};

static bool run(lv_call *call, lv_error *err)
{
    return lv_call_load(call, call->operands[0], err) &&
           lv_domain_refuse_equalities(&call->model, "spread", err) &&
           lv_drive_spread(&call->output, &call->system, lv_call_has(call, &speed_option), err);
}

const lv_command lv_command_spread = {
    .name = "spread",
    .operands = "MODEL",
    .summary = "Simulate growth and diffusion along a line, and measure invasion fronts",
    .description =
        "Runs the model in every cell of the file's \"space\", with diffusion between neighbours "
        "and no flux at the ends. Writes the time, the centre of each cell and each population.\n"
        "It warns when the cells are too wide for a front, and when a front reaches the boundary.",
    .examples = "lvsim spread model.json --set time.step=10 > profiles.csv\n"
                "lvsim example invasion-front | lvsim spread - --speed --plot front.png",
    .format = LV_FORMAT_CSV,
    .formats = LV_FORMAT_CSV | LV_FORMAT_JSON,
    .options = (const lv_option *const[]){&speed_option, &lv_option_plot, LV_SHARED_OPTIONS},
    .run = run,
};
