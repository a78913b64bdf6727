/* The implicit method for stiff problems: Radau IIA collocation at seven points, of order 13
 * (Hairer and Wanner, Solving ODEs II, sections IV.5 and IV.8). The collocation polynomial is the
 * dense output, which GSL's implicit steppers lack. The error is measured between its points, so
 * it is as good as the ends.
 *
 * The unknowns are the increments Z[i] = y(NODES[i]) - y0. With D the matrix that differentiates
 * the polynomial through them, they satisfy D Z / h = f(y0 + Z). In the eigenvectors of D, Newton's
 * equations fall apart into one system (lambda/h - J) for each eigenvalue lambda. */
#include "solve/ode/method.h"

#include "numerics/gsl_guard.h"
#include "numerics/linalg.h"

#include <float.h>
#include <gsl/gsl_linalg.h>
#include <string.h>

enum {
    STAGES = LV_DEGREE,
    MODES = (STAGES + 1) / 2, /* the real eigenvalue, then one of each conjugate pair */
    MOST_ITERATIONS = 12,
    SLOW_ITERATIONS = 5 /* more than these call for a new Jacobian */
};

/* The start, and the zeros of the Legendre polynomials' difference P7 - P6. */
static const double NODES[STAGES + 1] = {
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
static const double NEWTON_TOLERANCE = 0.01;

/* The LU factors of (lambda/h - J) for each mode. Each unknown is measured in its own scale, so
 * that pivoting does not lose a rare population in the rounding of a common one. */
typedef struct {
    lv_complex *factors; /* MODES matrices */
    size_t *order;       /* and their permutations */
    double *scales;
} iteration_matrix;

typedef struct {
    lv_step_method method;
    lv_rhs *rhs;
    lv_tolerance *tolerance; /* whose `damping` it keeps up to date */
    double D[STAGES][STAGES];
    lv_complex lambda[MODES];
    lv_complex left[MODES][STAGES], right[MODES][STAGES];
    iteration_matrix states, tangents;
    double factored_h; /* 0 if the factors are of no use */
    double radius;     /* spectral, of the Jacobian */
    double *jacobian;
    double *Z, *residuals; /* STAGES vectors each */
    lv_complex *modes;     /* MODES vectors */
    double *point, *change;
    lv_polynomial *trial;
    double last_h; /* of the accepted step whose curves predict the next; 0 if there is none */
} radau;

/* Column j is the slope of the polynomial that is 1 at node j and 0 at the others. */
static void differentiate(radau *self)
{
    double weights[STAGES + 1];
    for (size_t i = 0; i <= STAGES; i++) {
        weights[i] = 1;
        for (size_t j = 0; j <= STAGES; j++) {
            weights[i] *= i == j ? 1 : NODES[i] - NODES[j];
        }
    }
    for (size_t i = 1; i <= STAGES; i++) {
        for (size_t j = 0; j <= STAGES; j++) {
            const double term = i == j ? 0 : 2 / (NODES[i] - NODES[j]);
            self->D[i - 1][i - 1] += term;
            if (j > 0) {
                self->D[i - 1][j - 1] += term * weights[i] / weights[j];
            }
        }
    }
}

/* The real and imaginary parts of the right eigenvectors are a basis, whose inverse holds those of
 * the left ones. */
static bool diagonalise(radau *self, lv_pool *pool)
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

/* By the power method, in the given scales; the first growth says more of them than of J. */
static double spectral_radius(radau *self, const double *J, const double *scales)
{
    enum {
        POWER_ITERATIONS = 8,
        DISCARDED = 2
    };
    const size_t n = self->rhs->n;
    double *v = self->residuals, *image = self->residuals + n;
    for (size_t i = 0; i < n; i++) {
        v[i] = scales[i] / (double)(1 + i % 3);
    }
    double rate = 1;
    for (int round = 0; round < POWER_ITERATIONS; round++) {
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
        rate *= round < DISCARDED ? 1 : pow(growth, 1.0 / (POWER_ITERATIONS - DISCARDED));
    }
    return rate;
}

/* False if the matrix is singular or not finite. */
static bool factor_mode(const radau *self, iteration_matrix *lu, size_t m, const double *J,
                        double h)
{
    const size_t n = self->rhs->n;
    lv_complex *A = lu->factors + m * n * n;
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < n; j++) {
            A[i * n + j] = (lv_complex){-J[i * n + j] * lu->scales[j] / lu->scales[i], 0};
        }
        A[i * n + i] = (lv_complex){self->lambda[m].re / h - J[i * n + i], self->lambda[m].im / h};
    }
    gsl_matrix_complex_view matrix = gsl_matrix_complex_view_array((double *)A, n, n);
    gsl_permutation order = {n, lu->order + m * n};
    if (!lv_all_finite((double *)A, 2 * n * n)) {
        return false;
    }
    int sign = 0, status = GSL_SUCCESS;
    LV_GSL_GUARDED(status, gsl_linalg_complex_LU_decomp(&matrix.matrix, &order, &sign));
    bool ok = status == GSL_SUCCESS;
    for (size_t i = 0; i < n; i++) { /* GSL would take a zero pivot to its error handler */
        ok = ok && fabs(A[i * n + i].re) + fabs(A[i * n + i].im) > 0;
    }
    return ok;
}

static bool factor_modes(radau *self, iteration_matrix *lu, const double *J, double h)
{
    for (size_t m = 0; m < MODES; m++) {
        if (!factor_mode(self, lu, m, J, h)) {
            return false;
        }
    }
    self->radius = fmax(self->radius, spectral_radius(self, J, lu->scales));
    return true;
}

/* How the states move the tangents is left out: it only delays their convergence by one round. */
static bool factor(radau *self, const lv_step *step)
{
    lv_rhs *rhs = self->rhs;
    const size_t n = rhs->n;
    lv_rhs_jacobian(rhs, step->t, step->y0, self->jacobian, NULL);
    for (size_t i = 0; i < n; i++) {
        const double damping = fabs(self->jacobian[i * n + i]);
        const double change = step->f0[i] * step->h / (1 + step->h * damping);
        self->tolerance->damping[i] = damping;
        self->states.scales[i] = lv_tolerance_allowed(self->tolerance, i, step->y0[i], change);
    }
    self->factored_h = 0;
    self->radius = 0;
    if (!factor_modes(self, &self->states, self->jacobian, step->h)) {
        return false;
    }
    if (rhs->tangent_count > 0) {
        for (size_t i = 0; i < n; i++) {
            self->tangents.scales[i] = lv_tolerance_unit(self->tolerance, i);
        }
        const double *M = lv_rhs_linearisation(rhs, step->t, step->y0);
        if (!factor_modes(self, &self->tangents, M, step->h)) {
            return false;
        }
    }
    self->factored_h = step->h;
    return true;
}

/* Replaces b by the solution: for the states, and then for each tangent vector. One that has no
 * part in an absent species gains none by rounding, which would grow at its invasion rate. */
static void solve_mode(const radau *self, const lv_step *step, size_t m, lv_complex *b)
{
    const size_t n = self->rhs->n;
    for (size_t k = 0; k <= self->rhs->tangent_count; k++, b += n) {
        const iteration_matrix *lu = k == 0 ? &self->states : &self->tangents;
        for (size_t i = 0; i < n; i++) {
            b[i] = (lv_complex){b[i].re / lu->scales[i], b[i].im / lu->scales[i]};
        }
        gsl_matrix_complex_view matrix =
            gsl_matrix_complex_view_array((double *)(lu->factors + m * n * n), n, n);
        gsl_vector_complex_view x = gsl_vector_complex_view_array((double *)b, n);
        const gsl_permutation order = {n, lu->order + m * n};
        (void)gsl_linalg_complex_LU_svx(&matrix.matrix, &order, &x.vector);
        for (size_t i = 0; i < n; i++) {
            const bool stays_zero = k > 0 && step->y0[k * n + i] == 0 &&
                                    lv_coordinate_is_zero(&self->rhs->coordinates[i]);
            const double scale = stays_zero ? 0 : lu->scales[i];
            b[i] = (lv_complex){b[i].re * scale, b[i].im * scale};
        }
    }
}

/* Continues the curve of the step before, or only its chord if this step is much longer. */
static void predict(radau *self, const lv_step *step)
{
    static const double longest_extrapolation = 2.01;
    const size_t size = self->rhs->size;
    const double ratio = self->last_h > 0 ? step->h / self->last_h : 0;
    for (size_t i = 0; i < size; i++) {
        const lv_polynomial *before = &step->curves[i];
        const double end = lv_polynomial_value(before, 1);
        const double chord = (end - lv_polynomial_value(before, -1)) / 2;
        for (size_t s = 0; s < STAGES; s++) {
            const double beyond = (NODES[s + 1] + 1) * ratio;
            self->Z[s * size + i] = ratio == 0 ? 0
                                    : ratio > longest_extrapolation
                                        ? chord * beyond
                                        : lv_polynomial_value(before, 1 + beyond) - end;
        }
    }
}

static bool find_residuals(radau *self, const lv_step *step)
{
    const size_t size = self->rhs->size;
    for (size_t s = 0; s < STAGES; s++) {
        double *residual = self->residuals + s * size;
        for (size_t i = 0; i < size; i++) {
            self->point[i] = step->y0[i] + self->Z[s * size + i];
        }
        if (!lv_rhs_rates(self->rhs, lv_step_time(step, NODES[s + 1]), self->point, residual)) {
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
static void correct(radau *self, lv_step *step)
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
        solve_mode(self, step, m, mode);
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
static int iterate(radau *self, lv_step *step)
{
    const double attainable = fmin(NEWTON_TOLERANCE, 20 * DBL_EPSILON / self->tolerance->rtol);
    const int least_iterations = self->rhs->tangent_count > 0 ? 3 : 2;
    double before = NAN;
    for (int count = 1; count <= MOST_ITERATIONS && find_residuals(self, step); count++) {
        correct(self, step);
        const double size = lv_tolerance_ratio(self->tolerance, step->y0, step->y1, self->change);
        const double contraction = size / before;
        if (size <= attainable ||
            (count > 2 && contraction < 1 &&
             size * contraction < NEWTON_TOLERANCE * (1 - contraction)) ||
            (count > 1 && size < NEWTON_TOLERANCE && (contraction < 0.5 || contraction > 1))) {
            return count;
        }
        if (isinf(size) || (count > least_iterations && contraction >= 1)) {
            break;
        }
        before = size;
    }
    return 0;
}

/* The defect f(u) - u' of the curve u, divided by (lambda/h - J). That is about its integral for a
 * slow coordinate, and the distance from the slow manifold for a fast one. */
static double defect_error(radau *self, const lv_step *step)
{
    const size_t size = self->rhs->size;
    for (size_t i = 0; i < size; i++) {
        double increments[STAGES + 1] = {0};
        for (size_t s = 0; s < STAGES; s++) {
            increments[s + 1] = self->Z[s * size + i];
        }
        self->trial[i] = lv_polynomial_through(NODES, increments);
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
    solve_mode(self, step, 0, self->modes);
    for (size_t i = 0; i < size; i++) {
        self->change[i] = self->modes[i].re;
    }
    return lv_tolerance_ratio(self->tolerance, step->y0, step->y1, self->change);
}

static void reset(lv_step_method *method)
{
    radau *self = (radau *)method;
    self->factored_h = self->last_h = 0;
}

/* An attempt with the h of the step before reuses its matrices. */
static double attempt(lv_step_method *method, lv_step *step)
{
    static const double same_step = 1e-6; /* relative */
    radau *self = (radau *)method;
    int iterations = 0;
    if (fabs(step->h - self->factored_h) < same_step * step->h) {
        predict(self, step);
        iterations = iterate(self, step);
    }
    if (iterations == 0 && factor(self, step)) {
        predict(self, step);
        iterations = iterate(self, step);
    }
    if (iterations == 0) {
        reset(method);
        return INFINITY;
    }
    if (iterations > SLOW_ITERATIONS) {
        self->factored_h = 0;
    }
    return defect_error(self, step);
}

static void interpolate(lv_step_method *method, const lv_step *step)
{
    radau *self = (radau *)method;
    memcpy(step->curves, self->trial, self->rhs->size * sizeof *step->curves);
    self->last_h = step->h;
}

static double stiffness(const lv_step_method *method, const lv_step *step)
{
    return step->h * ((const radau *)method)->radius;
}

static iteration_matrix make_matrix(lv_pool *pool, size_t n)
{
    return (iteration_matrix){LV_NEW(pool, lv_complex, MODES * n * n),
                              LV_NEW(pool, size_t, MODES * n), LV_NEW(pool, double, n)};
}

lv_step_method *lv_radau_new(lv_pool *pool, lv_tolerance *tolerance)
{
    const size_t n = tolerance->rhs->n, size = tolerance->rhs->size;
    radau self = {
        .method = {.attempt = attempt,
                   .interpolate = interpolate,
                   .stiffness = stiffness,
                   .reset = reset},
        .rhs = tolerance->rhs,
        .tolerance = tolerance,
        .states = make_matrix(pool, n),
        .tangents = make_matrix(pool, size > n ? n : 0),
        .jacobian = LV_NEW(pool, double, (n * n)),
        .Z = LV_NEW(pool, double, (STAGES * size)),
        .residuals = LV_NEW(pool, double, (STAGES * size)),
        .modes = LV_NEW(pool, lv_complex, MODES * size),
        .point = LV_NEW(pool, double, size),
        .change = LV_NEW(pool, double, size),
        .trial = LV_NEW(pool, lv_polynomial, size),
    };
    differentiate(&self);
    return diagonalise(&self, pool) ? (lv_step_method *)LV_COPY(pool, radau, &self, 1) : NULL;
}
