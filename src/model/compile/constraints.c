/* The conditions under "domain". */
#include "model/compile/builder.h"

typedef struct {
    lv_constraint *items;
    lv_expr *outputs;
    size_t count;
} constraints;

/* The difference of the sides of an equality; else LV_NO_EXPR. */
static lv_expr gap_of(lv_graph *g, lv_expr condition)
{
    if (g->nodes[condition].op != LV_OP_NOT) {
        return LV_NO_EXPR;
    }
    lv_node sign = g->nodes[g->nodes[condition].a];
    sign = sign.op == LV_OP_NEG ? g->nodes[sign.a] : sign;
    return sign.op == LV_OP_SIGN ? lv_sub(g, sign.a, sign.b) : LV_NO_EXPR;
}

static bool check_linear(lv_builder *b, const lv_entry *entry, lv_expr gap)
{
    lv_graph *g = &b->model->graph;
    lv_partials slopes;
    bool ok = lv_partials_build(&slopes, &b->scratch, g, &gap, 1, LV_USES_STATE, b->err);
    for (size_t k = 0; ok && k < slopes.count; k++) {
        ok = (g->nodes[slopes.entries[k].value].uses & LV_USES_STATE) == 0 ||
             lv_reject(b->err, "%s: an equality must be linear in the states, as \"C + D == 1\" is",
                       entry->place);
    }
    return ok;
}

/* Each part of an `and` is a constraint of its own. */
static bool add(lv_builder *b, constraints *list, const lv_entry *entry, lv_expr condition)
{
    lv_graph *g = &b->model->graph;
    for (; g->nodes[condition].op == LV_OP_WHERE; condition = g->nodes[condition].a) {
        if (!add(b, list, entry, g->nodes[condition].b)) {
            return false;
        }
    }
    const lv_expr gap = gap_of(g, condition);
    const lv_constraint item = {entry, gap != LV_NO_EXPR};
    if (!LV_RESERVE(&b->scratch, list->outputs, 2 * list->count + 2)) {
        return lv_out_of_memory(b->err);
    }
    list->outputs[2 * list->count] = condition;
    list->outputs[2 * list->count + 1] = item.is_equality ? gap : LV_ZERO;
    return (!item.is_equality || check_linear(b, entry, gap)) &&
           (LV_APPEND(&b->model->pool, list->items, list->count, item) || lv_out_of_memory(b->err));
}

static bool check_form(lv_builder *b, const lv_entry *entry, lv_expr condition)
{
    const uint32_t uses = b->model->graph.nodes[condition].uses;
    if ((uses & LV_USES_TIME) != 0) {
        return lv_reject(b->err, "%s: the domain cannot change with time", entry->place);
    }
    return ((uses & LV_IS_GRADUAL) == 0 && (uses & LV_USES_STATE) != 0) ||
           lv_reject(b->err, "%s: expected a condition on the states, such as \"p <= 1\"",
                     entry->place);
}

bool lv_build_domain(lv_builder *b)
{
    lv_model *model = b->model;
    constraints list = {0};
    bool ok = true;
    for (size_t k = 0; ok && k < b->spec->domain.count; k++) {
        const lv_entry *entry = &b->spec->domain.items[k];
        lv_expr condition = LV_ZERO;
        ok = lv_builder_entry(b, entry, (lv_element){0}, &condition) &&
             check_form(b, entry, condition) &&
             add(b, &list, entry, lv_truth(&model->graph, condition));
    }
    model->domain = (lv_domain){list.items, list.count, {0}};
    return ok &&
           (list.count == 0 || lv_tape_compile(&model->domain.tape, &model->pool, &model->graph,
                                               list.outputs, 2 * list.count, b->err));
}
