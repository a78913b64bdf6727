#include "base/date.h"

#include "base/number.h"

#include <ctype.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <time.h>

static const char DIGITS[] = "0123456789";

/* Takes one of `characters`, if it comes next. */
static bool take(const char **text, const char *characters)
{
    const bool found = **text != '\0' && strchr(characters, **text) != NULL;
    *text += found;
    return found;
}

static bool take_number(const char **text, int least_digits, int most_digits, int largest,
                        int *value)
{
    int digits = 0;
    for (*value = 0; digits < most_digits && lv_is_digit(**text); digits++) {
        *value = 10 * *value + (*(*text)++ - '0');
    }
    return digits >= least_digits && *value <= largest;
}

typedef struct {
    int year, month, day;
} calendar_day;

static bool count_days(calendar_day date, int *days)
{
    static const int BEFORE[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365};
    const int year = date.year, month = date.month;
    if (month < 1 || month > 12) {
        return false;
    }
    const bool leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    const int earlier_leap_days = (year + 3) / 4 - (year + 99) / 100 + (year + 399) / 400;
    *days = 365 * year + earlier_leap_days + BEFORE[month - 1] + (leap && month > 2) + date.day - 1;
    return date.day >= 1 && date.day <= BEFORE[month] - BEFORE[month - 1] + (leap && month == 2);
}

static bool take_iso_day(const char **text, calendar_day *date)
{
    date->day = 1;
    return take_number(text, 4, 4, 9999, &date->year) && take(text, "-/") &&
           take_number(text, 1, 2, 12, &date->month) &&
           (!take(text, "-/") || take_number(text, 1, 2, 31, &date->day));
}

/* In English: whole, or three letters of it or more. */
static bool take_month_name(const char **text, int *month)
{
    static const char *const NAMES[] = {"january",   "february", "march",    "april",
                                        "may",       "june",     "july",     "august",
                                        "september", "october",  "november", "december"};
    size_t length = 0;
    while (isalpha((unsigned char)(*text)[length])) {
        length++;
    }
    for (int k = 0; length >= 3 && k < 12; k++) {
        if (strncasecmp(*text, NAMES[k], length) == 0) {
            *text += length;
            *month = k + 1;
            return true;
        }
    }
    return false;
}

/* Two digits are a year from 1969 to 2068, as in POSIX. */
static bool take_year(const char **text, int *year)
{
    const char *start = *text;
    const bool ok = take_number(text, 2, 4, 9999, year) && *text - start != 3;
    *year += *text - start > 2 ? 0 : *year < 69 ? 2000 : 1900;
    return ok;
}

static void skip_punctuation(const char **text)
{
    *text += strspn(*text, " ,.-/");
}

static bool take_ordinal(const char **text, int *day)
{
    static const char *const ENDINGS[] = {"st", "nd", "rd", "th"};
    const bool ok = take_number(text, 1, 2, 31, day) && !lv_is_digit(**text);
    for (size_t k = 0; ok && k < 4; k++) {
        *text += strncmp(*text, ENDINGS[k], 2) == 0 ? 2 : 0;
    }
    skip_punctuation(text);
    return ok;
}

/* "1 Mar 2024", "01-Mar-24", "March 1st, 2024" or "Mar 2024". */
static bool take_named_day(const char **text, calendar_day *date)
{
    const bool day_first = lv_is_digit(**text);
    date->day = 1;
    if ((day_first && !take_ordinal(text, &date->day)) || !take_month_name(text, &date->month)) {
        return false;
    }
    skip_punctuation(text);
    return (day_first || strspn(*text, DIGITS) == 4 || take_ordinal(text, &date->day)) &&
           take_year(text, &date->year);
}

/* Three numbers, with the same mark between them. Where the year comes first, a short one is
 * believed only in the form 24-03-01 or 24/03/01. */
static bool take_numbered_day(const char **text, lv_date_order order, calendar_day *date)
{
    const char *start = *text;
    const size_t leading = strspn(start, DIGITS);
    const char mark[] = {start[leading], '\0'};
    if (mark[0] == '\0' || strchr("-/.", mark[0]) == NULL) {
        return false;
    }
    if (order == LV_YEAR_FIRST) {
        const int least = leading == 4 ? 1 : 2;
        return (leading == 4 || mark[0] != '.') && take_year(text, &date->year) &&
               take(text, mark) && take_number(text, least, 2, 12, &date->month) &&
               take(text, mark) && take_number(text, least, 2, 31, &date->day);
    }
    int *first = order == LV_DAY_FIRST ? &date->day : &date->month;
    int *second = order == LV_DAY_FIRST ? &date->month : &date->day;
    return take_number(text, 1, 2, 31, first) && take(text, mark) &&
           take_number(text, 1, 2, 31, second) && take(text, mark) && take_year(text, &date->year);
}

static bool take_clock(const char **text, int most_hours, double *seconds)
{
    int hour = 0;
    int minute = 0;
    int second = 0;
    if (!take_number(text, 1, 7, most_hours, &hour) || !take(text, ":") ||
        !take_number(text, 2, 2, 59, &minute) ||
        (take(text, ":") && !take_number(text, 2, 2, 60, &second))) {
        return false;
    }
    const char *half = *text + (**text == ' ');
    if (hour >= 1 && hour <= 12 && (strcasecmp(half, "AM") == 0 || strcasecmp(half, "PM") == 0)) {
        hour = hour % 12 + (strcasecmp(half, "PM") == 0 ? 12 : 0);
        *text = half + 2;
    }
    *seconds = 3600.0 * hour + 60 * minute + second;
    if (take(text, ".,")) {
        double place = 1;
        while (lv_is_digit(**text)) {
            place /= 10;
            *seconds += place * (*(*text)++ - '0');
        }
    }
    return true;
}

/* The seconds by which the zone, if there is one, is ahead of UTC. */
static bool take_zone(const char **text, double *ahead)
{
    const int sign = **text == '-' ? -1 : 1;
    int hours = 0;
    int minutes = 0;
    if (!take(text, "+-")) {
        take(text, "Z");
        return true;
    }
    const bool has_hours = take_number(text, 2, 2, 23, &hours);
    const bool has_minutes = take(text, ":") || **text != '\0';
    const bool ok = has_hours && (!has_minutes || take_number(text, 2, 2, 59, &minutes));
    *ahead = sign * (3600 * hours + 60 * minutes);
    return ok;
}

/* `text` is what follows the day. */
static bool finish(const char *text, calendar_day date, double *seconds)
{
    int days = 0;
    double clock = 0;
    double ahead = 0;
    if (!count_days(date, &days) ||
        (take(&text, "T ") && !(take_clock(&text, 24, &clock) && take_zone(&text, &ahead)))) {
        return false;
    }
    *seconds = LV_SECONDS_PER_DAY * days + clock - ahead;
    return *text == '\0';
}

bool lv_date_parse(const char *text, double *seconds)
{
    calendar_day date;
    return take_iso_day(&text, &date) && finish(text, date, seconds);
}

bool lv_date_read(const char *text, lv_date_order order, double *seconds)
{
    calendar_day date;
    const char *named = text, *numbered = text;
    const bool has_long_year = strspn(text, DIGITS) == 4;
    return lv_date_parse(text, seconds) ||
           (take_named_day(&named, &date) && finish(named, date, seconds)) ||
           (take_numbered_day(&numbered, has_long_year ? LV_YEAR_FIRST : order, &date) &&
            finish(numbered, date, seconds));
}

unsigned lv_date_orders(const char *text)
{
    unsigned orders = 0;
    double seconds = 0;
    for (unsigned order = 0; order < LV_DATE_ORDER_COUNT; order++) {
        orders |= (unsigned)lv_date_read(text, (lv_date_order)order, &seconds) << order;
    }
    return orders;
}

bool lv_clock_parse(const char *text, double *seconds)
{
    return take_clock(&text, INT_MAX, seconds) && *text == '\0';
}

lv_date lv_date_text(double seconds)
{
    double epoch = 0;
    (void)lv_date_parse("1970-01-01", &epoch);
    struct tm at = {0};
    (void)gmtime_r(&(time_t){(time_t)(seconds - epoch)}, &at);
    lv_date date;
    const int length = snprintf(date.text, sizeof date.text, "%04d", at.tm_year + 1900);
    (void)strftime(date.text + length, sizeof date.text - (size_t)length, "-%m-%d %H:%M:%S", &at);
    date.text[at.tm_hour + at.tm_min + at.tm_sec == 0 ? strlen("2024-03-01") : strlen(date.text)] =
        '\0';
    return date;
}
