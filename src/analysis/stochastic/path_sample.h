/* The first paths of an ensemble, thinned in time, for a picture. */
#ifndef LV_ANALYSIS_STOCHASTIC_PATH_SAMPLE_H
#define LV_ANALYSIS_STOCHASTIC_PATH_SAMPLE_H

#include "base/pool.h"
#include "solve/events/time_grid.h"

enum {
    LV_MOST_SAMPLED_PATHS = 500,
    LV_MOST_SAMPLED_SPECIES = 8
};

/* Zeroed, it keeps nothing. */
typedef struct {
    lv_pool pool;
    const lv_grid *grid;
    size_t paths, points, species;
    uint64_t rows_per_point;
    double *values; /* species by points by paths */
} lv_path_sample;

/* For paths of n species, with a row at each time of `grid`, which it borrows. */
LV_MUST bool lv_path_sample_init(lv_path_sample *self, const lv_grid *grid, size_t n,
                                 uint64_t replicates, lv_error *err);
void lv_path_sample_free(lv_path_sample *self);

/* Threads may add different replicates at once. */
void lv_path_sample_add(lv_path_sample *self, uint64_t replicate, uint64_t row,
                        const double *values);

double lv_path_sample_time(const lv_path_sample *self, size_t point);

/* The value on each path. */
double *lv_path_sample_at(const lv_path_sample *self, size_t species, size_t point);

#endif
