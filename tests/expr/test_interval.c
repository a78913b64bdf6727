#include "expr/enclosure.h"
#include "expr/jet.h"
#include "numerics/random.h"
#include "support/rest.h"

#include <float.h>

static lv_pool pool;

static double awkward_number(lv_random *random)
{
    static const double special[] = {0, 1, -1, 2, -3, 0.5, 1e-200, -1e-200, 1e200, 700, -800, M_PI};
    const uint64_t pick = lv_random_bits(random) % (3 * LV_COUNT(special));
    return pick < LV_COUNT(special) ? special[pick] : 4 * lv_random_normal(random);
}

static lv_interval draw_interval(lv_random *random, double *inside)
{
    const double a = awkward_number(random);
    const double b = lv_random_uniform(random) < 0.3 ? a : awkward_number(random);
    const lv_interval range = {fmin(a, b), fmax(a, b)};
    const double share = 1.4 * lv_random_uniform(random) - 0.2;
    *inside = fmin(fmax(range.low + share * lv_interval_width(range), range.low), range.high);
    return range;
}

static void every_operation_encloses_its_values(void **state)
{
    (void)state;
    lv_random random = lv_random_start(3, 0);
    for (lv_op op = LV_OP_ADD; op <= LV_OP_STEP; op++) {
        for (size_t trial = 0; trial < 20000; trial++) {
            double x = 0, y = 0;
            const lv_interval a = draw_interval(&random, &x), b = draw_interval(&random, &y);
            const double value = lv_op_apply(op, x, y);
            if (isfinite(value) && !lv_interval_holds(lv_interval_apply(op, a, b), value)) {
                fail_msg("operation %d on %g and %g", (int)op, x, y);
            }
        }
    }
}

static void rounding_is_outward_but_slight(void **state)
{
    (void)state;
    const lv_interval third = lv_interval_div(lv_interval_at(1), lv_interval_at(3));
    assert_true(fma(third.low, 3, -1) < 0 && fma(third.high, 3, -1) > 0);
    assert_true(lv_interval_width(third) < 4 * DBL_EPSILON);
    assert_true(lv_interval_mul(lv_interval_at(1e-200), lv_interval_at(1e-200)).high > 0);
    assert_exact(lv_interval_mul((lv_interval){0, 1}, (lv_interval){2, INFINITY}).low, 0);
    assert_true(lv_interval_is_empty(lv_interval_apply(LV_OP_SQRT, (lv_interval){-2, -1}, third)));
    assert_close(lv_interval_apply(LV_OP_SIN, (lv_interval){1, 2}, third).low, sin(1), 1e-14);
}

static void narrowing_closes_on_the_root(void **state)
{
    (void)state;
    const lv_system *system =
        equations("'x': '3 - exp(x/2)', 'y': 'sqrt(-(1 - y)) - 2', 'z': 'log(8/z) - 1'", "");
    lv_enclosure flows = lv_enclosure_make(&pool, &system->model->flow_tape);
    lv_interval box[] = {{0, 100}, {0, 100}, {0, 100}};
    const double root[] = {2 * log(3), 5, 8 / M_E};
    lv_enclosure_bind(&flows, system->values);
    lv_enclosure_run(&flows, lv_interval_at(0), box);
    assert_true(lv_enclosure_narrow(&flows, (size_t[]){0, 1, 2}, 3, box));
    for (size_t i = 0; i < 3; i++) {
        assert_true(lv_interval_holds(box[i], root[i]) && lv_interval_width(box[i]) < 1e-12);
    }
    box[0] = (lv_interval){3, 4};
    lv_enclosure_run(&flows, lv_interval_at(0), box);
    assert_false(lv_enclosure_narrow(&flows, (size_t[]){0}, 1, box));
}

static bool expand(const char *formula, double at, lv_jet *out)
{
    lv_system *system = equations(quoted("'x': '%s'", formula), "'signed': ['x']");
    const lv_tape *tape = &system->model->flow_tape;
    lv_evaluator bound = lv_evaluator_make(&pool, tape);
    lv_jet *registers = LV_NEW(&pool, lv_jet, tape->count), x = lv_jet_constant(at);
    x.value[lv_jet_term(1, 0)] = x.size[lv_jet_term(1, 0)] = 1;
    lv_evaluator_bind(&bound, system->values);
    const bool exists = lv_jet_run(&bound, 0, &x, LV_JET_ORDER, registers);
    *out = registers[tape->outputs[0]];
    return exists;
}

static void series_match_the_tables(void **state)
{
    (void)state;
    static const struct {
        const char *formula;
        double at, seventh;
    } cases[] = {
        {"sin(x)/cos(x)", 0, 17.0 / 315},  {"tanh(x)", 0, -17.0 / 315}, {"log(x)", 2, 1.0 / 896},
        {"sqrt(x)", 1, 33.0 / 2048},       {"exp(-x)", 0, -1.0 / 5040}, {"x^x", 1, -1.0 / 120},
        {"abs(x)^7 + max(x, -5)", -1, -1}, {"min(3, 1/(1 - x))", 0, 1},
    };
    lv_jet series;
    for (size_t k = 0; k < LV_COUNT(cases); k++) {
        assert_true(expand(cases[k].formula, cases[k].at, &series));
        assert_close(creal(series.value[lv_jet_term(7, 0)]), cases[k].seventh, 1e-11);
    }
    assert_false(expand("abs(x)", 0, &series));
    assert_false(expand("sqrt(x)", 0, &series));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_operation_encloses_its_values),
        cmocka_unit_test(rounding_is_outward_but_slight),
        cmocka_unit_test(narrowing_closes_on_the_root),
        cmocka_unit_test(series_match_the_tables),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
