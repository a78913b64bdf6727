/* Bifurcation diagrams of piecewise and indexed equations. */
#include "support/diagram.h"
#include "support/rest.h"

#include <math.h>

/* Kuznetsov, Rinaldi and Gragnani's (2003) predators, harvested while they exceed alpha. */
static const double A = 0.3556, B = 0.33, D = 0.0444, E = 0.2067;

static lv_system *harvested_predators(double alpha)
{
    return equations("'x': 'x*(1 - x) - a*x*y/(b + x)', "
                     "'y': 'a*x*y/(b + x) - d*y - if(y > alpha, E*y, 0)'",
                     quoted("'parameters': {'a': %g, 'b': %g, 'd': %g, 'E': %g, 'alpha': %g}", A, B,
                            D, E, alpha));
}

static double predators_at_rest(double deaths)
{
    const double x = deaths * B / (A - deaths);
    return (1 - x) * (B + x) / A;
}

static void a_threshold_harvest_folds_on_its_threshold(void **state)
{
    lv_system *system =
        equations("'N': 'N*(1 - N/100) - if(N > T, H, 0)'", "'parameters': {'T': 40, 'H': 30}");
    const lv_diagram *diagram = diagram_of(system, "H", 0, 40);
    assert_int_equal(diagram->point_count, 2);
    assert_int_equal(count_warnings(diagram), 0);
    assert_close(point_of(diagram, LV_POINT_FOLD, 0)->values[0], 25, 1e-10);
    const lv_bifurcation *fold = point_of(diagram, LV_POINT_BOUNDARY_FOLD, 0);
    assert_close(fold->values[0], 24, 1e-10);
    assert_true(fold->observable && fold->side == 1);

    diagram = diagram_of(system, "T", 120, 1);
    assert_int_equal(diagram->point_count, 1);
    assert_string_equal(
        point_words(diagram, point_of(diagram, LV_POINT_BOUNDARY, 0)),
        "the equilibrium reaches a threshold and stays on it at T = 100, as T falls");
}

static void harvested_predators_fold_twice_and_cycle(void **state)
{
    const lv_diagram *diagram = diagram_of(harvested_predators(1), "alpha", 0.1, 3);
    assert_int_equal(diagram->point_count, 4);
    assert_close(point_of(diagram, LV_POINT_BOUNDARY, 0)->values[0], predators_at_rest(D + E),
                 1e-9);
    assert_close(point_of(diagram, LV_POINT_BOUNDARY_FOLD, 0)->values[0], predators_at_rest(D),
                 1e-9);
    const lv_bifurcation *fold = point_of(diagram, LV_POINT_FOLD, 0);
    assert_close(fold->values[0], (1 + B) * (1 + B) / (4 * A), 1e-9);
    assert_true(fold->is_sliding);

    /* By SciPy's DOP853, the orbit from the end of the sliding stretch lands on its saddle. */
    assert_close(point_of(diagram, LV_POINT_INFINITE_PERIOD, 0)->values[0], 1.22752789, 1e-6);
    const lv_branch *cycles = branch_of(diagram, "cycle", 0);
    assert_true(cycles->rows[0].is_sliding != last_row(cycles)->is_sliding);
}

/* The periods and the multiplier are from SciPy's DOP853, piece by piece. */
static void cycles_slide_and_cross(void **state)
{
    const lv_branch *cycles =
        branch_of(diagram_of(harvested_predators(1), "alpha", 1.6, 3), "cycle", 0);
    const lv_branch_row *row = cycles->rows[0].values[0] == 1.6 ? cycles->rows : last_row(cycles);
    assert_true(row->is_sliding);
    assert_close(row->period, 48.579118436, 1e-7);
    assert_near(row->multiplier, 0, 1e-6);

    const lv_diagram *diagram =
        diagram_of(equations("'x': 'x*(1 - x/K) - x*y/(1 + x/2)', "
                             "'y': 'y*(0.5*x/(1 + x/2) - 0.4 - 0.05*(x > 1.5))'",
                             "'parameters': {'K': 3}"),
                   "K", 3, 5.5);
    assert_close(point_of(diagram, LV_POINT_HOPF, 0)->values[0], 14.0 / 3, 1e-9);
    row = branch_of(diagram, "cycle", count_branches(diagram, "cycle") - 1)->rows;
    assert_exact(row->values[0], 5.5);
    assert_false(row->is_sliding);
    assert_close(row->period, 17.489015093, 1e-7);
    assert_close(row->multiplier, 0.49159702, 1e-6);
}

/* Past x = 1 the focus repels, but the change of stability is no Hopf point. */
static void a_jump_in_the_eigenvalues_is_no_hopf_point(void **state)
{
    const lv_diagram *diagram =
        diagram_of(equations("'x': 'y', 'y': 'p - x + if(x > 1, 0.1, -0.1)*y'",
                             "'parameters': {'p': 0}, 'signed': ['x', 'y']"),
                   "p", 0.5, 2);
    assert_int_equal(diagram->point_count, 1);
    assert_string_equal(point_words(diagram, point_of(diagram, LV_POINT_BOUNDARY, 0)),
                        "the equilibrium crosses a threshold at p = 1, as p rises; it stops being "
                        "stable");
    assert_contains(warning_of(diagram, 0), "any that are born there may be missing");
}

static void a_condition_on_the_parameter_cuts_every_branch(void **state)
{
    const lv_diagram *diagram =
        diagram_of(equations("'N': 'N*(if(p > 2 and p < 2.001, -0.001, 0.001) - N)'",
                             "'parameters': {'p': 1}"),
                   "p", 1, 3);
    assert_int_equal(diagram->point_count, 2);
    assert_close(point_of(diagram, LV_POINT_JUMP, 0)->values[0], 2, 1e-12);
    assert_close(point_of(diagram, LV_POINT_JUMP, 1)->values[0], 2.001, 1e-12);
    assert_int_equal(count_branches(diagram, "equilibrium"), 5);
}

static void every_stair_has_its_branch(void **state)
{
    /* N = p - k on stair k, from p = 2k to 2k + 1; between those it slides. */
    const lv_diagram *diagram =
        diagram_of(equations("'N': 'p - N - floor(N)'", "'parameters': {'p': 1}"), "p", 0.5, 200.5);
    assert_int_equal(diagram->point_count, 200);
    assert_int_equal(count_branches(diagram, "equilibrium"), 201);
    for (size_t k = 0; k < 200; k++) {
        const lv_bifurcation *point = point_of(diagram, LV_POINT_BOUNDARY, k);
        assert_close(point->values[0], (double)k + 1, 1e-10);
        assert_int_equal(point->sliding_side, k % 2 == 0 ? 1 : -1);
    }
}

/* Without z the two thresholds are one, and y rests at 1, on it, or at 2. */
static void thresholds_that_meet_on_a_face_add_no_branches(void **state)
{
    const lv_diagram *diagram =
        diagram_of(equations("'y': 'y*(2 - y - (y > p))', 'z': 'z*(-1 - (y + z > p))'",
                             "'parameters': {'p': 1}"),
                   "p", 0.2, 3);
    assert_int_equal(count_branches(diagram, "equilibrium"), 4);
    assert_close(point_of(diagram, LV_POINT_BOUNDARY, 0)->values[0], 1, 1e-10);
    assert_close(point_of(diagram, LV_POINT_BOUNDARY, 1)->values[0], 2, 1e-10);
}

static void a_conserved_total_follows_its_formula(void **state)
{
    /* With a total of N, the endemic state has S = 400 and I = (N - 400)/11. */
    lv_system *system =
        equations("'S': '0.02*R - b*S*I', 'I': 'b*S*I - 0.2*I', 'R': '0.2*I - 0.02*R'",
                  "'let': {'b': 'if(I > 20, 0.0001, 0.0005)'}, 'parameters': {'N': 1000}, "
                  "'initial': {'S': 'N - 1', 'I': 1, 'R': 0}");
    const lv_diagram *diagram = diagram_of(system, "N", 100, 3000);
    assert_int_equal(diagram->point_count, 3);
    assert_close(point_of(diagram, LV_POINT_TRANSCRITICAL, 0)->values[0], 400, 1e-9);
    assert_close(point_of(diagram, LV_POINT_BOUNDARY, 0)->values[0], 620, 1e-9);
    assert_close(point_of(diagram, LV_POINT_BOUNDARY, 1)->values[0], 2220, 1e-9);

    /* Where nothing is conserved, the initial state does not matter, even if it is negative. */
    system = equations("'N': 'N*(K - 2 - N)'", "'parameters': {'K': 20}, 'initial': ['K - 10']");
    assert_close(point_of(diagram_of(system, "K", 1, 30), LV_POINT_TRANSCRITICAL, 0)->values[0], 2,
                 1e-10);
}

static void curves_in_the_plane_end_at_a_threshold(void **state)
{
    const lv_diagram *diagram =
        plane_of(harvested_predators(1), (lv_control){"a", 0.05, 1}, (lv_control){"b", 0.1, 2});
    assert_contains(warning_of(diagram, 0), "not traced");
    const lv_branch *folds = branch_of(diagram, "fold", 0);
    assert_int_equal(folds->slide_count, 1);
    assert_int_equal(folds->ends[1], LV_END_THRESHOLD);
    for (size_t k = 0; k < folds->count; k++) {
        const double a = folds->rows[k].values[0], b = folds->rows[k].values[1];
        assert_close((1 + b) * (1 + b), 4 * a, 1e-8);
    }
}

/* Tilman's essential resources: a species joins when the other leaves it its R* of 1/3. */
static void essential_resources_have_two_invasion_points(void **state)
{
    lv_system *system = equations(
        "'N[i]': 'N[i]*(mu[i] - 0.25)', 'R[j]': '0.25*(S[j] - R[j]) - sum(i: c[j,i]*mu[i]*N[i])'",
        "'index': {'i': 2, 'j': 2}, 'let': {'mu[i]': 'min(j: R[j]/(K[j,i] + R[j]))'}, "
        "'parameters': {'S': [10, 10], 'K': [[1, 0.3], [0.3, 1]], 'c': [[0.2, 0.1], [0.1, 0.2]]}");
    const lv_diagram *diagram = diagram_of(system, "S1", 1, 30);
    assert_int_equal(diagram->point_count, 2);
    assert_close(point_of(diagram, LV_POINT_TRANSCRITICAL, 0)->values[0], 31.0 / 6, 1e-9);
    assert_close(point_of(diagram, LV_POINT_TRANSCRITICAL, 1)->values[0], 59.0 / 3, 1e-9);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_threshold_harvest_folds_on_its_threshold),
        cmocka_unit_test(harvested_predators_fold_twice_and_cycle),
        cmocka_unit_test(cycles_slide_and_cross),
        cmocka_unit_test(a_jump_in_the_eigenvalues_is_no_hopf_point),
        cmocka_unit_test(a_condition_on_the_parameter_cuts_every_branch),
        cmocka_unit_test(every_stair_has_its_branch),
        cmocka_unit_test(thresholds_that_meet_on_a_face_add_no_branches),
        cmocka_unit_test(a_conserved_total_follows_its_formula),
        cmocka_unit_test(curves_in_the_plane_end_at_a_threshold),
        cmocka_unit_test(essential_resources_have_two_invasion_points),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
