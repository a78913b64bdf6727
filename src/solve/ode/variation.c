/* The changes that tangent vectors make, at the present time, in what follows from the state: the
 * arguments of jumps, the weights of slides, and the outputs. */
#include "solve/ode/parts.h"

#include <math.h>
#include <string.h>

typedef struct lv_variation {
    double *weights;      /* the changes in them: slide by vector */
    lv_partials partials; /* of the outputs */
    lv_evaluator slopes, values;
} lv_variation;

static bool differentiate_outputs(lv_integrator *self, lv_error *err)
{
    const lv_model *model = self->system->model;
    lv_variation *variation = self->variation;
    lv_graph graph;
    const bool ok = lv_graph_copy(&graph, &model->graph, err) &&
                    lv_partials_build(&variation->partials, &self->pool, &graph, model->outputs,
                                      model->output_count, LV_USES_STATE | LV_USES_PARAMETER, err);
    lv_graph_free(&graph);
    variation->slopes = lv_evaluator_make(&self->pool, &variation->partials.tape);
    variation->values = lv_evaluator_make(&self->pool, &model->output_tape);
    return ok;
}

bool lv_variation_init(lv_integrator *self, lv_error *err)
{
    const lv_model *model = self->system->model;
    const size_t most_slides = model->is_piecewise ? model->jumps.count : 0;
    const lv_variation made = {
        .weights = LV_NEW(&self->pool, double, (most_slides * self->rhs.tangent_count))};
    self->variation = LV_COPY(&self->pool, lv_variation, &made, 1);
    return lv_pool_check(&self->pool, err) &&
           (!self->options.with_outputs || differentiate_outputs(self, err));
}

double lv_variation_of_leaf(const lv_integrator *self, const lv_partial *leaf, size_t k)
{
    const lv_rhs *rhs = &self->rhs;
    const size_t i = leaf->index;
    if (leaf->by == LV_OP_STATE) {
        return self->tangents[k * rhs->n + i] *
               (lv_integrator_is_logarithmic(self, i) ? self->x[i] : 1);
    }
    const size_t column = leaf->by == LV_OP_PARAMETER && rhs->slot_count > 0
                              ? self->system->work->selection.column_of[i]
                              : LV_NONE;
    return column == LV_NONE ? 0 : rhs->slot_changes[k * rhs->slot_count + column];
}

/* A slope need not be finite where nothing changes along it. */
static double times_change(double slope, double change)
{
    return change != 0 ? slope * change : 0;
}

lv_sum_of_changes lv_variation_of_argument(const lv_integrator *self, size_t jump, size_t k)
{
    const lv_piece *piece = &self->rhs.piece;
    const lv_jump *j = &piece->jumps->items[jump];
    lv_sum_of_changes sum = {0};
    for (size_t e = j->first_slope; e < j->first_slope + j->slope_count; e++) {
        const double term =
            times_change(lv_evaluator_output(&piece->gradient, e),
                         lv_variation_of_leaf(self, &piece->jumps->gradient.entries[e], k));
        sum.value += term;
        sum.size += fabs(term);
    }
    return sum;
}

/* Adds what comes through the states, or else through the parameters. */
static void add_weight_changes(lv_integrator *self, lv_op by)
{
    lv_rhs *rhs = &self->rhs;
    const size_t width = by == LV_OP_STATE ? rhs->n : rhs->slot_count;
    const double *slopes = lv_piece_weight_slopes(
        &rhs->piece, by, self->t, self->x, by == LV_OP_STATE ? rhs->linearisation : rhs->by_slot);
    for (size_t k = 0; k < rhs->tangent_count; k++) {
        for (size_t j = 0; j < width; j++) {
            const lv_partial leaf = {.by = by, .index = by == LV_OP_STATE ? j : rhs->slots[j]};
            const double change = lv_variation_of_leaf(self, &leaf, k);
            for (size_t s = 0; change != 0 && s < rhs->piece.slide_count; s++) {
                self->variation->weights[s * rhs->tangent_count + k] +=
                    slopes[s * width + j] * change;
            }
        }
    }
}

const double *lv_variation_of_weights(lv_integrator *self)
{
    double *changes = self->variation->weights;
    memset(changes, 0, self->rhs.piece.slide_count * self->rhs.tangent_count * sizeof *changes);
    add_weight_changes(self, LV_OP_STATE);
    if (self->rhs.slot_count > 0) {
        add_weight_changes(self, LV_OP_PARAMETER);
    }
    return changes;
}

/* Adds a share of the changes that the slopes, as last evaluated, give. */
static void add_output_changes(const lv_integrator *self, double share, double *changes)
{
    const lv_variation *variation = self->variation;
    const size_t count = self->system->model->output_count;
    for (size_t e = 0; e < variation->partials.count; e++) {
        const lv_partial *entry = &variation->partials.entries[e];
        const double slope = times_change(lv_evaluator_output(&variation->slopes, e), share);
        for (size_t k = 0; k < self->rhs.tangent_count; k++) {
            changes[k * count + entry->row] +=
                times_change(slope, lv_variation_of_leaf(self, entry, k));
        }
    }
}

/* Adds the outputs, as last evaluated, times `sign` times each vector's change in one weight. */
static void add_reweighting(const lv_integrator *self, double sign, const double *weight,
                            double *changes)
{
    const size_t count = self->system->model->output_count;
    for (size_t k = 0; k < self->rhs.tangent_count; k++) {
        for (size_t j = 0; j < count; j++) {
            changes[k * count + j] +=
                sign * weight[k] * lv_evaluator_output(&self->variation->values, j);
        }
    }
}

/* The mean is the sum of w times the output above each slide, and 1 - sum w times that below all.
 */
static void add_sliding_changes(lv_integrator *self, double *changes)
{
    lv_variation *variation = self->variation;
    lv_piece *piece = &self->rhs.piece;
    const double *weights = lv_variation_of_weights(self);
    double rest = 1;
    lv_piece_evaluate_corner(piece, LV_NONE, &variation->values, self->t, self->x);
    for (size_t s = 0; s < piece->slide_count; s++) {
        add_reweighting(self, -1, weights + s * self->rhs.tangent_count, changes);
        rest -= piece->slides[s].weight;
    }
    lv_piece_evaluate_corner(piece, LV_NONE, &variation->slopes, self->t, self->x);
    add_output_changes(self, rest, changes);
    for (size_t s = 0; s < piece->slide_count; s++) {
        lv_piece_evaluate_corner(piece, s, &variation->values, self->t, self->x);
        add_reweighting(self, 1, weights + s * self->rhs.tangent_count, changes);
        lv_piece_evaluate_corner(piece, s, &variation->slopes, self->t, self->x);
        add_output_changes(self, piece->slides[s].weight, changes);
    }
}

void lv_integrator_output_tangents(lv_integrator *self, double *changes)
{
    memset(changes, 0,
           self->rhs.tangent_count * self->system->model->output_count * sizeof *changes);
    if (lv_integrator_is_sliding(self)) {
        add_sliding_changes(self, changes);
    } else {
        lv_system_evaluate(self->system, &self->variation->slopes, self->t, self->x, NULL);
        add_output_changes(self, 1, changes);
    }
}
