/* A string that grows, for composing sentences. Start one as `lv_text s = {.pool = &pool}`. */
#ifndef LV_BASE_TEXT_H
#define LV_BASE_TEXT_H

#include "base/pool.h"

#include <stdarg.h>

typedef struct {
    lv_pool *pool; /* owns the characters, and remembers a failure */
    char *characters;
    size_t length;
} lv_text;

void lv_text_add(lv_text *self, const char *format, ...) LV_PRINTF(2, 3);
void lv_text_add_list(lv_text *self, const char *format, va_list args) LV_PRINTF(2, 0);

/* The text so far; never NULL. */
const char *lv_text_string(const lv_text *self);

/* Sentences for the user. Zeroed, the list is empty. */
typedef struct {
    const char **items;
    size_t count;
} lv_remarks;

/* Appends a sentence that lives in `pool`, which remembers a failure. */
void lv_remarks_add(lv_remarks *self, lv_pool *pool, const char *sentence);

/* What goes before item `index` of `count` in "a, b and c". */
const char *lv_list_separator(size_t index, size_t count);

/* The number of characters in UTF-8 text, for lining up columns. */
size_t lv_text_width(const char *text);

/* Whether a spreadsheet would evaluate a cell that holds `text`. */
bool lv_text_is_formula(const char *text);

#endif
