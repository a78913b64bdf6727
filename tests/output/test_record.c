/* The record writer: one list of fields, as JSON, CSV and a table. */
#include "support/test.h"

#include "output/record.h"

static const char *const species[] = {"hare", "p"};

typedef void (*report)(lv_record *out);

/* What a report gives, for a model of those species. It lasts until the next call. */
static const char *written(report put, lv_format format, lv_dialect dialect)
{
    static lv_sink memory;
    lv_sink *sink = &memory;
    lv_error err;
    assert_ok(lv_sink_close(sink, true, &err), &err);
    sink->dialect = dialect;
    lv_pool pool = {0};
    lv_index index = {0};
    for (size_t i = 0; i < LV_COUNT(species); i++) {
        lv_index_put(&index, &pool, species[i], i);
    }
    lv_record out = lv_record_open(sink, format, &index);
    put(&out);
    lv_record_close(&out);
    lv_pool_free(&pool);
    assert_ok(lv_sink_check(sink, &err), &err);
    return lv_sink_contents(sink);
}

#define assert_written(put, format, expected) \
    assert_string_equal(written((put), (format), (lv_dialect){0}), (expected))

static void put_kinds(lv_record *out, bool missing)
{
    const double state[] = {1.5, 2};
    const bool chosen[] = {false, true};
    const lv_complex root = {-1, 0.5};
    lv_record_begin(out, NULL, LV_ROW | LV_COMPACT);
    lv_record_number(out, "x", missing ? NAN : 0.25);
    lv_record_integer(out, "n", UINT64_MAX, .missing = missing);
    lv_record_text(out, "why", missing ? NULL : "a, b");
    lv_record_flag(out, "ok", false, .missing = missing);
    lv_record_names(out, "all", 2, species, .missing = missing);
    lv_record_subset(out, "some", species, 2, missing ? NULL : chosen);
    lv_record_by_name(out, "min", species, 2, missing ? NULL : state, .prefixed = true);
    lv_record_array(out, "list", 2, missing ? NULL : state);
    lv_record_complexes(out, "roots", 1, missing ? NULL : &root);
    lv_record_end(out);
}

static void kinds(lv_record *out)
{
    lv_record_begin(out, NULL, LV_LIST);
    if (lv_record_header(out)) {
        put_kinds(out, true);
    }
    put_kinds(out, false);
    put_kinds(out, true);
}

static void each_kind_has_its_columns_whether_missing_or_not(void **state)
{
    (void)state;
    assert_written(kinds, LV_FORMAT_CSV,
                   "x,n,why,ok,all,some,min_hare,min_p,re1,im1\n"
                   "0.25,18446744073709551615,\"a, b\",false,hare;p,p,1.5,2,-1,0.5\n"
                   ",,,,,,,,,\n");
}

static void each_kind_has_its_json(void **state)
{
    (void)state;
    const cJSON *root = parse_json(written(kinds, LV_FORMAT_JSON, (lv_dialect){0}));
    assert_int_equal(cJSON_GetArraySize(root), 2);
    assert_exact(json_number(root, "0/x"), 0.25);
    assert_exact(json_number(root, "0/n"), 0x1p64);
    assert_string_equal(json_string(root, "0/why"), "a, b");
    assert_true(cJSON_IsFalse(json_at(root, "0/ok")));
    assert_int_equal(json_count(root, "0/all"), 2);
    assert_int_equal(json_count(root, "0/some"), 1);
    assert_string_equal(json_string(root, "0/some/0"), "p");
    assert_exact(json_number(root, "0/min/hare"), 1.5);
    assert_exact(json_number(root, "0/list/1"), 2);
    assert_exact(json_number(root, "0/roots/0/1"), 0.5);
    assert_int_equal(json_count(root, "1"), 9);
    for (const cJSON *field = json_at(root, "1")->child; field != NULL; field = field->next) {
        assert_true(cJSON_IsNull(field));
    }
}

static void put_options(lv_record *out)
{
    lv_record_begin(out, NULL, LV_ROW);
    lv_record_number(out, "t", 1000.25, .exact = true);
    lv_record_number(out, "se", 1.0 / 3, .title = "std. error");
    lv_record_number(out, "r2", 2.0 / 3, .text_digits = 2, .column = "fit");
    lv_record_number(out, "gap", NAN, .optional = true);
    lv_record_integer(out, "n", 7, .only = LV_FORMAT_JSON | LV_FORMAT_TEXT);
    lv_record_text(out, "note", "é", .only = LV_FORMATS_TABULAR);
    lv_record_end(out);
}

static void options(lv_record *out)
{
    if (lv_record_header(out)) {
        put_options(out);
    }
    put_options(out);
    lv_record_remark(out, "(a remark that is wider than any column)");
}

static void a_field_says_where_and_how_it_shows(void **state)
{
    (void)state;
    const lv_dialect dialect = {.digits = 3, .tabs = true};
    assert_string_equal(written(options, LV_FORMAT_CSV, dialect),
                        "t\tse\tfit\tgap\tnote\n1000.25\t0.333\t0.667\t\té\n");
    assert_string_equal(
        written(options, LV_FORMAT_JSON, dialect),
        quoted("{\n  't': 1000.25,\n  'se': 0.333,\n  'r2': 0.667,\n  'n': 7\n}\n"));
    assert_written(options, LV_FORMAT_TEXT,
                   "  t        std. error  fit   gap  n  note\n"
                   "  1000.25  0.333333    0.67       7  é\n"
                   "    (a remark that is wider than any column)\n");
}

static void clash(lv_record *out)
{
    assert_true(lv_record_header(out));
    lv_record_begin(out, NULL, LV_ROW);
    lv_record_by_name(out, "state", species, 2, NULL);
    lv_record_number(out, "p", 0);
    lv_record_number(out, "hare", 0, .is_users = true);
    lv_record_end(out);
}

static void a_fixed_heading_gives_way_to_a_species(void **state)
{
    (void)state;
    assert_written(clash, LV_FORMAT_CSV, "hare,p,p_,hare\n");
}

static void put_curve(lv_record *out, double t, size_t points)
{
    lv_record_begin(out, NULL, LV_OBJECT | LV_COMPACT);
    lv_record_number(out, "t", t, .repeats = true);
    lv_record_text(out, "id", "-a", .repeats = true);
    lv_record_flag(out, "outer", true);
    lv_record_begin(out, "points", LV_LIST);
    for (size_t k = 0; k < points; k++) {
        lv_record_begin(out, NULL, LV_LIST | LV_ROW);
        lv_record_integer(out, "k", k);
        lv_record_begin(out, NULL, LV_LIST | LV_ROW);
        lv_record_integer(out, "inner", 9);
        lv_record_end(out);
        lv_record_integer(out, "twice", 2 * k);
        lv_record_end(out);
    }
    lv_record_end(out);
    lv_record_end(out);
}

static void nested(lv_record *out)
{
    lv_record_begin(out, NULL, LV_LIST);
    if (lv_record_header(out)) {
        put_curve(out, 0, 1);
    }
    put_curve(out, -1, 2);
    put_curve(out, 5, 0);
    put_curve(out, NAN, 1);
}

static void rows_repeat_only_what_is_marked_of_their_parents(void **state)
{
    (void)state;
    assert_written(nested, LV_FORMAT_CSV, "t,id,k,twice\n-1,'-a,0,0\n-1,'-a,1,2\n,'-a,0,0\n");
    assert_written(
        nested, LV_FORMAT_JSON,
        quoted("[\n  {'t': -1, 'id': '-a', 'outer': true, 'points': [[0, [9], 0], [1, [9], 2]]},\n"
               "  {'t': 5, 'id': '-a', 'outer': true, 'points': []},\n"
               "  {'t': null, 'id': '-a', 'outer': true, 'points': [[0, [9], 0]]}\n]\n"));
}

static void put_case(lv_record *out)
{
    const double values[] = {1, 2};
    lv_record_begin(out, NULL, LV_ROW);
    lv_record_by_name(out, "max", species, 2, values, .prefixed = true);
    lv_record_text(out, "p", NULL);
    lv_record_end(out);
}

static void flat(lv_record *out)
{
    lv_pool pool = {0};
    size_t count = 0;
    lv_record header = lv_record_collect_headings(out->species);
    put_case(&header);
    out->keys = lv_record_take_headings(&header, &pool, &count);
    assert_int_equal(count, 3);
    put_case(out);
    put_case(out);
    lv_pool_free(&pool);
}

static void flat_json_has_the_columns_for_keys(void **state)
{
    (void)state;
    const char *row = quoted("{'max_hare': 1, 'max_p': 2, 'p_': null}");
    assert_written(flat, LV_FORMAT_JSON, quoted("%s%s", row, row));
}

static void a_want_of_memory_is_left_in_the_sink(void **state)
{
    (void)state;
    for (unsigned k = 0; k < LV_FORMAT_COUNT; k++) {
        lv_error err;
        lv_sink *sink = &(lv_sink){0};
        lv_record out = lv_record_open(sink, (lv_format)(1U << k), NULL);
        lv_record_begin(&out, NULL, LV_ROW);
        assert_null(LV_NEW(&out.scratch, double, SIZE_MAX));
        lv_record_close(&out);
        assert_false(lv_sink_check(sink, &err));
        assert_true(lv_error_is_memory(&err));
        assert_false(lv_sink_close(sink, true, &err));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_kind_has_its_columns_whether_missing_or_not),
        cmocka_unit_test(each_kind_has_its_json),
        cmocka_unit_test(a_field_says_where_and_how_it_shows),
        cmocka_unit_test(a_fixed_heading_gives_way_to_a_species),
        cmocka_unit_test(rows_repeat_only_what_is_marked_of_their_parents),
        cmocka_unit_test(flat_json_has_the_columns_for_keys),
        cmocka_unit_test(a_want_of_memory_is_left_in_the_sink),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
