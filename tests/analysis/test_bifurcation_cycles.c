/* Hopf points and branches of cycles. */
#include "support/diagram.h"

/* In polar form, r' = r growth and theta' = turning, where s is r squared. */
static lv_system *oscillator(const char *growth, const char *turning)
{
    return load_model("{'model': 'custom', 'parameters': {'p': 1}, 'signed': ['x', 'y'],"
                      " 'let': {'s': 'x^2 + y^2', 'g': '%s', 'w': '%s'},"
                      " 'equations': {'x': 'g*x - w*y', 'y': 'g*y + w*x'}}",
                      growth, turning);
}

static void a_subcritical_cycle_turns_back_and_becomes_stable(void **state)
{
    (void)state;
    const lv_diagram *diagram = diagram_of(oscillator("p + s - s^2", "1"), "p", -1, 1);
    assert_int_equal(diagram->point_count, 2);
    const lv_bifurcation *hopf = point_of(diagram, LV_POINT_HOPF, 0);
    assert_int_equal(hopf->criticality, LV_SUBCRITICAL);
    assert_close(hopf->coefficient, 2, 1e-9); /* r^2 is 2 |z|^2 for a vector of length 1 */
    assert_close(point_of(diagram, LV_POINT_CYCLE_FOLD, 0)->values[0], -0.25, 1e-8);

    const lv_branch *cycles = branch_of(diagram, "cycle", 0);
    for (size_t k = 1; k < cycles->count; k++) {
        const lv_branch_row *row = &cycles->rows[k];
        const double s = row->max[0] * row->max[0];
        assert_near(row->values[0], s * s - s, 1e-7);
        assert_close(row->period, 2 * M_PI, 1e-8);
        assert_near(row->multiplier, exp(2 * M_PI * 2 * s * (1 - 2 * s)), 1e-5);
        if (row->point == NULL) {
            assert_int_equal(row->stability, s > 0.5 ? LV_STABILITY_STABLE : LV_STABILITY_UNSTABLE);
        }
    }
    assert_exact(last_row(cycles)->values[0], 1);
}

/* The fold that joins the two, at -1/4, is outside the range. */
static void a_stable_cycle_is_found_beside_a_subcritical_one(void **state)
{
    (void)state;
    const lv_diagram *diagram = diagram_of(oscillator("p + s - s^2", "1"), "p", -0.1, 0.75);
    assert_int_equal(count_branches(diagram, "cycle"), 2);
    const lv_branch *outer = branch_of(diagram, "cycle", 1);
    assert_int_equal(outer->rows[0].stability, LV_STABILITY_STABLE);
    assert_close(outer->rows[0].max[0], sqrt(1.5), 1e-7);
    assert_close(last_row(outer)->max[0], sqrt(0.5 + sqrt(0.15)), 1e-7);
}

static void cycles_that_join_two_hopf_points_are_one_branch(void **state)
{
    (void)state;
    /* K = 1/h + 2 x, with x = 0.4/(0.5 - 0.4 h) and K = 8, is 3.2 h^2 - 3.6 h + 0.5 = 0. */
    lv_system *system = load_example("holling2");
    set_value(system, "K", 8);
    const lv_diagram *diagram = diagram_of(system, "h", 0, 2);
    assert_int_equal(count_branches(diagram, "cycle"), 1);
    const lv_branch *cycles = branch_of(diagram, "cycle", 0);
    assert_int_equal(cycles->ends[1], LV_END_BRANCH);
    assert_close(cycles->rows[0].values[0], (3.6 - sqrt(6.56)) / 6.4, 1e-9);
    assert_close(last_row(cycles)->values[0], (3.6 + sqrt(6.56)) / 6.4, 1e-9);
}

static void a_cycle_born_outside_the_range_is_found(void **state)
{
    (void)state;
    const lv_diagram *diagram = diagram_of(load_example("holling2"), "K", 5, 8);
    assert_int_equal(diagram->point_count, 0);
    assert_int_equal(count_branches(diagram, "cycle"), 1);
    assert_close(last_row(branch_of(diagram, "cycle", 0))->period, 21.023758, 1e-7);
}

static void a_fold_on_the_cycle_ends_it(void **state)
{
    (void)state;
    const lv_diagram *diagram = diagram_of(oscillator("1 - s", "p - y"), "p", 0, 3);
    assert_close(point_of(diagram, LV_POINT_INFINITE_PERIOD, 0)->values[0], 1, 1e-9);
    const lv_branch *cycles = branch_of(diagram, "cycle", 0);
    for (size_t k = 0; k < cycles->count; k++) {
        const double p = cycles->rows[k].values[0];
        assert_close(cycles->rows[k].period, 2 * M_PI / sqrt(p * p - 1), 1e-6);
    }
}

static void the_period_diverges_as_a_rate_goes_to_zero(void **state)
{
    (void)state;
    const lv_diagram *diagram = diagram_of(oscillator("p*(1 - s)", "p"), "p", 0, 1);
    assert_exact(point_of(diagram, LV_POINT_INFINITE_PERIOD, 0)->values[0], 0);
    assert_int_equal(count_warnings(diagram), 0);
}

static void a_homoclinic_orbit_is_located(void **state)
{
    (void)state;
    /* The flow is that of H = y^2/2 - x^2/2 + x^3/3, drawn to the level H = p. The levels from
     * -1/6 to 0 are cycles, and the last is the loop of a saddle. */
    const lv_diagram *diagram =
        diagram_of(load_model("{'model': 'custom', 'parameters': {'p': 0}, 'signed': ['x', 'y'],"
                              " 'let': {'H': 'y^2/2 - x^2/2 + x^3/3'},"
                              " 'equations': {'x': 'y', 'y': 'x - x^2 - y*(H - p)'}}"),
                   "p", -0.3, 0.2);
    assert_close(point_of(diagram, LV_POINT_HOPF, 0)->values[0], -1.0 / 6, 1e-9);
    assert_near(point_of(diagram, LV_POINT_INFINITE_PERIOD, 0)->values[0], 0, 1e-7);
    assert_close(last_row(branch_of(diagram, "cycle", 0))->max[0], 1.5, 1e-6);
}

static void a_second_predator_invades_the_cycle(void **state)
{
    (void)state;
    /* Its growth is linear in the prey, so it needs their mean to be 2, and then keeps it so. */
    const lv_diagram *diagram =
        diagram_of(load_model("{'model': 'custom', 'parameters': {'K': 5}, 'equations': {"
                              " 'x': 'x*(1 - x/K) - x*y/(1 + x/2) - 0.3*x*z',"
                              " 'y': 'y*(x/(2 + x) - 0.4)', 'z': 'z*(0.2*x - 0.4)'}}"),
                   "K", 1, 8);
    const lv_bifurcation *point = point_of(diagram, LV_POINT_CYCLE_INVASION, 0);
    assert_close(point->state[0], 2, 1e-8);
    assert_contains(point_words(diagram, point), "z invades the cycle");
    const lv_branch_row *last = last_row(branch_of(diagram, "cycle", 1));
    assert_exact(last->values[0], 8);
    assert_close(last->state[0], 2, 1e-8);
    assert_true(last->min[2] > 0.01);
    assert_int_equal(last->stability, LV_STABILITY_STABLE);
}

static void stages_invade_a_cycle_together(void **state)
{
    (void)state;
    /* A rare J and A grow at x - 1 with the cycle's x, which has the mean p. */
    const lv_diagram *diagram =
        diagram_of(load_model("{'model': 'custom', 'parameters': {'p': 1}, 'signed': ['u', 'v'],"
                              " 'let': {'g': '1 - u^2 - v^2', 'x': 'p + u/2'},"
                              " 'equations': {'u': 'g*u - v', 'v': 'g*v + u',"
                              " 'J': 'A + (x - 2)*J', 'A': 'J + (x - 2 - A)*A'}}"),
                   "p", 0.5, 1.5);
    const lv_bifurcation *point = point_of(diagram, LV_POINT_CYCLE_INVASION, 0);
    assert_close(point->values[0], 1, 1e-7);
    assert_contains(point_words(diagram, point), "J and A invade the cycle");
}

static lv_system *two_oscillators(double delay)
{
    return load_model("{'model': 'custom', 'parameters': {'p': 1}, 'signed': ['x', 'y', 'u', 'v'],"
                      " 'let': {'g': 'p - x^2 - y^2', 'h': 'p - %g - u^2 - v^2'},"
                      " 'equations': {'x': 'g*x - y', 'y': 'g*y + x',"
                      " 'u': 'h*u - 1.3*v', 'v': 'h*v + 1.3*u'}}",
                      delay);
}

static void a_second_oscillation_makes_a_torus(void **state)
{
    (void)state;
    const lv_diagram *diagram = diagram_of(two_oscillators(0.5), "p", -1, 1);
    assert_close(point_of(diagram, LV_POINT_TORUS, 0)->values[0], 0.5, 1e-7);
    assert_false(point_of(diagram, LV_POINT_HOPF, 1)->observable);

    diagram = diagram_of(two_oscillators(0), "p", -1, 0.1);
    assert_int_equal(count_points(diagram, LV_POINT_HOPF), 1);
    assert_int_equal(point_of(diagram, LV_POINT_HOPF, 0)->criticality, LV_DEGENERATE);
    assert_contains(warning_of(diagram, 0), "several pairs");
}

static void the_food_chain_doubles_its_period(void **state)
{
    (void)state;
    /* From SciPy: eigenvalues, and single shooting with DOP853 and the variational equations. */
    const lv_diagram *diagram = diagram_of(load_example("food-chain"), "b1", 2, 2.4);
    assert_close(point_of(diagram, LV_POINT_HOPF, 0)->values[0], 2.1137865206, 1e-8);
    const lv_bifurcation *doubling = point_of(diagram, LV_POINT_PERIOD_DOUBLING, 0);
    assert_close(doubling->values[0], 2.290883220, 1e-7);
    assert_close(doubling->period, 60.7672239, 1e-7);
}

/* Group defence with crowded predators. The period at K = 12 is SciPy's, by DOP853. */
static void a_cycle_around_a_stable_equilibrium_needs_no_hopf_point(void **state)
{
    (void)state;
    const lv_system *system =
        load_model("{'parameters': {'K': 3}, 'let': {'f': '3*x/(1 + 0.15*x + 0.13*x^2)'},"
                   " 'equations': {'x': 'x*(1 - x/K) - f*y', 'y': 'y*(f - 0.7 - 0.09*y)'}}");
    const lv_diagram *diagram = diagram_of(system, "K", 1, 12);
    const lv_branch *cycles = branch_of(diagram, "cycle", 0);
    assert_int_equal(count_points(diagram, LV_POINT_HOPF), 0);
    assert_int_equal(count_points(diagram, LV_POINT_CYCLE_FOLD), 1);
    assert_close(cycles->rows[0].period, 38.4342539, 1e-6);
    assert_int_equal(cycles->rows[0].stability, LV_STABILITY_STABLE);
    assert_int_equal(last_row(cycles)->stability, LV_STABILITY_UNSTABLE);
}

/* The angle on the unit circle grows at the rate 1 - p cos(angle), so it comes round if |p| < 1. */
static void a_cycle_is_found_that_reaches_neither_end_of_the_range(void **state)
{
    (void)state;
    const lv_system *system =
        load_model("{'let': {'g': '1 - x^2 - y^2', 'w': '1 - p*x'}, 'parameters': {'p': 0},"
                   " 'equations': {'x': 'g*x - w*y', 'y': 'g*y + w*x'}, 'signed': ['x', 'y']}");
    const lv_diagram *diagram = diagram_of(system, "p", -2, 2);
    assert_int_equal(count_branches(diagram, "cycle"), 1);
    assert_close(point_of(diagram, LV_POINT_INFINITE_PERIOD, 0)->values[0], -1, 1e-8);
    assert_close(point_of(diagram, LV_POINT_INFINITE_PERIOD, 1)->values[0], 1, 1e-8);
    const lv_branch *cycles = branch_of(diagram, "cycle", 0);
    for (size_t k = 0; k < cycles->count; k++) {
        const double p = cycles->rows[k].values[0];
        assert_close(cycles->rows[k].period, 2 * M_PI / sqrt(1 - p * p), 1e-6);
    }
}

/* Over a cycle ln z comes back to itself, so the mean of z is p. It swings by 40 on the way. */
static void an_invader_may_swing_over_many_decades(void **state)
{
    (void)state;
    const lv_system *system =
        load_model("{'let': {'g': '1 - x^2 - y^2'}, 'parameters': {'p': 0}, 'signed': ['x', 'y'],"
                   " 'equations': {'x': 'g*x - y', 'y': 'g*y + x', 'z': 'z*(p + 20*x - z)'}}");
    const lv_diagram *diagram = diagram_of(system, "p", -1, 1);
    assert_int_equal(count_warnings(diagram), 0);
    assert_close(last_row(branch_of(diagram, "cycle", 1))->state[2], 1, 1e-6);
}

/* The Brusselator has one cycle, which is stable. */
static void a_canard_has_no_false_points(void **state)
{
    (void)state;
    const lv_system *system =
        load_model("{'equations': {'x': '100 - (b + 1)*x + x^2*y', 'y': 'b*x - x^2*y'},"
                   " 'parameters': {'b': 3}}");
    const lv_diagram *diagram = diagram_of(system, "b", 1e4, 2e4);
    assert_int_equal(diagram->point_count, 1);
    const lv_branch *cycles = branch_of(diagram, "cycle", 0);
    for (size_t k = 0; k < cycles->count; k++) {
        assert_int_not_equal(cycles->rows[k].stability, LV_STABILITY_UNSTABLE);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_cycle_around_a_stable_equilibrium_needs_no_hopf_point),
        cmocka_unit_test(a_subcritical_cycle_turns_back_and_becomes_stable),
        cmocka_unit_test(a_stable_cycle_is_found_beside_a_subcritical_one),
        cmocka_unit_test(cycles_that_join_two_hopf_points_are_one_branch),
        cmocka_unit_test(a_cycle_born_outside_the_range_is_found),
        cmocka_unit_test(a_fold_on_the_cycle_ends_it),
        cmocka_unit_test(the_period_diverges_as_a_rate_goes_to_zero),
        cmocka_unit_test(a_homoclinic_orbit_is_located),
        cmocka_unit_test(a_second_predator_invades_the_cycle),
        cmocka_unit_test(stages_invade_a_cycle_together),
        cmocka_unit_test(a_second_oscillation_makes_a_torus),
        cmocka_unit_test(the_food_chain_doubles_its_period),
        cmocka_unit_test(a_cycle_is_found_that_reaches_neither_end_of_the_range),
        cmocka_unit_test(an_invader_may_swing_over_many_decades),
        cmocka_unit_test(a_canard_has_no_false_points),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
