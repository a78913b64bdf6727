/* Explicit steps by Taylor series, for a large community of Lotka-Volterra form. There the time
 * goes on products with the matrix, and a series needs a quarter as many as rk8pd: one for each
 * term, none for dense output, and none wasted, as the step is chosen after the terms are known.
 *
 * With y = ln x, the equations are y' = r + A x and x' = x y'. In powers of (t - t0)/unit,
 *
 *     (k + 1) y[k + 1] = unit A x[k],    k x[k] = sum over j from 1 to k of j y[j] x[k - j].
 *
 * The flows are affine, so A x[k] is the flow at x[k] less the flow at zero, in any family. */
#include "solve/ode/method.h"

#include <float.h>
#include <string.h>

enum {
    HIGHEST_ORDER = 14, /* past this, the curve's degree limits the step */
    LOWEST_ORDER = 6
};

/* The share of the tolerance that a step aims at. The last terms stand for all that follow. */
static const double TARGET_ERROR = 0.2, TAIL_WEIGHT = 2;

typedef struct {
    lv_step_method method;
    lv_rhs *rhs;
    const lv_tolerance *tolerance;
    size_t n, order;
    double unit;
    double *x[HIGHEST_ORDER], *y[HIGHEST_ORDER + 1];
    double sizes[HIGHEST_ORDER + 1]; /* of the largest y[k], in tolerances */
    double *error_weights;           /* one over each tolerance */
    double *signs;                   /* of each rate: 0 where the state is frozen */
    double *headroom;                /* how far each y may rise before its x is a number at all */
    double *at_zero;                 /* the flows, for this version of the system */
    uint64_t version;
    double *sums, *peaks, *curve_errors;
    lv_polynomial curve_of[HIGHEST_ORDER + 1]; /* each power, over a step of one unit */
} taylor;

bool lv_taylor_suits(const lv_rhs *rhs)
{
    const lv_model *model = rhs->system->model;
    return model->product_count > 0 && model->is_lotka_volterra && !model->is_forced &&
           rhs->tangent_count == 0;
}

/* It is exact at both ends, and errs most at s = 0. */
static lv_polynomial curve_of_power(size_t k)
{
    double values[LV_DEGREE + 1];
    for (size_t j = 0; j <= LV_DEGREE; j++) {
        values[j] = pow((1 + lv_chebyshev_points[j]) / 2, (double)k);
    }
    return lv_polynomial_through(lv_chebyshev_points, values);
}

static void begin_series(taylor *self, const lv_step *step)
{
    const lv_rhs *rhs = self->rhs;
    if (self->version != rhs->system->version) {
        self->version = rhs->system->version;
        memset(self->sums, 0, self->n * sizeof *self->sums);
        lv_system_flows(rhs->system, step->t, self->sums, self->at_zero);
    }
    self->unit = step->h;
    self->order = 1;
    const double least_log = log(DBL_MIN);
    for (size_t i = 0; i < self->n; i++) {
        const lv_coordinate *coordinate = &rhs->coordinates[i];
        const double y = step->y0[i];
        self->x[0][i] = lv_coordinate_value(coordinate, y);
        self->y[1][i] = step->h * step->f0[i];
        self->error_weights[i] = 1 / lv_tolerance_allowed(self->tolerance, i, y, y);
        self->signs[i] = lv_rhs_sign(rhs, i);
        self->headroom[i] = fmax(0, least_log - lv_coordinate_log(coordinate, y));
    }
}

/* Like fmax, but NaN wins. */
static double max_or_nan(double a, double b)
{
    return a >= b || isnan(a) ? a : b;
}

static double error_norm(const taylor *self, const double *values)
{
    double largest = 0;
    for (size_t i = 0; i < self->n; i++) {
        largest = max_or_nan(largest, fabs(values[i]) * self->error_weights[i]);
    }
    return largest;
}

static void add_term(taylor *self, double t)
{
    const size_t n = self->n, k = self->order++;
    double *const x = self->x[k], *const y = self->y[k + 1];
    memset(x, 0, n * sizeof *x);
    for (size_t j = 1; j <= k; j++) {
        const double weight = (double)j / (double)k, *growth = self->y[j],
                     *earlier = self->x[k - j];
#pragma omp simd
        for (size_t i = 0; i < n; i++) {
            x[i] += weight * growth[i] * earlier[i];
        }
    }
    self->rhs->evaluations++;
    lv_system_flows(self->rhs->system, t, x, y);
    const double factor = self->unit / (double)(k + 1);
    for (size_t i = 0; i < n; i++) {
        y[i] = self->signs[i] * factor * (y[i] - self->at_zero[i]);
    }
    self->sizes[k + 1] = error_norm(self, y);
}

/* The longest step, in units, over which the last two terms stay small. */
static double accurate_length(const taylor *self)
{
    double length = INFINITY;
    for (size_t k = self->order - 1; k <= self->order; k++) {
        length = fmin(length, pow(TARGET_ERROR / TAIL_WEIGHT / self->sizes[k], 1 / (double)k));
    }
    return length;
}

/* Sums the series over `length` units, and weighs three things against what is allowed: its tail,
 * the curve's error, and how far any population rises. The last terms of exp(rise) bound
 * the rest only while the rise is small, and a rare invader would otherwise go unseen. */
static double sum_series(taylor *self, double length)
{
    const size_t n = self->n;
    double *const sums = self->sums, *const peaks = self->peaks,
                  *const curve_errors = self->curve_errors;
    memset(sums, 0, n * sizeof *sums);
    memset(peaks, 0, n * sizeof *peaks);
    memset(curve_errors, 0, n * sizeof *curve_errors);
    double ratio = 0;
    for (size_t k = 1; k <= self->order; k++) {
        const double power = pow(length, (double)k), *y = self->y[k];
        const double at_middle = k > LV_DEGREE ? ldexp(1, -(int)k) - self->curve_of[k].c[0] : 0;
#pragma omp simd
        for (size_t i = 0; i < n; i++) {
            sums[i] += power * y[i];
            curve_errors[i] += at_middle * power * y[i];
            peaks[i] = sums[i] > peaks[i] ? sums[i] : peaks[i]; /* a bound, by Abel's lemma */
        }
        if (k + 1 >= self->order) {
            ratio = max_or_nan(ratio, TAIL_WEIGHT * self->sizes[k] * power);
        }
    }
    double rise = 0;
    for (size_t i = 0; i < n; i++) {
        rise = max_or_nan(rise, peaks[i] / ((double)self->order / 2 + self->headroom[i]));
    }
    return max_or_nan(max_or_nan(ratio, error_norm(self, curve_errors)), pow(rise, LV_DEGREE + 1));
}

/* Expands the solution at the start of the step. */
static double longest_step(lv_step_method *method, const lv_step *step, double longest)
{
    taylor *self = (taylor *)method;
    const double wanted = longest / step->h;
    begin_series(self, step);
    while (self->order < LOWEST_ORDER ||
           (self->order < HIGHEST_ORDER && accurate_length(self) < wanted)) {
        add_term(self, step->t);
    }
    double length = fmin(wanted, accurate_length(self));
    for (double ratio = sum_series(self, length); isfinite(ratio);) {
        if (ratio <= 1.1 * TARGET_ERROR) {
            return length == wanted ? longest : length * self->unit;
        }
        length *= fmax(0.1, pow(TARGET_ERROR / ratio, 1.0 / (LV_DEGREE + 1)));
        ratio = sum_series(self, length);
    }
    return step->h; /* to be rejected, and tried again in smaller units */
}

static double attempt(lv_step_method *method, lv_step *step)
{
    taylor *self = (taylor *)method;
    const double ratio = sum_series(self, step->h / self->unit);
    for (size_t i = 0; i < self->n; i++) {
        step->y1[i] = step->y0[i] + self->sums[i];
    }
    return isfinite(ratio) ? ratio : INFINITY;
}

/* The terms of a mode exp(rate t) fall as rate^k/k!. They fall almost as slowly near a singularity,
 * which is no stiffness, so the estimate is scaled down until only the stability limit counts. */
static double stiffness(const lv_step_method *method, const lv_step *step)
{
    static const double discount = 0.4;
    const taylor *self = (const taylor *)method;
    const size_t k = self->order;
    const double fall = self->sizes[k - 2] > 0 ? self->sizes[k] / self->sizes[k - 2] : 0;
    return discount * step->h / self->unit * sqrt((double)(k * (k - 1)) * fall);
}

static void interpolate(lv_step_method *method, const lv_step *step)
{
    const taylor *self = (taylor *)method;
    lv_polynomial *curves = step->curves;
    memset(curves, 0, self->n * sizeof *curves);
    for (size_t k = self->order; k > 0; k--) {
        const double power = pow(step->h / self->unit, (double)k);
        const lv_polynomial basis = self->curve_of[k];
        for (size_t i = 0; i < self->n; i++) {
            const double term = power * self->y[k][i];
            for (size_t j = 0; j <= LV_DEGREE; j++) {
                curves[i].c[j] += term * basis.c[j];
            }
        }
    }
    for (size_t i = 0; i < self->n; i++) {
        curves[i].c[0] += step->y0[i];
    }
}

lv_step_method *lv_taylor_new(lv_pool *pool, const lv_tolerance *tolerance)
{
    taylor self = {
        .method = {attempt, longest_step, interpolate, stiffness, NULL, NULL},
        .rhs = tolerance->rhs,
        .tolerance = tolerance,
        .n = tolerance->rhs->size,
    };
    double **const vectors[] = {&self.error_weights, &self.signs, &self.headroom,    &self.at_zero,
                                &self.sums,          &self.peaks, &self.curve_errors};
    for (size_t v = 0; v < LV_COUNT(vectors); v++) {
        *vectors[v] = LV_NEW(pool, double, self.n);
    }
    for (size_t k = 1; k <= HIGHEST_ORDER; k++) {
        self.x[k - 1] = LV_NEW(pool, double, self.n);
        self.y[k] = LV_NEW(pool, double, self.n);
        self.curve_of[k] = curve_of_power(k);
    }
    return pool->failed ? NULL : (lv_step_method *)LV_COPY(pool, taylor, &self, 1);
}
