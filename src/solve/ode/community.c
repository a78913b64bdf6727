/* By Taylor series, as in taylor.c. With y = ln x, and v the change in y that a tangent vector
 * makes,
 *
 *     y' = r + A x,    x' = x y',    v' = A (x v) + dr + dA x.
 *
 * The step is chosen from the last two terms, so none is wasted (Jorba and Zou 2005). The vectors
 * are held state by state, side by side, and are worked on four at a time. */
#include "solve/ode/community.h"

#include "base/number.h"
#include "numerics/linalg.h"
#include "solve/ode/state.h"

#include <string.h>

enum {
    HIGHEST_ORDER = 16,
    LOWEST_ORDER = 6,
    LANES = 4
};

/* Half of those, which any processor holds in one register. */
typedef double pair __attribute__((vector_size(2 * sizeof(double)), aligned(8), may_alias));

/* So that the loops over a few species are written out. */
#define UNROLLED __attribute__((always_inline)) static inline

static const double RECIPROCALS[HIGHEST_ORDER] = {
    1.0 / 1, 1.0 / 2,  1.0 / 3,  1.0 / 4,  1.0 / 5,  1.0 / 6,  1.0 / 7,  1.0 / 8,
    1.0 / 9, 1.0 / 10, 1.0 / 11, 1.0 / 12, 1.0 / 13, 1.0 / 14, 1.0 / 15, 1.0 / 16};

/* The share of the longest accurate step that is taken. */
static const double SAFETY = 0.85;

/* Derivatives are wanted to fewer digits than the solution: their tolerance is this many times its.
 */
static const double TANGENT_SLACK = 100;

/* Successive terms fall by about this much at most, unless one passes through zero. */
static const double VANISHING = 0.1;

/* The last terms bound the error only if those after them fall, which they need not while a rare
 * species grows. So no logarithm may rise in a step by more than this times the order. */
static const double MOST_RISE = 0.5;

static bool is_selected(const lv_system *system, size_t slot)
{
    const size_t *column_of = system->work->selection.column_of;
    return column_of != NULL && column_of[slot] != LV_NONE;
}

static bool is_constant(const lv_system *system, const lv_tape *tape)
{
    bool is = tape->fixed == tape->count;
    for (size_t k = 0; is && k < tape->fixed; k++) {
        is = tape->steps[k].op != LV_OP_PARAMETER || !is_selected(system, tape->steps[k].a);
    }
    return is;
}

bool lv_community_suits(const lv_system *system)
{
    const lv_model *model = system->model;
    bool suits = model->is_lotka_volterra && !model->is_forced && model->product_count == 0 &&
                 model->jumps.count + model->trigger_count == 0 &&
                 model->formula_tape.fixed == model->formula_tape.count &&
                 system->solver.method == LV_METHOD_AUTO && isnan(system->solver.max_steps) &&
                 lv_largest_magnitude(system->thresholds, model->n) == 0;
    for (const lv_event *e = model->events; suits && e < model->events + model->event_count; e++) {
        suits = !e->stops && is_constant(system, &e->values) && is_constant(system, &e->schedule);
        for (size_t k = 0; suits && k < e->count; k++) {
            const lv_assignment *a = &e->assignments[k];
            suits = a->to_state ? a->is_factor : !is_selected(system, a->index);
        }
    }
    return suits;
}

static size_t padded(size_t columns)
{
    return (columns + LANES - 1) / LANES * LANES;
}

lv_community lv_community_make(lv_pool *pool, lv_system *system, size_t most_tangents)
{
    const size_t n = system->n, block = n * padded(most_tangents);
    const size_t slopes = most_tangents > 0 ? n * system->work->selection.count : 0;
    return (lv_community){
        .system = system,
        .logs = LV_NEW(pool, double, n),
        .n = n,
        .undo = LV_NEW(pool, struct lv_undo,
                       system->model->event_count > 0 ? system->model->slot_count : 0),
        .units = LV_NEW(pool, double, slopes / n),
        .queue = lv_event_queue_make(pool, system->model),
        .r = LV_NEW(pool, double, n),
        .A = LV_NEW(pool, double, (n * n)),
        .x = LV_NEW(pool, double, (HIGHEST_ORDER + 1) * n),
        .rates = LV_NEW(pool, double, (HIGHEST_ORDER * n)),
        .scaled = LV_NEW(pool, double, n),
        .y = LV_NEW(pool, double, (HIGHEST_ORDER + 1) * n),
        .v = LV_NEW(pool, double, (HIGHEST_ORDER + 1) * block),
        .w = LV_NEW(pool, double, block),
        .tangents = LV_NEW(pool, double, block),
        .by_slot = LV_NEW(pool, double, 2 * slopes),
        .terms = LV_NEW(pool, lv_community_term, (n + 1) * slopes)};
}

/* The derivatives of the growth rates are affine too, so each term shows against those at zero when
 * one species alone is present: at the size at which it matters most, which keeps the digits. */
static void find_terms(lv_community *self)
{
    const size_t n = self->n, count = self->system->work->selection.count;
    double *x = memset(self->scaled, 0, n * sizeof *x), *base = self->by_slot,
           *with = base + n * count;
    self->term_count = self->constant_count = 0;
    for (size_t j = 0; self->columns > 0 && count > 0 && j <= n; j++) {
        const size_t by = j > 0 ? j - 1 : LV_NONE;
        double size = 1;
        if (by != LV_NONE) {
            size = x[by] = lv_power_of_two_near(
                fmax(exp(self->logs[by]), fabs(self->r[by] / self->A[by * (n + 1)])));
        }
        lv_system_flow_sensitivity(self->system, self->t, x, j > 0 ? with : base);
        for (size_t k = 0; k < n * count; k++) {
            const double slope = j > 0 ? with[k] - base[k] : base[k];
            if (slope != 0) {
                self->terms[self->term_count++] =
                    (lv_community_term){k / count * self->stride + k % count, by,
                                        slope / size * self->units[k % count]};
            }
        }
        x[j > 0 ? by : 0] = 0;
        self->constant_count = j > 0 ? self->constant_count : self->term_count;
    }
}

static bool read_parameters(lv_community *self, lv_error *err)
{
    lv_system_lotka_volterra(self->system, self->t, self->r, self->A);
    find_terms(self);
    return lv_system_check_values(self->system, self->t, err);
}

static bool set_parameter(lv_community *self, size_t slot, double value, lv_error *err)
{
    size_t k = 0;
    while (k < self->undo_count && self->undo[k].slot != slot) {
        k++;
    }
    if (k == self->undo_count) {
        self->undo[self->undo_count++] = (struct lv_undo){slot, self->system->values[slot]};
    }
    lv_system_set_slot(self->system, slot, value);
    return lv_model_check_slot(self->system->model, slot, value, err);
}

void lv_community_end(lv_community *self)
{
    for (; self->undo_count > 0; self->undo_count--) {
        const struct lv_undo *undo = &self->undo[self->undo_count - 1];
        lv_system_set_slot(self->system, undo->slot, undo->value);
    }
}

/* With `are_past`, the state already shows them. */
static bool apply_events(lv_community *self, bool are_past, lv_error *err)
{
    const uint64_t version = self->system->version;
    bool ok = true;
    for (size_t e = 0; ok && (e = lv_event_queue_take(&self->queue, self->t)) != LV_NONE;) {
        const lv_event *event = &self->system->model->events[e];
        const double *values = lv_system_event_values(self->system, e, self->t, NULL);
        for (size_t k = 0; ok && k < event->count; k++) {
            const lv_assignment *a = &event->assignments[k];
            if (!a->to_state) {
                ok = set_parameter(self, a->index, values[k], err);
            } else if (!are_past) {
                self->logs[a->index] += log(values[k]);
                ok = isfinite(self->logs[a->index]) ||
                     lv_fail(err, "event %zu is no dilution", e + 1);
            }
        }
        self->jumped = true;
    }
    return ok && (self->system->version == version || read_parameters(self, err));
}

void lv_community_move(lv_community *self, const double *logs, const double *tangents)
{
    memcpy(self->logs, logs, self->n * sizeof *logs);
    for (size_t i = 0; i < self->n; i++) {
        for (size_t c = 0; c < self->stride; c++) {
            self->tangents[i * self->stride + c] =
                c < self->columns ? tangents[c * self->n + i] : 0;
        }
    }
}

bool lv_community_start(lv_community *self, const lv_community_origin *origin, lv_error *err)
{
    const double order = ceil(1.5 - log(self->system->solver.rtol) / 2);
    self->order = (size_t)fmax(LOWEST_ORDER, fmin(order, HIGHEST_ORDER));
    self->t = origin->t;
    self->unit = 0;
    self->columns = origin->tangent_count;
    self->stride = padded(self->columns);
    lv_community_move(self, origin->logs, origin->tangents);
    for (size_t c = 0; self->columns > 0 && c < self->system->work->selection.count; c++) {
        self->units[c] = origin->units[c];
    }
    return read_parameters(self, err) &&
           lv_event_queue_start(&self->queue, self->system, self->t, err) &&
           apply_events(self, origin->after_events, err);
}

UNROLLED void expand_states(lv_community *self, size_t n)
{
    const double *restrict A = self->A, unit = self->unit;
    double *restrict x = self->x, *restrict y = self->y, *restrict rates = self->rates;
    for (size_t i = 0; i < n; i++) {
        y[i] = self->logs[i];
        x[i] = exp(y[i]);
    }
    for (size_t k = 0; k < self->order; k++) {
        for (size_t i = 0; i < n; i++) {
            double rate = k == 0 ? self->r[i] : 0, sum = 0;
            for (size_t j = 0; j < n; j++) {
                rate += A[i * n + j] * x[k * n + j];
            }
            rates[k * n + i] = rate * unit;
            for (size_t j = 0; j <= k; j++) {
                sum += rates[j * n + i] * x[(k - j) * n + i];
            }
            y[(k + 1) * n + i] = rates[k * n + i] * RECIPROCALS[k];
            x[(k + 1) * n + i] = sum * RECIPROCALS[k];
        }
    }
}

/* out = the sum over j < count of weights[j * step] times the row at rows + j * gap. */
UNROLLED void combine(double *out, size_t width, const double *weights, ptrdiff_t step,
                      const double *rows, size_t gap, size_t count)
{
    for (size_t c = 0; c < width; c += LANES) {
        pair first = {0}, second = {0};
        for (size_t j = 0; j < count; j++) {
            const pair *row = (const pair *)(rows + j * gap + c);
            first += weights[(ptrdiff_t)j * step] * row[0];
            second += weights[(ptrdiff_t)j * step] * row[1];
        }
        ((pair *)(out + c))[0] = first;
        ((pair *)(out + c))[1] = second;
    }
}

UNROLLED void expand_tangents(lv_community *self, size_t n)
{
    const size_t stride = self->stride, block = n * stride;
    double *v = memcpy(self->v, self->tangents, block * sizeof *v), *w = self->w,
           *scaled = self->scaled;
    const lv_community_term *terms = self->terms, *end = terms + self->term_count;
    for (size_t k = 0; k < self->order; k++) {
        const double *x = self->x + k * n, scale = self->unit * RECIPROCALS[k];
        double *next = v + (k + 1) * block;
        for (size_t i = 0; i < n; i++) {
            combine(w + i * stride, stride, x + i, -(ptrdiff_t)n, v + i * stride, block, k + 1);
        }
        for (size_t i = 0; i < n; i++) {
            for (size_t j = 0; j < n; j++) {
                scaled[j] = scale * self->A[i * n + j];
            }
            combine(next + i * stride, stride, scaled, 1, w, stride, n);
        }
        for (const lv_community_term *t = terms + (k > 0 ? self->constant_count : 0); t < end;
             t++) {
            next[t->entry] += scale * t->slope * (t->by != LV_NONE ? x[t->by] : 1);
        }
    }
}

UNROLLED void expand_for(lv_community *self, size_t n)
{
    expand_states(self, n);
    if (self->columns > 0) {
        expand_tangents(self, n);
    }
}

static void expand(lv_community *self)
{
    if (self->n == 1) {
        expand_for(self, 1);
    } else if (self->n == 2) {
        expand_for(self, 2);
    } else {
        expand_for(self, self->n);
    }
}

/* Euclidean, which errs on the safe side, and lets a NaN show. */
static double length_of(const double *values, size_t count)
{
    return sqrt(lv_dot(values, values, count));
}

/* Of state i's logarithm, so far into the step. */
static double rise(const lv_community *self, size_t i, double position)
{
    double sum = 0;
    for (size_t k = self->order; k > 0; k--) {
        sum = (sum + self->y[k * self->n + i]) * position;
    }
    return sum;
}

/* How many times the terms of order k are larger than the tolerance. */
static double excess(const lv_community *self, size_t k, double tangent_tolerance)
{
    const size_t block = self->n * self->stride;
    return length_of(self->y + k * self->n, self->n) / self->system->solver.rtol +
           (block > 0 ? length_of(self->v + k * block, block) / tangent_tolerance : 0);
}

/* In units, and no more than `most`; NaN if the series are not finite. The term before the last
 * stands in where that happens to vanish. */
static double longest_step(const lv_community *self, double most)
{
    const size_t n = self->n, order = self->order;
    const double rtol = self->system->solver.rtol;
    const double tolerance =
        fmin(TANGENT_SLACK * rtol, sqrt(rtol)) * (1 + length_of(self->v, n * self->stride));
    const double last = excess(self, order, tolerance), before = excess(self, order - 1, tolerance);
    const double worst = last > VANISHING * before ? last : VANISHING * before;
    if (!isfinite(last + before)) {
        return NAN;
    }
    double length = SAFETY * pow(worst, -1 / (double)order);
    length = length < most ? length : most;
    for (size_t i = 0; i < n; i++) {
        const double highest = MOST_RISE * (double)order;
        length = self->y[n + i] * length > highest ? highest / self->y[n + i] : length;
        while (rise(self, i, length) > highest) {
            length *= SAFETY;
        }
    }
    return length;
}

static void evaluate(const lv_community *self, double position, double *logs, double *by_state)
{
    double powers[HIGHEST_ORDER + 1] = {1};
    for (size_t k = 1; k <= self->order; k++) {
        powers[k] = powers[k - 1] * position;
    }
    for (size_t i = 0; i < self->n; i++) {
        logs[i] = self->y[i] + rise(self, i, position);
    }
    const size_t block = self->n * self->stride;
    combine(by_state, block, powers, 1, self->v, block, self->order + 1);
}

/* The time in which no term of a growth rate does much, if that is short of `span`. */
static double natural_unit(const lv_community *self, double span)
{
    double fastest = 0;
    for (size_t k = 0; k < self->n; k++) {
        const double x = exp(self->logs[k]);
        fastest = fmax(fastest, fabs(self->r[k]));
        for (size_t i = 0; i < self->n; i++) {
            fastest = fmax(fastest, fabs(self->A[i * self->n + k]) * x);
        }
    }
    return fmin(span, 1 / fastest);
}

bool lv_community_step(lv_community *self, double limit, lv_error *err)
{
    static const double GREATEST_GROWTH =
        100; /* of a step over its unit, so that powers are safe */
    const double end = lv_time_is_before(self->queue.next, limit) ? self->queue.next : limit;
    self->unit = self->unit > 0 && !self->jumped ? self->t - self->start
                                                 : natural_unit(self, limit - self->t);
    if (self->jumped && !lv_event_queue_check(&self->queue, limit, LV_DEFAULT_MAX_STEPS, err)) {
        return false;
    }
    self->start = self->t;
    self->jumped = false;
    expand(self);
    const double room = (end - self->t) / self->unit;
    const double length = longest_step(self, fmin(room, GREATEST_GROWTH));
    const double next = length == room ? end : fmin(self->t + length * self->unit, end);
    if (!(length > 0 && next > self->t)) {
        return lv_fail(err, "the solution is not finite past t = %s",
                       lv_number_text(self->t, 6).text);
    }
    self->t = next;
    evaluate(self, (next - self->start) / self->unit, self->logs, self->tangents);
    return apply_events(self, false, err);
}

void lv_community_read(const lv_community *self, double t, double *logs, double *tangents)
{
    const bool is_now = t >= self->t || (self->jumped && lv_same_time(t, self->t));
    if (is_now) {
        memcpy(logs, self->logs, self->n * sizeof *logs);
    } else {
        evaluate(self, (t - self->start) / self->unit, logs, self->w);
    }
    const double *by_state = is_now ? self->tangents : self->w;
    for (size_t c = 0; c < self->columns; c++) {
        for (size_t i = 0; i < self->n; i++) {
            tangents[c * self->n + i] = by_state[i * self->stride + c];
        }
    }
}
