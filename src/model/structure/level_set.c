#include "model/structure/level_set.h"

#include "model/structure/stand_in.h"

#include <math.h>

enum {
    MAX_SWEEPS = 300 /* of a projection; each can change a population by a factor of e */
};

/* Relative to the terms of a total. A state belongs to the level set within the error of a multiple
 * root, and is projected onto it to well within that of an orbit. */
static const double MEMBERSHIP_TOLERANCE = 1e-6;
static const double PROJECTION_TOLERANCE = 1e-10;

/* What is left of a weight, relative to the two that it is the difference of, when they cancel: a
 * margin over the error with which weights are found. */
static const double CANCELLATION_TOLERANCE = 1e-9;

/* In a state's units: the size that one at zero is given, so that it can still be a pivot. */
static const double ABSENT_SIZE = 1e-6;

/* Rates of the pull, as multiples of the model's fastest rate and of its slowest. The second is
 * no round number, so that its modes do not coincide with the model's own. */
static const double STRONG_PULL = 10, GENTLE_PULL = 1.0772156649;

/* A pull fades where a total's terms are this many times their usual size. Being per capita, it
 * would otherwise grow with them, and an orbit could not be followed as it grows without limit. */
static const double FADING_SIZE = 1e3;

lv_level_set lv_level_set_make(const lv_totals *totals, const lv_model *model,
                               const lv_scales *scales, const double *anchor)
{
    return (lv_level_set){*totals, anchor, model->is_signed, scales->state,
                          .pull = STRONG_PULL / scales->fast};
}

static double *weights_of(const lv_level_set *self, size_t total)
{
    return self->totals.weights + total * self->totals.n;
}

/* Gauss-Jordan elimination. Each pivot is the largest term of its total at the anchor, so a large
 * state is taken out of a small total, and not the other way about. */
static void eliminate(lv_level_set *self)
{
    const size_t n = self->totals.n;
    for (size_t k = 0; k < self->totals.count; k++) {
        const double *w = weights_of(self, k);
        size_t pivot = 0;
        double largest = 0;
        for (size_t i = 0; i < n; i++) {
            const double size = fabs(self->anchor[i]) + ABSENT_SIZE * self->units[i];
            pivot = fabs(w[i]) * size > largest ? i : pivot;
            largest = fmax(largest, fabs(w[i]) * size);
        }
        for (size_t l = 0; l < self->totals.count; l++) {
            double *other = weights_of(self, l);
            const double multiple = l == k ? 0 : other[pivot] / w[pivot];
            for (size_t i = 0; i < n; i++) {
                const double left = other[i] - multiple * w[i];
                other[i] = fabs(left) > CANCELLATION_TOLERANCE * fabs(other[i]) ? left : 0;
            }
        }
    }
}

static bool can_cancel(const lv_level_set *self, const double *w)
{
    bool has_positive = false, has_negative = false;
    for (size_t i = 0; i < self->totals.n; i++) {
        has_positive |= w[i] > 0 || (w[i] != 0 && self->is_signed[i]);
        has_negative |= w[i] < 0 || (w[i] != 0 && self->is_signed[i]);
    }
    return has_positive && has_negative;
}

/* The size of a total's terms. If they can cancel, its value sets no bound on them, and their usual
 * sizes count too. */
static double size_of(const lv_level_set *self, const double *w)
{
    double at_anchor = 0, usual = 0;
    for (size_t i = 0; i < self->totals.n; i++) {
        at_anchor += fabs(w[i] * self->anchor[i]);
        usual += fabs(w[i]) * self->units[i];
    }
    return can_cancel(self, w) || at_anchor == 0 ? fmax(at_anchor, usual) : at_anchor;
}

static void normalise(lv_level_set *self, double *units)
{
    const size_t n = self->totals.n;
    eliminate(self);
    for (size_t k = 0; k < self->totals.count; k++) {
        double *w = weights_of(self, k);
        const double size = size_of(self, w);
        for (size_t i = 0; i < n; i++) {
            w[i] /= size;
        }
    }
    for (size_t i = 0; i < n; i++) {
        double heaviest = 0;
        for (size_t k = 0; k < self->totals.count; k++) {
            heaviest = fmax(heaviest, fabs(weights_of(self, k)[i]));
        }
        units[i] = heaviest > 0 ? 1 / heaviest : self->units[i];
    }
    self->units = units;
}

bool lv_level_set_for_orbits(lv_level_set *self, const lv_totals *totals, const lv_model *model,
                             const lv_scales *scales, const double *anchor, lv_pool *pool)
{
    *self = lv_level_set_make(totals, model, scales, anchor);
    self->pull = GENTLE_PULL / scales->slow;
    self->fades = true;
    self->totals.weights = LV_COPY(pool, double, totals->weights, totals->count * totals->n);
    double *units = LV_NEW(pool, double, totals->n);
    double *interior = LV_COPY(pool, double, scales->state, totals->n);
    if (!pool->failed) {
        normalise(self, units);
    }
    if (pool->failed || !lv_level_set_project(self, interior)) {
        *self = (lv_level_set){0};
    }
    return self->totals.count > 0;
}

/* What x lacks of a total, or 0 if that is within a tolerance. */
static double shortfall(const lv_level_set *self, const double *w, const double *x,
                        double tolerance)
{
    double gap = 0, size = 0;
    for (size_t i = 0; i < self->totals.n; i++) {
        gap += w[i] * (self->anchor[i] - x[i]);
        size += fabs(w[i] * x[i]) + fabs(w[i] * self->anchor[i]);
    }
    return fabs(gap) <= tolerance * size ? 0 : gap;
}

bool lv_level_set_contains(const lv_level_set *self, const double *x)
{
    for (size_t k = 0; k < self->totals.count; k++) {
        if (shortfall(self, weights_of(self, k), x, MEMBERSHIP_TOLERANCE) != 0) {
            return false;
        }
    }
    return true;
}

double lv_level_set_decay(const lv_level_set *self, const double *x, size_t k, size_t l)
{
    const double *w = weights_of(self, k), *other = weights_of(self, l), *unit = self->units;
    double sum = 0;
    for (size_t i = 0; i < self->totals.n; i++) {
        sum += w[i] * other[i] * unit[i] * (self->is_signed[i] ? unit[i] : x[i]);
    }
    return self->pull * sum;
}

/* One damped Newton step towards total k, in the direction of the stand-in's pull. */
static void scale_towards(const lv_level_set *self, size_t k, double gap, double *x)
{
    const double *w = weights_of(self, k), *unit = self->units;
    const double slope = lv_level_set_decay(self, x, k, k) / self->pull;
    const double step = fmin(fmax(gap / slope, -1), 1);
    for (size_t i = 0; i < self->totals.n; i++) {
        const double change = step * w[i] * unit[i];
        x[i] = self->is_signed[i] ? x[i] + change * unit[i] : x[i] * exp(change);
    }
}

/* Iterative proportional fitting: each total is corrected in turn, until all are met. */
bool lv_level_set_project(const lv_level_set *self, double *x)
{
    bool is_met = false;
    for (size_t sweep = 0; sweep < MAX_SWEEPS && !is_met; sweep++) {
        is_met = true;
        for (size_t k = 0; k < self->totals.count; k++) {
            const double gap = shortfall(self, weights_of(self, k), x, PROJECTION_TOLERANCE);
            if (gap != 0) {
                scale_towards(self, k, gap, x);
                is_met = false;
            }
        }
    }
    return is_met;
}

/* 1 + (|terms|/FADING_SIZE)^4 */
static lv_expr fading_divisor(lv_graph *g, const double *w, size_t n)
{
    lv_expr squares = LV_ZERO;
    for (size_t i = 0; i < n; i++) {
        const lv_expr term =
            lv_mul(g, lv_constant(g, w[i] / FADING_SIZE), lv_leaf(g, LV_OP_STATE, i));
        squares = lv_add(g, squares, lv_mul(g, term, term));
    }
    return lv_add(g, LV_ONE, lv_mul(g, squares, squares));
}

/* Adds to each growth rate its weight in a total, times that total's shortfall. Being per capita,
 * the pull brings in no absent species. */
static void add_pull(const lv_level_set *self, const double *w, lv_model *model, lv_expr *flows)
{
    lv_graph *g = &model->graph;
    lv_expr gap = LV_ZERO;
    for (size_t i = 0; i < model->n; i++) {
        const lv_derived *formula =
            self->follows_initial ? lv_derived_of(model, LV_TARGET_INITIAL, i) : NULL;
        const lv_expr deficit =
            lv_sub(g, formula != NULL ? formula->value : lv_constant(g, self->anchor[i]),
                   lv_leaf(g, LV_OP_STATE, i));
        gap = lv_add(g, gap, lv_mul(g, lv_constant(g, w[i]), deficit));
    }
    if (self->fades && can_cancel(self, w)) {
        gap = lv_div(g, gap, fading_divisor(g, w, model->n));
        model->is_lotka_volterra = false;
    }
    for (size_t i = 0; i < model->n; i++) {
        const lv_expr rate = lv_mul(g, lv_constant(g, self->pull * w[i] * self->units[i]), gap);
        flows[i] = lv_add(g, flows[i], lv_stand_in_term(model, i, rate, self->units[i]));
    }
}

bool lv_level_set_stand_in(const lv_level_set *self, const lv_system *system, lv_model *stand_in,
                           lv_error *err)
{
    lv_expr *flows = lv_stand_in_begin(stand_in, system, err);
    for (size_t k = 0; flows != NULL && k < self->totals.count; k++) {
        add_pull(self, weights_of(self, k), stand_in, flows);
    }
    const size_t n = system->n, count = self->totals.count;
    double *values = LV_NEW(&stand_in->pool, double, count);
    for (size_t k = 0; values != NULL && k < count; k++) {
        values[k] = lv_dot(weights_of(self, k), self->anchor, n);
    }
    stand_in->held_count = count;
    stand_in->held_weights = LV_COPY(&stand_in->pool, double, self->totals.weights, count *n);
    stand_in->held_totals =
        self->follows_initial && system->model->derived_tape.output_count > 0 ? NULL : values;
    return flows != NULL && lv_pool_check(&stand_in->pool, err) &&
           lv_stand_in_finish(stand_in, err);
}

const lv_complex *lv_level_set_pull_exponents(const lv_level_set *self, const double *x,
                                              lv_pool *pool)
{
    const size_t count = self->totals.count;
    double *A = LV_NEW(pool, double, (count * count));
    lv_complex *exponents = LV_NEW(pool, lv_complex, count);
    lv_eigen eigen = lv_eigen_make(pool, count);
    for (size_t k = 0; k < count * count && !pool->failed; k++) {
        A[k] = -lv_level_set_decay(self, x, k / count, k % count);
    }
    return !pool->failed && lv_eigen_values(&eigen, A, count, exponents) ? exponents : NULL;
}
