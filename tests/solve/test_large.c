/* Communities large enough to be stepped by series, against closed forms and against GSL. */
#include "support/test.h"

#include "solve/ode/integrator.h"

enum {
    N = 40
};

/* Species that do not interact, each logistic with r = 1 and K = 1. */
static lv_system *independent(const char *more)
{
    return load_model("{'model':'competition','species':%d,'parameters':{'r':1,'K':1,'alpha':0},"
                      "'initial':1 %s}",
                      N, more);
}

static void start(lv_integrator *it, lv_system *system, const lv_integrator_options *options)
{
    lv_error err;
    assert_ok(lv_integrator_init(it, system, options, &err), &err);
    assert_ok(lv_integrator_start(it, 0, system->initial, &err), &err);
}

static void sample(lv_integrator *it, double t, double end, double *x)
{
    lv_error err;
    assert_ok(lv_integrator_cover(it, t, end, &err), &err);
    lv_integrator_state_at(it, t, x);
}

static void logistic_growth_from_any_start(void **state)
{
    lv_system *s = independent("");
    for (size_t i = 1; i < N; i++) {
        s->initial[i] = pow(10, 6 - (double)i / 2);
    }
    s->initial[0] = 0;
    lv_integrator it;
    start(&it, s, NULL);
    for (int k = 0; k <= 500; k++) {
        double x[N];
        sample(&it, k / 10.0, 50, x);
        assert_exact(x[0], 0);
        for (size_t i = 1; i < N; i++) {
            const double x0 = s->initial[i];
            assert_close(x[i], x0 / (exp(-k / 10.0) - x0 * expm1(-k / 10.0)), 1e-9);
        }
    }
    lv_integrator_free(&it);
}

/* Everything else is at rest, so nothing in the series warns of the invasion. */
static void a_very_rare_invader_is_not_overlooked(void **state)
{
    for (int k = 1; k <= 30; k++) {
        const double log_start = -100.0 * k, end = 1 - log_start;
        double logs[N] = {log_start};
        lv_integrator it;
        lv_error err;
        start(&it, independent(""), NULL);
        assert_ok(lv_integrator_start_from(&it, &(lv_initial_condition){0, logs, true, NULL}, &err),
                  &err);
        assert_ok(lv_integrator_advance(&it, end, &err), &err);
        assert_close(it.x[0], 1 / (1 + exp(-1)), 1e-8);
        assert_true(it.steps < 500); /* however deep below the least double it starts */
        lv_integrator_free(&it);
    }
}

static void an_absent_species_has_its_invasion_rate(void **state)
{
    lv_system *s = independent("");
    s->initial[0] = 0;
    s->initial[1] = 0.5;
    set_value(s, "alpha1_2", 0.25);
    lv_integrator it;
    lv_error err;
    start(&it, s, &(lv_integrator_options){.track_absent = true});
    assert_ok(lv_integrator_advance(&it, 10, &err), &err);
    assert_close(lv_integrator_growth(&it, 0), 10 - 0.25 * log((1 + exp(10)) / 2), 1e-10);
    lv_integrator_free(&it);
}

static void stiffness_is_noticed(void **state)
{
    lv_system *s = independent(",'time':{'end':1e6}");
    set_value(s, "r1", 1e6);
    set_value(s, "alpha1_2", 0.5);
    s->initial[1] = 0.01;
    lv_integrator it;
    double x[N];
    start(&it, s, NULL);
    sample(&it, 1e6, 1e6, x);
    assert_close(x[0], 0.5, 1e-9);
    assert_true(it.steps < 3000);
    lv_integrator_free(&it);
}

/* Each species follows x' = x(1 + 2x), which diverges at ln(3/2). */
static void a_blow_up_is_found(void **state)
{
    lv_system *s = load_model("{'model':'glv','species':%d,'parameters':{'r':1,'A':%.17g},"
                              "'initial':1,'time':{'end':1}}",
                              N, 2.0 / N);
    lv_integrator it;
    lv_error err;
    start(&it, s, NULL);
    assert_false(lv_integrator_advance(&it, 1, &err));
    assert_int_equal(it.stop, LV_STOP_BLOW_UP);
    assert_close(it.t, log(1.5), 1e-8);
    lv_integrator_free(&it);
}

#define TEN "0.4,0.5,0.6,0.4,0.5,0.6,0.4,0.5,0.6,0.7,"

static void every_family_agrees_with_gsl(void **state)
{
    static const char *const models[] = {
        "'model':'glv','species':80,'parameters':{'r':1,"
        " 'A':{'random':'normal','mean':-0.03,'sd':0.06,'diagonal':-1}}",
        "'model':'competition','species':80,'parameters':{'r':{'random':'uniform','mean':1,'sd':0."
        "3},"
        " 'K':1e9,'alpha':{'random':'uniform','mean':0.2,'sd':0.1}}",
        "'model':'community','species':80,'parameters':{'K':1,"
        " 'A':{'random':'normal','sd':0.05,'diagonal':-1}}",
        "'model':'consumer-resource','parameters':{'w':1,'m':[" TEN TEN TEN TEN "0.5],'r':1,'K':1,"
        " 'c':{'random':'lognormal','mean':0.05,'sd':0.05}},'species':80",
    };
    static const char experiment[] = "'initial':0.5,'extinction_threshold':1e-4,'events':[{'at':5,'"
                                     "every':7,'set':{'N1':'N1/10'}}]";
    for (size_t m = 0; m < LV_COUNT(models); m++) {
        lv_system *s = load_model("{%s,%s}", models[m], experiment);
        lv_system *by_gsl =
            load_model("{%s,%s,'solver':{'method':'rk8pd','rtol':1e-13}}", models[m], experiment);
        lv_integrator it, reference;
        start(&it, s, NULL);
        start(&reference, by_gsl, NULL);
        for (int k = 0; k <= 100; k++) {
            double x[2 * N], right[2 * N];
            sample(&it, k / 2.0, 50, x);
            sample(&reference, k / 2.0, 50, right);
            for (size_t i = 0; i < s->n; i++) {
                assert_close(x[i], right[i], 2e-9);
            }
        }
        assert_true(2 * it.evaluations < reference.evaluations);
        lv_integrator_free(&it);
        lv_integrator_free(&reference);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(logistic_growth_from_any_start),
        cmocka_unit_test(a_very_rare_invader_is_not_overlooked),
        cmocka_unit_test(an_absent_species_has_its_invasion_rate),
        cmocka_unit_test(stiffness_is_noticed),
        cmocka_unit_test(a_blow_up_is_found),
        cmocka_unit_test(every_family_agrees_with_gsl),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
