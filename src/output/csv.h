/* Writing CSV (RFC 4180, LF line ends) cell by cell. Reports are written through
 * output/record.h. */
#ifndef LV_OUTPUT_CSV_H
#define LV_OUTPUT_CSV_H

#include "output/sink.h"

typedef struct {
    lv_sink *sink;
    char separator;
    size_t column; /* cells so far in this row */
} lv_csv;

/* Text is quoted where it must be, and gets an apostrophe where a spreadsheet would take it for a
 * formula. */
void lv_csv_text(lv_csv *self, const char *text);

/* One cell of the names whose `chosen` is true (all, if it is NULL), joined by semicolons. */
void lv_csv_list(lv_csv *self, const char *const *names, const bool *chosen, size_t count);

/* A cell for each, with `digits` as in lv_number_format. NaN is an empty cell, which R and pandas
 * read as missing. */
void lv_csv_numbers(lv_csv *self, const double *values, size_t count, int digits);
void lv_csv_integer(lv_csv *self, uint64_t value);

void lv_csv_end_row(lv_csv *self);

#endif
