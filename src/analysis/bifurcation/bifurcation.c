#include "analysis/bifurcation/bifurcation.h"

#include "analysis/bifurcation/branches.h"

#include <stdlib.h>

/* A closed branch is missed only if it is narrower than one part in this many of the range. */
enum {
    SEARCHES = 64
};

static int by_value(const void *a, const void *b)
{
    const lv_bifurcation *left = *(lv_bifurcation *const *)a;
    const lv_bifurcation *right = *(lv_bifurcation *const *)b;
    if (left->values[0] != right->values[0]) {
        return left->values[0] < right->values[0] ? -1 : 1;
    }
    if (left->branch != right->branch) {
        return left->branch < right->branch ? -1 : 1;
    }
    return left->type != right->type ? (int)left->type - (int)right->type
                                     : left->side - right->side;
}

bool lv_diagram_find(lv_diagram *self, const lv_system *system, const lv_control *controls,
                     size_t count, lv_error *err)
{
    lv_context context;
    bool ok = lv_context_init(&context, self, system, controls, count, err) &&
              lv_context_hold_totals(&context, err) &&
              (count == 2 ? lv_follow_loci(&context, err)
                          : lv_follow_equilibria(&context, SEARCHES, err) &&
                                lv_follow_cycles(&context, err)) &&
              lv_clip_to_region(&context, err);
    if (ok) {
        if (self->point_count > 0) {
            qsort(self->points, self->point_count, sizeof(lv_bifurcation *), by_value);
        }
        if (system->model->event_count > 0) {
            lv_context_warn(&context, (lv_diagram_warning){.kind = LV_DIAGRAM_IGNORES_EVENTS});
        }
        if (context.level.totals.count > 0) {
            lv_context_warn(&context, (lv_diagram_warning){.kind = LV_DIAGRAM_HOLDS_TOTALS});
        }
        ok = lv_context_check(&context, err);
    }
    lv_context_free(&context);
    return ok;
}
