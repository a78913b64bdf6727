/* The defining system of the equilibria on one face. */
#include "analysis/bifurcation/registry.h"

#include <string.h>

/* The ratio of a species' rate to the fastest is measured at one state only, and may be this many
 * times larger at another. */
static const double RATE_RATIO_MARGIN = 1e3;

static void measure(lv_curve_problem *problem, const double *u, double *units)
{
    lv_face_measure(&((lv_equilibrium_curve *)problem)->face, u, units);
}

/* The equations are the flows: a growth rate stays regular as its species vanishes. */
static bool evaluate(lv_curve_problem *problem, const double *u, const double *anchor, double *F,
                     double *J)
{
    (void)anchor;
    lv_equilibrium_curve *self = (lv_equilibrium_curve *)problem;
    lv_context *context = self->face.context;
    const size_t slots = context->spans[0].slot_count;
    lv_face_move_to(&self->face, u);
    lv_system_flows(&context->system, 0, context->x, context->flows);
    lv_system_flow_jacobian(&context->system, 0, context->x, context->jacobian, NULL);
    lv_system_flow_sensitivity(&context->system, 0, context->x, self->sensitivity);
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

/* A slow species' own growth rate takes no rounding error from the fast ones. */
static void inspect(lv_curve_problem *problem, const double *u, double *tests, double *noise)
{
    const lv_face *face = &((lv_equilibrium_curve *)problem)->face;
    lv_context *context = face->context;
    const size_t growth_count = problem->test_count - problem->fence_count;
    lv_face_move_to(face, u);
    lv_sheets_fences(context, context->x, tests + growth_count, noise + growth_count);
    const double rounding = lv_face_growth(face, context->x, tests);
    for (size_t k = 0; k < growth_count; k++) {
        noise[k] = rounding;
    }
    for (size_t block = 0; block < face->block_count; block++) {
        const size_t i = face->states[face->starts[block]];
        if (context->system.model->per_capita[i]) {
            noise[face->count + block] *=
                fmin(1, RATE_RATIO_MARGIN * context->scales.rate[i] * context->scales.fast);
        }
    }
}

lv_equilibrium_curve *lv_equilibrium_curve_for(lv_registry *registry, const bool *present)
{
    lv_context *context = registry->context;
    for (lv_equilibrium_curve *known = registry->faces; known != NULL; known = known->earlier) {
        if (known->sheet == context->sheets.current &&
            memcmp(known->face.present, present, context->n) == 0) {
            return known;
        }
    }
    lv_pool *pool = &context->pool;
    const lv_face face = lv_face_make(context, present);
    lv_equilibrium_curve *self = LV_NEW(pool, lv_equilibrium_curve, 1);
    if (pool->failed || context->diagram->pool.failed) {
        return NULL;
    }
    *self = (lv_equilibrium_curve){
        .problem = {.size = 1 + face.count,
                    .identity = 1 + face.count,
                    .test_count = face.count + face.block_count + lv_sheets_fence_count(context),
                    .fence_count = lv_sheets_fence_count(context),
                    .step_control = &lv_equilibrium_step_control,
                    .measure = measure,
                    .evaluate = evaluate,
                    .inspect = inspect},
        .earlier = registry->faces,
        .sheet = context->sheets.current,
        .face = face,
        .sensitivity = LV_NEW(pool, double, (context->n * context->spans[0].slot_count))};
    self->continuation = lv_continuation_make(pool, &self->problem);
    if (pool->failed) {
        return NULL;
    }
    lv_face_bound(&face, &self->continuation);
    registry->faces = self;
    return self;
}
