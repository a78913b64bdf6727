/* A matrix from a list of links: a table with a line for each entry that is not zero. */
#ifndef LV_T_LINKS_FILE_H
#define LV_T_LINKS_FILE_H

#include "model/spec.h"

/* The headings of the columns that hold each entry's row label, column label and value. Without the
 * last (NULL), every link is 1. */
typedef struct {
    const char *rows, *columns, *values;
} lv_link_columns;

/* The matrix lives in `pool`, and has the labels that the links name. */
LV_MUST bool lv_links_file_read(lv_value *out, lv_pool *pool, const char *path,
                                lv_link_columns headings, lv_error *err);

#endif
