#include "solve/ode/piece.h"

#include <string.h>

enum {
    NO_SLIDE = -1,
    ALL_SLIDES = -2
};

static const double ADDITIVE_TOLERANCE = 1e-9; /* of the terms: far more than their rounding */

lv_piece lv_piece_make(lv_pool *pool, lv_system *system, const lv_coordinate *coordinates)
{
    const lv_model *model = system->model;
    const lv_jumps *jumps = &model->jumps;
    return (lv_piece){
        .pool = pool,
        .system = system,
        .jumps = jumps,
        .coordinates = coordinates,
        .direction = 1,
        .is_only = jumps->count + model->series_count == 0,
        .held = lv_held_make(pool, &model->graph),
        .arguments = lv_evaluator_make(pool, &jumps->tape),
        .gradient = lv_evaluator_make(pool, &jumps->gradient.tape),
        .turning = lv_evaluator_make(pool, &jumps->turning.tape),
        .slides = LV_NEW(pool, lv_slide, 0),
        .sides = LV_NEW(pool, lv_slide_sides, jumps->count),
        .flows = LV_NEW(pool, double, model->n),
    };
}

bool lv_piece_reserve(lv_piece *self, size_t slide_count)
{
    if (slide_count <= self->capacity) {
        return true;
    }
    lv_pool *pool = self->pool;
    const size_t n = self->system->n, capacity = 2 * slide_count - 1;
    const size_t slots = self->system->work->selection.count, width = slots > n ? slots : n + 1;
    const size_t size = n * width + 2 * self->system->model->output_count;
    self->lu = lv_lu_make(pool, capacity);
    const bool ok = LV_RESERVE(pool, self->slides, capacity) &&
                    LV_RESERVE(pool, self->differences, capacity * n) &&
                    LV_RESERVE(pool, self->coupling, capacity * capacity) &&
                    LV_RESERVE(pool, self->amounts, capacity) &&
                    LV_RESERVE(pool, self->rows, capacity * width) &&
                    LV_RESERVE(pool, self->base, size) && LV_RESERVE(pool, self->side, size) &&
                    LV_RESERVE(pool, self->motion, 2 * n);
    self->capacity = ok ? capacity : 0;
    return ok;
}

bool lv_piece_assign(lv_piece *self, const lv_piece *source)
{
    if (!lv_piece_reserve(self, source->slide_count)) {
        return false;
    }
    memcpy(self->held.jumps, source->held.jumps,
           (self->held.jump_count + 1) * sizeof *self->held.jumps);
    memcpy(self->held.pieces, source->held.pieces,
           self->system->model->series_count * sizeof *self->held.pieces);
    memcpy(self->sides, source->sides, self->jumps->count * sizeof *self->sides);
    for (self->slide_count = 0; self->slide_count < source->slide_count; self->slide_count++) {
        self->slides[self->slide_count] = source->slides[self->slide_count];
    }
    return true;
}

void lv_piece_evaluate(lv_piece *self, lv_evaluator *evaluator, double t, const double *x,
                       double *out)
{
    self->system->held = lv_piece_held(self);
    lv_system_evaluate(self->system, evaluator, t, x, out);
    self->system->held = NULL;
}

static bool is_sliding(const lv_piece *self)
{
    return self->slide_count > 0 && !self->is_released;
}

/* What a state's flow is multiplied by to give x'. */
static double gain(const lv_piece *self, const double *x, size_t i)
{
    return lv_coordinate_is_zero(&self->coordinates[i]) ? 0
           : self->system->model->per_capita[i]         ? x[i]
                                                        : 1;
}

/* The change in an argument for a change in each coordinate, at changes[i * stride]. */
static double along_gradient(const lv_piece *self, size_t jump, const double *x,
                             const double *changes, size_t stride)
{
    const lv_jump *j = &self->jumps->items[jump];
    double sum = 0;
    for (size_t k = j->first_slope; k < j->first_slope + j->slope_count; k++) {
        const lv_partial *entry = &self->jumps->gradient.entries[k];
        if (entry->by == LV_OP_STATE && gain(self, x, entry->index) != 0) {
            sum += lv_evaluator_output(&self->gradient, k) * gain(self, x, entry->index) *
                   changes[entry->index * stride];
        }
    }
    return sum;
}

double lv_piece_rate(const lv_piece *self, size_t jump, const double *x, const double *flows)
{
    const lv_jump *j = &self->jumps->items[jump];
    const size_t last = j->first_slope + j->slope_count - 1; /* where any entry by time is */
    const bool has_time =
        j->slope_count > 0 && self->jumps->gradient.entries[last].by == LV_OP_TIME;
    return (flows != NULL ? along_gradient(self, jump, x, flows, 1) : 0) +
           (has_time ? lv_evaluator_output(&self->gradient, last) : 0);
}

bool lv_piece_is_flat(const lv_piece *self, size_t jump)
{
    const lv_jump *j = &self->jumps->items[jump];
    for (size_t k = j->first_slope; k < j->first_slope + j->slope_count; k++) {
        if (self->jumps->gradient.entries[k].by != LV_OP_PARAMETER &&
            lv_evaluator_output(&self->gradient, k) != 0) {
            return false;
        }
    }
    return true;
}

/* Something that the model gives at a point. */
typedef void field(lv_system *system, double t, const double *x, double *out);

/* Puts one slide, none or all on the side above, and the others on the side below. */
static void enter_corner(lv_piece *self, ptrdiff_t above)
{
    for (size_t k = 0; k < self->jumps->count; k++) {
        const lv_slide_sides *sides = &self->sides[k];
        if (sides->slide != LV_NONE) {
            *lv_piece_value(self, k) = above == ALL_SLIDES || (ptrdiff_t)sides->slide == above
                                           ? sides->above
                                           : sides->below;
        }
    }
    self->system->held = &self->held;
}

static void leave_corner(lv_piece *self)
{
    self->system->held = NULL;
    for (size_t k = 0; k < self->jumps->count; k++) {
        if (self->sides[k].slide != LV_NONE) {
            *lv_piece_value(self, k) = self->sides[k].on;
        }
    }
}

static void at_corner(lv_piece *self, ptrdiff_t above, field *f, double t, const double *x,
                      double *out)
{
    enter_corner(self, above);
    f(self->system, t, x, out);
    leave_corner(self);
}

void lv_piece_evaluate_corner(lv_piece *self, size_t above, lv_evaluator *evaluator, double t,
                              const double *x)
{
    enter_corner(self, above == LV_NONE ? NO_SLIDE : (ptrdiff_t)above);
    lv_system_evaluate(self->system, evaluator, t, x, NULL);
    leave_corner(self);
}

/* Replaces `amounts`, of change in each argument, by the multiples of the differences that make
 * them. */
static void uncouple(lv_piece *self)
{
    if (self->is_coupled) {
        lv_lu_solve(&self->lu, self->amounts);
        return;
    }
    for (size_t s = 0; s < self->slide_count; s++) {
        self->amounts[s] /= self->coupling[s * (self->slide_count + 1)];
    }
}

static void find_coupling(lv_piece *self, const double *x)
{
    const size_t count = self->slide_count;
    self->is_coupled = false;
    for (size_t r = 0; r < count; r++) {
        for (size_t s = 0; s < count; s++) {
            const double effect = along_gradient(self, self->slides[r].jump, x,
                                                 self->differences + s * self->system->n, 1);
            self->coupling[r * count + s] = effect;
            self->is_coupled = self->is_coupled || (r != s && effect != 0);
        }
        self->slides[r].strength = -self->direction * self->coupling[r * count + r];
    }
    if (self->is_coupled && !lv_lu_factor(&self->lu, self->coupling, count)) {
        self->is_coupled = false;
        memset(self->coupling, 0, count * count * sizeof *self->coupling);
    }
    /* A slide may have its pull only through what it makes the others do. */
    for (size_t s = 0; self->is_coupled && s < count; s++) {
        if (self->slides[s].strength <= 0) {
            memset(self->amounts, 0, count * sizeof *self->amounts);
            self->amounts[s] = 1;
            uncouple(self);
            self->slides[s].strength = -self->direction / self->amounts[s];
        }
    }
}

/* Adds to each coordinate, at out[i * stride], the differences times their `amounts`. */
static void add_differences(const lv_piece *self, double *out, size_t stride)
{
    const size_t n = self->system->n;
    for (size_t s = 0; s < self->slide_count; s++) {
        for (size_t i = 0; i < n; i++) {
            out[i * stride] += self->amounts[s] * self->differences[s * n + i];
        }
    }
}

/* A state whose threshold is a constant stays exactly where it is, even if that is zero. */
static void pin_state(const lv_piece *self, size_t jump, double *flows)
{
    const lv_jump *j = &self->jumps->items[jump];
    size_t state = 0, count = 0;
    for (size_t k = j->first_slope; k < j->first_slope + j->slope_count; k++) {
        const lv_partial *entry = &self->jumps->gradient.entries[k];
        count += entry->by != LV_OP_PARAMETER;
        state = entry->by == LV_OP_STATE ? entry->index : state;
    }
    if (count == 1 && isfinite(flows[state])) {
        flows[state] = 0;
    }
}

static void filippov_flows(lv_piece *self, double t, const double *x, double *flows)
{
    const size_t n = self->system->n;
    at_corner(self, NO_SLIDE, lv_system_flows, t, x, flows);
    for (size_t s = 0; s < self->slide_count; s++) {
        double *difference = self->differences + s * n;
        at_corner(self, (ptrdiff_t)s, lv_system_flows, t, x, difference);
        for (size_t i = 0; i < n; i++) {
            difference[i] -= flows[i];
        }
    }
    lv_piece_evaluate(self, &self->gradient, t, x, NULL);
    find_coupling(self, x);
    for (size_t s = 0; s < self->slide_count; s++) {
        self->amounts[s] = -lv_piece_rate(self, self->slides[s].jump, x, flows);
    }
    uncouple(self);
    add_differences(self, flows, 1);
    for (size_t s = 0; s < self->slide_count; s++) {
        self->slides[s].weight = self->amounts[s];
        pin_state(self, self->slides[s].jump, flows);
    }
}

void lv_piece_flows(lv_piece *self, double t, const double *x, double *flows)
{
    if (is_sliding(self)) {
        filippov_flows(self, t, x, flows);
        return;
    }
    self->system->held = lv_piece_held(self);
    lv_system_flows(self->system, t, x, flows);
    self->system->held = NULL;
}

/* A field of `size` numbers, mixed by the weights at this point. */
static void mix(lv_piece *self, field *f, double t, const double *x, size_t size, double *out)
{
    if (!is_sliding(self)) {
        self->system->held = lv_piece_held(self);
        f(self->system, t, x, out);
        self->system->held = NULL;
        return;
    }
    filippov_flows(self, t, x, self->flows);
    at_corner(self, NO_SLIDE, f, t, x, self->base);
    memcpy(out, self->base, size * sizeof *out);
    for (size_t s = 0; s < self->slide_count; s++) {
        at_corner(self, (ptrdiff_t)s, f, t, x, self->side);
        for (size_t k = 0; k < size; k++) {
            out[k] += self->slides[s].weight * (self->side[k] - self->base[k]);
        }
    }
}

/* The derivatives of the flows by one kind of leaf: a matrix of n by `width`. */
typedef struct {
    lv_op by;
    const size_t *column_of; /* NULL where a leaf's index is its column */
    size_t width;
    double *matrix;
} derivatives;

/* Adds to each slide's row the derivatives of its argument's rate that do not come through the
 * flows. */
static void add_turning(lv_piece *self, const derivatives *d, double t, const double *x)
{
    const size_t n = self->system->n;
    for (size_t i = 0; i < n; i++) {
        self->motion[i] = x[i];
        self->motion[n + i] = gain(self, x, i) != 0 ? gain(self, x, i) * self->flows[i] : 0;
    }
    lv_piece_evaluate(self, &self->turning, t, self->motion, NULL);
    for (size_t k = 0; k < self->jumps->turning.count; k++) {
        const lv_partial *entry = &self->jumps->turning.entries[k];
        const size_t s = self->sides[entry->row].slide;
        if (s == LV_NONE || self->slides[s].jump != entry->row || entry->by != d->by) {
            continue;
        }
        double *row = self->rows + s * d->width;
        const double value = lv_evaluator_output(&self->turning, k);
        const size_t column = d->column_of != NULL ? d->column_of[entry->index] : entry->index;
        if (column < d->width) {
            row[column] += value;
        } else if (d->by == LV_OP_STATE &&
                   self->system->model->per_capita[column - n]) { /* x' = x flow */
            row[column - n] += value * self->flows[column - n];
        }
    }
}

/* The weights change too, and just so that the rate of each argument stays zero. Their derivatives
 * are left in `rows`. */
static void add_weight_changes(lv_piece *self, const derivatives *d, double t, const double *x)
{
    memset(self->rows, 0, self->slide_count * d->width * sizeof *self->rows);
    add_turning(self, d, t, x);
    for (size_t j = 0; j < d->width; j++) {
        for (size_t s = 0; s < self->slide_count; s++) {
            self->amounts[s] =
                -self->rows[s * d->width + j] -
                along_gradient(self, self->slides[s].jump, x, d->matrix + j, d->width);
        }
        uncouple(self);
        add_differences(self, d->matrix + j, d->width);
        for (size_t s = 0; s < self->slide_count; s++) {
            self->rows[s * d->width + j] = self->amounts[s];
        }
    }
}

static void derive(lv_piece *self, field *f, const derivatives *d, double t, const double *x)
{
    mix(self, f, t, x, self->system->n * d->width, d->matrix);
    if (is_sliding(self)) {
        add_weight_changes(self, d, t, x);
    }
}

static void by_states(lv_system *system, double t, const double *x, double *out)
{
    lv_system_flow_jacobian(system, t, x, out, NULL);
}

static void by_time_alone(lv_system *system, double t, const double *x, double *out)
{
    lv_system_flow_jacobian(system, t, x, NULL, out);
}

void lv_piece_flow_jacobian(lv_piece *self, double t, const double *x, double *by_state,
                            double *by_time)
{
    derive(self, by_states, &(derivatives){LV_OP_STATE, NULL, self->system->n, by_state}, t, x);
    if (by_time != NULL) {
        derive(self, by_time_alone, &(derivatives){LV_OP_TIME, NULL, 1, by_time}, t, x);
    }
}

void lv_piece_flow_sensitivity(lv_piece *self, double t, const double *x, double *by_parameter)
{
    const lv_selection *chosen = &self->system->work->selection;
    derive(self, lv_system_flow_sensitivity,
           &(derivatives){LV_OP_PARAMETER, chosen->column_of, chosen->count, by_parameter}, t, x);
}

const double *lv_piece_weight_slopes(lv_piece *self, lv_op by, double t, const double *x,
                                     double *spare)
{
    if (by == LV_OP_STATE) {
        lv_piece_flow_jacobian(self, t, x, spare, NULL);
    } else if (by == LV_OP_PARAMETER) {
        lv_piece_flow_sensitivity(self, t, x, spare);
    } else {
        derive(self, by_time_alone, &(derivatives){LV_OP_TIME, NULL, 1, spare}, t, x);
    }
    return self->rows;
}

/* Makes NaN each output that the slides together change by more or less than they do one by one. */
static void void_interacting_outputs(lv_piece *self, double t, const double *x, double *outputs)
{
    const size_t count = self->system->model->output_count;
    double *rest = self->side + count, *size = self->base + count;
    at_corner(self, ALL_SLIDES, lv_system_outputs, t, x, rest);
    for (size_t k = 0; k < count; k++) {
        rest[k] -= self->base[k];
        size[k] = fabs(self->base[k]);
    }
    for (size_t s = 0; s < self->slide_count; s++) {
        at_corner(self, (ptrdiff_t)s, lv_system_outputs, t, x, self->side);
        for (size_t k = 0; k < count; k++) {
            rest[k] -= self->side[k] - self->base[k];
            size[k] += fabs(self->side[k] - self->base[k]);
        }
    }
    for (size_t k = 0; k < count; k++) {
        outputs[k] = fabs(rest[k]) > ADDITIVE_TOLERANCE * size[k] ? NAN : outputs[k];
    }
}

void lv_piece_outputs(lv_piece *self, double t, const double *x, double *outputs)
{
    mix(self, lv_system_outputs, t, x, self->system->model->output_count, outputs);
    if (is_sliding(self) && self->slide_count > 1) {
        void_interacting_outputs(self, t, x, outputs);
    }
}

bool lv_piece_is_additive(lv_piece *self, double t, const double *x)
{
    const size_t n = self->system->n;
    if (self->slide_count < 2) {
        return true;
    }
    filippov_flows(self, t, x, self->flows);
    at_corner(self, NO_SLIDE, lv_system_flows, t, x, self->base);
    at_corner(self, ALL_SLIDES, lv_system_flows, t, x, self->side);
    for (size_t i = 0; i < n; i++) {
        double rest = self->side[i] - self->base[i], size = fabs(self->base[i]);
        for (size_t s = 0; s < self->slide_count; s++) {
            rest -= self->differences[s * n + i];
            size += fabs(self->differences[s * n + i]);
        }
        if (fabs(rest) > ADDITIVE_TOLERANCE * size && gain(self, x, i) != 0) {
            return false;
        }
    }
    return true;
}

void lv_piece_displace(lv_piece *self, const double *x, double *y)
{
    uncouple(self);
    memset(self->side, 0, self->system->n * sizeof *self->side);
    add_differences(self, self->side, 1);
    for (size_t i = 0; i < self->system->n; i++) {
        y[i] += gain(self, x, i) != 0 && isfinite(self->side[i]) ? self->side[i] : 0;
    }
}

/* Along the differences, as the switching itself would move it. */
void lv_piece_project(lv_piece *self, double t, const double *x, double *y)
{
    filippov_flows(self, t, x, self->flows);
    lv_piece_evaluate(self, &self->arguments, t, x, NULL);
    for (size_t s = 0; s < self->slide_count; s++) {
        self->amounts[s] = self->slides[s].level - lv_piece_argument(self, self->slides[s].jump);
    }
    lv_piece_displace(self, x, y);
}
