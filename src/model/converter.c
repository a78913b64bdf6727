#include "model/converter.h"

#include "model/symbol.h"

#include <string.h>

static void keep(lv_converter *c, bool *flag)
{
    c->kept_more = c->kept_more || !*flag;
    *flag = true;
}

static bool *kept_flag(const lv_converter *c, const lv_parameter *p)
{
    return &c->kept[p - c->source->model->parameters];
}

/* An output may be used as a `let` is, and all outputs are kept. */
static void keep_lets(lv_converter *c, size_t let)
{
    for (; let < c->spec->lets.count; let = c->source->model->lets[let].next) {
        keep(c, &c->kept_lets[let]);
    }
}

/* As in lv_element, `parameters_first` says what a name shared with a species means. */
static void keep_name(lv_converter *c, const char *name, bool parameters_first)
{
    const lv_model *model = c->source->model;
    const size_t let = lv_index_get(&model->let_index, name);
    const lv_parameter *p = lv_reference_find(model, name).parameter;
    if (let != LV_NONE) {
        keep_lets(c, let);
    } else if (p != NULL &&
               (parameters_first || lv_index_get(&model->species_index, name) == LV_NONE)) {
        keep(c, kept_flag(c, p));
    }
}

/* Whether the elements of an array are all the species, in order. */
static bool is_every_species(const lv_model *model, const lv_array *array)
{
    bool is_same = array->rank == 1 && array->axes[0] != NULL && array->axes[0]->count == model->n;
    for (size_t i = 0; is_same && i < model->n; i++) {
        const lv_member member = lv_index_set_member(array->axes[0], i);
        is_same = strcmp(lv_element_name(array->name, &member, 1).text, model->species[i]) == 0;
    }
    return is_same;
}

/* The elements of an array of species are found by their names, unless the new form has an array
 * of its own by that name. */
static void keep_array(lv_converter *c, const char *name)
{
    const lv_array *array = lv_model_array(c->source->model, name);
    if (array != NULL && array->of_states &&
        lv_family_group_of(c->target, name) != LV_OVER_NOTHING &&
        !is_every_species(c->source->model, array)) {
        c->lost_array = array->name;
    }
    keep_name(c, name, true);
}

/* What an event sets: a name, or an array with subscripts. */
static void keep_target(lv_converter *c, const char *key)
{
    const lv_array *array = lv_model_array(c->source->model, key);
    const char *stem =
        lv_pool_string(&c->pool, key, c->spec->index_count > 0 ? strcspn(key, "[") : strlen(key));
    if (array != NULL && array->of_states) {
        c->lost_array = array->name;
    }
    keep_name(c, stem != NULL ? stem : key, false);
}

lv_formula lv_converter_parse(lv_converter *c, const char *text)
{
    lv_formula formula;
    return text != NULL && lv_formula_parse(&formula, &c->pool, text, c->err) ? formula
                                                                              : (lv_formula){0};
}

static void keep_names_in(lv_converter *c, const char *text, bool parameters_first)
{
    const lv_formula formula = lv_converter_parse(c, text);
    for (size_t k = 0; k < formula.name_count; k++) {
        keep_name(c, formula.names[k], parameters_first);
    }
    for (size_t k = 0; k < formula.count; k++) {
        const lv_phrase *p = &formula.phrases[k];
        c->needs_indices |= p->kind == LV_PHRASE_ELEMENT || p->kind == LV_PHRASE_REDUCTION;
        if (p->kind == LV_PHRASE_ELEMENT) {
            keep_array(c, p->word);
        }
    }
}

static void keep_used_by(lv_converter *c, const lv_entries *entries, bool parameters_first)
{
    for (size_t i = 0; i < entries->count; i++) {
        const lv_value *value = &entries->items[i].value;
        c->needs_indices |= strchr(entries->items[i].name, '[') != NULL;
        for (size_t k = 0; k < value->rows * value->columns; k++) {
            keep_names_in(c, lv_value_formula(value, k), parameters_first);
        }
    }
}

const char *lv_converter_varying_text(const lv_converter *c, const lv_parameter *p, size_t element)
{
    return p->formula_texts != NULL && c->varies[p->first + element] ? p->formula_texts[element]
                                                                     : NULL;
}

/* Keeps all that is used, however indirectly, by what is kept already. */
static void keep_dependencies(lv_converter *c)
{
    const lv_model *model = c->source->model;
    while (c->kept_more) {
        c->kept_more = false;
        for (size_t i = 0; i < c->spec->lets.count; i++) {
            if (c->kept_lets[i]) {
                keep_used_by(c, &(lv_entries){&c->spec->lets.items[i], 1}, false);
            }
        }
        for (size_t i = 0; i < model->parameter_count; i++) {
            const lv_parameter *p = &model->parameters[i];
            for (size_t k = 0; c->kept[i] && k < lv_parameter_size(p); k++) {
                keep_names_in(c, lv_converter_varying_text(c, p, k), true);
            }
        }
    }
}

bool lv_converter_find_kept(lv_converter *c)
{
    const lv_model *model = c->source->model;
    const lv_spec *spec = c->spec;
    c->kept = LV_NEW(&c->pool, bool, model->parameter_count);
    c->kept_lets = LV_NEW(&c->pool, bool, spec->lets.count);
    if (!lv_pool_check(&c->pool, c->err)) {
        return false;
    }
    keep_used_by(c, &spec->add, false);
    keep_used_by(c, &spec->outputs, false);
    keep_used_by(c, &spec->domain, false);
    for (size_t e = 0; e < spec->event_count; e++) {
        keep_used_by(c, &spec->events[e].times, true);
        keep_used_by(c, &spec->events[e].when, false);
        keep_used_by(c, &spec->events[e].scale, false);
        keep_used_by(c, &spec->events[e].set, false);
        for (size_t i = 0; i < spec->events[e].set.count; i++) {
            keep_target(c, spec->events[e].set.items[i].name);
        }
    }
    if (c->is_family) {
        const lv_family *family = model->family;
        for (size_t i = 0; i < spec->lets.count; i++) {
            keep(c, &c->kept_lets[i]);
        }
        keep_dependencies(c);
        /* If a formula or event still names the old matrix, the new one is a formula of it. */
        c->as_formulas |= *kept_flag(c, lv_model_parameter(model, lv_family_matrix(family)->name));
        for (size_t k = 0; k < lv_family_parameter_count(family); k++) {
            const lv_family_parameter *p = &family->parameters[k];
            if (c->as_formulas || (p != lv_family_matrix(family) && c->to != LV_CONVERT_GLV) ||
                strcmp(p->name, "r") == 0) {
                keep_name(c, p->name, true);
            }
        }
    }
    keep_dependencies(c);
    c->spec->index_count = c->needs_indices ? spec->index_count : 0;
    return lv_pool_check(&c->pool, c->err) &&
           (c->lost_array == NULL ||
            lv_reject(c->err,
                      "an event or an output uses the array %s, which the new form does not have; "
                      "name its species one by one",
                      c->lost_array));
}
