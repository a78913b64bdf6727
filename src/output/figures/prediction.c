#include "output/figures/figures.h"

enum {
    MOST_PANELS = 6
};

static lv_scale scale_of(const lv_prediction *self)
{
    return self->uncertainty != NULL && self->uncertainty->loss == LV_LOSS_LOG ? LV_SCALE_LOG
                                                                               : LV_SCALE_LINEAR;
}

static void draw_variable(lv_panel *panel, const lv_model *model, const lv_predicted_series *series,
                          size_t variable)
{
    const lv_style plain = {.colour = (int)variable};
    lv_layer *band = NULL, *line = NULL, *counts = NULL;
    for (const lv_predicted *row = series->rows; row < series->rows + series->row_count; row++) {
        if (row->variable != variable) {
            continue;
        }
        if (line == NULL) {
            band = isnan(row->lower) ? NULL : lv_panel_add(panel, LV_LAYER_BAND, plain);
            line =
                lv_panel_add(panel, LV_LAYER_LINE,
                             (lv_style){lv_variable_name(model, variable), .colour = plain.colour});
            counts = lv_panel_add(panel, LV_LAYER_POINTS, plain);
        }
        lv_layer_add_band(band, row->t, row->lower, row->upper);
        lv_layer_add(line, row->t, row->predicted);
        lv_layer_add(counts, row->t, row->observed);
    }
}

static void draw_series(lv_figure *figure, const lv_prediction *self,
                        const lv_predicted_series *series)
{
    const lv_model *model = self->experiment.model;
    lv_panel *panel = lv_figure_panel(figure, series->culture->source->name,
                                      (lv_axis){.label = self->data->time_label},
                                      (lv_axis){self->is_of_shares ? "proportion" : "abundance",
                                                scale_of(self), .from_zero = true});
    for (size_t i = 0; i < model->n + model->output_count; i++) {
        draw_variable(panel, model, series, i);
    }
}

static void draw_agreement(lv_figure *figure, const lv_prediction *self)
{
    const lv_model *model = self->experiment.model;
    lv_panel *panel =
        lv_figure_panel(figure, NULL, (lv_axis){.label = "predicted", .scale = scale_of(self)},
                        (lv_axis){.label = "observed", .scale = scale_of(self)});
    lv_layer *diagonal = lv_panel_add(panel, LV_LAYER_LINE, (lv_style){.colour = LV_GREY});
    double least = INFINITY, most = -INFINITY;
    for (size_t i = 0; i < model->n + model->output_count; i++) {
        lv_layer *points = NULL;
        for (const lv_predicted_series *s = self->series; s < self->series + self->series_count;
             s++) {
            for (const lv_predicted *row = s->rows; row < s->rows + s->row_count; row++) {
                if (row->variable != i || row->t == s->start || isnan(row->observed)) {
                    continue;
                }
                points =
                    points != NULL
                        ? points
                        : lv_panel_add(panel, LV_LAYER_POINTS,
                                       (lv_style){lv_variable_name(model, i), .colour = (int)i});
                lv_layer_add(points, row->predicted, row->observed);
                least = row->observed > 0 ? fmin(least, row->observed) : least;
                most = fmax(most, row->observed);
            }
        }
    }
    lv_layer_add(diagonal, least, least);
    lv_layer_add(diagonal, most, most);
}

bool lv_prediction_plot(const lv_prediction *self, const char *path, lv_error *err)
{
    lv_figure figure = {.title = self->experiment.model->title};
    if (self->series_count > MOST_PANELS && lv_predictions_score(self, 1, false).n > 0) {
        draw_agreement(&figure, self);
    } else {
        for (size_t s = 0; s < self->series_count && s < MOST_PANELS; s++) {
            draw_series(&figure, self, &self->series[s]);
        }
    }
    return lv_figure_write(&figure, path, err);
}
