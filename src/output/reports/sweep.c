#include "output/reports/sweep.h"

#include "output/csv.h"
#include "output/json.h"

/* A fixed column gives way to a species of that name, as in lv_csv_heading. */
static const char *fixed_name(const lv_sweep *sweep, lv_pool *pool, const char *name)
{
    const bool taken = lv_index_get(&sweep->system->model->species_index, name) != LV_NONE;
    return taken ? lv_pool_format(pool, "%s_", name) : name;
}

/* The names of the columns, in order. NULL if memory runs out. */
static const char **list_names(lv_sweep_report *self, lv_pool *pool)
{
    const lv_sweep *sweep = self->sweep;
    const size_t n = sweep->system->n;
    const char **names =
        LV_NEW(pool, const char *, sweep->cases->width + LV_STATISTIC_COUNT * n + 3);
    if (pool->failed) {
        return NULL;
    }
    size_t count = 0;
    for (size_t j = 0; j < sweep->cases->width; j++) {
        names[count++] = sweep->cases->varied[j].name;
    }
    for (size_t k = 0; k < sweep->request.count; k++) {
        const size_t report = sweep->request.reports[k];
        if (report == LV_REPORT_OUTCOME) {
            names[count++] = fixed_name(sweep, pool, "outcome");
            names[count++] = fixed_name(sweep, pool, "survivors");
        }
        for (size_t i = 0; report != LV_REPORT_OUTCOME && i < n; i++) {
            const char *species = sweep->system->model->species[i];
            names[count++] = report == LV_STATISTIC_FINAL
                                 ? species
                                 : lv_pool_format(pool, "%s_%s", lv_report_names[report], species);
        }
    }
    names[count++] = fixed_name(sweep, pool, "status");
    self->name_count = count;
    return names;
}

/* A reader of JSON would keep only one of two values with the same key. */
static bool check_keys(const lv_sweep_report *self, lv_error *err)
{
    for (size_t k = 0; k < self->name_count; k++) {
        if (lv_names_find(self->names, k, self->names[k]) != LV_NONE) {
            return lv_reject(err,
                             "two columns would be called \"%s\"; rename the species, or write CSV",
                             self->names[k]);
        }
    }
    return true;
}

bool lv_sweep_report_init(lv_sweep_report *self, lv_pool *pool, const lv_sweep *sweep, bool is_json,
                          lv_error *err)
{
    *self = (lv_sweep_report){.sweep = sweep, .is_json = is_json};
    self->names = list_names(self, pool);
    return lv_pool_check(pool, err) && (!is_json || check_keys(self, err));
}

void lv_sweep_report_open(const lv_sweep_report *self, lv_sink *sink)
{
    if (self->is_json) {
        lv_sink_print(sink, "[\n");
        return;
    }
    lv_csv csv = {.sink = sink};
    lv_csv_texts(&csv, self->names, self->name_count);
    lv_csv_end_row(&csv);
}

static const char *status_of(const lv_sweep_row *row)
{
    return row->failure != NULL ? row->failure : "ok";
}

static void write_csv_row(const lv_sweep *sweep, lv_sink *sink, const lv_sweep_row *row)
{
    const lv_model *model = sweep->system->model;
    lv_csv csv = {.sink = sink};
    for (size_t j = 0; j < sweep->cases->width; j++) {
        lv_csv_exact(&csv, row->values[j]);
    }
    for (size_t k = 0; k < sweep->request.count; k++) {
        const size_t report = sweep->request.reports[k];
        if (report != LV_REPORT_OUTCOME) {
            lv_csv_numbers(&csv, row->summary.of[report], model->n);
        } else if (row->outcome == LV_OUTCOME_COUNT) {
            lv_csv_blanks(&csv, 2);
        } else {
            lv_csv_text(&csv, lv_outcome_names[row->outcome]);
            lv_csv_list(&csv, model->species, row->survivors, model->n);
        }
    }
    lv_csv_text(&csv, status_of(row));
    lv_csv_end_row(&csv);
}

static void write_json_row(const lv_sweep_report *self, lv_sink *sink, const lv_sweep_row *row)
{
    const lv_sweep *sweep = self->sweep;
    const lv_model *model = sweep->system->model;
    lv_json json = {.sink = sink, .depth = 1, .levels[0].compact = true}; /* inside the array */
    const char *const *key = self->names;
    lv_sink_print(sink, "  ");
    lv_json_begin_object(&json, NULL);
    for (size_t j = 0; j < sweep->cases->width; j++) {
        lv_json_exact(&json, *key++, row->values[j]);
    }
    for (size_t k = 0; k < sweep->request.count; k++) {
        const size_t report = sweep->request.reports[k];
        if (report != LV_REPORT_OUTCOME) {
            for (size_t i = 0; i < model->n; i++) {
                lv_json_number(&json, *key++, row->summary.of[report][i]);
            }
        } else if (row->outcome == LV_OUTCOME_COUNT) {
            lv_json_null(&json, *key++);
            lv_json_null(&json, *key++);
        } else {
            lv_json_string(&json, *key++, lv_outcome_names[row->outcome]);
            lv_json_list(&json, *key++, model->species, row->survivors, model->n);
        }
    }
    lv_json_string(&json, *key, status_of(row));
    lv_json_end(&json);
}

void lv_sweep_report_rows(const lv_sweep_report *self, lv_sink *sink, const lv_sweep_row *rows,
                          size_t count, bool closes)
{
    for (size_t r = 0; r < count; r++) {
        if (self->is_json) {
            write_json_row(self, sink, &rows[r]);
            lv_sink_print(sink, "%s\n", closes && r + 1 == count ? "" : ",");
        } else {
            write_csv_row(self->sweep, sink, &rows[r]);
        }
    }
    if (self->is_json && closes) {
        lv_sink_print(sink, "]\n");
    }
}
