#include "output/reports/reports.h"

static void put_row(lv_record *out, const lv_model *model, double t, const double *state)
{
    lv_record_begin(out, NULL, LV_ROW);
    lv_record_number(out, "t", t, .exact = true);
    lv_record_state(out, "states", model, state);
    lv_record_end(out);
}

bool lv_trajectory_report_open(lv_trajectory_report *self, lv_sink *sink, lv_format format,
                               const lv_model *model, uint64_t row_count, lv_error *err)
{
    *self = (lv_trajectory_report){.model = model};
    if (format == LV_FORMAT_JSON &&
        !lv_columns_init(&self->columns, model->n + 1, row_count, err)) {
        return false;
    }
    self->out = lv_record_open(sink, format, NULL);
    if (lv_record_header(&self->out)) {
        put_row(&self->out, model, 0, NULL);
    }
    return true;
}

bool lv_trajectory_report_add(lv_trajectory_report *self, const double *rows, size_t count,
                              lv_error *err)
{
    if (self->out.format == LV_FORMAT_JSON) {
        return lv_columns_add(&self->columns, rows, count, err);
    }
    for (size_t r = 0; r < count; r++) {
        const double *row = rows + r * (self->model->n + 1);
        put_row(&self->out, self->model, row[0], row + 1);
    }
    return true;
}

static bool put_column(lv_trajectory_report *self, const char *name, size_t column, lv_error *err)
{
    lv_record_begin(&self->out, name, LV_LIST);
    for (uint64_t block = 0; block <= self->columns.stored; block++) {
        const double *values = NULL;
        size_t count = 0;
        if (!lv_columns_read(&self->columns, column, block, &values, &count, err) ||
            !lv_sink_check(self->out.sink, err)) {
            return false;
        }
        lv_record_array(&self->out, NULL, count, values, .spliced = true, .exact = column == 0);
    }
    lv_record_end(&self->out);
    return true;
}

static bool put_columns(lv_trajectory_report *self, lv_error *err)
{
    const lv_model *model = self->model;
    lv_record_begin(&self->out, NULL, LV_OBJECT);
    lv_record_names(&self->out, "species", model->n, model->species);
    bool ok = put_column(self, "t", 0, err);
    if (ok) {
        lv_record_begin(&self->out, "states", LV_OBJECT);
    }
    for (size_t i = 0; ok && i < model->n; i++) {
        ok = put_column(self, model->species[i], i + 1, err);
    }
    return ok;
}

bool lv_trajectory_report_close(lv_trajectory_report *self, bool ok, lv_error *err)
{
    lv_error later; /* the first failure is the one to tell */
    const bool written = self->out.format != LV_FORMAT_JSON || put_columns(self, ok ? err : &later);
    lv_record_close(&self->out);
    lv_columns_free(&self->columns);
    return ok && written;
}
