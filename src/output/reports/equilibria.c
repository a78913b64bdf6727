/* Equilibria as CSV and JSON. */
#include "output/reports/equilibria.h"

#include "base/number.h"
#include "base/text.h"
#include "output/csv.h"

#include <stdio.h>

static void write_item(const lv_equilibrium *item, const lv_model *model, lv_json *json)
{
    lv_json_begin_object(json, NULL);
    lv_json_keyed(json, "state", model->species, item->state, model->n);
    lv_json_string(json, "type", lv_equilibrium_type_names[item->type]);
    lv_json_string(json, "stability", lv_stability_names[item->stability]);
    lv_json_begin_array(json, "eigenvalues");
    lv_json_compact(json);
    for (size_t k = 0; k < model->n; k++) {
        const double parts[] = {item->eigenvalues[k].re, item->eigenvalues[k].im};
        lv_json_numbers(json, NULL, parts, 2);
    }
    lv_json_end(json);
    if (model->n == 2) {
        lv_json_number(json, "p", item->p);
        lv_json_number(json, "q", item->q);
    }
    if (item->dimension > 0) {
        lv_json_begin_object(json, "continuum");
        lv_json_integer(json, "dimension", item->dimension);
        lv_json_begin_array(json, "ends");
        for (size_t k = 0; k < item->end_count; k++) {
            lv_json_keyed(json, NULL, model->species, item->ends + k * model->n, model->n);
        }
        lv_json_end(json);
        lv_json_end(json);
    }
    lv_json_end(json);
}

void lv_equilibria_write_items(const lv_equilibria *self, const lv_model *model, lv_json *json)
{
    for (size_t k = 0; k < self->count; k++) {
        write_item(&self->items[k], model, json);
    }
}

static void write_box(const lv_box *box, const lv_model *model, lv_json *json)
{
    lv_json_begin_object(json, "box");
    lv_json_compact(json);
    for (size_t i = 0; i < model->n; i++) {
        if (lv_box_has_range(box, i)) {
            lv_json_numbers(json, model->species[i], (double[]){box->low[i], box->high[i]}, 2);
        }
    }
    lv_json_end(json);
}

bool lv_equilibria_write_json(lv_equilibria *self, const lv_model *model, lv_sink *sink,
                              lv_error *err)
{
    lv_json json = {.sink = sink};
    lv_json_begin_object(&json, NULL);
    lv_json_string(&json, "search", lv_search_names[self->search]);
    if (self->box.high != NULL) {
        write_box(&self->box, model, &json);
    }
    if (self->note != NULL) {
        lv_json_string(&json, "note", self->note);
    }
    lv_json_begin_array(&json, "equilibria");
    lv_equilibria_write_items(self, model, &json);
    bool ok = true;
    while (ok && self->more) {
        ok = lv_sink_check(sink, err) && lv_equilibria_next(self, err);
        lv_equilibria_write_items(self, model, &json);
    }
    lv_json_end_all(&json);
    return ok;
}

static void write_header(lv_csv *csv, const lv_model *model)
{
    const lv_index *species = &model->species_index;
    lv_csv_texts(csv, model->species, model->n);
    lv_csv_heading(csv, "type", species);
    lv_csv_heading(csv, "stability", species);
    if (model->n == 2) {
        lv_csv_heading(csv, "p", species);
        lv_csv_heading(csv, "q", species);
    }
    for (size_t k = 0; k < 2 * model->n; k++) {
        char name[32];
        (void)snprintf(name, sizeof name, "%s%zu", k % 2 == 0 ? "re" : "im", k / 2 + 1);
        lv_csv_heading(csv, name, species);
    }
    lv_csv_heading(csv, "dimension", species);
    lv_csv_heading(csv, "ends", species);
    lv_csv_heading(csv, "search", species);
    lv_csv_end_row(csv);
}

static bool write_ends(lv_csv *csv, const lv_equilibrium *item, size_t n, lv_error *err)
{
    lv_pool pool = {0};
    lv_text cell = {.pool = &pool};
    for (size_t k = 0; k < item->end_count * n; k++) {
        lv_text_add(&cell, "%s%s%s",
                    k % n > 0 ? " "
                    : k > 0   ? ";("
                              : "(",
                    lv_number_text(item->ends[k], lv_sink_dialect(csv->sink).digits).text,
                    k % n == n - 1 ? ")" : "");
    }
    lv_csv_text(csv, lv_text_string(&cell));
    const bool ok = lv_pool_check(&pool, err);
    lv_pool_free(&pool);
    return ok;
}

static bool write_rows(const lv_equilibria *self, lv_csv *csv, lv_error *err)
{
    for (size_t k = 0; k < self->count; k++) {
        const lv_equilibrium *item = &self->items[k];
        lv_csv_numbers(csv, item->state, self->n);
        lv_csv_text(csv, lv_equilibrium_type_names[item->type]);
        lv_csv_text(csv, lv_stability_names[item->stability]);
        if (self->n == 2) {
            lv_csv_number(csv, item->p);
            lv_csv_number(csv, item->q);
        }
        lv_csv_numbers(csv, (const double *)item->eigenvalues, 2 * self->n);
        lv_csv_integer(csv, item->dimension);
        if (!write_ends(csv, item, self->n, err)) {
            return false;
        }
        lv_csv_text(csv, lv_search_names[self->search]);
        lv_csv_end_row(csv);
    }
    return lv_sink_check(csv->sink, err);
}

bool lv_equilibria_write_csv(lv_equilibria *self, const lv_model *model, lv_sink *sink,
                             lv_error *err)
{
    lv_csv csv = {.sink = sink};
    write_header(&csv, model);
    bool ok = write_rows(self, &csv, err);
    while (ok && self->more) {
        ok = lv_equilibria_next(self, err) && write_rows(self, &csv, err);
    }
    return ok;
}
