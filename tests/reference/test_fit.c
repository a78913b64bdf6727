/* Published counts, as they are, with no starting values. */
#include "support/test.h"

static const cJSON *fit_lynx_hare(const char *options)
{
    return parse_json(output_of("lvsim fit examples/fit/predator-prey.json %s --format json %s",
                                data_file("hudson-bay-lynx-hare.csv"), options));
}

static void check(const cJSON *fit, const char *key, const double expected[4], double relative)
{
    static const char *const NAMES[] = {"alpha", "beta", "gamma", "delta"};
    for (size_t k = 0; k < LV_COUNT(NAMES); k++) {
        assert_close(json_number(fit, quoted("estimates/%s/%s", NAMES[k], key)), expected[k],
                     relative);
    }
}

/* Standard errors and profiles are from SciPy's least_squares over DOP853, with Brent's method. */
static void lynx_and_hare_by_log_loss(void **state)
{
    const cJSON *fit = fit_lynx_hare("--loss log --intervals profile");
    check(fit, "value", (const double[]){0.5402, 0.02717, 0.7964, 0.02369}, 3e-4);
    check(fit, "se", (const double[]){0.0594887, 0.00384304, 0.0838564, 0.00328603}, 1e-5);
    assert_near(json_number(fit, "sse"), 2.01866, 5e-6);
    assert_close(json_number(fit, "estimates/alpha/lower"), 0.428885, 1e-4);
    assert_close(json_number(fit, "estimates/alpha/upper"), 0.672144, 1e-4);
    assert_close(json_number(fit, "estimates/initial.Lynx/lower"), 4.94579, 1e-4);
    assert_close(json_number(fit, "estimates/initial.Lynx/upper"), 6.91591, 1e-4);
}

static void lynx_and_hare_by_linear_loss(void **state)
{
    const cJSON *fit = fit_lynx_hare("");
    check(fit, "value", (const double[]){0.4812, 0.02483, 0.9260, 0.02753}, 2e-4);
    check(fit, "se", (const double[]){0.0350880, 0.00163800, 0.0731132, 0.00209290}, 1e-5);
    assert_near(json_number(fit, "sse"), 594.745, 5e-4);
    assert_near(json_number(fit, "aic"), 42 * log(594.745 / 42) + 2 * 7, 1e-4);
    assert_string_equal(json_string(fit, "verdict/outcome"), "neutral-cycles");
}

/* From SciPy's linregress. */
static void lynx_and_hare_by_regression(void **state)
{
    const cJSON *fit = fit_lynx_hare("--method regression");
    check(fit, "value", (const double[]){0.5486199, 0.02676604, 0.7946411, 0.02420032}, 1e-6);
    check(fit, "se", (const double[]){0.07659037, 0.002988074, 0.1060307, 0.002675144}, 1e-6);
}

/* As the gauseR package reports it. */
static void paramecium_in_mixture(void **state)
{
    const cJSON *fit =
        parse_json(output_of("echo '{\"model\":\"glv\"}' | lvsim fit - %s --format json",
                             data_file("gause/paramecium_science_mixed.csv")));
    assert_true(json_number(fit, "sse") <= 3874.25);
    assert_near(json_number(fit, "estimates/r1/value"), 1.735, 1e-3);
    assert_near(json_number(fit, "estimates/r2/value"), 0.810, 1e-3);
    assert_near(json_number(fit, "estimates/r1/se"), 0.40, 5e-3);
    assert_near(json_number(fit, "estimates/r2/se"), 0.22, 5e-3);
    assert_near(json_number(fit, "estimates/A12/value"), -0.01079, 1e-5);
    assert_near(json_number(fit, "estimates/A21/value"), -0.00169, 1e-5);
}

/* Eight soil bacteria in pairs, diluted after each count. The bounds are SciPy's optima. */
static void pairs_predict_trios(void **state)
{
    write_file(
        "pairs.json",
        quoted(
            "{'model': 'competition', 'events': [{'at': 1e-6, 'every': 1, 'scale': '1/1500'}]}"));
    const char *fit = quoted("lvsim fit pairs.json %s --fix initial --format json",
                             data_file("friedman/pair_timeSeries.xlsx"));
    assert_true(json_number(parse_json(output_of("%s", fit)), "sse") <= 0.1725);
    assert_true(json_number(parse_json(output_of("%s --bound alpha=0: --save fitted.json", fit)),
                            "sse") <= 0.1995);
    const cJSON *trios =
        parse_json(output_of("lvsim predict fitted.json %s --band none --format json",
                             data_file("friedman/trio_lastTransfer.xlsx")));
    assert_exact(json_number(trios, "n"), 3 * 299);
    assert_near(json_number(trios, "r_squared"), 0.54, 0.03);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lynx_and_hare_by_log_loss),
        cmocka_unit_test(lynx_and_hare_by_linear_loss),
        cmocka_unit_test(lynx_and_hare_by_regression),
        cmocka_unit_test(paramecium_in_mixture),
        cmocka_unit_test(pairs_predict_trios),
    };
    return have_data() ? cmocka_run_group_tests(tests, NULL, NULL) : NO_DATA;
}
