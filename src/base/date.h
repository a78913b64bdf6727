/* Dates, as seconds from the start of year 0. */
#ifndef LV__DATE_H
#define LV__DATE_H

#include <stdbool.h>

#define LV_SECONDS_PER_DAY 86400.0

/* Reads an ISO 8601 date: the whole of "2024-03-01" or "2024-03" (its first day), perhaps with "T"
 * or a space and "14:30", "14:30:05.5" and a zone such as "Z" or "+01:00". Slashes may stand for
 * the hyphens. False for anything else, such as
 * 30 February. */
bool lv_date_parse(const char *text, double *seconds);

/* The same for a cell under `heading`, which alone tells a date written as 20240131 from a number.
 */
bool lv_date_parse_cell(const char *heading, const char *text, double *seconds);

typedef struct {
    char text[32];
} lv_date;

/* "2024-03-01", with the time of day, to the second, unless that is midnight. */
lv_date lv_date_text(double seconds);

#endif
