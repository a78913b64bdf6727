/* How far to trust a fit: predictions, cross-validation, and the probabilities of verdicts. */
#include "support/fitting.h"

#include <gsl/gsl_cdf.h>

#define GROWTH "'equations': {'x': 'r*x'}"
/* The rates are ln 2, ln 4 and ln 8. */
#define THREE "rep,t,x\nA,0,1\nA,1,2\nB,0,3\nB,1,12\nC,0,5\nC,1,40\n"

static const cJSON *predict(const char *model, const char *table, const char *options)
{
    write_file("new.csv", table);
    return parse_json(output_of("lvsim predict %s new.csv --format json %s", model, options));
}

static void series_run_from_their_first_rows(void **state)
{
    write_file("m.json", quoted("{'equations': {'x': 'log(2)*x', 'y': '-x*y'}}"));
    const cJSON *result = predict("m.json", "rep,t,x\nA,0,1\nA,1,2\nA,2,5\nB,7,3\nB,8,8\n", "");
    assert_exact(json_number(result, "n"), 3);
    assert_close(json_number(result, "sse"), 1 + 4, 1e-8);
    assert_close(json_number(result, "r_squared"), 1 - 5.0 / 18, 1e-8);
    assert_contains(warnings_of(result), "With no counts of y");
    assert_contains(warnings_of(result), "no bands");
    const char *rows = output_of("lvsim predict m.json new.csv 2>/dev/null");
    assert_contains(rows, "series,t,species,observed,predicted,lower,upper\nA,0,x,1,1,,\n");
    assert_close(csv_number(rows, 4, "predicted"), 6, 1e-9);

    result = predict("m.json", "t,x\n0,3\n", "--set time.end=2 --set time.step=1");
    assert_close(json_number(result, "rows/2/predicted"), 12, 1e-9);
}

static void blank_rows_are_a_plan(void **state)
{
    write_file("m.json", quoted("{'equations': {'x': 'log(2)*x'}, 'time': {'end': 1}}"));
    const cJSON *result = predict("m.json", "t,x\n0,3\n5,NA\n2,\n", "");
    assert_int_equal(json_count(result, "rows"), 3);
    assert_close(json_number(result, "rows/1/predicted"), 12, 1e-9);
    assert_close(json_number(result, "rows/2/predicted"), 96, 1e-9);
    result = predict("m.json", "t,x\n0,3\n1,NA\n2,11\n", "");
    assert_close(json_number(result, "rows/1/predicted"), 6, 1e-9);
    assert_close(json_number(result, "sse"), 1, 1e-8);
}

/* With r exact, the band is that of a start which is uniform below the limit. */
static void an_undetected_start_is_not_known(void **state)
{
    (void)fit_json(GROWTH, THREE, "--fix initial --loss log");
    const cJSON *result =
        predict("saved.json", "t,x\n0,<8\n1,30\n", "--band curve --set r=0 --draws 40000");
    assert_close(json_number(result, "rows/1/predicted"), 4, 1e-9);
    assert_near(json_number(result, "rows/1/lower"), 0.025 * 8, 0.03);
    assert_near(json_number(result, "rows/1/upper"), 0.975 * 8, 0.03);
    result = predict("saved.json", "rep,t,x\nA,0,ND\nA,1,30\nB,0,1\nB,1,4\n", "");
    assert_contains(warnings_of(result), "x is undetected in its first row");
    assert_exact(json_number(result, "unpredicted"), 1);
}

static void counts_in_logarithms_are_warned_of(void **state)
{
    write_file("m.json", quoted("{'equations': {'x': 'x'}}"));
    assert_contains(warnings_of(predict("m.json", "t,x (log10 CFU/ml)\n0,3\n1,4\n", "")),
                    "in logarithms");
}

/* In logarithms these are the intervals of a sample of three, with s = ln 2. */
static void bands_are_those_of_students_t(void **state)
{
    (void)fit_json(GROWTH, THREE, "--fix initial --loss log");
    const double reach = gsl_cdf_tdist_Pinv(0.975, 2) * log(2);
    const cJSON *result = predict("saved.json", "t,x\n0,10\n1,30\n", "--draws 40000");
    assert_close(json_number(result, "rows/1/predicted"), 40, 1e-6);
    assert_close(log(json_number(result, "rows/1/upper") / 40), reach * sqrt(1 + 1.0 / 3), 0.04);
    result = predict("saved.json", "t,x\n0,10\n1,30\n", "--draws 40000 --band curve");
    assert_close(log(40 / json_number(result, "rows/1/lower")), reach / sqrt(3), 0.04);

    /* A value that is set by hand is exact. */
    result = predict("saved.json", "t,x\n0,10\n1,30\n", "--band curve --set r=0");
    assert_close(json_number(result, "rows/1/lower"), 10, 1e-9);
    assert_string_equal(
        output_of("lvsim predict saved.json counts.csv --threads 1 --plot p.gp 2>&1"),
        output_of("lvsim predict saved.json counts.csv --threads 3 2>&1"));
}

static void the_uncertainty_survives_check_and_is_checked(void **state)
{
    (void)fit_json("'model': 'glv'", "t,x\n0,1\n1,2.1\n2,3.5\n3,5.2\n4,6\n", "");
    assert_string_equal(output_of("lvsim check saved.json --format json"),
                        output_of("cat saved.json"));
    assert_contains(shell("lvsim convert saved.json --to competition").err, "not carried");
    assert_refused(
        shell("sed 's/\"name\": \"r1\"/\"name\": \"q\"/' saved.json | lvsim predict - counts.csv"),
        "uncertainty.estimates[1]");
    assert_refused(shell("sed 's/\"linear\"/\"cubic\"/' saved.json | lvsim run -"), "unknown loss");
}

static void what_cannot_be_predicted_is_said(void **state)
{
    write_file("m.json", quoted("{'equations': {'x': 'x^2'}}"));
    const cJSON *result = predict("m.json", "t,x\n0,1\n0.5,2\n2,9\n", "");
    assert_true(cJSON_IsNull(json_at(result, "rows/2/predicted")));
    assert_exact(json_number(result, "unpredicted"), 1);
    assert_contains(warnings_of(result), "blows up");

    /* Two species that never met. */
    (void)fit_json("'equations': {'x': '(r - a*y)*x', 'y': 'r*y'}",
                   "rep,t,x,y\nA,0,1,\nA,1,2.1,\nA,2,4,\nB,0,,1\nB,1,,1.9\n", "");
    result = predict("saved.json", "t,x,y\n0,1,1\n1,2,2\n", "");
    assert_contains(warnings_of(result), "could not identify a");
    assert_true(cJSON_IsNull(json_at(result, "rows/2/upper")));
}

/* Each rate is predicted by the mean of the other two, which errs by 1.5 ln 2, 0 and 1.5 ln 2. */
static void cross_validation_leaves_out_whole_series(void **state)
{
    const cJSON *result = fit_json(GROWTH, THREE, "--fix initial --loss log --cross-validate 3");
    assert_exact(json_number(result, "cross_validation/n"), 3);
    assert_close(json_number(result, "cross_validation/sse"), 4.5 * log(2) * log(2), 1e-6);
    assert_refused(run_fit(GROWTH, THREE, "--cross-validate 4"), "4 folds need as many");
}

/* Growth is unbounded just where r > 0, and r is Student's t about its estimate. */
static void a_verdict_has_the_probability_of_its_parameters(void **state)
{
    const cJSON *result =
        fit_json("'model': 'glv', 'parameters': {'A': -1e-9}", THREE "D,0,9\nD,1,1\n",
                 "--fix initial,A --loss log --draws 600");
    const double chance = gsl_cdf_tdist_P(
        json_number(result, "estimates/r1/value") / json_number(result, "estimates/r1/se"), 3);
    assert_near(json_number(result, "verdict_probabilities/extinction"), 1 - chance,
                3 * sqrt(chance * (1 - chance) / 600));
    assert_contains(run_fit("'model': 'glv', 'parameters': {'A': -1e-9}", THREE "D,0,9\nD,1,1\n",
                            "--fix initial,A --loss log")
                        .out,
                    "but uncertain");
}

/* x' = x^2 from 1/5, and plain exponential growth. */
static void a_blow_up_is_warned_of(void **state)
{
    assert_contains(
        warnings_of(fit_json("'model': 'glv'", "t,x\n0,0.2\n1,0.25\n2.5,0.4\n3,0.5\n4,1\n", "")),
        "The fitted model blows up");
    assert_true(cJSON_IsFalse(json_at(fit_json(GROWTH, THREE, ""), "blows_up")));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(series_run_from_their_first_rows),
        cmocka_unit_test(blank_rows_are_a_plan),
        cmocka_unit_test(an_undetected_start_is_not_known),
        cmocka_unit_test(counts_in_logarithms_are_warned_of),
        cmocka_unit_test(bands_are_those_of_students_t),
        cmocka_unit_test(the_uncertainty_survives_check_and_is_checked),
        cmocka_unit_test(what_cannot_be_predicted_is_said),
        cmocka_unit_test(cross_validation_leaves_out_whole_series),
        cmocka_unit_test(a_verdict_has_the_probability_of_its_parameters),
        cmocka_unit_test(a_blow_up_is_warned_of),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
