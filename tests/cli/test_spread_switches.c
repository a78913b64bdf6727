/* spread with conditions, series, triggers, outputs and indices. */
#include "support/test.h"

#include <string.h>

static void uniform(const char *model)
{
    write_file("m.json",
               quoted("{'model': 'custom', %s, 'space': {'length': 1, 'cells': 3, 'diffusion': 1}}",
                      model));
}

/* An invader u, from the left end. Only it moves. */
static void invasion(const char *model, double length, unsigned cells, double end)
{
    write_file(
        "m.json",
        quoted("{'model': 'custom', %s, 'time': {'end': %g, 'step': %g}, 'space': {'length': %g, "
               "'cells': %u,"
               " 'diffusion': {'u': 1}, 'introduce': {'u': {'from': 0, 'to': 5, 'value': 1}}}}",
               model, end, end, length, cells));
}

static outcome speed_of(const char *equation, const char *more, double end)
{
    invasion(quoted("'equations': {'u': '%s'}, 'initial': [0]%s", equation, more), 2.5 * end,
             (unsigned)(10 * end), end);
    const outcome result = shell("lvsim spread m.json --speed");
    assert_int_equal(result.status, 0);
    return result;
}

static double last_of(const char *csv, const char *column)
{
    return csv_number(csv, csv_rows(csv) - 1, column);
}

static void a_uniform_habitat_follows_run(void **state)
{
    (void)state;
    const char *const models[] = {
        "'equations': {'x': 'x*(1 - x/100) - h', 'y': 'h'}, 'let': {'h': 'if(x > 40, 40, 0)'}, "
        "'outputs': {'z': 'if(x/40 > 1, 1, 0)'}",
        "'equations': {'x': '(1 + 0.9*sin(t))*x*(1 - x/100) - if(x > 40, 30, 0) - 2', 'y': 'x'}, "
        "'outputs': {'z': 'x > 40'}",
        "'equations': {'x': 'x*(1 - 0.1*y)', 'y': 'y*(if(x > 20, 0.03, 0.02)*x - 0.5)'}, "
        "'outputs': {'z': 'x + y'}",
        "'equations': {'x': 'x*(1 - 0.1*y) - 2*x*z', 'y': 'y*(0.02*x - 0.5)'}, 'outputs': {'z': "
        "'x*y + x^2 > 900'}",
        "'equations': {'x': '0.3*x - x*z', 'y': 'y - if(y > 30, 3*y, 0)'}, 'outputs': {'z': 'x + y "
        "> 50'}",
        "'equations': {'x': '13.5 - z', 'y': 'floor(t) - y'}, 'outputs': {'z': 'floor(x)'}",
        "'equations': {'x': 'x*(1 - 0.1*y)', 'y': 'y*(0.02*x - 0.5)'}, 'outputs': {'z': 't'}, "
        "'events': [{'when': 'x == 40', 'set': {'x': 'x/2', 'y': 'y + 2'}}, {'when': 'mod(t, 7) == "
        "0', 'scale': 0.9}, {'when': 'y < 6 and t > 9', 'once': true, 'scale': 2}]",
        "'equations': {'x': 'x*(1 - x/100) - if(x > 40, 40, 0)', 'y': '0'}, 'outputs': {'z': 'y'}, "
        "'events': [{'when': 'x >= 40', 'set': {'y': 'y + t'}}]",
        "'equations': {'x': 'x*(1 - x/15)*3', 'y': '0'}, 'outputs': {'z': 'y'}, 'events': "
        "[{'when': 'x > 15', 'set': {'y': 'y + 1'}}]",
        "'equations': {'x': '10 - y', 'y': 'x - 10'}, 'parameters': {'n': 0}, 'outputs': {'z': "
        "'n'}, 'events': [{'when': 't > 3', 'set': {'n': 1}}, {'when': 'y > 14.9999', 'set': {'x': "
        "'x + 1e-3'}}]",
    };
    for (size_t k = 0; k < LV_COUNT(models); k++) {
        uniform(quoted("%s, 'initial': [10, 5], 'time': {'end': 20, 'step': 0.8}", models[k]));
        const char *alone = output_of("lvsim run m.json"),
                   *cells = output_of("lvsim spread m.json");
        assert_int_equal(csv_rows(cells), 3 * csv_rows(alone));
        for (size_t row = 0; row < csv_rows(alone); row++) {
            for (const char *name = "x\0y\0z\0"; *name != '\0'; name += 2) {
                assert_near(csv_number(cells, 3 * row + 1, name), csv_number(alone, row, name),
                            1e-6);
            }
        }
    }
}

static void series_and_triggers_match_the_logistic_closed_form(void **state)
{
    (void)state;
    uniform("'equations': {'N': '0.5*N*(1 - N/K)'}, 'initial': [10], 'time': {'at': [25]}, "
            "'parameters':"
            " {'K': {'times': [0, 10, 20, 30, 40], 'values': [100, 150, 60, 60, 120], "
            "'interpolate': 'step'}}");
    assert_close(last_of(output_of("lvsim spread m.json"), "N"), 63.09946187, 1e-9);
    const char *const growth =
        "'equations': {'N': 'N*(1 - N/100)'}, 'initial': [10], 'time': {'end': 20, 'step': 1}";
    uniform(quoted("%s, 'events': [{'when': 'N >= 80', 'scale': 0.5}]", growth));
    assert_close(last_of(output_of("lvsim spread m.json"), "N"), 47.13266768, 1e-8);
    uniform(quoted("%s, 'events': [{'when': 'N >= 80', 'stop': true}]", growth));
    const char *csv = output_of("lvsim spread m.json");
    assert_int_equal(csv_rows(csv), 3 * 5);
    assert_close(last_of(csv, "t"), log(36), 1e-9);
}

/* McKean's front has the speed (1 - 2a)/sqrt(a (1 - a)). */
static void a_step_in_growth_moves_at_mckeans_speed(void **state)
{
    (void)state;
    invasion("'equations': {'u': 'step(u - 0.4) - u'}, 'initial': [0]", 40, 400, 45);
    const char *csv = output_of("lvsim spread m.json --speed");
    assert_close(csv_number(csv, 0, "measured"), 0.2 / sqrt(0.24), 0.005);
    assert_string_equal(csv_text(csv, 0, "front"), "pushed");
}

/* The total yield is from explicit steps with a projected harvest, on 1,600 cells. */
static void a_threshold_harvest_slides_behind_a_front(void **state)
{
    (void)state;
    invasion("'equations': {'u': 'u*(1 - u) - h'}, 'outputs': {'h': 'if(u > 0.4, 0.5, 0)'}, "
             "'initial': [0]",
             40, 200, 10);
    const cJSON *json =
        json_at(parse_json(output_of("lvsim spread m.json --format json")), "profiles/1");
    double total = 0;
    for (size_t c = 0; c < 200; c++) {
        total += json_number(json, quoted("outputs/h/%zu", c));
    }
    assert_close(total / 200, 0.1168, 0.005);
    assert_near(json_number(json, "states/u/50"), 0.4, 1e-5);
    assert_near(json_number(json, "outputs/h/50"), 0.4 * 0.6, 1e-4);
}

/* With no movement, each cell of x = x0 e^t reaches 2 at its own time. */
static void a_trigger_on_the_state_acts_cell_by_cell(void **state)
{
    (void)state;
    const char *const model =
        "{'model': 'custom', 'equations': {'x': 'x', 'T': '0'}, 'initial': [0.1, 0], 'time': "
        "{'end': 4, 'step': 4},"
        " 'events': [{'when': 'x >= 2', %s}], 'space': {'length': 3, 'cells': 3, 'diffusion': 0,"
        " 'introduce': {'x': {'from': 0, 'to': 1.5, 'value': 1}}}}";
    const double starts[] = {1, 0.55, 0.1};
    write_file("m.json", quoted(model, "'once': true, 'set': {'T': 't', 'x': 1}"));
    const char *csv = output_of("lvsim spread m.json");
    for (size_t c = 0; c < LV_COUNT(starts); c++) {
        assert_near(csv_number(csv, 3 + c, "T"), log(2 / starts[c]), 1e-5);
        assert_close(csv_number(csv, 3 + c, "x"), starts[c] * exp(4) / 2, 1e-5);
    }
    write_file("m.json", quoted(model, "'stop': true"));
    assert_near(last_of(output_of("lvsim spread m.json"), "t"), log(2), 1e-5);
}

static void what_cannot_be_followed_is_named(void **state)
{
    (void)state;
    const char *const rest = "'initial': [1, 0], 'time': {'end': 20}";
    uniform(quoted("'equations': {'x': 'r', 'y': '0'}, 'parameters': {'r': 1}, %s, 'events': "
                   "[{'when': 'x > 2', 'set': {'r': 0}}]",
                   rest));
    assert_refused(shell("lvsim spread m.json"), "events[1].set.r is triggered by a population");
    uniform(quoted("'equations': {'x': '1 - if(x > 3, 3, 0)', 'y': 'x/3 > 1'}, %s", rest));
    assert_contains(shell("lvsim spread m.json").err, "write in two ways");
    uniform(quoted("'equations': {'x': 'y', 'y': '-1'}, 'signed': ['x', 'y'], %s, 'events': "
                   "[{'when': 'x < 0', 'set': {'x': 0, 'y': '-0.8*y'}}]",
                   rest));
    assert_contains(shell("lvsim spread m.json").err, "pile up without end at t = 12.7279");
}

static void the_linear_speed_averages_seasons_and_pulses(void **state)
{
    (void)state;
    const char *csv = speed_of("if(mod(t, 2) < 1, 1.5*u*(1 - u), -0.5*u)", "", 60).out;
    assert_close(csv_number(csv, 0, "linear"), 2 * sqrt(0.5), 1e-3);
    assert_string_equal(csv_text(csv, 0, "front"), "pulled");
    csv = speed_of("u*(r - u)",
                   ", 'parameters': {'r': {'times': [0, 1], 'values': [0, 1], 'period': 2}}", 60)
              .out;
    assert_close(csv_number(csv, 0, "linear"), 2 * sqrt(0.5), 1e-3);
    csv = speed_of("u*(1 - u)", ", 'events': [{'when': 'mod(t, 2) == 0', 'scale': 0.5}]", 60).out;
    assert_close(csv_number(csv, 0, "linear"), 2 * sqrt(1 - log(2) / 2), 1e-3);
    csv = speed_of("u*(if(u > 0.1, 1, 0.25) - u)", "", 60).out;
    assert_close(csv_number(csv, 0, "linear"), 1, 1e-6);
    assert_string_equal(csv_text(csv, 0, "front"), "pushed");
}

static void the_linear_speed_is_withheld_with_a_reason(void **state)
{
    (void)state;
    const char *const cases[][2] = {
        {"u*(if(u > 0, 1, 0.25) - u)", "as soon as it is present"},
        {"u*(if(t < 25, 1, 0.25) - u)", "not the same all through"},
        {"u*(if(mod(t, 20) < 10, 0.8, 0.2) - u)", "too few seasons"},
        {"u*(1 - u) - if(mod(t, 2) < 1 and u > 0.5, 0.1, 0)", "no per-capita"},
    };
    for (size_t k = 0; k < LV_COUNT(cases); k++) {
        const outcome result = speed_of(cases[k][0], "", 60);
        assert_string_equal(csv_text(result.out, 0, "linear"), "");
        assert_string_equal(csv_text(result.out, 0, "front"), "undetermined");
        assert_contains(result.err, cases[k][1]);
    }
}

static void indexed_states_slide_each_on_its_own_threshold(void **state)
{
    (void)state;
    uniform("'index': {'i': 3}, 'equations': {'B[i]': 'r[i]*B[i] - h[i]'}, 'outputs': {'h[i]': "
            "'if(B[i] > T, 9, 0)'},"
            " 'parameters': {'r': [1, 2, 3], 'T': 2}, 'initial': {'B[i]': 'T/4'}, 'time': {'end': "
            "'2*T'}");
    const char *csv = output_of("lvsim spread m.json");
    for (int i = 1; i <= 3; i++) {
        assert_close(last_of(csv, quoted("B%d", i)), 2, 1e-10);
        assert_close(last_of(csv, quoted("h%d", i)), 2 * i, 1e-9);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_uniform_habitat_follows_run),
        cmocka_unit_test(series_and_triggers_match_the_logistic_closed_form),
        cmocka_unit_test(a_step_in_growth_moves_at_mckeans_speed),
        cmocka_unit_test(a_threshold_harvest_slides_behind_a_front),
        cmocka_unit_test(a_trigger_on_the_state_acts_cell_by_cell),
        cmocka_unit_test(what_cannot_be_followed_is_named),
        cmocka_unit_test(the_linear_speed_averages_seasons_and_pulses),
        cmocka_unit_test(the_linear_speed_is_withheld_with_a_reason),
        cmocka_unit_test(indexed_states_slide_each_on_its_own_threshold),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
