/* The values of a system: making, copying, changing and checking them. */
#include "model/system.h"

#include "base/number.h"
#include "model/spec.h"

#include <stdlib.h>
#include <string.h>

static void make_evaluators(lv_workspace *w, const lv_model *model)
{
    lv_pool *pool = &w->pool;
    w->flows = lv_evaluator_make(pool, &model->flow_tape);
    w->operands = lv_evaluator_make(pool, &model->operand_tape);
    w->jacobian = lv_evaluator_make(pool, &model->jacobian.tape);
    w->formulas = lv_evaluator_make(pool, &model->formula_tape);
    w->form = lv_evaluator_make(pool, &model->form.tape);
    w->conditions = lv_evaluator_make(pool, &model->condition_tape);
    w->outputs = lv_evaluator_make(pool, &model->output_tape);
    w->derived = lv_evaluator_make(pool, &model->derived_tape);
    w->events = LV_NEW(pool, lv_event_evaluators, model->event_count);
    for (size_t e = 0; w->events != NULL && e < model->event_count; e++) {
        const lv_event *event = &model->events[e];
        w->events[e].values = lv_evaluator_make(pool, &event->values);
        w->events[e].schedule = lv_evaluator_make(pool, &event->schedule);
        w->events[e].assigned = LV_NEW(pool, double, event->count);
    }
}

bool lv_system_init(lv_system *self, const lv_model *model, lv_error *err)
{
    const size_t n = model->n;
    lv_workspace *w = calloc(1, sizeof *w);
    *self = (lv_system){.model = model,
                        .n = n,
                        .values = model->values,
                        .version = 1,
                        .time = model->time,
                        .solver = model->solver,
                        .threads = 1,
                        .work = w};
    if (w == NULL) {
        return lv_out_of_memory(err);
    }
    self->initial = LV_COPY(&w->pool, double, model->initial, n);
    self->thresholds = LV_COPY(&w->pool, double, model->thresholds, n);
    w->own_values = LV_NEW(&w->pool, double, model->slot_count);
    w->extended = LV_NEW(&w->pool, double, n + model->result_count);
    w->operand_values = LV_NEW(&w->pool, double, model->operand_count);
    w->shared_rows = LV_NEW(&w->pool, double, (model->shared_count * n));
    if (lv_derived_of(model, LV_TARGET_STEP, 0) != NULL && model->time.at_count > 0) {
        self->time.at = w->own_at = LV_COPY(&w->pool, double, model->time.at, model->time.at_count);
    }
    w->zeros = LV_NEW(&w->pool, double, n);
    w->growth = LV_NEW(&w->pool, double, n);
    make_evaluators(w, model);
    if (model->domain.count > 0) {
        w->domain = lv_enclosure_make(&w->pool, &model->domain.tape);
        w->box = LV_NEW(&w->pool, lv_interval, n);
    }
    return lv_pool_check(&w->pool, err);
}

bool lv_system_copy(lv_system *self, const lv_system *source, lv_error *err)
{
    if (!lv_system_init(self, source->model, err)) {
        return false;
    }
    lv_system_assign(self, source);
    return true;
}

static void own_values(lv_system *self, const double *values)
{
    self->values = memcpy(self->work->own_values, values, self->model->slot_count * sizeof *values);
}

void lv_system_assign(lv_system *self, const lv_system *source)
{
    if (self == source) {
        return;
    }
    if (source->values == source->model->values) {
        self->values = source->values;
    } else {
        own_values(self, source->values);
    }
    self->version++;
    self->work->is_redrawn = source->work->is_redrawn;
    memcpy(self->initial, source->initial, self->n * sizeof *self->initial);
    memcpy(self->thresholds, source->thresholds, self->n * sizeof *self->thresholds);
    self->work->is_rederived = source->work->is_rederived;
    self->time = source->time;
    if (self->work->own_at != NULL && self->time.at_count > 0) {
        self->time.at = memcpy(self->work->own_at, source->time.at,
                               self->time.at_count * sizeof *self->time.at);
    }
    self->solver = source->solver;
}

void lv_system_free(lv_system *self)
{
    if (self->work != NULL) {
        lv_pool_free(&self->work->selection.pool);
        lv_pool_free(&self->work->pool);
        free(self->work);
    }
    *self = (lv_system){0};
}

void lv_system_set_slot(lv_system *self, size_t slot, double value)
{
    if (self->values[slot] == value) {
        return;
    }
    if (self->values != self->work->own_values) {
        own_values(self, self->values);
    }
    self->work->own_values[slot] = value;
    self->version++;
    const lv_parameter *drawn = lv_draw_of_field(self->model, slot);
    if (drawn != NULL) {
        lv_draw_fill(drawn, self->work->own_values);
        self->work->is_redrawn = true;
    }
}

void lv_system_evaluate(lv_system *self, lv_evaluator *evaluator, double t, const double *x,
                        double *out)
{
    if (evaluator->version != self->version) {
        lv_evaluator_bind(evaluator, self->values);
        evaluator->version = self->version;
    }
    evaluator->held = self->held;
    lv_evaluator_run(evaluator, t, x, out);
}

static double *derived_place(const lv_system *self, lv_time *time, const lv_derived *d)
{
    double *const times[] = {&time->start, &time->end, &time->step, &time->period};
    return d->kind == LV_TARGET_INITIAL ? &self->initial[d->index]
           : d->index != LV_NONE        ? &self->work->own_at[d->index]
                                        : times[d->kind - LV_TARGET_START];
}

void lv_system_derive(lv_system *self)
{
    const lv_model *model = self->model;
    lv_workspace *w = self->work;
    if (model->derived_tape.output_count == 0) {
        return;
    }
    lv_system_evaluate(self, &w->derived, 0, NULL, NULL);
    for (size_t k = 0; k < model->derived_tape.output_count; k++) {
        *derived_place(self, &self->time, &model->derived[k]) = lv_evaluator_output(&w->derived, k);
    }
    w->is_rederived = true;
}

bool lv_system_follows(const lv_system *self, const lv_derived *derived)
{
    lv_system view = *self;
    lv_system_evaluate(&view, &self->work->derived, 0, NULL, NULL);
    const double value =
        lv_evaluator_output(&self->work->derived, (size_t)(derived - self->model->derived));
    return isnan(value) || value == *derived_place(self, &view.time, derived);
}

static bool can_change(const lv_model *model, lv_target_kind kind, size_t index, double value,
                       lv_error *err)
{
    static const char *const advice = "is given by a formula; change what the formula uses instead";
    if (kind != LV_TARGET_PARAMETER) {
        const lv_derived *derived = lv_derived_of(model, kind, index);
        return derived == NULL || lv_reject(err, "%s %s", derived->source->place, advice);
    }
    if (lv_model_has_formula(model, index)) {
        return lv_reject(err, "%s %s", lv_model_slot_name(model, index).text, advice);
    }
    const lv_parameter *drawn = lv_draw_of_field(model, index);
    const bool is_fixed =
        drawn != NULL ? drawn->left_out != NULL : lv_model_is_left_out(model, index);
    return !is_fixed || value == model->values[index] ||
           lv_reject(err,
                     "%s cannot change, as the zeros of %s were left out of the equations; name it "
                     "with --set, or give it another value in the file",
                     lv_model_slot_name(model, index).text,
                     (drawn != NULL ? drawn : lv_model_parameter_of(model, index))->name);
}

bool lv_system_set(lv_system *self, const lv_target *target, double value, lv_error *err)
{
    bool ok = lv_target_check(target, self->model, value, err);
    for (size_t i = target->first; ok && i < target->first + target->count; i++) {
        ok = lv_target_skips(target, self->model, i) ||
             can_change(self->model, target->kind, i, value, err);
    }
    if (!ok) {
        return false;
    }
    if (target->kind >= LV_TARGET_START) {
        lv_setting_store(target->kind, value, &self->time, &self->solver);
        return true;
    }
    for (size_t i = target->first; i < target->first + target->count; i++) {
        if (lv_target_skips(target, self->model, i)) {
            continue;
        }
        if (target->kind != LV_TARGET_PARAMETER) {
            (target->kind == LV_TARGET_INITIAL ? self->initial : self->thresholds)[i] = value;
        } else {
            lv_system_set_slot(self, i, value);
        }
    }
    if (target->kind == LV_TARGET_PARAMETER) {
        lv_system_derive(self);
    }
    return true;
}

/* The output of the formula tape that gives a slot. */
static size_t formula_output(const lv_model *model, size_t slot)
{
    size_t low = 0;
    for (size_t high = model->formula_tape.output_count; high - low > 1;) {
        const size_t middle = low + (high - low) / 2;
        *(model->formula_slots[middle] <= slot ? &low : &high) = middle;
    }
    return low;
}

void lv_system_parameters(lv_system *self, size_t first, size_t count, double t, double *out)
{
    lv_evaluator *formulas = &self->work->formulas;
    bool evaluated = false;
    for (size_t k = 0; k < count; k++) {
        out[k] = self->values[first + k];
        if (lv_model_has_formula(self->model, first + k)) {
            if (!evaluated) {
                lv_system_evaluate(self, formulas, t, NULL, NULL);
                evaluated = true;
            }
            out[k] = lv_evaluator_output(formulas, formula_output(self->model, first + k));
        }
    }
}

double lv_system_parameter(lv_system *self, size_t slot, double t)
{
    double value = 0;
    lv_system_parameters(self, slot, 1, t, &value);
    return value;
}

/* A draw is judged only once all its fields are set, as a mixture of old and new may be bad. */
static bool check_draws(lv_system *self, lv_error *err)
{
    const lv_model *model = self->model;
    for (size_t i = 0; self->work->is_redrawn && i < model->parameter_count; i++) {
        const lv_parameter *p = &model->parameters[i];
        if (p->draw != LV_NONE && !lv_draw_check_values(p, model, self->values, err)) {
            return false;
        }
    }
    self->work->is_redrawn = false;
    return true;
}

bool lv_system_check_derived(lv_system *self, lv_error *err)
{
    const lv_model *model = self->model;
    if (!self->work->is_rederived) {
        return true;
    }
    lv_system_evaluate(self, &self->work->derived, 0, NULL, NULL);
    for (size_t k = 0; k < model->derived_tape.output_count; k++) {
        const lv_derived *d = &model->derived[k];
        const bool is_listed = d->kind == LV_TARGET_STEP && d->index != LV_NONE;
        if (!is_listed && !lv_target_check(&(lv_target){d->kind, d->index, 1}, model,
                                           lv_evaluator_output(&self->work->derived, k), err)) {
            lv_error_append(err, "; it is given by \"%.200s\"", d->text);
            return false;
        }
    }
    if (!lv_output_times_check(self->time.at, self->time.at_count, err) ||
        !lv_time_check(&self->time, err)) {
        return false;
    }
    self->work->is_rederived = false;
    return true;
}

bool lv_system_check_values(lv_system *self, double t, lv_error *err)
{
    const lv_model *model = self->model;
    const lv_tape *tape = &model->formula_tape;
    if (!check_draws(self, err) || !lv_system_check_derived(self, err)) {
        return false;
    }
    if (tape->output_count > 0) {
        lv_system_evaluate(self, &self->work->formulas, t, NULL, NULL);
    }
    for (size_t i = 0; i < tape->output_count; i++) {
        const size_t slot = model->formula_slots[i];
        const double value = lv_evaluator_output(&self->work->formulas, i);
        const bool varies = tape->outputs[i] >= tape->fixed;
        if (varies && isfinite(value) && lv_model_range(model, slot) == LV_RANGE_NONNEGATIVE) {
            continue;
        }
        if (!lv_model_check_slot(model, slot, value, err)) {
            const lv_parameter *p = lv_model_parameter_of(model, slot);
            if (p->formula_sources[slot - p->first]->value.series != NULL) {
                lv_error_append(err, "; it is given by a series");
            } else {
                lv_error_append(err, "; it is given by \"%.200s\"",
                                p->formula_texts[slot - p->first]);
            }
            if (varies) {
                lv_error_append(err, ", at t = %s", lv_number_text(t, 7).text);
            }
            return false;
        }
    }
    return true;
}

bool lv_system_require_initial(const lv_system *self, lv_error *err)
{
    for (size_t i = 0; i < self->n; i++) {
        if (isnan(self->initial[i])) {
            const char *name = self->model->species[i];
            return lv_reject(err,
                             "%s: initial: %s has no initial value; give one under \"initial\", "
                             "or with --set initial.%s=VALUE",
                             self->model->source, name, name);
        }
    }
    return true;
}

bool lv_system_require_time(const lv_system *self, lv_error *err)
{
    if (isnan(self->time.end)) {
        return lv_reject(err,
                         "%s: time.end is missing; add \"time\": {\"end\": 100}, or give "
                         "--set time.end=VALUE",
                         self->model->source);
    }
    return lv_time_check(&self->time, err) || lv_fail_at(err, "%s", self->model->source);
}

bool lv_system_schedule(lv_system *self, size_t event, lv_schedule *out, lv_error *err)
{
    const lv_event *e = &self->model->events[event];
    if (lv_event_is_triggered(e)) {
        *out = (lv_schedule){INFINITY, 0, INFINITY};
        return true;
    }
    double times[3];
    lv_system_evaluate(self, &self->work->events[event].schedule, 0, NULL, times);
    *out = (lv_schedule){times[0], times[1], times[2]};
    if (!lv_range_check(LV_RANGE_ANY, "at", out->at, err) ||
        (e->repeats && !lv_range_check(LV_RANGE_POSITIVE, "every", out->every, err)) ||
        (e->ends && !lv_range_check(LV_RANGE_ANY, "until", out->until, err))) {
        return lv_fail_at(err, "events[%zu]", event + 1);
    }
    return out->until >= out->at ||
           lv_reject(err, "events[%zu]: until is %s, which is before at, %s", event + 1,
                     lv_number_text(out->until, 0).text, lv_number_text(out->at, 0).text);
}

const double *lv_system_event_values(lv_system *self, size_t event, double t, const double *x)
{
    lv_event_evaluators *e = &self->work->events[event];
    lv_system_evaluate(self, &e->values, t, x, e->assigned);
    return e->assigned;
}

const lv_evaluator *lv_system_conditions(lv_system *self, double t, const double *x)
{
    lv_system_evaluate(self, &self->work->conditions, t, x, NULL);
    return &self->work->conditions;
}

void lv_system_outputs(lv_system *self, double t, const double *x, double *outputs)
{
    lv_system_evaluate(self, &self->work->outputs, t, x, outputs);
}

void lv_system_form(lv_system *self, double terms[LV_TERM_COUNT])
{
    lv_system_evaluate(self, &self->work->form, 0, NULL, terms);
}
