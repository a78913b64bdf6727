/* The equilibria of piecewise equations, against closed forms. */
#include "support/rest.h"

#include "analysis/equilibria/newton.h"
#include "numerics/random.h"

#include <math.h>
#include <string.h>

static const lv_equilibria *rests_of(const char *members, const char *more)
{
    return equilibria_with(equations(members, more), (lv_equilibria_options){.sliding = true});
}

static const lv_equilibria *proved(const char *members, const char *more, size_t count)
{
    const lv_equilibria *list = rests_of(members, more);
    assert_int_equal(list->search, LV_SEARCH_CERTIFIED);
    assert_int_equal(list->count, count);
    return list;
}

static void check_slide(const lv_equilibrium *item, lv_pull pull, double share)
{
    assert_int_equal(item->slide_count, 1);
    assert_int_equal(item->slides->pull, pull);
    assert_close(item->slides->share, share, 1e-12);
}

static void a_threshold_harvest_rests_on_its_threshold(void **state)
{
    /* Growth at 40 is 24, however the threshold is written. */
    static const char *const harvests[] = {"if(N > 40, 30, 0)", "30*(1 - (N <= 40))",
                                           "15*(N > 40) + 15*(log(N/40) >= 0)",
                                           "15*(N > 40) + 15*(not 80 > 2*N)"};
    for (size_t k = 0; k < LV_COUNT(harvests); k++) {
        const lv_equilibria *list =
            proved(quoted("'N': 'N*(1 - N/100) - (%s)'", harvests[k]), "", 2);
        assert_rest(list, "unstable-node unstable", 0);
        check_slide(assert_rest(list, "stable-node stable", 40), LV_PULL_ATTRACTS, 0.8);
    }

    const lv_equilibria *plain = equilibria_of(equations("'N': 'N*(1 - N/100) - 30*(N > 40)'", ""));
    assert_int_equal(plain->count, 1);
    assert_int_equal(plain->sliding_count, 1);
}

static void each_piece_keeps_only_its_own_roots(void **state)
{
    const lv_equilibria *list = proved("'N': 'N*(if(N > 3, 5, 2) - N)'", "", 4);
    assert_rest(list, "stable-node stable", 2);
    check_slide(assert_rest(list, "unstable-node unstable", 3), LV_PULL_REPELS, 1.0 / 3);
    assert_rest(list, "stable-node stable", 5);
    assert_rest(proved("'N': 'N*(if(N > 3, 2.5, 2) - N)'", "", 2), "stable-node stable", 2);

    /* The root is 1.25, and the formula that gives it is undefined below 1. */
    assert_rest(proved("'N': 'if(N > 1, 0.5 - sqrt(N - 1), 2)'", "", 1), "stable-node stable",
                1.25);
}

static void the_turbidostat_rests_at_its_set_point(void **state)
{
    const lv_equilibria *list = rests_of("'X': '(mu - D)*X', 'S': 'D*(100 - S) - 2*mu*X'",
                                         "'let': {'D': 'if(X > 5, 1, 0)', 'mu': '0.5*S/(2 + S)'}");
    const lv_equilibrium *item = assert_rest(list, "stable-node stable", 5, 90);
    check_slide(item, LV_PULL_ATTRACTS, 45.0 / 92);
    assert_close(item->eigenvalues[0].re, -45.0 / 92, 1e-12);
    assert_exact(item->eigenvalues[1].re, -INFINITY);

    /* Without dilution, the culture also rests when either is used up: up to the threshold. */
    assert_int_equal(list->count, 3);
    assert_int_equal(list->gap, LV_GAP_CONTINUUM);
    assert_end(&list->items[0], 1, 5, 0);
}

static void stairs_are_searched_one_by_one(void **state)
{
    /* At 590 growth is 241.9, between 58 and 59 times 4.13. */
    const lv_equilibria *list = proved("'N': 'N*(1 - N/1000) - 4.13*floor(N/10)'", "", 2);
    check_slide(assert_rest(list, "stable-node stable", 590), LV_PULL_ATTRACTS,
                (241.9 - 58 * 4.13) / 4.13);

    /* A stable root on each of 20 stairs, and a repelling step before each but the first. */
    const lv_equilibria *saw =
        equilibria_with(equations("'N': '0.5 - mod(N, 1) - 10*(N > 19.75)'", ""),
                        (lv_equilibria_options){.sliding = true});
    assert_int_equal(saw->search, LV_SEARCH_CERTIFIED);
    assert_int_equal(saw->count, 39);
    assert_rest(saw, "stable-node stable", 17.5);
    assert_rest(saw, "unstable-node unstable", 17);
}

static void a_root_on_a_threshold_is_listed_once(void **state)
{
    const lv_equilibrium *item = assert_rest(
        proved("'N': 'N*(1 - N/0.3) - if(N >= 0.1*3, 1, 0)'", "", 2), "non-hyperbolic stable", 0.3);
    assert_true(item->is_on_threshold && item->slide_count == 0);
    assert_rest(proved("'N': 'N*(1 - N) + if(N > 1, 2, 0)'", "", 3), "non-hyperbolic unstable", 1);

    /* Each side alone is stable, which in a plane proves nothing. */
    assert_rest(
        rests_of("'x': '-0.1*x + if(x > 0, 1, 3)*y', 'y': '-x - 0.1*y'", "'signed': ['x', 'y']"),
        "non-hyperbolic undetermined", 0, 0);
}

static void a_condition_on_presence_is_judged_from_inside(void **state)
{
    const lv_equilibria *list = proved("'N': 'N*(1 - N/100) - 16*(N > 0)'", "", 3);
    assert_int_equal(assert_rest(list, "stable-node stable", 0)->slide_count, 0);
    assert_rest(list, "unstable-node unstable", 20);

    check_slide(assert_rest(proved("'N': '1 - N - 4*(N > 0)'", "", 1), "stable-node stable", 0),
                LV_PULL_ATTRACTS, 0.25);

    /* The growth rate at exactly zero is -1, but any population has 0.5. */
    list = proved("'N': 'N*(1 - N - P)', 'P': 'P*if(P > 0, N - 0.5, -1)'", "", 3);
    assert_close(assert_rest(list, "saddle unstable", 1, 0)->eigenvalues[0].re, 0.5, 1e-12);

    /* However few predators there are, they halve the prey. */
    list = proved("'N': 'N*(if(P > 0, 0.5, 1) - N)', 'P': '-P'", "", 2);
    assert_rest(list, "non-hyperbolic unstable", 1, 0);

    /* Nothing pushes x against zero, so it does not slide there. */
    list = proved("'x': 'x*(1 - x) + 0.1*(x > 2)', 'y': 'y*(0.5 - y - (x > 0))'", "", 3);
    assert_rest(list, "non-hyperbolic unstable", 0, 0.5);
}

static void a_switching_predator_holds_its_prey_equal(void **state)
{
    const lv_equilibria *list =
        proved("'a': 'a*(1 - a - P*(a > b))', 'b': 'b*(1.2 - b - P*(a <= b))', "
               "'P': 'P*(0.8*if(a > b, a, b) - 0.3)'",
               "", 7);
    assert_rest(list, "saddle unstable", 0, 0, 0);
    const lv_equilibrium *item = assert_rest(list, "stable-focus stable", 0.375, 0.375, 1.45);
    check_slide(item, LV_PULL_ATTRACTS, 0.625 / 1.45);

    /* In the slide a' = a (1.1 - a - P/2). */
    assert_close(item->eigenvalues[0].re, -0.1875, 1e-10);
    assert_close(item->eigenvalues[0].im, sqrt(0.375 * 0.5 * 0.8 * 1.45 - 0.1875 * 0.1875), 1e-10);
}

static void a_fused_focus_follows_its_damping(void **state)
{
    static const char *const expected[] = {"unstable", "undetermined", "stable"};
    for (int damping = -1; damping <= 1; damping++) {
        const lv_equilibria *list = proved(
            quoted("'x': 'v', 'v': '-sign(x - 1) - 0.3*(%d)*v'", damping), "'signed': ['v']", 1);
        assert_rest(list, quoted("non-hyperbolic %s", expected[damping + 1]), 1, 0);
        assert_int_equal(list->items->slides->pull, LV_PULL_UNDETERMINED);
    }
    assert_rest(proved("'x': 'v', 'v': 'sign(x - 1) - v'", "'signed': ['v']", 1),
                "non-hyperbolic unstable", 1, 0);
}

static void a_threshold_that_another_moves_is_not_certified(void **state)
{
    const lv_equilibria *list =
        rests_of("'x': '1.5 - x - (x > 1)', 'y': '3 - y - (y > if(x > 1, 1, 4))'", "");
    assert_int_equal(list->search, LV_SEARCH_HEURISTIC);
    assert_int_equal(list->gap, LV_GAP_THRESHOLDS);
}

static void newton_does_not_take_a_jump_for_a_root(void **state)
{
    lv_system *system = equations("'N': 'if(N > 0.3, -1, 1) - 0.1*N'", "");
    lv_pool pool = {0};
    lv_scales scales;
    lv_error err;
    assert_ok(lv_scales_find(&scales, &pool, system, &err), &err);
    lv_newton newton = lv_newton_make(&pool, system, &scales);
    double x = 0.3;
    assert_false(lv_newton_is_root(&newton, &x));
    assert_false(lv_newton_polish(&newton, &x));
    lv_pool_free(&pool);
}

/* Patch i rests at K[i] below the threshold of 55, at K[i]/2 above it, and else on it. */
static void many_patches_slide_at_once(void **state)
{
    for (int count = 5; count <= 60; count += 55) {
        const lv_equilibria *list = equilibria_with(
            equations("'N[i]': 'N[i]*(1 - N[i]/K[i] - 0.5*(N[i] > 55))'",
                      quoted("'index': {'i': %d}, 'let': {'K[i]': '31 + 100*i/%d'}, "
                             "'initial': {'N': 10}",
                             count, count)),
            (lv_equilibria_options){.sliding = true, .keep = LV_KEEP_STABLE});
        assert_int_equal(list->search, count == 5 ? LV_SEARCH_CERTIFIED : LV_SEARCH_HEURISTIC);
        assert_int_equal(list->count, 1);
        assert_int_equal(list->items->stability, LV_STABILITY_STABLE);
        for (int i = 0; i < count; i++) {
            const double K = 31 + 100.0 * (i + 1) / count;
            assert_close(list->items->state[i], fmin(K, fmax(55, K / 2)), 1e-12);
        }
    }
}

enum {
    SPECIES = 3,
    CUTS = 2,
    UNKNOWNS = SPECIES + CUTS
};

/* x'/x = r + A x + sum over k of D[k] (c[k] . x > T[k]): linear on each face and in each regime. */
typedef struct {
    double r[SPECIES], A[SPECIES][SPECIES], D[CUTS][SPECIES], c[CUTS][SPECIES], T[CUTS];
} community;

static double draw(lv_random *random, double low, double high)
{
    return low + (high - low) * lv_random_uniform(random);
}

static const char *draw_community(community *m, lv_random *random)
{
    const char *cuts[CUTS], *members = "";
    for (size_t k = 0; k < CUTS; k++) {
        for (size_t i = 0; i < SPECIES; i++) {
            m->c[k][i] = draw(random, -0.3, 1);
            m->D[k][i] = draw(random, -0.9, 0.4);
        }
        m->T[k] = draw(random, 0.1, 1);
        cuts[k] = quoted("(%.17g*x0 + %.17g*x1 + %.17g*x2 > %.17g)", m->c[k][0], m->c[k][1],
                         m->c[k][2], m->T[k]);
    }
    for (size_t i = 0; i < SPECIES; i++) {
        m->r[i] = draw(random, 0.2, 1.5);
        for (size_t j = 0; j < SPECIES; j++) {
            m->A[i][j] = i == j ? -1 : draw(random, -1, 0.3);
        }
        members = quoted("%s%s'x%zu': 'x%zu*(%.17g + %.17g*x0 + %.17g*x1 + %.17g*x2 + %.17g*%s + "
                         "%.17g*%s)'",
                         members, i > 0 ? ", " : "", i, i, m->r[i], m->A[i][0], m->A[i][1],
                         m->A[i][2], m->D[0][i], cuts[0], m->D[1][i], cuts[1]);
    }
    return members;
}

/* Solves for the states and the weights, with each cut below (0), above (1) or sliding (2). Says
 * whether the solution is feasible and in its regime. */
static bool solve_piece(const community *m, unsigned face, const unsigned *sides, lv_lu *lu,
                        double *u)
{
    double M[UNKNOWNS][UNKNOWNS] = {{0}};
    for (size_t i = 0; i < SPECIES; i++) {
        const bool is_present = (face >> i & 1) != 0;
        for (size_t j = 0; j < UNKNOWNS; j++) {
            M[i][j] = !is_present ? i == j : j < SPECIES ? m->A[i][j] : m->D[j - SPECIES][i];
        }
        u[i] = is_present ? -m->r[i] : 0;
    }
    size_t slides = 0;
    for (size_t k = 0; k < CUTS; k++) {
        memcpy(M[SPECIES + k], m->c[k], sides[k] == 2 ? sizeof m->c[k] : 0);
        M[SPECIES + k][SPECIES + k] = sides[k] != 2;
        u[SPECIES + k] = sides[k] == 2 ? m->T[k] : sides[k];
        slides += sides[k] == 2;
    }
    if (slides > (size_t)__builtin_popcount(face)) {
        return false;
    }
    assert_true(lv_lu_factor(lu, M[0], UNKNOWNS));
    lv_lu_solve(lu, u);

    bool is_real = true;
    for (size_t i = 0; i < SPECIES; i++) {
        u[i] = (face >> i & 1) != 0 ? u[i] : 0;
        is_real &= u[i] >= 0;
    }
    for (size_t k = 0; k < CUTS; k++) {
        is_real &= sides[k] == 2 ? u[SPECIES + k] > 0 && u[SPECIES + k] < 1
                                 : (lv_dot(m->c[k], u, SPECIES) > m->T[k]) == sides[k];
    }
    return is_real;
}

/* The growth of disturbances when each step is replaced by a steep ramp. */
static double fastest_growth(const community *m, const unsigned *sides, const double *u,
                             lv_eigen *eigen)
{
    const double steepness = 1e7;
    double J[SPECIES][SPECIES];
    lv_complex values[SPECIES];
    for (size_t i = 0; i < SPECIES; i++) {
        double growth = m->r[i] + lv_dot(m->A[i], u, SPECIES);
        for (size_t j = 0; j < SPECIES; j++) {
            J[i][j] = u[i] * m->A[i][j];
        }
        for (size_t k = 0; k < CUTS; k++) {
            growth += m->D[k][i] * u[SPECIES + k];
            for (size_t j = 0; j < SPECIES && sides[k] == 2; j++) {
                J[i][j] += u[i] * m->D[k][i] * steepness * m->c[k][j];
            }
        }
        J[i][i] += u[i] == 0 ? growth : 0;
    }
    assert_true(lv_eigen_values(eigen, J[0], SPECIES, values));
    return values[0].re;
}

static void certified_lists_match_a_solution_piece_by_piece(void **state)
{
    lv_pool pool = {0};
    lv_lu lu = lv_lu_make(&pool, UNKNOWNS);
    lv_eigen eigen = lv_eigen_make(&pool, SPECIES);
    size_t by_slides[CUTS + 1] = {0};
    for (uint64_t seed = 0; seed < 400; seed++) {
        lv_random random = lv_random_start(7, seed);
        community m;
        const lv_equilibria *list = rests_of(draw_community(&m, &random), "");
        assert_int_equal(list->search, LV_SEARCH_CERTIFIED);

        size_t count = 0;
        for (unsigned piece = 0; piece < 8 * 9; piece++) {
            const unsigned sides[CUTS] = {piece / 8 % 3, piece / 24};
            double u[UNKNOWNS];
            if (!solve_piece(&m, piece % 8, sides, &lu, u)) {
                continue;
            }
            const lv_equilibrium *item = item_at(list, u);
            assert_int_equal(item->slide_count, (sides[0] == 2) + (sides[1] == 2));
            if (item->slide_count < 2 || item->stability != LV_STABILITY_UNDETERMINED) {
                assert_int_equal(item->stability, fastest_growth(&m, sides, u, &eigen) < 0
                                                      ? LV_STABILITY_STABLE
                                                      : LV_STABILITY_UNSTABLE);
            }
            by_slides[item->slide_count]++;
            count++;
        }
        assert_int_equal(list->count, count);
    }
    assert_true(by_slides[1] > 200 && by_slides[2] > 10);
    lv_pool_free(&pool);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_threshold_harvest_rests_on_its_threshold),
        cmocka_unit_test(each_piece_keeps_only_its_own_roots),
        cmocka_unit_test(the_turbidostat_rests_at_its_set_point),
        cmocka_unit_test(stairs_are_searched_one_by_one),
        cmocka_unit_test(a_root_on_a_threshold_is_listed_once),
        cmocka_unit_test(a_condition_on_presence_is_judged_from_inside),
        cmocka_unit_test(a_switching_predator_holds_its_prey_equal),
        cmocka_unit_test(a_fused_focus_follows_its_damping),
        cmocka_unit_test(a_threshold_that_another_moves_is_not_certified),
        cmocka_unit_test(newton_does_not_take_a_jump_for_a_root),
        cmocka_unit_test(many_patches_slide_at_once),
        cmocka_unit_test(certified_lists_match_a_solution_piece_by_piece),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
