#include "solve/simd/progress.h"

#include "solve/ode/state.h"

enum {
    STEPS_BETWEEN_CHECKS = 128,
    MOST_SLOW_CHECKS = 4, /* progress may be slow for a while without being hopeless */
    STIFF_STEPS = 10000 /* that a stiff case may still need; an implicit method is faster beyond */
};

/* A step held back by stability, not accuracy, follows a fast mode that has already died away: its
 * series is that of a faint exponential, whose last terms are hardly smaller than its middle. */
static bool is_stiff(const lv_lanes *lanes, size_t l, double step)
{
    const double least_ratio = 1e-3;
    const bool is_error_bound = lanes->unit[l] < 2 * step; /* and not cut short for other reasons */
    for (size_t i = 0; is_error_bound && i < lanes->n; i++) {
        const double *flow = lanes->states[i].flow;
        double middle = 0, last = 0;
        for (size_t k = 0; k < 2; k++) {
            middle += fabs(flow[(lanes->order / 2 - k) * lanes->width + l]);
            last += fabs(flow[(lanes->order - 1 - k) * lanes->width + l]);
        }
        if (last > least_ratio * middle) {
            return true;
        }
    }
    return false;
}

static void allow_steps(lv_lane_progress *self, const lv_lanes *lanes, size_t l,
                        const lv_system *system)
{
    const double left = lv_step_limit(system) - self->steps;
    lanes->steps_left[l] = left < STEPS_BETWEEN_CHECKS ? left : STEPS_BETWEEN_CHECKS;
    self->steps += lanes->steps_left[l];
    self->checked_at = lanes->t[l];
}

void lv_lane_progress_start(lv_lane_progress *self, const lv_lanes *lanes, size_t l,
                            const lv_system *system)
{
    *self = (lv_lane_progress){0};
    allow_steps(self, lanes, l, system);
}

bool lv_lane_progress_check(lv_lane_progress *self, const lv_lanes *lanes, size_t l,
                            const lv_system *system)
{
    const double t = lanes->t[l], step = (t - self->checked_at) / STEPS_BETWEEN_CHECKS;
    const double needed = (system->time.end - t) / step;
    const bool is_slow = self->steps + needed > lv_step_limit(system) ||
                         (needed > STIFF_STEPS && is_stiff(lanes, l, step));
    self->slow_checks = is_slow ? self->slow_checks + 1 : 0;
    if (self->slow_checks == MOST_SLOW_CHECKS || self->steps >= lv_step_limit(system)) {
        return false;
    }
    allow_steps(self, lanes, l, system);
    return true;
}
