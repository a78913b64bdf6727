/* The right-hand side of a system, and its derivatives. */
#include "model/system.h"

#include <math.h>
#include <string.h>

const double *lv_system_extend(lv_system *self, double t, const double *x)
{
    const lv_model *model = self->model;
    lv_workspace *w = self->work;
    if (model->product_count == 0) {
        return x;
    }
    memcpy(w->extended, x, self->n * sizeof *x);
    lv_system_evaluate(self, &w->operands, t, x, w->operand_values);
    for (size_t k = 0; k < model->product_count; k++) {
        const lv_product *product = &model->products[k];
        lv_product_apply(product, self->values, w->operand_values + product->operand,
                         w->extended + product->result, self->threads);
    }
    return w->extended;
}

void lv_system_flows(lv_system *self, double t, const double *x, double *flows)
{
    lv_system_evaluate(self, &self->work->flows, t, lv_system_extend(self, t, x), flows);
}

static double times_population(double x, double per_capita)
{
    return x == 0 ? 0 : x * per_capita;
}

void lv_system_rates(lv_system *self, double t, const double *x, double *rates)
{
    lv_system_flows(self, t, x, rates);
    for (size_t i = 0; i < self->n; i++) {
        if (self->model->per_capita[i]) {
            rates[i] = times_population(x[i], rates[i]);
        }
    }
}

/* Evaluated partial derivatives, and the matrix that those by one kind of leaf are gathered in. */
typedef struct {
    const lv_partials *partials;
    const lv_evaluator *values;
    lv_op by;
    const size_t *column_of; /* NULL where a leaf's index is its column */
    size_t width;
} gathering;

static size_t column_of(const gathering *g, const lv_partial *entry)
{
    if (entry->by != g->by) {
        return LV_NONE;
    }
    return g->column_of != NULL ? g->column_of[entry->index] : entry->index;
}

/* The chain rule through y = M z: adds `weight` times the derivatives of y[result] to `row`. */
static void add_product(const lv_system *self, const gathering *g, size_t first_operand_entry,
                        size_t result, double weight, double *row)
{
    const lv_product *p = lv_model_product_of(self->model, result);
    const size_t first_slot = p->first + (result - p->result) * p->row_stride;
    for (size_t k = first_operand_entry; k < g->partials->count; k++) {
        const lv_partial *entry = &g->partials->entries[k];
        const size_t operand = entry->row - self->n;
        const size_t column = column_of(g, entry);
        if (column != LV_NONE && operand >= p->operand && operand < p->operand + p->columns) {
            const double m = self->values[first_slot + (operand - p->operand) * p->column_stride];
            row[column] += weight * m * lv_evaluator_output(g->values, k);
        }
    }
    for (size_t j = 0; g->by == LV_OP_PARAMETER && j < p->columns; j++) {
        const size_t column = g->column_of[first_slot + j * p->column_stride];
        if (column != LV_NONE) {
            row[column] += weight * self->work->operand_values[p->operand + j];
        }
    }
}

/* Adds entries `first` to `end` to their rows, of which `out` holds those from `first_row` on.
 * Those past the flows' begin at `inner`. */
static void add_entries(const lv_system *self, const gathering *g, size_t first, size_t end,
                        size_t inner, size_t first_row, double *out)
{
    const size_t n = self->n;
    for (size_t k = first; k < end; k++) {
        const lv_partial *entry = &g->partials->entries[k];
        const double value = lv_evaluator_output(g->values, k);
        double *row = out + (entry->row - first_row) * g->width;
        if (entry->by != LV_OP_STATE || entry->index < n) {
            if (column_of(g, entry) != LV_NONE) {
                row[column_of(g, entry)] += value;
            }
        } else if (self->model->product_count > 0) {
            add_product(self, g, inner, entry->index, value, row);
        } else {
            const double *shared = self->work->shared_rows + (entry->index - n) * g->width;
            for (size_t j = 0; value != 0 && j < g->width; j++) {
                row[j] += value * shared[j];
            }
        }
    }
}

static void gather(const lv_system *self, const gathering *g, double *out)
{
    const size_t n = self->n, count = g->partials->count;
    size_t inner = count;
    while (inner > 0 && g->partials->entries[inner - 1].row >= n) {
        inner--;
    }
    if (self->model->shared_count > 0 && g->by != LV_OP_PARAMETER) {
        double *shared = self->work->shared_rows;
        memset(shared, 0, self->model->shared_count * g->width * sizeof *shared);
        add_entries(self, g, inner, count, inner, n, shared);
    }
    memset(out, 0, n * g->width * sizeof *out);
    add_entries(self, g, 0, inner, inner, 0, out);
}

void lv_system_flow_jacobian(lv_system *self, double t, const double *x, double *by_state,
                             double *by_time)
{
    lv_evaluator *values = &self->work->jacobian;
    const lv_partials *partials = &self->model->jacobian;
    lv_system_evaluate(self, values, t, lv_system_extend(self, t, x), NULL);
    if (by_state != NULL) {
        gather(self, &(gathering){partials, values, LV_OP_STATE, NULL, self->n}, by_state);
    }
    if (by_time != NULL) {
        gather(self, &(gathering){partials, values, LV_OP_TIME, NULL, 1}, by_time);
    }
}

void lv_system_jacobian_from_flows(const lv_system *self, const double *x, const double *flows,
                                   double *by_state)
{
    const size_t n = self->n;
    for (size_t i = 0; i < n; i++) {
        if (self->model->per_capita[i]) {
            for (size_t j = 0; j < n; j++) {
                by_state[i * n + j] = times_population(x[i], by_state[i * n + j]);
            }
            by_state[i * n + i] += flows[i];
        }
    }
}

void lv_system_jacobian(lv_system *self, double t, const double *x, double *by_state,
                        double *by_time)
{
    lv_system_flows(self, t, x, self->work->growth);
    lv_system_flow_jacobian(self, t, x, by_state, by_time);
    lv_system_jacobian_from_flows(self, x, self->work->growth, by_state);
    for (size_t i = 0; by_time != NULL && i < self->n; i++) {
        by_time[i] = self->model->per_capita[i] ? times_population(x[i], by_time[i]) : by_time[i];
    }
}

void lv_system_lotka_volterra(lv_system *self, double t, double *r, double *A)
{
    lv_system_flows(self, t, self->work->zeros, r);
    lv_system_flow_jacobian(self, t, self->work->zeros, A, NULL);
}

void lv_system_hold_at(lv_system *self, lv_evaluator *jumps, double t, const double *x,
                       lv_held *held)
{
    const lv_model *model = self->model;
    lv_system_evaluate(self, jumps, t, x, NULL);
    for (size_t k = 0; k < model->jumps.count; k++) {
        held->jumps[model->jumps.items[k].number] = lv_evaluator_output(jumps, 3 * k + 2);
    }
    for (size_t k = 0; k < model->series_count; k++) {
        held->pieces[k] = lv_time_series_piece(&model->series[k], t);
    }
}

/* Keeps the derivatives by the chosen parameters, and those that lead into a product. */
static bool compile_selection(lv_selection *self, const lv_model *model, lv_graph *graph,
                              lv_error *err)
{
    lv_partials all;
    const unsigned by = LV_USES_PARAMETER | (model->product_count > 0 ? LV_USES_STATE : 0);
    if (!lv_partials_build(&all, &graph->pool, graph, model->flows, model->n + model->operand_count,
                           by, err)) {
        return false;
    }
    lv_partial *kept = LV_NEW(&self->pool, lv_partial, all.count);
    if (kept == NULL) {
        return lv_out_of_memory(err);
    }
    size_t count = 0;
    for (size_t k = 0; k < all.count; k++) {
        const lv_partial entry = all.entries[k];
        if (entry.by == LV_OP_STATE ? entry.index >= model->n
                                    : self->column_of[entry.index] != LV_NONE) {
            kept[count++] = entry;
        }
    }
    return lv_partials_compile(&self->partials, &self->pool, graph, kept, count, err);
}

bool lv_system_select(lv_system *self, const size_t *slots, size_t count, lv_error *err)
{
    const lv_model *model = self->model;
    lv_selection *selection = &self->work->selection;
    lv_pool_free(&selection->pool);
    *selection = (lv_selection){.count = count};
    selection->column_of = LV_NEW(&selection->pool, size_t, model->slot_count);
    if (selection->column_of == NULL) {
        return lv_out_of_memory(err);
    }
    for (size_t slot = 0; slot < model->slot_count; slot++) {
        selection->column_of[slot] = LV_NONE;
    }
    for (size_t column = 0; column < count; column++) {
        selection->column_of[slots[column]] = column;
    }
    lv_graph graph;
    const bool ok = lv_graph_copy(&graph, &model->graph, err) &&
                    compile_selection(selection, model, &graph, err);
    lv_graph_free(&graph);
    selection->evaluator = lv_evaluator_make(&selection->pool, &selection->partials.tape);
    return ok && lv_pool_check(&selection->pool, err);
}

void lv_system_flow_sensitivity(lv_system *self, double t, const double *x, double *by_parameter)
{
    lv_selection *s = &self->work->selection;
    lv_system_evaluate(self, &s->evaluator, t, lv_system_extend(self, t, x), NULL);
    gather(self, &(gathering){&s->partials, &s->evaluator, LV_OP_PARAMETER, s->column_of, s->count},
           by_parameter);
}
