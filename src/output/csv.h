/* Writing CSV (RFC 4180, LF line ends) cell by cell. Start as `lv_csv csv = {.sink = sink}`. */
#ifndef LV_OUTPUT_CSV_H
#define LV_OUTPUT_CSV_H

#include "base/names.h"
#include "output/sink.h"

typedef struct {
    lv_sink *sink;
    size_t column; /* cells so far in this row */
} lv_csv;

/* Text is quoted where it must be, and gets an apostrophe where a spreadsheet would take it for a
 * formula. */
void lv_csv_text(lv_csv *self, const char *text);
void lv_csv_texts(lv_csv *self, const char *const *texts, size_t count);
void lv_csv_format(lv_csv *self, const char *format, ...) LV_PRINTF(2, 3);

/* The heading of a fixed column, which gives way to a species of that name: "p_". */
void lv_csv_heading(lv_csv *self, const char *name, const lv_index *species);

/* One cell of the names whose `chosen` is true (all, if it is NULL), joined by semicolons. */
void lv_csv_list(lv_csv *self, const char *const *names, const bool *chosen, size_t count);

/* With the sink's digits. NaN is an empty cell, which R and pandas read as missing. */
void lv_csv_number(lv_csv *self, double value);
void lv_csv_numbers(lv_csv *self, const double *values, size_t count);

/* In full whatever the sink's digits: for the times and inputs that identify a row. */
void lv_csv_exact(lv_csv *self, double value);
void lv_csv_integer(lv_csv *self, uint64_t value);

void lv_csv_blanks(lv_csv *self, size_t count);
void lv_csv_end_row(lv_csv *self);

#endif
