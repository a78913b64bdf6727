#include "output/reports/reports.h"

#include "output/paragraph.h"
#include "output/sentences/equilibria.h"
#include "output/sentences/totals.h"

#include <math.h>
#include <stdlib.h>

enum {
    MOST_ACROSS = 4, /* states that get a column each, and eigenvalues that are shown */
    MOST_NAMED = 12,
    MOST_ENDS = 6
};

/* A few states by position, or the names and values of those that are not zero. */
static void describe_state(const double *x, const lv_model *model, int digits, lv_text *text)
{
    const size_t n = model->n;
    size_t shown = 0;
    for (size_t i = 0; i < n; i++) {
        if ((n <= MOST_ACROSS || x[i] != 0) && shown++ < MOST_NAMED) {
            lv_text_add(text, "%s%s%s%s", shown > 1 ? ", " : "",
                        n > MOST_ACROSS ? model->species[i] : "", n > MOST_ACROSS ? " " : "",
                        lv_number_text(x[i], digits).text);
        }
    }
    if (shown > MOST_NAMED) {
        lv_text_add(text, " and %zu more", shown - MOST_NAMED);
    }
    lv_text_add(text, "%s", shown == 0 ? "none" : "");
}

/* A conjugate pair is written once. */
static void describe_eigenvalues(const lv_complex *values, size_t n, int digits, lv_text *text)
{
    for (size_t k = 0; k < (n > MOST_ACROSS ? 1 : n); k++) {
        const lv_complex z = values[k];
        if (z.im < 0) {
            continue;
        }
        lv_text_add(text, "%s", text->length > 0 ? ", " : "");
        if (z.re != 0 || z.im == 0) {
            lv_text_add(text, "%s%s", isnan(z.re) ? "undefined" : lv_number_text(z.re, digits).text,
                        z.im > 0 ? " " : "");
        }
        if (z.im > 0) {
            lv_text_add(text, "±%s%si", z.re != 0 ? " " : "", lv_number_text(z.im, digits).text);
        }
    }
}

static void describe_continuum(const lv_equilibrium *item, const lv_model *model, int digits,
                               lv_text *text)
{
    lv_text_add(text, "(one point of ");
    const bool is_line = item->dimension == 1 && item->end_count == 2;
    if (item->dimension == 1) {
        lv_text_add(text, is_line ? "a line of equilibria" : "a closed curve of equilibria");
    } else {
        lv_text_add(text, "a continuum of %zu dimensions%s", item->dimension,
                    item->end_count > 0 ? ", with corners" : "");
    }
    for (size_t k = 0; k < item->end_count && k < MOST_ENDS; k++) {
        lv_text_add(text, "%s(",
                    is_line  ? (k == 0 ? " from " : " to ")
                    : k == 0 ? " "
                             : lv_list_separator(k, item->end_count));
        describe_state(item->ends + k * model->n, model, digits, text);
        lv_text_add(text, ")");
    }
    if (item->end_count > MOST_ENDS) {
        lv_text_add(text, " and %zu more", item->end_count - MOST_ENDS);
    }
    lv_text_add(text, ")");
}

/* What a table shows in words. */
static void put_descriptions(const lv_equilibrium *item, const lv_model *model, lv_record *out)
{
    const size_t n = model->n;
    const int digits = lv_sink_text_digits(out->sink);
    lv_text eigenvalues = {.pool = &out->scratch}, present = {.pool = &out->scratch};
    if (item->state != NULL) {
        describe_eigenvalues(item->eigenvalues, n, digits, &eigenvalues);
    }
    if (item->state != NULL && n > MOST_ACROSS) {
        describe_state(item->state, model, digits, &present);
    }
    lv_record_text(out,
                   n > MOST_ACROSS ? "leading eigenvalue"
                   : n > 1         ? "eigenvalues"
                                   : "eigenvalue",
                   lv_text_string(&eigenvalues));
    if (n > MOST_ACROSS) {
        lv_record_text(out, "present", lv_text_string(&present));
    }
}

/* The ends of a continuum as one cell of CSV: "(0 2);(2 0)". */
static const char *list_ends(const lv_equilibrium *item, size_t n, lv_record *out)
{
    lv_text cell = {.pool = &out->scratch};
    for (size_t k = 0; out->format == LV_FORMAT_CSV && k < item->end_count * n; k++) {
        lv_text_add(&cell, "%s%s%s",
                    k % n > 0 ? " "
                    : k > 0   ? ";("
                              : "(",
                    lv_number_text(item->ends[k], lv_sink_dialect(out->sink).digits).text,
                    k % n == n - 1 ? ")" : "");
    }
    return lv_text_string(&cell);
}

static void put_continuum(const lv_equilibrium *item, const lv_model *model, lv_record *out)
{
    lv_record_begin(out, "continuum", LV_OBJECT);
    lv_record_integer(out, "dimension", item->dimension);
    lv_record_begin(out, "ends", LV_LIST);
    for (size_t k = 0; k < item->end_count; k++) {
        lv_record_state(out, NULL, model, item->ends + k * model->n);
    }
    lv_record_end(out);
    lv_record_end(out);
}

/* Each remark has a line of its own, indented as the table does the first. */
static void begin_remark(lv_text *text)
{
    lv_text_add(text, "%s(", text->length > 0 ? "\n    " : "");
}

static void describe_threshold(const lv_equilibrium *item, const lv_model *model, int digits,
                               lv_text *text)
{
    static const char *const pulls[LV_PULL_COUNT] = {"an attracting threshold",
                                                     "a repelling threshold", "a threshold"};
    for (size_t k = 0; k < item->slide_count && k < MOST_ACROSS; k++) {
        const lv_rest_slide *slide = &item->slides[k];
        begin_remark(text);
        lv_text_add(text, "slides on %s, with a share of %s on the side of higher %s)",
                    pulls[slide->pull], lv_number_text(slide->share, digits).text,
                    model->species[slide->state]);
    }
    if (item->slide_count > MOST_ACROSS) {
        begin_remark(text);
        lv_text_add(text, "and on %zu more)", item->slide_count - MOST_ACROSS);
    }
    if (item->is_on_threshold) {
        begin_remark(text);
        lv_text_add(text, "lies exactly on a threshold)");
    }
}

/* For piecewise equations only. In CSV each slide has a part of the cells: "attracting;repelling".
 */
static void put_threshold(const lv_equilibrium *item, const lv_model *model, lv_record *out)
{
    lv_text pulls = {.pool = &out->scratch}, shares = {.pool = &out->scratch};
    lv_record_text(out, "threshold",
                   item->slide_count > 0   ? "sliding"
                   : item->is_on_threshold ? "boundary"
                                           : NULL,
                   .optional = true, .only = LV_FORMATS_DATA);
    for (size_t k = 0; out->format == LV_FORMAT_CSV && k < item->slide_count; k++) {
        const int digits = lv_sink_dialect(out->sink).digits;
        lv_text_add(&pulls, "%s%s", k > 0 ? ";" : "", lv_pull_names[item->slides[k].pull]);
        lv_text_add(&shares, "%s%s", k > 0 ? ";" : "",
                    lv_number_text(item->slides[k].share, digits).text);
    }
    lv_record_text(out, "pull", lv_text_string(&pulls), .only = LV_FORMAT_CSV);
    lv_record_text(out, "share", lv_text_string(&shares), .only = LV_FORMAT_CSV);
    if (out->format != LV_FORMAT_JSON || item->slide_count == 0) {
        return;
    }
    lv_record_begin(out, "slides", LV_LIST);
    for (const lv_rest_slide *slide = item->slides; slide < item->slides + item->slide_count;
         slide++) {
        lv_record_begin(out, NULL, LV_OBJECT | LV_COMPACT);
        lv_record_text(out, "species", model->species[slide->state]);
        lv_record_text(out, "pull", lv_pull_names[slide->pull]);
        lv_record_number(out, "share", slide->share);
        lv_record_end(out);
    }
    lv_record_end(out);
}

static void put_item(const lv_equilibrium *item, lv_search search, const lv_model *model,
                     lv_record *out)
{
    const size_t n = model->n;
    lv_record_begin(out, NULL, LV_ROW);
    lv_record_state(out, "state", model, item->state,
                    .only = n > MOST_ACROSS ? LV_FORMATS_DATA : 0);
    lv_record_text(out, "type", lv_equilibrium_type_names[item->type]);
    lv_record_text(out, "stability", lv_stability_names[item->stability]);
    lv_record_complexes(out, "eigenvalues", n, item->eigenvalues, .only = LV_FORMAT_JSON);
    if (n == 2) {
        lv_record_number(out, "p", item->p);
        lv_record_number(out, "q", item->q);
    }
    lv_record_complexes(out, "eigenvalues", n, item->eigenvalues, .only = LV_FORMAT_CSV);
    lv_record_integer(out, "dimension", item->dimension, .only = LV_FORMAT_CSV);
    lv_record_text(out, "ends", list_ends(item, n, out), .only = LV_FORMAT_CSV);
    lv_record_text(out, "search", lv_search_names[search], .only = LV_FORMAT_CSV);
    if (model->is_piecewise) {
        put_threshold(item, model, out);
    }
    if (item->dimension > 0) {
        put_continuum(item, model, out);
    }
    if (out->format == LV_FORMAT_TEXT) {
        put_descriptions(item, model, out);
    }
    lv_record_end(out);
}

void lv_equilibria_write_table(const lv_equilibria *self, const lv_model *model, lv_sink *sink)
{
    lv_record table = lv_record_open(sink, LV_FORMAT_TEXT, NULL);
    if (self->count > 0 && lv_record_header(&table)) {
        put_item(&(lv_equilibrium){0}, self->search, model, &table);
    }
    for (size_t k = 0; k < self->count; k++) {
        put_item(&self->items[k], self->search, model, &table);
        const lv_equilibrium *item = &self->items[k];
        lv_text remark = {.pool = &table.scratch};
        if (item->dimension > 0) {
            describe_continuum(item, model, lv_sink_text_digits(sink), &remark);
        }
        if (item->slide_count > 0 || item->is_on_threshold) {
            describe_threshold(item, model, lv_sink_text_digits(sink), &remark);
        }
        if (remark.length > 0) {
            lv_record_remark(&table, lv_text_string(&remark));
        }
    }
    lv_record_close(&table);
}

void lv_equilibria_put(const lv_equilibria *self, const lv_model *model, lv_record *out)
{
    if (out->format == LV_FORMAT_TEXT) {
        lv_equilibria_write_table(self, model, out->sink);
        return;
    }
    for (size_t k = 0; k < self->count; k++) {
        put_item(&self->items[k], self->search, model, out);
    }
}

static void put_box(const lv_box *box, const lv_model *model, lv_record *out)
{
    lv_record_begin(out, "box", LV_OBJECT | LV_COMPACT);
    for (size_t i = 0; i < model->n; i++) {
        if (lv_box_has_range(box, i)) {
            const double range[] = {box->low[i], box->high[i]};
            lv_record_array(out, model->species[i], 2, range);
        }
    }
    lv_record_end(out);
}

/* Weights are found numerically, and their last digits are noise. */
static double round_weight(double value)
{
    const int digits = 11;
    return strtod(lv_number_text(value, digits).text, NULL);
}

void lv_totals_put(const lv_totals *self, const double *anchor, const lv_model *model,
                   lv_record *out)
{
    if (out->format != LV_FORMAT_JSON) {
        return;
    }
    lv_record_begin(out, "conserved", LV_LIST);
    for (size_t k = 0; k < self->count; k++) {
        lv_record_begin(out, NULL, LV_OBJECT);
        lv_record_begin(out, "weights", LV_OBJECT | LV_COMPACT);
        for (size_t i = 0; i < self->n; i++) {
            const double weight = self->weights[k * self->n + i] / lv_total_unit(self, k);
            lv_record_number(out, model->species[i], round_weight(weight + 0));
        }
        lv_record_end(out);
        lv_record_number(out, "total", round_weight(lv_total_value(self, k, anchor)));
        lv_record_end(out);
    }
    lv_record_end(out);
}

lv_record lv_equilibria_open(const lv_equilibria *self, const lv_model *model, lv_sink *sink,
                             lv_format format)
{
    lv_record out = lv_record_open(sink, format, &model->species_index);
    lv_record_begin(&out, NULL, LV_OBJECT);
    lv_record_text(&out, "search", lv_search_names[self->search]);
    if (self->box.high != NULL) {
        put_box(&self->box, model, &out);
    }
    lv_record_text(&out, "note", lv_word_equilibria_note(self, model, &out.scratch),
                   .optional = true);
    if (self->totals.count > 0) {
        lv_totals_put(&self->totals, self->anchor, model, &out);
    }
    lv_record_begin(&out, "equilibria", LV_LIST);
    if (format == LV_FORMAT_CSV && lv_record_header(&out)) {
        put_item(&(lv_equilibrium){0}, self->search, model, &out);
    }
    return out;
}

void lv_equilibria_write_summary(const lv_equilibria *self, const lv_model *model, size_t total,
                                 lv_sink *sink)
{
    static const char *const meanings[LV_SEARCH_COUNT] = {
        [LV_SEARCH_EXHAUSTIVE] = "the equations were solved algebraically",
        [LV_SEARCH_CERTIFIED] = "interval arithmetic proves that there is no other",
        [LV_SEARCH_HEURISTIC] = "no other was found",
    };
    const int digits = lv_sink_text_digits(sink);
    lv_pool pool = {0};
    lv_text text = {.pool = &pool};
    lv_text_add(&text, "%zu %s. The search is %s: %s", total,
                total == 1 ? "equilibrium" : "equilibria", lv_search_names[self->search],
                meanings[self->search]);
    if (model->is_piecewise && self->search == LV_SEARCH_CERTIFIED) {
        lv_text_add(&text, ", sliding or not,");
    }
    for (size_t i = 0, shown = 0; i < model->n && model->n <= MOST_NAMED; i++) {
        if (lv_box_has_range(&self->box, i)) {
            lv_text_add(&text, "%s %s from %s to %s", shown++ == 0 ? " with" : ",",
                        model->species[i], lv_number_text(self->box.low[i], digits).text,
                        lv_number_text(self->box.high[i], digits).text);
        }
    }
    lv_text_add(&text, ".");
    lv_sink_print(sink, "%s", total > 0 ? "\n" : "");
    lv_paragraph_write(sink, lv_text_string(&text), 0);
    lv_sink_free_scratch(sink, &pool);
}
