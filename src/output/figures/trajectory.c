#include "output/figures/figures.h"

enum {
    MOST_LABELS = 16 /* in a legend that can still be read */
};

/* Of one curve among `count` in a panel. */
static lv_style style_of(const char *name, size_t colour, size_t count)
{
    return (lv_style){
        .label = count > 1 && count <= MOST_LABELS ? name : NULL,
        .colour = (int)colour,
        .weight = count <= MOST_LABELS ? LV_WEIGHT_NORMAL : LV_WEIGHT_THIN,
    };
}

/* Signed states have other units than populations, so they get a panel of their own. */
static void draw_panel(lv_figure *figure, const lv_model *model, const lv_series *states,
                       bool in_log10, bool is_signed)
{
    size_t count = 0, last = 0;
    for (size_t i = 0; i < model->n; i++) {
        if (model->is_signed[i] == is_signed) {
            count++;
            last = i;
        }
    }
    if (count == 0) {
        return;
    }
    lv_axis y = {.label = count == 1 ? model->species[last] : is_signed ? "value" : "population"};
    if (!is_signed && in_log10) {
        y.label = lv_pool_format(&figure->pool, "log10 of %s", y.label);
    } else if (!is_signed) {
        y.scale = LV_SCALE_AUTO;
        y.from_zero = true;
    }
    lv_panel *panel = lv_figure_panel(figure, NULL, (lv_axis){.label = "time"}, y);
    for (size_t i = 0; i < model->n; i++) {
        if (model->is_signed[i] == is_signed) {
            lv_series_draw(
                states, i,
                lv_panel_add(panel, LV_LAYER_LINE, style_of(model->species[i], i, count)));
        }
    }
}

static void draw_outputs(lv_figure *figure, const lv_model *model, const lv_series *values)
{
    const size_t count = model->output_count;
    lv_panel *panel =
        lv_figure_panel(figure, NULL, (lv_axis){.label = "time"},
                        (lv_axis){.label = count == 1 ? model->output_names[0] : "output"});
    for (size_t k = 0; k < count; k++) {
        lv_series_draw(values, model->n + k,
                       lv_panel_add(panel, LV_LAYER_LINE,
                                    style_of(model->output_names[k], model->n + k, count)));
    }
}

bool lv_trajectory_plot(const lv_model *model, const lv_series *states, bool in_log10,
                        const char *path, lv_error *err)
{
    lv_figure figure = {.title = model->title, .columns = 1};
    draw_panel(&figure, model, states, in_log10, false);
    draw_panel(&figure, model, states, in_log10, true);
    if (model->output_count > 0) {
        draw_outputs(&figure, model, states);
    }
    return lv_figure_write(&figure, path, err);
}
