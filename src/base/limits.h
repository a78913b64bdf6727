/* The documented limits. Past one, input is refused at once. */
#ifndef LV_BASE_LIMITS_H
#define LV_BASE_LIMITS_H

#include <stddef.h>

#define LV_MAX_MODEL_BYTES ((size_t)64 << 20)
#define LV_MAX_TABLE_BYTES ((size_t)1 << 30)
#define LV_MAX_WORKBOOK_BYTES ((size_t)256 << 20) /* of its file, its XML and its cells, each */
#define LV_MAX_SPECIES ((size_t)5000)
#define LV_MAX_VALUES ((size_t)100000000) /* elements of all parameters together */
#define LV_MAX_DEPTH ((size_t)200)
#define LV_MAX_OPERATIONS ((size_t)8000000) /* in a model's equations and their derivatives */
#define LV_MAX_TERMS ((size_t)100000000)    /* of its sums and products over an index, zeros too */
#define LV_MAX_ELEMENTS ((size_t)1000000)   /* that the indexed keys of one section cover */
#define LV_MAX_ROWS 1e9
#define LV_MAX_CASES 1e10

#endif
