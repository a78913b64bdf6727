/* Simplices, totals, domains and poles, in each command that knows of them. */
#include "support/test.h"

#include <string.h>

/* Defectors earn 1 more whatever the frequencies, so C = 1/(1 + e^t D0/C0). The mean payoff is
 * negative, which makes the simplex repel. */
#define DILEMMA                                                                          \
    "'model': 'custom', 'let': {'fC': '-C - 3*D', 'fD': '-2*D', 'mean': 'C*fC + D*fD'}," \
    " 'equations': {'C': 'C*(fC - mean)', 'D': 'D*(fD - mean)'}, 'time': {'end': 60, 'step': 20}"
/* Rock, paper and scissors, with a cost of 1 on every payoff. */
#define GAME(win)                                                                        \
    "'model': 'custom', 'index': {'i': 3, 'j': 'i'}, 'time': {'end': 300, 'step': 100}," \
    " 'let': {'f[i]': 'sum(j: A[i,j]*x[j]) - 1', 'mean': 'sum(j: x[j]*f[j])'},"          \
    " 'equations': {'x[i]': 'x[i]*(f[i] - mean)'}, 'parameters': {'a': " #win ","        \
    " 'A': [[0, -1, 'a'], ['a', 0, -1], [-1, 'a', 0]]}"
#define HAWKS                                                                                 \
    "'model': 'custom', 'equations': {'p': 'p*(1 - p)*(V - 3*p)/2'}, 'parameters': {'V': 2}," \
    " 'time': {'end': 10}"
#define SIS "'model': 'custom', 'equations': {'S': 'I - 2*S*I', 'I': '2*S*I - I'}"

static outcome lvsim(const char *command, const char *model)
{
    write_file("model.json", quoted("{%s}", model));
    return shell("lvsim %s model.json", command);
}

static const char *answer(const char *command, const char *model)
{
    const outcome result = lvsim(command, model);
    assert_int_equal(result.status, 0);
    return result.out;
}

static void a_run_stays_on_a_simplex_that_repels(void **state)
{
    (void)state;
    const char *rows = answer("run", DILEMMA ", 'initial': [0.9, 0.1]");
    for (size_t k = 0; k < 4; k++) {
        const double C = 1 / (1 + exp(20 * (double)k) / 9);
        assert_close(csv_number(rows, k, "C"), C, 1e-8);
        assert_close(csv_number(rows, k, "D"), 1 - C, 1e-9);
    }
    /* With a = 1 the product of the frequencies is conserved too. */
    rows = answer("run", GAME(1) ", 'initial': [0.5, 0.3, 0.2]");
    assert_close(csv_number(rows, 3, "x1") * csv_number(rows, 3, "x2") * csv_number(rows, 3, "x3"),
                 0.03, 1e-7);
}

static void a_start_is_on_it_to_within_what_was_typed(void **state)
{
    (void)state;
    assert_close(csv_number(answer("run", GAME(2) ", 'initial': 0.333"), 3, "x2"), 1. / 3, 1e-9);
    assert_contains(lvsim("run", DILEMMA ", 'initial': [0.9, 0.101]").err, "without bound");
}

static void what_leaves_the_simplex_is_run_as_written(void **state)
{
    (void)state;
    /* On the simplex nothing else changes the total, so a brief harvest shows in full. */
    const char *rows =
        answer("run", "'model': 'custom', 'initial': [0.5, 0.5], 'time': {'end': 2, 'step': 2},"
                      " 'let': {'f': '1e-9*(1 - x - y)^3', 'h': 'if(t > 1 and t < 1.001, 100, 0)'},"
                      " 'equations': {'x': 'x*(f - h)', 'y': 'y*f'}");
    assert_close(csv_number(rows, 1, "x"), 0.5 * exp(-0.1), 1e-8);
    assert_contains(lvsim("run", DILEMMA
                          ", 'initial': [0.9, 0.1], 'events': [{'at': 1, 'set': {'D': 'D + 0.1'}}]")
                        .err,
                    "without bound");
}

static void a_sweep_holds_only_the_cases_that_are_on_it(void **state)
{
    (void)state;
    const char *rows =
        lvsim("sweep --vary initial.C=0.5,0.9 --vary initial.D=0.1,0.5", DILEMMA ", 'initial': 0.5")
            .out;
    assert_true(csv_number(rows, 0, "D") < 0.1);
    assert_close(csv_number(rows, 1, "C"), 1 / (1 + exp(60)), 1e-8);
    assert_close(csv_number(rows, 2, "C"), 1 / (1 + exp(60) / 9), 1e-8);
    assert_contains(csv_text(rows, 3, "status"), "blow-up");
}

static void two_populations_have_a_simplex_each(void **state)
{
    (void)state;
    const cJSON *verdict = parse_json(answer(
        "classify --format json",
        "'model': 'custom', 'initial': [0.6, 0.4, 0.7, 0.3], 'let': {'f1': 'y1 - 2', 'f2': 'y2 - "
        "2',"
        " 'g1': 'x1 - 2', 'g2': 'x2 - 2', 'f': 'x1*f1 + x2*f2', 'g': 'y1*g1 + y2*g2'}, 'equations':"
        " {'x1': 'x1*(f1 - f)', 'x2': 'x2*(f2 - f)', 'y1': 'y1*(g1 - g)', 'y2': 'y2*(g2 - g)'}"));
    assert_string_equal(json_string(verdict, "outcome"), "bistability");
    assert_int_equal(json_count(verdict, "conserved"), 2);
    assert_string_equal(json_string(verdict, "survivors/1"), "y1");
}

/* At the centre the eigenvalues within the simplex are ((1 - a) +- i sqrt(3) (1 + a))/6. */
static void equilibria_are_those_of_the_start(void **state)
{
    (void)state;
    const cJSON *list =
        parse_json(answer("equilibria --format json", GAME(2) ", 'initial': [0.5, 0.3, 0.2]"));
    assert_string_equal(json_string(list, "search"), "exhaustive");
    assert_int_equal(json_count(list, "equilibria"), 4);
    assert_string_equal(json_string(list, "equilibria/3/type"), "stable-focus");
    assert_exact(json_number(list, "equilibria/3/eigenvalues/0/0"), 0);
    assert_close(json_number(list, "equilibria/3/eigenvalues/1/0"), -1. / 6, 1e-9);
    assert_close(json_number(list, "equilibria/3/eigenvalues/1/1"), sqrt(3) / 2, 1e-9);

    const outcome closed = lvsim("equilibria", SIS ", 'initial': [2.9, 0.1]");
    assert_contains(closed.err, "S + I = 3");
    assert_int_equal(csv_rows(closed.out), 2);
    assert_close(csv_number(closed.out, 1, "I"), 2.5, 1e-12);
    assert_string_equal(csv_text(closed.out, 1, "stability"), "stable");
    assert_exact(csv_number(answer("equilibria --whole-space", SIS ", 'initial': [2.9, 0.1]"), 0,
                            "dimension"),
                 1);
}

static void nothing_beyond_a_pole_is_listed(void **state)
{
    (void)state;
    const char *model =
        "'model': 'custom', 'equations': {'x': 'x*(1 - x)*(4 - x)/(2 - x)'}, 'initial': 0.5";
    const outcome listed = lvsim("equilibria", model);
    assert_int_equal(csv_rows(listed.out), 2);
    assert_contains(listed.err, "1 beyond a pole");
    assert_contains(answer("classify", model), "Verdict: coexistence");
    /* Where the numerator vanishes too, there is no pole. */
    assert_int_equal(
        csv_rows(answer("equilibria", "'model': 'custom', 'initial': 0.5, 'equations':"
                                      " {'x': 'x*(4 - x)*(exp(x - 2.1) - 1)/(x - 2.1)'}")),
        2);
}

static void a_domain_is_honoured(void **state)
{
    (void)state;
    const char *model = HAWKS ", 'initial': 0.1, 'domain': ['p <= 1']";
    const cJSON *verdict = parse_json(answer("classify --format json", model));
    assert_string_equal(json_string(verdict, "outcome"), "coexistence");
    assert_close(json_number(verdict, "attractors/0/state/p"), 2. / 3, 1e-12);
    assert_int_equal(csv_rows(answer("equilibria --set V=4", model)), 2);
    assert_contains(answer("bifurcate --vary V=1:4 --format text", model),
                    "V = 3, where it leaves the domain");
    assert_contains(csv_text(lvsim("sweep --vary initial.p=2,0.5", model).out, 0, "status"),
                    "domain[1]");
    assert_contains(answer("check", model), "p <= 1");

    verdict = parse_json(
        answer("classify --format json", DILEMMA ", 'domain': ['C + D == 1 and C >= 0']"));
    assert_string_equal(json_string(verdict, "survivors/0"), "D");
    assert_contains(answer("convert --to glv",
                           "'model': 'logistic', 'parameters': {'r': 1, 'K': 2},"
                           " 'domain': ['N <= 3']"),
                    "N <= 3");
}

static void leaving_the_domain_is_told(void **state)
{
    (void)state;
    const char *model = HAWKS ", 'initial': 0.1, 'domain': ['p <= 0.2']";
    assert_contains(lvsim("run", model).err, "has left the domain");
    const cJSON *verdict = parse_json(answer("classify --format json", model));
    assert_string_equal(json_string(verdict, "outcome"), "undetermined");
    assert_contains(json_string(verdict, "fate"), "leaves the domain");
}

static void a_bad_domain_is_refused(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"['p <= 0.05']", "does not meet domain[1]"},
        {"['p <= 1', 'p']", "domain[2]: expected a condition"},
        {"'p <= 1'", "expected a list"},
        {"[1]", "expected a condition"},
        {"['p < t']", "cannot change with time"},
        {"['p^2 == 0.01']", "must be linear"},
        {"['p == 0.1']", "do not keep"},
        {"['q < 1']", "unknown name"},
    };
    for (size_t k = 0; k < LV_COUNT(cases); k++) {
        assert_refused(lvsim("run", quoted(HAWKS ", 'initial': 0.1, 'domain': %s", cases[k][0])),
                       cases[k][1]);
    }
    assert_refused(lvsim("stochastic", DILEMMA ", 'initial': [1, 0], 'domain': ['C + D == 1']"),
                   "cannot hold");
}

static void the_other_analyses_stay_on_the_simplex(void **state)
{
    (void)state;
    const char *rates = answer("invade", DILEMMA ", 'initial': [0.9, 0.1]");
    assert_int_equal(csv_rows(rates), 2);
    assert_close(csv_number(rates, 0, "rate"), -1, 1e-12);

    const char *game = GAME(2) ", 'initial': [0.5, 0.3, 0.2]";
    const cJSON *diagram = parse_json(answer("bifurcate --vary a=0.5:2 --format json", game));
    assert_close(json_number(diagram, "points/0/value"), 1, 1e-8);
    assert_string_equal(json_string(diagram, "points/0/criticality"), "degenerate");

    const char *curves = answer("phase", game);
    for (size_t k = 0; k < csv_rows(curves); k += 50) {
        assert_true(csv_number(curves, k, "x1") + csv_number(curves, k, "x2") < 1 + 1e-6);
    }
    assert_refused(lvsim("phase --from 0.7,0.7", game), "off the simplex");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_run_stays_on_a_simplex_that_repels),
        cmocka_unit_test(a_start_is_on_it_to_within_what_was_typed),
        cmocka_unit_test(what_leaves_the_simplex_is_run_as_written),
        cmocka_unit_test(a_sweep_holds_only_the_cases_that_are_on_it),
        cmocka_unit_test(two_populations_have_a_simplex_each),
        cmocka_unit_test(equilibria_are_those_of_the_start),
        cmocka_unit_test(nothing_beyond_a_pole_is_listed),
        cmocka_unit_test(a_domain_is_honoured),
        cmocka_unit_test(leaving_the_domain_is_told),
        cmocka_unit_test(a_bad_domain_is_refused),
        cmocka_unit_test(the_other_analyses_stay_on_the_simplex),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
