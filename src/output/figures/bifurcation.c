/* One parameter: a panel for each species, and one for the period of any cycles. Two parameters:
 * their plane. */
#include "output/figures/figures.h"

#include "base/number.h"

#include <math.h>
#include <string.h>

enum {
    MOST_PANELS = 12,
    STACKED = 3,     /* panels that fit in one column */
    MOST_LABELS = 6, /* with more points, their values would be written over each other */
    LABEL_DIGITS = 4
};

enum {
    EQUILIBRIUM_COLOUR = 0,
    CYCLE_COLOUR = 1,
    SLIDING_COLOUR = 2,
    FOLD_COLOUR = 0,
    HOPF_COLOUR = 1,
    INVASION_COLOUR = 2 /* the first of several */
};

static const double LOG_AXIS_RATIO = 200; /* the ratio of the ends of a logarithmic axis */
static const double HEADROOM = 3.0;       /* usual sizes, for a branch that runs off to infinity */
static const double MARGIN = 0.03;

/* How a stretch of a branch is drawn. */
typedef enum {
    LOOK_STABLE,
    LOOK_SUBCRITICAL,
    LOOK_NEUTRAL, /* or degenerate */
    LOOK_UNSTABLE,
    LOOKS
} look;

static lv_axis parameter_axis(const lv_control *control)
{
    const double low = fmin(control->from, control->to);
    const double high = fmax(control->from, control->to);
    return (lv_axis){.label = control->name,
                     .scale =
                         low > 0 && high >= LOG_AXIS_RATIO * low ? LV_SCALE_LOG : LV_SCALE_LINEAR,
                     .low = low,
                     .high = high};
}

static lv_style point_style(const lv_bifurcation *point)
{
    static const lv_style styles[LV_POINT_TYPES] = {
        [LV_POINT_FOLD] = {"fold", .marker = LV_MARKER_DISC},
        [LV_POINT_TRANSCRITICAL] = {"transcritical", .marker = LV_MARKER_DIAMOND},
        [LV_POINT_PITCHFORK] = {"pitchfork", .marker = LV_MARKER_TRIANGLE},
        [LV_POINT_HOPF] = {"Hopf", .marker = LV_MARKER_SQUARE},
        [LV_POINT_BOUNDARY] = {"reaches a threshold", .marker = LV_MARKER_OPEN_SQUARE},
        [LV_POINT_BOUNDARY_FOLD] = {"fold at a threshold", .marker = LV_MARKER_CIRCLE},
        [LV_POINT_JUMP] = {"equations jump", .marker = LV_MARKER_CROSS},
        [LV_POINT_CYCLE_FOLD] = {"fold of cycles", .marker = LV_MARKER_CIRCLE},
        [LV_POINT_CYCLE_INVASION] = {"invasion of a cycle", .marker = LV_MARKER_OPEN_DIAMOND},
        [LV_POINT_CYCLE_BRANCHING] = {"branching of cycles", .marker = LV_MARKER_TRIANGLE},
        [LV_POINT_PERIOD_DOUBLING] = {"period doubling", .marker = LV_MARKER_OPEN_SQUARE},
        [LV_POINT_TORUS] = {"torus", .marker = LV_MARKER_TRIANGLE},
        [LV_POINT_CYCLE_BOUNDARY] = {"cycle at a threshold", .marker = LV_MARKER_TRIANGLE},
        [LV_POINT_INFINITE_PERIOD] = {"infinite period", .marker = LV_MARKER_CROSS},
        [LV_POINT_CUSP] = {"cusp", .marker = LV_MARKER_TRIANGLE},
        [LV_POINT_BOGDANOV_TAKENS] = {"Bogdanov-Takens", .marker = LV_MARKER_DISC},
        [LV_POINT_BAUTIN] = {"Bautin", .marker = LV_MARKER_SQUARE}};
    lv_style style = styles[point->type];
    style.colour = point->observable ? LV_BLACK : LV_GREY;
    return style;
}

/* The look of the segment that ends at row k. The row of a point is like neither of its sides. */
static look look_of(const lv_branch *branch, size_t k)
{
    const lv_branch_row *a = &branch->rows[k - 1];
    const lv_branch_row *b = &branch->rows[k];
    if (a->stability == LV_STABILITY_UNSTABLE || b->stability == LV_STABILITY_UNSTABLE) {
        return LOOK_UNSTABLE;
    }
    const bool is_stable =
        branch->kind == LV_BRANCH_LOCUS
            ? a->criticality == LV_SUPERCRITICAL || b->criticality == LV_SUPERCRITICAL
            : a->stability == LV_STABILITY_STABLE || b->stability == LV_STABILITY_STABLE;
    const bool is_subcritical =
        branch->kind == LV_BRANCH_LOCUS &&
        (a->criticality == LV_SUBCRITICAL || b->criticality == LV_SUBCRITICAL);
    return is_stable ? LOOK_STABLE : is_subcritical ? LOOK_SUBCRITICAL : LOOK_NEUTRAL;
}

/* What is drawn against the first parameter. */
typedef struct {
    enum {
        SHOW_MIN,
        SHOW_MAX,
        SHOW_PERIOD,
        SHOW_SECOND_PARAMETER
    } kind;
    size_t state;
} ordinate;

static double height(const lv_branch_row *row, ordinate y)
{
    return y.kind == SHOW_MIN      ? row->min[y.state]
           : y.kind == SHOW_MAX    ? row->max[y.state]
           : y.kind == SHOW_PERIOD ? row->period
                                   : row->values[1];
}

static lv_style line_style(lv_figure *figure, const lv_diagram *self, const lv_branch *branch,
                           look kind)
{
    static const lv_style styles[][LOOKS] = {
        [LV_BRANCH_EQUILIBRIUM] = {{"stable equilibrium", EQUILIBRIUM_COLOUR,
                                    .weight = LV_WEIGHT_BOLD},
                                   [LOOK_NEUTRAL] = {"neutral equilibrium", EQUILIBRIUM_COLOUR,
                                                     .dash = LV_DOTTED},
                                   {"unstable equilibrium", LV_GREY, .dash = LV_DASHED}},
        [LV_BRANCH_CYCLE] = {{"stable cycle", CYCLE_COLOUR, .weight = LV_WEIGHT_BOLD},
                             [LOOK_NEUTRAL] = {"neutral cycle", CYCLE_COLOUR, .dash = LV_DOTTED},
                             {"unstable cycle", CYCLE_COLOUR, .dash = LV_DASHED}},
        [LV_BRANCH_LOCUS] = {
            {"Hopf, supercritical", HOPF_COLOUR, .weight = LV_WEIGHT_BOLD},
            {"Hopf, subcritical", HOPF_COLOUR, LV_DASHED, .weight = LV_WEIGHT_BOLD},
            {"Hopf, degenerate", HOPF_COLOUR, LV_DOTTED, .weight = LV_WEIGHT_BOLD},
            {"on an unstable branch", LV_GREY, .dash = LV_DOTTED}}};
    lv_style style = styles[branch->kind][kind];
    if (branch->kind == LV_BRANCH_EQUILIBRIUM && branch->slide_count > 0) {
        style.label = lv_pool_format(&figure->pool, "%s, sliding", style.label);
        style.colour = SLIDING_COLOUR;
    }
    if (branch->kind != LV_BRANCH_LOCUS || kind == LOOK_UNSTABLE) {
        return style;
    }
    if (branch->invaders != NULL) {
        size_t i = 0;
        while (!branch->invaders[i]) {
            i++;
        }
        style.label = lv_pool_format(&figure->pool, "%s invades", self->model->species[i]);
        style.colour = INVASION_COLOUR + (int)i;
    } else if (branch->type != LV_POINT_HOPF) {
        style.label = lv_point_type_names[branch->type];
        style.colour = branch->type == LV_POINT_FOLD ? FOLD_COLOUR : LV_BLACK;
    }
    return style;
}

static void draw_branch(lv_figure *figure, lv_panel *panel, const lv_diagram *self,
                        const lv_branch *branch, look kind, ordinate y)
{
    lv_layer *line = NULL;
    bool is_drawing = false;
    for (size_t k = 1; k < branch->count; k++) {
        const bool was_drawing = is_drawing;
        is_drawing = look_of(branch, k) == kind;
        if (is_drawing && !was_drawing) {
            line = line != NULL
                       ? line
                       : lv_panel_add(panel, LV_LAYER_LINE, line_style(figure, self, branch, kind));
            lv_layer_break(line);
            lv_layer_add(line, branch->rows[k - 1].values[0], height(&branch->rows[k - 1], y));
        }
        if (is_drawing) {
            lv_layer_add(line, branch->rows[k].values[0], height(&branch->rows[k], y));
        }
    }
}

/* Of the observable points whose values read the same, only the first is labelled. */
static bool has_label(const lv_diagram *self, const lv_bifurcation *point, const char *text)
{
    for (lv_bifurcation *const *other = self->points; *other != point; other++) {
        if ((*other)->observable &&
            strcmp(lv_number_text((*other)->values[0], LABEL_DIGITS).text, text) == 0) {
            return false;
        }
    }
    return point->observable;
}

static void mark_points(lv_panel *panel, const lv_diagram *self, size_t index, ordinate y,
                        bool with_values)
{
    const lv_branch *branch = &self->branches[index];
    for (size_t k = 0; k < branch->count; k++) {
        const lv_branch_row *row = &branch->rows[k];
        if (row->point != NULL && (row->point->branch == index || y.kind == SHOW_PERIOD)) {
            const lv_numeral value = lv_number_text(row->values[0], LABEL_DIGITS);
            lv_panel_mark(panel, point_style(row->point), row->values[0], height(row, y),
                          with_values && has_label(self, row->point, value.text) ? value.text
                                                                                 : NULL);
        }
    }
}

/* The faint lines go first, to lie under the others. */
static void draw(lv_figure *figure, lv_panel *panel, const lv_diagram *self, ordinate y,
                 bool with_values)
{
    for (int kind = LOOK_UNSTABLE; kind >= LOOK_STABLE; kind--) {
        for (size_t index = 0; index < self->branch_count; index++) {
            const lv_branch *branch = &self->branches[index];
            if (branch->kind != LV_BRANCH_CYCLE && (y.kind == SHOW_MIN || y.kind == SHOW_PERIOD)) {
                continue;
            }
            draw_branch(figure, panel, self, branch, (look)kind, y);
            if (kind == LOOK_STABLE) {
                mark_points(panel, self, index, y, with_values);
            }
        }
    }
}

/* The range is that of the data, unless a branch runs off to infinity. */
static lv_axis state_axis(const lv_diagram *self, size_t state)
{
    lv_axis axis = {.label = self->model->species[state], .from_zero = true};
    const double ceiling = HEADROOM * self->sizes[state];
    double low = 0;
    double high = 0;
    bool is_cut = false;
    for (size_t index = 0; index < self->branch_count; index++) {
        const lv_branch *branch = &self->branches[index];
        for (size_t k = 0; k < branch->count; k++) {
            const lv_branch_row *row = &branch->rows[k];
            const bool may_cut = branch->kind == LV_BRANCH_EQUILIBRIUM && row->point == NULL;
            is_cut = is_cut || (may_cut && fabs(row->state[state]) > ceiling);
            low = fmin(low, may_cut ? fmax(row->min[state], -ceiling) : row->min[state]);
            high = fmax(high, may_cut ? fmin(row->max[state], ceiling) : row->max[state]);
        }
    }
    if (is_cut) {
        axis.low = low - MARGIN * (high - low);
        axis.high = high + MARGIN * (high - low);
    }
    return axis;
}

/* Whether a state is among the MOST_PANELS largest. */
static bool has_panel(const lv_diagram *self, size_t state)
{
    size_t larger = 0;
    for (size_t i = 0; i < self->model->n; i++) {
        larger += self->sizes[i] > self->sizes[state] ||
                  (self->sizes[i] == self->sizes[state] && i < state);
    }
    return larger < MOST_PANELS;
}

static void draw_states(lv_figure *figure, const lv_diagram *self)
{
    const lv_axis x = parameter_axis(&self->controls[0]);
    size_t observable = 0;
    for (size_t k = 0; k < self->point_count; k++) {
        observable += self->points[k]->observable;
    }
    for (size_t i = 0; i < self->model->n; i++) {
        if (has_panel(self, i)) {
            const bool with_values = figure->panel_count == 0 && observable <= MOST_LABELS;
            /* In a grid the panels are too low to hold a long name on its side. */
            lv_axis y = state_axis(self, i);
            const char *title = self->model->n > STACKED ? y.label : NULL;
            y.label = title != NULL ? "abundance" : y.label;
            lv_panel *panel = lv_figure_panel(figure, title, x, y);
            draw(figure, panel, self, (ordinate){SHOW_MAX, i}, with_values);
            draw(figure, panel, self, (ordinate){SHOW_MIN, i}, false);
        }
    }
    if (self->branch_count > 0 && self->branches[self->branch_count - 1].kind == LV_BRANCH_CYCLE) {
        const lv_axis y = {.label = "period", .scale = LV_SCALE_AUTO, .from_zero = true};
        draw(figure, lv_figure_panel(figure, NULL, x, y), self, (ordinate){SHOW_PERIOD, 0}, false);
    }
    figure->columns = figure->panel_count <= STACKED ? 1 : 0;
}

bool lv_diagram_plot(const lv_diagram *self, const char *path, lv_error *err)
{
    lv_figure figure = {.title = self->model->title};
    if (self->control_count == 2) {
        lv_panel *panel = lv_figure_panel(&figure, NULL, parameter_axis(&self->controls[0]),
                                          parameter_axis(&self->controls[1]));
        draw(&figure, panel, self, (ordinate){SHOW_SECOND_PARAMETER, 0}, false);
    } else {
        draw_states(&figure, self);
    }
    return lv_figure_write(&figure, path, err);
}
