#include "analysis/fit/observations.h"

#include "base/date.h"
#include "model/family.h"

#include <gsl/gsl_sort_double.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static int compare_counts(const void *left, const void *right)
{
    const lv_observation *a = left;
    const lv_observation *b = right;
    if (a->t != b->t) {
        return a->t < b->t ? -1 : 1;
    }
    if (a->state != b->state) {
        return a->state < b->state ? -1 : 1;
    }
    if (a->is_censored != b->is_censored || isnan(a->value) != isnan(b->value)) {
        return (b->is_censored + !!isnan(b->value)) - (a->is_censored + !!isnan(a->value));
    }
    return (a->value > b->value) - (a->value < b->value);
}

void lv_time_series_sort(lv_observed_series *self)
{
    if (self->count > 1) {
        qsort(self->counts, self->count, sizeof *self->counts, compare_counts);
    }
    gsl_sort(self->blanks, 1, self->blank_count);
}

void lv_observed_series_rescale(lv_observed_series *self, double origin, double unit)
{
    self->start = (self->start - origin) / unit;
    for (size_t k = 0; k < self->count; k++) {
        self->counts[k].t = (self->counts[k].t - origin) / unit;
    }
    for (size_t k = 0; k < self->blank_count; k++) {
        self->blanks[k] = (self->blanks[k] - origin) / unit;
    }
    for (size_t k = 0; k < self->condition_count; k++) {
        self->conditions[k].t = (self->conditions[k].t - origin) / unit;
    }
}

bool lv_observations_align(lv_observations *self, const lv_model *model, lv_error *err)
{
    if (self->is_dated && isnan(model->origin) && model->series_count > 0) {
        return lv_reject(err,
                         "the counts have dates, but the series for %s has plain times; line them "
                         "up by giving the date of t = 0, as in \"time\": {\"origin\": \"%s\"}",
                         model->series_names[0], lv_date_text(self->origin).text);
    }
    if (!self->is_dated || isnan(model->origin)) {
        return true;
    }
    const double days = (self->origin - model->origin) / LV_SECONDS_PER_DAY;
    for (lv_observed_series *s = self->series; s < self->series + self->series_count; s++) {
        lv_observed_series_rescale(s, -days, 1);
    }
    self->origin = model->origin;
    self->time_label =
        lv_pool_format(&self->pool, "days since %s", lv_date_text(self->origin).text);
    return lv_pool_check(&self->pool, err);
}

void lv_observations_free(lv_observations *self)
{
    lv_pool_free(&self->pool);
    *self = (lv_observations){0};
}

static bool gives_arrays(const lv_entries *entries)
{
    for (const lv_entry *e = entries->items; e < entries->items + entries->count; e++) {
        if (!e->overrides && e->value.rank > 0) {
            return true;
        }
    }
    return false;
}

/* Such as "r1" and "alpha12". */
static bool gives_elements(const lv_entries *parameters, const lv_family *family)
{
    for (const lv_entry *e = parameters->items; e < parameters->items + parameters->count; e++) {
        for (size_t k = 0; !e->overrides && k < lv_family_parameter_count(family); k++) {
            const char *array = family->parameters[k].name;
            const size_t length = strlen(array);
            if (strncmp(e->name, array, length) == 0 && strspn(e->name + length, "123456789") > 0) {
                return true;
            }
        }
    }
    return false;
}

bool lv_spec_is_bare(const lv_spec *spec)
{
    const lv_family *family = NULL;
    lv_error unknown; /* building the model reports it */
    return spec->family != NULL && lv_family_find(spec->family, &family, &unknown) &&
           family != NULL && lv_family_is_sizable(family) && lv_family_group_count(family) == 1 &&
           spec->species_count == 0 && spec->index_count == 0 && !gives_arrays(&spec->parameters) &&
           !gives_arrays(&spec->initial) && !gives_elements(&spec->parameters, family);
}

bool lv_spec_name_species(lv_spec *spec, const lv_observations *data, lv_error *err)
{
    spec->species_count = data->species_count;
    spec->species = LV_NEW(&spec->pool, const char *, data->species_count);
    for (size_t i = 0; spec->species != NULL && i < data->species_count; i++) {
        spec->species[i] = lv_pool_format(&spec->pool, "%s", data->species[i]);
    }
    return lv_pool_check(&spec->pool, err);
}
