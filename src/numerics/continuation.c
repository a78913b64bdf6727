#include "numerics/continuation.h"

#include <math.h>
#include <string.h>

static const double FIRST_STEP = 0.25;      /* of the longest */
static const double WORST_CORRECTION = 0.3; /* of the step; more may be another curve */
static const double APPROACH = 0.9;         /* of the way to a predicted zero */
static const double SETTLED = 1e-3;         /* of its noise, for a test at its zero */
static const double SAME_ZERO = 1e-4;       /* of a bracket */
static const double SINGULAR = 1e-12; /* a pivot where the solutions are a surface, not a curve */

/* A curve that runs nearly parallel to a bound may pass it by this little, so that a fold exactly
 * on the bound is turned like any other. */
static const double PARALLEL = 1e-3;
static const double GRAZE = 2e-9;

/* In shortest steps: how far to look past a corner, and how far to go on from it. A curve that
 * stalls within a hop of a bound has reached it. */
static const double PROBE = 10;
static const double HOP = 1000;

enum {
    ZERO_ITERATIONS = 12,
    SHORTEST_LOOP = 8 /* knots */
};

lv_tracer lv_tracer_make(lv_pool *pool, lv_curve_problem *problem)
{
    return (lv_tracer){.problem = problem,
                       .corrector = lv_corrector_make(pool, problem),
                       .next = lv_knot_make(pool, problem),
                       .zero = lv_knot_make(pool, problem),
                       .armed = LV_NEW(pool, bool, problem->test_count),
                       .guess = LV_NEW(pool, double, problem->size),
                       .fractions = LV_NEW(pool, double, problem->test_count)};
}

static bool is_inside(const lv_curve_problem *problem, const lv_knot *knot)
{
    for (size_t i = 0; i < problem->size; i++) {
        const double slack = fabs(knot->tangent[i]) < PARALLEL * knot->units[i] ? GRAZE : 0;
        const double excess = fmax(problem->lower[i] - knot->u[i], knot->u[i] - problem->upper[i]);
        if (!(excess <= slack * knot->units[i])) {
            return false;
        }
    }
    return true;
}

static void inspect(lv_curve_problem *problem, lv_knot *knot)
{
    problem->inspect(problem, knot->u, knot->tests, knot->noise);
    memset(knot->crosses, 0, problem->test_count * sizeof *knot->crosses);
}

const lv_knot *lv_tracer_seed(lv_tracer *self, const double *guess, const double *direction)
{
    lv_knot *knot = &self->next;
    memcpy(knot->u, guess, self->problem->size * sizeof *guess);
    if (direction == NULL && (!lv_corrector_orient(&self->corrector, knot) ||
                              self->corrector.lu.least_pivot < SINGULAR)) {
        return NULL;
    }
    if (!lv_corrector_correct(&self->corrector, direction != NULL ? direction : knot->tangent,
                              knot) ||
        !is_inside(self->problem, knot)) {
        return NULL;
    }
    inspect(self->problem, knot);
    return knot;
}

void lv_tracer_start(lv_tracer *self, const lv_curve *curve)
{
    for (size_t k = 0; k < self->problem->test_count; k++) {
        self->armed[k] = lv_knot_side(&curve->knots[curve->count - 1], k) != 0;
    }
    /* The first step is short, since nothing is known yet of where the tests are heading. */
    self->step = FIRST_STEP * self->problem->pace->longest;
    self->reach = 0;
}

/* The distance along the tangent to the first bound, and which that is. */
static double room_ahead(const lv_curve_problem *problem, const lv_knot *from, lv_halt *bound)
{
    double room = INFINITY;
    for (size_t i = 0; i < problem->size; i++) {
        const bool upper = from->tangent[i] > 0;
        const double gap = (upper ? problem->upper[i] : problem->lower[i]) - from->u[i];
        if (from->tangent[i] != 0 && gap / from->tangent[i] < room) {
            room = gap / from->tangent[i];
            *bound = (lv_halt){.status = LV_TRACE_BOUND, .unknown = i, .upper = upper};
        }
    }
    return room;
}

static double angle_between(const lv_knot *a, const lv_knot *b, size_t size)
{
    const double cosine = lv_knot_product(a, a->tangent, b->tangent, size) /
                          sqrt(lv_knot_product(a, b->tangent, b->tangent, size));
    return acos(fmax(-1, fmin(cosine, 1)));
}

/* Puts in `next` the knot that is `length` ahead, or is on `bound` if that is not NULL. */
static bool try_step(lv_tracer *self, const lv_knot *from, double length, const lv_halt *bound)
{
    const lv_curve_problem *problem = self->problem;
    const size_t size = problem->size;
    lv_knot *next = &self->next;
    for (size_t i = 0; i < size; i++) {
        self->guess[i] = from->u[i] + length * from->tangent[i];
        next->tangent[i] = bound == NULL || i == bound->unknown ? from->tangent[i] : 0;
    }
    if (bound != NULL) {
        const double *bounds = bound->upper ? problem->upper : problem->lower;
        self->guess[bound->unknown] = bounds[bound->unknown];
    }
    memcpy(next->u, self->guess, size * sizeof *next->u);
    if (!lv_corrector_correct(&self->corrector, next->tangent, next)) {
        return false;
    }
    if (bound != NULL) {
        next->u[bound->unknown] = self->guess[bound->unknown];
    }
    return is_inside(problem, next) &&
           lv_knot_distance(next, self->guess, size) <=
               WORST_CORRECTION * length + problem->pace->tolerance &&
           angle_between(from, next, size) <= 2.5 * problem->pace->turn;
}

static bool changes_sign(const lv_tracer *self, const lv_knot *from, size_t test)
{
    const double before = from->tests[test];
    const double after = self->next.tests[test];
    return (before > 0) != (after > 0) && !isnan(before + after) &&
           (self->armed[test] || lv_knot_side(&self->next, test) != 0);
}

/* Where the first test changes sign, as a fraction of the step; infinite if none does. */
static double first_crossing(const lv_tracer *self, const lv_knot *from)
{
    double first = INFINITY;
    for (size_t k = 0; k < self->problem->test_count; k++) {
        if (changes_sign(self, from, k)) {
            first = fmin(first, from->tests[k] / (from->tests[k] - self->next.tests[k]));
        }
    }
    return first;
}

/* How many more such steps would bring a test to zero, at its present slope. */
static double steps_to_zero(const lv_knot *a, const lv_knot *b, size_t test_count)
{
    double steps = INFINITY;
    for (size_t k = 0; k < test_count; k++) {
        const double ahead = b->tests[k] / (a->tests[k] - b->tests[k]);
        if (lv_knot_side(b, k) != 0 && ahead > 0) {
            steps = fmin(steps, ahead);
        }
    }
    return steps;
}

/* Stops short of a zero until it is near, and then straddles it. No knot is then corrected very
 * close to the zero, where another curve may cross and Newton's method is ill-conditioned. */
static double next_length(const lv_tracer *self)
{
    const double bracket = self->problem->pace->bracket;
    const double reach = self->reach;
    return fmin(self->step, reach > bracket ? fmin(APPROACH * reach, reach - bracket / 2)
                                            : reach + bracket / 2);
}

/* Puts in `zero` the point at a fraction of a step so short that interpolation is exact. */
static void place_zero(lv_tracer *self, const lv_knot *from, double fraction)
{
    lv_knot_assign(&self->zero, from, self->problem);
    lv_knots_interpolate(from, &self->next, fraction, self->problem->size, self->zero.u);
    inspect(self->problem, &self->zero);
}

/* The secant method, which bisects whenever it would leave the bracket. */
static double locate(lv_tracer *self, const lv_knot *from, size_t test)
{
    double low = 0, high = 1;
    double older = 0, older_value = from->tests[test];
    double newer = 1, newer_value = self->next.tests[test];
    for (int iteration = 0; iteration < ZERO_ITERATIONS; iteration++) {
        const double secant = newer - (newer - older) * newer_value / (newer_value - older_value);
        older = newer;
        older_value = newer_value;
        newer = secant >= low && secant <= high ? secant : (low + high) / 2;
        place_zero(self, from, newer);
        newer_value = self->zero.tests[test];
        if (!(fabs(newer_value) > SETTLED * self->zero.noise[test]) || newer == older) {
            break;
        }
        *((newer_value > 0) == (from->tests[test] > 0) ? &low : &high) = newer;
    }
    return newer;
}

/* Appends a knot for each zero on the way from `from` to `next`, in order. */
static bool append_zeros(lv_tracer *self, lv_curve *curve, const lv_knot *from)
{
    const size_t count = self->problem->test_count;
    double *fractions = self->fractions;
    for (size_t k = 0; k < count; k++) {
        fractions[k] = changes_sign(self, from, k) ? locate(self, from, k) : INFINITY;
    }
    for (;;) {
        double first = INFINITY;
        for (size_t k = 0; k < count; k++) {
            first = fmin(first, fractions[k]);
        }
        if (isinf(first)) {
            return true;
        }
        place_zero(self, from, first);
        for (size_t k = 0; k < count; k++) {
            if (fractions[k] <= first + SAME_ZERO) {
                self->zero.crosses[k] = true;
                fractions[k] = INFINITY;
            }
        }
        if (!lv_curve_append(curve, &self->zero, self->problem)) {
            return false;
        }
    }
}

/* Appends `next`, which was stepped to from the last knot. */
static bool append_next(lv_tracer *self, lv_curve *curve, const lv_knot *from)
{
    for (size_t k = 0; k < self->problem->test_count; k++) {
        self->armed[k] =
            lv_knot_side(&self->next, k) != 0 || (self->armed[k] && !changes_sign(self, from, k));
    }
    return lv_curve_append(curve, &self->next, self->problem);
}

/* Looks for the curve beyond a corner, such as min() and max() make. The tangent on the far side
 * gives its line, but not which way along it to go. */
static bool turn_corner(lv_tracer *self, const lv_knot *from)
{
    const size_t size = self->problem->size;
    const double shortest = self->problem->pace->shortest;
    lv_knot *beyond = &self->zero;
    for (size_t i = 0; i < size; i++) {
        beyond->u[i] = from->u[i] + PROBE * shortest * from->tangent[i];
    }
    if (!lv_corrector_orient(&self->corrector, beyond)) {
        return false;
    }
    for (int way = 0; way < 2; way++) {
        const bool turns_back = angle_between(from, beyond, size) > M_PI - 1e-3;
        if (!turns_back && try_step(self, beyond, HOP * shortest, NULL)) {
            return true;
        }
        for (size_t i = 0; i < size; i++) {
            beyond->tangent[i] = -beyond->tangent[i];
        }
    }
    return false;
}

/* What to do when no step succeeds. */
static lv_halt recover(lv_tracer *self, lv_curve *curve)
{
    lv_curve_problem *problem = self->problem;
    lv_knot *from = &curve->knots[curve->count - 1];
    const lv_trace_status cause = self->corrector.undefined ? LV_TRACE_UNDEFINED : LV_TRACE_STALLED;
    lv_halt bound = {0};
    if (room_ahead(problem, from, &bound) < HOP * problem->pace->shortest) {
        from->u[bound.unknown] = (bound.upper ? problem->upper : problem->lower)[bound.unknown];
        return bound;
    }
    if (!problem->pace->turns_corners || !turn_corner(self, from)) {
        return (lv_halt){.status = cause};
    }
    inspect(problem, &self->next);
    for (size_t k = 0; k < problem->test_count; k++) {
        from->crosses[k] = changes_sign(self, from, k);
    }
    const bool stored = append_next(self, curve, from);
    lv_tracer_start(self, curve);
    return (lv_halt){.status = stored ? LV_TRACE_MOVING : LV_TRACE_EXHAUSTED};
}

/* Whether the step to `next` has come round to the first knot, which then takes its place. */
static bool closes(lv_tracer *self, const lv_curve *curve, const lv_knot *from)
{
    const lv_curve_problem *problem = self->problem;
    const lv_knot *first = &curve->knots[0];
    const size_t count = problem->identity;
    if (lv_knot_distance(first, self->next.u, count) >
            lv_knot_distance(from, self->next.u, count) ||
        curve->count < SHORTEST_LOOP ||
        lv_knot_product(first, first->tangent, from->tangent, count) <= 0 ||
        !lv_corrector_passes(&self->corrector, from, &self->next, first->u)) {
        return false;
    }
    lv_knot_assign(&self->next, first, problem);
    return true;
}

static lv_halt accept(lv_tracer *self, lv_curve *curve, double length, lv_halt halt)
{
    const lv_curve_problem *problem = self->problem;
    const lv_pace *pace = problem->pace;
    const lv_knot from = curve->knots[curve->count - 1]; /* a copy, as the array may move */
    const double ease = pace->turn / fmax(angle_between(&from, &self->next, problem->size), 1e-9);
    if (length >= self->step / 2) {
        self->step = fmin(length * fmin(ease, 2), pace->longest);
    }
    self->reach = length * steps_to_zero(&from, &self->next, problem->test_count);
    for (size_t k = 0; halt.status == LV_TRACE_BOUND && k < problem->test_count; k++) {
        /* A zero on the bound itself has the last knot already. */
        self->armed[k] = self->armed[k] && lv_knot_side(&self->next, k) != 0;
    }
    if (!append_zeros(self, curve, &from)) {
        return (lv_halt){.status = LV_TRACE_EXHAUSTED};
    }
    if (closes(self, curve, &from)) {
        halt.status = LV_TRACE_CLOSED;
    }
    return append_next(self, curve, &from) ? halt : (lv_halt){.status = LV_TRACE_EXHAUSTED};
}

lv_halt lv_tracer_advance(lv_tracer *self, lv_curve *curve)
{
    lv_curve_problem *problem = self->problem;
    const lv_pace *pace = problem->pace;
    const lv_knot *from = &curve->knots[curve->count - 1];
    lv_halt bound = {0};
    const double room = room_ahead(problem, from, &bound);
    if (curve->count >= pace->most_knots) {
        return (lv_halt){.status = LV_TRACE_EXHAUSTED};
    }
    const double slope = fabs(from->tangent[bound.unknown]) / from->units[bound.unknown];
    while (self->step >= pace->shortest) {
        const bool lands = next_length(self) >= room + (slope < PARALLEL ? GRAZE / slope : 0);
        const double length = lands ? room : next_length(self);
        if (length <= 0) {
            break;
        }
        if (!try_step(self, from, length, lands ? &bound : NULL)) {
            self->step = length / 2;
            continue;
        }
        inspect(problem, &self->next);
        const double crossing = first_crossing(self, from);
        if (isinf(crossing) || length <= 2 * pace->bracket) {
            return accept(self, curve, length, lands ? bound : (lv_halt){0});
        }
        self->reach = length * fmin(crossing, 0.5);
    }
    return recover(self, curve);
}

void lv_tracer_confirm(const lv_tracer *self, lv_curve *curve)
{
    for (size_t test = 0; test < self->problem->test_count; test++) {
        int side = 0;
        bool *claim = NULL;
        for (size_t k = 0; k < curve->count; k++) {
            lv_knot *knot = &curve->knots[k];
            const int now = lv_knot_side(knot, test);
            if (knot->crosses[test]) {
                knot->crosses[test] = false;
                claim = claim != NULL ? claim : &knot->crosses[test];
            } else if (now != 0) {
                if (claim != NULL) {
                    *claim = now == -side;
                }
                side = now;
                claim = NULL;
            }
        }
    }
}

static lv_halt run(lv_tracer *self, lv_curve *curve)
{
    lv_halt halt = {0};
    lv_tracer_start(self, curve);
    while (halt.status == LV_TRACE_MOVING) {
        halt = lv_tracer_advance(self, curve);
    }
    return halt;
}

void lv_tracer_follow(lv_tracer *self, lv_curve *curve, lv_halt halts[2])
{
    halts[0] = halts[1] = run(self, curve);
    if (halts[0].status != LV_TRACE_CLOSED) {
        lv_curve_reverse(curve, self->problem);
        halts[1] = run(self, curve);
    }
    lv_tracer_confirm(self, curve);
    if (curve->knots[0].u[0] > curve->knots[curve->count - 1].u[0]) {
        const lv_halt swapped = halts[0];
        halts[0] = halts[1];
        halts[1] = swapped;
        lv_curve_reverse(curve, self->problem);
    }
}
