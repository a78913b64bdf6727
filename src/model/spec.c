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
        .origin = NAN,
        .solver = {.rtol = LV_DEFAULT_RTOL, .atol = NAN, .max_steps = NAN},
        .space = {.length = NAN},
    };
}

void lv_spec_free(lv_spec *self)
{
    lv_pool_free(&self->pool);
    *self = lv_spec_empty();
}

bool lv_spec_list(const lv_spec *self, size_t k, lv_entries *list)
{
    enum {
        IN_AN_EVENT = 4
    };
    const lv_entries first[] = {self->equations, self->lets, self->add, self->parameters};
    const lv_entries last[] = {self->outputs, self->initial, self->time_formulas, self->domain};
    if (k < LV_COUNT(first)) {
        *list = first[k];
        return true;
    }
    k -= LV_COUNT(first);
    if (k < self->reaction_count) {
        *list = (lv_entries){&self->reactions[k].rate, 1};
        return true;
    }
    k -= self->reaction_count;
    if (k < IN_AN_EVENT * self->event_count) {
        const lv_event_spec *event = &self->events[k / IN_AN_EVENT];
        *list = (lv_entries[IN_AN_EVENT]){event->set, event->scale, event->when,
                                          event->times}[k % IN_AN_EVENT];
        return true;
    }
    k -= IN_AN_EVENT * self->event_count;
    *list = k < LV_COUNT(last) ? last[k] : (lv_entries){0};
    return k < LV_COUNT(last);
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

bool lv_index_count_check(double count, lv_error *err)
{
    return (count >= 1 && count <= (double)LV_MAX_SPECIES && count == floor(count)) ||
           lv_reject(
               err, "an index has a whole number of values, from 1 to the limit of %zu, and not %s",
               LV_MAX_SPECIES, lv_number_text(count, 0).text);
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

static void drop_time_formula(lv_spec *self, const char *path)
{
    for (size_t i = 0; i < self->time_formulas.count; i++) {
        lv_entry *entry = &self->time_formulas.items[i];
        entry->name = entry->name != NULL && strcmp(entry->name, path) == 0 ? NULL : entry->name;
    }
}

/* Puts the value of a time, if it has a formula, in place of any earlier. */
static bool note_time_formula(lv_spec *self, const lv_entry *entry, lv_error *err)
{
    drop_time_formula(self, entry->name);
    if (strcmp(entry->name, "time.at") == 0 || strcmp(entry->name, "time.step") == 0) {
        drop_time_formula(self, "time.at");
        drop_time_formula(self, "time.step");
    }
    return entry->value.formulas == NULL || lv_spec_add(self, &self->time_formulas, entry, err);
}

static bool set_output_times(lv_spec *self, const lv_entry *entry, lv_error *err)
{
    const lv_value *value = &entry->value;
    if (value->rank > 1 || value->draw != NULL) {
        return lv_reject(err, "expected a list of numbers");
    }
    if (value->formulas == NULL && !lv_output_times_check(value->numbers, value->rows, err)) {
        return false;
    }
    self->time.at = value->formulas == NULL ? value->numbers : NULL;
    self->time.at_count = value->formulas == NULL ? value->rows : 0;
    self->time.step = NAN;
    return note_time_formula(self, entry, err);
}

static bool set_setting(lv_spec *self, lv_target_kind kind, const lv_entry *entry, lv_error *err)
{
    const lv_value *value = &entry->value;
    const bool is_formula = kind <= LV_TARGET_PERIOD && value->rank == 0 && value->formulas != NULL;
    double number = NAN;
    if (!is_formula &&
        !(lv_value_number(value, &number, err) && lv_setting_check(kind, number, err))) {
        return false;
    }
    lv_setting_store(kind, number, &self->time, &self->solver);
    return note_time_formula(self, entry, err);
}

static bool set_index(lv_spec *self, const char *name, const lv_value *value, lv_error *err)
{
    double count = 0;
    if (!lv_value_number(value, &count, err) || !lv_index_count_check(count, err)) {
        return false;
    }
    for (size_t k = 0; k < self->index_count; k++) {
        if (strcmp(self->indices[k].name, name) == 0) {
            self->indices[k] = (lv_index_spec){self->indices[k].name, .count = (size_t)count};
            return true;
        }
    }
    return lv_reject(err, "the model has no index \"%.200s\"", name);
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
    lv_entry entry = {lv_pool_format(&self->pool, "%s", name),
                      lv_pool_format(&self->pool, "%s", place), *value, .overrides = true};
    if (!lv_pool_check(&self->pool, err)) {
        return false;
    }
    const char *rest = NULL;
    lv_entries *list = list_of(self, entry.name, &rest);
    if (value->series != NULL && (list != &self->parameters || strchr(rest, '.') != NULL)) {
        return lv_reject(err, "only a parameter can be a series in time");
    }
    lv_target_kind kind;
    if (lv_setting_find(name, &kind)) {
        return set_setting(self, kind, &entry, err);
    }
    if (strcmp(name, "solver.method") == 0) {
        return set_method(self, value, err);
    }
    if (strcmp(name, "time.at") == 0) {
        return set_output_times(self, &entry, err);
    }
    if (strcmp(name, "space.length") == 0 || strcmp(name, "space.cells") == 0) {
        return set_space(self, name, value, err);
    }
    const char *index = NULL;
    if (self->index_count > 0 && lv_path_split(name, "index", &index) && index != NULL) {
        return set_index(self, index, value, err);
    }
    entry.name = rest;
    return (list != &self->parameters || check_section(name, err)) &&
           lv_spec_add(self, list, &entry, err);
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

const lv_time_series *lv_model_series_of(const lv_model *model, const lv_series_spec *given)
{
    const lv_time_series *series = model->series;
    while (series->values != given->series.values) {
        series++;
    }
    return series;
}
