/* The unknowns are the increments Z[i] = y(nodes[i]) - y0. With D the matrix that differentiates
 * the polynomial through them, they satisfy D Z / h = f(y0 + Z). In the eigenvectors of D, Newton's
 * equations fall apart into one system (lambda/h - J) for each eigenvalue lambda. */
#include "solve/ode/radau.h"

#include "solve/ode/shifted_lu.h"

#include <float.h>
#include <string.h>

enum {
    STAGES = LV_DEGREE,
    MODES = (STAGES + 1) / 2, /* the real eigenvalue, then one of each conjugate pair */
    MOST_ITERATIONS = 12,
    SLOW_ITERATIONS = 5 /* more than these call for a new Jacobian */
};

/* The start, and the zeros of the Legendre polynomials' difference P7 - P6. */
static const double nodes[STAGES + 1] = {
    -1,
    -0.9413671456804302,
    -0.7038428006630314,
    -0.3260306194376914,
    0.11734303754310027,
    0.538467724060109,
    0.8538913426394822,
    1,
};

/* Midway along the widest gap, where the curve is at its worst. */
static const double DEFECT_POINT = -0.1;

/* Newton's method stops within this share of the tolerance. */
static const double newton_share = 0.01;

struct lv_radau {
    lv_rhs *rhs;
    double D[STAGES][STAGES];
    lv_complex lambda[MODES];
    lv_complex left[MODES][STAGES], right[MODES][STAGES];
    lv_shifted_lu states[MODES], tangents[MODES];
    double factored_h; /* 0 if the factors are of no use */
    double fastest_rate;
    double *jacobian;
    double *Z, *residuals; /* STAGES vectors each */
    lv_complex *modes;     /* MODES vectors */
    double *point, *change;
    lv_polynomial *trial, *kept;
    double kept_h; /* 0 if no step is kept */
};

/* Column j is the slope of the polynomial that is 1 at node j and 0 at the others. */
static void differentiate(lv_radau *self)
{
    double weights[STAGES + 1];
    for (size_t i = 0; i <= STAGES; i++) {
        weights[i] = 1;
        for (size_t j = 0; j <= STAGES; j++) {
            weights[i] *= i == j ? 1 : nodes[i] - nodes[j];
        }
    }
    for (size_t i = 1; i <= STAGES; i++) {
        for (size_t j = 0; j <= STAGES; j++) {
            const double nearness = i == j ? 0 : 2 / (nodes[i] - nodes[j]);
            self->D[i - 1][i - 1] += nearness;
            if (j > 0) {
                self->D[i - 1][j - 1] += nearness * weights[i] / weights[j];
            }
        }
    }
}

/* The real and imaginary parts of the right eigenvectors are a basis, whose inverse holds those of
 * the left ones. */
static bool diagonalise(lv_radau *self, lv_pool *pool)
{
    lv_eigen eigen = lv_eigen_make(pool, STAGES);
    lv_lu lu = lv_lu_make(pool, STAGES);
    lv_complex values[STAGES], vectors[STAGES][STAGES];
    if (pool->failed || !lv_eigen_vectors(&eigen, self->D[0], STAGES, values, vectors[0])) {
        return false;
    }
    double basis[STAGES][STAGES], inverse[STAGES][STAGES];
    for (size_t i = 0; i < STAGES; i++) {
        basis[i][0] = vectors[0][i].re;
        for (size_t k = 1; k < STAGES; k += 2) {
            basis[i][k] = vectors[k][i].re;
            basis[i][k + 1] = vectors[k][i].im;
        }
    }
    if (!lv_lu_factor(&lu, basis[0], STAGES)) {
        return false;
    }
    lv_lu_invert(&lu, inverse[0]);
    for (size_t m = 0; m < MODES; m++) {
        const size_t k = m == 0 ? 0 : 2 * m - 1;
        self->lambda[m] = values[k];
        for (size_t i = 0; i < STAGES; i++) {
            self->right[m][i] = vectors[k][i];
            self->left[m][i] = (lv_complex){inverse[k][i], m == 0 ? 0 : -inverse[k + 1][i]};
        }
    }
    return true;
}

lv_radau *lv_radau_new(lv_pool *pool, lv_rhs *rhs, lv_error *err)
{
    const size_t n = rhs->transform.n, size = rhs->size;
    lv_radau *self = LV_NEW(pool, lv_radau, 1);
    if (self != NULL) {
        *self = (lv_radau){
            .rhs = rhs,
            .jacobian = LV_NEW(pool, double, (n * n)),
            .Z = LV_NEW(pool, double, (STAGES * size)),
            .residuals = LV_NEW(pool, double, (STAGES * size)),
            .modes = LV_NEW(pool, lv_complex, MODES * size),
            .point = LV_NEW(pool, double, size),
            .change = LV_NEW(pool, double, size),
            .trial = LV_NEW(pool, lv_polynomial, size),
            .kept = LV_NEW(pool, lv_polynomial, size),
        };
        for (size_t m = 0; m < MODES; m++) {
            self->states[m] = lv_shifted_lu_make(pool, n);
            self->tangents[m] = lv_shifted_lu_make(pool, size > n ? n : 0);
        }
        differentiate(self);
    }
    if (self == NULL || !diagonalise(self, pool)) {
        lv_error_set(err, LV_FAILED, "out of memory for the matrices of the implicit method");
        return NULL;
    }
    return self;
}

void lv_radau_reset(lv_radau *self)
{
    self->factored_h = 0;
    self->kept_h = 0;
}

double lv_radau_fastest_rate(const lv_radau *self)
{
    return self->fastest_rate;
}

/* By the power method, in the given scales; the first growth says more of them than of J. */
static double dominant_rate(lv_radau *self, const double *J, const double *scales)
{
    enum {
        ROUNDS = 8,
        SETTLING = 2
    };
    const size_t n = self->rhs->transform.n;
    double *v = self->residuals, *image = self->residuals + n;
    for (size_t i = 0; i < n; i++) {
        v[i] = scales[i] / (double)(1 + i % 3);
    }
    double rate = 1;
    for (int round = 0; round < ROUNDS; round++) {
        lv_matrix_apply(J, n, n, v, image);
        double growth = 0;
        for (size_t i = 0; i < n; i++) {
            growth = fmax(growth, fabs(image[i]) / scales[i]);
        }
        if (!(growth > 0)) {
            return 0;
        }
        for (size_t i = 0; i < n; i++) {
            v[i] = image[i] / growth;
        }
        rate *= round < SETTLING ? 1 : pow(growth, 1.0 / (ROUNDS - SETTLING));
    }
    return rate;
}

static bool factor_modes(lv_radau *self, lv_shifted_lu *factors, const double *J, double h,
                         const double *scales)
{
    for (size_t m = 0; m < MODES; m++) {
        const lv_complex shift = {self->lambda[m].re / h, self->lambda[m].im / h};
        if (!lv_shifted_lu_factor(&factors[m], J, shift, scales)) {
            return false;
        }
    }
    self->fastest_rate = fmax(self->fastest_rate, dominant_rate(self, J, scales));
    return true;
}

/* How the states move the tangents is left out: it only delays their convergence by one round. */
static bool factor(lv_radau *self, lv_tolerance *tolerance, const lv_step *step)
{
    lv_rhs *rhs = self->rhs;
    const size_t n = rhs->transform.n;
    double *scales = self->change;
    lv_rhs_jacobian(rhs, step->t, step->y0, self->jacobian, NULL);
    for (size_t i = 0; i < n; i++) {
        const double damping = fabs(self->jacobian[i * n + i]);
        const double reach = step->f0[i] * step->h / (1 + step->h * damping);
        tolerance->damping[i] = damping;
        scales[i] = lv_tolerance_allowed(tolerance, i, step->y0[i], reach);
    }
    self->factored_h = 0;
    self->fastest_rate = 0;
    if (!factor_modes(self, self->states, self->jacobian, step->h, scales)) {
        return false;
    }
    if (rhs->tangent_count > 0) {
        for (size_t i = 0; i < n; i++) {
            scales[i] = lv_tolerance_unit(tolerance, i);
        }
        const double *M = lv_rhs_linearisation(rhs, step->t, step->y0);
        if (!factor_modes(self, self->tangents, M, step->h, scales)) {
            return false;
        }
    }
    self->factored_h = step->h;
    return true;
}

static void solve_mode(const lv_radau *self, size_t m, lv_complex *b)
{
    const size_t n = self->rhs->transform.n;
    lv_shifted_lu_solve(&self->states[m], b);
    for (size_t first = n; first < self->rhs->size; first += n) {
        lv_shifted_lu_solve(&self->tangents[m], b + first);
    }
}

/* Continues the curve of the step before, or only its chord if this step is much longer. */
static void predict(lv_radau *self, const lv_step *step)
{
    static const double longest_reach = 2.01;
    const size_t size = self->rhs->size;
    const double ratio = self->kept_h > 0 ? step->h / self->kept_h : 0;
    for (size_t i = 0; i < size; i++) {
        const lv_polynomial *before = &self->kept[i];
        const double end = lv_polynomial_value(before, 1);
        const double chord = (end - lv_polynomial_value(before, -1)) / 2;
        for (size_t s = 0; s < STAGES; s++) {
            const double beyond = (nodes[s + 1] + 1) * ratio;
            self->Z[s * size + i] = ratio == 0 ? 0
                                    : ratio > longest_reach
                                        ? chord * beyond
                                        : lv_polynomial_value(before, 1 + beyond) - end;
        }
    }
}

static bool find_residuals(lv_radau *self, const lv_step *step)
{
    const size_t size = self->rhs->size;
    for (size_t s = 0; s < STAGES; s++) {
        double *residual = self->residuals + s * size;
        for (size_t i = 0; i < size; i++) {
            self->point[i] = step->y0[i] + self->Z[s * size + i];
        }
        if (!lv_rhs_rates(self->rhs, lv_step_time(step, nodes[s + 1]), self->point, residual)) {
            return false;
        }
        for (size_t i = 0; i < size; i++) {
            double rise = 0;
            for (size_t j = 0; j < STAGES; j++) {
                rise += self->D[s][j] * self->Z[j * size + i];
            }
            residual[i] -= rise / step->h;
        }
    }
    return true;
}

/* One Newton correction, from the residuals. It leaves y1, and its own size in `change`. */
static void correct(lv_radau *self, lv_step *step)
{
    const size_t size = self->rhs->size;
    for (size_t m = 0; m < MODES; m++) {
        lv_complex *mode = self->modes + m * size;
        for (size_t i = 0; i < size; i++) {
            mode[i] = (lv_complex){0, 0};
            for (size_t s = 0; s < STAGES; s++) {
                mode[i].re += self->left[m][s].re * self->residuals[s * size + i];
                mode[i].im += self->left[m][s].im * self->residuals[s * size + i];
            }
        }
        solve_mode(self, m, mode);
    }
    for (size_t i = 0; i < size; i++) {
        self->change[i] = 0;
        for (size_t s = 0; s < STAGES; s++) {
            double correction = 0;
            for (size_t m = 0; m < MODES; m++) {
                const lv_complex w = self->modes[m * size + i];
                correction += self->right[m][s].re * w.re - self->right[m][s].im * w.im;
            }
            self->Z[s * size + i] += correction;
            self->change[i] += fabs(correction) / STAGES;
        }
        step->y1[i] = step->y0[i] + self->Z[(STAGES - 1) * size + i];
    }
}

/* The number of iterations taken, or 0 if they did not converge. A small correction proves nothing
 * by itself, since a Jacobian from the steep part of a switch makes every correction small. */
static int iterate(lv_radau *self, const lv_tolerance *tolerance, lv_step *step)
{
    const double rounding = fmin(newton_share, 20 * DBL_EPSILON / tolerance->rtol);
    const int patience = self->rhs->tangent_count > 0 ? 3 : 2;
    double before = NAN;
    for (int count = 1; count <= MOST_ITERATIONS && find_residuals(self, step); count++) {
        correct(self, step);
        const double size = lv_tolerance_ratio(tolerance, step->y0, step->y1, self->change);
        const double contraction = size / before;
        if (size <= rounding ||
            (count > 2 && contraction < 1 &&
             size * contraction < newton_share * (1 - contraction)) ||
            (count > 1 && size < newton_share && (contraction < 0.5 || contraction > 1))) {
            return count;
        }
        if (isinf(size) || (count > patience && contraction >= 1)) {
            break;
        }
        before = size;
    }
    return 0;
}

/* The defect f(u) - u' of the curve u, divided by (lambda/h - J). That is about its integral for a
 * slow coordinate, and the distance from the slow manifold for a fast one. */
static double curve_error(lv_radau *self, const lv_tolerance *tolerance, const lv_step *step)
{
    const size_t size = self->rhs->size;
    for (size_t i = 0; i < size; i++) {
        double increments[STAGES + 1] = {0};
        for (size_t s = 0; s < STAGES; s++) {
            increments[s + 1] = self->Z[s * size + i];
        }
        self->trial[i] = lv_polynomial_through(nodes, increments);
        self->trial[i].c[0] += step->y0[i];
        self->point[i] = lv_polynomial_value(&self->trial[i], DEFECT_POINT);
    }
    if (!lv_rhs_rates(self->rhs, lv_step_time(step, DEFECT_POINT), self->point, self->change)) {
        return INFINITY;
    }
    for (size_t i = 0; i < size; i++) {
        const lv_polynomial slope = lv_polynomial_slope(&self->trial[i]);
        const double rate = lv_polynomial_value(&slope, DEFECT_POINT) * 2 / step->h;
        self->modes[i] = (lv_complex){self->change[i] - rate, 0};
    }
    solve_mode(self, 0, self->modes);
    for (size_t i = 0; i < size; i++) {
        self->change[i] = self->modes[i].re;
    }
    return lv_tolerance_ratio(tolerance, step->y0, step->y1, self->change);
}

double lv_radau_attempt(lv_radau *self, lv_tolerance *tolerance, lv_step *step)
{
    static const double same_step = 1e-6;
    int iterations = 0;
    if (fabs(step->h - self->factored_h) < same_step * step->h) {
        predict(self, step);
        iterations = iterate(self, tolerance, step);
    }
    if (iterations == 0 && factor(self, tolerance, step)) {
        predict(self, step);
        iterations = iterate(self, tolerance, step);
    }
    if (iterations == 0) {
        lv_radau_reset(self);
        return INFINITY;
    }
    if (iterations > SLOW_ITERATIONS) {
        self->factored_h = 0;
    }
    return curve_error(self, tolerance, step);
}

const lv_polynomial *lv_radau_accept(lv_radau *self, const lv_step *step)
{
    memcpy(self->kept, self->trial, self->rhs->size * sizeof *self->kept);
    self->kept_h = step->h;
    return self->kept;
}
