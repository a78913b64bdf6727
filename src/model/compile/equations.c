/* The flows: from a family's formulas, from equations or from reactions, and then `add`. And the
 * outputs. */
#include "model/compile/builder.h"

#include "expr/factor.h"

#include <string.h>

enum {
    /* A matrix of up to this many elements is written out in the graph, where SIMD lanes and
     * interval arithmetic can follow it. A larger one is a dense product. */
    LARGEST_WRITTEN_OUT = 32 * 32
};

/* A family's formula for member i of a group. */
static bool family_formula(lv_builder *b, const char *text, lv_over group, size_t i, lv_expr sum,
                           lv_expr *out)
{
    const lv_family *family = b->model->family;
    const lv_element at = {1, lv_model_group(b->model, group).count, 1, i,
                           .parameters_first = true};
    lv_formula *formula = lv_builder_parse(b, text);
    if (formula == NULL) {
        return false;
    }
    /* A user's formula with the same text shares `values`, so all is resolved before any is set. */
    for (int pass = 0; pass < 2; pass++) {
        for (size_t k = 0; k < formula->name_count; k++) {
            const char *name = formula->names[k];
            const lv_over owner = lv_family_group_of(family, name);
            if (owner != LV_OVER_NOTHING) {
                const size_t state =
                    lv_model_group(b->model, owner).first + (owner == group ? i : 0);
                formula->values[k] = lv_leaf(&b->model->graph, LV_OP_STATE, state);
            } else if (strcmp(name, "sum") == 0) {
                formula->values[k] = sum;
            } else if (!lv_builder_name(b, name, at, &formula->values[k])) {
                return false;
            }
        }
    }
    return lv_builder_assemble(b, formula, at, out);
}

static bool write_out(lv_builder *b, const lv_product *shape, const lv_expr *terms, lv_expr *sums)
{
    lv_graph *g = &b->model->graph;
    for (size_t i = 0; i < shape->rows; i++) {
        sums[i] = LV_ZERO;
        for (size_t j = 0; j < shape->columns; j++) {
            const size_t slot = shape->first + i * shape->row_stride + j * shape->column_stride;
            lv_expr entry = LV_ZERO;
            if (!lv_builder_symbol(b, (lv_symbol){LV_SYMBOL_SLOT, slot}, &entry)) {
                return false;
            }
            sums[i] = lv_add(g, sums[i], lv_mul(g, entry, terms[j]));
        }
        if (!lv_graph_check(g, b->err)) {
            return false;
        }
    }
    return true;
}

/* The sum for each member of a group. */
static bool build_sums(lv_builder *b, const lv_family_sum *sum, size_t rows, lv_expr *sums)
{
    lv_model *model = b->model;
    const lv_parameter *matrix = lv_model_parameter(model, sum->matrix);
    const lv_product product = {
        .rows = rows,
        .columns = lv_model_group(model, sum->over).count,
        .first = matrix->first,
        .row_stride = sum->transposed ? 1 : matrix->columns,
        .column_stride = sum->transposed ? matrix->columns : 1,
        .operand = model->operand_count,
        .result = model->n + model->result_count,
    };
    lv_expr *terms = b->flows + model->n + product.operand;
    for (size_t j = 0; j < product.columns; j++) {
        if (!family_formula(b, sum->term, sum->over, j, LV_ZERO, &terms[j])) {
            return false;
        }
    }
    if (lv_parameter_size(matrix) <= LARGEST_WRITTEN_OUT || matrix->formulas != NULL) {
        return write_out(b, &product, terms, sums);
    }
    b->drafts[matrix - b->parameters].live = true;
    b->products[model->product_count++] = product;
    model->operand_count += product.columns;
    model->result_count += rows;
    for (size_t i = 0; i < rows; i++) {
        sums[i] = lv_leaf(&model->graph, LV_OP_STATE, product.result + i);
    }
    return true;
}

static bool build_family(lv_builder *b)
{
    lv_model *model = b->model;
    for (size_t g = 0; g < lv_family_group_count(model->family); g++) {
        const lv_family_group *group = &model->family->groups[g];
        const lv_over over = (lv_over)(LV_OVER_FIRST_GROUP + g);
        const lv_state_range span = lv_model_group(model, over);
        lv_expr *flows = b->flows + span.first;
        if (group->sum.matrix != NULL && !build_sums(b, &group->sum, span.count, flows)) {
            return false;
        }
        for (size_t i = 0; i < span.count; i++) {
            if (!family_formula(b, group->growth, over, i, flows[i], &flows[i])) {
                return false;
            }
        }
    }
    model->own_flows = LV_COPY(&model->pool, lv_expr, b->flows, model->n);
    return lv_pool_check(&model->pool, b->err);
}

static bool species_of(lv_builder *b, const lv_entry *entry, size_t *state)
{
    return lv_model_find_species(b->model, entry->name, state, b->err) ||
           lv_fail_at(b->err, "%s", entry->place);
}

/* Builds formulas keyed by species into their places in `out`. */
static bool build_keyed(lv_builder *b, const lv_entries *entries, lv_expr *out)
{
    for (size_t i = 0; i < entries->count; i++) {
        size_t state = 0;
        if (!species_of(b, &entries->items[i], &state) ||
            !lv_builder_entry(b, &entries->items[i], (lv_element){0}, &out[state])) {
            return false;
        }
    }
    return true;
}

static bool build_written(lv_builder *b)
{
    const lv_model *model = b->model;
    for (size_t i = 0; i < model->n; i++) {
        b->flows[i] = LV_NO_EXPR;
    }
    if (!build_keyed(b, &b->all.equations, b->flows)) {
        return false;
    }
    for (size_t i = 0; i < model->n; i++) {
        if (b->flows[i] == LV_NO_EXPR) {
            return lv_reject(b->err, "equations: there is none for the species \"%s\"",
                             model->species[i]);
        }
    }
    return true;
}

/* Two changes that fall on one state are added. */
static bool add_change(lv_builder *b, const lv_entry *entry, lv_change *changes, size_t *count)
{
    lv_change change;
    if (!species_of(b, entry, &change.state) ||
        !(lv_value_number(&entry->value, &change.amount, b->err) ||
          lv_fail_at(b->err, "%s", entry->place))) {
        return false;
    }
    size_t k = 0;
    while (k < *count && changes[k].state != change.state) {
        k++;
    }
    *count += k == *count;
    changes[k] = (lv_change){change.state, changes[k].amount + change.amount};
    return true;
}

static bool build_reaction(lv_builder *b, const lv_reaction_spec *given, lv_reaction *reaction)
{
    lv_graph *g = &b->model->graph;
    lv_change *changes = LV_NEW(&b->model->pool, lv_change, given->change.count);
    *reaction = (lv_reaction){changes, 0, LV_ZERO};
    bool ok = lv_pool_check(&b->model->pool, b->err) &&
              lv_builder_entry(b, &given->rate, (lv_element){0}, &reaction->rate);
    for (size_t k = 0; ok && k < given->change.count; k++) {
        ok = add_change(b, &given->change.items[k], changes, &reaction->count);
    }
    for (size_t k = 0; ok && k < reaction->count; k++) {
        lv_expr *flow = &b->flows[changes[k].state];
        *flow = lv_add(g, *flow, lv_mul(g, lv_constant(g, changes[k].amount), reaction->rate));
    }
    return ok;
}

/* Of the reactions that an index gives, those that do nothing are left out. */
static bool build_reactions(lv_builder *b)
{
    lv_model *model = b->model;
    lv_reaction *reactions = LV_NEW(&model->pool, lv_reaction, b->all.reaction_count);
    model->reactions = reactions;
    bool ok = lv_pool_check(&model->pool, b->err);
    for (size_t r = 0; ok && r < b->all.reaction_count; r++) {
        lv_reaction *reaction = &reactions[model->reaction_count];
        ok = build_reaction(b, &b->all.reactions[r], reaction);
        const bool is_idle = ok && (reaction->rate == LV_ZERO ||
                                    (reaction->count == 1 && reaction->changes->amount == 0));
        model->reaction_count += !is_idle || b->all.reactions[r].rate.at.bindings.count == 0;
    }
    return ok;
}

/* For a state whose rate is x * growth + rest. The flow is per-capita if x divides `rest`. */
static bool set_flow(lv_builder *b, size_t state, lv_expr growth, lv_expr rest)
{
    lv_graph *g = &b->model->graph;
    lv_expr quotient = LV_NO_EXPR;
    if (!b->model->is_signed[state] && !lv_factor(g, &b->walk, rest, state, &quotient, b->err)) {
        return false;
    }
    b->per_capita[state] = quotient != LV_NO_EXPR;
    b->flows[state] = quotient != LV_NO_EXPR
                          ? lv_add(g, growth, quotient)
                          : lv_add(g, lv_mul(g, lv_leaf(g, LV_OP_STATE, state), growth), rest);
    return true;
}

bool lv_build_equations(lv_builder *b)
{
    lv_model *model = b->model;
    const size_t n = model->n;
    model->flows = b->flows = LV_NEW(&model->pool, lv_expr, 2 * n);
    model->products = b->products = LV_NEW(&model->pool, lv_product, LV_MAX_GROUPS);
    model->per_capita = b->per_capita = LV_NEW(&model->pool, bool, n);
    lv_expr *added = LV_NEW(&model->pool, lv_expr, n);
    model->added = b->spec->add.count > 0 ? added : NULL;
    bool ok = lv_pool_check(&model->pool, b->err);
    if (model->family != NULL) {
        ok = ok && build_family(b);
    } else {
        ok = ok && (b->spec->reaction_count > 0 ? build_reactions(b) : build_written(b));
    }
    lv_sharing sharing = {0};
    lv_expr *written = model->family != NULL ? added : b->flows;
    ok = ok && build_keyed(b, &b->all.add, added) && lv_builder_sharpen(b, written, n) &&
         lv_sharing_find(&sharing, &b->scratch, &model->graph, written, n, b->err);
    /* What all share, such as a total, has no one state as a factor. */
    b->walk.stops = sharing.rows;
    b->walk.stop_count = sharing.node_count;
    for (size_t i = 0; ok && i < n; i++) {
        ok = model->family != NULL
                 ? set_flow(b, i, b->flows[i], added[i])
                 : set_flow(b, i, LV_ZERO, lv_add(&model->graph, b->flows[i], added[i]));
    }
    b->walk.stop_count = 0;
    return ok;
}

bool lv_build_outputs(lv_builder *b)
{
    lv_model *model = b->model;
    const lv_entries *entries = &b->all.outputs;
    const char **names = LV_NEW(&model->pool, const char *, entries->count);
    lv_expr *outputs = LV_NEW(&model->pool, lv_expr, entries->count);
    bool ok = lv_pool_check(&model->pool, b->err);
    for (size_t k = 0; ok && k < entries->count; k++) {
        const lv_entry *entry = &entries->items[k];
        names[k] = entry->name;
        if (names[k][0] == '\0' || lv_index_get(&model->species_index, names[k]) != LV_NONE) {
            return lv_reject(b->err, "%s: an output needs a name that no species has",
                             entry->place);
        }
        ok = lv_builder_entry(b, entry, (lv_element){0}, &outputs[k]);
    }
    model->output_names = names;
    model->outputs = outputs;
    model->output_count = entries->count;
    return ok && lv_tape_compile(&model->output_tape, &model->pool, &model->graph, outputs,
                                 entries->count, b->err);
}
