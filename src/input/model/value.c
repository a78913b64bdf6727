/* Reading a value: a number, a formula, an array of them, a table or a random draw. */
#include "input/model/reader.h"

#include "base/number.h"
#include "input/array_file.h"
#include "input/links.h"

#include <string.h>

static bool read_cell(lv_reader *self, const cJSON *item, const char *place, lv_value *out,
                      size_t cell)
{
    double *number = &out->numbers[cell];
    *number = cJSON_IsNumber(item) ? item->valuedouble : NAN;
    if (cJSON_IsNumber(item) || cJSON_IsNull(item)) {
        return true;
    }
    if (!cJSON_IsString(item)) {
        return lv_reader_reject(self, item, place, "a number or a formula");
    }
    const size_t length = strlen(item->valuestring);
    if (length > 0 && lv_number_parse(item->valuestring, length, number) == length &&
        isfinite(*number)) {
        return true;
    }
    if (out->formulas == NULL) {
        out->formulas = LV_NEW(&self->spec->pool, const char *, out->rows * out->columns);
    }
    return lv_pool_check(&self->spec->pool, self->err) &&
           lv_reader_string(self, item, place, &out->formulas[cell]);
}

static size_t length_of(const cJSON *array)
{
    return (size_t)cJSON_GetArraySize(array);
}

static bool measure(lv_reader *self, const cJSON *item, const char *place, lv_value *out)
{
    *out = (lv_value){.rows = 1, .columns = 1};
    if (!cJSON_IsArray(item)) {
        return true;
    }
    const bool is_matrix = cJSON_IsArray(item->child);
    if (item->child == NULL || (is_matrix && item->child->child == NULL)) {
        return lv_reader_reject(self, is_matrix ? item->child : item, place, "numbers");
    }
    *out = (lv_value){.rank = is_matrix ? 2 : 1,
                      .rows = length_of(item),
                      .columns = is_matrix ? length_of(item->child) : 1};
    size_t number = 1;
    for (const cJSON *row = item->child; is_matrix && row != NULL; row = row->next, number++) {
        if (!cJSON_IsArray(row)) {
            return lv_reader_reject(self, row, place, "each row of the matrix in [ ]");
        }
        if (length_of(row) != out->columns) {
            return lv_reject(self->err, "%s: row %zu has length %zu, but row 1 has length %zu",
                             place, number, length_of(row), out->columns);
        }
    }
    return true;
}

static bool read_array(lv_reader *self, const cJSON *item, const char *place, lv_value *out)
{
    if (!measure(self, item, place, out)) {
        return false;
    }
    out->numbers = LV_NEW(&self->spec->pool, double, out->rows * out->columns);
    if (out->numbers == NULL) {
        return lv_out_of_memory(self->err);
    }
    if (out->rank == 0) {
        return read_cell(self, item, place, out, 0);
    }
    size_t cell = 0;
    for (const cJSON *row = item->child; row != NULL; row = row->next) {
        const cJSON *element = out->rank == 2 ? row->child : row;
        for (size_t j = 0; j < out->columns; j++, element = element->next) {
            if (!read_cell(self, element, place, out, cell++)) {
                return false;
            }
        }
    }
    return true;
}

static bool read_links(lv_reader *self, const cJSON *item, const char *place, lv_value *out)
{
    static const char *const keys[] = {"csv", "sheet", "rows", "columns", "values"};
    lv_table_address address;
    lv_link_headings headings;
    return lv_reader_object(self, item, place, keys, LV_COUNT(keys)) &&
           lv_reader_table(self, item, place, &address) &&
           lv_reader_label(self, item, place, "rows", &headings.rows) &&
           lv_reader_label(self, item, place, "columns", &headings.columns) &&
           lv_reader_label(self, item, place, "values", &headings.values) &&
           (lv_links_read(out, &self->spec->pool, address, headings, self->err) ||
            lv_fail_at(self->err, "%s", place));
}

/* A label or, for an index without labels, a number. */
static const char *end_of_link(const cJSON *item, lv_numeral *numeral)
{
    *numeral = lv_number_text(cJSON_IsNumber(item) ? item->valuedouble : 0, 0);
    return cJSON_IsNumber(item) ? numeral->text : cJSON_GetStringValue(item);
}

static bool read_listed_links(lv_reader *self, const cJSON *item, const char *place, lv_value *out)
{
    static const char *const keys[] = {"links"};
    static const char *const wanted =
        "a list of links, each as [row, column] or [row, column, value]";
    const cJSON *list = cJSON_GetObjectItemCaseSensitive(item, "links");
    lv_links links = {.pool = &self->spec->pool};
    bool ok = lv_reader_object(self, item, place, keys, LV_COUNT(keys)) &&
              (list->child != NULL || lv_reader_reject(self, list, place, wanted));
    for (const cJSON *link = list->child; ok && link != NULL; link = link->next) {
        lv_numeral numerals[2];
        const char *row = end_of_link(cJSON_GetArrayItem(link, 0), numerals),
                   *column = end_of_link(cJSON_GetArrayItem(link, 1), numerals + 1);
        double value = 1;
        ok = ((cJSON_IsArray(link) && row != NULL && column != NULL && length_of(link) <= 3) ||
              lv_reader_reject(self, link, place, wanted)) &&
             (length_of(link) == 2 ||
              lv_reader_number(self, cJSON_GetArrayItem(link, 2), place, &value)) &&
             (lv_links_add(&links, row, column, value, self->err) ||
              lv_fail_at(self->err, "%s", place));
    }
    return ok && (lv_links_matrix(&links, out, self->err) || lv_fail_at(self->err, "%s", place));
}

static bool read_table(lv_reader *self, const cJSON *item, const char *place, lv_value *out)
{
    static const char *const keys[] = {"csv", "sheet", "column", "row"};
    if (cJSON_GetObjectItemCaseSensitive(item, "rows") != NULL &&
        cJSON_GetObjectItemCaseSensitive(item, "columns") != NULL) {
        return read_links(self, item, place, out);
    }
    lv_table_address address;
    const char *column = NULL, *row = NULL;
    if (!lv_reader_object(self, item, place, keys, LV_COUNT(keys)) ||
        !lv_reader_table(self, item, place, &address) ||
        !lv_reader_label(self, item, place, "column", &column) ||
        !lv_reader_label(self, item, place, "row", &row)) {
        return false;
    }
    if (column != NULL && row != NULL) {
        return lv_reject(self->err, "%s: give \"column\" or \"row\", not both", place);
    }
    return lv_array_file_read(out, &self->spec->pool, address, column, row, self->threads,
                              &self->spec->notes, self->err) ||
           lv_fail_at(self->err, "%s", place);
}

static bool is_label(const lv_spec *spec, const char *word)
{
    for (size_t k = 0; k < spec->index_count; k++) {
        const lv_index_spec *index = &spec->indices[k];
        if (index->labels != NULL && lv_names_find(index->labels, index->count, word) != LV_NONE) {
            return true;
        }
    }
    return false;
}

/* A vector as an object, keyed by the labels of an index. */
static bool read_labelled(lv_reader *self, const cJSON *item, const char *place, lv_value *out)
{
    lv_pool *pool = &self->spec->pool;
    const size_t count = length_of(item);
    *out = (lv_value){1, count, 1, LV_NEW(pool, double, count),
                      .row_labels = LV_NEW(pool, const char *, count)};
    bool ok = lv_pool_check(pool, self->err) && lv_reader_object(self, item, place, NULL, 0);
    size_t cell = 0;
    for (const cJSON *member = item->child; ok && member != NULL; member = member->next) {
        out->row_labels[cell] = lv_reader_keep(self, member->string);
        ok =
            read_cell(self, member, lv_reader_place(self, place, member->string), out, cell++) &&
            (is_label(self->spec, member->string) ||
             lv_reject(self->err, "%s: \"%.200s\" is no label of an index", place, member->string));
    }
    return ok && lv_pool_check(pool, self->err);
}

static bool read_draw(lv_reader *self, const cJSON *item, const char *place, lv_value *out)
{
    const char *keys[LV_FIELD_COUNT + 1] = {[LV_FIELD_COUNT] = "random"};
    memcpy(keys, lv_draw_field_names, sizeof lv_draw_field_names);
    lv_draw draw = {
        .fields = {[LV_FIELD_CONNECTANCE] = 1, [LV_FIELD_DIAGONAL] = NAN, [LV_FIELD_SEED] = 1}};
    const char *name = NULL;
    if (!lv_reader_object(self, item, place, keys, LV_COUNT(keys)) ||
        !lv_reader_string(self, cJSON_GetObjectItemCaseSensitive(item, "random"),
                          lv_reader_place(self, place, "random"), &name)) {
        return false;
    }
    const size_t index =
        lv_names_find(lv_distribution_names, LV_COUNT(lv_distribution_names), name);
    if (index == LV_NONE) {
        lv_error_unknown(self->err, "distribution", name, lv_distribution_names,
                         LV_COUNT(lv_distribution_names));
        return lv_fail_at(self->err, "%s", place);
    }
    draw.distribution = (lv_distribution)index;
    for (lv_draw_field f = 0; f < LV_FIELD_COUNT; f++) {
        const cJSON *field = cJSON_GetObjectItemCaseSensitive(item, keys[f]);
        if (field != NULL && !lv_reader_number(self, field, lv_reader_place(self, place, keys[f]),
                                               &draw.fields[f])) {
            return false;
        }
        if (!isnan(draw.fields[f]) &&
            !lv_draw_check(draw.distribution, f, draw.fields[f], self->err)) {
            return lv_fail_at(self->err, "%s", place);
        }
    }
    *out =
        (lv_value){.rows = 1, .columns = 1, .draw = LV_COPY(&self->spec->pool, lv_draw, &draw, 1)};
    return lv_reader_require(self, item, place, "sd") != NULL &&
           lv_pool_check(&self->spec->pool, self->err);
}

bool lv_reader_value(lv_reader *self, const cJSON *item, const char *place, lv_value *out)
{
    if (!cJSON_IsObject(item)) {
        return read_array(self, item, place, out);
    }
    if (lv_reader_is_series(item)) {
        return lv_reject(self->err,
                         "%s: only a parameter can be a series in time; give it a name under "
                         "\"parameters\", and use that name here",
                         place);
    }
    if (cJSON_GetObjectItemCaseSensitive(item, "csv") != NULL) {
        return read_table(self, item, place, out);
    }
    if (cJSON_GetObjectItemCaseSensitive(item, "random") != NULL) {
        return read_draw(self, item, place, out);
    }
    if (cJSON_IsArray(cJSON_GetObjectItemCaseSensitive(item, "links"))) {
        return read_listed_links(self, item, place, out);
    }
    if (item->child != NULL && is_label(self->spec, item->child->string)) {
        return read_labelled(self, item, place, out);
    }
    return lv_reject(self->err,
                     "%s: an object here needs \"csv\", for a table, \"times\", for a series, or "
                     "\"random\", for a draw",
                     place);
}
