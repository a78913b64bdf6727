#include "analysis/textbook/closed_form.h"
#include "numerics/random.h"
#include "output/sentences/verdict.h"
#include "solve/ode/integrator.h"
#include "support/test.h"

#include <string.h>

static lv_verdict_words words; /* of the latest verdict */

/* The verdict, which must agree with the quick outcome. It lives until the next call. */
static const lv_verdict *closed(lv_system *system, const char *expected)
{
    static lv_verdict verdict;
    lv_error err;
    lv_outcome quick = LV_OUTCOME_UNDETERMINED;
    bool survivors[2];
    lv_verdict_free(&verdict);
    assert_true(lv_closed_form_applies(system));
    assert_ok(lv_closed_form_verdict(&verdict, system, &err), &err);
    assert_true(lv_closed_form_outcome(system, &quick, survivors));
    assert_string_equal(lv_outcome_names[verdict.outcome], expected);
    assert_true(quick == verdict.outcome && verdict.basis == LV_BASIS_ANALYTIC);
    words = lv_word_verdict(&verdict, system->model, &verdict.pool);
    return &verdict;
}

static lv_verdict_words worded(lv_system *system, const char *expected)
{
    (void)closed(system, expected);
    return words;
}

static lv_system *pair(double sigma1, double sigma2)
{
    return load_model(
        "{'model': 'competition', 'species': ['oak', 'ash'], 'initial': [10, 10], "
        "'parameters': {'r': [1, 0.5], 'K': [100, 80], 'sigma1': %.17g, 'sigma2': %.17g}}",
        sigma1, sigma2);
}

static lv_system *started(lv_system *system, double first, double second)
{
    system->initial[0] = first;
    system->initial[system->n - 1] = second;
    return system;
}

static void simulate(lv_system *system, double end, double *x)
{
    lv_integrator run;
    lv_error err;
    assert_ok(lv_integrator_init(&run, system, NULL, &err) &&
                  lv_integrator_start(&run, 0, system->initial, &err) &&
                  lv_integrator_advance(&run, end, &err),
              &err);
    memcpy(x, run.x, system->n * sizeof *x);
    lv_integrator_free(&run);
}

static void the_logistic_reaches_its_capacity(void **state)
{
    (void)state;
    lv_system *system = load_example("logistic");
    const lv_verdict *verdict = closed(system, "coexistence");
    assert_exact(verdict->attractors[0].state[0], 100);
    assert_close(verdict->attractors[0].return_time, 2, 1e-14);
    assert_contains(words.fate, "t = 7.78364"); /* ln(49)/0.5 */
    assert_contains(worded(started(system, 500, 500), "coexistence").fate, "falls to 100");
    assert_false(closed(started(system, 0, 0), "coexistence")->survivors[0]);
}

static void every_sign_of_the_two_sigmas(void **state)
{
    (void)state;
    static const struct {
        double sigma1, sigma2;
        const char *outcome, *reason;
    } cases[] = {
        {0.4, 0.5, "coexistence", "sigma1 = 0.4 < 1 and sigma2 = 0.5 < 1"},
        {0.4, 1, "exclusion", "oak excludes ash"},
        {0.4, 1.5, "exclusion", "oak excludes ash"},
        {1, 0.5, "exclusion", "ash excludes oak"},
        {1, 1, "neutral-line", "oak/100 + ash/80 = 1"},
        {1, 1.5, "exclusion", "oak excludes ash"},
        {1.2, 0.5, "exclusion", "ash excludes oak"},
        {1.2, 1, "exclusion", "ash excludes oak"},
        {1.2, 1.5, "bistability", "sigma1 = 1.2 > 1"},
        {1 - 1e-10, 0.5, "coexistence", "sigma1 = 0.9999999999 < 1"},
        {0, 0, "coexistence", "(100, 80)"},
        {-0.5, -1.9, "coexistence", "(3000, 4640)"},
        {-0.1, -10, "unbounded", "sigma1*sigma2 = 1 >= 1"},
    };
    for (size_t k = 0; k < LV_COUNT(cases); k++) {
        assert_contains(worded(pair(cases[k].sigma1, cases[k].sigma2), cases[k].outcome).reason,
                        cases[k].reason);
    }
    assert_contains(worded(load_example("competition"), "coexistence").working,
                    "alpha12*K2/K1 = 0.5*80/100 = 0.4 < 1, so aurelia can invade caudatum");
    closed(load_model("{'model': 'competition', 'parameters': {'r': 1e-9, 'K': [0.3, 3], "
                      "'alpha12': 0.1, 'alpha21': 10}}"),
           "neutral-line");
}

static void the_separatrix_divides_the_starts(void **state)
{
    (void)state;
    lv_system *system = load_model("{'model': 'competition', 'parameters': {'r': [3, 2], 'K': [3, "
                                   "2], 'alpha12': 2, 'alpha21': 1}}");
    assert_int_equal(closed(started(system, 0.5, 0.614813), "bistability")->reached, 0);
    assert_int_equal(closed(started(system, 0.5, 0.614815), "bistability")->reached, 1);
    assert_int_equal(closed(started(system, 2, 1.639330), "bistability")->reached, 0);
    assert_int_equal(closed(started(system, 2, 1.639332), "bistability")->reached, 1);
    assert_int_equal(closed(started(system, 0, 1e-9), "bistability")->reached, 1);
    set_value(system, "r2", 3);
    const lv_verdict *verdict = closed(started(system, 0.1, 0.1), "bistability");
    assert_true(verdict->reached == LV_NONE && verdict->survivors[0] && verdict->survivors[1]);
    assert_contains(words.fate, "on the separatrix");
}

static void competitors_end_where_a_simulation_does(void **state)
{
    (void)state;
    lv_system *system = pair(1, 1);
    lv_random random = lv_random_start(11, 0);
    for (size_t trial = 0; trial < 600; trial++) {
        const double sigmas[] = {0.9 * lv_random_uniform(&random), 1,
                                 1.1 + exp(lv_random_normal(&random))};
        static const char *const outcomes[] = {"coexistence", "neutral-line", "bistability"};
        const size_t kind = trial < 100 ? trial % 2 : 2;
        set_value(system, "sigma1", sigmas[kind]);
        set_value(system, "sigma2", pow(sigmas[kind], 0.5 + 2 * lv_random_uniform(&random)));
        set_value(system, "r2", exp(lv_random_normal(&random)));
        started(system, 10 * exp(2 * lv_random_normal(&random)),
                10 * exp(2 * lv_random_normal(&random)));
        const lv_verdict *verdict = closed(system, outcomes[kind]);
        double x[2];
        simulate(system, 2e4, x);
        assert_near(x[0], verdict->attractors[verdict->reached].state[0], 1e-6);
        assert_near(x[1], verdict->attractors[verdict->reached].state[1], 1e-6);
    }
}

static void closed_orbits_have_their_true_period(void **state)
{
    (void)state;
    static const struct {
        double alpha, beta, gamma, delta, x, y, period;
    } cases[] = {
        {1.5, 1, 3, 1, 1, 1, 3.31745707}, {0.7, 0.4, 1.2, 0.3, 4.2, 1.75, 6.857393},
        {1, 1, 1, 1, 50, 1, 55.107798},   {1, 1, 1, 1, 1000, 1, 1007.9235},
        {1, 1, 4, 1, 4, 1, M_PI},         {1.5e9, 1e18, 3e9, 1, 1e9, 1e-9, 3.31745707e-9},
    };
    for (size_t k = 0; k < LV_COUNT(cases); k++) {
        lv_system *system =
            load_model("{'model': 'predator-prey', 'parameters': {'alpha': %g, "
                       "'beta': %g, 'gamma': %g, 'delta': %g}}",
                       cases[k].alpha, cases[k].beta, cases[k].gamma, cases[k].delta);
        const lv_verdict *verdict =
            closed(started(system, cases[k].x, cases[k].y), "neutral-cycles");
        const lv_attractor *orbit = verdict->attractors;
        assert_close(orbit->period, cases[k].period, 1e-7);
        assert_close(orbit->small_period, 2 * M_PI / sqrt(cases[k].alpha * cases[k].gamma), 1e-14);
        assert_near(orbit->drift, 0, 1e-8 * fabs(orbit->conserved));
        if (cases[k].x == 1000) {
            assert_contains(words.working, "10^-431.29");
        }
    }
    lv_system *system = load_model("{'model': 'predator-prey', 'initial': [50, 20], 'parameters': "
                                   "{'alpha': 2, 'beta': 0.5, 'gamma': 0.6, 'delta': 0.2}}");
    assert_close(closed(system, "neutral-cycles")->attractors[0].min[0], 1.000082e-9, 1e-6);
    assert_contains(worded(started(system, 1, 0), "neutral-cycles").fate, "grows without limit");
    assert_contains(worded(started(system, 0, 1), "neutral-cycles").fate, "dies out");
}

static void enrichment_passes_through_every_regime(void **state)
{
    (void)state;
    static const struct {
        double K, delta;
        const char *outcome, *working;
    } cases[] = {
        {1, 0.5, "exclusion", "cannot invade"},
        {4.0 / 3, 0.5, "exclusion", "only breaks even"},
        {1.4, 0.5, "coexistence", "without oscillating"},
        {4, 0.5, "coexistence", "damped swings"},
        {14.0 / 3, 0.5, "coexistence", "exactly there"},
        {4.666666667, 0.5, "limit-cycle", "4.6666666667"},
        {1e6, 0.2, "exclusion", "delta = 0.2 <= gamma*beta*h = 0.4*1*0.5 = 0.2"},
    };
    lv_system *system = load_example("holling2");
    for (size_t k = 0; k < LV_COUNT(cases); k++) {
        set_value(system, "K", cases[k].K);
        set_value(system, "delta", cases[k].delta);
        assert_contains(worded(system, cases[k].outcome).working, cases[k].working);
    }
    assert_contains(worded(load_example("rosenzweig-macarthur"), "coexistence").reason,
                    "m/(e*a - m*a*h)");
    system = load_example("logistic-prey");
    set_value(system, "K", 0.5);
    assert_contains(worded(system, "exclusion").reason, "K = 0.5 < x* = gamma/delta = 0.8");
}

static void the_holling_cycle_from_its_birth_to_a_vast_capacity(void **state)
{
    (void)state;
    lv_system *system = load_example("holling2");
    const lv_attractor *cycle = closed(system, "limit-cycle")->attractors;
    assert_close(cycle->period, 21.023758, 1e-7);
    assert_close(cycle->min[0], 0.03156344, 1e-6);
    assert_close(cycle->max[1], 3.382682, 1e-6);

    /* The series and shooting must meet: the amplitude grows as the root of the distance. */
    double spans[2][2];
    for (size_t k = 0; k < 2; k++) {
        set_value(system, "K", 14.0 / 3 + (k == 0 ? 1e-8 : 1e-4));
        cycle = closed(system, "limit-cycle")->attractors;
        spans[k][0] = cycle->max[0] - cycle->min[0];
        spans[k][1] = cycle->max[1] - cycle->min[1];
        assert_close(cycle->period, 2 * M_PI * sqrt(35.0 / 6), 2e-5);
    }
    assert_close(100 * spans[0][0], spans[1][0], 1e-4);
    assert_close(100 * spans[0][1], spans[1][1], 1e-4);

    set_value(system, "K", 1e6);
    assert_close(closed(system, "limit-cycle")->attractors[0].max[0], 1e6, 1e-9);
    set_value(system, "K", 8);
    assert_true(closed(started(system, 4.0 / 3, 25.0 / 18), "limit-cycle")->reached == LV_NONE);
}

static void degenerate_models_are_left_to_the_search(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"logistic", "r"},          {"competition", "r2"}, {"predator-prey", "alpha"},
        {"predator-prey", "delta"}, {"holling2", "beta"},  {"holling2", "gamma"},
    };
    for (size_t k = 0; k < LV_COUNT(cases); k++) {
        lv_system *system = load_example(cases[k][0]);
        set_value(system, cases[k][1], 0);
        assert_false(lv_closed_form_applies(system));
    }
    lv_system *system = load_example("holling2");
    set_value(system, "extinction_threshold.predator", 0.2);
    assert_false(lv_closed_form_applies(system));
    assert_false(lv_closed_form_applies(load_example("harvest")));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_logistic_reaches_its_capacity),
        cmocka_unit_test(every_sign_of_the_two_sigmas),
        cmocka_unit_test(the_separatrix_divides_the_starts),
        cmocka_unit_test(competitors_end_where_a_simulation_does),
        cmocka_unit_test(closed_orbits_have_their_true_period),
        cmocka_unit_test(enrichment_passes_through_every_regime),
        cmocka_unit_test(the_holling_cycle_from_its_birth_to_a_vast_capacity),
        cmocka_unit_test(degenerate_models_are_left_to_the_search),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
