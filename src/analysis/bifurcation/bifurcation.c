#include "analysis/bifurcation/bifurcation.h"

#include "analysis/bifurcation/parts.h"
#include "analysis/bifurcation/wording.h"

#include <stdlib.h>

/* A closed branch is missed only if it is narrower than one part in this many of the range. */
enum {
    SEARCHES = 64
};

const char *const lv_point_type_names[LV_POINT_TYPES] = {
    [LV_POINT_FOLD] = "fold",
    [LV_POINT_TRANSCRITICAL] = "transcritical",
    [LV_POINT_PITCHFORK] = "pitchfork",
    [LV_POINT_HOPF] = "hopf",
    [LV_POINT_CYCLE_FOLD] = "cycle-fold",
    [LV_POINT_CYCLE_INVASION] = "cycle-invasion",
    [LV_POINT_CYCLE_BRANCHING] = "cycle-branching",
    [LV_POINT_PERIOD_DOUBLING] = "period-doubling",
    [LV_POINT_TORUS] = "torus",
    [LV_POINT_INFINITE_PERIOD] = "infinite-period",
    [LV_POINT_CUSP] = "cusp",
    [LV_POINT_BOGDANOV_TAKENS] = "bogdanov-takens",
    [LV_POINT_BAUTIN] = "bautin"};

const char *const lv_criticality_names[LV_CRITICALITIES] = {"supercritical", "subcritical",
                                                            "degenerate"};

const char *const lv_end_reason_names[LV_END_REASONS] = {
    [LV_END_RANGE] = "range",     [LV_END_BRANCH] = "branch",
    [LV_END_ZERO] = "zero",       [LV_END_UNBOUNDED] = "unbounded",
    [LV_END_CLOSED] = "closed",   [LV_END_INFINITE_PERIOD] = "infinite-period",
    [LV_END_STALLED] = "stalled", [LV_END_UNDEFINED] = "undefined",
    [LV_END_LIMIT] = "limit"};

bool lv_point_is_of_cycle(lv_point_type type)
{
    return type >= LV_POINT_CYCLE_FOLD && type <= LV_POINT_INFINITE_PERIOD;
}

const char *lv_branch_kind_name(const lv_branch *self)
{
    return self->kind == LV_BRANCH_LOCUS   ? lv_point_type_names[self->type]
           : self->kind == LV_BRANCH_CYCLE ? "cycle"
                                           : "equilibrium";
}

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
                                lv_follow_cycles(&context, err));
    if (ok) {
        if (self->point_count > 0) {
            qsort(self->points, self->point_count, sizeof(lv_bifurcation *), by_value);
        }
        if (system->model->event_count > 0) {
            lv_context_warn(&context, "the model's events play no part in the diagram");
        }
        if (context.level.totals.count > 0) {
            lv_context_warn(&context,
                            "the model conserves a total of its states, and the diagram is "
                            "for the value that it has in the initial state");
        }
        lv_word_diagram(&context);
        ok = lv_context_check(&context, err);
    }
    lv_context_free(&context);
    return ok;
}

void lv_diagram_free(lv_diagram *self)
{
    lv_pool_free(&self->pool);
    *self = (lv_diagram){0};
}
