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

/* Of the numbers in a date such as 01/03/24. */
typedef enum {
    LV_DAY_FIRST,
    LV_MONTH_FIRST,
    LV_YEAR_FIRST,
    LV_DATE_ORDER_COUNT
} lv_date_order;

/* The same, and also dates as people write them: "1 Mar 2024", "March 1, 2024", and, in the order
 * given, "01.03.2024" or "3/1/24". */
bool lv_date_read(const char *text, lv_date_order order, double *seconds);

/* A bit for each order in which the text is a date. */
unsigned lv_date_orders(const char *text);

/* A time of day or a duration: "14:30", "2:30 PM" or "36:15:00". */
bool lv_clock_parse(const char *text, double *seconds);

typedef struct {
    char text[32];
} lv_date;

/* "2024-03-01", with the time of day, to the second, unless that is midnight. */
lv_date lv_date_text(double seconds);

#endif
