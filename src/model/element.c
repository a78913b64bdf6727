#include "model/element.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "model/family.h"

const lv_array *lv_model_array(const lv_model *model, const char *name)
{
    const size_t index = lv_index_get(&model->array_index, name);
    return index != LV_NONE ? &model->arrays[index] : NULL;
}

const lv_let *lv_model_let_of(const lv_model *model, size_t index)
{
    size_t low = 0;
    for (size_t high = model->let_count; high - low > 1;) {
        const size_t middle = low + (high - low) / 2;
        *(model->lets[middle].first <= index ? &low : &high) = middle;
    }
    return &model->lets[low];
}

/* An array with subscripts, as a formula has it. */
typedef struct {
    const lv_model *model;
    const char *array;
    const lv_member *subscripts;
    size_t rank;
    lv_error *err;
} use;

static bool refuse_element(const use *u)
{
    bool is_computed = false;
    for (size_t k = 0; k < u->rank; k++) {
        const lv_member *subscript = &u->subscripts[k];
        if (isnan(subscript->number) && subscript->label != NULL &&
            !lv_label_check(u->model->indices, subscript->label, u->err)) {
            return false;
        }
        is_computed = is_computed || (subscript->set == NULL && subscript->label == NULL);
    }
    return lv_reject(u->err, "there is no %s%s",
                     lv_element_text(u->array, u->subscripts, u->rank).text,
                     is_computed ? "; elements count from 1, and at the ends of a chain, write a "
                                   "choice such as if(i > 1, x[i - 1], 0)"
                                 : "");
}

static bool check_rank(const use *u, size_t rank)
{

    return u->rank == rank ||
           lv_reject(u->err, "%.200s has %s subscript%s here, but takes %s", u->array,
                     u->rank > 1 ? "two" : "one", u->rank > 1 ? "s" : "",
                     rank == 0   ? "none"
                     : rank == 1 ? "one"
                                 : "two");
}

/* An index without labels that runs over part of an array is nearly always the wrong one. */
static bool check_length(const use *u, size_t k, size_t length)
{
    const lv_index_set *set = u->subscripts[k].set;
    return set == NULL || set->labels != NULL || set->count == length ||
           lv_reject(u->err, "%s has %zu values, but %.200s has %zu %s", set->name, set->count,
                     u->array, length,
                     u->rank == 1 ? "elements"
                     : k == 0     ? "rows"
                                  : "columns");
}

static bool check_shape(const use *u, const lv_array *array)
{
    bool ok = check_rank(u, array->rank);
    for (size_t k = 0; ok && k < u->rank; k++) {
        ok = array->axes[k] == NULL || check_length(u, k, array->axes[k]->count);
    }
    return ok;
}

/* Among the states of a family's group, where a label is a species' name. */
static size_t position_in_group(const lv_model *model, lv_over group, const lv_member *subscript)
{
    const lv_state_range span = lv_model_group(model, group);
    if (subscript->label == NULL) {
        return lv_index_set_position(&(lv_index_set){.count = span.count}, subscript);
    }
    const size_t position = lv_index_get(&model->species_index, subscript->label) - span.first;
    return position < span.count ? position : LV_NONE;
}

static size_t position_along(const use *u, const lv_parameter *p, size_t k)
{
    const lv_family *family = u->model->family;
    for (size_t i = 0; family != NULL && i < lv_family_parameter_count(family); i++) {
        const lv_family_parameter *own = &family->parameters[i];
        if (strcmp(own->name, p->name) == 0) {
            return position_in_group(u->model, k == 0 ? own->rows : own->columns,
                                     &u->subscripts[k]);
        }
    }
    const lv_index_set plain = {.count = k == 0 ? p->rows : p->columns};
    return lv_index_set_position(p->axes[k] != NULL ? p->axes[k] : &plain, &u->subscripts[k]);
}

static bool find_slot(const use *u, const lv_parameter *p, size_t *slot)
{
    size_t element = 0;
    for (size_t k = 0; k < u->rank; k++) {
        const size_t length = k == 0 ? p->rows : p->columns;
        if (!check_rank(u, p->rank) || !check_length(u, k, length)) {
            return false;
        }
        const size_t position = position_along(u, p, k);
        if (position == LV_NONE) {
            return refuse_element(u);
        }
        element = element * length + position;
    }
    *slot = p->first + element;
    return true;
}

/* Of the keys that cover the element, the narrowest counts. */
static bool find_let(const use *u, size_t first, size_t *index)
{
    const lv_let *lets = u->model->lets, *best = NULL;
    for (size_t k = first; k != LV_NONE; k = lets[k].next) {
        if (!check_rank(u, lets[k].key.rank)) {
            return false;
        }
        const size_t element = lv_key_find(&lets[k].key, u->subscripts);
        if (element != LV_NONE &&
            (best == NULL || lv_key_size(&lets[k].key) < lv_key_size(&best->key))) {
            best = &lets[k];
            *index = best->first + element;
        }
    }
    return check_shape(u, lv_model_array(u->model, u->array)) &&
           (best != NULL || refuse_element(u));
}

/* A number stands for the label in that place. */
static size_t find_state(const use *u, const lv_array *array)
{
    lv_member subscripts[LV_MOST_SUBSCRIPTS] = {{0}};
    for (size_t k = 0; k < u->rank; k++) {
        const lv_index_set *axis = array != NULL ? array->axes[k] : NULL;
        const size_t position = axis != NULL && u->subscripts[k].label == NULL
                                    ? lv_index_set_position(axis, &u->subscripts[k])
                                    : LV_NONE;
        subscripts[k] =
            position != LV_NONE ? lv_index_set_member(axis, position) : u->subscripts[k];
    }
    const lv_index *species = &u->model->species_index;
    const size_t state = lv_index_get(species, lv_element_name(u->array, subscripts, u->rank).text);
    /* Without indices, a key such as "x[1]" is the whole of a name. */
    const bool is_numbered = !isnan(subscripts[0].number) && !isnan(subscripts[u->rank - 1].number);
    return state != LV_NONE || !is_numbered
               ? state
               : lv_index_get(species, lv_element_text(u->array, subscripts, u->rank).text);
}

bool lv_element_find(lv_symbol *self, const lv_model *model, const char *array,
                     const lv_member *subscripts, size_t rank, lv_error *err)
{
    const use u = {model, array, subscripts, rank, err};
    const lv_parameter *p = lv_model_parameter(model, array);
    if (p != NULL) {
        self->kind = LV_SYMBOL_SLOT;
        return find_slot(&u, p, &self->index);
    }
    const size_t let = lv_index_get(&model->let_index, array);
    if (let != LV_NONE) {
        self->kind = LV_SYMBOL_LET;
        return find_let(&u, let, &self->index);
    }
    self->kind = LV_SYMBOL_STATE;
    const lv_over group =
        model->family != NULL ? lv_family_group_of(model->family, array) : LV_OVER_NOTHING;
    if (group != LV_OVER_NOTHING) {
        const size_t position = position_in_group(model, group, subscripts);
        self->index = position != LV_NONE ? lv_model_group(model, group).first + position
                                          : find_state(&u, NULL);
        return check_rank(&u, 1) && check_length(&u, 0, lv_model_group(model, group).count) &&
               (self->index != LV_NONE || refuse_element(&u));
    }
    const lv_array *states = lv_model_array(model, array);
    states = states != NULL && states->of_states ? states : NULL;
    if (states != NULL && !check_shape(&u, states)) {
        return false;
    }
    self->index = find_state(&u, states);
    if (self->index == LV_NONE && states == NULL &&
        lv_index_get(&model->species_index, array) != LV_NONE) {
        return check_rank(&u, 0);
    }
    self->kind = self->index != LV_NONE || states != NULL ? LV_SYMBOL_STATE : LV_SYMBOL_INDEX;
    return self->index != LV_NONE || refuse_element(&u);
}

/* `text` is the whole of one subscript of an element's name. */
static size_t position_of(const lv_index_set *axis, size_t length, const char *text)
{
    if (axis != NULL && axis->labels != NULL) {
        return lv_index_get(&axis->positions, text);
    }
    const size_t number =
        text[strspn(text, "0123456789")] == '\0' && *text != '0' ? strtoul(text, NULL, 10) : 0;
    return number >= 1 && number <= length ? number - 1 : LV_NONE;
}

size_t lv_element_by_labels(const lv_parameter *parameter, const char *suffix)
{
    const bool has_row_labels = parameter->axes[0] != NULL && parameter->axes[0]->labels != NULL;
    if (has_row_labels && *suffix++ != '_') {
        return LV_NONE;
    }
    if (parameter->rank == 1) {
        return position_of(parameter->axes[0], parameter->rows, suffix);
    }
    for (const char *split = strchr(suffix, '_'); split != NULL; split = strchr(split + 1, '_')) {
        lv_name first;
        (void)snprintf(first.text, sizeof first.text, "%.*s", (int)(split - suffix), suffix);
        const size_t row = position_of(parameter->axes[0], parameter->rows, first.text);
        const size_t column = position_of(parameter->axes[1], parameter->columns, split + 1);
        if (row != LV_NONE && column != LV_NONE) {
            return row * parameter->columns + column;
        }
    }
    return LV_NONE;
}
