/* Reading the indices of a model. */
#include "input/model/reader.h"

#include "input/links.h"

/* The names in a column; or if that holds numbers, the labels of the rows. */
static bool read_from_table(lv_reader *self, const cJSON *item, const char *place,
                            lv_index_spec *index)
{
    static const char *const keys[] = {"csv", "sheet", "column", "row"};
    lv_table_address address;
    const char *column = NULL;
    lv_link_ends names = {0};
    if (!lv_reader_object(self, item, place, keys, LV_COUNT(keys)) ||
        lv_reader_require(self, item, place, "csv") == NULL ||
        !lv_reader_table(self, item, place, &address) ||
        !lv_reader_label(self, item, place, "column", &column)) {
        return false;
    }
    if (column != NULL && cJSON_GetObjectItemCaseSensitive(item, "row") == NULL &&
        !lv_link_ends_read(&names, &self->spec->pool, address, column, self->err)) {
        return lv_fail_at(self->err, "%s", place);
    }
    lv_value table = {.rows = names.count, .row_labels = names.labels};
    const bool ok = names.count > 0 || lv_reader_value(self, item, place, &table);
    *index = (lv_index_spec){index->name, table.rows, .labels = table.row_labels};
    return ok;
}

static bool read_labels(lv_reader *self, const cJSON *list, const char *place, lv_index_spec *index)
{
    index->labels = LV_NEW(&self->spec->pool, const char *, (size_t)cJSON_GetArraySize(list));
    bool ok = lv_pool_check(&self->spec->pool, self->err);
    for (const cJSON *item = list->child; ok && item != NULL; item = item->next) {
        ok = (cJSON_IsString(item) && item->valuestring[0] != '\0')
                 ? lv_reader_string(self, item, place, &index->labels[index->count++])
                 : lv_reader_reject(self, item, place,
                                    "labels in double quotes (or in place of the list, a count)");
    }
    return ok;
}

/* A count, a list of labels, a table that has them, or another index. */
static bool read_index(lv_reader *self, const cJSON *item)
{
    const char *place = lv_reader_place(self, "index", item->string);
    lv_index_spec index = {.name = lv_reader_keep(self, item->string)};
    double count = 1;
    bool ok = true;
    if (cJSON_IsString(item)) {
        ok = lv_reader_string(self, item, place, &index.same_as);
    } else if (cJSON_IsArray(item) || cJSON_IsObject(item)) {
        ok = (cJSON_IsArray(item) ? read_labels : read_from_table)(self, item, place, &index);
        count = (double)index.count;
    } else {
        ok = lv_reader_number(self, item, place, &count);
    }
    if (!ok || !(lv_index_count_check(count, self->err) || lv_fail_at(self->err, "%s", place))) {
        return false;
    }
    index.count = (size_t)count;
    return LV_APPEND(&self->spec->pool, self->spec->indices, self->spec->index_count, index) ||
           lv_out_of_memory(self->err);
}

bool lv_reader_indices(lv_reader *self, const cJSON *object)
{
    bool ok = lv_reader_object(self, object, "index", NULL, 0);
    for (const cJSON *item = object->child; ok && item != NULL; item = item->next) {
        ok = read_index(self, item);
    }
    return ok;
}
