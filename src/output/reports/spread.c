#include "output/reports/spread.h"

#include "base/limits.h"
#include "base/number.h"
#include "output/csv.h"
#include "output/json.h"

bool lv_profile_times(lv_grid *times, const lv_spread *spread, lv_error *err)
{
    const size_t cells = spread->habitat.cells;
    const bool ok = lv_grid_init(times, &spread->system.time, err) &&
                    ((double)times->count * (double)cells <= LV_MAX_ROWS ||
                     lv_reject(err,
                               "%.0f output times of %zu cells pass the limit of %.0f rows; use a "
                               "longer time.step",
                               (double)times->count, cells, LV_MAX_ROWS));
    return ok || lv_fail_at(err, "%s", spread->habitat.model->source);
}

static void begin_json(const lv_habitat *habitat, lv_json *json)
{
    lv_json_begin_object(json, NULL);
    lv_json_list(json, "species", habitat->model->species, NULL, habitat->n);
    lv_json_begin_array(json, "position");
    for (size_t c = 0; c < habitat->cells; c++) {
        lv_json_exact(json, NULL, lv_habitat_position(habitat, c));
    }
    lv_json_end(json);
    lv_json_begin_array(json, "profiles");
}

static void begin_csv(const lv_habitat *habitat, lv_sink *sink)
{
    lv_csv csv = {.sink = sink};
    lv_csv_text(&csv, "t");
    lv_csv_heading(&csv, "position", &habitat->model->species_index);
    lv_csv_texts(&csv, habitat->model->species, habitat->n);
    lv_csv_end_row(&csv);
}

static void add_json(const lv_spread *spread, lv_json *json)
{
    const lv_habitat *habitat = &spread->habitat;
    lv_json_begin_object(json, NULL);
    lv_json_exact(json, "t", spread->t);
    lv_json_begin_object(json, "states");
    for (size_t i = 0; i < habitat->n; i++) {
        lv_json_numbers(json, habitat->model->species[i], lv_spread_densities(spread, i),
                        habitat->cells);
    }
    lv_json_end(json);
    lv_json_end(json);
}

static void add_csv(const lv_spread *spread, lv_sink *sink)
{
    const lv_habitat *habitat = &spread->habitat;
    char time[LV_NUMBER_SIZE];
    const size_t length = lv_number_format(time, spread->t, 0);
    for (size_t c = 0; c < habitat->cells; c++) {
        lv_sink_write(sink, time, length);
        lv_csv csv = {.sink = sink, .column = 1};
        lv_csv_exact(&csv, lv_habitat_position(habitat, c));
        for (size_t i = 0; i < habitat->n; i++) {
            lv_csv_number(&csv, lv_spread_densities(spread, i)[c]);
        }
        lv_csv_end_row(&csv);
    }
}

bool lv_profiles_write(lv_fronts *run, const lv_grid *times, bool as_json, lv_sink *sink,
                       lv_error *err)
{
    lv_json json = {.sink = sink};
    if (as_json) {
        begin_json(&run->spread->habitat, &json);
    } else {
        begin_csv(&run->spread->habitat, sink);
    }
    bool ok = true;
    for (uint64_t row = 0; ok && row < times->count; row++) {
        ok = lv_fronts_advance(run, lv_grid_time(times, row), err) && lv_sink_check(sink, err);
        if (ok && as_json) {
            add_json(run->spread, &json);
        } else if (ok) {
            add_csv(run->spread, sink);
        }
    }
    if (as_json) {
        lv_json_end_all(&json);
    }
    return ok;
}

static const char *name_of(const lv_fronts *fronts, const lv_front *front)
{
    return fronts->spread->habitat.model->species[front->introduction->state];
}

void lv_fronts_write_csv(const lv_fronts *fronts, lv_sink *sink)
{
    lv_csv csv = {.sink = sink};
    lv_sink_print(sink, "species,measured,linear,front\n");
    for (const lv_front *front = fronts->items; front < fronts->items + fronts->count; front++) {
        lv_csv_text(&csv, name_of(fronts, front));
        lv_csv_number(&csv, front->measured);
        lv_csv_number(&csv, front->linear.speed);
        lv_csv_text(&csv, lv_front_kind_names[front->kind]);
        lv_csv_end_row(&csv);
    }
}

void lv_fronts_write_json(const lv_fronts *fronts, lv_sink *sink)
{
    lv_json json = {.sink = sink};
    lv_json_begin_object(&json, NULL);
    lv_json_begin_object(&json, "speeds");
    for (const lv_front *front = fronts->items; front < fronts->items + fronts->count; front++) {
        lv_json_begin_object(&json, name_of(fronts, front));
        lv_json_number(&json, "measured", front->measured);
        lv_json_number(&json, "linear", front->linear.speed);
        lv_json_string(&json, "front", lv_front_kind_names[front->kind]);
        lv_json_number(&json, "from", front->from);
        lv_json_number(&json, "until", front->until);
        lv_json_end(&json);
    }
    lv_json_end(&json);
    lv_json_list(&json, "warnings", fronts->warnings, NULL, fronts->warning_count);
    lv_json_end_all(&json);
}
