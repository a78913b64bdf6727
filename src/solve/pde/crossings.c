#include "solve/pde/crossings.h"

#include <string.h>

enum {
    MOST_ITERATIONS = 6 /* of the secant method, for a threshold that is curved */
};

/* The error left in the weight of a slide. */
static const double WEIGHT_ERROR = 1e-11;

/* The rounding of an argument, as extrapolation magnifies it. */
static const double ARGUMENT_ROUNDING = 1e-12;

/* A cell that meets its threshold within this share of an Euler step was on it already. The error
 * goes as the square. */
static const double ON_ALREADY = 1e-5;

/* Two thresholds are one if a slide's weight suits both to this; but a weight so near 0 or 1 as the
 * second says nothing. */
static const double SAME_WEIGHT = 1e-9, TELLING_WEIGHT = 1e-3;

static bool is_crossed_in_cells(const lv_model *model, const lv_jump *jump)
{
    return jump->is_in_flows && (model->graph.nodes[jump->node].uses & LV_USES_STATE) != 0;
}

lv_crossings lv_crossings_make(lv_pool *pool, const lv_habitat *habitat)
{
    const lv_model *model = habitat->model;
    if (!model->is_piecewise) {
        return (lv_crossings){0};
    }
    lv_crossings self = {
        .habitat = habitat,
        .items = LV_NEW(pool, lv_crossing, model->jumps.count),
        .start = lv_block_make(pool, &model->jumps.tape),
        .end = lv_block_make(pool, &model->jumps.tape),
        .inflows = lv_habitat_profile(habitat, pool),
        .ends = LV_NEW(pool, double, (habitat->n * LV_BLOCK)),
        .trial = LV_NEW(pool, double, (habitat->n * LV_BLOCK)),
        .has_switched = LV_NEW(pool, bool, habitat->cells),

        .slides = LV_NEW(pool, uint16_t, habitat->cells),
        .first_slides = LV_NEW(pool, uint16_t, habitat->cells),
        .roundings = LV_NEW(pool, double, habitat->n),
    };
    for (size_t k = 0; self.items != NULL && k < model->jumps.count; k++) {
        if (is_crossed_in_cells(model, &model->jumps.items[k])) {
            self.items[self.count++] =
                (lv_crossing){.jump = k,
                              .arguments = LV_NEW(pool, double, habitat->stride),
                              .values = LV_NEW(pool, double, habitat->stride),
                              .has_met = LV_NEW(pool, bool, habitat->cells)};
        }
    }
    return self;
}

void lv_crossings_begin(lv_crossings *self)
{
    memset(self->has_switched, 0, self->habitat->cells * sizeof *self->has_switched);
    for (lv_crossing *k = self->items; k < self->items + self->count; k++) {
        memset(k->has_met, 0, self->habitat->cells * sizeof *k->has_met);
    }
    memset(self->roundings, 0, self->habitat->n * sizeof *self->roundings);
    self->has_stepped = self->is_active = self->is_ambiguous = false;
}

/* A step may end at a jump in time, which rounding must not take it past. */
static void bind(lv_crossings *self, const double *parameters, double t, double h)
{
    lv_block_bind(&self->start, parameters, t);
    lv_block_bind(&self->end, parameters, fmax(t, t + h - LV_TIME_ROUNDING * fabs(t + h)));
    self->t = t;
    self->h = h;
}

static const double *values_of(const lv_block_evaluator *block, const lv_crossing *crossing)
{
    return lv_block_output(block, 3 * crossing->jump + 2);
}

static void find_arguments(const lv_block_evaluator *block, const lv_crossing *crossing,
                           double *restrict out)
{
    const double *a = lv_block_output(block, 3 * crossing->jump),
                 *b = lv_block_output(block, 3 * crossing->jump + 1);
    for (size_t c = 0; c < LV_BLOCK; c++) {
        out[c] = a[c] - b[c];
    }
}

void lv_crossings_open(lv_crossings *self, const double *parameters, double t, double h,
                       const double *profile)
{
    const lv_habitat *habitat = self->habitat;
    bind(self, parameters, t, h);
    memset(self->slides, 0, habitat->cells * sizeof *self->slides);
    lv_habitat_inflows(habitat, profile, self->inflows);
    for (size_t first = 0; first < habitat->cells; first += LV_BLOCK) {
        lv_block_run(&self->start, profile + first, habitat->stride);
        for (lv_crossing *k = self->items; k < self->items + self->count; k++) {
            find_arguments(&self->start, k, k->arguments + first);
            memcpy(k->values + first, values_of(&self->start, k), LV_BLOCK * sizeof *k->values);
        }
    }
}

void lv_crossings_close(lv_crossings *self)
{
    const size_t cells = self->habitat->cells, bytes = cells * sizeof *self->slides;
    if (!self->has_stepped) {
        memcpy(self->first_slides, self->slides, bytes);
    } else if (memcmp(self->first_slides, self->slides, bytes) != 0) {
        for (size_t c = 0; c < cells; c++) {
            self->has_switched[c] |= self->slides[c] != self->first_slides[c];
        }
    }
    self->has_stepped = true;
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
        double ends[LV_BLOCK];
        for (size_t c = 0; c < LV_BLOCK; c++) {
            ends[c] = u[c] + h * (rates[i * LV_BLOCK + c] + inflows[c]);
        }
        memcpy(self->ends + i * LV_BLOCK, ends, sizeof ends);
    }
    lv_block_run(&self->end, self->ends, LV_BLOCK);
    for (lv_crossing *k = self->items; k < self->items + self->count; k++) {
        k->is_met = k->is_treated = false;
    }
}

bool lv_crossings_is_unsettled(const lv_crossings *self, const lv_crossing *crossing)
{
    if (!crossing->is_treated) {
        return true;
    }
    const double *a = lv_block_output(&self->end, 3 * crossing->jump),
                 *b = lv_block_output(&self->end, 3 * crossing->jump + 1);
    bool has_moved = false;
    for (size_t c = 0; c < self->size; c++) {
        has_moved |=
            fabs(a[c] - b[c] - crossing->settled[c]) > 2 * DBL_EPSILON * (fabs(a[c]) + fabs(b[c]));
    }
    return has_moved;
}

static bool is_floor(const lv_crossings *self, const lv_crossing *crossing)
{
    return self->habitat->model->jumps.items[crossing->jump].op == LV_OP_FLOOR;
}

/* Whether the block and its neighbours are all on one side, and stay there. */
static bool is_clear(const lv_crossings *self, const lv_crossing *crossing)
{
    const double *before = crossing->values + self->first, *after = values_of(&self->end, crossing);
    const size_t last = self->size - (self->first + self->size == self->habitat->cells);
    /* NOLINTBEGIN(*-memory-comparison, cert-exp42-c, cert-flp37-c): a false alarm costs only time
     */
    return (self->first == 0 || before[-1] == *before) &&
           memcmp(before, before + 1, last * sizeof *before) == 0 &&
           memcmp(before, after, self->size * sizeof *before) == 0;
    /* NOLINTEND(*-memory-comparison, cert-exp42-c, cert-flp37-c) */
}

/* The lesser of the differences from the two neighbours, and 0 at a peak or an edge (minmod). So a
 * threshold reaches into a cell only from between it and a neighbour. */
static double width_of(const lv_crossings *self, const lv_crossing *crossing, size_t cell)
{
    if (cell == 0 || cell + 1 == self->habitat->cells) {
        return 0;
    }
    const double *g = crossing->arguments + cell;
    const double left = g[0] - g[-1], right = g[1] - g[0];
    const double width = left * right > 0 ? fabs(fabs(left) < fabs(right) ? left : right) : 0;
    return isfinite(width) ? width : 0;
}

bool lv_crossings_find(lv_crossings *self, lv_crossing *crossing)
{
    crossing->is_treated = true;
    find_arguments(&self->end, crossing, crossing->settled);
    if (is_clear(self, crossing)) {
        return false;
    }
    const bool has_stairs = is_floor(self, crossing);
    const double *values = crossing->values + self->first,
                 *starts = crossing->arguments + self->first;
    for (size_t c = 0; c < LV_BLOCK; c++) {
        const double value = values[c], end = crossing->settled[c];
        const double middle = has_stairs ? value + 0.5 : 0;
        const double direction = has_stairs || value == 0 ? copysign(1, end - middle) : -value;
        const double level = has_stairs ? value + (direction > 0) : 0;
        const double width = c < self->size ? width_of(self, crossing, self->first + c) : 0;
        const bool meets = c < self->size && (direction * (starts[c] - level) > -width / 2 ||
                                              direction * (end - level) > -width / 2);
        crossing->directions[c] = meets ? direction : 0;
        crossing->levels[c] = level;
        crossing->widths[c] = width;
        crossing->far[c] = !meets ? value : has_stairs ? value + direction : direction;
        crossing->is_met |= meets;
    }
    return crossing->is_met;
}

/* Evaluates the jumps where the step would end with these weights on the far side. */
static void try_weights(lv_crossings *self, const double *differences, const double *weights)
{
    const double h = self->h;
    for (size_t at = 0; at < self->habitat->n * LV_BLOCK; at += LV_BLOCK) {
        double trial[LV_BLOCK];
        for (size_t c = 0; c < LV_BLOCK; c++) {
            trial[c] = self->ends[at + c] + h * weights[c] * differences[at + c];
        }
        memcpy(self->trial + at, trial, sizeof trial);
    }
    lv_block_run(&self->end, self->trial, LV_BLOCK);
}

/* Makes the weights that were last tried part of the step. */
static void adopt(lv_crossings *self, const double *differences, const double *weights,
                  double *restrict rates)
{
    for (size_t at = 0; at < self->habitat->n * LV_BLOCK; at += LV_BLOCK) {
        for (size_t c = 0; c < LV_BLOCK; c++) {
            rates[at + c] += weights[c] * differences[at + c];
        }
    }
    double *ends = self->trial;
    self->trial = self->ends;
    self->ends = ends;
}

/* How far an argument is beyond the threshold. */
static double excess(const lv_crossing *crossing, size_t cell, double argument)
{
    return crossing->directions[cell] * (argument - crossing->levels[cell]);
}

/* The share of a cell that is beyond the threshold, when its centre is by x. */
static double ramp(double x, double width)
{
    return x <= -width / 2 ? 0 : x >= width / 2 ? 1 : 0.5 + x / width;
}

static double ramp_integral(double x, double width)
{
    return x >= width / 2 ? x : ramp(x, width) * (x + width / 2) / 2;
}

/* The mean of that share while x goes from a to b. */
static double mean_ramp(double a, double b, double width)
{
    const double mean = fabs(a) < width / 2 && fabs(b) < width / 2
                            ? ramp((a + b) / 2, width)
                            : (ramp_integral(b, width) - ramp_integral(a, width)) / (b - a);
    return mean > 0 ? (mean < 1 ? mean : 1) : 0;
}

/* Chooses a cell's weight, from where its argument would end with a weight of 1. Returns the share
 * of it that is rounding. */
static double weigh(const lv_crossings *self, lv_crossing *crossing, size_t cell, double far_end)
{
    const double start = excess(crossing, cell, crossing->arguments[self->first + cell]);
    const double end = excess(crossing, cell, crossing->unmixed[cell]);
    const double push = excess(crossing, cell, far_end) - end, width = crossing->widths[cell];
    const double present = ramp(start, width);
    const double passing = mean_ramp(start, end + present * push, width);
    const double balanced = (end + width / 2) / (width - push);
    const bool slides = push < 0 && (present > 0 || balanced <= passing);
    crossing->is_level[cell] = width <= fabs(end - start);
    crossing->weights[cell] = !slides ? passing : balanced < 1 ? (balanced > 0 ? balanced : 0) : 1;
    crossing->slides[cell] = slides && balanced > 0 && balanced < 1;
    crossing->is_arriving[cell] = -start > ON_ALREADY * (end - start);
    const double size = fabs(lv_block_output(&self->end, 3 * crossing->jump)[cell]) +
                        fabs(lv_block_output(&self->end, 3 * crossing->jump + 1)[cell]);
    return ARGUMENT_ROUNDING * size / (fabs(end - start) + fabs(push) + width);
}

static void weigh_all(lv_crossings *self, lv_crossing *crossing, const double *differences)
{
    double far_ends[LV_BLOCK];
    for (size_t c = 0; c < LV_BLOCK; c++) {
        crossing->weights[c] = fabs(crossing->directions[c]);
        crossing->slides[c] = false;
    }
    try_weights(self, differences, crossing->weights);
    find_arguments(&self->end, crossing, far_ends);
    for (size_t c = 0; c < self->size; c++) {
        if (crossing->directions[c] == 0) {
            continue;
        }
        const double rounding =
            self->h * weigh(self, crossing, c, far_ends[c]) + LV_TIME_ROUNDING * fabs(self->t);
        for (size_t i = 0; i < self->habitat->n; i++) {
            const double amount =
                (rounding < self->h ? rounding : self->h) * fabs(differences[i * LV_BLOCK + c]);
            self->roundings[i] = amount > self->roundings[i] ? amount : self->roundings[i];
        }
    }
}

/* One step of the secant method for each slide, from a weight of 0 and the last tried. False if
 * none moved. */
static bool improve(const lv_crossings *self, lv_crossing *crossing)
{
    bool has_moved = false;
    find_arguments(&self->end, crossing, crossing->settled);
    for (size_t c = 0; c < self->size; c++) {
        if (crossing->slides[c]) {
            const double old = crossing->weights[c],
                         end = excess(crossing, c, crossing->unmixed[c]);
            const double push = (excess(crossing, c, crossing->settled[c]) - end) / old;
            const double weight = (end + crossing->widths[c] / 2) / (crossing->widths[c] - push);
            if (fabs(weight - old) > WEIGHT_ERROR && weight > 0 && weight <= 1) {
                crossing->weights[c] = weight;
                has_moved = true;
            }
        }
    }
    return has_moved;
}

/* Whether a slide, in a level profile, has brought another jump to its own threshold too, where
 * rounding would choose its side. One cell speaks for the block. */
static bool has_twin(const lv_crossings *self, const lv_crossing *crossing)
{
    size_t c = 0;
    while (
        c < self->size &&
        !(crossing->slides[c] && fabs(crossing->weights[c] - 0.5) < 0.5 - TELLING_WEIGHT &&
          crossing->widths[c] <= SAME_WEIGHT * fabs(excess(crossing, c, crossing->unmixed[c])))) {
        c++;
    }
    for (const lv_crossing *k = self->items; c < self->size && k < self->items + self->count; k++) {
        const double argument = lv_block_output(&self->end, 3 * k->jump)[c] -
                                lv_block_output(&self->end, 3 * k->jump + 1)[c];
        const double level = is_floor(self, k) ? round(argument) : 0;
        if (k != crossing && !k->is_treated &&
            fabs(argument - level) < SAME_WEIGHT * fabs(k->unmixed[c] - level)) {
            return true;
        }
    }
    return false;
}

void lv_crossings_mix(lv_crossings *self, lv_crossing *crossing, const double *differences,
                      double *rates)
{
    for (lv_crossing *k = self->items; k < self->items + self->count; k++) {
        find_arguments(&self->end, k, k->unmixed);
    }
    weigh_all(self, crossing, differences);
    try_weights(self, differences, crossing->weights);
    for (int pass = 0; pass < MOST_ITERATIONS && improve(self, crossing); pass++) {
        try_weights(self, differences, crossing->weights);
    }
    adopt(self, differences, crossing->weights, rates);
    find_arguments(&self->end, crossing, crossing->settled);
    self->is_ambiguous |= self->count > 1 && has_twin(self, crossing);
    self->is_active = true;
}

void lv_crossings_withdraw(lv_crossings *self, lv_crossing *crossing, const double *differences,
                           double *rates)
{
    for (size_t c = 0; c < LV_BLOCK; c++) {
        crossing->weights[c] = -crossing->weights[c];
    }
    try_weights(self, differences, crossing->weights);
    adopt(self, differences, crossing->weights, rates);
    crossing->is_met = false;
}

void lv_crossings_tally(lv_crossings *self)
{
    for (const lv_crossing *k = self->items; k < self->items + self->count; k++) {
        for (size_t c = 0; k->is_met && c < self->size; c++) {
            if (k->directions[c] != 0) {
                k->has_met[self->first + c] = true;
                self->has_switched[self->first + c] |=
                    k->is_level[c] && (!k->slides[c] || k->is_arriving[c]);
                if (k->is_level[c] && k->slides[c]) {
                    self->slides[self->first + c]++;
                }
            }
        }
    }
}

void lv_crossings_review(lv_crossings *self, const double *parameters, double t, double h,
                         const double *from, const double *to)
{
    const lv_habitat *habitat = self->habitat;
    bind(self, parameters, t, h);
    for (size_t first = 0; first < habitat->cells; first += LV_BLOCK) {
        lv_block_run(&self->start, from + first, habitat->stride);
        lv_block_run(&self->end, to + first, habitat->stride);
        for (const lv_crossing *k = self->items; k < self->items + self->count; k++) {
            const double *before = values_of(&self->start, k), *after = values_of(&self->end, k);
            for (size_t c = 0, size = lv_habitat_block_size(habitat, first); c < size; c++) {
                if (islessgreater(before[c], after[c]) && !k->has_met[first + c]) {
                    self->has_switched[first + c] = self->is_active = true;
                }
            }
        }
    }
}
