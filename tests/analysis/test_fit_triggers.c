/* The search, with no starting values, on seeded counts of a stock that is culled at a threshold.
 * The misfit has a cliff wherever a cull passes a count. */
#include "support/test.h"

#include "analysis/fit/fit.h"
#include "input/model/model_file.h"

enum {
    ROWS = 41,
    UNKNOWNS = 4
};

/* N' = N (1 - N/100) from 10, and N falls to 40 on reaching 80. */
static double culled(double t)
{
    const double first = log(36), period = log(6);
    return t < first ? 100 / (1 + 9 * exp(-t)) : 100 / (1 + 1.5 * exp(-fmod(t - first, period)));
}

typedef struct {
    double cost, true_cost, values[UNKNOWNS];
    lv_convergence convergence;
    bool is_on_edge;
} result;

static result search(double step, double noise, uint64_t seed)
{
    result out = {0};
    lv_observation counts[ROWS];
    lv_random random = lv_random_start(seed, 0);
    for (size_t k = 0; k < ROWS; k++) {
        const double t = step * (double)k, error = noise * lv_random_normal(&random);
        counts[k] = (lv_observation){t, 0, culled(t) * exp(error)};
        out.true_cost += error * error;
    }
    lv_observed_series series = {"stock", 0, counts, ROWS};
    const lv_observations data = {.series = &series, .series_count = 1};
    lv_error err;
    lv_spec spec;
    lv_model model;
    lv_system system;
    lv_fit fit;
    assert_ok(lv_spec_parse(&spec,
                            quoted("{'equations': {'N': 'r*N*(1 - N/K)'}, 'events': [{'when': 'N "
                                   ">= T', 'set': {'N': 40}}]}"),
                            "model.json", &err),
              &err);
    spec.open = true;
    assert_ok(lv_model_build(&model, &spec, &err) && lv_system_init(&system, &model, &err) &&
                  lv_fit_find(&fit, &system, &data,
                              &(lv_fit_options){.loss = LV_LOSS_LOG, .starts = 20}, &err),
              &err);
    out.cost = fit.sse;
    out.convergence = fit.convergence;
    out.is_on_edge = fit.is_on_edge;
    for (size_t k = 0; k < UNKNOWNS; k++) {
        out.values[k] = fit.estimates[k].value;
    }
    lv_fit_free(&fit);
    lv_system_free(&system);
    lv_model_free(&model);
    return out;
}

static void exact_counts_give_the_truth(void **state)
{
    static const double TRUTH[UNKNOWNS] = {1, 100, 80, 10};
    const result found = search(0.3, 0, 0);
    for (size_t k = 0; k < UNKNOWNS; k++) {
        assert_close(found.values[k], TRUTH[k], 1e-6);
    }
}

/* The first cull is at t = 3.5835, so a count at 3.6 is close enough to be run into. */
static void noisy_counts_are_fitted_at_least_as_well_as_by_the_truth(void **state)
{
    size_t edges = 0;
    for (uint64_t seed = 0; seed < 8; seed++) {
        const result found = search(0.3, 0.05, seed);
        assert_int_equal(found.convergence, LV_FIT_CONVERGED);
        assert_true(found.cost < found.true_cost);
        edges += found.is_on_edge;
    }
    assert_true(edges > 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(exact_counts_give_the_truth),
        cmocka_unit_test(noisy_counts_are_fitted_at_least_as_well_as_by_the_truth),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
