#include "analysis/bifurcation/equilibrium_curve.h"

const lv_pace lv_steady_pace = {.longest = 0.0125,
                                .shortest = 1e-9,
                                .bracket = 1e-5,
                                .turn = 0.08,
                                .tolerance = 1e-8,
                                .most_knots = 20000,
                                .turns_corners = true};

static void measure(lv_curve_problem *problem, const double *u, double *units)
{
    const lv_steady *self = (lv_steady *)problem;
    lv_face_measure(&self->face, self->study, u, units);
}

static void move_to(lv_steady *self, const double *u)
{
    lv_study_set(self->study, u);
    lv_face_scatter(&self->face, self->study->n, u + 1, self->x);
}

/* The equations are the flows: a growth rate stays regular as its species vanishes. */
static bool evaluate(lv_curve_problem *problem, const double *u, const double *anchor, double *F,
                     double *J)
{
    (void)anchor;
    lv_steady *self = (lv_steady *)problem;
    lv_study *study = self->study;
    const size_t slots = study->spans[0].slot_count;
    move_to(self, u);
    lv_system_flows(&study->system, 0, self->x, study->flows);
    lv_system_flow_jacobian(&study->system, 0, self->x, study->jacobian, NULL);
    lv_system_flow_sensitivity(&study->system, 0, self->x, self->sensitivity);
    for (size_t k = 0; k < self->face.count; k++) {
        const size_t i = self->face.states[k];
        double *row = J + k * problem->size;
        F[k] = study->flows[i];
        row[0] = 0;
        for (size_t slot = 0; slot < slots; slot++) {
            row[0] += self->sensitivity[i * slots + slot];
        }
        lv_face_gather(&self->face, study->jacobian + i * study->n, row + 1);
    }
    return true;
}

static void inspect(lv_curve_problem *problem, const double *u, double *tests, double *noise)
{
    lv_steady *self = (lv_steady *)problem;
    move_to(self, u);
    const double rounding = lv_face_growth(&self->face, self->study, self->x, tests);
    for (size_t k = 0; k < problem->test_count; k++) {
        noise[k] = k < self->face.count ? rounding
                                        : lv_face_invasion_noise(&self->face, self->study,
                                                                 k - self->face.count, rounding);
    }
}

lv_steady *lv_steady_new(lv_study *study, const bool *present)
{
    lv_pool *pool = &study->pool;
    const lv_face face = lv_face_make(study, present);
    const size_t size = 1 + face.count;
    lv_steady *self = LV_NEW(pool, lv_steady, 1);
    double *lower = LV_NEW(pool, double, size);
    double *upper = LV_NEW(pool, double, size);
    if (pool->failed || study->diagram->pool.failed) {
        return NULL;
    }
    lv_face_bound(&face, study, lower, upper);
    *self =
        (lv_steady){.problem = {.size = size,
                                .identity = size,
                                .test_count = face.count + face.block_count,
                                .lower = lower,
                                .upper = upper,
                                .pace = &lv_steady_pace,
                                .measure = measure,
                                .evaluate = evaluate,
                                .inspect = inspect},
                    .study = study,
                    .face = face,
                    .x = LV_NEW(pool, double, study->n),
                    .sensitivity = LV_NEW(pool, double, (study->n * study->spans[0].slot_count))};
    self->tracer = lv_tracer_make(pool, &self->problem);
    return pool->failed ? NULL : self;
}
