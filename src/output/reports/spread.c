#include "output/reports/reports.h"

static void put_cell(const lv_spread *spread, size_t cell, lv_record *out)
{
    const lv_habitat *habitat = &spread->habitat;
    lv_record_begin(out, NULL, LV_ROW);
    lv_record_number(out, "position", lv_habitat_position(habitat, cell), .exact = true);
    for (size_t i = 0; i < habitat->n; i++) {
        lv_record_number(out, habitat->model->species[i], lv_spread_densities(spread, i)[cell],
                         .is_users = true);
    }
    for (size_t k = 0; k < habitat->model->output_count; k++) {
        lv_record_number(out, habitat->model->output_names[k],
                         spread->outputs[k * habitat->stride + cell], .is_users = true);
    }
    lv_record_end(out);
}

/* CSV has a row for each cell, and JSON an array for each species. */
void lv_profile_put(const lv_spread *spread, lv_record *out)
{
    const size_t cells = out->is_header ? 1 : spread->habitat.cells;
    lv_record_begin(out, NULL, LV_OBJECT);
    lv_record_number(out, "t", spread->t, .exact = true, .repeats = true);
    lv_record_begin(out, "states", LV_OBJECT);
    for (size_t i = 0; i < spread->habitat.n; i++) {
        lv_record_array(out, spread->habitat.model->species[i], cells,
                        lv_spread_densities(spread, i));
    }
    lv_record_end(out);
    const lv_model *model = spread->habitat.model;
    if (model->output_count > 0) {
        lv_record_begin(out, "outputs", LV_OBJECT);
        for (size_t k = 0; k < model->output_count; k++) {
            lv_record_array(out, model->output_names[k], cells,
                            spread->outputs + k * spread->habitat.stride);
        }
        lv_record_end(out);
    }
    for (size_t cell = 0; out->format == LV_FORMAT_CSV && cell < cells; cell++) {
        put_cell(spread, cell, out);
    }
    lv_record_end(out);
}

lv_record lv_profiles_open(const lv_spread *spread, lv_sink *sink, lv_format format)
{
    const lv_habitat *habitat = &spread->habitat;
    lv_record out = lv_record_open(sink, format, &habitat->model->species_index);
    lv_record_begin(&out, NULL, LV_OBJECT);
    lv_record_names(&out, "species", habitat->n, habitat->model->species);
    lv_record_begin(&out, "position", LV_LIST);
    for (size_t cell = 0; cell < habitat->cells; cell++) {
        lv_record_number(&out, NULL, lv_habitat_position(habitat, cell), .exact = true);
    }
    lv_record_end(&out);
    lv_record_begin(&out, "profiles", LV_LIST);
    if (lv_record_header(&out)) {
        lv_profile_put(spread, &out);
    }
    return out;
}

static void put_front(const char *species, const lv_front *front, lv_record *out)
{
    lv_record_begin(out, species, LV_ROW);
    lv_record_text(out, "species", species, .only = LV_FORMAT_CSV);
    lv_record_number(out, "measured", front->measured);
    lv_record_number(out, "linear", front->linear.speed);
    lv_record_text(out, "front", lv_front_kind_names[front->kind]);
    lv_record_number(out, "from", front->from, .only = LV_FORMAT_JSON);
    lv_record_number(out, "until", front->until, .only = LV_FORMAT_JSON);
    lv_record_end(out);
}

void lv_fronts_write(const lv_fronts *self, lv_remarks warnings, lv_sink *sink, lv_format format)
{
    lv_record out = lv_record_open(sink, format, NULL);
    lv_record_begin(&out, NULL, LV_OBJECT);
    lv_record_begin(&out, "speeds", LV_OBJECT);
    if (lv_record_header(&out)) {
        put_front(NULL, &(lv_front){0}, &out);
    }
    for (const lv_front *front = self->items; front < self->items + self->count; front++) {
        put_front(self->spread->habitat.model->species[front->introduction->state], front, &out);
    }
    lv_record_end(&out);
    lv_record_names(&out, "warnings", warnings.count, warnings.items);
    lv_record_close(&out);
}
