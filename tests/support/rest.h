/* Finding and checking equilibria in tests. */
#ifndef TESTS_SUPPORT_REST_H
#define TESTS_SUPPORT_REST_H

#include "analysis/equilibria/equilibria.h"
#include "support/test.h"

/* The list lives until the next call but one, so that two can be compared. */
const lv_equilibria *equilibria_with(lv_system *system, lv_equilibria_options options);
const lv_equilibria *equilibria_of(lv_system *system);

/* A custom model from its equations, and any further keys. */
lv_system *equations(const char *members, const char *more);

/* The one item at x, to a relative 1e-6; zeros must be exact. */
const lv_equilibrium *item_at(const lv_equilibria *list, const double *x);

/* Requires an item of the given type and stability, as "saddle unstable", at the listed state. */
#define assert_rest(list, kind, ...) check_kind(item_at((list), (double[]){__VA_ARGS__}), (kind))
const lv_equilibrium *check_kind(const lv_equilibrium *item, const char *kind);

/* Requires end number `k` of a continuum to be the listed state. */
#define assert_end(item, k, ...) \
    check_end((item), (k), (double[]){__VA_ARGS__}, LV_COUNT(((double[]){__VA_ARGS__})))
void check_end(const lv_equilibrium *item, size_t k, const double *x, size_t n);

#endif
