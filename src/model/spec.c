#include "model/spec.h"

#include "base/limits.h"
#include "base/number.h"

#include <string.h>

const char *const lv_event_time_names[3] = {"at", "every", "until"};

lv_spec lv_spec_empty(void)
{
    return (lv_spec){
        .source = "model",
        .time = {.end = NAN, .step = NAN, .period = NAN},
        .solver = {.rtol = LV_DEFAULT_RTOL, .atol = NAN, .max_steps = NAN},
        .space = {.length = NAN},
    };
}

void lv_spec_free(lv_spec *self)
{
    lv_pool_free(&self->pool);
    *self = lv_spec_empty();
}

bool lv_spec_add(lv_spec *self, lv_entries *list, const lv_entry *entry, lv_error *err)
{
    return LV_APPEND(&self->pool, list->items, list->count, *entry) || lv_out_of_memory(err);
}

const char *lv_value_formula(const lv_value *self, size_t index)
{
    return self->formulas != NULL ? self->formulas[self->rank == 0 ? 0 : index] : NULL;
}

bool lv_value_number(const lv_value *self, double *number, lv_error *err)
{
    if (self->rank > 0 || self->draw != NULL) {
        return lv_reject(err, "expected one number, but found %s",
                         self->draw != NULL
                             ? "a random draw"
                             : lv_shape_name(self->rank, self->rows, self->columns).text);
    }
    const char *text = lv_value_formula(self, 0);
    if (text != NULL) {
        return lv_reject(err, "expected a number, but found \"%.100s\"", text);
    }
    *number = self->numbers[0];
    return !isnan(*number) || lv_reject(err, "expected a number, but found null");
}

static bool set_method(lv_spec *self, const lv_value *value, lv_error *err)
{
    const char *name = value->rank == 0 ? lv_value_formula(value, 0) : NULL;
    if (name == NULL) {
        return lv_reject(err, "expected the name of a method, such as \"auto\" or \"msbdf\"");
    }
    const size_t index = lv_names_find(lv_method_names, LV_METHOD_COUNT, name);
    if (index == LV_NONE) {
        return lv_reject_unknown(err, "method", name, lv_method_names, LV_METHOD_COUNT);
    }
    self->solver.method = (lv_method)index;
    return true;
}

static bool set_output_times(lv_spec *self, const lv_value *value, lv_error *err)
{
    if (value->rank > 1 || value->formulas != NULL || value->draw != NULL) {
        return lv_reject(err, "expected a list of numbers");
    }
    const double *at = value->numbers;
    for (size_t i = 0; i < value->rows; i++) {
        if (!lv_range_check(LV_RANGE_ANY, "an output time", at[i], err)) {
            return false;
        }
        if (i > 0 && at[i] <= at[i - 1]) {
            return lv_reject(err, "the times must increase, but %s follows %s",
                             lv_number_text(at[i], 0).text, lv_number_text(at[i - 1], 0).text);
        }
    }
    self->time.at = at;
    self->time.at_count = value->rows;
    self->time.step = NAN;
    return true;
}

static bool set_space(lv_spec *self, const char *name, const lv_value *value, lv_error *err)
{
    double number = 0;
    if (!lv_value_number(value, &number, err) ||
        !lv_range_check(LV_RANGE_POSITIVE, name, number, err)) {
        return false;
    }
    self->space.given = true;
    if (strcmp(name, "space.length") == 0) {
        self->space.length = number;
        return true;
    }
    if (number != floor(number) || number > LV_MAX_ROWS) {
        return lv_reject(err, "%s is %s, but must be a whole number within the limit of %g", name,
                         lv_number_text(number, 0).text, LV_MAX_ROWS);
    }
    self->space.cells = (size_t)number;
    return true;
}

/* The list that a name belongs to, and the name within it. */
static lv_entries *list_of(lv_spec *self, const char *name, const char **rest)
{
    if (lv_path_split(name, "initial", rest)) {
        return &self->initial;
    }
    if (lv_path_split(name, "extinction_threshold", rest)) {
        return &self->thresholds;
    }
    if (lv_path_split(name, "space.diffusion", rest)) {
        self->space.given = true;
        return &self->diffusion;
    }
    if (!lv_path_split(name, "parameters", rest) || *rest == NULL) {
        *rest = name;
    }
    return &self->parameters;
}

/* Rejects a path into "time", "solver" or "space" that is none of theirs, and passes any other. */
static bool check_section(const char *name, lv_error *err)
{
    static const char *const others[] = {"time.at", "solver.method", "space.length", "space.cells",
                                         "space.diffusion"};
    const size_t section = strcspn(name, ".");
    const char *paths[LV_SETTING_COUNT + LV_COUNT(others)];
    size_t count = 0;
    for (size_t k = 0; name[section] == '.' && k < LV_COUNT(paths); k++) {
        const char *path =
            k < LV_COUNT(others) ? others[k] : lv_setting_names[k - LV_COUNT(others)];
        if (strncmp(path, name, section + 1) == 0) {
            paths[count++] = path;
        }
    }
    return count == 0 || lv_reject_unknown(err, "setting", name, paths, count);
}

static bool set_path(lv_spec *self, const char *name, const lv_value *value, const char *place,
                     lv_error *err)
{
    lv_target_kind kind;
    if (lv_setting_find(name, &kind)) {
        double number = 0;
        if (!lv_value_number(value, &number, err) || !lv_setting_check(kind, number, err)) {
            return false;
        }
        lv_setting_store(kind, number, &self->time, &self->solver);
        return true;
    }
    if (strcmp(name, "solver.method") == 0) {
        return set_method(self, value, err);
    }
    if (strcmp(name, "time.at") == 0) {
        return set_output_times(self, value, err);
    }
    if (strcmp(name, "space.length") == 0 || strcmp(name, "space.cells") == 0) {
        return set_space(self, name, value, err);
    }
    const char *rest = NULL;
    lv_entries *list = list_of(self, name, &rest);
    if (list == &self->parameters && !check_section(name, err)) {
        return false;
    }
    const lv_entry entry = {
        .name = rest != NULL ? lv_pool_format(&self->pool, "%s", rest) : NULL,
        .place = lv_pool_format(&self->pool, "%s", place),
        .value = *value,
        .overrides = true,
    };
    return lv_spec_add(self, list, &entry, err);
}

bool lv_spec_set(lv_spec *self, const char *name, const lv_value *value, const char *place,
                 lv_error *err)
{
    return set_path(self, name, value, place, err) || lv_fail_at(err, "%s", place);
}

bool lv_spec_set_number(lv_spec *self, const char *name, double number, const char *place,
                        lv_error *err)
{
    const lv_value value = {
        .rows = 1, .columns = 1, .numbers = LV_COPY(&self->pool, double, &number, 1)};
    return lv_pool_check(&self->pool, err) && lv_spec_set(self, name, &value, place, err);
}
