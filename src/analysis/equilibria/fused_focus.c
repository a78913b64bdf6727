/* On one side, let the argument h have h'' = a and h''' = b at the point. An orbit that leaves the
 * threshold with h' = v returns with h' = -v + 2 b v^2 / (3 a^2). So a whole turn shrinks v if
 * b / a^2 is smaller below the threshold than above it. */
#include "analysis/equilibria/fused_focus.h"

#include <math.h>

/* Of the shortest time: the step of the differences, which then have about eight digits. */
static const double TIME_STEP = 1e-4;

static const double CLEAR_MARGIN = 1e-4; /* relative, for a sign that such differences give */

typedef struct {
    double a, b;
} bending;

static double speed_after(lv_thresholds *thresholds, const lv_regime *side, size_t place,
                          const double *x, double dt)
{
    double y[2] = {x[0], x[1]};
    for (int stage = 1; stage <= 2; stage++) { /* of the midpoint rule */
        (void)lv_thresholds_speed(thresholds, side, place, y);
        for (size_t i = 0; i < 2; i++) {
            y[i] = x[i] + stage * dt / 2 * thresholds->rates[i];
        }
    }
    return lv_thresholds_speed(thresholds, side, place, y);
}

static bending bending_on(lv_thresholds *thresholds, const lv_regime *regime, size_t place,
                          int side, const double *x, lv_pool *scratch)
{
    lv_regime beside = lv_regime_copy(regime, scratch);
    if (scratch->failed) {
        return (bending){NAN, NAN};
    }
    lv_regime_leave(&beside, place, side);
    const double dt = TIME_STEP * thresholds->scales->fast;
    const double before = speed_after(thresholds, &beside, place, x, -dt);
    const double now = lv_thresholds_speed(thresholds, &beside, place, x);
    const double after = speed_after(thresholds, &beside, place, x, dt);
    return (bending){(after - before) / (2 * dt), (after - 2 * now + before) / (dt * dt)};
}

lv_stability lv_fused_focus_stability(lv_thresholds *thresholds, const lv_regime *regime,
                                      const double *x, lv_pool *scratch)
{
    size_t place = 0;
    while (regime->places[place].how != LV_PLACE_SLIDING) {
        place++;
    }
    const bending below = bending_on(thresholds, regime, place, -1, x, scratch);
    const bending above = bending_on(thresholds, regime, place, 1, x, scratch);

    const lv_scales *scales = thresholds->scales;
    const double *normal = lv_thresholds_normal(thresholds, regime, place, x);
    const double size = fabs(normal[0]) * (fabs(x[0]) + CLEAR_MARGIN * scales->state[0]) +
                        fabs(normal[1]) * (fabs(x[1]) + CLEAR_MARGIN * scales->state[1]);
    const double least = CLEAR_MARGIN * size / (scales->fast * scales->slow);
    if (below.a < -least || above.a > least) {
        return LV_STABILITY_UNSTABLE;
    }
    if (!(below.a > least && above.a < -least)) {
        return LV_STABILITY_UNDETERMINED;
    }
    const double growth = below.b / (below.a * below.a) - above.b / (above.a * above.a);
    const double doubt = CLEAR_MARGIN * (1 / below.a - 1 / above.a) / scales->fast;
    return growth < -doubt  ? LV_STABILITY_STABLE
           : growth > doubt ? LV_STABILITY_UNSTABLE
                            : LV_STABILITY_UNDETERMINED;
}
