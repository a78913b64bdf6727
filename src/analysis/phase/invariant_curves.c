/* The special orbits that divide a plane: the manifolds of its saddles, and its limit cycles. */
#include "analysis/phase/canvas.h"
#include "analysis/verdict/verdict.h"

#include <float.h>
#include <math.h>

static const double SADDLE_OFFSET = 1e-6; /* of the ranges, from a saddle along an eigenvector */
static const double MANIFOLD_LENGTH = 6;  /* in ranges */
static const double MANIFOLD_ROAM = 2;    /* how far the ranges may grow to show one whole */
static const double CROWDED_ROAM = 0.5;   /* the same in a crowd of equilibria */
static const double CYCLE_OFFSET = 1e-3;  /* of the range, from an attractor to look for a cycle */
static const double CYCLE_SETTLED = 1e-8; /* change from one turn to the next, for its size */
/* Of the ranges: over half the gap between its points. */
static const double ON_CYCLE_DISTANCE = 2e-3;
static const double CYCLE_ROAM = 10;

enum {
    MOST_CYCLE_STEPS = 200000
};

/* An eigenvector of a 2 by 2 matrix is at right angles to each row of J - lambda I. Its length is 1
 * as the portrait shows it. */
static lv_point eigenvector(lv_canvas *self, const double *state, double lambda)
{
    double J[4];
    lv_system *system = self->system;
    if (system->model->is_piecewise) { /* the equations on an axis may not be those beside it */
        for (size_t i = 0; i < 2; i++) {
            self->x[i] = state[i] != 0 ? state[i] : DBL_EPSILON * self->scales.state[i];
        }
        lv_system_hold_at(system, &self->jumps, system->time.start, self->x, &self->held);
        system->held = &self->held;
    }
    lv_system_jacobian(system, system->time.start, state, J, NULL);
    system->held = NULL;
    const lv_point zero = {{0, 0}};
    const lv_point first = lv_canvas_project(self, (const double[]){J[1], lambda - J[0]});
    const lv_point second = lv_canvas_project(self, (const double[]){lambda - J[3], J[2]});
    const double *low = self->phase->low, *high = self->phase->high;
    /* Each row is in the units of its own state. */
    const size_t axis = self->phase->states[0] == 0 ? 0 : 1;
    const bool use_first =
        lv_phase_distance(self->phase, zero, first) * (high[1 - axis] - low[1 - axis]) >
        lv_phase_distance(self->phase, zero, second) * (high[axis] - low[axis]);
    const lv_point vector = use_first ? first : second;
    const double length = lv_phase_distance(self->phase, zero, vector);
    return (lv_point){{vector.at[0] / length, vector.at[1] / length}};
}

/* Orbits reach a sliding saddle, or leave it, on both sides of its threshold. */
static lv_point across_threshold(lv_canvas *self, const lv_equilibrium *saddle)
{
    const lv_phase *phase = self->phase;
    const lv_landscape f = {.is_jump = true, .index = saddle->slides->jump};
    const lv_point centre = lv_canvas_project(self, saddle->state);
    double rises[2];
    for (size_t k = 0; k < 2; k++) {
        lv_point beside = centre;
        beside.at[k] += SADDLE_OFFSET * (phase->high[k] - phase->low[k]);
        rises[k] = fabs(lv_canvas_height(self, f, beside) - lv_canvas_height(self, f, centre));
    }
    const size_t k = rises[1] > rises[0];
    lv_point direction = {{0, 0}};
    direction.at[k] = phase->high[k] - phase->low[k];
    return direction;
}

/* A branch with a negative population is no orbit, and one along an axis divides nothing. */
static bool leads_inside(const lv_canvas *self, lv_point saddle, lv_point step)
{
    const lv_phase *phase = self->phase;
    for (size_t k = 0; k < 2; k++) {
        const double inwards = step.at[k] / (phase->high[k] - phase->low[k]);
        if (!phase->model->is_signed[phase->states[k]] && saddle.at[k] == 0 &&
            !(inwards > SADDLE_OFFSET * SADDLE_OFFSET)) {
            return false;
        }
    }
    return true;
}

/* Both branches make one curve, through the saddle. Returns whether they stayed within `roam`. */
static bool trace_manifold(lv_canvas *self, const lv_equilibrium *saddle, double roam,
                           lv_phase_curve *curve)
{
    const bool stable = curve->kind == LV_CURVE_SEPARATRIX;
    const lv_point centre = lv_canvas_project(self, saddle->state);
    const double lambda = saddle->eigenvalues[stable].re;
    if (saddle->slide_count > 0 && isfinite(lambda)) { /* that manifold is the sliding stretch */
        return true;
    }
    const lv_point along = saddle->slide_count > 0 ? across_threshold(self, saddle)
                                                   : eigenvector(self, saddle->state, lambda);
    const lv_trace_options how = {.backward = stable, .length = MANIFOLD_LENGTH, .roam = roam};
    bool stayed = true;
    for (int side = -1; side <= 1; side += 2) {
        const lv_point step = {
            {side * SADDLE_OFFSET * along.at[0], side * SADDLE_OFFSET * along.at[1]}};
        const lv_point start = {{centre.at[0] + step.at[0], centre.at[1] + step.at[1]}};
        if (leads_inside(self, centre, step)) {
            stayed = lv_canvas_trace(self, start, &how, curve) != LV_TRACE_ESCAPED && stayed;
        }
        if (side < 0) {
            lv_canvas_reverse(curve);
            lv_canvas_extend(self, curve, centre);
        }
    }
    return stayed;
}

static bool is_saddle_in_view(const lv_canvas *self, const lv_equilibrium *item)
{
    return self->planar && !self->phase->model->is_forced && item->type == LV_TYPE_SADDLE &&
           item->dimension == 0 && !item->is_on_threshold && item->slide_count <= 1 &&
           (item->slide_count > 0 || isfinite(item->p)) &&
           lv_canvas_overshoot(self, lv_canvas_project(self, item->state)) == 0;
}

/* The ranges grow only at the end, or each saddle in a row would bring the next into view. */
void lv_canvas_frame_manifolds(lv_canvas *self)
{
    const lv_equilibria *list = &self->phase->equilibria;
    const double roam = self->crowded ? CROWDED_ROAM : MANIFOLD_ROAM;
    lv_phase_curve all = {0};
    for (size_t i = 0; i < list->count; i++) {
        lv_phase_curve trial = {.kind = LV_CURVE_UNSTABLE_MANIFOLD};
        const bool stays = is_saddle_in_view(self, &list->items[i]) &&
                           trace_manifold(self, &list->items[i], roam, &trial);
        for (size_t k = 0; stays && k < trial.count; k++) {
            lv_canvas_extend(self, &all, trial.points[k]);
        }
        lv_pool_release(&self->phase->pool, trial.points);
    }
    lv_canvas_frame_curve(self, &all);
    lv_pool_release(&self->phase->pool, all.points);
}

void lv_canvas_add_manifolds(lv_canvas *self)
{
    const lv_equilibria *list = &self->phase->equilibria;
    for (lv_curve_kind kind = LV_CURVE_SEPARATRIX; kind <= LV_CURVE_UNSTABLE_MANIFOLD; kind++) {
        for (size_t i = 0; i < list->count; i++) {
            lv_phase_curve curve = {.kind = kind};
            if (is_saddle_in_view(self, &list->items[i])) {
                (void)trace_manifold(self, &list->items[i], 0, &curve);
            }
            if (curve.count > 2) {
                lv_canvas_keep(self, &curve);
            }
        }
    }
}

static void add_cycle(lv_canvas *self, lv_point start, double period, bool stable)
{
    const lv_trace_options how = {
        .backward = !stable, .duration = period, .length = INFINITY, .roam = 1e6};
    lv_phase_curve curve = {.kind = LV_CURVE_CYCLE, .stable = stable};
    (void)lv_canvas_trace(self, start, &how, &curve);
    if (!stable) {
        lv_canvas_reverse(&curve);
    }
    lv_canvas_keep(self, &curve);
}

static bool is_on_unstable_cycle(const lv_phase *phase, lv_point point)
{
    for (const lv_phase_curve *c = phase->curves; c < phase->curves + phase->curve_count; c++) {
        for (size_t i = 0; c->kind == LV_CURVE_CYCLE && !c->stable && i < c->count; i++) {
            if (lv_phase_distance(phase, point, c->points[i]) < ON_CYCLE_DISTANCE) {
                return true;
            }
        }
    }
    return false;
}

static lv_point rightmost(const lv_phase_curve *curve)
{
    lv_point most = curve->points[0];
    for (size_t i = 1; i < curve->count; i++) {
        most = curve->points[i].at[0] > most.at[0] ? curve->points[i] : most;
    }
    return most;
}

/* An unstable cycle around an attractor attracts when time runs backwards: start just beyond the
 * attractor's right `edge`, and follow the returns to that level until they repeat. */
static void add_unstable_cycle(lv_canvas *self, lv_point edge)
{
    const lv_phase *phase = self->phase;
    lv_integrator *it = &self->integrator;
    const lv_trace_options how = {.backward = true};
    lv_point last = {{edge.at[0] + CYCLE_OFFSET * (phase->high[0] - phase->low[0]), edge.at[1]}};
    double last_time = NAN;
    lv_error unused;
    uint64_t crossings = 0;
    bool going = lv_canvas_start(self, last, &how);
    while (going && it->steps < MOST_CYCLE_STEPS && lv_integrator_step(it, INFINITY, &unused)) {
        const lv_dense_output *dense = lv_integrator_dense_output(it);
        const double t =
            lv_dense_crossing(dense, phase->states[1], edge.at[1], LV_RISING, dense->start);
        if (!isnan(t)) {
            const lv_point point = {{lv_dense_value(dense, phase->states[0], t), edge.at[1]}};
            if (t > last_time && lv_phase_distance(phase, point, last) <
                                     CYCLE_SETTLED * lv_phase_distance(phase, point, edge)) {
                if (!is_on_unstable_cycle(phase, point)) {
                    add_cycle(self, point, t - last_time, false);
                }
                return;
            }
            last = point;
            last_time = t;
        }
        going = !lv_canvas_has_lost_past(self, crossings) &&
                it->t - self->system->time.start < LV_LONGEST_TRACE * self->scales.slow &&
                lv_canvas_overshoot(self, lv_canvas_project(self, it->x)) < CYCLE_ROAM;
        crossings = it->crossings;
    }
}

/* A planar Lotka-Volterra system has no limit cycle, by the Bendixson-Dulac criterion. */
bool lv_canvas_add_cycles(lv_canvas *self, lv_error *err)
{
    if (self->phase->model->is_lotka_volterra) {
        return true;
    }
    lv_verdict verdict = {0};
    const bool ok = lv_verdict_find(&verdict, self->system, 1, err);
    for (size_t i = 0; ok && i < verdict.attractor_count; i++) {
        const lv_attractor *cycle = &verdict.attractors[i];
        if (cycle->kind == LV_ATTRACTOR_LIMIT_CYCLE && cycle->state != NULL && cycle->period > 0) {
            add_cycle(self, lv_canvas_project(self, cycle->state), cycle->period, true);
        }
    }
    lv_verdict_free(&verdict);
    for (size_t i = 0, stable = self->phase->curve_count; i < stable; i++) {
        lv_canvas_frame_curve(self, &self->phase->curves[i]);
        add_unstable_cycle(self, rightmost(&self->phase->curves[i]));
    }
    const lv_equilibria *list = &self->phase->equilibria;
    for (size_t i = 0; ok && i < list->count; i++) {
        if (list->items[i].type == LV_TYPE_STABLE_FOCUS) {
            add_unstable_cycle(self, lv_canvas_project(self, list->items[i].state));
        }
    }
    return ok;
}
