#include "model/structure/totals.h"

#include "model/structure/any_piece.h"
#include "numerics/linalg.h"
#include "numerics/random.h"

enum {
    MAX_STATES = 128,
    SPARE_SAMPLES = 24,     /* beyond twice the states */
    THOROUGH_SAMPLES = 500, /* enough to meet a short season, or a loss that starts at a kink */
    SAMPLES_PER_EVENT = 20, /* each tries one at random, so none is likely to be passed over */
    DECADES = 2,            /* on either side of a state's scale, over which it is sampled */
};

/* A singular value, relative to the largest, that is zero: some thousands of roundings. A leak that
 * is slower than this, beside the other rates of the same states, goes unseen. */
static const double LEAK_TOLERANCE = 1e-12;

/* An entry of a singular vector, of length 1, that is only its rounding. */
static const double NEGLIGIBLE_WEIGHT = 1e-12;

typedef struct {
    lv_system *system;
    const lv_scales *scales;
    const lv_parameter_interval *varied;
    size_t varied_count;
    const lv_forcing_period *forcing; /* NULL for the equations alone */
    double start_size;                /* in scales, and at least 1 */
    lv_random random;
    lv_any_piece piece;
    double *x, t;
} sampler;

/* Returns an event that never ends, or NULL, having made its assignments to the parameters. */
static const lv_event *draw_event(sampler *self, const double **values)
{
    const lv_model *model = self->system->model;
    const size_t e = (size_t)(lv_random_bits(&self->random) % model->event_count);
    const lv_event *event = &model->events[e];
    if (event->ends) {
        return NULL;
    }
    *values = lv_system_event_values(self->system, e, self->t, self->x);
    for (size_t a = 0; a < event->count; a++) {
        if (!event->assignments[a].to_state) {
            lv_system_set_slot(self->system, event->assignments[a].index, (*values)[a]);
        }
    }
    return event;
}

static void draw_point(sampler *self, size_t sample)
{
    for (const lv_parameter_interval *p = self->varied;
         p != NULL && p < self->varied + self->varied_count; p++) {
        const double value = p->low + lv_random_uniform(&self->random) * (p->high - p->low);
        for (size_t k = 0; k < p->slot_count; k++) {
            lv_system_set_slot(self->system, p->slots[k], value);
        }
    }
    for (size_t i = 0; i < self->system->n; i++) {
        const double decades = 2 * DECADES * lv_random_uniform(&self->random) - DECADES;
        self->x[i] = self->scales->state[i] * pow(10, decades);
        if (self->forcing != NULL) {
            const bool is_negative =
                self->system->model->is_signed[i] && (lv_random_bits(&self->random) & 1) != 0;
            self->x[i] *= (sample % 4 == 1 ? self->start_size : 1) * (is_negative ? -1 : 1);
        }
    }
    if (self->forcing != NULL) {
        self->t = lv_forcing_period_moment(self->forcing,
                                           self->forcing->kind == LV_FORCING_NONE ? 0 : sample);
    }
}

static bool has_events(const sampler *self)
{
    return self->forcing != NULL && self->system->model->event_count > 0;
}

/* The rates of a model that is held to a simplex are what is left of larger terms, whose rounding
 * would pass for a leak. */
static void remove_rounding(const lv_model *model, double *rates)
{
    for (size_t k = 0; k < model->held_count; k++) {
        const double *w = model->held_weights + k * model->n;
        const double share = lv_dot(w, rates, model->n) / lv_dot(w, w, model->n);
        for (size_t i = 0; i < model->n; i++) {
            rates[i] -= share * w[i];
        }
    }
}

/* Where no totals are sought, those that a model is held to are still known. */
static bool take_held(lv_totals *self, lv_pool *pool, const lv_model *model, lv_error *err)
{
    self->count = model->held_count;
    self->weights =
        self->count > 0 ? LV_COPY(pool, double, model->held_weights, self->count * self->n) : NULL;
    return lv_pool_check(pool, err);
}

/* The rates at a new point, in natural units and scaled to size 1, which leaves the null space as
 * it is. Where they are undefined, the row is zero and the result false. */
static bool sample_rates(sampler *self, size_t sample, double *row)
{
    const size_t n = self->system->n;
    const size_t emptied = sample / 4 % n;
    const bool is_at_zero = self->forcing != NULL && sample % 4 == 3 &&
                            !self->system->model->is_signed[emptied] &&
                            !self->system->model->per_capita[emptied];
    draw_point(self, sample);
    if (has_events(self)) {
        const double *unused;
        draw_event(self, &unused);
    }
    self->x[emptied] = is_at_zero ? 0 : self->x[emptied];
    self->system->held = sample % 4 == 2 ? lv_any_piece_draw(&self->piece, self->t) : NULL;
    lv_system_rates(self->system, self->t, self->x, row);
    self->system->held = NULL;
    remove_rounding(self->system->model, row);
    if (is_at_zero && row[emptied] < 0) {
        row[emptied] = 0; /* a harvest stops there, though what it feeds may go on gaining */
    }
    for (size_t i = 0; i < n; i++) {
        row[i] /= self->scales->state[i];
    }
    const bool is_defined = lv_all_finite(row, n);
    const double unit = lv_power_of_two_near(lv_largest_magnitude(row, n));
    for (size_t i = 0; i < n; i++) {
        row[i] = is_defined ? row[i] / unit : 0;
    }
    return is_defined;
}

/* Fills a zeroed row with the jump that an event makes, with the states in `units` of their scales.
 * Its rounding is relative to the states, so it is divided by their size and not by its own. */
static void sample_jump(sampler *self, size_t sample, const double *units, double *row)
{
    const double *values = NULL;
    draw_point(self, sample);
    const lv_event *event = draw_event(self, &values);
    double size = 0;
    for (size_t a = 0; event != NULL && a < event->count; a++) {
        const size_t i = event->assignments[a].index;
        if (event->assignments[a].to_state && isfinite(values[a])) {
            const double x = self->x[i], unit = self->scales->state[i] * units[i];
            row[i] = ((event->assignments[a].is_factor ? x * values[a] : values[a]) - x) / unit;
            size = fmax(size, fabs(x) / unit + fabs(row[i]));
        }
    }
    for (size_t i = 0; i < self->system->n && size > 0; i++) {
        row[i] /= size;
    }
}

static void read_weights(lv_totals *self, const lv_svd *svd, const double *units,
                         const double *scales)
{
    const size_t n = self->n;
    for (size_t k = 0; k < self->count; k++) {
        double *w = self->weights + k * n;
        lv_svd_direction(svd, n - self->count + k, w);
        for (size_t i = 0; i < n; i++) {
            w[i] = fabs(w[i]) > NEGLIGIBLE_WEIGHT ? w[i] / units[i] : 0;
        }
        const double largest = lv_largest_magnitude(w, n);
        for (size_t i = 0; i < n; i++) {
            w[i] /= largest * scales[i];
        }
    }
}

/* Finds the totals from some samples, and the rank of those; n if too few were defined. The columns
 * are scaled as well as the rows, or a slow state would seem conserved. */
static bool find(lv_totals *self, lv_pool *pool, sampler *from, size_t samples, size_t *rank,
                 lv_error *err)
{
    const size_t n = self->n, rows = has_events(from) ? 2 * samples : samples;
    lv_pool work = {0};
    double *A = LV_NEW(&work, double, (rows * n));
    double *row_units = LV_NEW(&work, double, samples), *units = LV_NEW(&work, double, n);
    lv_svd svd = lv_svd_make(&work, rows, n);
    from->x = LV_NEW(&work, double, n);
    from->random = lv_random_start(1, 0);
    from->piece = lv_any_piece_make(&work, from->system->model);
    self->weights = LV_NEW(pool, double, (n * n));
    const bool ok = lv_pool_check(&work, err) && lv_pool_check(pool, err);
    if (ok) {
        size_t defined = 0;
        for (size_t k = 0; k < samples; k++) {
            defined += sample_rates(from, k, A + k * n);
        }
        lv_equilibrate(A, samples, n, row_units, units);
        for (size_t k = samples; k < rows; k++) {
            sample_jump(from, k, units, A + k * n);
        }
        const bool is_known = defined > n && lv_svd_factor(&svd, A, rows, n);
        *rank = is_known ? lv_svd_rank(&svd, LEAK_TOLERANCE) : n;
        self->count = *rank > 0 ? n - *rank : 0;
        read_weights(self, &svd, units, from->scales->state);
    }
    lv_pool_free(&work);
    return ok;
}

/* In Lotka-Volterra form only a species with r = 0 can be in a total, since nothing else is linear
 * in it. This spares most communities, which a sweep may classify by the million, all sampling. */
bool lv_totals_are_possible(lv_system *system, double t)
{
    static const double zeros[MAX_STATES];
    double r[MAX_STATES];
    if (system->n > MAX_STATES || !system->model->is_lotka_volterra) {
        return system->n <= MAX_STATES;
    }
    lv_system_flows(system, t, zeros, r);
    for (size_t i = 0; i < system->n; i++) {
        if (r[i] == 0) {
            return true;
        }
    }
    return false;
}

bool lv_totals_of_equations(lv_totals *self, lv_pool *pool, lv_system *system,
                            const lv_scales *scales, const lv_parameter_interval *varied,
                            size_t varied_count, lv_error *err)
{
    *self = (lv_totals){.n = system->n};
    sampler from = {system, scales, varied, varied_count, .forcing = NULL};
    size_t rank;
    return self->n > MAX_STATES ? take_held(self, pool, system->model, err)
                                : find(self, pool, &from, 2 * self->n + SPARE_SAMPLES, &rank, err);
}

/* A few samples rule totals out in most models. Many more are asked to confirm one. */
bool lv_totals_of_orbits(lv_totals *self, lv_pool *pool, lv_system *system, const lv_scales *scales,
                         const lv_forcing_period *forcing, const double *start, lv_error *err)
{
    const size_t n = system->n;
    *self = (lv_totals){.n = n};
    if (!lv_totals_are_possible(system, forcing->start)) {
        return take_held(self, pool, system->model, err);
    }
    lv_system copy; /* for events to change */
    sampler from = {&copy, scales, .forcing = forcing, .start_size = 1};
    for (size_t i = 0; i < n && start != NULL; i++) {
        from.start_size = fmax(from.start_size, fabs(start[i]) / scales->state[i]);
    }
    const size_t thorough = THOROUGH_SAMPLES + SAMPLES_PER_EVENT * system->model->event_count;
    size_t rank = n;
    const bool ok = lv_system_copy(&copy, system, err) &&
                    find(self, pool, &from, 2 * n + SPARE_SAMPLES, &rank, err) &&
                    (rank == n || find(self, pool, &from, thorough, &rank, err));
    lv_system_free(&copy);
    return ok;
}

bool lv_totals_involve(const lv_totals *self, size_t state)
{
    for (size_t k = 0; k < self->count; k++) {
        if (self->weights[k * self->n + state] != 0) {
            return true;
        }
    }
    return false;
}
