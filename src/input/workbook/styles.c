#include "input/workbook/styles.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    LAST_DAY = 2957003, /* 31 December 9999, counting from 1904 */
    FALSE_LEAP_DAY = 60 /* spreadsheets count a 29 February 1900 */
};

typedef struct {
    lv_xml_reader reader;
    lv_styles *styles;
    lv_pool *pool;
    lv_index formats; /* the style of each that the workbook defines, by its number */
    bool in_cell_styles;
} style_reader;

/* ECMA-376 part 1, section 18.8.30; those from 27 and from 50 are East Asian. */
static lv_style built_in_style(long format)
{
    if ((format >= 18 && format <= 21) || format == 32 || format == 33 ||
        (format >= 45 && format <= 47)) {
        return LV_STYLE_CLOCK;
    }
    const bool is_date = (format >= 14 && format <= 22) || (format >= 27 && format <= 36) ||
                         (format >= 50 && format <= 58);
    return is_date ? LV_STYLE_DATE : LV_STYLE_NUMBER;
}

/* From a code such as dd/mm/yyyy or [h]:mm. Text in quotes, and colours and locales in brackets,
 * say nothing. An m is a month unless there are hours or seconds. */
static lv_style coded_style(const char *code)
{
    bool has_day = false, has_month = false, has_clock = false;
    for (const char *c = code; *c != '\0' && *c != ';'; c++) {
        const bool is_elapsed = *c == '[' && c[1 + strspn(c + 1, "hHmMsS")] == ']';
        if (*c == '"' || *c == '[') {
            const char *end = strchr(c + 1, *c == '"' ? '"' : ']');
            c = end != NULL ? end : c + strlen(c) - 1;
            has_clock |= is_elapsed;
        } else if (strchr("\\_*", *c) != NULL) {
            c += c[1] != '\0';
        } else {
            const int letter = tolower((unsigned char)*c);
            has_day |= letter == 'd' || letter == 'y';
            has_month |= letter == 'm';
            has_clock |= letter == 'h' || letter == 's';
        }
    }
    if (has_day || (has_month && !has_clock)) {
        return LV_STYLE_DATE;
    }
    return has_clock ? LV_STYLE_CLOCK : LV_STYLE_NUMBER;
}

static bool open_element(lv_xml_reader *reader, const lv_xml_tag *tag, lv_error *err)
{
    style_reader *self = (style_reader *)reader;
    const char *format = lv_xml_attribute(tag, "numFmtId");
    self->in_cell_styles |= strcmp(tag->name, "cellXfs") == 0;
    if (strcmp(tag->name, "numFmt") == 0) {
        const char *key = lv_pool_format(self->pool, "%s", format);
        if (key != NULL) {
            lv_index_put(&self->formats, self->pool, key,
                         coded_style(lv_xml_attribute(tag, "formatCode")));
        }
    } else if (self->in_cell_styles && strcmp(tag->name, "xf") == 0) {
        const size_t defined = lv_index_get(&self->formats, format);
        const lv_style style =
            defined != LV_NONE ? (lv_style)defined : built_in_style(strtol(format, NULL, 10));
        (void)LV_APPEND(self->pool, self->styles->items, self->styles->count, style);
    }
    return lv_pool_check(self->pool, err);
}

static bool close_element(lv_xml_reader *reader, const char *name, const char *text, lv_error *err)
{
    (void)text;
    (void)err;
    ((style_reader *)reader)->in_cell_styles &= strcmp(name, "cellXfs") != 0;
    return true;
}

bool lv_styles_read(lv_styles *self, lv_pool *pool, lv_archive *archive, const char *part,
                    lv_error *err)
{
    style_reader styles = {{open_element, close_element}, self, .pool = pool};
    return lv_archive_parse(archive, part, &styles.reader, err);
}

bool lv_styles_show(const lv_styles *self, size_t style, double value, lv_date *text)
{
    if (style >= self->count || self->items[style] == LV_STYLE_NUMBER ||
        !(value >= 0 && value < LAST_DAY)) {
        return false;
    }
    const long long seconds = llround(value * LV_SECONDS_PER_DAY);
    if (self->items[style] == LV_STYLE_CLOCK) {
        (void)snprintf(text->text, sizeof text->text, "%d:%02d:%02d", (int)(seconds / 3600),
                       (int)(seconds / 60 % 60), (int)(seconds % 60));
        return true;
    }
    double day_zero = 0;
    (void)lv_date_parse(self->counts_from_1904   ? "1904-01-01"
                        : value < FALSE_LEAP_DAY ? "1899-12-31"
                                                 : "1899-12-30",
                        &day_zero);
    *text = lv_date_text(day_zero + (double)seconds);
    return true;
}
