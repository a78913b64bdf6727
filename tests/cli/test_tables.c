/* Workbooks and columns of remarks, wherever a command takes a table; and the report on how counts
 * were read. Most counts double in each unit of time, so the rate is ln 2. */
#include "support/test.h"

#include "base/limits.h"
#include "base/text.h"
#include "input/observations/observation_file.h"
#include "support/zip_file.h"

#include <string.h>

#define GROWTH "lvsim fit growth.json --starts 2 "
#define SHEETS \
    "<sheet name='one' r:id='s1'/><sheet name='two' r:id='s2'/><sheet name='three' r:id='s3'/>"
#define ONE_SHEET "<sheet name='one' r:id='s1'/>"

static const char STYLES[] =
    "<styleSheet><numFmts><numFmt numFmtId='164' formatCode='[$-409]d\\ mmm\\ yy'/>"
    "<numFmt numFmtId='165' formatCode='[Red]0.0 &quot;days&quot;'/></numFmts>"
    "<cellStyleXfs><xf numFmtId='14'/></cellStyleXfs>"
    "<cellXfs><xf numFmtId='0'/><xf numFmtId='14'/><xf numFmtId='164'/><xf numFmtId='165'/>"
    "<xf numFmtId='46'/></cellXfs></styleSheet>";
static const char STRINGS[] = "<sst><si><t>day</t></si><si><r><t>x</t></r><r><t>_x000A_(mg)</t></"
                              "r><rPh><t>ex</t></rPh></si></sst>";

static lv_pool pool;

static zip_part part(const char *name, const char *text)
{
    return (zip_part){name, text, strlen(text)};
}

/* Rows of a sheet from lines of cells with commas between. A cell that begins with < is its XML. */
static const char *sheet(const char *lines)
{
    lv_text xml = {.pool = &pool};
    lv_text_add(&xml, "<x:worksheet><x:sheetData><x:row>");
    while (*lines != '\0') {
        const int length = (int)strcspn(lines, ",\n");
        const bool is_number = length > 0 && strchr("-0123456789", *lines) != NULL;
        lv_text_add(&xml,
                    *lines == '<' ? "%.*s"
                    : is_number   ? "<x:c><x:v>%.*s</x:v></x:c>"
                                  : "<c t='inlineStr'><is><t>%.*s</t></is></c>",
                    length, lines);
        lv_text_add(&xml, "%s", lines[length] == '\n' ? "</x:row><x:row>" : "");
        lines += length + (lines[length] != '\0');
    }
    lv_text_add(&xml, "</x:row></x:sheetData></x:worksheet>");
    return lv_text_string(&xml);
}

static void write_parts(const char *book, zip_part first, const char *second, const char *third)
{
    const zip_part parts[] = {
        WORKBOOK_RELATIONS[0],
        WORKBOOK_RELATIONS[1],
        part("xl/book.xml", lv_pool_format(&pool, "<workbook>%s</workbook>", book)),
        part("xl/Styles.xml", STYLES),
        part("xl/strings.xml", STRINGS),
        first,
        part("xl/2.xml", sheet(second)),
        part("xl/3.xml", sheet(third))};
    assert_true(write_zip(write_file("book.xlsx", ""), parts, LV_COUNT(parts), true));
    write_file("growth.json", quoted("{'equations':{'x':'r*x'}}"));
}

static void write_book(const char *book, const char *first, const char *second, const char *third)
{
    write_parts(book, part("xl/1.xml", sheet(first)), second, third);
}

static const cJSON *fit(const char *operands)
{
    const cJSON *result = parse_json(output_of(GROWTH "--format json %s", operands));
    assert_close(json_number(result, "estimates/r/value"), log(2), 1e-7);
    return result;
}

static void each_sheet_has_its_series(void **state)
{
    write_book(
        SHEETS, "About\nCounted by hand\nYear,2024\nIn flasks\n",
        "<c t='s'><v>0</v></c>,<c "
        "t='s'><v>1</v></c>\n0,1\n1,<c><f>2*B2</f><v>2</v></c>\n\n0,3\n2,<c s='3'><v>12</v></c>\n",
        "\n,day,x\n,0,5\n,1,10\n");
    const cJSON *result = fit("book.xlsx");
    assert_int_equal(json_count(result, "series"), 3);
    assert_close(json_number(result, "estimates/initial.x[three]/value"), 5, 1e-7);
    assert_string_equal(json_string(result, "series/1/name"), "two/2");
    assert_string_equal(json_string(result, "tables/0/sheets/1"), "three");
    assert_string_equal(json_string(result, "tables/0/columns/1/heading"), "x (mg)");
    assert_contains(json_string(result, "warnings/0"), "the sheet \"one\" was passed over");
    assert_int_equal(json_count(fit("- --sheet Two < book.xlsx"), "series"), 2);
    assert_refused(shell(GROWTH "book.xlsx --sheet tree"), "did you mean \"three\"");
    write_file("plain.csv", "day,x\n0,1\n1,2\n");
    assert_refused(shell(GROWTH "plain.csv --sheet two"), "no workbook with a sheet \"two\"");
}

static void a_hidden_sheet_is_read_only_by_name(void **state)
{
    write_book(ONE_SHEET "<sheet name='old' state='hidden' r:id='s2'/>", "day,x\n0,1\n1,2\n2,4\n",
               "day,x\n0,3\n1,6\n2,12\n", "");
    assert_contains(json_string(fit("book.xlsx"), "warnings/0"),
                    "\"old\" was passed over, as it is hidden");
    assert_close(json_number(fit("book.xlsx --sheet old"), "estimates/initial.x/value"), 3, 1e-7);
}

static void styles_tell_dates_and_durations(void **state)
{
    static const char DATES[] = "when,x\n<c s='1'><v>45351</v></c>,1\n<c "
                                "s='2'><v>45352</v></c>,2\n<c s='1'><v>45354</v></c>,8\n";
    write_book(ONE_SHEET, DATES, "", "");
    assert_string_equal(json_string(fit("book.xlsx"), "time"), "days since 2024-02-29");
    write_book("<workbookPr date1904='true'/>" ONE_SHEET, DATES, "", "");
    assert_string_equal(json_string(fit("book.xlsx"), "time"), "days since 2028-03-01");
    write_book(ONE_SHEET,
               "Time,x\n<c s='4'><v>1</v></c>,1\n<c s='4'><v>1.0416666666666667</v></c>,2\n<c "
               "s='4'><v>1.125</v></c>,8\n",
               "", "");
    assert_exact(json_number(fit("book.xlsx"), "series/0/end"), 27);
}

/* x' = r x + u from 0, so x(1) = u (e^r - 1)/r. */
static void models_and_sweeps_take_sheets(void **state)
{
    write_book(SHEETS, "species,rate\nb,2\na,1\n", "day,u\n0,3\n5,3\n",
               "name,r_a (1/day),Remarks\nslow,0.5\nfast,4,2nd try\n");
    write_file("m.json",
               quoted("{'index':{'i':{'csv':'book.xlsx','sheet':'one','column':'species'}},"
                      "'equations':{'x[i]':'r[i]*x[i] + u'},'initial':0,'time':{'end':1},"
                      "'parameters':{'r':{'csv':'book.xlsx','sheet':'one'},"
                      "'u':{'csv':'book.xlsx','sheet':'two','time':'day'}}}"));
    const char *rows = output_of("lvsim run m.json");
    assert_close(csv_number(rows, csv_rows(rows) - 1, "x_b"), 3 * expm1(2) / 2, 1e-8);
    const outcome result = shell("lvsim sweep m.json --table book.xlsx --sheet three");
    assert_string_equal(result.status == 0 ? "" : result.err, "");
    assert_close(csv_number(result.out, 1, "x_a"), 3 * expm1(4) / 4, 1e-8);
    assert_contains(result.err, "(Remarks) holds remarks");
    assert_refused(shell("lvsim sweep m.json --table book.xlsx"), "several sheets");
    assert_refused(shell("lvsim sweep m.json --vary r=1,2 --sheet three"), "--sheet needs --table");
    write_book(ONE_SHEET, "from,to,rate\na,a,-2\n", "", "");
    write_file(
        "m.json",
        quoted("{'index':{'i':['a'],'j':'i'},'equations':{'x[i]':'x[i]*sum(j: A[i,j]*x[j])'},"
               "'initial':1,'time':{'end':1},'parameters':{"
               "'A':{'csv':'book.xlsx','rows':'to','columns':'from','values':'rate'}}}"));
    rows = output_of("lvsim run m.json");
    assert_close(csv_number(rows, csv_rows(rows) - 1, "x_a"), 1.0 / 3, 1e-8);
}

static void faults_in_workbooks_name_the_cell(void **state)
{
    static const char *const CASES[][3] = {
        {"", "day,x\n0,1\n1,<c t='e'><v>#DIV/0!</v></c>\n2,4\n",
         "sheet \"one\", cell B3 (x): \"#DIV/0!\""},
        {"", "day,x\n0,1\n1,<c><f>B2*2</f><v/></c>\n",
         "cell B3 has a formula that has not been calculated"},
        {"<calcPr fullCalcOnLoad='1'/>", "day,x\n0,1\n1,<c><f>B2*2</f><v>0</v></c>\n",
         "has not been calculated"},
        {"", "day,x\n0,<c r='AB2' t='s'><v>9</v></c>\n", "cell AB2 has lost its text"},
        {"", "day,x\n0,<c r='A1'><v>1</v></c>\n", "out of order"},
        {"", "day,x\n0,<c r='XFE2'><v>1</v></c>\n", "out of order"},
        {"", "day,x\n0,<c>\n", "damaged"},
        {"<sheet name='gone' r:id='s9'/>", "", "lost its sheet \"gone\""},
        {"", "", "is empty"},
    };
    for (size_t k = 0; k < LV_COUNT(CASES); k++) {
        write_book(lv_pool_format(&pool, "%s" ONE_SHEET, CASES[k][0]), CASES[k][1], "", "");
        assert_refused(shell(GROWTH "book.xlsx"), CASES[k][2]);
    }
    assert_refused(shell("head -c 300 book.xlsx | " GROWTH "-"), "damaged or cut short");
    assert_true(
        write_zip(write_file("book.ods", ""), &(zip_part){"content.xml", "<a/>", 4}, 1, true));
    assert_refused(shell(GROWTH "book.ods"), "OpenDocument");
}

static void a_workbook_may_not_swell(void **state)
{
    enum {
        MIB = 1 << 20
    };
    write_parts(ONE_SHEET,
                (zip_part){"xl/1.xml", LV_NEW(&pool, char, MIB), MIB, LV_MAX_WORKBOOK_BYTES / MIB},
                "", "");
    assert_refused(shell(GROWTH "book.xlsx"), "expands to more than the limit of 256 MiB");
    write_parts(ONE_SHEET, (zip_part){"xl/1.xml", "<a>", 3, 1000}, "", "");
    assert_refused(shell(GROWTH "book.xlsx"), "damaged");
    write_parts(ONE_SHEET, part("xl/1.xml", "<!DOCTYPE a [<!ENTITY b 'c'>]><a>&b;</a>"), "", "");
    assert_refused(shell(GROWTH "book.xlsx"), "document type");
    lv_text rows = {.pool = &pool};
    for (int row = 0; row < 20000; row++) {
        lv_text_add(&rows, row == 0 ? "<c r='XFD1'><v>1</v></c>\n" : "1\n");
    }
    write_book(ONE_SHEET, rows.characters, "", "");
    assert_refused(shell(GROWTH "book.xlsx"), "cells come to more than the limit");
}

static void remarks_are_passed_over_but_slips_are_not(void **state)
{
    write_file("m.json", quoted("{'model':'glv','parameters':{'r':1,'A':{'csv':'A.csv'}},'initial':"
                                "1,'time':{'end':50}}"));
    static const char *const GOOD[] = {"species,a,b,Remarks\na,-1,-0.2,checked\nb,-0.3,-1,\n",
                                       "species,a,b,status\na,-1,-0.2,\nb,-0.3,-1,guessed\n",
                                       "species,Notes,a,b\na,ok,-1,-0.2\nb,2nd try,-0.3,-1\n"};
    for (size_t k = 0; k < LV_COUNT(GOOD); k++) {
        write_file("A.csv", GOOD[k]);
        const outcome result = shell("lvsim run m.json");
        assert_contains(result.err, "holds remarks, and was passed over");
        assert_close(csv_number(result.out, csv_rows(result.out) - 1, "a"), 0.8 / 0.94, 1e-8);
    }
    write_file("cases.csv", "r,K\n1,high\n2,5\n");
    assert_refused(shell("lvsim sweep m.json --table cases.csv"), "line 2, column 2 (K): \"high\"");
    write_file("cases.csv", "r1,r2\n1,high\n2,low\n");
    assert_refused(shell("lvsim sweep m.json --table cases.csv"),
                   "line 2, column 2 (r2): \"high\"");
    write_file("A.csv", "species,a,b\na,-1,weak\nb,-0.3,-1\n");
    assert_refused(shell("lvsim run m.json"), "line 2, column 3 (b): \"weak\"");
    write_file("A.csv", "species,a,b\na,-1,weak\nb,-0.3,strong\n");
    assert_refused(shell("lvsim run m.json"), "line 2, column 3 (b): \"weak\"");
}

static void the_report_starts_with_the_reading(void **state)
{
    write_file("growth.json", quoted("{'equations':{'x':'r*x'}}"));
    write_file("c.csv", "Figure,day,x (mg)\n3,0,1\n3,1,2\n\n3,0,3\n3,1,6\n");
    static const char START[] =
        "Read c.csv: 2 series, with a column for each species\n"
        "  time: \"day\"\n  counts: \"x (mg)\" as x\n  series: at empty rows\n"
        "  ignored: \"Figure\" (constant)\n\nFit of";
    assert_memory_equal(output_of(GROWTH "c.csv"), START, strlen(START));
    const cJSON *table = json_at(fit("c.csv"), "tables/0");
    assert_string_equal(json_string(table, "columns/0/role"), "constant");
    assert_string_equal(json_string(table, "columns/2/name"), "x");
    assert_string_equal(json_string(table, "split_by/0"), "empty-rows");
    assert_contains(shell(GROWTH "c.csv --format csv").err,
                    "c.csv was split into 2 series: at empty rows");
    write_file("d.csv", "hour,x\n0,1\n24,2\n");
    assert_refused(shell(GROWTH "c.csv d.csv"), "d.csv has its times in hours");
}

static lv_observations read_published(const char *name)
{
    const char *path = data_file(name);
    lv_observations data;
    lv_error err;
    assert_ok(lv_observations_read(&data, &(lv_observation_request){.paths = {&path, 1}}, &err),
              &err);
    lv_pool_adopt(&pool, &data.pool);
    return data;
}

/* Friedman, Higgins and Gore (2017). The CSV file is the first workbook's sheets, stacked. */
static void published_workbooks_are_read_as_they_are(void **state)
{
    const lv_observations book = read_published("friedman/pair_timeSeries.xlsx");
    const lv_observations stacked = read_published("friedman/pairs.csv");
    assert_int_equal(book.series_count, 98);
    assert_int_equal(stacked.series_count, 98);
    for (size_t s = 0; s < book.series_count; s++) {
        assert_int_equal(book.series[s].count, stacked.series[s].count);
        for (size_t k = 0; k < book.series[s].count; k++) {
            const lv_observation *a = &book.series[s].counts[k], *b = &stacked.series[s].counts[k];
            assert_string_equal(book.species[a->state], stacked.species[b->state]);
            assert_exact(a->t, b->t);
            assert_exact(a->value, b->value);
        }
    }
    const lv_observations trios = read_published("friedman/trio_lastTransfer.xlsx");
    assert_int_equal(trios.series_count, 299);
    assert_int_equal(trios.species_count, 8);
    assert_int_equal(book.remarks.count + trios.remarks.count, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_sheet_has_its_series),
        cmocka_unit_test(a_hidden_sheet_is_read_only_by_name),
        cmocka_unit_test(styles_tell_dates_and_durations),
        cmocka_unit_test(models_and_sweeps_take_sheets),
        cmocka_unit_test(faults_in_workbooks_name_the_cell),
        cmocka_unit_test(a_workbook_may_not_swell),
        cmocka_unit_test(remarks_are_passed_over_but_slips_are_not),
        cmocka_unit_test(the_report_starts_with_the_reading),
        cmocka_unit_test(published_workbooks_are_read_as_they_are),
    };
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    lv_pool_free(&pool);
    return failures;
}
