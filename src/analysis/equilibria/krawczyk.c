#include "analysis/equilibria/krawczyk.h"

#include "model/rounding.h"

#include <string.h>

enum {
    MOST_ROUNDS = 24,
    MOST_INFLATIONS = 3
};

/* Widths are relative to the states themselves, plus the first share of their scales. A box
 * narrower than the second, about the blur of a double root, is not divided. */
static const double WIDTH_FLOOR = 1e-6, SMALLEST_WIDTH = 1e-7;
static const double USEFUL_CONTRACTION = 0.75; /* a box that keeps more of its width is divided */
/* A box is widened by this factor and this relative amount, to hold a root on its edge. */
static const double INFLATION = 1.0625, LEAST_INFLATION = 1e-13;

lv_krawczyk lv_krawczyk_make(lv_pool *pool, const lv_system *system, const lv_scales *scales)
{
    const size_t n = system->n;
    lv_krawczyk self = {
        .system = system,
        .scales = scales,
        .moving = LV_NEW(pool, size_t, n),
        .place = LV_NEW(pool, size_t, n),
        .flows = lv_enclosure_make(pool, &system->model->flow_tape),
        .slopes = lv_enclosure_make(pool, &system->model->jacobian.tape),
        .wide = LV_NEW(pool, lv_interval, n),
        .image = LV_NEW(pool, lv_interval, n),
        .centre = LV_NEW(pool, lv_interval, n),
        .jacobian = LV_NEW(pool, lv_interval, n * n),
        .residual = LV_NEW(pool, lv_interval, n),
        .middle = LV_NEW(pool, double, (n * n)),
        .inverse = LV_NEW(pool, double, (n * n)),
        .weights = LV_NEW(pool, double, n),
        .lu = lv_lu_make(pool, n),
    };
    /* With the parameters blurred, a root that a tie makes double cannot be rounded away. */
    self.flows.blur = self.slopes.blur = LV_INPUT_ROUNDING;
    if (!pool->failed) {
        lv_enclosure_bind(&self.flows, system->values);
        lv_enclosure_bind(&self.slopes, system->values);
    }
    return self;
}

void lv_krawczyk_set_face(lv_krawczyk *self, const bool *absent)
{
    self->count = 0;
    for (size_t i = 0; i < self->system->n; i++) {
        self->place[i] = absent[i] ? LV_NONE : self->count;
        if (!absent[i]) {
            self->moving[self->count++] = i;
        }
    }
}

static void run(const lv_krawczyk *self, lv_enclosure *enclosure, const lv_interval *box)
{
    lv_enclosure_run(enclosure, lv_interval_at(self->system->time.start), box);
}

static double relative_width(const lv_krawczyk *self, const lv_interval *box, size_t i)
{
    return lv_interval_width(box[i]) /
           (lv_interval_magnitude(box[i]) + WIDTH_FLOOR * self->scales->state[i]);
}

static bool enclose_jacobian(lv_krawczyk *self, const lv_interval *box)
{
    const lv_partials *partials = &self->system->model->jacobian;
    const size_t m = self->count;
    run(self, &self->slopes, box);
    memset(self->jacobian, 0, m * m * sizeof *self->jacobian);
    for (size_t k = 0; k < partials->count; k++) {
        const lv_partial *entry = &partials->entries[k];
        if (entry->by == LV_OP_STATE && self->place[entry->row] != LV_NONE &&
            self->place[entry->index] != LV_NONE) {
            self->jacobian[self->place[entry->row] * m + self->place[entry->index]] =
                lv_enclosure_output(&self->slopes, k);
        }
    }
    for (size_t k = 0; k < m * m; k++) {
        self->middle[k] = lv_interval_middle(self->jacobian[k]);
    }
    self->has_jacobian = lv_all_finite(self->middle, m * m);
    return self->has_jacobian;
}

static lv_interval offset(const lv_krawczyk *self, size_t b)
{
    return lv_interval_sub(self->wide[self->moving[b]], self->centre[self->moving[b]]);
}

/* By the mean value theorem, f(X) lies in f(c) + J(X) (X - c). */
static bool mean_value_excludes(const lv_krawczyk *self)
{
    for (size_t a = 0; a < self->count; a++) {
        lv_interval range = self->residual[a];
        for (size_t b = 0; b < self->count; b++) {
            const lv_interval slope = self->jacobian[a * self->count + b];
            range = lv_interval_add(range, lv_interval_mul(slope, offset(self, b)));
        }
        if (range.low > 0 || range.high < 0) {
            return true;
        }
    }
    return false;
}

/* Row a of Y, times a column of intervals. */
static lv_interval precondition(const lv_krawczyk *self, size_t a, const lv_interval *column,
                                size_t stride)
{
    lv_interval sum = {0, 0};
    for (size_t k = 0; k < self->count; k++) {
        const lv_interval y = lv_interval_at(self->inverse[a * self->count + k]);
        sum = lv_interval_add(sum, lv_interval_mul(y, column[k * stride]));
    }
    return sum;
}

/* Krawczyk's (1969) operator, K = c - Y f(c) + (I - Y J(X)) (X - c), with Y near the inverse of J.
 * Every root in X is in K; and if K is inside X, there is exactly one. X is `wide`, and K becomes
 * `image`, which stays X where the operator is not defined. */
static lv_proof apply_operator(lv_krawczyk *self)
{
    const size_t m = self->count, n = self->system->n;
    memcpy(self->image, self->wide, n * sizeof *self->image);
    for (size_t i = 0; i < n; i++) {
        self->centre[i] = lv_interval_at(lv_interval_middle(self->wide[i]));
    }
    run(self, &self->flows, self->centre);
    for (size_t a = 0; a < m; a++) {
        self->residual[a] = lv_enclosure_output(&self->flows, self->moving[a]);
    }
    if (!enclose_jacobian(self, self->wide) || !lv_all_finite((double *)self->residual, 2 * m)) {
        return LV_PROVED_NOTHING;
    }
    if (mean_value_excludes(self)) {
        return LV_PROVED_EMPTY;
    }
    if (!lv_lu_factor(&self->lu, self->middle, m)) {
        return LV_PROVED_NOTHING;
    }
    lv_lu_invert(&self->lu, self->inverse);
    bool inside = lv_all_finite(self->inverse, m * m);
    for (size_t a = 0, defined = inside; a < m && defined; a++) {
        const size_t i = self->moving[a];
        lv_interval K = lv_interval_sub(self->centre[i], precondition(self, a, self->residual, 1));
        for (size_t b = 0; b < m; b++) {
            const lv_interval slack = lv_interval_sub(lv_interval_at(a == b),
                                                      precondition(self, a, self->jacobian + b, m));
            K = lv_interval_add(K, lv_interval_mul(slack, offset(self, b)));
        }
        inside &= K.low > self->wide[i].low && K.high < self->wide[i].high;
        self->image[i] = lv_interval_is_empty(K) ? self->wide[i] : K;
    }
    return inside ? LV_PROVED_ONE_ROOT : LV_PROVED_NOTHING;
}

/* The operator is applied to a little more than the box, so that a root on its edge is inside. */
static void inflate(lv_krawczyk *self, const lv_interval *box)
{
    for (size_t i = 0; i < self->system->n; i++) {
        const double unit = lv_interval_magnitude(box[i]) + WIDTH_FLOOR * self->scales->state[i];
        const double radius = INFLATION * lv_interval_width(box[i]) / 2 + LEAST_INFLATION * unit;
        self->wide[i] = self->place[i] == LV_NONE
                            ? box[i]
                            : lv_interval_around(lv_interval_middle(box[i]), radius);
    }
}

static void close_in(lv_krawczyk *self, lv_interval *box)
{
    const size_t n = self->system->n;
    memcpy(box, self->image, n * sizeof *box);
    for (size_t round = 0; round < MOST_ROUNDS; round++) {
        memcpy(self->wide, box, n * sizeof *box);
        (void)apply_operator(self);
        double widest = 0;
        for (size_t i = 0; i < n; i++) {
            box[i] = lv_interval_meet(box[i], self->image[i]);
            widest = fmax(widest, relative_width(self, box, i));
        }
        if (widest < SMALLEST_WIDTH) {
            return;
        }
    }
}

/* A box may have shrunk, along some states, to less than the rounding in K. Then only a wider one
 * can hold K (Rump's epsilon inflation). */
static bool prove_by_widening(lv_krawczyk *self, const lv_interval *box)
{
    const size_t n = self->system->n;
    for (size_t k = 0; k < MOST_INFLATIONS; k++) {
        for (size_t i = 0; i < n; i++) {
            const double width = lv_interval_width(self->image[i]);
            if (!(relative_width(self, self->image, i) < 1e3 * SMALLEST_WIDTH) &&
                !(width < WIDTH_FLOOR * self->scales->state[i])) {
                return false;
            }
            self->image[i] = (lv_interval){fmin(box[i].low, self->image[i].low) - width,
                                           fmax(box[i].high, self->image[i].high) + width};
        }
        inflate(self, self->image);
        if (apply_operator(self) == LV_PROVED_ONE_ROOT) {
            return true;
        }
    }
    return false;
}

/* A species that should be present has been narrowed to zero. */
static bool leaves_face(const lv_krawczyk *self, const lv_interval *box)
{
    for (size_t a = 0; a < self->count; a++) {
        if (box[self->moving[a]].high == 0 && self->system->model->per_capita[self->moving[a]]) {
            return true;
        }
    }
    return false;
}

lv_proof lv_krawczyk_examine(lv_krawczyk *self, lv_interval *box)
{
    const size_t n = self->system->n;
    double *widths = self->weights;
    bool shrank = true;
    for (size_t round = 0; round < MOST_ROUNDS && shrank; round++) {
        for (size_t i = 0; i < n; i++) {
            widths[i] = lv_interval_width(box[i]);
        }
        run(self, &self->flows, box);
        if (!lv_enclosure_narrow(&self->flows, self->moving, self->count, box) ||
            leaves_face(self, box)) {
            return LV_PROVED_EMPTY;
        }
        inflate(self, box);
        const lv_proof proof = apply_operator(self);
        if (proof == LV_PROVED_ONE_ROOT) {
            close_in(self, box);
        }
        if (proof != LV_PROVED_NOTHING) {
            return proof;
        }
        shrank = false;
        for (size_t i = 0; i < n; i++) {
            box[i] = lv_interval_meet(box[i], self->image[i]);
            if (lv_interval_is_empty(box[i])) {
                return LV_PROVED_EMPTY;
            }
            shrank |= lv_interval_width(box[i]) < USEFUL_CONTRACTION * widths[i] &&
                      relative_width(self, box, i) > SMALLEST_WIDTH;
        }
    }
    if (prove_by_widening(self, box)) {
        close_in(self, box);
        return LV_PROVED_ONE_ROOT;
    }
    return LV_PROVED_NOTHING;
}

/* Each state's share in the width of each flow, summed over the flows. */
static void weigh_by_smear(lv_krawczyk *self, const lv_interval *box)
{
    const size_t m = self->count;
    memset(self->weights, 0, m * sizeof *self->weights);
    for (size_t a = 0; a < m && self->has_jacobian; a++) {
        double *smear = self->middle, total = 0;
        for (size_t b = 0; b < m; b++) {
            smear[b] = lv_interval_magnitude(self->jacobian[a * m + b]) *
                       lv_interval_width(box[self->moving[b]]);
            total += smear[b];
        }
        for (size_t b = 0; b < m && total > 0 && isfinite(total); b++) {
            self->weights[b] += smear[b] / total;
        }
    }
}

/* A box is cut in the middle of asinh(x/scale): evenly near zero, and geometrically far from it. */
size_t lv_krawczyk_choose_cut(lv_krawczyk *self, const lv_interval *box, double *cut)
{
    weigh_by_smear(self, box);
    size_t chosen = LV_NONE;
    double best = 0;
    for (size_t b = 0; b < self->count; b++) {
        const size_t i = self->moving[b];
        const double scale = self->scales->state[i];
        const double low = asinh(box[i].low / scale), high = asinh(box[i].high / scale);
        const double merit = (self->weights[b] + 0.1) * sqrt(high - low);
        if (relative_width(self, box, i) > SMALLEST_WIDTH && merit > best) {
            best = merit;
            chosen = i;
            *cut = scale * sinh((low + high) / 2);
        }
    }
    return chosen;
}
