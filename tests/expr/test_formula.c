#include "support/test.h"

#include "base/text.h"
#include "expr/formula.h"

/* The value of a formula in which every name is 3; NaN if it is refused. */
static double evaluate(const char *text, lv_error *err)
{
    lv_graph g;
    lv_formula formula;
    double value = NAN;
    assert_ok(lv_graph_init(&g, err), err);
    if (lv_formula_parse(&formula, &g.pool, text, err)) {
        for (size_t k = 0; k < formula.name_count; k++) {
            formula.values[k] = lv_leaf(&g, LV_OP_STATE, 0);
        }
        lv_expr root = LV_ZERO;
        assert_ok(lv_formula_build(&formula, &(lv_scope){&g}, &(lv_bindings){0}, &root, err), err);
        lv_tape tape;
        assert_ok(lv_tape_compile(&tape, &g.pool, &g, &root, 1, err), err);
        lv_evaluator evaluator = lv_evaluator_make(&g.pool, &tape);
        lv_evaluator_bind(&evaluator, NULL);
        lv_evaluator_run(&evaluator, 0, (double[]){3}, &value);
    }
    lv_graph_free(&g);
    return value;
}

static void operators_bind_as_in_mathematics(void **state)
{
    static const struct {
        const char *text;
        double value;
    } cases[] = {
        {"1 + 2*x", 7},      {"10 - x - 2", 5},
        {"18/x/2", 3},       {"-x^2", -9},
        {"2^x^2", 512},      {"2**-x", 0.125},
        {"(1 + x)*2", 8},    {"x - -x", 6},
        {"x + -x*2", -3},    {"+x", 3},
        {".5e1*x", 15},      {"x^3 + x^4", 108},
        {"x^0 + x^1", 4},    {"(x + 1)^0.5", 2},
        {"0*x + 0/x", 0},    {"-1*x", -3},
        {"min(x, 5, 2)", 2}, {"max(1, x)", 3},
        {"abs(1 - x)", 2},   {"ln(exp(x))", 3},
        {"α*β_2", 9},        {"`E. coli`/2", 1.5},
        {"2 × x − 1", 5},    {"x\n+\t1", 4},
    };
    for (size_t k = 0; k < LV_COUNT(cases); k++) {
        lv_error err;
        assert_close(evaluate(cases[k].text, &err), cases[k].value, 1e-15);
    }
}

static void conditions_and_functions_have_their_usual_values(void **state)
{
    const struct {
        const char *text;
        double value;
    } cases[] = {
        {"x > 3", 0},
        {"x >= 3", 1},
        {"x < 3", 0},
        {"x <= 3", 1},
        {"x == 3", 1},
        {"x != 3", 0},
        {"x \u2265 4", 0},
        {"1 + x > 2*x - 3", 1},
        {"1 < x < 2", 0},
        {"1 < x <= 3", 1},
        {"x > 1 or x > 4 and x > 5", 1},
        {"x && x - 3", 0},
        {"0 || x", 1},
        {"not x > 4", 1},
        {"!x", 0},
        {"not not x", 1},
        {"not(x < 4) or 0", 0},
        {"if(x - 3, 5, 7)", 7},
        {"if(x < 0, log(-x), 2)", 2},
        {"x < 0 and log(-x) > 1", 0},
        {"x > 0 or log(-x) > 1", 1},
        {"step(x - 3)", 1},
        {"step(-x)", 0},
        {"sign(x - 3)", 0},
        {"sign(-x)", -1},
        {"floor(-x/2)", -2},
        {"ceil(x/2)", 2},
        {"ceil(x)", 3},
        {"mod(-x, 5)", 2},
        {"mod(x, -5)", -2},
        {"mod(x, 1.5)", 0},
        {"pow(2, x)", 8},
        {"log10(10^x)", 3},
        {"log2(x + 5)", 3},
        {"tan(atan(x))", 3},
        {"asin(x/6)", M_PI / 6},
        {"acos(x/6)", M_PI / 3},
        {"sinh(log(x))", 4.0 / 3},
        {"cosh(log(x))", 5.0 / 3},
        /* None of the words is reserved. */
        {"step + and*or - if", 9},
        {"not - 1", 2},
        {"not and or", 1},
        {"sum*mod", 9},
    };
    for (size_t k = 0; k < LV_COUNT(cases); k++) {
        lv_error err;
        assert_near(evaluate(cases[k].text, &err), cases[k].value, 1e-14);
    }
}

static void faults_are_named_with_their_column(void **state)
{
    static const char *const cases[][2] = {
        {"2x", "column 2 of \"2x\": an operator is missing"},
        {"α β", "column 3"},
        {"x*(1 - x", "a closing bracket is missing"},
        {"x)", "closes nothing"},
        {"x*", "expected a number, a name"},
        {"", "expected a number, a name"},
        {"0,5*x", "a decimal mark is a point"},
        {"r(1 - x)", "write r*(...)"},
        {"sqr(x)", "did you mean \"sqrt\"?"},
        {"exp(x, 2)", "one argument"},
        {"min(x)", "two arguments"},
        {"x²", "write a power with ^"},
        {"x = 1", "write == to compare"},
        {"x => 1", "with = last"},
        {"x > 1 ? 2 : 3", "if(condition, a, b)"},
        {"if x > 1 then 2 else 3", "if(condition, a, b)"},
        {"2 if x > 1 else 3", "if(condition, a, b)"},
        {"ifelse(x, 1, 2)", "if(condition, a, b)"},
        {"if(x > 1, 2)", "if(condition, a, b)"},
        {"x %% 2", "mod(a, b)"},
        {"mod(x)", "two arguments"},
        {"Heaviside(x)", "write step(x)"},
        {"sum(x)", "sum(j: x[j])"},
        {"mean(j: x[j])", "only sum, prod, min and max"},
        {"x(t - 1)", "no delays"},
        {"x(t)", "write just x"},
        {"A[1][2]", "A[i,j]"},
        {"A[1, 2, 3]", "one subscript or two"},
        {"2*[x + 1]", "only round brackets group"},
        {"`x", "closing backtick"},
        {"1e999", "too large"},
        {"x $ y", "expected an operator"},
    };
    for (size_t k = 0; k < LV_COUNT(cases); k++) {
        lv_error err;
        assert_true(isnan(evaluate(cases[k][0], &err)));
        assert_int_equal(err.status, LV_BAD_INPUT);
        assert_contains(err.message, cases[k][1]);
    }
}

static double evaluate_repeated(const char *before, const char *after, int count, lv_error *err)
{
    lv_pool pool = {0};
    lv_text text = {.pool = &pool};
    for (int i = 0; i <= 2 * count; i++) {
        lv_text_add(&text, "%s", i < count ? before : (i == count ? "x" : after));
    }
    const double value = evaluate(lv_text_string(&text), err);
    lv_pool_free(&pool);
    return value;
}

static void depth_is_limited_but_length_is_not(void **state)
{
    lv_error err;
    assert_exact(evaluate_repeated("(", ")", 200, &err), 3);
    assert_exact(evaluate_repeated("x+", "", 100000, &err), 300003);
    static const char *const nestings[][2] = {{"(", ")"}, {"-", ""}, {"1^", ""}, {"abs(", ")"}};
    for (size_t k = 0; k < LV_COUNT(nestings); k++) {
        assert_true(isnan(evaluate_repeated(nestings[k][0], nestings[k][1], 201, &err)));
        assert_contains(err.message, "200");
    }
}

static void nan_passes_through_min_and_max(void **state)
{
    assert_true(isnan(lv_op_apply(LV_OP_MIN, NAN, 1)) && isnan(lv_op_apply(LV_OP_MIN, 1, NAN)));
    assert_true(isnan(lv_op_apply(LV_OP_MAX, NAN, 1)) && isnan(lv_op_apply(LV_OP_MAX, 1, NAN)));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(operators_bind_as_in_mathematics),
        cmocka_unit_test(conditions_and_functions_have_their_usual_values),
        cmocka_unit_test(faults_are_named_with_their_column),
        cmocka_unit_test(depth_is_limited_but_length_is_not),
        cmocka_unit_test(nan_passes_through_min_and_max),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
