/* How a description's names and values become a model's. */
#include "support/test.h"

#include "base/text.h"

static double value_at(lv_system *s, const char *name, double t)
{
    lv_error err;
    lv_target target;
    assert_ok(lv_target_find(&target, s->model, name, &err), &err);
    return lv_system_parameter(s, target.first, t);
}

static double value_of(lv_system *s, const char *name)
{
    return value_at(s, name, 0);
}

static void an_element_overrides_its_array_wherever_it_stands(void **state)
{
    lv_system *s = load_model("{'model':'competition','parameters':{'K2':7,'alpha2_3':0.9,'r':2,"
                              "'K':[1,2,3],'alpha':0.5,'alpha31':0.1}}");
    assert_int_equal(s->n, 3);
    assert_exact(value_of(s, "r3"), 2);
    assert_exact(value_of(s, "K2"), 7);
    assert_exact(value_of(s, "alpha23"), 0.9);
    assert_exact(value_of(s, "alpha3_1"), 0.1);
    assert_exact(value_of(s, "alpha32"), 0.5);
    assert_exact(value_of(s, "alpha33"), 1);
    set_value(s, "alpha", 0.25);
    assert_exact(value_of(s, "alpha23"), 0.25);
    assert_exact(value_of(s, "alpha22"), 1);
    assert_exact(s->model->values[lv_model_parameter(s->model, "alpha")->first + 5], 0.9);
}

static void sizes_and_default_names_come_from_the_parameters(void **state)
{
    lv_system *s = load_model("{'model':'competition','parameters':{'r1':1,'r2':2,'K':5,"
                              "'sigma1':0.3,'sigma2':0.7}}");
    assert_string_equal(s->model->species[1], "N2");
    assert_exact(value_of(s, "sigma21"), 0.7);
    s = load_model("{'model':'consumer-resource','parameters':{'c':[[1,2,3],[4,5,6]],'w':1,'m':1,"
                   "'r':1,'K':1}}");
    assert_int_equal(s->n, 5);
    assert_string_equal(s->model->species[2], "R1");
    s = load_model("{'model':'glv','species':12,'parameters':{'r':1,'A':0,'A1_12':3,'A11_2':4}}");
    assert_exact(value_of(s, "A1_12"), 3);
    assert_string_equal(lv_model_slot_name(s->model, 12 + 121).text, "A11_2");
}

static void formulas_work_element_by_element_in_any_order(void **state)
{
    lv_system *s = load_model("{'model':'glv','species':['A','B'],'parameters':{'r':'half + e*u*t',"
                              "'half':'mu/2','mu':[2,4],'e':[10,20],'u':1,'A':'-s*M','s':'r1*pi',"
                              "'M':[[1,'2*M11'],[3,4]]}}");
    assert_exact(value_at(s, "r2", 0.5), 12);
    assert_close(value_of(s, "A12"), -2 * M_PI, 1e-15);
    set_value(s, "mu", 8);
    assert_exact(value_of(s, "r1"), 4);
    lv_error err;
    assert_false(lv_system_set(s, &(lv_target){LV_TARGET_PARAMETER, 0, 1}, 1, &err));
    assert_contains(err.message, "r1 is given by a formula");
}

static void a_long_chain_of_formulas_needs_no_deep_stack(void **state)
{
    lv_pool pool = {0};
    lv_text text = {.pool = &pool};
    for (int i = 0; i < 20000; i++) {
        lv_text_add(&text, "'p%dx':'p%dx + 1',", i, i + 1);
    }
    lv_system *s =
        load_model("{'equations':{'x':'p0x'},'parameters':{%s'p20000x':0}}", lv_text_string(&text));
    lv_pool_free(&pool);
    assert_exact(value_of(s, "p0x"), 20000);
}

static void tables_are_matched_to_species_by_name(void **state)
{
    const char *A = write_file("A.csv", ",c,a,b\nb,23,21,22\nc,33,31,32\na,13,11,12\n");
    const char *r = write_file("r.csv", "species,mu,x0\nC,3,30\nA,1,10\nB,2,20\n");
    const char *model = "{'model':'glv',%s'parameters':{'A':{'csv':'%s'},'r':'2*mu',"
                        "'mu':{'csv':'%s','column':'mu'}},'initial':{'csv':'%s','column':'x0'}}";
    lv_system *s = load_model(model, "'species':['a','b','c'],", A, r, r);
    assert_exact(value_of(s, "A13"), 13);
    assert_exact(value_of(s, "A32"), 32);
    assert_exact(value_of(s, "r1"), 2);
    assert_exact(s->initial[2], 30);
    s = load_model(model, "", A, r, r);
    assert_string_equal(s->model->species[0], "b");
    assert_exact(value_of(s, "A12"), 23);
    assert_exact(value_of(s, "r2"), 6);
    s = load_model(model, "'species':['c','a'],", A, r, r);
    assert_exact(value_of(s, "A12"), 31);
    assert_exact(value_of(s, "r2"), 2);
}

static void draws_have_the_stated_moments(void **state)
{
    static const char *const kinds[] = {"normal", "uniform", "lognormal"};
    const size_t n = 300;
    for (size_t k = 0; k < LV_COUNT(kinds); k++) {
        lv_system *s = load_model("{'model':'glv','species':300,'parameters':{'r':1,'A':{'random':"
                                  "'%s','mean':-2,'sd':0.5,'connectance':0.4,'diagonal':-7}}}",
                                  kinds[k]);
        const double *A = s->values + lv_model_parameter(s->model, "A")->first;
        double count = 0, sum = 0, squares = 0;
        for (size_t e = 0; e < n * n; e++) {
            if (e % (n + 1) == 0) {
                assert_exact(A[e], -7);
            } else if (A[e] != 0) {
                count++;
                sum += A[e] + 2;
                squares += (A[e] + 2) * (A[e] + 2);
            }
        }
        assert_near(count / (double)(n * n - n), 0.4, 0.007);
        assert_near(sum / count, 0, 0.011);
        assert_close(sqrt(squares / count), 0.5, 0.02);
    }
}

static void the_fields_of_a_draw_can_be_set(void **state)
{
    lv_system *s = load_model("{'model':'glv','species':3,'parameters':{'r':1,"
                              "'A':{'random':'normal','sd':1,'seed':5}}}");
    const double first = value_of(s, "A12");
    set_value(s, "A.sd", 3);
    assert_close(value_of(s, "A12"), 3 * first, 1e-15);
    set_value(s, "A.seed", 6);
    assert_true(value_of(s, "A12") != 3 * first);
    set_value(s, "A.connectance", 0);
    assert_exact(value_of(s, "A12"), 0);
}

static void an_event_ends_a_formula(void **state)
{
    write_file("held.json", quoted("{'equations':{'x':'k'},'parameters':{'k':'2*t'},'initial':[0],"
                                   "'events':[{'at':1,'set':{'k':'k + 3'}}],'time':{'at':[1,2]}}"));
    const char *rows = output_of("lvsim run held.json");
    assert_close(csv_number(rows, 0, "x"), 1, 1e-9);
    assert_close(csv_number(rows, 1, "x"), 6, 1e-9);
}

static void an_ended_formula_may_become_undefined(void **state)
{
    /* Each with its integral from 0 to 1. */
    const struct {
        const char *formula;
        double area;
    } cases[] = {{"sqrt(1 - t)", 2.0 / 3},
                 {"log(2 - t)", 2 * M_LN2 - 1},
                 {"(2 - t)^1.5", (pow(2, 2.5) - 1) / 2.5},
                 {"1/u", 0.5},
                 {"exp(400*(t - 1))", 1.0 / 400}};
    for (size_t i = 0; i < LV_COUNT(cases); i++) {
        write_file(
            "ended.json",
            quoted("{'equations':{'x':'k','y':'u'},'parameters':{'k':'%s','u':2},'initial':1,"
                   "'events':[{'at':1,'set':{'k':3,'u':0}}],'time':{'at':[4]}}",
                   cases[i].formula));
        assert_close(csv_number(output_of("lvsim run ended.json"), 0, "x"), 10 + cases[i].area,
                     1e-8);
        assert_close(csv_number(output_of("lvsim sweep ended.json --vary initial.y=1,2"), 1, "x"),
                     10 + cases[i].area, 1e-8);
    }
}

static void an_element_overrides_an_array_that_is_a_formula(void **state)
{
    lv_system *s =
        load_model("{'model':'glv','parameters':{'g2':0.7,'r':'g*g0','g':'2*u','u':[1,2,3],'g0':2,"
                   "'A':'B','B1_2':5,'B31':6,'B':'-M','M':[[1,2,3],[4,5,6],[7,8,9]]}}");
    assert_exact(value_of(s, "r1"), 4);
    assert_exact(value_of(s, "r2"), 1.4);
    assert_exact(value_of(s, "A12"), 5);
    assert_exact(value_of(s, "A31"), 6);
    assert_exact(value_of(s, "A32"), -8);
}

static void labels_that_count_are_names_if_the_species_have_them(void **state)
{
    static const char *const cases[][3] = {
        {"'2','1'", ",1,2\n1,11,12\n2,21,22\n", "species,x\n1,10\n2,20\n"},
        {"'2','1'", ",2,1\n1,12,11\n2,22,21\n", ",x\n1,10\n2,20\n3,30\n"},
        {"'X2','X1'", "X1,X2\n11,12\n21,22\n", "X1,X2\n10,20\n"},
        {"'b','a'", ",0,1\n0,22,21\n1,12,11\n", "V1,V2\n20,10\n"},
        {"'2','1'", ",0,1\n0,22,21\n1,12,11\n", ",x\n0,20\n1,10\n"},
    };
    for (size_t i = 0; i < LV_COUNT(cases); i++) {
        const char *A = write_file("A.csv", cases[i][1]), *x = write_file("x.csv", cases[i][2]);
        lv_system *s = load_model("{'model':'glv','species':[%s],'parameters':{'A':{'csv':'%s'},"
                                  "'r':'u','u':{'csv':'%s'}},'initial':{'csv':'%s'}}",
                                  cases[i][0], A, x, x);
        assert_exact(value_of(s, "A11"), 22);
        assert_exact(value_of(s, "A12"), 21);
        assert_exact(value_of(s, "r1"), 20);
        assert_exact(s->initial[0], 20);
    }
}

static void a_table_of_consumers_and_resources_may_have_any_shape(void **state)
{
    static const char *const cases[][4] = {
        {",glc,ace\nB,1,2\n", "", "c12", "ace"},
        {",glc,ace\nB,2,1\n", "'species':['B','ace','glc'],", "c12", "glc"},
        {",glc\nB,1\nA,2\n", "", "c21", "glc"},
        {",glc\nB,2\nA,1\n", "'species':['A','B','glc'],", "c21", "glc"},
        {",glc,ace,lac\nB,4,5,6\nA,2,1,3\n", "'species':['A','lac','glc'],", "c12", "glc"},
    };
    for (size_t i = 0; i < LV_COUNT(cases); i++) {
        lv_system *s = load_model("{'model':'consumer-resource',%s'parameters':{'c':{'csv':'%s'},"
                                  "'w':1,'m':1,'r':1,'K':1}}",
                                  cases[i][1], write_file("c.csv", cases[i][0]));
        assert_int_equal(s->n, 3);
        assert_exact(value_of(s, cases[i][2]), 2);
        assert_string_equal(s->model->species[2], cases[i][3]);
    }
    lv_system *s = load_model("{'model':'consumer-resource','species':['A','B','ace','glc'],'"
                              "parameters':{'c':'u','u':{'csv':'%s'},"
                              "'w':1,'m':[1,1],'r':1,'K':1}}",
                              write_file("c.csv", "glc,ace\n1,2\n3,4\n"));
    assert_exact(value_of(s, "c11"), 2);
}

static void in_an_event_too_an_element_overrides_its_array(void **state)
{
    /* The equilibrium has N1 + 0.25 N2 = 1 and 0.5 N1 + N2 = 1. */
    write_file(
        "set.json",
        quoted("{'model':'competition','parameters':{'r':1,'K':1,'alpha':2},'initial':1,"
               "'events':[{'at':1,'set':{'alpha12':0.25,'alpha':0.5}}],'time':{'at':[200]}}"));
    assert_close(csv_number(output_of("lvsim run set.json"), 0, "N1"), 6.0 / 7, 1e-9);
    assert_close(csv_number(output_of("lvsim convert set.json --to glv | lvsim run -"), 0, "N1"),
                 6.0 / 7, 1e-9);
}

static void a_refused_value_changes_nothing(void **state)
{
    lv_system *s = load_model("{'model':'glv','parameters':{'r':[1,'2*r1'],'A':-1}}");
    lv_error err;
    assert_false(lv_system_set(s, &(lv_target){LV_TARGET_PARAMETER, 0, 2}, 5, &err));
    assert_exact(value_of(s, "r1"), 1);
}

static void what_would_be_lost_silently_is_refused(void **state)
{
    static const char *const cases[][2] = {
        {"'equations':{'x':'1/0 - 1/0'}", "part of \"1/0 - 1/0\" is not a finite number"},
        {"'equations':{'x':'u1 + u2'},'parameters':{'u':[1,2]},'let':{'u1':3}",
         "let.u1: \"u1\" is a parameter"},
        {"'model':'glv','parameters':{'r':1,'A':{'csv':'wide.csv'}}",
         "names 3 species where the model has 2"},
        {"'model':'glv','parameters':{'r':1,'A':1},'events':[{'at':1,'set':{'A12':1,'A1_2':2}}]",
         "set.A1_2: this is the same element as A12"},
        {"'equations':{'x':1},'parameters':{'method':'rk4'}", "unknown parameter \"method\""},
        {"'equations':{'x':1},'time':{'period':'2*pi*x'}", "but not on t or species"},
    };
    write_file("wide.csv", ",a,b,c\na,1,2,3\nb,4,5,6\n");
    for (size_t i = 0; i < LV_COUNT(cases); i++) {
        write_file("lost.json", quoted("{%s}", cases[i][0]));
        assert_refused(shell("lvsim check lost.json"), cases[i][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_element_overrides_its_array_wherever_it_stands),
        cmocka_unit_test(sizes_and_default_names_come_from_the_parameters),
        cmocka_unit_test(formulas_work_element_by_element_in_any_order),
        cmocka_unit_test(a_long_chain_of_formulas_needs_no_deep_stack),
        cmocka_unit_test(tables_are_matched_to_species_by_name),
        cmocka_unit_test(draws_have_the_stated_moments),
        cmocka_unit_test(the_fields_of_a_draw_can_be_set),
        cmocka_unit_test(an_event_ends_a_formula),
        cmocka_unit_test(a_table_of_consumers_and_resources_may_have_any_shape),
        cmocka_unit_test(in_an_event_too_an_element_overrides_its_array),
        cmocka_unit_test(a_refused_value_changes_nothing),
        cmocka_unit_test(what_would_be_lost_silently_is_refused),
        cmocka_unit_test(an_ended_formula_may_become_undefined),
        cmocka_unit_test(an_element_overrides_an_array_that_is_a_formula),
        cmocka_unit_test(labels_that_count_are_names_if_the_species_have_them),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
