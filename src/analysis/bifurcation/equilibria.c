/* Follows a branch of equilibria from each seed that no known branch passes through. */
#include "analysis/bifurcation/branches.h"
#include "analysis/bifurcation/local_bifurcations.h"
#include "analysis/bifurcation/rows.h"
#include "analysis/bifurcation/wording.h"

#include <math.h>
#include <string.h>

/* The work limit. A point with m species present counts as (10 + m)^3. */
static const double MOST_WORK = 4e9;

/* In units. The end of a branch is extrapolated, so it is only this near the point that it
 * meets. */
static const double MEETING_DISTANCE = 1e-4;
/* On the arms of a pitchfork an eigenvalue touches zero, so rounding makes spurious bifurcations
 * within these distances of it, in the units of the states and of the parameter. */
static const double PITCHFORK_RADIUS = 1e-3, PITCHFORK_WIDTH = 1e-7;

/* A bifurcation exactly at an end of the range shows no change of sign. One at zero is left out:
 * there a whole process is switched off, and every branch is degenerate. */
static void cross_at_edge(lv_curve *curve, size_t end, lv_curve_end halt, size_t test_count)
{
    lv_curve_point *point = &curve->points[end * (curve->count - 1)];
    if (halt.status != LV_CONTINUATION_BOUND || halt.unknown != 0 || point->u[0] == 0 ||
        curve->count < 2) {
        return;
    }
    const lv_curve_point *inner = end == 0 ? point + 1 : point - 1;
    for (size_t k = 0; k < test_count; k++) {
        point->crosses[k] = lv_curve_point_side(point, k) == 0 && !isnan(point->tests[k]) &&
                            lv_curve_point_side(inner, k) != 0;
    }
}

static bool add_branch(lv_registry *registry, lv_equilibrium_curve *equilibria, lv_curve *curve,
                       const lv_curve_end halts[2], lv_error *err)
{
    lv_context *context = registry->context;
    const size_t test_count = equilibria->problem.test_count;
    cross_at_edge(curve, 0, halts[0], test_count);
    cross_at_edge(curve, 1, halts[1], test_count);
    lv_branch branch = lv_branch_from(context, &equilibria->face, curve, halts);
    for (size_t k = 0; k < branch.count; k++) {
        const lv_bifurcation *point = NULL;
        if (!lv_local_bifurcations_find(registry, equilibria, curve, k, &point, err)) {
            return false;
        }
        lv_branch_row_mark(&branch.rows[k], point);
        branch.rows[k].stability = lv_curve_point_stability(&curve->points[k], test_count);
    }
    for (size_t end = 0; end < 2 && branch.count > 0; end++) {
        const lv_branch_row *row = lv_branch_end_row(&branch, end);
        if (branch.ends[end].reason == LV_END_BRANCH &&
            lv_registry_wants(registry, row->stability)) {
            const lv_seed seed = {row->values[0], row->state, .is_isolated = true,
                                  .is_extra = true};
            lv_seeds_add(&registry->seeds, context, &seed);
        }
    }
    lv_context_add_branch(context, &branch);
    return lv_context_check(context, err);
}

/* The first point of a new curve through a seed; NULL if the curve is known or cannot be started.
 */
static const lv_curve_point *first_point(lv_context *context, lv_registry_entry *entry,
                                         const lv_seed *seed)
{
    lv_continuation *continuation = &entry->equilibria->continuation;
    double *u = continuation->guess;
    u[0] = seed->value;
    lv_face_gather(&entry->equilibria->face, seed->state, u + 1);
    for (size_t k = 0; k < entry->curve_count; k++) {
        if (lv_corrector_finds(&continuation->corrector, &entry->curves[k], u)) {
            return NULL;
        }
    }
    const lv_curve_point *point =
        seed->is_isolated ? lv_continuation_seed(continuation, u, NULL) : NULL;
    if (point == NULL && !seed->is_extra && !entry->has_warned) {
        entry->has_warned = true;
        lv_word_barren_seed(context, seed);
    }
    return point;
}

static bool follow(lv_registry *registry, lv_seed seed, double *work, lv_error *err)
{
    lv_context *context = registry->context;
    for (size_t i = 0; i < context->n; i++) {
        context->chosen[i] = seed.state[i] != 0;
    }
    lv_face_complete(context, context->chosen);
    lv_registry_entry *entry = lv_registry_entry_for(registry, context->chosen);
    const lv_curve_point *first = entry == NULL ? NULL : first_point(context, entry, &seed);
    if (first == NULL || !LV_RESERVE(&context->pool, entry->curves, entry->curve_count + 1)) {
        return lv_context_check(context, err);
    }
    lv_curve *curve = &entry->curves[entry->curve_count++];
    *curve = (lv_curve){0};
    lv_curve_end halts[2] = {0};
    if (lv_curve_append(curve, first, &entry->equilibria->problem)) {
        lv_continuation_follow(&entry->equilibria->continuation, curve, halts);
    }
    *work += (double)curve->count * pow(10 + (double)entry->equilibria->face.count, 3);
    return lv_pool_check(&curve->pool, err) &&
           add_branch(registry, entry->equilibria, curve, halts, err);
}

/* The pitchfork that a place cannot be told from, or NULL. */
static const lv_bifurcation *pitchfork_at(const lv_context *context, const double *values,
                                          const double *state)
{
    const lv_bifurcation *fork =
        lv_context_nearest(context, LV_POINT_PITCHFORK, values, state, PITCHFORK_RADIUS);
    const double blur = PITCHFORK_WIDTH * lv_parameter_range_unit(&context->spans[0], values[0]);
    return fork != NULL && fabs(fork->values[0] - values[0]) <= blur ? fork : NULL;
}

static bool is_spurious(const lv_context *context, const lv_bifurcation *point)
{
    return (point->type == LV_POINT_FOLD ||
            (point->type == LV_POINT_TRANSCRITICAL && point->invaders == NULL)) &&
           pitchfork_at(context, point->values, point->state) != NULL;
}

/* Makes one marked row of all those that cannot be told from a pitchfork. */
static void merge_at_pitchforks(const lv_context *context, lv_branch *branch)
{
    size_t kept = 0;
    for (size_t k = 0; k < branch->count; k++) {
        lv_branch_row row = branch->rows[k];
        const bool is_inner = k > 0 && k + 1 < branch->count;
        if (row.point == NULL ? is_inner : is_spurious(context, row.point)) {
            lv_branch_row_mark(&row, pitchfork_at(context, row.values, row.state));
        }
        const bool repeats = is_inner && row.point != NULL &&
                             row.point->type == LV_POINT_PITCHFORK &&
                             row.point == branch->rows[kept - 1].point;
        if (!repeats) {
            branch->rows[kept++] = row;
        }
    }
    branch->count = kept;
}

static void drop_spurious(lv_context *context)
{
    lv_diagram *diagram = context->diagram;
    for (size_t k = diagram->point_count; k-- > 0;) {
        if (is_spurious(context, diagram->points[k])) {
            diagram->point_count--;
            memmove(&diagram->points[k], &diagram->points[k + 1],
                    (diagram->point_count - k) * sizeof(lv_bifurcation *));
        }
    }
}

static void join_branches(lv_context *context)
{
    for (size_t k = 0; k < context->diagram->branch_count; k++) {
        lv_branch *branch = &context->diagram->branches[k];
        for (size_t end = 0; end < 2; end++) {
            lv_branch_row *row = lv_branch_end_row(branch, end);
            if (branch->ends[end].reason == LV_END_BRANCH) {
                lv_branch_row_mark(row,
                                   lv_context_nearest(context, LV_POINT_TRANSCRITICAL, row->values,
                                                      row->state, MEETING_DISTANCE));
            }
        }
        /* The arms of a pitchfork turn at it without a change of stability. */
        for (lv_branch_row *row = branch->rows + 1; row + 1 < branch->rows + branch->count; row++) {
            const double value = row->values[0];
            if (row->point == NULL && (value > row[-1].values[0]) != (row[1].values[0] > value)) {
                lv_branch_row_mark(row, lv_context_nearest(context, LV_POINT_PITCHFORK, row->values,
                                                           row->state, MEETING_DISTANCE));
            }
        }
        merge_at_pitchforks(context, branch);
        lv_branch_thin(branch, context);
    }
    drop_spurious(context);
}

bool lv_follow_equilibria(lv_context *context, size_t searches, lv_error *err)
{
    const lv_parameter_range *range = &context->spans[0];
    lv_registry registry = {.context = context};
    bool ok = lv_seeds_find(context, searches, &registry.seeds, err) &&
              lv_system_select(&context->system, range->slots, range->slot_count, err);
    double work = 0;
    for (size_t k = 0; ok && k < registry.seeds.count; k++) {
        if (work > MOST_WORK) {
            lv_context_warn(context, "there are too many branches to follow them all, so some are "
                                     "missing; narrow the range");
            break;
        }
        ok = follow(&registry, registry.seeds.items[k], &work, err);
    }
    if (ok) {
        join_branches(context);
    }
    if (ok && registry.seeds.count == 0) {
        lv_context_warn(context,
                        "no equilibrium without a negative population was found in the range");
    }
    if (context->n > LV_MOST_SPECIES_IN_FULL) {
        lv_context_warn(context,
                        "with so many species, only the branches that are stable somewhere, "
                        "and those that meet them there, are followed");
    }
    lv_registry_free(&registry);
    return ok && lv_context_check(context, err);
}
