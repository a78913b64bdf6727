/* Verdicts and invasion rates under thresholds, seasons, series and triggers, against closed forms.
 */
#include "support/test.h"

#include <math.h>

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

static const cJSON *reached(const cJSON *verdict)
{
    return json_at(verdict, quoted("attractors/%g", json_number(verdict, "reached")));
}

/* Of B, against the one community that persists without it. */
static double invasion_rate(const char *fields)
{
    write_model(fields);
    const char *rows = output_of("lvsim invade m.json --invader B --closed");
    assert_int_equal(csv_rows(rows), 1);
    return csv_number(rows, 0, "rate");
}

static const char *logistic(double capacity, const char *events)
{
    return quoted("'equations': {'N': 'N*(1 - N/K)'}, 'parameters': {'K': %g}, 'initial': [10], "
                  "'events': [%s]",
                  capacity, events);
}

static void a_trigger_makes_a_cycle(void **state)
{
    (void)state;
    const char *halving = "{'when': 'N >= 80', 'set': {'N': 'N/2'}}";
    const cJSON *verdict = classify(logistic(100, halving), "limit-cycle");
    assert_close(json_number(reached(verdict), "period"), log(6), 1e-9);
    assert_close(json_number(reached(verdict), "min/N"), 40, 1e-9);
    assert_close(json_number(reached(verdict), "max/N"), 80, 1e-9);
    assert_true(cJSON_IsTrue(json_at(reached(verdict), "triggered")));
    assert_contains(json_string(verdict, "reason"),
                    "can instead end in a stable equilibrium with N = 100");

    /* The orbit is all but at its capacity when it meets the threshold. */
    assert_close(json_number(reached(classify(logistic(80.1, halving), "limit-cycle")), "period"),
                 log(802), 1e-8);
    assert_close(json_number(reached(classify(logistic(70, halving), "coexistence")), "state/N"),
                 70, 1e-12);
    classify(logistic(100, "{'when': 'N >= 40', 'scale': 0.5}"), "bistability");
}

/* Between sprays the orbit keeps Volterra's integral, which gives a map for y, and its slope. */
static void impulsive_pest_control(void **state)
{
    (void)state;
    const cJSON *cycle = reached(classify(
        "'equations': {'x': 'x*(1 - 0.1*y)', 'y': 'y*(0.02*x - 0.5)'}, 'initial': [10, 5], "
        "'events': [{'when': 'x >= 20', 'set': {'x': 'x/2', 'y': 'y + 2'}}]",
        "limit-cycle"));
    const double before = 2 / (sqrt(2) - 1), after = before + 2;
    assert_close(json_number(cycle, "min/y"), before, 1e-8);
    assert_close(json_number(cycle, "max/y"), after, 1e-8);
    assert_close(json_number(cycle, "floquet/1/0"), (1 / after - 0.1) / (1 / before - 0.1), 1e-7);
}

static void a_loser_is_restocked_from_far_below_its_scale(void **state)
{
    (void)state;
    const cJSON *cycle = reached(classify("'equations': {'N': 'N*(1 - N/1e9 - 2*P/1e9)', 'P': "
                                          "'P*(1 - P/1e9)'}, 'initial': [1e8, 1e8], "
                                          "'events': [{'when': 'N < 1', 'set': {'N': 100}}]",
                                          "limit-cycle"));
    assert_close(json_number(cycle, "period"), log(100), 1e-6);
}

static void triggers_that_end_are_passed(void **state)
{
    (void)state;
    static const char *const events[] = {"{'when': 'N > 80', 'once': true, 'set': {'K': 200}}",
                                         "{'when': 't > 5000', 'set': {'K': 200}}"};
    for (size_t k = 0; k < LV_COUNT(events); k++) {
        assert_exact(
            json_number(reached(classify(logistic(100, events[k]), "coexistence")), "state/N"),
            200);
    }
    const cJSON *cycle = reached(classify(
        logistic(
            100,
            "{'when': 'N > 50', 'once': true, 'set': {'N': 5}}, {'when': 'N > 80', 'scale': 0.5}"),
        "limit-cycle"));
    assert_close(json_number(cycle, "min/N"), 40, 1e-9);
}

static void a_trigger_in_time_is_a_schedule(void **state)
{
    (void)state;
    const cJSON *cycle =
        reached(classify(logistic(100, "{'when': 'mod(t, 2) == 0', 'scale': 0.5}"), "coexistence"));
    assert_close(json_number(cycle, "max/N"), 100 * (1 - 2 * exp(-2)) / (1 - exp(-2)), 1e-9);
    assert_close(json_number(cycle, "floquet/0/0"), 2 * exp(-2), 1e-8);
}

static void what_cannot_be_told_is_named(void **state)
{
    (void)state;
    const char *const cases[][2] = {
        {logistic(100, "{'when': 'N > 80', 'stop': true}"), "Event 1 can stop the run"},
        {logistic(100,
                  "{'when': 'N > 80', 'set': {'K': 20}}, {'when': 'N < 40', 'set': {'K': 100}}"),
         "has a memory"},
        {logistic(70, "{'when': 'N > 80', 'once': true, 'set': {'K': 200}}"),
         "whether event 1 is triggered"},
        {"'equations': {'A': 'A*(1 - A - (B > 0)/2)', 'B': 'B*(A - 0.7 - B)'}",
         "as soon as B is above zero"},
    };
    for (size_t k = 0; k < LV_COUNT(cases); k++) {
        assert_contains(json_string(classify(cases[k][0], "undetermined"), "reason"), cases[k][1]);
        assert_refused(shell("lvsim invade m.json"), cases[k][1]);
    }
    assert_contains(
        json_string(classify(logistic(80, "{'when': 'N >= 80', 'scale': 0.5}"), "undetermined"),
                    "reason"),
        "exactly on a threshold");
}

static void a_threshold_harvest_holds_the_stock(void **state)
{
    (void)state;
    const cJSON *held = reached(classify(
        "'equations': {'N': 'N*(1 - N/100) - if(N > 20, 21, 0)'}, 'initial': [10]", "bistability"));
    assert_close(json_number(held, "state/N"), 20, 1e-13);
    assert_true(cJSON_IsTrue(json_at(held, "sliding")));

    /* Growth is so slow beside the forcing that a long step of shooting would pass the threshold.
     */
    const cJSON *slow = reached(classify("'equations': {'N': '0.005*(N*(1 + 0.01*sin(2*pi*t) - "
                                         "N/100) - if(N > 20, 21, 0))'}, 'initial': [10]",
                                         "bistability"));
    assert_close(json_number(slow, "max/N"), 20, 1e-9);

    const cJSON *kinked = reached(
        classify("'equations': {'N': 'if(N < 100, N*(1 - N/100), 10 - N/10)'}, 'initial': [10]",
                 "coexistence"));
    assert_close(json_number(kinked, "state/N"), 100, 1e-13);
}

/* The dilution rate is whatever holds the resident still, so it is the resident's growth rate. */
static void a_turbidostat_selects_the_fastest_grower(void **state)
{
    (void)state;
    const char *model =
        "'let': {'D': 'if(A + B > 1, 1.5, 0.05)', 'a': 'S/(1 + S)', 'b': '0.6*S/(0.1 + S)'}, "
        "'equations': {'A': '(a - D)*A', 'B': '(b - D)*B', 'S': 'D*(4 - S) - a*A - b*B'}, "
        "'initial': [0.1, 0.1, 4]";
    const double rate = 1.8 / 3.1 - 0.75;
    const cJSON *winner = reached(classify(model, "exclusion"));
    assert_close(json_number(winner, "state/A"), 1, 1e-12);
    assert_close(json_number(winner, "state/S"), 3, 1e-12);
    assert_close(json_number(winner, "return_time"), -1 / rate, 1e-10);
    assert_close(invasion_rate(model), rate, 1e-11);
}

static void a_spiral_closes_in_on_a_threshold(void **state)
{
    (void)state;
    const cJSON *point = reached(classify(
        "'equations': {'x': 'x*(1 - x/5 - y)', 'y': 'y*if(x > 1, 0.5, -0.5)'}, 'initial': [2, 1]",
        "coexistence"));
    assert_close(json_number(point, "state/x"), 1, 1e-7);
    assert_close(json_number(point, "state/y"), 0.8, 1e-7);
}

/* Each half turn is a damped oscillation about x = 0.5 or -0.5, which shrinks by q. */
static void a_cycle_crosses_thresholds(void **state)
{
    (void)state;
    const cJSON *cycle = reached(classify("'equations': {'x': 'v', 'v': '0.5*sign(v) - 0.2*v - "
                                          "x'}, 'signed': ['x', 'v'], 'initial': [1, 0]",
                                          "limit-cycle"));
    const double half = acos(-1) / sqrt(0.99), q = exp(-0.1 * half);
    assert_close(json_number(cycle, "period"), 2 * half, 1e-9);
    assert_close(json_number(cycle, "max/x"), 0.5 * (1 + q) / (1 - q), 1e-8);
    assert_close(json_number(cycle, "floquet/1/0"), q * q, 1e-7);
}

/* Gause's refuge: the predators starve along it until the prey can leave, at y = 0.5 (1 + 0.02
 * x)/0.1. */
static void a_cycle_slides(void **state)
{
    (void)state;
    const cJSON *cycle =
        reached(classify("'let': {'f': 'if(x > 15, x/(1 + 0.02*x), 0)'}, 'equations': {'x': '0.5*x "
                         "- 0.1*f*y', 'y': 'y*(0.02*f - 0.3)'}, 'initial': [20, 3]",
                         "limit-cycle"));
    assert_close(json_number(cycle, "min/x"), 15, 1e-9);
    assert_true(json_number(cycle, "min/y") < 6.5 && json_number(cycle, "max/y") > 6.5);
    assert_exact(json_number(cycle, "floquet/1/0"), 0);
    assert_true(cJSON_IsTrue(json_at(cycle, "sliding")));
}

static void a_lasting_slide_is_no_neutral_direction(void **state)
{
    (void)state;
    const cJSON *torus =
        reached(classify("'equations': {'N': 'N*(1 - N/100) - if(N > 60, 40, 0)', 'P': 'P*(N/60 + "
                         "0.2*sin(t) + 0.2*sin(2^0.5*t) - P)'}, 'initial': [10, 1]",
                         "coexistence"));
    assert_close(json_number(torus, "lyapunov/0"), -1, 1e-3);
}

/* The resident's growth averages to zero, which gives its mean over the good season. */
static void seasons_and_tables_are_forcing(void **state)
{
    (void)state;
    assert_close(
        invasion_rate("'let': {'good': 'mod(t, 5) < 3'}, 'equations': {'A': 'if(good, 2*A*(1 - A - "
                      "B), -0.5*A)', 'B': 'if(good, B*(1 - B - 0.4*A), -0.3*B)'}"),
        0.6 - 0.3 * 0.4 - 0.4 * (0.6 - 0.5 * 0.4 / 2), 1e-9);
    const char *table =
        "'equations': {'A': 'A*(r - A)', 'B': 'B*(0.1 - A - B)'}, 'initial': [1, 1], 'parameters': "
        "{'r': {'times': [0, 1, 2], 'values': [0, 3, -1], 'period': 4, 'interpolate': 'step'}}";
    const cJSON *cycle = reached(classify(table, "exclusion"));
    assert_exact(json_number(cycle, "period"), 4);
    assert_close(json_number(cycle, "mean/A"), 0.25, 1e-9);
    assert_close(invasion_rate(table), -0.15, 1e-9);
}

static void an_invader_is_diluted_with_the_residents(void **state)
{
    (void)state;
    const double period = log(46), resident = period + log(0.1); /* its integral over a cycle */
    assert_close(invasion_rate("'equations': {'A': 'A*(1 - A - B)', 'B': '0.8*B*(1 - B - 0.5*A)'}, "
                               "'events': [{'when': 'A + B >= 0.8', 'scale': 0.1}]"),
                 (0.8 * (period - 0.5 * resident) + log(0.1)) / period, 1e-9);
}

static void a_rare_invader_is_above_zero(void **state)
{
    (void)state;
    static const char *const residents[] = {"A*(1 - A)", "A*(1 + 0.5*sin(t) - A)"};
    for (size_t k = 0; k < LV_COUNT(residents); k++) {
        assert_close(
            invasion_rate(quoted("'equations': {'A': '%s', 'B': 'if(B > 0, B*(1 - B - 0.3*A), 0)'}",
                                 residents[k])),
            0.7, 1e-9);
        assert_close(
            invasion_rate(
                quoted("'equations': {'A': '%s', 'J': 'if(B > 0, 3*B, 0) - J', 'B': 'J - B - B^2'}",
                       residents[k])),
            sqrt(3) - 1, 1e-9);
        assert_true(
            invasion_rate(quoted("'equations': {'A': '%s', 'B': 'B*(1 - B) - if(B > 0, 0.1, 0)'}",
                                 residents[k])) == -INFINITY);
    }
}

static void indices_change_no_verdict(void **state)
{
    (void)state;
    const cJSON *indexed = classify(
        "'index': {'i': 3, 'j': 'i'}, 'equations': {'N[i]': 'N[i]*(1 - sum(j: A[i,j]*N[j]))'}, "
        "'parameters': {'A': [[1, 2, 0], [2, 1, 0], [0.5, 0.25, 1]]}, 'initial': [0.5, 0.1, 0.1]",
        "bistability");
    const cJSON *written =
        classify("'equations': {'N1': 'N1*(1 - N1 - 2*N2)', 'N2': 'N2*(1 - 2*N1 - N2)', 'N3': "
                 "'N3*(1 - 0.5*N1 - 0.25*N2 - N3)'}, 'initial': [0.5, 0.1, 0.1]",
                 "bistability");
    assert_string_equal(json_string(indexed, "reason"), json_string(written, "reason"));
    assert_close(json_number(reached(indexed), "state/N3"), 0.5, 1e-13);

    /* So many share a total that the Jacobian is in factors. */
    const cJSON *large =
        reached(classify("'index': {'i': 256, 'j': 'i'}, 'equations': {'N[i]': 'N[i]*(1 - N[i] - "
                         "sum(j: N[j])/256)'}, 'initial': {'N': 0.1}",
                         "coexistence"));
    assert_close(json_number(large, "state/N256"), 0.5, 1e-12);
}

static void a_sweep_has_the_same_outcomes(void **state)
{
    (void)state;
    write_model(logistic(100, "{'when': 'N >= 80', 'scale': 0.5}"));
    const char *rows = output_of("lvsim sweep m.json --vary K=70,100 --report outcome");
    assert_string_equal(csv_text(rows, 0, "outcome"), "coexistence");
    assert_string_equal(csv_text(rows, 1, "outcome"), "limit-cycle");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_trigger_makes_a_cycle),
        cmocka_unit_test(impulsive_pest_control),
        cmocka_unit_test(a_loser_is_restocked_from_far_below_its_scale),
        cmocka_unit_test(triggers_that_end_are_passed),
        cmocka_unit_test(a_trigger_in_time_is_a_schedule),
        cmocka_unit_test(what_cannot_be_told_is_named),
        cmocka_unit_test(a_threshold_harvest_holds_the_stock),
        cmocka_unit_test(a_turbidostat_selects_the_fastest_grower),
        cmocka_unit_test(a_spiral_closes_in_on_a_threshold),
        cmocka_unit_test(a_cycle_crosses_thresholds),
        cmocka_unit_test(a_cycle_slides),
        cmocka_unit_test(a_lasting_slide_is_no_neutral_direction),
        cmocka_unit_test(seasons_and_tables_are_forcing),
        cmocka_unit_test(an_invader_is_diluted_with_the_residents),
        cmocka_unit_test(a_rare_invader_is_above_zero),
        cmocka_unit_test(indices_change_no_verdict),
        cmocka_unit_test(a_sweep_has_the_same_outcomes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
