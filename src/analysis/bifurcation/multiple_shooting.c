#include "analysis/bifurcation/multiple_shooting.h"

#include "analysis/periodic/monodromy.h"

#include <math.h>
#include <string.h>

static const lv_step_control STEP_CONTROL = {.longest = 0.02,
                                             .shortest = 1e-5,
                                             .bracket = 5e-4,
                                             .turn = 0.2,
                                             .tolerance = 2e-6,
                                             .most_points = 2000};

enum {
    MOST_SEGMENTS = 12,
    FEWEST_SEGMENTS = 4,
    NODE_UNKNOWNS = 60, /* that the segments are chosen to fill */
    SEGMENT_STEPS = 5000
};

/* Large changes in ln T, and in a node's coordinate on a cycle of moderate size. */
static const double PERIOD_UNIT = 0.7;
static const double NODE_UNIT = 3;

/* The absolute error of a multiplier from the integration, and its error from rounding, as a
 * share of the largest multiplier. */
static const double MULTIPLIER_NOISE = 2e-7;
static const double OVERSHADOW_NOISE = 1e-13;

/* Of the norm of a segment's derivative: a deflated product that shrinks below this holds only
 * the solver's error. If later segments spread that out again, as on a canard, a multiplier
 * above CLEARLY_STABLE in modulus means nothing. */
static const double UNRESOLVED = 1e-8;
static const double CLEARLY_STABLE = 0.5;

static const double *node_of(const lv_multiple_shooting *self, const double *u, size_t segment)
{
    return u + LV_CYCLE_NODES + segment % self->count * self->face.count;
}

static double duration_of(const lv_multiple_shooting *self, const double *u)
{
    return exp(u[LV_CYCLE_LOG_PERIOD]) / (double)self->count;
}

double lv_multiple_shooting_coordinate(const lv_multiple_shooting *self, size_t state, double x)
{
    const double ratio = x / self->context->size[state];
    return self->context->system.model->is_signed[state] ? ratio : log(ratio);
}

static double population(const lv_multiple_shooting *self, size_t state, double y)
{
    return self->context->size[state] *
           (self->context->system.model->is_signed[state] ? y : exp(y));
}

void lv_multiple_shooting_state(const lv_multiple_shooting *self, const double *node, double *x)
{
    memset(x, 0, self->context->n * sizeof *x);
    for (size_t k = 0; k < self->face.count; k++) {
        x[self->face.states[k]] = population(self, self->face.states[k], node[k]);
    }
}

/* The derivative of the integrator's coordinate, ln x or x, by the node's. */
static double slope(const lv_multiple_shooting *self, size_t state, double y)
{
    const lv_model *model = self->context->system.model;
    return model->per_capita[state]  ? 1
           : model->is_signed[state] ? self->context->size[state]
                                     : population(self, state, y);
}

/* At the end of the segment just shot, which may be sliding. */
static void find_velocity(lv_multiple_shooting *self, const double *node, double *velocity)
{
    lv_context *context = self->context;
    const lv_face *face = &self->face;
    lv_multiple_shooting_state(self, node, context->x);
    lv_piece_flows(&self->variational.rhs.piece, 0, context->x, context->flows);
    for (size_t k = 0; k < face->count; k++) {
        velocity[k] = context->flows[face->states[k]] / slope(self, face->states[k], node[k]);
    }
}

static bool start_segment(lv_multiple_shooting *self, lv_integrator *integrator, const double *node,
                          const double *tangents)
{
    const lv_context *context = self->context;
    const bool *per_capita = context->system.model->per_capita;
    for (size_t i = 0; i < context->n; i++) {
        self->coordinates[i] = per_capita[i] ? -INFINITY : 0;
    }
    for (size_t k = 0; k < self->face.count; k++) {
        const size_t i = self->face.states[k];
        self->coordinates[i] =
            per_capita[i] ? node[k] + log(context->size[i]) : population(self, i, node[k]);
    }
    const lv_initial_condition origin = {
        .x = self->coordinates, .in_logarithms = true, .tangents = tangents};
    lv_error ignored;
    return lv_integrator_start_from(integrator, &origin, &ignored);
}

/* Runs to the end of a segment, and puts the node that was reached in `end`. */
static bool finish_segment(lv_multiple_shooting *self, lv_integrator *integrator, double duration,
                           double *end)
{
    const lv_context *context = self->context;
    lv_error ignored;
    const bool ok = lv_integrator_advance(integrator, duration, &ignored);
    self->work += (double)integrator->evaluations * (double)context->n *
                  (double)(1 + integrator->options.tangent_count);
    lv_integrator_coordinates(integrator, self->coordinates);
    for (size_t k = 0; k < self->face.count; k++) {
        const size_t i = self->face.states[k];
        end[k] = context->system.model->per_capita[i]
                     ? self->coordinates[i] - log(context->size[i])
                     : lv_multiple_shooting_coordinate(self, i, self->coordinates[i]);
    }
    return ok && lv_all_finite(end, self->face.count);
}

/* Follows one segment, with the parameter already set. Gives `end`, the `velocity` there, and the
 * derivatives `by_start` and `by_parameter`. */
static bool shoot(lv_multiple_shooting *self, const double *u, size_t segment)
{
    const double *node = node_of(self, u, segment);
    const size_t n = self->context->n;
    const size_t m = self->face.count;
    const size_t slots = self->context->spans[0].slot_count;
    for (size_t j = 0; j < self->carried_count; j++) {
        const size_t i = self->carried[j];
        self->tangents[(slots + j) * n + i] = j < m ? slope(self, i, node[j]) : 1;
    }
    if (!start_segment(self, &self->variational, node, self->tangents) ||
        !finish_segment(self, &self->variational, duration_of(self, u), self->end)) {
        return false;
    }
    find_velocity(self, self->end, self->velocity);
    const double *tangents = self->variational.tangents;
    for (size_t k = 0; k < m; k++) {
        const size_t i = self->face.states[k];
        const double divisor = slope(self, i, self->end[k]);
        self->by_parameter[k] = 0;
        for (size_t slot = 0; slot < slots; slot++) {
            self->by_parameter[k] += tangents[slot * n + i] / divisor;
        }
        lv_monodromy_row(tangents + slots * n, n, m, i, divisor, self->by_start + k * m);
    }
    return true;
}

static bool evaluate(lv_curve_problem *problem, const double *u, const double *anchor, double *F,
                     double *J)
{
    lv_multiple_shooting *self = (lv_multiple_shooting *)problem;
    const size_t m = self->face.count;
    const size_t size = problem->size;
    const double duration = duration_of(self, u);
    const bool is_anchor = memcmp(u, anchor, size * sizeof *u) == 0;
    double *phase = J + (size - 2) * size;
    lv_context_set(self->context, u);
    memset(J, 0, (size - 1) * size * sizeof *J);
    F[size - 2] = 0;
    for (size_t s = 0; s < self->count; s++) {
        const size_t here = (size_t)(node_of(self, u, s) - u);
        const size_t next = (size_t)(node_of(self, u, s + 1) - u);
        if (!shoot(self, u, s)) {
            return false;
        }
        for (size_t k = 0; k < m; k++) {
            double *row = J + (s * m + k) * size;
            F[s * m + k] = self->end[k] - u[next + k];
            row[0] = self->by_parameter[k];
            row[LV_CYCLE_LOG_PERIOD] = self->velocity[k] * duration;
            memcpy(row + here, self->by_start + k * m, m * sizeof *row);
            row[next + k] = -1;
        }
        if (is_anchor) {
            memcpy(self->anchor_velocity + next, self->velocity, m * sizeof *self->anchor_velocity);
        }
    }

    /* The phase is the one that moves the nodes least from the anchor's. Their velocities are taken
     * at the ends of the segments, where a fast variable has relaxed from the error of
     * the guess. */
    for (size_t k = LV_CYCLE_NODES; k < size; k++) {
        phase[k] = self->anchor_velocity[k];
        F[size - 2] += phase[k] * (u[k] - anchor[k]);
    }
    return true;
}

/* Multiplies the segment just shot into the monodromy matrices: that of the face, which is
 * deflated at each node, and that of the absent states. */
static void extend_monodromy(lv_multiple_shooting *self, double *growth)
{
    lv_context *context = self->context;
    const lv_face *face = &self->face;
    const size_t n = context->n;
    const size_t m = face->count;

    lv_matrix_premultiply(self->by_start, self->monodromy, m, self->scratch);
    lv_monodromy_deflate(self->monodromy, m, self->velocity);

    const double *tangents = self->variational.tangents + context->spans[0].slot_count * n;
    memset(context->jacobian, 0, n * n * sizeof *context->jacobian);
    for (size_t j = m; j < self->carried_count; j++) {
        for (size_t k = m; k < self->carried_count; k++) {
            const size_t i = self->carried[k];
            context->jacobian[i * n + self->carried[j]] = tangents[j * n + i];
        }
    }
    lv_matrix_premultiply(context->jacobian, self->absent_monodromy, n, self->scratch);
    for (size_t i = 0; i < n; i++) {
        if (!face->present[i] && context->system.model->per_capita[i]) {
            growth[face->block_of[i]] += lv_integrator_growth(&self->variational, i);
        }
    }
}

/* Fills `logs` with the logarithms of the moduli, or NaN for one that is not known. */
static bool find_exponents(lv_multiple_shooting *self, const double *u, double *logs)
{
    lv_context *context = self->context;
    const lv_face *face = &self->face;
    double *growth = logs + face->count - 1;
    lv_context_set(context, u);
    lv_matrix_identity(self->monodromy, face->count);
    lv_matrix_identity(self->absent_monodromy, context->n);
    memset(growth, 0, face->block_count * sizeof *growth);
    bool is_lost = false;
    for (size_t s = 0; s < self->count; s++) {
        if (!shoot(self, u, s)) {
            return false;
        }
        const double segment_norm = lv_norm(self->by_start, face->count * face->count);
        const double before = lv_norm(self->monodromy, face->count * face->count);
        extend_monodromy(self, growth);
        const double after = lv_norm(self->monodromy, face->count * face->count);
        is_lost = is_lost || UNRESOLVED * segment_norm > fmin(after / before, 1);
    }
    for (size_t k = face->count; k < self->carried_count; k++) {
        const size_t block = face->block_of[self->carried[k]];
        const size_t size = lv_face_submatrix(face, block, self->absent_monodromy, context->block);
        if (!lv_monodromy_multipliers(&context->eigen, context->block, size,
                                      context->eigenvalues)) {
            return false;
        }
        growth[block] = log(lv_complex_modulus(context->eigenvalues[0]));
    }
    const bool found =
        lv_monodromy_multipliers(&context->eigen, self->monodromy, face->count, self->multipliers);
    for (size_t k = 0; found && k + 1 < face->count; k++) {
        const double modulus = lv_complex_modulus(self->multipliers[k]);
        logs[k] = is_lost && modulus > CLEARLY_STABLE ? NAN : log(modulus);
    }
    return found;
}

static void inspect(lv_curve_problem *problem, const double *u, double *tests, double *noise)
{
    lv_multiple_shooting *self = (lv_multiple_shooting *)problem;
    const bool found = find_exponents(self, u, tests);
    for (size_t k = 0; k < problem->test_count; k++) {
        const bool is_overshadowed = found && k > 0 && k + 1 < self->face.count;
        tests[k] = found ? tanh(tests[k] / 2) : NAN;
        noise[k] =
            MULTIPLIER_NOISE +
            (is_overshadowed ? OVERSHADOW_NOISE * lv_complex_modulus(self->multipliers[0]) : 0);
    }
}

/* The mean square distance of one coordinate from its centre, and its highest value. */
static double variance(const lv_multiple_shooting *self, const double *u, size_t k, double *highest)
{
    const double count = (double)self->count;
    double centre = 0;
    double sum = 0;
    *highest = -INFINITY;
    for (size_t s = 0; s < self->count; s++) {
        centre += node_of(self, u, s)[k] / count;
        *highest = fmax(*highest, node_of(self, u, s)[k]);
    }
    for (size_t s = 0; s < self->count; s++) {
        const double deviation = node_of(self, u, s)[k] - centre;
        sum += deviation * deviation;
    }
    return sum / count;
}

double lv_multiple_shooting_amplitude(const lv_multiple_shooting *self, const double *u)
{
    double sum = 0;
    for (size_t k = 0; k < self->face.count; k++) {
        double highest;
        sum += variance(self, u, k, &highest);
    }
    return sqrt(sum);
}

/* Steps are in proportion to a small cycle, so as not to pass through a Hopf point, and grow with
 * the depth of a population's troughs, or of its rarity. */
static void measure(lv_curve_problem *problem, const double *u, double *units)
{
    const lv_multiple_shooting *self = (lv_multiple_shooting *)problem;
    const size_t m = self->face.count;
    const double small = LV_PROPORTION * lv_multiple_shooting_amplitude(self, u);
    units[0] = lv_parameter_range_unit(&self->context->spans[0], u[0]);
    units[LV_CYCLE_LOG_PERIOD] =
        PERIOD_UNIT * fmax(1, 3 * fabs(u[LV_CYCLE_LOG_PERIOD] - log(self->first_period)));
    for (size_t k = 0; k < m; k++) {
        double highest;
        const double depth = sqrt(variance(self, u, k, &highest));
        const double unit = fmin(small, NODE_UNIT * (1 + depth + fabs(highest)));
        for (size_t s = 0; s < self->count; s++) {
            units[LV_CYCLE_NODES + s * m + k] = sqrt((double)self->count) * unit;
        }
    }
}

bool lv_multiple_shooting_unroll(lv_multiple_shooting *self, double *u)
{
    const size_t m = self->face.count;
    bool ok = true;
    lv_context_set(self->context, u);
    for (size_t s = 0; ok && s + 1 < self->count; s++) {
        double *node = u + LV_CYCLE_NODES + s * m;
        ok = start_segment(self, &self->plain, node, NULL) &&
             finish_segment(self, &self->plain, duration_of(self, u), node + m);
    }
    return ok;
}

bool lv_multiple_shooting_extent(lv_multiple_shooting *self, const double *u, lv_extent *extent)
{
    const double duration = duration_of(self, u);
    lv_context_set(self->context, u);
    self->has_slid = false;
    for (size_t s = 0; s < self->count; s++) {
        if (!start_segment(self, &self->plain, node_of(self, u, s), NULL)) {
            return false;
        }
        while (self->plain.t < duration) {
            lv_error ignored;
            if (!lv_integrator_step(&self->plain, duration, &ignored)) {
                return false;
            }
            lv_extent_add_step(extent, &self->plain);
            self->has_slid |= lv_integrator_is_sliding(&self->plain);
        }
    }
    return true;
}

static bool start_integrators(lv_multiple_shooting *self, lv_error *err)
{
    lv_context *context = self->context;
    const lv_parameter_range *range = &context->spans[0];
    memcpy(self->carried, self->face.states, self->face.count * sizeof *self->carried);
    self->carried_count = self->face.count;
    for (size_t i = 0; i < context->n; i++) {
        if (!self->face.present[i] && !context->system.model->per_capita[i]) {
            self->carried[self->carried_count++] = i;
        }
    }
    context->system.solver.max_steps = SEGMENT_STEPS;
    context->system.solver.rtol = fmin(context->system.solver.rtol, LV_DEFAULT_RTOL);
    const lv_integrator_options plain = {.ignore_events = true, .ignore_thresholds = true};
    lv_integrator_options variational = plain;
    variational.track_absent = self->face.block_count > 0;
    variational.tangent_count = range->slot_count + self->carried_count;
    variational.slots = range->slots;
    variational.slot_count = range->slot_count;
    return lv_integrator_init(&self->plain, &context->system, &plain, err) &&
           lv_integrator_init(&self->variational, &context->system, &variational, err);
}

bool lv_multiple_shooting_init(lv_multiple_shooting *self, lv_context *context, const bool *present,
                               double period, lv_error *err)
{
    *self = (lv_multiple_shooting){
        .context = context, .face = lv_face_make(context, present), .first_period = period};
    if (!lv_context_check(context, err)) {
        return false;
    }
    lv_pool *pool = &self->pool;
    const size_t n = context->n;
    const size_t m = self->face.count;
    self->count = NODE_UNKNOWNS / m > MOST_SEGMENTS     ? MOST_SEGMENTS
                  : NODE_UNKNOWNS / m < FEWEST_SEGMENTS ? FEWEST_SEGMENTS
                                                        : NODE_UNKNOWNS / m;
    const size_t size = LV_CYCLE_NODES + self->count * m;
    self->step_control = STEP_CONTROL;
    self->step_control.turns_corners = context->system.model->is_piecewise; /* as a cycle grazes */
    self->problem = (lv_curve_problem){.size = size,
                                       .identity = LV_CYCLE_NODES,
                                       .test_count = m - 1 + self->face.block_count,
                                       .step_control = &self->step_control,
                                       .measure = measure,
                                       .evaluate = evaluate,
                                       .inspect = inspect};
    self->continuation = lv_continuation_make(pool, &self->problem);
    self->anchor_velocity = LV_NEW(pool, double, size);
    self->carried = LV_NEW(pool, size_t, n);
    self->multipliers = LV_NEW(pool, lv_complex, m);
    self->coordinates = LV_NEW(pool, double, n);
    self->tangents = LV_NEW(pool, double, ((context->spans[0].slot_count + n) * n));
    self->end = LV_NEW(pool, double, m);
    self->velocity = LV_NEW(pool, double, m);
    self->by_start = LV_NEW(pool, double, (m * m));
    self->by_parameter = LV_NEW(pool, double, m);
    self->monodromy = LV_NEW(pool, double, (m * m));
    self->absent_monodromy = LV_NEW(pool, double, (n * n));
    self->scratch = LV_NEW(pool, double, n);
    if (!lv_pool_check(pool, err)) {
        return false;
    }
    self->continuation.lower[0] = context->spans[0].low;
    self->continuation.upper[0] = context->spans[0].high;
    return start_integrators(self, err);
}

void lv_multiple_shooting_free(lv_multiple_shooting *self)
{
    lv_integrator_free(&self->variational);
    lv_integrator_free(&self->plain);
    lv_pool_free(&self->pool);
}
