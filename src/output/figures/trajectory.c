#include "output/figures/trajectory.h"

#include "output/plot/series.h"
#include "solve/ode/integrator.h"

enum {
    POINTS_ACROSS = 1000,
    POINTS_IN_A_STEP = 6, /* at least, for what is over in less than the width of a point */
    MOST_LABELS = 16      /* in a legend that can still be read */
};

typedef struct {
    lv_integrator integrator;
    lv_series *series;
    double *values;
    bool in_log10;
} sampler;

static void add_point(sampler *self, double t)
{
    (self->in_log10 ? lv_integrator_log10_at : lv_integrator_state_at)(&self->integrator, t,
                                                                       self->values);
    lv_series_add(self->series, t, self->values);
}

/* A jump gets a point just before it, so that it is drawn upright. */
static void add_step(sampler *self, double start, double spacing)
{
    static const double sliver = 1e-6;
    const double end = self->integrator.t, length = end - start;
    const size_t count = POINTS_IN_A_STEP + (size_t)(length / spacing);
    for (size_t k = 1; k < count; k++) {
        add_point(self, start + length * (double)k / (double)count);
    }
    if (self->integrator.jumped) {
        add_point(self, end - sliver * length);
    }
    add_point(self, end);
}

static bool sample(sampler *self, lv_system *system, lv_error *err)
{
    const lv_time *time = &system->time;
    const double end = time->at_count > 0 ? time->at[time->at_count - 1] : time->end;
    lv_integrator *it = &self->integrator;
    if (!lv_integrator_init(it, system, NULL, err) ||
        !lv_integrator_start(it, time->start, system->initial, err)) {
        return false;
    }
    add_point(self, it->t);
    while (it->t < end) {
        const double start = it->t;
        if (!lv_integrator_step(it, end, err)) {
            return false;
        }
        add_step(self, start, (end - time->start) / POINTS_ACROSS);
    }
    return true;
}

/* Signed states have other units than populations, so they get a panel of their own. */
static void draw_panel(lv_figure *figure, const sampler *from, const lv_model *model,
                       bool is_signed)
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
    if (!is_signed && from->in_log10) {
        y.label = lv_pool_format(&figure->pool, "log10 of %s", y.label);
    } else if (!is_signed) {
        y.scale = LV_SCALE_AUTO;
        y.from_zero = true;
    }
    lv_panel *panel = lv_figure_panel(figure, NULL, (lv_axis){.label = "time"}, y);
    for (size_t i = 0; i < model->n; i++) {
        const lv_style style = {
            .label = count > 1 && count <= MOST_LABELS ? model->species[i] : NULL,
            .colour = (int)i,
            .weight = count <= MOST_LABELS ? LV_WEIGHT_NORMAL : LV_WEIGHT_THIN,
        };
        if (model->is_signed[i] == is_signed) {
            lv_series_draw(from->series, i, lv_panel_line(panel, style));
        }
    }
}

bool lv_trajectory_plot(lv_system *system, bool in_log10, const char *path, lv_error *err)
{
    const lv_model *model = system->model;
    lv_figure figure = {.title = model->title, .columns = 1};
    sampler points = {.series = lv_figure_series(&figure, model->n),
                      .values = LV_NEW(&figure.pool, double, model->n),
                      .in_log10 = in_log10};
    bool ok = lv_pool_check(&figure.pool, err) && sample(&points, system, err);
    if (ok) {
        draw_panel(&figure, &points, model, false);
        draw_panel(&figure, &points, model, true);
        ok = lv_figure_write(&figure, path, err);
    }
    lv_integrator_free(&points.integrator);
    lv_figure_free(&figure);
    return ok;
}
