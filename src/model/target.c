#include "model/target.h"

#include "base/number.h"

#include <stdio.h>
#include <string.h>

/* Of solver.rtol: a few roundings of a double, and one correct digit. */
static const double TIGHTEST_RTOL = 1e-15, LOOSEST_RTOL = 0.1;

const char *const lv_setting_names[LV_SETTING_COUNT] = {
    "time.start",  "time.end",    "time.step",       "time.period",
    "solver.rtol", "solver.atol", "solver.max_steps"};

bool lv_setting_find(const char *name, lv_target_kind *kind)
{
    const size_t index = lv_names_find(lv_setting_names, LV_SETTING_COUNT, name);
    if (index != LV_NONE) {
        *kind = (lv_target_kind)(LV_TARGET_START + index);
    }
    return index != LV_NONE;
}

bool lv_setting_check(lv_target_kind kind, double value, lv_error *err)
{
    const char *name = lv_setting_names[kind - LV_TARGET_START];
    lv_range range = kind == LV_TARGET_ATOL ? LV_RANGE_NONNEGATIVE : LV_RANGE_POSITIVE;
    if (kind == LV_TARGET_START || kind == LV_TARGET_END) {
        range = LV_RANGE_ANY;
    }
    if (!lv_range_check(range, name, value, err)) {
        return false;
    }
    if (kind == LV_TARGET_RTOL && (value < TIGHTEST_RTOL || value > LOOSEST_RTOL)) {
        return lv_reject(err, "%s is %s, but must be from %g to %g", name,
                         lv_number_text(value, 0).text, TIGHTEST_RTOL, LOOSEST_RTOL);
    }
    if (kind == LV_TARGET_MAX_STEPS && value != floor(value)) {
        return lv_reject(err, "%s is %s, but must be a whole number", name,
                         lv_number_text(value, 0).text);
    }
    return true;
}

void lv_setting_store(lv_target_kind kind, double value, lv_time *time, lv_solver *solver)
{
    double *const fields[] = {&time->start,  &time->end,    &time->step,       &time->period,
                              &solver->rtol, &solver->atol, &solver->max_steps};
    *fields[kind - LV_TARGET_START] = value;
    time->has_start = time->has_start || kind == LV_TARGET_START;
    /* A new step replaces listed output times, and a new end cuts them short. */
    while (time->at_count > 0 &&
           (kind == LV_TARGET_STEP ||
            (kind == LV_TARGET_END && time->at[time->at_count - 1] > value))) {
        time->at_count--;
    }
    if (time->at_count == 0) {
        time->at = NULL;
    }
}

bool lv_output_times_check(const double *at, size_t count, lv_error *err)
{
    for (size_t i = 0; i < count; i++) {
        if (!lv_range_check(LV_RANGE_ANY, "an output time", at[i], err)) {
            return false;
        }
        if (i > 0 && at[i] <= at[i - 1]) {
            return lv_reject(err, "the times must increase, but %s follows %s",
                             lv_number_text(at[i], 0).text, lv_number_text(at[i - 1], 0).text);
        }
    }
    return true;
}

bool lv_time_check(const lv_time *self, lv_error *err)
{
    const lv_numeral start = lv_number_text(self->start, 0);
    if (self->at_count == 0 && self->end <= self->start) {
        return lv_reject(err, "time.end is %s, but must be after time.start, which is %s",
                         lv_number_text(self->end, 0).text, start.text);
    }
    if (isinf(self->end - self->start)) {
        return lv_reject(err, "the span from time.start to time.end is too long to hold");
    }
    if (self->at_count > 0 && self->at[0] < self->start) {
        return lv_reject(err, "time.at has %s, which is before time.start, %s",
                         lv_number_text(self->at[0], 0).text, start.text);
    }
    if (self->at_count > 0 && self->at[self->at_count - 1] > self->end) {
        return lv_reject(err, "time.at has %s, which is after time.end, %s",
                         lv_number_text(self->at[self->at_count - 1], 0).text,
                         lv_number_text(self->end, 0).text);
    }
    return true;
}

const lv_derived *lv_derived_of(const lv_model *model, lv_target_kind kind, size_t index)
{
    for (size_t k = 0; k < model->derived_tape.output_count; k++) {
        const lv_derived *derived = &model->derived[k];
        if (derived->kind == kind && (kind != LV_TARGET_INITIAL || derived->index == index)) {
            return derived;
        }
    }
    return NULL;
}

bool lv_path_split(const char *name, const char *key, const char **rest)
{
    const size_t length = strlen(key);
    if (strncmp(name, key, length) != 0 || (name[length] != '\0' && name[length] != '.')) {
        return false;
    }
    *rest = name[length] == '.' ? name + length + 1 : NULL;
    return true;
}

bool lv_target_skips(const lv_target *self, const lv_model *model, size_t index)
{
    if (self->count == 1) {
        return false;
    }
    if (self->kind == LV_TARGET_PARAMETER) {
        return lv_parameter_is_unit(lv_model_parameter_of(model, index), index - self->first);
    }
    return self->kind == LV_TARGET_THRESHOLD && model->is_signed[index];
}

static bool check_state(lv_target_kind kind, const lv_model *model, size_t state, double value,
                        lv_error *err)
{
    const bool is_initial = kind == LV_TARGET_INITIAL;
    if (!is_initial && model->is_signed[state] && value != 0) {
        return lv_reject(err, "%s is signed, so it has no extinction threshold",
                         model->species[state]);
    }
    if (isfinite(value) && (value >= 0 || model->is_signed[state])) {
        return true;
    }
    lv_name name;
    (void)snprintf(name.text, sizeof name.text, "the %s of %s",
                   is_initial ? "initial value" : "extinction threshold", model->species[state]);
    return lv_range_check(LV_RANGE_NONNEGATIVE, name.text, value, err);
}

bool lv_target_check(const lv_target *self, const lv_model *model, double value, lv_error *err)
{
    if (self->kind >= LV_TARGET_START) {
        return lv_setting_check(self->kind, value, err);
    }
    for (size_t i = self->first; i < self->first + self->count; i++) {
        if (!lv_target_skips(self, model, i) &&
            !(self->kind == LV_TARGET_PARAMETER ? lv_model_check_slot(model, i, value, err)
                                                : check_state(self->kind, model, i, value, err))) {
            return false;
        }
    }
    return true;
}
