/* A verdict as JSON and CSV. */
#include "output/reports/verdict.h"

#include "output/reports/equilibria.h"

#include <math.h>

void lv_json_species(lv_json *json, const char *key, const lv_model *model, const bool *chosen)
{
    lv_json_begin_array(json, key);
    for (size_t i = 0; i < model->n; i++) {
        if (chosen[i] && !model->is_signed[i]) {
            lv_json_string(json, NULL, model->species[i]);
        }
    }
    lv_json_end(json);
}

void lv_csv_species(lv_csv *csv, lv_pool *pool, const lv_model *model, const bool *chosen)
{
    bool *listed = LV_NEW(pool, bool, model->n);
    if (listed == NULL) {
        return;
    }
    for (size_t i = 0; i < model->n && chosen != NULL; i++) {
        listed[i] = chosen[i] && !model->is_signed[i];
    }
    lv_csv_list(csv, model->species, listed, model->n);
    lv_pool_release(pool, listed);
}

static void write_state(lv_json *json, const char *key, const lv_model *model, const double *x)
{
    if (x != NULL) {
        lv_json_keyed(json, key, model->species, x, model->n);
    }
}

static void write_known(lv_json *json, const char *key, double value)
{
    if (!isnan(value)) {
        lv_json_number(json, key, value);
    }
}

static void write_spectra(const lv_attractor *attractor, lv_json *json)
{
    if (attractor->floquet != NULL) {
        lv_json_begin_array(json, "floquet");
        lv_json_compact(json);
        for (size_t k = 0; k < attractor->floquet_count; k++) {
            const double parts[] = {attractor->floquet[k].re, attractor->floquet[k].im};
            lv_json_numbers(json, NULL, parts, 2);
        }
        lv_json_end(json);
    }
    if (attractor->lyapunov != NULL) {
        lv_json_numbers(json, "lyapunov", attractor->lyapunov, attractor->lyapunov_count);
        lv_json_numbers(json, "lyapunov_se", attractor->lyapunov_error, attractor->lyapunov_count);
    }
}

static void write_tour(const lv_attractor *cycle, const lv_model *model, lv_json *json)
{
    lv_json_begin_array(json, "order");
    for (size_t k = 0; k < cycle->saddle_count; k++) {
        lv_json_string(json, NULL, model->species[cycle->order[k]]);
    }
    lv_json_end(json);
    lv_json_begin_array(json, "saddles");
    for (size_t k = 0; k < cycle->saddle_count; k++) {
        write_state(json, NULL, model, cycle->saddles + k * model->n);
    }
    lv_json_end(json);
}

static void write_invasion(const double *rates, const lv_model *model, lv_json *json)
{
    lv_json_begin_object(json, "invasion_rates");
    lv_json_compact(json);
    for (size_t i = 0; i < model->n; i++) {
        write_known(json, model->species[i], rates[i]);
    }
    lv_json_end(json);
}

static void write_attractor(const lv_attractor *attractor, const lv_model *model, lv_json *json)
{
    lv_json_begin_object(json, NULL);
    lv_json_string(json, "kind", lv_attractor_names[attractor->kind]);
    lv_json_species(json, "survivors", model, attractor->present);
    write_state(json, "state", model, attractor->state);
    if (attractor->ends[0] != NULL) {
        lv_json_begin_array(json, "ends");
        write_state(json, NULL, model, attractor->ends[0]);
        write_state(json, NULL, model, attractor->ends[1]);
        lv_json_end(json);
    }
    write_known(json, "period", attractor->period);
    write_known(json, "small_amplitude_period", attractor->small_period);
    write_known(json, "conserved", attractor->conserved);
    write_known(json, "drift", attractor->drift);
    write_state(json, "min", model, attractor->min);
    write_state(json, "max", model, attractor->max);
    write_state(json, "mean", model, attractor->mean);
    write_spectra(attractor, json);
    if (attractor->saddles != NULL) {
        write_tour(attractor, model, json);
    }
    if (attractor->diverges != NULL) {
        lv_json_list(json, "diverges", model->species, attractor->diverges, model->n);
    }
    write_known(json, "return_time", attractor->return_time);
    if (attractor->invasion != NULL) {
        write_invasion(attractor->invasion, model, json);
    }
    lv_json_end(json);
}

void lv_verdict_write_json(const lv_verdict *self, const lv_model *model, lv_json *json,
                           const char *key, const char *file)
{
    lv_json_begin_object(json, key);
    if (file != NULL) {
        lv_json_string(json, "file", file);
    }
    lv_json_string(json, "outcome", lv_outcome_names[self->outcome]);
    lv_json_string(json, "basis", lv_basis_names[self->basis]);
    lv_json_string(json, "reason", self->reason);
    lv_json_begin_array(json, "attractors");
    for (size_t k = 0; k < self->attractor_count; k++) {
        write_attractor(&self->attractors[k], model, json);
    }
    lv_json_end(json);
    if (self->reached == LV_NONE) {
        lv_json_null(json, "reached");
    } else {
        lv_json_integer(json, "reached", self->reached);
    }
    if (self->survivors != NULL) {
        lv_json_species(json, "survivors", model, self->survivors);
    } else {
        lv_json_null(json, "survivors");
    }
    if (self->fate != NULL) {
        lv_json_string(json, "fate", self->fate);
    }
    if (self->equilibria.n > 0) {
        lv_json_string(json, "search", lv_search_names[self->equilibria.search]);
    }
    lv_json_begin_array(json, "equilibria");
    lv_equilibria_write_items(&self->equilibria, model, json);
    lv_json_end(json);
    lv_json_end(json);
}

void lv_verdict_write_header(lv_csv *csv)
{
    static const char *const columns[] = {"file",       "outcome", "basis", "survivors",
                                          "attractors", "reached", "reason"};
    lv_csv_texts(csv, columns, LV_COUNT(columns));
    lv_csv_end_row(csv);
}

bool lv_verdict_write_row(const lv_verdict *self, const lv_model *model, const char *file,
                          lv_csv *csv, lv_error *err)
{
    lv_pool pool = {0};
    lv_csv_text(csv, file);
    lv_csv_text(csv, lv_outcome_names[self->outcome]);
    lv_csv_text(csv, lv_basis_names[self->basis]);
    lv_csv_species(csv, &pool, model, self->survivors);
    lv_csv_integer(csv, self->attractor_count);
    if (self->reached == LV_NONE) {
        lv_csv_blanks(csv, 1);
    } else {
        lv_csv_integer(csv, self->reached);
    }
    lv_csv_text(csv, self->reason);
    lv_csv_end_row(csv);
    const bool ok = lv_pool_check(&pool, err);
    lv_pool_free(&pool);
    return ok;
}
