#include "solve/pde/crossings.h"

#include <string.h>

enum {
    MOST_ITERATIONS = 6 /* of the secant method, for a threshold that is curved */
};

/* The error left in the weight of a slide. */
static const double WEIGHT_ERROR = 1e-10;

/* A cell that meets its threshold within this share of an Euler step was on it already. The error
 * goes as the square. */
static const double ON_ALREADY = 1e-5;

/* Two thresholds are one if a slide's weight suits both to this; but a weight so near 0 or 1 as the
 * second says nothing. */
static const double SAME_WEIGHT = 1e-9, TELLING_WEIGHT = 1e-3;

lv_crossings lv_crossings_make(lv_pool *pool, const lv_habitat *habitat)
{
    const lv_model *model = habitat->model;
    if (!model->is_piecewise) {
        return (lv_crossings){0};
    }
    lv_crossings self = {
        .habitat = habitat,
        .jumps = LV_NEW(pool, size_t, model->jumps.count),
        .start = lv_block_make(pool, &model->jumps.tape),
        .end = lv_block_make(pool, &model->jumps.tape),
        .inflows = lv_habitat_profile(habitat, pool),
        .ends = LV_NEW(pool, double, (habitat->n * LV_BLOCK)),
        .trial = LV_NEW(pool, double, (habitat->n * LV_BLOCK)),
        .unmixed = LV_NEW(pool, double, (model->jumps.count * LV_BLOCK)),
        .has_switched = LV_NEW(pool, bool, habitat->cells),
        .slides = LV_NEW(pool, uint16_t, habitat->cells),
        .first_slides = LV_NEW(pool, uint16_t, habitat->cells),
    };
    for (size_t k = 0; self.jumps != NULL && k < model->jumps.count; k++) {
        const lv_jump *jump = &model->jumps.items[k];
        if (jump->is_in_flows && (model->graph.nodes[jump->node].uses & LV_USES_STATE) != 0) {
            self.jumps[self.count++] = k;
        }
    }
    return self;
}

void lv_crossings_begin(lv_crossings *self)
{
    memset(self->has_switched, 0, self->habitat->cells * sizeof *self->has_switched);
    self->has_stepped = self->is_active = self->is_ambiguous = false;
}

/* A step may end at a jump in time, which rounding must not take it past. */
static void bind(lv_crossings *self, const double *parameters, double t, double h)
{
    lv_block_bind(&self->start, parameters, t);
    lv_block_bind(&self->end, parameters, fmax(t, t + h - LV_TIME_ROUNDING * fabs(t + h)));
    self->h = h;
}

void lv_crossings_open(lv_crossings *self, const double *parameters, double t, double h,
                       const double *profile)
{
    const lv_habitat habitat = *self->habitat;
    bind(self, parameters, t, h);
    memset(self->slides, 0, habitat.cells * sizeof *self->slides);
    for (size_t i = 0; i < habitat.n; i++) {
        double *restrict inflows = self->inflows + i * habitat.stride;
        for (size_t c = 0; habitat.diffusion[i] > 0 && c < habitat.cells; c++) {
            inflows[c] = lv_habitat_inflow(&habitat, profile, i, c);
        }
    }
}

void lv_crossings_close(lv_crossings *self)
{
    const size_t cells = self->habitat->cells;
    if (!self->has_stepped) {
        memcpy(self->first_slides, self->slides, cells * sizeof *self->slides);
    }
    self->has_stepped = true;
    for (size_t c = 0; c < cells; c++) {
        self->has_switched[c] |= self->slides[c] != self->first_slides[c];
    }
}

void lv_crossings_predict(lv_crossings *self, const double *profile, size_t first,
                          const double *rates)
{
    const lv_habitat *habitat = self->habitat;
    const double h = self->h;
    self->first = first;
    self->size = lv_habitat_block_size(habitat, first);
    for (size_t i = 0; i < habitat->n; i++) {
        const double *u = profile + i * habitat->stride + first,
                     *inflows = self->inflows + i * habitat->stride + first;
        double *restrict ends = self->ends + i * LV_BLOCK;
        for (size_t c = 0; c < LV_BLOCK; c++) {
            ends[c] = u[c] + h * (rates[i * LV_BLOCK + c] + inflows[c]);
        }
    }
    lv_block_run(&self->start, profile + first, habitat->stride);
    lv_block_run(&self->end, self->ends, LV_BLOCK);
}

static const double *values_of(const lv_block_evaluator *block, size_t jump)
{
    return lv_block_output(block, 3 * jump + 2);
}

static double argument_of(const lv_block_evaluator *block, size_t jump, size_t cell)
{
    return lv_block_output(block, 3 * jump)[cell] - lv_block_output(block, 3 * jump + 1)[cell];
}

/* A sign that has come to 0 has yet to cross. */
bool lv_crossings_find(lv_crossings *self, size_t k)
{
    const size_t jump = self->jumps[k];
    const bool is_floor = self->habitat->model->jumps.items[jump].op == LV_OP_FLOOR;
    const double *before = values_of(&self->start, jump), *after = values_of(&self->end, jump);
    if (memcmp(before, after, self->size * sizeof *before) == 0) { /* NOLINT(*-memory-comparison) */
        return false;
    }
    bool found = false;
    for (size_t c = 0; c < LV_BLOCK; c++) {
        const double direction = (after[c] > before[c]) - (after[c] < before[c]);
        const bool meets = c < self->size && direction != 0 && (is_floor || after[c] != 0);
        self->far[c] = !meets ? before[c] : is_floor ? before[c] + direction : direction;
        self->levels[c] = !meets ? NAN : is_floor ? before[c] + (direction > 0) : 0;
        found |= meets;
    }
    return found;
}

/* Evaluates the jumps where the step would end with these weights on the far side. */
static void try_weights(lv_crossings *self, const double *differences, const double *weights)
{
    const double h = self->h;
    for (size_t at = 0; at < self->habitat->n * LV_BLOCK; at += LV_BLOCK) {
        double *restrict trial = self->trial + at;
        for (size_t c = 0; c < LV_BLOCK; c++) {
            trial[c] = self->ends[at + c] + h * weights[c] * differences[at + c];
        }
    }
    lv_block_run(&self->end, self->trial, LV_BLOCK);
}

/* The weights of the far side in a block, and how far beyond the threshold none would end. */
typedef struct {
    double weights[LV_BLOCK], overshoots[LV_BLOCK];
    bool slides[LV_BLOCK];
} mixture;

/* One step of the secant method, from a weight of 0 and the last tried. False if none moved. */
static bool improve(const lv_crossings *self, size_t jump, mixture *m)
{
    bool has_moved = false;
    for (size_t c = 0; c < self->size; c++) {
        if (m->slides[c]) {
            const double gap = argument_of(&self->end, jump, c) - self->levels[c];
            const double weight = m->weights[c] * m->overshoots[c] / (m->overshoots[c] - gap);
            if (fabs(weight - m->weights[c]) > WEIGHT_ERROR && weight >= 0 && weight <= 1) {
                m->weights[c] = weight;
                has_moved = true;
            }
        }
    }
    return has_moved;
}

/* Whether another jump, which a slide moves, comes to rest on its own threshold too. */
static bool coincides(const lv_crossings *self, size_t other, size_t cell, double unmixed)
{
    const lv_jump *jump = &self->habitat->model->jumps.items[other];
    const double argument = argument_of(&self->end, other, cell);
    const double level = jump->op == LV_OP_FLOOR ? round(argument) : 0;
    return fabs(argument - level) < SAME_WEIGHT * fabs(unmixed - level);
}

/* Rounding would then choose that jump's side. One sliding cell speaks for the block. */
static void check_coincidence(lv_crossings *self, size_t k, const mixture *m)
{
    size_t c = 0;
    while (c < self->size && !(m->slides[c] && fabs(m->weights[c] - 0.5) < 0.5 - TELLING_WEIGHT)) {
        c++;
    }
    for (size_t j = 0; c < self->size && j < self->count; j++) {
        self->is_ambiguous |=
            j != k && coincides(self, self->jumps[j], c, self->unmixed[j * LV_BLOCK + c]);
    }
}

/* Gives the far side the time that is left after the threshold is met. */
static void share_time(lv_crossings *self, size_t jump, mixture *m)
{
    for (size_t c = 0; c < self->size; c++) {
        if (!isnan(self->levels[c])) {
            m->overshoots[c] = argument_of(&self->end, jump, c) - self->levels[c];
            const double share = m->overshoots[c] / (argument_of(&self->end, jump, c) -
                                                     argument_of(&self->start, jump, c));
            m->weights[c] = share < 1 ? (share > 0 ? share : 0) : 1;
        }
    }
}

void lv_crossings_mix(lv_crossings *self, size_t k, const double *differences, double *rates)
{
    const size_t jump = self->jumps[k];
    mixture m = {0};
    for (size_t j = 0; self->count > 1 && j < self->count; j++) {
        for (size_t c = 0; c < self->size; c++) {
            self->unmixed[j * LV_BLOCK + c] = argument_of(&self->end, self->jumps[j], c);
        }
    }
    share_time(self, jump, &m);
    try_weights(self, differences, m.weights);
    for (size_t c = 0; c < self->size; c++) {
        if (!isnan(self->levels[c])) {
            m.slides[c] =
                (argument_of(&self->end, jump, c) - self->levels[c]) / m.overshoots[c] <= 0;
            self->slides[self->first + c] += m.slides[c];
            self->has_switched[self->first + c] |= !m.slides[c] || m.weights[c] < 1 - ON_ALREADY;
        }
    }
    for (int pass = 0; pass < MOST_ITERATIONS && improve(self, jump, &m); pass++) {
        try_weights(self, differences, m.weights);
    }
    check_coincidence(self, k, &m);
    for (size_t at = 0; at < self->habitat->n * LV_BLOCK; at += LV_BLOCK) {
        for (size_t c = 0; c < LV_BLOCK; c++) {
            rates[at + c] += m.weights[c] * differences[at + c];
        }
    }
    double *ends = self->trial; /* which `end` has been evaluated on */
    self->trial = self->ends;
    self->ends = ends;
    self->is_active = true;
}

void lv_crossings_review(lv_crossings *self, const double *parameters, double t, double h,
                         const double *from, const double *to)
{
    const lv_habitat *habitat = self->habitat;
    bind(self, parameters, t, h);
    for (size_t first = 0; first < habitat->cells; first += LV_BLOCK) {
        lv_block_run(&self->start, from + first, habitat->stride);
        lv_block_run(&self->end, to + first, habitat->stride);
        for (size_t k = 0; k < self->count; k++) {
            const double *before = values_of(&self->start, self->jumps[k]),
                         *after = values_of(&self->end, self->jumps[k]);
            for (size_t c = 0, size = lv_habitat_block_size(habitat, first); c < size; c++) {
                const bool has_crossed =
                    islessgreater(before[c], after[c]) && self->slides[first + c] == 0;
                self->has_switched[first + c] |= has_crossed;
                self->is_active |= has_crossed;
            }
        }
    }
}
