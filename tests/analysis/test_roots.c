/* The equilibria of general equations, and their stability where the eigenvalues are silent. */
#include "analysis/equilibria/newton.h"
#include "base/text.h"
#include "numerics/random.h"
#include "support/rest.h"

static lv_pool pool;
static const char *const both_signed = "'signed': ['x', 'y']";

static const lv_equilibria *roots_of(const char *members, const char *more)
{
    return equilibria_of(equations(members, more));
}

static const lv_equilibria *certified(const char *members, const char *more, size_t count)
{
    const lv_equilibria *list = roots_of(members, more);
    assert_int_equal(list->search, LV_SEARCH_CERTIFIED);
    assert_int_equal(list->count, count);
    return list;
}

static void roots_of_every_size_are_certified(void **state)
{
    (void)state;
    const lv_equilibria *list = certified("'x': 'x*(1 - x)*(x - 1e6)*(1e-7 - x)'", "", 4);
    assert_rest(list, "unstable-node unstable", 1e-7);
    assert_rest(list, "unstable-node unstable", 1e6);
    list = certified("'x': '1e-12 + x*(1 - x - 1.5*y)', 'y': '1e-12 + y*(1 - y - 1.5*x)'", "", 3);
    assert_rest(list, "stable-node stable", 1, 2e-12);
    assert_rest(certified("'x': 'x*(1 - x) - 0.2499999999'", "", 2), "stable-node stable", 0.50001);
    certified("'x': 'x*(1 - x) - 0.2500000001'", "", 0);
    certified("'x': 'exp(-x)'", "", 0);
    certified("'x': '-(x + 1e-9)*(1 + x^2)'", "", 0);
}

static void six_species_with_allee_effects_have_729(void **state)
{
    (void)state;
    lv_text text = {.pool = &pool};
    for (int i = 1; i <= 6; i++) {
        lv_text_add(&text,
                    "%s'x%d': 'x%d*((x%d/0.2 - 1)*(1 - x%d) - 0.02*(x1 + x2 + x3 + x4 + x5 + x6))'",
                    i > 1 ? ", " : "", i, i, i, i);
    }
    const lv_equilibria *list = certified(lv_text_string(&text), "", 729);
    size_t stable = 0;
    for (size_t k = 0; k < list->count; k++) {
        stable += list->items[k].stability == LV_STABILITY_STABLE;
    }
    assert_int_equal(stable, 64);
}

static void signed_states_kinks_and_poles(void **state)
{
    (void)state;
    const lv_equilibria *list =
        certified("'x': '10*(y - x)', 'y': 'x*(28 - z) - y', 'z': 'x*y - 8/3*z'", both_signed, 3);
    assert_rest(list, "saddle unstable", -sqrt(72), -sqrt(72), 27);
    assert_rest(certified("'x': 'x*(min(1, 2 - x) - 0.5)'", "", 2), "stable-node stable", 1.5);
    assert_rest(certified("'x': 'x*log(100/x)'", "", 2), "unstable-node unstable", 0);
    const double x = (sqrt(0.84) - 0.2) / 2;
    list = certified("'x': 'x*(1 - x) - x*y/(0.2 + x)', 'y': '0.2*y*(1 - y/x)'", "", 3);
    assert_rest(list, "stable-focus stable", x, x);
    list = roots_of("'x': 'x*(1 - x) - 1.3*x*y/(x + y)', 'y': 'y*(0.8*x/(x + y) - 0.4)'", "");
    assert_int_equal(list->count, 3);
    assert_rest(list, "non-hyperbolic undetermined", 0, 0);
    assert_rest(roots_of("'x': 'sqrt(x) - x'", ""), "unstable-node unstable", 0);
}

static void a_chain_of_equal_stages_is_a_node(void **state)
{
    (void)state;
    const lv_equilibria *list =
        certified("'a': '1 - a', 'b': 'a - b', 'c': 'b - c', 'd': 'c - d'", "", 1);
    assert_exact(assert_rest(list, "stable-node stable", 1, 1, 1, 1)->eigenvalues[0].re, -1);
    list = roots_of("'x': 'y', 'y': '-0.01*x - 0.2*y'", both_signed); /* critically damped */
    assert_rest(list, "stable-node stable", 0, 0);
}

static void the_centre_manifold_decides(void **state)
{
    (void)state;
    static const struct {
        const char *members, *kind;
    } cases[] = {
        {"'x': '-x^3', 'y': '-y'", "non-hyperbolic stable"},
        {"'x': '-x^2', 'y': '-y'", "non-hyperbolic unstable"},
        {"'x': 'x^5', 'y': '-y'", "non-hyperbolic unstable"},
        {"'x': 'x*y', 'y': '-y - x^2'", "non-hyperbolic stable"},
        {"'x': 'x*y - 0.9*x^3', 'y': '-y + x^2'", "non-hyperbolic unstable"},
        {"'x': 'y', 'y': '-x - y^3'", "non-hyperbolic stable"},
        {"'x': 'y', 'y': '-x + y^3'", "non-hyperbolic unstable"},
        {"'x': 'y', 'y': '-x - x^2 - y^7'", "non-hyperbolic stable"},
        {"'x': 'y', 'y': '-tanh(x) - x^2'", "center neutral"},
        {"'x': 'y', 'y': '-x^3'", "non-hyperbolic undetermined"},
    };
    for (size_t k = 0; k < LV_COUNT(cases); k++) {
        assert_rest(roots_of(cases[k].members, both_signed), cases[k].kind, 0, 0);
    }
    assert_rest(roots_of("'x': 'x*(1 - y^2)', 'y': 'y*(x^2 - 1)'", ""), "center neutral", 1, 1);
    assert_rest(roots_of("'J': '2*A - 2*J', 'A': 'J - A - A^2'", ""), "non-hyperbolic stable", 0,
                0);
    const lv_equilibria *list = roots_of("'x': '1 - 3*x + 3*x^2 - x^3'", "");
    assert_true(list->count == 1 && list->search == LV_SEARCH_HEURISTIC);
    assert_rest(list, "non-hyperbolic stable", 1);
}

static void continua_are_listed_once(void **state)
{
    (void)state;
    const char *circle = "'x': 'x*(1 - x^2 - y^2)', 'y': '2*y*(1 - x^2 - y^2)'";
    const lv_equilibria *list = roots_of(circle, "");
    assert_true(list->count == 2 && list->search == LV_SEARCH_HEURISTIC);
    assert_end(check_kind(&list->items[1], "non-hyperbolic neutral"), 0, 1, 0);
    assert_end(&list->items[1], 1, 0, 1);
    list = roots_of(circle, both_signed);
    assert_true(list->count == 2 && list->items[1].dimension == 1 && list->items[1].end_count == 0);

    list = roots_of("'x': 'x*y*(1 + x)', 'y': '-y'", "");
    assert_end(&list->items[0], 0, 0, 0);

    list = roots_of("'S': '-0.3*S*I', 'I': '0.3*S*I - 0.1*I', 'R': '0.1*I'", "");
    assert_true(list->count == 1 && list->items[0].dimension == 2);
    list = roots_of("'S': '0.05*R - 0.3*S*I', 'I': '0.3*S*I - 0.1*I', 'R': '0.1*I - 0.05*R'", "");
    assert_int_equal(list->count, 2); /* without the disease, and with it */
    assert_end(&list->items[1], 0, 1.0 / 3, 0, 0);
}

/* Multiplying a growth rate by something positive hides the Lotka-Volterra form from the program,
 * and moves no equilibrium. */
static void subdivision_agrees_with_algebra(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 40; seed++) {
        lv_random random = lv_random_start(seed, 1);
        lv_text plain = {.pool = &pool}, hidden = {.pool = &pool};
        const int n = 2 + (int)(seed % 3);
        const double unit = pow(1e9, (double)(seed % 5) / 2 - 1);
        for (int i = 0; i < n; i++) {
            lv_text growth = {.pool = &pool};
            lv_text_add(&growth, "%s'x%d': 'x%d*(%.6f", i > 0 ? ", " : "", i, i,
                        1 + lv_random_normal(&random) / 2);
            for (int j = 0; j < n; j++) {
                lv_text_add(&growth, " - (%.6g)*x%d",
                            (i == j ? 1 : 0.6 + lv_random_normal(&random) / 2) / unit, j);
            }
            lv_text_add(&plain, "%s)'", lv_text_string(&growth));
            lv_text_add(&hidden, "%s)*(1 + x%d/%g)'", lv_text_string(&growth), (i + 1) % n, unit);
        }
        const lv_equilibria *solved = roots_of(lv_text_string(&plain), "");
        const lv_equilibria *proved = certified(lv_text_string(&hidden), "", solved->count);
        assert_int_equal(solved->search, LV_SEARCH_EXHAUSTIVE);
        for (size_t k = 0; k < solved->count; k++) {
            assert_ptr_equal(item_at(proved, solved->items[k].state), &proved->items[k]);
        }
    }
}

static void many_states_are_searched_from_many_starts(void **state)
{
    (void)state;
    for (int n = 14; n <= 40; n += 26) { /* on the tape, and as a matrix product */
        const lv_equilibria *list = equilibria_of(load_model(
            "{'model': 'competition', 'species': %d, 'add': {'N1': '0.75'}, 'parameters': "
            "{'r': 1, 'K': 1, 'alpha': {'random': 'normal', 'mean': 0, 'sd': 0, 'seed': 1}}}",
            n));
        const lv_equilibrium *full =
            check_kind(&list->items[list->count - 1], "stable-node stable");
        assert_int_equal(list->search, LV_SEARCH_HEURISTIC);
        assert_close(full->state[0], 1.5, 1e-12);
        assert_close(full->state[n - 1], 1, 1e-12);
    }
}

static void scales_follow_the_units(void **state)
{
    (void)state;
    lv_scales scales[2];
    lv_error err;
    for (size_t k = 0; k < 2; k++) {
        const double x = k == 0 ? 1 : 1e9, y = k == 0 ? 1 : 1e-6, rate = k == 0 ? 1 : 1e3;
        lv_system *system = equations(
            "'x': 'r*(x*(1 - x/K) - x*y/(Y*(1 + x/H)) - H*(1 - exp(-x/K)))', 'y': 'r*y*(x^2/(H^2 + "
            "x^2) - 0.5)'",
            quoted("'initial': [1, 1], 'parameters': {'r': %g, 'K': %g, 'H': %g, 'Y': %g}", rate,
                   8 * x, 2 * x, y));
        assert_ok(lv_scales_find(&scales[k], &pool, system, &err), &err);
    }
    assert_true(scales[0].state[0] > 1 && scales[0].state[0] < 10);
    assert_close(scales[1].state[0], 1e9 * scales[0].state[0], 1e-6);
    assert_close(scales[1].state[1], 1e-6 * scales[0].state[1], 1e-6);
    assert_close(scales[1].slow, 1e-3 * scales[0].slow, 1e-6);
}

static void a_harvested_population_can_be_held_at_zero(void **state)
{
    (void)state;
    lv_system *system = load_example("harvest");
    const lv_scales *scales = &equilibria_of(system)->scales;
    lv_newton newton = lv_newton_make(&pool, system, scales);
    lv_equilibrium item;
    lv_error err;
    double x[] = {0, 70};
    newton.holds = true;
    assert_true(lv_newton_polish(&newton, x));
    assert_exact(x[0], 0);
    assert_close(x[1], 80, 1e-15);
    lv_stability_analysis *judge = lv_stability_analysis_new(system, scales, &err);
    assert_ok(lv_stability_analysis_describe(judge, x, 0, &pool, &item, &err), &err);
    assert_true(check_kind(&item, "stable-node stable")->eigenvalues[1].re == -INFINITY);
    lv_stability_analysis_free(judge);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(roots_of_every_size_are_certified),
        cmocka_unit_test(six_species_with_allee_effects_have_729),
        cmocka_unit_test(signed_states_kinks_and_poles),
        cmocka_unit_test(a_chain_of_equal_stages_is_a_node),
        cmocka_unit_test(the_centre_manifold_decides),
        cmocka_unit_test(continua_are_listed_once),
        cmocka_unit_test(subdivision_agrees_with_algebra),
        cmocka_unit_test(many_states_are_searched_from_many_starts),
        cmocka_unit_test(scales_follow_the_units),
        cmocka_unit_test(a_harvested_population_can_be_held_at_zero),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
