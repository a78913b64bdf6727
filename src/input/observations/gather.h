/* Adding the series of an interpreted grid to the observations, with their counts, conditions and
 * labels. */
#ifndef LV_INPUT_OBSERVATIONS_GATHER_H
#define LV_INPUT_OBSERVATIONS_GATHER_H

#include "input/observations/grid.h"

/* A column of a wide table, or a name in the species column of a long one. */
typedef struct {
    const char *label;
    bool is_headed; /* so the label is the table's own */
    lv_meaning meaning;
} lv_variable;

/* What lasts from one table to the next. Start one as `{.map = map}`. */
typedef struct {
    lv_column_map *map;
    lv_index series_names;

    /* Of the last table; they live in its grid. */
    lv_variable *variables;
    size_t variable_count;
    size_t series_count, counts, undetected;
} lv_gatherer;

/* The names of the series begin with those of `file` and `sheet`, where they are needed to tell one
 * from another; `sheet` is NULL if it is not. */
LV_MUST bool lv_gather(lv_gatherer *self, lv_grid *grid, const char *file, const char *sheet,
                       lv_error *err);

#endif
