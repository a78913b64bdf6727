#include "analysis/bifurcation/locus.h"

#include "analysis/bifurcation/sheets.h"

#include <math.h>
#include <string.h>

/* The vector has length 1 and is of no interest itself, so it is let turn quickly. */
static const double VECTOR_UNIT = 10;

/* A Hopf locus has ended when kappa, in squares of the first frequency, is this small, unless the
 * parameters, in their units, have still far to go before it is zero. */
static const double LEAST_KAPPA = 1e-9;
static const double FAR_TO_GO = 1e-2;
static const double SWITCH_OFF_DISTANCE = 1e-3; /* of a range, from an end at zero */

enum {
    PARAMETERS = 2,
    LOOK_BACK = 8 /* points */
};

static bool is_hopf(const lv_locus *self)
{
    return self->type == LV_POINT_HOPF;
}

static bool is_unfolded(const lv_locus *self)
{
    return self->block == LV_NONE && self->type != LV_POINT_FOLD && !is_hopf(self);
}

static void measure(lv_curve_problem *problem, const double *u, double *units)
{
    const lv_locus *self = (lv_locus *)problem;
    lv_face_measure(&self->face, u, units);
    for (size_t j = self->vector; j < problem->size; j++) {
        units[j] = VECTOR_UNIT;
    }
    if (is_hopf(self)) {
        const size_t kappa = problem->size - 1;
        units[kappa] = LV_PROPORTION * fmax(u[kappa], self->continuation.lower[kappa]);
    }
}

static void run_equations(lv_locus *self, const double *u)
{
    for (size_t k = 0; k < self->variable_count; k++) {
        self->variables[k] = self->unknown_of[k] == LV_NONE ? 0 : u[self->unknown_of[k]];
    }
    lv_evaluator_run(&self->equations, 0, self->variables, self->outputs);
}

/* Any v in the plane of the oscillation will do. The one kept has no part along the direction in
 * that plane which is at right angles to the anchor's v. */
static void fix_phase(lv_locus *self, const double *u, const double *anchor, double *F, double *row)
{
    const size_t m = self->vector_size;
    const double *v = anchor + self->vector;
    run_equations(self, anchor);
    const double *turned = self->outputs + self->equation_count;
    const double along = lv_dot(turned, v, m) / lv_dot(v, v, m);
    for (size_t k = 0; k < m; k++) {
        row[self->vector + k] = turned[k] - along * v[k];
    }
    *F = lv_dot(row + self->vector, u + self->vector, m);
}

static bool evaluate(lv_curve_problem *problem, const double *u, const double *anchor, double *F,
                     double *J)
{
    lv_locus *self = (lv_locus *)problem;
    const size_t size = problem->size;
    memset(J, 0, (size - 1) * size * sizeof *J);
    if (is_hopf(self)) {
        fix_phase(self, u, anchor, &F[size - 2], J + (size - 2) * size);
    }
    run_equations(self, u);
    memcpy(F, self->outputs, self->equation_count * sizeof *F);
    lv_evaluator_run(&self->derivatives, 0, self->variables, NULL);
    for (size_t k = 0; k < self->partials.count; k++) {
        const lv_partial *entry = &self->partials.entries[k];
        const size_t unknown = self->unknown_of[entry->index];
        if (unknown != LV_NONE) {
            J[entry->row * size + unknown] = lv_evaluator_output(&self->derivatives, k);
        }
    }
    return true;
}

/* Takes the growth rate that is nearest zero, of those within the face, out of consideration. */
static void discard_critical(double *rates, size_t count)
{
    size_t nearest = 0;
    for (size_t k = 0; k < count; k++) {
        nearest = fabs(rates[k]) < fabs(rates[nearest]) ? k : nearest;
    }
    rates[nearest] = -INFINITY;
}

static double coefficient(lv_locus *self, const double *u, double *noise)
{
    *noise = LV_COEFFICIENT_NOISE;
    if (is_hopf(self)) {
        const lv_hopf hopf = lv_normal_form_hopf(&self->form, u);
        *noise = hopf.noise;
        return hopf.relative;
    }
    if (self->type != LV_POINT_FOLD) {
        return 0;
    }
    /* w annuls the Jacobian of the flows, and that of the rates has x times a per-capita row. */
    double normal[LV_MAX_DIAGRAM_SPECIES];
    for (size_t k = 0; k < self->face.count; k++) {
        const size_t i = self->face.states[k];
        normal[k] = u[self->vector + k] * self->scales[i] /
                    (self->context->system.model->per_capita[i] ? u[PARAMETERS + k] : 1);
    }
    return lv_normal_form_fold(&self->form, u, normal);
}

static void inspect(lv_curve_problem *problem, const double *u, double *tests, double *noise)
{
    lv_locus *self = (lv_locus *)problem;
    const lv_face *face = &self->face;
    double rates[LV_MAX_DIAGRAM_SPECIES];
    lv_face_move_to(face, u);
    lv_sheets_fences(self->context, self->context->x, tests + LV_LOCUS_TESTS,
                     noise + LV_LOCUS_TESTS);
    noise[LV_LOCUS_OTHER_GROWTH] = lv_face_growth(face, self->context->x, rates);
    if (self->block != LV_NONE) {
        rates[face->count + self->block] = -INFINITY;
    }
    for (int k = 0; self->block == LV_NONE && k < (is_hopf(self) ? 2 : 1); k++) {
        discard_critical(rates, face->count);
    }
    tests[LV_LOCUS_OTHER_GROWTH] = -INFINITY;
    for (size_t k = 0; k < face->count + face->block_count; k++) {
        tests[LV_LOCUS_OTHER_GROWTH] = fmax(tests[LV_LOCUS_OTHER_GROWTH], rates[k]);
    }
    tests[LV_LOCUS_COEFFICIENT] = coefficient(self, u, &noise[LV_LOCUS_COEFFICIENT]);
}

/* The equations being written, and the unknowns that they add. */
typedef struct {
    lv_directional directional;
    lv_expr items[3 * LV_MAX_DIAGRAM_SPECIES + 2];
    size_t count;
    lv_expr vector[LV_MAX_DIAGRAM_SPECIES]; /* by state */
    lv_expr extra;                          /* kappa or mu */
} equations;

static lv_expr scaled(lv_graph *g, double factor, lv_expr e)
{
    return lv_mul(g, lv_constant(g, factor), e);
}

static bool write_hopf(const lv_locus *self, equations *list, lv_error *err)
{
    lv_directional *directional = &list->directional;
    lv_graph *g = &directional->graph;
    const size_t n = self->context->n;
    lv_expr v[LV_MAX_DIAGRAM_SPECIES], Jv[LV_MAX_DIAGRAM_SPECIES], JJv[LV_MAX_DIAGRAM_SPECIES];
    for (size_t i = 0; i < n; i++) {
        v[i] = scaled(g, self->scales[i], list->vector[i]);
    }
    if (!lv_directional_derivatives(directional, directional->rates, v, Jv, err)) {
        return false;
    }
    for (size_t i = 0; i < n; i++) {
        Jv[i] = self->critical[i] ? Jv[i] : LV_ZERO;
    }
    if (!lv_directional_derivatives(directional, directional->rates, Jv, JJv, err)) {
        return false;
    }
    const lv_expr kappa = scaled(g, self->frequency * self->frequency, list->extra);
    for (size_t k = 0; k < self->face.count; k++) {
        const size_t i = self->face.states[k];
        list->items[list->count++] = lv_add(g, JJv[i], lv_mul(g, kappa, v[i]));
        list->items[self->equation_count + k] = scaled(g, 1 / self->scales[i], Jv[i]);
    }
    return true;
}

/* w J is the gradient of w . f. A per-capita invader's J is simply its flow. */
static bool write_singular(const lv_locus *self, equations *list, lv_error *err)
{
    lv_directional *directional = &list->directional;
    lv_graph *g = &directional->graph;
    const size_t n = self->context->n;
    lv_expr sum = LV_ZERO;
    bool is_flow = false;
    for (size_t i = 0; i < n; i++) {
        const lv_expr w = scaled(g, self->scales[i], list->vector[i]);
        sum = lv_add(g, sum, lv_mul(g, w, directional->flows[i]));
        is_flow = is_flow || (self->critical[i] && !self->face.present[i] &&
                              self->context->system.model->per_capita[i]);
    }
    if (is_flow) {
        list->items[list->count++] = sum;
        return true;
    }
    lv_expr gradient[PARAMETERS + 2 * LV_MAX_DIAGRAM_SPECIES + 1] = {LV_ZERO};
    lv_partials partials;
    if (!lv_partials_build(&partials, directional->pool, g, &sum, 1, LV_USES_STATE, err)) {
        return false;
    }
    for (size_t k = 0; k < partials.count; k++) {
        gradient[partials.entries[k].index] = partials.entries[k].value;
    }
    for (size_t i = 0; i < n; i++) {
        if (self->critical[i]) {
            list->items[list->count++] = gradient[PARAMETERS + i];
        }
    }
    if (is_unfolded(self)) {
        list->items[list->count++] = gradient[self->swept];
    }
    return true;
}

static bool write_equations(lv_locus *self, equations *list, lv_error *err)
{
    lv_directional *directional = &list->directional;
    lv_graph *g = &directional->graph;
    const size_t output_count = self->equation_count + (is_hopf(self) ? self->vector_size : 0);
    lv_directional_vector(directional, self->critical, list->vector);
    list->extra =
        is_hopf(self) || is_unfolded(self) ? lv_directional_variable(directional) : LV_ZERO;
    self->variable_count = directional->variable_count;
    lv_expr square = LV_ZERO;
    for (size_t i = 0; i < self->context->n; i++) {
        square = lv_add(g, square, lv_mul(g, list->vector[i], list->vector[i]));
        if (self->face.present[i]) {
            const lv_expr mu = is_unfolded(self) ? list->extra : LV_ZERO;
            const lv_expr unfolding =
                lv_mul(g, scaled(g, 1 / self->scales[i], mu), list->vector[i]);
            list->items[list->count++] = lv_add(g, directional->flows[i], unfolding);
        }
    }
    list->items[list->count++] = lv_sub(g, square, LV_ONE);
    return (is_hopf(self) ? write_hopf(self, list, err) : write_singular(self, list, err)) &&
           lv_directional_compile(directional, list->items, output_count, &self->equations, err) &&
           lv_partials_build(&self->partials, directional->pool, g, list->items, list->count,
                             LV_USES_STATE, err);
}

static bool pose(lv_locus *self, size_t size, lv_error *err)
{
    lv_pool *pool = &self->context->pool;
    self->derivatives = lv_evaluator_make(pool, &self->partials.tape);
    self->outputs = LV_NEW(pool, double, self->equations.tape->output_count);
    self->unknown_of = LV_NEW(pool, size_t, self->variable_count);
    self->variables = LV_NEW(pool, double, self->variable_count);
    self->problem =
        (lv_curve_problem){.size = size,
                           .identity = self->vector,
                           .test_count = LV_LOCUS_TESTS + lv_sheets_fence_count(self->context),
                           .fence_count = lv_sheets_fence_count(self->context),
                           .step_control = &lv_equilibrium_step_control,
                           .measure = measure,
                           .evaluate = evaluate,
                           .inspect = inspect};
    self->continuation = lv_continuation_make(pool, &self->problem);
    if (!lv_pool_check(pool, err)) {
        return false;
    }
    lv_evaluator_bind(&self->derivatives, NULL);
    /* The variables are the unknowns, with the absent states put among them. */
    for (size_t k = 0, unknown = 0; k < self->variable_count; k++) {
        const bool is_state = k >= PARAMETERS && k < PARAMETERS + self->context->n;
        self->unknown_of[k] = is_state && !self->face.present[k - PARAMETERS] ? LV_NONE : unknown++;
    }
    lv_face_bound(&self->face, &self->continuation);
    if (is_hopf(self)) {
        self->continuation.lower[size - 1] = LEAST_KAPPA;
    }
    return true;
}

/* Chooses the critical states, and scales that leave the vector's unknowns free of units: sizes
 * for a right vector, and the reciprocal sizes of the flows for a left one. */
static void choose_vector(lv_locus *self, const lv_bifurcation *point)
{
    const lv_context *context = self->context;
    const lv_model *model = context->system.model;
    self->vector = PARAMETERS + self->face.count;
    for (size_t i = 0; i < context->n; i++) {
        const double size =
            point->state[i] > 0 && !model->is_signed[i] ? point->state[i] : context->size[i];
        self->critical[i] = self->face.block_of[i] == self->block;
        self->vector_size += self->critical[i];
        self->scales[i] = is_hopf(self)
                              ? size
                              : 1 / (context->scales.rate[i] * (model->per_capita[i] ? 1 : size));
    }
}

/* The left null vector of the critical part of the flows' Jacobian, in the vector's scales. */
static bool guess_null_vector(lv_locus *self, const lv_bifurcation *point, double *vector)
{
    lv_context *context = self->context;
    const size_t n = context->n;
    const size_t m = self->vector_size;
    lv_svd svd = lv_svd_make(&context->pool, m, m);
    vector[0] = 1;
    if (m == 1 || context->pool.failed) {
        return m == 1;
    }
    lv_context_set(context, point->values);
    lv_system_flow_jacobian(&context->system, 0, point->state, context->jacobian, NULL);
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < n; j++) {
            context->block[j * n + i] =
                self->scales[i] * context->jacobian[i * n + j] * context->size[j];
        }
    }
    lv_face_submatrix(&self->face, self->block, context->block, context->jacobian);
    if (!lv_svd_factor(&svd, context->jacobian, m, m)) {
        return false;
    }
    lv_svd_direction(&svd, m - 1, vector);
    return true;
}

static bool guess_oscillation(lv_locus *self, double *u)
{
    const size_t m = self->vector_size;
    double *v = u + self->vector;
    if (isnan(lv_normal_form_hopf(&self->form, u).frequency)) {
        return false;
    }
    for (size_t k = 0; k < m; k++) {
        v[k] =
            (creal(self->form.q[k]) + cimag(self->form.q[k])) / self->scales[self->face.states[k]];
    }
    const double length = lv_norm(v, m);
    for (size_t k = 0; k < m; k++) {
        v[k] /= length;
    }
    v[m] = 1;
    return true;
}

lv_locus *lv_locus_new(lv_context *context, const lv_locus_seed *seed, lv_error *err)
{
    const lv_bifurcation *point = seed->point;
    const lv_locus start = {.curve = {.pool = &context->pool},
                            .context = context,
                            .sheet = context->sheets.current,
                            .face = lv_face_make(context, point->present),
                            .type = point->type,
                            .swept = seed->swept,
                            .critical = LV_NEW(&context->diagram->pool, bool, context->n),
                            .scales = LV_NEW(&context->pool, double, context->n),
                            .frequency = 2 * M_PI / point->period};
    lv_locus *self = LV_COPY(&context->pool, lv_locus, &start, 1);
    if (!lv_context_check(context, err)) {
        return NULL;
    }
    self->block = point->invaders == NULL ? LV_NONE : self->face.block_of[seed->invader];
    choose_vector(self, point);
    const size_t size = self->vector + self->vector_size + (is_hopf(self) || is_unfolded(self));
    self->equation_count = size - 1 - is_hopf(self);
    const bool has_coefficient = is_hopf(self) || self->type == LV_POINT_FOLD;
    equations list = {0};
    const bool ok =
        lv_directional_init(&list.directional, &context->pool, context, err) &&
        write_equations(self, &list, err) && pose(self, size, err) &&
        (!has_coefficient || lv_normal_form_init(&self->form, &context->pool, &self->face, err));
    lv_graph_free(&list.directional.graph);
    return ok ? self : NULL;
}

const lv_curve_point *lv_locus_first_point(lv_locus *self, const lv_bifurcation *point)
{
    double *u = self->continuation.guess;
    memcpy(u, point->values, PARAMETERS * sizeof *u);
    lv_face_gather(&self->face, point->state, u + PARAMETERS);
    const bool found = is_hopf(self) ? guess_oscillation(self, u)
                                     : guess_null_vector(self, point, u + self->vector);
    return found ? lv_continuation_seed(&self->continuation, u, NULL) : NULL;
}

/* How far the parameters would move along the tangent before kappa, the last unknown, is zero. */
static double distance_to_zero(const lv_curve_point *point, size_t kappa)
{
    return point->u[kappa] / fabs(point->tangent[kappa]) *
           sqrt(lv_curve_point_product(point, point->tangent, point->tangent, LV_MAX_CONTROLS));
}

/* At a Bogdanov-Takens point kappa falls in proportion to the distance from it. Where the whole
 * rotation vanishes it falls as the square, and the tangent foresees only half the distance. */
bool lv_locus_vanishes_simply(const lv_locus *self, size_t end)
{
    const lv_curve *curve = &self->curve;
    const size_t kappa = self->problem.size - 1;
    const size_t back = curve->count > LOOK_BACK ? LOOK_BACK : curve->count - 1;
    const lv_curve_point *last = &curve->points[end * (curve->count - 1)];
    const lv_curve_point *earlier = end == 0 ? last + back : last - back;
    return distance_to_zero(earlier, kappa) - distance_to_zero(last, kappa) >
           0.75 * lv_curve_point_distance(last, earlier->u, LV_MAX_CONTROLS);
}

/* Beside an end of a range at zero a process is being switched off, and the frequency with it. */
static bool is_cut_short(const lv_locus *self, size_t end)
{
    const lv_curve_point *last = &self->curve.points[end * (self->curve.count - 1)];
    const lv_curve_end halt = self->curve.ends[end];
    const size_t kappa = self->problem.size - 1;
    for (size_t k = 0; k < PARAMETERS; k++) {
        const lv_parameter_range *range = &self->context->spans[k];
        if (range->fine > 0 &&
            fabs(last->u[k]) < SWITCH_OFF_DISTANCE * (range->high - range->low)) {
            return false;
        }
    }
    return is_hopf(self) && halt.status == LV_CONTINUATION_BOUND && halt.unknown == kappa &&
           distance_to_zero(last, kappa) > FAR_TO_GO;
}

void lv_locus_follow(lv_locus *self)
{
    lv_continuation_follow(&self->continuation, &self->curve);
    if (is_cut_short(self, 0) || is_cut_short(self, 1)) {
        self->continuation.lower[self->problem.size - 1] *= LEAST_KAPPA;
        lv_continuation_follow(&self->continuation, &self->curve);
    }
}
