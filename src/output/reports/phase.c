#include "output/reports/reports.h"

#include <stdio.h>
#include <string.h>

static const char *axis_name(const lv_phase *self, size_t axis)
{
    return self->model->species[self->states[axis]];
}

static const char *equilibrium_name(const lv_equilibrium *item)
{
    if (item->dimension > 0) {
        return "continuum";
    }
    if (item->slide_count == 0) {
        return lv_equilibrium_type_names[item->type];
    }
    return item->type == LV_TYPE_SADDLE               ? "sliding-saddle"
           : item->stability == LV_STABILITY_STABLE   ? "sliding-stable"
           : item->stability == LV_STABILITY_UNSTABLE ? "sliding-unstable"
                                                      : "sliding";
}

static const char *qualifier(const lv_phase *self, const lv_phase_curve *curve)
{
    switch (curve->kind) {
    case LV_CURVE_NULLCLINE:
        return axis_name(self, curve->axis);
    case LV_CURVE_THRESHOLD:
        return lv_stretch_names[curve->stretch];
    case LV_CURVE_EQUILIBRIUM:
        return equilibrium_name(curve->equilibrium);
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

static void put_curve(const char *const axes[2], const lv_phase_curve *curve, const char *id,
                      lv_record *out)
{
    lv_record_begin(out, NULL, LV_OBJECT | LV_COMPACT);
    lv_record_text(out, "curve", lv_curve_names[curve->kind], .repeats = true);
    lv_record_text(out, "id", id, .repeats = true);
    lv_record_begin(out, "points", LV_LIST);
    for (size_t i = 0; i < curve->count; i++) {
        lv_record_begin(out, NULL, LV_LIST | LV_ROW);
        lv_record_by_name(out, NULL, axes, 2, curve->points[i].at, .spliced = true);
        lv_record_end(out);
    }
    lv_record_end(out);
    lv_record_end(out);
}

void lv_phase_write(const lv_phase *self, lv_sink *sink, lv_format format)
{
    const char *const axes[] = {axis_name(self, 0), axis_name(self, 1)};
    lv_record out = lv_record_open(sink, format, &self->model->species_index);
    lv_record_begin(&out, NULL, LV_OBJECT);
    lv_record_names(&out, "species", 2, axes);
    lv_record_begin(&out, "box", LV_OBJECT);
    for (size_t k = 0; k < 2; k++) {
        const double range[] = {self->low[k], self->high[k]};
        lv_record_array(&out, axes[k], 2, range);
    }
    lv_record_end(&out);
    lv_record_begin(&out, "curves", LV_LIST);
    if (lv_record_header(&out)) {
        lv_point point = {0};
        put_curve(axes, &(lv_phase_curve){.points = &point, .count = 1}, NULL, &out);
    }
    for (const lv_phase_curve *c = self->curves; c < self->curves + self->curve_count; c++) {
        const lv_name id = curve_id(self, c);
        put_curve(axes, c, id.text, &out);
    }
    lv_record_close(&out);
}
