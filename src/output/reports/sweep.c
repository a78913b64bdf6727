#include "output/reports/reports.h"

#include "output/sentences/sweep.h"

static void put_statistic(lv_record *out, const lv_model *model, size_t statistic,
                          const double *values)
{
    const char *name = lv_report_names[statistic];
    const bool prefixed = statistic != LV_STATISTIC_FINAL;
    lv_record_state(out, name, model, values, .prefixed = prefixed);
    if (model->output_count > 0) {
        lv_record_by_name(out, name, model->output_names, model->output_count,
                          values != NULL ? values + model->n : NULL, .prefixed = prefixed);
    }
}

static void put_row(lv_record *out, const lv_sweep *sweep, const lv_sweep_row *row)
{
    const lv_model *model = sweep->system->model;
    lv_record_begin(out, NULL, LV_ROW);
    for (size_t j = 0; j < sweep->cases->width; j++) {
        lv_record_number(out, sweep->cases->varied[j].name,
                         row->values != NULL ? row->values[j] : NAN, .exact = true,
                         .is_users = true);
    }
    for (size_t k = 0; k < sweep->request.count; k++) {
        const size_t report = sweep->request.reports[k];
        if (report == LV_REPORT_OUTCOME) {
            const bool failed = row->outcome == LV_OUTCOME_COUNT;
            lv_record_text(out, "outcome", failed ? NULL : lv_outcome_names[row->outcome]);
            lv_record_species(out, "survivors", model, row->survivors, .missing = failed);
        } else {
            put_statistic(out, model, report, row->summary.of[report]);
        }
    }
    if (sweep->can_stop) {
        lv_record_number(out, "stopped_at", row->summary.stopped_at);
    }
    char status[LV_SWEEP_STATUS_SIZE];
    lv_record_text(out, "status", lv_word_sweep_status(row, model, status));
    lv_record_end(out);
}

/* A reader of JSON would keep only one of two values with the same key. */
static bool check_keys(const lv_sweep_report *self, lv_error *err)
{
    for (size_t k = 0; k < self->heading_count; k++) {
        if (lv_names_find(self->headings, k, self->headings[k]) != LV_NONE) {
            return lv_reject(err,
                             "two columns would be called \"%s\"; rename the species, or write CSV",
                             self->headings[k]);
        }
    }
    return true;
}

bool lv_sweep_report_init(lv_sweep_report *self, lv_pool *pool, const lv_sweep *sweep,
                          lv_format format, lv_error *err)
{
    *self = (lv_sweep_report){.sweep = sweep, .format = format};
    const lv_model *model = sweep->system->model;
    for (size_t i = 0; i < lv_summary_width(model); i++) {
        lv_index_put(&self->names, pool,
                     i < model->n ? model->species[i] : model->output_names[i - model->n], i);
    }
    lv_record header = lv_record_collect_headings(&self->names);
    put_row(&header, sweep, &(lv_sweep_row){0});
    self->headings = lv_record_take_headings(&header, pool, &self->heading_count);
    return lv_pool_check(pool, err) && (format != LV_FORMAT_JSON || check_keys(self, err));
}

void lv_sweep_report_rows(const lv_sweep_report *self, lv_sink *sink, const lv_sweep_row *rows,
                          size_t count, bool has_header, bool are_last)
{
    const bool is_json = self->format == LV_FORMAT_JSON;
    lv_record out = lv_record_open(sink, self->format, &self->names);
    out.keys = self->headings;
    if (has_header && lv_record_header(&out)) {
        put_row(&out, self->sweep, &(lv_sweep_row){0});
    } else if (has_header) {
        lv_sink_print(sink, "[\n");
    }
    for (size_t r = 0; r < count; r++) {
        if (is_json) {
            lv_sink_write(sink, "  ", 2);
        }
        put_row(&out, self->sweep, &rows[r]);
        if (is_json) {
            lv_sink_print(sink, "%s\n", are_last && r + 1 == count ? "" : ",");
        }
    }
    if (is_json && are_last) {
        lv_sink_print(sink, "]\n");
    }
    lv_record_close(&out);
}
