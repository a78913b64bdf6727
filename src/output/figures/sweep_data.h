/* What the figure of a sweep keeps of its rows. */
#ifndef LV_OUTPUT_FIGURES_SWEEP_DATA_H
#define LV_OUTPUT_FIGURES_SWEEP_DATA_H

#include "analysis/sweep/sweep.h"

enum {
    LV_SWEEP_MOST_NAMED = 8 /* species whose survival is kept one by one */
};

/* Zeroed, it keeps nothing. */
typedef struct {
    const lv_sweep *sweep;
    size_t count;
    size_t *axes; /* the varied names that take more than one value, or else the first */
    size_t axis_count;
    double *statistics[LV_STATISTIC_COUNT]; /* if reported: by species, then by case */
    /* If outcomes are reported: for each case its outcome, plus LV_OUTCOME_COUNT times a bit for
     * each survivor if the species are few, or NaN; and the number of survivors. */
    double *outcomes, *richness;
} lv_sweep_data;

/* Rejects a sweep that is too large to draw. The arrays live in `pool`. */
LV_MUST bool lv_sweep_data_init(lv_sweep_data *self, lv_pool *pool, const lv_sweep *sweep,
                                lv_error *err);

/* Any number of threads may add different cases at once. */
void lv_sweep_data_add(const lv_sweep_data *self, uint64_t first, const lv_sweep_row *rows,
                       size_t count);

/* Whether the cases are every combination of the values on two axes. */
bool lv_sweep_data_is_grid(const lv_sweep_data *self);

#endif
