#include "solve/ode/kink_locator.h"

#include "numerics/linalg.h"

enum {
    POINTS = LV_DEGREE + 1,
    BISECTIONS = 30,
    SAMPLES = 4,    /* of a trend, over the step to come */
    CORRECTIONS = 8 /* of the position of a kink that is just ahead */
};

/* Beyond this position, at either end, a kink affects one stage only, and the estimate sees it. */
static const double INTERIOR = 0.95;

/* A step may begin on a kink. This position is clear of it. */
static const double PAST_START = -1 + 1e-6;

/* In lengths of the last step: how far its curves keep their accuracy, how far a trend does, and
 * how far it tells anything. */
static const double JUST_AHEAD = 0.01, NEAR_AHEAD = 0.3, FAR_AHEAD = 30;
/* The shares of the way to a kink that a step goes, if that is near and if not. */
static const double NEAR_SHARE = 0.995, FAR_SHARE = 0.92;
/* In tolerances: a gap that changes by less in a step has no trend. */
static const double LEAST_TREND = 100;

lv_kink_locator lv_kink_locator_make(lv_pool *pool, const lv_model *model)
{
    const size_t count = model->state_kinks.count;
    return (lv_kink_locator){
        .count = count,
        .sides = lv_evaluator_make(pool, &model->state_kinks.sides),
        .bounds = lv_enclosure_make(pool, &model->state_kinks.sides),
        .before = LV_NEW(pool, double, 2 * count),
        .after = LV_NEW(pool, double, 2 * count),
        .gaps = LV_NEW(pool, double, (POINTS * count)),
        .trends = LV_NEW(pool, lv_polynomial, count),
        .box = LV_NEW(pool, lv_interval, model->n + model->result_count),
        .x = LV_NEW(pool, double, model->n + model->result_count),
    };
}

static void evaluate(lv_kink_locator *self, lv_stepper *stepper, double position, double *sides)
{
    lv_stepper_state_at(stepper, position, self->x);
    lv_piece_evaluate(&stepper->rhs->piece, &self->sides, lv_step_time(&stepper->step, position),
                      self->x, sides);
}

/* Sides that agree to within the tolerance, as at an equilibrium on the kink, count as equal. */
static int order_of(const double *sides, double rtol)
{
    const double gap = sides[0] - sides[1], error = rtol * fabs(sides[0]);
    return (gap > error) - (gap < -error);
}

static bool has_crossed(lv_kink_locator *self, lv_stepper *stepper, double position)
{
    const double rtol = stepper->tolerance.rtol;
    evaluate(self, stepper, position, self->after);
    for (size_t k = 0; k < self->count; k++) {
        if (order_of(self->before + 2 * k, rtol) * order_of(self->after + 2 * k, rtol) < 0) {
            return true;
        }
    }
    return false;
}

/* A position at which some kink's sides change places, if they differ at the two given; or NaN. */
static double find_between(lv_kink_locator *self, lv_stepper *stepper, double low, double high)
{
    evaluate(self, stepper, low, self->before);
    if (!has_crossed(self, stepper, high)) {
        return NAN;
    }
    for (int i = 0; i < BISECTIONS; i++) {
        const double middle = (low + high) / 2;
        *(has_crossed(self, stepper, middle) ? &high : &low) = middle;
    }
    return high;
}

/* Whether a gap stays within what the errors of the states could make of it, as at an equilibrium
 * on the kink. */
static bool is_noise(lv_kink_locator *self, const lv_stepper *stepper, size_t kink)
{
    static const double state_error = 10; /* in tolerances */
    const lv_coordinate *coordinates = stepper->rhs->coordinates;
    for (size_t i = 0; i < stepper->rhs->n; i++) {
        const double y = stepper->step.y1[i];
        const double error = state_error * lv_tolerance_allowed(&stepper->tolerance, i, y, y);
        self->box[i] = (lv_interval){lv_coordinate_value(&coordinates[i], y - error),
                                     lv_coordinate_value(&coordinates[i], y + error)};
    }
    self->bounds.held = lv_piece_held(&stepper->rhs->piece);
    lv_enclosure_bind(&self->bounds, stepper->rhs->system->values);
    lv_enclosure_run(&self->bounds, lv_interval_at(stepper->t), self->box);
    return lv_largest_magnitude(self->gaps + kink * POINTS, POINTS) <=
           lv_interval_width(lv_enclosure_output(&self->bounds, 2 * kink)) +
               lv_interval_width(lv_enclosure_output(&self->bounds, 2 * kink + 1));
}

/* Sides that cross and cross back between two stages leave no mark on the step. But the gap between
 * them turns there, so it is looked at on either side of each turn. */
static double find_excursion(lv_kink_locator *self, lv_stepper *stepper, size_t kink)
{
    const lv_polynomial gap = self->trends[kink];
    if (!lv_polynomial_may_reach(&gap, 0)) {
        return NAN;
    }
    double turns[POINTS], found = NAN;
    const size_t count = lv_polynomial_turns(&gap, PAST_START, 1, turns);
    if (count == 2 || is_noise(self, stepper, kink)) {
        return NAN;
    }
    for (size_t k = 1; k < count && isnan(found); k++) {
        found = find_between(self, stepper, turns[k - 1], turns[k]);
    }
    return found;
}

static bool changes_sign(const double *gaps)
{
    for (size_t j = 1; j < POINTS; j++) {
        if ((gaps[j] > 0) != (gaps[0] > 0)) {
            return true;
        }
    }
    return false;
}

double lv_kink_locator_find(lv_kink_locator *self, lv_stepper *stepper)
{
    if (self->count == 0) {
        return NAN;
    }
    for (size_t j = 0; j < POINTS; j++) {
        evaluate(self, stepper, lv_chebyshev_points[j], self->after);
        for (size_t k = 0; k < self->count; k++) {
            self->gaps[k * POINTS + j] = self->after[2 * k] - self->after[2 * k + 1];
        }
    }
    self->start = stepper->step.t;
    self->length = stepper->step.h;
    bool has_change = false;
    for (size_t k = 0; k < self->count; k++) {
        self->trends[k] = lv_polynomial_through_chebyshev(self->gaps + k * POINTS);
        has_change = has_change || changes_sign(self->gaps + k * POINTS);
    }
    double first = has_change ? find_between(self, stepper, -INTERIOR, INTERIOR) : NAN;
    for (size_t k = 0; k < self->count; k++) {
        first = fmin(first, find_excursion(self, stepper, k));
        const double error = stepper->tolerance.rtol * fabs(self->after[2 * k]);
        if (!(lv_polynomial_swing(&self->trends[k]) > LEAST_TREND * error)) {
            self->trends[k] = (lv_polynomial){{0}};
        }
    }
    return lv_step_time(&stepper->step, first);
}

/* The first kink whose trend changes sign between two positions, which is left in `to`. */
static size_t foresee(const lv_kink_locator *self, double from, double *to)
{
    size_t first = LV_NONE;
    for (size_t k = 0; k < self->count; k++) {
        const lv_polynomial *trend = &self->trends[k];
        const bool is_above = lv_polynomial_value(trend, from) > 0;
        const double spacing = (*to - from) / SAMPLES;
        for (size_t j = 1; j <= SAMPLES; j++) {
            double low = from + (double)(j - 1) * spacing, high = low + spacing;
            if ((lv_polynomial_value(trend, high) > 0) == is_above) {
                continue;
            }
            for (int i = 0; i < BISECTIONS; i++) {
                const double middle = (low + high) / 2;
                *((lv_polynomial_value(trend, middle) > 0) == is_above ? &low : &high) = middle;
            }
            *to = high;
            first = k;
            break;
        }
    }
    return first;
}

/* A position at which the curves have only just crossed a kink, by Newton's method aimed a little
 * beyond it; or NaN. */
static double find_far_side(lv_kink_locator *self, lv_stepper *stepper, size_t kink,
                            double position)
{
    const lv_polynomial slopes = lv_polynomial_slope(&self->trends[kink]);
    const double slope = lv_polynomial_value(&slopes, position);
    double margin = stepper->tolerance.rtol;
    for (int i = 0; i < CORRECTIONS && position > 1 && position < 1 + 4 * JUST_AHEAD; i++) {
        evaluate(self, stepper, position, self->after);
        const double excess = (self->after[2 * kink] - self->after[2 * kink + 1]) / slope;
        if (excess > 0 && excess < 4 * margin) {
            return position;
        }
        margin *= 2;
        position += margin - excess;
    }
    return NAN;
}

bool lv_kink_locator_anticipate(lv_kink_locator *self, lv_stepper *stepper, double *limit)
{
    if (self->length == 0 || stepper->stiffness.is_stiff || stepper->method != LV_METHOD_AUTO) {
        return false;
    }
    const double t = stepper->t, half = self->length / 2, now = (t - self->start) / half - 1;
    const double reach = fmin(fmin(*limit - t, stepper->h), FAR_AHEAD * self->length);
    double position = now + reach / half;
    const size_t kink = foresee(self, stepper->can_coast ? now : now + (1 + PAST_START), &position);
    if (kink == LV_NONE) {
        return false;
    }
    const double ahead = (position - now) / 2;
    if (ahead < JUST_AHEAD && stepper->can_coast) {
        return lv_stepper_coast(stepper, find_far_side(self, stepper, kink, position), *limit);
    }
    const double end = t + (ahead < NEAR_AHEAD ? NEAR_SHARE : FAR_SHARE) * ahead * self->length;
    *limit = end > t ? fmin(end, *limit) : *limit;
    return false;
}
