/* The fit command. Most counts here double or halve in each unit of time, so the rate is ln 2. */
#include "support/test.h"

#define CYCLES "lvsim fit examples/fit/predator-prey.json examples/fit/synthetic-cycles.csv "
#define GROWTH "{'equations':{'x':'r*x'}}"
#define PAIR "{'equations':{'x':'r*x','y':'-m*y'}}"
#define DILUTED "{'equations':{'x':'r*x'},'events':[{'at':0,'every':1,'set':{'x':'x/2'}}]}"
#define GLV "{'model':'glv'}"
#define DOUBLING "t,x\n0,1\n1,2\n2,4\n3,8\n"
#define BOTH "t,x,y\n0,1,8\n1,2,4\n2,4,2\n3,8,1\n"

static outcome try_fit(const char *model, const char *table, const char *options)
{
    write_file("model.json", quoted("%s", model));
    write_file("counts.csv", table);
    return shell("lvsim fit model.json counts.csv --starts 4 %s", options);
}

static const cJSON *fit(const char *model, const char *table, const char *options)
{
    const outcome result = try_fit(model, table, quoted("--format json %s", options));
    assert_string_equal(result.err, "");
    assert_int_equal(result.status, 0);
    return parse_json(result.out);
}

static double estimate(const cJSON *result, const char *name)
{
    return json_number(result, quoted("estimates/%s/value", name));
}

static void every_layout_gives_the_same_rates(void **state)
{
    static const char *const TABLES[][2] = {
        {"Y;Year;X\n1;1903;8\n8;1900;1\n4;1901;NA\n;1902;4\n1;1903;8\n", ""},
        {"day,species,count\n0,x,1\n0,y,8\n1,x,2\n2,y,2\n3,x,8\n3,y,1\n", ""},
        {"date,x,y\n2024-02-27,NA,NA\n2024-02-28,1,8\n2024-02-29,2,4\n2024-03-02,8,1\n", ""},
        {"date,x,y\n2023-12-31T12:00Z,1,8\n2024-01-01 "
         "13:30:00.0+01:30,2,4\n2024-01-03T07:00-05,8,1\n",
         ""},
        {"Date,x,y\n20240130,1,8\n20240131,2,4\n20240202,8,1\n", ""},
        {"plot,t,x,y\n1,0,1,8\n1,1,2,4\n1,2,4,2\n2,2,3,6\n2,3,6,3\n", ""},
        {"when,a,b,note\n0,8,1,hot\n1,4,2,\n3,1,8,cold\n", "--columns x=b,y=a,time=when"},
        {"when,a,b\n0,8,1\n1,4,2\n3,1,8\n", "--columns b,a"},
        {"t,who,od,pH\n0,x,1,7\n0,y,8,7\n1,x,2,7\n1,y,4,7\n", "--columns species=who,value=od"},
        {"replicate,t,x,y\nA,0,1,8\nA,1,2,4\nA,2,4,2\nB,5,3,0\nB,6,6,0\n", ""},
    };
    for (size_t k = 0; k < LV_COUNT(TABLES); k++) {
        const cJSON *result = fit(PAIR, TABLES[k][0], TABLES[k][1]);
        assert_close(estimate(result, "r"), log(2), 1e-7);
        assert_close(estimate(result, "m"), log(2), 1e-7);
    }
}

static void series_share_parameters_but_not_starts(void **state)
{
    write_file("alone.csv", "t,y\n10,12\n11,6\n12,3\n");
    const cJSON *result = fit(PAIR, BOTH, "alone.csv");
    assert_close(estimate(result, "initial.y[counts]"), 8, 1e-7);
    assert_close(estimate(result, "initial.y[alone]"), 12, 1e-7);
    assert_string_equal(json_string(result, "series/1/absent/0"), "x");
    assert_contains(try_fit(PAIR, BOTH, "alone.csv").out, "absent: x");
    assert_close(estimate(fit(GROWTH, DOUBLING, "--set time.start=-2"), "initial.x"), 0.25, 1e-7);
}

static void a_regression_starts_its_curves_at_the_first_counts(void **state)
{
    const char *late = "t,x\n1,NA\n2,4\n3,8\n4,16\n";
    assert_near(json_number(fit(GROWTH, late, "--method regression"), "sse"), 0, 1e-12);
    const cJSON *result = fit(GROWTH, late, "--method regression --set time.start=0");
    assert_near(json_number(result, "sse"), 0, 1e-12);
    assert_exact(json_number(result, "series/0/start"), 2);
}

static void free_and_fix_choose_the_unknowns(void **state)
{
    const cJSON *result = fit(PAIR, BOTH, "--fix m,initial --set m=0.5");
    assert_int_equal(json_count(result, "estimates"), 1);
    assert_exact(json_number(result, "held/m"), 0.5);
    assert_contains(try_fit(PAIR, BOTH, "--free r --set m=0.5").out, "Held: m=0.5");
    /* With r = 0 the best level is the mean. */
    result = fit(GROWTH, DOUBLING, "--fix r --set r=0");
    assert_close(estimate(result, "initial.x"), 3.75, 1e-6);
    assert_close(json_number(result, "estimates/initial.x/se"), sqrt(28.75 / 3 / 4), 1e-6);
}

static void one_series_can_have_its_start_held(void **state)
{
    const char *table = "rep,t,x\nA,0,1\nA,1,3\nB[2],5,4\nB[2],6,8\n";
    const cJSON *result = fit(GROWTH, table, "--fix r,initial.x[B[2]] --set r=0");
    assert_int_equal(json_count(result, "estimates"), 1);
    assert_close(estimate(result, "initial.x[A]"), 2, 1e-6);
    assert_exact(json_number(result, "series/1/initial/x"), 4);
    result = fit(GROWTH, table, "--fix r,initial --free initial[B[2]] --set r=0");
    assert_int_equal(json_count(result, "estimates"), 1);
    assert_close(estimate(result, "initial.x[B[2]]"), 6, 1e-6);
    assert_refused(try_fit(GROWTH, table, "--fix initial.x[C]"), "unknown series");
}

static void a_total_is_not_a_species(void **state)
{
    const char *options = "--method regression --fix A --set A=0";
    const cJSON *result = fit(GLV, "t,Total,x,y\n0,9,1,8\n1,6,2,4\n2,6,4,2\n3,9,8,1\n", options);
    assert_int_equal(json_count(result, "species"), 2);
    assert_close(estimate(result, "r1"), log(2), 1e-7);
    assert_contains(json_string(result, "warnings/0"), "taken for the total");
    result = fit(GLV, "t,total_a,total_b,c\n0,1,8,1\n1,2,4,3\n2,4,2,9\n", options);
    assert_int_equal(json_count(result, "species"), 3);
}

static void events_are_fitted_through(void **state)
{
    const cJSON *result =
        fit("{'equations':{'x':'r*x'},'events':[{'at':2,'every':2,'set':{'x':'f*x'}}]}",
            "t,x\n0,1\n1,2\n2,0.4\n3,0.8\n4,0.16\n5,0.32\n", "");
    assert_close(estimate(result, "f"), 0.1, 1e-7);
    result = fit(
        "{'equations':{'x':'(r - s*u)*x'},'parameters':{'u':0},'events':[{'at':2,'set':{'u':1}}]}",
        "t,x\n0,1\n1,2\n2,4\n3,2\n4,1\n", "");
    assert_close(estimate(result, "s"), log(4), 1e-7);
    assert_exact(json_number(result, "held/u"), 0);
}

static void warnings_are_in_plain_words(void **state)
{
    static const char *const CASES[][4] = {
        {"{'equations':{'x':'a*b*x'}}", DOUBLING, "", "cannot identify a and b separately"},
        {PAIR, DOUBLING, "", "y is unobserved"},
        {PAIR, DOUBLING, "", "they have no effect on the fit"},
        {GROWTH, DOUBLING "4,0\n", "--loss log", "1 count of zero had to be left out"},
        {GROWTH, DOUBLING, "--set time.start=1", "before time.start"},
        {GROWTH, "t,x\n0,1\n1,2\n", "", "too few data"},
        {GROWTH, "t,x,pH\n0,1,7\n1,2,7\n2,4,6\n", "", "\"pH\" was ignored"},
        {PAIR, "t,x,y\n0,20,80\n1,35,65\n2,50,50\n3,70,30\n", "", "relative abundances"},
        {GLV, BOTH, "--ridge 0.1", "The ridge shrinks"},
        {"{'equations':{'x':'r*x'},'events':[{'at':2,'set':{'x':'x/2'}}]}",
         "year,x\n1900,1\n1901,2\n1902,4\n", "", "what events[1] does before then"},
        {"{'equations':{'x':'(r - u)*x'},'parameters':{'u':0},'events':[{'at':2,'set':{'u':1}}]}",
         "rep,t,x\nA,0,1\nA,1,2\nA,3,3\nB,3,4\nB,4,3\n", "", "The counts of B start at 3"},
        {DILUTED, DOUBLING, "--fix initial", "events[1] changes that at once"},
    };
    for (size_t k = 0; k < LV_COUNT(CASES); k++) {
        const outcome result =
            try_fit(CASES[k][0], CASES[k][1], quoted("%s --format csv", CASES[k][2]));
        assert_int_equal(result.status, 0);
        assert_contains(result.err, CASES[k][3]);
    }
    assert_contains(try_fit(CASES[0][0], DOUBLING, "").out, "not identifiable");
}

static void sound_fits_have_no_warnings(void **state)
{
    const cJSON *result = fit(DILUTED, "t,x\n5,1\n6,2\n7,4\n", "");
    assert_close(estimate(result, "r"), log(4), 1e-7);
    assert_int_equal(json_count(result, "warnings"), 0);
    /* These rows sum to a constant because the equations say so. */
    result = fit("{'equations':{'x':'-m*x','y':'m*x'}}", "t,x,y\n0,8,2\n1,4,6\n2,2,8\n3,1,9\n", "");
    assert_int_equal(json_count(result, "warnings"), 0);
}

static void a_ridge_settles_what_the_data_leave_open(void **state)
{
    const char *few = "t,x,y\n0,1,8\n1,2,4\n2,4,2\n";
    assert_refused(try_fit(GLV, few, ""), "--ridge");
    const cJSON *result = fit(GLV, few, "--ridge 0.1");
    assert_near(estimate(result, "A12"), 0, 1e-6);
    assert_close(estimate(result, "r2"), -log(2), 1e-5);
}

static void bad_input_is_refused(void **state)
{
    static const char *const CASES[][4] = {
        {PAIR, "t,a,b\n0,1,2\n1,2,3\n", "", "--columns"},
        {GROWTH, "t,yeast\n0,1\n1,2\n", "", "x=yeast"},
        {PAIR, BOTH, "--columns x=z", "no column \"z\""},
        {PAIR, BOTH, "--columns x=y,y=y", "named twice"},
        {PAIR, BOTH, "--columns x,y,t", "one too many"},
        {PAIR, "x,y\n1,2\n2,3\n", "", "no column of times"},
        {PAIR, "day,hour,x,y\n0,1,1,2\n1,2,2,3\n", "", "could be the time column"},

        {GROWTH, "date,x\n2023-02-28,1\n2023-02-29,2\n", "", "not a time"},
        {GROWTH, "date,x\n2023-02-28,1\n7,2\n", "", "some times are dates"},
        {GROWTH, "rep,t,x\nA,0,1\nA,1,2\n,2,4\n", "", "needs its replicate"},
        {GROWTH, DOUBLING "4,many\n", "", "line 6"},
        {GROWTH, DOUBLING "4,-99\n", "", "cannot be negative"},
        {GROWTH, DOUBLING "4,-0.01\n", "--loss log", "no logarithm"},
        {GROWTH, "t,x\n0,1\n0,2\n", "", "several times"},
        {GROWTH, "t,x\n0,0\n1,0\n", "", "nothing to fit"},
        {GROWTH, DOUBLING, "--set time.start=9", "no counts after time.start"},
        {GROWTH, DOUBLING, "--fix r", "no value to be held at"},
        {GROWTH, DOUBLING, "--fix r,initial --set r=1", "nothing to estimate"},
        {GROWTH, DOUBLING, "--fix r --free r", "both --free and --fix"},
        {GROWTH, DOUBLING, "--free time.end", "neither a parameter"},
        {GROWTH, DOUBLING, "--save counts.csv", "counts.csv"},
        {PAIR, DOUBLING, "--fix initial", "initial.y has no value"},
        {PAIR, DOUBLING, "--method regression", "counts of every species"},
        {"{'equations':{'x':'r*x/(1+x)'}}", DOUBLING, "--method regression", "Lotka-Volterra form"},
        {GROWTH, DOUBLING, "--method regression --intervals profile", "no profile"},
    };
    for (size_t k = 0; k < LV_COUNT(CASES); k++) {
        assert_refused(try_fit(CASES[k][0], CASES[k][1], CASES[k][2]), CASES[k][3]);
    }
}

static void failure_to_converge_exits_with_one(void **state)
{
    outcome result = shell(CYCLES "--max-iterations 1 --save unsaved.json");
    assert_int_equal(result.status, 1);
    assert_contains(result.out, "UNCONVERGED");
    assert_int_not_equal(shell("test -e unsaved.json").status, 0);
    result = try_fit("{'equations':{'x':'r*x*sqrt(-1-x)'}}", DOUBLING, "");
    assert_int_equal(result.status, 1);
    assert_contains(result.err, "failed from every start");
}

static void the_saved_model_runs_through_the_counts(void **state)
{
    assert_int_equal(
        try_fit(GROWTH, "Year,x\n1900,1\n1901,2\n1903,8\n", "--save saved.json").status, 0);
    const char *rows = output_of("lvsim run saved.json");
    assert_exact(csv_number(rows, 0, "t"), 1900);
    assert_close(csv_number(rows, csv_rows(rows) - 1, "x"), 8, 1e-7);
    assert_contains(output_of(CYCLES "--starts 2 --save - | lvsim classify -"), "neutral-cycles");
}

static void the_plot_has_counts_and_residuals(void **state)
{
    output_of(CYCLES "--starts 2 --plot fit.gp");
    assert_contains(output_of("cat fit.gp"), "residuals");
    assert_contains(output_of("cat fit.gp"), "Lynx");
}

static void threads_change_no_byte(void **state)
{
    assert_string_equal(output_of(CYCLES "--intervals profile --format json --threads 1"),
                        output_of(CYCLES "--intervals profile --format json --threads 3"));
}

static void the_example_is_what_its_script_makes(void **state)
{
    assert_string_equal(output_of("sh examples/fit/make-data.sh"),
                        output_of("cat examples/fit/synthetic-cycles.csv"));
    assert_string_equal(
        output_of("cd examples/fit; sh make-communities.sh pairs; sh make-communities.sh trios"),
        output_of("cd examples/fit; cat synthetic-pairs.csv synthetic-trios.csv"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_layout_gives_the_same_rates),
        cmocka_unit_test(series_share_parameters_but_not_starts),
        cmocka_unit_test(a_regression_starts_its_curves_at_the_first_counts),
        cmocka_unit_test(free_and_fix_choose_the_unknowns),
        cmocka_unit_test(one_series_can_have_its_start_held),
        cmocka_unit_test(a_total_is_not_a_species),
        cmocka_unit_test(events_are_fitted_through),
        cmocka_unit_test(warnings_are_in_plain_words),
        cmocka_unit_test(sound_fits_have_no_warnings),
        cmocka_unit_test(a_ridge_settles_what_the_data_leave_open),
        cmocka_unit_test(bad_input_is_refused),
        cmocka_unit_test(failure_to_converge_exits_with_one),
        cmocka_unit_test(the_saved_model_runs_through_the_counts),
        cmocka_unit_test(the_plot_has_counts_and_residuals),
        cmocka_unit_test(threads_change_no_byte),
        cmocka_unit_test(the_example_is_what_its_script_makes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
