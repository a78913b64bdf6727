/* Verdicts on what lies inside a threshold, and on models with counters, against closed forms. */
#include "support/test.h"

#include <gsl/gsl_math.h>
#include <math.h>
#include <string.h>

static void write_model(const char *fields)
{
    write_file("m.json", quoted("{'model': 'custom', %s}", fields));
}

static const cJSON *classify(const char *fields, const char *expected)
{
    write_model(fields);
    const cJSON *verdict = parse_json(output_of("lvsim classify m.json --format json"));
    assert_string_equal(json_string(verdict, "outcome"), expected);
    return verdict;
}

/* The attractor of a kind, on which no trigger fires, that has the least maximum of x. */
static const cJSON *innermost(const cJSON *verdict, const char *kind)
{
    const cJSON *found = NULL, *item = NULL;
    cJSON_ArrayForEach (item, json_at(verdict, "attractors")) {
        if (strcmp(json_string(item, "kind"), kind) == 0 &&
            !cJSON_HasObjectItem(item, "triggered") &&
            (found == NULL || json_number(item, "max/x") < json_number(found, "max/x"))) {
            found = item;
        }
    }
    assert_non_null(found);
    return found;
}

static void neutral_cycles_escape_a_trigger(void **state)
{
    (void)state;
    const double thresholds[] = {2.02, 2.2, 2.5};
    for (size_t k = 0; k < sizeof thresholds / sizeof *thresholds; k++) {
        const cJSON *verdict = classify(
            quoted(
                "'equations': {'x': 'x*(1 - 0.6*y)', 'y': 'y*(0.3*x - 0.6)'}, 'initial': [1, 0.5], "
                "'events': [{'when': 'x >= %g', 'set': {'x': '0.6*x', 'y': 'y + 2'}}]",
                thresholds[k]),
            "bistability");
        assert_close(json_number(innermost(verdict, "neutral-cycle"), "small_amplitude_period"),
                     2 * M_PI / sqrt(0.6), 1e-9);
    }
}

/* The radius has stable values 0.01 and 1, on the two sides of a switch at 0.015. */
static void a_small_cycle_lies_inside_a_switch(void **state)
{
    (void)state;
    const cJSON *verdict = classify(
        "'let': {'s': '(x - 2)^2 + (y - 2)^2', 'g': 'if(s < 0.015^2, 0.1 - 1000*s, (1 - s)/(1 + "
        "s))'}, "
        "'equations': {'x': 'g*(x - 2) - (y - 2)', 'y': 'g*(y - 2) + x - 2'}, 'initial': [3, 3]",
        "bistability");
    assert_close(json_number(innermost(verdict, "limit-cycle"), "max/x"), 2.01, 1e-8);
}

/* x' = 1 - x + 0.1 sin(2 pi t) has a response of amplitude 0.1/sqrt(1 + 4 pi^2). Any orbit that
 * comes towards it from afar is thrown back. */
static void a_forced_cycle_lies_between_triggers(void **state)
{
    (void)state;
    write_model("'equations': {'x': '1 - x + 0.1*sin(2*pi*t)'}, 'initial': [0.5], 'events': ["
                "{'when': 'x > 0.97 and x < 0.98', 'set': {'x': 0.9}}, "
                "{'when': 'x > 1.02 and x < 1.03', 'set': {'x': 0.9}}]");
    const cJSON *verdict = parse_json(output_of("lvsim classify m.json --format json"));
    assert_close(json_number(innermost(verdict, "forced-cycle"), "max/x"),
                 1 + 0.1 / hypot(1, 2 * M_PI), 1e-8);
}

static void a_count_of_harvests_is_left_out(void **state)
{
    (void)state;
    const char *const counters[] = {
        "'equations': {'N': 'N*(1 - N/100)'}, 'parameters': {'C': 0}, 'initial': [50]",
        "'equations': {'C': '0', 'N': 'N*(1 - N/100)'}, 'initial': [0, 50]"};
    for (size_t k = 0; k < 2; k++) {
        const cJSON *verdict = classify(
            quoted("%s, 'events': [{'when': 'N >= 80', 'set': {'C': 'C + N/2', 'N': 'N/2'}}]",
                   counters[k]),
            "limit-cycle");
        assert_close(json_number(verdict, "attractors/0/period"), log(6), 1e-9);
        assert_contains(json_string(verdict, "reason"), "C only keeps a tally");
    }
    classify(quoted("%s, 'events': [{'when': 'N >= 80 + C', 'set': {'C': 'C + 1', 'N': 'N/2'}}]",
                    counters[0]),
             "undetermined");
}

/* Fishing at rate 2 for a quarter of the year halves the mean of a logistic stock. */
static void a_cumulative_catch_is_left_out(void **state)
{
    (void)state;
    const cJSON *verdict =
        classify("'let': {'catch': 'if(mod(t, 1) < 0.25, 2*N, 0)'}, "
                 "'equations': {'N': 'N*(1 - N/100) - catch', 'C': 'catch'}, 'initial': [50, 0]",
                 "coexistence");
    assert_close(json_number(verdict, "attractors/0/mean/N"), 50, 1e-8);
    assert_true(cJSON_IsNull(json_at(verdict, "attractors/0/mean/C")));
    const cJSON *rates = parse_json(output_of("lvsim invade m.json --format json"));
    assert_int_equal(cJSON_GetArraySize(json_at(rates, "invasions")), 1);
    assert_close(json_number(rates, "invasions/0/rate"), 0.5, 1e-8);
    assert_contains(json_string(rates, "note"), "C only keeps a tally");
}

static void the_recovered_are_no_counter(void **state)
{
    (void)state;
    write_model("'let': {'b': 'if(I > 0.1, 0.2, 0.3)'}, 'equations': {'S': '-b*S*I', "
                "'I': 'b*S*I - 0.1*I', 'R': '0.1*I'}, 'initial': [0.999, 0.001, 0]");
    const cJSON *rates = parse_json(output_of("lvsim invade m.json --format json"));
    assert_contains(json_string(rates, "note"), "S + I + R = 1");
    assert_contains(json_string(rates, "note"), "may differ elsewhere");
}

static void a_diagram_says_what_it_leaves_out(void **state)
{
    (void)state;
    write_model("'equations': {'N': 'N*(1 - N/K)'}, 'parameters': {'K': 100, 'ET': 80}, "
                "'events': [{'when': 'N >= ET', 'scale': 0.5}]");
    assert_contains(output_of("lvsim bifurcate m.json --vary ET=50:150 2>&1 || test $? = 2"),
                    "cannot vary ET: the events use it");
    assert_contains(output_of("lvsim bifurcate m.json --vary K=50:150 --format text 2>&1"),
                    "This is for the equations alone");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(neutral_cycles_escape_a_trigger),
        cmocka_unit_test(a_small_cycle_lies_inside_a_switch),
        cmocka_unit_test(a_forced_cycle_lies_between_triggers),
        cmocka_unit_test(a_count_of_harvests_is_left_out),
        cmocka_unit_test(a_cumulative_catch_is_left_out),
        cmocka_unit_test(the_recovered_are_no_counter),
        cmocka_unit_test(a_diagram_says_what_it_leaves_out),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
