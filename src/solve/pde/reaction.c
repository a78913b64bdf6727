#include "solve/pde/reaction.h"

#include <math.h>
#include <string.h>

enum {
    MOST_SWEEPS = 50 /* over thresholds that affect one another */
};

static const double MOST_JACOBIAN_ENTRIES = 1e7;

/* A step that would remove this many times a density is a harvest that empties the cell, and not a
 * decay that has been overshot. */
static const double EMPTYING_FACTOR = 10;

lv_reaction_step lv_reaction_step_make(lv_pool *pool, const lv_habitat *habitat, lv_system *system)
{
    return (lv_reaction_step){
        .pool = pool,
        .habitat = habitat,
        .system = system,
        .exhausted = LV_NEW(pool, bool, habitat->n),
        .deficits = lv_habitat_profile(habitat, pool),
        .flows = lv_block_make(pool, &habitat->model->flow_tape),
        .changes = LV_NEW(pool, double, (habitat->n * LV_BLOCK)),
        .crossings = lv_crossings_make(pool, habitat),
        .own = LV_NEW(pool, double, (habitat->n * LV_BLOCK)),
        .differences = LV_NEW(pool, double, (habitat->n * LV_BLOCK)),
        .held = lv_held_make(pool, &habitat->model->graph),
        .x = LV_NEW(pool, double, habitat->n),
        .cell_flows = LV_NEW(pool, double, habitat->n),
    };
}

/* Leaves in `changes` the flows of the block of cells that starts at `first`. */
static void find_flows(lv_reaction_step *self, double t, const double *profile, size_t first)
{
    const lv_habitat *habitat = self->habitat;
    if (habitat->model->product_count == 0) {
        lv_block_run(&self->flows, profile + first, habitat->stride);
        for (size_t i = 0; i < habitat->n; i++) {
            memcpy(self->changes + i * LV_BLOCK, lv_block_output(&self->flows, i),
                   LV_BLOCK * sizeof *self->changes);
        }
        return;
    }
    lv_held_reset(&self->held, habitat->model->series, habitat->model->series_count, t);
    for (size_t k = 0; k < lv_habitat_block_size(habitat, first); k++) {
        lv_habitat_gather(habitat, profile, first + k, self->x);
        if (self->flows.held_jump != 0) {
            self->held.jumps[self->flows.held_jump] = self->flows.held[k];
            self->system->held = &self->held;
        }
        lv_system_flows(self->system, t, self->x, self->cell_flows);
        self->system->held = NULL;
        for (size_t i = 0; i < habitat->n; i++) {
            self->changes[i * LV_BLOCK + k] = self->cell_flows[i];
        }
    }
}

static void find_jacobians(lv_reaction_step *self, double t, const double *profile)
{
    const size_t n = self->habitat->n;
    for (size_t c = 0; c < self->habitat->cells; c++) {
        double *J = self->jacobians + c * n * n;
        lv_habitat_gather(self->habitat, profile, c, self->x);
        lv_system_jacobian(self->system, t, self->x, J, NULL);
        /* Any matrix gives a consistent method, so an infinite slope may be left out. */
        for (size_t k = 0; k < n * n; k++) {
            J[k] = isfinite(J[k]) ? J[k] : 0;
        }
    }
}

/* Whatever the tolerance overlooks, a density too small to count now may matter later. So no step
 * lets a per-capita rate act for more than an e-fold. */
double lv_reaction_step_begin(lv_reaction_step *self, double t, const double *profile,
                              size_t *undefined)
{
    const lv_habitat *habitat = self->habitat;
    double growth = 0, decline = 0; /* the fastest, per capita */
    memset(self->exhausted, 0, habitat->n * sizeof *self->exhausted);
    lv_block_bind(&self->flows, self->system->values, t);
    for (size_t first = 0; first < habitat->cells; first += LV_BLOCK) {
        find_flows(self, t, profile, first);
        for (size_t i = 0; i < habitat->n; i++) {
            const bool per_capita = habitat->model->per_capita[i];
            const double *u = profile + i * habitat->stride + first;
            for (size_t k = 0; k < lv_habitat_block_size(habitat, first); k++) {
                const double flow = per_capita && u[k] == 0 ? 0 : self->changes[i * LV_BLOCK + k];
                if (!isfinite(flow)) {
                    *undefined = i;
                }
                growth = per_capita && flow > growth ? flow : growth;
                decline = per_capita && -flow > decline ? -flow : decline;
                if (!per_capita) {
                    self->deficits[i * habitat->stride + first + k] = u[k] == 0 ? -flow : 0;
                }
            }
        }
    }
    if (self->implicit) {
        find_jacobians(self, t, profile);
    }
    return self->implicit ? 0.5 / growth : 1 / fmax(growth, decline);
}

double lv_reaction_step_stiffness(lv_reaction_step *self, double t, const double *profile)
{
    const size_t n = self->habitat->n;
    const size_t cells = self->habitat->cells;
    if (self->jacobians == NULL && (double)cells * (double)(n * n) <= MOST_JACOBIAN_ENTRIES) {
        self->jacobians = LV_NEW(self->pool, double, (2 * cells * n * n));
    }
    if (self->jacobians == NULL) {
        return 0;
    }
    self->factors = self->jacobians + cells * n * n;
    find_jacobians(self, t, profile);
    double fastest = 0;
    for (size_t c = 0; c < cells; c++) {
        for (size_t i = 0; i < n; i++) {
            fastest = fmax(fastest, -self->jacobians[(c * n + i) * n + i]);
        }
    }
    return fastest;
}

/* LU factors of I - h J, with the reciprocals of the pivots. There is no pivoting, which would leak
 * the rounding errors of common species into the rows of those that are rare or absent. */
void lv_reaction_step_factor(lv_reaction_step *self, double h)
{
    const size_t n = self->habitat->n;
    for (size_t c = 0; self->implicit && c < self->habitat->cells; c++) {
        const double *J = self->jacobians + c * n * n;
        double *A = self->factors + c * n * n;
        for (size_t i = 0; i < n; i++) {
            for (size_t j = 0; j < n; j++) {
                A[i * n + j] = (i == j) - h * J[i * n + j];
            }
            for (size_t p = 0; p < i; p++) {
                A[i * n + p] *= A[p * n + p];
                for (size_t j = p + 1; j < n; j++) {
                    A[i * n + j] -= A[i * n + p] * A[p * n + j];
                }
            }
            A[i * n + i] = 1 / A[i * n + i];
        }
    }
}

/* The entries of b are a block apart. */
static void solve_cell(const double *A, size_t n, double *b)
{
    for (size_t i = 1; i < n; i++) {
        for (size_t j = 0; j < i; j++) {
            b[i * LV_BLOCK] -= A[i * n + j] * b[j * LV_BLOCK];
        }
    }
    for (size_t i = n; i-- > 0;) {
        for (size_t j = i + 1; j < n; j++) {
            b[i * LV_BLOCK] -= A[i * n + j] * b[j * LV_BLOCK];
        }
        b[i * LV_BLOCK] *= A[i * n + i];
    }
}

/* From per-capita rates to rates. An absent population has none, whatever its flow. */
static void times_population(double *restrict flows, const double *restrict u)
{
    for (size_t k = 0; k < LV_BLOCK; k++) {
        flows[k] = (u[k] == 0 ? 0 : flows[k]) * u[k];
    }
}

static bool empties_a_cell(const double *rates, const double *u, size_t count, double h)
{
    bool found = false;
    for (size_t k = 0; k < count; k++) {
        found |= -h * rates[k] > EMPTYING_FACTOR * u[k];
    }
    return found;
}

/* The result replaces the rates. NaN passes through. */
static void advance(double *restrict rates, const double *restrict u, double h, double least)
{
    for (size_t k = 0; k < LV_BLOCK; k++) {
        const double next = u[k] + h * rates[k];
        rates[k] = next < least ? least : next;
    }
}

/* Leaves in `changes` the rates that an Euler step of a block of cells takes. */
static void find_rates(lv_reaction_step *self, double t, const double *profile, size_t first)
{
    const lv_habitat *habitat = self->habitat;
    const size_t n = habitat->n;
    find_flows(self, t, profile, first);
    for (size_t i = 0; i < n; i++) {
        if (habitat->model->per_capita[i]) {
            times_population(self->changes + i * LV_BLOCK, profile + i * habitat->stride + first);
        }
    }
    for (size_t k = 0; self->implicit && k < lv_habitat_block_size(habitat, first); k++) {
        solve_cell(self->factors + (first + k) * n * n, n, self->changes + k);
    }
}

/* Leaves in `differences` what holding one jump on its far side does to the rates in `own`. A side
 * that is undefined short of its threshold, as a root may be, is taken to continue the other. */
static void find_differences(lv_reaction_step *self, double t, const double *profile, size_t first,
                             const lv_crossing *crossing)
{
    double *const rates = self->changes, *const differences = self->differences;
    self->changes = differences;
    self->flows.held_jump = self->habitat->model->jumps.items[crossing->jump].number;
    self->flows.held = crossing->far;
    find_rates(self, t, profile, first);
    self->flows.held_jump = 0;
    self->changes = rates;
    for (size_t k = 0; k < self->habitat->n * LV_BLOCK; k++) {
        const double difference = differences[k] - self->own[k];
        differences[k] = isfinite(difference) ? difference : 0;
    }
}

/* Amends the rates in `changes` for the thresholds that the step would meet. The mixture for one
 * may move the argument of another, so they are gone through until none does (Gauss and Seidel). */
static void cross_thresholds(lv_reaction_step *self, double t, const double *profile, size_t first)
{
    lv_crossings *all = &self->crossings;
    memcpy(self->own, self->changes, self->habitat->n * LV_BLOCK * sizeof *self->own);
    lv_crossings_predict(all, profile, first, self->changes);
    bool has_mixed = true;
    for (size_t sweep = 0; has_mixed && sweep < (all->count > 1 ? MOST_SWEEPS : 1); sweep++) {
        has_mixed = false;
        for (lv_crossing *k = all->items; k < all->items + all->count; k++) {
            if (!lv_crossings_is_unsettled(all, k)) {
                continue;
            }
            if (k->is_met) {
                find_differences(self, t, profile, first, k);
                lv_crossings_withdraw(all, k, self->differences, self->changes);
                has_mixed = true;
            }
            if (lv_crossings_find(all, k)) {
                find_differences(self, t, profile, first, k);
                lv_crossings_mix(all, k, self->differences, self->changes);
                has_mixed = true;
            }
        }
    }
    lv_crossings_tally(all);
}

void lv_reaction_step_take(lv_reaction_step *self, double t, double h, const double *from,
                           double *to)
{
    const lv_habitat *habitat = self->habitat;
    const lv_model *model = habitat->model;
    const size_t n = habitat->n;
    if (model->is_forced) {
        lv_block_bind(&self->flows, self->system->values, t);
    }
    if (model->is_piecewise) {
        lv_crossings_open(&self->crossings, self->system->values, t, h, from);
    }
    for (size_t first = 0; first < habitat->cells; first += LV_BLOCK) {
        const size_t count = lv_habitat_block_size(habitat, first);
        find_rates(self, t, from, first);
        if (model->is_piecewise) {
            cross_thresholds(self, t, from, first);
        }
        for (size_t i = 0; i < n; i++) {
            const size_t at = i * habitat->stride + first;
            double *rates = self->changes + i * LV_BLOCK;
            if (!model->per_capita[i] && !model->is_signed[i]) {
                self->exhausted[i] |= empties_a_cell(rates, from + at, count, h);
            }
            advance(rates, from + at, h, model->is_signed[i] ? -INFINITY : 0);
            memcpy(to + at, rates, count * sizeof *to);
        }
    }
    if (model->is_piecewise) {
        lv_crossings_close(&self->crossings);
    }
}

void lv_reaction_step_releases(lv_reaction_step *self, double t, double h, const double *to,
                               double *errors)
{
    const lv_habitat *habitat = self->habitat;
    bool is_held = false;
    for (size_t i = 0; i < habitat->n; i++) {
        errors[i] = 0;
        is_held |= self->exhausted[i];
    }
    if (!is_held || h <= LV_TIME_ROUNDING * fabs(t)) {
        return;
    }
    lv_block_bind(&self->flows, self->system->values, t + h);
    for (size_t first = 0; first < habitat->cells; first += LV_BLOCK) {
        find_flows(self, t + h, to, first);
        for (size_t i = 0; i < habitat->n; i++) {
            for (size_t k = 0; self->exhausted[i] && k < lv_habitat_block_size(habitat, first);
                 k++) {
                const double before = self->deficits[i * habitat->stride + first + k];
                const double after = self->changes[i * LV_BLOCK + k];
                const double nearer = fmin(before, after);
                if (nearer > 0) {
                    /* The triangle between a straight line of rates and its zero. */
                    errors[i] = fmax(errors[i], h / 2 * nearer * (nearer / (before + after)));
                }
            }
        }
    }
}
