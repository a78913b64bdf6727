/* Jets, or truncated power series, in one complex variable z or in z and its conjugate w, and a
 * tape run on them: every derivative of a model along a curve or a surface, to a high order. */
#ifndef LV_EXPR_JET_H
#define LV_EXPR_JET_H

#include "expr/tape.h"

#include <complex.h>

enum {
    LV_JET_ORDER = 7,
    LV_JET_TERMS = (LV_JET_ORDER + 1) * (LV_JET_ORDER + 2) / 2
};

/* Beside each coefficient is the size of the terms that were added to make it, against which it can
 * be told from zero. */
typedef struct {
    double complex value[LV_JET_TERMS];
    double size[LV_JET_TERMS];
} lv_jet;

/* The place of the coefficient of z^j w^k. */
static inline size_t lv_jet_term(size_t j, size_t k)
{
    return (j + k) * (j + k + 1) / 2 + k;
}

lv_jet lv_jet_constant(double value);

/* self += factor * other */
void lv_jet_accumulate(lv_jet *self, double factor, const lv_jet *other);

/* To the given total degree. */
lv_jet lv_jet_product(const lv_jet *a, const lv_jet *b, size_t order);

/* Runs the tape of an evaluator that has been bound, with one series for each register. False at a
 * switch or a pole, where there is no series. */
LV_MUST bool lv_jet_run(const lv_evaluator *bound, double t, const lv_jet *states, size_t order,
                        lv_jet *registers);

#endif
