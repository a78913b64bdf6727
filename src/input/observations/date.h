/* Dates as ISO 8601 writes them. */
#ifndef LV_INPUT_OBSERVATIONS_DATE_H
#define LV_INPUT_OBSERVATIONS_DATE_H

#include <stdbool.h>

#define LV_SECONDS_PER_DAY 86400.0

/* Reads the whole of "2024-03-01" or "2024-03" (its first day), perhaps with "T" or a space and
 * "14:30", "14:30:05.5" and a zone such as "Z" or "+01:00". Slashes may stand for the hyphens. The
 * answer is in seconds from the start of year 0. False for anything else, such as 30 February. */
bool lv_date_parse(const char *text, double *seconds);

#endif
