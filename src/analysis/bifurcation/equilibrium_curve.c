#include "analysis/bifurcation/equilibrium_curve.h"

const lv_step_control lv_equilibrium_step_control = {.longest = 0.0125,
                                                     .shortest = 1e-9,
                                                     .bracket = 1e-5,
                                                     .turn = 0.08,
                                                     .tolerance = 1e-8,
                                                     .most_points = 20000,
                                                     .turns_corners = true};

static void measure(lv_curve_problem *problem, const double *u, double *units)
{
    const lv_equilibrium_curve *self = (lv_equilibrium_curve *)problem;
    lv_face_measure(&self->face, self->context, u, units);
}

static void move_to(lv_equilibrium_curve *self, const double *u)
{
    lv_context_set(self->context, u);
    lv_face_scatter(&self->face, self->context->n, u + 1, self->x);
}

/* The equations are the flows: a growth rate stays regular as its species vanishes. */
static bool evaluate(lv_curve_problem *problem, const double *u, const double *anchor, double *F,
                     double *J)
{
    (void)anchor;
    lv_equilibrium_curve *self = (lv_equilibrium_curve *)problem;
    lv_context *context = self->context;
    const size_t slots = context->spans[0].slot_count;
    move_to(self, u);
    lv_system_flows(&context->system, 0, self->x, context->flows);
    lv_system_flow_jacobian(&context->system, 0, self->x, context->jacobian, NULL);
    lv_system_flow_sensitivity(&context->system, 0, self->x, self->sensitivity);
    for (size_t k = 0; k < self->face.count; k++) {
        const size_t i = self->face.states[k];
        double *row = J + k * problem->size;
        F[k] = context->flows[i];
        row[0] = 0;
        for (size_t slot = 0; slot < slots; slot++) {
            row[0] += self->sensitivity[i * slots + slot];
        }
        lv_face_gather(&self->face, context->jacobian + i * context->n, row + 1);
    }
    return true;
}

static void inspect(lv_curve_problem *problem, const double *u, double *tests, double *noise)
{
    lv_equilibrium_curve *self = (lv_equilibrium_curve *)problem;
    move_to(self, u);
    const double rounding = lv_face_growth(&self->face, self->context, self->x, tests);
    for (size_t k = 0; k < problem->test_count; k++) {
        noise[k] = k < self->face.count ? rounding
                                        : lv_face_invasion_noise(&self->face, self->context,
                                                                 k - self->face.count, rounding);
    }
}

lv_equilibrium_curve *lv_equilibrium_curve_new(lv_context *context, const bool *present)
{
    lv_pool *pool = &context->pool;
    const lv_face face = lv_face_make(context, present);
    const size_t size = 1 + face.count;
    lv_equilibrium_curve *self = LV_NEW(pool, lv_equilibrium_curve, 1);
    double *lower = LV_NEW(pool, double, size);
    double *upper = LV_NEW(pool, double, size);
    if (pool->failed || context->diagram->pool.failed) {
        return NULL;
    }
    lv_face_bound(&face, context, lower, upper);
    *self = (lv_equilibrium_curve){
        .problem = {.size = size,
                    .identity = size,
                    .test_count = face.count + face.block_count,
                    .lower = lower,
                    .upper = upper,
                    .step_control = &lv_equilibrium_step_control,
                    .measure = measure,
                    .evaluate = evaluate,
                    .inspect = inspect},
        .context = context,
        .face = face,
        .x = LV_NEW(pool, double, context->n),
        .sensitivity = LV_NEW(pool, double, (context->n * context->spans[0].slot_count))};
    self->continuation = lv_continuation_make(pool, &self->problem);
    return pool->failed ? NULL : self;
}
