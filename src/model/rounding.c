#include "model/rounding.h"

/* The relative uncertainty of a term that is a product of about four inputs. It stands in where
 * interval arithmetic cannot follow: the sums over a large matrix are not on the tape. */
static const double TERM_ROUNDING = 4 * LV_INPUT_ROUNDING;

lv_rounding lv_rounding_make(lv_pool *pool, lv_system *system)
{
    const lv_model *model = system->model;
    lv_rounding self = {
        .system = system,
        .flow_bounds = lv_enclosure_make(pool, &model->flow_tape),
        .slope_bounds = lv_enclosure_make(pool, &model->jacobian.tape),
        .jumps = lv_evaluator_make(pool, &model->jumps.tape),
        .held = lv_held_make(pool, &model->graph),
        .states = LV_NEW(pool, lv_interval, system->n),
        .origin = LV_NEW(pool, double, system->n),
        .flows = LV_NEW(pool, double, system->n),
    };
    self.flow_bounds.blur = self.slope_bounds.blur = LV_INPUT_ROUNDING;
    return self;
}

static double radius(lv_interval a)
{
    return a.low == a.high ? 0 : lv_interval_width(a) / 2;
}

void lv_rounding_measure(lv_rounding *self, const double *x, const double *spread,
                         const double *slopes)
{
    const lv_system *system = self->system;
    const size_t n = system->n;
    for (size_t j = 0; j < n; j++) {
        self->states[j] = lv_interval_around(x[j], LV_INPUT_ROUNDING * fabs(x[j]) +
                                                       (spread != NULL ? spread[j] : 0));
    }
    if (system->model->product_count > 0) {
        for (size_t i = 0; i < n; i++) {
            self->flows[i] = 0;
            for (size_t j = 0; j < n; j++) {
                const double error = TERM_ROUNDING * fabs(x[j]) + radius(self->states[j]);
                self->flows[i] += error == 0 ? 0 : fabs(slopes[i * n + j]) * error;
            }
        }
        return;
    }
    if (self->version != system->version) {
        lv_enclosure_bind(&self->flow_bounds, system->values);
        lv_enclosure_bind(&self->slope_bounds, system->values);
        self->version = system->version;
    }
    if (system->model->jumps.count > 0) {
        lv_system_hold_at(self->system, &self->jumps, system->time.start, x, &self->held);
        self->flow_bounds.held = self->slope_bounds.held = &self->held;
    }
    lv_enclosure_run(&self->flow_bounds, lv_interval_at(system->time.start), self->states);
    for (size_t i = 0; i < n; i++) {
        self->flows[i] = radius(lv_enclosure_output(&self->flow_bounds, i));
    }
}

void lv_rounding_lotka_volterra(lv_rounding *self, double *r, double *A)
{
    lv_system_lotka_volterra(self->system, self->system->time.start, r, A);
    lv_rounding_measure(self, self->origin, NULL, A);
    for (size_t i = 0; i < self->system->n; i++) {
        r[i] = fabs(r[i]) <= self->flows[i] && isfinite(self->flows[i]) ? 0 : r[i];
    }
}

void lv_rounding_of_slopes(lv_rounding *self, const double *slopes, double *noise)
{
    const lv_model *model = self->system->model;
    const size_t n = model->n;
    for (size_t k = 0; k < n * n; k++) {
        noise[k] = TERM_ROUNDING * fabs(slopes[k]);
    }
    if (model->product_count > 0 || model->shared_count > 0) {
        return;
    }
    lv_enclosure_run(&self->slope_bounds, lv_interval_at(self->system->time.start), self->states);
    for (size_t k = 0; k < model->jacobian.count; k++) {
        const lv_partial *entry = &model->jacobian.entries[k];
        if (entry->by == LV_OP_STATE) {
            noise[entry->row * n + entry->index] +=
                radius(lv_enclosure_output(&self->slope_bounds, k));
        }
    }
}

double lv_tidy(double value)
{
    const double exponent = 9 - floor(log10(fabs(value)));
    if (!(fabs(exponent) <= 22)) { /* past that, a power of ten is not exact */
        return value + 0;
    }
    const double power = pow(10, fabs(exponent));
    const double near = exponent >= 0 ? round(value * power) / power : round(value / power) * power;
    return fabs(near - value) <= LV_INPUT_ROUNDING / 2 * fabs(value) ? near : value;
}
