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

/* Of a count that was too low to detect: the text of the limit in "<5", or "" for the likes of "ND"
 * and "<LOD". NULL for any other cell. */
const char *lv_cell_limit(const char *text);

/* Whether words were more likely meant for a number than for a remark: "5%", ">300", "#DIV/0!". */
bool lv_cell_is_spoilt(const char *text);

/* Whether `text` begins with one of a spreadsheet's error values, such as #DIV/0!. */
bool lv_cell_is_error(const char *text);

#endif
