#include "output/reports/bifurcation.h"

#include "base/number.h"
#include "output/csv.h"
#include "output/json.h"
#include "output/page.h"

#include <math.h>

enum {
    TYPE_WIDTH = 19, /* of the column before the descriptions of points */
    FEW_SPECIES = 6  /* with more, the text leaves out those that are absent */
};

static bool is_plane(const lv_diagram *self)
{
    return self->control_count == 2;
}

static bool is_hopf_locus(const lv_branch *branch)
{
    return branch->kind == LV_BRANCH_LOCUS && branch->type == LV_POINT_HOPF;
}

static bool is_observable(const lv_branch_row *row)
{
    return row->stability != LV_STABILITY_UNSTABLE;
}

/* What there is to say about a row: its point, or why its branch ends there. */
static const char *note_on(const lv_branch *branch, size_t k)
{
    if (branch->rows[k].point != NULL) {
        return branch->rows[k].point->description;
    }
    const lv_branch_end *end = &branch->ends[k + 1 == branch->count];
    const bool is_end = k == 0 || k + 1 == branch->count;
    return is_end && end->reason != LV_END_RANGE ? end->description : "";
}

static const char *criticality_of(const lv_branch *branch, const lv_branch_row *row)
{
    if (is_hopf_locus(branch)) {
        return lv_criticality_names[row->criticality];
    }
    const bool is_hopf = row->point != NULL && row->point->type == LV_POINT_HOPF;
    return is_hopf ? lv_criticality_names[row->point->criticality] : "";
}

static void write_header(const lv_diagram *self, lv_csv *csv)
{
    const lv_model *model = self->model;
    const lv_index *species = &model->species_index;
    lv_csv_heading(csv, is_plane(self) ? "curve" : "branch", species);
    lv_csv_heading(csv, is_plane(self) ? "type" : "kind", species);
    for (size_t k = 0; k < self->control_count; k++) {
        lv_csv_text(csv, self->controls[k].name);
    }
    lv_csv_texts(csv, model->species, model->n);
    lv_csv_heading(csv, is_plane(self) ? "observable" : "stability", species);
    lv_csv_heading(csv, "period", species);
    for (size_t i = 0; !is_plane(self) && i < model->n; i++) {
        lv_csv_format(csv, "min_%s", model->species[i]);
        lv_csv_format(csv, "max_%s", model->species[i]);
    }
    if (is_plane(self)) {
        lv_csv_heading(csv, "invaders", species);
    }
    lv_csv_heading(csv, "point", species);
    lv_csv_heading(csv, "criticality", species);
    lv_csv_heading(csv, "note", species);
    lv_csv_end_row(csv);
}

static void write_row(const lv_diagram *self, size_t index, size_t k, lv_csv *csv)
{
    const lv_model *model = self->model;
    const lv_branch *branch = &self->branches[index];
    const lv_branch_row *row = &branch->rows[k];
    lv_csv_integer(csv, index + 1);
    lv_csv_text(csv, lv_branch_kind_name(branch));
    lv_csv_numbers(csv, row->values, self->control_count);
    lv_csv_numbers(csv, row->state, model->n);
    lv_csv_text(csv, !is_plane(self)      ? lv_stability_names[row->stability]
                     : is_observable(row) ? "true"
                                          : "false");
    lv_csv_number(csv, row->period);
    for (size_t i = 0; !is_plane(self) && i < model->n; i++) {
        lv_csv_number(csv, row->min[i]);
        lv_csv_number(csv, row->max[i]);
    }
    if (is_plane(self)) {
        lv_csv_list(csv, model->species, branch->invaders, branch->invaders != NULL ? model->n : 0);
    }
    lv_csv_text(csv, row->point != NULL ? lv_point_type_names[row->point->type] : "");
    lv_csv_text(csv, criticality_of(branch, row));
    lv_csv_text(csv, note_on(branch, k));
    lv_csv_end_row(csv);
}

void lv_diagram_write_csv(const lv_diagram *self, lv_sink *sink)
{
    lv_csv csv = {.sink = sink};
    write_header(self, &csv);
    for (size_t index = 0; index < self->branch_count; index++) {
        for (size_t k = 0; k < self->branches[index].count; k++) {
            write_row(self, index, k, &csv);
        }
    }
}

/* A number, or in the plane an object keyed by parameter. */
static void put_value(const lv_diagram *self, const double *values, lv_json *json)
{
    const char *const names[] = {self->controls[0].name, self->controls[1].name};
    if (is_plane(self)) {
        lv_json_keyed(json, "value", names, values, self->control_count);
    } else {
        lv_json_number(json, "value", values[0]);
    }
}

static void put_states(const lv_diagram *self, const char *key, const double *x, lv_json *json)
{
    lv_json_keyed(json, key, self->model->species, x, self->model->n);
}

static void put_names(const lv_diagram *self, const char *key, const bool *set, lv_json *json)
{
    if (set != NULL) {
        lv_json_list(json, key, self->model->species, set, self->model->n);
    }
}

static void put_if_known(const char *key, double value, lv_json *json)
{
    if (!isnan(value)) {
        lv_json_number(json, key, value);
    }
}

static void put_points(const lv_diagram *self, bool of_cycles, lv_json *json)
{
    lv_json_begin_array(json, of_cycles ? "cycle_points" : "points");
    for (size_t k = 0; k < self->point_count; k++) {
        const lv_bifurcation *point = self->points[k];
        if (lv_point_is_of_cycle(point->type) != of_cycles) {
            continue;
        }
        lv_json_begin_object(json, NULL);
        lv_json_string(json, "type", lv_point_type_names[point->type]);
        put_value(self, point->values, json);
        put_states(self, "state", point->state, json);
        if (point->type == LV_POINT_HOPF || point->type == LV_POINT_PITCHFORK) {
            lv_json_string(json, "criticality", lv_criticality_names[point->criticality]);
        }
        put_if_known("lyapunov_coefficient", point->coefficient, json);
        put_if_known("period", point->period, json);
        put_names(self, "invaders", point->invaders, json);
        lv_json_bool(json, "observable", point->observable);
        lv_json_integer(json, is_plane(self) ? "curve" : "branch", point->branch + 1);
        lv_json_string(json, "description", point->description);
        lv_json_end(json);
    }
    lv_json_end(json);
}

static void put_row(const lv_diagram *self, const lv_branch *branch, const lv_branch_row *row,
                    lv_json *json)
{
    lv_json_begin_object(json, NULL);
    lv_json_compact(json);
    put_value(self, row->values, json);
    put_states(self, "state", row->state, json);
    if (is_plane(self)) {
        lv_json_bool(json, "observable", is_observable(row));
    } else {
        lv_json_string(json, "stability", lv_stability_names[row->stability]);
    }
    put_if_known("period", row->period, json);
    if (branch->kind == LV_BRANCH_CYCLE) {
        put_states(self, "min", row->min, json);
        put_states(self, "max", row->max, json);
        put_if_known("multiplier", row->multiplier, json);
    }
    if (is_hopf_locus(branch)) {
        lv_json_string(json, "criticality", lv_criticality_names[row->criticality]);
    }
    if (row->point != NULL) {
        lv_json_string(json, "point", lv_point_type_names[row->point->type]);
    }
    lv_json_end(json);
}

static void put_branch(const lv_diagram *self, size_t index, lv_json *json)
{
    const lv_branch *branch = &self->branches[index];
    lv_json_begin_object(json, NULL);
    lv_json_integer(json, "id", index + 1);
    lv_json_string(json, is_plane(self) ? "type" : "kind", lv_branch_kind_name(branch));
    lv_json_string(json, "description", branch->description);
    put_names(self, "present", branch->present, json);
    put_names(self, "invaders", branch->invaders, json);
    for (size_t end = 0; end < 2; end++) {
        lv_json_begin_object(json, end == 0 ? "start" : "end");
        lv_json_string(json, "reason", lv_end_reason_names[branch->ends[end].reason]);
        put_value(self, branch->ends[end].values, json);
        lv_json_string(json, "description", branch->ends[end].description);
        lv_json_end(json);
    }
    lv_json_begin_array(json, "points");
    for (size_t k = 0; k < branch->count; k++) {
        put_row(self, branch, &branch->rows[k], json);
    }
    lv_json_end(json);
    lv_json_end(json);
}

void lv_diagram_write_json(const lv_diagram *self, lv_sink *sink)
{
    const char *const names[] = {self->controls[0].name, self->controls[1].name};
    lv_json json = {.sink = sink};
    lv_json_begin_object(&json, NULL);
    lv_json_list(&json, "parameters", names, NULL, self->control_count);
    put_points(self, false, &json);
    if (!is_plane(self)) {
        put_points(self, true, &json);
    }
    lv_json_list(&json, "warnings", self->warnings, NULL, self->warning_count);
    lv_json_begin_array(&json, is_plane(self) ? "curves" : "branches");
    for (size_t index = 0; index < self->branch_count; index++) {
        put_branch(self, index, &json);
    }
    lv_json_end_all(&json);
}

static lv_numeral numeral(const lv_sink *sink, double value)
{
    return lv_number_text(value, lv_page_digits(sink));
}

static void print_point(const lv_diagram *self, const lv_bifurcation *point, lv_sink *sink)
{
    lv_sink_print(sink, "  %-*s", TYPE_WIDTH - 2, lv_point_type_names[point->type]);
    lv_page_wrap(sink, point->description, TYPE_WIDTH);
    lv_sink_print(sink, "%*s%s", TYPE_WIDTH, "", lv_point_is_of_cycle(point->type) ? "mean" : "at");
    const char *separator = " ";
    for (size_t i = 0; i < self->model->n; i++) {
        if (point->present[i] || self->model->n <= FEW_SPECIES) {
            lv_sink_print(sink, "%s%s = %s", separator, self->model->species[i],
                          numeral(sink, point->state[i]).text);
            separator = ", ";
        }
    }
    lv_sink_print(sink, "%s\n", separator[0] == ' ' ? " zero" : "");
}

/* In the order in which they are met. */
static void print_points(const lv_diagram *self, bool observable, lv_sink *sink)
{
    const bool rises = self->controls[0].to > self->controls[0].from;
    const char *heading = observable ? "\nChanges that can be seen\n" : "\nOn unstable branches\n";
    for (size_t k = 0; k < self->point_count; k++) {
        const lv_bifurcation *point = self->points[rises ? k : self->point_count - 1 - k];
        if (point->observable == observable) {
            lv_sink_print(sink, "%s", heading);
            heading = "";
            print_point(self, point, sink);
        }
    }
    if (observable && heading[0] != '\0' && !is_plane(self)) {
        lv_sink_print(sink, "\nNo bifurcation affects a stable state in this range.\n");
    }
}

static void print_place(const lv_diagram *self, const lv_branch_row *row, lv_sink *sink)
{
    for (size_t k = 0; k < self->control_count; k++) {
        lv_sink_print(sink, "%s%s = %s", k == 0 ? "" : ", ", self->controls[k].name,
                      numeral(sink, row->values[k]).text);
    }
}

/* The stretches of a branch that have one stability. A border belongs to those on both
 * its sides. */
static void print_stretches(const lv_diagram *self, const lv_branch *branch, lv_sink *sink)
{
    const lv_branch_row *rows = branch->rows;
    for (size_t first = 0, last = 1; last < branch->count; first = last++) {
        const lv_stability stability = rows[rows[last].is_border ? first : last].stability;
        while (last + 1 < branch->count && !rows[last].is_border &&
               rows[last].stability == stability) {
            last++;
        }
        lv_sink_print(sink, "       %s from ",
                      !is_plane(self)                      ? lv_stability_names[stability]
                      : stability == LV_STABILITY_UNSTABLE ? "on an unstable branch"
                                                           : "observable");
        print_place(self, &rows[first], sink);
        lv_sink_print(sink, " to ");
        print_place(self, &rows[last], sink);
        if (branch->kind == LV_BRANCH_CYCLE) {
            lv_sink_print(sink, ", period %s to %s", numeral(sink, rows[first].period).text,
                          numeral(sink, rows[last].period).text);
        }
        lv_sink_print(sink, "\n");
    }
}

void lv_diagram_write_text(const lv_diagram *self, lv_sink *sink)
{
    for (size_t k = 0; k < self->control_count; k++) {
        const lv_control *control = &self->controls[k];
        lv_sink_print(sink, "%s%s from %s to %s", k == 0 ? "" : ", and ", control->name,
                      lv_number_text(control->from, 0).text, lv_number_text(control->to, 0).text);
    }
    lv_sink_print(sink, "\n");
    print_points(self, true, sink);
    print_points(self, false, sink);
    lv_sink_print(sink, "\n%s%s\n", is_plane(self) ? "Curves" : "Branches",
                  self->branch_count == 0 ? ": none" : "");
    for (size_t index = 0; index < self->branch_count; index++) {
        const lv_branch *branch = &self->branches[index];
        lv_sink_print(sink, "%3zu  %s\n", index + 1, branch->description);
        print_stretches(self, branch, sink);
        for (size_t end = branch->ends[0].reason == LV_END_CLOSED; end < 2; end++) {
            if (branch->ends[end].reason != LV_END_RANGE) {
                lv_sink_print(sink, "       %s\n", branch->ends[end].description);
            }
        }
    }
}
