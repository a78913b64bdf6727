#include "analysis/bifurcation/diagram.h"

const char *const lv_point_type_names[LV_POINT_TYPES] = {
    [LV_POINT_FOLD] = "fold",
    [LV_POINT_TRANSCRITICAL] = "transcritical",
    [LV_POINT_PITCHFORK] = "pitchfork",
    [LV_POINT_HOPF] = "hopf",
    [LV_POINT_BOUNDARY] = "boundary",
    [LV_POINT_BOUNDARY_FOLD] = "boundary-fold",
    [LV_POINT_JUMP] = "jump",
    [LV_POINT_CYCLE_FOLD] = "cycle-fold",
    [LV_POINT_CYCLE_INVASION] = "cycle-invasion",
    [LV_POINT_CYCLE_BRANCHING] = "cycle-branching",
    [LV_POINT_PERIOD_DOUBLING] = "period-doubling",
    [LV_POINT_TORUS] = "torus",
    [LV_POINT_CYCLE_BOUNDARY] = "cycle-boundary",
    [LV_POINT_INFINITE_PERIOD] = "infinite-period",
    [LV_POINT_CUSP] = "cusp",
    [LV_POINT_BOGDANOV_TAKENS] = "bogdanov-takens",
    [LV_POINT_BAUTIN] = "bautin"};

const char *const lv_criticality_names[LV_CRITICALITIES] = {"supercritical", "subcritical",
                                                            "degenerate"};

const char *const lv_end_reason_names[LV_END_REASONS] = {[LV_END_RANGE] = "range",
                                                         [LV_END_BRANCH] = "branch",
                                                         [LV_END_ZERO] = "zero",
                                                         [LV_END_REGION] = "domain",
                                                         [LV_END_UNBOUNDED] = "unbounded",
                                                         [LV_END_CLOSED] = "closed",
                                                         [LV_END_INFINITE_PERIOD] =
                                                             "infinite-period",
                                                         [LV_END_STALLED] = "stalled",
                                                         [LV_END_UNDEFINED] = "undefined",
                                                         [LV_END_LIMIT] = "limit",
                                                         [LV_END_THRESHOLD] = "threshold"};

bool lv_point_is_of_cycle(lv_point_type type)
{
    return type >= LV_POINT_CYCLE_FOLD && type <= LV_POINT_INFINITE_PERIOD;
}

lv_branch_row *lv_branch_end_row(const lv_branch *self, size_t end)
{
    return &self->rows[end * (self->count - 1)];
}

const double *lv_branch_end_values(const lv_branch *self, size_t end)
{
    const lv_branch_row *row = lv_branch_end_row(self, end);
    return row->point != NULL ? row->point->values : row->values;
}

const char *lv_branch_kind_name(const lv_branch *self)
{
    return self->kind == LV_BRANCH_LOCUS   ? lv_point_type_names[self->type]
           : self->kind == LV_BRANCH_CYCLE ? "cycle"
                                           : "equilibrium";
}

void lv_diagram_free(lv_diagram *self)
{
    lv_pool_free(&self->pool);
    *self = (lv_diagram){0};
}
