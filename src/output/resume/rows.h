/* The text of a resumable output, as records that can be read without the rest: a row of CSV, or in
 * a JSON array the lines of one object, or a line of punctuation. A record ends with a line end. */
#ifndef LV_OUTPUT_RESUME_ROWS_H
#define LV_OUTPUT_RESUME_ROWS_H

#include "base/pool.h"

typedef struct {
    const char *start;
    size_t length;
} lv_slice;

bool lv_slices_equal(lv_slice a, lv_slice b);

/* In place of the separator of CSV. */
enum {
    LV_JSON_ROWS = 0
};

/* The record that `text` starts with; an empty one if it does not end there. */
lv_slice lv_row_first(lv_slice text, char separator);

/* Cuts rows of CSV down to the columns of a header that has fewer, or has them in another order. */
typedef struct {
    size_t count, *sources; /* for each column that is wanted, its place in a full row */
    size_t width;           /* of a full row */
    lv_slice *cells;
    char separator;
} lv_projection;

/* False if `wanted` has a column that `full` lacks, or if memory runs out. */
LV_MUST bool lv_projection_init(lv_projection *self, lv_pool *pool, lv_slice wanted, lv_slice full,
                                char separator);

/* Writes what is left of a full row to `room`, which holds that row and `count` more. */
lv_slice lv_projection_apply(const lv_projection *self, lv_slice row, char *room);

/* Whether an earlier record has the shape of a later one, and agrees with it in its first `count`
 * values. Numbers agree to the relative `tolerance`, and words up to a colon, after which a status
 * is free text. A later JSON object may have more keys. */
bool lv_rows_agree(lv_slice earlier, lv_slice later, char separator, size_t count,
                   double tolerance);

#endif
