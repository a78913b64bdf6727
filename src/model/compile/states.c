/* What is given for each species: its initial value, threshold, diffusion and introduction. */
#include "model/compile/builder.h"

#include "base/number.h"

typedef enum {
    INITIAL,
    THRESHOLD,
    DIFFUSION,
} quantity;

static bool store(lv_builder *b, quantity what, size_t state, const lv_value *value, size_t cell,
                  double *out)
{
    const char *text = lv_value_formula(value, cell);
    const double number = value->numbers[cell];
    if (text != NULL) {
        return lv_reject(b->err, "expected a number for %s, but found the text \"%.100s\"",
                         b->model->species[state], text);
    }
    if (isnan(number)) {
        return true;
    }
    out[state] = number;
    if (what == DIFFUSION) {
        return lv_range_check(LV_RANGE_NONNEGATIVE, b->model->species[state], number, b->err);
    }
    const lv_target target = {what == INITIAL ? LV_TARGET_INITIAL : LV_TARGET_THRESHOLD, state, 1};
    return lv_target_check(&target, b->model, number, b->err);
}

static bool store_entry(lv_builder *b, quantity what, const lv_entry *entry, double *out)
{
    const lv_model *model = b->model;
    const lv_value *v = &entry->value;
    if (entry->name != NULL) {
        size_t state = 0;
        double number = 0;
        return lv_model_find_species(model, entry->name, &state, b->err) &&
               ((v->rank == 0 && v->draw == NULL) || lv_value_number(v, &number, b->err)) &&
               store(b, what, state, v, 0, out);
    }
    const size_t *positions = NULL;
    const lv_state_range all = {0, model->n};
    const char *const *labels = lv_builder_labels(b, all, v->row_labels, v->row_counters, v->rows);
    if (v->rank == 1 && labels != NULL) {
        positions = lv_builder_match(b, all, labels, v->rows);
        if (positions == NULL) {
            return false;
        }
    } else if (v->draw != NULL || v->rank == 2 || (v->rank == 1 && v->rows != model->n)) {
        return lv_reject(
            b->err, "expected one number for each of the %zu species, but found %s", model->n,
            v->draw ? "a random draw" : lv_shape_name(v->rank, v->rows, v->columns).text);
    }
    for (size_t i = 0; i < model->n; i++) {
        const size_t cell = positions != NULL ? positions[i] : (v->rank == 0 ? 0 : i);
        const bool exempt = what == THRESHOLD && v->rank == 0 && model->is_signed[i];
        if (!exempt && !store(b, what, i, v, cell, out)) {
            return false;
        }
    }
    return true;
}

static bool build_vector(lv_builder *b, quantity what, const lv_entries *entries,
                         const double **out)
{
    double *values = LV_NEW(&b->model->pool, double, b->model->n);
    if (values == NULL) {
        return lv_out_of_memory(b->err);
    }
    for (size_t i = 0; what == INITIAL && i < b->model->n; i++) {
        values[i] = NAN;
    }
    for (size_t k = 0; k < entries->count; k++) {
        if (!store_entry(b, what, &entries->items[k], values)) {
            return lv_fail_at(b->err, "%s", entries->items[k].place);
        }
    }
    *out = values;
    return true;
}

static bool place_introduction(lv_builder *b, lv_introduction *patch)
{
    if (!lv_model_find_species(b->model, patch->species, &patch->state, b->err) ||
        !lv_target_check(&(lv_target){LV_TARGET_INITIAL, patch->state, 1}, b->model, patch->value,
                         b->err)) {
        return false;
    }
    if (patch->from >= patch->to) {
        return lv_reject(b->err, "from is %s, which must be less than to, %s",
                         lv_number_text(patch->from, 0).text, lv_number_text(patch->to, 0).text);
    }
    if (patch->to <= 0 || patch->from >= b->model->space.length) {
        return lv_reject(b->err, "%s to %s lies outside the space, which runs from 0 to %s",
                         lv_number_text(patch->from, 0).text, lv_number_text(patch->to, 0).text,
                         lv_number_text(b->model->space.length, 0).text);
    }
    return true;
}

static bool build_space(lv_builder *b)
{
    lv_space *space = &b->model->space;
    *space = b->spec->space;
    for (size_t k = 0; k < space->introduction_count; k++) {
        if (!place_introduction(b, &space->introductions[k])) {
            return lv_fail_at(b->err, "space.introduce.%s", space->introductions[k].species);
        }
    }
    return build_vector(b, DIFFUSION, &b->spec->diffusion, &space->diffusion);
}

bool lv_build_states(lv_builder *b)
{
    return build_vector(b, INITIAL, &b->spec->initial, &b->model->initial) &&
           build_vector(b, THRESHOLD, &b->spec->thresholds, &b->model->thresholds) &&
           build_space(b);
}
