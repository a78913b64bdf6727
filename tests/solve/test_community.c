/* The lean integrator of Lotka-Volterra communities, against the closed form of logistic growth and
 * against the full integrator. */
#include "support/test.h"

#include "solve/ode/community.h"
#include "solve/ode/integrator.h"

static void run_to(lv_community *community, double t, double end)
{
    lv_error err;
    while (community->t < t) {
        assert_ok(lv_community_step(community, end, &err), &err);
    }
}

/* From a start so rare that the series show nothing of the crowding to come; and from the
 * equilibrium, where only the tangent vector moves. */
static void logistic_growth_and_its_sensitivity(void **state)
{
    static const double STARTS[] = {1e-200, 1, 100};
    lv_system *system = load_model("{'model': 'logistic', 'parameters': {'r': 2, 'K': 100}}");
    lv_pool pool = {0};
    lv_community community = lv_community_make(&pool, system, 1);
    lv_error err;
    for (size_t k = 0; k < LV_COUNT(STARTS); k++) {
        double y = log(STARTS[k]), v = 1;
        const double middle = fmax(0, (log(100) - y) / 2);
        assert_ok(lv_community_start(
                      &community,
                      &(lv_community_origin){.logs = &y, .tangent_count = 1, .tangents = &v}, &err),
                  &err);
        for (int step = 1; step <= 4; step++) {
            const double t = middle + step, gap = exp(log(100) - log(STARTS[k]) - 2 * t),
                         sum = 1 + gap - exp(-2 * t);
            run_to(&community, t, 1000);
            lv_community_read(&community, t, &y, &v);
            assert_near(y, log(100 / sum), 1e-9);
            assert_near(v, gap / sum, 1e-7);
        }
    }
    lv_pool_free(&pool);
}

static void diluted_competitors_agree_with_the_full_integrator(void **state)
{
    enum {
        N = 3,
        SLOTS = 15
    };
    lv_system *system = load_model(
        "{'model': 'competition', 'parameters': {'u': 0, 'r': [9, 7, 12], 'K': [1e6, 2e6, 5e5], "
        "'alpha': "
        "[[1, 0.4, 1.3], [0.7, 1, -0.2], [0.1, 0.3, 1]]}, 'initial': [1e3, 1e5, 10], 'events': "
        "[{'at': 0, 'every': 1, 'scale': 0.01}, {'at': 1.4, 'set': {'u': 1}}], 'add': {'N1': "
        "'-u*N1'}}");
    size_t slots[SLOTS];
    double logs[N], tangents[SLOTS * N] = {0}, expected_logs[N], expected[SLOTS * N];
    for (size_t k = 0; k < SLOTS; k++) {
        slots[k] = k;
        logs[k % N] = log(system->initial[k % N]);
    }
    lv_pool pool = {0};
    lv_integrator it;
    lv_error err;
    assert_ok(lv_system_select(system, slots, SLOTS, &err), &err);
    assert_true(lv_community_suits(system));
    lv_community community = lv_community_make(&pool, system, SLOTS);
    const lv_integrator_options options = {
        .tangent_count = SLOTS, .slots = slots, .slot_count = SLOTS};
    assert_ok(lv_integrator_init(&it, system, &options, &err) &&
                  lv_integrator_start(&it, 0, system->initial, &err) &&
                  lv_community_start(
                      &community,
                      &(lv_community_origin){0, logs, false, SLOTS, tangents, system->values},
                      &err),
              &err);
    for (int step = 1; step <= 12; step++) {
        const double t = step / 4.0;
        assert_ok(lv_integrator_cover(&it, t, 3, &err), &err);
        lv_integrator_logs_at(&it, t, expected_logs);
        lv_integrator_tangents_at(&it, t, NULL, expected);
        run_to(&community, t, 3);
        lv_community_read(&community, t, logs, tangents);
        for (size_t k = 0; k < LV_COUNT(tangents); k++) {
            assert_near(logs[k % N], expected_logs[k % N], 1e-8);
            assert_near(tangents[k], expected[k] * system->values[k / N], 1e-5);
        }
    }
    lv_community_end(&community);
    assert_exact(system->values[SLOTS], 0);
    lv_integrator_free(&it);
    lv_pool_free(&pool);
}

static void it_declines_what_it_does_not_know(void **state)
{
    static const char *const EXTRAS[] = {"'add': {'N': '-N*sin(t)'}",
                                         "'add': {'N': '-N^3'}",
                                         "'extinction_threshold': 1",
                                         "'events': [{'at': 1, 'set': {'N': 5}}]",
                                         "'events': [{'when': 'N > 5', 'scale': 0.5}]",
                                         "'events': [{'at': 1, 'scale': 'N/9'}]"};
    for (size_t k = 0; k < LV_COUNT(EXTRAS); k++) {
        assert_false(lv_community_suits(
            load_model("{'model': 'logistic', 'parameters': {'r': 2, 'K': 100}, %s}", EXTRAS[k])));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(logistic_growth_and_its_sensitivity),
        cmocka_unit_test(diluted_competitors_agree_with_the_full_integrator),
        cmocka_unit_test(it_declines_what_it_does_not_know),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
