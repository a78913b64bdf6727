/* Kinks that an orbit crosses again and again. */
#include "support/test.h"

#include "solve/ode/integrator.h"

#include <gsl/gsl_math.h>

/* With x = A cos t, the integral of |x| over each half turn is 2 A. */
static void a_kink_costs_few_steps_and_no_accuracy(void **state)
{
    (void)state;
    const size_t halves = 200;
    lv_system *system =
        load_model("{'model': 'custom', 'equations': {'x': 'v', 'v': '-x', 'z': 'abs(x)'},"
                   " 'signed': ['x', 'v', 'z']}");
    lv_integrator run;
    lv_error err;
    const lv_initial_condition start = {.x = (double[]){1, 0, 0}, .tangents = (double[]){1, 0, 0}};
    assert_ok(
        lv_integrator_init(&run, system, &(lv_integrator_options){.tangent_count = 1}, &err) &&
            lv_integrator_start_from(&run, &start, &err) &&
            lv_integrator_advance(&run, (double)halves * M_PI, &err),
        &err);
    assert_close(run.x[2], 2 * (double)halves, 1e-8);
    assert_close(run.tangents[2], 2 * (double)halves, 1e-8);
    /* The circle alone takes about ten steps for each half. */
    assert_true(run.steps < 20 * halves);
    lv_integrator_free(&run);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_kink_costs_few_steps_and_no_accuracy),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
