/* Fits to seeded synthetic counts, made by the classical Runge-Kutta method from equations that are
 * written out here. */
#include "support/test.h"

#include "analysis/fit/fit.h"
#include "input/model/model_file.h"
#include "numerics/random.h"

#include <string.h>

enum {
    MOST_STATES = 3,
    MOST_UNKNOWNS = 12,
    SUBSTEPS = 50
};

/* Per-capita growth rates, from the parameters in the order in which a fit lists them. */
typedef void growth(const double *p, const double *x, double *g);

static void logistic(const double *p, const double *x, double *g)
{
    g[0] = p[0] * (1 - x[0] / p[1]);
}

static void competition(const double *p, const double *x, double *g)
{
    g[0] = p[0] * (1 - (x[0] + p[4] * x[1]) / p[2]);
    g[1] = p[1] * (1 - (x[1] + p[5] * x[0]) / p[3]);
}

static void predator_prey(const double *p, const double *x, double *g)
{
    g[0] = p[0] - p[1] * x[1];
    g[1] = p[3] * x[0] - p[2];
}

static void logistic_prey(const double *p, const double *x, double *g)
{
    predator_prey(p, x, g);
    g[0] -= p[0] * x[0] / p[4];
}

static void holling2(const double *p, const double *x, double *g)
{
    const double satiation = 1 + p[1] * p[5] * x[0];
    g[0] = p[0] * (1 - x[0] / p[4]) - p[1] * x[1] / satiation;
    g[1] = p[3] * x[0] / satiation - p[2];
}

static void rosenzweig_macarthur(const double *p, const double *x, double *g)
{
    holling2((const double[]){p[0], p[2], p[5], p[4] * p[2], p[1], p[3]}, x, g);
}

static void glv(const double *p, const double *x, double *g)
{
    g[0] = p[0] + p[2] * x[0] + p[3] * x[1];
    g[1] = p[1] + p[4] * x[0] + p[5] * x[1];
}

static void consumer_resource(const double *p, const double *x, double *g)
{
    g[0] = p[0] * p[1] * x[1] - p[2];
    g[1] = p[3] * (1 - x[1] / p[4]) - p[0] * x[0];
}

typedef struct {
    const char *model;
    growth *rates;
    size_t n, parameters;
    double truth[MOST_UNKNOWNS]; /* the parameters, then the initial state */
    double step;
    size_t rows;
} world;

static const world WORLDS[] = {
    {"'model':'predator-prey'", predator_prey, 2, 4, {0.6, 0.025, 0.8, 0.02, 30, 8}, 1, 20},
    {"'model':'holling2'", holling2, 2, 6, {1, 1, 0.4, 0.5, 6, 0.5, 2, 1}, 1, 30},
    {"'model':'logistic'", logistic, 1, 2, {0.5, 100, 2}, 1, 20},
    {"'model':'competition'", competition, 2, 6, {0.9, 0.5, 100, 80, 0.7, 0.4, 2, 3}, 1, 25},
    {"'model':'logistic-prey'", logistic_prey, 2, 5, {1, 0.1, 0.5, 0.02, 150, 60, 3}, 1, 25},
    {"'model':'rosenzweig-macarthur'",
     rosenzweig_macarthur,
     2,
     6,
     {1, 6, 1, 0.5, 0.5, 0.4, 2, 1},
     1,
     30},
    {"'model':'glv'", glv, 2, 6, {1, -0.4, -0.01, -0.1, 0.02, -0.02, 60, 2}, 1, 25},
    {"'model':'consumer-resource','species':['N1','R1']",
     consumer_resource,
     2,
     5,
     {0.1, 0.2, 0.5, 1, 150, 3, 60},
     1,
     25},
};
static const world *const CYCLES = &WORLDS[0], *const HOLLING = &WORLDS[1];

static void advance(const world *w, double *x)
{
    static const double AHEAD[] = {0, 0.5, 0.5, 1}, WEIGHT[] = {1, 2, 2, 1};
    const double h = w->step / SUBSTEPS;
    for (int step = 0; step < SUBSTEPS; step++) {
        double g[MOST_STATES] = {0}, sum[MOST_STATES] = {0}, y[MOST_STATES] = {0};
        for (size_t stage = 0; stage < LV_COUNT(AHEAD); stage++) {
            for (size_t i = 0; i < w->n; i++) {
                y[i] = x[i] * exp(AHEAD[stage] * h * g[i]);
            }
            w->rates(w->truth, y, g);
            for (size_t i = 0; i < w->n; i++) {
                sum[i] += WEIGHT[stage] * g[i];
            }
        }
        for (size_t i = 0; i < w->n; i++) {
            x[i] *= exp(h * sum[i] / 6);
        }
    }
}

typedef struct {
    double noise; /* the standard deviation of the logarithm of a count */
    uint64_t seed;
    double count_unit, time_unit; /* 0 for 1 */
    bool hides_last;
    lv_fit_options options;
} survey;

typedef struct {
    lv_estimate estimates[MOST_UNKNOWNS]; /* without their names */
    size_t count;
    double sse, true_sse; /* the second is of logarithms */
} result;

static double count_world(const world *w, const survey *how, lv_observed_series *series)
{
    lv_random random = lv_random_start(how->seed, 0);
    double x[MOST_STATES];
    double sse = 0;
    memcpy(x, &w->truth[w->parameters], w->n * sizeof *x);
    for (size_t row = 0; row < w->rows; row++, advance(w, x)) {
        for (size_t i = 0; i < w->n - how->hides_last; i++) {
            const double error = how->noise * lv_random_normal(&random);
            series->counts[series->count++] = (lv_observation){
                (double)row * w->step / (how->time_unit > 0 ? how->time_unit : 1), i,
                x[i] * exp(error) / (how->count_unit > 0 ? how->count_unit : 1)};
            sse += error * error;
        }
    }
    return sse;
}

static result fit_world(const world *w, survey how)
{
    lv_pool pool = {0};
    lv_observed_series series = {.name = "counts",
                                 .counts = LV_NEW(&pool, lv_observation, w->rows * w->n)};
    result out = {.true_sse = count_world(w, &how, &series)};
    const lv_observations data = {.series = &series, .series_count = 1, .time_label = "t"};
    lv_error err;
    lv_spec spec;
    lv_model model;
    lv_system system;
    lv_fit fit;
    assert_ok(lv_spec_parse(&spec, quoted("{%s}", w->model), "model.json", &err), &err);
    spec.open = true;
    assert_ok(lv_model_build(&model, &spec, &err), &err);
    assert_ok(lv_system_init(&system, &model, &err), &err);
    assert_ok(lv_fit_find(&fit, &system, &data, &how.options, &err), &err);
    assert_int_equal(fit.convergence, LV_FIT_CONVERGED);
    out.sse = fit.sse;
    out.count = fit.problem.unknown_count;
    memcpy(out.estimates, fit.estimates, out.count * sizeof *out.estimates);
    lv_fit_free(&fit);
    lv_system_free(&system);
    lv_model_free(&model);
    lv_pool_free(&pool);
    return out;
}

static void every_built_in_model_is_recovered(void **state)
{
    for (const world *w = WORLDS; w < WORLDS + LV_COUNT(WORLDS); w++) {
        const result fit = fit_world(w, (survey){.options.starts = 4});
        assert_int_equal(fit.count, w->parameters + w->n);
        for (size_t k = 0; k < fit.count; k++) {
            assert_close(fit.estimates[k].value, w->truth[k], 1e-6);
        }
    }
}

static double coverage(const world *w, lv_intervals intervals, uint64_t repeats)
{
    double covered = 0;
    for (uint64_t seed = 0; seed < repeats; seed++) {
        const lv_fit_options options = {.loss = LV_LOSS_LOG, .intervals = intervals, .starts = 1};
        const result fit = fit_world(w, (survey){.noise = 0.05, .seed = seed, .options = options});
        for (size_t k = 0; k < fit.count; k++) {
            covered += fit.estimates[k].lower < w->truth[k] && w->truth[k] < fit.estimates[k].upper;
        }
    }
    return covered / (double)(repeats * (w->parameters + w->n));
}

/* The bounds are three binomial standard errors, as if a fit's estimates all erred together. */
static void intervals_cover_the_truth(void **state)
{
    const uint64_t repeats = 50;
    const size_t worlds = LV_COUNT(WORLDS);
    const double error = sqrt(0.95 * 0.05 / (double)repeats);
    double mean = 0;
    for (size_t k = 0; k < worlds; k++) {
        const double share = coverage(&WORLDS[k], LV_INTERVALS_WALD, repeats);
        assert_near(share, 0.95, 3 * error);
        mean += share / (double)worlds;
    }
    assert_near(mean, 0.95, 3 * error / sqrt((double)worlds));
    assert_near(coverage(&WORLDS[2], LV_INTERVALS_PROFILE, 4 * repeats), 0.95, 3 * error / 2);
}

static void units_change_nothing_but_the_units(void **state)
{
    const survey plain = {.noise = 0.1, .options.starts = 2};
    const result base = fit_world(CYCLES, plain);
    for (int sign = -1; sign <= 1; sign += 2) {
        survey scaled = plain;
        const double c = scaled.count_unit = pow(1e9, sign), t = scaled.time_unit = pow(1e-6, sign);
        const double factors[] = {t, t * c, t, t * c, 1 / c, 1 / c};
        const result fit = fit_world(CYCLES, scaled);
        for (size_t k = 0; k < LV_COUNT(factors); k++) {
            assert_close(fit.estimates[k].value, base.estimates[k].value * factors[k], 1e-5);
            assert_close(fit.estimates[k].se, base.estimates[k].se * factors[k], 1e-5);
        }
    }
}

/* Twelve cycles, with under four counts in each. An alias fits as well, with far higher rates. */
static void many_sparse_cycles_get_the_right_period(void **state)
{
    world sparse = *CYCLES;
    sparse.step = 2.7;
    sparse.rows = 45;
    const result fit = fit_world(&sparse, (survey){.noise = 0.1, .options.loss = LV_LOSS_LOG});
    assert_true(fit.sse <= fit.true_sse);
    assert_close(fit.estimates[0].value * fit.estimates[2].value, 0.6 * 0.8, 0.05);
}

/* Only the product of beta and the predator's abundance acts on the prey. */
static void an_unobserved_predator_leaves_its_scale_open(void **state)
{
    const result fit = fit_world(CYCLES, (survey){.hides_last = true, .options.starts = 6});
    assert_close(fit.estimates[0].value, 0.6, 1e-5);
    assert_close(fit.estimates[2].value, 0.8, 1e-5);
    assert_close(fit.estimates[1].value * fit.estimates[5].value, 0.025 * 8, 1e-5);
    for (size_t k = 0; k < fit.count; k++) {
        assert_int_equal(lv_estimate_is_unidentified(&fit.estimates[k]), k == 1 || k == 5);
        assert_int_equal(isnan(fit.estimates[k].se) != 0, k == 1 || k == 5);
    }
    const result cycle =
        fit_world(HOLLING, (survey){.noise = 0.1, .hides_last = true, .options.loss = LV_LOSS_LOG});
    assert_true(cycle.sse <= cycle.true_sse);
}

static void regression_errs_by_the_square_of_the_step(void **state)
{
    double errors[2];
    for (size_t k = 0; k < 2; k++) {
        world dense = *CYCLES;
        dense.step = 0.1 / (double)(k + 1);
        dense.rows = 200 * (k + 1);
        const result fit =
            fit_world(&dense, (survey){.options = {.method = LV_FIT_REGRESSION, .starts = 1}});
        assert_close(fit.estimates[1].value, 0.025, 2e-3);
        errors[k] = fit.estimates[1].value - 0.025;
    }
    assert_close(errors[0] / errors[1], 4, 0.05);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_built_in_model_is_recovered),
        cmocka_unit_test(intervals_cover_the_truth),
        cmocka_unit_test(units_change_nothing_but_the_units),
        cmocka_unit_test(many_sparse_cycles_get_the_right_period),
        cmocka_unit_test(an_unobserved_predator_leaves_its_scale_open),
        cmocka_unit_test(regression_errs_by_the_square_of_the_step),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
