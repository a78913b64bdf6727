/* How tables of counts are read. Each result is written out as "series: time species=count ...". */
#include "support/test.h"

#include "base/number.h"
#include "input/model/model_file.h"
#include "input/observations/observation_file.h"

#define PAIR "'model':'competition','species':['A','B']"
#define LOGISTIC "'model':'logistic'"
#define DOSED PAIR ",'events':[{'at':6,'set':{'B':'B+dose'}}]"
#define TWO_SERIES "0 A=1 0 B=2 1 A=3 1 B=5 | 2: 0 A=2 0 B=1 1 A=4 1 B=7"

static lv_pool pool;

/* With no model, the species are left to the table, as a bare competition model leaves them. */
static bool try_read(lv_observations *data, const char *model, const char *table,
                     const char *columns, lv_error *err)
{
    const char *path = write_file("t.csv", table);
    const lv_spec bare = {.family = "competition"};
    lv_observation_request request = {
        .paths = {&path, 1}, .spec = &bare, .columns = {&columns, columns != NULL}};
    lv_spec spec = lv_spec_empty();
    lv_model built = {0};
    if (model != NULL) {
        assert_ok(lv_spec_read(&spec, write_file("m.json", quoted("{%s}", model)), 1, err), err);
        spec.open = true;
        assert_ok(lv_model_build(&built, &spec, err), err);
        request.model = &built;
        request.species = (lv_name_list){built.species, built.n};
    }
    const bool ok = lv_observations_read(data, &request, err);
    lv_model_free(&built);
    return ok;
}

static void spell_out(lv_text *text, const lv_observations *data, const lv_observed_series *series)
{
    lv_text_add(text, "%s%s:", text->length > 0 ? " | " : "", series->name);
    for (const lv_observation *c = series->counts; c < series->counts + series->count; c++) {
        lv_text_add(text, " %g %s%s%s", c->t, data->species[c->state], c->is_censored ? "<" : "=",
                    isnan(c->value) ? "?" : lv_number_text(c->value, 0).text);
    }
    for (size_t k = 0; k < series->condition_count; k++) {
        const lv_condition *c = &series->conditions[k];
        lv_text_add(text, " [%g %s=%g]", c->t, c->parameter, c->value);
    }
}

/* The series, or the refusal. Remarks follow. */
static const char *reading_of(const char *model, const char *table, const char *columns,
                              bool with_remarks)
{
    lv_text text = {.pool = &pool};
    lv_observations data;
    lv_error err;
    if (!try_read(&data, model, table, columns, &err)) {
        assert_int_equal(err.status, LV_BAD_INPUT);
        lv_text_add(&text, "refused: %s", err.message);
        data.series_count = data.remarks.count = 0;
    }
    for (size_t s = 0; s < data.series_count; s++) {
        spell_out(&text, &data, &data.series[s]);
    }
    for (size_t k = 0; with_remarks && k < data.remarks.count; k++) {
        lv_text_add(&text, " %s", data.remarks.items[k]);
    }
    lv_observations_free(&data);
    return lv_text_string(&text);
}

typedef struct {
    const char *table, *expected, *model, *columns;
} example;

static void check_readings(const example *examples, size_t count)
{
    for (const example *e = examples; e < examples + count; e++) {
        assert_string_equal(reading_of(e->model, e->table, e->columns, false), e->expected);
    }
}

static void series_are_found_from_the_cells(void **state)
{
    static const example EXAMPLES[] = {
        {"day,A,B\n0,1,2\n1,3,5\n,,\n0,2,1\n1,4,7\n", "1: " TWO_SERIES},
        {"day,A,B\n0,1,2\n1,3,5\n0,2,1\n1,4,7\n", "1: " TWO_SERIES},
        {"day,A,B\n1,3,5\n0,1,2\n\n1,4,7\n0,2,1\n", "1: " TWO_SERIES},
        {",A,B\n0,1,2\n1,3,5\n\n0,2,1\n1,4,7\n", "1: " TWO_SERIES},
        {"day,A,B\n0,1,2\n1,3,5\nday,B,A\n0,1,2\n1,7,4\n", "1: " TWO_SERIES},
        {"vole,day,A,B\n1,0,1,2\n1,1,3,5\n2,0,2,1\n2,1,4,7\n", "1: " TWO_SERIES},
        {"vole,day,A,B\n1,0,1,2\n2,0,2,1\n1,1,3,5\n2,1,4,7\n", "1: " TWO_SERIES, PAIR},
        {"vole,day,A,B\n1,0,1,2\n,1,3,5\n2,0,2,1\n,1,4,7\n", "1: " TWO_SERIES},
        {"rep,day,A,B\n1,0,1,2\n1.0,1,3,5\n2,0,2,1\n2,1,4,7\n", "1: " TWO_SERIES},
        {"day,species,n\n0,A,1\n0,B,2\n1,A,3\n1,B,5\n0,A,2\n0,B,1\n1,A,4\n1,B,7\n",
         "1: " TWO_SERIES},
        {"Dry\nday,A\n0,1\n1,3\n\nWet\nday,B\n0,2\n1,5\n\nSource: none\n",
         "Dry: 0 A=1 1 A=3 | Wet: 0 B=2 1 B=5"},
        {"day,A\n0,1\n2,2\n4,4\n1,3\n3,5\n5,9\n", "1: 0 A=1 2 A=2 4 A=4 | 2: 1 A=3 3 A=5 5 A=9"},
        {"day,A,B\n0,1,9\n0,9,1\n", "1: 0 A=1 0 B=9 | 2: 0 A=9 0 B=1"},
        {"treatment,day,A\ncontrol,0,1\ncontrol,1,2\n\ntreatment,0,3\ntreatment,1,5\n",
         "control: 0 A=1 1 A=2 | treatment: 0 A=3 1 A=5"},
        {"diet,rep,day,A\nx,1,0,1\nx,1,1,2\ny,1,0,3\ny,1,1,5\n",
         "x/1: 0 A=1 1 A=2 | y/1: 0 A=3 1 A=5"},
        {"vole,day,A\n1,0,1.5\n2,0,2.5\n1,1,3\n2,2,5\n1,3,4\n2,4,9\n",
         "1: 0 A=1.5 1 A=3 3 A=4 | 2: 0 A=2.5 2 A=5 4 A=9"},
        {"site,day,A\nOld pond,0,1\nOld\xC2\xA0pond,1,2\nold pond,2,4\n",
         "Old pond: 0 A=1 1 A=2 2 A=4"},
        {"site,day,A\nx,0,1\nx,1,2\nX,0,3\nX,1,5\n", "x: 0 A=1 1 A=2 | X: 0 A=3 1 A=5"},
        {"day,species,n\n0,A,1\n1,A,2\n\n0,B,3\n1,B,5\n\n0,A,4\n0,B,6\n1,A,7\n1,B,9\n",
         "1: 0 A=1 1 A=2 | 2: 0 B=3 1 B=5 | 3: 0 A=4 0 B=6 1 A=7 1 B=9"},
        {"kind,day,species,n\nMonoculture,0,A,1\nMonoculture,1,A,2\nMonoculture,0,B,3\nMonoculture,"
         "1,B,5\n",
         "t/A: 0 A=1 1 A=2 | t/B: 0 B=3 1 B=5"},
    };
    check_readings(EXAMPLES, LV_COUNT(EXAMPLES));
}

static void one_culture_is_left_whole(void **state)
{
    static const example EXAMPLES[] = {
        {"day,A\n2,4\n0,1\n3,8\n1,2\n", "t: 0 A=1 1 A=2 2 A=4 3 A=8"},
        {"day,A\n0,1\n1,2\n3,8\n2,4\n4,9\n5,7\n", "t: 0 A=1 1 A=2 2 A=4 3 A=8 4 A=9 5 A=7"},
        {"day,A\n0,1\n1,2\n\n2,4\n3,8\n", "t: 0 A=1 1 A=2 2 A=4 3 A=8"},
        {"flask,day,A\n1,0,1\n2,0,2\n3,1,4\n4,1,5\n", "t: 0 A=1 0 A=2 1 A=4 1 A=5"},
        {"day,A\n0,1\n1,4\n0,2\n1,5\n", "t: 0 A=1 0 A=2 1 A=4 1 A=5", NULL, "replicate=none"},
        {"day,species,family,n\n0,A,f,1\n1,A,f,2\n0,B,g,3\n1,B,g,5\n",
         "t: 0 A=1 0 B=3 1 A=2 1 B=5"},
    };
    check_readings(EXAMPLES, LV_COUNT(EXAMPLES));
}

static void only_counts_are_species(void **state)
{
    static const char *const OTHERS[][7] = {{"Plate", "3", "3", "3", "3", "3", "3"},
                                            {"line", "11", "12", "13", "14", "15", "16"},
                                            {"clock", "0", "24", "72", "96", "144", "240"},
                                            {"both", "3", "8", "9", "15", "17", "23"},
                                            {"x", "", "cloudy", "", "2nd try", "ok", "ok"},
                                            {"Notes", "", "5", "", "", "", ""},
                                            {"A_sd", "0.1", "0.3", "0.2", "0.5", "0.4", "1"},
                                            {"C", "0", "0", "0", "ND", "0", "0"}};
    static const char *const ROWS[] = {"day,A,B", "0,1,2", "1,3,5",   "3,5,4",
                                       "4,8,7",   "6,9,8", "10,12,11"};
    for (size_t k = 0; k < LV_COUNT(OTHERS); k++) {
        lv_text table = {.pool = &pool};
        for (size_t row = 0; row < LV_COUNT(ROWS); row++) {
            lv_text_add(&table, "%s,%s\n", ROWS[row], OTHERS[k][row]);
        }
        lv_observations data;
        lv_error err;
        assert_ok(try_read(&data, NULL, table.characters, NULL, &err), &err);
        assert_int_equal(data.species_count, 2);
        assert_int_equal(data.series_count, 1);
        assert_contains(data.remarks.items[0], OTHERS[k][0]);
        lv_observations_free(&data);
    }
    assert_string_equal(reading_of(NULL, "t,d,H,K\n0,1,5,4\n1,3,4,9\n2,7,2,11\n", NULL, false),
                        "t: 0 d=1 0 H=5 0 K=4 1 d=3 1 H=4 1 K=9 2 d=7 2 H=2 2 K=11");
    assert_string_equal(reading_of(NULL, "year,mouse,Ec,Se\n1,5,1,4\n2,9,3,2\n", NULL, false),
                        "t: 1 mouse=5 1 Ec=1 1 Se=4 2 mouse=9 2 Ec=3 2 Se=2");
}

static void times_and_series_may_run_across(void **state)
{
    static const char ONE[] = "t: 0 A=1 0 B=2 2 A=3 2 B=5";
    static const example EXAMPLES[] = {
        {"taxon,0,2\nA,1,3\nB,2,5\n", ONE},
        {",0,2\nA,1,3\nB,2,5\n", ONE, PAIR},
        {"taxon,2024-02-28,2024-03-01\nA,1,3\nB,2,5\n", ONE},
        {"# From a biom file\n#OTU ID\t0\t2\ttaxonomy\nA\t1\t3\tk__x\nB\t2\t5\tk__y\n", ONE},
        {"species,day 0,day 2\nA,1,3\nB,2,5\n", ONE},
        {"taxon,0,1\nA,1,3\nB,2,5\n\ntaxon,0,1\nB,1,7\nA,2,4\n", "1: " TWO_SERIES},
        {"day,0,1,0,1\nA,1,3,2,4\nB,2,5,1,7\n", "1: " TWO_SERIES},
        {"sample,a,b,c,d\nvole,1,2,1,2\nday,0,0,1,1\nA,1,2,3,4\nB,2,1,5,7\n", "1: " TWO_SERIES,
         PAIR},
        {"rep,species,0,1\n1,A,1,3\n,B,2,5\n2,A,2,4\n,B,1,7\n", "1: " TWO_SERIES},
        {"day,A_1,B_1,A_2,B_2\n0,1,2,2,1\n1,3,5,4,7\n", "1: " TWO_SERIES, PAIR},
        {"day,rep1,rep2,mean\n0,1,3,2\n1,4,8,6\n", "rep1: 0 N=1 1 N=4 | rep2: 0 N=3 1 N=8"},
        {"Time,B1,B2\n0:00:00,1,3\n25:30:00,4,8\n", "B1: 0 N=1 25.5 N=4 | B2: 0 N=3 25.5 N=8",
         LOGISTIC},
        {"Reader,H1,,,\n600,,,,\n,Time,T\xC2\xB0 600,B1,B2\n,0:00:00,37,1,3\n,1:00:00,37.1,4,8\n",
         "B1: 0 N=1 1 N=4 | B2: 0 N=3 1 N=8", LOGISTIC},
        {"well,0,1\nB1,1,4\nB2,3,8\n", "B1: 0 N=1 1 N=4 | B2: 0 N=3 1 N=8", LOGISTIC},
    };
    check_readings(EXAMPLES, LV_COUNT(EXAMPLES));
}

static void cells_and_headings_are_read_as_people_write_them(void **state)
{
    static const char FORTNIGHT[] = "t: 0 A=1 14 A=2";
    static const example EXAMPLES[] = {
        {"day,A,B\n0,ND,<5\n1,2,< 0.5\n2,<LOD,7\n", "t: 0 A<? 0 B<5 1 A=2 1 B<0.5 2 A<? 2 B=7"},
        {"day;A\n0;<0,5\n1;2,5\n", "t: 0 A<0.5 1 A=2.5"},
        {"day,a (cells/ml),B [mg]\n0,1,2\n1,3,5\n", "t: 0 A=1 0 B=2 1 A=3 1 B=5", PAIR},
        {"day,A (per ml),E (K12)\n0,1,2\n1,3,5\n", "t: 0 A=1 0 E (K12)=2 1 A=3 1 E (K12)=5"},
        {"day,A,,\n0,1,,in mg\n14,2,,\n", FORTNIGHT},
        {"when,A\n16 Feb 2024,1\n\"March 1st, 2024\",2\n", FORTNIGHT},
        {"date,A\n16-Feb-24,1\n01-Mar-24,2\n", FORTNIGHT},
        {"date,A\n16.02.2024,1\n01.03.2024,2\n", FORTNIGHT},
        {"date,A\n2/16/24 12:00 PM,1\n3/1/24 12:00,2\n", FORTNIGHT},
        {"date (mm/dd/yyyy),A\n02/01/2024,1\n02/15/2024,2\n", FORTNIGHT},
        {"date (dd/mm/yyyy),A\n01/02/2024,1\n01/03/2024,2\n", "t: 0 A=1 29 A=2"},
        {"date,time,A\n2024-03-01,8:00,1\n2024-03-02,20:00,2\n", "t: 0 A=1 1.5 A=2"},
        {"year,day,A\n2024,0,1\n2024,14,2\n", FORTNIGHT},
        {"Tag,A\n0,1.5\n2,2.5\n4,6\n", "t: 0 A=1.5 2 A=2.5 4 A=6"},
    };
    check_readings(EXAMPLES, LV_COUNT(EXAMPLES));
}

static void a_column_named_as_a_parameter_is_a_condition(void **state)
{
    static const example EXAMPLES[] = {
        {"day,Dose (mg),A\n0,0,1\n1,0,2\n2,5,3\n3,,4\n",
         "t: 0 A=1 1 A=2 2 A=3 3 A=4 [0 dose=0] [2 dose=5]", DOSED},
        {"day,dose,A\n0,0,1\n0,5,2\n1,0,3\n1,5,4\n",
         "dose=0: 0 A=1 1 A=3 [0 dose=0] | dose=5: 0 A=2 1 A=4 [0 dose=5]", DOSED},
        {"day,dose,A\n5,1,7\n5,2,9\n", "dose=1: 5 A=7 [5 dose=1] | dose=2: 5 A=9 [5 dose=2]",
         DOSED},
        {"Initial A,day,A\n1,5,7\n2,5,9\n",
         "Initial A=1: 5 A=7 [5 initial.A=1] | Initial A=2: 5 A=9 [5 initial.A=2]", PAIR},
        {"day,mg,A\n0,3,1\n1,3,2\n", "t: 0 A=1 1 A=2 [0 dose=3]", DOSED, "dose=mg"},
        {"K1,day,A\n9,0,1\n9,1,2\n5,0,3\n5,1,4\n",
         "K1=9: 0 A=1 1 A=2 [0 K1=9] | K1=5: 0 A=3 1 A=4 [0 K1=5]"},
        {"date,dose,A\n2024-03-01,0,1\n2024-03-03,2,2\n", "t: 0 A=1 2 A=2 [0 dose=0] [2 dose=2]",
         DOSED},
    };
    check_readings(EXAMPLES, LV_COUNT(EXAMPLES));
}

static void a_series_has_the_labels_of_its_rows(void **state)
{
    lv_observations data;
    lv_error err;
    assert_ok(
        try_read(&data, NULL,
                 "flask,diet,pH,day,A\n1,rich,2,0,1\n1,rich,2,1,2\n2,poor,7,0,3\n2,poor,7,1,5\n",
                 NULL, &err),
        &err);
    const lv_observed_series *first = &data.series[0];
    static const char *const LABELS[] = {"1", "flask=1", "rich", "diet=rich", "pH=2", "t"};
    assert_int_equal(first->label_count, LV_COUNT(LABELS));
    for (size_t k = 0; k < LV_COUNT(LABELS); k++) {
        assert_string_equal(first->labels[k], LABELS[k]);
    }
    lv_observations_free(&data);
}

static void doubts_are_named(void **state)
{
    static const example EXAMPLES[] = {
        {"time,day,A\n0,0,1\n24,1,2\n", "both \"time\" and \"day\" could be the time"},
        {"Tree,age,A\n1,10,1\n1,25,2\n2,10,3\n2,25,5\n3,10,2\n3,25,7\n",
         "both \"Tree\" and \"age\""},
        {",A,B\n1,1.5,2\n2,3.5,1\n3,2.5,4\n", "no column of times"},
        {"x,vole,age,A\n1,1,0.5,1.5\n2,1,2,3\n3,1,3,4\n4,2,0.5,2\n5,2,2,5\n6,2,3,9\n",
         "could be the time column"},
        {"A,1,2,4\nB,1,3,5\n", "line 1: no header"},
        {"taxon,0,2?,4\nA,1,2,3\nB,2,5,7\n", "line 1, column 3: \"2?\" is not a time"},
        {"date,A\n01.03.2024,1\n05.03.2024,2\n", "could be 2024-03-01 or 2024-01-03"},
        {"date,A\n13/03/2024,1\n03/14/2024,2\n",
         "line 3, column 1 (date): \"03/14/2024\" does not have"},
        {"date,A\n7,1\n2024-03-01,2\n2024-03-02,4\n",
         "line 2, column 1 (date): \"7\": some times are dates"},
        {"time,A\n1 h,1\n2 d,2\n", "\"2 d\" is not in the unit of \"1 h\""},
        {"time,A\n22:00,1\n23:00,2\n0:00,3\n1:00,5\n",
         "line 4, column 1 (time): the clock goes back"},
        {"day,A\n1,2\n0,1\n2,5\n1,3\n2,4\n0,2\n", "do not fall into series"},
        {"day,species,n\n0,A,1\n1,A,2\n0,A,3\n1,A,5\n0,B,4\n1,B,6\n0,B,7\n1,B,9\n",
         "do not fall into series"},
        {"day,x,A\n0,1,1\n1,1,2\n2,1,4\n3,2,3\n4,2,5\n5,2,9\n", "\"x\" has so few values"},
        {"day,A,B\n0,1,lost\n1,3,4\n2,5,8\n", "line 2, column 3 (B): \"lost\" is not a number"},
        {"day,A\n0,0.02\n1,\"0,047\"\n2,0.11\n3,1.159\n",
         "line 3, column 2 (A): \"0,047\" has a decimal comma"},
        {"day,A\n0,<0\n1,2\n", "must be above zero"},
        {"day,A,,\n0,1,,7\n1,2,,\n2,4,,\n", "line 2, column 4: \"7\" is outside the table"},
        {"day,A (mg),A (g)\n0,1,2\n1,3,5\n", "are both counts of A"},
        {"day,species,n\n0,A (mg),1\n1,A (g),2\n", "in different units"},
        {"day,dose,A\n0,low,1\n1,low,2\n", "(dose): \"low\" is not a number", DOSED},
        {"day,dose,A\n0,1,1\n0,2,2\n1,1,3\n", "dose is 2 here, but 1 in another row", DOSED,
         "replicate=none"},
    };
    for (const example *e = EXAMPLES; e < EXAMPLES + LV_COUNT(EXAMPLES); e++) {
        const char *reading = reading_of(e->model, e->table, e->columns, false);
        assert_contains(reading, e->expected);
        assert_contains(reading, "refused: ");
    }
}

static void assumptions_are_remarked_on(void **state)
{
    static const example EXAMPLES[] = {
        {"day,A\n0,1\n1,2\n\n2,4\n3,8\n", "time runs on over the empty row before line 5"},
        {"day,A\n0,1\n1,2\n3,8\n2,4\n4,9\n", "time goes back to 2 in line 5"},
        {"day,A,,\n0,1,,in mg\n1,2,,\n", "line 2, column 4: \"in mg\" was passed over"},
        {"day,hour,A\n0,8,1\n0,20,2\n1,8,3\n1,20,5\n", "though \"hour\" differs", NULL, "time=day"},
    };
    for (const example *e = EXAMPLES; e < EXAMPLES + LV_COUNT(EXAMPLES); e++) {
        assert_contains(reading_of(e->model, e->table, e->columns, true), e->expected);
    }
}

/* Counts from 0 to 4 recur at every time, as a label's values do. */
static void small_counts_in_many_cultures_are_no_labels(void **state)
{
    enum {
        CULTURES = 1000,
        TIMES = 5
    };
    for (int by_time = 0; by_time <= 1; by_time++) {
        lv_text table = {.pool = &pool};
        uint32_t random = 1;
        lv_text_add(&table, "day,A,B%s\n", by_time ? ",vole" : "");
        for (int row = 0; row < CULTURES * TIMES; row++) {
            random = 1664525 * random + 1013904223;
            lv_text_add(&table, "%d,%u,%u", by_time ? row / CULTURES : row % TIMES,
                        (random >> 16) % 5, (random >> 24) % 5);
            lv_text_add(&table, by_time ? ",%d\n" : "\n", row % CULTURES);
        }
        lv_observations data;
        lv_error err;
        assert_ok(try_read(&data, NULL, table.characters, NULL, &err), &err);
        assert_int_equal(data.species_count, 2);
        assert_int_equal(data.series_count, CULTURES);
        assert_int_equal(data.series[CULTURES - 1].count, 2 * TIMES);
        lv_observations_free(&data);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(series_are_found_from_the_cells),
        cmocka_unit_test(one_culture_is_left_whole),
        cmocka_unit_test(only_counts_are_species),
        cmocka_unit_test(times_and_series_may_run_across),
        cmocka_unit_test(cells_and_headings_are_read_as_people_write_them),
        cmocka_unit_test(a_column_named_as_a_parameter_is_a_condition),
        cmocka_unit_test(a_series_has_the_labels_of_its_rows),
        cmocka_unit_test(doubts_are_named),
        cmocka_unit_test(assumptions_are_remarked_on),
        cmocka_unit_test(small_counts_in_many_cultures_are_no_labels),
    };
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    lv_pool_free(&pool);
    return failures;
}
