/* What convert and fit --save write of series, outputs, triggers, formulas and indices must run as
 * the original does. */
#include "support/test.h"

#include <stdlib.h>
#include <string.h>

#define RECORD "'times': [0, 2, 5, 10], 'values': [1, 2, 0.7, 1.5]"
#define SPAN "'time': {'end': 10, 'step': 1}"
#define PAIR(parameters) \
    "'model': 'competition', 'parameters': {'alpha': [[1, 0.3], [0.4, 1]], " parameters "}, "
#define PLAIN "'r': [1, 0.7], 'K': [1, 2]"
#define START "'initial': [0.1, 0.2], " SPAN
#define WEB(index, parameters)                                                                    \
    "'index': {'i': " index                                                                       \
    ", 'j': 'i'}, 'equations': {'N[i]': 'g[i]*N[i]*(1 - sum(j: c[i,j]*N[j])/C[i])'},"             \
    " 'parameters': {'g': [1, 0.5, 0.8], 'C[i]': '1 + i', 'c': [[1, 0.2, 0], [0, 1, 0.3], [0.1, " \
    "0.1, 1]]" parameters "},"                                                                    \
    " 'initial': {'N[i]': 'C[i]/10'}, " SPAN

static void check_same_rows(const char *a, const char *b)
{
    const size_t header = strcspn(a, "\n");
    assert_memory_equal(a, b, header + 1);
    assert_int_equal(csv_rows(a), csv_rows(b));
    for (char *p = (char *)a + header, *q = (char *)b + header; p[1] != '\0';) {
        const double expected = strtod(p + 1, &p), actual = strtod(q + 1, &q);
        assert_near(actual, expected, 1e-7 * (1 + fabs(expected)));
    }
}

static void every_form_runs_alike(void **state)
{
    static const char *const MODELS[] = {
        PAIR("'r': [1, 0.7], 'K': {" RECORD "}") START,
        PAIR(PLAIN ", 'K2': {" RECORD ", 'interpolate': 'step'}, 'r1': {" RECORD
                   ", 'period': 12, 'interpolate': 'smooth'}") START,
        PAIR("'r': ['b*W', 1], 'K': 2, 'b': 0.5, 'W': {'times': ['2024-01-01', '2024-01-05', "
             "'2024-01-20'], 'values': [1, 2, 1]}") START,
        PAIR(PLAIN ", 'q': 2, 'T': 0.5, 'f': 0.3") "'let': {'s': 'N1 + N2'}, 'outputs': {'all': "
                                                   "'q*s', 'two': '2*all/K1'},"
                                                   " 'events': [{'when': 'N1 > T', 'scale': 'f'}, "
                                                   "{'when': 'all > 3', 'stop': true}], " START,
        PAIR(PLAIN ", 'D': 8") "'initial': {'N1': 'K1/10', 'N2': 0.1}, 'time': {'end': 'D', "
                               "'step': '1/r1'}",
        PAIR(PLAIN ", 'D': 8") "'initial': 0.1, 'time': {'at': [1, 'D/2', 'D']}",
        PAIR(
            "'r[i]': '1/i', 'K': 2, 'w': [1, 3]") "'index': {'i': 2}, 'outputs': {'o': 'sum(i: "
                                                  "w[i]*N[i])'}, 'add': {'N[i]': '0.01*i'}, " START,
        WEB("3", ""),
        WEB("3", ", 'Z': {" RECORD "}") ", 'outputs': {'o': 'Z*N1', 'share[i]': 'N[i]/C[i]'}",
        WEB("['a', 'b', 'd']",
            ", 'w': [1, 2, 3]") ", 'let': {'m[i]': 'w[i]*N[i]', 'm[a]': '7'}, 'outputs': {'all': "
                                "'sum(i: m[i])'},"
                                " 'events': [{'at': 3, 'set': {'N[i]': 'N[i]/w[i]'}}]",
    };
    static const char *const FORMS[] = {"competition", "sigma", "glv"};
    for (size_t k = 0; k < LV_COUNT(MODELS); k++) {
        write_file("model.json", quoted("{%s}", MODELS[k]));
        const char *original = output_of("lvsim run model.json");
        for (size_t f = 0; f < LV_COUNT(FORMS); f++) {
            check_same_rows(original,
                            output_of("lvsim convert model.json --to %s | lvsim run -", FORMS[f]));
        }
    }
}

static outcome to_glv(const char *model)
{
    write_file("model.json", quoted("{%s}", model));
    return shell("lvsim convert model.json --to glv");
}

static void an_indexed_model_becomes_plain_numbers(void **state)
{
    const cJSON *glv = parse_json(to_glv(WEB("['a', 'b', 'd']", "")).out);
    assert_null(cJSON_GetObjectItem(glv, "index"));
    assert_close(json_number(glv, "parameters/A/1/2"), -0.5 * 0.3 / 3, 1e-15);
    assert_close(json_number(glv, "initial/N_d"), 0.4, 1e-15);
}

static void the_rest_is_refused_by_name(void **state)
{
    assert_refused(to_glv(PAIR("'r': 1, 'K[i]': '2 + sin(i*t)'") "'index': {'i': 2}, " START),
                   "K[i] changes with time");
    assert_refused(
        to_glv(WEB("3", "") ", 'species': ['N3', 'N1', 'N2'], 'outputs': {'o': 'sum(i: i*N[i])'}"),
        "the array N");
    assert_refused(to_glv(WEB("3", "") ", 'events': [{'when': 'N1 > 1', 'set': {'g[i]': 1}}]"),
                   "change with time");
    assert_refused(
        to_glv("'equations': {'x': 'x*(r - x)'}, 'parameters': {'r': 1}, 'outputs': {'o': 'r*x'}"),
        "needs the name r");
}

/* The counts are the model's own run, so the fit has nothing to change. */
static void a_saved_fit_runs_alike(void **state)
{
    static const char *const MODELS[][2] = {
        {PAIR(PLAIN ", 'K2': {" RECORD ", 'interpolate': 'step'}") START, "K1"},
        {PAIR("'r': ['b*W', 1], 'K': 2, 'b': 0.5, 'W': {'times': ['2024-01-01', '2024-01-05', "
              "'2024-01-20'], 'values': [1, 2, 1]}") START,
         "b"},
        {PAIR(PLAIN ", 'q': 2, 'f': 0.3") "'outputs': {'all': 'q*(N1 + N2)'}, 'events': [{'when': "
                                          "'t > 4.5', 'scale': 'f', 'once': true}], " START,
         "q,f"},
        {PAIR(PLAIN ", 'D': 8") "'initial': {'N1': 'K1/10', 'N2': 0.1}, 'time': {'at': [0, 1, "
                                "'D/2', 'D']}",
         "K1"},
        {WEB("['a', 'b', 'd']", "") ", 'outputs': {'share[i]': 'N[i]/C[i]'}", "g,initial.N_b"},
    };
    for (size_t k = 0; k < LV_COUNT(MODELS); k++) {
        write_file("model.json", quoted("{%s}", MODELS[k][0]));
        const char *original = output_of("lvsim run model.json | tee counts.csv");
        check_same_rows(
            original,
            output_of("lvsim fit model.json counts.csv --starts 2 --free %s --save - | lvsim run -",
                      MODELS[k][1]));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_form_runs_alike),
        cmocka_unit_test(an_indexed_model_becomes_plain_numbers),
        cmocka_unit_test(the_rest_is_refused_by_name),
        cmocka_unit_test(a_saved_fit_runs_alike),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
