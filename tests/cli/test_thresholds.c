/* What equilibria, phase and bifurcate write for thresholds, triggers, series and indices. */
#include "support/test.h"

#include <math.h>
#include <string.h>

/* The prey's nullcline is y = (1 - x)(0.33 + x)/0.3556. Predators rest at these two x. */
#define PREDATORS                                                                            \
    "{'model': 'custom', 'equations': {'x': 'x*(1 - x) - 0.3556*x*y/(0.33 + x)', "           \
    "'y': 'y*(0.3556*x/(0.33 + x) - 0.0444 - 0.2067*(y > T))'}, 'parameters': {'T': 1.15}, " \
    "'initial': [0.5, 0.5]}"
static const double SPARED = 0.0444 * 0.33 / (0.3556 - 0.0444);
static const double HARVESTED = 0.2511 * 0.33 / (0.3556 - 0.2511);

#define CULLED(action)                                                                   \
    "{'model': 'custom', 'equations': {'x': 'x*(1 - 0.1*y)', 'y': 'y*(0.02*x - 0.5)'}, " \
    "'initial': [10, 5], 'time': {'end': 30}, 'events': [{'when': 'x >= 40', " action "}]}"

static outcome run_on(const char *model, const char *command, const char *options)
{
    write_file("m.json", quoted("%s", model));
    return shell("lvsim %s m.json %s", command, options);
}

static const cJSON *json_of(const char *model, const char *command, const char *options)
{
    const outcome result = run_on(model, command, quoted("--format json %s", options));
    assert_int_equal(result.status, 0);
    return parse_json(result.out);
}

static const cJSON *points_of(const cJSON *root, const char *kind, const char *id)
{
    const cJSON *curve = NULL;
    cJSON_ArrayForEach (curve, json_at(root, "curves")) {
        if (!strcmp(json_string(curve, "curve"), kind) && !strcmp(json_string(curve, "id"), id)) {
            return json_at(curve, "points");
        }
    }
    fail_msg("no %s %s", kind, id);
    return NULL;
}

typedef struct {
    double low, high;
} extent;

static extent extent_of(const cJSON *points, const char *axis)
{
    extent range = {INFINITY, -INFINITY};
    const cJSON *point = NULL;
    cJSON_ArrayForEach (point, points) {
        range.low = fmin(range.low, json_number(point, axis));
        range.high = fmax(range.high, json_number(point, axis));
    }
    return range;
}

static double last_of(const cJSON *points, int axis)
{
    return json_number(points, quoted("%d/%d", cJSON_GetArraySize(points) - 1, axis));
}

static double sliding_rest(int sign)
{
    return (0.67 + sign * sqrt(1.33 * 1.33 - 4 * 0.3556 * 1.15)) / 2;
}

static void sliding_equilibria_are_marked_in_every_format(void **state)
{
    const double x = sliding_rest(1), share = (0.3556 * x / (0.33 + x) - 0.0444) / 0.2067;
    const char *csv = run_on(PREDATORS, "equilibria", "").out;
    assert_int_equal(csv_rows(csv), 5);
    assert_string_equal(csv_text(csv, 0, "threshold"), "");
    assert_string_equal(csv_text(csv, 4, "threshold"), "sliding");
    assert_string_equal(csv_text(csv, 4, "pull"), "attracting");
    assert_close(csv_number(csv, 4, "share"), share, 1e-12);

    const cJSON *root = json_of(PREDATORS, "equilibria", "--only stable");
    assert_string_equal(json_string(root, "search"), "certified");
    assert_int_equal(json_count(root, "equilibria"), 1);
    assert_close(json_number(root, "equilibria/0/state/x"), x, 1e-12);
    assert_string_equal(json_string(root, "equilibria/0/slides/0/species"), "y");
    assert_close(json_number(root, "equilibria/0/slides/0/share"), share, 1e-12);

    assert_contains(run_on(PREDATORS, "equilibria", "--format text").out,
                    "slides on an attracting threshold");
    assert_contains(run_on(PREDATORS, "bifurcate", "--vary T=0.1:1").out, ",note,sliding\n");
}

static void a_portrait_shows_where_orbits_slide(void **state)
{
    const cJSON *root = json_of(PREDATORS, "phase", "--box x=1.2,y=2");
    const extent slide = extent_of(points_of(root, "threshold", "sliding-1"), "0");
    assert_close(slide.low, SPARED, 1e-6);
    assert_close(slide.high, HARVESTED, 1e-6);

    /* The predators' nullcline is two upright lines, with nothing between them. */
    for (int k = 1; k <= 2; k++) {
        const cJSON *line = points_of(root, "nullcline", quoted("y-%d", k));
        const extent x = extent_of(line, "0"), y = extent_of(line, "1");
        assert_close(x.low, y.high <= 1.15 ? SPARED : HARVESTED, 1e-9);
        assert_close(x.high, x.low, 1e-9);
        assert_true(y.high <= 1.15 || y.low >= 1.15);
    }

    const cJSON *orbit = points_of(root, "orbit", "start-1");
    assert_close(last_of(orbit, 0), sliding_rest(1), 1e-6);
    assert_close(extent_of(orbit, "1").high, 1.15, 1e-8);

    assert_close(json_number(points_of(root, "equilibrium", "sliding-saddle-1"), "0/0"),
                 sliding_rest(-1), 1e-10);
    const extent separatrix = extent_of(points_of(root, "separatrix", "1"), "1");
    assert_true(separatrix.low < 1 && separatrix.high > 1.9);
}

static void a_separatrix_crosses_a_threshold(void **state)
{
    /* Below y = 1 it is x = 0. Above, x' = x + 1 with y' = -y, so (x + 1) y = 1. */
    const cJSON *root = json_of("{'model': 'custom', 'equations': {'x': 'x + (y > 1)', 'y': '-y'}, "
                                "'signed': ['x', 'y']}",
                                "phase", "--box 3");
    const cJSON *points = points_of(root, "separatrix", "1"), *point = NULL;
    assert_true(extent_of(points, "1").high > 2.9);
    cJSON_ArrayForEach (point, points) {
        assert_near(json_number(point, "0"), 1 / fmax(json_number(point, "1"), 1) - 1, 1e-7);
    }
}

static void triggers_act_on_orbits_and_are_noted_elsewhere(void **state)
{
    const char *culled = CULLED("'set': {'x': 'x/2', 'y': 'y + 2'}");
    const cJSON *root = json_of(culled, "phase", "");
    assert_close(last_of(points_of(root, "orbit", "start-1"), 0), 19.65128395, 1e-7);
    assert_close(extent_of(points_of(root, "threshold", "trigger-1"), "0").low, 40, 1e-12);
    assert_contains(run_on(culled, "phase", "").err, "the rest shows the equations alone");
    assert_contains(run_on(culled, "equilibria", "").err, "no event is taken into account");

    root = json_of(CULLED("'stop': true"), "phase", "");
    assert_close(last_of(points_of(root, "orbit", "start-1"), 0), 40, 1e-8);
}

static void a_series_is_forcing(void **state)
{
    const char *model =
        "{'model': 'custom', 'equations': {'x': 'x*(K - x - y)', 'y': 'y*(x - 1)'}, "
        "'parameters': {'K': {'times': [0, 10], 'values': [3, 5]}, 'q': 1}, "
        "'initial': ['q', 1], 'time': {'end': 10}}";
    assert_refused(run_on(model, "equilibria", ""), "freeze K");
    assert_refused(run_on(model, "bifurcate", "--vary q=1:2"), "depend on t");
    assert_close(json_number(json_of(model, "bifurcate", "--vary K=0.5:2"), "points/0/value"), 1,
                 1e-10);
    assert_close(
        last_of(points_of(json_of(model, "phase", ""), "equilibrium", "stable-focus-1"), 1), 2,
        1e-10);
}

static void a_structural_zero_can_be_varied(void **state)
{
    const cJSON *root = json_of("{'model': 'custom', 'index': {'i': 2, 'j': 'i'}, "
                                "'equations': {'N[i]': 'N[i]*(1 - sum(j: A[i,j]*N[j]))'}, "
                                "'parameters': {'A': [[1, 0], [0.5, 1]]}}",
                                "bifurcate", "--vary A12=-1.5:1.5");
    assert_int_equal(json_count(root, "points"), 1);
    assert_close(json_number(root, "points/0/value"), 1, 1e-10);
}

/* 256 alike patches share a total, so the Jacobian is in factors. */
static void a_large_model_that_shares_a_total_is_analysed(void **state)
{
    const char *model = "{'model': 'custom', 'index': {'i': 256, 'j': 'i'}, "
                        "'let': {'mean': 'sum(j: N[j])/256'}, 'equations': {'N[i]': "
                        "'N[i]*(1 - N[i] - a*mean - 0.5*(mean > T))'}, "
                        "'parameters': {'a': 1, 'T': 0.4}, 'initial': {'N': 0.1}, "
                        "'time': {'end': 100}}";
    const cJSON *root = json_of(model, "equilibria", "--only stable");
    assert_int_equal(json_count(root, "equilibria"), 1);
    assert_close(json_number(root, "equilibria/0/state/N200"), 0.4, 1e-10);
    assert_close(json_number(root, "equilibria/0/slides/0/share"), 0.4, 1e-10);
    assert_close(json_number(root, "equilibria/0/eigenvalues/0/0"), -0.4, 1e-8);

    root = json_of(model, "phase", "--orbits 0 --set T=1");
    assert_close(last_of(points_of(root, "orbit", "start-1"), 0), 0.5, 1e-8);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sliding_equilibria_are_marked_in_every_format),
        cmocka_unit_test(a_portrait_shows_where_orbits_slide),
        cmocka_unit_test(a_separatrix_crosses_a_threshold),
        cmocka_unit_test(triggers_act_on_orbits_and_are_noted_elsewhere),
        cmocka_unit_test(a_series_is_forcing),
        cmocka_unit_test(a_structural_zero_can_be_varied),
        cmocka_unit_test(a_large_model_that_shares_a_total_is_analysed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
