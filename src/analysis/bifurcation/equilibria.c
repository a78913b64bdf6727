/* Follows a branch of equilibria from each seed that no known branch passes through. */
#include "analysis/bifurcation/branches.h"
#include "analysis/bifurcation/registry.h"
#include "analysis/bifurcation/rows.h"
#include "analysis/equilibria/threshold_stability.h"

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
static void cross_at_edge(lv_curve *curve, size_t end)
{
    lv_curve_point *point = &curve->points[end * (curve->count - 1)];
    if (curve->ends[end].status != LV_CONTINUATION_BOUND || curve->ends[end].unknown != 0 ||
        point->u[0] == 0 || curve->count < 2) {
        return;
    }
    const lv_curve_point *inner = end == 0 ? point + 1 : point - 1;
    for (size_t k = 0; k < point->problem->test_count; k++) {
        point->crosses[k] = lv_curve_point_side(point, k) == 0 && !isnan(point->tests[k]) &&
                            lv_curve_point_side(inner, k) != 0;
    }
}

/* No one sheet describes a branch that lies along a threshold, so each row is judged by all those
 * around it. */
static bool judge_rows(lv_context *context, const lv_seed *seed, const lv_branch *branch,
                       lv_error *err)
{
    bool ok = true, is_plain = true;
    for (size_t k = 0; ok && k < branch->count; k++) {
        lv_branch_row *row = &branch->rows[k];
        lv_pool scratch = {0};
        lv_equilibrium item = {0};
        ok = lv_regime_describe(lv_sheets_thresholds(context, row->values), seed->regime,
                                row->state, 0, &scratch, &item, err);
        row->stability = item.stability;
        is_plain &= item.stability == branch->rows->stability &&
                    item.stability != LV_STABILITY_UNDETERMINED;
        lv_pool_free(&scratch);
    }
    if (!is_plain) {
        lv_context_warn(context, (lv_diagram_warning){LV_DIAGRAM_ON_THRESHOLD, seed->value,
                                                      .state = branch->rows->state});
    }
    return ok;
}

/* Whether a branch lies along some other threshold than those it slides on, or slides with no
 * clear pull. Its middle speaks for it. */
static bool find_doubt(lv_context *context, const lv_regime *regime, const lv_branch *branch,
                       bool *is_doubtful, lv_error *err)
{
    const lv_branch_row *row = &branch->rows[branch->count / 2];
    lv_pool scratch = {0};
    lv_equilibrium item = {0};
    const bool ok = lv_regime_describe(lv_sheets_thresholds(context, row->values), regime,
                                       row->state, 0, &scratch, &item, err);
    *is_doubtful = item.is_on_threshold ||
                   (ok && item.slide_count > 0 && item.slides->pull == LV_PULL_UNDETERMINED);
    for (size_t k = 0; k < regime->count; k++) {
        *is_doubtful |= regime->places[k].how == LV_PLACE_PINNED;
    }
    lv_pool_free(&scratch);
    return ok;
}

/* With a population gone, the state may be on a threshold that the branch was beside. */
static bool seed_smaller_face(lv_registry *registry, const lv_regime *regime,
                              const lv_branch_row *row, lv_error *err)
{
    lv_context *context = registry->context;
    lv_seed seed = {row->values[0], row->state, .is_extra = true};
    lv_pool scratch = {0};
    lv_equilibrium item = {0};
    const bool ok =
        regime == NULL || lv_regime_describe(lv_sheets_thresholds(context, row->values), regime,
                                             row->state, 0, &scratch, &item, err);
    if (ok && !item.is_on_threshold) {
        seed.regime = lv_sheets_keep(context, item.regime);
        lv_seeds_add(registry, seed);
    }
    lv_pool_free(&scratch);
    return ok;
}

static bool add_branch(lv_registry *registry, const lv_seed *seed, lv_equilibrium_curve *equilibria,
                       lv_curve *curve, lv_error *err)
{
    cross_at_edge(curve, 0);
    cross_at_edge(curve, 1);

    lv_branch branch = lv_branch_from(&equilibria->face, curve);
    bool is_doubtful = seed->is_on_threshold;
    bool ok = is_doubtful || seed->regime == NULL || branch.count == 0 ||
              find_doubt(registry->context, seed->regime, &branch, &is_doubtful, err);
    if (is_doubtful && seed->is_extra && !seed->is_on_threshold) {
        return ok; /* it is a copy, on a neighbouring sheet, of one that the searches give */
    }

    ok = ok && (!is_doubtful || judge_rows(registry->context, seed, &branch, err));
    for (size_t k = 0; ok && !is_doubtful && k < branch.count; k++) {
        ok = lv_local_bifurcations_find(registry, equilibria, curve, k, &branch.rows[k], err);
    }
    for (size_t end = 0; ok && end < 2 && branch.count > 0; end++) {
        const lv_branch_row *row = lv_branch_end_row(&branch, end);
        if (branch.ends[end] == LV_END_BRANCH && lv_registry_wants(registry, row->stability)) {
            ok = seed_smaller_face(registry, seed->regime, row, err);
        } else if (branch.ends[end] == LV_END_THRESHOLD) {
            ok = lv_boundary_points_find(registry, equilibria, curve->ends[end], &branch, end, err);
        }
    }
    lv_context_add_branch(registry->context, &branch);
    return ok && lv_context_check(registry->context, err);
}

static void warn_of_seed(lv_context *context, const lv_seed *seed)
{
    lv_diagram_warning warning = {
        LV_DIAGRAM_SINGULAR_SEED, seed->value,
        .state = LV_COPY(&context->diagram->pool, double, seed->state, context->n)};
    if (!seed->in_continuum && seed->regime != NULL && lv_regime_slide_count(seed->regime) > 0) {
        warning.kind = LV_DIAGRAM_UNDEFINED_SLIDE;
    } else if (seed->in_continuum) {
        warning.kind =
            isnan(context->system.initial[0]) ? LV_DIAGRAM_FREE_CONTINUUM : LV_DIAGRAM_CONTINUUM;
    }
    lv_context_warn(context, warning);
}

static bool is_known(lv_equilibrium_curve *equilibria, const double *u)
{
    for (size_t k = 0; k < equilibria->curve_count; k++) {
        if (lv_corrector_finds(&equilibria->continuation.corrector, &equilibria->curves[k], u)) {
            return true;
        }
    }
    return false;
}

/* The first point of a new curve through a seed; NULL if it is known or cannot be started. */
static const lv_curve_point *first_point(lv_equilibrium_curve *equilibria, const lv_seed *seed)
{
    lv_continuation *continuation = &equilibria->continuation;
    double *u = continuation->guess;
    u[0] = seed->value;
    lv_face_gather(&equilibria->face, seed->state, u + 1);
    if (is_known(equilibria, u)) {
        return NULL;
    }
    const lv_curve_point *point =
        seed->in_continuum ? NULL : lv_continuation_seed(continuation, u, NULL);
    if (point == NULL && !seed->is_extra && !equilibria->has_warned) {
        equilibria->has_warned = true;
        warn_of_seed(equilibria->face.context, seed);
    }

    /* A seed from across a threshold may be no root on this side, and lead to a distant one. */
    return point != NULL && equilibria->sheet != NULL && is_known(equilibria, point->u) ? NULL
                                                                                        : point;
}

static bool follow(lv_registry *registry, lv_seed seed, double *work, lv_error *err)
{
    lv_context *context = registry->context;
    bool is_defined = true;
    if (!lv_sheets_enter(context, seed.regime, &seed.value, seed.state, &is_defined, err)) {
        return false;
    }
    if (!is_defined) {
        if (!seed.is_extra && !registry->has_undefined_sheet) {
            registry->has_undefined_sheet = true;
            warn_of_seed(context, &seed);
        }
        return true;
    }

    bool present[LV_MAX_DIAGRAM_SPECIES];
    lv_face_holding(context, seed.state, present);
    lv_equilibrium_curve *equilibria = lv_equilibrium_curve_for(registry, present);
    const lv_curve_point *first = equilibria == NULL ? NULL : first_point(equilibria, &seed);
    lv_curve curve = {.pool = &context->pool};
    if (first == NULL || !lv_curve_append(&curve, first) ||
        !LV_RESERVE(&context->pool, equilibria->curves, equilibria->curve_count + 1)) {
        return lv_context_check(context, err);
    }
    lv_continuation_follow(&equilibria->continuation, &curve);
    equilibria->curves[equilibria->curve_count++] = curve;
    *work += (double)curve.count * pow(10 + (double)equilibria->face.count, 3);
    return lv_context_check(context, err) && add_branch(registry, &seed, equilibria, &curve, err);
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
            if (branch->ends[end] == LV_END_BRANCH) {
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
    bool ok = lv_sheets_init(context, err) && lv_seeds_find(&registry, searches, err) &&
              lv_system_select(&context->system, range->slots, range->slot_count, err);
    double work = 0;
    for (size_t k = 0; ok && k < registry.seed_count; k++) {
        if (work > MOST_WORK) {
            lv_context_warn(context, (lv_diagram_warning){.kind = LV_DIAGRAM_TOO_MANY_BRANCHES});
            break;
        }
        ok = follow(&registry, registry.seeds[k], &work, err);
    }
    lv_context_use(context, NULL);
    if (ok) {
        lv_boundary_points_classify(context);
        join_branches(context);
    }
    if (ok && registry.seed_count == 0) {
        lv_context_warn(context, (lv_diagram_warning){.kind = LV_DIAGRAM_NO_EQUILIBRIUM});
    }
    if (context->n > LV_MOST_SPECIES_IN_FULL) {
        lv_context_warn(context, (lv_diagram_warning){.kind = LV_DIAGRAM_ONLY_STABLE});
    }
    return ok && lv_context_check(context, err);
}
