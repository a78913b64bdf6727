/* An .xlsx workbook (ECMA-376), whose sheets are turned into text for the reader of tables.
 *
 *   archive    the zip file and its XML
 *   styles     which cells hold dates and times, and their text
 *   strings    the text of a string
 *   workbook   the list of sheets, and the strings that they share
 *   sheet      the cells of one */
#ifndef LV_INPUT_WORKBOOK_WORKBOOK_H
#define LV_INPUT_WORKBOOK_WORKBOOK_H

#include "base/text.h"
#include "input/workbook/styles.h"

typedef struct {
    const char *name;
    const char *part; /* of the archive */
    bool is_hidden;
} lv_sheet;

typedef struct {
    lv_pool pool;
    lv_sheet *sheets; /* in order, without charts */
    size_t sheet_count;

    /* The rest is private. */
    lv_archive *archive;
    lv_styles styles;
    lv_text strings; /* each ends in a NUL */
    size_t *string_starts;
    size_t string_count;
    bool is_uncalculated; /* its writer left the formulas for a spreadsheet to work out */
    size_t written;       /* bytes of text that its sheets have become */
} lv_workbook;

/* It borrows the bytes. Close it whether or not this succeeds. Messages do not name the file. */
LV_MUST bool lv_workbook_open(lv_workbook *self, const char *bytes, size_t size, lv_error *err);
void lv_workbook_close(lv_workbook *self);

/* Adds a sheet to `text`: line n is row n, and its cells have tabs between them. Numbers have
 * decimal points, and dates are as in ISO 8601. An empty sheet adds nothing. */
LV_MUST bool lv_workbook_read(lv_workbook *self, size_t sheet, lv_text *text, lv_error *err);

/* "B7", from a row and a column that count from 1. */
typedef struct {
    char text[32];
} lv_cell_name;

lv_cell_name lv_workbook_cell_name(size_t row, size_t column);

#endif
