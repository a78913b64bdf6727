#include "analysis/equilibria/stability.h"

#include "analysis/equilibria/nonhyperbolic.h"
#include "analysis/equilibria/spectrum.h"
#include "model/rounding.h"

#include <stdlib.h>
#include <string.h>

const char *const lv_equilibrium_type_names[LV_TYPE_COUNT] = {
    [LV_TYPE_STABLE_NODE] = "stable-node",
    [LV_TYPE_STABLE_FOCUS] = "stable-focus",
    [LV_TYPE_UNSTABLE_NODE] = "unstable-node",
    [LV_TYPE_UNSTABLE_FOCUS] = "unstable-focus",
    [LV_TYPE_SADDLE] = "saddle",
    [LV_TYPE_CENTER] = "center",
    [LV_TYPE_NON_HYPERBOLIC] = "non-hyperbolic",
};

const char *const lv_pull_names[LV_PULL_COUNT] = {"attracting", "repelling", "undetermined"};

const char *const lv_stability_names[LV_STABILITY_COUNT] = {
    [LV_STABILITY_STABLE] = "stable",
    [LV_STABILITY_UNSTABLE] = "unstable",
    [LV_STABILITY_NEUTRAL] = "neutral",
    [LV_STABILITY_UNDETERMINED] = "undetermined",
};

/* A real part above this share of the terms that make it up is clearly not rounding. An imaginary
 * part needs more, for a triple eigenvalue splits by the cube root of the rounding. */
static const double CLEAR_REAL_PART = 1e-7, CLEAR_IMAGINARY_PART = 1e-4;

/* A rate at zero that is negative by this many times its rounding error is a harvest. */
static const double HARVEST_NOISE_MARGIN = 1e3;

/* The relative error of a multiple root, where the first-order estimate has no bound. */
static const double MULTIPLE_ROOT_ERROR = 1e-6;

enum {
    FEW_STATES = 64,
    MOST_TIDIED = 8 /* states, up to which results are rounded to the short decimals they equal */
};

struct lv_stability_analysis {
    lv_pool pool;
    lv_system *system;
    const lv_scales *scales;
    uint64_t version;
    double *r; /* of a Lotka-Volterra model, whose `flow_jacobian` is constant */
    double *flows, *flow_jacobian; /* at the point, with the Jacobian of the flows */
    size_t *moving, count; /* all states but the absent species, whose eigenvalues are known */
    double *jacobian, *jacobian_noise, *flow_jacobian_noise, *spread;
    lv_rounding noise;
    lv_spectrum spectrum;
};

lv_stability_analysis *lv_stability_analysis_new(lv_system *system, const lv_scales *scales,
                                                 lv_error *err)
{
    const size_t n = system->n;
    lv_stability_analysis *self = calloc(1, sizeof *self);
    if (self == NULL) {
        (void)lv_out_of_memory(err);
        return NULL;
    }
    lv_pool *pool = &self->pool;
    self->system = system;
    self->scales = scales;
    self->r = LV_NEW(pool, double, n);
    self->flows = LV_NEW(pool, double, n);
    self->flow_jacobian = LV_NEW(pool, double, (n * n));
    self->moving = LV_NEW(pool, size_t, n);
    self->jacobian = LV_NEW(pool, double, (n * n));
    self->jacobian_noise = LV_NEW(pool, double, (n * n));
    self->flow_jacobian_noise = LV_NEW(pool, double, (n * n));
    self->spread = LV_NEW(pool, double, n);
    self->noise = lv_rounding_make(pool, system);
    self->spectrum = lv_spectrum_make(pool, n);
    if (!lv_pool_check(pool, err)) {
        lv_stability_analysis_free(self);
        return NULL;
    }
    return self;
}

void lv_stability_analysis_free(lv_stability_analysis *self)
{
    if (self != NULL) {
        lv_pool_free(&self->pool);
        free(self);
    }
}

static bool is_absent(const lv_stability_analysis *self, const double *x, size_t i)
{
    return x[i] == 0 && (self->system->model->per_capita[i] || self->flows[i] == -INFINITY);
}

/* A harvested population is held at zero, and returns there in a finite time: its growth rate is
 * minus infinity. */
static void mark_held(lv_stability_analysis *self, const double *x)
{
    const lv_model *model = self->system->model;
    lv_rounding_measure(&self->noise, x, NULL, self->flow_jacobian);
    for (size_t i = 0; i < model->n; i++) {
        if (x[i] == 0 && !model->per_capita[i] && !model->is_signed[i] &&
            self->flows[i] < -HARVEST_NOISE_MARGIN * self->noise.flows[i]) {
            self->flows[i] = -INFINITY;
        }
    }
}

static void evaluate(lv_stability_analysis *self, const double *x)
{
    lv_system *system = self->system;
    const size_t n = system->n;
    if (system->model->is_lotka_volterra) {
        if (self->version != system->version) {
            lv_rounding_lotka_volterra(&self->noise, self->r, self->flow_jacobian);
            self->version = system->version;
        }
        for (size_t i = 0; i < n; i++) {
            self->flows[i] = x[i] != 0 ? 0 : self->r[i] + lv_dot(self->flow_jacobian + i * n, x, n);
        }
    } else {
        lv_system_flows(system, system->time.start, x, self->flows);
        lv_system_flow_jacobian(system, system->time.start, x, self->flow_jacobian, NULL);
        mark_held(self, x);
    }
    self->count = 0;
    for (size_t i = 0; i < n; i++) {
        if (!is_absent(self, x, i)) {
            self->moving[self->count++] = i;
        }
    }
}

/* From derivatives of the flows to those of the moving states' rates. A present species' growth
 * rate is zero, so its row is only multiplied by its abundance. */
static void restrict_to_face(const lv_stability_analysis *self, const double *x,
                             const double *flow_jacobian, double *out)
{
    const size_t n = self->system->n, m = self->count;
    for (size_t a = 0; a < m; a++) {
        const size_t i = self->moving[a];
        const double factor = self->system->model->per_capita[i] ? x[i] : 1;
        for (size_t b = 0; b < m; b++) {
            out[a * m + b] = factor * flow_jacobian[i * n + self->moving[b]];
        }
    }
}

/* Those of the moving states come first, and then each absent species' growth rate. */
static void find_eigenvalues(lv_stability_analysis *self, const double *x, const double *noise,
                             lv_complex *values)
{
    lv_spectrum_find(&self->spectrum, self->jacobian, noise, self->count, values);
    for (size_t i = 0, k = self->count; i < self->system->n; i++) {
        if (is_absent(self, x, i)) {
            values[k++] = (lv_complex){self->flows[i], 0};
        }
    }
}

/* For a Lotka-Volterra model, which may have a million equilibria: whether every sign is so clear
 * that the noise need not be measured. */
static bool has_clear_signs(const lv_stability_analysis *self, const double *x,
                            const lv_complex *values)
{
    const size_t n = self->system->n, m = self->count;
    double size = 0;
    for (size_t k = 0; k < m; k++) {
        const double part =
            fabs(values[k].re) + fabs(values[k].im) + fabs(self->jacobian[k * m + k]);
        size = part > size ? part : size;
    }
    for (size_t k = 0; k < m; k++) {
        /* Among many eigenvalues, one complex pair more or less does not change the type. */
        const bool doubtful_pair = values[k].im != 0 && m <= FEW_STATES &&
                                   fabs(values[k].im) < CLEAR_IMAGINARY_PART * fabs(values[k].re);
        if (!(fabs(values[k].re) > CLEAR_REAL_PART / (double)(m * m) * size) || doubtful_pair) {
            return false;
        }
    }
    for (size_t i = 0; i < n; i++) {
        const double terms = self->scales->rate[i] + fabs(self->r[i]);
        if (x[i] == 0 && !(fabs(self->flows[i]) > CLEAR_REAL_PART * terms)) {
            return false;
        }
    }
    return true;
}

/* How far the noise of the flows could move the root: |inverse Jacobian| times that noise. Returns
 * the largest relative spread. */
static double estimate_root_error(lv_stability_analysis *self, const double *x)
{
    const size_t m = self->count;
    double *inverse = self->jacobian_noise, worst = 0;
    lv_rounding_measure(&self->noise, x, NULL, self->flow_jacobian);
    const bool regular = lv_lu_factor(&self->spectrum.lu, self->jacobian, m);
    if (regular) {
        lv_lu_invert(&self->spectrum.lu, inverse);
    }
    memset(self->spread, 0, self->system->n * sizeof *self->spread);
    for (size_t a = 0; a < m; a++) {
        double spread = regular ? 0 : INFINITY;
        for (size_t b = 0; b < m && regular; b++) {
            const size_t j = self->moving[b];
            const double factor = self->system->model->per_capita[j] ? x[j] : 1;
            spread += fabs(inverse[a * m + b]) * factor * self->noise.flows[j];
        }
        const size_t i = self->moving[a];
        self->spread[i] = fmin(spread, MULTIPLE_ROOT_ERROR * fabs(x[i]));
        worst = x[i] == 0 ? worst : fmax(worst, self->spread[i] / fabs(x[i]));
    }
    return worst;
}

/* Finds the eigenvalues with every tie made exact. Returns the relative uncertainty of x. */
static double find_eigenvalues_with_ties(lv_stability_analysis *self, const double *x,
                                         bool isolated, lv_complex *values)
{
    const double root_error = isolated ? estimate_root_error(self, x) : 0;
    lv_rounding_measure(&self->noise, x, isolated ? self->spread : NULL, self->flow_jacobian);
    for (size_t i = 0; i < self->system->n; i++) {
        const double noise = self->noise.flows[i];
        if (!is_absent(self, x, i) || (fabs(self->flows[i]) <= noise && isfinite(noise))) {
            self->flows[i] = 0;
        }
    }
    lv_rounding_of_slopes(&self->noise, self->flow_jacobian, self->flow_jacobian_noise);
    restrict_to_face(self, x, self->flow_jacobian_noise, self->jacobian_noise);
    find_eigenvalues(self, x, self->jacobian_noise, values);
    return root_error;
}

static void tidy_all(lv_equilibrium *point, size_t n)
{
    for (size_t k = 0; k < n; k++) {
        point->state[k] = lv_tidy(point->state[k]);
        point->eigenvalues[k].re = lv_tidy(point->eigenvalues[k].re);
        point->eigenvalues[k].im = lv_tidy(point->eigenvalues[k].im);
    }
    point->p = lv_tidy(point->p);
    point->q = lv_tidy(point->q);
}

/* p and q come from the eigenvalues, so that a zero among those is a zero here. */
static void find_invariants(lv_equilibrium *point, size_t n)
{
    point->p = 0;
    point->q = 1;
    for (size_t k = 0; k < n; k++) {
        const lv_complex z = point->eigenvalues[k];
        point->p -= z.re;
        if (!(z.im < 0)) {
            point->q *= z.im == 0 ? z.re : z.re * z.re + z.im * z.im;
        }
    }
    point->q += 0; /* not -0 */
}

/* The numbers of eigenvalues to the right of the imaginary axis, to its left, and on it. */
typedef struct {
    size_t growing, decaying, zero, imaginary;
    bool spirals;
} inertia;

static inertia inertia_of(const lv_complex *values, size_t n)
{
    inertia c = {0};
    for (size_t k = 0; k < n; k++) {
        c.growing += values[k].re > 0;
        c.decaying += values[k].re < 0;
        c.zero += values[k].re == 0 && values[k].im == 0;
        c.imaginary += values[k].re == 0 && values[k].im != 0;
        c.spirals |= values[k].im != 0;
    }
    return c;
}

static lv_equilibrium_type type_of(inertia c, size_t n)
{
    if (c.decaying == n) {
        return c.spirals ? LV_TYPE_STABLE_FOCUS : LV_TYPE_STABLE_NODE;
    }
    if (c.growing == n) {
        return c.spirals ? LV_TYPE_UNSTABLE_FOCUS : LV_TYPE_UNSTABLE_NODE;
    }
    return c.growing + c.decaying == n ? LV_TYPE_SADDLE : LV_TYPE_NON_HYPERBOLIC;
}

static lv_equilibrium_type type_given_stability(const lv_equilibrium *point, size_t n)
{
    const inertia c = inertia_of(point->eigenvalues, n);
    return point->stability == LV_STABILITY_NEUTRAL && c.zero == 0 ? LV_TYPE_CENTER : type_of(c, n);
}

void lv_equilibrium_summarise(lv_equilibrium *self, size_t n)
{
    lv_eigen_sort(self->eigenvalues, n);
    find_invariants(self, n);
    self->type = type_given_stability(self, n);
}

/* A growing mode that involves absent species can be reached without negative populations: their
 * block of the Jacobian has no negative entry off its diagonal, so by Perron and Frobenius its
 * leading eigenvector has no negative entry either. */
static lv_stability stability_of(const lv_stability_analysis *self, const lv_equilibrium *point,
                                 inertia c, double root_error, lv_pool *scratch)
{
    const size_t n = self->system->n;
    if (c.growing > 0 || c.decaying == n) {
        return c.growing > 0 ? LV_STABILITY_UNSTABLE : LV_STABILITY_STABLE;
    }
    if (c.decaying + c.zero + c.imaginary < n) {
        return LV_STABILITY_UNDETERMINED;
    }
    if (point->dimension > 0 && c.zero == point->dimension && c.imaginary == 0) {
        return LV_STABILITY_NEUTRAL;
    }
    const lv_critical_point critical = {self->system, self->scales,        point->state,
                                        self->flows,  self->flow_jacobian, point->eigenvalues,
                                        root_error};
    return lv_critical_stability(&critical, scratch);
}

/* A continuum has a zero eigenvalue for each dimension, however inexactly its point is known. */
static void clear_tangents(lv_complex *values, size_t count, size_t dimension)
{
    for (size_t cleared = inertia_of(values, count).zero; cleared < dimension; cleared++) {
        lv_complex *least = NULL;
        for (lv_complex *z = values; z < values + count; z++) {
            const double size = hypot(z->re, z->im);
            least = size > 0 && (least == NULL || size < hypot(least->re, least->im)) ? z : least;
        }
        if (least != NULL) {
            *least = (lv_complex){0, 0};
        }
    }
}

bool lv_stability_analysis_describe(lv_stability_analysis *self, const double *x, size_t dimension,
                                    lv_pool *pool, lv_equilibrium *out, lv_error *err)
{
    const size_t n = self->system->n;
    *out = (lv_equilibrium){.state = LV_COPY(pool, double, x, n),
                            .eigenvalues = LV_NEW(pool, lv_complex, n),
                            .dimension = dimension};
    if (!lv_pool_check(pool, err)) {
        return false;
    }
    evaluate(self, x);
    restrict_to_face(self, x, self->flow_jacobian, self->jacobian);
    bool is_clear = self->system->model->is_lotka_volterra && dimension == 0;
    if (is_clear) {
        find_eigenvalues(self, x, NULL, out->eigenvalues);
        is_clear = has_clear_signs(self, x, out->eigenvalues);
    }
    const double root_error =
        is_clear ? 0 : find_eigenvalues_with_ties(self, x, dimension == 0, out->eigenvalues);
    clear_tangents(out->eigenvalues, self->count, dimension);
    lv_eigen_sort(out->eigenvalues, n);
    find_invariants(out, n);
    if (n <= MOST_TIDIED) {
        tidy_all(out, n);
    }
    const inertia c = inertia_of(out->eigenvalues, n);
    lv_pool scratch = {0};
    out->stability = stability_of(self, out, c, root_error, &scratch);
    out->type = type_given_stability(out, n);
    const bool ok = lv_pool_check(&scratch, err);
    lv_pool_free(&scratch);
    return ok;
}
