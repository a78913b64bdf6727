/* A range for each state: the region that a search covers. */
#ifndef LV_ANALYSIS_EQUILIBRIA_BOX_H
#define LV_ANALYSIS_EQUILIBRIA_BOX_H

#include "model/model.h"

/* Zeroed, it leaves every range to the search; so does NaN for one state. */
typedef struct {
    double *low, *high;
} lv_box;

/* Adds the ranges in `text`, parted by commas: NAME=LOW:HIGH, or NAME=HIGH for a range from zero
 * (from -HIGH for a signed state). Without a name, a range is for every state. The arrays live in
 * `pool`. */
LV_MUST bool lv_box_parse(lv_box *self, lv_pool *pool, const lv_model *model, const char *text,
                          lv_error *err);

bool lv_box_has_range(const lv_box *self, size_t state);
bool lv_box_contains(const lv_box *self, const double *x, size_t n);

#endif
