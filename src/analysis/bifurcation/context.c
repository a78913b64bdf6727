#include "analysis/bifurcation/context.h"

#include "base/number.h"

#include <math.h>

/* As fractions of a range: how near it comes to an end at which the model is undefined, and the
 * finest detail that is looked for beside an end at zero. */
static const double END_MARGIN = 1e-7;
static const double FINEST_DETAIL = 1e-6;

/* A narrower range, relative to its ends, is lost in rounding; a wider one could overflow. */
static const double LEAST_RELATIVE_WIDTH = 1e-9;
static const double GREATEST_WIDTH = 1e100;

/* A point this near zero, relative to the parameter's unit there, differs from it only by the
 * error of locating it. */
static const double ZERO_VALUE_TOLERANCE = 1e-12;

double lv_parameter_range_unit(const lv_parameter_range *self, double value)
{
    return fmin(self->high - self->low, LV_PROPORTION * (fabs(value) + self->fine));
}

double lv_parameter_range_at(const lv_parameter_range *self, double fraction)
{
    return self->low + fraction * (self->high - self->low);
}

bool lv_parameter_range_ends_at(const lv_parameter_range *self, double value)
{
    return value == self->low || value == self->high;
}

bool lv_parameter_range_sets(const lv_parameter_range *self, size_t slot)
{
    /* The slots are consecutive, but for a diagonal that is left out. */
    const bool is_near = slot >= self->slots[0] && slot <= self->slots[self->slot_count - 1];
    for (size_t k = 0; is_near && k < self->slot_count; k++) {
        if (self->slots[k] == slot) {
            return true;
        }
    }
    return false;
}

static bool find_slots(lv_context *self, lv_parameter_range *span, const lv_target *target,
                       lv_error *err)
{
    const lv_model *model = self->system.model;
    const lv_parameter *parameter = lv_model_parameter_of(model, target->first);
    size_t *slots = LV_NEW(&self->pool, size_t, target->count);
    if (!lv_pool_check(&self->pool, err)) {
        return false;
    }
    if (parameter->internal) {
        return lv_reject(err, "the equations have no derivative by it, since it is not one of "
                              "their parameters; lvsim sweep can vary it");
    }
    for (size_t k = 0; k < target->count; k++) {
        if (!lv_target_skips(target, model, target->first + k)) {
            slots[span->slot_count++] = target->first + k;
        }
    }
    span->slots = slots;
    return span->slot_count > 0 || lv_reject(err, "it has no element to vary");
}

static bool is_read_by(const lv_parameter_range *span, const lv_tape *tape)
{
    for (size_t k = 0; k < tape->fixed; k++) {
        if (tape->steps[k].op == LV_OP_PARAMETER &&
            lv_parameter_range_sets(span, tape->steps[k].a)) {
            return true;
        }
    }
    return false;
}

static bool is_in_equations(const lv_parameter_range *span, const lv_model *model)
{
    for (size_t k = 0; k < model->product_count; k++) {
        if (lv_model_parameter_of(model, model->products[k].first) ==
            lv_model_parameter_of(model, span->slots[0])) {
            return true;
        }
    }
    return is_read_by(span, &model->flow_tape) || is_read_by(span, &model->operand_tape);
}

/* A diagram in a parameter that acts only through triggers would show, wrongly, that it does
 * nothing. A model whose events are all timed gets its diagram, with a warning. */
static bool check_use(const lv_parameter_range *span, const lv_model *model, lv_error *err)
{
    bool is_in_events = is_read_by(span, &model->condition_tape);
    for (size_t e = 0; e < model->event_count; e++) {
        is_in_events = is_in_events || is_read_by(span, &model->events[e].values) ||
                       is_read_by(span, &model->events[e].schedule);
    }
    return model->trigger_count == 0 || !is_in_events || is_in_equations(span, model) ||
           lv_reject(err, "the events use it and the equations do not, and events play no part in "
                          "a diagram; lvsim sweep --report outcome takes them into account");
}

static bool resolve(lv_context *self, lv_parameter_range *span, const lv_control *control,
                    lv_error *err)
{
    const lv_model *model = self->system.model;
    lv_target target;
    if (!lv_target_find(&target, model, control->name, err)) {
        return false;
    }
    if (target.kind != LV_TARGET_PARAMETER) {
        return lv_reject(err, "it is not a parameter, so equilibria and cycles do not depend on "
                              "it; lvsim sweep can vary it");
    }
    *span = (lv_parameter_range){.name = control->name,
                                 .low = fmin(control->from, control->to),
                                 .high = fmax(control->from, control->to)};
    const double width = span->high - span->low;
    const double nearer = fmin(fabs(span->low), fabs(span->high));
    if (!(width <= GREATEST_WIDTH && width > LEAST_RELATIVE_WIDTH * nearer)) {
        return lv_reject(err, "the range from %s to %s is too %s",
                         lv_number_text(control->from, 0).text, lv_number_text(control->to, 0).text,
                         width <= GREATEST_WIDTH ? "narrow; give two different ends" : "wide");
    }
    span->fine = nearer == 0 ? FINEST_DETAIL * width : span->low < 0 && span->high > 0 ? nearer : 0;
    if (!find_slots(self, span, &target, err) || !check_use(span, model, err)) {
        return false;
    }
    if (span->low == 0 && lv_model_range(model, span->slots[0]) == LV_RANGE_POSITIVE) {
        span->low = END_MARGIN * width;
    }
    return lv_system_set(&self->system, &target, span->low, err) &&
           lv_system_set(&self->system, &target, span->high, err);
}

static void set_span(lv_context *self, const lv_parameter_range *span, double value)
{
    for (size_t k = 0; k < span->slot_count; k++) {
        if (self->system.values[span->slots[k]] != value) {
            lv_system_set_slot(&self->system, span->slots[k], value);
        }
    }
}

/* Moves an end of the range inward if the equations are undefined there, as x/K is at K = 0, and
 * rejects one at which a formula leaves its own range. */
static bool adjust_end(lv_context *self, lv_parameter_range *span, double *end, lv_error *err)
{
    const double inside =
        lv_parameter_range_at(span, end == &span->low ? END_MARGIN : 1 - END_MARGIN);
    lv_context_set_generic(self);
    set_span(self, span, *end);
    lv_system_flows(&self->system, 0, self->scales.state, self->flows);
    if (lv_all_finite(self->flows, self->n) && lv_system_check_values(&self->system, 0, err)) {
        return true;
    }
    set_span(self, span, inside);
    if (!lv_system_check_values(&self->system, 0, err)) {
        return lv_fail_at(err, "with %s near %s", span->name, lv_number_text(*end, 0).text);
    }
    *end = inside;
    return true;
}

static bool check_model(const lv_model *model, lv_error *err)
{
    if (model->is_forced) {
        return lv_reject(err,
                         "%s: the equations depend on t, so they have no equilibria to follow; "
                         "vary the parameter that changes with time, or give it a number with "
                         "--set",
                         model->source);
    }
    return model->n <= LV_MAX_DIAGRAM_SPECIES ||
           lv_reject(err, "%s: a diagram can have at most %d species, and this model has %zu",
                     model->source, LV_MAX_DIAGRAM_SPECIES, model->n);
}

static bool allocate(lv_context *self, lv_error *err)
{
    const size_t n = self->n;
    lv_pool *pool = &self->pool;
    self->diagram->sizes = self->size = LV_NEW(&self->diagram->pool, double, n);
    self->feeding = lv_feeding_make(pool, &self->system, &self->scales, NULL);
    self->least = LV_NEW(pool, double, n);
    self->most = LV_NEW(pool, double, n);
    self->x = LV_NEW(pool, double, n);
    self->flows = LV_NEW(pool, double, n);
    self->jacobian = LV_NEW(pool, double, (n * n));
    self->block = LV_NEW(pool, double, (n * n));
    self->eigenvalues = LV_NEW(pool, lv_complex, n);
    self->eigen = lv_eigen_make(pool, n);
    return lv_context_check(self, err);
}

bool lv_context_init(lv_context *self, lv_diagram *diagram, const lv_system *system,
                     const lv_control *controls, size_t count, lv_error *err)
{
    *diagram = (lv_diagram){.model = system->model, .control_count = count};
    *self = (lv_context){.diagram = diagram, .n = system->n, .span_count = count};
    if (!lv_system_copy(&self->system, system, err)) {
        return false;
    }
    for (size_t k = 0; k < count; k++) {
        diagram->controls[k] = controls[k];
        if (!resolve(self, &self->spans[k], &controls[k], err)) {
            return lv_fail_at(err, "cannot vary %s", controls[k].name);
        }
    }
    for (size_t k = 0; count == 2 && k < self->spans[1].slot_count; k++) {
        if (lv_parameter_range_sets(&self->spans[0], self->spans[1].slots[k])) {
            return lv_reject(err, "cannot vary both %s and %s, which set the same parameter",
                             controls[0].name, controls[1].name);
        }
    }
    lv_system_assign(&self->system,
                     system); /* the ends have changed the initial state's formulas */
    lv_context_set_generic(self);
    bool ok = check_model(system->model, err) && allocate(self, err) &&
              lv_scales_find(&self->scales, &self->pool, &self->system, err);
    for (size_t k = 0; ok && k < count; k++) {
        lv_parameter_range *span = &self->spans[k];
        ok = adjust_end(self, span, &span->low, err) && adjust_end(self, span, &span->high, err);
    }
    return ok;
}

/* Whether the simplices that are held are those at each corner of the ranges too. */
static bool find_corners_alike(lv_context *self, bool *are_alike, lv_error *err)
{
    lv_simplices simplices = {0};
    bool ok = lv_simplices_init(&simplices, self->system.model, err);
    for (size_t corner = 0; ok && *are_alike && corner < (size_t)1 << self->span_count; corner++) {
        double values[LV_MAX_CONTROLS] = {0};
        for (size_t k = 0; k < self->span_count; k++) {
            values[k] = (corner >> k & 1) != 0 ? self->spans[k].high : self->spans[k].low;
        }
        lv_context_set(self, values);
        ok = lv_simplices_find(&simplices, &self->system, err);
        *are_alike = simplices.count == self->held.count;
    }
    lv_context_set_generic(self);
    lv_simplices_free(&simplices);
    return ok;
}

static bool hold_simplices(lv_context *self, lv_error *err)
{
    bool are_alike = true;
    if (lv_system_hold(&self->held, &self->system, false, err) == NULL ||
        (self->held.count > 0 && !find_corners_alike(self, &are_alike, err))) {
        return false;
    }
    if (self->held.count == 0 || !are_alike) {
        return true;
    }
    self->held.model.initial = self->held.anchor;
    lv_system_free(&self->system);
    return lv_system_init(&self->system, &self->held.model, err);
}

bool lv_context_hold_totals(lv_context *self, lv_error *err)
{
    if (!hold_simplices(self, err)) {
        return false;
    }
    if (!lv_all_finite(self->system.initial, self->n)) {
        return true;
    }
    lv_parameter_interval varied[LV_MAX_CONTROLS];
    for (size_t k = 0; k < self->span_count; k++) {
        const lv_parameter_range *span = &self->spans[k];
        varied[k] = (lv_parameter_interval){span->slots, span->slot_count, span->low, span->high};
    }
    lv_totals totals;
    const double *initial = LV_COPY(&self->pool, double, self->system.initial, self->n);
    if (!lv_context_check(self, err) ||
        !lv_totals_of_equations(&totals, &self->pool, &self->system, &self->scales, varied,
                                self->span_count, err)) {
        return false;
    }
    if (totals.count == 0) {
        return true;
    }
    self->level = lv_level_set_make(&totals, self->system.model, &self->scales, initial);
    self->level.follows_initial = true;
    if (!lv_level_set_stand_in(&self->level, &self->system, &self->stand_in, err)) {
        return false;
    }
    lv_system_free(&self->system);
    return lv_system_init(&self->system, &self->stand_in, err);
}

static lv_system *home_of(lv_context *self, lv_sheet *sheet)
{
    return sheet != NULL ? &sheet->smooth.system : &self->sheets.parked;
}

void lv_context_use(lv_context *self, lv_sheet *sheet)
{
    *home_of(self, self->sheets.current) = self->system;
    self->system = *home_of(self, sheet);
    self->sheets.current = sheet;
}

void lv_context_free(lv_context *self)
{
    lv_context_use(self, NULL);
    for (lv_sheet *sheet = self->sheets.all; sheet != NULL; sheet = sheet->earlier) {
        lv_regime_system_free(&sheet->smooth);
    }
    lv_system_free(&self->sheets.whole);
    lv_system_free(&self->system);
    lv_model_free(&self->stand_in);
    lv_held_system_free(&self->held);
    lv_pool_free(&self->pool);
}

bool lv_context_check(const lv_context *self, lv_error *err)
{
    return lv_pool_check(&self->pool, err) && lv_pool_check(&self->diagram->pool, err);
}

void lv_context_set(lv_context *self, const double *values)
{
    for (size_t k = 0; k < self->span_count; k++) {
        set_span(self, &self->spans[k], values[k]);
    }
}

void lv_context_set_generic(lv_context *self)
{
    for (size_t k = 0; k < self->span_count; k++) {
        set_span(self, &self->spans[k],
                 lv_parameter_range_at(&self->spans[k], k == 0 ? M_LOG10E : M_2_PI));
    }
}

/* The largest difference between a point and a place, as a fraction of ranges and usual sizes. */
static double gap_from(const lv_context *self, const lv_bifurcation *point, const double *values,
                       const double *state)
{
    double gap = 0;
    for (size_t k = 0; k < self->span_count; k++) {
        const double unit = lv_parameter_range_unit(&self->spans[k], values[k]);
        gap = fmax(gap, fabs(point->values[k] - values[k]) / unit);
    }
    for (size_t i = 0; i < self->n; i++) {
        gap = fmax(gap, fabs(point->state[i] - state[i]) / fmax(self->size[i], fabs(state[i])));
    }
    return gap;
}

lv_bifurcation *lv_context_nearest(const lv_context *self, lv_point_type type, const double *values,
                                   const double *state, double tolerance)
{
    lv_bifurcation *nearest = NULL;
    for (size_t k = 0; k < self->diagram->point_count; k++) {
        lv_bifurcation *point = self->diagram->points[k];
        const double gap = point->type == type ? gap_from(self, point, values, state) : INFINITY;
        if (gap <= tolerance) {
            tolerance = gap;
            nearest = point;
        }
    }
    return nearest;
}

lv_bifurcation *lv_context_add_point(lv_context *self, const lv_bifurcation *point)
{
    lv_diagram *diagram = self->diagram;
    lv_pool *pool = &diagram->pool;
    lv_bifurcation kept = *point;
    for (size_t k = 0; k < self->span_count; k++) {
        const bool is_zero = fabs(kept.values[k]) <
                             ZERO_VALUE_TOLERANCE * lv_parameter_range_unit(&self->spans[k], 0);
        kept.values[k] = is_zero ? 0 : kept.values[k];
    }
    kept.state = LV_COPY(pool, double, point->state, self->n);
    kept.on_cycle =
        point->on_cycle == NULL ? NULL : LV_COPY(pool, double, point->on_cycle, self->n);
    kept.present = LV_COPY(pool, bool, point->present, self->n);
    kept.invaders = point->invaders == NULL ? NULL : LV_COPY(pool, bool, point->invaders, self->n);
    lv_bifurcation *copy = LV_COPY(pool, lv_bifurcation, &kept, 1);
    // NOLINTNEXTLINE(bugprone-sizeof-expression): the items are pointers
    if (!LV_RESERVE(pool, diagram->points, diagram->point_count + 1)) {
        return NULL;
    }
    diagram->points[diagram->point_count++] = copy;
    return copy;
}

void lv_context_add_branch(lv_context *self, const lv_branch *branch)
{
    lv_diagram *diagram = self->diagram;
    if (LV_RESERVE(&diagram->pool, diagram->branches, diagram->branch_count + 1)) {
        diagram->branches[diagram->branch_count++] = *branch;
    }
}

void lv_context_warn(lv_context *self, lv_diagram_warning warning)
{
    lv_diagram *diagram = self->diagram;
    if (LV_RESERVE(&diagram->pool, diagram->warnings, diagram->warning_count + 1)) {
        diagram->warnings[diagram->warning_count++] = warning;
    }
}
