/* The invasion graph, permanence, and the shares of the starts. */
#include "support/test.h"

#include <string.h>

#define MAY_LEONARD(a, b)                                                                        \
    "'model': 'competition', 'parameters': {'r': 1, 'K': 1, 'alpha': [[1, " #a ", " #b "], [" #b \
    ", 1, " #a "], [" #a ", " #b ", 1]]}"
#define SEASONS(alpha12)                                                                       \
    "'model': 'competition', 'parameters': {'r': [1, 0.8], 'K1': '100*(1 + 0.6*cos(2*pi*t))'," \
    " 'K2': 100, 'alpha12': " #alpha12 ", 'alpha21': 0.6}"

static const char *answer(const char *command, const char *model)
{
    write_file("model.json", quoted("{%s}", model));
    return output_of("lvsim %s model.json", command);
}

static void the_graph_has_an_edge_for_each_succession(void **state)
{
    (void)state;
    assert_string_equal(answer("invade --graph", MAY_LEONARD(0.8, 1.3)),
                        "from,to,invaders\n,N3,N3\n,N2,N2\n,N1,N1\nN3,N2,N2\nN2,N1,N1\nN1,N3,N3\n");
    /* N1 invades at 1 - alpha12/0.8. */
    assert_string_equal(answer("invade --graph", SEASONS(0.9)),
                        "from,to,invaders\n,N2,N2\n,N1,N1\nN1,N2,N2\n");
    assert_string_equal(answer("invade --graph --invader N1", SEASONS(0.7)),
                        "from,to,invaders\n,N1,N1\n,N1;N2,N1;N2\nN2,N1;N2,N1\n");
    const cJSON *graph = parse_json(answer("invade --graph --format json", SEASONS(0.9)));
    assert_string_equal(json_string(graph, "edges/2/from/0"), "N1");

    assert_refused(shell("lvsim invade model.json --graph --closed"), "--closed");
    write_file("large.json", quoted("{'model': 'competition', 'species': 13, 'parameters': {'r': "
                                    "1, 'K': 1, 'alpha': 0.1}}"));
    assert_refused(shell("lvsim invade large.json --graph"), "12 at the most");
}

static void permanence_is_proved_or_disproved(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"'model': 'logistic', 'parameters': {'r': 1, 'K': 1}", "true"},
        {"'model': 'predator-prey', 'parameters': {'alpha': 1, 'beta': 1, 'gamma': 1, 'delta': 1}",
         "false"},
        {SEASONS(0.7), "true"},
        {SEASONS(0.9), "false"},
        /* The boundary's cycle repels if a + b < 2, in a game too (Hofbauer and Sigmund 1998). */
        {MAY_LEONARD(0.8, 1.3), "false"},
        {"'model': 'custom', 'initial': [0.5, 0.3, 0.2], 'let': {'m': '0.02*(x*y + y*z + z*x)'}, "
         "'equations':"
         " {'x': 'x*(1.02*z - y - m)', 'y': 'y*(1.02*x - z - m)', 'z': 'z*(1.02*y - x - m)'}",
         "true"},
        /* A predator that persists on a cycle; and an Allee effect, which a start may fall below.
         */
        {"'model': 'custom', 'equations': {'x': 'x*(1 - x/8 - y/(1 + x/2))', 'y': 'y*(x/(2 + x) - "
         "0.4)'}",
         "true"},
        {"'model': 'custom', 'equations': {'x': 'x*(x - 0.2)*(1 - x)'}", "false"},
        /* No proof is tried where the equations jump. */
        {"'model': 'custom', 'equations': {'x': 'x*(1 - x) - if(x > 0.4, 1, 0)'}", "null"},
    };
    for (size_t k = 0; k < LV_COUNT(cases); k++) {
        assert_contains(answer("classify --format json", cases[k][0]),
                        quoted("'permanent': %s", cases[k][1]));
    }
}

static void the_starts_can_be_chosen(void **state)
{
    (void)state;
    const cJSON *verdict =
        parse_json(output_of("lvsim classify examples/allee.json --starts 700 --format json"));
    assert_exact(json_number(verdict, "starts"), 700);
    const double first = 700 * json_number(verdict, "attractors/0/share");
    assert_near(first, round(first), 1e-9);
    assert_close(first + 700 * json_number(verdict, "attractors/1/share"), 700, 1e-12);

    verdict = parse_json(output_of("lvsim classify examples/competition.json --format json"));
    assert_exact(json_number(verdict, "starts"), 0);
    assert_true(cJSON_IsNull(json_at(verdict, "attractors/0/share")));
    assert_refused(shell("lvsim classify examples/allee.json --starts 0"), "--starts");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_graph_has_an_edge_for_each_succession),
        cmocka_unit_test(permanence_is_proved_or_disproved),
        cmocka_unit_test(the_starts_can_be_chosen),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
