/* The parameters that are series in time. Dates become days since the model's origin. */
#include "model/compile/builder.h"

#include "base/date.h"
#include "base/number.h"

#include <float.h>

/* Whether any element still takes its value from the entry. */
static bool is_in_force(const lv_builder *b, const lv_entry *entry)
{
    const lv_reference to = lv_reference_find(b->model, entry->name);
    const size_t end = to.element == LV_NONE ? lv_parameter_size(to.parameter) : to.element + 1;
    for (size_t k = to.element == LV_NONE ? 0 : to.element; entry->value.series != NULL && k < end;
         k++) {
        if (to.parameter->formula_sources[k] == entry) {
            return true;
        }
    }
    return false;
}

static bool prepare(lv_builder *b, const lv_entry *entry, lv_time_series *series)
{
    lv_model *model = b->model;
    *series = entry->value.series->series;
    double *days =
        entry->value.series->is_dated ? LV_NEW(&model->pool, double, series->count) : NULL;
    for (size_t k = 0; days != NULL && k < series->count; k++) {
        days[k] = (series->times[k] - model->origin) / LV_SECONDS_PER_DAY;
    }
    series->times = days != NULL ? days : series->times;
    const double span = series->times[series->count - 1] - series->times[0];
    if (series->period > 0 && span > series->period * (1 + 4 * DBL_EPSILON)) {
        return lv_reject(b->err, "the times span %s, which is more than the period, %s",
                         lv_number_text(span, 0).text, lv_number_text(series->period, 0).text);
    }
    lv_time_series_prepare(series, &model->pool);
    const lv_parameter *p = lv_reference_find(model, entry->name).parameter;
    for (size_t k = 0; p->range == LV_RANGE_POSITIVE && k < series->count; k++) {
        if (!lv_range_check(p->range, entry->name, series->values[k], b->err)) {
            return lv_fail_at(b->err, "at t = %s", lv_number_text(series->times[k], 0).text);
        }
    }
    return lv_pool_check(&model->pool, b->err);
}

bool lv_build_series(lv_builder *b)
{
    lv_model *model = b->model;
    lv_time_series *all = NULL;
    const char **names = NULL;
    for (size_t i = 0; i < b->spec->parameters.count; i++) {
        const lv_entry *entry = &b->spec->parameters.items[i];
        if (entry->value.series == NULL || !is_in_force(b, entry) ||
            lv_index_get(&b->series_index, entry->place) != LV_NONE) {
            continue;
        }
        const size_t k = model->series_count++;
        lv_index_put(&b->series_index, &b->scratch, entry->place, k);
        if (!LV_RESERVE(&model->pool, all, k + 1) || !LV_RESERVE(&model->pool, names, k + 1)) {
            return lv_out_of_memory(b->err);
        }
        names[k] = entry->key != NULL ? entry->key : entry->name;
        if (!prepare(b, entry, &all[k])) {
            return lv_fail_at(b->err, "%s", entry->place);
        }
    }
    model->graph.series = model->series = all;
    model->graph.series_count = model->series_count;
    model->series_names = names;
    return lv_pool_check(&b->scratch, b->err);
}
