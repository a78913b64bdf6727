/* The keys of a model file, each with the function that reads it. */
#include "input/model/reader.h"

#include "base/limits.h"
#include "base/number.h"
#include "input/model/model_file.h"
#include "input/source.h"

#include <string.h>

static bool read_entry(lv_reader *self, const cJSON *item, const char *name, const char *place,
                       lv_entries *list)
{
    lv_entry entry = {.name = name != NULL ? lv_reader_keep(self, name) : NULL, .place = place};
    return lv_reader_value(self, item, place, &entry.value) &&
           lv_spec_add(self->spec, list, &entry, self->err);
}

static bool read_entries(lv_reader *self, const cJSON *object, const char *place, lv_entries *list)
{
    bool ok = lv_reader_object(self, object, place, NULL, 0);
    for (const cJSON *item = object->child; ok && item != NULL; item = item->next) {
        ok = read_entry(self, item, item->string, lv_reader_place(self, place, item->string), list);
    }
    return ok;
}

/* One value for all the species, or an object keyed by species. */
static bool read_by_species(lv_reader *self, const cJSON *item, const char *place, lv_entries *list)
{
    if (cJSON_IsObject(item) && !cJSON_IsString(cJSON_GetObjectItemCaseSensitive(item, "csv"))) {
        return read_entries(self, item, place, list);
    }
    return read_entry(self, item, NULL, place, list);
}

static bool read_names(lv_reader *self, const cJSON *array, const char ***names, size_t *count)
{
    if (!cJSON_IsArray(array)) {
        return lv_reader_reject(self, array, array->string, "a list of names");
    }
    *names = LV_NEW(&self->spec->pool, const char *, (size_t)cJSON_GetArraySize(array));
    bool ok = lv_pool_check(&self->spec->pool, self->err);
    for (const cJSON *item = array->child; ok && item != NULL; item = item->next) {
        ok = lv_reader_string(self, item, array->string, &(*names)[(*count)++]);
    }
    return ok;
}

/* Members that lv_spec_set knows by their paths, taken in the order of `keys`. */
static bool read_settings(lv_reader *self, const cJSON *object, const char *const *keys,
                          size_t count)
{
    for (size_t k = 0; k < count; k++) {
        const cJSON *item = cJSON_GetObjectItemCaseSensitive(object, keys[k]);
        const char *path = item != NULL ? lv_reader_place(self, object->string, keys[k]) : NULL;
        lv_value value;
        if (item != NULL && (!lv_reader_value(self, item, path, &value) ||
                             !lv_spec_set(self->spec, path, &value, path, self->err))) {
            return false;
        }
    }
    return true;
}

static bool read_version(lv_reader *self, const cJSON *item)
{
    double version = 0;
    return lv_reader_number(self, item, "version", &version) &&
           (version == LV_MODEL_FILE_VERSION ||
            lv_reject(self->err,
                      "version: this file is of version %s, but this lvsim reads version %d",
                      lv_number_text(version, 0).text, LV_MODEL_FILE_VERSION));
}

static bool read_schema(lv_reader *self, const cJSON *item)
{
    const char *ignored = NULL;
    return lv_reader_string(self, item, item->string, &ignored);
}

static bool read_title(lv_reader *self, const cJSON *item)
{
    return lv_reader_string(self, item, item->string, &self->spec->title);
}

static bool read_description(lv_reader *self, const cJSON *item)
{
    return lv_reader_string(self, item, item->string, &self->spec->description);
}

static bool read_family(lv_reader *self, const cJSON *item)
{
    return lv_reader_string(self, item, item->string, &self->spec->family);
}

static bool read_species(lv_reader *self, const cJSON *item)
{
    const double count = cJSON_IsNumber(item) ? item->valuedouble : cJSON_GetArraySize(item);
    if (count < 1 || count != floor(count)) {
        return lv_reader_reject(self, item, "species", "a list of names, or how many there are");
    }
    if (count > (double)LV_MAX_SPECIES) {
        return lv_reject(self->err, "species: %s are more than the limit of %zu",
                         lv_number_text(count, 0).text, LV_MAX_SPECIES);
    }
    if (cJSON_IsNumber(item)) {
        self->spec->species_count = (size_t)count;
        return true;
    }
    return read_names(self, item, &self->spec->species, &self->spec->species_count);
}

static bool read_signed(lv_reader *self, const cJSON *item)
{
    return read_names(self, item, &self->spec->signed_states, &self->spec->signed_count);
}

static bool read_parameters(lv_reader *self, const cJSON *item)
{
    return read_entries(self, item, "parameters", &self->spec->parameters);
}

static bool read_equations(lv_reader *self, const cJSON *item)
{
    return read_entries(self, item, "equations", &self->spec->equations);
}

static bool read_add(lv_reader *self, const cJSON *item)
{
    return read_entries(self, item, "add", &self->spec->add);
}

/* Every let is held as a formula, a plain number too. */
static bool read_lets(lv_reader *self, const cJSON *item)
{
    lv_entries *lets = &self->spec->lets;
    bool ok = read_entries(self, item, "let", lets);
    for (size_t i = 0; ok && i < lets->count; i++) {
        lv_value *value = &lets->items[i].value;
        double number = 0;
        if (value->rank == 0 && value->formulas != NULL) {
            continue;
        }
        if (!lv_value_number(value, &number, self->err)) {
            return lv_fail_at(self->err, "%s", lets->items[i].place);
        }
        const char *text = lv_reader_keep(self, lv_number_text(number, 0).text);
        value->formulas = LV_COPY(&self->spec->pool, const char *, &text, 1);
        ok = lv_pool_check(&self->spec->pool, self->err);
    }
    return ok;
}

static bool read_initial(lv_reader *self, const cJSON *item)
{
    return read_by_species(self, item, "initial", &self->spec->initial);
}

static bool read_thresholds(lv_reader *self, const cJSON *item)
{
    return read_by_species(self, item, "extinction_threshold", &self->spec->thresholds);
}

static bool read_time(lv_reader *self, const cJSON *item)
{
    static const char *const keys[] = {"start", "end", "step", "period", "at"};
    if (cJSON_GetObjectItemCaseSensitive(item, "step") &&
        cJSON_GetObjectItemCaseSensitive(item, "at")) {
        return lv_reject(self->err, "time: give \"step\" or \"at\", not both");
    }
    return lv_reader_object(self, item, "time", keys, LV_COUNT(keys)) &&
           read_settings(self, item, keys, LV_COUNT(keys));
}

static bool read_solver(lv_reader *self, const cJSON *item)
{
    static const char *const keys[] = {"method", "rtol", "atol", "max_steps"};
    return lv_reader_object(self, item, "solver", keys, LV_COUNT(keys)) &&
           read_settings(self, item, keys, LV_COUNT(keys));
}

static bool read_introduction(lv_reader *self, const cJSON *item, lv_introduction_spec *out)
{
    static const char *const keys[] = {"from", "to", "value"};
    double *const fields[] = {&out->from, &out->to, &out->value};
    const char *place = lv_reader_place(self, "space.introduce", item->string);
    out->species = lv_reader_keep(self, item->string);
    bool ok = lv_reader_object(self, item, place, keys, LV_COUNT(keys));
    for (size_t k = 0; ok && k < LV_COUNT(keys); k++) {
        const cJSON *field = lv_reader_require(self, item, place, keys[k]);
        ok = field != NULL &&
             lv_reader_number(self, field, lv_reader_place(self, place, keys[k]), fields[k]);
    }
    return ok;
}

static bool read_space(lv_reader *self, const cJSON *item)
{
    static const char *const keys[] = {"length", "cells", "diffusion", "introduce"};
    lv_spec *spec = self->spec;
    const cJSON *diffusion = cJSON_GetObjectItemCaseSensitive(item, "diffusion");
    const cJSON *introduce = cJSON_GetObjectItemCaseSensitive(item, "introduce");
    spec->space.given = true;
    bool ok = lv_reader_object(self, item, "space", keys, LV_COUNT(keys)) &&
              read_settings(self, item, keys, 2) &&
              (diffusion == NULL ||
               read_by_species(self, diffusion, "space.diffusion", &spec->diffusion));
    if (!ok || introduce == NULL) {
        return ok;
    }
    spec->introductions =
        LV_NEW(&spec->pool, lv_introduction_spec, (size_t)cJSON_GetArraySize(introduce));
    ok = lv_pool_check(&spec->pool, self->err) &&
         lv_reader_object(self, introduce, "space.introduce", NULL, 0);
    for (const cJSON *one = introduce->child; ok && one != NULL; one = one->next) {
        ok = read_introduction(self, one, &spec->introductions[spec->introduction_count++]);
    }
    return ok;
}

/* "events[1]": items are counted from 1, like everything else in a model. */
static const char *item_place(lv_reader *self, const cJSON *array, size_t index)
{
    const char *place = lv_pool_format(&self->spec->pool, "%s[%zu]", array->string, index + 1);
    return place != NULL ? place : "";
}

/* A member that must be an object with at least one entry. */
static bool read_required_entries(lv_reader *self, const cJSON *object, const char *place,
                                  const char *key, lv_entries *list)
{
    const cJSON *member = lv_reader_require(self, object, place, key);
    const char *inner = lv_reader_place(self, place, key);
    return member != NULL && read_entries(self, member, inner, list) &&
           (list->count > 0 || lv_reader_reject(self, member, inner, "names with values"));
}

static bool read_reaction(lv_reader *self, const cJSON *item, const char *place,
                          lv_reaction_spec *out)
{
    static const char *const keys[] = {"change", "rate"};
    if (!lv_reader_object(self, item, place, keys, LV_COUNT(keys)) ||
        !read_required_entries(self, item, place, "change", &out->change)) {
        return false;
    }
    const cJSON *rate = lv_reader_require(self, item, place, "rate");
    out->rate = (lv_entry){.name = "rate", .place = lv_reader_place(self, place, "rate")};
    return rate != NULL && lv_reader_value(self, rate, out->rate.place, &out->rate.value);
}

static bool read_event(lv_reader *self, const cJSON *item, const char *place, lv_event_spec *out)
{
    static const char *const keys[] = {"at", "every", "until", "set"};
    bool ok = lv_reader_object(self, item, place, keys, LV_COUNT(keys)) &&
              lv_reader_require(self, item, place, "at") != NULL &&
              read_required_entries(self, item, place, "set", &out->set);
    if (ok && cJSON_GetObjectItemCaseSensitive(item, "until") != NULL &&
        cJSON_GetObjectItemCaseSensitive(item, "every") == NULL) {
        return lv_reject(self->err,
                         "%s: \"until\" ends a repeating event, so it needs \"every\"; to undo a "
                         "change, add a second event",
                         place);
    }
    for (size_t k = 0; ok && k < LV_COUNT(lv_event_time_names); k++) {
        const char *key = lv_event_time_names[k];
        const cJSON *time = cJSON_GetObjectItemCaseSensitive(item, key);
        ok = time == NULL ||
             read_entry(self, time, key, lv_reader_place(self, place, key), &out->times);
    }
    return ok;
}

static bool is_list(lv_reader *self, const cJSON *item)
{
    return (cJSON_IsArray(item) || lv_reader_reject(self, item, item->string, "a list, in [ ]")) &&
           lv_pool_check(&self->spec->pool, self->err);
}

static bool read_reactions(lv_reader *self, const cJSON *array)
{
    lv_spec *spec = self->spec;
    spec->reactions = LV_NEW(&spec->pool, lv_reaction_spec, (size_t)cJSON_GetArraySize(array));
    bool ok = is_list(self, array);
    for (const cJSON *item = array->child; ok && item != NULL; item = item->next) {
        const size_t r = spec->reaction_count++;
        ok = read_reaction(self, item, item_place(self, array, r), &spec->reactions[r]);
    }
    return ok;
}

static bool read_events(lv_reader *self, const cJSON *array)
{
    lv_spec *spec = self->spec;
    spec->events = LV_NEW(&spec->pool, lv_event_spec, (size_t)cJSON_GetArraySize(array));
    bool ok = is_list(self, array);
    for (const cJSON *item = array->child; ok && item != NULL; item = item->next) {
        const size_t e = spec->event_count++;
        ok = read_event(self, item, item_place(self, array, e), &spec->events[e]);
    }
    return ok;
}

static const struct {
    const char *key;
    bool (*read)(lv_reader *self, const cJSON *item);
} sections[] = {
    {"model", read_family},
    {"species", read_species},
    {"parameters", read_parameters},
    {"initial", read_initial},
    {"time", read_time},
    {"equations", read_equations},
    {"let", read_lets},
    {"reactions", read_reactions},
    {"add", read_add},
    {"signed", read_signed},
    {"events", read_events},
    {"extinction_threshold", read_thresholds},
    {"solver", read_solver},
    {"space", read_space},
    {"title", read_title},
    {"description", read_description},
    {"version", read_version},
    {"$schema", read_schema},
};

static bool read_document(lv_reader *self, const cJSON *root)
{
    const char *keys[LV_COUNT(sections)];
    for (size_t k = 0; k < LV_COUNT(sections); k++) {
        keys[k] = sections[k].key;
    }
    /* A later version may have keys that this one lacks, so the version is looked at first. */
    const cJSON *version = cJSON_GetObjectItemCaseSensitive(root, "version");
    bool ok = (version == NULL || read_version(self, version)) &&
              lv_reader_object(self, root, "", keys, LV_COUNT(keys));
    for (const cJSON *item = root->child; ok && item != NULL; item = item->next) {
        ok = sections[lv_names_find(keys, LV_COUNT(keys), item->string)].read(self, item);
    }
    return ok && lv_pool_check(&self->spec->pool, self->err);
}

static bool parse(lv_spec *self, const char *text, const char *source, const char *folder,
                  size_t threads, lv_error *err)
{
    lv_reader reader = {self, folder, threads, err};
    self->source = lv_reader_keep(&reader, source);
    cJSON *root = lv_pool_check(&self->pool, err) ? lv_reader_parse(text, err) : NULL;
    const bool ok = root != NULL && read_document(&reader, root);
    cJSON_Delete(root);
    return ok || lv_fail_at(err, "%s", source);
}

bool lv_spec_parse(lv_spec *self, const char *text, const char *source, lv_error *err)
{
    *self = lv_spec_empty();
    return parse(self, text, source, "", 1, err);
}

bool lv_spec_read(lv_spec *self, const char *path, size_t threads, lv_error *err)
{
    *self = lv_spec_empty();
    const char *slash = strrchr(path, '/');
    const char *folder = lv_pool_string(&self->pool, path, slash ? (size_t)(slash - path) + 1 : 0);
    char *text = NULL;
    const bool ok =
        lv_source_read(&self->pool, path, LV_MAX_MODEL_BYTES, "model file", &text, err) &&
        parse(self, text, lv_source_name(path), folder, threads, err);
    lv_pool_release(&self->pool, text);
    return ok;
}

bool lv_spec_apply(lv_spec *self, const char *setting, lv_error *err)
{
    lv_reader reader = {self, "", 1, err};
    const char *equals = strchr(setting, '=');
    if (equals == NULL || equals == setting || equals[1] == '\0') {
        return lv_reject(err, "--set %.200s: expected NAME=VALUE, such as K=100", setting);
    }
    const char *name = lv_pool_string(&self->pool, setting, (size_t)(equals - setting));
    const char *place = lv_pool_format(&self->pool, "--set %.200s", setting);
    if (!lv_pool_check(&self->pool, err)) {
        return false;
    }
    const char *text = equals + 1;
    const bool is_json = strchr("[{\"", text[0]) != NULL;
    cJSON *item = is_json ? lv_reader_parse(text, err) : cJSON_CreateStringReference(text);
    if (item == NULL) {
        return is_json ? lv_fail_at(err, "%s", place) : lv_out_of_memory(err);
    }
    lv_value value;
    const bool ok = lv_reader_value(&reader, item, place, &value) &&
                    lv_spec_set(self, name, &value, place, err);
    cJSON_Delete(item);
    return ok;
}
