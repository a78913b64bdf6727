#include "output/figures/spread.h"
#include "base/number.h"
#include "cli/call.h"
#include "output/reports/spread.h"

static const lv_option speed_option = {
    "speed", .help = "In place of the profiles, write the speed of each invader's front beside the "
                     "linear prediction, and say whether it is pulled or pushed"};

static bool write_profiles(lv_call *call, lv_fronts *fronts, lv_error *err)
{
    lv_grid times;
    return lv_profile_times(&times, fronts->spread, err) && lv_call_output(call, err) &&
           lv_profiles_write(fronts, &times, call->format == LV_FORMAT_JSON, call->sink, err) &&
           lv_fronts_finish(fronts, &call->system, err);
}

static bool write_speeds(lv_call *call, lv_fronts *fronts, lv_error *err)
{
    if (fronts->count == 0) {
        return lv_reject(err,
                         "%s: --speed needs an invader; under space.introduce, put a species into "
                         "part of the space at more than its initial value",
                         call->model.source);
    }
    if (!lv_call_output(call, err) || !lv_fronts_finish(fronts, &call->system, err)) {
        return false;
    }
    (call->format == LV_FORMAT_JSON ? lv_fronts_write_json : lv_fronts_write_csv)(fronts,
                                                                                  call->sink);
    return true;
}

static void tell_notices(const lv_fronts *fronts)
{
    const lv_spread *spread = fronts->spread;
    for (size_t i = 0; i < spread->habitat.n; i++) {
        const char *name = spread->habitat.model->species[i];
        if (!isnan(spread->lost_at[i])) {
            lv_note("%s went extinct at t = %s, below its extinction threshold everywhere", name,
                    lv_number_text(spread->lost_at[i], 7).text);
        } else if (!isnan(spread->underflow_at[i])) {
            lv_note("%s fell below %g everywhere at t = %s, and counts as 0 from then on", name,
                    LV_LEAST_DENSITY, lv_number_text(spread->underflow_at[i], 4).text);
        }
    }
    for (size_t k = 0; k < fronts->warning_count; k++) {
        lv_note("warning: %s", fronts->warnings[k]);
    }
}

static bool run(lv_call *call, lv_error *err)
{
    const char *plot = lv_call_text(call, &lv_option_plot, 0);
    lv_spread spread = {0};
    lv_fronts fronts = {0};
    lv_film film = {0};
    bool ok = lv_call_load(call, call->operands[0], err) &&
              lv_spread_init(&spread, &call->system, err) &&
              lv_fronts_init(&fronts, &spread, err) &&
              (plot == NULL || lv_film_init(&film, &fronts, err));
    if (ok) {
        ok = (lv_call_has(call, &speed_option) ? write_speeds : write_profiles)(call, &fronts, err);
        tell_notices(&fronts);
    }
    ok = ok && (plot == NULL || lv_film_draw(&film, plot, err));
    lv_film_free(&film);
    lv_fronts_free(&fronts);
    lv_spread_free(&spread);
    return ok;
}

const lv_command lv_command_spread = {
    .name = "spread",
    .operands = "MODEL",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Simulate growth and diffusion along a line, and measure invasion fronts",
    .description =
        "Runs the model in every cell of the file's \"space\", with diffusion between neighbours "
        "and no flux at the ends. Writes the time, the centre of each cell and each population.\n"
        "It warns when the cells are too wide for a front, and when a front reaches the boundary.",
    .examples = "lvsim spread model.json --set time.step=10 > profiles.csv\n"
                "lvsim example invasion-front | lvsim spread - --speed --plot front.png",
    .format = LV_FORMAT_CSV,
    .formats = LV_FORMAT_CSV | LV_FORMAT_JSON,
    .options = (const lv_option *const[]){&speed_option, &lv_option_plot, NULL},
    .run = run,
};
