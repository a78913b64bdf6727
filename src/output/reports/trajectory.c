#include "output/reports/trajectory.h"

#include "output/csv.h"
#include "output/json.h"

bool lv_trajectory_report_begin(lv_trajectory_report *self, lv_sink *sink, const lv_trajectory *run,
                                bool as_json, lv_error *err)
{
    const lv_model *model = run->integrator.system->model;
    *self = (lv_trajectory_report){.model = model, .as_json = as_json};
    if (as_json && !lv_columns_init(&self->columns, model->n + 1, run->grid.count, err)) {
        return false;
    }
    self->sink = sink;
    if (!as_json) {
        lv_csv csv = {.sink = sink};
        lv_csv_text(&csv, "t");
        lv_csv_texts(&csv, model->species, model->n);
        lv_csv_end_row(&csv);
    }
    return true;
}

static void write_rows(lv_sink *sink, const double *rows, size_t count, size_t n)
{
    lv_csv csv = {.sink = sink};
    for (size_t r = 0; r < count; r++) {
        const double *row = rows + r * (n + 1);
        lv_csv_exact(&csv, row[0]);
        lv_csv_numbers(&csv, row + 1, n);
        lv_csv_end_row(&csv);
    }
}

bool lv_trajectory_report_add(lv_trajectory_report *self, const lv_trajectory *run, lv_error *err)
{
    if (self->as_json) {
        return lv_columns_add(&self->columns, run->rows, run->row_count, err);
    }
    write_rows(self->sink, run->rows, run->row_count, self->model->n);
    if (run->row_count < run->capacity && !lv_trajectory_is_done(run)) {
        lv_sink_flush(self->sink);
    }
    return lv_sink_check(self->sink, err);
}

static bool write_column(lv_trajectory_report *self, lv_json *json, const char *key, size_t column,
                         lv_error *err)
{
    lv_json_begin_array(json, key);
    for (uint64_t block = 0; block <= self->columns.stored; block++) {
        const double *values = NULL;
        size_t count = 0;
        if (!lv_columns_read(&self->columns, column, block, &values, &count, err) ||
            !lv_sink_check(self->sink, err)) {
            return false;
        }
        for (size_t r = 0; r < count; r++) {
            (column == 0 ? lv_json_exact : lv_json_number)(json, NULL, values[r]);
        }
    }
    lv_json_end(json);
    return true;
}

static bool write_json(lv_trajectory_report *self, lv_error *err)
{
    const lv_model *model = self->model;
    lv_json json = {.sink = self->sink};
    lv_json_begin_object(&json, NULL);
    lv_json_list(&json, "species", model->species, NULL, model->n);
    bool ok = write_column(self, &json, "t", 0, err);
    if (ok) {
        lv_json_begin_object(&json, "states");
    }
    for (size_t i = 0; ok && i < model->n; i++) {
        ok = write_column(self, &json, model->species[i], i + 1, err);
    }
    lv_json_end_all(&json);
    return ok;
}

bool lv_trajectory_report_end(lv_trajectory_report *self, bool ok, lv_error *err)
{
    lv_error later; /* the first failure is the one to tell */
    const bool written =
        !self->as_json || self->sink == NULL || write_json(self, ok ? err : &later);
    lv_columns_free(&self->columns);
    return ok && written;
}
