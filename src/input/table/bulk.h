/* A short cut through the body of a large matrix. Rows of bare numbers with decimal points, after
 * any simple labels, are read many at a time on threads. The first row that is anything else is
 * left to the ordinary reader, which alone finds fault. */
#ifndef LV_INPUT_TABLE_BULK_H
#define LV_INPUT_TABLE_BULK_H

#include <stddef.h>

enum {
    LV_BULK_ROWS = 256 /* at a time */
};

typedef struct {
    char separator;
    size_t labels, numbers; /* cells of each row */
    size_t threads;
    size_t count;               /* rows read */
    size_t heads[LV_BULK_ROWS]; /* the bytes of each before its numbers */
} lv_bulk;

/* Reads up to `most` whole lines from the start of `text`. All `most` rows of `values`
 * may change. */
void lv_bulk_read(lv_bulk *self, const char *text, size_t length, size_t most, double *values);

#endif
