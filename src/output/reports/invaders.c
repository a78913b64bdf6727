#include "output/reports/invaders.h"

#include "analysis/verdict/wording.h"
#include "base/number.h"
#include "output/page.h"
#include "output/reports/verdict.h"

#include <math.h>

void lv_invaders_write_csv(const lv_invaders *self, const lv_model *model, lv_sink *sink,
                           lv_pool *pool)
{
    static const char *const columns[] = {"invader", "residents", "rate"};
    lv_csv csv = {.sink = sink};
    lv_csv_texts(&csv, columns, LV_COUNT(columns));
    lv_csv_end_row(&csv);
    for (size_t k = 0; k < self->count; k++) {
        const lv_invasion *row = &self->rows[k];
        lv_csv_text(&csv, model->species[row->invader]);
        lv_csv_species(&csv, pool, model, row->residents->present);
        lv_csv_number(&csv, row->rate);
        lv_csv_end_row(&csv);
    }
}

void lv_invaders_write_json(const lv_invaders *self, const lv_model *model, lv_sink *sink)
{
    lv_json json = {.sink = sink};
    lv_json_begin_object(&json, NULL);
    lv_json_begin_array(&json, "invasions");
    for (size_t k = 0; k < self->count; k++) {
        const lv_invasion *row = &self->rows[k];
        const lv_attractor *residents = row->residents;
        lv_json_begin_object(&json, NULL);
        lv_json_string(&json, "invader", model->species[row->invader]);
        lv_json_species(&json, "residents", model, residents->present);
        lv_json_number(&json, "rate", row->rate);
        lv_json_string(&json, "kind", lv_attractor_names[residents->kind]);
        lv_json_bool(&json, "closed", row->is_closed);
        lv_json_keyed(&json, "mean", model->species,
                      residents->mean != NULL ? residents->mean : residents->state, model->n);
        lv_json_end(&json);
    }
    lv_json_end(&json);
    if (!isnan(self->period)) {
        lv_json_number(&json, "period", self->period);
    }
    if (!isnan(self->niche_overlap)) {
        lv_json_number(&json, "niche_overlap", self->niche_overlap);
        lv_json_number(&json, "fitness_ratio", self->fitness_ratio);
    }
    if (self->note != NULL) {
        lv_json_string(&json, "note", self->note);
    }
    lv_json_end_all(&json);
}

void lv_invaders_word_remarks(const lv_invaders *self, const lv_model *model, int digits,
                              lv_text *text)
{
    if (!isnan(self->niche_overlap)) {
        lv_text_add(text, "Niche overlap %s", lv_number_text(self->niche_overlap, digits).text);
        if (!isnan(self->fitness_ratio)) {
            lv_text_add(text, "; fitness ratio of %s to %s %s", model->species[self->pair[0]],
                        model->species[self->pair[1]],
                        lv_number_text(self->fitness_ratio, digits).text);
        }
        lv_text_add(text, ". Each can invade the other if overlap < ratio < 1/overlap.");
    }
    if (self->note != NULL) {
        lv_text_add(text, "%s%s", text->length > 0 ? " " : "", self->note);
    }
}

void lv_invaders_write_text(const lv_invaders *self, const lv_model *model, lv_sink *sink,
                            lv_pool *pool)
{
    static const char *const headings[] = {"invader", "rate", "when rare it", "residents", "state"};
    lv_page_table table = {.pool = pool, .sink = sink};
    for (size_t k = 0; k < LV_COUNT(headings); k++) {
        lv_page_cell(&table, headings[k]);
    }
    lv_page_end_row(&table);
    for (size_t k = 0; k < self->count; k++) {
        const lv_invasion *row = &self->rows[k];
        lv_text residents = {.pool = pool};
        lv_word_species(&residents, model, row->residents->present);
        lv_page_cell(&table, model->species[row->invader]);
        lv_page_number(&table, row->rate);
        lv_page_cell(&table, row->rate > 0 ? "invades" : row->rate < 0 ? "dies out" : "is neutral");
        lv_page_cell(&table, lv_text_string(&residents));
        lv_page_cell(&table, lv_attractor_names[row->residents->kind]);
        lv_page_end_row(&table);
    }
    lv_page_write_table(&table);
    lv_text remarks = {.pool = pool};
    lv_invaders_word_remarks(self, model, lv_page_digits(sink), &remarks);
    if (remarks.length > 0) {
        lv_sink_print(sink, "\n");
        lv_page_wrap(sink, lv_text_string(&remarks), 0);
    }
}
