/* The "uncertainty" of a saved fit. Its names are checked by whoever uses it. */
#include "input/model/reader.h"

static const char PLACE[] = "uncertainty";

static const cJSON *member(const cJSON *object, const char *key)
{
    return cJSON_GetObjectItemCaseSensitive(object, key);
}

/* Leaves `out` alone if the member is absent. */
static bool read_number(lv_reader *self, const cJSON *object, const char *place, const char *key,
                        lv_range range, double *out)
{
    const cJSON *item = member(object, key);
    const char *inner = item != NULL ? lv_reader_place(self, place, key) : NULL;
    return item == NULL || (lv_reader_number(self, item, inner, out) &&
                            lv_range_check(range, inner, *out, self->err));
}

static bool read_noise(lv_reader *self, const cJSON *object, lv_uncertainty *out)
{
    const cJSON *loss = lv_reader_require(self, object, PLACE, "loss");
    const cJSON *exact = member(object, "exact_starts");
    const char *name = NULL;
    if (loss == NULL || !lv_reader_string(self, loss, "uncertainty.loss", &name)) {
        return false;
    }
    const size_t index = lv_names_find(lv_loss_names, LV_LOSS_COUNT, name);
    if (index == LV_NONE) {
        lv_error_unknown(self->err, "loss", name, lv_loss_names, LV_LOSS_COUNT);
        return lv_fail_at(self->err, "%s", PLACE);
    }
    out->loss = (lv_loss)index;
    out->has_exact_starts = cJSON_IsTrue(exact);
    return (exact == NULL || cJSON_IsBool(exact) ||
            lv_reader_reject(self, exact, "uncertainty.exact_starts", "true or false")) &&
           lv_reader_require(self, object, PLACE, "dispersion") != NULL &&
           read_number(self, object, PLACE, "dispersion", LV_RANGE_NONNEGATIVE, &out->dispersion) &&
           read_number(self, object, PLACE, "df", LV_RANGE_POSITIVE, &out->freedom);
}

static bool read_weights(lv_reader *self, const cJSON *object, lv_uncertainty *out)
{
    static const char place[] = "uncertainty.weights";
    bool ok = object == NULL || lv_reader_object(self, object, place, NULL, 0);
    for (const cJSON *item = object != NULL ? object->child : NULL; ok && item != NULL;
         item = item->next) {
        lv_named_number weight = {lv_reader_keep(self, item->string), 1};
        ok = read_number(self, object, place, item->string, LV_RANGE_NONNEGATIVE, &weight.value) &&
             (LV_APPEND(&self->spec->pool, out->weights, out->weight_count, weight) ||
              lv_out_of_memory(self->err));
    }
    return ok;
}

static bool read_names(lv_reader *self, const cJSON *list, const char ***names, size_t *count)
{
    return list == NULL || lv_reader_names(self, list, names, count);
}

static bool read_estimate(lv_reader *self, const cJSON *item, lv_uncertainty *out)
{
    static const char *const keys[] = {"name", "series", "value", "se", "min", "max"};
    const char *place =
        lv_pool_format(&self->spec->pool, "uncertainty.estimates[%zu]", out->count + 1);
    lv_saved_estimate e = {.se = NAN, .lower = -INFINITY, .upper = INFINITY};
    if (!lv_pool_check(&self->spec->pool, self->err) ||
        !lv_reader_object(self, item, place, keys, LV_COUNT(keys)) ||
        lv_reader_require(self, item, place, "name") == NULL ||
        lv_reader_require(self, item, place, "value") == NULL ||
        !lv_reader_label(self, item, place, "name", &e.name) ||
        !lv_reader_label(self, item, place, "series", &e.series) ||
        !read_number(self, item, place, "value", LV_RANGE_ANY, &e.value) ||
        !read_number(self, item, place, "se", LV_RANGE_NONNEGATIVE, &e.se) ||
        !read_number(self, item, place, "min", LV_RANGE_ANY, &e.lower) ||
        !read_number(self, item, place, "max", LV_RANGE_ANY, &e.upper)) {
        return false;
    }
    if (e.series == NULL && out->shared_count++ < out->count) {
        return lv_reject(self->err, "%s: estimates without a series must come first", place);
    }
    return LV_APPEND(&self->spec->pool, out->estimates, out->count, e) ||
           lv_out_of_memory(self->err);
}

static bool read_estimates(lv_reader *self, const cJSON *list, lv_uncertainty *out)
{
    bool ok = list == NULL || cJSON_IsArray(list) ||
              lv_reader_reject(self, list, "uncertainty.estimates", "a list, in [ ]");
    for (const cJSON *item = list != NULL ? list->child : NULL; ok && item != NULL;
         item = item->next) {
        ok = read_estimate(self, item, out);
    }
    return ok;
}

static bool read_covariance(lv_reader *self, const cJSON *object, lv_uncertainty *out)
{
    static const char place[] = "uncertainty.covariance";
    const size_t size = out->shared_count;
    if (size == 0) {
        return true;
    }
    const cJSON *item = lv_reader_require(self, object, PLACE, "covariance");
    lv_value value;
    if (item == NULL || !lv_reader_value(self, item, place, &value)) {
        return false;
    }
    out->covariance = value.numbers;
    return (value.rank == 2 && value.rows == size && value.columns == size &&
            value.formulas == NULL) ||
           lv_reject(self->err, "%s: expected %zu by %zu numbers, for the shared estimates", place,
                     size, size);
}

bool lv_reader_uncertainty(lv_reader *self, const cJSON *object)
{
    static const char *const keys[] = {"loss",         "dispersion", "df",
                                       "exact_starts", "weights",    "unobserved",
                                       "conditions",   "estimates",  "covariance"};
    lv_uncertainty read = {.freedom = INFINITY};
    const bool ok =
        lv_reader_object(self, object, PLACE, keys, LV_COUNT(keys)) &&
        read_noise(self, object, &read) && read_weights(self, member(object, "weights"), &read) &&
        read_names(self, member(object, "unobserved"), &read.unobserved, &read.unobserved_count) &&
        read_names(self, member(object, "conditions"), &read.conditions, &read.condition_count) &&
        read_estimates(self, member(object, "estimates"), &read) &&
        read_covariance(self, object, &read);
    self->spec->uncertainty = LV_COPY(&self->spec->pool, lv_uncertainty, &read, 1);
    return ok;
}
