/* Populations that start at zero: the right values, and a note only where the hold matters. */
#include "support/test.h"

#include "numerics/random.h"

#include <stdlib.h>
#include <string.h>

static outcome run(const char *equations, double end, const char *options)
{
    write_file("m.json",
               quoted("{'equations': {%s}, 'initial': 0, 'time': {'end': %g, 'step': %g}}",
                      equations, end, end));
    return shell("lvsim run m.json %s", options);
}

static void assert_quiet_end(outcome result, const char *column, double expected, double relative)
{
    assert_string_equal(result.err, "");
    assert_int_equal(result.status, 0);
    assert_close(csv_number(result.out, 1, column), expected, relative);
}

/* The values are from SciPy. */
static void a_state_fed_by_a_difference_that_cancels(void **state)
{
    assert_quiet_end(run("'s': '1', 'x': '1-1/(1+s^4)-x', 'y': 'x-y'", 1, ""), "y", 0.0190843281,
                     3e-9);
    assert_quiet_end(
        run("'s': '1', 'x': '1-(66*exp(-s/66)-0.01*exp(-s/0.01))/65.99-x', 'y': 'x'", 1, ""), "y",
        0.00193942733, 3e-9);
}

/* The integral, taken `times` times from 0 to 1, of the sum of sign^j (t/a)^p/p! over the powers
 * p = first + j stride. */
static double integral(double a, int first, int stride, double sign, int times)
{
    double sum = 0;
    for (int j = 0; j < 30; j++) {
        const int p = first + j * stride;
        sum += pow(sign, j) * pow(a, -p) / tgamma(p + times + 1);
    }
    return sum;
}

static void chains_that_can_only_grow_are_right_and_silent(void **state)
{
    static const struct {
        const char *text;
        int first, stride;
        double sign;
    } feeds[] = {{"1 - cos(U)", 2, 2, -1}, {"U - sin(U)", 3, 2, -1}, {"exp(U) - 1 - U", 2, 1, 1}};
    static const char *const methods[] = {"auto", "auto", "auto", "rkf45", "msbdf"};
    lv_random random = lv_random_start(12, 0);
    for (size_t trial = 0; trial < 60; trial++) {
        const double a = 0.5 + 3 * lv_random_uniform(&random);
        const double size = pow(10, 8 * lv_random_uniform(&random) - 3);
        const int length = 1 + (int)(trial % 4);
        const size_t f = trial % LV_COUNT(feeds), m = trial % LV_COUNT(methods);
        const char *equations =
            quoted("'U': '1/%.17g', 'x1': '%.17g*(%s)'", a, size, feeds[f].text);
        for (int k = 2; k <= length; k++) {
            equations = quoted("%s, 'x%d': 'x%d'", equations, k, k - 1);
        }
        assert_quiet_end(run(equations, 1, quoted("--set solver.method=%s", methods[m])),
                         quoted("x%d", length),
                         size * integral(a, feeds[f].first, feeds[f].stride, feeds[f].sign, length),
                         m < 3 ? 1e-8 : 1e-6);
    }
}

static void a_hold_from_the_start_is_told_once(void **state)
{
    static const struct {
        const char *rate;
        double end;
    } cases[] = {{"t - 1", 0.5}, {"t*(t - 1)", 5.0 / 6}, {"-1e-30", 0}};
    for (size_t k = 0; k < LV_COUNT(cases); k++) {
        const outcome result = run(quoted("'g': '%s'", cases[k].rate), 2, "");
        assert_near(csv_number(result.out, 1, "g"), cases[k].end, 1e-10);
        const char *note = "lvsim: g reached 0 at t = ";
        assert_contains(result.err, note);
        assert_near(atof(result.err + strlen(note)), 0, 1e-12);
        assert_string_equal(strchr(result.err, '\n'), "\n");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_state_fed_by_a_difference_that_cancels),
        cmocka_unit_test(chains_that_can_only_grow_are_right_and_silent),
        cmocka_unit_test(a_hold_from_the_start_is_told_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
