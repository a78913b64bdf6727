/* stochastic with conditions, series, triggers, outputs and indices. */
#include "support/test.h"

#include <stdio.h>
#include <string.h>

static const char *const methods[] = {"exact", "tau-leap"};

/* Writes a model in which X, from 0, arrives at this rate. C is there to count events. */
static void immigration(const char *rate, double end, const char *more)
{
    write_file("m.json", quoted("{'model': 'custom', 'species': ['X', 'C'], 'initial': [0, 0],"
                                " 'reactions': [{'change': {'X': 1}, 'rate': '%s'}],"
                                " 'time': {'end': %g, 'step': %g}%s}",
                                rate, end, end / 2, more));
}

static void logistic(double end, const char *more)
{
    write_file("m.json",
               quoted("{'model': 'logistic', 'parameters': {'r': 1, 'K': 100}, 'initial': [10],"
                      " 'time': {'end': %g, 'step': %g}, %s}",
                      end, end / 2, more));
}

static const cJSON *summary(const char *method, unsigned replicates, const char *options)
{
    return parse_json(output_of(
        "lvsim stochastic m.json --summary --format json --seed 1 --method %s --replicates %u %s",
        method, replicates, options));
}

/* At the end, to four standard errors; that of a deviation is doubled, for tails that are not
 * normal. */
static void assert_moments(const cJSON *json, const char *name, double mean, double sd)
{
    const double error = 4 * sd / sqrt(json_number(json, "replicates"));
    assert_near(json_number(json, quoted("mean/%s/2", name)), mean, error);
    assert_near(json_number(json, quoted("sd/%s/2", name)), sd, sqrt(2) * error);
}

/* The values are from the master equation on 200 states, by SciPy's matrix exponential. */
static void thresholds_follow_the_master_equation(void **state)
{
    (void)state;
    logistic(5, "'add': {'N': '-if(N > 40, N, 0)'}");
    assert_moments(summary("exact", 2000, ""), "N", 41.41756, 2.65686);
    logistic(5, "'events': [{'when': 'N >= 60', 'scale': 0.5}]");
    assert_moments(summary("exact", 2000, ""), "N", 43.29460, 8.57511);
    logistic(3, "'add': {'N': 'if(N > 20, 3*N - 3.5*N, 0)'}");
    assert_moments(summary("exact", 2000, ""), "N", 36.01173, 14.42573);
}

/* The rate of (N - 10)^2 at N = 10 is that of all births and deaths together. */
static void each_term_of_a_branch_is_a_birth_or_a_death(void **state)
{
    (void)state;
    const char *terms[] = {"if(N > 5, 3*N - 2*N, 0)", "if(N < 5, log(N - 20), 3*N - 2*N)",
                           "if(K > 5, 3*N - 2*N, N/(K - 100))", "(6*N - 4*N)*if(N > 5, 0.5, 7)",
                           "if(t < 1, if(N > 5, 3*N, N) - 2*N, 0)"};
    for (size_t k = 0; k < LV_COUNT(terms); k++) {
        logistic(1, quoted("'add': {'N': '%s'}", terms[k]));
        const char *csv = output_of("lvsim stochastic m.json --expect '(N - 10)^2' --format csv");
        assert_close(csv_number(csv, 0, "rate"), 10 + 1 + 30 + 20, 1e-12);
    }
}

static void brief_pulses_and_long_series_give_poisson_numbers(void **state)
{
    (void)state;
    enum {
        ROWS = 6001
    };
    static char times[8 * ROWS], values[2 * ROWS + 1];
    for (size_t k = 0, at = 0; k < ROWS; k++) {
        at += (size_t)snprintf(times + at, sizeof times - at, "%s%zu", k > 0 ? "," : "", k);
        (void)snprintf(values + 2 * k, 3, "%zu%s", k % 3, k + 1 < ROWS ? "," : "");
    }
    for (size_t m = 0; m < LV_COUNT(methods); m++) {
        immigration("if(mod(t, 1) < 0.001, 1e4, 0)", 5, "");
        assert_moments(summary(methods[m], 500, ""), "X", 50, sqrt(50));
        immigration(
            "F/100", ROWS - 1,
            quoted(", 'parameters': {'F': {'times': [%s], 'values': [%s], 'interpolate': 'step'}}",
                   times, values));
        assert_moments(summary(methods[m], 200, ""), "X", 60, sqrt(60));
    }
}

/* The time of the nth arrival has a gamma distribution. */
static void no_leap_passes_a_trigger(void **state)
{
    (void)state;
    immigration("1e5", 5,
                ", 'events': [{'when': 'X == 20000', 'stop': true}], 'outputs': {'T': 't'}");
    const cJSON *json = summary("tau-leap", 300, "");
    assert_moments(json, "T", 0.2, sqrt(20000) / 1e5);
    assert_exact(json_number(json, "mean/X/2"), 20000);
    assert_exact(json_number(json, "stopping_time/count"), 300);
    assert_close(json_number(json, "stopping_time/mean"), json_number(json, "mean/T/2"), 1e-12);
}

/* Past the threshold, X gains at rate 1 and loses at rate 2: a queue, with geometric lengths. */
static void no_leap_passes_a_threshold_of_a_rate(void **state)
{
    (void)state;
    write_file("m.json", quoted("{'model': 'custom', 'species': ['X'], 'initial': [0], 'time': "
                                "{'end': 1.01, 'step': 0.505},"
                                " 'reactions': [{'change': {'X': 1}, 'rate': '1e5'}, {'change': "
                                "{'X': -1}, 'rate': 'if(X > 95000, 2e5, 0)'}]}"));
    assert_moments(summary("tau-leap", 200, ""), "X", 95001, sqrt(2));
}

/* With N(t) Poisson, the mean is the integral of P(N(t) + t < 3.5), by SciPy's quad. */
static void a_condition_may_use_both_counts_and_time(void **state)
{
    (void)state;
    immigration("1", 30, ", 'events': [{'when': 'X + t >= 3.5', 'stop': true}]");
    assert_near(json_number(summary("exact", 3000, ""), "stopping_time/mean"), 1.87541,
                4 * 0.66 / sqrt(3000));
}

static void triggers_in_time_fire_at_their_instants(void **state)
{
    (void)state;
    const struct {
        const char *when;
        double count, first;
    } cases[] = {
        {"t == 5", 1, 5},
        {"t > 10", 1, 10},
        {"t > 0", 1, 0},
        {"mod(t, 0.1) == 0", 101, 0},
        {"sin(t) == 0.5", 4, M_PI / 6},
        {"t > 2 and t < 2.000000001", 1, 2},
        {"ceil(t) > 3", 1, 3},
        {"t*t - 2*t + 0.999999 <= 0", 1, 0.999},
        {"t*t - 2*t + 1.000001 <= 0", 0, 10},
        {"F", 2, 1},
        {"F == 1.5", 0, 10},
        {"X >= 0 and t == 0.3", 1, 0.3},
    };
    const char *const series = ", 'parameters': {'F': {'times': [0, 1, 2, 3], 'values': [0, 1, 0, "
                               "2], 'interpolate': 'step'}}, 'outputs': {'f': 'F'}";
    for (size_t k = 0; k < 2 * LV_COUNT(cases); k++) {
        const char *const run =
            quoted("lvsim stochastic m.json --seed 1 --method %s", methods[k % 2]);
        immigration("1000", 10,
                    quoted("%s, 'events': [{'when': '%s', 'set': {'C': 'C + 1'}}]", series,
                           cases[k / 2].when));
        assert_exact(csv_number(output_of("%s", run), 2, "C"), cases[k / 2].count);
        immigration(
            "1000", 10,
            quoted("%s, 'events': [{'when': '%s', 'stop': true}]", series, cases[k / 2].when));
        const char *csv = output_of("%s", run);
        assert_close(csv_number(csv, csv_rows(csv) - 1, "t"), cases[k / 2].first, 1e-11);
    }
}

static void once_holds_in_each_replicate_and_parameters_are_put_back(void **state)
{
    (void)state;
    immigration("a", 10,
                ", 'parameters': {'a': 100}, 'events': [{'when': 'X >= 3', 'once': true, 'set': "
                "{'X': 0, 'C': 'C + 1'}},"
                " {'when': 'X >= 7', 'set': {'a': 0}}]");
    const cJSON *json = summary("exact", 20, "");
    assert_exact(json_number(json, "mean/X/2"), 7);
    assert_exact(json_number(json, "mean/C/2"), 1);
}

/* Among so many random intervals, some shrink as steadily as those of a bouncing ball. */
static void only_events_that_fire_one_another_pile_up(void **state)
{
    (void)state;
    immigration("1e5", 10, ", 'events': [{'when': 'X >= 1', 'set': {'X': 0, 'C': 'C + 1'}}]");
    assert_near(csv_number(output_of("lvsim stochastic m.json --seed 1"), 2, "C"), 1e6, 4e3);
    immigration(
        "1", 10,
        ", 'events': [{'when': 'X == 1', 'set': {'X': 2}}, {'when': 'X == 2', 'set': {'X': 1}}]");
    const outcome result = shell("lvsim stochastic m.json --seed 1");
    assert_int_equal(result.status, 1);
    assert_contains(result.err, "pile up");
}

static void a_stopped_path_ends_but_still_counts(void **state)
{
    (void)state;
    immigration("1", 4,
                ", 'events': [{'when': 'X >= 2', 'stop': true}], 'outputs': {'two': '2*X'}");
    const char *csv = output_of("lvsim stochastic m.json --seed 1 --set time.end=100");
    const size_t last = csv_rows(csv) - 1;
    assert_exact(csv_number(csv, last, "two"), 4);
    assert_true(csv_number(csv, last - 1, "X") < 2);
    const cJSON *path =
        parse_json(output_of("lvsim stochastic m.json --seed 1 --set time.end=100 --format json"));
    assert_int_equal(json_count(path, "0/outputs/two"), last + 1);
    assert_exact(json_number(path, quoted("0/t/%zu", last)), csv_number(csv, last, "t"));
    assert_true(cJSON_IsTrue(json_at(path, "0/stopped")));

    const outcome result = shell("lvsim stochastic m.json --seed 1 --summary --replicates 4000");
    assert_contains(result.out, ",extinct_C,mean_two,sd_two,stopped\n");
    assert_contains(result.err, "An event stopped 9");
    assert_near(csv_number(result.out, 1, "stopped"), 1 - 3 * exp(-2), 4 * 0.5 / sqrt(4000));
    assert_near(csv_number(result.out, 1, "mean_X"), 2 - 4 * exp(-2), 4 * 0.75 / sqrt(4000));
    assert_string_equal(
        output_of("lvsim stochastic m.json --seed 1 --summary --replicates 4000 --threads 1"),
        result.out);
    assert_refused(shell("lvsim stochastic m.json --seed 1 --resume -o p.csv"), "\"stop\"");
}

static void expect_takes_outputs_and_the_events_that_a_reaction_fires(void **state)
{
    (void)state;
    immigration(
        "3", 4,
        ", 'events': [{'when': 'X >= 1', 'set': {'X': 10}}], 'outputs': {'two': '2*X + t'}");
    assert_string_equal(output_of("lvsim stochastic m.json --expect two"), "61\n");
    immigration("3", 4, ", 'events': [{'when': 'X >= 1', 'scale': 0.5}]");
    assert_refused(shell("lvsim stochastic m.json --expect X"), "to chance");
}

/* Each N[i] is a Yule process. */
static void indices_and_formulas_give_the_same_chain(void **state)
{
    (void)state;
    write_file(
        "m.json",
        quoted("{'model': 'custom', 'index': {'i': 3}, 'parameters': {'b': [1, 2, 3], 'K': 10},"
               " 'reactions': [{'change': {'N[i]': 1}, 'rate': 'b[i]*N[i]'}], 'initial': {'N[i]': "
               "'K/2'},"
               " 'time': {'end': 'K/20', 'step': 'K/40'}, 'outputs': {'twice[i]': '2*N[i]'}}"));
    const cJSON *json = summary("exact", 1000, "--size 2 --counts");
    assert_moments(json, "N2", 10 * M_E, sqrt(10 * M_E * (M_E - 1)));
    assert_close(json_number(json, "mean/twice2/2"), json_number(json, "mean/N2/2"), 1e-12);
    assert_string_equal(output_of("lvsim stochastic m.json --expect 'twice[3]'"), "30\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(thresholds_follow_the_master_equation),
        cmocka_unit_test(each_term_of_a_branch_is_a_birth_or_a_death),
        cmocka_unit_test(brief_pulses_and_long_series_give_poisson_numbers),
        cmocka_unit_test(no_leap_passes_a_trigger),
        cmocka_unit_test(no_leap_passes_a_threshold_of_a_rate),
        cmocka_unit_test(a_condition_may_use_both_counts_and_time),
        cmocka_unit_test(triggers_in_time_fire_at_their_instants),
        cmocka_unit_test(once_holds_in_each_replicate_and_parameters_are_put_back),
        cmocka_unit_test(only_events_that_fire_one_another_pile_up),
        cmocka_unit_test(a_stopped_path_ends_but_still_counts),
        cmocka_unit_test(expect_takes_outputs_and_the_events_that_a_reaction_fires),
        cmocka_unit_test(indices_and_formulas_give_the_same_chain),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
