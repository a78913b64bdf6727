#include "analysis/periodic/extent.h"

#include <math.h>

static bool is_measured(const lv_extent *self, size_t state)
{
    return self->measured == NULL || self->measured[state];
}

lv_extent lv_extent_make(lv_pool *pool, size_t n, const bool *measured, double time_unit)
{
    double *numbers = LV_NEW(pool, double, 3 * n);
    if (numbers == NULL) {
        return (lv_extent){0};
    }
    lv_extent self = {n, measured, numbers, numbers + n, numbers + 2 * n, .time_unit = time_unit};
    lv_extent_forget_range(&self);
    return self;
}

void lv_extent_add_step(lv_extent *self, lv_integrator *integrator)
{
    const lv_dense_output *dense = lv_integrator_dense_output(integrator);
    for (size_t i = 0; i < self->n; i++) {
        if (is_measured(self, i)) {
            const lv_extremes extremes = lv_dense_extremes(dense, i, dense->start, dense->end);
            self->min[i] = fmin(self->min[i], extremes.min);
            self->max[i] = fmax(self->max[i], extremes.max);
            self->integral[i] +=
                lv_dense_integral(dense, i, dense->start, dense->end) / self->time_unit;
        }
    }
    self->duration += (dense->end - dense->start) / self->time_unit;
}

void lv_extent_forget_range(lv_extent *self)
{
    for (size_t i = 0; i < self->n; i++) {
        self->min[i] = is_measured(self, i) ? INFINITY : 0;
        self->max[i] = is_measured(self, i) ? -INFINITY : 0;
    }
}

const double *lv_extent_finish(lv_extent *self)
{
    for (size_t i = 0; i < self->n; i++) {
        self->integral[i] =
            fmin(fmax(self->integral[i] / self->duration, self->min[i]), self->max[i]);
    }
    return self->integral;
}
