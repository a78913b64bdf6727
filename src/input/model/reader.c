#include "input/model/reader.h"

#include "base/number.h"

#include <string.h>

const char *lv_reader_keep(lv_reader *self, const char *text)
{
    return lv_pool_string(&self->spec->pool, text, strlen(text));
}

const char *lv_reader_place(lv_reader *self, const char *place, const char *key)
{
    const char *joined =
        lv_pool_format(&self->spec->pool, "%s%s%.200s", place, place[0] != '\0' ? "." : "", key);
    return joined != NULL ? joined : place;
}

void lv_reader_expected(lv_reader *self, const cJSON *item, const char *place, const char *wanted)
{
    lv_error *err = self->err;
    lv_error_set(err, LV_BAD_INPUT, "%s%sexpected %s, but found ", place,
                 place[0] != '\0' ? ": " : "", wanted);
    if (cJSON_IsString(item)) {
        lv_error_append(err, "the text \"%.100s\"", item->valuestring);
    } else if (cJSON_IsNumber(item)) {
        lv_error_append(err, "%s", lv_number_text(item->valuedouble, 0).text);
    } else if (cJSON_IsArray(item) || cJSON_IsObject(item)) {
        lv_error_append(err, "an %s%s", item->child == NULL ? "empty " : "",
                        cJSON_IsArray(item) ? "array" : "object");
    } else {
        lv_error_append(err, "%s",
                        cJSON_IsNull(item) ? "null" : (cJSON_IsTrue(item) ? "true" : "false"));
    }
}

bool lv_reader_object(lv_reader *self, const cJSON *item, const char *place,
                      const char *const *keys, size_t count)
{
    if (!cJSON_IsObject(item)) {
        return lv_reader_reject(self, item, place, "an object, in { }");
    }
    lv_pool pool = {0};
    lv_index seen = {0};
    bool ok = true;
    for (const cJSON *member = item->child; ok && member != NULL; member = member->next) {
        const char *key = member->string;
        if (keys != NULL && lv_names_find(keys, count, key) == LV_NONE) {
            ok = lv_reject_unknown(self->err, "key", key, keys, count);
        } else if (lv_index_get(&seen, key) != LV_NONE) {
            ok = lv_reject(self->err, "the key \"%.200s\" is repeated; keep one", key);
        }
        lv_index_put(&seen, &pool, key, 0);
    }
    ok = ok && lv_pool_check(&pool, self->err);
    lv_pool_free(&pool);
    return ok || (place[0] != '\0' && lv_fail_at(self->err, "%s", place));
}

const cJSON *lv_reader_require(lv_reader *self, const cJSON *object, const char *place,
                               const char *key)
{
    const cJSON *member = cJSON_GetObjectItemCaseSensitive(object, key);
    if (member == NULL) {
        lv_error_set(self->err, LV_BAD_INPUT, "%s: \"%s\" is missing", place, key);
    }
    return member;
}

bool lv_reader_string(lv_reader *self, const cJSON *item, const char *place, const char **out)
{
    if (!cJSON_IsString(item)) {
        return lv_reader_reject(self, item, place, "text in double quotes");
    }
    *out = lv_reader_keep(self, item->valuestring);
    return lv_pool_check(&self->spec->pool, self->err);
}

bool lv_reader_number(lv_reader *self, const cJSON *item, const char *place, double *out)
{
    if (!cJSON_IsNumber(item)) {
        return lv_reader_reject(self, item, place, "a number");
    }
    *out = item->valuedouble;
    return true;
}

bool lv_reader_names(lv_reader *self, const cJSON *array, const char ***names, size_t *count)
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

bool lv_reader_label(lv_reader *self, const cJSON *object, const char *place, const char *key,
                     const char **out)
{
    const cJSON *item = cJSON_GetObjectItemCaseSensitive(object, key);
    *out = NULL;
    if (cJSON_IsNumber(item)) {
        *out = lv_reader_keep(self, lv_number_text(item->valuedouble, 0).text);
        return lv_pool_check(&self->spec->pool, self->err);
    }
    return item == NULL || lv_reader_string(self, item, lv_reader_place(self, place, key), out);
}

bool lv_reader_table(lv_reader *self, const cJSON *object, const char *place,
                     lv_table_address *address)
{
    lv_spec *spec = self->spec;
    const char *name = NULL;
    if (!lv_reader_string(self, cJSON_GetObjectItemCaseSensitive(object, "csv"),
                          lv_reader_place(self, place, "csv"), &name) ||
        !lv_reader_label(self, object, place, "sheet", &address->sheet)) {
        return false;
    }
    address->path = lv_pool_format(&spec->pool, "%s%s", name[0] == '/' ? "" : self->folder, name);
    return LV_APPEND(&spec->pool, spec->tables, spec->table_count, address->path) ||
           lv_out_of_memory(self->err);
}
