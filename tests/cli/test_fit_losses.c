/* The losses of the fit command. With exponential growth each is a generalised linear model, and
 * the expected values are from R's glm, or from SciPy's minimize over its own distributions. */
#include "support/fitting.h"

#define GROWTH "'equations': {'x': 'r*x'}"
#define COUNTS "t,x\n0,3\n1,0\n2,9\n3,4\n4,21\n5,12\n6,58\n7,31\n8,140\n9,96\n"
#define CENSORED "t,x\n0,<5\n1,ND\n2,9\n3,<5\n4,21\n5,12\n6,58\n7,31\n8,140\n9,96\n"

static void poisson_counts(void **state)
{
    const cJSON *result = fit_json(GROWTH, COUNTS, "--loss poisson --intervals profile");
    assert_estimate(result, "r", 0.431146838);
    assert_close(json_number(result, "estimates/r/se"), 0.0261204594, 1e-6);
    assert_close(json_number(result, "estimates/r/lower"), 0.381119, 1e-4);
    assert_close(json_number(result, "estimates/r/upper"), 0.483581, 1e-4);
    assert_close(json_number(result, "sse"), 86.4448161, 1e-7);
    assert_close(json_number(result, "aic"), 134.346137, 1e-7);
    assert_contains(warnings_of(result), "use --loss negative-binomial");
}

/* The standard error has the factor sqrt(n/(n - p)). */
static void negative_binomial_counts(void **state)
{
    const cJSON *result = fit_json(GROWTH, COUNTS, "--loss negative-binomial");
    assert_estimate(result, "r", 0.47486575);
    assert_close(json_number(result, "dispersion"), 0.24451725, 1e-4);
    assert_close(json_number(result, "estimates/r/se"), 0.07641378, 1e-4);
    assert_close(json_number(result, "aic"), 79.803188, 1e-7);
}

static void counts_below_a_limit_are_censored(void **state)
{
    const cJSON *result = fit_json(GROWTH, COUNTS, "--loss log --detection-limit 5");
    assert_close(json_number(result, "estimates/r/value"), 0.47155525, 1e-5);
    assert_close(json_number(result, "dispersion"), 0.3761425, 1e-4);
    assert_exact(json_number(result, "censored"), 3);

    result = fit_json(GROWTH, CENSORED, "--loss poisson --detection-limit 5");
    assert_estimate(result, "r", 0.42350516);
    assert_close(json_number(result, "estimates/r/se"), 0.02695219, 1e-4);
    assert_close(json_number(result, "aic"), 123.31173, 1e-7);
    assert_contains(warnings_of(fit_json(GROWTH, CENSORED, "--loss log")),
                    "give it with --detection-limit");
}

static void an_inoculum_may_be_below_the_limit(void **state)
{
    assert_estimate(fit_json(GROWTH, "t,x\n0,1\n1,0\n3,8\n4,16\n",
                             "--fix initial --detection-limit 5 --loss log"),
                    "r", log(2));
}

/* As quasibinomial; the rows need not have one total. */
static void proportions_give_the_difference_in_growth(void **state)
{
    const cJSON *result = fit_json(
        "'equations': {'x': 'r*x', 'y': '0*y'}",
        "t,x,y\n0,12,88\n1,0.19,0.81\n2,70,130\n3,41,59\n4,66,34\n5,78,22\n", "--loss proportions");
    assert_estimate(result, "r", 0.656571963);
    assert_close(json_number(result, "estimates/r/se"), 0.0488963786, 1e-5);
    assert_exact(json_number(result, "df"), 4);
    assert_contains(warnings_of(result), "cannot identify initial.x and initial.y separately");
}

/* x doubles from 1 and y halves from 16. */
static void a_total_sets_the_scale_of_proportions(void **state)
{
    const cJSON *result =
        fit_json("'equations': {'x': 'r*x', 'y': '-m*y'}, 'outputs': {'total': 'x + y'}",
                 "t,x,y,total\n0,10,160,17\n1,1,4,10\n2,50,50,8\n3,4,1,10\n", "--loss proportions");
    assert_estimate(result, "m", log(2));
    assert_estimate(result, "initial.y", 16);
    assert_near(
        json_number(parse_json(output_of("lvsim predict saved.json counts.csv --format json")),
                    "sse"),
        0, 1e-8);
}

static void counts_that_do_not_suit_the_loss_are_refused(void **state)
{
    assert_refused(run_fit(GROWTH, COUNTS "10,2.5\n", "--loss poisson"),
                   "x is 2.5 at time 10, but this loss is for whole numbers");
    assert_refused(run_fit(GROWTH, COUNTS, "--loss proportions"), "counts of two species");
    assert_refused(run_fit(GROWTH, COUNTS, "--loss poisson --method regression"),
                   "regression cannot use a loss");
    assert_refused(run_fit(GROWTH, CENSORED, "--method regression"), "below a detection limit");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(poisson_counts),
        cmocka_unit_test(negative_binomial_counts),
        cmocka_unit_test(counts_below_a_limit_are_censored),
        cmocka_unit_test(an_inoculum_may_be_below_the_limit),
        cmocka_unit_test(proportions_give_the_difference_in_growth),
        cmocka_unit_test(a_total_sets_the_scale_of_proportions),
        cmocka_unit_test(counts_that_do_not_suit_the_loss_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
