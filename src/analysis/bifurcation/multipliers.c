#include "analysis/bifurcation/multipliers.h"

#include "analysis/bifurcation/multiple_shooting.h"

#include <math.h>
#include <string.h>

/* In a multiplier: from the integration, and from rounding beside the largest. */
static const double MULTIPLIER_NOISE = 2e-7;
static const double ROUNDING = 1e-13;

/* What is less than this part of a segment's derivative is lost in the solver's error: the
 * squeezing of neighbouring orbits, or the direction of the orbit itself. A multiplier then says
 * nothing if that error has been spread out again, as on a canard. */
static const double LOST = 1e-8;
static const double CLEARLY_STABLE = 0.5;

/* Takes in the segment just shot. Removing what lies along the orbit turns the trivial multiplier
 * into 0, so that its error cannot be confused with the others. */
static void accumulate(lv_multiple_shooting *self, double *growth)
{
    lv_context *context = self->context;
    const lv_face *face = &self->face;
    const size_t n = context->n;
    const size_t m = face->count;
    const double *v = self->velocity;
    lv_matrix_premultiply(self->by_start, self->product, m, self->scratch);
    for (size_t j = 0; j < m; j++) {
        double along = 0;
        for (size_t i = 0; i < m; i++) {
            along += v[i] * self->product[i * m + j];
        }
        along /= lv_dot(v, v, m);
        for (size_t i = 0; i < m; i++) {
            self->product[i * m + j] -= along * v[i];
        }
    }

    const double *tangents = self->carrier.tangents + context->spans[0].slot_count * n;
    memset(context->jacobian, 0, n * n * sizeof *context->jacobian);
    for (size_t j = m; j < self->carried_count; j++) {
        for (size_t k = m; k < self->carried_count; k++) {
            const size_t i = self->carried[k];
            context->jacobian[i * n + self->carried[j]] = tangents[j * n + i];
        }
    }
    lv_matrix_premultiply(context->jacobian, self->absent_product, n, self->scratch);
    for (size_t i = 0; i < n; i++) {
        if (!face->present[i] && context->system.model->per_capita[i]) {
            growth[face->block_of[i]] += lv_integrator_growth(&self->carrier, i);
        }
    }
}

static bool find_multipliers(lv_multiple_shooting *self, const double *matrix, size_t size,
                             lv_complex *values)
{
    if (!lv_eigen_values(&self->context->eigen, matrix, size, values)) {
        return false;
    }
    lv_eigen_sort_by_modulus(values, size);
    return true;
}

/* Fills `logs` with the logarithms of the moduli, or NaN for one that is not known. */
static bool find_exponents(lv_multiple_shooting *self, const double *u, double *logs)
{
    lv_context *context = self->context;
    const lv_face *face = &self->face;
    double *growth = logs + face->count - 1;
    lv_context_set(context, u);
    lv_matrix_identity(self->product, face->count);
    lv_matrix_identity(self->absent_product, context->n);
    memset(growth, 0, face->block_count * sizeof *growth);
    bool is_lost = false;
    for (size_t s = 0; s < self->count; s++) {
        if (!lv_multiple_shooting_shoot(self, u, s)) {
            return false;
        }
        const double stretch = lv_norm(self->by_start, face->count * face->count);
        const double before = lv_norm(self->product, face->count * face->count);
        accumulate(self, growth);
        const double after = lv_norm(self->product, face->count * face->count);
        is_lost = is_lost || LOST * stretch > fmin(after / before, 1);
    }
    for (size_t k = face->count; k < self->carried_count; k++) {
        const size_t block = face->block_of[self->carried[k]];
        const size_t size =
            lv_face_submatrix(face, context->n, block, self->absent_product, context->block);
        if (!find_multipliers(self, context->block, size, context->eigenvalues)) {
            return false;
        }
        growth[block] = log(lv_complex_modulus(context->eigenvalues[0]));
    }
    const bool found = find_multipliers(self, self->product, face->count, self->multipliers);
    for (size_t k = 0; found && k + 1 < face->count; k++) {
        const double modulus = lv_complex_modulus(self->multipliers[k]);
        logs[k] = is_lost && modulus > CLEARLY_STABLE ? NAN : log(modulus);
    }
    return found;
}

void lv_multipliers_inspect(lv_curve_problem *problem, const double *u, double *tests,
                            double *noise)
{
    lv_multiple_shooting *self = (lv_multiple_shooting *)problem;
    const bool found = find_exponents(self, u, tests);
    for (size_t k = 0; k < problem->test_count; k++) {
        const bool is_overshadowed = found && k > 0 && k + 1 < self->face.count;
        tests[k] = found ? tanh(tests[k] / 2) : NAN;
        noise[k] = MULTIPLIER_NOISE +
                   (is_overshadowed ? ROUNDING * lv_complex_modulus(self->multipliers[0]) : 0);
    }
}
