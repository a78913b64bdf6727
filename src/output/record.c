#include "output/record.h"

#include <assert.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

lv_record lv_record_open(lv_sink *sink, lv_format format, const lv_index *species)
{
    return (lv_record){.sink = sink,
                       .format = format,
                       .species = species,
                       .digits = format == LV_FORMAT_TEXT ? lv_sink_text_digits(sink)
                                                          : sink->dialect.digits,
                       .csv = {.sink = sink, .separator = sink->dialect.tabs ? '\t' : ','},
                       .json = {.sink = sink}};
}

static bool is_missing(const lv_field *field)
{
    switch (field->kind) {
    case LV_FIELD_NUMBER:
        return field->missing || isnan(field->number);
    case LV_FIELD_TEXT:
        return field->missing || field->text == NULL;
    case LV_FIELD_SUBSET:
        return field->missing || field->chosen == NULL;
    case LV_FIELD_BY_NAME:
    case LV_FIELD_ARRAY:
        return field->missing || field->numbers == NULL;
    case LV_FIELD_COMPLEXES:
        return field->missing || field->complexes == NULL;
    default:
        return field->missing;
    }
}

static int digits_of(const lv_record *self, const lv_field *field)
{
    if (self->format == LV_FORMAT_TEXT && field->text_digits > 0) {
        return field->text_digits;
    }
    return field->exact ? 0 : self->digits;
}

/* JSON */

static const char *key_for(lv_record *self, const char *name)
{
    return self->keys != NULL ? self->keys[self->next_key++] : name;
}

static void put_json_numbers(lv_record *self, const lv_field *field)
{
    const bool is_named = field->kind == LV_FIELD_BY_NAME;
    const bool is_wrapped = !field->spliced && self->keys == NULL;
    if (is_wrapped) {
        lv_record_begin(self, field->name, is_named ? LV_OBJECT | LV_COMPACT : LV_LIST);
    }
    for (size_t i = 0; i < field->count; i++) {
        const char *key = key_for(self, is_named ? field->names[i] : NULL);
        lv_json_number(&self->json, key, field->numbers[i], digits_of(self, field));
    }
    if (is_wrapped) {
        lv_record_end(self);
    }
}

static void put_json_complexes(lv_record *self, const lv_field *field)
{
    lv_record_begin(self, field->name, LV_LIST | LV_COMPACT);
    for (const lv_complex *z = field->complexes; z < field->complexes + field->count; z++) {
        const double parts[] = {z->re, z->im};
        put_json_numbers(self, &(lv_field){.kind = LV_FIELD_ARRAY, .numbers = parts, .count = 2});
    }
    lv_record_end(self);
}

static void put_json(lv_record *self, const lv_field *field)
{
    lv_json *json = &self->json;
    if (is_missing(field)) {
        if (!field->optional) {
            lv_json_literal(json, key_for(self, field->name), "null");
        }
        return;
    }
    switch (field->kind) {
    case LV_FIELD_NUMBER:
        lv_json_number(json, key_for(self, field->name), field->number, digits_of(self, field));
        break;
    case LV_FIELD_INTEGER:
        lv_json_integer(json, key_for(self, field->name), field->integer);
        break;
    case LV_FIELD_TEXT:
        lv_json_string(json, key_for(self, field->name), field->text);
        break;
    case LV_FIELD_FLAG:
        lv_json_literal(json, key_for(self, field->name), field->flag ? "true" : "false");
        break;
    case LV_FIELD_NAMES:
    case LV_FIELD_SUBSET:
        lv_json_list(json, key_for(self, field->name), field->names, field->chosen, field->count);
        break;
    case LV_FIELD_BY_NAME:
    case LV_FIELD_ARRAY:
        put_json_numbers(self, field);
        break;
    case LV_FIELD_COMPLEXES:
        put_json_complexes(self, field);
        break;
    }
}

/* CSV and tables */

static size_t column_count(const lv_field *field)
{
    switch (field->kind) {
    case LV_FIELD_ARRAY:
        return 0;
    case LV_FIELD_BY_NAME:
        return field->count;
    case LV_FIELD_COMPLEXES:
        return 2 * field->count;
    default:
        return 1;
    }
}

static void put_text_cell(lv_record *self, const char *text)
{
    if (self->format == LV_FORMAT_CSV) {
        lv_csv_text(&self->csv, text);
    } else {
        lv_text_table_add(&self->table, text);
    }
}

/* NULL if memory runs out. */
static const char *heading_of(lv_record *self, const lv_field *field, size_t column)
{
    lv_pool *pool = &self->scratch;
    if (field->kind == LV_FIELD_BY_NAME) {
        return field->prefixed ? lv_pool_format(pool, "%s_%s", field->name, field->names[column])
                               : field->names[column];
    }
    const char *heading = field->column != NULL ? field->column : field->name;
    if (field->kind == LV_FIELD_COMPLEXES) {
        heading = lv_pool_format(pool, "%s%zu", column % 2 == 0 ? "re" : "im", column / 2 + 1);
    } else if (self->format == LV_FORMAT_TEXT && field->title != NULL) {
        heading = field->title;
    }
    const bool gives_way = heading != NULL && self->species != NULL && !field->is_users &&
                           lv_index_get(self->species, heading) != LV_NONE;
    return gives_way ? lv_pool_format(pool, "%s_", heading) : heading;
}

static void put_number_cells(lv_record *self, const lv_field *field, const double *values)
{
    const int digits = digits_of(self, field);
    if (self->format == LV_FORMAT_CSV) {
        lv_csv_numbers(&self->csv, values, column_count(field), digits);
        return;
    }
    for (size_t i = 0; i < column_count(field); i++) {
        put_text_cell(self, isnan(values[i]) ? "" : lv_number_text(values[i], digits).text);
    }
}

static void put_cells(lv_record *self, const lv_field *field)
{
    if (self->is_header || is_missing(field)) {
        for (size_t column = 0; column < column_count(field); column++) {
            const char *heading = self->is_header ? heading_of(self, field, column) : NULL;
            put_text_cell(self, heading != NULL ? heading : "");
        }
        return;
    }
    char text[LV_NUMBER_SIZE];
    switch (field->kind) {
    case LV_FIELD_NUMBER:
        put_number_cells(self, field, &field->number);
        break;
    case LV_FIELD_INTEGER:
        (void)snprintf(text, sizeof text, "%" PRIu64, field->integer);
        put_text_cell(self, text);
        break;
    case LV_FIELD_TEXT:
        put_text_cell(self, field->text);
        break;
    case LV_FIELD_FLAG:
        put_text_cell(self, field->flag ? "true" : "false");
        break;
    case LV_FIELD_NAMES:
    case LV_FIELD_SUBSET:
        assert(self->format == LV_FORMAT_CSV);
        lv_csv_list(&self->csv, field->names, field->chosen, field->count);
        break;
    case LV_FIELD_BY_NAME:
        put_number_cells(self, field, field->numbers);
        break;
    case LV_FIELD_COMPLEXES:
        put_number_cells(self, field, (const double *)field->complexes);
        break;
    case LV_FIELD_ARRAY:
        break;
    }
}

/* Writes a field that repeats once, for all its rows to copy. */
static void add_to_prefix(lv_record *self, const lv_field *field)
{
    assert(self->format == LV_FORMAT_CSV &&
           (self->prefix_cells == 0 || self->prefix_depth == self->depth));
    const lv_csv rows = self->csv;
    self->csv = (lv_csv){&self->prefix, rows.separator, self->prefix_cells};
    put_cells(self, field);
    self->prefix_cells = self->csv.column;
    self->prefix_depth = self->depth;
    self->scratch.failed |= self->prefix.failure != 0;
    self->csv = rows;
}

/* All formats */

void lv_record_put(lv_record *self, const lv_field *field)
{
    if (field->only != 0 && (field->only & self->format) == 0) {
        return;
    }
    if (self->format == LV_FORMAT_JSON) {
        put_json(self, field);
    } else if (self->row_depth == 0 && field->repeats) {
        add_to_prefix(self, field);
    } else if (self->row_depth != 0 && self->row_depth == self->depth) {
        put_cells(self, field);
    }
}

__attribute__((noinline)) static void begin_json(lv_record *self, const char *name, unsigned shape)
{
    if (self->keys != NULL) {
        self->json = lv_json_element(self->sink);
        self->next_key = 0;
    }
    ((shape & LV_LIST) != 0 ? lv_json_begin_array : lv_json_begin_object)(&self->json, name);
    if ((shape & LV_COMPACT) != 0) {
        lv_json_compact(&self->json);
    }
}

void lv_record_begin(lv_record *self, const char *name, unsigned shape)
{
    const bool is_row = (shape & LV_ROW) != 0 && self->row_depth == 0;
    self->depth++;
    self->in_csv_row = is_row && self->format == LV_FORMAT_CSV && !self->is_header;
    if (is_row) {
        self->row_depth = self->depth;
    }
    if (self->format == LV_FORMAT_JSON) {
        begin_json(self, name, shape);
    } else if (is_row && self->prefix_cells > 0) {
        lv_sink_write(self->sink, self->prefix.bytes, self->prefix.length);
        self->csv.column = self->prefix_cells;
    }
}

/* Kept out of line, so that ending a plain row of CSV is a few instructions. */
__attribute__((noinline)) static void end_container(lv_record *self)
{
    const bool is_row = self->depth == self->row_depth;
    if (self->format == LV_FORMAT_JSON) {
        lv_json_end(&self->json);
    } else if (is_row && self->format == LV_FORMAT_CSV) {
        lv_csv_end_row(&self->csv);
    } else if (is_row) {
        lv_text_table_end_row(&self->table);
    }
    if (is_row && self->format != LV_FORMAT_TEXT) {
        lv_sink_free_scratch(self->sink, &self->scratch);
    }
    if (is_row) {
        self->row_depth = 0;
        self->is_header = false;
    }
    self->depth--;
    self->in_csv_row = self->format == LV_FORMAT_CSV && !self->is_header && self->row_depth != 0 &&
                       self->row_depth == self->depth;
    if (self->depth < self->prefix_depth) {
        self->prefix.length = self->prefix_cells = 0;
    }
}

void lv_record_end(lv_record *self)
{
    if (!self->in_csv_row || self->scratch.blocks != NULL) {
        end_container(self);
        return;
    }
    self->in_csv_row = false;
    self->row_depth = 0;
    self->depth--;
    lv_csv_end_row(&self->csv);
}

bool lv_record_header(lv_record *self)
{
    self->is_header = self->format != LV_FORMAT_JSON;
    return self->is_header;
}

void lv_record_remark(lv_record *self, const char *text)
{
    if (self->format == LV_FORMAT_TEXT) {
        lv_text_table_remark(&self->table, text);
    }
}

lv_record lv_record_collect_headings(const lv_index *species)
{
    return (lv_record){.format = LV_FORMAT_TEXT, .species = species, .is_header = true};
}

const char *const *lv_record_take_headings(lv_record *self, lv_pool *pool, size_t *count)
{
    lv_pool_adopt(pool, &self->table.pool);
    lv_pool_adopt(pool, &self->scratch);
    *count = self->table.count;
    return self->table.cells;
}

void lv_record_close(lv_record *self)
{
    while (self->depth > 0) {
        lv_record_end(self);
    }
    if (self->sink != NULL) {
        lv_error unused; /* a failure of the prefix is in the scratch already */
        lv_sink_close(&self->prefix, true, &unused);
        lv_text_table_close(&self->table, self->sink);
        lv_sink_free_scratch(self->sink, &self->scratch);
    }
}
