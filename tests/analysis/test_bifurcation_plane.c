/* Curves of bifurcations in the plane of two parameters, against closed forms. */
#include "support/diagram.h"

static const double LOCATED = 1e-9;

static void budworm_folds_meet_in_a_cusp(void **state)
{
    (void)state;
    const lv_diagram *plane =
        plane_of(load_example("budworm"), (lv_control){"K", 1, 30}, (lv_control){"r", 0.05, 0.8});
    assert_int_equal(plane->branch_count, 1);
    const lv_branch *folds = branch_of(plane, "fold", 0);
    for (size_t k = 0; k < folds->count; k++) {
        const double x = folds->rows[k].state[0];
        assert_close(folds->rows[k].values[0], 2 * pow(x, 3) / (x * x - 1), LOCATED);
        assert_close(folds->rows[k].values[1], 2 * pow(x, 3) / pow(1 + x * x, 2), LOCATED);
    }
    assert_int_equal(plane->point_count, 1);
    assert_close(point_of(plane, LV_POINT_CUSP, 0)->values[0], 3 * sqrt(3), LOCATED);
    assert_close(point_of(plane, LV_POINT_CUSP, 0)->values[1], 3 * sqrt(3) / 8, LOCATED);
}

static void hopf_points_end_on_the_folds(void **state)
{
    (void)state;
    const lv_diagram *plane = plane_of(
        load_model("{'model': 'custom', 'parameters': {'a': 0, 'b': 0}, 'signed': ['x', 'y'],"
                   " 'equations': {'x': 'y', 'y': 'a - 1 + (b - 2)*x + x^2 - x*y'}}"),
        (lv_control){"a", 0, 2}, (lv_control){"b", 1, 3});
    assert_int_equal(plane->branch_count, 2);
    assert_int_equal(plane->point_count, 1);
    assert_close(point_of(plane, LV_POINT_BOGDANOV_TAKENS, 0)->values[0], 1, LOCATED);
    assert_close(point_of(plane, LV_POINT_BOGDANOV_TAKENS, 0)->values[1], 2, LOCATED);
    const lv_branch *folds = branch_of(plane, "fold", 0);
    for (size_t k = 0; k < folds->count; k++) {
        const lv_branch_row *row = &folds->rows[k];
        assert_close(row->values[0], 1 + pow(row->values[1] - 2, 2) / 4, LOCATED);
        assert_true((row->stability == LV_STABILITY_UNSTABLE) == (row->values[1] > 2 + LOCATED));
    }
}

static void criticality_changes_at_a_bautin_point(void **state)
{
    (void)state;
    const lv_diagram *plane = plane_of(
        load_model("{'model': 'custom', 'parameters': {'p': 0, 'b': 0}, 'signed': ['x', 'y'],"
                   " 'let': {'s': 'x^2 + y^2', 'g': 'p - b + (b - 0.3)*s - s^2'},"
                   " 'equations': {'x': 'g*x - y', 'y': 'g*y + x'}}"),
        (lv_control){"p", -1, 1}, (lv_control){"b", -1, 1});
    assert_int_equal(plane->point_count, 1);
    assert_close(point_of(plane, LV_POINT_BAUTIN, 0)->values[1], 0.3, LOCATED);
    const lv_branch *hopf = branch_of(plane, "hopf", 0);
    assert_int_equal(hopf->rows[0].criticality, LV_SUPERCRITICAL);
    assert_int_equal(last_row(hopf)->criticality, LV_SUBCRITICAL);
    assert_close(last_row(hopf)->period, 2 * M_PI, LOCATED);
}

static void a_degenerate_hopf_line_has_no_false_points(void **state)
{
    (void)state;
    const lv_diagram *plane = plane_of(load_example("rock-paper-scissors"), (lv_control){"a", 0, 2},
                                       (lv_control){"b", 0, 2});
    assert_int_equal(plane->point_count, 0);
    assert_int_equal(count_branches(plane, "transcritical"), 6);
    const lv_branch *hopf = branch_of(plane, "hopf", 0);
    for (size_t k = 0; k < hopf->count; k++) {
        assert_close(hopf->rows[k].values[0] + hopf->rows[k].values[1], 2, LOCATED);
        assert_int_equal(hopf->rows[k].criticality, LV_DEGENERATE);
    }
}

static void stages_invade_along_one_curve(void **state)
{
    (void)state;
    /* Rare stages of species 2 grow if 200/(20 + p) > 9 + a21. */
    const lv_diagram *plane =
        plane_of(load_example("stages"), (lv_control){"p", 0, 2}, (lv_control){"a21", 0, 1});
    assert_int_equal(count_branches(plane, "transcritical"), 1);
    const lv_branch *curve = branch_of(plane, "transcritical", 0);
    assert_contains(branch_words(plane, curve), "invasion by J2 and A2");
    for (size_t k = 0; k < curve->count; k++) {
        assert_close(200 / (20 + curve->rows[k].values[0]), 9 + curve->rows[k].values[1], LOCATED);
    }
}

static void a_pitchfork_is_followed_although_its_equations_are_singular(void **state)
{
    (void)state;
    const lv_diagram *plane =
        plane_of(load_model("{'model': 'custom', 'parameters': {'A': 0.3, 'D': 1}, 'equations': {"
                            " 'x': 'x*(x - A)*(1 - x) + D*(y - x)',"
                            " 'y': 'y*(y - A)*(1 - y) + D*(x - y)'}}"),
                 (lv_control){"A", 0.1, 0.9}, (lv_control){"D", 0.09, 0.2});
    assert_int_equal(plane->branch_count, 1);
    const lv_branch *curve = branch_of(plane, "pitchfork", 0);
    for (size_t k = 0; k < curve->count; k++) {
        const double A = curve->rows[k].values[0];
        assert_close(curve->rows[k].values[1], A * (1 - A) / 2, LOCATED);
    }
}

static void a_closed_curve_is_followed_once(void **state)
{
    (void)state;
    const lv_diagram *plane =
        plane_of(load_model("{'model': 'custom', 'parameters': {'p': 0, 'q': 0},"
                            " 'equations': {'x': '1 - (x - 3)^2 - p^2 - q^2'}}"),
                 (lv_control){"p", -2, 2}, (lv_control){"q", -2, 2});
    assert_int_equal(plane->branch_count, 1);
    const lv_branch *ring = branch_of(plane, "fold", 0);
    double length = 0;
    for (size_t k = 1; k < ring->count; k++) {
        const double *a = ring->rows[k - 1].values, *b = ring->rows[k].values;
        length += hypot(a[0] - b[0], a[1] - b[1]);
    }
    assert_close(length, 2 * M_PI, 1e-3);
}

/* The matrix of so many species is kept out of the model's graph. */
static void a_large_matrix_is_differentiated_too(void **state)
{
    (void)state;
    const lv_diagram *plane =
        plane_of(load_model("{'model': 'competition', 'initial': [%s],"
                            " 'parameters': {'r': 1, 'K': 1, 'alpha': 0.1}}",
                            "1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1"),
                 (lv_control){"K1", 0.5, 1}, (lv_control){"alpha", 0.05, 0.2});
    assert_int_equal(plane->branch_count, 1);
    const lv_branch *curve = branch_of(plane, "transcritical", 0);
    for (size_t k = 0; k < curve->count; k++) {
        const double a = curve->rows[k].values[1];
        assert_close(curve->rows[k].values[0], 32 * a / (1 + 31 * a), LOCATED);
    }
}

/* The symmetric state x = a/(1 + x^n) splits where x^n = 1/(n - 1), and nothing else happens. */
static void a_pitchfork_has_no_false_folds_beside_it(void **state)
{
    (void)state;
    lv_system *toggle = load_model("{'equations': {'x': 'a/(1 + y^n) - x', 'y': 'a/(1 + x^n) - y'},"
                                   " 'parameters': {'a': 1, 'n': 1.5}}");
    assert_int_equal(diagram_of(toggle, "a", 0, 11)->point_count, 1);
    const lv_diagram *plane = plane_of(toggle, (lv_control){"a", 0, 10}, (lv_control){"n", 1, 5});
    assert_int_equal(plane->branch_count, 1);
    assert_int_equal(count_warnings(plane), 0);
    const lv_branch *forks = branch_of(plane, "pitchfork", 0);
    for (size_t k = 0; k < forks->count; k++) {
        const double n = forks->rows[k].values[1];
        assert_close(forks->rows[k].values[0], n / pow(n - 1, 1 + 1 / n), LOCATED);
    }
}

static void a_kink_repeats_no_curve(void **state)
{
    (void)state;
    const lv_diagram *plane = plane_of(
        load_model(
            "{'equations': {'x': 'x*(1 - x) - min(H, q*x)'}, 'parameters': {'H': 1, 'q': 1}}"),
        (lv_control){"H", 0, 0.5}, (lv_control){"q", 0, 2});
    assert_int_equal(count_branches(plane, "transcritical"), 1);
}

/* The frequency on the Hopf curve a = b is sqrt(2)/b^2, or 1e-6 as much at one end as at the other.
 */
static void a_low_frequency_does_not_end_a_hopf_curve(void **state)
{
    (void)state;
    const lv_diagram *plane =
        plane_of(load_model("{'equations': {'x': '((a - b)*x - 2*y - x^3)/b^2', 'y': 'x/b^2'},"
                            " 'signed': ['x', 'y'], 'parameters': {'a': 1, 'b': 1}}"),
                 (lv_control){"a", 0.5, 2000}, (lv_control){"b", 1, 1000});
    assert_int_equal(plane->branch_count, 1);
    const lv_branch *curve = branch_of(plane, "hopf", 0);
    assert_int_equal(curve->ends[0], LV_END_RANGE);
    assert_int_equal(curve->ends[1], LV_END_RANGE);
    assert_close(last_row(curve)->period, M_SQRT2 * M_PI * 1e6, LOCATED);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(budworm_folds_meet_in_a_cusp),
        cmocka_unit_test(hopf_points_end_on_the_folds),
        cmocka_unit_test(criticality_changes_at_a_bautin_point),
        cmocka_unit_test(a_degenerate_hopf_line_has_no_false_points),
        cmocka_unit_test(stages_invade_along_one_curve),
        cmocka_unit_test(a_pitchfork_is_followed_although_its_equations_are_singular),
        cmocka_unit_test(a_pitchfork_has_no_false_folds_beside_it),
        cmocka_unit_test(a_kink_repeats_no_curve),
        cmocka_unit_test(a_low_frequency_does_not_end_a_hopf_curve),
        cmocka_unit_test(a_closed_curve_is_followed_once),
        cmocka_unit_test(a_large_matrix_is_differentiated_too),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
