/* The values that one name takes: the argument of --vary. */
#ifndef LV_ANALYSIS_SWEEP_VARY_H
#define LV_ANALYSIS_SWEEP_VARY_H

#include "base/pool.h"

#include <stdint.h>

typedef enum {
    LV_VARY_LIST,  /* K=1,2,5 */
    LV_VARY_GRID,  /* K=1:10:100 */
    LV_VARY_RANGE, /* K=1:10, which has no values of its own */
} lv_vary_kind;

typedef struct {
    const char *name;
    lv_vary_kind kind;
    bool logarithmic; /* K=log:1:100:50 */
    double first, last;
    uint64_t count;
    const double *values; /* of a list */
    double scale;         /* the power of ten that makes both ends of a grid whole numbers, or 0 */
} lv_vary;

/* Parses "NAME=...". The name and the values live in `pool`. */
LV_MUST bool lv_vary_parse(lv_vary *self, lv_pool *pool, const char *text, lv_error *err);

/* Value number `index` of a list or a grid. A grid with decimal ends gives the double nearest to
 * each exact value: 0.3, not 0.30000000000000004. */
double lv_vary_value(const lv_vary *self, uint64_t index);

/* The value a `fraction` of the way from first to last. */
double lv_vary_between(const lv_vary *self, double fraction);

#endif
