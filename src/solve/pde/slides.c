#include "solve/pde/slides.h"

#include <string.h>

enum {
    MOST_SWEEPS = 50 /* over slides that affect one another */
};

static const double WEIGHT_ERROR = 1e-12;

lv_cell_slides lv_cell_slides_make(lv_pool *pool, const lv_habitat *habitat, lv_system *system,
                                   double tolerance)
{
    const lv_model *model = habitat->model;
    const size_t size = model->n + model->output_count;
    return (lv_cell_slides){
        .habitat = habitat,
        .system = system,
        .tolerance = tolerance,
        .arguments = lv_evaluator_make(pool, &model->jumps.tape),
        .gradient = lv_evaluator_make(pool, &model->jumps.gradient.tape),
        .held = lv_held_make(pool, &model->graph),
        .x = LV_NEW(pool, double, model->n),
        .rates = LV_NEW(pool, double, model->n),
        .base = LV_NEW(pool, double, size),
        .below = LV_NEW(pool, double, size),
        .above = LV_NEW(pool, double, size),
        .weights = LV_NEW(pool, double, model->jumps.count),
    };
}

static const lv_jumps *jumps_of(const lv_cell_slides *self)
{
    return &self->habitat->model->jumps;
}

static double slope_by(const lv_cell_slides *self, size_t jump, lv_op by, size_t index)
{
    const lv_jump *j = &jumps_of(self)->items[jump];
    for (size_t k = j->first_slope; k < j->first_slope + j->slope_count; k++) {
        const lv_partial *entry = &jumps_of(self)->gradient.entries[k];
        if (entry->by == by && (by == LV_OP_TIME || entry->index == index)) {
            return lv_evaluator_output(&self->gradient, k);
        }
    }
    return 0;
}

/* The change in a jump's argument for these changes in the states; or the most, for their sizes. */
static double along_gradient(const lv_cell_slides *self, size_t jump, const double *changes,
                             bool are_sizes)
{
    const lv_jump *j = &jumps_of(self)->items[jump];
    double sum = 0;
    for (size_t k = j->first_slope; k < j->first_slope + j->slope_count; k++) {
        const lv_partial *entry = &jumps_of(self)->gradient.entries[k];
        if (entry->by == LV_OP_STATE) {
            const double term = lv_evaluator_output(&self->gradient, k) * changes[entry->index];
            sum += are_sizes ? fabs(term) : term;
        }
    }
    return sum;
}

/* The threshold of a jump that the cell is on, or NaN. */
static double level_of(const lv_cell_slides *self, size_t jump)
{
    const lv_jump *j = &jumps_of(self)->items[jump];
    const double argument = lv_evaluator_output(&self->arguments, 3 * jump) -
                            lv_evaluator_output(&self->arguments, 3 * jump + 1);
    const double level = j->op == LV_OP_FLOOR ? round(argument) : 0;
    const double margin = self->tolerance * along_gradient(self, jump, self->peaks, true);
    return j->is_of_state && fabs(argument - level) <= margin ? level : NAN;
}

/* 1 or -1 if another jump's argument rises or falls with this one's, in the same states; else 0. */
static double orientation_of(const lv_cell_slides *self, size_t other, size_t jump)
{
    const lv_jump *j = &jumps_of(self)->items[jump];
    double orientation = 0;
    for (size_t k = j->first_slope; k < j->first_slope + j->slope_count; k++) {
        const lv_partial *entry = &jumps_of(self)->gradient.entries[k];
        if (entry->by == LV_OP_STATE) {
            const double product = lv_evaluator_output(&self->gradient, k) *
                                   slope_by(self, other, LV_OP_STATE, entry->index);
            if (product == 0 || product * orientation < 0) {
                return 0;
            }
            orientation = copysign(1, product);
        }
    }
    return orientation;
}

/* An output may write the same threshold in another way. */
static void hold_side(lv_cell_slides *self, size_t jump, double side)
{
    const lv_model *model = self->habitat->model;
    lv_held_reset(&self->held, model->series, model->series_count, self->t);
    for (size_t k = 0; k < model->jumps.count; k++) {
        const lv_jump *j = &model->jumps.items[k];
        const double level = k == jump || !j->is_in_flows ? level_of(self, k) : NAN;
        const double own_side = k == jump      ? side
                                : isnan(level) ? 0
                                               : side * orientation_of(self, k, jump);
        if (own_side != 0) {
            self->held.jumps[j->number] = j->op == LV_OP_FLOOR ? level - (own_side < 0) : own_side;
        }
    }
}

/* Something that the model gives at a point. */
typedef void field(lv_system *system, double t, const double *x, double *out);

static void evaluate_sides(lv_cell_slides *self, size_t jump, field *f)
{
    self->system->held = &self->held;
    hold_side(self, jump, -1);
    f(self->system, self->t, self->x, self->below);
    hold_side(self, jump, 1);
    f(self->system, self->t, self->x, self->above);
    self->system->held = NULL;
}

/* Puts in the rates the weight that would keep the cell on a threshold, or the nearest that there
 * is, and returns the former: NaN unless the threshold attracts. */
static double weigh(lv_cell_slides *self, size_t jump)
{
    evaluate_sides(self, jump, lv_system_rates);
    const double below = along_gradient(self, jump, self->below, false);
    const double strength = below - along_gradient(self, jump, self->above, false);
    if (!(strength > 0)) {
        return NAN;
    }
    double *weight = &self->weights[jump];
    for (size_t i = 0; isnan(*weight) && i < self->habitat->n; i++) {
        self->rates[i] += self->below[i] - self->base[i];
    }
    const double old = isnan(*weight) ? 0 : *weight;
    const double drift =
        along_gradient(self, jump, self->rates, false) + slope_by(self, jump, LV_OP_TIME, 0);
    const double wanted = old + drift / strength;
    *weight = fmin(fmax(wanted, 0), 1);
    for (size_t i = 0; i < self->habitat->n; i++) {
        self->rates[i] += (*weight - old) * (self->above[i] - self->below[i]);
    }
    return wanted;
}

/* Gauss and Seidel's method. False once the weights have settled. */
static bool sweep(lv_cell_slides *self)
{
    bool has_moved = false;
    for (size_t k = 0; k < jumps_of(self)->count; k++) {
        const double old = self->weights[k];
        if (jumps_of(self)->items[k].is_in_flows && !isnan(level_of(self, k)) &&
            !isnan(weigh(self, k))) {
            has_moved |= !(fabs(self->weights[k] - old) <= WEIGHT_ERROR);
        }
    }
    return has_moved;
}

void lv_cell_slides_load(lv_cell_slides *self, double t, const double *profile, const double *peaks,
                         size_t cell)
{
    const lv_habitat *habitat = self->habitat;
    self->t = t;
    self->peaks = peaks;
    lv_habitat_gather(habitat, profile, cell, self->x);
    for (size_t k = 0; k < jumps_of(self)->count; k++) {
        self->weights[k] = NAN;
    }
    if (!habitat->model->is_piecewise) {
        return;
    }
    lv_system_evaluate(self->system, &self->arguments, t, self->x, NULL);
    lv_system_evaluate(self->system, &self->gradient, t, self->x, NULL);
    lv_system_rates(self->system, t, self->x, self->base);
    for (size_t i = 0; i < habitat->n; i++) {
        self->rates[i] = self->base[i] + lv_habitat_inflow(habitat, profile, i, cell);
    }
    for (int pass = 0; pass < MOST_SWEEPS && sweep(self); pass++) {
    }
}

void lv_cell_slides_outputs(lv_cell_slides *self, double *outputs)
{
    const size_t count = self->habitat->model->output_count;
    lv_system_outputs(self->system, self->t, self->x, outputs);
    memcpy(self->base, outputs, count * sizeof *outputs);
    for (size_t k = 0; k < jumps_of(self)->count; k++) {
        const double weight = self->weights[k];
        if (weight > 0 && weight < 1) {
            evaluate_sides(self, k, lv_system_outputs);
            for (size_t j = 0; j < count; j++) {
                outputs[j] +=
                    self->below[j] - self->base[j] + weight * (self->above[j] - self->below[j]);
            }
        }
    }
}

void lv_cell_slides_releases(lv_cell_slides *self, double duration, double *errors)
{
    for (size_t k = 0; k < jumps_of(self)->count; k++) {
        if (!isnan(self->weights[k])) {
            const double excess = weigh(self, k) - self->weights[k];
            for (size_t i = 0; i < self->habitat->n; i++) {
                errors[i] = fmax(errors[i],
                                 duration / 2 * fabs(excess * (self->above[i] - self->below[i])));
            }
        }
    }
}
