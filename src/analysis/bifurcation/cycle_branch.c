/* Follows one branch of cycles from its first, to its end. */
#include "analysis/bifurcation/multiple_shooting.h"
#include "analysis/bifurcation/rows.h"
#include "numerics/sort.h"

#include <math.h>

/* The period diverges, as near a homoclinic orbit, if it grows by the first factor while the
 * parameter drifts by less than the second, in its unit, and the cycle's range by less than
 * SAME_RANGE of itself. A branch that can go no further is allowed the larger STALLED_DRIFT. */
static const double PERIOD_GROWTH = 1.25;
static const double HOMOCLINIC_DRIFT = 1e-7;
static const double STALLED_DRIFT = 1e-3;
static const double SAME_RANGE = 1e-2;
static const double FOLD_DISTANCE = 2e-4; /* in the parameter's unit, from a fold on the cycle */
static const double LONGEST_PERIOD = 1e3; /* as a multiple of the first */
static const double SMALLEST_AMPLITUDE = 5e-3; /* of the nodes: the cycle is at a Hopf point */
static const double JOIN_DISTANCE = 0.05; /* in units, to the known point at which a branch ends */
static const double SLOWING_DISTANCE = 5e-3; /* of the range, from a rate that is switched off */
static const double ZERO_DISTANCE = 1e-2; /* of the range's finest detail: the branch is at zero */
static const double VANISHED_PEAK = 1e-8; /* of its usual size: the population has left the cycle */

typedef struct {
    lv_multiple_shooting *shooting;
    lv_context *context;
    lv_curve curve;
    lv_branch branch;
    size_t offset;   /* of the rows: 1 if the first is the origin's, which has no point */
    double smallest; /* a cycle of less amplitude has shrunk onto a Hopf point */
} cycle_branch;

static bool add_row(cycle_branch *self, const lv_branch_row *row)
{
    lv_branch *branch = &self->branch;
    if (!LV_RESERVE(&self->context->diagram->pool, branch->rows, branch->count + 1)) {
        return false;
    }
    branch->rows[branch->count++] = *row;
    return true;
}

/* The cycle at a point, where it has no amplitude or has a population at zero. */
static lv_branch_row row_of_point(const lv_diagram *diagram, const lv_bifurcation *point)
{
    lv_branch_row row = {.period = point->period, .multiplier = point->observable ? 1 : NAN};
    for (size_t k = 0; lv_point_is_of_cycle(point->type); k++) {
        if (diagram->branches[point->branch].rows[k].point == point) {
            return diagram->branches[point->branch].rows[k];
        }
    }
    lv_branch_row_mark(&row, point);
    return row;
}

static bool add_cycle_row(cycle_branch *self, const lv_curve_point *cycle)
{
    lv_pool *pool = &self->context->diagram->pool;
    const double period = exp(cycle->u[LV_CYCLE_LOG_PERIOD]);
    lv_extent extent = lv_extent_make(pool, self->context->n, self->branch.present, period);
    if (pool->failed || !lv_multiple_shooting_extent(self->shooting, cycle->u, &extent)) {
        return false;
    }
    double largest = -1;
    for (size_t k = 0; k < cycle->problem->test_count; k++) {
        largest = fmax(largest, cycle->tests[k]);
    }
    const lv_stability stability = lv_curve_point_stability(cycle);
    largest = stability == LV_STABILITY_UNDETERMINED ? NAN : largest;
    const lv_branch_row row = {.values = {cycle->u[0]},
                               .stability = stability,
                               .state = extent.integral,
                               .min = extent.min,
                               .max = extent.max,
                               .period = period,
                               .is_sliding = self->shooting->has_slid,
                               .multiplier = (1 + largest) / (1 - largest)};
    return add_row(self, &row);
}

/* Gives the new points their rows, and drops any for which that fails. */
static bool add_new_rows(cycle_branch *self)
{
    for (size_t k = self->branch.count - self->offset; k < self->curve.count; k++) {
        if (!add_cycle_row(self, &self->curve.points[k])) {
            self->curve.count = k;
            return false;
        }
    }
    return true;
}

static bool period_diverges(const cycle_branch *self, double drift)
{
    const lv_context *context = self->context;
    const lv_branch_row *last = lv_branch_end_row(&self->branch, 1);
    const double value = last->values[0];
    const double unit = fmax(lv_parameter_range_unit(&context->spans[0], value), fabs(value));
    const lv_branch_row *earlier = last;
    while (earlier->period * PERIOD_GROWTH > last->period) {
        if (earlier == self->branch.rows) {
            return false;
        }
        earlier--;
        if (fabs(earlier->values[0] - value) > drift * unit) {
            return false;
        }
    }
    for (size_t i = 0; i < context->n; i++) {
        const double change =
            fabs(earlier->min[i] - last->min[i]) + fabs(earlier->max[i] - last->max[i]);
        if (change >
            SAME_RANGE * (last->max[i] - last->min[i]) + HOMOCLINIC_DRIFT * context->size[i]) {
            return false;
        }
    }
    return true;
}

/* The fold that is about to appear on the cycle (a saddle-node on an invariant circle), if there
 * is one. The period then grows only as the inverse square root of the distance, which would
 * take long to follow to a standstill. */
static const lv_bifurcation *fold_on_cycle(const cycle_branch *self)
{
    const lv_context *context = self->context;
    const lv_branch_row *last = lv_branch_end_row(&self->branch, 1);
    const lv_bifurcation *fold =
        lv_context_nearest(context, LV_POINT_FOLD, last->values, last->state, JOIN_DISTANCE);
    if (fold == NULL) {
        return NULL;
    }
    const double distance = fold->side * (fold->values[0] - last->values[0]);
    const double unit = lv_parameter_range_unit(&context->spans[0], fold->values[0]);
    return distance > 0 && distance < FOLD_DISTANCE * unit && period_diverges(self, FOLD_DISTANCE)
               ? fold
               : NULL;
}

/* Whether the branch is heading for an end of the range at zero, and is within `distance` of it.
 * A process is switched off there, and the cycle may have no limit to land on. */
static bool nears_zero(const cycle_branch *self, double distance)
{
    const lv_parameter_range *range = &self->context->spans[0];
    const lv_curve_point *cycle = &self->curve.points[self->curve.count - 1];
    return (range->low == 0 || range->high == 0) && fabs(cycle->u[0]) < distance &&
           cycle->u[0] * cycle->tangent[0] < 0;
}

static bool is_too_slow(const cycle_branch *self)
{
    return lv_branch_end_row(&self->branch, 1)->period >
           LONGEST_PERIOD * self->shooting->first_period;
}

/* Whether the period diverges because a rate is going to zero. */
static bool slows_to_a_stop(const cycle_branch *self)
{
    const lv_parameter_range *range = &self->context->spans[0];
    return is_too_slow(self) && nears_zero(self, SLOWING_DISTANCE * (range->high - range->low));
}

/* Ends the branch at the known point that it has all but reached, if there is one. */
static bool join(cycle_branch *self, lv_point_type type)
{
    const lv_branch_row *last = lv_branch_end_row(&self->branch, 1);
    const lv_bifurcation *point =
        lv_context_nearest(self->context, type, last->values, last->state, JOIN_DISTANCE);
    if (point == NULL) {
        return false;
    }
    const lv_branch_row row = row_of_point(self->context->diagram, point);
    return add_row(self, &row);
}

/* Whether the branch has come to an end of its own, and which. */
static bool has_ended(cycle_branch *self, lv_end_reason *reason)
{
    const lv_context *context = self->context;
    const lv_branch_row *last = lv_branch_end_row(&self->branch, 1);
    const double *u = self->curve.points[self->curve.count - 1].u;
    *reason = LV_END_RANGE;
    if (nears_zero(self, ZERO_DISTANCE * context->spans[0].fine)) {
        return true;
    }
    *reason = LV_END_BRANCH;
    if (lv_multiple_shooting_amplitude(self->shooting, u) < self->smallest &&
        join(self, LV_POINT_HOPF)) {
        return true;
    }
    for (size_t k = 0; k < self->shooting->face.count; k++) {
        const size_t i = self->shooting->face.states[k];
        if (!context->system.model->is_signed[i] &&
            last->max[i] < fmin(VANISHED_PEAK * context->size[i], context->least[i])) {
            (void)join(self, LV_POINT_CYCLE_INVASION);
            return true;
        }
        if (fmax(last->max[i], -last->min[i]) > context->most[i]) {
            *reason = LV_END_UNBOUNDED;
            return true;
        }
    }
    *reason = LV_END_INFINITE_PERIOD;
    return period_diverges(self, HOMOCLINIC_DRIFT) || fold_on_cycle(self) != NULL ||
           slows_to_a_stop(self);
}

static lv_end_reason run(cycle_branch *self, double most_work)
{
    lv_continuation *continuation = &self->shooting->continuation;
    lv_curve_end halt = {.status = add_new_rows(self) ? LV_CONTINUATION_MOVING
                                                      : LV_CONTINUATION_UNDEFINED};
    if (halt.status == LV_CONTINUATION_MOVING) {
        lv_continuation_start(continuation, &self->curve);
    }
    while (halt.status == LV_CONTINUATION_MOVING) {
        halt = lv_continuation_advance(continuation, &self->curve);
        lv_end_reason reason;
        if (!add_new_rows(self)) {
            halt.status = LV_CONTINUATION_UNDEFINED;
        } else if (halt.status == LV_CONTINUATION_BOUND || halt.status == LV_CONTINUATION_CLOSED) {
            return lv_curve_end_reason(halt);
        } else if (has_ended(self, &reason)) {
            return reason;
        } else if (self->shooting->work > most_work || is_too_slow(self)) {
            halt.status = LV_CONTINUATION_EXHAUSTED;
        }
    }
    return self->branch.count > 0 && period_diverges(self, STALLED_DRIFT)
               ? LV_END_INFINITE_PERIOD
               : lv_curve_end_reason(halt);
}

/* How a multiplier within the face leaves the unit circle at point k. */
static lv_point_type type_of_exit(cycle_branch *self, size_t k, size_t test)
{
    lv_multiple_shooting *shooting = self->shooting;
    lv_curve_point *scratch = &shooting->continuation.zero;
    if (self->context->sheets.exist && k > 0 && lv_curve_jumps(&self->curve, k, test)) {
        return lv_curve_turns(&self->curve, k) ? LV_POINT_CYCLE_FOLD : LV_POINT_CYCLE_BOUNDARY;
    }
    shooting->problem.inspect(&shooting->problem, self->curve.points[k].u, scratch->tests,
                              scratch->noise);
    const lv_complex multiplier = shooting->multipliers[test];
    if (fabs(multiplier.im) > sqrt(scratch->noise[test])) {
        return LV_POINT_TORUS;
    }
    if (multiplier.re < 0) {
        return LV_POINT_PERIOD_DOUBLING;
    }
    return lv_curve_turns(&self->curve, k) ? LV_POINT_CYCLE_FOLD : LV_POINT_CYCLE_BRANCHING;
}

static void examine_cycle(cycle_branch *self, size_t k)
{
    lv_context *context = self->context;
    const lv_face *face = &self->shooting->face;
    const lv_curve_point *cycle = &self->curve.points[k];
    lv_branch_row *row = &self->branch.rows[self->offset + k];
    row->stability = lv_curve_point_stability(cycle);
    const size_t test = lv_curve_point_crossing(cycle);
    if (test == LV_NONE) {
        return;
    }
    const bool is_invasion = test + 1 >= face->count;
    lv_bifurcation point = lv_branch_row_point(
        row, face, is_invasion ? LV_POINT_CYCLE_INVASION : type_of_exit(self, k, test));
    const double lean = point.type == LV_POINT_CYCLE_FOLD ? 1 : cycle[1].tests[test];
    point.side = lean * cycle[1].tangent[0] > 0 ? 1 : -1;
    bool invaders[LV_MAX_DIAGRAM_SPECIES];
    for (size_t i = 0; is_invasion && i < context->n; i++) {
        invaders[i] = face->block_of[i] == test + 1 - face->count;
        point.invaders = invaders;
    }
    lv_multiple_shooting_state(self->shooting, cycle->u + LV_CYCLE_NODES, context->x);
    point.on_cycle = context->x;
    lv_branch_row_mark(row, lv_context_add_point(context, &point));
}

static void mark_divergence(cycle_branch *self)
{
    /* A neutral family exists at one value only, so its end is no event of its own. */
    if (self->branch.ends[1] == LV_END_INFINITE_PERIOD &&
        self->branch.rows[self->branch.count / 2].stability != LV_STABILITY_NEUTRAL) {
        lv_branch_row *last = lv_branch_end_row(&self->branch, 1);
        lv_bifurcation point =
            lv_branch_row_point(last, &self->shooting->face, LV_POINT_INFINITE_PERIOD);
        point.side = self->branch.rows[self->branch.count / 2].values[0] > last->values[0] ? 1 : -1;
        const lv_bifurcation *fold = fold_on_cycle(self);
        point.values[0] = fold != NULL            ? fold->values[0]
                          : slows_to_a_stop(self) ? 0
                                                  : point.values[0];
        point.period = NAN;
        last->point = lv_context_add_point(self->context, &point);
        last->is_border = true;
    }
}

/* Makes the end that has been reached the start, so as to go on from the first cycle. */
static void turn_round(cycle_branch *self)
{
    lv_branch *branch = &self->branch;
    mark_divergence(self);
    lv_reverse(branch->rows, branch->count, sizeof *branch->rows);
    lv_curve_reverse(&self->curve);
    branch->ends[0] = branch->ends[1];
    self->offset = branch->count - self->curve.count;
}

static void finish(cycle_branch *self)
{
    lv_continuation_confirm(&self->shooting->continuation, &self->curve);
    for (size_t k = 0; k < self->curve.count; k++) {
        examine_cycle(self, k);
    }
    mark_divergence(self);
    if (self->branch.count > 0) {
        lv_branch_thin(&self->branch, self->context);
        lv_context_add_branch(self->context, &self->branch);
    }
}

bool lv_cycle_branch_follow(lv_multiple_shooting *shooting, const lv_bifurcation *origin,
                            const lv_curve_point *first, double most_work, lv_error *err)
{
    lv_context *context = shooting->context;
    cycle_branch self = {
        .shooting = shooting,
        .context = context,
        .curve = {.pool = &shooting->pool},
        .branch = {.kind = LV_BRANCH_CYCLE,
                   .present = shooting->face.present,
                   .ends = {origin != NULL ? LV_END_BRANCH : LV_END_RANGE, LV_END_STALLED}}};
    if (origin != NULL) {
        const lv_branch_row row = row_of_point(context->diagram, origin);
        self.offset = add_row(&self, &row);
    }
    if (first != NULL && lv_curve_append(&self.curve, first)) {
        self.smallest =
            fmin(SMALLEST_AMPLITUDE, lv_multiple_shooting_amplitude(shooting, first->u) / 2);
        const bool is_midway =
            origin == NULL && !lv_parameter_range_ends_at(&context->spans[0], first->u[0]);
        self.branch.ends[1] = run(&self, most_work);
        if (is_midway && self.curve.count > 0) {
            turn_round(&self);
            if (self.branch.ends[1] != LV_END_CLOSED) {
                self.branch.ends[1] = run(&self, most_work);
            }
        }
    }
    const bool ok = lv_pool_check(&shooting->pool, err) && lv_context_check(context, err);
    if (ok) {
        finish(&self);
    }
    return ok && lv_context_check(context, err);
}
