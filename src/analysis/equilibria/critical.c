#include "analysis/equilibria/nonhyperbolic.h"

#include <math.h>

static const double TIE_ROUNDING = 1e-12; /* relative, in a sum of a few of the model's numbers */

/* The states by their part at the point. */
typedef struct {
    size_t *moving, moving_count;
    size_t *tied, tied_count; /* absent species whose growth rate is zero */
} roles;

static void assign_roles(roles *self, const lv_critical_point *point)
{
    const lv_model *model = point->system->model;
    for (size_t i = 0; i < model->n; i++) {
        if (point->flows[i] == 0 && point->x[i] == 0 && model->per_capita[i]) {
            self->tied[self->tied_count++] = i;
        } else if (point->flows[i] == 0) {
            self->moving[self->moving_count++] = i;
        }
    }
}

/* While the tied species z are rare the residents follow them closely, which leaves
 * z'/z = B z, with B the Schur complement of the residents in the Jacobian of the flows. */
static bool reduce_to_tied(const roles *self, const lv_critical_point *point, lv_lu *lu,
                           double *work, double *B)
{
    const size_t n = point->system->n, m = self->moving_count, d = self->tied_count;
    const double *G = point->slopes;
    lv_submatrix(G, n, self->moving, m, work);
    if (!lv_lu_factor(lu, work, m)) {
        return false;
    }
    for (size_t b = 0; b < d; b++) {
        for (size_t k = 0; k < m; k++) {
            work[k] = -G[self->moving[k] * n + self->tied[b]];
        }
        lv_lu_solve(lu, work);
        for (size_t a = 0; a < d; a++) {
            const double *row = G + self->tied[a] * n;
            double sum = row[self->tied[b]], size = fabs(sum);
            for (size_t k = 0; k < m; k++) {
                sum += row[self->moving[k]] * work[k];
                size += fabs(row[self->moving[k]] * work[k]);
            }
            B[a * d + b] = fabs(sum) <= (TIE_ROUNDING + point->doubt) * size ? 0 : sum;
        }
    }
    return lv_all_finite(B, d * d);
}

/* Unstable if one of them helps itself. Stable if they all decline even when none hinders another:
 * then B is Metzler, and is stable exactly when B w = -1 has a positive solution. */
static lv_stability tied_stability(double *B, size_t d, lv_lu *lu, double *w)
{
    for (size_t a = 0; a < d; a++) {
        if (B[a * d + a] > 0) {
            return LV_STABILITY_UNSTABLE;
        }
        for (size_t b = 0; b < d; b++) {
            B[a * d + b] = a == b ? B[a * d + b] : fmax(B[a * d + b], 0);
        }
        w[a] = -1;
    }
    if (!lv_lu_factor(lu, B, d) || lu->least_pivot < TIE_ROUNDING) {
        return LV_STABILITY_UNDETERMINED;
    }
    lv_lu_solve(lu, w);
    for (size_t a = 0; a < d; a++) {
        if (!(w[a] > 0)) {
            return LV_STABILITY_UNDETERMINED;
        }
    }
    return LV_STABILITY_STABLE;
}

/* Volterra's condition: positive weights make the residents' matrix antisymmetric. Then the sum of
 * weight * (x - x* ln x) is conserved, and its level sets enclose the equilibrium. */
static bool is_conservative(const roles *self, const lv_critical_point *point, double *work,
                            double *weights, size_t *queue)
{
    const lv_symmetry antisymmetric = {.sign = -1, .tolerance = TIE_ROUNDING};
    lv_submatrix(point->slopes, point->system->n, self->moving, self->moving_count, work);
    return lv_matrix_symmetrise(work, self->moving_count, antisymmetric, weights, queue);
}

lv_stability lv_critical_stability(const lv_critical_point *point, lv_pool *scratch)
{
    const size_t n = point->system->n;
    roles self = {.moving = LV_NEW(scratch, size_t, n), .tied = LV_NEW(scratch, size_t, n)};
    lv_lu lu = lv_lu_make(scratch, n);
    double *B = LV_NEW(scratch, double, (n * n)), *work = LV_NEW(scratch, double, (n * n));
    double *weights = LV_NEW(scratch, double, n);
    size_t *queue = LV_NEW(scratch, size_t, n);
    if (scratch->failed) {
        return LV_STABILITY_UNDETERMINED;
    }
    assign_roles(&self, point);
    if (point->system->model->is_lotka_volterra && self.tied_count == 0 &&
        is_conservative(&self, point, work, weights, queue)) {
        return LV_STABILITY_NEUTRAL;
    }
    size_t critical = 0;
    double frequency = 0;
    for (size_t k = 0; k < n && point->eigenvalues[k].re == 0; k++) {
        critical++;
        frequency = fmax(frequency, point->eigenvalues[k].im);
    }
    const lv_stability stability =
        critical == self.tied_count && reduce_to_tied(&self, point, &lu, work, B)
            ? tied_stability(B, self.tied_count, &lu, work)
            : LV_STABILITY_UNDETERMINED;
    const bool is_simple = critical == (frequency > 0 ? 2 : 1);
    return stability == LV_STABILITY_UNDETERMINED && is_simple
               ? lv_centre_manifold_stability(point, frequency, scratch)
               : stability;
}
