#include "solve/pde/switch_locator.h"

/* A kink is located to this share of a step. The error that it leaves goes as the square. */
static const double SWITCH_LOCATION = 1e-5;

/* The errors of the states, in tolerances. */
static const double STATE_ERROR = 10;

lv_cell_switch_locator lv_cell_switch_locator_make(lv_pool *pool, const lv_habitat *habitat,
                                                   const lv_system *system, double rtol)
{
    const lv_kinks *switches = &habitat->model->state_kinks;
    return (lv_cell_switch_locator){
        .habitat = habitat,
        .system = system,
        .count = switches->count,
        .rtol = rtol,
        .sides = lv_enclosure_make(pool, &switches->sides),
        .box = LV_NEW(pool, lv_interval, habitat->n + habitat->model->result_count),
        .before = LV_NEW(pool, double, switches->count),
        .after = LV_NEW(pool, double, switches->count),
    };
}

/* A gap that those errors could close, as at an equilibrium on the kink, is 0. */
static void find_gaps(lv_cell_switch_locator *self, double t, const double *profile, size_t cell,
                      double *gaps)
{
    for (size_t i = 0; i < self->habitat->n; i++) {
        const double u = profile[i * self->habitat->stride + cell];
        self->box[i] = lv_interval_around(u, STATE_ERROR * self->rtol * fabs(u));
    }
    lv_enclosure_run(&self->sides, lv_interval_at(t), self->box);
    for (size_t k = 0; k < self->count; k++) {
        const lv_interval gap = lv_interval_sub(lv_enclosure_output(&self->sides, 2 * k),
                                                lv_enclosure_output(&self->sides, 2 * k + 1));
        gaps[k] = lv_interval_holds(gap, 0) ? 0 : lv_interval_middle(gap);
    }
}

double lv_cell_switch_locator_share(lv_cell_switch_locator *self, double t, const double *from,
                                    double end, const double *to)
{
    if (self->count == 0) {
        return 1;
    }
    const double near = fmax(SWITCH_LOCATION, LV_TIME_ROUNDING * fabs(end) / (end - t));
    const size_t cells[] = {0, self->habitat->cells - 1};
    double first = 1;
    lv_enclosure_bind(&self->sides, self->system->values);
    for (size_t c = 0; c < LV_COUNT(cells); c++) {
        find_gaps(self, t, from, cells[c], self->before);
        find_gaps(self, end, to, cells[c], self->after);
        for (size_t k = 0; k < self->count; k++) {
            const double share = self->before[k] / (self->before[k] - self->after[k]);
            first = share > near && share < 1 - near ? fmin(first, share) : first;
        }
    }
    return first;
}
