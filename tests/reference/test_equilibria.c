/* The equilibria of the reference systems, at default settings. */
#include "support/rest.h"

static lv_system *base(double r, double K, double sigma1, double sigma2)
{
    return load_model("{'model': 'competition', 'parameters': {'r': [%.17g, %.17g], 'K': [%.17g, "
                      "%.17g], 'sigma1': %.17g, 'sigma2': %.17g}}",
                      r, r / 2, 100 * K, 80 * K, sigma1, sigma2);
}

static void two_competitors_in_any_units(void **state)
{
    (void)state;
    const double factors[] = {1, 1e9, 1e-9};
    for (size_t k = 0; k < 9; k++) {
        const double r = factors[k / 3], K = factors[k % 3];
        const lv_equilibria *list = equilibria_of(base(r, K, 0.4, 0.5));
        assert_true(list->count == 4 && list->search == LV_SEARCH_EXHAUSTIVE);
        const lv_equilibrium *item = assert_rest(list, "stable-node stable", 75 * K, 50 * K);
        assert_close(item->p, r * (0.6 + 0.5 * 0.5) / 0.8, 1e-13);
        assert_close(item->q, r * r * 0.5 * 0.6 * 0.5 / 0.8, 1e-13);
        item = assert_rest(list, "saddle unstable", 100 * K, 0);
        assert_close(item->p, r * (1 - 0.5 * 0.5), 1e-13);
        assert_close(item->q, -r * r * 0.5 * 0.5, 1e-13);
        assert_rest(list, "saddle unstable", 0, 80 * K);
        assert_close(assert_rest(list, "unstable-node unstable", 0, 0)->p, -1.5 * r, 1e-13);

        list = equilibria_of(base(r, K, 1, 0.5));
        assert_int_equal(list->count, 3);
        assert_exact(assert_rest(list, "non-hyperbolic stable", 0, 80 * K)->q, 0);
        assert_rest(equilibria_of(base(r, K, 1, 1.5)), "non-hyperbolic unstable", 0, 80 * K);

        list = equilibria_of(base(r, K, 1, 1));
        assert_true(list->count == 2 && list->items[1].dimension == 1);
        assert_end(check_kind(&list->items[1], "non-hyperbolic neutral"), 0, 100 * K, 0);
        assert_end(&list->items[1], 1, 0, 80 * K);
    }
}

static void parallel_and_coincident_nullclines(void **state)
{
    (void)state;
    const lv_equilibria *list = equilibria_of(load_example("two-technologies"));
    assert_int_equal(list->count, 3);
    assert_rest(list, "stable-node stable", 1, 0);
    assert_rest(list, "saddle unstable", 0, 0.5);
    list = equilibria_of(load_model("{'model': 'competition', 'parameters': {'r': 1, 'K': [0.3, "
                                    "3], 'alpha12': 0.1, 'alpha21': 10}}"));
    assert_true(list->count == 2 && list->items[1].dimension == 1);
}

static void predators_and_prey(void **state)
{
    (void)state;
    const lv_equilibrium *centre =
        assert_rest(equilibria_of(load_example("predator-prey")), "center neutral", 3, 1.5);
    assert_exact(centre->eigenvalues[0].re, 0);
    assert_close(centre->eigenvalues[0].im, sqrt(4.5), 1e-14);

    lv_system *system = load_example("logistic-prey");
    assert_rest(equilibria_of(system), "stable-focus stable", 0.8, 0.8);
    set_value(system, "K", 1);
    assert_rest(equilibria_of(system), "stable-node stable", 0.8, 0.2);
    set_value(system, "K", 0.8);
    assert_rest(equilibria_of(system), "non-hyperbolic stable", 0.8, 0);

    system = load_example("holling2");
    assert_int_equal(equilibria_of(system)->search, LV_SEARCH_EXHAUSTIVE);
    assert_rest(equilibria_of(system), "unstable-focus unstable", 4.0 / 3, 25.0 / 18);
    set_value(system, "K", 14.0 / 3);
    assert_rest(equilibria_of(system), "non-hyperbolic stable", 4.0 / 3, 25.0 / 21);
    set_value(system, "K", 4.0 / 3);
    assert_int_equal(equilibria_of(system)->count, 2);
    assert_rest(equilibria_of(system), "non-hyperbolic stable", 4.0 / 3, 0);
}

static void the_allee_effect_has_six(void **state)
{
    (void)state;
    const lv_equilibria *list = equilibria_of(load_example("allee"));
    assert_true(list->count == 6 && list->search == LV_SEARCH_CERTIFIED);
    assert_true(list->gap == LV_GAP_NONE && list->outside_count == 0);
    assert_rest(list, "saddle unstable", 0, 0);
    assert_rest(list, "unstable-node unstable", 0.2, 0);
    assert_rest(list, "saddle unstable", 1, 0);
    assert_rest(list, "saddle unstable", 0.3239601, 0.8380199);
    assert_rest(list, "stable-node stable", 0, 1);
    assert_rest(list, "stable-node stable", 0.9260399, 0.5369801);
}

static void stages_agree_with_their_quasi_steady_form(void **state)
{
    (void)state;
    const double A1 = 0.7968869, A2 = 0.4062262;
    lv_system *system = load_example("stages");
    const lv_equilibria *list = equilibria_of(system);
    assert_true(list->count == 4 && list->search == LV_SEARCH_CERTIFIED);
    assert_rest(list, "stable-node stable", A1, A1, 20 * A2 / (20 + 0.5 * A1), A2);
    assert_rest(equilibria_of(load_example("stages-quasi-steady")), "stable-node stable", A1, A2);
    set_value(system, "p", 20.0 / 19);
    list = equilibria_of(system);
    assert_int_equal(list->count, 3);
    assert_rest(list, "non-hyperbolic stable", 1, 1, 0, 0);
}

static void resources_and_their_consumers(void **state)
{
    (void)state;
    assert_rest(equilibria_of(load_example("chemostat")), "stable-node stable", 1, 4.5, 0);
    const lv_equilibria *list = equilibria_of(load_example("macarthur"));
    assert_true(list->count == 9 && list->search == LV_SEARCH_EXHAUSTIVE);
    assert_rest(list, "stable-focus stable", 0.75, 2.4, 0.5, 0.4);
}

static void thresholds_of_persistence(void **state)
{
    (void)state;
    static const struct {
        const char *example, *parameter;
        double threshold;
    } cases[] = {{"refuge", "M", 0.2192236}, {"intraguild-predation", "c", 0.006}};
    for (size_t k = 0; k < LV_COUNT(cases); k++) {
        lv_system *system = load_example(cases[k].example);
        for (int side = -1; side <= 1; side += 2) {
            set_value(system, cases[k].parameter, cases[k].threshold * (1 + 1e-6 * side));
            const lv_equilibria *list =
                equilibria_with(system, (lv_equilibria_options){.keep = LV_KEEP_STABLE});
            assert_int_equal(list->count, 1);
            assert_int_equal(list->items[0].state[system->n - 1] > 0, side < 0);
        }
    }
}

static void a_harvest_at_its_fold(void **state)
{
    (void)state;
    lv_system *system = load_example("harvest");
    set_value(system, "H", 11.25);
    const lv_equilibria *list = equilibria_of(system);
    assert_true(list->count == 3 && list->search == LV_SEARCH_HEURISTIC);
    assert_close(assert_rest(list, "non-hyperbolic unstable", 37.5, 65)->state[0], 37.5, 1e-12);
}

static void rock_paper_scissors_and_chaos(void **state)
{
    (void)state;
    static const char *const kinds[] = {"stable-focus stable", "center neutral", "saddle unstable"};
    lv_system *system = load_example("rock-paper-scissors");
    for (size_t k = 0; k < 3; k++) {
        const double a = 0.8, b = (11 + (double)k) / 10, N = 1 / (1 + a + b);
        set_value(system, "b", b);
        const lv_complex *values =
            assert_rest(equilibria_of(system), kinds[k], N, N, N)->eigenvalues;
        assert_near(values[0].re, N * (a + b - 2) / 2, 1e-14);
        assert_close(values[0].im, N * sqrt(3) * (b - a) / 2, 1e-13);
        assert_close(values[2].re, -1, 1e-13);
    }
    const lv_equilibria *list = equilibria_of(load_example("chaos"));
    const double published[] = {0.301303, 0.458655, 0.130766, 0.355742};
    for (size_t i = 0; i < 4; i++) {
        assert_near(list->items[list->count - 1].state[i], published[i], 1e-6);
    }
}

/* The eigenvalues of a random matrix fill a disc of radius sd sqrt(N C) about its diagonal, -1. */
static void may_s_threshold(void **state)
{
    (void)state;
    enum {
        SEEDS = 4
    };
    lv_system *system = load_example("may");
    const lv_equilibria *list = equilibria_of(system);
    lv_error err;
    lv_pool pool = {0};
    lv_stability_analysis *judge = lv_stability_analysis_new(system, &list->scales, &err);
    const double *ones = list->items[list->count - 1].state, complexities[] = {0.8, 1.25};
    assert_close(ones[system->n - 1], 1, 1e-12);
    for (size_t k = 0; k < 4; k++) {
        const double complexity = complexities[k % 2], connectance = k < 2 ? 0.25 : 1;
        double radius = 0;
        set_value(system, "A.connectance", connectance);
        set_value(system, "A.sd", complexity / sqrt((double)system->n * connectance));
        for (int seed = 1; seed <= SEEDS; seed++) {
            lv_equilibrium item;
            set_value(system, "A.seed", seed);
            assert_ok(lv_stability_analysis_describe(judge, ones, 0, &pool, &item, &err), &err);
            assert_int_equal(item.stability == LV_STABILITY_STABLE, complexity < 1);
            radius += (item.eigenvalues[0].re + 1) / SEEDS;
        }
        assert_close(radius, complexity, 0.1);
    }
    lv_stability_analysis_free(judge);
    lv_pool_free(&pool);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(two_competitors_in_any_units),
        cmocka_unit_test(parallel_and_coincident_nullclines),
        cmocka_unit_test(predators_and_prey),
        cmocka_unit_test(the_allee_effect_has_six),
        cmocka_unit_test(stages_agree_with_their_quasi_steady_form),
        cmocka_unit_test(resources_and_their_consumers),
        cmocka_unit_test(thresholds_of_persistence),
        cmocka_unit_test(a_harvest_at_its_fold),
        cmocka_unit_test(rock_paper_scissors_and_chaos),
        cmocka_unit_test(may_s_threshold),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
