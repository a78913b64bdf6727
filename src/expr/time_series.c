#include "expr/time_series.h"

#include <float.h>

const char *const lv_interpolation_names[LV_INTERPOLATE_COUNT] = {"linear", "step", "smooth"};

enum {
    TERMS = 4,
    MOST_SCANNED = 64 /* pieces, for bounds; those over more are the bounds of the whole series */
};

/* The rounding of a value, relative to the size of its piece; and of a time, to its own size. */
static const double ROUNDING = 8 * DBL_EPSILON;

size_t lv_time_series_degree(const lv_time_series *self)
{
    static const size_t degrees[] = {[LV_INTERPOLATE_LINEAR] = 1, [LV_INTERPOLATE_SMOOTH] = 3};
    return degrees[self->interpolation];
}

/* From row k to the next, which after the last row of a period is the first again. */
static double width_of(const lv_time_series *self, size_t k)
{
    return (k + 1 < self->count ? self->times[k + 1] : self->times[0] + self->period) -
           self->times[k];
}

static double secant_of(const lv_time_series *self, size_t k)
{
    return (self->values[(k + 1) % self->count] - self->values[k]) / width_of(self, k);
}

/* At the row between two pieces: the weighted harmonic mean of their secants, which keeps the cubic
 * monotonic (Fritsch and Butland 1984). This and the next are the rules of PCHIP. */
static double inner_slope(const lv_time_series *self, size_t before, size_t after)
{
    const double left = secant_of(self, before), right = secant_of(self, after);
    const double a = width_of(self, before), b = width_of(self, after);
    const bool turns = (left > 0) != (right > 0) || left == 0 || right == 0;
    return turns ? 0 : 3 * (a + b) / ((a + 2 * b) / left + (2 * a + b) / right);
}

/* At an end: the slope of the parabola through three rows, limited likewise. */
static double end_slope(const lv_time_series *self, size_t outer, size_t inner)
{
    const double secant = secant_of(self, outer), a = width_of(self, outer);
    const double slope =
        secant + (secant - secant_of(self, inner)) * a / (a + width_of(self, inner));
    return secant == 0 ? 0 : secant * fmin(fmax(slope / secant, 0), 3);
}

static void find_slopes(const lv_time_series *self, double *slopes)
{
    const size_t last = self->count - 1;
    for (size_t k = 0; k <= last; k++) {
        if (self->period > 0) {
            slopes[k] = inner_slope(self, (k + self->cycle - 1) % self->cycle, k % self->cycle);
        } else if (k > 0 && k < last) {
            slopes[k] = inner_slope(self, k - 1, k);
        } else if (last > 0) {
            const size_t inward = last > 1;
            slopes[k] =
                k == 0 ? end_slope(self, 0, inward) : end_slope(self, last - 1, last - 1 - inward);
        }
    }
}

void lv_time_series_prepare(lv_time_series *self, lv_pool *pool)
{
    const size_t last = self->count - 1;
    const bool closes_period =
        last > 0 && width_of(self, last) <= ROUNDING * (fabs(self->times[last]) + self->period);
    self->cycle = self->count - closes_period;
    self->range = lv_interval_at(self->values[0]);
    for (size_t k = 1; k <= last; k++) {
        self->range = lv_interval_hull(self->range, lv_interval_at(self->values[k]));
    }
    double *slopes =
        self->interpolation == LV_INTERPOLATE_SMOOTH ? LV_NEW(pool, double, self->count) : NULL;
    if (slopes != NULL) {
        find_slopes(self, slopes);
    }
    self->slopes = slopes;
}

/* The row at which a piece starts, and how many periods later than in the table. */
static size_t row_of(const lv_time_series *self, double piece, double *periods)
{
    const double cycle = (double)self->cycle;
    *periods = self->period > 0 ? floor(piece / cycle) : 0;
    return (size_t)fmin(fmax(piece - *periods * cycle, 0), (double)(self->count - 1));
}

double lv_time_series_start(const lv_time_series *self, double piece)
{
    if (self->period == 0 && (piece < 0 || piece >= (double)self->count)) {
        return copysign(INFINITY, piece);
    }
    double periods = 0;
    const size_t row = row_of(self, piece, &periods);
    return self->times[row] + periods * self->period;
}

double lv_time_series_piece(const lv_time_series *self, double t)
{
    const double periods = self->period > 0 ? floor((t - self->times[0]) / self->period) : 0;
    size_t passed = 0;
    for (size_t high = self->count; passed < high;) {
        const size_t middle = passed + (high - passed) / 2;
        if (self->times[middle] + periods * self->period <= t) {
            passed = middle + 1;
        } else {
            high = middle;
        }
    }
    const double piece = periods * (double)self->cycle + (double)passed - 1;
    /* At the end of a period, rounding may put that one out. */
    return piece + (lv_time_series_start(self, piece + 1) <= t) -
           (lv_time_series_start(self, piece) > t);
}

double lv_time_series_next_row(const lv_time_series *series, size_t count, double t)
{
    double next = INFINITY;
    for (size_t k = 0; k < count; k++) {
        const lv_time_series *s = &series[k];
        next = fmin(next, lv_time_series_start(s, lv_time_series_piece(s, t) + 1));
    }
    return fmax(next, nextafter(t, INFINITY));
}

/* A derivative of a piece, in powers of the time since `origin`. */
typedef struct {
    double origin, c[TERMS];
} cubic;

static cubic polynomial_of(const lv_time_series *self, double piece, size_t derivative)
{
    double periods = 0;
    const size_t k = row_of(self, piece, &periods);
    const bool is_outside = self->period == 0 && (piece < 0 || k + 1 == self->count);
    cubic p = {self->times[k] + periods * self->period, {self->values[k]}};
    if (!is_outside && self->interpolation != LV_INTERPOLATE_STEP) {
        p.c[1] = secant_of(self, k);
    }
    if (!is_outside && self->slopes != NULL) { /* Hermite's cubic */
        const double h = width_of(self, k), secant = p.c[1];
        const double first = self->slopes[k], last = self->slopes[(k + 1) % self->count];
        p.c[1] = first;
        p.c[2] = (3 * secant - 2 * first - last) / h;
        p.c[3] = (first + last - 2 * secant) / (h * h);
    }
    for (; derivative > 0; derivative--) {
        p = (cubic){p.origin, {p.c[1], 2 * p.c[2], 3 * p.c[3], 0}};
    }
    return p;
}

static double value_of(const cubic *p, double t)
{
    const double s = t - p->origin;
    return p->c[0] + s * (p->c[1] + s * (p->c[2] + s * p->c[3]));
}

double lv_time_series_value(const lv_time_series *self, double piece, size_t derivative, double t)
{
    const cubic p = polynomial_of(self, piece, derivative);
    const double value = value_of(&p, t);
    /* Rounding must not take a series that falls to zero below it. */
    return derivative > 0 ? value : fmin(fmax(value, self->range.low), self->range.high);
}

/* A piece is monotonic, and so are its derivatives but for the first of a cubic. */
static lv_interval bounds_of_piece(const lv_time_series *self, double piece, size_t derivative,
                                   lv_interval t)
{
    const cubic p = polynomial_of(self, piece, derivative);
    if (p.c[1] == 0 && p.c[2] == 0 && p.c[3] == 0) {
        return lv_interval_at(p.c[0]);
    }
    const double from = fmax(t.low, p.origin),
                 to = fmin(t.high, lv_time_series_start(self, piece + 1));
    const double turn = derivative == 1 ? p.origin - p.c[1] / (2 * p.c[2]) : from;
    const double times[] = {from, to, fmin(fmax(turn, from), to)};
    lv_interval bounds = lv_interval_at(value_of(&p, from));
    for (size_t k = 0; k < sizeof times / sizeof *times; k++) {
        const double value = value_of(&p, times[k]);
        bounds = lv_interval_hull(
            bounds, lv_interval_around(value, ROUNDING * (fabs(value) + fabs(p.c[0]))));
    }
    return derivative > 0 ? bounds : lv_interval_meet(bounds, self->range);
}

lv_interval lv_time_series_bounds(const lv_time_series *self, double piece, size_t derivative,
                                  lv_interval t)
{
    if (!isnan(piece)) {
        return bounds_of_piece(self, piece, derivative, t);
    }
    const double first = lv_time_series_piece(self, t.low);
    const double more = lv_time_series_piece(self, t.high) - first;
    if (!(more < MOST_SCANNED)) {
        return derivative == 0 ? self->range : (lv_interval){-INFINITY, INFINITY};
    }
    lv_interval bounds = bounds_of_piece(self, first, derivative, t);
    for (int k = 1; k <= (int)more; k++) {
        bounds = lv_interval_hull(bounds, bounds_of_piece(self, first + k, derivative, t));
    }
    return bounds;
}
