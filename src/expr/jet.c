#include "expr/jet.h"

#include <math.h>

/* The gap, relative to their terms, within which the sides of a switch count as meeting. */
static const double SWITCH_GAP = 1e-9;

lv_jet lv_jet_constant(double value)
{
    return (lv_jet){.value = {value}, .size = {fabs(value)}};
}

void lv_jet_accumulate(lv_jet *self, double factor, const lv_jet *other)
{
    for (size_t k = 0; k < LV_JET_TERMS; k++) {
        self->value[k] += factor * other->value[k];
        self->size[k] += fabs(factor) * other->size[k];
    }
}

lv_jet lv_jet_product(const lv_jet *a, const lv_jet *b, size_t order)
{
    lv_jet out = {0};
    for (size_t degree = 0; degree <= order; degree++) {
        for (size_t k = 0; k <= degree; k++) {
            const size_t first = lv_jet_term(degree - k, k);
            for (size_t more = 0; a->size[first] != 0 && degree + more <= order; more++) {
                for (size_t l = 0; l <= more; l++) {
                    const size_t second = lv_jet_term(more - l, l);
                    const size_t term = lv_jet_term(degree - k + more - l, k + l);
                    out.value[term] += a->value[first] * b->value[second];
                    out.size[term] += a->size[first] * b->size[second];
                }
            }
        }
    }
    return out;
}

/* The coefficient of u^k in f(x + u), for a function f that may have a constant p. */
typedef double taylor_term(double x, double p, size_t k);

/* p (p - 1) ... (p - k + 1) */
static double falling(double p, size_t k)
{
    double product = 1;
    for (size_t i = 0; i < k; i++) {
        product *= p - (double)i;
    }
    return product;
}

static double factorial(size_t k)
{
    return falling((double)k, k);
}

static double exp_term(double x, double p, size_t k)
{
    (void)p;
    return exp(x) / factorial(k);
}

/* Of the logarithm to base exp(p). */
static double log_term(double x, double p, size_t k)
{
    return (k == 0 ? log(x) : -pow(-x, -(double)k) / (double)k) / p;
}

/* Of sinh, differentiated p times. */
static double hyperbolic_term(double x, double p, size_t k)
{
    return ((k + (size_t)p) % 2 == 0 ? sinh(x) : cosh(x)) / factorial(k);
}

/* atan x is the imaginary part of log(1 + ix). */
static double arctangent_term(double x, double p, size_t k)
{
    (void)p;
    return k == 0 ? atan(x) : cimag(-cpow(-I / (1 + I * x), (double)k)) / (double)k;
}

/* Of asin for p = 1, and acos for p = -1. Both solve (1 - x^2) f'' = x f'. */
static double arcsine_term(double x, double p, size_t k)
{
    double term = p > 0 ? asin(x) : acos(x), next = p / sqrt(1 - x * x);
    for (size_t i = 0; i < k; i++) {
        const double j = (double)i;
        const double after =
            (x * (j + 1) * (2 * j + 1) * next + j * j * term) / ((1 - x * x) * (j + 1) * (j + 2));
        term = next;
        next = after;
    }
    return term;
}

/* Of the sine, p quarter turns ahead. */
static double wave_term(double x, double p, size_t k)
{
    const size_t quarter_turns = k + (size_t)p;
    const double wave = quarter_turns % 2 == 0 ? sin(x) : cos(x);
    return (quarter_turns % 4 < 2 ? wave : -wave) / factorial(k);
}

static double power_term(double x, double p, size_t k)
{
    return falling(p, k) == 0 ? 0 : falling(p, k) / factorial(k) * pow(x, p - (double)k);
}

/* By Horner's rule, in the part of `a` that is not constant. */
static lv_jet compose(taylor_term *term, const lv_jet *a, double p, size_t order)
{
    lv_jet u = *a, out = {0};
    u.value[0] = u.size[0] = 0;
    for (size_t k = order + 1; k-- > 0;) {
        const double coefficient = term(creal(a->value[0]), p, k);
        out = lv_jet_product(&u, &out, order);
        out.value[0] = coefficient;
        out.size[0] = fabs(coefficient);
    }
    return out;
}

static lv_jet sum(double p, const lv_jet *a, double q, const lv_jet *b)
{
    lv_jet out = {0};
    lv_jet_accumulate(&out, p, a);
    lv_jet_accumulate(&out, q, b);
    return out;
}

/* 1 or -1 as a is above or below b, and NaN where they meet. */
static double side(const lv_jet *a, const lv_jet *b)
{
    const double gap = creal(a->value[0] - b->value[0]);
    return fabs(gap) > SWITCH_GAP * (a->size[0] + b->size[0]) ? copysign(1, gap) : NAN;
}

/* tanh a = (1 - e)/(1 + e), with e = exp(-2a) for a positive a, and by symmetry otherwise. */
static lv_jet hyperbolic_tangent(const lv_jet *a, size_t order)
{
    const double sign = copysign(1, creal(a->value[0]));
    const lv_jet one = lv_jet_constant(1), exponent = sum(-2 * sign, a, 0, a);
    const lv_jet e = compose(exp_term, &exponent, 0, order), below = sum(1, &one, 1, &e);
    const lv_jet reciprocal = compose(power_term, &below, -1, order);
    return sum(2 * sign, &reciprocal, -sign, &one);
}

static lv_jet quotient(const lv_jet *a, const lv_jet *b, size_t order)
{
    const lv_jet reciprocal = compose(power_term, b, -1, order);
    return lv_jet_product(a, &reciprocal, order);
}

static lv_jet power(const lv_jet *a, const lv_jet *b, size_t order)
{
    const lv_jet logarithm = compose(log_term, a, 1, order);
    const lv_jet exponent = lv_jet_product(b, &logarithm, order);
    return compose(exp_term, &exponent, 0, order);
}

/* a on side 1, and b on side -1. */
static lv_jet either(double which, const lv_jet *a, const lv_jet *b)
{
    return sum((1 + which) / 2, a, (1 - which) / 2, b);
}

static lv_jet stair(const lv_jet *a)
{
    const lv_jet nearest = lv_jet_constant(round(creal(a->value[0])));
    return lv_jet_constant(creal(nearest.value[0]) + (side(a, &nearest) - 1) / 2);
}

static lv_jet where(const lv_jet *condition, const lv_jet *value)
{
    const double truth = creal(condition->value[0]);
    return truth == 0 || isnan(truth) ? *condition : *value;
}

static lv_jet apply(lv_op op, const lv_jet *a, const lv_jet *b, bool b_is_fixed, size_t order)
{
    static const lv_jet zero;
    switch (op) {
#define OPERATOR(kind, name, arity, dimension, shape, value, by_a, by_b, interval, inverse, \
                 series, ...)                                                               \
    case LV_OP_##kind:                                                                      \
        return series;
#include "expr/operators.def"
    default: /* a leaf */
        return zero;
    }
}

bool lv_jet_run(const lv_evaluator *bound, double t, const lv_jet *states, size_t order,
                lv_jet *registers)
{
    const lv_tape *tape = bound->tape;
    for (size_t i = 0; i < tape->count; i++) {
        const lv_node *step = &tape->steps[i];
        if (i < tape->fixed) {
            registers[i] = lv_jet_constant(bound->registers[i]);
        } else if (i < tape->loaded) {
            registers[i] = step->op == LV_OP_STATE
                               ? states[step->a]
                               : lv_jet_constant(lv_tape_load(tape, step, t, NULL));
        } else if (lv_op_is_jump(step->op) && step->jump == 0) { /* a tie is no switch here */
            registers[i] = lv_jet_constant(lv_op_apply(step->op, creal(registers[step->a].value[0]),
                                                       creal(registers[step->b].value[0])));
        } else {
            registers[i] = apply(step->op, &registers[step->a], &registers[step->b],
                                 step->b < tape->fixed, order);
        }
    }
    double total = 0;
    for (size_t i = 0; i < tape->output_count; i++) {
        for (size_t k = 0; k < LV_JET_TERMS; k++) {
            total += registers[tape->outputs[i]].size[k];
        }
    }
    return isfinite(total);
}
