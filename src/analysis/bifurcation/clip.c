/* Cuts a finished diagram down to the region of model/structure/region.h. A branch ends at its last
 * row there, and one that comes back becomes two. */
#include "analysis/bifurcation/branches.h"

typedef struct {
    lv_context *context;
    lv_region region;
    lv_branch *kept;
    size_t count;
} clipper;

static bool is_inside(clipper *self, const double *values, const double *state)
{
    lv_context_set(self->context, values);
    return lv_region_contains(&self->region, state);
}

static void keep_stretch(clipper *self, const lv_branch *whole, size_t first, size_t end)
{
    lv_branch part = *whole;
    part.rows += first;
    part.count = end - first;
    const bool is_opened = part.count < whole->count && whole->ends[0] == LV_END_CLOSED;
    part.ends[0] = first > 0 ? LV_END_REGION : is_opened ? LV_END_BRANCH : part.ends[0];
    part.ends[1] = end < whole->count ? LV_END_REGION : is_opened ? LV_END_BRANCH : part.ends[1];
    if (part.count > 1 || part.count == whole->count) {
        (void)LV_APPEND(&self->context->diagram->pool, self->kept, self->count, part);
    }
}

static void clip_branch(clipper *self, const lv_branch *whole)
{
    for (size_t first = 0, k = 0; k <= whole->count; k++) {
        if (k == whole->count || !is_inside(self, whole->rows[k].values, whole->rows[k].state)) {
            keep_stretch(self, whole, first, k);
            first = k + 1;
        }
    }
}

/* The part that a point lies on, of those from `first` on that were made of its own branch; or else
 * any that it lies on, or the first of those parts. LV_NONE if there is none. */
static size_t find_part(const clipper *self, const lv_bifurcation *point, size_t first, size_t end)
{
    for (size_t k = 0; k < self->count; k++) {
        const size_t b = (first + k) % self->count;
        for (size_t r = 0; r < self->kept[b].count && (b < end || first == end); r++) {
            if (self->kept[b].rows[r].point == point && (b >= first || first == end)) {
                return b;
            }
        }
    }
    return first < end ? first : LV_NONE;
}

bool lv_clip_to_region(lv_context *context, lv_error *err)
{
    lv_diagram *diagram = context->diagram;
    const double *initial = context->system.initial;
    clipper all = {.context = context};
    size_t *firsts = LV_NEW(&context->pool, size_t, diagram->branch_count + 1);
    lv_context_use(context, NULL);
    if (!lv_region_init(&all.region, &context->pool, &context->system,
                        lv_all_finite(initial, context->n) ? initial : NULL, err) ||
        !lv_context_check(context, err)) {
        return false;
    }
    for (size_t b = 0; b < diagram->branch_count; b++) {
        clip_branch(&all, &diagram->branches[b]);
        firsts[b + 1] = all.count;
    }
    size_t kept = 0;
    for (size_t k = 0; k < diagram->point_count; k++) {
        lv_bifurcation *point = diagram->points[k];
        if (point->branch < diagram->branch_count) {
            point->branch =
                find_part(&all, point, firsts[point->branch], firsts[point->branch + 1]);
        }
        diagram->points[kept] = point;
        kept += point->branch != LV_NONE && is_inside(&all, point->values, point->state);
    }
    diagram->point_count = kept;
    diagram->branches = all.kept;
    diagram->branch_count = all.count;
    return lv_context_check(context, err);
}
