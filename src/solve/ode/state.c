#include "solve/ode/state.h"

#include <string.h>

const lv_dense_output *lv_integrator_dense_output(lv_integrator *self)
{
    lv_dense_output *dense = &self->dense;
    if (!self->has_dense) {
        dense->curves = lv_stepper_curves(&self->stepper);
        dense->start = self->stepper.step.t;
        dense->span = self->stepper.step.h;
        dense->end = self->stepper.t;
        memcpy(dense->coordinates, self->rhs.coordinates, dense->n * sizeof *dense->coordinates);
        self->has_dense = true;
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

void lv_integrator_outputs_within(lv_integrator *self, double t, double *outputs)
{
    lv_dense_state(lv_integrator_dense_output(self), t, self->last.x);
    lv_piece_outputs(&self->last.piece, t, self->last.x, outputs);
}

/* Outside a slide nothing need be held, so that t > 5 is 0 at 5 itself. */
void lv_integrator_outputs_at(lv_integrator *self, double t, double *outputs)
{
    lv_piece *piece = is_now(self, t) ? &self->rhs.piece : &self->last.piece;
    lv_integrator_state_at(self, t, self->last.x);
    piece->is_released = piece->slide_count == 0;
    lv_piece_outputs(piece, t, self->last.x, outputs);
    piece->is_released = false;
}

/* Leaves the first `count` entries of y(t) in `scratch`, and returns the coordinates that they are
 * in, which a jump at the end of the step may have changed since. */
static const lv_coordinate *interpolate(lv_integrator *self, double t, size_t count)
{
    if (is_now(self, t)) {
        memcpy(self->scratch, self->stepper.y, count * sizeof *self->scratch);
        return self->rhs.coordinates;
    }
    const lv_dense_output *dense = lv_integrator_dense_output(self);
    const double position = lv_dense_position(dense, t);
    for (size_t i = 0; i < count; i++) {
        self->scratch[i] = lv_polynomial_value(&dense->curves[i], position);
    }
    return dense->coordinates;
}

void lv_integrator_logs_at(lv_integrator *self, double t, double *logs)
{
    const lv_coordinate *coordinates = interpolate(self, t, self->system->n);
    for (size_t i = 0; i < self->system->n; i++) {
        logs[i] = lv_coordinate_log(&coordinates[i], self->scratch[i]);
    }
}

/* From x where a double holds it, so that 1000 gives exactly 3. */
void lv_integrator_log10_at(lv_integrator *self, double t, double *values)
{
    const lv_coordinate *coordinates = interpolate(self, t, self->system->n);
    for (size_t i = 0; i < self->system->n; i++) {
        const double y = self->scratch[i], x = lv_coordinate_value(&coordinates[i], y);
        values[i] = self->system->model->is_signed[i] ? x
                    : isnormal(x)                     ? log10(x)
                                  : lv_coordinate_log(&coordinates[i], y) / M_LN10;
    }
}

void lv_integrator_tangents_at(lv_integrator *self, double t, double *by_x, double *by_log)
{
    const size_t n = self->system->n;
    const lv_coordinate *coordinates = interpolate(self, t, self->rhs.size);
    for (size_t i = 0; i < n; i++) {
        const bool is_log = coordinates[i].kind == LV_AS_LOG;
        const double x = lv_coordinate_value(&coordinates[i], self->scratch[i]);
        for (size_t j = i; n + j < self->rhs.size; j += n) {
            const double v = self->scratch[n + j];
            if (by_x != NULL) {
                by_x[j] = is_log ? x * v : v;
            }
            if (by_log != NULL) {
                by_log[j] = is_log || v == 0 ? v : v / x;
            }
        }
    }
}

void lv_integrator_coordinates(const lv_integrator *self, double *y)
{
    for (size_t i = 0; i < self->system->n; i++) {
        y[i] = self->system->model->per_capita[i]
                   ? lv_coordinate_log(&self->rhs.coordinates[i], self->stepper.y[i])
                   : self->x[i];
    }
}

double lv_integrator_growth(const lv_integrator *self, size_t state)
{
    return self->stepper.y[state] + self->rhs.coordinates[state].log_anchor;
}

bool lv_integrator_notice(lv_integrator *self, lv_notice *notice)
{
    if (self->notice_count == 0) {
        return false;
    }
    lv_notice *first = self->notices;
    for (size_t i = 1; i < self->system->n; i++) {
        if (isnan(first->t) || self->notices[i].t < first->t) {
            first = &self->notices[i];
        }
    }
    *notice = *first;
    first->t = NAN;
    self->notice_count--;
    return true;
}

void lv_integrator_refresh(lv_integrator *self)
{
    lv_stepper_touch(&self->stepper);
}
