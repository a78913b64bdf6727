/* Intervals and bands must cover as they claim. The counts are seeded, and scatter under each loss
 * about closed forms: logistic growth, or for proportions two strains that grow exponentially. */
#include "support/test.h"

#include "analysis/fit/fit.h"
#include "analysis/fit/prediction.h"
#include "input/model/model_file.h"
#include "numerics/variates.h"

enum {
    FITTED = 3, /* series; one more is predicted */
    TIMES = 9,
    REPEATS = 120,
    READS = 400 /* in a row of proportions */
};

static const double RATE = 0.7, CAPACITY = 300, STARTS[FITTED + 1] = {20, 10, 40, 25};

typedef struct {
    lv_loss loss;
    double limit;     /* of detection, or 0 */
    bool exact_start; /* the first counts have no error, and are held */
} design;

static double truth(lv_loss loss, size_t series, double t)
{
    const double capacity = loss == LV_LOSS_PROPORTIONS ? READS : CAPACITY;
    return capacity / (1 + (capacity / STARTS[series] - 1) * exp(-RATE * t));
}

static double scatter(lv_loss loss, double mean, lv_random *random)
{
    switch (loss) {
    case LV_LOSS_LINEAR:
        return mean + 3 * lv_random_normal(random);
    case LV_LOSS_LOG:
        return mean * exp(0.15 * lv_random_normal(random));
    case LV_LOSS_POISSON:
        return lv_random_poisson(random, mean);
    case LV_LOSS_NEGATIVE_BINOMIAL: /* a gamma of shape 20, as a sum of exponentials */
    {
        double gamma = 0;
        for (int k = 0; k < 20; k++) {
            gamma -= log(lv_random_uniform(random)) / 20;
        }
        return lv_random_poisson(random, mean * gamma);
    }
    default:
        return lv_random_binomial(random, READS, mean / READS);
    }
}

static void count_series(design d, size_t s, lv_random *random, lv_observed_series *series)
{
    for (size_t k = 0; k < TIMES; k++) {
        const double t = (double)k, mean = truth(d.loss, s, t);
        const double count = k == 0 && d.exact_start ? mean : scatter(d.loss, mean, random);
        series->counts[series->count++] = (lv_observation){.t = t, .value = count};
        if (d.loss == LV_LOSS_PROPORTIONS) {
            series->counts[series->count++] =
                (lv_observation){.t = t, .state = 1, .value = READS - count};
        }
    }
}

/* Shares of the repeats. */
typedef struct {
    double rate, counts, curve;
} coverage;

static double band_coverage(design d, const lv_fit *fit, const lv_observations *data, lv_band band)
{
    static const bool LAST[FITTED + 1] = {[FITTED] = true};
    const lv_prediction_options options = {&fit->uncertainty, band, .draws = 119, .chosen = LAST};
    lv_prediction prediction;
    lv_error err;
    assert_ok(lv_predict(&prediction, &fit->system, data, &options, &err), &err);
    const lv_predicted_series *series = prediction.series;
    double covered = 0;
    for (const lv_predicted *row = series->rows; row < series->rows + series->row_count; row++) {
        const double curve =
            truth(d.loss, FITTED, row->t) / (d.loss == LV_LOSS_PROPORTIONS ? READS : 1);
        const double target = band == LV_BAND_CURVE ? curve : row->observed;
        covered += row->t > 0 && row->variable == 0 && row->lower <= target && target <= row->upper;
    }
    lv_prediction_free(&prediction);
    return covered / (TIMES - 1);
}

static void try_once(design d, const lv_system *system, uint64_t seed, coverage *sums)
{
    static const char *const NAMES[] = {"a", "b", "c", "d"}, *const INITIAL[] = {"initial"};
    static const bool LAST[FITTED + 1] = {[FITTED] = true};
    lv_observation counts[FITTED + 1][2 * TIMES];
    lv_observed_series series[FITTED + 1];
    lv_random random = lv_random_start(seed, 0);
    for (size_t s = 0; s <= FITTED; s++) {
        series[s] = (lv_observed_series){.name = NAMES[s], .counts = counts[s]};
        count_series(d, s, &random, &series[s]);
    }
    const lv_observations data = {.series = series, .series_count = FITTED + 1};
    const lv_fit_options options = {.loss = d.loss,
                                    .fix = {INITIAL, d.exact_start},
                                    .detection_limit = d.limit,
                                    .left_out = LAST,
                                    .starts = 1};
    lv_fit fit;
    lv_error err;
    assert_ok(lv_fit_find(&fit, system, &data, &options, &err), &err);
    assert_int_equal(fit.convergence, LV_FIT_CONVERGED);
    sums->rate += fit.estimates[0].lower < RATE && RATE < fit.estimates[0].upper;
    sums->counts += band_coverage(d, &fit, &data, LV_BAND_COUNTS);
    sums->curve += band_coverage(d, &fit, &data, LV_BAND_CURVE);
    lv_fit_free(&fit);
}

/* The bounds are three binomial standard errors, as if the counts of a series all erred together.
 */
static void check(design d)
{
    const char *text = d.loss == LV_LOSS_PROPORTIONS ? "{'equations': {'x': 'r*x', 'y': '0*y'}}"
                                                     : "{'model': 'logistic'}";
    lv_error err;
    lv_spec spec;
    lv_model model;
    lv_system system;
    assert_ok(lv_spec_parse(&spec, quoted("%s", text), "model.json", &err), &err);
    spec.open = true;
    assert_ok(lv_model_build(&model, &spec, &err) && lv_system_init(&system, &model, &err), &err);
    coverage sums = {0};
    for (uint64_t seed = 0; seed < REPEATS; seed++) {
        try_once(d, &system, seed, &sums);
    }
    const double bound = 3 * sqrt(0.95 * 0.05 / REPEATS);
    assert_near(sums.rate / REPEATS, 0.95, bound);
    assert_near(sums.counts / REPEATS, 0.95, bound);
    assert_near(sums.curve / REPEATS, 0.95, bound);
    lv_system_free(&system);
    lv_model_free(&model);
}

static void under_linear_loss(void **state)
{
    check((design){.loss = LV_LOSS_LINEAR});
    check((design){.loss = LV_LOSS_LINEAR, .exact_start = true});
}

static void under_log_loss(void **state)
{
    check((design){.loss = LV_LOSS_LOG});
}

static void with_a_detection_limit(void **state)
{
    check((design){.loss = LV_LOSS_LOG, .limit = 35});
}

static void under_poisson_loss(void **state)
{
    check((design){.loss = LV_LOSS_POISSON});
}

static void under_negative_binomial_loss(void **state)
{
    check((design){.loss = LV_LOSS_NEGATIVE_BINOMIAL});
}

static void of_proportions(void **state)
{
    check((design){.loss = LV_LOSS_PROPORTIONS});
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(under_linear_loss),
        cmocka_unit_test(under_log_loss),
        cmocka_unit_test(with_a_detection_limit),
        cmocka_unit_test(under_poisson_loss),
        cmocka_unit_test(under_negative_binomial_loss),
        cmocka_unit_test(of_proportions),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
