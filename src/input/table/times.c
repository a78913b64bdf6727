#include "input/table/times.h"

#include "base/date.h"
#include "base/number.h"
#include "input/table/headings.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum {
    PACKED_DIGITS = sizeof "20240131" - 1,
    SECONDS_PER_HOUR = 3600
};

static const char DIGITS[] = "0123456789";

static bool read_packed(const char *heading, const char *text, double *seconds)
{
    char spelt[sizeof "2024-01-31"];
    if (strncasecmp(heading, "date", 4) != 0 || strlen(text) != PACKED_DIGITS ||
        strspn(text, DIGITS) != PACKED_DIGITS) {
        return false;
    }
    (void)snprintf(spelt, sizeof spelt, "%.4s-%.2s-%.2s", text, text + 4, text + 6);
    return lv_date_parse(spelt, seconds);
}

typedef struct {
    double value;
    char word[16]; /* all but the number */
} worded_time;

static bool read_worded(const char *text, worded_time *time)
{
    size_t before = 0;
    while (isalpha((unsigned char)text[before])) {
        before++;
    }
    const char *number = text + before + strspn(text + before, " _.=");
    const size_t length = lv_number_parse(number, strlen(number), &time->value);
    const char *after = number + length + strspn(number + length, " _");
    if (length == 0 || !isfinite(time->value) || before + strlen(after) >= sizeof time->word) {
        return false;
    }
    (void)snprintf(time->word, sizeof time->word, "%.*s", (int)before, text);
    if (before > 0 && strcmp(time->word, "X") != 0 && !lv_heading_is(time->word, LV_HEADS_TIME)) {
        return false;
    }
    if (after[0] == '\0') {
        return before > 0;
    }
    const char *unit = strpbrk(after, DIGITS) == NULL ? lv_heading_time_unit(after) : NULL;
    (void)snprintf(time->word, sizeof time->word, "%s", unit != NULL ? unit : "");
    return unit != NULL;
}

lv_time_form lv_time_form_of(const char *heading, const lv_kept_cell *cell)
{
    double seconds = 0;
    worded_time worded;
    if (cell->kind == LV_CELL_MISSING) {
        return LV_TIME_NONE;
    }
    if (cell->kind != LV_CELL_WORDS) {
        return read_packed(heading, cell->text, &seconds) ? LV_TIME_DATE : LV_TIME_NUMBER;
    }
    if (lv_date_orders(cell->text) != 0) {
        return LV_TIME_DATE;
    }
    if (lv_clock_parse(cell->text, &seconds)) {
        return LV_TIME_CLOCK;
    }
    return read_worded(cell->text, &worded) ? LV_TIME_WORDED : LV_TIME_NONE;
}

/* All cells must have the form that most do. */
static bool find_form(const lv_column *column, const lv_table *table, lv_time_form *form,
                      lv_error *err)
{
    static const char *const NAMES[] = {[LV_TIME_NUMBER] = "numbers",
                                        [LV_TIME_WORDED] = "numbers with a word",
                                        [LV_TIME_CLOCK] = "hours and minutes",
                                        [LV_TIME_DATE] = "dates"};
    size_t counts[LV_COUNT(NAMES)] = {0};
    *form = lv_time_form_of(column->heading, &column->cells[0]);
    for (size_t row = 0; row < column->count; row++) {
        const char *text = column->cells[row].text;
        const lv_time_form found = lv_time_form_of(column->heading, &column->cells[row]);
        if (found == LV_TIME_NONE) {
            return text[0] == '\0'
                       ? lv_column_reject(column, row, table, err,
                                          "the cell is empty; every row needs its time")
                       : lv_column_reject(
                             column, row, table, err,
                             "\"%.*s\" is not a time; write a number, or a real date as YYYY-MM-DD",
                             lv_table_shown(text), text);
        }
        *form = ++counts[found] > counts[*form] ? found : *form;
    }
    for (size_t row = 0; counts[*form] < column->count; row++) {
        const lv_time_form found = lv_time_form_of(column->heading, &column->cells[row]);
        if (found != *form) {
            return lv_column_reject(column, row, table, err,
                                    "\"%s\": some times are %s and others %s",
                                    column->cells[row].text, NAMES[*form], NAMES[found]);
        }
    }
    return true;
}

/* The order that a heading such as "date (dd/mm/yyyy)" states, as a bit; or else every order. */
static unsigned stated_orders(const char *heading)
{
    static const char *const PAIRS[LV_DATE_ORDER_COUNT] = {"dm", "md", "ym"};
    for (const char *c = heading; *c != '\0'; c++) {
        const char first = (char)tolower((unsigned char)c[0]);
        const char *mark = c;
        while (tolower((unsigned char)*mark) == first) {
            mark++;
        }
        for (unsigned order = 0; order < LV_DATE_ORDER_COUNT; order++) {
            if (first == PAIRS[order][0] && *mark != '\0' && strchr("./-", *mark) != NULL &&
                tolower((unsigned char)mark[1]) == PAIRS[order][1] &&
                (c == heading || !isalpha((unsigned char)c[-1]))) {
                return 1U << order;
            }
        }
    }
    return (1U << LV_DATE_ORDER_COUNT) - 1;
}

/* The orders in which every cell is a date. */
static bool find_orders(const lv_column *column, const lv_table *table, unsigned *orders,
                        lv_error *err)
{
    const char *witness = column->heading;
    *orders = stated_orders(column->heading);
    for (size_t row = 0; row < column->count; row++) {
        const lv_kept_cell *cell = &column->cells[row];
        const unsigned left =
            cell->kind == LV_CELL_WORDS ? *orders & lv_date_orders(cell->text) : *orders;
        if (left == 0) {
            return lv_column_reject(column, row, table, err,
                                    "\"%s\" does not have its day and month in the order of "
                                    "\"%s\"; write dates as YYYY-MM-DD",
                                    cell->text, witness);
        }
        witness = left != *orders ? cell->text : witness;
        *orders = left;
    }
    return true;
}

/* Reads a date in each of the orders, which must agree. */
static bool read_date(const lv_column *column, size_t row, const lv_table *table, unsigned orders,
                      double *seconds, lv_error *err)
{
    const char *text = column->cells[row].text;
    if (read_packed(column->heading, text, seconds) || lv_date_parse(text, seconds)) {
        return true;
    }
    *seconds = NAN;
    for (unsigned order = 0; order < LV_DATE_ORDER_COUNT; order++) {
        double other = 0;
        if ((orders >> order & 1) == 0 || !lv_date_read(text, (lv_date_order)order, &other)) {
            continue;
        }
        if (!isnan(*seconds) && other != *seconds) {
            return lv_column_reject(
                column, row, table, err,
                "\"%s\" could be %s or %s, and no other date tells which; head the column \"date "
                "(dd/mm/yyyy)\" or \"date (mm/dd/yyyy)\", or write YYYY-MM-DD",
                text, lv_date_text(*seconds).text, lv_date_text(other).text);
        }
        *seconds = other;
    }
    return true;
}

static bool read_words(const lv_column *column, const lv_table *table, double *times, lv_error *err)
{
    worded_time first, time;
    (void)read_worded(column->cells[0].text, &first);
    for (size_t row = 0; row < column->count; row++) {
        (void)read_worded(column->cells[row].text, &time);
        if (strcasecmp(time.word, first.word) != 0) {
            return lv_column_reject(column, row, table, err,
                                    "\"%s\" is not in the unit of \"%s\"; use one unit throughout",
                                    column->cells[row].text, column->cells[0].text);
        }
        times[row] = time.value;
    }
    return true;
}

bool lv_times_read(const lv_column *column, lv_table *table, double *times, lv_time_form *form,
                   lv_error *err)
{
    unsigned orders = 0;
    bool ok = find_form(column, table, form, err) &&
              (*form != LV_TIME_DATE || find_orders(column, table, &orders, err));
    if (ok && *form == LV_TIME_WORDED) {
        return read_words(column, table, times, err);
    }
    for (size_t row = 0; ok && row < column->count; row++) {
        if (*form == LV_TIME_CLOCK) {
            (void)lv_clock_parse(column->cells[row].text, &times[row]);
            times[row] /= SECONDS_PER_HOUR;
        } else {
            ok = *form == LV_TIME_DATE ? read_date(column, row, table, orders, &times[row], err)
                                       : lv_column_number(column, row, table, &times[row], err);
        }
    }
    return ok;
}
