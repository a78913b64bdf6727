/* A matrix from a list of links: one for each entry that is not zero. */
#ifndef LV_INPUT_LINKS_H
#define LV_INPUT_LINKS_H

#include "input/table/file.h"
#include "model/spec.h"

/* The labels that one end of the links has had. */
typedef struct {
    const char **labels;
    size_t count;
    lv_index positions;
} lv_link_ends;

/* Start one as `{.pool = pool}`. */
typedef struct {
    lv_pool *pool; /* where it lives, and the matrix too */
    lv_link_ends rows, columns;
    struct lv_link *items;
    size_t count;
} lv_links;

LV_MUST bool lv_links_add(lv_links *self, const char *row, const char *column, double value,
                          lv_error *err);

/* The matrix has the labels that the links name. There is at least one link. */
LV_MUST bool lv_links_matrix(lv_links *self, lv_value *out, lv_error *err);

/* The headings of the columns that hold each entry's row label, column label and value. Without the
 * last (NULL), every link is 1. */
typedef struct {
    const char *rows, *columns, *values;
} lv_link_headings;

LV_MUST bool lv_links_read(lv_value *out, lv_pool *pool, lv_table_address address,
                           lv_link_headings headings, lv_error *err);

/* Adds the names in one column of a table, each once. It adds none if the column starts with a
 * number. */
LV_MUST bool lv_link_ends_read(lv_link_ends *ends, lv_pool *pool, lv_table_address address,
                               const char *heading, lv_error *err);

#endif
