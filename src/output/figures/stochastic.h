/* The picture of an ensemble: for each species a few paths, the median and a quantile band. */
#ifndef LV_OUTPUT_FIGURES_STOCHASTIC_H
#define LV_OUTPUT_FIGURES_STOCHASTIC_H

#include "output/reports/stochastic.h"

/* As much of the first replicates as a picture can show. Zeroed, it keeps nothing. */
typedef struct {
    lv_pool pool;
    const lv_stochastic_report *report;
    size_t paths, points, species;
    uint64_t stride; /* rows for each point */
    double *values;  /* species by points by paths */
} lv_gallery;

LV_MUST bool lv_gallery_init(lv_gallery *self, const lv_stochastic_report *report,
                             uint64_t replicates, lv_error *err);
void lv_gallery_free(lv_gallery *self);

/* Threads may add different replicates at once. */
void lv_gallery_add(lv_gallery *self, uint64_t replicate, uint64_t row, const double *counts);

LV_MUST bool lv_gallery_draw(const lv_gallery *self, const char *path, lv_error *err);

#endif
