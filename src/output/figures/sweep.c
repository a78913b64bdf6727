#include "output/figures/figures.h"

#include "base/number.h"
#include "base/text.h"

enum {
    MOST_PANELS = 12,
    MOST_NAMED = LV_SWEEP_MOST_NAMED, /* species in a legend, or in the name of a category */
    MOST_OUTCOMES = 8,                /* that can be told apart by colour */
    FEWEST_SMOOTH = 16,               /* cases in a curve that needs no markers */
    MOST_SCATTERED = 5000
};

/* Categories, and the one of each case. */
typedef struct {
    const char **names;
    size_t count;
    double *of;
} grouping;

typedef struct {
    const lv_sweep_data *data;
    const lv_cases *cases;
    const lv_model *model;
    lv_figure figure;
    double *values; /* of one case */
    grouping outcomes;
} drawing;

/* Some of the columns of a statistic: the species, or the outputs. */
typedef struct {
    size_t first, count;
    const char *const *names;
} columns;

static columns species_of(const drawing *d)
{
    return (columns){0, d->model->n, d->model->species};
}

static columns outputs_of(const drawing *d)
{
    return (columns){d->model->n, d->model->output_count, d->model->output_names};
}

static const char *name_species(drawing *d, const bool *chosen)
{
    lv_text text = {.pool = &d->figure.pool};
    size_t count = 0;
    for (size_t i = 0; i < d->model->n; i++) {
        count += chosen[i];
    }
    if (count == 0 || count > MOST_NAMED) {
        return count == 0 ? "none" : lv_pool_format(text.pool, "%zu species", count);
    }
    for (size_t i = 0, listed = 0; i < d->model->n; i++) {
        if (chosen[i]) {
            lv_text_add(&text, "%s%s", lv_list_separator(listed++, count), d->model->species[i]);
        }
    }
    return lv_text_string(&text);
}

static const char *name_outcome(drawing *d, size_t code)
{
    const char *outcome = lv_outcome_names[code % LV_OUTCOME_COUNT];
    const size_t bits = code / LV_OUTCOME_COUNT, n = d->model->n;
    if (bits == 0 || bits + 1 == (size_t)1 << n) {
        return outcome;
    }
    bool survivors[MOST_NAMED] = {false};
    for (size_t i = 0; i < n; i++) {
        survivors[i] = (bits >> i & 1) != 0;
    }
    return lv_pool_format(&d->figure.pool, "%s: only %s", outcome, name_species(d, survivors));
}

/* Groups the cases by their outcome codes modulo `kinds`, in order of outcome. */
static void group_outcomes(drawing *d, size_t kinds)
{
    const double *outcomes = d->data->outcomes;
    lv_pool *pool = &d->figure.pool;
    size_t *group = LV_NEW(pool, size_t, kinds);
    d->outcomes =
        (grouping){LV_NEW(pool, const char *, kinds), 0, LV_NEW(pool, double, d->data->count)};
    if (pool->failed) {
        return;
    }
    for (size_t c = 0; c < d->data->count; c++) {
        if (!isnan(outcomes[c])) {
            group[(size_t)outcomes[c] % kinds] = 1;
        }
    }
    for (size_t outcome = 1; outcome <= LV_OUTCOME_COUNT; outcome++) { /* the undetermined last */
        for (size_t code = outcome % LV_OUTCOME_COUNT; code < kinds; code += LV_OUTCOME_COUNT) {
            if (group[code] != 0) {
                group[code] = d->outcomes.count;
                d->outcomes.names[d->outcomes.count++] = name_outcome(d, code);
            }
        }
    }
    for (size_t c = 0; c < d->data->count; c++) {
        d->outcomes.of[c] = isnan(outcomes[c]) ? NAN : (double)group[(size_t)outcomes[c] % kinds];
    }
}

static const lv_vary *vary_of(const drawing *d, size_t m)
{
    return &d->cases->varied[d->data->axes[m]];
}

static lv_axis axis_of(const drawing *d, size_t m)
{
    const lv_vary *vary = vary_of(d, m);
    if (vary->kind == LV_VARY_LIST) {
        return (lv_axis){.label = vary->name, .scale = LV_SCALE_AUTO};
    }
    return (lv_axis){.label = vary->name,
                     .scale = vary->logarithmic ? LV_SCALE_LOG : LV_SCALE_LINEAR,
                     .low = fmin(vary->first, vary->last),
                     .high = fmax(vary->first, vary->last)};
}

static double value_of(const drawing *d, size_t m, size_t index)
{
    lv_cases_values(d->cases, index, d->values);
    return d->values[d->data->axes[m]];
}

/* Whether the cases go steadily one way, so that a line may join them. */
static bool is_ordered(const drawing *d)
{
    bool rises = d->data->axis_count == 1, falls = rises;
    for (size_t c = 1; c < d->data->count && (rises || falls); c++) {
        const double change = value_of(d, 0, c) - value_of(d, 0, c - 1);
        rises = rises && change > 0;
        falls = falls && change < 0;
    }
    return rises || falls;
}

static void add_cases(const drawing *d, size_t m, const double *values, size_t most,
                      lv_layer *layer)
{
    const size_t count = d->data->count;
    const double golden = 0.6180339887498949; /* thins the cases without following a grid's rows */
    for (size_t c = 0; c < count; c++) {
        if (fmod((double)c * golden, 1) * (double)count < (double)most) {
            lv_layer_add(layer, value_of(d, m, c), values[c]);
        }
    }
}

static void draw_statistic(const drawing *d, lv_panel *panel, size_t m, size_t statistic,
                           columns shown, bool has_partner)
{
    const size_t n = shown.count, count = d->data->count;
    const bool is_lower = has_partner && statistic == LV_STATISTIC_MIN, joined = is_ordered(d);
    for (size_t i = 0; i < n; i++) {
        const double *values = d->data->statistics[statistic] + (shown.first + i) * count;
        lv_style style = {.label = n <= MOST_PANELS && !is_lower ? shown.names[i] : NULL,
                          .colour = (int)(shown.first + i),
                          .dash = is_lower ? LV_DASHED : LV_SOLID,
                          .weight = n > MOST_PANELS ? LV_WEIGHT_THIN : LV_WEIGHT_NORMAL,
                          .marker = is_lower ? LV_MARKER_CIRCLE : LV_MARKER_DISC};
        if (joined) {
            add_cases(d, m, values, count, lv_panel_add(panel, LV_LAYER_LINE, style));
            style.label = NULL;
        }
        if (!joined || count < FEWEST_SMOOTH) {
            style.weight = count < FEWEST_SMOOTH ? style.weight : LV_WEIGHT_THIN;
            add_cases(d, m, values, MOST_SCATTERED, lv_panel_add(panel, LV_LAYER_POINTS, style));
        }
    }
}

/* Legend entries, with nothing drawn, that tell the minimum from the maximum. */
static void explain_range(lv_panel *panel, bool joined)
{
    static const lv_style styles[] = {{"maximum", LV_BLACK, LV_SOLID, .marker = LV_MARKER_DISC},
                                      {"minimum", LV_BLACK, LV_DASHED, .marker = LV_MARKER_CIRCLE}};
    for (size_t k = 0; k < LV_COUNT(styles); k++) {
        lv_layer_break(lv_panel_add(panel, joined ? LV_LAYER_LINE : LV_LAYER_POINTS, styles[k]));
    }
}

/* A panel for each report against name m, with min and max in one. */
static void draw_against(drawing *d, size_t m, columns shown, const char *quantity)
{
    static const char *const words[] = {"final", "minimum", "maximum", "mean"};
    double *const *statistics = d->data->statistics;
    const bool has_both =
        statistics[LV_STATISTIC_MIN] != NULL && statistics[LV_STATISTIC_MAX] != NULL;
    for (size_t s = 0; s < LV_STATISTIC_COUNT && d->figure.panel_count < MOST_PANELS; s++) {
        if (statistics[s] == NULL || (has_both && s == LV_STATISTIC_MIN)) {
            continue;
        }
        const bool is_range = has_both && s == LV_STATISTIC_MAX;
        const char *label =
            is_range ? quantity : lv_pool_format(&d->figure.pool, "%s %s", words[s], quantity);
        const lv_axis y = {.label = label, .from_zero = shown.first == 0};
        lv_panel *panel = lv_figure_panel(&d->figure, NULL, axis_of(d, m), y);
        draw_statistic(d, panel, m, s, shown, has_both);
        if (is_range) {
            draw_statistic(d, panel, m, LV_STATISTIC_MIN, shown, true);
            explain_range(panel, is_ordered(d));
        }
    }
}

/* Each case as a point in its outcome's colour: in the plane of the first two names, or as its
 * number of survivors against the only one. */
static void scatter_outcomes(drawing *d)
{
    const bool in_plane = d->data->axis_count > 1;
    const lv_axis richness = {.label = "surviving species", .from_zero = true, .counts = true};
    lv_panel *panel =
        lv_figure_panel(&d->figure, NULL, axis_of(d, 0), in_plane ? axis_of(d, 1) : richness);
    const size_t first_colour =
        d->data->sweep->integrates ? lv_summary_width(d->model) : 0; /* past the columns' */
    for (size_t k = 0; k < d->outcomes.count; k++) {
        const lv_style style = {.label = d->outcomes.names[k],
                                .colour = (int)(first_colour + k),
                                .marker = LV_MARKER_SQUARE};
        lv_layer *points = lv_panel_add(panel, LV_LAYER_POINTS, style);
        for (size_t c = 0; c < d->data->count; c++) {
            if (d->outcomes.of[c] == (double)k) {
                lv_layer_add(points, value_of(d, 0, c),
                             in_plane ? value_of(d, 1, c) : d->data->richness[c]);
            }
        }
    }
}

static lv_panel *draw_map(drawing *d, const char *title, lv_map map)
{
    double *nodes[2];
    for (size_t m = 0; m < 2; m++) {
        const lv_vary *vary = vary_of(d, m);
        nodes[m] = LV_NEW(&d->figure.pool, double, vary->count);
        for (size_t i = 0; nodes[m] != NULL && i < vary->count; i++) {
            nodes[m][i] = lv_vary_value(vary, i);
        }
    }
    lv_panel *panel = lv_figure_panel(&d->figure, title, axis_of(d, 0), axis_of(d, 1));
    map.columns = vary_of(d, 0)->count;
    map.rows = vary_of(d, 1)->count;
    map.x = nodes[0];
    map.y = nodes[1];
    if (!d->figure.pool.failed) {
        lv_panel_map(panel, &map);
    }
    return panel;
}

static lv_panel *draw_groups(drawing *d, const char *title, const grouping *groups)
{
    return draw_map(d, title,
                    (lv_map){.values = groups->of,
                             .categories = groups->names,
                             .category_count = groups->count});
}

static void draw_columns(drawing *d, size_t statistic, columns shown)
{
    for (size_t i = 0; i < shown.count; i++) {
        const char *title =
            lv_pool_format(&d->figure.pool, "%s %s", lv_report_names[statistic], shown.names[i]);
        const double *values = d->data->statistics[statistic] + (shown.first + i) * d->data->count;
        draw_map(d, title, (lv_map){.values = values});
    }
}

/* As many outputs as there is room for, and then species, from the first. */
static void draw_heat_maps(drawing *d, size_t first_statistic)
{
    size_t statistics = 0;
    for (size_t s = first_statistic; s < LV_STATISTIC_COUNT; s++) {
        statistics += d->data->statistics[s] != NULL;
    }
    const size_t room = statistics > 0 ? (MOST_PANELS - d->figure.panel_count) / statistics : 0;
    columns species = species_of(d), outputs = outputs_of(d);
    outputs.count = outputs.count < room ? outputs.count : room;
    species.count = species.count < room - outputs.count ? species.count : room - outputs.count;
    for (size_t s = first_statistic; s < LV_STATISTIC_COUNT; s++) {
        if (d->data->statistics[s] != NULL) {
            draw_columns(d, s, species);
            draw_columns(d, s, outputs);
        }
    }
}

static const char *name_attractor(drawing *d, const lv_attractor *attractor)
{
    lv_text text = {.pool = &d->figure.pool};
    if (attractor->kind != LV_ATTRACTOR_EQUILIBRIUM) {
        lv_text_add(&text, "%s: ", lv_attractor_names[attractor->kind]);
    }
    lv_text_add(&text, "%s", name_species(d, attractor->present));
    const size_t n = d->model->n;
    for (size_t i = 0; attractor->kind == LV_ATTRACTOR_EQUILIBRIUM && n <= 3 && i < n; i++) {
        lv_text_add(&text, "%s%s%s", i == 0 ? " at (" : ", ",
                    lv_number_text(attractor->state[i], 3).text, i + 1 == n ? ")" : "");
    }
    return lv_text_string(&text);
}

static void draw_basins(drawing *d, const lv_basins *basins)
{
    const lv_verdict *verdict = &basins->verdict;
    lv_pool *pool = &d->figure.pool;
    const size_t count = verdict->attractor_count;
    const grouping groups = {LV_NEW(pool, const char *, count + 1), count + 1,
                             LV_NEW(pool, double, d->data->count)};
    if (pool->failed) {
        return;
    }
    for (size_t a = 0; a <= count; a++) {
        groups.names[a] = a < count ? name_attractor(d, &verdict->attractors[a]) : "none of these";
    }
    for (size_t c = 0; c < d->data->count; c++) {
        groups.of[c] = (double)basins->reached[c];
    }
    draw_groups(d, "basins of attraction", &groups);
}

static void draw_maps(drawing *d, const lv_basins *basins)
{
    if (basins->reached != NULL) {
        draw_basins(d, basins);
    } else if (d->outcomes.of != NULL) {
        draw_groups(d, "outcome", &d->outcomes);
    }
    draw_heat_maps(d, basins->reached != NULL ? LV_STATISTIC_MIN : LV_STATISTIC_FINAL);
}

static void draw_curves(drawing *d)
{
    if (d->outcomes.of != NULL) {
        scatter_outcomes(d);
    }
    for (size_t m = 0; m < d->data->axis_count; m++) {
        const columns outputs = outputs_of(d);
        draw_against(d, m, species_of(d), "abundance");
        if (outputs.count > 0) {
            draw_against(d, m, outputs, outputs.count == 1 ? outputs.names[0] : "output");
        }
    }
}

bool lv_sweep_plot(const lv_sweep_data *data, const lv_basins *basins, const char *path,
                   lv_error *err)
{
    const lv_model *model = data->sweep->system->model;
    drawing d = {
        .data = data, .cases = data->sweep->cases, .model = model, .figure.title = model->title};
    d.values = LV_NEW(&d.figure.pool, double, d.cases->width);
    if (data->outcomes != NULL) {
        group_outcomes(&d, (size_t)LV_OUTCOME_COUNT << MOST_NAMED);
        if (d.outcomes.count > MOST_OUTCOMES) {
            group_outcomes(&d, LV_OUTCOME_COUNT);
        }
    }
    if (!d.figure.pool.failed && lv_sweep_data_is_grid(data)) {
        draw_maps(&d, basins);
    } else if (!d.figure.pool.failed) {
        draw_curves(&d);
    }
    return lv_figure_write(&d.figure, path, err);
}
