/* Following the growth rate x'/x, where there is one, keeps the axis x = 0 from tangling with the
 * other nullclines. */
#include "analysis/phase/canvas.h"

static void add_axis(lv_canvas *self, size_t axis)
{
    const lv_phase *phase = self->phase;
    if (phase->model->per_capita[phase->states[axis]] && phase->low[axis] == 0) {
        lv_phase_curve curve = {.kind = LV_CURVE_NULLCLINE, .axis = axis};
        lv_canvas_extend(self, &curve, lv_canvas_at(self, 0, 0));
        lv_canvas_extend(self, &curve, lv_canvas_at(self, axis == 1, axis == 0));
        lv_canvas_keep(self, &curve);
    }
}

void lv_canvas_add_nullclines(lv_canvas *self)
{
    for (size_t axis = 0; axis < 2; axis++) {
        size_t count = 0;
        lv_phase_curve *curves = lv_canvas_contours(self, (lv_landscape){.index = axis}, &count);
        for (size_t k = 0; k < count; k++) {
            curves[k].kind = LV_CURVE_NULLCLINE;
            curves[k].axis = axis;
            lv_canvas_keep(self, &curves[k]);
        }
        add_axis(self, axis);
    }
}
