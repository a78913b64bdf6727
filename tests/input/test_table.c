/* Tables as people save them, read as arrays and shown as "labels | labels | numbers". */
#include "support/test.h"

#include "base/text.h"
#include "input/array_file.h"
#include "input/table/table.h"

static void add_labels(lv_text *text, const char *const *labels, size_t count)
{
    for (size_t i = 0; labels != NULL && i < count; i++) {
        lv_text_add(text, "%s ", labels[i]);
    }
    lv_text_add(text, "|");
}

/* The array, or else the message. */
static const char *read_part(const char *table, const char *column, const char *row)
{
    lv_pool pool = {0};
    lv_text text = {.pool = &pool};
    lv_value value;
    lv_error err;
    if (lv_array_file_read(&value, &pool, (lv_table_address){write_file("t.csv", table)}, column,
                           row, 2, &(lv_remarks){0}, &err)) {
        add_labels(&text, value.row_labels, value.rows);
        add_labels(&text, value.column_labels, value.columns);
        for (size_t i = 0; i < value.rows * value.columns; i++) {
            lv_text_add(&text, " %g", value.numbers[i]);
        }
    } else {
        assert_int_equal(err.status, LV_BAD_INPUT);
        lv_text_add(&text, "%s", err.message);
    }
    const char *result = quoted("%s", lv_text_string(&text));
    lv_pool_free(&pool);
    return result;
}

static const char *read_all(const char *table)
{
    return read_part(table, NULL, NULL);
}

static void every_spelling_of_a_labelled_matrix_is_the_same(void **state)
{
    (void)state;
    static const char *const tables[] = {
        "species,A,B\nA,1,-0.5\nB,0.25,2\n",
        "species,A,B\n-,-,-\nA,1,-0.5\nB,0.25,2\n",
        "species,A,B\n,1/day,(per day)\nA,1,-0.5\nB,0.25,2\n",
        "A title\nspecies;A;B\nname;daily;daily\nA;1;-0,5\nB;0,25;2\n",
        "Effects,of the column,on the row\nspecies,A,B\nA,1,-0.5\nB,0.25,2\n",
        "Table 1,run 2,raw\nfrom/to,A,B\nA,1,-0.5\nB,0.25,2\n",
        ",A,B\rA,1,-0.5\rB,0.25,2",
        "\xEF\xBB\xBF\"\",\"A\",\"B\"\r\n\"A\",1,-0.5\r\n\"B\",0.25,2\r\n",
        "species;A;B\nA;1;-0,5\nB;0,25;2\n",
        "species;A;B\nA;1;-0.5\nB;2.5E-01;2\n",
        "sep=;\nspecies;A;B\nA;1;-0,5\nB;0,25;2\n",
        "\tA\tB\nA\t1\t-0,5\nB\t0,25\t2\n",
        "\"A\" \"B\"\n\"A\" 1 -0.5\n\"B\" 0.25 2\n",
        "A\tB\nA\t1\t-0.5\nB\t0.25\t2\n",
        "       A     B\nA   1.00  -0.5\nB   0.25   2.0\n",
        "species|A|B\nA|1|-0.5\nB|0.25|2\n",
        " Species , A ,\302\240B \n A , 1 , −0.5 \n B ,\t+.25 , 2. \n",
        "species,A,B\nA,\"1\",\"-0,5\"\nB,\"0,25\",\"2\"\n",
        "species,A,B\nA,1,\2260.5\nB,0.25,2\n",
        "Interactions, as measured in May; draft\n\nspecies,A,B\nA,1,-0.5\nB,0.25,2\n",
        "Table 2,,\nYear,2020,\n,,\nspecies,A,B\nA,1,-0.5\nB,0.25,2\n",
        "Experiment 3 of 2020\nspecies A B\nA 1 -0.5\nB 0.25 2\n",
        "# a \"comment\n// another\nspecies,A,B,,\n\nA,1,-0.5,,\n,,,,\n# gap\nB,0.25,2,\n\n\x1A",
        ",,,\n,species,A,B\n,A,1,-0.5\n,B,0.25,2\n",
        ",species,A,B\n0,A,1,-0.5\n1,B,0.25,2\n",
        "Unnamed: 0,A,B\nA,1,-0.5\nB,0.25,2\n",
        "#OTU ID\tA\tB\nA\t1\t-0.5\nB\t0.25\t2\n",
        "A,B,species\n1,-0.5,A\n0.25,2,B\n",
        "# species,A,B\nA,1,-0.5\nB,0.25,2\n",
    };
    for (size_t i = 0; i < LV_COUNT(tables); i++) {
        assert_string_equal(read_all(tables[i]), "A B |A B | 1 -0.5 0.25 2");
    }
}

static void titles_and_counters_are_not_labels(void **state)
{
    (void)state;
    static const char *const tables[] = {
        "1,-0.5\n0.25,2\n",
        "1;-0,5\n0,25;2\n",
        "1 -0,5\n0,25 2\n",
        "# interaction matrix\n1.0e+00 -5.0e-01\n2.5e-01 2.0e+00\n",
        "# effects, daily\n1,-0.5\n0.25,2\n",
        "Interactions\n1,-0.5\n0.25,2\n",
        "The matrix of interactions\n1 -0.5\n0.25 2\n",
        ",0,1\n0,1,-0.5\n1,0.25,2\n",
        "\"\",\"V1\",\"V2\"\n\"1\",1,-0.5\n\"2\",0.25,2\n",
        "\"V1\" \"V2\"\n\"1\" 1 -0.5\n\"2\" 0.25 2\n",
        "V1 V2\n1 1 -0.5\n2 0.25 2\n",
    };
    for (size_t i = 0; i < LV_COUNT(tables); i++) {
        assert_string_equal(read_all(tables[i]), "|| 1 -0.5 0.25 2");
    }
}

static void reads_vectors(void **state)
{
    (void)state;
    assert_string_equal(read_all("0.8\n0.6\n"), "|| 0.8 0.6");
    assert_string_equal(read_all("growth rate\n0,8\n0,6\n"), "|| 0.8 0.6");
    assert_string_equal(read_all("A,B\n8,6\n"), "A B || 8 6");
    assert_string_equal(read_all("E. coli 1,8\nB,6\n"), "E. coli 1 B || 8 6");
    assert_string_equal(read_all(",r\n\"a, \"\"b\"\"\nc\",8\n'-d,6\n"), "a, \"b\"\nc -d || 8 6");
    assert_string_equal(read_part("notes, R ,Species,K\nfine,8,A,NA\n,6,B,\n", "r", NULL),
                        "A B || 8 6");
    assert_string_equal(read_part("r,Art\n8,A\n6,B\n", "r", NULL), "A B || 8 6");
    assert_string_equal(read_part("r,notes\n8,fine\n6,\n", "r", NULL), "|| 8 6");
    assert_string_equal(read_part("r,R\n8,1\n6,2\n", "R", NULL), "|| 1 2");
    assert_string_equal(read_part("# r K\n8 1\n6 2\n", "K", NULL), "|| 1 2");
    assert_string_equal(read_part("ic,A,B\n5,1,2\n7,3,4\n", NULL, "7"), "A B || 3 4");
    assert_string_equal(read_part(",A,B\n2,1,2\n1,3,4\n", NULL, "1"), "A B || 3 4");
    assert_string_equal(read_part(",A,B\n0,1,2\n1,3,4\n", NULL, "1"), "A B || 1 2");
    assert_string_equal(read_part("A,B\n1,2\n3,4\n", NULL, "2"), "A B || 3 4");
    assert_string_equal(read_part(",A,B\nDay,1,2\nday,3,4\n", NULL, "day"), "A B || 3 4");
}

static void a_column_finds_its_labels_among_the_others(void **state)
{
    (void)state;
    static const char *const tables[] = {
        "id,Art,r\n1,B,8\n2,A,6\n",           "r,guild,Art\n8,x,B\n6,x,A\n",
        "id,guild,Art,r\n1,x,B,8\n2,x,A,6\n", "guild,species,r\nx,B,8\nx,A,6\n",
        "Art,r,id\nB,8,17\nA,6,12\n",
    };
    for (size_t i = 0; i < LV_COUNT(tables); i++) {
        assert_string_equal(read_part(tables[i], "r", NULL), "B A || 8 6");
    }
    assert_string_equal(read_part("r,id\n8,205\n6,101\n", "r", NULL), "205 101 || 8 6");
    assert_string_equal(read_part("strain,r\n205,8\n101,6\n", "r", NULL), "205 101 || 8 6");
}

static void a_spoilt_first_row_is_neither_header_nor_units(void **state)
{
    (void)state;
    static const char *const cells[] = {"NA",      "",    "-",   "<0.1",  "5%",
                                        "#DIV/0!", "tbd", "1/3", "(0.5)", "0.5x"};
    for (size_t i = 0; i < LV_COUNT(cells); i++) {
        const char *table = quoted("species,r\nC,%s\nB,1\nA,2\n", cells[i]);
        assert_contains(read_all(table), "line 2, column 2 (r)");
        assert_contains(read_part(table, "r", NULL), "line 2, column 2 (r)");
        if (cells[i][0] != '\0') {
            assert_contains(read_all(quoted("C,%s\nB,1\nA,2\n", cells[i])), "line 1, column 2");
            assert_contains(read_all(quoted("%s\n1\n2\n", cells[i])), "line 1, column 1");
            assert_contains(read_all(quoted("r\n%s\n1\n2\n", cells[i])), "line 2, column 1 (r)");
        }
    }
}

static void words_below_a_possible_header_are_refused(void **state)
{
    (void)state;
    static const char *const tables[] = {
        "species,r\nC,slow\nB,1\nA,2\n",
        "Art,r\nC,slow\nD,fast\nB,1\nA,2\n",
        ",r\nC,slow\nB,1\nA,2\n",
        "species,P,Q\nC,low,high\nB,1,2\nA,3,4\n",
        "species,P,Q\nC,tbd,tbd\nB,1,2\nA,3,4\n",
    };
    for (size_t i = 0; i < LV_COUNT(tables); i++) {
        assert_contains(read_all(tables[i]), "line 2, column 2");
        assert_contains(read_all(tables[i]), "start the title above it with #");
    }
    assert_contains(read_part(tables[0], "r", NULL), "\"slow\" is not a number");
    assert_contains(read_all("species,r\n\nC,slow\nB,1\nA,2\n"), "line 3, column 2");
    assert_contains(read_all("species,r\nC\nB,1\nA,2\n"), "line 2: 1 cell");
    assert_contains(read_part("Name,run 1\ndate,n\n2024-03-01,5\n2024-03-02,7\n", "n", NULL),
                    "| 5 7");
    assert_string_equal(read_all("species,2.5mM\nB,1\nA,2\n"), "B A || 1 2");
    assert_string_equal(read_all("Growth, in May\nspecies,r\nB,1\nA,2\n"), "B A || 1 2");
    assert_string_equal(read_all("Growth, in May\n\nArt,r\nB,1\nA,2\n"), "B A || 1 2");
    assert_string_equal(read_part("Growth, in May\nArt,r\nB,1\nA,2\n", "r", NULL), "B A || 1 2");
}

static void other_numbers_settle_a_doubtful_mark(void **state)
{
    (void)state;
    assert_string_equal(read_all("1.234,2\n3,4\n"), "|| 1.234 2 3 4");
    assert_string_equal(read_all("1,234;2\n3;4\n"), "|| 1.234 2 3 4");
    assert_string_equal(read_all("1.234;2\n3;0.5\n"), "|| 1.234 2 3 0.5");
    assert_string_equal(read_all("1,234\t2\n3\t0,5\n"), "|| 1.234 2 3 0.5");
}

static void says_where_and_why_it_will_not_guess(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"A;B\n1.234;0,5\n", "line 2, column 1 (A): \"1.234\" is ambiguous"},
        {"A;B\n1.234;5\n", "\"1.234\" is ambiguous"},
        {"A,B\n\"1,234\",5\n", "\"1,234\" is ambiguous"},
        {"A\tB\n0.5\t1,234\n", "column 2 (B): \"1,234\" is ambiguous"},
        {"A;B\n1.234,5;5\n", "thousands separator"},
        {"A;B\n1 234 567;5\n", "thousands separator"},
        {"A,B\n0,8,0,6\n", "line 2: 4 cells, but the header has 2; a decimal comma"},
        {"s r\nA 1\nE coli 2\n", "put quotes around"},
        {"A,B\n1,2\n3\n", "line 3: 1 cell, but the header has 2"},
        {"A,B\n1,2\nSource: us\n", "start its line with #"},
        {"A,B\n1,2\n3,NA\n", "line 3, column 2 (B): \"NA\" is a missing value"},
        {"1,,3\n4,5,6\n7,8,9\n", "line 1, column 2: the cell is empty"},
        {"1,2\n3,4\nx,y\n5,6\n", "line 3, column 1: \"x\" is not a number"},
        {"1,0.5x\n3,4\n5,6\n", "line 1, column 2: \"0.5x\" is not a number"},
        {"#DIV/0!,0.5\n3,4\n", "line 1, column 1: \"#DIV/0!\" is not a number"},
        {"A,B\n1,1e999\n", "not a finite number"},
        {"A,B\n1,-Inf\n", "not a finite number"},
        {"A,B\n1,2\n\"3,4\n5,6\n", "line 3: a quotation mark is never closed"},
        {",r\nA,1\nA,2\n", "line 3, column 1: \"A\" labels an earlier row"},
        {"species,r\nA,1\n,2\n", "the row has no label"},
        {"A,A\n1,2\n", "two columns are headed \"A\""},
        {"A,,C\n1,2,3\n", "column 2 has no name"},
        {"A,B\n", "no numbers below the header"},
        {"\n# nothing\n", "the table is empty"},
    };
    for (size_t i = 0; i < LV_COUNT(cases); i++) {
        assert_contains(read_all(cases[i][0]), cases[i][1]);
    }
    assert_contains(read_part("growth,K\n1,2\n", "grwoth", NULL), "did you mean \"growth\"");
    assert_contains(read_part("Rate,RATE\n1,2\n", "rate", NULL), "columns 1 and 2 are both");
    assert_contains(read_part("1,2\n3,4\n", "r", NULL), "line 1: no header");
    assert_contains(read_part(",A\nearly,1\n", NULL, "erly"), "did you mean \"early\"");
    assert_contains(read_part(",A\nx,1\nx,2\n", NULL, "x"), "lines 2 and 3 are both");
}

static void streams_rows_with_missing_cells(void **state)
{
    (void)state;
    const char *path = write_file("long.csv", "");
    output_of("{ echo '\"t\" \"x\"'; seq 30000 | sed 's/.*/\"&\" &.5 NA/'; } > long.csv");
    lv_table table;
    lv_error err;
    assert_ok(lv_table_open(&table, (lv_table_address){path}, LV_TABLE_NAMED, &err), &err);
    assert_int_equal(table.first_column, 1);
    assert_string_equal(table.header[2], "x");
    for (size_t row = 1; row <= 30000; row++) {
        double t = 0;
        assert_ok(lv_table_next(&table, &err) && lv_table_number(&table, 1, &t, &err), &err);
        assert_exact(t, (double)row + 0.5);
        assert_true(lv_table_is_missing(&table, 2) && table.line == row + 1);
    }
    assert_true(lv_table_next(&table, &err) && table.ended);
    lv_table_close(&table);
}

static void refuses_what_is_past_a_limit(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"seq 5001", "more rows than the limit of 5000"},
        {"seq -s, 5001", "more columns than the limit of 5000"},
        {"head -c 1000001 /dev/zero | tr '\\0' ,; echo 1", "limit of 1000000 cells"},
        {"head -c 17000000 /dev/zero | tr '\\0' 1", "limit of 16 MiB"},
        {"dd if=/dev/null of=big.csv bs=1 seek=1073741825", "limit for a table is 1 GiB"},
    };
    const char *path = write_file("big.csv", "");
    for (size_t i = 0; i < LV_COUNT(cases); i++) {
        lv_pool pool = {0};
        lv_value value;
        lv_error err;
        output_of("{ %s; } > big.csv", cases[i][0]);
        assert_false(lv_array_file_read(&value, &pool, (lv_table_address){path}, NULL, NULL, 1,
                                        &(lv_remarks){0}, &err));
        assert_contains(err.message, cases[i][1]);
        lv_pool_free(&pool);
    }
}

static void labels_may_start_with_digits(void **state)
{
    (void)state;
    assert_string_equal(read_all(",101,205\n205,1,2\n101,3,4\n"), "205 101 |101 205 | 1 2 3 4");
    assert_string_equal(read_all(",X1a,X2b\n2b,1,2\n1a,3,4\n"), "2b 1a |1a 2b | 1 2 3 4");
}

/* A matrix of 300 by 300 whose entry i, j is (i - j)/8, written by awk with these statements for
 * the start of row i and for the cell v. */
static bool read_large(lv_value *value, lv_pool *pool, const char *start, const char *cell,
                       lv_error *err)
{
    const char *path = write_file("large.csv", "");
    write_file("large.awk",
               quoted("BEGIN { for (i = 0; i < 300; i++) { %s; for (j = 0; j < 300; j++) {"
                      " v = sprintf('%%.15f', (i - j) / 8); s = j > 0 ? ',' : ''; %s;"
                      " printf '%%s%%s', s, v } print '' } }",
                      start, cell));
    output_of("LC_ALL=C awk -f large.awk > large.csv");
    return lv_array_file_read(value, pool, (lv_table_address){path}, NULL, NULL, 2,
                              &(lv_remarks){0}, err);
}

static void a_large_matrix_is_read_like_a_small_one(void **state)
{
    (void)state;
    static const char *const good[][2] = {
        {"", ""},
        {"", "s = j > 0 ? '  ' : ''"},
        {"printf 'sp%d,', i", ""},
        {"printf '%csp%d, a%c, ', 34, i, 34", ""},
        {"if (i % 50 == 49) print '# 1.5,2.5'; if (i % 70 == 69) print ''", ""},
        {"", "if (i % 7 == 6 && j == 9) v = sprintf('%c%s%c', 34, v, 34)"},
    };
    static const char *const bad[][2] = {
        {"if (i == 250 && j == 7) v = '1.5x'", "line 251, column 8: \"1.5x\" is not a number"},
        {"if (i == 250 && j == 299) v = '1e999'",
         "line 251, column 300: \"1e999\" is not a finite"},
        {"if (i == 250 && j == 7) v = ''", "line 251, column 8: the cell is empty"},
        {"if (i == 250 && j == 7) v = '1,2'", "line 251: 301 cells"},
        {"if (i == 250 && j == 7) continue", "line 251: 299 cells"},
    };
    lv_pool pool = {0};
    lv_value value;
    lv_error err;
    for (size_t k = 0; k < LV_COUNT(good); k++) {
        assert_ok(read_large(&value, &pool, good[k][0], good[k][1], &err), &err);
        assert_int_equal(value.rows, 300);
        assert_int_equal(value.columns, 300);
        for (int i = 0; i < 300; i++) {
            for (int j = 0; j < 300; j++) {
                assert_exact(value.numbers[300 * i + j], (i - j) / 8.0);
            }
        }
        if (k == 2 || k == 3) {
            assert_string_equal(value.row_labels[299], k == 2 ? "sp299" : "sp299, a");
        }
    }
    for (size_t k = 0; k < LV_COUNT(bad); k++) {
        assert_false(read_large(&value, &pool, "", bad[k][0], &err));
        assert_contains(err.message, bad[k][1]);
    }
    lv_pool_free(&pool);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(labels_may_start_with_digits),
        cmocka_unit_test(every_spelling_of_a_labelled_matrix_is_the_same),
        cmocka_unit_test(titles_and_counters_are_not_labels),
        cmocka_unit_test(reads_vectors),
        cmocka_unit_test(a_column_finds_its_labels_among_the_others),
        cmocka_unit_test(a_spoilt_first_row_is_neither_header_nor_units),
        cmocka_unit_test(words_below_a_possible_header_are_refused),
        cmocka_unit_test(a_large_matrix_is_read_like_a_small_one),
        cmocka_unit_test(other_numbers_settle_a_doubtful_mark),
        cmocka_unit_test(says_where_and_why_it_will_not_guess),
        cmocka_unit_test(streams_rows_with_missing_cells),
        cmocka_unit_test(refuses_what_is_past_a_limit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
