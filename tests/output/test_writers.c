/* Sinks, and the CSV and JSON written on them. */
#include "support/test.h"

#include "output/csv.h"
#include "output/json.h"

#include <signal.h>
#include <string.h>

static int open_memory(void **state)
{
    static lv_sink memory;
    *state = &memory;
    return 0;
}

static int discard(void **state)
{
    lv_error err;
    return !lv_sink_close(*state, true, &err);
}

static void csv_quotes_and_disarms_text(void **state)
{
    static const char *const names[] = {"-a",   "b,c", "say \"hi\"", "two\nlines",
                                        "=1+1", "@x",  "ok"};
    lv_csv csv = {.sink = *state, .separator = ','};
    for (size_t i = 0; i < LV_COUNT(names); i++) {
        lv_csv_text(&csv, names[i]);
    }
    lv_csv_end_row(&csv);
    lv_csv_list(&csv, names, (const bool[]){true, true, false}, 3);
    lv_csv_list(&csv, names, (const bool[]){false, false}, 2);
    lv_csv_text(&csv, "min_x");
    lv_csv_end_row(&csv);
    assert_string_equal(lv_sink_contents(*state),
                        "'-a,\"b,c\",\"say \"\"hi\"\"\",\"two\nlines\",'=1+1,'@x,ok\n"
                        "\"'-a;b,c\",,min_x\n");
}

static void json_is_laid_out_for_reading(void **state)
{
    static const char *const names[] = {"x", "y"};
    lv_json json = {.sink = *state};
    lv_json_begin_object(&json, NULL);
    lv_json_list(&json, "species", names, NULL, 2);
    lv_json_begin_array(&json, "rows");
    lv_json_begin_object(&json, NULL);
    lv_json_compact(&json);
    lv_json_number(&json, "x", 1.5, 0);
    lv_json_number(&json, "y", NAN, 0);
    lv_json_end(&json);
    lv_json_list(&json, NULL, NULL, NULL, 0);
    lv_json_end(&json);
    lv_json_literal(&json, "ok", "true");
    lv_json_literal(&json, "why", "null");
    lv_json_integer(&json, "seed", UINT64_MAX);
    lv_json_exact(&json, "t", INFINITY);
    lv_json_end(&json);
    assert_string_equal(
        lv_sink_contents(*state),
        quoted("{\n  'species': ['x', 'y'],\n  'rows': [\n"
               "    {'x': 1.5, 'y': null},\n    []\n  ],\n  'ok': true,\n"
               "  'why': null,\n  'seed': 18446744073709551615,\n  't': null\n}\n"));
}

static void json_is_valid_whatever_the_text(void **state)
{
    lv_json json = {.sink = *state};
    lv_json_begin_array(&json, NULL);
    lv_json_string(&json, NULL, "\"\\\n\t\x01 é \xFF\xED\xA0");
    for (int i = 0; i < 20000; i++) {
        lv_json_number(&json, NULL, i, 0);
    }
    lv_json_end(&json);
    const char *text = lv_sink_contents(*state);
    const cJSON *root = parse_json(text);
    assert_string_equal(json_string(root, "0"), "\"\\\n\t\x01 é \uFFFD\uFFFD\uFFFD");
    assert_exact(json_number(root, "20000"), 19999);
    assert_in_range(strcspn(text, "\n"), 1, 120);
}

static bool write_and_close(const char *path, const char *text, bool ok, lv_error *err)
{
    lv_sink *sink = &(lv_sink){0};
    assert_ok(lv_sink_open(sink, path, err), err);
    lv_sink_print(sink, "%s", text);
    return lv_sink_close(sink, ok || lv_fail(err, "blow-up"), err);
}

static void a_failure_keeps_the_earlier_file_and_the_whole_rows(void **state)
{
    (void)state;
    lv_error err;
    const char *path = write_file("kept.csv", "old\n");
    assert_false(write_and_close(path, "1,2\n3,", false, &err));
    assert_contains(err.message, "kept.csv.partial");
    assert_string_equal(output_of("cat kept.csv kept.csv.partial"), "old\n1,2\n");
    assert_ok(write_and_close(path, "new", true, &err), &err);
    assert_string_equal(output_of("cat kept.csv; ls -A | grep lvsim-; true"), "new");
}

static void appending_starts_after_the_bytes_kept(void **state)
{
    lv_error err;
    lv_sink *sink = *state;
    const char *path = write_file("more.csv", "1\n2\nbroken");
    lv_sink_print(sink, "3\n");
    assert_ok(lv_destination_append(&sink->destination, path, 4, &err), &err);
    assert_ok(lv_sink_close(sink, true, &err), &err);
    assert_string_equal(output_of("cat more.csv"), "1\n2\n3\n");
    assert_string_equal(lv_sink_contents(*state), "");
}

static void an_interruption_removes_the_temporary_file(void **state)
{
    (void)state;
    lv_error err;
    lv_sink *sink = &(lv_sink){0};
    assert_ok(lv_sink_open(sink, write_file("stopped.csv", "old\n"), &err), &err);
    assert_contains(output_of("ls -A"), ".lvsim-");
    assert_true(lv_sink_interrupt(sink, SIGINT));
    assert_string_equal(output_of("cat stopped.csv; ls -A | grep lvsim-; true"), "old\n");
    assert_false(lv_sink_close(sink, lv_fail(&err, "interrupted"), &err));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(csv_quotes_and_disarms_text, open_memory, discard),
        cmocka_unit_test_setup_teardown(json_is_laid_out_for_reading, open_memory, discard),
        cmocka_unit_test_setup_teardown(json_is_valid_whatever_the_text, open_memory, discard),
        cmocka_unit_test(a_failure_keeps_the_earlier_file_and_the_whole_rows),
        cmocka_unit_test_setup_teardown(appending_starts_after_the_bytes_kept, open_memory,
                                        discard),
        cmocka_unit_test(an_interruption_removes_the_temporary_file),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
