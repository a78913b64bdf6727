#include "analysis/bifurcation/normal_form.h"

#include <math.h>
#include <string.h>

/* The relative error of the first Lyapunov coefficient grows by this much for each time that the
 * fastest decay exceeds the frequency. */
static const double SLOW_NOISE = 1e-12;

static bool compile(lv_normal_form *self, lv_directional *directional, lv_error *err)
{
    lv_expr direction[LV_MAX_DIAGRAM_SPECIES], orders[3][LV_MAX_DIAGRAM_SPECIES];
    for (size_t k = 0; k < LV_COUNT(orders); k++) {
        lv_directional_vector(directional, self->face->present, direction);
        if (!lv_directional_derivatives(directional, k == 0 ? directional->rates : orders[k - 1],
                                        direction, orders[k], err)) {
            return false;
        }
    }
    return lv_directional_compile(directional, orders[1], self->context->n, &self->second, err) &&
           lv_directional_compile(directional, orders[2], self->context->n, &self->third, err);
}

bool lv_normal_form_init(lv_normal_form *self, lv_pool *pool, const lv_face *face, lv_error *err)
{
    lv_context *context = face->context;
    const size_t m = face->count;
    *self = (lv_normal_form){.context = context, .face = face};
    lv_directional directional;
    const bool ok =
        lv_directional_init(&directional, pool, context, err) && compile(self, &directional, err);
    lv_graph_free(&directional.graph);
    self->variables = LV_NEW(pool, double, directional.variable_count);
    self->outputs = LV_NEW(pool, double, context->n);
    self->A = LV_NEW(pool, double, (m * m));
    self->matrix = LV_NEW(pool, double, (4 * m * m));
    self->side = LV_NEW(pool, double, (2 * m));
    self->vectors = LV_NEW(pool, lv_complex, (m * m));
    self->lu = lv_lu_make(pool, 2 * m);
    self->q = LV_NEW(pool, double complex, m);
    self->p = LV_NEW(pool, double complex, m);
    self->q_bar = LV_NEW(pool, double complex, m);
    self->shift = LV_NEW(pool, double complex, m);
    self->term = LV_NEW(pool, double complex, m);
    return ok && lv_pool_check(pool, err);
}

/* Sets the variables, and the Jacobian A. */
static void move_to(lv_normal_form *self, const double *u)
{
    lv_context *context = self->context;
    double *x = self->variables + context->span_count;
    memcpy(self->variables, u, context->span_count * sizeof *u);
    lv_face_scatter(self->face, u + context->span_count, x);
    lv_context_set(context, u);
    lv_system_jacobian(&context->system, 0, x, context->jacobian, NULL);
    lv_face_submatrix(self->face, LV_NONE, context->jacobian, self->A);
}

/* B(u, v), or C(u, v, w) if w is not NULL. They are linear in each argument, so each choice of
 * real or imaginary parts is one real evaluation. */
static void apply(lv_normal_form *self, const double complex *u, const double complex *v,
                  const double complex *w, double complex *out)
{
    const size_t m = self->face->count;
    const double complex *const arguments[] = {u, v, w};
    const unsigned order = w == NULL ? 2 : 3;
    double *directions = self->variables + self->context->span_count + self->context->n;
    memset(out, 0, m * sizeof *out);
    for (unsigned choice = 0; choice < 1U << order; choice++) {
        double complex factor = 1;
        for (unsigned a = 0; a < order; a++) {
            const bool imaginary = (choice >> a) & 1U;
            factor *= imaginary ? I : 1;
            for (size_t k = 0; k < m; k++) {
                directions[a * m + k] = imaginary ? cimag(arguments[a][k]) : creal(arguments[a][k]);
            }
        }
        lv_evaluator_run(w == NULL ? &self->second : &self->third, 0, self->variables,
                         self->outputs);
        for (size_t k = 0; k < m; k++) {
            out[k] += factor * self->outputs[self->face->states[k]];
        }
    }
}

/* Replaces b by the solution of (i frequency - A) x = b, as a real system of twice the size. */
static bool apply_resolvent(lv_normal_form *self, double frequency, double complex *b)
{
    const size_t m = self->face->count;
    const size_t size = 2 * m;
    memset(self->matrix, 0, size * size * sizeof *self->matrix);
    for (size_t i = 0; i < m; i++) {
        for (size_t j = 0; j < m; j++) {
            self->matrix[i * size + j] = self->matrix[(m + i) * size + m + j] = -self->A[i * m + j];
        }
        self->matrix[i * size + m + i] = -frequency;
        self->matrix[(m + i) * size + i] = frequency;
        self->side[i] = creal(b[i]);
        self->side[m + i] = cimag(b[i]);
    }
    if (!lv_lu_factor(&self->lu, self->matrix, size)) {
        return false;
    }
    lv_lu_solve(&self->lu, self->side);
    for (size_t i = 0; i < m; i++) {
        b[i] = self->side[i] + I * self->side[m + i];
    }
    return true;
}

/* The eigenvector whose value is nearest to `*value`, which becomes that value. If `*value` is not
 * a number, the one above the real axis that is nearest in angle to the imaginary axis. */
static bool eigenvector(lv_normal_form *self, const double *matrix, double complex *value,
                        double complex *vector)
{
    const size_t m = self->face->count;
    lv_complex *values = self->context->eigenvalues;
    if (!lv_eigen_vectors(&self->context->eigen, matrix, m, values, self->vectors)) {
        return false;
    }
    size_t best = LV_NONE;
    double least = INFINITY;
    for (size_t k = 0; k < m; k++) {
        const double off_axis = values[k].im > 0 ? fabs(values[k].re) / values[k].im : INFINITY;
        const double miss =
            isnan(creal(*value)) ? off_axis : cabs(values[k].re + I * values[k].im - *value);
        if (miss < least) {
            least = miss;
            best = k;
        }
    }
    if (best == LV_NONE) {
        return false;
    }
    *value = values[best].re + I * values[best].im;
    for (size_t k = 0; k < m; k++) {
        vector[k] = self->vectors[best * m + k].re + I * self->vectors[best * m + k].im;
    }
    return true;
}

/* Finds A q = i omega q and p A = i omega p with p . q = 1, and returns omega, or NaN. */
static double critical_pair(lv_normal_form *self)
{
    const size_t m = self->face->count;
    for (size_t i = 0; i < m; i++) {
        for (size_t j = 0; j < m; j++) {
            self->matrix[i * m + j] = self->A[j * m + i];
        }
    }
    double complex value = NAN;
    if (!eigenvector(self, self->A, &value, self->q) ||
        !eigenvector(self, self->matrix, &value, self->p)) {
        return NAN;
    }
    double complex product = 0;
    for (size_t k = 0; k < m; k++) {
        product += self->p[k] * self->q[k];
    }
    for (size_t k = 0; k < m; k++) {
        self->p[k] /= product;
        self->q_bar[k] = conj(self->q[k]);
    }
    return cimag(value);
}

static double square_in_sizes(const lv_normal_form *self, const double complex *vector)
{
    double square = 0;
    for (size_t k = 0; k < self->face->count; k++) {
        square += pow(cabs(vector[k]) / self->context->size[self->face->states[k]], 2);
    }
    return square;
}

typedef struct {
    double value, terms;
} signed_sum;

/* Adds weight times the real part of p . term. */
static void project(const lv_normal_form *self, double weight, signed_sum *sum)
{
    for (size_t k = 0; k < self->face->count; k++) {
        const double complex part = weight * self->p[k] * self->term[k];
        sum->value += creal(part);
        sum->terms += cabs(part);
    }
}

/* l1 = Re p . [C(q, q, q*) + 2 B(q, h11) + B(q*, h20)] / (2 omega), where
 * -A h11 = B(q, q*) and (2 i omega - A) h20 = B(q, q). */
lv_hopf lv_normal_form_hopf(lv_normal_form *self, const double *u)
{
    move_to(self, u);
    const double omega = critical_pair(self);
    const double complex *q = self->q;
    lv_hopf hopf = {omega, NAN, NAN, LV_COEFFICIENT_NOISE, LV_DEGENERATE};
    signed_sum sum = {0};
    if (isnan(omega)) {
        return hopf;
    }
    const double fastest = fabs(self->context->eigenvalues[self->face->count - 1].re);
    hopf.noise += SLOW_NOISE * fastest / omega;
    apply(self, q, q, self->q_bar, self->term);
    project(self, 1, &sum);

    apply(self, q, self->q_bar, NULL, self->shift);
    if (!apply_resolvent(self, 0, self->shift)) {
        return hopf;
    }
    apply(self, q, self->shift, NULL, self->term);
    project(self, 2, &sum);

    apply(self, q, q, NULL, self->shift);
    if (!apply_resolvent(self, 2 * omega, self->shift)) {
        return hopf;
    }
    apply(self, self->q_bar, self->shift, NULL, self->term);
    project(self, 1, &sum);

    /* A term that vanishes alone is compared with the rotation, at an amplitude of usual size. */
    hopf.relative = sum.value / (sum.terms + omega * square_in_sizes(self, q));
    hopf.coefficient = 0;
    if (fabs(hopf.relative) > hopf.noise) {
        hopf.coefficient = sum.value / (2 * omega);
        hopf.criticality = sum.value < 0 ? LV_SUPERCRITICAL : LV_SUBCRITICAL;
    }
    return hopf;
}

double lv_normal_form_fold(lv_normal_form *self, const double *u, const double *w)
{
    const size_t m = self->face->count;
    double complex zero = 0;
    move_to(self, u);
    if (!eigenvector(self, self->A, &zero, self->q)) {
        return NAN;
    }
    for (size_t k = 0; k < m; k++) {
        self->q_bar[k] = conj(self->q[k]);
        self->p[k] = w[k];
    }
    signed_sum sum = {0};
    apply(self, self->q, self->q_bar, NULL, self->term);
    project(self, 1 / square_in_sizes(self, self->q), &sum);
    return sum.value;
}
