/* Means, variances and slopes, gathered one value at a time. Zeroed, each is empty. */
#ifndef LV_NUMERICS_STATISTICS_H
#define LV_NUMERICS_STATISTICS_H

#include <math.h>
#include <stdint.h>

/* By Welford's recurrence. */
typedef struct {
    double count, mean;
    double squares; /* of the deviations from the mean */
} lv_variance;

static inline void lv_variance_add(lv_variance *self, double value)
{
    const double deviation = value - self->mean;
    self->mean += deviation / ++self->count;
    self->squares += deviation * (value - self->mean);
}

/* The sums for a straight line by least squares. Measure x and y from a point near the data. */
typedef struct {
    double count, x, y, xx, xy;
} lv_line_fit;

static inline void lv_line_fit_add(lv_line_fit *self, double x, double y)
{
    *self = (lv_line_fit){self->count + 1, self->x + x, self->y + y, self->xx + x * x,
                          self->xy + x * y};
}

/* NaN with fewer than two points. */
static inline double lv_line_fit_slope(const lv_line_fit *self)
{
    const double n = self->count;
    return n > 1 ? (n * self->xy - self->x * self->y) / (n * self->xx - self->x * self->x) : NAN;
}

/* Sums about the first value, which lose nothing to cancellation and are exact for counts. Unlike
 * Welford's, they merge exactly. The caller counts the values: `earlier` is the number so far. */
typedef struct {
    double origin, sum, squares;
} lv_moments;

static inline void lv_moments_add(lv_moments *self, uint64_t earlier, double value)
{
    if (earlier == 0) {
        *self = (lv_moments){.origin = value};
    }
    const double offset = value - self->origin;
    self->sum += offset;
    self->squares += offset * offset;
}

static inline void lv_moments_merge(lv_moments *self, uint64_t earlier, lv_moments other,
                                    uint64_t count)
{
    if (count == 0) {
        return;
    }
    if (earlier == 0) {
        *self = (lv_moments){.origin = other.origin};
    }
    const double shift = other.origin - self->origin;
    self->sum += other.sum + (double)count * shift;
    self->squares += other.squares + shift * (2 * other.sum + (double)count * shift);
}

static inline double lv_moments_mean(lv_moments m, uint64_t count)
{
    return count > 0 ? (m.origin * (double)count + m.sum) / (double)count : NAN;
}

static inline double lv_moments_deviation(lv_moments m, uint64_t count)
{
    const double n = (double)count;
    return count > 1 ? sqrt(fmax(0, m.squares - m.sum * m.sum / n) / (n - 1)) : NAN;
}

#endif
