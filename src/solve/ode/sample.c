/* Reading an integrator's solution. */
#include "solve/ode/state.h"

#include <string.h>

const lv_dense_output *lv_integrator_dense_output(lv_integrator *self)
{
    lv_ode_state *ode = self->ode;
    lv_dense_output *dense = &ode->dense;
    if (!ode->has_dense) {
        dense->curves = lv_stepper_curves(&ode->stepper);
        dense->start = ode->stepper.step.t;
        dense->span = ode->stepper.step.h;
        dense->end = ode->stepper.t;
        memcpy(dense->transform.coordinates, ode->rhs.transform.coordinates,
               dense->transform.n * sizeof *dense->transform.coordinates);
        ode->has_dense = true;
    }
    return dense;
}

static bool is_now(const lv_integrator *self, double t)
{
    return t >= self->t || (self->jumped && lv_same_time(t, self->t));
}

void lv_integrator_state_at(lv_integrator *self, double t, double *x)
{
    if (is_now(self, t)) {
        memcpy(x, self->x, self->system->n * sizeof *x);
    } else {
        lv_dense_state(lv_integrator_dense_output(self), t, x);
    }
}

void lv_integrator_logs_at(lv_integrator *self, double t, double *logs)
{
    const lv_ode_state *ode = self->ode;
    const lv_dense_output *dense = is_now(self, t) ? NULL : lv_integrator_dense_output(self);
    for (size_t i = 0; i < self->system->n; i++) {
        logs[i] = dense != NULL
                      ? lv_dense_log(dense, i, t)
                      : lv_coordinate_log(&ode->rhs.transform.coordinates[i], ode->stepper.y[i]);
    }
}

/* From x where a double holds it, so that 1000 gives exactly 3. */
void lv_integrator_log10_at(lv_integrator *self, double t, double *values)
{
    double *logs = self->ode->scratch;
    bool has_logs = false;
    lv_integrator_state_at(self, t, values);
    for (size_t i = 0; i < self->system->n; i++) {
        if (self->system->model->is_signed[i]) {
            continue;
        }
        if (!isnormal(values[i]) && !has_logs) {
            has_logs = true;
            lv_integrator_logs_at(self, t, logs);
        }
        values[i] = isnormal(values[i]) ? log10(values[i]) : logs[i] / M_LN10;
    }
}

void lv_integrator_tangents_at(lv_integrator *self, double t, double *by_x, double *by_log)
{
    lv_ode_state *ode = self->ode;
    const size_t n = self->system->n;
    const lv_dense_output *dense = is_now(self, t) ? NULL : lv_integrator_dense_output(self);
    const lv_log_transform *transform = dense != NULL ? &dense->transform : &ode->rhs.transform;
    const double position = dense != NULL ? lv_dense_position(dense, t) : 1;
    for (size_t i = 0; i < n; i++) {
        const bool is_log = transform->coordinates[i].kind == LV_AS_LOG;
        const double x = dense != NULL ? lv_dense_value(dense, i, t) : self->x[i];
        for (size_t j = i; n + j < ode->rhs.size; j += n) {
            const double v = dense != NULL ? lv_polynomial_value(&dense->curves[n + j], position)
                                           : self->tangents[j];
            if (by_x != NULL) {
                by_x[j] = is_log ? x * v : v;
            }
            if (by_log != NULL) {
                by_log[j] = is_log || v == 0 ? v : v / x;
            }
        }
    }
}

bool lv_integrator_is_logarithmic(const lv_integrator *self, size_t state)
{
    return self->ode->rhs.transform.coordinates[state].kind == LV_AS_LOG;
}

void lv_integrator_coordinates(const lv_integrator *self, double *y)
{
    const lv_ode_state *ode = self->ode;
    for (size_t i = 0; i < self->system->n; i++) {
        y[i] = self->system->model->per_capita[i]
                   ? lv_coordinate_log(&ode->rhs.transform.coordinates[i], ode->stepper.y[i])
                   : self->x[i];
    }
}

void lv_integrator_velocity(lv_integrator *self, double *velocity)
{
    lv_ode_state *ode = self->ode;
    const bool is_finite = lv_stepper_prepare(&ode->stepper);
    for (size_t i = 0; i < self->system->n; i++) {
        velocity[i] = is_finite ? ode->stepper.f[i] : NAN;
        const lv_coordinate *coordinate = &ode->rhs.transform.coordinates[i];
        const bool is_pressed =
            coordinate->kind == LV_AS_PLAIN && ode->stepper.y[i] <= 0 && velocity[i] < 0;
        if (lv_coordinate_is_zero(coordinate) || (is_pressed && !ode->has_lived[i])) {
            velocity[i] = 0;
        }
    }
}

double lv_integrator_growth(const lv_integrator *self, size_t state)
{
    return self->ode->stepper.y[state] + self->ode->rhs.transform.coordinates[state].log_anchor;
}

bool lv_integrator_notice(lv_integrator *self, lv_notice *notice)
{
    lv_ode_state *ode = self->ode;
    if (ode->notice_count == 0) {
        return false;
    }
    lv_notice *first = ode->notices;
    for (size_t i = 1; i < self->system->n; i++) {
        if (isnan(first->t) || ode->notices[i].t < first->t) {
            first = &ode->notices[i];
        }
    }
    *notice = *first;
    first->t = NAN;
    ode->notice_count--;
    return true;
}
