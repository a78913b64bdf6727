#include "output/figures/figures.h"

static const double AXIS_GAP = 0.02;    /* of a range, so that markers on an axis show whole */
static const double ARROW_AFTER = 0.25; /* the way along an orbit, in ranges */

enum {
    SEPARATRIX_COLOUR = 3,
    CYCLE_COLOUR = 2,
    THRESHOLD_COLOUR = 4,
    TRIGGER_COLOUR = 5
};

static lv_style equilibrium_style(const lv_equilibrium *item, lv_pool *pool)
{
    static const lv_style styles[LV_TYPE_COUNT] = {
        [LV_TYPE_STABLE_NODE] = {"stable node", LV_BLACK, .marker = LV_MARKER_DISC},
        [LV_TYPE_STABLE_FOCUS] = {"stable focus", LV_BLACK, .marker = LV_MARKER_DIAMOND},
        [LV_TYPE_UNSTABLE_NODE] = {"unstable node", LV_BLACK, .marker = LV_MARKER_CIRCLE},
        [LV_TYPE_UNSTABLE_FOCUS] = {"unstable focus", LV_BLACK, .marker = LV_MARKER_OPEN_DIAMOND},
        [LV_TYPE_SADDLE] = {"saddle", LV_BLACK, .marker = LV_MARKER_OPEN_SQUARE},
        [LV_TYPE_CENTER] = {"centre", LV_BLACK, .marker = LV_MARKER_SQUARE},
        [LV_TYPE_NON_HYPERBOLIC] = {"non-hyperbolic", LV_BLACK, .marker = LV_MARKER_TRIANGLE}};
    lv_style style = item->dimension > 0
                         ? (lv_style){"line of equilibria", LV_BLACK, .weight = LV_WEIGHT_BOLD}
                         : styles[item->type];
    if (item->type == LV_TYPE_NON_HYPERBOLIC && item->dimension == 0 && item->slide_count > 0) {
        style.label =
            lv_pool_format(pool, "%s, on a threshold", lv_stability_names[item->stability]);
        style.marker = item->stability == LV_STABILITY_STABLE     ? LV_MARKER_DIAMOND
                       : item->stability == LV_STABILITY_UNSTABLE ? LV_MARKER_OPEN_DIAMOND
                                                                  : style.marker;
    } else if (item->slide_count > 0) {
        style.label = lv_pool_format(pool, "sliding %s", style.label);
    }
    return style;
}

static lv_style threshold_style(lv_stretch stretch)
{
    static const lv_style styles[LV_STRETCH_KINDS] = {
        [LV_STRETCH_CROSSING] = {"threshold", THRESHOLD_COLOUR, .dash = LV_DOTTED},
        [LV_STRETCH_SLIDING] = {"orbits slide", THRESHOLD_COLOUR, .weight = LV_WEIGHT_BOLD},
        [LV_STRETCH_ESCAPING] = {"orbits part", THRESHOLD_COLOUR, LV_DASHED,
                                 .weight = LV_WEIGHT_BOLD},
        [LV_STRETCH_TRIGGER] = {"trigger", TRIGGER_COLOUR, .dash = LV_DASHED}};
    return styles[stretch];
}

static lv_style curve_style(const lv_phase *self, const lv_phase_curve *curve, lv_pool *pool)
{
    switch (curve->kind) {
    case LV_CURVE_NULLCLINE:
        return (lv_style){
            lv_pool_format(pool, "%s nullcline", self->model->species[self->states[curve->axis]]),
            .colour = (int)curve->axis};
    case LV_CURVE_THRESHOLD:
        return threshold_style(curve->stretch);
    case LV_CURVE_EQUILIBRIUM:
        return equilibrium_style(curve->equilibrium, pool);
    case LV_CURVE_SEPARATRIX:
        return (lv_style){"separatrix", SEPARATRIX_COLOUR, .weight = LV_WEIGHT_BOLD};
    case LV_CURVE_UNSTABLE_MANIFOLD:
        return (lv_style){"leaving a saddle", SEPARATRIX_COLOUR, .dash = LV_DASHED};
    case LV_CURVE_CYCLE:
        return (lv_style){curve->stable ? "limit cycle" : "unstable cycle", CYCLE_COLOUR,
                          curve->stable ? LV_SOLID : LV_DASHED, .weight = LV_WEIGHT_BOLD};
    default:
        return (lv_style){curve->chosen ? "orbit from the start" : "sample orbits",
                          curve->chosen ? LV_BLACK : LV_GREY, .weight = LV_WEIGHT_THIN};
    }
}

static void add_arrow(lv_layer *arrows, lv_point tail, lv_point head)
{
    lv_layer_add_arrow(arrows, tail.at[0], tail.at[1], head.at[0] - tail.at[0],
                       head.at[1] - tail.at[1]);
}

/* One arrowhead shows the way that time runs: half way along, or sooner on a long orbit. */
static void add_direction(const lv_phase *self, const lv_phase_curve *curve, lv_panel *panel,
                          int colour)
{
    double length = 0;
    size_t at = 1;
    while (at < curve->count / 2 && length < ARROW_AFTER) {
        length += lv_phase_distance(self, curve->points[at - 1], curve->points[at]);
        at++;
    }
    if (length > ARROW_AFTER / 10) {
        add_arrow(lv_panel_add(panel, LV_LAYER_ARROWS, (lv_style){.colour = colour}),
                  curve->points[at - 1], curve->points[at]);
    }
}

static void add_curve(const lv_phase *self, const lv_phase_curve *curve, lv_panel *panel,
                      lv_pool *pool)
{
    const lv_style style = curve_style(self, curve, pool);
    const lv_point *points = curve->points;
    /* Only in a Lotka-Volterra model is a continuum sure to be straight. */
    if (curve->kind == LV_CURVE_EQUILIBRIUM &&
        (curve->count == 1 || !self->model->is_lotka_volterra)) {
        for (size_t i = 0; i < curve->count; i++) {
            lv_panel_mark(panel, style, points[i].at[0], points[i].at[1], NULL);
        }
        return;
    }
    lv_layer *line = lv_panel_add(panel, LV_LAYER_LINE, style);
    for (size_t i = 0; i < curve->count; i++) {
        lv_layer_add(line, points[i].at[0], points[i].at[1]);
    }
    if (curve->kind == LV_CURVE_ORBIT || curve->kind == LV_CURVE_CYCLE) {
        add_direction(self, curve, panel, style.colour);
    }
    if (curve->chosen) {
        lv_panel_mark(panel, (lv_style){"start", LV_BLACK, .marker = LV_MARKER_CROSS},
                      points[0].at[0], points[0].at[1], NULL);
    }
}

static lv_axis axis_of(const lv_phase *self, size_t k)
{
    const double gap = AXIS_GAP * (self->high[k] - self->low[k]);
    return (lv_axis){self->model->species[self->states[k]], .low = self->low[k] - gap,
                     .high = self->high[k]};
}

bool lv_phase_plot(const lv_phase *self, const char *path, lv_error *err)
{
    static const lv_curve_kind back_to_front[] = {LV_CURVE_ORBIT,      LV_CURVE_UNSTABLE_MANIFOLD,
                                                  LV_CURVE_NULLCLINE,  LV_CURVE_THRESHOLD,
                                                  LV_CURVE_SEPARATRIX, LV_CURVE_CYCLE,
                                                  LV_CURVE_EQUILIBRIUM};
    lv_figure figure = {.title = self->model->title};
    const bool frozen = self->model->is_forced && self->model->n == 2;
    const bool has_triggers = self->model->trigger_count > 0 && self->model->n == 2;
    lv_panel *panel = lv_figure_panel(&figure,
                                      frozen         ? "field and nullclines at the start"
                                      : has_triggers ? "only orbits from a start undergo the events"
                                                     : NULL,
                                      axis_of(self, 0), axis_of(self, 1));
    lv_layer *field = lv_panel_add(panel, LV_LAYER_ARROWS,
                                   (lv_style){.colour = LV_GREY, .weight = LV_WEIGHT_THIN});
    for (size_t c = 0; c < self->curve_count; c++) {
        if (self->curves[c].kind == LV_CURVE_FIELD) {
            add_arrow(field, self->curves[c].points[0], self->curves[c].points[1]);
        }
    }
    for (size_t k = 0; k < LV_COUNT(back_to_front); k++) {
        for (size_t c = 0; c < self->curve_count; c++) {
            if (self->curves[c].kind == back_to_front[k]) {
                add_curve(self, &self->curves[c], panel, &figure.pool);
            }
        }
    }
    return lv_figure_write(&figure, path, err);
}
