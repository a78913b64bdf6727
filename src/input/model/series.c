/* Reading a series in time, from a table or from two lists. */
#include "input/model/reader.h"

#include "base/date.h"
#include "input/series_file.h"

static const cJSON *member(const cJSON *object, const char *key)
{
    return cJSON_GetObjectItemCaseSensitive(object, key);
}

bool lv_reader_is_series(const cJSON *item)
{
    if (member(item, "csv") != NULL) {
        return member(item, "time") != NULL || member(item, "interpolate") != NULL ||
               member(item, "period") != NULL;
    }
    return cJSON_IsArray(member(item, "times")) || cJSON_IsArray(member(item, "values"));
}

static bool read_from_table(lv_reader *self, const cJSON *item, const char *place,
                            lv_series_spec *out)
{
    static const char *const keys[] = {"csv", "sheet", "time", "column", "interpolate", "period"};
    lv_table_address address;
    const char *time = NULL, *column = NULL;
    return lv_reader_object(self, item, place, keys, LV_COUNT(keys)) &&
           lv_reader_table(self, item, place, &address) &&
           lv_reader_label(self, item, place, "time", &time) &&
           lv_reader_label(self, item, place, "column", &column) &&
           (lv_series_file_read(out, &self->spec->pool, address, time, column, self->err) ||
            lv_fail_at(self->err, "%s", place));
}

/* A list of numbers, or of dates. */
static bool read_list(lv_reader *self, const cJSON *list, const char *place, bool of_dates,
                      const double **out)
{
    if (!cJSON_IsArray(list) || list->child == NULL) {
        return lv_reader_reject(self, list, place, "a list of numbers");
    }
    double *number = LV_NEW(&self->spec->pool, double, (size_t)cJSON_GetArraySize(list));
    *out = number;
    bool ok = lv_pool_check(&self->spec->pool, self->err);
    for (const cJSON *item = list->child; ok && item != NULL; item = item->next, number++) {
        ok = !of_dates ? lv_reader_number(self, item, place, number)
                       : (cJSON_IsString(item) && lv_date_parse(item->valuestring, number)) ||
                             lv_reader_reject(self, item, place, "a real date as YYYY-MM-DD");
    }
    return ok;
}

static bool read_from_lists(lv_reader *self, const cJSON *item, const char *place,
                            lv_series_spec *out)
{
    static const char *const keys[] = {"times", "values", "interpolate", "period"};
    if (!lv_reader_object(self, item, place, keys, LV_COUNT(keys)) ||
        lv_reader_require(self, item, place, "times") == NULL ||
        lv_reader_require(self, item, place, "values") == NULL) {
        return false;
    }
    const cJSON *times = member(item, "times"), *values = member(item, "values");
    lv_time_series *series = &out->series;
    out->is_dated = cJSON_IsString(times->child);
    series->count = (size_t)cJSON_GetArraySize(times);
    if (!read_list(self, times, lv_reader_place(self, place, "times"), out->is_dated,
                   &series->times) ||
        !read_list(self, values, lv_reader_place(self, place, "values"), false, &series->values)) {
        return false;
    }
    if ((size_t)cJSON_GetArraySize(values) != series->count) {
        return lv_reject(self->err, "%s: there are %zu times but %d values", place, series->count,
                         cJSON_GetArraySize(values));
    }
    for (size_t k = 1; k < series->count; k++) {
        if (series->times[k] <= series->times[k - 1]) {
            return lv_reject(self->err,
                             "%s: the times must increase, but number %zu does not; for a sudden "
                             "change, use \"interpolate\": \"step\"",
                             place, k + 1);
        }
    }
    return true;
}

static bool read_options(lv_reader *self, const cJSON *item, const char *place,
                         lv_time_series *series)
{
    const cJSON *period = member(item, "period"), *interpolate = member(item, "interpolate");
    const char *name = lv_interpolation_names[LV_INTERPOLATE_LINEAR];
    if ((period != NULL && !lv_reader_number(self, period, lv_reader_place(self, place, "period"),
                                             &series->period)) ||
        (interpolate != NULL &&
         !lv_reader_string(self, interpolate, lv_reader_place(self, place, "interpolate"),
                           &name))) {
        return false;
    }
    const size_t index = lv_names_find(lv_interpolation_names, LV_INTERPOLATE_COUNT, name);
    series->interpolation = index != LV_NONE ? (lv_interpolation)index : LV_INTERPOLATE_LINEAR;
    return ((index != LV_NONE || lv_reject_unknown(self->err, "interpolation", name,
                                                   lv_interpolation_names, LV_INTERPOLATE_COUNT)) &&
            (period == NULL ||
             lv_range_check(LV_RANGE_POSITIVE, "period", series->period, self->err))) ||
           lv_fail_at(self->err, "%s", place);
}

bool lv_reader_series(lv_reader *self, const cJSON *item, const char *place, lv_value *out)
{
    lv_pool *pool = &self->spec->pool;
    lv_series_spec *series = LV_NEW(pool, lv_series_spec, 1);
    *out = (lv_value){0,
                      1,
                      1,
                      LV_NEW(pool, double, 1),
                      LV_COPY(pool, const char *, &(const char *){"t"}, 1),
                      .series = series};
    return lv_pool_check(pool, self->err) &&
           (member(item, "csv") != NULL ? read_from_table : read_from_lists)(self, item, place,
                                                                             series) &&
           read_options(self, item, place, &series->series);
}
