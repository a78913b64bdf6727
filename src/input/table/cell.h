/* What a table's cell says: a number as people write it, a date, a missing value, or words. */
#ifndef LV_INPUT_TABLE_CELL_H
#define LV_INPUT_TABLE_CELL_H

#include <stdbool.h>
#include <stddef.h>

typedef enum {
    LV_CELL_MISSING,
    LV_CELL_WORDS,
    LV_CELL_GROUPED, /* a number with thousands separators: 1,234.5 or 1 234 */
    LV_CELL_NUMBER
} lv_cell_kind;

typedef struct {
    lv_cell_kind kind;
    double value;  /* of a number, which may be infinite; else NaN */
    char mark;     /* its decimal mark, or 0 */
    bool doubtful; /* the mark could as well separate thousands: 1,234 or 1.234 */
} lv_cell_value;

/* `text` is trimmed and NUL-terminated. */
void lv_cell_read(const char *text, size_t length, lv_cell_value *reading);

/* Whether `text` begins with one of a spreadsheet's error values, such as #DIV/0!. */
bool lv_cell_is_error(const char *text);

#define LV_SECONDS_PER_DAY 86400.0

/* Reads an ISO 8601 date: the whole of "2024-03-01" or "2024-03" (its first day), perhaps with "T"
 * or a space and "14:30", "14:30:05.5" and a zone such as "Z" or "+01:00". Slashes may stand for
 * the hyphens. The answer is in seconds from the start of year 0. False for anything else, such as
 * 30 February. */
bool lv_date_parse(const char *text, double *seconds);

#endif
