#include "input/observations/monocultures.h"

#include "model/family.h"

#include <math.h>
#include <stdlib.h>

/* The label that says so, or NULL. */
static const char *monoculture_label(const lv_observed_series *series)
{
    static const char *const WORDS[] = {"monoculture", "monocultures", "mono", "alone",
                                        "separately"};
    for (size_t k = 0; k < series->label_count; k++) {
        if (lv_names_match(WORDS, LV_COUNT(WORDS), series->labels[k]) != LV_NONE) {
            return series->labels[k];
        }
    }
    return NULL;
}

static bool is_present(const lv_observation *count)
{
    return count->value != 0 && !count->is_censored;
}

static bool has_several_species(const lv_observed_series *series)
{
    size_t first = LV_NONE;
    bool has_several = false;
    for (const lv_observation *c = series->counts; c < series->counts + series->count; c++) {
        if (c->state >= LV_FIRST_OUTPUT) {
            return false;
        }
        first = first == LV_NONE && is_present(c) ? c->state : first;
        has_several |= is_present(c) && c->state != first;
    }
    return has_several;
}

static int by_state(const void *left, const void *right)
{
    const lv_observation *a = left, *b = right;
    return (a->state > b->state) - (a->state < b->state);
}

/* The counts of the species that `from` begins with. */
static lv_observed_series part_of(lv_observations *data, const lv_observed_series *whole,
                                  size_t from)
{
    lv_observed_series part = *whole;
    const size_t state = whole->counts[from].state;
    part.name = lv_pool_format(&data->pool, "%s/%s", whole->name, data->species[state]);
    part.start = INFINITY;
    part.counts = whole->counts + from;
    for (part.count = 0; from + part.count < whole->count && part.counts[part.count].state == state;
         part.count++) {
        part.start = fmin(part.start, part.counts[part.count].t);
    }
    part.blanks = LV_COPY(&data->pool, double, whole->blanks, whole->blank_count);
    part.conditions = LV_COPY(&data->pool, lv_condition, whole->conditions, whole->condition_count);
    part.labels = LV_COPY(&data->pool, const char *, whole->labels, whole->label_count);
    (void)LV_APPEND(&data->pool, part.labels, part.label_count, part.name);
    return part;
}

bool lv_part_monocultures(lv_grid *grid, size_t first, lv_error *err)
{
    lv_observations *data = grid->map->data;
    const lv_model *model = grid->map->request->model;
    if (model != NULL && (model->family == NULL || lv_family_group_count(model->family) > 1)) {
        return true;
    }
    for (size_t s = first, end = data->series_count; s < end && !data->pool.failed; s++) {
        const lv_observed_series whole = data->series[s];
        const char *label = monoculture_label(&whole);
        if (label == NULL || !has_several_species(&whole)) {
            continue;
        }
        lv_grid_remark(grid, "each species that is labelled \"%s\" was taken to have grown alone.",
                       label);
        qsort(whole.counts, whole.count, sizeof *whole.counts, by_state);
        data->series[s] = part_of(data, &whole, 0);
        for (size_t from = data->series[s].count; from < whole.count;) {
            const lv_observed_series part = part_of(data, &whole, from);
            (void)LV_APPEND(&data->pool, data->series, data->series_count, part);
            from += part.count;
        }
    }
    return lv_pool_check(&data->pool, err) && lv_pool_check(&grid->pool, err);
}
