/* The user's bounds on the unknowns. */
#include "analysis/fit/problem.h"

#include "model/symbol.h"

#include <math.h>
#include <string.h>

/* From the widest to the narrowest, which has the last word. */
typedef enum {
    WHOLE_ARRAY,
    DIAGONAL,
    OFF_DIAGONAL,
    ONE_ELEMENT,
} reach;

typedef struct {
    lv_target target;
    reach reach;
    size_t side; /* of a square matrix */
} coverage;

static bool find_coverage(lv_problem *self, const char *name, coverage *out, lv_error *err)
{
    static const char *const PARTS[] = {"diagonal", "offdiagonal"};
    const char *dot = strrchr(name, '.');
    const size_t part = dot != NULL ? lv_names_find(PARTS, LV_COUNT(PARTS), dot + 1) : LV_NONE;
    const char *stem =
        part != LV_NONE ? lv_pool_string(&self->pool, name, (size_t)(dot - name)) : name;
    if (!lv_pool_check(&self->pool, err) || !lv_target_find(&out->target, self->model, stem, err)) {
        return false;
    }
    out->reach = out->target.count > 1 ? WHOLE_ARRAY : ONE_ELEMENT;
    if (part == LV_NONE) {
        return true;
    }
    const lv_reference matrix = lv_reference_find(self->model, stem);
    if (matrix.parameter == NULL || matrix.element != LV_NONE || matrix.parameter->rank != 2 ||
        matrix.parameter->rows != matrix.parameter->columns) {
        return lv_reject(err, "%s is not a square matrix", stem);
    }
    out->reach = (reach)(DIAGONAL + part);
    out->side = matrix.parameter->rows;
    return true;
}

static bool covers(const coverage *self, const lv_unknown *unknown)
{
    const lv_target *target = &self->target;
    const lv_target_kind kind =
        unknown->parameter == LV_NONE ? LV_TARGET_INITIAL : LV_TARGET_PARAMETER;
    if (target->kind != kind || unknown->index < target->first ||
        unknown->index >= target->first + target->count) {
        return false;
    }
    const bool is_on_diagonal = (unknown->index - target->first) % (self->side + 1) == 0;
    return self->reach != (is_on_diagonal ? OFF_DIAGONAL : DIAGONAL);
}

/* An end that is not given keeps that of a wider bound, unless the two contradict each other. */
static bool impose(lv_unknown *unknown, const lv_bound *bound, lv_error *err)
{
    if (unknown->range != LV_RANGE_ANY && bound->upper <= 0) {
        return lv_reject(err, "the model does not let %s be negative", unknown->name);
    }
    if (isfinite(bound->lower) || unknown->lower >= bound->upper) {
        unknown->lower = bound->lower;
    }
    if (isfinite(bound->upper) || unknown->upper <= bound->lower) {
        unknown->upper = bound->upper;
    }
    return true;
}

static bool apply(lv_problem *self, const lv_bound *bound, reach wanted, lv_error *err)
{
    coverage named = {0};
    bool ok = find_coverage(self, bound->name, &named, err), is_used = named.reach != wanted;
    for (size_t k = 0; ok && named.reach == wanted && k < self->unknown_count; k++) {
        if (covers(&named, &self->unknowns[k])) {
            is_used = true;
            ok = impose(&self->unknowns[k], bound, err);
        }
    }
    return (ok && (is_used || lv_reject(err, "it is not estimated"))) ||
           lv_fail_at(err, "--bound %s", bound->name);
}

static void find_coordinates(lv_unknown *unknown)
{
    const bool has_floor = unknown->range == LV_RANGE_ANY || unknown->lower > 0;
    unknown->least = has_floor ? lv_unknown_coordinate(unknown, unknown->lower) : -INFINITY;
    unknown->most = lv_unknown_coordinate(unknown, unknown->upper);
}

bool lv_problem_bound(lv_problem *self, lv_error *err)
{
    for (size_t k = 0; k < self->unknown_count; k++) {
        self->unknowns[k].lower = -INFINITY;
        self->unknowns[k].upper = INFINITY;
    }
    bool ok = true;
    for (reach wanted = WHOLE_ARRAY; wanted <= ONE_ELEMENT; wanted++) {
        for (size_t k = 0; ok && k < self->options.bound_count; k++) {
            ok = apply(self, &self->options.bounds[k], wanted, err);
        }
    }
    for (size_t k = 0; k < self->unknown_count; k++) {
        find_coordinates(&self->unknowns[k]);
    }
    return ok;
}
