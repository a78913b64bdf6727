#include "solve/ode/tolerance.h"

#include <float.h>
#include <string.h>

/* In a state's units. Below this, errors would be subnormal numbers. */
static const double LEAST_ERROR = 1e-290;
/* A state at rest at zero has no size of its own, and takes this share of the largest. One that is
 * being fed is measured against what it gains, however little that is. */
static const double SHARE_AT_ZERO = 1e-100;
/* Methods of low order cannot leave zero at relative accuracy, so with them every population is
 * allowed this share of the tolerance of the largest. */
static const double SHARE_OF_LARGEST = 1e-9;

/* A signed state passes through zero, where it is held to this share of its peak. */
static const double SHARE_OF_PEAK = 1e-3;
/* The weights of an error estimate add up to about this, and magnify rounding by as much. */
static const double NOISE_GAIN = 16;
/* Derivatives are wanted to fewer digits than the solution: their rtol is this many times its. */
static const double TANGENT_SLACK = 100;

/* A derivative by a parameter is held at least to this effect of changing it by its own size. */
static const double LEAST_ELASTICITY = 1e-3;

static double larger(double a, double b)
{
    return a > b ? a : b;
}

lv_tolerance lv_tolerance_make(lv_pool *pool, lv_rhs *rhs)
{
    const lv_model *model = rhs->system->model;
    return (lv_tolerance){
        .rhs = rhs,
        .relative = LV_NEW(pool, double, rhs->size),
        .absolute = LV_NEW(pool, double, rhs->size),
        .peaks = LV_NEW(pool, double, model->n),
        .noise = LV_NEW(pool, double, model->n),
        .damping = LV_NEW(pool, double, model->n),
        .x = LV_NEW(pool, double, model->n),
        .is_widened = LV_NEW(pool, bool, model->n),
        .flows = lv_enclosure_make(pool, &model->flow_tape),
        .box = LV_NEW(pool, lv_interval, model->n + model->result_count),
    };
}

void lv_tolerance_start(lv_tolerance *self, bool is_low_order)
{
    const lv_system *system = self->rhs->system;
    self->rtol = system->solver.rtol;
    self->atol = system->solver.atol;
    self->is_low_order = is_low_order;
    self->flows.held = lv_piece_held(&self->rhs->piece);
    self->scale = 0;
    self->is_noisy = false;
    memset(self->peaks, 0, system->n * sizeof *self->peaks);
    memset(self->damping, 0, system->n * sizeof *self->damping);
}

static bool is_plain(const lv_tolerance *self, size_t state)
{
    return !self->rhs->system->model->per_capita[state];
}

/* The error that the noise in its rate puts into a state over a span of time. */
static double drift(const lv_tolerance *self, size_t i, double span)
{
    return self->noise[i] * (span / (1 + span * self->damping[i]));
}

/* Widens the box by the drift of each state that noise keeps from relative accuracy. Each is
 * widened only once, so that a loop of states cannot amplify its own noise. False if none is left.
 */
static bool widen_noisy_states(lv_tolerance *self, double span)
{
    bool any = false;
    for (size_t i = 0; i < self->rhs->n; i++) {
        const double x = lv_interval_middle(self->box[i]), error = drift(self, i, span);
        if (is_plain(self, i) && !self->is_widened[i] &&
            NOISE_GAIN * error > self->rtol * fabs(x) / NOISE_GAIN) {
            self->box[i] = lv_interval_around(x, error / 2);
            any = self->is_widened[i] = true;
        }
    }
    return any;
}

/* A rate that is a small difference of large terms cannot be known to relative accuracy, and nor
 * can a rate that is fed by such a state. Interval arithmetic about the state x measures by how
 * much. A rate that it cannot bound is all noise. */
static void measure_noise(lv_tolerance *self, double t, const double *x, const double *rates,
                          double span)
{
    const size_t n = self->rhs->n;
    for (size_t i = 0; i < n; i++) {
        self->box[i] = lv_interval_around(x[i], DBL_EPSILON * fabs(x[i]));
        self->is_widened[i] = false;
    }
    lv_enclosure_bind(&self->flows, self->rhs->system->values);
    do {
        lv_enclosure_run(&self->flows, lv_interval_around(t, DBL_EPSILON * fabs(t)), self->box);
        for (size_t i = 0; i < n; i++) {
            const double width = lv_interval_width(lv_enclosure_output(&self->flows, i));
            self->noise[i] = isfinite(width) ? width : rates != NULL ? fabs(rates[i]) : 0;
        }
    } while (widen_noisy_states(self, span));
}

double lv_tolerance_highest_rate(lv_tolerance *self, double t, const double *x, size_t state,
                                 double age)
{
    measure_noise(self, t, x, NULL, age);
    return lv_enclosure_output(&self->flows, state).high;
}

/* Returns whether the noise matters. */
static bool prepare_plain(lv_tolerance *self, const lv_step *step, size_t i)
{
    const double y = fabs(step->y0[i]);
    double least = LEAST_ERROR;
    if (!isnan(self->atol)) {
        least += self->atol;
    } else if (self->rhs->coordinates[i].kind == LV_AS_SIGNED && self->peaks[i] > 0) {
        least += self->rtol * SHARE_OF_PEAK * self->peaks[i];
    } else if (y == 0 && step->f0[i] == 0) {
        least += SHARE_AT_ZERO * self->scale;
    }
    const double noise = self->is_noisy ? NOISE_GAIN * drift(self, i, step->h) : 0;
    self->relative[i] = self->rtol;
    self->absolute[i] = least + noise;
    if (self->is_low_order) {
        self->absolute[i] += SHARE_OF_LARGEST * self->rtol * (self->scale > 0 ? self->scale : 1);
    }
    return noise > (self->rtol * y + least) / NOISE_GAIN;
}

double lv_tolerance_of_state(const lv_tolerance *self, size_t state, double x)
{
    const double least =
        self->rhs->system->model->is_signed[state] ? SHARE_OF_PEAK * self->peaks[state] : 0;
    return self->rtol * larger(fabs(x), least) +
           (is_plain(self, state) && !isnan(self->atol) ? self->atol : 0);
}

double lv_tolerance_unit(const lv_tolerance *self, size_t state)
{
    if (self->rhs->coordinates[state].kind == LV_AS_LOG) {
        return 1;
    }
    return self->peaks[state] > 0 ? self->peaks[state] : self->scale > 0 ? self->scale : 1;
}

/* Each vector is measured against its own length. A derivative by a parameter may be all rounding,
 * so it is held no closer than matters to a relative change in that parameter. */
static void prepare_tangent(lv_tolerance *self, const lv_step *step, size_t k)
{
    const lv_rhs *rhs = self->rhs;
    const size_t n = rhs->n, first = n + k * n;
    double length = 0;
    for (size_t p = 0; p < rhs->slot_count; p++) {
        const double value = fabs(rhs->system->values[rhs->slots[p]]);
        const double change = fabs(rhs->slot_changes[k * rhs->slot_count + p]);
        length = larger(length, LEAST_ELASTICITY * change / (value > 0 ? value : 1));
    }
    for (size_t i = 0; i < n; i++) {
        length = larger(length, fabs(step->y0[first + i]) / lv_tolerance_unit(self, i));
    }
    const double rtol = fmin(TANGENT_SLACK * self->rtol, sqrt(self->rtol));
    for (size_t i = 0; i < n; i++) {
        self->relative[first + i] = rtol;
        self->absolute[first + i] = rtol * length * lv_tolerance_unit(self, i) + LEAST_ERROR;
    }
}

void lv_tolerance_prepare(lv_tolerance *self, const lv_step *step, bool after_rejection)
{
    /* Noise shows itself by rejections, and is then followed for as long as it matters. */
    for (size_t i = 0; after_rejection && i < self->rhs->n; i++) {
        self->is_noisy = self->is_noisy || is_plain(self, i);
    }
    if (self->is_noisy) {
        for (size_t i = 0; i < self->rhs->n; i++) {
            self->x[i] = lv_coordinate_value(&self->rhs->coordinates[i], step->y0[i]);
        }
        measure_noise(self, step->t, self->x, step->f0, step->h);
    }
    for (size_t i = 0; i < self->rhs->n; i++) {
        const lv_coordinate *coordinate = &self->rhs->coordinates[i];
        const double size = coordinate->kind == LV_AS_LOG ? coordinate->anchor
                            : is_plain(self, i)           ? fabs(step->y0[i])
                                                          : 0;
        self->peaks[i] = larger(self->peaks[i], size);
        self->scale = larger(self->scale, size);
    }
    /* An absolute error in ln x is a relative one in x, until ln x itself runs out of digits. */
    const double precision = larger(self->rtol / 1000, 64 * DBL_EPSILON);
    bool noise_matters = false;
    for (size_t i = 0; i < self->rhs->n; i++) {
        if (is_plain(self, i)) {
            noise_matters = prepare_plain(self, step, i) || noise_matters;
        } else {
            self->relative[i] = precision;
            self->absolute[i] = self->rtol;
        }
    }
    self->is_noisy = noise_matters;
    for (size_t k = 0; k < self->rhs->tangent_count; k++) {
        prepare_tangent(self, step, k);
    }
}

double lv_tolerance_ratio(const lv_tolerance *self, const double *y0, const double *y1,
                          const double *error)
{
    double worst = 0;
    for (size_t i = 0; i < self->rhs->size; i++) {
        const double ratio = fabs(error[i]) / lv_tolerance_allowed(self, i, y0[i], y1[i]);
        if (isnan(ratio) || !isfinite(y1[i])) {
            return INFINITY;
        }
        worst = larger(worst, ratio);
    }
    return worst;
}
