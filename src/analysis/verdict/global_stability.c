#include "analysis/verdict/global_stability.h"

#include "numerics/linalg.h"

#include <math.h>

enum {
    BALANCING_SWEEPS = 12,
    ASCENT_STEPS = 40,
    MAX_FOR_ASCENT = 24, /* species; each step costs a full set of eigenvectors */
};

/* Relative to its diagonal, by which a matrix must be definite, lest rounding prove a theorem. */
static const double DEFINITENESS_MARGIN = 1e-10;

/* The relative difference that rounding makes in a weight, along a chain of species. */
static const double WEIGHT_TOLERANCE = 1e-13;

typedef struct {
    size_t n;
    double *A; /* with the species in natural units */
    double *C, *symmetric, *weights;
    size_t *queue;
    lv_complex *values, *vectors;
    lv_eigen eigen;
} matrix;

static bool is_self_limited(const matrix *m, size_t i)
{
    return m->A[i * (m->n + 1)] < 0;
}

/* Given weights that cancel the consumers' terms: they do not touch each other, and what is left of
 * D A + A'D, on the resources, is negative definite. */
static bool has_macarthur_form(matrix *m)
{
    const size_t n = m->n;
    size_t count = 0;
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < n; j++) {
            if (is_self_limited(m, i) && is_self_limited(m, j)) {
                m->C[count++] = -m->weights[i] * m->A[i * n + j];
            } else if (!is_self_limited(m, i) && !is_self_limited(m, j) && m->A[i * n + j] != 0) {
                return false;
            }
        }
    }
    return lv_matrix_is_positive_definite(m->C, (size_t)lround(sqrt((double)count)),
                                          DEFINITENESS_MARGIN, m->eigen.matrix);
}

static void rescale(matrix *m, size_t i, double factor)
{
    for (size_t j = 0; j < m->n; j++) {
        m->C[i * m->n + j] *= factor;
        m->C[j * m->n + i] /= factor;
    }
}

/* Osborne's balancing, which finds the best D outright for a symmetric matrix or a food chain. */
static void balance(matrix *m)
{
    const size_t n = m->n;
    const double faint = 1e-6; /* keeps the factor finite for a species with only one-way links */
    double change = INFINITY;
    for (size_t sweep = 0; sweep < BALANCING_SWEEPS && change > 1e-3; sweep++) {
        change = 0;
        for (size_t i = 0; i < n; i++) {
            double row = faint;
            double column = faint;
            for (size_t j = 0; j < n; j++) {
                row += j == i ? 0 : m->C[i * n + j] * m->C[i * n + j];
                column += j == i ? 0 : m->C[j * n + i] * m->C[j * n + i];
            }
            const double factor = pow(column / row, 0.25);
            rescale(m, i, factor);
            change = fmax(change, fabs(factor - 1));
        }
    }
}

/* One step up the gradient of the least eigenvalue of C + C'. False if its eigenvector v has no
 * positive v[i] (C v)[i], which shows that no D will do. */
static bool ascend(matrix *m, double step)
{
    const size_t n = m->n;
    for (size_t k = 0; k < n * n; k++) {
        m->symmetric[k] = m->C[k] + m->C[k % n * n + k / n];
    }
    if (!lv_eigen_vectors(&m->eigen, m->symmetric, n, m->values, m->vectors)) {
        return false;
    }
    const lv_complex *v = m->vectors + (n - 1) * n;
    double *gradient = m->weights;
    bool may_exist = false;
    for (size_t i = 0; i < n; i++) {
        double row = 0;
        double column = 0;
        for (size_t j = 0; j < n; j++) {
            row += v[i].re * m->C[i * n + j] * v[j].re;
            column += v[j].re * m->C[j * n + i] * v[i].re;
        }
        gradient[i] = row - column;
        may_exist = may_exist || row > 0;
    }
    const double steepest = lv_largest_magnitude(gradient, n);
    for (size_t i = 0; i < n && steepest > DEFINITENESS_MARGIN; i++) {
        rescale(m, i, exp(step * gradient[i] / steepest));
    }
    return may_exist && steepest > DEFINITENESS_MARGIN;
}

/* With each row of A divided by its diagonal, the choice of D is that of a diagonal similarity. */
static bool is_dissipative(matrix *m)
{
    const size_t n = m->n;
    for (size_t k = 0; k < n * n; k++) {
        m->C[k] = m->A[k] / m->A[k / n * (n + 1)];
    }
    balance(m);
    for (size_t k = 0;
         !lv_matrix_is_positive_definite(m->C, n, DEFINITENESS_MARGIN, m->eigen.matrix); k++) {
        if (k == ASCENT_STEPS || n > MAX_FOR_ASCENT || !ascend(m, 0.5 / sqrt((double)k + 1))) {
            return false;
        }
    }
    return true;
}

static lv_theorem examine(matrix *m, bool may_be_unique)
{
    const size_t n = m->n;
    size_t limited = 0;
    bool is_competition = true;
    for (size_t k = 0; k < n * n; k++) {
        limited += k % (n + 1) == 0 && m->A[k] < 0;
        is_competition = is_competition && m->A[k] <= 0;
    }
    if (limited < n) {
        if (!lv_matrix_symmetrise(m->A, n,
                                  (lv_symmetry){-1, WEIGHT_TOLERANCE, .skips_damped = true},
                                  m->weights, m->queue)) {
            return LV_THEOREM_NONE;
        }
        if (limited == 0) {
            return LV_THEOREM_CONSERVATIVE;
        }
        return has_macarthur_form(m) ? LV_THEOREM_MACARTHUR : LV_THEOREM_NONE;
    }
    if (may_be_unique && is_dissipative(m)) {
        return LV_THEOREM_DISSIPATIVE;
    }
    if (n == 2 && (m->A[1] <= 0 || m->A[2] <= 0)) {
        return LV_THEOREM_PLANAR;
    }
    const lv_symmetry symmetric = {.sign = 1, .tolerance = WEIGHT_TOLERANCE};
    return is_competition && lv_matrix_symmetrise(m->A, n, symmetric, m->weights, m->queue)
               ? LV_THEOREM_SYMMETRIC
               : LV_THEOREM_NONE;
}

bool lv_theorem_find(lv_system *system, const lv_scales *scales, bool may_be_unique,
                     lv_theorem *theorem, lv_error *err)
{
    *theorem = LV_THEOREM_NONE;
    if (!system->model->is_lotka_volterra) {
        return true;
    }
    const size_t n = system->n;
    const size_t ascent_size = n <= MAX_FOR_ASCENT ? n : 0;
    lv_pool pool = {0};
    matrix m = {
        .n = n,
        .A = LV_NEW(&pool, double, (n * n)),
        .C = LV_NEW(&pool, double, (n * n)),
        .symmetric = LV_NEW(&pool, double, (ascent_size * ascent_size)),
        .weights = LV_NEW(&pool, double, n),
        .queue = LV_NEW(&pool, size_t, n),
        .values = LV_NEW(&pool, lv_complex, ascent_size),
        .vectors = LV_NEW(&pool, lv_complex, ascent_size * ascent_size),
        .eigen = lv_eigen_make(&pool, n),
    };
    const bool ok = lv_pool_check(&pool, err);
    if (ok) {
        lv_system_lotka_volterra(system, system->time.start, m.weights, m.A);
        for (size_t k = 0; k < n * n; k++) {
            m.A[k] *= scales->state[k % n];
        }
        *theorem = examine(&m, may_be_unique);
    }
    lv_pool_free(&pool);
    return ok;
}
