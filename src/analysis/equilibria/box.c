#include "analysis/equilibria/box.h"

#include "base/number.h"

#include <math.h>
#include <string.h>

bool lv_box_has_range(const lv_box *self, size_t state)
{
    return self->high != NULL && !isnan(self->high[state]);
}

bool lv_box_contains(const lv_box *self, const double *x, size_t n)
{
    for (size_t i = 0; i < n; i++) {
        if (lv_box_has_range(self, i) && !(x[i] >= self->low[i] && x[i] <= self->high[i])) {
            return false;
        }
    }
    return true;
}

static bool read_bound(const char *text, size_t length, double *value)
{
    return length > 0 && lv_number_parse(text, length, value) == length && isfinite(*value);
}

/* `low` is NaN if the text gives only the upper bound. */
static bool read_range(const char *text, double *low, double *high, lv_error *err)
{
    const char *colon = strchr(text, ':');
    const char *upper = colon == NULL ? text : colon + 1;
    *low = NAN;
    if (!read_bound(upper, strlen(upper), high) ||
        (colon != NULL && !read_bound(text, (size_t)(colon - text), low))) {
        return lv_reject(err, "\"%s\" is not a range; write LOW:HIGH with finite numbers, as 0:100",
                         text);
    }
    if (!(*high > (colon == NULL ? 0 : *low))) {
        return lv_reject(err, "the range \"%s\" is empty; its upper end must be above its lower",
                         text);
    }
    return true;
}

static bool add_range(lv_box *self, const lv_model *model, char *item, lv_error *err)
{
    char *equals = strrchr(item, '=');
    size_t named = LV_NONE;
    if (equals != NULL) {
        *equals = '\0';
        if (!lv_model_find_species(model, item, &named, err)) {
            return false;
        }
    }
    double low = NAN, high = NAN;
    if (!read_range(equals == NULL ? item : equals + 1, &low, &high, err)) {
        return false;
    }
    for (size_t i = 0; i < model->n; i++) {
        if (named != LV_NONE && named != i) {
            continue;
        }
        if (!model->is_signed[i] && high <= 0) {
            return lv_reject(err, "%s is a population, so its range must reach above zero",
                             model->species[i]);
        }
        self->low[i] = fmax(isnan(low) ? -high : low, model->is_signed[i] ? -INFINITY : 0);
        self->high[i] = high;
    }
    return true;
}

bool lv_box_parse(lv_box *self, lv_pool *pool, const lv_model *model, const char *text,
                  lv_error *err)
{
    if (self->high == NULL) {
        self->low = LV_NEW(pool, double, model->n);
        self->high = LV_NEW(pool, double, model->n);
        for (size_t i = 0; i < model->n && !pool->failed; i++) {
            self->low[i] = self->high[i] = NAN;
        }
    }
    for (;;) {
        const size_t length = strcspn(text, ",");
        char *item = lv_pool_string(pool, text, length);
        if (!lv_pool_check(pool, err) || !add_range(self, model, item, err)) {
            return false;
        }
        if (text[length] == '\0') {
            return true;
        }
        text += length + 1;
    }
}
