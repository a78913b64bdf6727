/* Filling the slots from the description, and checking that none is unused or missing. */
#include "model/compile/builder.h"

#include "numerics/linalg.h"

#include <string.h>

/* Whether an entry gives a whole matrix of plain numbers, in the model's own shape and order. */
static bool is_ready_made(lv_builder *b, const lv_entry *entry, const lv_parameter *p)
{
    const lv_value *value = &entry->value;
    const lv_draft *draft = &b->drafts[p - b->parameters];
    lv_cells cells;
    if (value->rank != 2 || value->rows != p->rows || value->columns != p->columns ||
        value->formulas != NULL || draft->draw != NULL || entry->overrides ||
        !lv_builder_select(b, p->name, draft->declared, value, &cells)) {
        return false;
    }
    bool is_ready = cells.row_count == p->rows && cells.column_count == p->columns;
    for (size_t i = 0; is_ready && cells.rows != NULL && i < p->rows; i++) {
        is_ready = cells.rows[i] == i;
    }
    for (size_t j = 0; is_ready && cells.columns != NULL && j < p->columns; j++) {
        is_ready = cells.columns[j] == j;
    }
    return is_ready && lv_all_finite(value->numbers, lv_parameter_size(p));
}

/* A matrix that fills most of the slots becomes their array, so that it is never held twice.
 * Returns its parameter, or NULL. */
static const lv_parameter *grow_from_matrix(lv_builder *b)
{
    const size_t count = b->model->slot_count;
    for (size_t i = 0; i < b->spec->parameters.count; i++) {
        lv_entry *entry = &b->spec->parameters.items[i];
        const lv_reference to = lv_reference_find(b->model, entry->name);
        const size_t first = to.parameter->first, size = lv_parameter_size(to.parameter);
        if (to.element == LV_NONE && 2 * size > count && is_ready_made(b, entry, to.parameter) &&
            LV_RESERVE(&b->spec->pool, entry->value.numbers, count)) {
            b->values = entry->value.numbers;
            entry->value.numbers = memmove(b->values + first, b->values, size * sizeof *b->values);
            memset(b->values, 0, first * sizeof *b->values);
            memset(b->values + first + size, 0, (count - first - size) * sizeof *b->values);
            b->adopted = &entry->value;
            return to.parameter;
        }
    }
    return NULL;
}

static bool allocate_values(lv_builder *b)
{
    lv_model *model = b->model;
    const lv_parameter *filled = grow_from_matrix(b);
    if (filled == NULL) {
        b->values = LV_NEW(&model->pool, double, model->slot_count);
    }
    model->values = b->values;
    for (size_t i = 0; b->values != NULL && i < model->parameter_count; i++) {
        lv_parameter *p = &b->parameters[i];
        lv_draft *draft = &b->drafts[i];
        const size_t size = lv_parameter_size(p);
        for (size_t k = 0; p != filled && !p->internal && k < size; k++) {
            b->values[p->first + k] = lv_parameter_is_unit(p, k) ? 1 : NAN;
        }
        if (draft->has_formulas) {
            p->formulas = draft->formulas = LV_NEW(&model->pool, lv_expr, size);
            p->formula_texts = draft->texts = LV_NEW(&model->pool, const char *, size);
            p->formula_sources = draft->sources = LV_NEW(&model->pool, const lv_entry *, size);
        }
        for (size_t k = 0; draft->formulas != NULL && k < size; k++) {
            draft->formulas[k] = LV_NO_EXPR;
        }
        if (draft->draw != NULL) {
            memcpy(b->values + p->draw, draft->draw->fields, sizeof draft->draw->fields);
            double *diagonal = &b->values[p->draw + LV_FIELD_DIAGONAL];
            *diagonal = p->unit_diagonal && isnan(*diagonal) ? 1 : *diagonal;
        }
    }
    return lv_pool_check(&model->pool, b->err);
}

static bool is_unbounded(const lv_parameter *p)
{
    return p->range == LV_RANGE_ANY && !p->unit_diagonal && !p->internal;
}

/* Gives one element the number or formula in one cell of an entry, or for LV_NONE, zero. */
static bool store(lv_builder *b, const lv_parameter *p, size_t element, const lv_entry *entry,
                  size_t cell)
{
    const lv_value *value = &entry->value;
    lv_draft *draft = &b->drafts[p - b->parameters];
    const char *text = lv_value_formula(value, cell);
    const double number = text != NULL || cell == LV_NONE ? 0 : value->numbers[cell];
    if (isnan(number)) {
        return true;
    }
    b->values[p->first + element] = number;
    if (draft->formulas != NULL) {
        draft->formulas[element] = text != NULL ? LV_PENDING : LV_NO_EXPR;
        draft->texts[element] = text;
        draft->sources[element] = text != NULL ? entry : NULL;
    }
    return text != NULL || (is_unbounded(p) && isfinite(number)) ||
           lv_model_check_slot(b->model, p->first + element, number, b->err);
}

static bool refuse_shape(lv_builder *b, const lv_parameter *p, const lv_value *value,
                         const lv_cells *cells)
{
    lv_error_set(b->err, LV_BAD_INPUT, "expected %s, but found %s",
                 lv_shape_name(p->rank, p->rows, p->columns).text,
                 lv_shape_name(value->rank, cells->row_count, cells->column_count).text);
    if (p->axes[0] != NULL && p->axes[p->rank - 1] != NULL) {
        const lv_member subscripts[] = {{.label = p->axes[0]->name},
                                        {.label = p->axes[p->rank - 1]->name}};
        lv_error_append(b->err, " (it is used as %s)",
                        lv_element_text(p->name, subscripts, p->rank).text);
    } else {
        lv_error_append(b->err, " (the model has %zu species)", b->model->n);
    }
    if (lv_parameter_size(p) == 1 && b->spec->table_count > 0) {
        lv_error_append(b->err, "; for a series in time, give its table a \"time\" column");
    }
    return false;
}

static bool store_whole(lv_builder *b, const lv_parameter *p, const lv_entry *entry)
{
    const lv_value *value = &entry->value;
    const size_t size = lv_parameter_size(p);
    if (value->rank == 0) {
        const bool has_diagonal =
            size == 1 || !p->unit_diagonal || lv_builder_has_diagonal(b, value);
        for (size_t k = 0; k < size; k++) {
            if ((has_diagonal || !lv_parameter_is_unit(p, k)) && !store(b, p, k, entry, 0)) {
                return false;
            }
        }
        return true;
    }
    if (value == b->adopted && is_unbounded(p)) {
        return true;
    }
    lv_cells cells;
    if (!lv_builder_select(b, p->name, b->drafts[p - b->parameters].declared, value, &cells)) {
        return false;
    }
    const bool single_row = value->rank == 1 && p->rank == 2 && p->rows == 1;
    const bool fits = (cells.row_count == p->rows && cells.column_count == p->columns) ||
                      (single_row && cells.row_count == p->columns);
    if (!fits) {
        return refuse_shape(b, p, value, &cells);
    }
    for (size_t i = 0, k = 0; i < cells.row_count; i++) {
        const size_t row = cells.rows != NULL ? cells.rows[i] : i;
        for (size_t j = 0; j < cells.column_count; j++, k++) {
            const size_t column = cells.columns != NULL ? cells.columns[j] : j;
            const bool is_absent = row == LV_NONE || column == LV_NONE;
            if (!store(b, p, k, entry, is_absent ? LV_NONE : row * value->columns + column)) {
                return false;
            }
        }
    }
    return true;
}

static bool store_entry(lv_builder *b, lv_entry *entry, lv_reference to)
{
    const lv_parameter *p = to.parameter;
    lv_value *value = &entry->value;
    lv_draft *draft = &b->drafts[p - b->parameters];
    draft->place = entry->place;
    draft->is_in_file = draft->is_in_file || !entry->overrides;
    if (to.element != LV_NONE && (value->rank > 0 || value->draw != NULL)) {
        double ignored = 0;
        return lv_value_number(value, &ignored, b->err);
    }
    if (to.element != LV_NONE && draft->draw != NULL) {
        return lv_reject(b->err, "%s is drawn at random, so one element cannot be given", p->name);
    }
    if (p->internal && (value->formulas != NULL || value->draw != NULL)) {
        return lv_reject(b->err, "%s must be a number", p->name);
    }
    if (value->draw != NULL || draft->draw != NULL) {
        return true;
    }
    const bool ok =
        to.element == LV_NONE ? store_whole(b, p, entry) : store(b, p, to.element, entry, 0);
    if (value->rank > 0) { /* a large matrix should not be held twice */
        lv_pool_release(&b->spec->pool, value != b->adopted ? value->numbers : NULL);
        value->numbers = NULL;
    }
    return ok;
}

bool lv_builder_mention(lv_builder *b, lv_index *given, const lv_entry *entries, size_t index,
                        lv_reference to)
{
    const char *key = lv_pool_format(&b->scratch, "%zu", to.parameter->first + to.element);
    if (key == NULL) {
        return lv_out_of_memory(b->err);
    }
    const size_t earlier = lv_index_get(given, key);
    lv_index_put(given, &b->scratch, key, index);
    return earlier == LV_NONE ||
           lv_reject(b->err, "this is the same element as %s", entries[earlier].name);
}

static bool make_draws(lv_builder *b)
{
    for (size_t i = 0; i < b->model->parameter_count; i++) {
        const lv_parameter *p = &b->parameters[i];
        if (p->draw == LV_NONE) {
            continue;
        }
        lv_draw_fill(p, b->values);
        if (!lv_draw_check_values(p, b->model, b->values, b->err)) {
            return lv_fail_at(b->err, "%s", b->drafts[i].place);
        }
    }
    return true;
}

bool lv_build_values(lv_builder *b)
{
    typedef enum {
        WHOLE,
        ELEMENTS,
        OVERRIDES
    } pass;
    lv_index given = {0};
    if (!allocate_values(b)) {
        return false;
    }
    for (pass current = WHOLE; current <= OVERRIDES; current++) {
        for (size_t i = 0; i < b->spec->parameters.count; i++) {
            lv_entry *entry = &b->spec->parameters.items[i];
            const lv_reference to = lv_reference_find(b->model, entry->name);
            const pass own = to.element == LV_NONE && !to.parameter->internal ? WHOLE : ELEMENTS;
            if ((entry->overrides ? OVERRIDES : own) != current) {
                continue;
            }
            const bool repeatable = current != ELEMENTS || to.element == LV_NONE;
            if (!(repeatable || lv_builder_mention(b, &given, b->spec->parameters.items, i, to)) ||
                !store_entry(b, entry, to)) {
                return lv_fail_at(b->err, "%s", entry->place);
            }
        }
    }
    return make_draws(b);
}

static bool reject_unused(lv_builder *b, size_t index)
{
    const char *name = b->parameters[index].name;
    const lv_family *family = b->model->family;
    lv_subscript at;
    if (family != NULL && family->variant != NULL &&
        lv_family_parameter_is_named(lv_family_matrix(family->variant), name, &at)) {
        const char *other = lv_family_matrix(family->variant)->name;
        return lv_reject(b->err,
                         "%s: the model has %s, so it cannot also have %s; \"lvsim convert --to "
                         "%s\" changes the form",
                         b->drafts[index].place, lv_family_matrix(family)->name, other, other);
    }
    lv_error_unknown_symbol(b->err, b->model, name, false);
    if (b->drafts[index].is_in_file) {
        lv_error_append(b->err, " (\"%.200s\" is unused: no equation or formula has it)", name);
    }
    return lv_fail_at(b->err, "%s", b->drafts[index].place);
}

static bool reject_missing(lv_builder *b, size_t index, size_t element)
{
    const lv_parameter *p = &b->parameters[index];
    const lv_family_parameter *declared = b->drafts[index].declared;
    size_t missing = 0;
    for (size_t k = 0; k < lv_parameter_size(p); k++) {
        missing += isnan(b->values[p->first + k]) || lv_parameter_is_unit(p, k);
    }
    lv_error_set(b->err, LV_BAD_INPUT, "parameters: missing parameter \"%s\"",
                 missing == lv_parameter_size(p)
                     ? p->name
                     : lv_model_slot_name(b->model, p->first + element).text);
    if (declared != NULL) {
        lv_error_append(b->err, " (%s)", declared->meaning);
    }
    const lv_family *variant = declared != NULL ? b->model->family->variant : NULL;
    if (variant != NULL && p->rank == 2 && missing == lv_parameter_size(p)) {
        lv_error_append(b->err, "; give it, or \"%s\"", lv_family_matrix(variant)->name);
    }
    return false;
}

bool lv_build_audit(lv_builder *b)
{
    const size_t count = b->model->parameter_count;
    for (size_t i = 0; i < count; i++) {
        lv_parameter *p = &b->parameters[i];
        p->dormant = !p->internal && !b->drafts[i].live;
        if (p->dormant && !b->drafts[i].mentioned) {
            return reject_unused(b, i);
        }
    }
    for (size_t i = 0; !b->spec->open && i < count; i++) {
        const lv_parameter *p = &b->parameters[i];
        for (size_t k = 0; !p->internal && k < lv_parameter_size(p); k++) {
            if (isnan(b->values[p->first + k])) {
                return reject_missing(b, i, k);
            }
        }
    }
    return true;
}
