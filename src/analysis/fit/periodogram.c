/* The periodogram is that of least squares (Lomb 1976; Scargle 1982), which takes uneven times,
 * summed over the levels of all that is counted. */
#include "analysis/fit/periodogram.h"

#include "numerics/linalg.h"

#include <math.h>

enum {
    LEAST_TIMES = 12,  /* in a series that can show a cycle */
    MOST_SERIES = 4,   /* that are looked at; and of their */
    MOST_TIMES = 1000, /* first times */
    OVERSAMPLING = 6,  /* frequencies to the width of a peak */
    LEAST_CYCLES = 2   /* in the series; fewer need no help */
};

/* The least-squares fit of mean + a cos(w t) + b sin(w t), with t from the start. */
typedef struct {
    double mean, at_start;
    double power; /* the share of the variance that it explains */
} harmonic;

static size_t times_used(const lv_fit_series *series)
{
    return series->time_count < MOST_TIMES ? series->time_count : MOST_TIMES;
}

static harmonic fit_harmonic(const lv_problem *self, const lv_fit_series *series, size_t variable,
                             double frequency)
{
    enum {
        TERMS = 4 /* 1, cos, sin, and the level */
    };
    double R[TERMS][TERMS] = {{0}};
    for (size_t k = 0; k < times_used(series); k++) {
        const double phase = frequency * (series->times[k] - series->start);
        const double terms[TERMS] = {1, cos(phase), sin(phase),
                                     lv_problem_level(self, series, k, variable)};
        for (size_t i = 0; !isnan(terms[TERMS - 1]) && i < TERMS; i++) {
            lv_add_multiple(R[i], terms[i], terms, i + 1);
        }
    }
    static const double DEGENERATE = 1e-9; /* as the sine is, at two counts to a cycle */
    if (!lv_cholesky_factor(R[0], TERMS, DEGENERATE) && !(R[1][1] > 0 && R[2][2] > 0)) {
        return (harmonic){NAN, NAN, 0};
    }
    const double *y = R[TERMS - 1];
    const double b = y[2] / R[2][2], a = (y[1] - R[2][1] * b) / R[1][1];
    const double mean = (y[0] - R[1][0] * a - R[2][0] * b) / R[0][0];
    const double explained = lv_dot(y + 1, y + 1, 2);
    return (harmonic){mean, mean + a, explained > 0 ? explained / (explained + y[3] * y[3]) : 0};
}

static double power_at(const lv_problem *self, const lv_fit_series *const *series, size_t count,
                       double frequency)
{
    double sum = 0;
    for (size_t s = 0; s < count; s++) {
        for (size_t i = 0; i < self->width; i++) {
            if (self->observed[i] && !series[s]->absent[i]) {
                sum += fit_harmonic(self, series[s], i, frequency).power;
            }
        }
    }
    return sum;
}

/* Keeps the highest peaks, in order. */
static void offer_peak(lv_problem *self, double *heights, double frequency, double height)
{
    size_t k = self->peak_count;
    self->peak_count += k < LV_FIT_MOST_PEAKS;
    for (; k > 0 && heights[k - 1] < height; k--) {
        if (k < LV_FIT_MOST_PEAKS) {
            heights[k] = heights[k - 1];
            self->peaks[k] = self->peaks[k - 1];
        }
    }
    if (k < LV_FIT_MOST_PEAKS) {
        heights[k] = height;
        self->peaks[k] = frequency;
    }
}

/* Counts that take as long to change as a series lasts are of growth, not of cycles. */
static bool may_cycle(const lv_problem *self)
{
    static const double TIME_SCALES_TO_A_CYCLE = 5;
    return (self->n > 1 || self->model->is_forced) && self->options.method == LV_FIT_TRAJECTORY &&
           self->span > LEAST_CYCLES * TIME_SCALES_TO_A_CYCLE * self->time_scale;
}

void lv_problem_find_peaks(lv_problem *self)
{
    const lv_fit_series *series[MOST_SERIES];
    size_t count = 0, times = 0;
    double span = 0;
    for (const lv_fit_series *s = self->series;
         may_cycle(self) && count < MOST_SERIES && s < self->series + self->series_count; s++) {
        if (s->time_count >= LEAST_TIMES) {
            series[count++] = s;
            times = times_used(s) > times ? times_used(s) : times;
            span = fmax(span, s->times[times_used(s) - 1] - s->times[0]);
        }
    }
    /* Up to two counts to a cycle, and no faster than the counts lose their likeness. */
    const double step = 2 * M_PI / span / OVERSAMPLING, fastest = 2 * M_PI / self->time_scale;
    double heights[LV_FIT_MOST_PEAKS] = {0}, earlier = INFINITY, last = INFINITY;
    for (size_t k = LEAST_CYCLES * OVERSAMPLING - 1;
         2 * k < OVERSAMPLING * times && (double)k * step < fastest; k++) {
        const double power = power_at(self, series, count, (double)k * step);
        if (last > earlier && last >= power) {
            const double offset =
                (earlier - power) / (earlier - 2 * last + power) / 2; /* parabola */
            offer_peak(self, heights, ((double)k - 1 + offset) * step, last);
        }
        earlier = last;
        last = power;
    }
}

/* The angular frequency of small cycles about the usual state of a series, or 0. */
static double natural_frequency(const lv_problem *self, const lv_fit_series *series,
                                double frequency_of_counts, lv_system *system, lv_pool *pool)
{
    const size_t n = self->n;
    double *x = LV_NEW(pool, double, n), *J = LV_NEW(pool, double, (n * n));
    lv_complex *values = LV_NEW(pool, lv_complex, n);
    lv_eigen eigen = lv_eigen_make(pool, n);
    if (pool->failed) {
        return 0;
    }
    for (size_t i = 0; i < n; i++) {
        const double mean = fit_harmonic(self, series, i, frequency_of_counts).mean;
        x[i] = series->absent[i]                             ? 0
               : isnan(mean) || lv_problem_is_share(self, i) ? self->sizes[i]
                                                             : self->floors[i] * sinh(mean);
    }
    lv_system_jacobian(system, series->start, x, J, NULL);
    double frequency = 0;
    const bool is_solved = lv_eigen_values(&eigen, J, n, values);
    for (size_t i = 0; is_solved && i < n; i++) {
        frequency = fmax(frequency, values[i].im);
    }
    return frequency;
}

void lv_problem_tune(const lv_problem *self, size_t peak, const size_t *moving, size_t count,
                     lv_system *system, lv_pool *pool, double *u)
{
    lv_pool scratch = {0};
    double natural = 0;
    for (size_t s = 0; natural == 0 && s < self->series_count && s < MOST_SERIES; s++) {
        lv_problem_apply(self, &self->series[s], u, system);
        natural = natural_frequency(self, &self->series[s], self->peaks[peak], system, &scratch);
    }
    pool->failed |= scratch.failed;
    lv_pool_free(&scratch);
    /* A frequency of forcing is at first about one over the time scale. */
    const double pace = self->peaks[peak] / (natural > 0 ? natural : 1 / self->time_scale);
    for (size_t j = 0; j < count; j++) {
        const size_t k = moving[j];
        const lv_unknown *unknown = &self->unknowns[k];
        double value = lv_unknown_value(unknown, u[k]) * pow(pace, unknown->time_power);
        if (unknown->parameter == LV_NONE && !lv_problem_is_share(self, unknown->index)) {
            const harmonic wave = fit_harmonic(self, &self->series[unknown->series], unknown->index,
                                               self->peaks[peak]);
            value = self->floors[unknown->index] * sinh(wave.at_start);
        }
        const double tuned = lv_unknown_coordinate(unknown, value);
        u[k] = isfinite(tuned) ? lv_unknown_confine(unknown, tuned) : u[k];
    }
}
