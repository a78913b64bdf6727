#include "analysis/periodic/monodromy.h"
#include "support/test.h"

#include <string.h>

/* Triangular, so its multipliers are 1, -1/2 and 1/4. The orbit runs along the first axis. */
static const double MONODROMY[] = {1, 3, -2, 0, 0.25, 5, 0, 0, -0.5};
static const double VELOCITY[] = {2, 0, 0};

static void assert_multipliers(const double *M, const double expected[3])
{
    lv_pool pool = {0};
    lv_eigen eigen = lv_eigen_make(&pool, 3);
    lv_complex multipliers[3];
    assert_true(lv_monodromy_multipliers(&eigen, M, 3, multipliers));
    for (size_t k = 0; k < 3; k++) {
        assert_near(multipliers[k].re, expected[k], 1e-12);
        assert_near(multipliers[k].im, 0, 1e-12);
    }
    lv_pool_free(&pool);
}

static void multipliers_come_by_modulus_and_none_is_dropped(void **state)
{
    (void)state;
    assert_multipliers(MONODROMY, (double[]){1, -0.5, 0.25});
}

static void deflation_removes_only_the_trivial_multiplier(void **state)
{
    (void)state;
    double M[9];
    memcpy(M, MONODROMY, sizeof M);
    lv_monodromy_deflate(M, 3, VELOCITY);
    assert_multipliers(M, (double[]){-0.5, 0.25, 0});
}

static void the_poincare_map_stays_in_its_section(void **state)
{
    (void)state;
    const double normal[] = {1, -2, 0.5};
    double M[9];
    memcpy(M, MONODROMY, sizeof M);
    lv_monodromy_to_section(M, 3, VELOCITY, normal, lv_dot(normal, VELOCITY, 3));
    assert_multipliers(M, (double[]){-0.5, 0.25, 0});
    for (size_t j = 0; j < 3; j++) {
        assert_near(lv_dot(normal, (double[]){M[j], M[3 + j], M[6 + j]}, 3), 0, 1e-14);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(multipliers_come_by_modulus_and_none_is_dropped),
        cmocka_unit_test(deflation_removes_only_the_trivial_multiplier),
        cmocka_unit_test(the_poincare_map_stays_in_its_section),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
