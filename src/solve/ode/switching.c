#include "solve/ode/switching.h"

#include <float.h>
#include <string.h>

/* The error of a state, in tolerances; and of an argument's own arithmetic, relative to its terms.
 */
static const double STATE_ERROR = 4, ARGUMENT_ROUNDING = 4 * DBL_EPSILON;

/* The relative difference within which the normals of two thresholds are parallel. */
static const double PARALLEL = 1e-6;

lv_switching lv_switching_make(lv_pool *pool, lv_piece *piece, const lv_tolerance *tolerance,
                               const double *x)
{
    const size_t count = piece->jumps->count, n = piece->system->n;
    return (lv_switching){
        .piece = piece,
        .tolerance = tolerance,
        .x = x,
        .next_row = INFINITY,
        .arguments = LV_NEW(pool, double, count),
        .is_placed = LV_NEW(pool, bool, n),
        .crossing = LV_NEW(pool, lv_crossing_jump, count),
        .below = LV_NEW(pool, double, count),
        .above = LV_NEW(pool, double, count),
        .normal = LV_NEW(pool, double, n + 1),
    };
}

static const lv_jump *jump_of(const lv_switching *self, size_t jump)
{
    return &self->piece->jumps->items[jump];
}

/* The entries of an argument's gradient run from the first of these to just before the second. */
static const lv_partial *first_slope(const lv_switching *self, size_t jump)
{
    return self->piece->jumps->gradient.entries + jump_of(self, jump)->first_slope;
}

static const lv_partial *end_of_slopes(const lv_switching *self, size_t jump)
{
    return first_slope(self, jump) + jump_of(self, jump)->slope_count;
}

static double slope(const lv_switching *self, const lv_partial *entry)
{
    return lv_evaluator_output(&self->piece->gradient,
                               (size_t)(entry - self->piece->jumps->gradient.entries));
}

static void measure(const lv_switching *self)
{
    lv_piece_evaluate(self->piece, &self->piece->arguments, self->t, self->x, NULL);
    lv_piece_evaluate(self->piece, &self->piece->gradient, self->t, self->x, NULL);
}

static double finite_or_zero(double value)
{
    return isfinite(value) ? value : 0;
}

static double rounding(const lv_switching *self, size_t jump, double t)
{
    const lv_piece *piece = self->piece;
    return ARGUMENT_ROUNDING *
           (finite_or_zero(fabs(lv_evaluator_output(&piece->arguments, 3 * jump)) +
                           fabs(lv_evaluator_output(&piece->arguments, 3 * jump + 1))) +
            finite_or_zero(fabs(t * lv_piece_rate(piece, jump, NULL, NULL))));
}

double lv_switching_margin(const lv_switching *self, size_t jump, double t, const double *x)
{
    double margin = rounding(self, jump, t);
    for (const lv_partial *entry = first_slope(self, jump); entry < end_of_slopes(self, jump);
         entry++) {
        if (entry->by == LV_OP_STATE) {
            margin += finite_or_zero(
                STATE_ERROR * fabs(slope(self, entry)) *
                lv_tolerance_of_state(self->tolerance, entry->index, x[entry->index]));
        }
    }
    return margin;
}

lv_interval lv_switching_range(const lv_switching *self, size_t jump)
{
    const double value = *lv_piece_value(self->piece, jump);
    if (jump_of(self, jump)->op == LV_OP_FLOOR || isnan(value)) {
        return (lv_interval){value, value + 1};
    }
    return (lv_interval){value < 0 ? -INFINITY : 0, value > 0 ? INFINITY : 0};
}

/* The threshold that is nearest to an argument. */
static double nearest_level(const lv_switching *self, size_t jump, double argument)
{
    return jump_of(self, jump)->op == LV_OP_FLOOR ? round(argument) : 0;
}

/* A jump's value below (-1), on (0) or above (1) a threshold. */
static double value_beside(const lv_switching *self, size_t jump, double level, double side)
{
    return jump_of(self, jump)->op == LV_OP_FLOOR ? level - (side < 0) : side;
}

static double value_at(const lv_switching *self, size_t jump, double argument)
{
    const double level = nearest_level(self, jump, argument);
    const bool is_on = fabs(argument - level) <= rounding(self, jump, self->t);
    return lv_op_apply(jump_of(self, jump)->op, is_on ? level : argument, 0);
}

void lv_switching_note(lv_switching *self, double t)
{
    self->t = t;
    measure(self);
    for (size_t k = 0; k < self->piece->jumps->count; k++) {
        self->arguments[k] = lv_piece_argument(self->piece, k);
    }
}

bool lv_switching_has_drifted(const lv_switching *self)
{
    for (const lv_slide *slide = self->piece->slides;
         slide < self->piece->slides + self->piece->slide_count; slide++) {
        if (STATE_ERROR * fabs(self->arguments[slide->jump] - slide->level) >
            lv_switching_margin(self, slide->jump, self->t, self->x)) {
            return true;
        }
    }
    return false;
}

/* With a side of 0, it leaves the jumps on their threshold. */
static void end_slide(lv_piece *piece, size_t slide, double side)
{
    piece->slides[slide] = piece->slides[--piece->slide_count];
    for (size_t k = 0; k < piece->jumps->count; k++) {
        lv_slide_sides *sides = &piece->sides[k];
        if (sides->slide == slide) {
            *lv_piece_value(piece, k) = side < 0   ? sides->below
                                        : side > 0 ? sides->above
                                                   : sides->on;
            sides->slide = LV_NONE;
        } else if (sides->slide == piece->slide_count) {
            sides->slide = slide;
        }
    }
}

/* Whether a state has been put exactly on a threshold: one of its own, or zero. */
static bool is_placed_on(const lv_switching *self, size_t jump, double argument)
{
    size_t states = 0;
    bool is_placed = false, is_at_zero = false;
    for (const lv_partial *entry = first_slope(self, jump);
         argument == 0 && entry < end_of_slopes(self, jump); entry++) {
        if (entry->by == LV_OP_STATE) {
            states++;
            is_placed = is_placed || self->is_placed[entry->index];
            is_at_zero =
                is_at_zero || (self->is_placed[entry->index] && self->x[entry->index] == 0);
        }
    }
    return is_at_zero || (is_placed && states == 1);
}

/* Gives each jump whose argument has itself jumped the value that it now has, which may make the
 * arguments of later ones jump. */
static void follow_arguments(lv_switching *self)
{
    lv_piece *piece = self->piece;
    for (bool changed = piece->jumps->count > 0; changed;) {
        changed = false;
        measure(self);
        for (size_t k = 0; k < piece->jumps->count; k++) {
            const double argument = lv_piece_argument(piece, k), before = self->arguments[k],
                         held = *lv_piece_value(piece, k);
            const bool is_same =
                argument == before ||
                fabs(argument - before) <= lv_switching_margin(self, k, self->t, self->x);
            const bool is_sliding = piece->sides[k].slide != LV_NONE;
            self->arguments[k] = argument;
            if (isnan(argument) ||
                (is_same && !isnan(held) && (is_sliding || !is_placed_on(self, k, argument)))) {
                continue;
            }
            if (is_sliding) {
                end_slide(piece, piece->sides[k].slide, 0);
            }
            *lv_piece_value(piece, k) = value_at(self, k, argument);
            changed = changed || *lv_piece_value(piece, k) != held;
        }
        memset(self->is_placed, 0, piece->system->n * sizeof *self->is_placed);
    }
}

/* Ends the slides that no longer hold, the worst first. One that has lost its pull is left on its
 * threshold, for the next step to show which way it goes. */
static void review_slides(lv_switching *self)
{
    lv_piece *piece = self->piece;
    while (piece->slide_count > 0) {
        lv_piece_flows(piece, self->t, self->x, piece->flows);
        size_t worst = LV_NONE;
        double most = STATE_ERROR * self->tolerance->rtol, side = 0;
        for (size_t s = 0; s < piece->slide_count; s++) {
            const lv_slide *slide = &piece->slides[s];
            const bool has_pull = slide->strength > 0 && isfinite(slide->weight);
            const double excess = has_pull              ? fmax(-slide->weight, slide->weight - 1)
                                  : slide->strength > 0 ? DBL_MAX
                                                        : INFINITY;
            if (excess > most) {
                worst = s;
                most = excess;
                side = has_pull ? copysign(1, slide->weight) : 0;
            }
        }
        if (worst == LV_NONE) {
            break;
        }
        end_slide(piece, worst, side);
        lv_switching_note(self, self->t);
    }
    if (!lv_piece_is_additive(piece, self->t, self->x)) {
        self->fault = LV_SWITCHING_AMBIGUOUS;
    }
}

void lv_switching_follow(lv_switching *self)
{
    follow_arguments(self);
    review_slides(self);
}

static void find_pieces(lv_switching *self)
{
    const lv_model *model = self->piece->system->model;
    for (size_t k = 0; k < model->series_count; k++) {
        self->piece->held.pieces[k] = lv_time_series_piece(&model->series[k], self->t);
    }
    self->next_row = lv_time_series_next_row(model->series, model->series_count, self->t);
}

void lv_switching_pass_row(lv_switching *self)
{
    find_pieces(self);
    lv_switching_follow(self);
}

void lv_switching_start(lv_switching *self, double t)
{
    lv_piece *piece = self->piece;
    self->t = t;
    self->fault = LV_SWITCHING_FINE;
    piece->slide_count = 0;
    for (size_t k = 0; k <= piece->held.jump_count; k++) {
        piece->held.jumps[k] = NAN;
    }
    for (size_t k = 0; k < piece->jumps->count; k++) {
        piece->sides[k].slide = LV_NONE;
    }
    find_pieces(self);
    follow_arguments(self);
}

void lv_switching_release(lv_switching *self, size_t slide, double side)
{
    end_slide(self->piece, slide, side);
    lv_switching_note(self, self->t);
    review_slides(self);
}

/* The factor from `normal`, which has `size` entries that are not zero, to an argument's gradient
 * by states and time; 0 if there is none. */
static double multiple_of_normal(const lv_switching *self, size_t jump, size_t size)
{
    double factor = 0;
    for (const lv_partial *entry = first_slope(self, jump); entry < end_of_slopes(self, jump);
         entry++) {
        if (entry->by != LV_OP_PARAMETER && slope(self, entry) != 0) {
            const double ratio =
                slope(self, entry) /
                self->normal[entry->by == LV_OP_TIME ? self->piece->system->n : entry->index];
            factor = factor == 0 ? ratio : factor;
            if (!(fabs(ratio - factor) <= PARALLEL * fabs(factor))) {
                return 0;
            }
            size--;
        }
    }
    return size == 0 ? factor : 0;
}

/* One threshold may be written in several ways, as X > T and X/T > 1. */
static void add_coincident(lv_switching *self, size_t first)
{
    const size_t n = self->piece->system->n;
    size_t size = 0;
    memset(self->normal, 0, (n + 1) * sizeof *self->normal);
    for (const lv_partial *entry = first_slope(self, first); entry < end_of_slopes(self, first);
         entry++) {
        if (entry->by != LV_OP_PARAMETER && slope(self, entry) != 0) {
            self->normal[entry->by == LV_OP_TIME ? n : entry->index] = slope(self, entry);
            size++;
        }
    }
    for (size_t k = 0; k < self->piece->jumps->count; k++) {
        const double level = nearest_level(self, k, self->arguments[k]);
        const double factor = k != first && self->piece->sides[k].slide == LV_NONE
                                  ? multiple_of_normal(self, k, size)
                                  : 0;
        const double expected = factor * (self->arguments[first] - self->crossing->level);
        if (factor != 0 && fabs(self->arguments[k] - level - expected) <=
                               lv_switching_margin(self, k, self->t, self->x)) {
            self->crossing[self->crossing_count++] =
                (lv_crossing_jump){k, level, copysign(1, factor)};
        }
    }
}

static void move_to(lv_switching *self, double side)
{
    for (const lv_crossing_jump *c = self->crossing; c < self->crossing + self->crossing_count;
         c++) {
        *lv_piece_value(self->piece, c->jump) =
            value_beside(self, c->jump, c->level, side * c->orientation);
    }
    follow_arguments(self);
}

void lv_switching_arrive(lv_switching *self, size_t jump, double direction)
{
    measure(self);
    const lv_interval range = lv_switching_range(self, jump);
    const double met = direction > 0 ? range.high : range.low;
    const lv_evaluator *sides = &self->piece->arguments;
    self->can_be_below =
        *lv_piece_value(self->piece, jump) != 0 || jump_of(self, jump)->op == LV_OP_FLOOR ||
        lv_evaluator_output(sides, 3 * jump) != 0 || lv_evaluator_output(sides, 3 * jump + 1) != 0;
    self->crossing[0] = (lv_crossing_jump){jump, isfinite(met) ? met : 0, 1};
    self->crossing_count = 1;
    if (jump_of(self, jump)->is_of_state) {
        add_coincident(self, jump);
    }
    move_to(self, 0);
}

/* How fast the state is being driven to the side above. */
static double drive(const lv_switching *self)
{
    lv_piece *piece = self->piece;
    lv_piece_flows(piece, self->t, self->x, piece->flows);
    lv_piece_evaluate(piece, &piece->gradient, self->t, self->x, NULL);
    return piece->direction * lv_piece_rate(piece, self->crossing->jump, self->x, piece->flows);
}

static void keep_values(const lv_switching *self, double *values)
{
    for (size_t k = 0; k < self->piece->jumps->count; k++) {
        values[k] = *lv_piece_value(self->piece, k);
    }
}

static void begin_slide(lv_switching *self)
{
    lv_piece *piece = self->piece;
    if (!lv_piece_reserve(piece, piece->slide_count + 1)) {
        self->fault = LV_SWITCHING_OUT_OF_MEMORY;
        return;
    }
    move_to(self, 0);
    for (size_t k = 0; k < piece->jumps->count; k++) {
        if (self->below[k] < self->above[k] || self->below[k] > self->above[k]) {
            if (piece->sides[k].slide != LV_NONE) {
                self->fault = LV_SWITCHING_AMBIGUOUS;
            }
            piece->sides[k] = (lv_slide_sides){piece->slide_count, self->below[k],
                                               *lv_piece_value(piece, k), self->above[k]};
        }
    }
    piece->slides[piece->slide_count++] =
        (lv_slide){self->crossing->jump, .level = self->crossing->level};
    review_slides(self);
}

void lv_switching_depart(lv_switching *self, double direction)
{
    bool may_slide = false;
    for (const lv_crossing_jump *c = self->crossing; c < self->crossing + self->crossing_count;
         c++) {
        may_slide = may_slide ||
                    (jump_of(self, c->jump)->is_of_state && jump_of(self, c->jump)->is_in_flows);
    }
    const double near_side = self->can_be_below ? -direction : 0;
    if (may_slide) {
        move_to(self, near_side);
        may_slide = direction * drive(self) > 0;
    }

    move_to(self, direction);
    /* A slide that the far side alone would end may go on beside the new one, so it is kept at
     * first. */
    if (!(may_slide && direction * drive(self) < 0)) {
        review_slides(self);
    }
    if (may_slide && direction * drive(self) < 0) {
        keep_values(self, direction > 0 ? self->above : self->below);
        move_to(self, near_side);
        keep_values(self, direction > 0 ? self->below : self->above);
        begin_slide(self);
    }
}

size_t lv_switching_find_due(const lv_switching *self, size_t first, bool to_depart,
                             double *direction)
{
    for (size_t k = first; k < self->piece->jumps->count; k++) {
        const double rate = lv_piece_rate(self->piece, k, NULL, NULL),
                     held = *lv_piece_value(self->piece, k);
        if (jump_of(self, k)->is_of_state || rate == 0 || self->piece->sides[k].slide != LV_NONE) {
            continue;
        }
        *direction = copysign(1, rate);
        const lv_interval range = lv_switching_range(self, k);
        const double level = rate > 0 ? range.high : range.low;
        if (fabs(self->arguments[k] - level) <= rounding(self, k, self->t) &&
            to_depart == (held == value_beside(self, k, level, 0))) {
            return k;
        }
    }
    return LV_NONE;
}
