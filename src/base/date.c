#include "base/date.h"

#include "base/number.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <time.h>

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

static bool take_day(const char **text, int *days)
{
    static const int BEFORE[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365};
    int year = 0;
    int month = 0;
    int day = 1;
    if (!take_number(text, 4, 4, 9999, &year) || !take(text, "-/") ||
        !take_number(text, 1, 2, 12, &month) || month == 0 ||
        (take(text, "-/") && !take_number(text, 1, 2, 31, &day))) {
        return false;
    }
    const bool leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    const int earlier_leap_days = (year + 3) / 4 - (year + 99) / 100 + (year + 399) / 400;
    *days = 365 * year + earlier_leap_days + BEFORE[month - 1] + (leap && month > 2) + day - 1;
    return day >= 1 && day <= BEFORE[month] - BEFORE[month - 1] + (leap && month == 2);
}

static bool take_clock(const char **text, double *seconds)
{
    int hour = 0;
    int minute = 0;
    int second = 0;
    if (!take_number(text, 1, 2, 24, &hour) || !take(text, ":") ||
        !take_number(text, 2, 2, 59, &minute) ||
        (take(text, ":") && !take_number(text, 2, 2, 60, &second))) {
        return false;
    }
    *seconds = 3600 * hour + 60 * minute + second;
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

bool lv_date_parse(const char *text, double *seconds)
{
    int days = 0;
    double clock = 0;
    double ahead = 0;
    if (!take_day(&text, &days) ||
        (take(&text, "T ") && !(take_clock(&text, &clock) && take_zone(&text, &ahead)))) {
        return false;
    }
    *seconds = LV_SECONDS_PER_DAY * days + clock - ahead;
    return *text == '\0';
}

bool lv_date_parse_cell(const char *heading, const char *text, double *seconds)
{
    char spelt[sizeof "2024-01-31"];
    if (strlen(text) == 8 && strspn(text, "0123456789") == 8 &&
        strncasecmp(heading, "date", 4) == 0) {
        (void)snprintf(spelt, sizeof spelt, "%.4s-%.2s-%.2s", text, text + 4, text + 6);
        text = spelt;
    }
    return lv_date_parse(text, seconds);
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
