#include "output/reports/reports.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

enum {
    BLOCK_VALUES = 1 << 19
};

static size_t width_of(const lv_model *model)
{
    return 1 + model->n + model->output_count;
}

static void put_row(lv_record *out, const lv_model *model, double t, const double *state)
{
    lv_record_begin(out, NULL, LV_ROW);
    lv_record_number(out, "t", t, .exact = true);
    lv_record_state(out, "states", model, state);
    if (model->output_count > 0) {
        lv_record_by_name(out, "outputs", model->output_names, model->output_count,
                          state != NULL ? state + model->n : NULL);
    }
    lv_record_end(out);
}

bool lv_trajectory_report_open(lv_trajectory_report *self, lv_sink *sink, lv_format format,
                               const lv_model *model, uint64_t row_count, lv_error *err)
{
    *self = (lv_trajectory_report){.model = model};
    if (format == LV_FORMAT_JSON) {
        const size_t most = 1 + BLOCK_VALUES / width_of(model);
        self->height = row_count < most ? row_count : most;
        self->block = LV_NEW(&self->pool, double, width_of(model) * self->height);
        self->segment = LV_NEW(&self->pool, double, self->height);
    }
    if (!lv_pool_check(&self->pool, err)) {
        return false;
    }
    self->out = lv_record_open(sink, format, NULL);
    if (lv_record_header(&self->out)) {
        put_row(&self->out, model, 0, NULL);
    }
    return true;
}

static bool file_failure(lv_error *err)
{
    return lv_fail(err,
                   "cannot keep the rows of a long JSON result in %s: %s; set TMPDIR to a folder "
                   "with room, or write CSV",
                   lv_temporary_folder(), strerror(errno));
}

static bool keep_row(lv_trajectory_report *self, const double *row, lv_error *err)
{
    const size_t width = width_of(self->model), count = width * self->height;
    if (self->filled == self->height) {
        self->file = self->file != NULL ? self->file : lv_temporary_file();
        if (self->file == NULL ||
            fwrite(self->block, sizeof *self->block, count, self->file) != count ||
            fflush(self->file) != 0) {
            return file_failure(err);
        }
        self->stored++;
        self->filled = 0;
    }
    for (size_t c = 0; c < width; c++) {
        self->block[c * self->height + self->filled] = row[c];
    }
    self->filled++;
    return true;
}

bool lv_trajectory_report_add(lv_trajectory_report *self, const double *rows, size_t count,
                              lv_error *err)
{
    for (size_t r = 0; r < count; r++) {
        const double *row = rows + r * width_of(self->model);
        if (self->out.format != LV_FORMAT_JSON) {
            put_row(&self->out, self->model, row[0], row + 1);
        } else if (!keep_row(self, row, err)) {
            return false;
        }
    }
    return true;
}

static bool put_column(lv_trajectory_report *self, const char *name, size_t column, lv_error *err)
{
    const size_t bytes = self->height * sizeof *self->segment;
    lv_record_begin(&self->out, name, LV_LIST);
    for (uint64_t block = 0; block <= self->stored; block++) {
        const bool is_stored = block < self->stored;
        const off_t offset = (off_t)((block * width_of(self->model) + column) * bytes);
        if (is_stored &&
            pread(fileno(self->file), self->segment, bytes, offset) != (ssize_t)bytes) {
            return file_failure(err);
        }
        if (!lv_sink_check(self->out.sink, err)) {
            return false;
        }
        lv_record_array(&self->out, NULL, is_stored ? self->height : self->filled,
                        is_stored ? self->segment : self->block + column * self->height,
                        .spliced = true, .exact = column == 0);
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
    if (ok && model->output_count > 0) {
        lv_record_end(&self->out);
        lv_record_begin(&self->out, "outputs", LV_OBJECT);
    }
    for (size_t k = 0; ok && k < model->output_count; k++) {
        ok = put_column(self, model->output_names[k], 1 + model->n + k, err);
    }
    return ok;
}

bool lv_trajectory_report_close(lv_trajectory_report *self, bool ok, lv_error *err)
{
    lv_error later; /* the first failure is the one to tell */
    const bool written = self->out.format != LV_FORMAT_JSON || put_columns(self, ok ? err : &later);
    lv_record_close(&self->out);
    if (self->file != NULL) {
        (void)fclose(self->file);
    }
    lv_pool_free(&self->pool);
    return ok && written;
}

static void put_occurrence(lv_record *out, struct lv_occurrence occurrence)
{
    lv_record_begin(out, NULL, LV_ROW);
    lv_record_number(out, "t", occurrence.t, .exact = true);
    lv_record_integer(out, "event", occurrence.event + 1);
    lv_record_end(out);
}

lv_record lv_occurrences_open(lv_sink *sink)
{
    lv_record out = lv_record_open(sink, LV_FORMAT_CSV, NULL);
    if (lv_record_header(&out)) {
        put_occurrence(&out, (struct lv_occurrence){0});
    }
    return out;
}

void lv_occurrences_put(lv_record *out, const lv_event_log *log, double end)
{
    for (size_t k = 0; k < log->count && log->items[k].t <= end; k++) {
        put_occurrence(out, log->items[k]);
    }
}
