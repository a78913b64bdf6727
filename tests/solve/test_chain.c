#include "support/test.h"

#include "solve/ssa/chain.h"

typedef struct {
    double mean, variance, zeros; /* of the first state at the end */
    double runs;
} sample;

static const lv_chain_settings exact = {.seed = 1, .size = 1};

static lv_chain_settings leaping(double size)
{
    return (lv_chain_settings){LV_CHAIN_TAU_LEAP, 1, size, .epsilon = LV_DEFAULT_EPSILON};
}

static sample take(lv_system *system, lv_chain_settings settings, size_t runs)
{
    lv_error err;
    lv_process process;
    lv_chain chain;
    assert_ok(lv_process_init(&process, system, &settings, &err), &err);
    assert_ok(lv_chain_init(&chain, &process, &err), &err);
    sample s = {.runs = (double)runs};
    for (size_t k = 0; k < runs; k++) {
        assert_ok(lv_chain_start(&chain, k, &err), &err);
        assert_ok(lv_chain_advance(&chain, system->time.end, &err), &err);
        const double x = lv_chain_counts(&chain)[0];
        assert_true(x == rint(x) && (x >= 0 || system->model->is_signed[0]));
        const double offset = x - s.mean;
        s.mean += offset / (double)(k + 1);
        s.variance += offset * (x - s.mean) / (s.runs - 1);
        s.zeros += (x == 0) / s.runs;
    }
    lv_chain_free(&chain);
    lv_process_free(&process);
    return s;
}

static void check_sample(sample s, double mean, double variance)
{
    assert_near(s.mean, mean, 4 * sqrt(variance / s.runs));
    assert_near(s.variance, variance, 5 * variance * sqrt(2 / s.runs));
}

/* X with one reaction. */
static lv_system *single(int change, const char *rate, double start, double end, const char *more)
{
    return load_model("{'model': 'custom', 'species': ['X'], 'initial': [%g], 'time': {'end': %g},"
                      " 'reactions': [{'change': {'X': %d}, 'rate': '%s'}]%s}",
                      start, end, change, rate, more);
}

static void arrivals_at_a_varying_rate_are_poisson(void **state)
{
    (void)state;
    const double seasonal = 5 * (10 + 1 - cos(10));
    check_sample(take(single(1, "5*(1 + sin(t))", 0, 10, ""), exact, 5000), seasonal, seasonal);
    lv_system *flash = single(1, "1e5*exp(-((t - 7.3)/1e-4)^2)", 0, 100, "");
    check_sample(take(flash, exact, 2000), 10 * sqrt(M_PI), 10 * sqrt(M_PI));
    check_sample(take(flash, leaping(1e3), 100), 1e4 * sqrt(M_PI), 1e4 * sqrt(M_PI));
    lv_system *ramp = single(1, "max(0, t - 8)", 0, 10, "");
    assert_near(take(ramp, exact, 5000).zeros, exp(-2), 4 * sqrt(exp(-2) / 5000));
}

static void deaths_at_a_varying_rate_are_binomial(void **state)
{
    (void)state;
    const double p = exp(-2);
    check_sample(take(single(-1, "t*X", 200, 2, ""), exact, 2000), 200 * p, 200 * p * (1 - p));
    /* The same rate, in a form whose weight holds the state too. */
    lv_system *tangled = single(-1, "sqrt(t*t*X*X)", 50, 2, "");
    check_sample(take(tangled, exact, 1000), 50 * p, 50 * p * (1 - p));
}

/* Kendall, Ann. Math. Stat. 19:1 (1948): with births alone to a factor g, then deaths alone. */
static void a_growth_rate_that_changes_sign_turns_births_into_deaths(void **state)
{
    (void)state;
    lv_system *system = load_model("{'model': 'glv', 'parameters': {'r': 'cos(t)', 'A': [[0]]},"
                                   " 'initial': [40], 'time': {'end': %.17g}}",
                                   M_PI);
    const double g = M_E;
    const double variance = 40 * (g * (g - 1) / (g * g) + (1 - 1 / g));
    check_sample(take(system, exact, 3000), 40, variance);
    check_sample(take(system, leaping(1000), 300), 40000, 1000 * variance);
}

static void events_change_rates_at_their_time_and_only_for_their_own_path(void **state)
{
    (void)state;
    lv_system *system = single(1, "b", 0, 10,
                               ", 'parameters': {'b': 0}, 'events': ["
                               "{'at': 2, 'set': {'b': 7}}, {'at': 5, 'set': {'b': 1}}]");
    check_sample(take(system, exact, 5000), 26, 26);
    check_sample(take(system, leaping(1e4), 500), 26e4, 26e4);
}

static void a_dilution_keeps_its_share_on_average(void **state)
{
    (void)state;
    const char *tenth = ", 'events': [{'at': 1, 'set': {'X': '0.1*X'}}]";
    check_sample(take(single(1, "0", 70, 1, tenth), exact, 10), 7, 0);
    check_sample(take(single(1, "0", 73, 1, tenth), exact, 5000), 7.3, 0.21);
    const lv_chain_settings binomial = {.seed = 1, .size = 1, .binomial = true};
    check_sample(take(single(1, "0", 70, 1, tenth), binomial, 5000), 7, 6.3);
    const char *stock = ", 'events': [{'at': 0, 'every': 0.5, 'set': {'X': 'X + 2'}}]";
    check_sample(take(single(1, "0", 1, 1, stock), (lv_chain_settings){.size = 10}, 2), 70, 0);
}

static void nothing_is_taken_from_an_empty_population(void **state)
{
    (void)state;
    check_sample(take(single(-2, "100", 7, 10, ""), exact, 10), 1, 0);
    check_sample(take(single(-1, "100", 7, 10, ""), leaping(1e9), 10), 0, 0);
    check_sample(take(single(-1, "3", 7, 10, ", 'signed': ['X']"), exact, 3000), -23, 30);
    check_sample(take(single(-1, "X/(X + X)", 3, 1000, ""), exact, 10), 0, 0);
}

static void a_population_that_falls_below_its_threshold_is_lost(void **state)
{
    (void)state;
    const char *threshold = ", 'extinction_threshold': 2";
    const double p = exp(-1), fewer_than_two = pow(1 - p, 4) + 4 * p * pow(1 - p, 3);
    assert_near(take(single(-1, "X", 4, 1, threshold), exact, 10000).zeros, fewer_than_two, 0.02);
    check_sample(take(single(1, "X", 1, 1, threshold), exact, 10), 0, 0);
    check_sample(take(single(1, "5", 0, 1, threshold), exact, 3000), 5, 5);
    check_sample(take(single(-1, "X", 4, 0.8, threshold), leaping(1e6), 10), 0, 0);
}

static void rounding_does_not_make_a_rate_negative(void **state)
{
    (void)state;
    lv_system *system = single(1, "X*(1 - X/0.7)", 0.1, 500, "");
    for (int size = 10; size <= 200; size += 10) {
        check_sample(take(system, (lv_chain_settings){.size = size}, 2), 7 * size / 10.0, 0);
    }
}

static void leaps_keep_the_fluctuations_of_a_large_population(void **state)
{
    (void)state;
    lv_system *system = load_model("{'model': 'logistic', 'parameters': {'r': 1, 'K': 1},"
                                   " 'initial': [1], 'time': {'end': 4}}");
    check_sample(take(system, leaping(1e8), 1000), 1e8, 1e8);
}

/* Returns the number of steps. */
static uint64_t walk(const lv_process *process, bool use_tables, int stops, double end[2])
{
    lv_error err;
    lv_chain chain;
    assert_ok(lv_chain_init(&chain, process, &err) && lv_chain_start(&chain, 4, &err), &err);
    chain.small_network.is_possible &= use_tables;
    for (int k = 1; k <= stops; k++) {
        assert_ok(lv_chain_advance(&chain, process->system->time.end * k / stops, &err), &err);
    }
    end[0] = lv_chain_counts(&chain)[0];
    end[1] = chain.first_extinction;
    const uint64_t steps = chain.steps;
    lv_chain_free(&chain);
    return steps;
}

static void an_exact_path_depends_neither_on_its_stops_nor_on_the_inner_loop(void **state)
{
    (void)state;
    const char *examples[] = {"flour-beetles", "seasons"};
    for (size_t k = 0; k < LV_COUNT(examples); k++) {
        lv_error err;
        lv_process process;
        lv_system *system = load_example(examples[k]);
        set_value(system, "time.end", 200);
        assert_ok(lv_process_init(&process, system, &exact, &err), &err);
        double whole[2], stopped[2], general[2];
        const uint64_t steps = walk(&process, true, 1, whole);
        assert_int_equal(walk(&process, true, 777, stopped), steps);
        assert_int_equal(walk(&process, false, 3, general), steps);
        for (size_t i = 0; i < 2; i++) {
            assert_exact(stopped[i], whole[i]);
            assert_exact(general[i], whole[i]);
        }
        lv_process_free(&process);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(arrivals_at_a_varying_rate_are_poisson),
        cmocka_unit_test(deaths_at_a_varying_rate_are_binomial),
        cmocka_unit_test(a_growth_rate_that_changes_sign_turns_births_into_deaths),
        cmocka_unit_test(events_change_rates_at_their_time_and_only_for_their_own_path),
        cmocka_unit_test(a_dilution_keeps_its_share_on_average),
        cmocka_unit_test(nothing_is_taken_from_an_empty_population),
        cmocka_unit_test(a_population_that_falls_below_its_threshold_is_lost),
        cmocka_unit_test(rounding_does_not_make_a_rate_negative),
        cmocka_unit_test(leaps_keep_the_fluctuations_of_a_large_population),
        cmocka_unit_test(an_exact_path_depends_neither_on_its_stops_nor_on_the_inner_loop),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
