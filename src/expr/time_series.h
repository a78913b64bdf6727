/* A function of time that is given by the rows of a table. Between two rows it is one polynomial,
 * a *piece*. Pieces are numbered from 0 at the first row, through all periods if it repeats; if it
 * does not, the end values hold in piece -1 and in the piece from the last row on. */
#ifndef LV__TIME_SERIES_H
#define LV__TIME_SERIES_H

#include "base/pool.h"
#include "expr/interval.h"

typedef enum {
    LV_INTERPOLATE_LINEAR,
    LV_INTERPOLATE_STEP,   /* a value holds until the next row */
    LV_INTERPOLATE_SMOOTH, /* by a cubic that is monotonic between rows */
    LV_INTERPOLATE_COUNT,
} lv_interpolation;

extern const char *const lv_interpolation_names[LV_INTERPOLATE_COUNT];

typedef struct {
    const double *times, *values; /* the times increase, and span no more than any period */
    size_t count;
    lv_interpolation interpolation;
    double period; /* 0 if it does not repeat */

    /* Filled in by lv_time_series_prepare. */
    size_t cycle;         /* the pieces in a period */
    const double *slopes; /* at the rows of a smooth series */
    lv_interval range;    /* of all its values */
} lv_time_series;

/* The slopes live in `pool`, which remembers a failure. */
void lv_time_series_prepare(lv_time_series *self, lv_pool *pool);

size_t lv_time_series_degree(const lv_time_series *self);

/* The piece that holds t, and the time at which a piece starts, which may be infinite. */
double lv_time_series_piece(const lv_time_series *self, double t);
double lv_time_series_start(const lv_time_series *self, double piece);

/* The first time after t at which any of `count` series has a row; or infinity. */
double lv_time_series_next_row(const lv_time_series *series, size_t count, double t);

/* The value of a piece's polynomial at t, or of one of its derivatives. */
double lv_time_series_value(const lv_time_series *self, double piece, size_t derivative, double t);

/* Bounds on the same over a range of time. With NaN for `piece`, each time is in its own. */
lv_interval lv_time_series_bounds(const lv_time_series *self, double piece, size_t derivative,
                                  lv_interval t);

#endif
