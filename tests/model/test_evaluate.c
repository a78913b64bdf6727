/* Right-hand sides against the equations written out by hand, and derivatives
 * against differences. */
#include "support/test.h"

#include "numerics/random.h"

enum {
    MOST = 80
};

static void assert_rates(lv_system *s, double t, const double *x, const double *expected)
{
    double rates[MOST];
    lv_system_rates(s, t, x, rates);
    for (size_t i = 0; i < s->n; i++) {
        assert_close(rates[i], expected[i], 1e-13);
    }
}

static const char *const models[] = {
    "{'model':'logistic','parameters':{'r':0.5,'K':10}}",
    "{'model':'competition','parameters':{'r':[1,0.5],'K':[10,8],'alpha':[[1,0.5],[0.4,1]]}}",
    "{'model':'competition','parameters':{'r':[1,0.5],'K':[10,8],'sigma1':0.4,'sigma2':0.5}}",
    "{'model':'predator-prey','parameters':{'alpha':1.5,'beta':0.7,'gamma':3,'delta':1.1}}",
    "{'model':'logistic-prey','parameters':{'alpha':1.5,'beta':0.7,'gamma':3,'delta':1.1,'K':9}}",
    ("{'model':'holling2','parameters':{'alpha':1.5,'beta':0.7,'gamma':3,'delta':1.1,'K':9,'h':0.3}"
     "}"),
    "{'model':'rosenzweig-macarthur','parameters':{'r':1.5,'a':0.7,'m':3,'e':0.2,'K':9,'h':0.3}}",
    "{'model':'glv','parameters':{'r':[1,-0.5],'A':[[-1,0.3],[0.7,-0.2]]}}",
    ("{'model':'consumer-resource','parameters':{'c':[[1,0.3]],'w':[1,2],'m':0.5,'r':[1,2],"
     "'K':[5,7]}}"),
    ("{'equations':{'x':'a*x^b - exp(-y)*log(x)/sqrt(y) + sin(w*t)*cos(x)',"
     "'y':'tanh(x*y/9) - abs(a - x) + min(x, y, 4)*max(a*y, x) - y^2.5 + u'},"
     "'let':{'u':'a^x'},'parameters':{'a':1.3,'b':0.7,'w':'2*a'}}"),
    ("{'model':'competition','parameters':{'r':'mu + e*t','mu':[1,2],'e':[0.1,0.3],'K':[10,8],"
     "'alpha':0.5,'H':0.1},'add':{'N1':'-H','N2':'-H*N1*N2'}}"),
    ("{'reactions':[{'change':{'x':-1,'y':2},'rate':'k*x*y'},{'change':{'x':1},'rate':3}],"
     "'parameters':{'k':0.5}}"),
    /* Large enough for dense products. */
    ("{'model':'glv','species':40,'parameters':{'r':'1 + e*t','e':0.1,"
     "'A':{'random':'normal','sd':0.1,'diagonal':-1}},'add':{'N3':'-e'}}"),
    ("{'model':'competition','species':35,'parameters':{'r':1,'K':'z + 3 + t',"
     "'z':{'random':'uniform','sd':0.3},'sigma':{'random':'lognormal','mean':0.1,'sd':0.1}}}"),
    ("{'model':'consumer-resource','species':71,'parameters':{'m':1,'m30':2,'r':1,'K':3,"
     "'w':{'random':'uniform','mean':1,'sd':0.2},'c':{'random':'uniform','mean':1,'sd':0.2}}}"),
};

static void families_follow_their_equations(void **state)
{
    const double x = 2;
    const double y = 3;
    const double z = 4;
    const double saturation = 1 + 0.7 * 0.3 * x;
    const double expected[][3] = {
        {0.5 * x * (1 - x / 10)},
        {x * (1 - (x + 0.5 * y) / 10), 0.5 * y * (1 - (0.4 * x + y) / 8)},
        {x * (1 - (x + 0.5 * y) / 10), 0.5 * y * (1 - (0.4 * x + y) / 8)},
        {x * (1.5 - 0.7 * y), y * (1.1 * x - 3)},
        {1.5 * x * (1 - x / 9) - 0.7 * x * y, y * (1.1 * x - 3)},
        {1.5 * x * (1 - x / 9) - 0.7 * x * y / saturation, 1.1 * x * y / saturation - 3 * y},
        {1.5 * x * (1 - x / 9) - 0.7 * x * y / saturation, 0.14 * x * y / saturation - 3 * y},
        {x * (1 - x + 0.3 * y), y * (-0.5 + 0.7 * x - 0.2 * y)},
        {x * (y + 0.3 * 2 * z - 0.5), y * (1 - y / 5 - x), z * (2 * (1 - z / 7) - 0.3 * x)},
        {1.3 * pow(x, 0.7) - exp(-y) * log(x) / sqrt(y) + sin(2.6 * 5) * cos(x),
         tanh(x * y / 9) - 0.7 + x * 1.3 * y - pow(y, 2.5) + pow(1.3, x)},
        {1.5 * x * (1 - (x + 0.5 * y) / 10) - 0.1, 3.5 * y * (1 - (0.5 * x + y) / 8) - 0.1 * x * y},
        {3 - 0.5 * x * y, x * y},
    };
    for (size_t m = 0; m < LV_COUNT(expected); m++) {
        assert_rates(load_model("%s", models[m]), 5, (double[]){x, y, z}, expected[m]);
    }
}

static void random_state(lv_random *random, double *x, size_t n)
{
    for (size_t i = 0; i < n; i++) {
        x[i] = 0.5 + 3 * lv_random_uniform(random);
    }
}

static double value_of(lv_system *s, const char *name, size_t element)
{
    return lv_system_parameter(s, lv_model_parameter(s->model, name)->first + element, 0);
}

static void dense_products_follow_the_equations(void **state)
{
    lv_random random = lv_random_start(1, 0);
    double x[MOST];
    double expected[MOST];
    random_state(&random, x, MOST);
    lv_system *s = load_model("%s", models[LV_COUNT(models) - 1]);
    assert_int_equal(s->model->product_count, 2);
    assert_true(s->model->is_lotka_volterra);
    for (size_t j = 0; j < 41; j++) {
        expected[30 + j] = x[30 + j] * (1 - x[30 + j] / 3);
    }
    for (size_t i = 0; i < 30; i++) {
        expected[i] = -x[i] * value_of(s, "m", i);
        for (size_t j = 0; j < 41; j++) {
            const double eaten = value_of(s, "c", 41 * i + j) * x[i] * x[30 + j];
            expected[i] += value_of(s, "w", j) * eaten;
            expected[30 + j] -= eaten;
        }
    }
    assert_rates(s, 0, x, expected);
}

#define STEP 1e-6

static void assert_slopes(const double *exact, size_t stride, const double *up, const double *down,
                          size_t n)
{
    for (size_t i = 0; i < n; i++) {
        const double slope = (up[i] - down[i]) / (2 * STEP);
        assert_near(exact[i * stride], slope, 1e-6 * (1 + fabs(slope)));
    }
}

static void jacobians_match_differences(void **state)
{
    static double J[MOST * MOST];
    double x[MOST], by_time[MOST], up[MOST], down[MOST];
    lv_random random = lv_random_start(2, 0);
    for (size_t m = 0; m < 4 * LV_COUNT(models); m++) {
        lv_system *s = load_model("%s", models[m % LV_COUNT(models)]);
        random_state(&random, x, s->n);
        lv_system_jacobian(s, 1, x, J, by_time);
        lv_system_rates(s, 1 + STEP, x, up);
        lv_system_rates(s, 1 - STEP, x, down);
        assert_slopes(by_time, 1, up, down, s->n);
        for (size_t j = 0; j < s->n; j++) {
            x[j] += STEP;
            lv_system_rates(s, 1, x, up);
            x[j] -= 2 * STEP;
            lv_system_rates(s, 1, x, down);
            x[j] += STEP;
            assert_slopes(J + j, s->n, up, down, s->n);
        }
    }
}

static void sensitivities_match_differences(void **state)
{
    static double S[MOST * MOST];
    double x[MOST], up[MOST], down[MOST];
    lv_random random = lv_random_start(3, 0);
    for (size_t m = 0; m < LV_COUNT(models); m++) {
        lv_system *s = load_model("%s", models[m]);
        size_t slots[MOST];
        size_t count = 0;
        for (size_t slot = 0; slot < s->model->slot_count;
             slot += 1 + s->model->slot_count / MOST) {
            if (!lv_model_parameter_of(s->model, slot)->internal) {
                slots[count++] = slot;
            }
        }
        lv_error err;
        assert_ok(lv_system_select(s, slots, count, &err), &err);
        random_state(&random, x, s->n);
        lv_system_flow_sensitivity(s, 1, x, S);
        for (size_t k = 0; k < count; k++) {
            const double value = s->values[slots[k]];
            lv_system_set_slot(s, slots[k], value + STEP);
            lv_system_flows(s, 1, x, up);
            lv_system_set_slot(s, slots[k], value - STEP);
            lv_system_flows(s, 1, x, down);
            lv_system_set_slot(s, slots[k], value);
            assert_slopes(S + k, count, up, down, s->n);
        }
    }
}

static void a_factor_is_found_where_it_divides_every_term(void **state)
{
    static const struct {
        const char *rate;
        bool per_capita;
    } cases[] = {
        {"x*(1 - x) - x*y/(1 + x)", true},
        {"eaten - x^2", true},
        {"-x^1.5", true},
        {"x*log(5/x)", true},
        {"min(x, x*y) - abs(x*y)", true},
        {"x*y/(x + y)", true},
        {"0", true},
        {"x - 1", false},
        {"x*(1 + y/x)", false},
        {"x*(1 + x^-1)", false},
        {"-x^0.5", false},
        {"x/sqrt(x)", false},
        {"min(x, 1)", false},
        {"1 - exp(-x)", false},
    };
    for (size_t k = 0; k < LV_COUNT(cases); k++) {
        const char *model = "{'equations':{'x':'%s','y':'-y'},'let':{'eaten':'2*y*x'}%s}";
        lv_system *s = load_model(model, cases[k].rate, "");
        assert_int_equal(s->model->per_capita[0], cases[k].per_capita);
        double plain[2];
        lv_system_rates(load_model(model, cases[k].rate, ",'signed':['x']"), 0, (double[]){3, 2},
                        plain);
        assert_rates(s, 0, (double[]){3, 2}, plain);
    }
    assert_rates(load_model("{'equations':{'x':'x*log(5/x)'}}"), 0, (double[]){0}, (double[]){0});
}

static void lotka_volterra_form_is_recognised(void **state)
{
    lv_system *s = load_model("{'equations':{'x':'3*x - x^2 - 2*x*y','y':'y*(2 - x - y/4)'}}");
    double r[2];
    double A[4];
    assert_true(s->model->is_lotka_volterra);
    lv_system_lotka_volterra(s, 0, r, A);
    assert_memory_equal(r, ((double[]){3, 2}), sizeof r);
    assert_memory_equal(A, ((double[]){-1, -2, -1, -0.25}), sizeof A);
    assert_false(load_example("holling2")->model->is_lotka_volterra);
    assert_false(load_example("harvest")->model->is_lotka_volterra);
    assert_true(load_example("intraguild-predation")->model->is_lotka_volterra);
    assert_true(load_example("seasons")->model->is_forced);
}

static void closed_forms_get_their_terms(void **state)
{
    double terms[LV_TERM_COUNT];
    lv_system_form(load_model("{'model':'competition','parameters':{'r':[1,0.5],'K':[100,80],"
                              "'alpha':[[2,0.5],[0.4,4]]}}"),
                   terms);
    assert_close(terms[LV_TERM_K1], 50, 1e-15);
    assert_close(terms[LV_TERM_K2], 20, 1e-15);
    assert_close(terms[LV_TERM_SIGMA1], 0.5 * 20 / 100, 1e-15);
    assert_close(terms[LV_TERM_SIGMA2], 0.4 * 50 / 80, 1e-15);
    lv_system_form(load_model("%s", models[6]), terms);
    assert_close(terms[LV_TERM_DELTA], 0.14, 1e-15);
    assert_exact(terms[LV_TERM_GAMMA], 3);
    lv_system_form(load_example("predator-prey"), terms);
    assert_exact(terms[LV_TERM_K], INFINITY);
    assert_exact(terms[LV_TERM_H], 0);
    assert_int_equal(load_example("harvest")->model->form.kind, LV_FORM_NONE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(families_follow_their_equations),
        cmocka_unit_test(dense_products_follow_the_equations),
        cmocka_unit_test(jacobians_match_differences),
        cmocka_unit_test(sensitivities_match_differences),
        cmocka_unit_test(a_factor_is_found_where_it_divides_every_term),
        cmocka_unit_test(lotka_volterra_form_is_recognised),
        cmocka_unit_test(closed_forms_get_their_terms),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
