/* Reading a text file as people save it: UTF-8 with or without a mark, UTF-16 or Windows-1252, with
 * any line ends. */
#ifndef LV_INPUT_SOURCE_H
#define LV_INPUT_SOURCE_H

#include "base/pool.h"

typedef struct lv_source lv_source;

/* "standard input" for "-", else the path. */
const char *lv_source_name(const char *path);

/* The whole file ("-" is standard input) as valid, NUL-terminated UTF-8 with LF line ends and no
 * NUL inside, in `pool`. A file of more than `limit` bytes is refused as too large a `what`
 * ("model file"). Messages name the file. */
LV_MUST bool lv_source_read(lv_pool *pool, const char *path, size_t limit, const char *what,
                            char **text, lv_error *err);

/* The same text a piece at a time. The source borrows `path` and `what`. NULL on failure. */
LV_MUST lv_source *lv_source_open(const char *path, size_t limit, const char *what, lv_error *err);

/* The next piece, which lasts until the next call. Its length is 0 only at the end. */
LV_MUST bool lv_source_next(lv_source *self, const char **text, size_t *length, lv_error *err);

/* Whether the file is a zip archive, as a workbook is. It then has no text, but only bytes. */
bool lv_source_is_zip(const lv_source *self);

/* All the bytes of a source that has given no text, in `pool`, under a new limit. */
LV_MUST bool lv_source_bytes(lv_source *self, lv_pool *pool, size_t limit, const char *what,
                             char **bytes, size_t *size, lv_error *err);

/* NULL is allowed. */
void lv_source_close(lv_source *self);

#endif
