/* What happens at the edges of a state's range: thresholds, zero, and the largest number. */
#include "solve/ode/parts.h"

/* In the units of a state: just short of overflow, with room for the stages of a step. */
static const double LARGEST_STATE = 1e306;
/* In the same units: a population that decays to this has not been driven to zero. */
static const double DECAYED = 1e-250;

void lv_ode_publish(lv_integrator *self)
{
    for (size_t i = 0; i < self->system->n; i++) {
        self->x[i] = lv_coordinate_value(&self->rhs.coordinates[i], self->stepper.y[i]);
    }
    self->t = self->stepper.t;
    self->next_step = self->stepper.h;
    self->steps = self->stepper.steps;
    self->evaluations = self->rhs.evaluations;
    self->is_stiff = self->stepper.stiffness.is_stiff;
}

void lv_ode_place(lv_integrator *self, size_t state, double x)
{
    const lv_model *model = self->system->model;
    lv_coordinate coordinate = {.kind = model->is_signed[state] ? LV_AS_SIGNED : LV_AS_PLAIN};
    if (model->per_capita[state]) {
        coordinate =
            x > 0 ? (lv_coordinate){LV_AS_LOG, x, log(x)} : (lv_coordinate){.kind = LV_AS_ABSENT};
    }
    self->rhs.coordinates[state] = coordinate;
    self->stepper.y[state] = model->per_capita[state] ? 0 : x;
    self->was_positive[state] = x > 0;
    self->switching.is_placed[state] = true;
    self->is_loss_told[state] = self->is_loss_told[state] && x == 0;
}

void lv_ode_place_log(lv_integrator *self, size_t state, double log_x)
{
    if (log_x == -INFINITY) {
        lv_ode_place(self, state, 0);
        return;
    }
    const double log_anchor = fmax(-LV_SAFE_EXPONENT, fmin(log_x, LV_SAFE_EXPONENT));
    self->rhs.coordinates[state] = (lv_coordinate){LV_AS_LOG, exp(log_anchor), log_anchor};
    self->stepper.y[state] = log_x - log_anchor;
}

static void give_notice(lv_integrator *self, lv_notice_kind kind, size_t state, double t)
{
    if (isnan(self->notices[state].t)) {
        self->notices[state] = (lv_notice){kind, state, t};
        self->notice_count++;
    }
    self->is_loss_told[state] = true;
}

static void set_to_zero(lv_integrator *self, size_t state)
{
    const size_t n = self->system->n;
    lv_ode_place(self, state, 0);
    for (size_t k = 0; k < self->options.tangent_count; k++) {
        self->tangents[k * n + state] = 0;
    }
}

/* The coordinate of a state's threshold, or -infinity if it has none. */
static double threshold_level(const lv_integrator *self, size_t state)
{
    const lv_coordinate *coordinate = &self->rhs.coordinates[state];
    const double threshold = self->system->thresholds[state];
    const bool applies = threshold > 0 && !self->options.ignore_thresholds &&
                         !self->options.backward &&
                         (coordinate->kind == LV_AS_LOG || coordinate->kind == LV_AS_PLAIN);
    return applies ? lv_coordinate_of(coordinate, threshold) : -INFINITY;
}

void lv_ode_cull(lv_integrator *self, size_t state)
{
    const double y = self->stepper.y[state];
    const bool is_present = self->rhs.coordinates[state].kind == LV_AS_LOG || y > 0;
    if (is_present && y < threshold_level(self, state)) {
        set_to_zero(self, state);
        give_notice(self, LV_NOTICE_EXTINCT, state, self->stepper.t);
    }
}

typedef enum {
    MEETS_NOTHING,
    MEETS_THRESHOLD,
    MEETS_ZERO,
    MEETS_RELEASE, /* the rate of a held population turns positive */
    MEETS_CEILING,
} boundary_kind;

typedef struct {
    boundary_kind kind;
    size_t state;
    double position;
} boundary_hit;

/* How far a coordinate may get from the middle of its ends: an accurate step does not stray far. */
static double excursion_of(const lv_step *s, size_t i)
{
    return s->h * (fabs(s->f0[i]) + fabs(s->f1[i])) + fabs(s->y1[i] - s->y0[i]);
}

/* Whether dense output is worth its cost. */
static bool may_fall_to(const lv_stepper *stepper, size_t i, double level)
{
    const lv_step *s = &stepper->step;
    const double excursion = excursion_of(s, i);
    return excursion > 0 && (s->y0[i] + s->y1[i]) / 2 - excursion <= level;
}

static double threshold_position(lv_stepper *stepper, size_t i, double level)
{
    const lv_step *step = &stepper->step;
    const bool stays_below = (step->y0[i] + step->y1[i]) / 2 + excursion_of(step, i) < level;
    if (stays_below || !may_fall_to(stepper, i, level)) {
        return NAN;
    }
    const double position =
        lv_polynomial_crossing(&lv_stepper_curves(stepper)[i], level, LV_FALLING, -1, 1);
    if (isnan(position) && step->y0[i] >= level &&
        step->y1[i] < level) { /* it began or ended on the level */
        return step->y0[i] - level < level - step->y1[i] ? -1 : 1;
    }
    return position;
}

/* A dip within the tolerance is only error. Before a deeper one, this finds where it left zero. */
static double zero_position(lv_stepper *stepper, size_t i)
{
    if (!may_fall_to(stepper, i, 0)) {
        return NAN;
    }
    const lv_step *step = &stepper->step;
    const lv_polynomial *curve = &lv_stepper_curves(stepper)[i];
    const double depth = lv_tolerance_allowed(&stepper->tolerance, i, step->y0[i], step->y1[i]);
    const double below = lv_polynomial_crossing(curve, -depth, LV_FALLING, -1, 1);
    if (isnan(below)) {
        return NAN;
    }
    double points[LV_DEGREE + 1];
    const double peak = points[lv_polynomial_turns(curve, -1, below, points) - 2];
    const double position = lv_polynomial_crossing(curve, 0, LV_FALLING, peak, below);
    return isnan(position) || (peak == -1 && step->y0[i] == 0) ? peak : position;
}

/* The coordinate integrates the rate, so it turns where that does. The rise must be more than
 * error, or holding and releasing could alternate for ever. */
static double release_position(lv_stepper *stepper, size_t i)
{
    const lv_polynomial *curve = &lv_stepper_curves(stepper)[i];
    const double least_rise =
        lv_tolerance_allowed(&stepper->tolerance, i, lv_polynomial_swing(curve), 0);
    double points[LV_DEGREE + 1];
    const size_t count = lv_polynomial_turns(curve, -1, 1, points);
    for (size_t k = 1; k < count; k++) {
        if (lv_polynomial_value(curve, points[k]) - lv_polynomial_value(curve, points[k - 1]) >
            least_rise) {
            return points[k - 1];
        }
    }
    return NAN;
}

static double ceiling_position(lv_stepper *stepper, const lv_coordinate *coordinate, size_t i)
{
    const double y0 = stepper->step.y0[i], y1 = stepper->step.y1[i];
    const double sign = coordinate->kind == LV_AS_SIGNED && y1 < 0 ? -1 : 1;
    const double level =
        coordinate->kind == LV_AS_LOG ? log(LARGEST_STATE) - coordinate->log_anchor : LARGEST_STATE;
    if (sign * y1 <= level || sign * y1 <= sign * y0) {
        return NAN;
    }
    const double position = lv_polynomial_crossing(&lv_stepper_curves(stepper)[i], sign * level,
                                                   sign > 0 ? LV_RISING : LV_FALLING, -1, 1);
    return isnan(position) ? -1 : position;
}

static void keep_earlier(boundary_hit *first, boundary_kind kind, size_t state, double position)
{
    if (position < first->position) {
        *first = (boundary_hit){kind, state, position};
    }
}

static boundary_hit first_boundary(lv_integrator *self)
{
    lv_stepper *stepper = &self->stepper;
    boundary_hit first = {MEETS_NOTHING, LV_NONE, INFINITY};
    for (size_t i = 0; i < self->system->n; i++) {
        const lv_coordinate *coordinate = &self->rhs.coordinates[i];
        if (coordinate->kind == LV_AS_HELD) {
            keep_earlier(&first, MEETS_RELEASE, i, release_position(stepper, i));
        } else if (coordinate->kind != LV_AS_ABSENT) {
            const double level = threshold_level(self, i);
            if (level > -INFINITY) {
                keep_earlier(&first, MEETS_THRESHOLD, i, threshold_position(stepper, i, level));
            }
            if (coordinate->kind == LV_AS_PLAIN) {
                keep_earlier(&first, MEETS_ZERO, i, zero_position(stepper, i));
            }
            keep_earlier(&first, MEETS_CEILING, i, ceiling_position(stepper, coordinate, i));
        }
    }
    return first;
}

/* Whether the rate of a held population is negative, by more than error, somewhere in the step up
 * to position `end`. Rounding alone can make one touch zero that can only grow. */
static bool is_driven_down(lv_integrator *self, size_t state, double end)
{
    lv_stepper *stepper = &self->stepper;
    const double age = stepper->t - self->start;
    double *x = self->scratch;
    for (size_t k = 1; k <= LV_DEGREE && end > -1; k++) {
        const double position = -1 + (lv_chebyshev_points[k] + 1) * (end + 1) / 2;
        lv_stepper_state_at(stepper, position, x);
        const double t = lv_step_time(&stepper->step, position);
        if (lv_tolerance_highest_rate(&stepper->tolerance, t, x, state, age) < 0) {
            return true;
        }
    }
    return false;
}

/* Gives notice, once, of each population that is being kept from going below zero. */
static void notice_holds(lv_integrator *self, double end)
{
    for (size_t i = 0; i < self->system->n; i++) {
        if (self->rhs.coordinates[i].kind == LV_AS_HELD && !self->is_loss_told[i] &&
            is_driven_down(self, i, end)) {
            give_notice(self, LV_NOTICE_REACHED_ZERO, i, self->stepper.step.t);
        }
    }
}

static void follow(lv_integrator *self)
{
    if (!self->rhs.piece.is_only) {
        lv_ode_publish(self);
        lv_switching_follow(&self->switching);
    }
}

/* Whether the equations that hold at zero, unlike those just above it, make a population grow. */
static bool rebounds(lv_integrator *self, size_t state)
{
    lv_piece *piece = &self->rhs.piece;
    if (piece->is_only) {
        return false;
    }
    lv_piece_flows(piece, self->t, self->x, piece->flows);
    return piece->flows[state] > 0;
}

static void cross(lv_integrator *self, const boundary_hit *hit)
{
    if (hit->kind == MEETS_CEILING) {
        self->overflowed = hit->state;
        return;
    }
    if (hit->kind == MEETS_RELEASE) {
        set_to_zero(self, hit->state);
        return;
    }
    if (hit->kind == MEETS_THRESHOLD) {
        give_notice(self, LV_NOTICE_EXTINCT, hit->state, self->stepper.t);
    }
    lv_tangents_enter_boundary(self, hit->state);
    set_to_zero(self, hit->state);
    follow(self);
    if (hit->kind == MEETS_ZERO && !rebounds(self, hit->state)) {
        self->rhs.coordinates[hit->state].kind = LV_AS_HELD;
    }
    lv_tangents_leave(self);
    for (size_t i = 0; i < self->system->n; i++) { /* any that fell with it */
        if (self->stepper.step.y0[i] >= threshold_level(self, i)) {
            lv_ode_cull(self, i);
        }
    }
}

void lv_ode_clear_negatives(lv_integrator *self)
{
    double *y = self->stepper.y;
    for (size_t i = 0; i < self->system->n; i++) {
        const lv_coordinate_kind kind = self->rhs.coordinates[i].kind;
        if (kind == LV_AS_HELD || (kind == LV_AS_PLAIN && y[i] < 0)) {
            y[i] = 0;
            lv_stepper_touch(&self->stepper);
        } else if (kind == LV_AS_PLAIN && y[i] > 0) {
            self->was_positive[i] = y[i] > DECAYED;
            self->is_loss_told[i] = false;
        }
    }
}

bool lv_ode_meet_boundaries(lv_integrator *self, double end)
{
    const boundary_hit first = first_boundary(self);
    notice_holds(self, fmin(first.position, end));
    if (first.position > end) {
        return false;
    }
    lv_stepper_cut(&self->stepper, first.position);
    (void)lv_integrator_dense_output(self);
    if (!self->rhs.piece.is_only) {
        lv_ode_publish(self);
        lv_switching_note(&self->switching, self->t);
    }
    cross(self, &first);
    follow(self);
    self->jumped = true;
    return true;
}
