/* Branches of equilibria and their bifurcations, against closed forms. */
#include "support/diagram.h"

static const double LOCATED = 1e-9;

static lv_system *one_species(const char *rate)
{
    return load_model("{'model': 'custom', 'equations': {'x': '%s'}, 'parameters': {'p': 1}}",
                      rate);
}

static lv_system *one_signed_state(const char *rate)
{
    return load_model("{'model': 'custom', 'equations': {'x': '%s'}, 'parameters': {'p': 1},"
                      " 'signed': ['x']}",
                      rate);
}

static void budworm_has_two_tipping_points(void **state)
{
    (void)state;
    /* Folds lie at r = 2 x^3/(1 + x^2)^2 and K = 2 x^3/(x^2 - 1). K = 16/3 has x = 2, and the
     * positive root of 3 x^2 - 2 x - 4. */
    lv_system *system = load_example("budworm");
    set_value(system, "K", 16.0 / 3);
    const lv_diagram *diagram = diagram_of(system, "r", 0, 1);
    const double x = (1 + sqrt(13)) / 3;
    assert_int_equal(diagram->point_count, 2);
    assert_close(diagram->points[0]->values[0], 0.64, LOCATED);
    assert_close(diagram->points[0]->state[0], 2, LOCATED);
    assert_close(diagram->points[1]->values[0], 2 * pow(x, 3) / pow(1 + x * x, 2), LOCATED);
    assert_contains(point_words(diagram, diagram->points[0]),
                    "tipping point at r = 0.64: if r falls below");
    assert_contains(point_words(diagram, diagram->points[1]), "if r rises above");
}

static void an_isolated_loop_is_found_once(void **state)
{
    (void)state;
    const lv_diagram *diagram =
        diagram_of(one_species("1 - (x - 3)^2 - (10*(p - 5))^2"), "p", 0, 10);
    assert_int_equal(diagram->branch_count, 1);
    assert_int_equal(diagram->branches[0].ends[1], LV_END_CLOSED);
    assert_int_equal(diagram->point_count, 2);
    assert_close(point_of(diagram, LV_POINT_FOLD, 0)->values[0], 4.9, LOCATED);
    assert_close(point_of(diagram, LV_POINT_FOLD, 1)->values[0], 5.1, LOCATED);
}

static void points_much_closer_than_a_step_are_told_apart(void **state)
{
    (void)state;
    const lv_diagram *folds = diagram_of(one_species("p + 3e-4*(x - 1) - (x - 1)^3"), "p", -0.5, 1);
    assert_int_equal(folds->point_count, 2);
    assert_close(point_of(folds, LV_POINT_FOLD, 1)->values[0], 2e-6, 1e-8);

    const lv_diagram *dip = diagram_of(one_species("x*((p - 1)^2 - 1e-8 - x)"), "p", 0, 3);
    assert_int_equal(dip->point_count, 2);
    assert_close(dip->points[0]->values[0], 0.9999, LOCATED);
    assert_close(dip->points[1]->values[0], 1.0001, LOCATED);

    assert_int_equal(diagram_of(one_species("x*((p - 1)^2 - x)"), "p", 0, 3)->point_count, 0);
}

static void a_trickle_of_immigrants_removes_the_transcritical_point(void **state)
{
    (void)state;
    const lv_diagram *diagram = diagram_of(one_species("x*(p - x) + 1e-10"), "p", -1, 1);
    assert_int_equal(diagram->point_count, 0);
    assert_int_equal(diagram->branch_count, 1);
    assert_close(diagram->branches[0].rows[0].state[0], 1e-10, LOCATED);
    assert_close(last_row(&diagram->branches[0])->state[0], 1, LOCATED);
}

static void branches_that_cross_within_a_face_are_both_followed(void **state)
{
    (void)state;
    const lv_diagram *crossing = diagram_of(one_signed_state("(p - 1)*x - x^2"), "p", 0, 3);
    assert_int_equal(crossing->branch_count, 2);
    assert_int_equal(crossing->point_count, 1);
    assert_close(point_of(crossing, LV_POINT_TRANSCRITICAL, 0)->values[0], 1, LOCATED);

    const lv_diagram *fork = diagram_of(one_signed_state("p*x + x^3"), "p", -1, 1);
    assert_int_equal(fork->branch_count, 2);
    assert_int_equal(fork->point_count, 1);
    assert_exact(point_of(fork, LV_POINT_PITCHFORK, 0)->values[0], 0);
    assert_int_equal(fork->points[0]->criticality, LV_SUBCRITICAL);
}

static void two_eigenvalues_that_cross_together_make_one_point(void **state)
{
    (void)state;
    /* Three like patches at the Allee threshold: both ways to differ grow at 0.3 * 0.7 - 3 D. */
    const lv_diagram *diagram = diagram_of(
        load_model("{'model': 'custom', 'parameters': {'D': 1}, 'let': {'s': 'x + y + z'},"
                   " 'equations': {'x': 'x*(x - 0.3)*(1 - x) + D*(s - 3*x)',"
                   " 'y': 'y*(y - 0.3)*(1 - y) + D*(s - 3*y)',"
                   " 'z': 'z*(z - 0.3)*(1 - z) + D*(s - 3*z)'}}"),
        "D", 0.05, 0.1);
    assert_int_equal(count_points(diagram, LV_POINT_TRANSCRITICAL), 1);
    assert_close(point_of(diagram, LV_POINT_TRANSCRITICAL, 0)->values[0], 0.07, LOCATED);
    assert_int_equal(count_points(diagram, LV_POINT_HOPF), 0);
    assert_int_equal(count_warnings(diagram), 0);
}

static void a_neutral_line_is_a_vertical_branch(void **state)
{
    (void)state;
    lv_system *system = load_example("competition");
    set_value(system, "K", 1);
    const lv_diagram *diagram = diagram_of(system, "alpha", 0, 2);
    assert_int_equal(diagram->point_count, 3);
    for (size_t k = 0; k < diagram->point_count; k++) {
        assert_close(point_of(diagram, LV_POINT_TRANSCRITICAL, k)->values[0], 1, LOCATED);
        assert_contains(point_words(diagram, diagram->points[k]), "line of equilibria");
    }
    assert_int_equal(diagram->branch_count, 5);
    const lv_branch *line = &diagram->branches[4];
    for (size_t k = 0; k < line->count; k++) {
        assert_close(line->rows[k].values[0], 1, LOCATED);
        assert_close(line->rows[k].state[0] + line->rows[k].state[1], 1, LOCATED);
        assert_int_equal(line->rows[k].stability, LV_STABILITY_NEUTRAL);
    }
}

static void centres_and_neutral_saddles_are_not_hopf_points(void **state)
{
    (void)state;
    const lv_diagram *centres = diagram_of(load_example("predator-prey"), "alpha", 0, 2);
    assert_int_equal(centres->point_count, 0);
    assert_int_equal(last_row(&centres->branches[1])->stability, LV_STABILITY_NEUTRAL);

    /* The eigenvalues are p +- 2, and their sum is zero at p = 0. */
    const lv_system *saddle =
        load_model("{'model': 'custom', 'parameters': {'p': 1}, 'signed': ['x', 'y'],"
                   " 'equations': {'x': 'p*x + 2*y', 'y': '2*x + p*y'}}");
    assert_int_equal(diagram_of(saddle, "p", -1, 1)->point_count, 0);
}

static void washout_is_seen_only_for_the_winner(void **state)
{
    (void)state;
    const lv_diagram *diagram = diagram_of(load_example("chemostat"), "D", 0, 6);
    assert_int_equal(diagram->point_count, 2);
    assert_close(diagram->points[0]->values[0], 4, LOCATED);
    assert_false(diagram->points[0]->observable);
    assert_contains(point_words(diagram, diagram->points[0]),
                    "on an unstable branch, with S alone");
    assert_close(diagram->points[1]->values[0], 5, LOCATED);
    assert_true(diagram->points[1]->observable);
}

static void kinks_are_passed_and_can_be_folds(void **state)
{
    (void)state;
    /* Essential resources. Each resident leaves the other enough at S1 = 3 and at S1 = 9. */
    const lv_diagram *diagram =
        diagram_of(load_model("{'model': 'custom', 'parameters': {'S1': 5},"
                              " 'let': {'m1': 'min(R1, R2/2)', 'm2': 'min(R1/2, R2)'},"
                              " 'equations': {'R1': '(S1 - R1)/2 - N1*m1 - 2*N2*m2',"
                              " 'R2': '(5 - R2)/2 - 2*N1*m1 - N2*m2',"
                              " 'N1': 'N1*(m1 - 0.5)', 'N2': 'N2*(m2 - 0.5)'}}"),
                   "S1", 0, 20);
    static const double expected[] = {0.5, 1, 3, 9};
    assert_int_equal(diagram->point_count, LV_COUNT(expected));
    for (size_t k = 0; k < LV_COUNT(expected); k++) {
        assert_close(diagram->points[k]->values[0], expected[k], LOCATED);
    }
    assert_int_equal(count_warnings(diagram), 0);

    diagram = diagram_of(one_species("p - 1 - abs(x - 2)"), "p", 0, 4);
    assert_int_equal(diagram->point_count, 1);
    assert_close(point_of(diagram, LV_POINT_FOLD, 0)->values[0], 1, 1e-8);
    assert_int_equal(diagram->branches[0].ends[0], LV_END_ZERO);
    assert_close(diagram->branches[0].rows[0].values[0], 3, LOCATED);
}

static void points_do_not_depend_on_the_units(void **state)
{
    (void)state;
    static const double scales[][3] = {{1e9, 1e-9, 1e6}, {1e-9, 1e9, 1e-9}, {1e12, 1e12, 1}};
    for (size_t k = 0; k < LV_COUNT(scales); k++) {
        const double prey = scales[k][0], predator = scales[k][1], rate = scales[k][2];
        lv_system *system = load_example("holling2");
        set_value(system, "alpha", rate);
        set_value(system, "beta", rate / predator);
        set_value(system, "delta", 0.5 * rate / prey);
        set_value(system, "gamma", 0.4 * rate);
        set_value(system, "h", 0.5 * predator / (rate * prey));
        const lv_diagram *diagram = diagram_of(system, "K", 0, 8 * prey);
        assert_int_equal(diagram->point_count, 2);
        assert_close(diagram->points[0]->values[0], prey * 4 / 3, LOCATED);
        assert_close(diagram->points[1]->values[0], prey * 14 / 3, LOCATED);
        assert_int_equal(diagram->points[1]->criticality, LV_SUPERCRITICAL);
        assert_close(last_row(branch_of(diagram, "cycle", 0))->period * rate, 21.023758, 1e-7);
    }
}

static void ranges_may_be_vast_or_end_on_a_point(void **state)
{
    (void)state;
    const lv_system *system = load_example("competition");
    const lv_diagram *vast = diagram_of(system, "K1", 1e-9, 1e9);
    assert_int_equal(vast->point_count, 2);
    assert_close(vast->points[0]->values[0], 40, LOCATED);
    assert_close(vast->points[1]->values[0], 200, LOCATED);
    assert_int_equal(diagram_of(system, "K1", 0, 1e7)->point_count, 2);

    const lv_diagram *ends = diagram_of(system, "K1", 200, 40);
    assert_int_equal(ends->point_count, 2);
    assert_contains(point_words(ends, ends->points[0]), "is lost at K1 = 40, as K1 falls");

    const lv_diagram *fold = diagram_of(load_example("harvest"), "H", 0, 11.25);
    assert_int_equal(fold->point_count, 1);
    assert_close(point_of(fold, LV_POINT_FOLD, 0)->state[0], 37.5, LOCATED);
}

static void a_branch_may_run_off_to_infinity(void **state)
{
    (void)state;
    const lv_diagram *diagram =
        diagram_of(load_model("{'model': 'glv',"
                              " 'parameters': {'r': [1, 0.5], 'A': [[-1, 0.5], [1, -0.75]]}}"),
                   "A12", 0, 2);
    assert_int_equal(diagram->branches[3].ends[1], LV_END_UNBOUNDED);
    assert_close(lv_branch_end_values(&diagram->branches[3], 1)[0], 0.75, 1e-5);
    assert_int_equal(count_warnings(diagram), 0);
}

static void what_cannot_be_continued_is_reported_and_the_rest_kept(void **state)
{
    (void)state;
    const lv_diagram *diagram = diagram_of(one_species("x*(sqrt(3 - p) + 1 - x)"), "p", 0, 5);
    assert_int_equal(diagram->branch_count, 2);
    assert_int_equal(count_warnings(diagram), 2);
    assert_contains(warning_of(diagram, 0), "no equilibria can be looked for at p = 3.");
    assert_contains(warning_of(diagram, 1), "cannot be continued at p = 3: the equations");

    diagram = diagram_of(load_model("{'model': 'custom', 'parameters': {'b': 1},"
                                    " 'equations': {'S': 'I - b*S*I', 'I': 'b*S*I - I'}}"),
                         "b", 1, 2);
    assert_true(count_warnings(diagram) > 0);
    assert_contains(warning_of(diagram, 0), "continuum");

    diagram = diagram_of(one_species("x*(1 - x) - p"), "p", 1, 2);
    assert_int_equal(diagram->branch_count, 0);
    assert_contains(warning_of(diagram, 0), "no equilibrium");
}

static void only_a_quota_is_called_a_harvest(void **state)
{
    (void)state;
    const lv_diagram *quota = diagram_of(one_species("x*(1 - x) - p"), "p", 0, 1);
    assert_contains(point_words(quota, quota->points[0]), "largest sustainable harvest p = 0.25");
    const lv_diagram *deaths = diagram_of(one_species("x*x*(1 - x) - p*x"), "p", 0.1, 1);
    assert_contains(point_words(deaths, deaths->points[0]), "tipping point at p = 0.25");
    static const char *const names[] = {"patch_loss", "hatch", "H", "effort"};
    for (size_t k = 0; k < LV_COUNT(names); k++) {
        const char *name = names[k],
                   *model = "{'equations': {'x': '%s - %s%s'}, 'parameters': {'%s': 1}}";
        deaths = diagram_of(load_model(model, "x*x*(1 - x)", name, "*x", name), name, 0.1, 1);
        assert_contains(point_words(deaths, deaths->points[0]), "tipping point at");
        quota = diagram_of(load_model(model, "x*(1 - x)", name, "", name), name, 0.1, 1);
        assert_contains(point_words(quota, quota->points[0]), "largest sustainable harvest");
    }
}

/* With every alpha a, the others are at 1/(1 + a (n - 2)) without the first species. */
static void a_large_community_keeps_its_stable_branches(void **state)
{
    (void)state;
    const lv_diagram *diagram =
        diagram_of(load_model("{'model': 'competition', 'initial': [%s],"
                              " 'parameters': {'r': 1, 'K': 1, 'alpha': 0.1}}",
                              "1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,"
                              "1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1"),
                   "K1", 0.5, 1.5);
    assert_int_equal(diagram->point_count, 1);
    assert_close(diagram->points[0]->values[0], 3.9 / 4.8, LOCATED);
    assert_contains(warning_of(diagram, 0), "only the branches that are stable");
}

#define CLOSED_CYCLE                                                                        \
    "{'parameters': {'d': 0.2}, 'initial': [4, 0.5, 0.5], 'let': {'eaten': 'P*Z/(1 + P)'}," \
    " 'equations': {'N': '-N*P + 0.1*P + d*Z + eaten/2', 'P': 'N*P - 0.1*P - eaten',"       \
    " 'Z': 'eaten/2 - d*Z'}}"

/* With N = 5 - P - Z, the plankton alone rest at P = 4.9. The Hopf point is where the grazer's
 * nullcline, P = 2d/(1 - 2d), meets the top of Z = (4.9 - P)(1 + P)/(2 + P), at P = sqrt(6.9)
 * - 2. */
static void a_conserved_total_keeps_its_initial_value(void **state)
{
    (void)state;
    const lv_diagram *diagram = diagram_of(load_model(CLOSED_CYCLE), "d", 0.1, 0.6);
    const double top = sqrt(6.9) - 2;
    assert_int_equal(diagram->point_count, 2);
    assert_close(point_of(diagram, LV_POINT_TRANSCRITICAL, 0)->values[0], 4.9 / 5.9 / 2, 1e-9);
    assert_close(point_of(diagram, LV_POINT_HOPF, 0)->values[0], top / (1 + top) / 2, 1e-9);
    const lv_branch_row *cycle = last_row(branch_of(diagram, "cycle", 0));
    assert_int_equal(cycle->stability, LV_STABILITY_STABLE);
    assert_close(cycle->state[0] + cycle->state[1] + cycle->state[2], 5, 1e-6);
    assert_contains(warning_of(diagram, 0), "conserves a total");
}

/* Ross's hosts and vectors: the infection invades where b^2 H V is the product of the losses. */
static void several_totals_are_kept_at_once(void **state)
{
    (void)state;
    const lv_system *system =
        load_model("{'parameters': {'b': 1}, 'initial': [100, 1, 1000, 0], 'equations':"
                   " {'S': '0.1*I - b*S*V', 'I': 'b*S*V - 0.1*I', 'U': '0.2*V - b*U*I',"
                   " 'V': 'b*U*I - 0.2*V'}}");
    const lv_diagram *diagram = diagram_of(system, "b", 0, 0.01);
    assert_int_equal(diagram->point_count, 1);
    assert_close(diagram->points[0]->values[0], sqrt(0.1 * 0.2 / (101 * 1000)), 1e-9);
}

static void a_very_slow_species_still_invades(void **state)
{
    (void)state;
    const lv_system *system = load_model(
        "{'parameters': {'K': 1}, 'equations': {'x': 'x*(K - x - y)', 'y': '1e-13*y*(x - 1)'}}");
    const lv_diagram *diagram = diagram_of(system, "K", 0, 3);
    assert_close(point_of(diagram, LV_POINT_TRANSCRITICAL, 0)->values[0], 1, 1e-9);
}

/* For x' = -y + f, y' = x + g with quadratic f and g, r' = a r^3 where
 * 16 a = fxy (fxx + fyy) - gxy (gxx + gyy) - fxx gxx + fyy gyy. The coefficient is 2 a. */
static void quadratic_terms_enter_the_lyapunov_coefficient(void **state)
{
    (void)state;
    const lv_system *system =
        load_model("{'parameters': {'p': 0}, 'signed': ['x', 'y'], 'equations':"
                   " {'x': 'p*x - y + x^2 + x*y', 'y': 'x + p*y + 3*x^2 + y^2'}}");
    const lv_diagram *diagram = diagram_of(system, "p", -0.01, 0.02);
    assert_close(point_of(diagram, LV_POINT_HOPF, 0)->coefficient, 2 * (2 - 12) / 16.0, 1e-8);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_conserved_total_keeps_its_initial_value),
        cmocka_unit_test(several_totals_are_kept_at_once),
        cmocka_unit_test(a_very_slow_species_still_invades),
        cmocka_unit_test(budworm_has_two_tipping_points),
        cmocka_unit_test(an_isolated_loop_is_found_once),
        cmocka_unit_test(points_much_closer_than_a_step_are_told_apart),
        cmocka_unit_test(a_trickle_of_immigrants_removes_the_transcritical_point),
        cmocka_unit_test(branches_that_cross_within_a_face_are_both_followed),
        cmocka_unit_test(two_eigenvalues_that_cross_together_make_one_point),
        cmocka_unit_test(a_neutral_line_is_a_vertical_branch),
        cmocka_unit_test(centres_and_neutral_saddles_are_not_hopf_points),
        cmocka_unit_test(washout_is_seen_only_for_the_winner),
        cmocka_unit_test(kinks_are_passed_and_can_be_folds),
        cmocka_unit_test(points_do_not_depend_on_the_units),
        cmocka_unit_test(ranges_may_be_vast_or_end_on_a_point),
        cmocka_unit_test(a_branch_may_run_off_to_infinity),
        cmocka_unit_test(what_cannot_be_continued_is_reported_and_the_rest_kept),
        cmocka_unit_test(only_a_quota_is_called_a_harvest),
        cmocka_unit_test(a_large_community_keeps_its_stable_branches),
        cmocka_unit_test(quadratic_terms_enter_the_lyapunov_coefficient),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
