#include "numerics/continuation.h"

#include "numerics/scalar_root.h"

#include <math.h>
#include <string.h>

static const double FIRST_STEP_SHARE = 0.25; /* of the longest step */
static const double WORST_CORRECTION = 0.3;  /* of the step; more may be another curve */
static const double APPROACH = 0.9;          /* of the way to a predicted zero */
static const double ZERO_RESIDUAL = 1e-3;    /* of a test's noise: near enough to its zero */
static const double SAME_ZERO = 1e-4;        /* of a bracket, between zeros that share a point */
static const double RANK_LOSS_PIVOT = 1e-12; /* below it the solutions are no curve */

/* A curve whose slope towards a bound is below the first may pass it by the second, in units, so
 * that a fold exactly on the bound is turned like any other. */
static const double GRAZING_SLOPE = 1e-3;
static const double GRAZING_EXCESS = 2e-9;

/* In shortest steps: how far to look past a corner, and how far to go on from it. A curve that
 * stalls within the latter of a bound has reached it. */
static const double CORNER_LOOK_AHEAD = 10;
static const double CORNER_STEP = 1000;
/* In radians: this near to pi, the curve is retraced. */
static const double REVERSAL_ANGLE = 1e-3;

enum {
    ZERO_ITERATIONS = 12,
    SHORTEST_LOOP = 8 /* points */
};

lv_continuation lv_continuation_make(lv_pool *pool, lv_curve_problem *problem)
{
    lv_continuation self = {.problem = problem,
                            .lower = LV_NEW(pool, double, problem->size),
                            .upper = LV_NEW(pool, double, problem->size),
                            .corrector = lv_corrector_make(pool, problem),
                            .next = lv_curve_point_make(pool, problem),
                            .zero = lv_curve_point_make(pool, problem),
                            .armed = LV_NEW(pool, bool, problem->test_count),
                            .guess = LV_NEW(pool, double, problem->size),
                            .fractions = LV_NEW(pool, double, problem->test_count)};
    for (size_t i = 0; i < problem->size && !pool->failed; i++) {
        self.lower[i] = -INFINITY;
        self.upper[i] = INFINITY;
    }
    return self;
}

static bool is_inside(const lv_continuation *self, const lv_curve_point *point)
{
    for (size_t i = 0; i < self->problem->size; i++) {
        const double slack =
            fabs(point->tangent[i]) < GRAZING_SLOPE * point->units[i] ? GRAZING_EXCESS : 0;
        const double excess = fmax(self->lower[i] - point->u[i], point->u[i] - self->upper[i]);
        if (!(excess <= slack * point->units[i])) {
            return false;
        }
    }
    return true;
}

static void inspect(lv_curve_problem *problem, lv_curve_point *point)
{
    problem->inspect(problem, point->u, point->tests, point->noise);
    memset(point->crosses, 0, problem->test_count * sizeof *point->crosses);
}

/* The first fence that a point is beyond, or with `is_zero` is on the way out through; or LV_NONE.
 */
static size_t find_fence(const lv_continuation *self, const lv_curve_point *point, bool is_zero)
{
    const size_t first = self->problem->test_count - self->problem->fence_count;
    for (size_t k = first; k < self->problem->test_count; k++) {
        if (is_zero ? point->crosses[k] && self->next.tests[k] > 0
                    : lv_curve_point_side(point, k) > 0) {
            return k - first;
        }
    }
    return LV_NONE;
}

const lv_curve_point *lv_continuation_seed(lv_continuation *self, const double *guess,
                                           const double *direction)
{
    lv_curve_point *point = &self->next;
    memcpy(point->u, guess, self->problem->size * sizeof *guess);
    if (direction == NULL && (!lv_corrector_orient(&self->corrector, point) ||
                              self->corrector.lu.least_pivot < RANK_LOSS_PIVOT)) {
        return NULL;
    }
    if (!lv_corrector_correct(&self->corrector, direction != NULL ? direction : point->tangent,
                              point) ||
        !is_inside(self, point)) {
        return NULL;
    }
    inspect(self->problem, point);
    return find_fence(self, point, false) == LV_NONE ? point : NULL;
}

void lv_continuation_start(lv_continuation *self, const lv_curve *curve)
{
    for (size_t k = 0; k < self->problem->test_count; k++) {
        self->armed[k] = lv_curve_point_side(&curve->points[curve->count - 1], k) != 0;
    }
    /* The first step is short, since nothing is known yet of where the tests are heading. */
    self->step = FIRST_STEP_SHARE * self->problem->step_control->longest;
    self->reach = 0;
}

/* The distance along the tangent to the first bound, and which that is. */
static double distance_to_bound(const lv_continuation *self, const lv_curve_point *from,
                                lv_curve_end *bound)
{
    double room = INFINITY;
    for (size_t i = 0; i < self->problem->size; i++) {
        const bool upper = from->tangent[i] > 0;
        const double gap = (upper ? self->upper[i] : self->lower[i]) - from->u[i];
        if (from->tangent[i] != 0 && gap / from->tangent[i] < room) {
            room = gap / from->tangent[i];
            *bound = (lv_curve_end){.status = LV_CONTINUATION_BOUND, .unknown = i, .upper = upper};
        }
    }
    return room;
}

static double angle_between(const lv_curve_point *a, const lv_curve_point *b)
{
    const size_t size = a->problem->size;
    const double cosine = lv_curve_point_product(a, a->tangent, b->tangent, size) /
                          sqrt(lv_curve_point_product(a, b->tangent, b->tangent, size));
    return acos(fmax(-1, fmin(cosine, 1)));
}

/* Puts in `next` the point that is `length` ahead, or is on `bound` if that is not NULL. */
static bool try_step(lv_continuation *self, const lv_curve_point *from, double length,
                     const lv_curve_end *bound)
{
    const lv_curve_problem *problem = self->problem;
    const size_t size = problem->size;
    lv_curve_point *next = &self->next;
    for (size_t i = 0; i < size; i++) {
        self->guess[i] = from->u[i] + length * from->tangent[i];
        next->tangent[i] = bound == NULL || i == bound->unknown ? from->tangent[i] : 0;
    }
    if (bound != NULL) {
        self->guess[bound->unknown] = (bound->upper ? self->upper : self->lower)[bound->unknown];
    }
    memcpy(next->u, self->guess, size * sizeof *next->u);
    if (!lv_corrector_correct(&self->corrector, next->tangent, next)) {
        return false;
    }
    if (bound != NULL) {
        next->u[bound->unknown] = self->guess[bound->unknown];
    }
    return is_inside(self, next) &&
           lv_curve_point_distance(next, self->guess, size) <=
               WORST_CORRECTION * length + problem->step_control->tolerance &&
           angle_between(from, next) <= 2.5 * problem->step_control->turn;
}

static bool changes_sign(const lv_continuation *self, const lv_curve_point *from, size_t test)
{
    const double before = from->tests[test];
    const double after = self->next.tests[test];
    return (before > 0) != (after > 0) && !isnan(before + after) &&
           (self->armed[test] || lv_curve_point_side(&self->next, test) != 0);
}

/* Where the first test changes sign, as a fraction of the step; infinite if none does. */
static double first_crossing(const lv_continuation *self, const lv_curve_point *from)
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
static double steps_to_zero(const lv_curve_point *a, const lv_curve_point *b)
{
    double steps = INFINITY;
    for (size_t k = 0; k < a->problem->test_count; k++) {
        const double ahead = b->tests[k] / (a->tests[k] - b->tests[k]);
        if (lv_curve_point_side(b, k) != 0 && ahead > 0) {
            steps = fmin(steps, ahead);
        }
    }
    return steps;
}

/* Stops short of a zero until it is near, and then straddles it. No point is then corrected very
 * close to the zero, where another curve may cross and Newton's method is ill-conditioned. */
static double next_length(const lv_continuation *self)
{
    const double bracket = self->problem->step_control->bracket;
    const double reach = self->reach;
    return fmin(self->step, reach > bracket ? fmin(APPROACH * reach, reach - bracket / 2)
                                            : reach + bracket / 2);
}

/* Puts in `zero` the point at a fraction of a step so short that interpolation is exact. */
static void place_zero(lv_continuation *self, const lv_curve_point *from, double fraction)
{
    lv_curve_point_assign(&self->zero, from);
    lv_curve_interpolate(from, &self->next, fraction, self->zero.u);
    inspect(self->problem, &self->zero);
}

/* The secant method, which bisects whenever it would leave the bracket. */
static double locate_zero(lv_continuation *self, const lv_curve_point *from, size_t test)
{
    lv_bracket bracket = {{0, from->tests[test]}, {1, self->next.tests[test]}};
    lv_xy older = bracket.a, newer = bracket.b;
    for (int iteration = 0; iteration < ZERO_ITERATIONS; iteration++) {
        const double x = lv_secant(newer, older, 0);
        older = newer;
        newer.x = x >= bracket.a.x && x <= bracket.b.x ? x : lv_bracket_middle(&bracket);
        place_zero(self, from, newer.x);
        newer.y = self->zero.tests[test];
        if (!(fabs(newer.y) > ZERO_RESIDUAL * self->zero.noise[test]) || newer.x == older.x) {
            break;
        }
        lv_bracket_narrow(&bracket, newer);
    }
    return newer.x;
}

/* Appends a point for each zero on the way from `from` to `next`, in order. Returns the fence that
 * stops the curve short of `next`, or LV_NONE. */
static size_t append_zeros(lv_continuation *self, lv_curve *curve, const lv_curve_point *from)
{
    const size_t count = self->problem->test_count;
    double *fractions = self->fractions;
    for (size_t k = 0; k < count; k++) {
        fractions[k] = changes_sign(self, from, k) ? locate_zero(self, from, k) : INFINITY;
    }
    for (;;) {
        double first = INFINITY;
        for (size_t k = 0; k < count; k++) {
            first = fmin(first, fractions[k]);
        }
        if (isinf(first)) {
            return find_fence(self, &self->next, false);
        }
        place_zero(self, from, first);
        for (size_t k = 0; k < count; k++) {
            if (fractions[k] <= first + SAME_ZERO) {
                self->zero.crosses[k] = true;
                fractions[k] = INFINITY;
            }
        }
        lv_curve_append(curve, &self->zero);
        const size_t fence = find_fence(self, &self->zero, true);
        if (fence != LV_NONE) {
            return fence;
        }
    }
}

/* Appends `next`, which was stepped to from the last point. */
static void append_next(lv_continuation *self, lv_curve *curve, const lv_curve_point *from)
{
    for (size_t k = 0; k < self->problem->test_count; k++) {
        self->armed[k] = lv_curve_point_side(&self->next, k) != 0 ||
                         (self->armed[k] && !changes_sign(self, from, k));
    }
    lv_curve_append(curve, &self->next);
}

/* Looks for the curve beyond a corner, such as min() and max() make. The tangent on the far side
 * gives its line, but not which way along it to go. */
static bool turn_corner(lv_continuation *self, const lv_curve_point *from)
{
    const size_t size = self->problem->size;
    const double shortest = self->problem->step_control->shortest;
    lv_curve_point *beyond = &self->zero;
    for (size_t i = 0; i < size; i++) {
        beyond->u[i] = from->u[i] + CORNER_LOOK_AHEAD * shortest * from->tangent[i];
    }
    if (!lv_corrector_orient(&self->corrector, beyond)) {
        return false;
    }
    for (int way = 0; way < 2; way++) {
        const bool turns_back = angle_between(from, beyond) > M_PI - REVERSAL_ANGLE;
        if (!turns_back && try_step(self, beyond, CORNER_STEP * shortest, NULL)) {
            return true;
        }
        for (size_t i = 0; i < size; i++) {
            beyond->tangent[i] = -beyond->tangent[i];
        }
    }
    return false;
}

/* What to do when no step succeeds. */
static lv_curve_end recover(lv_continuation *self, lv_curve *curve)
{
    lv_curve_problem *problem = self->problem;
    lv_curve_point *from = &curve->points[curve->count - 1];
    const lv_curve_status cause =
        self->corrector.undefined ? LV_CONTINUATION_UNDEFINED : LV_CONTINUATION_STALLED;
    lv_curve_end bound = {0};
    if (distance_to_bound(self, from, &bound) < CORNER_STEP * problem->step_control->shortest) {
        from->u[bound.unknown] = (bound.upper ? self->upper : self->lower)[bound.unknown];
        return bound;
    }
    if (!problem->step_control->turns_corners || !turn_corner(self, from)) {
        return (lv_curve_end){.status = cause};
    }
    inspect(problem, &self->next);
    const size_t fence = find_fence(self, &self->next, false);
    if (fence != LV_NONE) {
        return (lv_curve_end){.status = LV_CONTINUATION_FENCE, .unknown = fence};
    }
    for (size_t k = 0; k < problem->test_count; k++) {
        from->crosses[k] = changes_sign(self, from, k);
    }
    append_next(self, curve, from);
    lv_continuation_start(self, curve);
    return (lv_curve_end){.status = LV_CONTINUATION_MOVING};
}

/* Whether the step to `next` has come round to the first point, which then takes its place. */
static bool closes(lv_continuation *self, const lv_curve *curve, const lv_curve_point *from)
{
    const lv_curve_problem *problem = self->problem;
    const lv_curve_point *first = &curve->points[0];
    const size_t count = problem->identity;
    if (lv_curve_point_distance(first, self->next.u, count) >
            lv_curve_point_distance(from, self->next.u, count) ||
        curve->count < SHORTEST_LOOP ||
        lv_curve_point_product(first, first->tangent, from->tangent, count) <= 0 ||
        !lv_corrector_passes(&self->corrector, from, &self->next, first->u)) {
        return false;
    }
    lv_curve_point_assign(&self->next, first);
    return true;
}

static lv_curve_end accept(lv_continuation *self, lv_curve *curve, double length, lv_curve_end halt)
{
    const lv_curve_problem *problem = self->problem;
    const lv_step_control *step_control = problem->step_control;
    const lv_curve_point from = curve->points[curve->count - 1]; /* a copy, as the array may move */
    const double growth = step_control->turn / fmax(angle_between(&from, &self->next), 1e-9);
    if (length >= self->step / 2) {
        self->step = fmin(length * fmin(growth, 2), step_control->longest);
    }
    self->reach = length * steps_to_zero(&from, &self->next);
    for (size_t k = 0; halt.status == LV_CONTINUATION_BOUND && k < problem->test_count; k++) {
        /* A zero on the bound itself has the last point already. */
        self->armed[k] = self->armed[k] && lv_curve_point_side(&self->next, k) != 0;
    }
    const size_t fence = append_zeros(self, curve, &from);
    if (fence != LV_NONE) {
        return (lv_curve_end){.status = LV_CONTINUATION_FENCE, .unknown = fence};
    }
    if (closes(self, curve, &from)) {
        halt.status = LV_CONTINUATION_CLOSED;
    }
    append_next(self, curve, &from);
    return halt;
}

lv_curve_end lv_continuation_advance(lv_continuation *self, lv_curve *curve)
{
    lv_curve_problem *problem = self->problem;
    const lv_step_control *step_control = problem->step_control;
    const lv_curve_point *from = &curve->points[curve->count - 1];
    lv_curve_end bound = {0};
    const double room = distance_to_bound(self, from, &bound);
    if (curve->count >= step_control->most_points || curve->pool->failed) {
        return (lv_curve_end){.status = LV_CONTINUATION_EXHAUSTED};
    }
    const double slope = fabs(from->tangent[bound.unknown]) / from->units[bound.unknown];
    while (self->step >= step_control->shortest) {
        const bool lands =
            next_length(self) >= room + (slope < GRAZING_SLOPE ? GRAZING_EXCESS / slope : 0);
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
        if (isinf(crossing) || length <= 2 * step_control->bracket) {
            return accept(self, curve, length, lands ? bound : (lv_curve_end){0});
        }
        self->reach = length * fmin(crossing, 0.5);
    }
    return recover(self, curve);
}

void lv_continuation_confirm(const lv_continuation *self, lv_curve *curve)
{
    for (size_t test = 0; test < self->problem->test_count; test++) {
        int side = 0;
        bool *claim = NULL;
        for (size_t k = 0; k < curve->count; k++) {
            lv_curve_point *point = &curve->points[k];
            const int now = lv_curve_point_side(point, test);
            if (point->crosses[test]) {
                point->crosses[test] = false;
                claim = claim != NULL ? claim : &point->crosses[test];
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

/* Extends the curve to its last end. */
static void run(lv_continuation *self, lv_curve *curve)
{
    lv_continuation_start(self, curve);
    do {
        curve->ends[1] = lv_continuation_advance(self, curve);
    } while (curve->ends[1].status == LV_CONTINUATION_MOVING);
}

void lv_continuation_follow(lv_continuation *self, lv_curve *curve)
{
    run(self, curve);
    curve->ends[0] = curve->ends[1];
    if (curve->ends[0].status != LV_CONTINUATION_CLOSED) {
        lv_curve_reverse(curve);
        run(self, curve);
    }
    lv_continuation_confirm(self, curve);
    if (curve->points[0].u[0] > curve->points[curve->count - 1].u[0]) {
        lv_curve_reverse(curve);
    }
}
