/* A verdict for reading: the answer, the working, the equilibria, and each attractor. */
#include "output/reports/verdict.h"

#include "analysis/verdict/wording.h"
#include "base/number.h"
#include "output/page.h"
#include "output/reports/equilibria.h"

#include <math.h>
#include <string.h>

enum {
    MAX_EQUILIBRIA = 16,
    MAX_STATES = 24,
    MAX_VALUES = 6, /* of a spectrum */
};

typedef struct {
    lv_pool pool;
    const lv_model *model;
    lv_sink *sink;
} report;

static lv_numeral numeral(const report *self, double value)
{
    return lv_number_text(value, lv_page_digits(self->sink));
}

static void write_paragraph(report *self, const lv_text *text, int indent)
{
    if (text->length > 0) {
        lv_sink_print(self->sink, "%*s", indent, "");
        lv_page_wrap(self->sink, lv_text_string(text), indent);
    }
}

/* A line that is indented is a formula. */
static void write_working(report *self, const char *lines)
{
    lv_sink_print(self->sink, "\n");
    while (*lines != '\0') {
        const size_t indent = strspn(lines, " ");
        const size_t length = strcspn(lines, "\n");
        lv_text line = {.pool = &self->pool};
        lv_text_add(&line, "%.*s", (int)(length - indent), lines + indent);
        write_paragraph(self, &line, (int)indent);
        lines += length + (lines[length] == '\n');
    }
}

static bool write_equilibria(const report *self, const lv_equilibria *list, lv_error *err)
{
    if (list->count > MAX_EQUILIBRIA) {
        lv_sink_print(self->sink,
                      "\n%zu equilibria were examined (%s); lvsim equilibria lists them.\n",
                      list->count, lv_search_names[list->search]);
    } else if (list->count > 0) {
        lv_sink_print(self->sink, "\n%s (%s):\n",
                      list->n > LV_MAX_FULLY_LISTED ? "Uninvadable equilibria" : "Equilibria",
                      lv_search_names[list->search]);
        return lv_equilibria_write_table(list, self->model, self->sink, err);
    }
    return true;
}

static bool has_invader(const lv_attractor *attractor, size_t n)
{
    for (size_t i = 0; i < n && attractor->invasion != NULL; i++) {
        if (!isnan(attractor->invasion[i])) {
            return true;
        }
    }
    return false;
}

/* A row for each state, with the columns that the attractor has. */
static void write_states(report *self, const lv_attractor *attractor)
{
    const size_t n = self->model->n;
    const struct {
        const char *heading;
        const double *values;
    } columns[] = {
        {"value", attractor->min == NULL ? attractor->state : NULL},
        {"one end", attractor->ends[0]},
        {"other end", attractor->ends[1]},
        {"min", attractor->min},
        {"mean", attractor->mean},
        {"max", attractor->max},
        {"growth rate when rare", has_invader(attractor, n) ? attractor->invasion : NULL},
    };
    lv_page_table table = {.pool = &self->pool, .sink = self->sink};
    for (size_t row = 0; row <= n && row <= MAX_STATES; row++) {
        lv_page_cell(&table, row == 0 ? "" : self->model->species[row - 1]);
        for (size_t k = 0; k < LV_COUNT(columns); k++) {
            if (columns[k].values != NULL && row == 0) {
                lv_page_cell(&table, columns[k].heading);
            } else if (columns[k].values != NULL) {
                lv_page_number(&table, columns[k].values[row - 1]);
            }
        }
        lv_page_end_row(&table);
    }
    if (table.columns > 1) {
        lv_page_write_table(&table);
    }
    if (table.columns > 1 && n > MAX_STATES) {
        lv_sink_print(self->sink, "  and %zu more, which --format json gives\n", n - MAX_STATES);
    }
}

static void word_multipliers(const report *self, lv_text *text, const lv_attractor *cycle)
{
    for (size_t k = 0; k < cycle->floquet_count && k < MAX_VALUES; k++) {
        const lv_complex mu = cycle->floquet[k];
        if (mu.im >= 0) {
            lv_text_add(text, "%s%s", k == 0 ? "Floquet multipliers " : ", ",
                        numeral(self, mu.re).text);
        }
        if (mu.im > 0) {
            lv_text_add(text, " ± %si", numeral(self, mu.im).text);
        }
    }
    lv_text_add(text, "%s. ", cycle->floquet_count > MAX_VALUES ? " and smaller" : "");
}

static void word_exponents(lv_text *text, const lv_attractor *attractor)
{
    for (size_t k = 0; k < attractor->lyapunov_count && k < MAX_VALUES; k++) {
        lv_text_add(text, "%s%s ± %s", k == 0 ? "Lyapunov exponents " : ", ",
                    lv_number_text(attractor->lyapunov[k], 3).text,
                    lv_number_text(attractor->lyapunov_error[k], 1).text);
    }
    lv_text_add(text, "%s. ", attractor->lyapunov_count > MAX_VALUES ? " and smaller" : "");
}

/* The heading of a small equilibrium has all its values, so it needs no table. */
static bool is_told_in_words(const report *self, const lv_attractor *attractor)
{
    return attractor->kind == LV_ATTRACTOR_EQUILIBRIUM && self->model->n <= LV_MAX_WORDED;
}

static void word_invaders(const report *self, lv_text *text, const lv_attractor *attractor)
{
    for (size_t i = 0; i < self->model->n && attractor->invasion != NULL; i++) {
        if (!isnan(attractor->invasion[i])) {
            lv_text_add(text, "When rare, %s has growth rate %s. ", self->model->species[i],
                        numeral(self, attractor->invasion[i]).text);
        }
    }
}

static void write_measures(report *self, const lv_attractor *attractor)
{
    lv_text text = {.pool = &self->pool};
    if (is_told_in_words(self, attractor)) {
        word_invaders(self, &text, attractor);
    }
    if (attractor->kind == LV_ATTRACTOR_NEUTRAL_CYCLE && !isnan(attractor->period)) {
        lv_text_add(&text, "The orbit through the initial state has period %s. ",
                    numeral(self, attractor->period).text);
    }
    if (!isnan(attractor->small_period)) {
        lv_text_add(&text, "Small orbits have period %s. ",
                    numeral(self, attractor->small_period).text);
    }
    if (attractor->floquet_count > 0 && !lv_attractor_is_family(attractor)) {
        word_multipliers(self, &text, attractor);
    }
    if (attractor->lyapunov_count > 0) {
        word_exponents(&text, attractor);
    }
    if (isfinite(attractor->return_time) && attractor->return_time > 0) {
        lv_text_add(&text, "Return time %s.", numeral(self, attractor->return_time).text);
    }
    write_paragraph(self, &text, 2);
}

static void write_attractors(report *self, const lv_verdict *verdict)
{
    for (size_t k = 0; k < verdict->attractor_count; k++) {
        const lv_attractor *attractor = &verdict->attractors[k];
        lv_text heading = {.pool = &self->pool};
        lv_text_add(&heading, "Attractor");
        if (verdict->attractor_count > 1) {
            lv_text_add(&heading, " %zu of %zu", k + 1, verdict->attractor_count);
        }
        lv_text_add(&heading, ": ");
        lv_word_attractor(&heading, self->model, attractor);
        lv_sink_print(self->sink, "%s", k == 0 || !is_told_in_words(self, attractor) ? "\n" : "");
        write_paragraph(self, &heading, 0);
        if (!is_told_in_words(self, attractor)) {
            write_states(self, attractor);
        }
        write_measures(self, attractor);
    }
}

static void write_destination(report *self, const lv_verdict *verdict)
{
    lv_text text = {.pool = &self->pool};
    if (verdict->fate != NULL) {
        lv_text_add(&text, "%s", verdict->fate);
    } else if (verdict->reached != LV_NONE && verdict->attractor_count > 1) {
        lv_text_add(&text, "The initial state goes to attractor %zu, ", verdict->reached + 1);
        lv_word_attractor(&text, self->model, &verdict->attractors[verdict->reached]);
        lv_text_add(&text, ".");
    } else if (verdict->reached != LV_NONE &&
               verdict->attractors[0].kind != LV_ATTRACTOR_NEUTRAL_CYCLE) {
        lv_text_add(&text, "The initial state ends there.");
    }
    lv_sink_print(self->sink, "%s", text.length > 0 ? "\n" : "");
    write_paragraph(self, &text, 0);
}

bool lv_verdict_write_text(const lv_verdict *self, const lv_model *model, lv_sink *sink,
                           lv_error *err)
{
    report page = {.model = model, .sink = sink};
    lv_sink_print(sink, "Verdict: %s (%s)\n  ", lv_outcome_names[self->outcome],
                  lv_basis_names[self->basis]);
    lv_page_wrap(sink, self->reason, 2);
    if (self->working != NULL) {
        write_working(&page, self->working);
    }
    bool ok = write_equilibria(&page, &self->equilibria, err);
    if (ok) {
        write_attractors(&page, self);
        write_destination(&page, self);
        ok = lv_pool_check(&page.pool, err);
    }
    lv_pool_free(&page.pool);
    return ok;
}
