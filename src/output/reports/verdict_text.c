/* A verdict for reading: the answer, the working, the equilibria, and each attractor. */
#include "output/reports/reports.h"

#include "output/paragraph.h"
#include "output/sentences/attractors.h"
#include "output/sentences/verdict.h"

#include <math.h>
#include <string.h>

enum {
    MAX_EQUILIBRIA = 16,
    MAX_STATES = 24,
};

typedef struct {
    lv_pool pool;
    const lv_model *model;
    lv_sink *sink;
} report;

static void write_paragraph(report *self, const lv_text *text, int indent)
{
    if (text->length > 0) {
        lv_sink_print(self->sink, "%*s", indent, "");
        lv_paragraph_write(self->sink, lv_text_string(text), indent);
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

static void write_equilibria(const report *self, const lv_equilibria *list)
{
    if (list->count > MAX_EQUILIBRIA) {
        lv_sink_print(self->sink,
                      "\n%zu equilibria were examined (%s); lvsim equilibria lists them.\n",
                      list->count, lv_search_names[list->search]);
    } else if (list->count > 0) {
        lv_sink_print(self->sink, "\n%s (%s):\n",
                      list->n > LV_MAX_FULLY_LISTED ? "Uninvadable equilibria" : "Equilibria",
                      lv_search_names[list->search]);
        lv_equilibria_write_table(list, self->model, self->sink);
    }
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

/* A row with the columns that the attractor has. */
static void put_state(const lv_attractor *attractor, const lv_model *model, size_t i,
                      lv_record *table)
{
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
        {"growth rate when rare", has_invader(attractor, model->n) ? attractor->invasion : NULL},
    };
    lv_record_begin(table, NULL, LV_ROW);
    lv_record_text(table, "", model->species[i]);
    for (size_t k = 0; k < LV_COUNT(columns); k++) {
        if (columns[k].values != NULL) {
            lv_record_number(table, columns[k].heading, columns[k].values[i]);
        }
    }
    lv_record_end(table);
}

static void write_states(const report *self, const lv_attractor *attractor)
{
    const size_t n = self->model->n;
    if (attractor->state == NULL && attractor->ends[0] == NULL && attractor->min == NULL &&
        attractor->mean == NULL && !has_invader(attractor, n)) {
        return;
    }
    lv_record table = lv_record_open(self->sink, LV_FORMAT_TEXT, NULL);
    if (lv_record_header(&table)) {
        put_state(attractor, self->model, 0, &table);
    }
    for (size_t i = 0; i < n && i < MAX_STATES; i++) {
        put_state(attractor, self->model, i, &table);
    }
    lv_record_close(&table);
    if (n > MAX_STATES) {
        lv_sink_print(self->sink, "  and %zu more, which --format json gives\n", n - MAX_STATES);
    }
}

static void write_attractors(report *self, const lv_verdict *verdict)
{
    for (size_t k = 0; k < verdict->attractor_count; k++) {
        const lv_attractor *attractor = &verdict->attractors[k];
        lv_text heading = {.pool = &self->pool};
        lv_text_add(&heading, "Attractor");
        if (verdict->attractor_count > 1) {
            lv_text_add(&heading, " %zu of %zu", k + 1, verdict->attractor_count);
            lv_word_share(&heading, attractor->share, verdict->search.starts);
        }
        lv_text_add(&heading, ": ");
        lv_word_attractor(&heading, self->model, attractor);
        lv_sink_print(self->sink, "%s",
                      k == 0 || !lv_is_told_in_words(self->model, attractor) ? "\n" : "");
        write_paragraph(self, &heading, 0);
        if (!lv_is_told_in_words(self->model, attractor)) {
            write_states(self, attractor);
        }
        lv_text measures = {.pool = &self->pool};
        lv_word_measures(&measures, self->model, attractor, lv_sink_text_digits(self->sink));
        write_paragraph(self, &measures, 2);
    }
}

void lv_verdict_write_text(const lv_verdict *self, const lv_model *model, lv_sink *sink)
{
    report writer = {.model = model, .sink = sink};
    const lv_verdict_words words = lv_word_verdict(self, model, &writer.pool);
    lv_sink_print(sink, "Verdict: %s (%s)\n  ", lv_outcome_names[self->outcome],
                  lv_basis_names[self->basis]);
    lv_paragraph_write(sink, words.reason, 2);
    if (words.working != NULL) {
        write_working(&writer, words.working);
    }
    write_equilibria(&writer, &self->equilibria);
    write_attractors(&writer, self);
    if (words.ending != NULL) {
        lv_sink_print(sink, "\n");
        lv_paragraph_write(sink, words.ending, 0);
    }
    lv_sink_free_scratch(sink, &writer.pool);
}
