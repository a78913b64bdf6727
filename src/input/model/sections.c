/* The keys of a model file, and how each is read. */
#include "input/model/reader.h"

#include "base/date.h"
#include "base/limits.h"
#include "base/number.h"
#include "input/model/model_file.h"
#include "input/source.h"

#include <string.h>

static bool read_entry(lv_reader *self, const cJSON *item, const char *name, const char *place,
                       lv_entries *list)
{
    lv_entry entry = {.name = name != NULL ? lv_reader_keep(self, name) : NULL, .place = place};
    const bool is_series = list == &self->spec->parameters && lv_reader_is_series(item);
    return (is_series ? lv_reader_series : lv_reader_value)(self, item, place, &entry.value) &&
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
    return lv_reader_names(self, item, &self->spec->species, &self->spec->species_count);
}

static bool read_signed(lv_reader *self, const cJSON *item)
{
    return lv_reader_names(self, item, &self->spec->signed_states, &self->spec->signed_count);
}

/* Every let and output is held as a formula, a plain number too. */
static bool read_formulas(lv_reader *self, const cJSON *item, lv_entries *lets)
{
    bool ok = read_entries(self, item, item->string, lets);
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

static bool read_origin(lv_reader *self, const cJSON *item)
{
    return item == NULL ||
           (cJSON_IsString(item) && lv_date_parse(item->valuestring, &self->spec->origin)) ||
           lv_reader_reject(self, item, "time.origin", "a real date as YYYY-MM-DD");
}

static bool read_time(lv_reader *self, const cJSON *item)
{
    static const char *const keys[] = {"start", "end", "step", "period", "at", "origin"};
    if (cJSON_GetObjectItemCaseSensitive(item, "step") &&
        cJSON_GetObjectItemCaseSensitive(item, "at")) {
        return lv_reject(self->err, "time: give \"step\" or \"at\", not both");
    }
    return lv_reader_object(self, item, "time", keys, LV_COUNT(keys)) &&
           read_settings(self, item, keys, LV_COUNT(keys) - 1) &&
           read_origin(self, cJSON_GetObjectItemCaseSensitive(item, "origin"));
}

static bool read_solver(lv_reader *self, const cJSON *item)
{
    static const char *const keys[] = {"method", "rtol", "atol", "max_steps"};
    return lv_reader_object(self, item, "solver", keys, LV_COUNT(keys)) &&
           read_settings(self, item, keys, LV_COUNT(keys));
}

static bool read_introduction(lv_reader *self, const cJSON *item)
{
    static const char *const keys[] = {"from", "to", "value"};
    lv_spec *spec = self->spec;
    lv_introduction patch = {.species = lv_reader_keep(self, item->string)};
    double *const fields[] = {&patch.from, &patch.to, &patch.value};
    const char *place = lv_reader_place(self, "space.introduce", item->string);
    bool ok = lv_reader_object(self, item, place, keys, LV_COUNT(keys));
    for (size_t k = 0; ok && k < LV_COUNT(keys); k++) {
        const cJSON *field = lv_reader_require(self, item, place, keys[k]);
        ok = field != NULL &&
             lv_reader_number(self, field, lv_reader_place(self, place, keys[k]), fields[k]);
    }
    return ok && (LV_APPEND(&spec->pool, spec->space.introductions, spec->space.introduction_count,
                            patch) ||
                  lv_out_of_memory(self->err));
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
               read_by_species(self, diffusion, "space.diffusion", &spec->diffusion)) &&
              (introduce == NULL || lv_reader_object(self, introduce, "space.introduce", NULL, 0));
    for (const cJSON *one = introduce != NULL ? introduce->child : NULL; ok && one != NULL;
         one = one->next) {
        ok = read_introduction(self, one);
    }
    return ok;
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

static bool read_reaction(lv_reader *self, const cJSON *item, const char *place)
{
    static const char *const keys[] = {"change", "rate"};
    lv_spec *spec = self->spec;
    lv_reaction_spec reaction = {
        .rate = {.name = "rate", .place = lv_reader_place(self, place, "rate")}};
    if (!lv_reader_object(self, item, place, keys, LV_COUNT(keys)) ||
        !read_required_entries(self, item, place, "change", &reaction.change)) {
        return false;
    }
    const cJSON *rate = lv_reader_require(self, item, place, "rate");
    return rate != NULL && lv_reader_value(self, rate, reaction.rate.place, &reaction.rate.value) &&
           (LV_APPEND(&spec->pool, spec->reactions, spec->reaction_count, reaction) ||
            lv_out_of_memory(self->err));
}

static bool has(const cJSON *object, const char *key)
{
    return cJSON_GetObjectItemCaseSensitive(object, key) != NULL;
}

static bool read_optional(lv_reader *self, const cJSON *object, const char *place, const char *key,
                          lv_entries *list)
{
    const cJSON *item = cJSON_GetObjectItemCaseSensitive(object, key);
    return item == NULL || read_entry(self, item, key, lv_reader_place(self, place, key), list);
}

static bool read_flag(lv_reader *self, const cJSON *object, const char *place, const char *key,
                      bool *flag)
{
    const cJSON *item = cJSON_GetObjectItemCaseSensitive(object, key);
    *flag = cJSON_IsTrue(item);
    return item == NULL || cJSON_IsBool(item) ||
           lv_reader_reject(self, item, lv_reader_place(self, place, key), "true or false");
}

/* What is wrong with the choice of keys that say when an event happens; or NULL. */
static const char *fault_in_timing(const cJSON *event)
{
    if (has(event, "when")) {
        return has(event, "at") || has(event, "every") || has(event, "until")
                   ? "\"when\" takes the place of \"at\", \"every\" and \"until\"; put any times "
                     "in the condition, as in \"N > 80 and t < 100\""
                   : NULL;
    }
    if (!has(event, "at")) {
        return "\"at\" is missing; give a time, or a condition under \"when\"";
    }
    if (cJSON_IsArray(cJSON_GetObjectItemCaseSensitive(event, "at"))) {
        return "\"at\" is one time; repeat it with \"every\", or write an event for each time";
    }
    if (has(event, "once")) {
        return "\"once\" goes with \"when\"; without \"every\", an event at a set time happens "
               "once";
    }
    return has(event, "until") && !has(event, "every")
               ? "\"until\" ends a repeating event, so it needs \"every\"; to undo a change, add a "
                 "second event"
               : NULL;
}

/* One label or a list of them, any of which may be typed as a number. */
static bool read_event_series(lv_reader *self, const cJSON *item, const char *place,
                              lv_event_spec *event)
{
    const bool is_list = cJSON_IsArray(item);
    const size_t count = is_list ? (size_t)cJSON_GetArraySize(item) : 1;
    event->series = LV_NEW(&self->spec->pool, const char *, count);
    bool ok =
        lv_pool_check(&self->spec->pool, self->err) &&
        (count > 0 || lv_reader_reject(self, item, place, "the label of at least one series"));
    for (const cJSON *one = is_list ? item->child : item; ok && event->series_count < count;
         one = one->next) {
        const char **label = &event->series[event->series_count++];
        if (cJSON_IsNumber(one)) {
            *label = lv_reader_keep(self, lv_number_text(one->valuedouble, 0).text);
        } else {
            ok = lv_reader_string(self, one, place, label);
        }
    }
    return ok;
}

static bool read_event(lv_reader *self, const cJSON *item, const char *place)
{
    static const char *const keys[] = {"at",  "every", "until", "when",  "once",
                                       "set", "scale", "stop",  "series"};
    lv_spec *spec = self->spec;
    lv_event_spec event = {0};
    if (!lv_reader_object(self, item, place, keys, LV_COUNT(keys))) {
        return false;
    }
    const char *fault = fault_in_timing(item);
    if (cJSON_IsObject(cJSON_GetObjectItemCaseSensitive(item, "scale"))) {
        fault = "\"scale\" is one factor for every population; for just some, write \"set\": "
                "{\"N\": \"0.2*N\"}";
    }
    bool ok = (fault == NULL || lv_reject(self->err, "%s: %s", place, fault)) &&
              read_optional(self, item, place, "when", &event.when) &&
              read_flag(self, item, place, "once", &event.once) &&
              read_optional(self, item, place, "scale", &event.scale) &&
              read_flag(self, item, place, "stop", &event.stops);
    const cJSON *series = cJSON_GetObjectItemCaseSensitive(item, "series");
    ok = ok && (series == NULL ||
                read_event_series(self, series, lv_reader_place(self, place, "series"), &event));
    /* A trigger may do nothing but be listed by --events. */
    if (has(item, "set") || !(has(item, "when") || has(item, "scale") || event.stops)) {
        ok = ok && read_required_entries(self, item, place, "set", &event.set);
    }
    for (size_t k = 0; ok && k < LV_COUNT(lv_event_time_names); k++) {
        ok = read_optional(self, item, place, lv_event_time_names[k], &event.times);
    }
    return ok && (LV_APPEND(&spec->pool, spec->events, spec->event_count, event) ||
                  lv_out_of_memory(self->err));
}

static bool read_domain(lv_reader *self, const cJSON *item, const char *place)
{
    return cJSON_IsString(item)
               ? read_entry(self, item, "domain", place, &self->spec->domain)
               : lv_reader_reject(self, item, place, "a condition, such as \"p <= 1\"");
}

/* A key of the outermost object. One of the other members says what its value is. */
typedef struct {
    const char *key;
    const char **text;
    lv_entries *entries, *by_species, *formulas;
    bool (*read_each)(lv_reader *self, const cJSON *item, const char *place); /* of a list */
    bool (*read)(lv_reader *self, const cJSON *item);
} section;

/* Items are counted from 1, like everything else in a model: "events[1]". */
static bool read_list(lv_reader *self, const cJSON *array, const section *s)
{
    bool ok = cJSON_IsArray(array) || lv_reader_reject(self, array, s->key, "a list, in [ ]");
    size_t number = 1;
    for (const cJSON *item = array->child; ok && item != NULL; item = item->next) {
        const char *place = lv_pool_format(&self->spec->pool, "%s[%zu]", s->key, number++);
        ok = lv_pool_check(&self->spec->pool, self->err) && s->read_each(self, item, place);
    }
    return ok;
}

static bool read_section(lv_reader *self, const cJSON *item, const section *s)
{
    return s->text != NULL         ? lv_reader_string(self, item, s->key, s->text)
           : s->entries != NULL    ? read_entries(self, item, s->key, s->entries)
           : s->by_species != NULL ? read_by_species(self, item, s->key, s->by_species)
           : s->formulas != NULL   ? read_formulas(self, item, s->formulas)
           : s->read_each != NULL  ? read_list(self, item, s)
                                   : s->read(self, item);
}

static bool read_document(lv_reader *self, const cJSON *root)
{
    lv_spec *spec = self->spec;
    const char *schema = NULL; /* for editors; not used */
    const section sections[] = {
        {"model", .text = &spec->family},
        {"species", .read = read_species},
        {"parameters", .entries = &spec->parameters},
        {"initial", .by_species = &spec->initial},
        {"time", .read = read_time},
        {"equations", .entries = &spec->equations},
        {"let", .formulas = &spec->lets},
        {"index", .read = lv_reader_indices},
        {"outputs", .formulas = &spec->outputs},
        {"reactions", .read_each = read_reaction},
        {"add", .entries = &spec->add},
        {"signed", .read = read_signed},
        {"domain", .read_each = read_domain},
        {"events", .read_each = read_event},
        {"extinction_threshold", .by_species = &spec->thresholds},
        {"solver", .read = read_solver},
        {"space", .read = read_space},
        {"uncertainty", .read = lv_reader_uncertainty},
        {"title", .text = &spec->title},
        {"description", .text = &spec->description},
        {"version", .read = read_version},
        {"$schema", .text = &schema},
    };
    const char *keys[LV_COUNT(sections)];
    for (size_t k = 0; k < LV_COUNT(sections); k++) {
        keys[k] = sections[k].key;
    }
    /* A later version may have keys that this one lacks, so the version is looked at first. Then
     * come the indices, whose labels other sections may have for keys. */
    const cJSON *version = cJSON_GetObjectItemCaseSensitive(root, "version");
    const cJSON *index = cJSON_GetObjectItemCaseSensitive(root, "index");
    bool ok = (version == NULL || read_version(self, version)) &&
              lv_reader_object(self, root, "", keys, LV_COUNT(keys)) &&
              (index == NULL || lv_reader_indices(self, index));
    for (const cJSON *item = root->child; ok && item != NULL; item = item->next) {
        ok = item == index ||
             read_section(self, item, &sections[lv_names_find(keys, LV_COUNT(keys), item->string)]);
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
    const bool ok = (lv_reader_is_series(item) ? lv_reader_series
                                               : lv_reader_value)(&reader, item, place, &value) &&
                    lv_spec_set(self, name, &value, place, err);
    cJSON_Delete(item);
    return ok;
}
