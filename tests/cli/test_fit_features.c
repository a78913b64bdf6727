/* The fit command on conditions, series, outputs, formulas and arrays. Every table is of a closed
 * form. */
#include "support/fitting.h"

#define GROWTH "'equations': {'x': 'r*x'}"
#define DOUBLING "t,x\n0,1\n1,2\n2,4\n3,8\n"

static void a_switch_time_needs_no_starting_value(void **state)
{
    const cJSON *result = fit_json(
        "'equations': {'x': 'if(t < a, r, -m)*x'}",
        "Year,x\n2000,1\n2001,4\n2002,16\n2003,64\n2004,32\n2005,2\n2006,0.125\n", "--loss log");
    assert_estimate(result, "a", 2003.5);
    assert_estimate(result, "m", log(16));
}

static void a_threshold_is_found_from_the_stock_and_the_yield(void **state)
{
    const cJSON *result = fit_json(
        "'equations': {'x': 'r*x - yield'}, 'outputs': {'yield': 'if(x > T, 9*x, 0)'}",
        quoted("t,x,yield\n0,1,0\n1,2,0\n2,4,0\n3,NA,%.15g\n4,NA,%.15g\n", 5 * log(2), 5 * log(2)),
        "");
    assert_estimate(result, "T", 5);
    assert_exact(json_number(result, "species/yield/n"), 5);
}

static void a_threshold_that_is_never_met_is_named(void **state)
{
    const cJSON *result = fit_json("'equations': {'x': 'r*x - if(x > T, x, 0)'}", DOUBLING, "");
    assert_contains(warnings_of(result),
                    "cannot identify T: the fit is the same for all values nearby");
}

static void outputs_are_counted_as_species_are(void **state)
{
    static const char MIXED[] =
        "'equations': {'x': 'r*x', 'y': '-m*y'}, 'outputs': {'total': 'x + y'}";
    static const char *const TABLES[][2] = {
        {"t,Total\n0,17\n1,10\n2,8\n3,10\n4,17\n5,32.5\n", "--set initial.x=1 --fix initial.x"},
        {"t,x,OD\n0,1,17\n1,2,10\n2,NA,8\n3,8,NA\n", "--columns total=OD,x=x --loss log"},
        {"t,name,value\n0,x,1\n0,total,17\n1,x,2\n1,total,10\n3,total,10\n", ""},
        {"site,t,x,y,total\nA,0,1,16,\nA,1,2,8,\nB,0,,,17\nB,1,,,10\nB,2,,,8\n", ""},
    };
    for (size_t k = 0; k < LV_COUNT(TABLES); k++) {
        const cJSON *result = fit_json(MIXED, TABLES[k][0], TABLES[k][1]);
        assert_estimate(result, "r", log(2));
        assert_estimate(result, "m", log(2));
        assert_near(json_number(result, "species/total/sse"), 0, 1e-10);
    }
    assert_refused(run_fit(MIXED, "t,totl\n0,1\n1,2\n", ""), "may also be an output: \"total\"");
    assert_refused(run_fit(MIXED, "t,x,y,total\n0,1,1,2\n1,2,2,4\n", "--method regression"),
                   "counts of an output");
}

static void a_bare_model_tells_its_outputs_from_its_species(void **state)
{
    const cJSON *result =
        fit_json("'model': 'glv', 'parameters': {'A': 0}, 'outputs': {'total': 'q*(a + b)'}",
                 "t,total,a,b\n0,27,1,8\n1,18,2,4\n2,18,4,2\n", "--fix A");
    assert_estimate(result, "q", 3);
    assert_estimate(result, "r2", -log(2));
}

static void what_no_count_depends_on_is_held(void **state)
{
    static const char MODEL[] =
        "'equations': {'x': 'if(mode == 1, r, 0)*x'}, 'outputs': {'value': 'price*x'},"
        " 'parameters': {'mode': 1, 'price': 7, 'D': 20}, 'time': {'end': 'D'}";
    const cJSON *result = fit_json(MODEL, DOUBLING, "");
    assert_estimate(result, "r", log(2));
    assert_int_equal(json_count(result, "held"), 3);
    assert_refused(run_fit(MODEL, DOUBLING, "--free price"), "no count changes gradually with it");
}

static void initial_values_follow_their_formulas(void **state)
{
    static const char MODEL[] =
        "'equations': {'x': 'r*x', 'y': '-r*y'}, 'initial': {'x': 'c/2', 'y': 'c^3'}";
    const cJSON *result = fit_json(MODEL, "t,x,y\n0,NA,NA\n1,2,4\n2,4,2\n", "");
    assert_int_equal(json_count(result, "estimates"), 2);
    assert_estimate(result, "c", 2);
    assert_close(json_number(result, "series/0/initial/y"), 8, 1e-6);
    assert_close(csv_number(output_of("lvsim run saved.json --set c=4"), 0, "y"), 64, 1e-12);

    result = fit_json(MODEL, "t,x,y\n0,5,8\n1,10,4\n2,20,2\n", "--free r,c,initial.x");
    assert_estimate(result, "initial.x", 5);
    assert_close(csv_number(output_of("lvsim run saved.json"), 0, "x"), 5, 1e-6);
}

/* With only c unknown and x = c^2, the standard error of ln x is s/sqrt(n) = ln 2, and dc = (c/2) d
 * ln x. */
static void a_formula_has_the_right_standard_error(void **state)
{
    const cJSON *result = fit_json("'equations': {'x': '0*x'}, 'initial': {'x': 'c^2'}",
                                   "t,x\n0,2\n1,8\n", "--loss log");
    assert_estimate(result, "c", 2);
    assert_close(json_number(result, "estimates/c/se"), log(2), 1e-6);
}

static void times_follow_their_formulas(void **state)
{
    static const char MODEL[] = GROWTH ", 'initial': 0.125, 'time': {'start': 'a', 'end': '10/r'}";
    assert_refused(run_fit(quoted("%s, 'parameters': {'a': 'b'}", MODEL), DOUBLING, ""),
                   "time.start is a formula");
    write_file("model.json", quoted("{%s, 'parameters': {'a': -1}}", MODEL));
    const cJSON *result = parse_json(output_of(
        "lvsim fit model.json counts.csv --starts 4 --free r,a --format json --save saved.json"));
    assert_estimate(result, "a", -3);
    assert_close(json_number(result, "series/0/start"), -3, 1e-6);
    const char *rows = output_of("lvsim run saved.json");
    assert_close(csv_number(rows, 0, "t"), -3, 1e-6);
    assert_close(csv_number(rows, csv_rows(rows) - 1, "t"), 10 / log(2), 1e-6);

    (void)fit_json(GROWTH ", 'time': {'end': '1/r'}", DOUBLING, "");
    assert_exact(json_number(parse_json(output_of("cat saved.json")), "time/end"), 3);
}

static void the_curves_go_on_past_a_stop(void **state)
{
    const cJSON *result =
        fit_json(GROWTH ", 'parameters': {'last': 1.5}, 'events': [{'at': 'last', 'stop': true}]",
                 DOUBLING, "");
    assert_estimate(result, "r", log(2));
    assert_exact(json_number(result, "held/last"), 1.5);
    assert_contains(warnings_of(result), "events[1] would stop the fitted model at t = 1.5,");
}

static void dates_are_on_the_clock_of_the_record(void **state)
{
    static const char MODEL[] = "'equations': {'x': 'b*W*x'}, 'parameters': {'W': {'times': %s, "
                                "'values': [5, 1, 2], 'interpolate': 'step'}}";
    static const char TABLE[] = "date,x\n2024-03-01,1\n2024-03-02,2\n2024-03-03,4\n2024-03-04,16\n";
    const cJSON *result =
        fit_json(quoted(MODEL, "['2024-02-01', '2024-03-01', '2024-03-03']"), TABLE, "");
    assert_estimate(result, "b", log(2));
    assert_string_equal(json_string(result, "time"), "days since 2024-02-01");
    assert_exact(json_number(result, "series/0/start"), 29);
    assert_contains(warnings_of(result),
                    "the series for W runs from t = 0 to 31, so its last value holds");
    assert_refused(run_fit(quoted(MODEL, "[0, 29, 31]"), TABLE, ""), "\"origin\"");
}

#define PATCHES                                                                                   \
    "'index': {'i': ['north', 'south'], 'j': 'i'}, 'equations': {'N[i]': 'sum(j: A[i,j]*N[j]) + " \
    "s[i]'}"
/* north doubles, and south is twice north, less one, and more by t. */
#define FED "t,N_north,N_south\n0,1,1\n1,2,4\n2,4,9\n3,8,18\n4,16,35\n"

static void arrays_are_unknowns(void **state)
{
    const cJSON *result =
        fit_json("'index': {'i': ['north', 'south']}, 'equations': {'N[i]': 'k*r[i]*N[i]'}, "
                 "'parameters': {'k': 1}",
                 "t,N_north,N_south\n0,1,8\n1,2,4\n2,4,2\n", "--free r --fix initial.N");
    assert_int_equal(json_count(result, "estimates"), 2);
    assert_estimate(result, "r_south", -log(2));
    assert_estimate(fit_json(PATCHES, FED, ""), "A_south_north", log(4));
}

static void a_structural_zero_moves_only_if_it_is_named(void **state)
{
    static const char MODEL[] = PATCHES ", 'parameters': {'A': [[1, 0], [0, 0]]}";
    const cJSON *result = fit_json(MODEL, FED, "--free A,s");
    assert_null(cJSON_GetObjectItem(json_at(result, "estimates"), "A_south_north"));
    assert_contains(warnings_of(result), "3 entries of indexed matrices stayed zero");
    result = fit_json(MODEL, FED, "--free A,s,A_south_north");
    assert_estimate(result, "A_south_north", log(4));
    assert_estimate(result, "s_south", 1);
}

static void regression_refuses_what_it_cannot_follow(void **state)
{
    assert_refused(run_fit(GROWTH ", 'events': [{'when': 'x > 9', 'scale': 0.5}]", DOUBLING,
                           "--method regression"),
                   "events that have \"when\"");
    assert_refused(run_fit("'equations': {'x': 'r*x*(t > a)'}", DOUBLING, "--method regression"),
                   "cannot estimate a");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_switch_time_needs_no_starting_value),
        cmocka_unit_test(a_threshold_is_found_from_the_stock_and_the_yield),
        cmocka_unit_test(a_threshold_that_is_never_met_is_named),
        cmocka_unit_test(outputs_are_counted_as_species_are),
        cmocka_unit_test(a_bare_model_tells_its_outputs_from_its_species),
        cmocka_unit_test(what_no_count_depends_on_is_held),
        cmocka_unit_test(initial_values_follow_their_formulas),
        cmocka_unit_test(a_formula_has_the_right_standard_error),
        cmocka_unit_test(times_follow_their_formulas),
        cmocka_unit_test(the_curves_go_on_past_a_stop),
        cmocka_unit_test(dates_are_on_the_clock_of_the_record),
        cmocka_unit_test(arrays_are_unknowns),
        cmocka_unit_test(a_structural_zero_moves_only_if_it_is_named),
        cmocka_unit_test(regression_refuses_what_it_cannot_follow),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
