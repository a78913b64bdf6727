/* Reading an integrator's solution. */
#include "solve/ode/state.h"

#include <string.h>

const lv_piece *lv_integrator_piece(lv_integrator *self)
{
    lv_course *course = self->course;
    lv_piece *piece = &course->piece;
    if (!course->has_piece) {
        piece->curves = lv_stepper_curves(&course->stepper);
        piece->start = course->stepper.stride.t;
        piece->span = course->stepper.stride.h;
        piece->end = course->stepper.t;
        memcpy(piece->chart.coordinates, course->field.chart.coordinates,
               piece->chart.n * sizeof *piece->chart.coordinates);
        course->has_piece = true;
    }
    return piece;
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
        lv_piece_state(lv_integrator_piece(self), t, x);
    }
}

void lv_integrator_logs_at(lv_integrator *self, double t, double *logs)
{
    const lv_course *course = self->course;
    const lv_piece *piece = is_now(self, t) ? NULL : lv_integrator_piece(self);
    for (size_t i = 0; i < self->system->n; i++) {
        logs[i] = piece != NULL ? lv_piece_log(piece, i, t)
                                : lv_coordinate_log(&course->field.chart.coordinates[i],
                                                    course->stepper.y[i]);
    }
}

/* From x where a double holds it, so that 1000 gives exactly 3. */
void lv_integrator_log10_at(lv_integrator *self, double t, double *values)
{
    double *logs = self->course->scratch;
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
    lv_course *course = self->course;
    const size_t n = self->system->n;
    const lv_piece *piece = is_now(self, t) ? NULL : lv_integrator_piece(self);
    const lv_chart *chart = piece != NULL ? &piece->chart : &course->field.chart;
    const double position = piece != NULL ? lv_piece_position(piece, t) : 1;
    for (size_t i = 0; i < n; i++) {
        const bool is_log = chart->coordinates[i].kind == LV_AS_LOG;
        const double x = piece != NULL ? lv_piece_value(piece, i, t) : self->x[i];
        for (size_t j = i; n + j < course->field.size; j += n) {
            const double v = piece != NULL ? lv_polynomial_value(&piece->curves[n + j], position)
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
    return self->course->field.chart.coordinates[state].kind == LV_AS_LOG;
}

void lv_integrator_coordinates(const lv_integrator *self, double *y)
{
    const lv_course *course = self->course;
    for (size_t i = 0; i < self->system->n; i++) {
        y[i] = self->system->model->per_capita[i]
                   ? lv_coordinate_log(&course->field.chart.coordinates[i], course->stepper.y[i])
                   : self->x[i];
    }
}

void lv_integrator_velocity(lv_integrator *self, double *velocity)
{
    lv_course *course = self->course;
    const bool is_finite = lv_stepper_prepare(&course->stepper);
    for (size_t i = 0; i < self->system->n; i++) {
        velocity[i] = is_finite ? course->stepper.f[i] : NAN;
        const lv_coordinate *coordinate = &course->field.chart.coordinates[i];
        const bool is_pressed =
            coordinate->kind == LV_AS_PLAIN && course->stepper.y[i] <= 0 && velocity[i] < 0;
        if (lv_coordinate_is_zero(coordinate) || (is_pressed && !course->has_lived[i])) {
            velocity[i] = 0;
        }
    }
}

double lv_integrator_growth(const lv_integrator *self, size_t state)
{
    return self->course->stepper.y[state] + self->course->field.chart.coordinates[state].log_anchor;
}

bool lv_integrator_notice(lv_integrator *self, lv_notice *notice)
{
    lv_course *course = self->course;
    if (course->notice_count == 0) {
        return false;
    }
    lv_notice *first = course->notices;
    for (size_t i = 1; i < self->system->n; i++) {
        if (isnan(first->t) || course->notices[i].t < first->t) {
            first = &course->notices[i];
        }
    }
    *notice = *first;
    first->t = NAN;
    course->notice_count--;
    return true;
}
