/* The flow on a centre manifold of one or two dimensions, by the parametrisation method (Cabre,
 * Fontich and de la Llave 2003). A series x = K(z) and a flow z' = R(z) are built degree by degree
 * so that f(K) = K' R, with as few terms in R as can be:
 *
 *     a zero eigenvalue:   z' = c z^k + ...
 *     a pair +-i omega:    z' = i omega z + c1 z |z|^2 + c2 z |z|^4 + c3 z |z|^6 + ...
 *
 * The first coefficient whose real part is not zero decides. */
#include "analysis/equilibria/nonhyperbolic.h"
#include "expr/jet.h"

#include <math.h>

enum {
    MOST_STATES = 100,
    MOST_REGISTERS = 20000
};

/* A coefficient is zero within this share of the size of its terms, plus this multiple of the
 * relative error in the equilibrium. */
static const double COEFFICIENT_ROUNDING = 1e-11;
static const double STATE_ERROR_GAIN = 100;

typedef struct {
    const lv_critical_point *point;
    size_t n;
    double frequency;
    double *J;         /* of the rates */
    lv_jet *K, *rates; /* for each state */
    lv_jet *registers; /* of the flow tape */
    lv_evaluator fixed;
    double complex c[LV_JET_ORDER];
    /* A complex system of n + 1 equations, as a real one with the parts side by side. */
    double *matrix, *inverse, *right, *sizes;
    lv_lu lu;
} manifold;

static void find_jacobian(manifold *self)
{
    const lv_critical_point *point = self->point;
    const size_t n = self->n;
    for (size_t i = 0; i < n; i++) {
        const bool held = point->flows[i] == -INFINITY;
        const double factor = point->system->model->per_capita[i] || held ? point->x[i] : 1;
        for (size_t j = 0; j < n; j++) {
            self->J[i * n + j] = factor == 0 ? 0 : factor * point->slopes[i * n + j];
        }
        self->J[i * n + i] += held ? -point->scales->rate[i] : point->flows[i];
    }
}

static double unit(const manifold *self, size_t i)
{
    return self->point->x[i] != 0 ? fabs(self->point->x[i]) : self->point->scales->state[i];
}

static double complex tangent(const manifold *self, size_t i)
{
    return self->K[i].value[lv_jet_term(1, 0)];
}

static void set_term(manifold *self, size_t i, size_t j, size_t k, double complex value,
                     double size)
{
    self->K[i].value[lv_jet_term(j, k)] = value;
    self->K[i].size[lv_jet_term(j, k)] = size;
    if (self->frequency > 0 && j != k) { /* the states are real */
        self->K[i].value[lv_jet_term(k, j)] = conj(value);
        self->K[i].size[lv_jet_term(k, j)] = size;
    }
}

/* The terms of degree 0 and 1: the point and the critical eigenvector. */
static bool start_series(manifold *self, lv_pool *scratch)
{
    const size_t n = self->n;
    lv_eigen eigen = lv_eigen_make(scratch, n);
    lv_complex *values = LV_NEW(scratch, lv_complex, n),
               *vectors = LV_NEW(scratch, lv_complex, n * n);
    if (scratch->failed || !lv_eigen_vectors(&eigen, self->J, n, values, vectors)) {
        return false;
    }
    size_t best = 0;
    for (size_t k = 1; k < n; k++) {
        if (hypot(values[k].re, values[k].im - self->frequency) <
            hypot(values[best].re, values[best].im - self->frequency)) {
            best = k;
        }
    }
    const lv_complex *v = vectors + best * n;
    double length = 0;
    for (size_t i = 0; i < n; i++) {
        length = fmax(length, hypot(v[i].re, v[i].im) / unit(self, i));
    }
    for (size_t i = 0; i < n; i++) {
        const double complex part = (v[i].re + v[i].im * I) / length;
        self->K[i] = lv_jet_constant(self->point->x[i]);
        if (cabs(part) > 1e-4 * COEFFICIENT_ROUNDING * unit(self, i)) {
            set_term(self, i, 1, 0, part, cabs(part));
        }
    }
    return true;
}

static bool expand_rates(manifold *self, size_t order)
{
    const lv_critical_point *point = self->point;
    const lv_model *model = point->system->model;
    if (!model->is_lotka_volterra &&
        !lv_jet_run(&self->fixed, point->system->time.start, self->K, order, self->registers)) {
        return false;
    }
    for (size_t i = 0; i < self->n; i++) {
        lv_jet flow = {0};
        for (size_t j = 0; j < self->n && model->is_lotka_volterra; j++) {
            lv_jet_accumulate(&flow, point->slopes[i * self->n + j], &self->K[j]);
        }
        if (!model->is_lotka_volterra) {
            flow = self->registers[model->flow_tape.outputs[i]];
        }
        const bool held = point->flows[i] == -INFINITY;
        flow.value[0] = held ? 0 : point->flows[i];
        flow.size[0] = cabs(flow.value[0]);
        self->rates[i] =
            model->per_capita[i] || held ? lv_jet_product(&self->K[i], &flow, order) : flow;
    }
    return true;
}

static void put(manifold *self, size_t row, size_t column, double complex value)
{
    const size_t width = 2 * self->n + 2;
    double *corner = self->matrix + 2 * row * width + 2 * column;
    corner[0] = corner[width + 1] = creal(value);
    corner[1] = -cimag(value);
    corner[width] = cimag(value);
}

/* (J - i omega turns) K - v c = right, in units of the states. A resonant term has a c, and a K
 * across the eigenvector v; any other has c = 0. */
static bool invert_system(manifold *self, double turns, bool resonant)
{
    const size_t n = self->n;
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < n; j++) {
            const double entry = self->J[i * n + j] * unit(self, j) / unit(self, i);
            put(self, i, j, entry - (i == j ? turns * self->frequency : 0) * I);
        }
        const double complex v = resonant ? tangent(self, i) / unit(self, i) : 0;
        put(self, i, n, -v / self->point->scales->slow);
        put(self, n, i, conj(v));
    }
    put(self, n, n, !resonant);
    if (!lv_lu_factor(&self->lu, self->matrix, 2 * n + 2)) {
        return false;
    }
    lv_lu_invert(&self->lu, self->inverse);
    return true;
}

/* What the terms found so far leave unbalanced in the term z^j w^k of K' R - f(K). */
static void load_remainder(manifold *self, size_t j, size_t k)
{
    for (size_t i = 0; i < self->n; i++) {
        double complex remainder = -self->rates[i].value[lv_jet_term(j, k)];
        double size = self->rates[i].size[lv_jet_term(j, k)];
        for (size_t l = 1; l <= k; l++) {
            const size_t term = lv_jet_term(j - l, k - l);
            const double complex turning =
                (double)(j - l) * self->c[l] + (double)(k - l) * conj(self->c[l]);
            remainder += turning * self->K[i].value[term];
            size += (double)(j + k) * cabs(self->c[l]) * self->K[i].size[term];
        }
        self->right[2 * i] = creal(remainder) / unit(self, i);
        self->right[2 * i + 1] = cimag(remainder) / unit(self, i);
        self->sizes[2 * i] = self->sizes[2 * i + 1] = size / unit(self, i);
    }
}

/* Unknown number i of the system, and the size of its terms. */
static double complex solution(const manifold *self, size_t i, double *size)
{
    const size_t width = 2 * self->n + 2;
    const double *row = self->inverse + 2 * i * width;
    *size = 0;
    for (size_t j = 0; j < width; j++) {
        *size += fabs(row[j]) * self->sizes[j];
    }
    return lv_dot(row, self->right, width) + lv_dot(row + width, self->right, width) * I;
}

/* Finds the term z^j w^k of K. Returns the real part of that of R: zero if it cancels, and NaN on
 * failure. */
static double find_term(manifold *self, size_t j, size_t k)
{
    const bool resonant = self->frequency == 0 || j == k + 1;
    if (!invert_system(self, (double)(j - k), resonant)) {
        return NAN;
    }
    load_remainder(self, j, k);
    double size = 0;
    for (size_t i = 0; i < self->n; i++) {
        const double complex term = solution(self, i, &size);
        set_term(self, i, j, k, term * unit(self, i), size * unit(self, i));
    }
    if (!resonant) {
        return 0;
    }
    const double complex c = solution(self, self->n, &size);
    self->c[k] = cimag(c) / self->point->scales->slow * I;
    return fabs(creal(c)) <= (COEFFICIENT_ROUNDING + STATE_ERROR_GAIN * self->point->doubt) * size
               ? 0
               : creal(c);
}

/* For z' = c z^degree, on the sides of zero that leave no population negative. */
static lv_stability along_line(const manifold *self, double c, size_t degree)
{
    bool forwards = true, backwards = true;
    for (size_t i = 0; i < self->n; i++) {
        if (self->point->x[i] == 0 && !self->point->system->model->is_signed[i]) {
            forwards &= creal(tangent(self, i)) >= 0;
            backwards &= creal(tangent(self, i)) <= 0;
        }
    }
    if ((forwards && c > 0) || (backwards && (degree % 2 == 0 ? c < 0 : c > 0))) {
        return LV_STABILITY_UNSTABLE;
    }
    return forwards || backwards ? LV_STABILITY_STABLE : LV_STABILITY_UNDETERMINED;
}

/* Three Lyapunov coefficients of zero make a centre of any quadratic system (Bautin 1952), and are
 * taken to do so in others. */
static lv_stability follow_series(manifold *self)
{
    const bool turns = self->frequency > 0;
    for (size_t degree = 2; degree <= LV_JET_ORDER; degree++) {
        if (!expand_rates(self, degree)) {
            return LV_STABILITY_UNDETERMINED;
        }
        for (size_t k = 0; k <= (turns ? degree / 2 : 0); k++) {
            const double c = find_term(self, degree - k, k);
            if (isnan(c)) {
                return LV_STABILITY_UNDETERMINED;
            }
            if (c != 0 && turns) {
                return c < 0 ? LV_STABILITY_STABLE : LV_STABILITY_UNSTABLE;
            }
            if (c != 0) {
                return along_line(self, c, degree);
            }
        }
    }
    return turns ? LV_STABILITY_NEUTRAL : LV_STABILITY_UNDETERMINED;
}

lv_stability lv_centre_manifold_stability(const lv_critical_point *point, double frequency,
                                          lv_pool *scratch)
{
    const lv_model *model = point->system->model;
    const size_t n = model->n, width = 2 * n + 2;
    const size_t registers = model->is_lotka_volterra ? 0 : model->flow_tape.count;
    if (n > MOST_STATES || registers > MOST_REGISTERS ||
        (registers > 0 && model->product_count > 0)) {
        return LV_STABILITY_UNDETERMINED;
    }
    manifold self = {.point = point, .n = n, .frequency = frequency};
    self.J = LV_NEW(scratch, double, (n * n));
    self.K = LV_NEW(scratch, lv_jet, n);
    self.rates = LV_NEW(scratch, lv_jet, n);
    self.registers = LV_NEW(scratch, lv_jet, registers);
    self.fixed = lv_evaluator_make(scratch, &model->flow_tape);
    self.matrix = LV_NEW(scratch, double, (width * width));
    self.inverse = LV_NEW(scratch, double, (width * width));
    self.right = LV_NEW(scratch, double, width);
    self.sizes = LV_NEW(scratch, double, width);
    self.lu = lv_lu_make(scratch, width);
    if (scratch->failed) {
        return LV_STABILITY_UNDETERMINED;
    }
    lv_evaluator_bind(&self.fixed, point->system->values);
    find_jacobian(&self);
    return start_series(&self, scratch) ? follow_series(&self) : LV_STABILITY_UNDETERMINED;
}
