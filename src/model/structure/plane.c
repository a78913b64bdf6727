#include "model/structure/plane.h"

#include "numerics/linalg.h"
#include "numerics/random.h"

enum {
    SAMPLES = 24,         /* of smooth equations, for which one would nearly do */
    SWITCH_SAMPLES = 400, /* of those with kinks or jumps, whose pieces may be small */
};

/* Of the terms of a sum: what their rounding may leave of it. */
static const double CANCELLATION_TOLERANCE = 1e-10;
static const double SPREAD = 3;    /* e-folds on either side of a state's size */
static const double OFFSET = 1e-3; /* relative, of a point that is beside the plane */

bool lv_plane_tester_init(lv_plane_tester *self, lv_pool *pool, const lv_model *model,
                          lv_error *err)
{
    *self = (lv_plane_tester){.flows = lv_evaluator_make(pool, &model->flow_tape),
                              .x = LV_NEW(pool, double, model->n),
                              .changes = LV_NEW(pool, double, model->n)};
    return lv_pool_check(pool, err) && lv_system_init(&self->copy, model, err);
}

void lv_plane_tester_free(lv_plane_tester *self)
{
    lv_system_free(&self->copy);
}

void lv_plane_scale_onto(const lv_plane *self, double *x, size_t n)
{
    const double sign = self->total < 0 ? -1 : 1;
    double scaled = 0, wanted = self->total;
    for (size_t i = 0; i < n; i++) {
        const double term = self->weights[i] * x[i];
        *(sign * term > 0 ? &scaled : &wanted) += sign * term > 0 ? term : -term;
    }
    for (size_t i = 0; i < n; i++) {
        x[i] *= sign * self->weights[i] * x[i] > 0 ? wanted / scaled : 1;
    }
}

/* Whatever can hide between two samples gets a value at random: each comparison, each series, and
 * each function of time alone. What cancels then does so at every moment and on every piece. */
static double draw_step(const lv_node *step, double value, lv_random *random)
{
    const lv_shape shape = lv_operators[step->op].shape;
    if (step->op == LV_OP_SIGN) {
        return (lv_random_bits(random) & 1) != 0 ? 1 : -1;
    }
    const bool is_of_time = (step->uses & LV_USES_STATE) == 0 && shape != LV_SHAPE_POLYNOMIAL &&
                            shape != LV_SHAPE_POLE && shape != LV_SHAPE_LOGIC;
    return is_of_time || step->op == LV_OP_TIME || step->op == LV_OP_SERIES
               ? lv_random_uniform(random)
               : value;
}

/* The rates at x. The same stream gives the same draws. */
static void sample_rates(lv_plane_tester *self, lv_random random)
{
    lv_system *system = &self->copy;
    const lv_tape *tape = self->flows.tape;
    const double *x = lv_system_extend(system, system->time.start, self->x);
    double *r = self->flows.registers;
    for (size_t i = tape->fixed; i < tape->count; i++) {
        const lv_node *step = &tape->steps[i];
        const double value = step->op == LV_OP_STATE ? x[step->a]
                             : i < tape->loaded      ? 0
                                                : lv_op_apply(step->op, r[step->a], r[step->b]);
        r[i] = draw_step(step, value, &random);
    }
    for (size_t i = 0; i < system->n; i++) {
        self->changes[i] =
            lv_evaluator_output(&self->flows, i) * (system->model->per_capita[i] ? x[i] : 1);
    }
}

/* What some changes do to the total: 0 if they cancel, beside their own size and `more`. */
static double effect(const lv_plane *plane, const double *changes, size_t n, double more)
{
    double sum = 0, size = more;
    for (size_t i = 0; i < n; i++) {
        const double term = plane->weights[i] != 0 ? plane->weights[i] * changes[i] : 0;
        sum += term;
        size += fabs(term);
    }
    return fabs(sum) <= CANCELLATION_TOLERANCE * size ? 0 : sum;
}

static void draw_point(lv_plane_tester *self, const lv_plane *plane, const double *near,
                       lv_random *random)
{
    for (size_t i = 0; i < self->copy.n; i++) {
        const bool has_size = plane->weights[i] == 0 && fabs(near[i]) > 0;
        self->x[i] = (has_size ? near[i] : 1) * exp(SPREAD * (2 * lv_random_uniform(random) - 1));
    }
    lv_plane_scale_onto(plane, self->x, self->copy.n);
}

/* The rates on a plane of a single state are nothing but rounding, so they are judged against those
 * beside it too. */
static lv_plane_kind test_equations(lv_plane_tester *self, const lv_plane *plane,
                                    const double *near)
{
    const lv_model *model = self->copy.model;
    const size_t n = model->n;
    const bool is_smooth = model->jumps.count + model->state_kinks.count == 0;
    const lv_plane beside = {plane->weights, plane->total + OFFSET * fabs(plane->total) +
                                                 (plane->total == 0 ? OFFSET : 0)};
    lv_plane_kind kind = LV_PLANE_CROSSED;
    lv_evaluator_bind(&self->flows, self->copy.values);
    for (size_t k = 0; k < (is_smooth ? SAMPLES : SWITCH_SAMPLES); k++) {
        lv_random random = lv_random_start(4, k);
        draw_point(self, &beside, near, &random);
        sample_rates(self, random);
        const double outward = effect(plane, self->changes, n, 0);
        lv_plane_scale_onto(plane, self->x, n);
        sample_rates(self, random);
        const double across = effect(plane, self->changes, n, fabs(outward) / OFFSET);
        if (isfinite(across) && isfinite(outward)) {
            if (across != 0) {
                return LV_PLANE_CROSSED;
            }
            const lv_plane_kind here = outward > 0   ? LV_PLANE_REPELS
                                       : outward < 0 ? LV_PLANE_ATTRACTS
                                                     : LV_PLANE_NEUTRAL;
            kind = here > kind ? here : kind;
        }
    }
    return kind;
}

/* Gives the copy the parameters that the event sets. */
static bool event_keeps(lv_plane_tester *self, size_t e, const lv_plane *plane, const double *near)
{
    lv_system *system = &self->copy;
    const lv_event *event = &system->model->events[e];
    const double *values = NULL;
    for (size_t k = 0; k < SAMPLES; k++) {
        lv_random random = lv_random_start(5, k);
        draw_point(self, plane, near, &random);
        values = lv_system_event_values(system, e, system->time.start, self->x);
        for (size_t a = 0; a < event->count; a++) {
            const lv_assignment *to = &event->assignments[a];
            if (to->to_state) {
                self->x[to->index] = values[a] * (to->is_factor ? self->x[to->index] : 1);
            }
        }
        if (fabs(effect(plane, self->x, system->n, 0) - plane->total) >
            CANCELLATION_TOLERANCE * fabs(plane->total)) {
            return false;
        }
    }
    for (size_t a = 0; a < event->count; a++) {
        if (!event->assignments[a].to_state) {
            lv_system_set_slot(system, event->assignments[a].index, values[a]);
        }
    }
    return true;
}

lv_plane_kind lv_plane_test(lv_plane_tester *self, const lv_system *system, const lv_plane *plane,
                            const double *near)
{
    lv_system_assign(&self->copy, system);
    lv_plane_kind kind = test_equations(self, plane, near);
    for (size_t e = 0; e < system->model->event_count && kind != LV_PLANE_CROSSED; e++) {
        const uint64_t version = self->copy.version;
        const lv_plane_kind after = !event_keeps(self, e, plane, near) ? LV_PLANE_CROSSED
                                    : self->copy.version != version
                                        ? test_equations(self, plane, near)
                                        : kind;
        kind = after == LV_PLANE_CROSSED || after > kind ? after : kind;
    }
    return kind;
}
