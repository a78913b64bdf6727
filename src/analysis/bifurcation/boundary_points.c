/* Where a branch of equilibria reaches a threshold: the boundary equilibrium bifurcations. The
 * branch either persists on another sheet, or meets a branch of that sheet in a non-smooth fold. */
#include "analysis/bifurcation/registry.h"
#include "analysis/bifurcation/rows.h"

#include <math.h>

/* In units: between the ends of two branches at one point, of which one may be extrapolated to a
 * population of zero; and from a jump of the equations to the search beyond it. */
static const double SAME_POINT = 1e-6;
static const double BEYOND_JUMP = 1e-6;

static void add_seed(lv_registry *registry, lv_regime *regime, const lv_branch_row *row)
{
    if (regime != NULL) {
        lv_thresholds_locate(lv_sheets_thresholds(registry->context, row->values), regime,
                             row->state);
        lv_seeds_add(registry,
                     (lv_seed){row->values[0], row->state, .is_extra = true, .regime = regime});
    }
}

/* From a side, the branch may go on in a slide, or on the far side if the flows do not jump. From a
 * slide it goes on to the side that has all the weight. */
static void seed_beyond(lv_registry *registry, const lv_regime *regime, size_t place, int side,
                        const lv_branch_row *row)
{
    lv_context *context = registry->context;
    lv_regime *on = lv_sheets_keep(context, regime);
    if (on != NULL && regime->places[place].how != LV_PLACE_SLIDING) {
        const lv_interval range = lv_place_range(&regime->places[place]);
        const size_t leader =
            lv_thresholds_slide(lv_sheets_thresholds(context, row->values), on, place,
                                side > 0 ? range.high : range.low, row->state);
        side = on->places[place].below == regime->places[place].below ? 1 : -1;
        place = leader;
        add_seed(registry, lv_sheets_keep(context, on), row);
    }
    if (on != NULL) {
        lv_regime_leave(on, place, side);
        add_seed(registry, on, row);
    }
}

static lv_bifurcation *jump_at(const lv_context *context, double value)
{
    const double reach = SAME_POINT * lv_parameter_range_unit(&context->spans[0], value);
    for (size_t k = 0; k < context->diagram->point_count; k++) {
        lv_bifurcation *point = context->diagram->points[k];
        if (point->type == LV_POINT_JUMP && fabs(point->values[0] - value) <= reach) {
            return point;
        }
    }
    return NULL;
}

/* A jump is one point for all branches, and has the state of a stable one if there is any. Nothing
 * leads across it, so both its sides are searched. */
static bool meet_jump(lv_registry *registry, const lv_bifurcation *point, lv_error *err)
{
    lv_context *context = registry->context;
    const lv_parameter_range *range = &context->spans[0];
    const double value = point->values[0];
    lv_bifurcation *known = jump_at(context, value);
    if (known != NULL) {
        *known = point->observable && !known->observable ? *point : *known;
        return true;
    }
    (void)lv_context_add_point(context, point);
    const double step = BEYOND_JUMP * lv_parameter_range_unit(range, value);
    return (value - step <= range->low || lv_seeds_find_at(registry, value - step, err)) &&
           (value + step >= range->high || lv_seeds_find_at(registry, value + step, err));
}

bool lv_boundary_points_find(lv_registry *registry, const lv_equilibrium_curve *equilibria,
                             lv_curve_end halt, lv_branch *branch, size_t end, lv_error *err)
{
    lv_context *context = registry->context;
    const lv_regime *regime = equilibria->sheet->of_states;
    const size_t place = halt.unknown / LV_FENCES_PER_PLACE;
    const lv_fence_kind kind = (lv_fence_kind)(halt.unknown % LV_FENCES_PER_PLACE);
    const lv_branch_row *row = lv_branch_end_row(branch, end);
    if (kind == LV_FENCE_PULL) {
        branch->ends[end] = LV_END_STALLED;
        return true;
    }
    if (regime == NULL || place >= regime->count) {
        const lv_bifurcation jump = lv_branch_row_point(row, &equilibria->face, LV_POINT_JUMP);
        return meet_jump(registry, &jump, err);
    }
    if (!lv_registry_wants(registry, row->stability)) {
        return true;
    }
    if (lv_context_nearest(context, LV_POINT_BOUNDARY, row->values, row->state, SAME_POINT) ==
        NULL) {
        const lv_bifurcation point = lv_branch_row_point(row, &equilibria->face, LV_POINT_BOUNDARY);
        (void)lv_context_add_point(context, &point);
    }
    seed_beyond(registry, regime, place, kind == LV_FENCE_ABOVE ? 1 : -1, row);
    return true;
}

/* Whether a branch lies at higher (1) or lower (-1) values than one of its ends, near it. */
static int side_of_end(const lv_context *context, const lv_branch *branch, size_t end)
{
    const double value = lv_branch_end_row(branch, end)->values[0];
    const double clear = SAME_POINT * lv_parameter_range_unit(&context->spans[0], value);
    for (size_t k = 1; k < branch->count; k++) {
        const double gap = branch->rows[end == 0 ? k : branch->count - 1 - k].values[0] - value;
        if (fabs(gap) > clear) {
            return gap > 0 ? 1 : -1;
        }
    }
    return 0;
}

static bool ends_at(const lv_context *context, const lv_branch *branch, size_t end,
                    const lv_bifurcation *point)
{
    const lv_branch_row *row = lv_branch_end_row(branch, end);
    return (branch->ends[end] == LV_END_THRESHOLD || branch->ends[end] == LV_END_ZERO) &&
           lv_context_nearest(context, LV_POINT_BOUNDARY, row->values, row->state, SAME_POINT) ==
               point;
}

static void classify(lv_context *context, lv_bifurcation *point)
{
    const lv_diagram *diagram = context->diagram;
    size_t count = 0;
    int sides = 0, product = 1;
    for (size_t k = 0; k < 2 * diagram->branch_count; k++) {
        const lv_branch *branch = &diagram->branches[k / 2];
        if (ends_at(context, branch, k % 2, point)) {
            const lv_stability stability = lv_branch_end_row(branch, k % 2)->stability;
            const int side = side_of_end(context, branch, k % 2);
            count++;
            sides += side;
            product *= side;
            point->observable |= stability != LV_STABILITY_UNSTABLE;
            point->sliding_side += (int)branch->slide_count * side;
            point->stable_side += stability == LV_STABILITY_STABLE ? side : 0;
        }
    }
    for (size_t k = 0; k < 2 * diagram->branch_count; k++) {
        if (ends_at(context, &diagram->branches[k / 2], k % 2, point)) {
            lv_branch_row_mark(lv_branch_end_row(&diagram->branches[k / 2], k % 2), point);
        }
    }
    point->side = (sides > 0) - (sides < 0);
    point->criticality = count == 2 && product != 0 ? LV_SUPERCRITICAL : LV_DEGENERATE;
    point->type = count == 2 && product > 0 ? LV_POINT_BOUNDARY_FOLD : LV_POINT_BOUNDARY;
}

void lv_boundary_points_classify(lv_context *context)
{
    const lv_diagram *diagram = context->diagram;
    for (size_t k = 0; k < diagram->point_count; k++) {
        lv_bifurcation *point = diagram->points[k];
        if (point->type == LV_POINT_BOUNDARY) {
            classify(context, point);
        }
        for (size_t end = 0; point->type == LV_POINT_JUMP && end < 2; end++) {
            lv_branch_row *row = lv_branch_end_row(&diagram->branches[point->branch], end);
            if (row->values[0] == point->values[0]) {
                row->point = point;
            }
        }
    }
}
