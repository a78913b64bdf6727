/* What the commands that move a model through time must agree on, each with its own solver. */
#include "support/test.h"

#include <string.h>

static const char *const commands[] = {
    "run",
    "spread",
    "sweep --vary r=1",
    "stochastic --seed 1 --dilution binomial",
    "stochastic --seed 1 --size 1e5 --method tau-leap",
};

static outcome logistic(const char *command, const char *K, double N, const char *events)
{
    write_file("m.json", quoted("{'model': 'logistic', 'parameters': {'r': 1, 'K': '%s'},"
                                " 'initial': [%g], 'time': {'end': 1, 'step': 1}, 'events': [%s],"
                                " 'space': {'length': 1, 'cells': 1, 'diffusion': 1}}",
                                K, N, events));
    return shell("lvsim %s m.json", command);
}

/* A sweep tells of a failure in its row. */
static const char *failure_of(const char *command, outcome result)
{
    const bool is_sweep = strncmp(command, "sweep", strlen("sweep")) == 0;
    assert_int_equal(result.status, !is_sweep);
    return is_sweep ? result.out : result.err;
}

static void a_factor_is_judged_by_its_result(void **state)
{
    (void)state;
    const char *event = "{'at': 0.01, 'set': {'N': 'N*(t - 1)'}}";
    for (size_t k = 0; k < LV_COUNT(commands); k++) {
        const outcome absent = logistic(commands[k], "9", 0, event);
        assert_int_equal(absent.status, 0);
        assert_string_equal(csv_text(absent.out, csv_rows(absent.out) - 1, "N"), "0");
        assert_contains(failure_of(commands[k], logistic(commands[k], "9", 9, event)),
                        "event 1 sets N to -");
    }
}

/* The capacity is negative from 0.4 to 0.6, whether or not there is anyone to feel it. */
static void a_forced_capacity_may_not_reach_zero(void **state)
{
    (void)state;
    for (size_t k = 0; k < 2 * LV_COUNT(commands); k++) {
        const char *command = commands[k / 2];
        const char *message =
            failure_of(command, logistic(command, "(t - 0.5)^2 - 0.01", k % 2 == 0 ? 0 : 5, ""));
        assert_contains(message, "but must be positive");
        assert_contains(message, "at t = 0.4");
    }
}

static void an_event_may_forestall_that(void **state)
{
    (void)state;
    for (size_t k = 0; k < LV_COUNT(commands); k++) {
        const outcome result = logistic(commands[k], "r - 2*t", 1, "{'at': 0.4, 'set': {'r': 3}}");
        assert_int_equal(result.status, 0);
        assert_null(strstr(result.out, "bad value"));
    }
}

static void a_harvest_holds_a_population_at_exactly_zero(void **state)
{
    static const char *const methods[] = {"auto", "rk8pd"};
    write_file("m.json", quoted("{'equations': {'x': 'x*(1 - x)', 'z': 'z*x - H*x'},"
                                " 'initial': [0.1, 0], 'time': {'end': 5}}"));
    for (size_t m = 0; m < LV_COUNT(methods); m++) {
        const char *rows = output_of(
            "lvsim sweep m.json --vary H=0.1:1:40 --report max --set solver.method=%s", methods[m]);
        for (size_t k = 0; k < 40; k++) {
            assert_exact(csv_number(rows, k, "max_z"), 0);
        }
    }
}

/* K = a - b is -5 between the two events, and 5 after both. */
static void only_the_result_of_simultaneous_events_must_be_in_range(void **state)
{
    write_file(
        "m.json",
        quoted(
            "{'model': 'logistic', 'parameters': {'r': 1, 'K': 'a - b', 'a': 20, 'b': 10},"
            "'initial': 10, 'time': {'end': 2, 'step': 1}, 'space': {'length': 1, 'diffusion': 1},"
            "'events': [{'at': 1, 'set': {'b': 25}}, {'at': 1, 'set': {'a': 30}}]}"));
    for (size_t c = 0; c < LV_COUNT(commands); c++) {
        assert_int_equal(shell("lvsim %s m.json", commands[c]).status, 0);
    }
    assert_close(csv_number(output_of("lvsim sweep m.json --vary r=1"), 0, "N"),
                 5 / (1 - 0.5 * exp(-1)), 1e-9);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_factor_is_judged_by_its_result),
        cmocka_unit_test(a_forced_capacity_may_not_reach_zero),
        cmocka_unit_test(an_event_may_forestall_that),
        cmocka_unit_test(a_harvest_holds_a_population_at_exactly_zero),
        cmocka_unit_test(only_the_result_of_simultaneous_events_must_be_in_range),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
