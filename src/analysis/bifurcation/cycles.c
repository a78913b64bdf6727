/* Where branches of cycles start: at a Hopf point, where a species invades a cycle, and at the ends
 * of the range and a few places within it, if none of those leads there. */
#include "analysis/attractors/limit_cycle.h"
#include "analysis/bifurcation/branches.h"
#include "analysis/bifurcation/multiple_shooting.h"
#include "analysis/bifurcation/normal_form.h"

#include <math.h>
#include <string.h>

/* Work limits, in evaluations of one rate or derivative, for a branch and for them all. */
static const double BRANCH_WORK = 2e8;
static const double TOTAL_WORK = 1e9;

/* The first cycle from a Hopf point has this amplitude, or less if that is too long a step. */
static const double FIRST_AMPLITUDE = 1e-2;
static const double LONGEST_FIRST_SHIFT = 2e-3; /* in the parameter's unit */

enum {
    AMPLITUDE_TRIES = 3,
    INNER_SEARCHES = 8, /* within the range */
    FEW_SPECIES = 3, /* with more, no cycle is looked for around an equilibrium that is invaded */
    SEARCH_STEPS = 30000
};

static const double FIRST_INVADER = 1e-5; /* of its usual size */
static const double SPIRAL_START = 1.05;  /* times an unstable equilibrium: where an orbit starts */

typedef struct {
    lv_context *context;
    double work;
    size_t points_done; /* of the diagram's, which grow in number as cycles are followed */
} cycle_search;

static bool has_cycles_of(const lv_context *context, const lv_branch *branch, const bool *present)
{
    return branch->kind == LV_BRANCH_CYCLE && memcmp(branch->present, present, context->n) == 0;
}

/* Whether a branch of cycles with these states ends at the point. */
static bool is_reached(const lv_context *context, const bool *present, const lv_bifurcation *point)
{
    for (size_t k = 0; k < context->diagram->branch_count; k++) {
        const lv_branch *branch = &context->diagram->branches[k];
        if (has_cycles_of(context, branch, present) &&
            (lv_branch_end_row(branch, 0)->point == point ||
             lv_branch_end_row(branch, 1)->point == point)) {
            return true;
        }
    }
    return false;
}

/* Whether one passes this value of the parameter, or was left unfinished and so may. One that
 * leaves the range at zero stops a little short of it. */
static bool is_covered(const lv_context *context, const bool *present, double value)
{
    const lv_parameter_range *range = &context->spans[0];
    const double middle = lv_parameter_range_at(range, 0.5);
    for (size_t k = 0; k < context->diagram->branch_count; k++) {
        const lv_branch *branch = &context->diagram->branches[k];
        if (!has_cycles_of(context, branch, present)) {
            continue;
        }
        double low = INFINITY, high = -INFINITY;
        for (size_t r = 0; r < branch->count; r++) {
            const double at = branch->rows[r].values[0];
            const bool leaves =
                (r == 0 || r + 1 == branch->count) && branch->ends[r > 0] == LV_END_RANGE;
            low = fmin(low, leaves && at < middle ? -INFINITY : at);
            high = fmax(high, leaves && at >= middle ? INFINITY : at);
        }
        /* One that stalls where it grazes a threshold is no sign that the search is hopeless. */
        const lv_end_reason hopeless = context->sheets.exist ? LV_END_LIMIT : LV_END_STALLED;
        if ((low <= value && value <= high) || branch->ends[0] >= hopeless ||
            branch->ends[1] >= hopeless) {
            return true;
        }
    }
    return false;
}

/* The ellipse of the eigenvector q, with amplitude 1, in the coordinates of the nodes. */
static void trace_ellipse(const lv_multiple_shooting *shooting, const double *x,
                          const double complex *q, double *direction)
{
    const lv_context *context = shooting->context;
    const size_t m = shooting->face.count;
    direction[0] = direction[LV_CYCLE_LOG_PERIOD] = 0;
    for (size_t s = 0; s < shooting->count; s++) {
        const double complex turn = cexp(2 * M_PI * I * (double)s / (double)shooting->count);
        for (size_t k = 0; k < m; k++) {
            const size_t i = shooting->face.states[k];
            const double unit = context->system.model->is_signed[i] ? context->size[i] : x[i];
            direction[LV_CYCLE_NODES + s * m + k] = creal(q[k] * turn) / unit;
        }
    }
    const double amplitude = lv_multiple_shooting_amplitude(shooting, direction);
    for (size_t j = 0; j < shooting->problem.size; j++) {
        direction[j] /= amplitude;
    }
}

static const lv_curve_point *leave_hopf(lv_multiple_shooting *shooting, lv_normal_form *form,
                                        const lv_bifurcation *point)
{
    const size_t m = shooting->face.count;
    double *u = shooting->continuation.guess;
    double *direction = shooting->continuation.zero.u;
    u[0] = point->values[0];
    lv_face_gather(&shooting->face, point->state, u + 1);
    (void)lv_normal_form_hopf(form, u);
    trace_ellipse(shooting, point->state, form->q, direction);

    const lv_curve_point *first = NULL;
    u[LV_CYCLE_LOG_PERIOD] = log(point->period);
    for (int attempt = 0; attempt < AMPLITUDE_TRIES; attempt++) {
        for (size_t j = LV_CYCLE_NODES; j < shooting->problem.size; j++) {
            const size_t i = shooting->face.states[(j - LV_CYCLE_NODES) % m];
            u[j] = lv_multiple_shooting_coordinate(shooting, i, point->state[i]) +
                   FIRST_AMPLITUDE * pow(10, -attempt) * direction[j];
        }
        first = lv_continuation_seed(&shooting->continuation, u, direction);
        if (first != NULL && fabs(first->u[0] - u[0]) < LONGEST_FIRST_SHIFT * first->units[0]) {
            break;
        }
    }
    return first;
}

/* Makes the invaders rarer at the first node by as much as they rise on the way round. */
static void hold_down(const lv_multiple_shooting *shooting, const double *is_invader, double *u)
{
    double peak = log(FIRST_INVADER);
    for (size_t j = LV_CYCLE_NODES; j < shooting->problem.size; j++) {
        peak = is_invader[j] != 0 ? fmax(peak, u[j]) : peak;
    }
    for (size_t j = LV_CYCLE_NODES; j < LV_CYCLE_NODES + shooting->face.count; j++) {
        u[j] -= is_invader[j] * (peak - log(FIRST_INVADER));
    }
}

/* From a state on a cycle. If that is the cycle of a smaller face, the invaders start rare and
 * rise; any other is followed into the range. */
static const lv_curve_point *leave_cycle(lv_multiple_shooting *shooting,
                                         const lv_bifurcation *point)
{
    const lv_face *face = &shooting->face;
    const lv_parameter_range *range = &shooting->context->spans[0];
    const bool is_invaded = point->invaders != NULL;
    double *u = shooting->continuation.guess;
    double *direction = shooting->continuation.zero.u;
    u[0] = point->values[0];
    u[LV_CYCLE_LOG_PERIOD] = log(point->period);
    direction[0] = is_invaded ? 0 : (u[0] == range->low ? range->high : range->low) - u[0];
    for (size_t j = LV_CYCLE_NODES; j < shooting->problem.size; j++) {
        const size_t i = face->states[(j - LV_CYCLE_NODES) % face->count];
        u[j] = point->present[i] ? lv_multiple_shooting_coordinate(shooting, i, point->on_cycle[i])
                                 : log(FIRST_INVADER);
        direction[j] = is_invaded && point->invaders[i];
    }
    const lv_curve_point *first = NULL;
    for (int tries = is_invaded ? AMPLITUDE_TRIES : 1;
         first == NULL && tries > 0 && lv_multiple_shooting_unroll(shooting, u); tries--) {
        first = lv_continuation_seed(&shooting->continuation, u, direction);
        hold_down(shooting, direction, u);
    }
    return first;
}

/* Follows the cycles with these states from `start`. That is also the `origin` if they are born
 * there, and otherwise only says where one of them is. */
static bool follow(cycle_search *self, const bool *present, const lv_bifurcation *start,
                   const lv_bifurcation *origin, lv_error *err)
{
    lv_multiple_shooting shooting;
    lv_normal_form form;
    const bool is_hopf = start->on_cycle == NULL;
    bool ok = lv_multiple_shooting_init(&shooting, self->context, present, start->period, err) &&
              (!is_hopf || lv_normal_form_init(&form, &shooting.pool, &shooting.face, err));
    if (ok) {
        const lv_curve_point *first =
            is_hopf ? leave_hopf(&shooting, &form, start) : leave_cycle(&shooting, start);
        if (first != NULL || (origin != NULL && !lv_parameter_range_ends_at(
                                                    &self->context->spans[0], start->values[0]))) {
            const double allowed = fmin(BRANCH_WORK, TOTAL_WORK - self->work);
            ok = lv_cycle_branch_follow(&shooting, origin, first, allowed, err);
            self->work += shooting.work;
        }
    }
    lv_multiple_shooting_free(&shooting);
    return ok;
}

/* Cycles can be born where an equilibrium meets a threshold, but no formula gives the first. */
static bool may_bear_unseen_cycles(const lv_context *context, const lv_bifurcation *point)
{
    return point->type == LV_POINT_HOPF ? point->is_sliding
                                        : context->n > 1 && (point->type == LV_POINT_BOUNDARY ||
                                                             point->type == LV_POINT_BOUNDARY_FOLD);
}

static bool start_at_new_points(cycle_search *self, lv_error *err)
{
    lv_context *context = self->context;
    bool present[LV_MAX_DIAGRAM_SPECIES];
    while (self->points_done < context->diagram->point_count) {
        const lv_bifurcation *point = context->diagram->points[self->points_done++];
        if (may_bear_unseen_cycles(context, point)) {
            lv_context_warn(context, (lv_diagram_warning){.kind = LV_DIAGRAM_NO_BOUNDARY_CYCLES});
            continue;
        }
        if (point->type != LV_POINT_HOPF && point->type != LV_POINT_CYCLE_INVASION) {
            continue;
        }
        for (size_t i = 0; i < context->n; i++) {
            present[i] = point->present[i] || (point->invaders != NULL && point->invaders[i]);
        }
        lv_face_complete(context, present);
        if (is_reached(context, present, point)) {
            continue;
        }
        if (isnan(point->period)) {
            lv_context_warn(context, (lv_diagram_warning){.kind = LV_DIAGRAM_MULTIPLE_HOPF});
        } else if (!follow(self, present, point, point, err)) {
            return false;
        }
    }
    return true;
}

static bool spirals_out(lv_context *context, const bool *present, const lv_branch_row *row)
{
    double rates[LV_MAX_DIAGRAM_SPECIES];
    const lv_face face = lv_face_make(context, present);
    if (context->pool.failed || face.count < 2) {
        return false;
    }
    lv_context_set(context, row->values);
    const double noise = lv_face_growth(&face, row->state, rates);
    for (size_t k = 0; context->n > FEW_SPECIES && k < face.block_count; k++) {
        if (rates[face.count + k] > noise) {
            return false;
        }
    }
    /* Past a Hopf point two eigenvalues are positive, whether or not they are still a pair. */
    return rates[1] > noise;
}

/* A start beside an equilibrium from which orbits spiral out. */
static bool aim_outward(lv_context *context, const lv_branch *branch, const lv_branch_row *row,
                        double *start, bool *present)
{
    memcpy(present, branch->present, context->n * sizeof *present);
    if (is_covered(context, present, row->values[0]) || !spirals_out(context, present, row)) {
        return false;
    }
    for (size_t i = 0; i < context->n; i++) {
        const double nudge = (SPIRAL_START - 1) / (double)(i + 1);
        const bool is_signed = context->system.model->is_signed[i];
        start[i] = row->state[i] + nudge * (is_signed ? context->size[i] : row->state[i]);
    }
    return true;
}

/* A start at which the one absent species invades. Its outbreak meets the outermost attractor,
 * which may be a cycle around a stable equilibrium, with no Hopf point to lead to it. */
static bool aim_inward(lv_context *context, const lv_branch *branch, const lv_branch_row *row,
                       double *start, bool *present)
{
    size_t absent = 0;
    for (size_t i = 0; i < context->n; i++) {
        absent += !branch->present[i];
        start[i] = branch->present[i] ? row->state[i] : FIRST_INVADER * context->size[i];
        present[i] = true;
    }
    /* Two species of Lotka-Volterra form have no limit cycle. */
    const size_t fewest = context->system.model->is_lotka_volterra ? 3 : 2;
    return absent == 1 && context->n >= fewest && context->n <= FEW_SPECIES &&
           row->stability == LV_STABILITY_UNSTABLE && !is_covered(context, present, row->values[0]);
}

/* Looks for a stable cycle from one equilibrium of a branch. */
static bool start_at_row(cycle_search *self, const lv_branch *branch, const lv_branch_row *row,
                         bool inward, lv_error *err)
{
    lv_context *context = self->context;
    double start[LV_MAX_DIAGRAM_SPECIES];
    bool present[LV_MAX_DIAGRAM_SPECIES];
    if (!(inward ? aim_inward : aim_outward)(context, branch, row, start, present)) {
        return true;
    }
    lv_context_set(context, row->values);
    context->system.solver.max_steps = SEARCH_STEPS;
    lv_pool pool = {0};
    lv_attractor cycle;
    bool found = false;
    bool ok = lv_cycle_find(&context->system, start, &pool, &cycle, &found, err);
    if (ok && found && memcmp(cycle.present, present, context->n) == 0) {
        const lv_bifurcation place = {.values = {row->values[0]},
                                      .on_cycle = cycle.state,
                                      .present = present,
                                      .period = cycle.period};
        ok = follow(self, present, &place, NULL, err) && start_at_new_points(self, err);
    }
    lv_pool_free(&pool);
    return ok;
}

/* Whether the step to row k passes one of the places within the range at which to look. */
static bool passes_search_value(const lv_parameter_range *range, const lv_branch *branch, size_t k)
{
    const double spacing = (range->high - range->low) / INNER_SEARCHES;
    return !lv_parameter_range_ends_at(range, branch->rows[k].values[0]) &&
           round((branch->rows[k - 1].values[0] - range->low) / spacing) !=
               round((branch->rows[k].values[0] - range->low) / spacing);
}

bool lv_follow_cycles(lv_context *context, lv_error *err)
{
    const lv_diagram *diagram = context->diagram;
    const size_t ends = 2 * diagram->branch_count;
    cycle_search self = {.context = context};

    bool ok = start_at_new_points(&self, err);
    for (int inward = 0; inward < 2; inward++) {
        for (size_t k = 0; ok && k < ends; k++) {
            const lv_branch branch = diagram->branches[k / 2]; /* a copy, as the array may move */
            ok = branch.ends[k % 2] != LV_END_RANGE ||
                 start_at_row(&self, &branch, lv_branch_end_row(&branch, k % 2), inward, err);
        }
    }
    for (size_t b = 0; ok && b < ends / 2; b++) {
        const lv_branch branch = diagram->branches[b];
        for (size_t k = 1; ok && k < branch.count; k++) {
            ok = !passes_search_value(&context->spans[0], &branch, k) ||
                 start_at_row(&self, &branch, &branch.rows[k], false, err);
        }
    }
    return ok && lv_context_check(context, err);
}
