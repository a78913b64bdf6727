#include "input/series_file.h"

#include "input/table/times.h"

typedef struct {
    lv_table table;
    size_t time, column;
    lv_cell_store store;
    lv_column times;
    double *values;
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

static bool read_row(reader *self, lv_pool *pool, lv_error *err)
{
    const size_t k = self->times.count;
    return (LV_RESERVE(pool, self->values, k + 1) || lv_out_of_memory(err)) &&
           lv_column_add(&self->times, &self->store, &self->table, self->time, err) &&
           lv_table_number(&self->table, self->column, &self->values[k], err);
}

static bool check_order(const reader *self, const double *t, lv_error *err)
{
    for (size_t k = 1; k < self->times.count; k++) {
        if (t[k] == t[k - 1] || (t[k] > t[k - 1]) != (t[1] > t[0])) {
            return lv_column_reject(
                &self->times, k, &self->table, err, "\"%s\" %s", self->times.cells[k].text,
                t[k] == t[k - 1]
                    ? "is the time of the row before too; a series has one value at a time"
                    : "is out of order; sort the rows by time");
        }
    }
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

static bool make_series(reader *self, lv_pool *pool, lv_series_spec *out, lv_error *err)
{
    const size_t count = self->times.count;
    if (count == 0) {
        return lv_reject(err, "%s: there are no values below the header", self->table.name);
    }
    double *times = LV_NEW(pool, double, count);
    lv_time_form form = LV_TIME_NONE;
    self->times.heading = self->table.header[self->time];
    if (!lv_pool_check(pool, err) ||
        !lv_times_read(&self->times, &self->table, times, &form, err) ||
        !check_order(self, times, err)) {
        return false;
    }
    if (times[0] > times[count - 1]) {
        reverse(times, count);
        reverse(self->values, count);
    }
    out->series.times = times;
    out->series.values = self->values;
    out->series.count = count;
    out->is_dated = form == LV_TIME_DATE;
    return true;
}

bool lv_series_file_read(lv_series_spec *out, lv_pool *pool, lv_table_address address,
                         const char *time, const char *column, lv_error *err)
{
    reader self = {.store.pool = &self.table.pool};
    lv_table *table = &self.table;
    bool ok = lv_table_open(table, address, LV_TABLE_NAMED, err) &&
              choose_columns(&self, time, column, err);
    while (ok && (ok = lv_table_next(table, err)) && !table->ended) {
        ok = lv_table_is_missing(table, self.column) || read_row(&self, pool, err);
    }
    ok = ok && make_series(&self, pool, out, err);
    lv_table_close(table);
    return ok;
}
