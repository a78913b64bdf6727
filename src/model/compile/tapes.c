/* Compiling the flows to tapes, and noting their form: forced, Lotka-Volterra, a closed form. */
#include "model/compile/builder.h"

static bool compile_formulas(lv_builder *b)
{
    lv_model *model = b->model;
    size_t *slots = NULL;
    lv_expr *roots = NULL;
    size_t count = 0;
    for (size_t i = 0; i < model->parameter_count; i++) {
        lv_parameter *p = &b->parameters[i];
        p->formulas = p->dormant ? NULL : p->formulas;
        for (size_t k = 0; p->formulas != NULL && k < lv_parameter_size(p); k++) {
            if (p->formulas[k] == LV_NO_EXPR) {
                continue;
            }
            if (!LV_RESERVE(&model->pool, slots, count + 1) ||
                !LV_RESERVE(&b->scratch, roots, count + 1)) {
                return lv_out_of_memory(b->err);
            }
            slots[count] = p->first + k;
            roots[count++] = p->formulas[k];
        }
    }
    model->formula_slots = slots;
    return lv_tape_compile(&model->formula_tape, &model->pool, &model->graph, roots, count, b->err);
}

static void find_form_of_flows(lv_model *model)
{
    model->is_lotka_volterra = true;
    for (size_t i = 0; i < model->n; i++) {
        model->is_lotka_volterra = model->is_lotka_volterra && model->per_capita[i];
    }
    for (size_t i = 0; i < model->n + model->operand_count; i++) {
        model->is_forced |= (model->graph.nodes[model->flows[i]].uses & LV_USES_TIME) != 0;
    }
    for (size_t k = 0; k < model->jacobian.count; k++) {
        const lv_partial *entry = &model->jacobian.entries[k];
        if (entry->by == LV_OP_STATE && (model->graph.nodes[entry->value].uses & LV_USES_STATE)) {
            model->is_lotka_volterra = false;
        }
    }
}

static bool has_ones_on_diagonal(const lv_model *model)
{
    const lv_parameter *p = lv_model_parameter(model, lv_family_matrix(model->family)->name);
    for (size_t i = 0; i < p->rows; i++) {
        if (model->values[p->first + i * (p->columns + 1)] != 1) {
            return false;
        }
    }
    return true;
}

static bool build_form(lv_builder *b)
{
    lv_model *model = b->model;
    const lv_family *family = model->family;
    if (family == NULL || family->form_size != model->n || model->added != NULL ||
        model->is_forced || model->event_count > 0 || b->spec->signed_count > 0 ||
        model->domain.count > 0) {
        return true;
    }
    lv_form *form = &model->form;
    const bool brief = family->letters[0] != NULL && has_ones_on_diagonal(model);
    form->kind = family->form;
    if (form->kind == LV_FORM_PREDATION) {
        form->terms[LV_TERM_K] = lv_constant(&model->graph, INFINITY);
    }
    for (size_t k = 0; k < LV_TERM_COUNT && family->terms[k] != NULL; k++) {
        form->letters[k] = brief ? family->letters[k] : family->terms[k];
        if (!lv_builder_formula(b, family->terms[k], (lv_element){.parameters_first = true},
                                &form->terms[k])) {
            return false;
        }
    }
    return lv_tape_compile(&form->tape, &model->pool, &model->graph, form->terms, LV_TERM_COUNT,
                           b->err);
}

bool lv_builder_compile_flows(lv_builder *b)
{
    lv_model *model = b->model;
    lv_graph *g = &model->graph;
    lv_sharing sharing = {0};
    if ((model->product_count == 0 &&
         !lv_sharing_find(&sharing, &b->scratch, g, model->flows, model->n, b->err)) ||
        !lv_tape_compile(&model->flow_tape, &model->pool, g, model->flows, model->n, b->err) ||
        !lv_tape_compile(&model->operand_tape, &model->pool, g, model->flows + model->n,
                         model->operand_count, b->err) ||
        !lv_partials_build_sharing(&model->jacobian, &model->pool, g, model->flows,
                                   model->n + model->operand_count, LV_USES_STATE | LV_USES_TIME,
                                   &sharing, b->err)) {
        return false;
    }
    model->shared_count = sharing.count;
    find_form_of_flows(model);
    return true;
}

bool lv_build_tapes(lv_builder *b)
{
    return compile_formulas(b) && lv_builder_compile_flows(b) && build_form(b);
}
