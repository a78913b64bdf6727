#include "analysis/sweep/vary.h"

#include "base/limits.h"
#include "numerics/decimals.h"

#include <math.h>
#include <string.h>

#define FORMS "NAME=FIRST:LAST:COUNT, NAME=log:FIRST:LAST:COUNT or NAME=A,B,C"

/* Makes a list of the numbers of `text`, which `separator` parts. */
static bool parse_list(lv_vary *self, lv_pool *pool, const char *text, const char *separator,
                       lv_error *err)
{
    for (double *values = NULL;; text++) {
        text += strspn(text, " ");
        const size_t length = strcspn(text, separator);
        double value = NAN;
        const size_t used = lv_number_parse(text, length, &value);
        if (length == 0) {
            return lv_reject(err, "a number is missing; write " FORMS);
        }
        if (used + strspn(text + used, " ") != length || !isfinite(value)) {
            return lv_reject(err, "\"%.*s\" is not a finite number; write " FORMS, (int)length,
                             text);
        }
        if (!LV_RESERVE(pool, values, self->count + 1)) {
            return lv_out_of_memory(err);
        }
        self->last = values[self->count++] = value;
        self->first = values[0];
        self->values = values;
        text += length;
        if (*text == '\0') {
            return true;
        }
    }
}

static bool set_count(lv_vary *self, double count, lv_error *err)
{
    if (count < 1 || count != floor(count)) {
        return lv_reject(err,
                         "the third number, %s, is how many values to take, not a step; it must be "
                         "a whole number, 1 or more",
                         lv_number_text(count, 0).text);
    }
    if (count > LV_MAX_CASES) {
        return lv_reject(err, "%g values is past the limit of %g cases in a sweep", count,
                         LV_MAX_CASES);
    }
    self->kind = LV_VARY_GRID;
    self->count = (uint64_t)count;
    self->scale =
        lv_decimal_scale(self->first, self->last, 0x1p53 / (count - 1)); /* sums stay exact */
    return true;
}

static bool parse_range(lv_vary *self, lv_pool *pool, const char *text, lv_error *err)
{
    static const char prefix[] = "log:";
    self->logarithmic = strncmp(text, prefix, strlen(prefix)) == 0;
    if (!parse_list(self, pool, text + (self->logarithmic ? strlen(prefix) : 0), ":", err)) {
        return false;
    }
    if (self->count < 2 || self->count > 3) {
        return lv_reject(err, "a range has two ends and perhaps a count; write " FORMS);
    }
    self->kind = LV_VARY_RANGE;
    self->last = self->values[1];
    if (self->logarithmic && !(self->first > 0 && self->last > 0)) {
        return lv_reject(err, "both ends of a log range must be positive");
    }
    return self->count == 2 || set_count(self, self->values[2], err);
}

bool lv_vary_parse(lv_vary *self, lv_pool *pool, const char *text, lv_error *err)
{
    *self = (lv_vary){.kind = LV_VARY_LIST};
    const char *equals = strrchr(text, '=');
    if (equals == NULL || equals == text) {
        return lv_reject(err, "a name and its values are needed; write " FORMS);
    }
    self->name = lv_pool_string(pool, text, (size_t)(equals - text));
    if (self->name == NULL) {
        return lv_out_of_memory(err);
    }
    const char *values = equals + 1;
    return strchr(values, ':') != NULL ? parse_range(self, pool, values, err)
                                       : parse_list(self, pool, values, ",", err);
}

double lv_vary_between(const lv_vary *self, double fraction)
{
    const double a = self->first, b = self->last;
    const double value = self->logarithmic ? pow(a, 1 - fraction) * pow(b, fraction)
                                           : (1 - fraction) * a + fraction * b;
    return fmin(fmax(value, fmin(a, b)), fmax(a, b));
}

/* The short decimal that `value` misses by rounding error alone, if there is one. */
static double tidy(double value)
{
    const int digits = 10;
    const double relative_error = 1e-13, decimal = lv_round_to_digits(value, digits);
    return fabs(decimal - value) <= relative_error * fabs(value) ? decimal : value;
}

double lv_vary_value(const lv_vary *self, uint64_t index)
{
    if (self->kind == LV_VARY_LIST) {
        return self->values[index];
    }
    if (index == 0 || index == self->count - 1) {
        return index == 0 ? self->first : self->last;
    }
    const double i = (double)index, intervals = (double)(self->count - 1);
    if (self->logarithmic || self->scale == 0) {
        return tidy(lv_vary_between(self, i / intervals));
    }
    const double low = round(self->first * self->scale), high = round(self->last * self->scale);
    return (low * (intervals - i) + high * i) / (self->scale * intervals);
}
