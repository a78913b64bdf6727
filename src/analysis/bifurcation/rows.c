#include "analysis/bifurcation/rows.h"

#include "analysis/bifurcation/sheets.h"

#include <math.h>
#include <string.h>

/* In units: the most that a parameter may move as an end is carried on to zero, the distance from
 * the edge of the range that counts as none, and the least distance between ordinary rows. */
static const double LONGEST_EXTRAPOLATION = 2e-3;
static const double AT_EDGE = 1e-9;
static const double ROW_SPACING = 4e-3;
static const double PERIOD_SPACING = 5e-3; /* relative */

/* A state that extrapolation shrinks by more than this is vanishing too. */
static const double SHRUNK = 0.6;

/* Puts a value that is all but at the edge of its range there, and says whether it did. */
static bool snap_to_edge(const lv_parameter_range *range, double *value)
{
    const double edge = *value < lv_parameter_range_at(range, 0.5) ? range->low : range->high;
    const double gap = edge == range->low ? *value - edge : edge - *value;
    if (gap > (edge == 0 ? range->fine : AT_EDGE * lv_parameter_range_unit(range, edge))) {
        return false;
    }
    *value = edge;
    return true;
}

/* Follows the tangent from a point until `unknown`, which is nearly zero, is zero. */
static lv_end_reason vanish(const lv_face *face, const lv_curve_point *point, size_t unknown,
                            lv_branch_row *row, double *x)
{
    lv_context *context = face->context;
    const size_t spans = context->span_count;
    const double length = -point->u[unknown] / point->tangent[unknown];
    for (size_t k = 0; k < spans; k++) {
        if (!(fabs(length * point->tangent[k]) <= LONGEST_EXTRAPOLATION * point->units[k])) {
            return LV_END_ZERO;
        }
    }
    bool at_edge = false;
    for (size_t k = 0; k < spans; k++) {
        row->values[k] += length * point->tangent[k];
        at_edge = snap_to_edge(&context->spans[k], &row->values[k]) || at_edge;
    }
    for (size_t k = 0; k < face->count; k++) {
        const size_t i = face->states[k];
        const double moved = x[i] + length * point->tangent[spans + k];
        x[i] = context->system.model->is_signed[i] || moved > SHRUNK * x[i] ? moved : 0;
    }
    if (at_edge) {
        return LV_END_RANGE;
    }

    /* If nothing feeds what has vanished, the equilibria of a smaller face pass through here. */
    bool left[LV_MAX_DIAGRAM_SPECIES];
    lv_face_holding(context, x, left);
    for (size_t k = 0; k < face->count; k++) {
        if (!left[face->states[k]]) {
            return LV_END_BRANCH;
        }
    }
    return LV_END_ZERO;
}

lv_end_reason lv_curve_end_reason(lv_curve_end halt)
{
    static const lv_end_reason reasons[] = {
        [LV_CONTINUATION_BOUND] = LV_END_RANGE,         [LV_CONTINUATION_FENCE] = LV_END_THRESHOLD,
        [LV_CONTINUATION_CLOSED] = LV_END_CLOSED,       [LV_CONTINUATION_STALLED] = LV_END_STALLED,
        [LV_CONTINUATION_UNDEFINED] = LV_END_UNDEFINED, [LV_CONTINUATION_EXHAUSTED] = LV_END_LIMIT};
    return reasons[halt.status];
}

lv_branch lv_branch_from(const lv_face *face, const lv_curve *curve)
{
    lv_context *context = face->context;
    lv_pool *pool = &context->diagram->pool;
    const size_t n = context->n;
    lv_branch branch = {.present = face->present,
                        .rows = LV_NEW(pool, lv_branch_row, curve->count),
                        .count = curve->count};
    double *states = LV_NEW(pool, double, (curve->count * n));
    if (pool->failed) {
        return (lv_branch){0};
    }
    for (size_t k = 0; k < curve->count; k++) {
        const double *u = curve->points[k].u;
        double *x = states + k * n;
        branch.rows[k] =
            (lv_branch_row){.state = x, .min = x, .max = x, .period = NAN, .multiplier = NAN};
        memcpy(branch.rows[k].values, u, context->span_count * sizeof *u);
        lv_face_scatter(face, u + context->span_count, x);
    }
    lv_context_set(context, branch.rows[curve->count / 2].values);
    branch.slide_count = lv_sheets_count_slides(context, branch.rows[curve->count / 2].state);
    for (size_t k = 0; k < curve->count; k++) {
        branch.rows[k].is_sliding = branch.slide_count > 0;
    }
    for (size_t end = 0; end < 2; end++) {
        const size_t k = end * (curve->count - 1);
        const lv_curve_end halt = curve->ends[end];
        if (halt.status != LV_CONTINUATION_BOUND || halt.unknown < context->span_count) {
            branch.ends[end] = lv_curve_end_reason(halt);
        } else if (halt.upper || curve->points[k].u[halt.unknown] < 0) {
            branch.ends[end] = LV_END_UNBOUNDED;
        } else {
            branch.ends[end] =
                vanish(face, &curve->points[k], halt.unknown, &branch.rows[k], states + k * n);
        }
    }
    return branch;
}

lv_bifurcation lv_branch_row_point(const lv_branch_row *self, const lv_face *face,
                                   lv_point_type type)
{
    return (lv_bifurcation){.type = type,
                            .values = {self->values[0], self->values[1]},
                            .state = self->state,
                            .present = face->present,
                            .branch = face->context->diagram->branch_count,
                            .observable = self->stability != LV_STABILITY_UNSTABLE,
                            .period = self->period,
                            .coefficient = NAN};
}

void lv_branch_row_mark(lv_branch_row *self, const lv_bifurcation *point)
{
    if (point == NULL) {
        return;
    }
    self->point = point;
    self->is_border = true;
    self->stability = point->observable ? LV_STABILITY_NEUTRAL : LV_STABILITY_UNSTABLE;
    memcpy(self->values, point->values, sizeof self->values);
    if (!lv_point_is_of_cycle(point->type)) {
        self->state = self->min = self->max = point->state;
    }
}

static bool are_apart(const lv_context *context, const lv_branch_row *a, const lv_branch_row *b)
{
    for (size_t k = 0; k < context->span_count; k++) {
        /* The decades beside zero are searched, but shown only if the range starts among them. */
        const lv_parameter_range *range = &context->spans[k];
        const double unit =
            lv_parameter_range_unit(range, range->fine > 0 ? INFINITY : a->values[k]);
        if (fabs(a->values[k] - b->values[k]) > ROW_SPACING * unit) {
            return true;
        }
    }
    for (size_t i = 0; i < context->n; i++) {
        const double unit = fmax(context->size[i], fabs(a->state[i]));
        if (fmax(fabs(a->min[i] - b->min[i]), fabs(a->max[i] - b->max[i])) > ROW_SPACING * unit) {
            return true;
        }
    }
    return fabs(a->period - b->period) > PERIOD_SPACING * a->period;
}

static bool are_alike(const lv_branch_row *a, const lv_branch_row *b)
{
    return !a->is_border && a->stability == b->stability && a->criticality == b->criticality &&
           a->is_sliding == b->is_sliding;
}

void lv_branch_thin(lv_branch *self, const lv_context *context)
{
    size_t kept = 1;
    size_t landmark = 0; /* the next row that is an end, or is unlike the one before it */
    for (size_t k = 1; k + 1 < self->count; k++) {
        const lv_branch_row *row = &self->rows[k];
        const lv_branch_row *last = &self->rows[kept - 1];
        landmark = landmark > k ? landmark : k + 1;
        while (landmark + 1 < self->count && are_alike(&self->rows[landmark], row)) {
            landmark++;
        }
        /* A stretch keeps at least one row to show its stability, unless that is only unclear
         * because a bifurcation is so near. */
        const bool is_last_chance =
            landmark == k + 1 && !are_alike(last, row) && row->stability != LV_STABILITY_NEUTRAL;
        if (row->is_border || is_last_chance ||
            (are_apart(context, last, row) && are_apart(context, row, &self->rows[landmark]))) {
            self->rows[kept++] = *row;
        }
    }
    if (self->count > 1) {
        self->rows[kept] = self->rows[self->count - 1];
        self->count = kept + 1;
    }
}

lv_stability lv_curve_point_stability(const lv_curve_point *self)
{
    lv_stability stability = LV_STABILITY_STABLE;
    for (size_t k = 0; k < self->problem->test_count - self->problem->fence_count; k++) {
        const int side = self->crosses[k] ? 0 : lv_curve_point_side(self, k);
        if (side > 0) {
            return LV_STABILITY_UNSTABLE;
        }
        if (isnan(self->tests[k])) {
            stability = LV_STABILITY_UNDETERMINED;
        } else if (side == 0 && stability == LV_STABILITY_STABLE) {
            stability = LV_STABILITY_NEUTRAL;
        }
    }
    return stability;
}
