/* What is given for each species: its initial value, threshold, diffusion and introduction. And the
 * initial values and times that are formulas. */
#include "model/compile/builder.h"

#include "base/number.h"

typedef enum {
    INITIAL,
    THRESHOLD,
    DIFFUSION,
} quantity;

/* The values of one quantity; and for initial values, the formula of each that has one. */
typedef struct {
    quantity what;
    double *values;
    lv_derived *formulas;
} vector;

static bool store(lv_builder *b, const vector *out, size_t state, const lv_entry *entry,
                  size_t cell)
{
    const char *text = lv_value_formula(&entry->value, cell);
    const double number = text != NULL ? NAN : entry->value.numbers[cell];
    if (text != NULL && out->what != INITIAL) {
        return lv_reject(b->err, "expected a number for %s, but found the text \"%.100s\"",
                         b->model->species[state], text);
    }
    if (text == NULL && isnan(number)) {
        return true;
    }
    out->values[state] = number;
    if (out->what == DIFFUSION) {
        return lv_range_check(LV_RANGE_NONNEGATIVE, b->model->species[state], number, b->err);
    }
    if (out->what == INITIAL) {
        out->formulas[state] = (lv_derived){LV_TARGET_INITIAL, state, entry, .text = text};
    }
    const lv_target target = {out->what == INITIAL ? LV_TARGET_INITIAL : LV_TARGET_THRESHOLD, state,
                              1};
    return text != NULL || lv_target_check(&target, b->model, number, b->err);
}

static bool store_entry(lv_builder *b, const vector *out, const lv_entry *entry)
{
    const lv_model *model = b->model;
    const lv_value *v = &entry->value;
    if (entry->name != NULL) {
        size_t state = 0;
        double number = 0;
        return lv_model_find_species(model, entry->name, &state, b->err) &&
               ((v->rank == 0 && v->draw == NULL) || lv_value_number(v, &number, b->err)) &&
               store(b, out, state, entry, 0);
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
        const bool exempt = out->what == THRESHOLD && v->rank == 0 && model->is_signed[i];
        if (!exempt && !store(b, out, i, entry, cell)) {
            return false;
        }
    }
    return true;
}

static bool build_vector(lv_builder *b, quantity what, const lv_entries *entries,
                         lv_derived *formulas, const double **out)
{
    double *values = LV_NEW(&b->model->pool, double, b->model->n);
    if (values == NULL) {
        return lv_out_of_memory(b->err);
    }
    for (size_t i = 0; what == INITIAL && i < b->model->n; i++) {
        values[i] = NAN;
    }
    for (size_t k = 0; k < entries->count; k++) {
        if (!store_entry(b, &(vector){what, values, formulas}, &entries->items[k])) {
            return lv_fail_at(b->err, "%s", entries->items[k].place);
        }
    }
    *out = values;
    return true;
}

static bool place_introduction(lv_builder *b, lv_introduction *patch)
{
    lv_key key;
    if (!lv_key_parse(&key, &b->scratch, b->model->indices, patch->species, b->err)) {
        return false;
    }
    const lv_name element = lv_element_name(key.array, key.subscripts, key.rank);
    const bool is_element = key.rank > 0 && lv_key_bindings(&key, 0).count == 0;
    if (!lv_model_find_species(b->model, is_element ? element.text : patch->species, &patch->state,
                               b->err) ||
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
    return build_vector(b, DIFFUSION, &b->all.diffusion, NULL, &space->diffusion);
}

/* Those that have been built. */
typedef struct {
    lv_derived *items;
    lv_expr *values;
    size_t count;
} derived_list;

static bool add_derived(lv_builder *b, derived_list *list, lv_derived derived, lv_element at)
{
    lv_expr value = LV_ZERO;
    at.parameters_first = true;
    if (!lv_builder_formula(b, derived.text, at, &value)) {
        return !b->located && lv_fail_at(b->err, "%s", derived.source->place);
    }
    if (b->model->graph.nodes[value].uses & (LV_USES_STATE | LV_USES_TIME)) {
        return lv_reject(b->err, "%s: \"%.200s\" may depend on parameters, but not on t or species",
                         derived.source->place, derived.text);
    }
    if (!LV_RESERVE(&b->model->pool, list->values, list->count + 1)) {
        return lv_out_of_memory(b->err);
    }
    list->values[list->count] = value;
    derived.value = value;
    return LV_APPEND(&b->model->pool, list->items, list->count, derived) ||
           lv_out_of_memory(b->err);
}

/* Without an end of its own, a run ends at the last of them. */
static bool add_output_times(lv_builder *b, derived_list *list, const lv_entry *entry, bool has_end)
{
    lv_time *time = &b->model->time;
    time->at = entry->value.numbers;
    time->at_count = entry->value.rows;
    bool ok = true;
    for (size_t k = 0; ok && k < time->at_count; k++) {
        const char *text = lv_value_formula(&entry->value, k);
        ok = text == NULL ||
             (add_derived(b, list, (lv_derived){LV_TARGET_STEP, k, entry, .text = text},
                          (lv_element){0}) &&
              (has_end || k + 1 < time->at_count ||
               add_derived(b, list, (lv_derived){LV_TARGET_END, LV_NONE, entry, .text = text},
                           (lv_element){0})));
    }
    return ok;
}

static bool build_times(lv_builder *b, derived_list *list)
{
    const lv_entries *formulas = &b->spec->time_formulas;
    lv_time *time = &b->model->time;
    const lv_entry *listed = NULL;
    bool ok = true, has_end = !isnan(time->end);
    for (size_t i = 0; ok && i < formulas->count; i++) {
        const lv_entry *entry = &formulas->items[i];
        lv_target_kind kind;
        if (entry->name != NULL && lv_setting_find(entry->name, &kind)) {
            ok = add_derived(
                b, list,
                (lv_derived){kind, LV_NONE, entry, .text = lv_value_formula(&entry->value, 0)},
                (lv_element){0});
            has_end = has_end || kind == LV_TARGET_END;
        } else if (entry->name != NULL) {
            listed = entry;
        }
    }
    ok = ok && (listed == NULL || add_output_times(b, list, listed, has_end));
    if (!has_end && time->at_count > 0) {
        time->end = time->at[time->at_count - 1];
    }
    return ok && lv_time_check(time, b->err);
}

bool lv_build_states(lv_builder *b)
{
    lv_model *model = b->model;
    lv_derived *formulas = LV_NEW(&b->scratch, lv_derived, model->n);
    derived_list list = {0};
    bool ok = lv_pool_check(&b->scratch, b->err) &&
              build_vector(b, INITIAL, &b->all.initial, formulas, &model->initial) &&
              build_vector(b, THRESHOLD, &b->all.thresholds, NULL, &model->thresholds) &&
              build_space(b);
    for (size_t i = 0; ok && i < model->n; i++) {
        const lv_entry *source = formulas[i].source;
        ok = formulas[i].text == NULL ||
             add_derived(b, &list, formulas[i],
                         source->name != NULL ? source->at
                                              : (lv_element){1, model->n, 1, .index = i});
    }
    ok = ok && build_times(b, &list);
    model->derived = list.items;
    model->derived_values = list.values;
    return ok && lv_tape_compile(&model->derived_tape, &model->pool, &model->graph, list.values,
                                 list.count, b->err);
}
