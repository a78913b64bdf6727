#include "model/model.h"

#include <stdio.h>

const char *const lv_method_names[LV_METHOD_COUNT] = {
    "auto",   "rk2",    "rk4",    "rkf45", "rkck",    "rk8pd",
    "rk1imp", "rk2imp", "rk4imp", "bsimp", "msadams", "msbdf",
};

void lv_model_free(lv_model *self)
{
    lv_graph_free(&self->graph);
    lv_pool_free(&self->pool);
    *self = (lv_model){0};
}

bool lv_model_find_species(const lv_model *self, const char *name, size_t *state, lv_error *err)
{
    *state = lv_index_get(&self->species_index, name);
    return *state != LV_NONE || lv_reject_unknown(err, "species", name, self->species, self->n);
}

const lv_parameter *lv_model_parameter(const lv_model *self, const char *name)
{
    const size_t index = lv_index_get(&self->parameter_index, name);
    return index != LV_NONE ? &self->parameters[index] : NULL;
}

const lv_parameter *lv_model_parameter_of(const lv_model *self, size_t slot)
{
    size_t low = 0;
    for (size_t high = self->parameter_count; high - low > 1;) {
        const size_t middle = low + (high - low) / 2;
        *(self->parameters[middle].first <= slot ? &low : &high) = middle;
    }
    return &self->parameters[low];
}

lv_range lv_model_range(const lv_model *self, size_t slot)
{
    const lv_parameter *p = lv_model_parameter_of(self, slot);
    return lv_parameter_is_unit(p, slot - p->first) ? LV_RANGE_POSITIVE : p->range;
}

bool lv_model_sets_parameters(const lv_model *self, bool endless, unsigned uses)
{
    for (size_t e = 0; e < self->event_count; e++) {
        const lv_event *event = &self->events[e];
        for (size_t a = 0; a < event->count && !(endless && event->ends); a++) {
            const lv_assignment *assignment = &event->assignments[a];
            if (!assignment->to_state &&
                (self->graph.nodes[assignment->value].uses & uses) == uses) {
                return true;
            }
        }
    }
    return false;
}

bool lv_model_has_formula(const lv_model *self, size_t slot)
{
    const lv_parameter *p = lv_model_parameter_of(self, slot);
    return p->formulas != NULL && p->formulas[slot - p->first] != LV_NO_EXPR;
}

bool lv_model_walk(const lv_model *self, lv_walk *walk, lv_error *err)
{
    const size_t flow_count = self->n + self->operand_count, count = flow_count + self->jumps.count;
    lv_expr *roots = LV_NEW(&walk->pool, lv_expr, count);
    for (size_t k = 0; roots != NULL && k < count; k++) {
        roots[k] = k < flow_count ? self->flows[k] : self->jumps.items[k - flow_count].node;
    }
    return lv_pool_check(&walk->pool, err) &&
           lv_walk_collect(walk, &self->graph, roots, count, err);
}

bool lv_model_is_left_out(const lv_model *self, size_t slot)
{
    const lv_parameter *p = lv_model_parameter_of(self, slot);
    return p->left_out != NULL && p->left_out[slot - p->first];
}

static lv_member member_of(const lv_index_set *axis, size_t number)
{
    return axis != NULL ? lv_index_set_member(axis, number - 1)
                        : (lv_member){.number = (double)number};
}

lv_name lv_parameter_element_name(const lv_parameter *p, size_t element)
{
    const size_t row = element / p->columns + 1, column = element % p->columns + 1;
    const lv_member subscripts[] = {member_of(p->axes[0], row), member_of(p->axes[1], column)};
    if (subscripts[0].label != NULL || subscripts[1].label != NULL) {
        return lv_element_name(p->name, subscripts, p->rank);
    }
    lv_name name;
    if (p->rank == 0) {
        (void)snprintf(name.text, sizeof name.text, "%s", p->name);
    } else if (p->rank == 1) {
        (void)snprintf(name.text, sizeof name.text, "%s%zu", p->name, row);
    } else {
        (void)snprintf(name.text, sizeof name.text, "%s%zu%s%zu", p->name, row,
                       p->rows > 9 || p->columns > 9 ? "_" : "", column);
    }
    return name;
}

lv_name lv_model_slot_name(const lv_model *self, size_t slot)
{
    const lv_parameter *p = lv_model_parameter_of(self, slot);
    return lv_parameter_element_name(p, slot - p->first);
}

const lv_parameter *lv_draw_of_field(const lv_model *model, size_t slot)
{
    /* A draw's fields follow it in the list of parameters. */
    const lv_parameter *p = lv_model_parameter_of(model, slot);
    while (p->internal) {
        p--;
    }
    return p->draw != LV_NONE && slot >= p->draw && slot < p->draw + LV_FIELD_COUNT ? p : NULL;
}

bool lv_model_check_slot(const lv_model *self, size_t slot, double value, lv_error *err)
{
    const lv_parameter *drawn = lv_draw_of_field(self, slot);
    if (drawn != NULL) {
        return lv_draw_check(drawn->distribution, (lv_draw_field)(slot - drawn->draw), value, err);
    }
    const lv_range range = lv_model_range(self, slot);
    return lv_range_holds(range, value) ||
           lv_range_check(range, lv_model_slot_name(self, slot).text, value, err);
}

bool lv_draw_check_values(const lv_parameter *parameter, const lv_model *model,
                          const double *values, lv_error *err)
{
    const bool bounded = parameter->range != LV_RANGE_ANY || parameter->unit_diagonal;
    for (size_t k = 0; k < lv_parameter_size(parameter); k++) {
        const size_t slot = parameter->first + k;
        if ((bounded || !isfinite(values[slot])) &&
            !lv_model_check_slot(model, slot, values[slot], err)) {
            return lv_fail_at(err, "in this draw");
        }
    }
    return true;
}
