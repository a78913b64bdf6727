/* Each *guard*, a value with a range that it must stay in, is sampled at Chebyshev points. The
 * polynomial through those shows where it turns, and so where it could leave and return between two
 * of them; a part of the step that is too long for such a polynomial is halved. The crossing itself
 * is then found on the guard's true values. */
#include "solve/ode/jump_locator.h"

#include <float.h>

#include "numerics/scalar_root.h"

enum {
    POINTS = LV_DEGREE + 1,
    MOST_HALVINGS = 12,
    MOST_ITERATIONS = 200
};

/* A polynomial follows a guard if its last terms are this share of its swing. Its error is taken
 * for a few times those. */
static const double RESOLVED = 1e-4, ERROR_IN_LAST_TERMS = 4;

lv_jump_locator lv_jump_locator_make(lv_pool *pool, const lv_switching *switching,
                                     lv_stepper *stepper)
{
    const lv_jumps *jumps = switching->piece->jumps;
    const size_t n = switching->piece->system->n;
    lv_jump_locator self = {switching, stepper, .x = LV_NEW(pool, double, n),
                            .flows = LV_NEW(pool, double, n),
                            .samples = LV_NEW(pool, double, (3 * jumps->count * POINTS))};
    for (size_t k = 0; k < jumps->count; k++) {
        self.needs_states = self.needs_states || jumps->items[k].is_of_state;
    }
    return self;
}

/* The guards are the arguments of the jumps, and then for each slide how hard the side below and
 * the side above push towards the threshold. */
static size_t guard_count(const lv_jump_locator *self)
{
    return self->switching->piece->jumps->count + 2 * self->switching->piece->slide_count;
}

static bool is_jump(const lv_jump_locator *self, size_t guard)
{
    return guard < self->switching->piece->jumps->count;
}

static size_t slide_of(const lv_jump_locator *self, size_t guard)
{
    return (guard - self->switching->piece->jumps->count) / 2;
}

static bool is_from_above(const lv_jump_locator *self, size_t guard)
{
    return (guard - self->switching->piece->jumps->count) % 2 == 1;
}

static lv_interval range_of(const lv_jump_locator *self, size_t guard)
{
    if (!is_jump(self, guard)) {
        return (lv_interval){0, INFINITY};
    }
    return self->switching->piece->sides[guard].slide == LV_NONE
               ? lv_switching_range(self->switching, guard)
               : (lv_interval){-INFINITY, INFINITY};
}

typedef struct {
    double position, t, value;
} point;

static point point_at(const lv_jump_locator *self, double position)
{
    const lv_stepper *stepper = self->stepper;
    return (point){
        position,
        position == 1 ? stepper->t : fmin(stepper->t, lv_step_time(&stepper->step, position)), NAN};
}

static void evaluate(lv_jump_locator *self, point at, bool with_slides)
{
    lv_piece *piece = self->switching->piece;
    if (self->needs_states) {
        lv_stepper_state_at(self->stepper, at.position, self->x);
    }
    if (with_slides && piece->slide_count > 0) {
        lv_piece_flows(piece, at.t, self->x, self->flows);
    }
    lv_piece_evaluate(piece, &piece->arguments, at.t, self->x, NULL);
}

static double value_of(const lv_jump_locator *self, size_t guard)
{
    const lv_piece *piece = self->switching->piece;
    if (is_jump(self, guard)) {
        return lv_piece_argument(piece, guard);
    }
    const lv_slide *slide = &piece->slides[slide_of(self, guard)];
    return slide->strength * (is_from_above(self, guard) ? 1 - slide->weight : slide->weight);
}

static point sampled(lv_jump_locator *self, size_t guard, point at)
{
    evaluate(self, at, !is_jump(self, guard));
    at.value = value_of(self, guard);
    return at;
}

/* How far a guard may stray at a point. */
static double margin_at(lv_jump_locator *self, size_t guard, point at)
{
    lv_piece *piece = self->switching->piece;
    evaluate(self, at, !is_jump(self, guard));
    if (!is_jump(self, guard)) {
        return LV_SLIDE_WEIGHT_ERROR * self->stepper->tolerance.rtol *
               fabs(piece->slides[slide_of(self, guard)].strength);
    }
    lv_piece_evaluate(piece, &piece->gradient, at.t, self->x, NULL);
    return lv_switching_margin(self->switching, guard, at.t, self->x);
}

/* Whether an argument that is zero at a point stays so nearby. */
static bool is_flat_at(lv_jump_locator *self, size_t jump, point at)
{
    (void)margin_at(self, jump, at);
    return lv_piece_is_flat(self->switching->piece, jump);
}

/* A way of leaving a range. */
typedef struct {
    size_t guard;
    lv_interval range;
    double direction; /* as in lv_jump_hit */
} way_out;

/* Whether the guard has left for certain at a point; if so, it sets the direction. */
static bool has_strayed(lv_jump_locator *self, way_out *way, point at)
{
    const lv_interval range = way->range;
    way->direction = (at.value > range.high) - (at.value < range.low);
    if (way->direction != 0) {
        return fmax(at.value - range.high, range.low - at.value) > margin_at(self, way->guard, at);
    }
    return isnan(range.low) ? !isnan(at.value)
                            : at.value == 0 && isinf(lv_interval_width(range)) &&
                                  is_jump(self, way->guard) && is_flat_at(self, way->guard, at);
}

/* Positive while the guard has yet to leave that way. */
static double room(const way_out *way, double value)
{
    if (isnan(value) || isnan(way->range.low)) {
        return isnan(value) ? DBL_MIN : 0;
    }
    const double distance = way->direction > 0   ? way->range.high - value
                            : way->direction < 0 ? value - way->range.low
                                                 : fabs(value);
    return distance == 0 && way->range.low == way->range.high ? DBL_MIN : distance;
}

/* The first point without room, by the Illinois method, with a bisection whenever that stalls. A
 * jump in time alone is found to the last digit of t, so that it can coincide with a row or an
 * event. */
static point find_crossing(lv_jump_locator *self, const way_out *way, point inside, point outside)
{
    const lv_step *step = &self->stepper->step;
    const bool in_time =
        is_jump(self, way->guard) && !self->switching->piece->jumps->items[way->guard].is_of_state;
    lv_bracket ends = {{in_time ? inside.t : inside.position, room(way, inside.value)},
                       {in_time ? outside.t : outside.position, room(way, outside.value)}};
    double width = ends.b.x - ends.a.x, last_side = 0;
    for (int k = 1; k <= MOST_ITERATIONS && (in_time || ends.b.x - ends.a.x > DBL_EPSILON); k++) {
        const bool has_stalled = k % 3 == 0 && ends.b.x - ends.a.x > width / 2;
        width = k % 3 == 0 ? ends.b.x - ends.a.x : width;
        const double guess = has_stalled ? lv_bracket_middle(&ends) : lv_secant(ends.a, ends.b, 0);
        const double z =
            fmax(fmin(guess, nextafter(ends.b.x, -INFINITY)), nextafter(ends.a.x, INFINITY));
        if (z >= ends.b.x) {
            break;
        }
        const point middle =
            sampled(self, way->guard,
                    in_time ? (point){2 * (z - step->t) / step->h - 1, z, NAN} : point_at(self, z));
        const double side = room(way, middle.value) > 0 ? 1 : -1;
        lv_bracket_narrow(&ends, (lv_xy){z, room(way, middle.value)});
        lv_xy *kept = side > 0 ? &ends.b : &ends.a;
        kept->y = side == last_side && fabs(kept->y) > DBL_MIN ? kept->y / 2 : kept->y;
        last_side = side;
        outside = side > 0 ? outside : middle;
    }
    return outside;
}

/* A guard over a part of the step. */
typedef struct {
    size_t guard;
    lv_interval part, range;
    const double *samples;
    lv_polynomial curve;
    double error;
} trace;

static point point_in(const lv_jump_locator *self, lv_interval part, double s)
{
    return point_at(self, s == 1 ? part.high : part.low + (s + 1) / 2 * lv_interval_width(part));
}

/* False if the guard plainly stays in its range. */
static bool make_trace(const lv_jump_locator *self, size_t guard, lv_interval part, trace *out)
{
    *out = (trace){guard, part, range_of(self, guard), .samples = self->samples + guard * POINTS};
    out->curve = lv_polynomial_through(lv_chebyshev_points, out->samples);
    const double *c = out->curve.c;
    out->error = ERROR_IN_LAST_TERMS * (fabs(c[6]) / 32 + fabs(c[7]) / 64); /* those of T6 and T7 */
    const double reach = lv_polynomial_swing(&out->curve) + out->error;
    const bool is_free = out->range.low == -INFINITY && out->range.high == INFINITY;
    const bool stays_tied = reach == 0 && c[0] == 0 && out->range.low == out->range.high;
    return !is_free && !stays_tied &&
           !(c[0] - reach > out->range.low && c[0] + reach < out->range.high);
}

static size_t find_turns(const trace *tr, double turns[POINTS])
{
    return isfinite(tr->error) ? lv_polynomial_turns(&tr->curve, -1, 1, turns) : 0;
}

static bool is_unresolved(lv_jump_locator *self, const trace *tr)
{
    if (!(tr->error > ERROR_IN_LAST_TERMS * RESOLVED * lv_polynomial_swing(&tr->curve))) {
        return false;
    }
    double turns[POINTS], least = INFINITY, nearest = 0;
    for (size_t k = find_turns(tr, turns); k-- > 0;) {
        const double value = lv_polynomial_value(&tr->curve, turns[k]),
                     distance = fmin(value - tr->range.low, tr->range.high - value);
        nearest = distance < least ? turns[k] : nearest;
        least = fmin(least, distance);
    }
    return least < tr->error &&
           tr->error > margin_at(self, tr->guard, point_in(self, tr->part, nearest));
}

/* The samples and the turning points, in order. Returns their number. */
static size_t list_points(lv_jump_locator *self, const trace *tr, point points[2 * POINTS])
{
    double turns[POINTS];
    const size_t turn_count = find_turns(tr, turns);
    size_t count = 0;
    for (size_t j = 0, k = 1; j < POINTS; j++) {
        for (; k + 1 < turn_count && turns[k] < lv_chebyshev_points[j]; k++) {
            points[count++] = sampled(self, tr->guard, point_in(self, tr->part, turns[k]));
        }
        points[count] = point_in(self, tr->part, lv_chebyshev_points[j]);
        points[count++].value = tr->samples[j];
    }
    return count;
}

/* An argument that is flat at its threshold may only touch it, as t^2 does. Where a smooth series
 * does so at a row, the next step will tell. */
static bool is_a_touch(const lv_jump_locator *self, const way_out *way, const point *at,
                       const point *end)
{
    const bool stays = (end - at < 2 || at[1].value == 0) && (end - at < 3 || at[2].value == 0);
    const bool is_at_row = end - at < 3 && end[-1].t >= self->switching->next_row;
    return way->direction == 0 && !isnan(way->range.low) && (!stays || is_at_row);
}

static void examine(lv_jump_locator *self, const trace *tr)
{
    point points[2 * POINTS];
    const size_t count = list_points(self, tr, points);
    way_out way = {tr->guard, tr->range, 0};
    size_t k = 0;
    while (k < count && (!has_strayed(self, &way, points[k]) ||
                         is_a_touch(self, &way, points + k, points + count))) {
        k++;
    }
    if (k == count) {
        return;
    }
    while (k > 0 && !(room(&way, points[k - 1].value) > 0)) {
        k--;
    }
    /* What starts on its threshold leaves at once, unless it lies flat there. */
    if (k == 1 && way.range.low == way.range.high && !is_flat_at(self, tr->guard, points[0])) {
        k = 0;
    }
    if (points[k - (k > 0)].position >= self->first.position) {
        return;
    }
    const point found = k > 0 ? find_crossing(self, &way, points[k - 1], points[k]) : points[0];
    if (found.position < self->first.position) {
        self->first =
            is_jump(self, tr->guard)
                ? (lv_jump_hit){found.position, found.t, tr->guard, LV_NONE, way.direction}
                : (lv_jump_hit){found.position, found.t, LV_NONE, slide_of(self, tr->guard),
                                is_from_above(self, tr->guard) ? 1 : -1};
    }
}

static void scan(lv_jump_locator *self, lv_interval part, int halvings)
{
    const size_t count = guard_count(self);
    for (size_t j = 0; j < POINTS; j++) {
        evaluate(self, point_in(self, part, lv_chebyshev_points[j]), true);
        for (size_t guard = 0; guard < count; guard++) {
            self->samples[guard * POINTS + j] = value_of(self, guard);
        }
    }
    size_t first_near = count;
    trace tr;
    for (size_t guard = count; guard-- > 0;) {
        if (!make_trace(self, guard, part, &tr)) {
            continue;
        }
        first_near = guard;
        if (halvings < MOST_HALVINGS && is_unresolved(self, &tr)) {
            scan(self, (lv_interval){part.low, lv_interval_middle(part)}, halvings + 1);
            if (isinf(self->first.position)) {
                scan(self, (lv_interval){lv_interval_middle(part), part.high}, halvings + 1);
            }
            return;
        }
    }
    for (size_t guard = first_near; guard < count; guard++) {
        if (make_trace(self, guard, part, &tr)) {
            examine(self, &tr);
        }
    }
}

lv_jump_hit lv_jump_locator_find(lv_jump_locator *self)
{
    self->first = (lv_jump_hit){INFINITY, INFINITY, LV_NONE, LV_NONE, 0};
    if (guard_count(self) > 0) {
        scan(self, (lv_interval){-1, 1}, 0);
    }
    return self->first;
}
