#include "analysis/phase/phase.h"

#include "analysis/equilibria/confined.h"
#include "analysis/phase/canvas.h"
#include "model/domain.h"

#include <math.h>

static const double ARROW_LENGTH = 0.028; /* of the ranges */
static const double NEARBY = 30;          /* scales of a state */

enum {
    CROWD = 30,       /* equilibria */
    ARROWS = 18,      /* along each axis */
    MOST_SEARCHED = 8 /* states, for the stable equilibria of a projection */
};

const char *const lv_curve_names[LV_CURVE_KINDS] = {
    "field",      "nullcline",         "threshold", "equilibrium",
    "separatrix", "unstable-manifold", "cycle",     "orbit"};

const char *const lv_stretch_names[LV_STRETCH_KINDS] = {"crossing", "sliding", "escaping",
                                                        "trigger"};

void lv_phase_free(lv_phase *self)
{
    lv_equilibria_free(&self->equilibria);
    lv_pool_free(&self->pool);
    *self = (lv_phase){0};
}

static void add_arrow(lv_canvas *canvas, lv_point tail)
{
    double rates[2];
    lv_system_rates(canvas->system, canvas->system->time.start, lv_canvas_lift(canvas, tail),
                    rates);
    const lv_point rate = lv_canvas_project(canvas, rates);
    const double time = ARROW_LENGTH / lv_phase_distance(canvas->phase, (lv_point){{0, 0}}, rate);
    if (time > 0 && isfinite(time) &&
        (canvas->held_system.count > 0 || lv_canvas_is_meaningful(canvas, tail))) {
        lv_phase_curve arrow = {.kind = LV_CURVE_FIELD};
        lv_canvas_extend(canvas, &arrow, tail);
        lv_canvas_extend(
            canvas, &arrow,
            (lv_point){{tail.at[0] + time * rate.at[0], tail.at[1] + time * rate.at[1]}});
        lv_canvas_keep(canvas, &arrow);
    }
}

static void add_field(lv_canvas *canvas)
{
    for (int row = 0; row < ARROWS; row++) {
        for (int column = 0; column < ARROWS; column++) {
            add_arrow(canvas, lv_canvas_at(canvas, (column + 0.6) / (ARROWS + 0.2),
                                           (row + 0.6) / (ARROWS + 0.2)));
        }
    }
}

/* A continuum runs from one end through its own point to the other, and an end at infinity is
 * brought in to the edge. */
static void add_equilibrium(lv_canvas *canvas, const lv_equilibrium *item)
{
    const lv_phase *phase = canvas->phase;
    const lv_point point = lv_canvas_project(canvas, item->state);
    lv_phase_curve curve = {.kind = LV_CURVE_EQUILIBRIUM, .equilibrium = item};
    for (size_t k = 0; k < item->end_count; k++) {
        lv_point end = lv_canvas_project(canvas, item->ends + k * canvas->system->n);
        if (isfinite(end.at[0]) || isfinite(end.at[1])) {
            for (size_t axis = 0; axis < 2; axis++) {
                const double edge = end.at[axis] > 0 ? phase->high[axis] : phase->low[axis];
                end.at[axis] = isfinite(end.at[axis]) ? end.at[axis] : edge;
            }
            lv_canvas_extend(canvas, &curve, end);
        }
        if (k == 0) {
            lv_canvas_extend(canvas, &curve, point);
        }
    }
    if (item->end_count == 0 && lv_canvas_overshoot(canvas, point) == 0) {
        lv_canvas_extend(canvas, &curve, point);
    }
    lv_canvas_keep(canvas, &curve);
}

static bool reaches_beyond(const lv_box *view, const lv_box *searched, size_t n)
{
    for (size_t i = 0; i < n; i++) {
        if (lv_box_has_range(view, i) && lv_box_has_range(searched, i) &&
            (view->low[i] < searched->low[i] || view->high[i] > searched->high[i])) {
            return true;
        }
    }
    return false;
}

/* The view, and around the origin for the states that it leaves open. */
static lv_box neighbourhood(lv_canvas *canvas, const lv_box *view)
{
    lv_pool *pool = &canvas->phase->pool;
    const size_t n = canvas->system->n;
    const lv_box box = {LV_NEW(pool, double, n), LV_NEW(pool, double, n)};
    for (size_t i = 0; box.low != NULL && box.high != NULL && i < n; i++) {
        const bool is_given = lv_box_has_range(view, i);
        const double start = fabs(canvas->system->initial[i]);
        const double reach = NEARBY * canvas->scales.state[i] + (isnan(start) ? 0 : 2 * start);
        box.low[i] = is_given ? view->low[i] : canvas->system->model->is_signed[i] ? -reach : 0;
        box.high[i] = is_given ? view->high[i] : reach;
    }
    return box;
}

/* A plane has room for the orbits of every conserved total, and so shows all their equilibria. */
static bool search(lv_canvas *canvas, const lv_equilibria_options *options, lv_error *err)
{
    lv_equilibria *list = &canvas->phase->equilibria;
    if (!canvas->planar || canvas->held_system.count > 0) {
        return lv_equilibria_find_confined(list, canvas->system, options, err);
    }
    const bool ok = lv_equilibria_find(list, canvas->system, options, err);
    if (ok) {
        lv_equilibria_confine(list, &(lv_level_set){0}, &canvas->region);
    }
    return ok;
}

/* Only a crowd narrows the search to the view, since a cycle in it may circle a focus outside. */
static bool find_equilibria(lv_canvas *canvas, const lv_box *view, lv_error *err)
{
    lv_equilibria *list = &canvas->phase->equilibria;
    lv_equilibria_options options = {.keep = canvas->planar ? LV_KEEP_ALL : LV_KEEP_STABLE,
                                     .frozen = true,
                                     .sliding = true,
                                     .quick = !canvas->planar};
    if (!canvas->planar && (!canvas->autonomous || canvas->system->n > MOST_SEARCHED)) {
        return true;
    }
    const bool ok = search(canvas, &options, err);
    canvas->crowded = canvas->planar && list->count > CROWD;
    if (!ok || !(canvas->crowded || reaches_beyond(view, &list->box, canvas->system->n))) {
        return ok;
    }
    lv_equilibria_free(list);
    options.box = canvas->crowded ? neighbourhood(canvas, view) : *view;
    return lv_pool_check(&canvas->phase->pool, err) && search(canvas, &options, err);
}

static bool draw(lv_canvas *canvas, const lv_phase_options *options, lv_error *err)
{
    lv_phase *phase = canvas->phase;
    lv_canvas_frame_equilibria(canvas, options);
    if (canvas->planar && canvas->autonomous && !lv_canvas_add_cycles(canvas, err)) {
        return false;
    }
    lv_canvas_frame_orbits(canvas, options);
    if (canvas->planar) {
        add_field(canvas);
        lv_canvas_add_nullclines(canvas);
        lv_canvas_add_thresholds(canvas);
    }
    for (size_t i = 0; i < phase->equilibria.count; i++) {
        add_equilibrium(canvas, &phase->equilibria.items[i]);
    }
    lv_canvas_add_manifolds(canvas);
    lv_canvas_add_orbits(canvas, options);
    return lv_pool_check(&phase->pool, err);
}

static bool enter_state_space(lv_canvas *canvas, const lv_phase_options *options, lv_error *err)
{
    lv_system *system = canvas->system;
    lv_system *followed = lv_system_hold(&canvas->held_system, system, true, err);
    const double *home = lv_all_finite(system->initial, system->n) ? system->initial : NULL;
    if (followed == NULL ||
        !lv_region_init(&canvas->region, &canvas->phase->pool, system, home, err)) {
        return false;
    }
    for (size_t k = 0; k < options->start_count; k++) {
        const double *x = lv_canvas_lift(canvas, options->starts[k]);
        if (lv_domain_breach(system, x) != LV_NONE ||
            (canvas->held_system.count > 0 &&
             !lv_canvas_is_meaningful(canvas, options->starts[k]))) {
            return lv_reject(err,
                             "--from: start %zu is outside the domain, or off the simplex that the "
                             "initial state lies on",
                             k + 1);
        }
    }
    return lv_integrator_init(&canvas->integrator, followed, NULL, err);
}

bool lv_phase_find(lv_phase *self, lv_system *system, const lv_phase_options *options,
                   lv_error *err)
{
    const lv_model *model = system->model;
    *self = (lv_phase){.model = model, .states = {options->states[0], options->states[1]}};
    lv_canvas canvas = {.phase = self,
                        .system = system,
                        .planar = system->n == 2,
                        .autonomous = !model->is_forced && model->event_count == 0,
                        .x = LV_NEW(&self->pool, double, system->n),
                        .jumps = lv_evaluator_make(&self->pool, &model->jumps.tape),
                        .held = lv_held_make(&self->pool, &model->graph)};
    const bool ok = lv_pool_check(&self->pool, err) &&
                    (canvas.planar || lv_system_require_initial(system, err)) &&
                    lv_system_check_values(system, system->time.start, err) &&
                    lv_scales_find(&canvas.scales, &self->pool, system, err) &&
                    enter_state_space(&canvas, options, err) &&
                    find_equilibria(&canvas, &options->box, err) && draw(&canvas, options, err);
    lv_integrator_free(&canvas.integrator);
    lv_held_system_free(&canvas.held_system);
    return ok;
}
