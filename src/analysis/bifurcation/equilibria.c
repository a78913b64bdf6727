/* Follows a branch of equilibria from each seed that no known branch passes through. */
#include "analysis/bifurcation/local_bifurcations.h"
#include "analysis/bifurcation/parts.h"
#include "analysis/bifurcation/rows.h"
#include "analysis/bifurcation/wording.h"

#include <math.h>
#include <string.h>

/* The work limit. A knot with m species present counts as (10 + m)^3. */
static const double MOST_WORK = 4e9;

/* The end of a branch is extrapolated, so it is only this near the point at which it meets. */
static const double MEETS = 1e-4;

/* On the arms of a pitchfork an eigenvalue touches zero, and so near to it rounding error decides
 * the sign. These are the extent of that blur in the states, and in the parameter. */
static const double BLUR = 1e-3, BLUR_IN_VALUE = 1e-7;

/* A bifurcation exactly at an end of the range shows no change of sign. One at zero is left out:
 * there a whole process is switched off, and every branch is degenerate. */
static void cross_at_edge(lv_curve *curve, size_t end, lv_halt halt, size_t test_count)
{
    lv_knot *knot = &curve->knots[end * (curve->count - 1)];
    if (halt.status != LV_TRACE_BOUND || halt.unknown != 0 || knot->u[0] == 0 || curve->count < 2) {
        return;
    }
    const lv_knot *inner = end == 0 ? knot + 1 : knot - 1;
    for (size_t k = 0; k < test_count; k++) {
        knot->crosses[k] =
            lv_knot_side(knot, k) == 0 && !isnan(knot->tests[k]) && lv_knot_side(inner, k) != 0;
    }
}

static bool add_branch(lv_atlas *atlas, lv_steady *steady, lv_curve *curve, const lv_halt halts[2],
                       lv_error *err)
{
    lv_study *study = atlas->study;
    const size_t test_count = steady->problem.test_count;
    cross_at_edge(curve, 0, halts[0], test_count);
    cross_at_edge(curve, 1, halts[1], test_count);
    lv_branch branch = lv_branch_from(study, &steady->face, curve, halts);
    for (size_t k = 0; k < branch.count; k++) {
        const lv_bifurcation *point = NULL;
        if (!lv_crossing_examine(atlas, steady, curve, k, &point, err)) {
            return false;
        }
        lv_branch_row_mark(&branch.rows[k], point);
        branch.rows[k].stability = lv_knot_stability(&curve->knots[k], test_count);
    }
    for (size_t end = 0; end < 2 && branch.count > 0; end++) {
        const lv_branch_row *row = lv_branch_end_row(&branch, end);
        if (branch.ends[end].reason == LV_END_BRANCH && lv_atlas_wants(atlas, row->stability)) {
            const lv_seed seed = {row->values[0], row->state, .is_isolated = true,
                                  .is_extra = true};
            lv_seeds_add(&atlas->seeds, study, &seed);
        }
    }
    lv_study_add_branch(study, &branch);
    return lv_study_check(study, err);
}

/* The first knot of a new curve through a seed; NULL if the curve is known or cannot be started. */
static const lv_knot *germinate(lv_study *study, lv_sheet *sheet, const lv_seed *seed)
{
    lv_tracer *tracer = &sheet->steady->tracer;
    double *u = tracer->guess;
    u[0] = seed->value;
    lv_face_gather(&sheet->steady->face, seed->state, u + 1);
    for (size_t k = 0; k < sheet->curve_count; k++) {
        if (lv_corrector_finds(&tracer->corrector, &sheet->curves[k], u)) {
            return NULL;
        }
    }
    const lv_knot *knot = seed->is_isolated ? lv_tracer_seed(tracer, u, NULL) : NULL;
    if (knot == NULL && !seed->is_extra && !sheet->has_warned) {
        sheet->has_warned = true;
        lv_word_barren_seed(study, seed);
    }
    return knot;
}

static bool follow(lv_atlas *atlas, lv_seed seed, double *work, lv_error *err)
{
    lv_study *study = atlas->study;
    for (size_t i = 0; i < study->n; i++) {
        study->chosen[i] = seed.state[i] != 0;
    }
    lv_face_complete(study, study->chosen);
    lv_sheet *sheet = lv_atlas_sheet(atlas, study->chosen);
    const lv_knot *first = sheet == NULL ? NULL : germinate(study, sheet, &seed);
    if (first == NULL || !LV_RESERVE(&study->pool, sheet->curves, sheet->curve_count + 1)) {
        return lv_study_check(study, err);
    }
    lv_curve *curve = &sheet->curves[sheet->curve_count++];
    *curve = (lv_curve){0};
    lv_halt halts[2] = {0};
    if (lv_curve_append(curve, first, &sheet->steady->problem)) {
        lv_tracer_follow(&sheet->steady->tracer, curve, halts);
    }
    *work += (double)curve->count * pow(10 + (double)sheet->steady->face.count, 3);
    return lv_pool_check(&curve->pool, err) && add_branch(atlas, sheet->steady, curve, halts, err);
}

/* The pitchfork that a place cannot be told from, or NULL. */
static const lv_bifurcation *pitchfork_at(const lv_study *study, const double *values,
                                          const double *state)
{
    const lv_bifurcation *fork = lv_study_nearest(study, LV_POINT_PITCHFORK, values, state, BLUR);
    const double blur = BLUR_IN_VALUE * lv_span_unit(&study->spans[0], values[0]);
    return fork != NULL && fabs(fork->values[0] - values[0]) <= blur ? fork : NULL;
}

static bool is_blur(const lv_study *study, const lv_bifurcation *point)
{
    return (point->type == LV_POINT_FOLD ||
            (point->type == LV_POINT_TRANSCRITICAL && point->invaders == NULL)) &&
           pitchfork_at(study, point->values, point->state) != NULL;
}

/* Makes one marked row of all those that cannot be told from a pitchfork. */
static void merge_at_pitchforks(const lv_study *study, lv_branch *branch)
{
    size_t kept = 0;
    for (size_t k = 0; k < branch->count; k++) {
        lv_branch_row row = branch->rows[k];
        const bool is_inner = k > 0 && k + 1 < branch->count;
        if (row.point == NULL ? is_inner : is_blur(study, row.point)) {
            lv_branch_row_mark(&row, pitchfork_at(study, row.values, row.state));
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

static void forget_blurs(lv_study *study)
{
    lv_diagram *diagram = study->diagram;
    for (size_t k = diagram->point_count; k-- > 0;) {
        if (is_blur(study, diagram->points[k])) {
            diagram->point_count--;
            memmove(&diagram->points[k], &diagram->points[k + 1],
                    (diagram->point_count - k) * sizeof(lv_bifurcation *));
        }
    }
}

static void join_branches(lv_study *study)
{
    for (size_t k = 0; k < study->diagram->branch_count; k++) {
        lv_branch *branch = &study->diagram->branches[k];
        for (size_t end = 0; end < 2; end++) {
            lv_branch_row *row = lv_branch_end_row(branch, end);
            if (branch->ends[end].reason == LV_END_BRANCH) {
                lv_branch_row_mark(row, lv_study_nearest(study, LV_POINT_TRANSCRITICAL, row->values,
                                                         row->state, MEETS));
            }
        }
        /* The arms of a pitchfork turn at it without a change of stability. */
        for (lv_branch_row *row = branch->rows + 1; row + 1 < branch->rows + branch->count; row++) {
            const double value = row->values[0];
            if (row->point == NULL && (value > row[-1].values[0]) != (row[1].values[0] > value)) {
                lv_branch_row_mark(row, lv_study_nearest(study, LV_POINT_PITCHFORK, row->values,
                                                         row->state, MEETS));
            }
        }
        merge_at_pitchforks(study, branch);
        lv_branch_thin(branch, study);
    }
    forget_blurs(study);
}

bool lv_follow_equilibria(lv_study *study, size_t searches, lv_error *err)
{
    const lv_span *span = &study->spans[0];
    lv_atlas atlas = {.study = study};
    bool ok = lv_survey(study, searches, &atlas.seeds, err) &&
              lv_system_select(&study->system, span->slots, span->slot_count, err);
    double work = 0;
    for (size_t k = 0; ok && k < atlas.seeds.count; k++) {
        if (work > MOST_WORK) {
            lv_study_warn(study, "there are too many branches to follow them all, so some are "
                                 "missing; narrow the range");
            break;
        }
        ok = follow(&atlas, atlas.seeds.items[k], &work, err);
    }
    if (ok) {
        join_branches(study);
    }
    if (ok && atlas.seeds.count == 0) {
        lv_study_warn(study, "no equilibrium without a negative population was found in the range");
    }
    if (study->n > LV_MOST_SPECIES_IN_FULL) {
        lv_study_warn(study, "with so many species, only the branches that are stable somewhere, "
                             "and those that meet them there, are followed");
    }
    lv_atlas_free(&atlas);
    return ok && lv_study_check(study, err);
}
