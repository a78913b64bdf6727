#include "support/test.h"

#include "numerics/linear_program.h"
#include "numerics/polynomial.h"

/* The second row and the third meet at the best corner, (2, 6). */
static void the_best_corner_is_found(void **state)
{
    (void)state;
    lv_pool pool = {0};
    double x[2];
    assert_true(lv_linear_program(&pool, (double[]){1, 0, 0, 1, 1, 2. / 3}, (double[]){4, 6, 6},
                                  (double[]){0.6, 1}, 3, 2, x));
    assert_close(x[0], 2, 1e-14);
    assert_close(x[1], 6, 1e-14);
    assert_false(
        lv_linear_program(&pool, (double[]){1, -1}, (double[]){1}, (double[]){1, 1}, 1, 2, x));
    lv_pool_free(&pool);
}

/* In a cycle of three, each gaining a and losing 1, the best weights are even and earn (a - 1)/3.
 */
static void a_combination_is_positive_only_if_it_can_be(void **state)
{
    (void)state;
    lv_pool pool = {0};
    for (int k = -1; k <= 1; k++) {
        const double a = 1 + 1e-6 * k;
        double p[3];
        assert_int_equal(
            lv_positive_combination(&pool, (double[]){0, a, -1, -1, 0, a, a, -1, 0}, 3, 3, p),
            k > 0);
    }
    lv_pool_free(&pool);
}

static void a_polynomial_is_the_same_by_any_route(void **state)
{
    (void)state;
    const lv_polynomial p = {{1, -2, 3, 0.5, -4, 0.25, 2, -1}};
    double values[LV_DEGREE + 1];
    for (size_t j = 0; j <= LV_DEGREE; j++) {
        values[j] = lv_polynomial_value(&p, lv_chebyshev_points[j]);
    }
    const lv_polynomial again = lv_polynomial_through_chebyshev(values),
                        part = lv_polynomial_part(&p, 1, 1.5);
    for (size_t j = 0; j <= LV_DEGREE; j++) {
        const double s = lv_chebyshev_points[j];
        assert_near(again.c[j], p.c[j], 1e-13);
        assert_near(lv_polynomial_value(&part, s), lv_polynomial_value(&p, 1.25 + s / 4), 1e-13);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_best_corner_is_found),
        cmocka_unit_test(a_combination_is_positive_only_if_it_can_be),
        cmocka_unit_test(a_polynomial_is_the_same_by_any_route),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
