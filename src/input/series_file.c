#include "input/series_file.h"

#include "base/date.h"
#include "input/table/table.h"

typedef struct {
    lv_table table;
    size_t time, column;
    lv_pool *pool;
    double *times, *values;
    size_t count;
    bool is_dated;
} reader;

static bool choose_columns(reader *self, const char *time, const char *column, lv_error *err)
{
    const lv_table *table = &self->table;
    const size_t first = table->first_column;
    self->time = first;
    if (time != NULL && !lv_table_find(table, time, &self->time, err)) {
        return false;
    }
    if (column != NULL) {
        return lv_table_find(table, column, &self->column, err) &&
               (self->column != self->time ||
                lv_reject(err, "%s: the times and the values are one column", table->name));
    }
    self->column = self->time == first ? first + 1 : first;
    return table->columns == first + 2 ||
           lv_reject(err, "%s: name the \"column\" that holds the values", table->name);
}

static bool read_time(reader *self, double *t, lv_error *err)
{
    lv_table *table = &self->table;
    const char *text = lv_table_text(table, self->time);
    const bool is_date =
        lv_date_parse_cell(table->header != NULL ? table->header[self->time] : "", text, t);
    if (!is_date && !lv_table_is_number(table, self->time)) {
        return lv_table_reject(table, self->time, err,
                               "\"%s\" is not a time; write a number, or a real date as YYYY-MM-DD",
                               text);
    }
    if (self->count > 0 && is_date != self->is_dated) {
        return lv_table_reject(table, self->time, err,
                               "\"%s\": some times are dates and others numbers", text);
    }
    self->is_dated = is_date;
    return is_date || lv_table_number(table, self->time, t, err);
}

static bool read_row(reader *self, lv_error *err)
{
    const size_t k = self->count;
    if (!LV_RESERVE(self->pool, self->times, k + 1) ||
        !LV_RESERVE(self->pool, self->values, k + 1)) {
        return lv_out_of_memory(err);
    }
    const double *t = self->times;
    if (!read_time(self, &self->times[k], err) ||
        !lv_table_number(&self->table, self->column, &self->values[k], err)) {
        return false;
    }
    if (k > 0 && (t[k] == t[k - 1] || (t[k] > t[k - 1]) != (t[1] > t[0]))) {
        return lv_table_reject(
            &self->table, self->time, err, "\"%s\" %s", lv_table_text(&self->table, self->time),
            t[k] == t[k - 1] ? "is the time of the row before too; a series has one value at a time"
                             : "is out of order; sort the rows by time");
    }
    self->count++;
    return true;
}

static void reverse(double *values, size_t count)
{
    for (size_t k = 0; k < count / 2; k++) {
        const double first = values[k];
        values[k] = values[count - 1 - k];
        values[count - 1 - k] = first;
    }
}

bool lv_series_file_read(lv_series_spec *out, lv_pool *pool, const char *path, const char *time,
                         const char *column, lv_error *err)
{
    reader self = {.pool = pool};
    lv_table *table = &self.table;
    bool ok =
        lv_table_open(table, path, LV_TABLE_NAMED, err) && choose_columns(&self, time, column, err);
    while (ok && (ok = lv_table_next(table, err)) && !table->ended) {
        ok = lv_table_is_missing(table, self.column) || read_row(&self, err);
    }
    ok = ok && (self.count > 0 ||
                lv_reject(err, "%s: there are no values below the header", table->name));
    if (ok && self.times[0] > self.times[self.count - 1]) {
        reverse(self.times, self.count);
        reverse(self.values, self.count);
    }
    out->series.times = self.times;
    out->series.values = self.values;
    out->series.count = self.count;
    out->is_dated = self.is_dated;
    lv_table_close(table);
    return ok;
}
