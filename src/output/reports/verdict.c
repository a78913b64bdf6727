#include "output/reports/reports.h"

#include "output/sentences/verdict.h"

const bool *lv_populations_among(const bool *chosen, const lv_model *model, lv_record *out)
{
    bool *populations = chosen != NULL ? LV_NEW(&out->scratch, bool, model->n) : NULL;
    for (size_t i = 0; populations != NULL && i < model->n; i++) {
        populations[i] = chosen[i] && !model->is_signed[i];
    }
    return populations;
}

static void put_heteroclinic_cycle(const lv_attractor *cycle, const lv_model *model, lv_record *out)
{
    lv_record_begin(out, "order", LV_LIST);
    for (size_t k = 0; k < cycle->saddle_count; k++) {
        lv_record_text(out, NULL, model->species[cycle->order[k]]);
    }
    lv_record_end(out);
    lv_record_begin(out, "saddles", LV_LIST);
    for (size_t k = 0; k < cycle->saddle_count; k++) {
        lv_record_state(out, NULL, model, cycle->saddles + k * model->n);
    }
    lv_record_end(out);
}

static void put_attractor(const lv_attractor *a, const lv_model *model, lv_record *out)
{
    lv_record_begin(out, NULL, LV_OBJECT);
    lv_record_text(out, "kind", lv_attractor_names[a->kind]);
    lv_record_species(out, "survivors", model, lv_populations_among(a->present, model, out));
    lv_record_state(out, "state", model, a->state, .optional = true);
    if (a->ends[0] != NULL) {
        lv_record_begin(out, "ends", LV_LIST);
        lv_record_state(out, NULL, model, a->ends[0]);
        lv_record_state(out, NULL, model, a->ends[1], .optional = true);
        lv_record_end(out);
    }
    lv_record_number(out, "period", a->period, .optional = true);
    lv_record_number(out, "small_amplitude_period", a->small_period, .optional = true);
    lv_record_number(out, "conserved", a->conserved, .optional = true);
    lv_record_number(out, "drift", a->drift, .optional = true);
    lv_record_state(out, "min", model, a->min, .optional = true);
    lv_record_state(out, "max", model, a->max, .optional = true);
    lv_record_state(out, "mean", model, a->mean, .optional = true);
    lv_record_complexes(out, "floquet", a->floquet_count, a->floquet, .optional = true);
    if (a->lyapunov != NULL) {
        lv_record_array(out, "lyapunov", a->lyapunov_count, a->lyapunov);
        lv_record_array(out, "lyapunov_se", a->lyapunov_count, a->lyapunov_error);
    }
    if (a->saddles != NULL) {
        put_heteroclinic_cycle(a, model, out);
    }
    if (a->slides) {
        lv_record_flag(out, "sliding", true);
    }
    if (a->is_triggered) {
        lv_record_flag(out, "triggered", true);
    }
    lv_record_species(out, "diverges", model, a->diverges, .optional = true);
    lv_record_number(out, "return_time", a->return_time, .optional = true);
    lv_record_number(out, "lifetime", a->lifetime, .optional = true);
    if (isnan(a->lifetime)) {
        lv_record_number(out, "share", a->share);
    }
    if (a->invasion != NULL) {
        lv_record_begin(out, "invasion_rates", LV_OBJECT | LV_COMPACT);
        for (size_t i = 0; i < model->n; i++) {
            lv_record_number(out, model->species[i], a->invasion[i], .optional = true);
        }
        lv_record_end(out);
    }
    lv_record_end(out);
}

static void put_search(const lv_verdict *self, const lv_model *model, lv_record *out)
{
    lv_record_integer(out, "starts", self->search.starts);
    lv_record_integer(out, "unrecognised", self->search.open);
    lv_totals_put(&self->premises.totals, self->premises.anchor, model, out);
    lv_record_flag(out, "permanent", self->permanence == LV_PERMANENCE_PROVED,
                   .missing = self->permanence == LV_PERMANENCE_UNKNOWN);
    if (self->transient_count > 0) {
        lv_record_begin(out, "transients", LV_LIST);
        for (size_t k = 0; k < self->transient_count; k++) {
            put_attractor(&self->transients[k], model, out);
        }
        lv_record_end(out);
    }
}

/* The reason and the survivors stand twice, since CSV and JSON have them in different places. */
static void put_fields(const lv_verdict *self, const lv_model *model, lv_record *out)
{
    const bool *survivors = lv_populations_among(self->survivors, model, out);
    const lv_verdict_words words = lv_word_verdict(self, model, &out->scratch);
    lv_record_text(out, "outcome", lv_outcome_names[self->outcome]);
    lv_record_text(out, "basis", lv_basis_names[self->basis]);
    lv_record_text(out, "reason", words.reason, .only = LV_FORMAT_JSON);
    lv_record_species(out, "survivors", model, survivors, .only = LV_FORMAT_CSV);
    lv_record_integer(out, "attractors", self->attractor_count, .only = LV_FORMAT_CSV);
    lv_record_begin(out, "attractors", LV_LIST);
    for (size_t k = 0; k < self->attractor_count; k++) {
        put_attractor(&self->attractors[k], model, out);
    }
    lv_record_end(out);
    lv_record_integer(out, "reached", self->reached, .missing = self->reached == LV_NONE);
    lv_record_species(out, "survivors", model, survivors, .only = LV_FORMAT_JSON);
    lv_record_text(out, "reason", words.reason, .only = LV_FORMAT_CSV);
    if (out->format == LV_FORMAT_JSON) {
        lv_record_text(out, "fate", words.fate, .optional = true);
        put_search(self, model, out);
        if (self->equilibria.n > 0) {
            lv_record_text(out, "search", lv_search_names[self->equilibria.search]);
        }
        lv_record_begin(out, "equilibria", LV_LIST);
        lv_equilibria_put(&self->equilibria, model, out);
        lv_record_end(out);
    }
}

void lv_verdict_put(const lv_verdict *self, const lv_model *model, const char *name, lv_record *out)
{
    lv_record_begin(out, name, LV_OBJECT);
    put_fields(self, model, out);
    lv_record_end(out);
}

static void put_row(const lv_verdict *self, const lv_model *model, const char *file,
                    bool has_several, lv_record *out)
{
    lv_record_begin(out, NULL, LV_ROW);
    lv_record_text(out, "file", file, .only = has_several ? 0 : LV_FORMAT_CSV);
    put_fields(self, model, out);
    lv_record_end(out);
}

lv_record lv_verdicts_open(lv_sink *sink, lv_format format, bool has_several)
{
    lv_record out = lv_record_open(sink, format, NULL);
    if (has_several) {
        lv_record_begin(&out, NULL, LV_LIST);
    }
    if (format == LV_FORMAT_CSV && lv_record_header(&out)) {
        put_row(&(lv_verdict){0}, &(lv_model){0}, NULL, has_several, &out);
    }
    return out;
}

void lv_verdicts_add(lv_record *out, const lv_verdict *verdict, const lv_model *model,
                     const char *file, size_t index, bool has_several)
{
    if (out->format != LV_FORMAT_TEXT) {
        put_row(verdict, model, file, has_several, out);
        return;
    }
    if (has_several) {
        lv_sink_print(out->sink, "%s== %s\n", index > 0 ? "\n" : "", file);
    }
    if (model->title != NULL) {
        lv_sink_print(out->sink, "%s\n\n", model->title);
    }
    lv_verdict_write_text(verdict, model, out->sink);
}
