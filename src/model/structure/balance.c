#include "model/structure/balance.h"

#include <string.h>

lv_balance lv_balance_make(lv_pool *pool, size_t count)
{
    return (lv_balance){.count = count,
                        .logs = LV_NEW(pool, double, count),
                        .normal = LV_NEW(pool, double, (count * count)),
                        .right = LV_NEW(pool, double, count),
                        .gap = LV_NEW(pool, double, count + 1),
                        .lu = lv_lu_make(pool, count)};
}

double *lv_balance_new_forms(const lv_balance *self, lv_pool *pool, size_t count)
{
    return LV_NEW(pool, double, lv_balance_offset(self, count));
}

void lv_balance_set_constant(const lv_balance *self, double *form, double magnitude)
{
    memset(form, 0, self->count * sizeof *form);
    form[self->count] = log(fabs(magnitude));
}

void lv_balance_set_unknown(const lv_balance *self, double *form, size_t unknown)
{
    lv_balance_set_constant(self, form, 1);
    form[unknown] = 1;
}

/* A zero multiple of -infinity is zero. */
void lv_balance_combine(const lv_balance *self, double *out, double p, const double *a, double q,
                        const double *b)
{
    for (size_t i = 0; i <= self->count; i++) {
        out[i] = (p == 0 ? 0 : p * a[i]) + (q == 0 ? 0 : q * b[i]);
    }
}

double lv_balance_value(const lv_balance *self, const double *form)
{
    return lv_dot(form, self->logs, self->count) + form[self->count];
}

/* From 0 to 1 as z passes zero. A sharp step would let rounding, and so the units, decide a tie. */
static double smooth_step(double z)
{
    return (1 + tanh(2 * z)) / 2;
}

/* Iteratively reweighted least squares. Of two conditions that conflict, the one that asks for the
 * larger magnitude counts double, for faint inflows are commoner than vast capacities. */
static double robust_weight(const lv_balance *self, const double *form)
{
    const double residual = lv_balance_value(self, form);
    double degree = 0;
    for (size_t i = 0; i < self->count; i++) {
        degree += form[i];
    }
    return (1 + smooth_step(-degree * residual - 1)) / hypot(1, residual);
}

void lv_balance_require(lv_balance *self, const double *form, double weight)
{
    const size_t n = self->count;
    if (!isfinite(form[n])) {
        return;
    }
    weight *= self->is_refining ? robust_weight(self, form) : 1;
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < n && form[i] != 0; j++) {
            self->normal[i * n + j] += weight * form[i] * form[j];
        }
        self->right[i] -= weight * form[i] * form[n];
    }
}

void lv_balance_equate(lv_balance *self, const double *a, const double *b)
{
    lv_balance_combine(self, self->gap, 1, a, -1, b);
    lv_balance_require(self, self->gap, 1);
}

void lv_balance_sum(lv_balance *self, double *out, const double *a, const double *b)
{
    lv_balance_equate(self, a, b);
    double share = isfinite(a[self->count]) ? 1 : 0; /* of a; a term of zero has none */
    if (isfinite(self->gap[self->count])) {
        share = self->is_refining ? smooth_step(lv_balance_value(self, self->gap)) : 0.5;
    }
    lv_balance_combine(self, out, share, a, 1 - share, b);
}

static void trace_step(lv_balance *self, const lv_evaluator *fixed, size_t k, double *forms)
{
    const lv_node *step = &fixed->tape->steps[k];
    const double *a = forms + lv_balance_offset(self, step->a);
    const double *b = forms + lv_balance_offset(self, step->b);
    double *out = forms + lv_balance_offset(self, k);
    switch (lv_operators[step->op].dimension) {
    case LV_DIMENSION_SAME:
        lv_balance_sum(self, out, a, b);
        break;
    case LV_DIMENSION_PRODUCT:
        lv_balance_combine(self, out, 1, a, 1, b);
        break;
    case LV_DIMENSION_QUOTIENT:
        lv_balance_combine(self, out, 1, a, -1, b);
        break;
    case LV_DIMENSION_POWER: {
        const bool is_known = step->b < fixed->tape->fixed && !isnan(fixed->registers[step->b]);
        const double exponent = is_known ? fixed->registers[step->b] : self->unknown_exponent;
        lv_balance_require(self, b, 1);
        lv_balance_combine(self, out, exponent, a, 0, b);
        break;
    }
    case LV_DIMENSION_ROOT:
        lv_balance_combine(self, out, 0.5, a, 0, b);
        break;
    case LV_DIMENSION_SECOND:
        lv_balance_combine(self, out, 0, a, 1, b);
        break;
    case LV_DIMENSION_COMPARISON:
        lv_balance_equate(self, a, b);
        lv_balance_set_constant(self, out, 1);
        break;
    case LV_DIMENSION_NONE:
        lv_balance_require(self, a, 1);
        lv_balance_set_constant(self, out, 1);
        break;
    }
}

void lv_balance_trace(lv_balance *self, const lv_evaluator *fixed, size_t first, double *forms)
{
    for (size_t k = first; k < fixed->tape->count; k++) {
        if (!lv_op_is_leaf(fixed->tape->steps[k].op)) { /* whose `a` is no step */
            trace_step(self, fixed, k, forms);
        }
    }
}

bool lv_balance_solve(lv_balance *self)
{
    const size_t n = self->count;
    const bool is_regular = lv_lu_factor(&self->lu, self->normal, n);
    if (is_regular) {
        lv_lu_solve(&self->lu, memcpy(self->logs, self->right, n * sizeof *self->logs));
    }
    memset(self->normal, 0, n * n * sizeof *self->normal);
    memset(self->right, 0, n * sizeof *self->right);
    return is_regular;
}
