/* Verdicts on the models in verdicts/, each of which stands for a way of going wrong. A figure is a
 * closed form, or is from the paper named, or from SciPy at a tolerance of 1e-10 or less. */
#include "support/test.h"

#include <string.h>

static const char *file(const char *name)
{
    return quoted("%s/tests/reference/verdicts/%s.json", SOURCE_DIR, name);
}

static const cJSON *classify(const char *name, const char *options, const char *expected)
{
    const cJSON *verdict =
        parse_json(output_of("lvsim classify %s %s --format json", file(name), options));
    assert_string_equal(json_string(verdict, "outcome"), expected);
    return verdict;
}

static const cJSON *attractor(const cJSON *verdict, int index)
{
    return json_at(verdict, quoted("attractors/%d", index));
}

static const cJSON *reached(const cJSON *verdict)
{
    return attractor(verdict, (int)json_number(verdict, "reached"));
}

static const cJSON *other(const cJSON *verdict)
{
    return attractor(verdict, 1 - (int)json_number(verdict, "reached"));
}

static void a_closed_system_is_judged_at_its_own_total(void **state)
{
    (void)state;
    const cJSON *verdict = classify("closed-npz", "", "coexistence");
    assert_close(json_number(verdict, "conserved/0/total"), 2, 1e-10);
    assert_close(json_number(verdict, "conserved/0/weights/Z"), 1, 1e-10);
    assert_close(json_number(reached(verdict), "state/N"), 0.838715, 1e-6);
    const cJSON *cycle = reached(classify("closed-npz", "--set g=0.1", "limit-cycle"));
    assert_close(json_number(cycle, "min/P"), 0.007528, 1e-4);
    assert_close(json_number(cycle, "max/P"), 0.42956, 1e-5);

    const cJSON *bloom = reached(classify("seasonal-npzd", "--starts 32", "coexistence"));
    assert_close(json_number(bloom, "max/N"), 0.013013, 1e-4);
}

static void a_game_is_judged_on_its_simplex(void **state)
{
    (void)state;
    const cJSON *verdict = classify("prisoners-dilemma", "", "exclusion");
    assert_exact(json_number(verdict, "conserved/0/total"), 1);
    assert_close(json_number(reached(verdict), "state/D"), 1, 1e-12);
    assert_close(json_number(reached(verdict), "invasion_rates/C"), -1, 1e-12);
}

static void a_level_that_cannot_be_passed_is_named(void **state)
{
    (void)state;
    const cJSON *verdict = classify("hawk-dove", "", "bistability");
    assert_contains(json_string(verdict, "reason"), "can never pass p = 1");
    assert_close(json_number(reached(verdict), "state/p"), 2. / 3, 1e-12);
}

/* Loladze, Kuang and Elser (2000). */
static void starts_keep_to_one_side_of_a_pole(void **state)
{
    (void)state;
    assert_close(json_number(reached(classify("stoichiometry", "", "limit-cycle")), "period"),
                 20.969008, 1e-7);
}

static void an_invasion_rate_of_zero_is_decided(void **state)
{
    (void)state;
    const cJSON *point = reached(classify("zero-invasion", "", "coexistence"));
    assert_close(json_number(point, "state/x"), 3. / 7, 1e-12);
    assert_close(json_number(point, "state/z"), 1. / 14, 1e-12);
}

/* N2 invades N1 at 1 - 1.01. One start cannot find both ends, so the boundary must show them. */
static void the_boundary_shows_what_random_starts_miss(void **state)
{
    (void)state;
    const cJSON *verdict = classify("seasonal-founder", "--starts 1", "bistability");
    assert_exact(json_number(verdict, "starts"), 1);
    assert_close(json_number(other(verdict), "invasion_rates/N2"), -0.01, 1e-8);
}

static void cycles_that_share_a_saddle_are_two(void **state)
{
    (void)state;
    const cJSON *verdict = classify("two-heteroclinic-cycles", "", "bistability");
    assert_string_equal(json_string(reached(verdict), "survivors/2"), "N3");
    assert_string_equal(json_string(other(verdict), "survivors/2"), "N5");
    /* The two are mirror images. This is five standard errors. */
    assert_near(json_number(reached(verdict), "share"), 0.5,
                2.5 / sqrt(json_number(verdict, "starts")));
}

static void a_long_transient_is_not_chaos(void **state)
{
    (void)state;
    const cJSON *verdict = classify("transient-chaos", "", "coexistence");
    assert_close(json_number(reached(verdict), "period"), 6 * 7.3, 1e-12);
}

/* The ends are those that the audit's simulator finds, by integrating every connection. */
static void a_network_is_followed_to_its_end(void **state)
{
    (void)state;
    const cJSON *verdict = classify("heteroclinic-episode", "", "heteroclinic-cycle");
    assert_int_equal(json_count(reached(verdict), "survivors"), 6);
    assert_string_equal(json_string(reached(verdict), "survivors/0"), "x2");
    assert_string_equal(json_string(reached(verdict), "survivors/5"), "x7");
}

/* Rounding in an implicit step must not give a tangent vector any part in an absent species, which
 * here would grow by e^200 in a round. The period is from the audit's simulator. */
static void a_cycle_is_found_past_saddles_that_others_could_invade(void **state)
{
    (void)state;
    assert_close(json_number(reached(classify("deep-cycle", "", "limit-cycle")), "period"), 582.992,
                 5e-3);
}

/* The same simulator finds that it closes after 129 seasons. */
static void a_long_response_is_not_a_torus(void **state)
{
    (void)state;
    const cJSON *verdict = classify("locked", "", "exclusion");
    assert_close(json_number(reached(verdict), "period"), 129 * 2.49, 1e-12);
}

static void a_small_basin_is_found(void **state)
{
    (void)state;
    const cJSON *verdict = classify("small-basin", "", "bistability");
    assert_string_equal(json_string(reached(verdict), "kind"), "chaos");
    assert_close(json_number(other(verdict), "period"), 5 * 6.71, 1e-12);
    assert_true(json_number(verdict, "starts") >= 200);
    assert_true(json_number(other(verdict), "share") < 0.1);
    assert_close(json_number(other(verdict), "share") + json_number(reached(verdict), "share"), 1,
                 1e-12);
}

/* Its peaks fall by 1% a turn. The phage then holds A at w/((beta - 1) phi). */
static void a_slow_drift_is_not_a_cycle(void **state)
{
    (void)state;
    const cJSON *point = reached(classify("phage", "", "coexistence"));
    assert_string_equal(json_string(point, "kind"), "equilibrium");
    assert_close(json_number(point, "state/A"), 0.06 / (151 * 360 * pow(3.7, -10)), 1e-10);
}

/* Huisman and Weissing (1999). */
static void kinks_are_no_obstacle(void **state)
{
    (void)state;
    assert_near(json_number(reached(classify("plankton-5", "", "chaos")), "lyapunov/0"), 0.021,
                0.002);
    const cJSON *cycle = reached(classify("plankton-6", "", "bistability"));
    assert_int_equal(json_count(cycle, "survivors"), 9);
    assert_close(json_number(cycle, "period"), 16.8173, 3e-5);
}

static void a_product_of_powers_proves_growth(void **state)
{
    (void)state;
    const cJSON *verdict = classify("three-level-chain", "", "unbounded");
    assert_string_equal(json_string(verdict, "basis"), "analytic");
    assert_contains(json_string(verdict, "reason"), "x^1.6 z grows at a rate of at least 0.6");
    assert_int_equal(json_count(reached(verdict), "diverges"), 2);
    /* With ga < fb the top predator dies, and the others cycle. */
    assert_int_equal(
        json_count(reached(classify("three-level-chain", "--set g=0.8", "neutral-cycles")),
                   "survivors"),
        2);
}

static void a_torus_under_slow_seasons_is_named(void **state)
{
    (void)state;
    assert_int_equal(json_count(classify("slow-seasons", "", "quasi-periodic"), "survivors"), 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_closed_system_is_judged_at_its_own_total),
        cmocka_unit_test(a_game_is_judged_on_its_simplex),
        cmocka_unit_test(a_level_that_cannot_be_passed_is_named),
        cmocka_unit_test(starts_keep_to_one_side_of_a_pole),
        cmocka_unit_test(an_invasion_rate_of_zero_is_decided),
        cmocka_unit_test(the_boundary_shows_what_random_starts_miss),
        cmocka_unit_test(cycles_that_share_a_saddle_are_two),
        cmocka_unit_test(a_long_transient_is_not_chaos),
        cmocka_unit_test(a_network_is_followed_to_its_end),
        cmocka_unit_test(a_cycle_is_found_past_saddles_that_others_could_invade),
        cmocka_unit_test(a_long_response_is_not_a_torus),
        cmocka_unit_test(a_small_basin_is_found),
        cmocka_unit_test(a_slow_drift_is_not_a_cycle),
        cmocka_unit_test(kinks_are_no_obstacle),
        cmocka_unit_test(a_product_of_powers_proves_growth),
        cmocka_unit_test(a_torus_under_slow_seasons_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
