#include "solve/events/range_exit.h"

#include <float.h>

/* The search grows this much coarser at each try, so it ends even if the bounds are never tight. */
static const double COARSENING = 1.0001;

lv_range_exit lv_range_exit_make(lv_pool *pool, const lv_model *model)
{
    const lv_tape *tape = &model->formula_tape;
    lv_range_exit self = {.watched = LV_NEW(pool, size_t, tape->output_count),
                          .bounds = lv_enclosure_make(pool, tape)};
    for (size_t i = 0; self.watched != NULL && i < tape->output_count; i++) {
        if (tape->outputs[i] >= tape->fixed &&
            lv_model_range(model, model->formula_slots[i]) == LV_RANGE_POSITIVE) {
            self.watched[self.count++] = i;
        }
    }
    return self;
}

static bool stay_positive(lv_range_exit *self, double from, double to)
{
    lv_enclosure_run(&self->bounds, (lv_interval){from, to}, NULL);
    bool positive = true;
    for (size_t k = 0; k < self->count; k++) {
        positive = positive && lv_enclosure_output(&self->bounds, self->watched[k]).low > 0;
    }
    return positive;
}

double lv_range_exit_find(lv_range_exit *self, lv_system *system, double t)
{
    if (self->count == 0) {
        return INFINITY;
    }
    lv_enclosure_bind(&self->bounds, system->values);
    const double end = system->time.end;
    double h = end - t, shortest = fmax(DBL_EPSILON * fmax(fabs(t), fabs(end)), DBL_MIN);
    while (t < end) {
        const double next = fmin(t + fmax(h, shortest), end);
        lv_error unused;
        if (stay_positive(self, t, next)) {
            t = next;
            h *= 2;
        } else if (h > shortest) {
            h /= 2;
        } else if (lv_system_check_values(system, next, &unused)) {
            t = next;
            shortest *= 2;
        } else {
            return next;
        }
        shortest *= COARSENING;
    }
    return INFINITY;
}
