/* Dates in a model: the origin of time, and dates in formulas, which would otherwise pass for
 * arithmetic. */
#include "model/compile/builder.h"

#include <string.h>

#include "base/date.h"
#include "base/number.h"
#include "base/text.h"

bool lv_build_origin(lv_builder *b)
{
    const lv_spec *spec = b->spec;
    double earliest = NAN;
    for (size_t i = 0; i < spec->parameters.count; i++) {
        const lv_series_spec *given = spec->parameters.items[i].value.series;
        earliest =
            given != NULL && given->is_dated ? fmin(earliest, given->series.times[0]) : earliest;
    }
    b->model->origin = floor(isnan(spec->origin) ? earliest : spec->origin);
    return true;
}

/* Three whole numbers with one separator between them, as in 2024-03-01 or 1/3/2024. */
typedef struct {
    size_t length, digits[3];
    const char *year;
    char separator;
} triple;

static bool read_triple(const char *text, triple *out)
{
    static const char *const digits = "0123456789";
    *out = (triple){.separator = text[strspn(text, digits)]};
    for (size_t k = 0; k < 3; k++) {
        const char *field = text + out->length;
        out->digits[k] = strspn(field, digits);
        out->year = out->digits[k] == 4 ? field : out->year;
        out->length += out->digits[k] + (k < 2);
        if (out->digits[k] == 0 ||
            (k < 2 && (field[out->digits[k]] != out->separator || out->separator == '\0'))) {
            return false;
        }
    }
    const size_t first = out->digits[0], last = out->digits[2];
    return (out->separator == '-' || out->separator == '/') && out->digits[1] <= 2 &&
           ((first == 4 && last <= 2) || (first <= 2 && last == 4)) && text[out->length] != '.' &&
           lv_formula_name_length(text + out->length) == 0;
}

/* A model without dates may mean 2000/12/30 or 1000-10-10 as they stand. */
static bool is_meant_as_date(const lv_builder *b, const char *text, triple *found)
{
    return read_triple(text, found) && strncmp(found->year, "1700", 4) >= 0 &&
           strncmp(found->year, "2300", 4) < 0 &&
           (found->separator == '-' || !isnan(b->model->origin));
}

/* Gives the days since the origin, and moves past the date, with any time of day if that ends the
 * text. */
static bool read_date(lv_builder *b, const char **text, size_t length, double *days)
{
    char day[sizeof "2024-03-01"] = "";
    double seconds = 0;
    memcpy(day, *text, length);
    if (!lv_date_parse(day, &seconds)) {
        return lv_reject(b->err,
                         "%s is no date that lvsim reads; write a real one as YYYY-MM-DD, or for "
                         "arithmetic, put spaces in",
                         day);
    }
    if (isnan(b->model->origin)) {
        return lv_reject(
            b->err, "%s is a date, so give the date of t = 0, as in \"time\": {\"origin\": \"%s\"}",
            day, day);
    }
    double exact = 0;
    const bool has_clock = lv_date_parse(*text, &exact);
    *days = ((has_clock ? exact : seconds) - b->model->origin) / LV_SECONDS_PER_DAY;
    *text += has_clock ? strlen(*text) : length;
    return true;
}

const char *lv_builder_without_dates(lv_builder *b, const char *text)
{
    lv_text plain = {.pool = &b->scratch};
    const char *rest = text;
    bool is_quoted = false;
    for (const char *c = text; *c != '\0';) {
        triple found;
        is_quoted ^= *c == '`';
        if (is_quoted || !lv_is_digit(*c) || (c > text && strchr(" (,<>=+-", c[-1]) == NULL) ||
            !is_meant_as_date(b, c, &found)) {
            c++;
            continue;
        }
        lv_text_add(&plain, "%.*s", (int)(c - rest), rest);
        double days = 0;
        if (!read_date(b, &c, found.length, &days)) {
            return NULL;
        }
        lv_text_add(&plain, "%s", lv_number_text(days, 0).text);
        rest = c;
    }
    if (rest == text) {
        return text;
    }
    lv_text_add(&plain, "%s", rest);
    return lv_pool_check(&b->scratch, b->err) ? lv_text_string(&plain) : NULL;
}
