/* The structural zeros of indexed matrices: entries that are zero and that nothing is going to
 * change. */
#include "model/compile/builder.h"

/* An override or an event that gives one value, to an element or to the whole, may be about to vary
 * it. */
static void keep_named(lv_builder *b, bool **left_out, const lv_entry *entry, bool is_in_event)
{
    const lv_reference named = lv_reference_find(b->model, entry->name);
    if (named.parameter == NULL || (!is_in_event && (!entry->overrides || entry->value.rank > 0))) {
        return;
    }
    const lv_parameter *drawn = lv_draw_of_field(b->model, named.parameter->first);
    bool **flags = &left_out[(drawn != NULL ? drawn : named.parameter) - b->parameters];
    if (named.element == LV_NONE) {
        lv_pool_release(&b->model->pool, *flags);
        *flags = NULL;
    } else if (*flags != NULL) {
        (*flags)[named.element] = false;
    }
}

static bool *find_zeros(lv_builder *b, const lv_parameter *p)
{
    bool *flags = NULL;
    for (size_t k = 0; k < lv_parameter_size(p); k++) {
        if (b->values[p->first + k] == 0 && (p->formulas == NULL || p->formulas[k] == LV_NO_EXPR)) {
            flags = flags != NULL ? flags : LV_NEW(&b->model->pool, bool, lv_parameter_size(p));
            if (flags == NULL) {
                break;
            }
            flags[k] = true;
        }
    }
    return flags;
}

bool lv_build_zeros(lv_builder *b)
{
    const lv_model *model = b->model;
    if (model->indices.count == 0) {
        return true;
    }
    bool **left_out = LV_NEW(&b->scratch, bool *, model->parameter_count);
    if (left_out == NULL) {
        return lv_out_of_memory(b->err);
    }
    for (size_t i = 0; i < model->parameter_count; i++) {
        left_out[i] = b->parameters[i].axes[1] != NULL ? find_zeros(b, &b->parameters[i]) : NULL;
    }
    for (size_t i = 0; i < b->spec->parameters.count; i++) {
        keep_named(b, left_out, &b->spec->parameters.items[i], false);
    }
    for (size_t i = 0; i < b->spec->freed_count; i++) {
        const char *name = b->spec->freed[i], *rest = NULL;
        name = lv_path_split(name, "parameters", &rest) && rest != NULL ? rest : name;
        if (lv_reference_find(model, name).element != LV_NONE) {
            keep_named(b, left_out, &(lv_entry){.name = name, .overrides = true}, false);
        }
    }
    for (size_t e = 0; e < b->spec->event_count; e++) {
        for (size_t i = 0; i < b->all.sets[e].count; i++) {
            keep_named(b, left_out, &b->all.sets[e].items[i], true);
        }
    }
    for (size_t i = 0; i < model->parameter_count; i++) {
        b->parameters[i].left_out = left_out[i];
    }
    return lv_pool_check(&model->pool, b->err);
}
