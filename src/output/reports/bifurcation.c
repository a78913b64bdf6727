#include "output/reports/reports.h"

#include "output/paragraph.h"
#include "output/sentences/bifurcation.h"

enum {
    TYPE_WIDTH = 19, /* of the column before the descriptions of points */
    FEW_SPECIES = 6  /* with more, the text leaves out those that are absent */
};

static bool is_plane(const lv_diagram *self)
{
    return self->control_count == 2;
}

/* What there is to say about a row: its point, or why its branch ends there. */
static const char *note_on(const lv_diagram *self, const lv_branch *branch, size_t k, lv_pool *pool)
{
    if (branch->rows[k].point != NULL) {
        return lv_word_bifurcation(self, branch->rows[k].point, pool);
    }
    const size_t end = k + 1 == branch->count;
    return (k == 0 || end) && branch->ends[end] != LV_END_RANGE
               ? lv_word_branch_end(self, branch, end, pool)
               : "";
}

/* That of a curve of Hopf points, or in CSV also of a single one; else NULL. */
static const char *criticality_of(const lv_branch *branch, const lv_branch_row *row,
                                  lv_format format)
{
    if (branch->kind == LV_BRANCH_LOCUS && branch->type == LV_POINT_HOPF) {
        return lv_criticality_names[row->criticality];
    }
    const bool is_hopf = row->point != NULL && row->point->type == LV_POINT_HOPF;
    return is_hopf && format == LV_FORMAT_CSV ? lv_criticality_names[row->point->criticality]
                                              : NULL;
}

/* A number, or in the plane an object keyed by parameter. */
static void put_value(const lv_diagram *self, const double *values, lv_record *out)
{
    const char *const names[] = {self->controls[0].name, self->controls[1].name};
    if (is_plane(self)) {
        lv_record_by_name(out, "value", names, 2, values);
    } else {
        lv_record_number(out, "value", values[0], .column = names[0], .is_users = true);
    }
}

static void put_points(const lv_diagram *self, bool of_cycles, lv_record *out)
{
    lv_record_begin(out, of_cycles ? "cycle_points" : "points", LV_LIST);
    for (size_t k = 0; k < self->point_count; k++) {
        const lv_bifurcation *point = self->points[k];
        if (lv_point_is_of_cycle(point->type) != of_cycles) {
            continue;
        }
        lv_record_begin(out, NULL, LV_OBJECT);
        lv_record_text(out, "type", lv_point_type_names[point->type]);
        put_value(self, point->values, out);
        lv_record_state(out, "state", self->model, point->state);
        if (point->type == LV_POINT_HOPF || point->type == LV_POINT_PITCHFORK) {
            lv_record_text(out, "criticality", lv_criticality_names[point->criticality]);
        }
        lv_record_number(out, "lyapunov_coefficient", point->coefficient, .optional = true);
        lv_record_number(out, "period", point->period, .optional = true);
        lv_record_species(out, "invaders", self->model, point->invaders, .optional = true);
        lv_record_flag(out, "observable", point->observable);
        lv_record_integer(out, is_plane(self) ? "curve" : "branch", point->branch + 1);
        lv_record_text(out, "description", lv_word_bifurcation(self, point, &out->scratch));
        lv_record_end(out);
    }
    lv_record_end(out);
}

/* JSON has them for cycles only. CSV has them for equilibria too, in a pair for each species. */
static void put_extremes(const lv_diagram *self, const lv_branch *branch, const lv_branch_row *row,
                         lv_record *out)
{
    const lv_model *model = self->model;
    if (branch->kind == LV_BRANCH_CYCLE) {
        lv_record_state(out, "min", model, row->min, .only = LV_FORMAT_JSON);
        lv_record_state(out, "max", model, row->max, .only = LV_FORMAT_JSON);
        lv_record_number(out, "multiplier", row->multiplier, .optional = true,
                         .only = LV_FORMAT_JSON);
    }
    for (size_t i = 0; out->format == LV_FORMAT_CSV && !is_plane(self) && i < model->n; i++) {
        lv_record_by_name(out, "min", &model->species[i], 1, row->min != NULL ? &row->min[i] : NULL,
                          .prefixed = true);
        lv_record_by_name(out, "max", &model->species[i], 1, row->max != NULL ? &row->max[i] : NULL,
                          .prefixed = true);
    }
}

static void put_row(const lv_diagram *self, const lv_branch *branch, size_t k, lv_record *out)
{
    const lv_branch_row *row = &branch->rows[k];
    const char *criticality = criticality_of(branch, row, out->format);
    lv_record_begin(out, NULL, LV_ROW | LV_COMPACT);
    put_value(self, row->values, out);
    lv_record_state(out, "state", self->model, row->state);
    if (is_plane(self)) {
        lv_record_flag(out, "observable", row->stability != LV_STABILITY_UNSTABLE);
    } else {
        lv_record_text(out, "stability", lv_stability_names[row->stability]);
    }
    lv_record_number(out, "period", row->period, .optional = true);
    put_extremes(self, branch, row, out);
    if (is_plane(self)) {
        lv_record_species(out, "invaders", self->model, branch->invaders, .only = LV_FORMAT_CSV);
    }
    lv_record_text(out, "criticality", criticality, .optional = true, .only = LV_FORMAT_JSON);
    lv_record_text(out, "point", row->point != NULL ? lv_point_type_names[row->point->type] : NULL,
                   .optional = true);
    lv_record_text(out, "criticality", criticality, .only = LV_FORMAT_CSV);
    lv_record_text(out, "note", note_on(self, branch, k, &out->scratch), .only = LV_FORMAT_CSV);
    if (self->model->is_piecewise) {
        lv_record_flag(out, "sliding", row->is_sliding);
    }
    lv_record_end(out);
}

static void put_outline(const lv_diagram *self, const lv_branch *branch, lv_record *out)
{
    lv_record_text(out, "description", lv_word_branch(self, branch, &out->scratch));
    lv_record_species(out, "present", self->model, branch->present, .optional = true);
    lv_record_species(out, "invaders", self->model, branch->invaders, .optional = true);

    for (size_t end = 0; end < 2; end++) {
        lv_record_begin(out, end == 0 ? "start" : "end", LV_OBJECT);
        lv_record_text(out, "reason", lv_end_reason_names[branch->ends[end]]);
        put_value(self, lv_branch_end_values(branch, end), out);
        lv_record_text(out, "description", lv_word_branch_end(self, branch, end, &out->scratch));
        lv_record_end(out);
    }
}

static void put_branch(const lv_diagram *self, const lv_branch *branch, size_t id, lv_record *out)
{
    lv_record_begin(out, NULL, LV_OBJECT);
    lv_record_integer(out, "id", id, .repeats = true,
                      .column = is_plane(self) ? "curve" : "branch");
    lv_record_text(out, is_plane(self) ? "type" : "kind", lv_branch_kind_name(branch),
                   .repeats = true);
    if (out->format == LV_FORMAT_JSON) {
        put_outline(self, branch, out);
    }
    lv_record_begin(out, "points", LV_LIST);
    for (size_t k = 0; k < branch->count; k++) {
        put_row(self, branch, k, out);
    }
    lv_record_end(out);
    lv_record_end(out);
}

static void put_diagram(const lv_diagram *self, lv_record *out)
{
    const char *const names[] = {self->controls[0].name, self->controls[1].name};
    lv_record_begin(out, NULL, LV_OBJECT);
    lv_record_names(out, "parameters", self->control_count, names);
    put_points(self, false, out);
    if (!is_plane(self)) {
        put_points(self, true, out);
    }
    const lv_remarks warnings = lv_word_diagram_warnings(self, &out->scratch);
    lv_record_names(out, "warnings", warnings.count, warnings.items);
    lv_record_begin(out, is_plane(self) ? "curves" : "branches", LV_LIST);
    if (lv_record_header(out)) {
        lv_branch_row row = {0};
        put_branch(self, &(lv_branch){.rows = &row, .count = 1}, 0, out);
    }
    for (size_t index = 0; index < self->branch_count; index++) {
        put_branch(self, &self->branches[index], index + 1, out);
    }
    lv_record_end(out);
    lv_record_end(out);
}

static lv_numeral numeral(const lv_sink *sink, double value)
{
    return lv_number_text(value, lv_sink_text_digits(sink));
}

static void print_point(const lv_diagram *self, const lv_bifurcation *point, lv_sink *sink,
                        lv_pool *pool)
{
    lv_sink_print(sink, "  %-*s", TYPE_WIDTH - 2, lv_point_type_names[point->type]);
    lv_paragraph_write(sink, lv_word_bifurcation(self, point, pool), TYPE_WIDTH);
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
static void print_points(const lv_diagram *self, bool observable, lv_sink *sink, lv_pool *pool)
{
    const bool rises = self->controls[0].to > self->controls[0].from;
    const char *heading = !observable ? "\nOn unstable branches\n"
                          : self->model->trigger_count > 0
                              ? "\nChanges that could be seen without the events\n"
                              : "\nChanges that can be seen\n";
    for (size_t k = 0; k < self->point_count; k++) {
        const lv_bifurcation *point = self->points[rises ? k : self->point_count - 1 - k];
        if (point->observable == observable) {
            lv_sink_print(sink, "%s", heading);
            heading = "";
            print_point(self, point, sink, pool);
        }
    }
    if (observable && heading[0] != '\0' && !is_plane(self)) {
        lv_sink_print(sink, "\nNo bifurcation affects a stable state%s in this range.\n",
                      self->model->trigger_count > 0 ? " of the equations" : "");
    }
}

/* The segments of a branch that have one stability. A row where it changes belongs to both. */
static void print_segments(const lv_diagram *self, const lv_branch *branch, lv_sink *sink,
                           lv_pool *pool)
{
    const lv_branch_row *rows = branch->rows;
    const int digits = lv_sink_text_digits(sink);
    for (size_t first = 0, last = 1; last < branch->count; first = last++) {
        const lv_stability stability = rows[rows[last].is_border ? first : last].stability;
        while (last + 1 < branch->count && !rows[last].is_border &&
               rows[last].stability == stability) {
            last++;
        }
        lv_sink_print(sink, "       %s from %s to %s",
                      !is_plane(self)                      ? lv_stability_names[stability]
                      : stability == LV_STABILITY_UNSTABLE ? "on an unstable branch"
                                                           : "observable",
                      lv_word_controls(self, rows[first].values, digits, pool),
                      lv_word_controls(self, rows[last].values, digits, pool));
        if (branch->kind == LV_BRANCH_CYCLE) {
            lv_sink_print(sink, ", period %s to %s", numeral(sink, rows[first].period).text,
                          numeral(sink, rows[last].period).text);
        }
        lv_sink_print(sink, "\n");
    }
}

static void write_text(const lv_diagram *self, lv_sink *sink)
{
    for (size_t k = 0; k < self->control_count; k++) {
        const lv_control *control = &self->controls[k];
        lv_sink_print(sink, "%s%s from %s to %s", k == 0 ? "" : ", and ", control->name,
                      lv_number_text(control->from, 0).text, lv_number_text(control->to, 0).text);
    }
    lv_sink_print(sink, "\n");
    if (self->model->trigger_count > 0) {
        lv_sink_print(sink, "\n");
        lv_paragraph_write(
            sink,
            "This is for the equations alone. The model's triggers are left out, so its long run "
            "may be quite different; lvsim sweep --report outcome takes them into account.",
            0);
    }
    lv_pool pool = {0};
    print_points(self, true, sink, &pool);
    print_points(self, false, sink, &pool);
    lv_sink_print(sink, "\n%s%s\n", is_plane(self) ? "Curves" : "Branches",
                  self->branch_count == 0 ? ": none" : "");
    for (size_t index = 0; index < self->branch_count; index++) {
        const lv_branch *branch = &self->branches[index];
        lv_sink_print(sink, "%3zu  %s\n", index + 1, lv_word_branch(self, branch, &pool));
        print_segments(self, branch, sink, &pool);
        for (size_t end = branch->ends[0] == LV_END_CLOSED; end < 2; end++) {
            if (branch->ends[end] != LV_END_RANGE) {
                lv_sink_print(sink, "       %s\n", lv_word_branch_end(self, branch, end, &pool));
            }
        }
    }
    lv_sink_free_scratch(sink, &pool);
}

void lv_diagram_write(const lv_diagram *self, lv_sink *sink, lv_format format)
{
    if (format == LV_FORMAT_TEXT) {
        write_text(self, sink);
        return;
    }
    lv_record out = lv_record_open(sink, format, &self->model->species_index);
    put_diagram(self, &out);
    lv_record_close(&out);
}
