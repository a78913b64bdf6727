#include "output/reports/phase.h"

#include "output/csv.h"
#include "output/json.h"

#include <stdio.h>
#include <string.h>

static const char *axis_name(const lv_phase *self, size_t axis)
{
    return self->model->species[self->states[axis]];
}

static const char *qualifier(const lv_phase *self, const lv_phase_curve *curve)
{
    switch (curve->kind) {
    case LV_CURVE_NULLCLINE:
        return axis_name(self, curve->axis);
    case LV_CURVE_EQUILIBRIUM:
        return curve->equilibrium->dimension > 0
                   ? "continuum"
                   : lv_equilibrium_type_names[curve->equilibrium->type];
    case LV_CURVE_CYCLE:
        return curve->stable ? "stable" : "unstable";
    case LV_CURVE_ORBIT:
        return curve->chosen ? "start" : "sample";
    default:
        return "";
    }
}

/* "saddle-2": what sort of curve it is, and its number among those of that kind and sort. */
static lv_name curve_id(const lv_phase *self, const lv_phase_curve *curve)
{
    const char *sort = qualifier(self, curve);
    size_t number = 1;
    for (const lv_phase_curve *other = self->curves; other < curve; other++) {
        number += other->kind == curve->kind && strcmp(qualifier(self, other), sort) == 0;
    }
    lv_name id;
    (void)snprintf(id.text, sizeof id.text, "%.230s%s%zu", sort, sort[0] != '\0' ? "-" : "",
                   number);
    return id;
}

void lv_phase_write_csv(const lv_phase *self, lv_sink *sink)
{
    lv_csv csv = {.sink = sink};
    lv_csv_heading(&csv, "curve", &self->model->species_index);
    lv_csv_heading(&csv, "id", &self->model->species_index);
    lv_csv_text(&csv, axis_name(self, 0));
    lv_csv_text(&csv, axis_name(self, 1));
    lv_csv_end_row(&csv);
    for (size_t c = 0; c < self->curve_count; c++) {
        const lv_phase_curve *curve = &self->curves[c];
        const lv_name id = curve_id(self, curve);
        for (size_t i = 0; i < curve->count; i++) {
            lv_csv_text(&csv, lv_curve_names[curve->kind]);
            lv_csv_text(&csv, id.text);
            lv_csv_numbers(&csv, curve->points[i].at, 2);
            lv_csv_end_row(&csv);
        }
    }
}

void lv_phase_write_json(const lv_phase *self, lv_sink *sink)
{
    lv_json json = {.sink = sink};
    lv_json_begin_object(&json, NULL);
    lv_json_list(&json, "species", (const char *const[]){axis_name(self, 0), axis_name(self, 1)},
                 NULL, 2);
    lv_json_begin_object(&json, "box");
    for (size_t k = 0; k < 2; k++) {
        lv_json_numbers(&json, axis_name(self, k), (const double[]){self->low[k], self->high[k]},
                        2);
    }
    lv_json_end(&json);
    lv_json_begin_array(&json, "curves");
    for (size_t c = 0; c < self->curve_count; c++) {
        const lv_phase_curve *curve = &self->curves[c];
        lv_json_begin_object(&json, NULL);
        lv_json_compact(&json);
        lv_json_string(&json, "curve", lv_curve_names[curve->kind]);
        lv_json_string(&json, "id", curve_id(self, curve).text);
        lv_json_begin_array(&json, "points");
        for (size_t i = 0; i < curve->count; i++) {
            lv_json_numbers(&json, NULL, curve->points[i].at, 2);
        }
        lv_json_end(&json);
        lv_json_end(&json);
    }
    lv_json_end_all(&json);
}
