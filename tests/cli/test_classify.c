/* lvsim classify: its formats, and several files at once. */
#include "support/test.h"

static void several_files_give_a_row_each(void **state)
{
    (void)state;
    const char *table =
        output_of("lvsim classify examples/competition.json examples/slow-decline.json");
    assert_int_equal(csv_rows(table), 2);
    assert_string_equal(csv_text(table, 0, "file"), "examples/competition.json");
    assert_string_equal(csv_text(table, 0, "outcome"), "coexistence");
    assert_string_equal(csv_text(table, 0, "survivors"), "aurelia;caudatum");
    assert_string_equal(csv_text(table, 0, "reached"), "0");
    assert_string_equal(csv_text(table, 1, "basis"), "numerical");
    assert_string_equal(csv_text(table, 1, "reached"), "");
}

static void several_files_in_other_formats(void **state)
{
    (void)state;
    const char *files = "examples/allee.json examples/logistic.json";
    const cJSON *verdicts = parse_json(output_of("lvsim classify %s --format json", files));
    assert_int_equal(cJSON_GetArraySize(verdicts), 2);
    assert_string_equal(json_string(verdicts, "0/outcome"), "bistability");
    assert_string_equal(json_string(verdicts, "1/file"), "examples/logistic.json");
    assert_contains(output_of("lvsim classify %s --format text", files),
                    "\n== examples/logistic.json\n");
}

static void one_bad_file_leaves_no_output(void **state)
{
    (void)state;
    write_file("bad.json", quoted("{'model': 'logistic', 'parameters': {'r': 1}}"));
    assert_refused(shell("lvsim classify examples/logistic.json bad.json"), "bad.json");
    write_file("event.json", quoted("{'model': 'logistic', 'parameters': {'r': 1, 'K': 1},"
                                    " 'events': [{'at': 1, 'set': {'K': 'K - 2'}}]}"));
    const outcome result = shell("lvsim classify event.json");
    assert_int_not_equal(result.status, 0);
    assert_string_equal(result.out, "");
    assert_contains(result.err, "K");
}

static void without_an_initial_state_nothing_is_reached(void **state)
{
    (void)state;
    write_file(
        "line.json",
        quoted(
            "{'model': 'custom', 'equations': {'x': 'x*(1 - x - y/2)', 'y': 'y*(2 - 2*x - y)'}}"));
    const cJSON *verdict = parse_json(output_of("lvsim classify - --format json < line.json"));
    assert_string_equal(json_string(verdict, "outcome"), "neutral-line");
    assert_true(cJSON_IsNull(json_at(verdict, "reached")));
    assert_close(json_number(verdict, "attractors/0/ends/0/y") +
                     json_number(verdict, "attractors/0/ends/1/y"),
                 2, 1e-12);
}

static void the_text_gives_each_attractor(void **state)
{
    (void)state;
    const char *allee = output_of("lvsim classify examples/allee.json");
    assert_contains(allee, "Verdict: bistability (numerical)");
    assert_contains(allee, "Attractor 1 of 2, from ");
    assert_contains(allee, " of 256 starts: a stable equilibrium with y = 1");
    assert_contains(allee, "When rare, x has growth rate -1.5. Return time 1.");
    assert_contains(allee, "The initial state goes to attractor");
    assert_contains(output_of("lvsim classify examples/holling2.json"), "prey      0.0315634");
    assert_contains(output_of("lvsim classify examples/stages.json --set p=2"),
                    "growth rate when rare");
    assert_contains(output_of("lvsim classify examples/rock-paper-scissors.json --set b=1.2"),
                    "Small orbits");
    write_file("seasonal.json",
               quoted("{'model': 'custom', 'equations': {'y': 'x*y/(2 + x) - 0.4*y',"
                      " 'x': 'x*(1 + sin(0.6*t)/2 - x/8) - x*y/(1 + x/2)'}}"));
    assert_contains(output_of("lvsim classify seasonal.json"), "Lyapunov exponents");
}

static void textbook_reports_fit_a_screen(void **state)
{
    (void)state;
    static const char *const examples[] = {"logistic", "competition-bistable", "predator-prey",
                                           "holling2"};
    for (size_t k = 0; k < LV_COUNT(examples); k++) {
        size_t lines = 0;
        for (const char *c = output_of("lvsim classify examples/%s.json", examples[k]); *c != '\0';
             c++) {
            lines += *c == '\n';
        }
        assert_in_range(lines, 10, 36);
    }
}

static void threads_change_nothing(void **state)
{
    (void)state;
    write_file("many.json",
               quoted("{'model': 'competition', 'species': 30, 'parameters': {'r': 1, 'K': 1,"
                      " 'alpha': {'random': 'uniform', 'mean': 0.1, 'sd': 0.05}}}"));
    assert_string_equal(output_of("lvsim classify many.json --format json --threads 1"),
                        output_of("lvsim classify many.json --format json --threads 3"));
    assert_contains(output_of("lvsim classify many.json"), "and 6 more");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(several_files_give_a_row_each),
        cmocka_unit_test(several_files_in_other_formats),
        cmocka_unit_test(one_bad_file_leaves_no_output),
        cmocka_unit_test(without_an_initial_state_nothing_is_reached),
        cmocka_unit_test(the_text_gives_each_attractor),
        cmocka_unit_test(textbook_reports_fit_a_screen),
        cmocka_unit_test(threads_change_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
