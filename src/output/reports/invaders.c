#include "output/reports/reports.h"

#include "output/paragraph.h"
#include "output/sentences/attractors.h"
#include "output/sentences/verdict.h"

#include <math.h>

static void put_invasion(const lv_invasion *row, const lv_model *model, lv_record *out)
{
    const lv_attractor *residents = row->residents;
    lv_text names = {.pool = &out->scratch};
    if (out->format == LV_FORMAT_TEXT && residents->present != NULL) {
        lv_word_species(&names, model, residents->present);
    }
    const char *effect = row->rate > 0 ? "invades" : row->rate < 0 ? "dies out" : "is neutral";
    lv_record_begin(out, NULL, LV_ROW);
    lv_record_text(out, "invader", model->species[row->invader]);
    lv_record_species(out, "residents", model, lv_populations_among(residents->present, model, out),
                      .only = LV_FORMATS_DATA);
    lv_record_number(out, "rate", row->rate);
    lv_record_text(out, "when rare it", effect, .only = LV_FORMAT_TEXT);
    lv_record_text(out, "residents", lv_text_string(&names), .only = LV_FORMAT_TEXT);
    lv_record_text(out, "kind", lv_attractor_names[residents->kind],
                   .only = LV_FORMAT_JSON | LV_FORMAT_TEXT, .title = "state");
    lv_record_flag(out, "closed", row->is_closed, .only = LV_FORMAT_JSON);
    lv_record_state(out, "mean", model,
                    residents->mean != NULL ? residents->mean : residents->state,
                    .only = LV_FORMAT_JSON);
    lv_record_end(out);
}

static void write_remarks(const lv_invaders *self, const lv_model *model, lv_sink *sink)
{
    lv_pool pool = {0};
    const char *remarks = lv_word_invaders_remarks(self, model, lv_sink_text_digits(sink), &pool);
    if (remarks != NULL) {
        lv_sink_print(sink, "\n");
        lv_paragraph_write(sink, remarks, 0);
    }
    lv_sink_free_scratch(sink, &pool);
}

void lv_invaders_write(const lv_invaders *self, const lv_model *model, lv_sink *sink,
                       lv_format format)
{
    lv_record out = lv_record_open(sink, format, NULL);
    lv_record_begin(&out, NULL, LV_OBJECT);
    lv_record_begin(&out, "invasions", LV_LIST);
    if (lv_record_header(&out)) {
        put_invasion(&(lv_invasion){.residents = &(lv_attractor){0}}, model, &out);
    }
    for (size_t k = 0; k < self->count; k++) {
        put_invasion(&self->rows[k], model, &out);
    }
    lv_record_end(&out);
    if (self->premises.forcing.kind == LV_FORCING_PERIODIC) {
        lv_record_number(&out, "period", self->premises.forcing.period);
    }
    if (!isnan(self->niche_overlap)) {
        lv_record_number(&out, "niche_overlap", self->niche_overlap);
        lv_record_number(&out, "fitness_ratio", self->fitness_ratio);
    }
    lv_record_text(&out, "note", lv_word_invaders_note(self, model, &out.scratch),
                   .optional = true);
    lv_record_close(&out);
    if (format == LV_FORMAT_TEXT) {
        write_remarks(self, model, sink);
    }
}

static void put_community(const char *key, const bool *states, const lv_model *model,
                          lv_record *out)
{
    lv_text names = {.pool = &out->scratch};
    if (out->format != LV_FORMAT_TEXT) {
        lv_record_species(out, key, model, lv_populations_among(states, model, out));
        return;
    }
    if (states != NULL) {
        lv_word_species(&names, model, states);
    }
    lv_record_text(out, key, lv_text_string(&names));
}

static void put_edge(const lv_succession *edge, const lv_model *model, lv_record *out)
{
    lv_record_begin(out, NULL, LV_ROW);
    put_community("from", edge->from, model, out);
    put_community("to", edge->to, model, out);
    put_community("invaders", edge->invaders, model, out);
    lv_record_end(out);
}

void lv_invasion_graph_write(const lv_invaders *self, const lv_model *model, lv_sink *sink,
                             lv_format format)
{
    lv_record out = lv_record_open(sink, format, NULL);
    lv_record_begin(&out, NULL, LV_OBJECT);
    lv_record_begin(&out, "edges", LV_LIST);
    if (lv_record_header(&out)) {
        put_edge(&(lv_succession){0}, model, &out);
    }
    for (size_t k = 0; k < self->edge_count; k++) {
        put_edge(&self->edges[k], model, &out);
    }
    lv_record_end(&out);
    lv_record_text(&out, "note", lv_word_invaders_note(self, model, &out.scratch),
                   .optional = true);
    lv_record_close(&out);
    if (format == LV_FORMAT_TEXT) {
        write_remarks(self, model, sink);
    }
}
