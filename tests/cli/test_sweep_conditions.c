/* The sweep command on models with outputs, stops, formulas in their settings, and indices. */
#include "support/test.h"

#include <string.h>

#define PEST "lvsim sweep pest.json "
#define WEB "lvsim sweep web.json "

static int write_models(void **state)
{
    (void)state;
    write_file(
        "pest.json",
        quoted("{'equations': {'N': 'r*N'}, 'parameters': {'r': 1, 'T': 100}, 'initial': [1], "
               "'outputs': {'seen': 'N > 10'}, 'time': {'end': 10}, "
               "'events': [{'when': 'N >= T', 'stop': true}]}"));
    write_file("web.json", quoted("{'index': {'i': 2, 'j': 'i'}, 'equations': {'x[i]': 'x[i]*(1 - "
                                  "sum(j: A[i,j]*x[j]))'}, "
                                  "'parameters': {'A': [[1, 0], [0, 1]]}, 'initial': {'x': 0.1}, "
                                  "'outputs': {'total': 'sum(i: x[i])'}, 'time': {'end': 200}}"));
    return 0;
}

static void assert_header(const char *text, const char *header)
{
    assert_int_equal(strcspn(text, "\n"), strlen(header));
    assert_memory_equal(text, header, strlen(header));
}

static void outputs_follow_the_species_and_a_stop_has_its_time(void **state)
{
    (void)state;
    const char *const methods[] = {"auto", "rk8pd"};
    for (size_t k = 0; k < LV_COUNT(methods); k++) {
        const char *out = output_of(
            PEST "--vary r=0.4,1,5 --report final,mean --transient 1 --set solver.method=%s",
            methods[k]);
        assert_header(out, "r,N,seen,mean_N,mean_seen,stopped_at,status");
        assert_string_equal(csv_text(out, 0, "stopped_at"), "");
        assert_close(csv_number(out, 0, "mean_seen"), (10 - log(10) / 0.4) / 9, 1e-9);
        assert_close(csv_number(out, 1, "stopped_at"), log(100), 1e-9);
        assert_close(csv_number(out, 1, "mean_N"), (100 - M_E) / (log(100) - 1), 1e-9);
        assert_close(csv_number(out, 2, "N"), 100, 1e-9);
        assert_string_equal(csv_text(out, 2, "mean_N"), "");
        assert_string_equal(csv_text(out, 2, "status"), "ok");
    }
    const cJSON *rows = parse_json(output_of(PEST "--vary r=0.4,1 --report max --format json"));
    assert_true(cJSON_IsNull(json_at(rows, "0/stopped_at")));
    assert_exact(json_number(rows, "1/max_seen"), 1);
}

static void a_heading_gives_way_to_an_output(void **state)
{
    (void)state;
    write_file("status.json",
               quoted("{'equations': {'N': 'r*N'}, 'parameters': {'r': 1}, 'initial': [1], "
                      "'outputs': {'status': 'N > 2'}, 'time': {'end': 1}}"));
    assert_header(output_of("lvsim sweep status.json --vary r=1"), "r,N,status,status_");
}

static void the_start_and_the_span_follow_a_varied_parameter(void **state)
{
    (void)state;
    write_file("formulas.json",
               quoted("{'equations': {'N': '-r*N'}, 'parameters': {'r': 1, 'K': 1}, "
                      "'initial': ['K/2'], 'time': {'end': '2/r'}}"));
    const char *out = output_of("lvsim sweep formulas.json --vary r=4,0.5 --vary K=2,6,-1 --report "
                                "final,max --transient 1");
    assert_contains(csv_text(out, 0, "status"), "leaves nothing");
    assert_close(csv_number(out, 3, "N"), exp(-2), 1e-9);
    assert_close(csv_number(out, 4, "max_N"), 3 * exp(-0.5), 1e-9);
    assert_contains(csv_text(out, 5, "status"), "bad value");
}

static void a_zero_of_an_indexed_matrix_can_be_varied(void **state)
{
    (void)state;
    assert_close(csv_number(output_of(WEB "--vary A12=0,0.5"), 1, "total"), 1.5, 1e-9);
    write_file("links.csv", "A12,A21\n0,0\n0.5,0.5\n");
    assert_close(csv_number(output_of(WEB "--table links.csv"), 1, "total"), 4. / 3, 1e-9);
    assert_refused(shell(WEB "--vary index.i=2,3"), "index.i");
}

static void the_field_of_a_sparse_draw_can_be_varied(void **state)
{
    (void)state;
    write_file(
        "drawn.json",
        quoted(
            "{'index': {'i': 6, 'j': 'i'}, 'equations': {'x[i]': 'x[i]*(1 + sum(j: "
            "A[i,j]*x[j]))'}, "
            "'parameters': {'A': {'random': 'normal', 'sd': 0.1, 'connectance': 0.3, 'diagonal': "
            "-1, 'seed': 1}}, "
            "'initial': {'x': 0.1}, 'outputs': {'total': 'sum(i: x[i])'}, 'time': {'end': 20}}"));
    write_file("draws.csv", "A.seed,A.connectance\n1,0\n2,0.9\n");
    const char *swept = output_of("lvsim sweep drawn.json --table draws.csv");
    const char *run = output_of("lvsim run drawn.json --set A.seed=2 --set A.connectance=0.9");
    assert_close(csv_number(swept, 0, "total"), 6 / (1 + 9 * exp(-20)), 1e-9);
    assert_close(csv_number(swept, 1, "total"), csv_number(run, csv_rows(run) - 1, "total"), 1e-8);
}

static void triggers_that_pile_up_fail_their_case_alone(void **state)
{
    (void)state;
    write_file(
        "ball.json",
        quoted("{'equations': {'h': 'v', 'v': '-1'}, 'signed': ['h', 'v'], 'initial': [2, 0], "
               "'parameters': {'e': 1}, 'time': {'end': 21}, "
               "'events': [{'when': 'h < 0', 'set': {'v': '-e*v'}}]}"));
    const char *out = output_of("lvsim sweep ball.json --vary e=0.5,1");
    assert_contains(csv_text(out, 0, "status"), "pile up");
    assert_close(csv_number(out, 1, "h"), 1.5, 1e-9);
}

static void rows_are_the_same_for_any_threads_and_after_resuming(void **state)
{
    (void)state;
    const char *const sweep = "lvsim sweep examples/threshold-harvest.json --vary T=1:99:30 --vary "
                              "H=1:30:30 --report min,mean";
    const char *whole = output_of("%s --threads 1", sweep);
    assert_string_equal(output_of("%s --threads 3", sweep), whole);
    assert_string_equal(
        output_of("%s --resume -o all.csv && head -c 9000 all.csv > part && cat part > all.csv && "
                  "%s --resume -o all.csv && cat all.csv",
                  sweep, sweep),
        whole);
}

static void figures_show_the_outputs(void **state)
{
    (void)state;
    assert_contains(
        output_of(WEB
                  "--vary A12=0:0.5:3 --report mean --plot curves.gp -o rows.csv && cat curves.gp"),
        "mean total");
    assert_contains(
        output_of(WEB
                  "--vary A12=0:0.5:3 --vary A21=0,0.5 --plot maps.gp -o rows.csv && cat maps.gp"),
        "final total");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(outputs_follow_the_species_and_a_stop_has_its_time),
        cmocka_unit_test(a_heading_gives_way_to_an_output),
        cmocka_unit_test(the_start_and_the_span_follow_a_varied_parameter),
        cmocka_unit_test(a_zero_of_an_indexed_matrix_can_be_varied),
        cmocka_unit_test(the_field_of_a_sparse_draw_can_be_varied),
        cmocka_unit_test(triggers_that_pile_up_fail_their_case_alone),
        cmocka_unit_test(rows_are_the_same_for_any_threads_and_after_resuming),
        cmocka_unit_test(figures_show_the_outputs),
    };
    return cmocka_run_group_tests(tests, write_models, NULL);
}
