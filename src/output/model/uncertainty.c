#include "output/model/uncertainty.h"

#include <math.h>

static void write_finite(lv_json *json, const char *key, double value)
{
    if (isfinite(value)) {
        lv_json_exact(json, key, value);
    }
}

static void write_estimate(lv_json *json, const lv_saved_estimate *e)
{
    lv_json_begin_object(json, NULL);
    lv_json_compact(json);
    lv_json_string(json, "name", e->name);
    if (e->series != NULL) {
        lv_json_string(json, "series", e->series);
    }
    lv_json_exact(json, "value", e->value);
    write_finite(json, "se", e->se);
    write_finite(json, "min", e->lower);
    write_finite(json, "max", e->upper);
    lv_json_end(json);
}

static void write_covariance(lv_json *json, const lv_uncertainty *self)
{
    lv_json_begin_array(json, "covariance");
    for (size_t i = 0; i < self->shared_count; i++) {
        lv_json_begin_array(json, NULL);
        for (size_t j = 0; j < self->shared_count; j++) {
            lv_json_exact(json, NULL, self->covariance[i * self->shared_count + j]);
        }
        lv_json_end(json);
    }
    lv_json_end(json);
}

void lv_uncertainty_write(lv_json *json, const lv_uncertainty *self)
{
    lv_json_begin_object(json, "uncertainty");
    lv_json_string(json, "loss", lv_loss_names[self->loss]);
    lv_json_exact(json, "dispersion", self->dispersion);
    write_finite(json, "df", self->freedom);
    lv_json_literal(json, "exact_starts", self->has_exact_starts ? "true" : "false");
    if (self->weight_count > 0) {
        lv_json_begin_object(json, "weights");
        for (size_t k = 0; k < self->weight_count; k++) {
            lv_json_exact(json, self->weights[k].name, self->weights[k].value);
        }
        lv_json_end(json);
    }
    if (self->unobserved_count > 0) {
        lv_json_list(json, "unobserved", self->unobserved, NULL, self->unobserved_count);
    }
    if (self->condition_count > 0) {
        lv_json_list(json, "conditions", self->conditions, NULL, self->condition_count);
    }
    lv_json_begin_array(json, "estimates");
    for (size_t k = 0; k < self->count; k++) {
        write_estimate(json, &self->estimates[k]);
    }
    lv_json_end(json);
    if (self->shared_count > 0) {
        write_covariance(json, self);
    }
    lv_json_end(json);
}
