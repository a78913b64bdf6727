/* The picture of a sweep: curves over one name; heat maps or an outcome map over a grid of two;
 * basins of attraction if both are initial states; and otherwise scatter plots. */
#ifndef LV_OUTPUT_FIGURES_SWEEP_H
#define LV_OUTPUT_FIGURES_SWEEP_H

#include "analysis/sweep/sweep.h"

/* What is kept of the rows. Zeroed, it keeps nothing. */
typedef struct {
    const lv_sweep *sweep;
    size_t count;
    double *statistics[LV_STATISTIC_COUNT]; /* if reported: by species, then by case */
    double *fates;                          /* if reported: each outcome and survivors, encoded */
    double *richness;                       /* with those: the number of survivors */
} lv_sweep_figure;

/* Rejects a sweep that is too large to draw. The arrays live in `pool`. */
LV_MUST bool lv_sweep_figure_init(lv_sweep_figure *self, lv_pool *pool, const lv_sweep *sweep,
                                  lv_error *err);

/* Any number of threads may keep different cases at once. */
void lv_sweep_figure_keep(const lv_sweep_figure *self, uint64_t first, const lv_sweep_row *rows,
                          size_t count);

LV_MUST bool lv_sweep_figure_write(const lv_sweep_figure *self, const char *path, size_t threads,
                                   lv_error *err);

#endif
