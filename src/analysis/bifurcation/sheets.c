#include "analysis/bifurcation/sheets.h"

#include <math.h>

/* The error of a weight, and of an argument relative to its sides, at a point of a curve. */
static const double FENCE_NOISE = 1e-10;

static bool is_varied(const lv_context *context, const lv_node *node)
{
    for (size_t k = 0; node->op == LV_OP_PARAMETER && k < context->span_count; k++) {
        if (lv_parameter_range_sets(&context->spans[k], node->a)) {
            return true;
        }
    }
    return false;
}

/* Lists the jumps whose arguments change gradually with the varied parameters, and with no state.
 */
static void list_conditions(lv_context *context, const lv_walk *walk, bool *is_moved)
{
    lv_sheets *sheets = &context->sheets;
    for (size_t k = 0; k < walk->count; k++) {
        const lv_node *node = &context->system.model->graph.nodes[walk->order[k]];
        is_moved[k] = lv_op_is_leaf(node->op)
                          ? is_varied(context, node)
                          : is_moved[walk->position[node->a]] || is_moved[walk->position[node->b]];
        if (is_moved[k] && lv_op_is_jump(node->op)) {
            is_moved[k] = false;
            (void)((node->uses & LV_USES_STATE) == 0 &&
                   LV_APPEND(&context->pool, sheets->conditions, sheets->condition_count,
                             walk->order[k]));
        }
    }
}

static bool find_conditions(lv_context *context, lv_error *err)
{
    const lv_model *model = context->system.model;
    lv_walk walk = {0};
    bool ok =
        lv_walk_collect(&walk, &model->graph, model->flows, model->n + model->operand_count, err);
    bool *is_moved = LV_NEW(&walk.pool, bool, walk.count);
    ok = ok && lv_pool_check(&walk.pool, err);
    if (ok) {
        list_conditions(context, &walk, is_moved);
    }
    lv_walk_free(&walk);
    return ok && lv_context_check(context, err);
}

bool lv_sheets_init(lv_context *context, lv_error *err)
{
    lv_sheets *self = &context->sheets;
    const lv_model *model = context->system.model;
    if (!find_conditions(context, err)) {
        return false;
    }
    self->exist = model->is_piecewise || self->condition_count > 0;
    if (!self->exist) {
        return true;
    }
    if (!lv_system_copy(&self->whole, &context->system, err) ||
        !lv_thresholds_init(&self->thresholds, &context->pool, &self->whole, &context->scales,
                            err) ||
        !lv_tape_compile(&self->condition_tape, &context->pool, &model->graph, self->conditions,
                         self->condition_count, err)) {
        return false;
    }
    self->condition_values = lv_evaluator_make(&context->pool, &self->condition_tape);
    return lv_context_check(context, err);
}

lv_thresholds *lv_sheets_thresholds(lv_context *context, const double *values)
{
    for (size_t k = 0; k < context->span_count; k++) {
        for (size_t slot = 0; slot < context->spans[k].slot_count; slot++) {
            lv_system_set_slot(&context->sheets.whole, context->spans[k].slots[slot], values[k]);
        }
    }
    return &context->sheets.thresholds;
}

lv_regime *lv_sheets_keep(lv_context *context, const lv_regime *regime)
{
    if (regime == NULL) {
        return NULL;
    }
    const lv_regime copy = lv_regime_copy(regime, &context->diagram->pool);
    return copy.places == NULL ? NULL : LV_COPY(&context->diagram->pool, lv_regime, &copy, 1);
}

/* The places of `regime`, and then those of the conditions as `whole` has them. */
static lv_regime add_conditions(lv_context *context, const lv_regime *regime)
{
    lv_sheets *self = &context->sheets;
    const size_t own = regime != NULL ? regime->count : 0, count = own + self->condition_count;
    const lv_regime all = {LV_NEW(&context->pool, lv_place, count), count};
    lv_system_evaluate(&self->whole, &self->condition_values, 0, NULL, NULL);
    for (size_t k = 0; all.places != NULL && k < count; k++) {
        if (k < own) {
            all.places[k] = regime->places[k];
            continue;
        }
        const lv_expr node = self->conditions[k - own];
        const lv_op op = self->whole.model->graph.nodes[node].op;
        const double value = lv_evaluator_output(&self->condition_values, k - own);
        all.places[k] = (lv_place){.node = node, .op = op};
        lv_place_hold(&all.places[k], LV_PLACE_BESIDE,
                      isnan(value) || (op == LV_OP_SIGN && value == 0) ? 1 : value);
    }
    return all;
}

static lv_sheet *make_sheet(lv_context *context, const lv_regime *regime, const lv_regime *all,
                            const double *x, lv_error *err)
{
    lv_sheets *self = &context->sheets;
    const lv_parameter_range *range = &context->spans[0];
    const lv_sheet start = {.earlier = self->all,
                            .of_states = lv_sheets_keep(context, regime),
                            .pulls = LV_NEW(&context->pool, double, all->count)};
    lv_sheet *sheet = LV_COPY(&context->pool, lv_sheet, &start, 1);
    if (!lv_context_check(context, err)) {
        return NULL;
    }
    self->all = sheet;
    const bool ok = lv_regime_system_init(&sheet->smooth, &self->whole, &context->scales, all,
                                          LV_WEIGHTS_SOLVED, x, err) &&
                    (!sheet->smooth.is_defined ||
                     lv_system_select(&sheet->smooth.system, range->slots, range->slot_count, err));
    return ok ? sheet : NULL;
}

bool lv_sheets_enter(lv_context *context, const lv_regime *regime, const double *values,
                     const double *x, bool *is_defined, lv_error *err)
{
    *is_defined = true;
    if (!context->sheets.exist) {
        return true;
    }
    (void)lv_sheets_thresholds(context, values);
    const lv_regime all = add_conditions(context, regime);
    if (!lv_context_check(context, err)) {
        return false;
    }
    lv_sheet *sheet = context->sheets.all;
    while (sheet != NULL && !lv_regime_equals(&sheet->smooth.regime, &all)) {
        sheet = sheet->earlier;
    }
    sheet = sheet != NULL ? sheet : make_sheet(context, regime, &all, x, err);
    lv_pool_release(&context->pool, all.places);
    *is_defined = sheet != NULL && sheet->smooth.is_defined;
    if (*is_defined) {
        lv_context_use(context, sheet);
        lv_context_set(context, values);
        lv_regime_system_measure(&sheet->smooth, &context->system, x);
        for (size_t s = 0; s < sheet->smooth.slide_count; s++) {
            sheet->pulls[s] = copysign(1, lv_regime_system_rate(&sheet->smooth, s));
        }
    }
    return sheet != NULL;
}

size_t lv_sheets_fence_count(const lv_context *context)
{
    const lv_sheet *sheet = context->sheets.current;
    return sheet != NULL ? LV_FENCES_PER_PLACE * sheet->smooth.regime.count : 0;
}

/* A side that has no end has a fence that never comes nearer. */
static void fence_in(double value, lv_interval range, double *fences)
{
    fences[LV_FENCE_BELOW] = isfinite(range.low) ? range.low - value : -1;
    fences[LV_FENCE_ABOVE] = isfinite(range.high) ? value - range.high : -1;
    fences[LV_FENCE_PULL] = -1;
}

void lv_sheets_fences(lv_context *context, const double *x, double *fences, double *noise)
{
    lv_sheet *sheet = context->sheets.current;
    if (sheet == NULL) {
        return;
    }
    lv_regime_system *smooth = &sheet->smooth;
    lv_regime_system_measure(smooth, &context->system, x);
    for (size_t k = 0, s = 0; k < smooth->regime.count; k++) {
        const lv_place *place = &smooth->regime.places[k];
        const double a = lv_regime_system_side(smooth, k, 0);
        const double b = lv_regime_system_side(smooth, k, 1);
        double size = 1;
        if (place->how == LV_PLACE_SLIDING) {
            fence_in(lv_regime_system_weight(smooth, s), (lv_interval){0, 1}, fences);
            fences[LV_FENCE_PULL] =
                -sheet->pulls[s] * lv_regime_system_rate(smooth, s) * context->scales.slow;
            s++;
        } else if (place->how == LV_PLACE_BESIDE && isfinite(a - b)) {
            fence_in(a - b, lv_place_range(place), fences);
            size = fabs(a) + fabs(b);
        } else {
            fence_in(0, (lv_interval){-INFINITY, INFINITY}, fences);
        }
        for (size_t kind = 0; kind < LV_FENCES_PER_PLACE; kind++) {
            *noise++ = fences[kind] == -1 ? 0 : FENCE_NOISE * size;
        }
        fences += LV_FENCES_PER_PLACE;
    }
}

size_t lv_sheets_count_slides(lv_context *context, const double *x)
{
    lv_sheet *sheet = context->sheets.current;
    if (sheet == NULL) {
        return 0;
    }
    size_t count = 0;
    lv_regime_system_measure(&sheet->smooth, &context->system, x);
    for (size_t k = 0, s = 0; k < sheet->smooth.regime.count; k++) {
        const lv_place *place = &sheet->smooth.regime.places[k];
        count += place->how == LV_PLACE_SLIDING &&
                 lv_place_is_mixed(place, lv_regime_system_weight(&sheet->smooth, s++));
    }
    return count;
}
