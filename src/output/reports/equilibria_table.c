/* Equilibria as a table for reading. */
#include "output/reports/equilibria.h"

#include "base/number.h"
#include "output/page.h"

#include <math.h>

enum {
    MOST_ACROSS = 4, /* states that get a column each, and eigenvalues that are shown */
    MOST_NAMED = 12,
    MOST_ENDS = 6
};

typedef struct {
    lv_pool pool;
    const lv_model *model;
    int digits;
    lv_page_table page;
} table;

/* A few states by position, or the names and values of those that are not zero. */
static void describe_state(const table *self, lv_text *text, const double *x)
{
    const size_t n = self->model->n;
    size_t shown = 0;
    for (size_t i = 0; i < n; i++) {
        if ((n <= MOST_ACROSS || x[i] != 0) && shown++ < MOST_NAMED) {
            lv_text_add(text, "%s%s%s%s", shown > 1 ? ", " : "",
                        n > MOST_ACROSS ? self->model->species[i] : "", n > MOST_ACROSS ? " " : "",
                        lv_number_text(x[i], self->digits).text);
        }
    }
    if (shown > MOST_NAMED) {
        lv_text_add(text, " and %zu more", shown - MOST_NAMED);
    }
    lv_text_add(text, "%s", shown == 0 ? "none" : "");
}

static void add_eigenvalues(table *self, const lv_complex *values)
{
    const size_t n = self->model->n;
    lv_text text = {.pool = &self->pool};
    for (size_t k = 0; k < (n > MOST_ACROSS ? 1 : n); k++) {
        const lv_complex z = values[k];
        if (z.im < 0) {
            continue;
        }
        lv_text_add(&text, "%s", text.length > 0 ? ", " : "");
        if (z.re != 0 || z.im == 0) {
            lv_text_add(&text, "%s%s",
                        isnan(z.re) ? "undefined" : lv_number_text(z.re, self->digits).text,
                        z.im > 0 ? " " : "");
        }
        if (z.im > 0) {
            lv_text_add(&text, "±%s%si", z.re != 0 ? " " : "",
                        lv_number_text(z.im, self->digits).text);
        }
    }
    lv_page_cell(&self->page, lv_text_string(&text));
}

static void add_header(table *self)
{
    const size_t n = self->model->n;
    for (size_t i = 0; i < n && n <= MOST_ACROSS; i++) {
        lv_page_cell(&self->page, self->model->species[i]);
    }
    lv_page_cell(&self->page, "type");
    lv_page_cell(&self->page, "stability");
    if (n == 2) {
        lv_page_cell(&self->page, "p");
        lv_page_cell(&self->page, "q");
    }
    lv_page_cell(&self->page, n > MOST_ACROSS ? "leading eigenvalue"
                              : n > 1         ? "eigenvalues"
                                              : "eigenvalue");
    if (n > MOST_ACROSS) {
        lv_page_cell(&self->page, "present");
    }
    lv_page_end_row(&self->page);
}

static void add_row(table *self, const lv_equilibrium *item)
{
    const size_t n = self->model->n;
    for (size_t i = 0; i < n && n <= MOST_ACROSS; i++) {
        lv_page_number(&self->page, item->state[i]);
    }
    lv_page_cell(&self->page, lv_equilibrium_type_names[item->type]);
    lv_page_cell(&self->page, lv_stability_names[item->stability]);
    if (n == 2) {
        lv_page_number(&self->page, item->p);
        lv_page_number(&self->page, item->q);
    }
    add_eigenvalues(self, item->eigenvalues);
    if (n > MOST_ACROSS) {
        lv_text text = {.pool = &self->pool};
        describe_state(self, &text, item->state);
        lv_page_cell(&self->page, lv_text_string(&text));
    }
    lv_page_end_row(&self->page);
}

static void write_continuum(table *self, const lv_equilibrium *item, lv_sink *sink)
{
    lv_text text = {.pool = &self->pool};
    const bool is_line = item->dimension == 1 && item->end_count == 2;
    if (item->dimension == 1) {
        lv_text_add(&text, is_line ? "a line of equilibria" : "a closed curve of equilibria");
    } else {
        lv_text_add(&text, "a continuum of %zu dimensions%s", item->dimension,
                    item->end_count > 0 ? ", with corners" : "");
    }
    for (size_t k = 0; k < item->end_count && k < MOST_ENDS; k++) {
        lv_text_add(&text, "%s(",
                    is_line  ? (k == 0 ? " from " : " to ")
                    : k == 0 ? " "
                             : lv_list_separator(k, item->end_count));
        describe_state(self, &text, item->ends + k * self->model->n);
        lv_text_add(&text, ")");
    }
    if (item->end_count > MOST_ENDS) {
        lv_text_add(&text, " and %zu more", item->end_count - MOST_ENDS);
    }
    lv_sink_print(sink, "    (one point of %s)\n", lv_text_string(&text));
}

bool lv_equilibria_write_table(const lv_equilibria *self, const lv_model *model, lv_sink *sink,
                               lv_error *err)
{
    table t = {.model = model, .digits = lv_page_digits(sink)};
    t.page = (lv_page_table){.pool = &t.pool, .sink = sink};
    add_header(&t);
    for (size_t k = 0; k < self->count; k++) {
        add_row(&t, &self->items[k]);
    }
    for (size_t row = 0; row <= self->count && self->count > 0; row++) {
        lv_page_write_row(&t.page, row);
        if (row > 0 && self->items[row - 1].dimension > 0) {
            write_continuum(&t, &self->items[row - 1], sink);
        }
    }
    const bool ok = lv_pool_check(&t.pool, err);
    lv_pool_free(&t.pool);
    return ok;
}

static bool write_summary(const lv_equilibria *self, const lv_model *model, size_t total,
                          lv_sink *sink, lv_error *err)
{
    static const char *const meanings[LV_SEARCH_COUNT] = {
        [LV_SEARCH_EXHAUSTIVE] = "the equations were solved algebraically",
        [LV_SEARCH_CERTIFIED] = "interval arithmetic proves that there is no other",
        [LV_SEARCH_HEURISTIC] = "no other was found",
    };
    const int digits = lv_page_digits(sink);
    lv_pool pool = {0};
    lv_text text = {.pool = &pool};
    lv_text_add(&text, "%zu %s. The search is %s: %s", total,
                total == 1 ? "equilibrium" : "equilibria", lv_search_names[self->search],
                meanings[self->search]);
    for (size_t i = 0, shown = 0; i < model->n && model->n <= MOST_NAMED; i++) {
        if (lv_box_has_range(&self->box, i)) {
            lv_text_add(&text, "%s %s from %s to %s", shown++ == 0 ? " with" : ",",
                        model->species[i], lv_number_text(self->box.low[i], digits).text,
                        lv_number_text(self->box.high[i], digits).text);
        }
    }
    lv_text_add(&text, ".");
    lv_sink_print(sink, "%s", total > 0 ? "\n" : "");
    lv_page_wrap(sink, lv_text_string(&text), 0);
    const bool ok = lv_pool_check(&pool, err);
    lv_pool_free(&pool);
    return ok;
}

bool lv_equilibria_write_text(lv_equilibria *self, const lv_model *model, lv_sink *sink,
                              lv_error *err)
{
    size_t total = self->count;
    bool ok = lv_equilibria_write_table(self, model, sink, err);
    while (ok && self->more) {
        ok = lv_sink_check(sink, err) && lv_equilibria_next(self, err) &&
             lv_equilibria_write_table(self, model, sink, err);
        total += self->count;
    }
    return ok && write_summary(self, model, total, sink, err);
}
