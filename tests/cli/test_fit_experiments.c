/* The fit command on the design of an experiment. Most tables are of exponential growth. */
#include "support/fitting.h"

#include "base/text.h"

#include <string.h>

#define GROWTH "'equations': {'x': 'r*x'}"
#define PAIR "'equations': {'x': 'r*x', 'y': '-m*y'}"
#define DOUBLING "t,x\n0,1\n1,2\n2,4\n3,8\n"
#define TWO_RATES "rep,t,x\nA,0,1\nA,1,2.2\nA,2,3.9\nA,3,8.5\nB,0,3\nB,1,8\nB,2,29\nB,3,77\n"

static void a_column_sets_a_parameter_from_its_row_on(void **state)
{
    static const char MODEL[] = "'equations': {'x': '(r - s*dose)*x'}";
    static const char TABLE[] =
        "rep,t,dose,x\nA,0,0,1\nA,1,0,2\nA,2,0,4\nB,0,1,3\nB,1,1,3\nB,2,1,3\n"
        "C,0,0,1\nC,1,2,2\nC,2,2,1\nC,3,0,0.5\nC,4,0,1\n";
    static const char *const METHODS[] = {"", "--method regression"};
    for (size_t k = 0; k < LV_COUNT(METHODS); k++) {
        const cJSON *result = fit_json(MODEL, TABLE, METHODS[k]);
        assert_estimate(result, "r", log(2));
        assert_estimate(result, "s", log(2));
        assert_near(json_number(result, "sse"), 0, 1e-12);
    }
    assert_refused(run_fit(MODEL, TABLE, "--free r,s,dose"), "a column of the data sets it");
    assert_refused(run_fit(MODEL, TABLE, "--set dose=sin\\(t\\)"), "by a formula or a series");
    write_file("more.csv", DOUBLING);
    assert_refused(run_fit(MODEL, TABLE, "more.csv"), "more starts with no value of it");
}

static void a_threshold_on_a_condition_falls_between_its_values(void **state)
{
    const cJSON *result =
        fit_json("'equations': {'x': 'if(heat > T, -m, r)*x'}",
                 "t,heat,x\n0,10,1\n1,35,2\n2,20,0.5\n3,30,1\n4,15,0.25\n5,15,0.5\n", "--loss log");
    assert_estimate(result, "m", log(4));
    assert_near(json_number(result, "estimates/T/value"), 25, 4.999);
}

static void a_condition_may_time_an_event(void **state)
{
    const cJSON *result = fit_json(GROWTH ", 'events': [{'at': 'cut', 'scale': 'f'}]",
                                   "rep,t,cut,x\nA,0,0.5,1\nA,1,0.5,0.2\nA,2,0.5,0.4\n"
                                   "B,0,1.5,1\nB,1,1.5,2\nB,2,1.5,0.4\n",
                                   "");
    assert_estimate(result, "f", 0.1);
}

#define CHALLENGE(series) PAIR ", 'events': [{'at': 1, 'set': {'y': 'y + dose'}" series "}]"
#define CHALLENGED                                               \
    "group,t,x,y\ncontrol,0,1,0\ncontrol,1,2,0\ncontrol,2,4,0\n" \
    "hit,0,1,0\nhit,1,2,8\nhit,2,4,4\nhit,3,8,2\n"

static void what_is_called_absent_is_absent(void **state)
{
    const cJSON *result = fit_json("'equations': {'x': '(r - a*y)*x', 'y': '0*y'}, 'events': "
                                   "[{'at': 1, 'set': {'y': 'y + 1'}}]",
                                   "group,t,x,y\ncontrol,0,1,0\ncontrol,1,2,0\ncontrol,2,4,0\n"
                                   "hit,0,1,0\nhit,1,2,1\nhit,2,1,1\n",
                                   "--loss log");
    assert_estimate(result, "a", log(4));
    assert_near(json_number(result, "sse"), 0, 1e-12);
    assert_contains(warnings_of(result),
                    "events[1] would add y, but that was never seen in control");

    /* One that the equations feed is not called so. */
    result = fit_json("'equations': {'x': '-m*x', 'y': 'm*x'}",
                      "rep,t,x,y\nA,0,8,0\nA,1,4,4\nA,2,2,6\nB,0,4,\nB,1,2,\n", "");
    assert_int_equal(json_count(result, "series/1/absent"), 0);
}

static void an_event_applies_to_the_series_that_it_names(void **state)
{
    const cJSON *result = fit_json(CHALLENGE(", 'series': ['hit']"),
                                   CHALLENGED "alone,0,0,4\nalone,1,0,2\nalone,2,0,1\n", "");
    assert_estimate(result, "dose", 8);
    assert_near(json_number(result, "sse"), 0, 1e-12);
    assert_int_equal(json_count(result, "warnings"), 0);
    assert_contains(output_of("lvsim check saved.json"), "only in the series hit");
    assert_refused(shell("lvsim run saved.json"), "events[1]: \"series\"");
    assert_near(
        json_number(parse_json(output_of("lvsim predict saved.json counts.csv --format json")),
                    "sse"),
        0, 1e-10);
    assert_refused(run_fit(CHALLENGE(", 'series': 'hot'"), CHALLENGED, ""), "did you mean \"hit\"");
}

/* From R's lm, on the logarithms. */
static void parameters_may_differ_between_series(void **state)
{
    const cJSON *result = fit_json(GROWTH, TWO_RATES, "--loss log --per-series r");
    assert_estimate(result, "r[A]", 0.6992717683);
    assert_estimate(result, "r[B]", 1.1023433688);
    assert_close(json_number(result, "estimates/r[B]/se"), 0.0374642063, 1e-6);
    assert_refused(run_fit(GROWTH, TWO_RATES, "--per-series r --fix r --set r=1"),
                   "both --per-series and --fix");
    assert_refused(run_fit(GROWTH, TWO_RATES, "--per-series initial.x"), "not a parameter");
}

/* Likewise. The error of a series' own unknown takes in that of the shared rate. */
static void weights_are_those_of_least_squares(void **state)
{
    const cJSON *result = fit_json(GROWTH, TWO_RATES, "--loss log --weight B=4");
    assert_estimate(result, "r", 1.021729049);
    assert_close(json_number(result, "estimates/r/se"), 0.0766972938, 1e-6);
    assert_close(json_number(result, "estimates/initial.x[A]/se"), 0.631145691 * 0.2236091152,
                 1e-6);
    assert_close(json_number(result, "sse"), 0.735309359, 1e-7);

    result = fit_json("'equations': {'x': 'r*x', 'y': 'r*y'}", "t,x,y\n0,1,1\n1,2,32\n",
                      "--loss log --weight x=3");
    assert_estimate(result, "r", log(4));
    assert_refused(run_fit(GROWTH, DOUBLING, "--weight z=2"), "unknown species, output or series");
}

static void an_optimum_may_lie_on_a_bound(void **state)
{
    const cJSON *result = fit_json(GROWTH, DOUBLING, "--bound r=:0 --intervals profile");
    assert_exact(json_number(result, "estimates/r/value"), 0);
    assert_exact(json_number(result, "estimates/r/upper"), 0);
    assert_estimate(result, "initial.x", 3.75);
    assert_contains(warnings_of(result), "r at its bound");
    assert_estimate(fit_json(GROWTH, DOUBLING, "--bound r=0:5,initial=0.5:"), "r", log(2));

    result = fit_json("'model': 'glv'", "t,x,y\n0,1,8\n1,2,4\n2,4,2\n3,8,1\n",
                      "--bound A.diagonal=:-0.5 --bound A=0.25: --method regression");
    assert_true(json_number(result, "estimates/A11/value") <= -0.5 &&
                json_number(result, "estimates/A22/value") <= -0.5);
    assert_true(json_number(result, "estimates/A12/value") >= 0.25 &&
                json_number(result, "estimates/A21/value") >= 0.25);
    assert_string_equal(json_string(result, "estimates/A12/species/1"), "y");
}

static void bad_bounds_are_refused(void **state)
{
    static const char *const CASES[][2] = {{"r", "write NAME=LO:HI"},
                                           {"r=1", "write NAME=LO:HI"},
                                           {"r=2:1", "LO must be below HI"},
                                           {"q=0:1", "--bound q"},
                                           {"r.diagonal=0:", "not a square matrix"},
                                           {"initial.x=:-1", "does not let initial.x be negative"},
                                           {"r=0: --fix r --set r=1", "not estimated"}};
    for (size_t k = 0; k < LV_COUNT(CASES); k++) {
        assert_refused(run_fit(GROWTH, DOUBLING, quoted("--bound %s", CASES[k][0])), CASES[k][1]);
    }
}

/* The rates are ln 2, ln 4 and ln 8, whose mean has a standard error of ln 2/sqrt(3). */
static void fixed_first_counts_are_not_data(void **state)
{
    const cJSON *result = fit_json(GROWTH, "rep,t,x\nA,0,1\nA,1,2\nB,0,3\nB,1,12\nC,0,5\nC,1,40\n",
                                   "--fix initial --loss log");
    assert_exact(json_number(result, "n"), 3);
    assert_exact(json_number(result, "df"), 2);
    assert_close(json_number(result, "estimates/r/se"), log(2) / sqrt(3), 1e-6);
}

static void end_points_start_from_the_inoculum(void **state)
{
    static const char ENDS[] = "rep,t,x\nA,2,12\nB,2,12\nC,4,48\n";
    assert_estimate(fit_json(GROWTH ", 'initial': 3", ENDS, "--columns replicate=rep"), "r",
                    log(2));
    assert_contains(
        warnings_of(fit_json(GROWTH ", 'initial': 3", "t,x\n1,6\n2,12\n4,48\n", "--fix initial")),
        "--set time.start=0");
    assert_refused(run_fit(GROWTH, ENDS, "--columns replicate=rep"),
                   "end points need their inoculum");
    assert_estimate(
        fit_json(GROWTH ", 'initial': 'x0'", "rep,t,x0,x\nA,2,1,4\nB,2,3,12\nC,2,5,20\n", ""), "r",
        log(2));
    assert_estimate(fit_json(GROWTH, "rep,t,initial.x,x\nA,2,1,4\nB,2,3,12\nC,2,5,20\n", ""), "r",
                    log(2));
}

/* The phase of these cycles wanders, and most starts end at an SSE of 71.89. */
static void a_start_comes_from_the_periodogram(void **state)
{
    const char *report =
        output_of("echo '{\"model\": \"predator-prey\"}' | lvsim fit - " SOURCE_DIR
                  "/tests/cli/wandering-cycle.csv --loss log --starts 5 --format json");
    assert_near(json_number(parse_json(report), "sse"), 67.1, 0.05);
}

/* Cultures of logistic growth, from ever larger starts; with r = 1 and K = 100, or K = 100 + s. */
static const char *many_cultures(size_t count, bool differ)
{
    lv_pool pool = {0};
    lv_text table = {.pool = &pool};
    lv_text_add(&table, "well,t,N\n");
    for (size_t s = 0; s < count; s++) {
        const double K = differ ? 100 + (double)s : 100, start = 1 + (double)s / 100;
        for (int t = 0; t <= 8; t += 2) {
            lv_text_add(&table, "w%zu,%d,%.15g\n", s, t, K / (1 + (K / start - 1) * exp(-t)));
        }
    }
    const char *text = quoted("%s", lv_text_string(&table));
    lv_pool_free(&pool);
    return text;
}

static void a_thousand_series_are_fitted(void **state)
{
    const cJSON *result = fit_json("'model': 'logistic'", many_cultures(1100, false), "");
    assert_estimate(result, "K", 100);
    assert_estimate(result, "initial.N[w1099]", 11.99);
    result =
        fit_json("'model': 'logistic'", many_cultures(120, true), "--per-series K --threads 1");
    assert_estimate(result, "r", 1);
    assert_estimate(result, "K[w119]", 219);
    assert_true(cJSON_Compare(
        result,
        fit_json("'model': 'logistic'", many_cultures(120, true), "--per-series K --threads 3"),
        true));
}

static void a_search_that_is_cut_short_gives_its_best(void **state)
{
    const outcome result =
        run_fit(GROWTH, DOUBLING, "--time-limit 1e-9 --format json --save early.json");
    assert_int_equal(result.status, 1);
    assert_contains(result.err, "unfinished");
    assert_true(cJSON_IsFalse(json_at(parse_json(result.out), "finished")));
    assert_true(json_number(parse_json(result.out), "sse") > 0);
    assert_contains(output_of("cat early.json"), "UNFINISHED");
    assert_null(
        strstr(output_of("lvsim fit early.json counts.csv --save - 2>/dev/null"), "UNFINISHED"));
}

static void an_interrupt_does_the_same(void **state)
{
    const outcome result =
        shell("timeout --preserve-status -s INT 2 lvsim fit examples/fit/predator-prey.json "
              "examples/fit/synthetic-cycles.csv --starts 100000 --threads 1");
    assert_int_equal(result.status, 130);
    assert_contains(result.out, "UNFINISHED fit");
    assert_contains(result.out, "SSE ");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_column_sets_a_parameter_from_its_row_on),
        cmocka_unit_test(a_threshold_on_a_condition_falls_between_its_values),
        cmocka_unit_test(a_condition_may_time_an_event),
        cmocka_unit_test(what_is_called_absent_is_absent),
        cmocka_unit_test(an_event_applies_to_the_series_that_it_names),
        cmocka_unit_test(parameters_may_differ_between_series),
        cmocka_unit_test(weights_are_those_of_least_squares),
        cmocka_unit_test(an_optimum_may_lie_on_a_bound),
        cmocka_unit_test(bad_bounds_are_refused),
        cmocka_unit_test(fixed_first_counts_are_not_data),
        cmocka_unit_test(end_points_start_from_the_inoculum),
        cmocka_unit_test(a_start_comes_from_the_periodogram),
        cmocka_unit_test(a_thousand_series_are_fitted),
        cmocka_unit_test(a_search_that_is_cut_short_gives_its_best),
        cmocka_unit_test(an_interrupt_does_the_same),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
