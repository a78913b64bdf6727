#include "numerics/linalg.h"
#include "numerics/random.h"
#include "support/test.h"

enum {
    N = 24
};

static lv_pool pool;

static void lu_solves_whatever_the_units(void **state)
{
    (void)state;
    const double A[] = {2e-9, 1e9, 1e-18, 3};
    double b[] = {4, 7e-9}, inverse[4];
    lv_lu lu = lv_lu_make(&pool, 3);
    assert_true(lv_lu_factor(&lu, A, 2));
    assert_true(lu.least_pivot > 0.1);
    lv_lu_solve(&lu, b);
    lv_lu_invert(&lu, inverse);
    assert_close(b[0], 1e9, 1e-14);
    assert_close(b[1], 2e-9, 1e-14);
    assert_close(lv_lu_determinant(&lu), 5e-9, 1e-14);
    assert_close(inverse[1], -1e9 / 5e-9, 1e-14);
}

static void bad_matrices_are_refused(void **state)
{
    (void)state;
    const double infinite[] = {1, INFINITY, 0, 0, 1, 0, 1, 0, 1};
    lv_lu lu = lv_lu_make(&pool, 3);
    lv_svd svd = lv_svd_make(&pool, 3, 3);
    lv_qr qr = lv_qr_make(&pool, 3, 3);
    lv_eigen eigen = lv_eigen_make(&pool, 3);
    lv_complex values[3], vectors[9];
    assert_false(lv_lu_factor(&lu, (double[]){1, 2, 2, 4}, 2));
    assert_exact(lv_lu_determinant(&lu), 0);
    assert_false(lv_lu_factor(&lu, infinite, 3));
    assert_false(lv_svd_factor(&svd, infinite, 3, 3));
    assert_false(lv_qr_factor(&qr, infinite, 3, 3));
    assert_false(lv_eigen_values(&eigen, infinite, 3, values));
    assert_false(lv_eigen_vectors(&eigen, infinite, 3, values, vectors));
    assert_true(lv_lu_factor(&lu, infinite, 0) && lv_eigen_values(&eigen, infinite, 0, values));
}

static void svd_gives_rank_null_space_and_the_shortest_solution(void **state)
{
    (void)state;
    const double A[] = {1, 2, 2, 2, 4, 4};
    double x[3], null[3];
    lv_svd svd = lv_svd_make(&pool, 2, 3);
    assert_true(lv_svd_factor(&svd, A, 2, 3));
    assert_int_equal(lv_svd_rank(&svd, 1e-12), 1);
    assert_close(svd.values[0], 3 * sqrt(5), 1e-14);
    lv_svd_solve(&svd, 1, (double[]){9, 18}, x);
    assert_close(x[0], 1, 1e-14);
    assert_close(x[2], 2, 1e-14);
    lv_svd_direction(&svd, 2, null);
    assert_near(lv_dot(A, null, 3), 0, 1e-14);
    assert_close(lv_dot(null, null, 3), 1, 1e-14);
}

static void qr_has_a_positive_diagonal(void **state)
{
    (void)state;
    lv_qr qr = lv_qr_make(&pool, 3, 2);
    assert_true(lv_qr_factor(&qr, (double[]){3, 3, 4, 4, 0, -2}, 3, 2));
    assert_close(qr.R[0], 5, 1e-14);
    assert_close(qr.R[1], 5, 1e-14);
    assert_close(qr.R[3], 2, 1e-14);
    assert_close(qr.Q[3], 0.8, 1e-14);
    assert_close(qr.Q[7], -1, 1e-14);
}

/* A ring, on which unshifted and plainly shifted iterations stall, in units 1e9 apart. */
static void a_ring_has_the_roots_of_unity(void **state)
{
    (void)state;
    lv_eigen eigen = lv_eigen_make(&pool, N);
    for (size_t n = 2; n <= N; n++) {
        double A[N * N] = {0};
        lv_complex values[N];
        for (size_t i = 0; i < n; i++) {
            A[i * n + (i + 1) % n] = i == 0 ? 1e9 : i == 1 ? 1e-9 : 1;
        }
        assert_true(lv_eigen_values(&eigen, A, n, values));
        for (size_t k = 0; k < n; k++) {
            const size_t turn = (k + 1) / 2;
            assert_near(values[k].re, cos(2 * M_PI * (double)turn / (double)n), 1e-10);
            assert_near(hypot(values[k].re, values[k].im), 1, 1e-10);
        }
    }
}

/* Dense, sparse, and small whole numbers, against GSL's own iteration and A v = value v. */
static void eigenvalues_agree_with_gsl(void **state)
{
    (void)state;
    lv_eigen eigen = lv_eigen_make(&pool, N);
    lv_random random = lv_random_start(7, 0);
    for (size_t trial = 0; trial < 3000; trial++) {
        const size_t n = 1 + trial % (trial < 300 ? N : 7);
        double A[N * N];
        lv_complex values[N], others[N], vectors[N * N];
        for (size_t k = 0; k < n * n; k++) {
            const double draw = lv_random_normal(&random);
            A[k] = trial < 300 ? draw : trunc(draw);
        }
        assert_true(lv_eigen_values(&eigen, A, n, values));
        assert_true(lv_eigen_vectors(&eigen, A, n, others, vectors));
        double trace = 0;
        for (size_t k = 0; k < n; k++) {
            trace += A[k * n + k] - values[k].re;
            assert_near(values[k].re, others[k].re, trial < 300 ? 1e-10 : 0.02); /* defective */
        }
        assert_near(trace, 0, 1e-12);
        double image = 0;
        for (size_t j = 0; j < n; j++) {
            image += A[j] * vectors[j].re;
        }
        assert_near(image, others[0].re * vectors[0].re - others[0].im * vectors[0].im, 1e-7);
    }
}

static void two_eigenvalues_may_be_far_apart(void **state)
{
    (void)state;
    lv_eigen eigen = lv_eigen_make(&pool, 2);
    lv_complex values[2];
    assert_true(lv_eigen_values(&eigen, (double[]){-1e200, -5e199, -5e-10, -1e-9}, 2, values));
    assert_close(values[0].re, -7.5e-10, 1e-14);
    assert_close(values[1].re, -1e200, 1e-14);
}

static void definiteness_is_that_of_the_symmetric_part(void **state)
{
    (void)state;
    double L[4];
    assert_true(lv_matrix_is_positive_definite((double[]){1, 50, -50, 1}, 2, 1e-9, L));
    assert_false(lv_matrix_is_positive_definite((double[]){1, 3, 0, 1}, 2, 0, L));
    assert_false(lv_matrix_is_positive_definite((double[]){1, 1, 1, 1}, 2, 1e-9, L));
    assert_true(lv_matrix_is_positive_definite((double[]){1, 1, 1, 1}, 2, -1e-9, L));
}

static void weights_make_a_chain_antisymmetric_but_not_an_uneven_loop(void **state)
{
    (void)state;
    const lv_symmetry strict = {.sign = -1, .tolerance = 1e-12};
    const lv_symmetry lenient = {.sign = -1, .tolerance = 1e-12, .skips_damped = true};
    double A[] = {0, -6, 0, 2, 0, -4, 0, 1, 0}, d[3];
    size_t queue[3];
    assert_true(lv_matrix_symmetrise(A, 3, strict, d, queue));
    assert_exact(d[1] / d[0], 3);
    assert_exact(d[2] / d[0], 12);
    A[0] = -2;
    assert_false(lv_matrix_symmetrise(A, 3, strict, d, queue));
    assert_true(lv_matrix_symmetrise(A, 3, lenient, d, queue));
    A[2] = -11;
    A[6] = 1;
    assert_false(lv_matrix_symmetrise(A, 3, lenient, d, queue));
    A[2] = -12;
    assert_true(lv_matrix_symmetrise(A, 3, lenient, d, queue));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lu_solves_whatever_the_units),
        cmocka_unit_test(bad_matrices_are_refused),
        cmocka_unit_test(svd_gives_rank_null_space_and_the_shortest_solution),
        cmocka_unit_test(qr_has_a_positive_diagonal),
        cmocka_unit_test(a_ring_has_the_roots_of_unity),
        cmocka_unit_test(eigenvalues_agree_with_gsl),
        cmocka_unit_test(two_eigenvalues_may_be_far_apart),
        cmocka_unit_test(definiteness_is_that_of_the_symmetric_part),
        cmocka_unit_test(weights_make_a_chain_antisymmetric_but_not_an_uneven_loop),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
