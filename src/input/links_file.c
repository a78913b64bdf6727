#include "input/links_file.h"

#include "base/limits.h"
#include "input/table/table.h"

/* The labels that one column of the table has held. */
typedef struct {
    size_t column;
    const char **labels;
    size_t count;
    lv_index positions;
} end;

typedef struct {
    size_t row, column, line;
    double value;
} link;

typedef struct {
    lv_table table;
    lv_pool *pool;
    end rows, columns;
    size_t values; /* the column, or LV_NONE */
    link *links;
    size_t count;
} reader;

static bool read_end(reader *self, end *e, size_t *position, lv_error *err)
{
    const char *text = lv_table_text(&self->table, e->column);
    *position = lv_index_get(&e->positions, text);
    if (*position != LV_NONE) {
        return true;
    }
    if (text[0] == '\0') {
        return lv_table_reject(&self->table, e->column, err, "the link has no label");
    }
    if (e->count == LV_MAX_SPECIES) {
        return lv_table_reject(&self->table, e->column, err, "more labels than the limit of %zu",
                               LV_MAX_SPECIES);
    }
    const char *label = lv_pool_format(self->pool, "%s", text);
    *position = e->count;
    if (!LV_APPEND(self->pool, e->labels, e->count, label)) {
        return lv_out_of_memory(err);
    }
    lv_index_put(&e->positions, &self->table.pool, label, *position);
    return true;
}

static bool read_link(reader *self, lv_error *err)
{
    link one = {.line = self->table.line, .value = 1};
    return read_end(self, &self->rows, &one.row, err) &&
           read_end(self, &self->columns, &one.column, err) &&
           (self->values == LV_NONE ||
            lv_table_number(&self->table, self->values, &one.value, err)) &&
           (LV_APPEND(&self->table.pool, self->links, self->count, one) || lv_out_of_memory(err));
}

static bool fill(const reader *self, lv_value *out, lv_error *err)
{
    *out = (lv_value){2,
                      self->rows.count,
                      self->columns.count,
                      LV_NEW(self->pool, double, (self->rows.count * self->columns.count)),
                      .row_labels = self->rows.labels,
                      .column_labels = self->columns.labels,
                      .is_links = true};
    if (out->numbers == NULL) {
        return lv_out_of_memory(err);
    }
    for (const link *one = self->links; one < self->links + self->count; one++) {
        double *entry = &out->numbers[one->row * out->columns + one->column];
        if (*entry != 0) {
            return lv_reject(err, "%s: line %zu: the link of \"%s\" and \"%s\" is listed twice",
                             self->table.name, one->line, out->row_labels[one->row],
                             out->column_labels[one->column]);
        }
        *entry = one->value;
    }
    return true;
}

bool lv_links_file_read(lv_value *out, lv_pool *pool, const char *path, lv_link_columns headings,
                        lv_error *err)
{
    reader self = {.pool = pool, .values = LV_NONE};
    lv_table *table = &self.table;
    bool ok = lv_table_open(table, path, LV_TABLE_NAMED, err) &&
              lv_table_find(table, headings.rows, &self.rows.column, err) &&
              lv_table_find(table, headings.columns, &self.columns.column, err) &&
              (headings.values == NULL || lv_table_find(table, headings.values, &self.values, err));
    while (ok && (ok = lv_table_next(table, err)) && !table->ended) {
        ok = read_link(&self, err);
    }
    ok = ok &&
         (self.count > 0 ||
          lv_reject(err, "%s: there are no links below the header", table->name)) &&
         fill(&self, out, err);
    lv_table_close(table);
    return ok;
}
