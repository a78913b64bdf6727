#include "input/links.h"

#include "base/limits.h"
#include "input/table/table.h"

struct lv_link {
    size_t row, column;
    double value;
};

static bool find_end(lv_link_ends *ends, lv_pool *pool, const char *text, size_t *position,
                     lv_error *err)
{
    *position = lv_index_get(&ends->positions, text);
    if (*position != LV_NONE) {
        return true;
    }
    if (text[0] == '\0') {
        return lv_reject(err, "a label is missing");
    }
    if (ends->count == LV_MAX_SPECIES) {
        return lv_reject(err, "more labels than the limit of %zu", LV_MAX_SPECIES);
    }
    const char *label = lv_pool_format(pool, "%s", text);
    *position = ends->count;
    if (LV_APPEND(pool, ends->labels, ends->count, label)) {
        lv_index_put(&ends->positions, pool, label, *position);
    }
    return lv_pool_check(pool, err);
}

bool lv_links_add(lv_links *self, const char *row, const char *column, double value, lv_error *err)
{
    struct lv_link link = {.value = value};
    return find_end(&self->rows, self->pool, row, &link.row, err) &&
           find_end(&self->columns, self->pool, column, &link.column, err) &&
           (LV_APPEND(self->pool, self->items, self->count, link) || lv_out_of_memory(err));
}

bool lv_links_matrix(lv_links *self, lv_value *out, lv_error *err)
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
    for (const struct lv_link *link = self->items; link < self->items + self->count; link++) {
        double *entry = &out->numbers[link->row * out->columns + link->column];
        if (*entry != 0) {
            return lv_reject(err, "the link of \"%.200s\" and \"%.200s\" is listed twice",
                             out->row_labels[link->row], out->column_labels[link->column]);
        }
        *entry = link->value;
    }
    lv_pool_release(self->pool, self->items);
    return true;
}

bool lv_links_read(lv_value *out, lv_pool *pool, lv_table_address address,
                   lv_link_headings headings, lv_error *err)
{
    lv_links links = {.pool = pool};
    lv_table table;
    size_t rows = 0, columns = 0, values = LV_NONE;
    bool ok = lv_table_open(&table, address, LV_TABLE_NAMED, err) &&
              lv_table_find(&table, headings.rows, &rows, err) &&
              lv_table_find(&table, headings.columns, &columns, err) &&
              (headings.values == NULL || lv_table_find(&table, headings.values, &values, err));
    while (ok && (ok = lv_table_next(&table, err)) && !table.ended) {
        double value = 1;
        ok = (values == LV_NONE || lv_table_number(&table, values, &value, err)) &&
             (lv_links_add(&links, lv_table_text(&table, rows), lv_table_text(&table, columns),
                           value, err) ||
              lv_table_blame(&table, LV_NONE, err));
    }
    ok = ok &&
         (links.count > 0 ||
          lv_reject(err, "%s: there are no links below the header", table.name)) &&
         (lv_links_matrix(&links, out, err) || lv_fail_at(err, "%s", table.name));
    lv_table_close(&table);
    return ok;
}

bool lv_link_ends_read(lv_link_ends *ends, lv_pool *pool, lv_table_address address,
                       const char *heading, lv_error *err)
{
    lv_table table;
    size_t column = 0, position = 0;
    bool ok = lv_table_open(&table, address, LV_TABLE_NAMED, err) &&
              lv_table_find(&table, heading, &column, err) && lv_table_next(&table, err);
    const bool has_names = ok && !table.ended && !lv_table_is_number(&table, column);
    while (ok && has_names && !table.ended) {
        ok = (find_end(ends, pool, lv_table_text(&table, column), &position, err) ||
              lv_table_blame(&table, column, err)) &&
             lv_table_next(&table, err);
    }
    lv_table_close(&table);
    return ok;
}
