/* Every operator of expr/operators.def through every evaluator, each against the others. A new row
 * is tested without a change here. The scalar value is the reference, and test_formula.c holds that
 * to closed forms. */
#include "support/test.h"

#include "expr/block.h"
#include "expr/enclosure.h"
#include "expr/factor.h"
#include "expr/jet.h"
#include "numerics/random.h"
#include "solve/simd/batch.h"

enum {
    POINTS = 40
};

static lv_pool pool;
static lv_random random_numbers;

/* The expression op(x, y). */
typedef struct {
    lv_op op;
    lv_graph graph;
    lv_expr root;
    lv_tape tape;
    lv_evaluator scalar;
} subject;

static double value(subject *s, double x, double y)
{
    double result = 0;
    lv_evaluator_run(&s->scalar, 0, (const double[]){x, y}, &result);
    return result;
}

static double uniform(double low, double high)
{
    return low + (high - low) * lv_random_uniform(&random_numbers);
}

/* Calls `check` for each operator, at points where it is smooth for 0.1 around. */
static void for_all(void (*check)(subject *s, double x, double y))
{
    lv_error err;
    random_numbers = lv_random_start(13, 0);
    for (lv_op op = LV_OP_STATE + 1; op < LV_OP_COUNT; op++) {
        subject s = {op};
        lv_graph *g = &s.graph;
        assert_ok(lv_graph_init(g, &err), &err);
        s.root = lv_binary(g, op, lv_leaf(g, LV_OP_STATE, 0), lv_leaf(g, LV_OP_STATE, 1));
        assert_ok(lv_tape_compile(&s.tape, &pool, g, &s.root, 1, &err), &err);
        s.scalar = lv_evaluator_make(&pool, &s.tape);
        for (size_t count = 0; count < POINTS;) {
            const double x = uniform(-3, 3), y = uniform(-3, 3);
            const bool is_on_a_stair =
                lv_operators[op].shape != LV_SHAPE_STAIRS || fabs(x - round(x)) > 0.2;
            if (fabs(x) > 0.3 && fabs(y) > 0.3 && fabs(x - y) > 0.3 && is_on_a_stair &&
                isfinite(value(&s, x - 0.2, y) + value(&s, x + 0.2, y))) {
                check(&s, x, y);
                count++;
            }
        }
        lv_graph_free(g);
    }
    lv_pool_free(&pool);
}

#define require(s, condition)                                                               \
    if (!(condition)) {                                                                     \
        fail_msg("operator %d (%s) at %.17g, %.17g: %s", (s)->op,                           \
                 lv_operators[(s)->op].name ? lv_operators[(s)->op].name : "unnamed", x, y, \
                 #condition);                                                               \
    }

static bool agree(double a, double b, double tolerance)
{
    return fabs(a - b) <= tolerance * (1 + fabs(b));
}

static void check_block(subject *s, double x, double y)
{
    lv_block_evaluator block = lv_block_make(&pool, &s->tape);
    double states[2 * LV_BLOCK];
    for (size_t k = 0; k < LV_BLOCK; k++) {
        states[k] = x + 0.001 * (double)k;
        states[LV_BLOCK + k] = y;
    }
    lv_block_bind(&block, NULL, 0);
    lv_block_run(&block, states, LV_BLOCK);
    for (size_t k = 0; k < LV_BLOCK; k++) {
        require(s, lv_block_output(&block, 0)[k] == value(s, states[k], y));
    }
}

static void a_block_is_the_scalar_many_times(void **state)
{
    for_all(check_block);
}

/* Wide ranges take in poles, kinks and the edges of domains. */
static void check_interval(subject *s, double x, double y)
{
    const double v = value(s, x, y);
    const lv_interval point = lv_interval_apply(s->op, lv_interval_at(x), lv_interval_at(y));
    require(s, agree(point.low, v, 1e-13) && agree(point.high, v, 1e-13));
    const lv_interval a = {x - uniform(0, 4), x + uniform(0, 4)},
                      b = {y - uniform(0, 4), y + uniform(0, 1)};
    const lv_interval range = lv_interval_apply(s->op, a, b);
    for (size_t k = 0; k < 50; k++) {
        const double inside = value(s, uniform(a.low, a.high), uniform(b.low, b.high));
        require(s, !isfinite(inside) || lv_interval_holds(range, inside));
    }
}

static void an_interval_is_tight_at_a_point_and_holds_every_value(void **state)
{
    for_all(check_interval);
}

/* op(x, y) - z = 0 has the point as a root, for z within rounding of the value. */
static void check_inverse(subject *s, double x, double y)
{
    lv_error err;
    lv_tape tape;
    const lv_expr root = lv_sub(&s->graph, s->root, lv_leaf(&s->graph, LV_OP_STATE, 2));
    assert_ok(lv_tape_compile(&tape, &pool, &s->graph, &root, 1, &err), &err);
    lv_enclosure enclosure = lv_enclosure_make(&pool, &tape);
    lv_interval box[] = {lv_interval_around(x, uniform(0, 4)), lv_interval_around(y, uniform(0, 1)),
                         lv_interval_around(value(s, x, y), 1e-12)};
    lv_enclosure_run(&enclosure, lv_interval_at(0), box);
    require(s, lv_enclosure_narrow(&enclosure, (const size_t[]){0}, 1, box));
    require(s, lv_interval_holds(box[0], x) && lv_interval_holds(box[1], y));
}

static void narrowing_loses_no_root(void **state)
{
    for_all(check_inverse);
}

/* The derivative of an expression in the direction (1, slant). */
static lv_expr differentiate(subject *s, lv_expr e, double slant)
{
    lv_error err;
    lv_partials partials;
    lv_graph *g = &s->graph;
    assert_ok(lv_partials_build(&partials, &pool, g, &e, 1, LV_USES_STATE, &err), &err);
    lv_expr sum = LV_ZERO;
    for (const lv_partial *p = partials.entries; p < partials.entries + partials.count; p++) {
        sum = lv_add(g, sum, lv_mul(g, lv_constant(g, p->index == 0 ? 1 : slant), p->value));
    }
    return sum;
}

static double evaluate(subject *s, lv_expr e, double x, double y)
{
    lv_error err;
    subject other = *s;
    assert_ok(lv_tape_compile(&other.tape, &pool, &s->graph, &e, 1, &err), &err);
    other.scalar = lv_evaluator_make(&pool, &other.tape);
    lv_evaluator_bind(&other.scalar, NULL);
    return value(&other, x, y);
}

static void check_derivatives(subject *s, double x, double y)
{
    const double slant = uniform(-1, 1), h = 1e-6;
    const double quotient =
        (value(s, x + h, y + slant * h) - value(s, x - h, y - slant * h)) / (2 * h);
    require(s, agree(evaluate(s, differentiate(s, s->root, slant), x, y), quotient, 1e-7));

    lv_jet line[] = {lv_jet_constant(x), lv_jet_constant(y)};
    line[0].value[lv_jet_term(1, 0)] = line[0].size[lv_jet_term(1, 0)] = 1;
    line[1].value[lv_jet_term(1, 0)] = slant;
    line[1].size[lv_jet_term(1, 0)] = fabs(slant);
    lv_jet *registers = LV_NEW(&pool, lv_jet, s->tape.count);
    require(s, lv_jet_run(&s->scalar, 0, line, 4, registers));
    lv_expr derivative = s->root;
    for (size_t k = 0; k <= 4; k++) {
        const double term = creal(registers[s->tape.outputs[0]].value[lv_jet_term(k, 0)]);
        require(s, agree(term * tgamma((double)k + 1), evaluate(s, derivative, x, y), 1e-10));
        derivative = differentiate(s, derivative, slant);
    }
}

static void derivatives_match_differences_and_series(void **state)
{
    for_all(check_derivatives);
}

/* Any factor z that is found in op(z x, z y), or in z over that. */
static void check_factor(subject *s, double x, double y)
{
    lv_error err;
    lv_walk walk = {0};
    lv_graph *g = &s->graph;
    const lv_expr z = lv_leaf(g, LV_OP_STATE, 0), a = lv_mul(g, z, lv_constant(g, x));
    const lv_expr inner = lv_binary(g, s->op, a, lv_mul(g, z, lv_constant(g, y)));
    const lv_expr roots[] = {inner, lv_div(g, z, inner)};
    for (size_t k = 0; k < LV_COUNT(roots); k++) {
        lv_expr quotient = LV_NO_EXPR;
        assert_ok(lv_factor(g, &walk, roots[k], 0, &quotient, &err), &err);
        const double whole = evaluate(s, roots[k], 0.7, 0);
        if (quotient != LV_NO_EXPR && isfinite(whole)) {
            require(s, agree(0.7 * evaluate(s, quotient, 0.7, 0), whole, 1e-13));
            require(s, isfinite(evaluate(s, quotient, 0, 0)));
        }
    }
    lv_walk_free(&walk);
}

static void a_factor_that_comes_out_leaves_the_value(void **state)
{
    for_all(check_factor);
}

/* A change of units scales the result as its dimension says; its shape says where it repeats. */
static void check_properties(subject *s, double x, double y)
{
    const double v = value(s, x, y);
    const double scaled[] = {[LV_DIMENSION_SAME] = value(s, 4 * x, 4 * y) / 4,
                             [LV_DIMENSION_PRODUCT] = value(s, 4 * x, 2 * y) / 8,
                             [LV_DIMENSION_QUOTIENT] = value(s, 4 * x, 2 * y) / 2,
                             [LV_DIMENSION_POWER] = value(s, 4 * x, y) / pow(4, y),
                             [LV_DIMENSION_ROOT] = value(s, 4 * x, y) / 2,
                             [LV_DIMENSION_NONE] = v,
                             [LV_DIMENSION_COMPARISON] = value(s, 4 * x, 4 * y),
                             [LV_DIMENSION_SECOND] = value(s, x, 4 * y) / 4};
    require(s, agree(scaled[lv_operators[s->op].dimension], v, 1e-13));
    require(s, lv_operators[s->op].shape != LV_SHAPE_WAVE ||
                   agree(value(s, x + 2 * M_PI, y), v, 1e-13));
    const double at = lv_op_is_unary(s->op) ? 0 : fabs(y), h = 1e-6;
    const double bend = (value(s, at + 2 * h, fabs(y)) - value(s, at + h, fabs(y)) -
                         value(s, at, fabs(y)) + value(s, at - h, fabs(y))) /
                        h;
    require(s, lv_operators[s->op].shape == LV_SHAPE_LOGIC ||
                   lv_op_is_switch(s->op) == (fabs(bend) > 0.1));
}

static void dimension_and_shape_are_true(void **state)
{
    for_all(check_properties);
}

/* z' = op(x, y) along a line of x and y, which passes any switch, against Gauss's two-point rule.
 */
static void check_lanes(subject *s, double x, double y)
{
    lv_error err;
    const double dx = lv_op_is_switch(s->op) ? 2 * ((lv_op_is_unary(s->op) ? 0 : y) - x) : 0.1;
    const double dy = lv_op_is_switch(s->op) ? 0 : -0.1;
    double expected = 0;
    for (int k = 0; k < 200; k++) { /* the switch falls between two panels */
        for (int side = -1; side <= 1; side += 2) {
            const double t = (k + 0.5 + side / sqrt(12)) / 200;
            expected += value(s, x + dx * t, y + dy * t) / 400;
        }
    }
    /* A jump must be one that the model knows. */
    const char *jump = s->op == LV_OP_FLOOR ? "floor(x)" : "sign(x - y)";
    lv_system *system = load_model(
        "{'equations': {'x': '%.17g', 'y': '%.17g', 'z': '%s'}, 'signed': ['x', 'y', 'z'],"
        "'initial': [%.17g, %.17g, 1], 'time': {'end': 1}}",
        dx, dy, lv_op_is_jump(s->op) ? jump : "1", x, y);
    lv_model model = *system->model;
    const lv_expr flows[] = {lv_constant(&s->graph, dx), lv_constant(&s->graph, dy), s->root};
    if (!lv_op_is_jump(s->op)) {
        model.graph = s->graph;
        model.flows = flows;
    }
    lv_recurrence recurrence;
    assert_ok(lv_recurrence_compile(&recurrence, &model, false, &err), &err);
    for (lv_isa isa = LV_ISA_PORTABLE; isa <= lv_cpu_isa(); isa++) {
        lv_batch *batch = lv_batch_open(&recurrence, system, &(lv_summary_plan){0}, isa, &err);
        size_t tag = 0;
        const lv_summary *summary = NULL;
        lv_batch_add(batch, system, 0);
        require(s, lv_batch_next(batch, &tag, &summary) && summary != NULL);
        require(s, agree(summary->of[LV_STATISTIC_FINAL][2] - 1, expected, 1e-9));
        lv_batch_close(batch);
    }
    lv_recurrence_free(&recurrence);
}

static void the_lanes_integrate_it(void **state)
{
    for_all(check_lanes);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_block_is_the_scalar_many_times),
        cmocka_unit_test(an_interval_is_tight_at_a_point_and_holds_every_value),
        cmocka_unit_test(narrowing_loses_no_root),
        cmocka_unit_test(derivatives_match_differences_and_series),
        cmocka_unit_test(a_factor_that_comes_out_leaves_the_value),
        cmocka_unit_test(dimension_and_shape_are_true),
        cmocka_unit_test(the_lanes_integrate_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
