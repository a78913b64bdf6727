/* The input is a formula, whose names are taken in turn as states, parameters and time. One that is
 * accepted is differentiated, factored and compiled. Its value must be that of the formula as
 * typed, and lie within its interval bounds. */
#include "fuzz/fuzz.h"

#include "expr/derive.h"
#include "expr/enclosure.h"
#include "expr/factor.h"
#include "expr/formula.h"

enum {
    KINDS = 3,
    LEAVES = 2 /* of each kind */
};

static const lv_op kinds[KINDS] = {LV_OP_STATE, LV_OP_PARAMETER, LV_OP_TIME};
static const double values[KINDS][LEAVES] = {{0.75, 3.5}, {-1.25, 2}, {1.5, 1.5}};

static size_t leaf_of(size_t name)
{
    return name / KINDS % LEAVES;
}

static double apply_as_typed(lv_function function, double a, double b)
{
    const double results[LV_FUNCTION_COUNT] = {
        [LV_FUNCTION_LESS] = a<b, [LV_FUNCTION_AT_MOST] = a <= b, [LV_FUNCTION_GREATER] = a> b,
        [LV_FUNCTION_AT_LEAST] = a >= b,
        [LV_FUNCTION_EQUAL] = a == b,
        [LV_FUNCTION_UNEQUAL] = a != b,
        [LV_FUNCTION_AND] = a && b,
        [LV_FUNCTION_OR] = a || b,
        [LV_FUNCTION_NOT] = !a,
        [LV_FUNCTION_STEP] = a >= 0,
        [LV_FUNCTION_SIGN] = (a > 0) - (a < 0),
        [LV_FUNCTION_CEIL] = ceil(a),
        [LV_FUNCTION_MOD] = a - b * floor(a / b),
        [LV_FUNCTION_POW] = pow(a, b),
        [LV_FUNCTION_TAN] = tan(a),
        [LV_FUNCTION_LN] = log(a)};
    const double result =
        function < LV_FUNCTION_LESS ? lv_op_apply((lv_op)function, a, b) : results[function];
    return isfinite(a) && isfinite(b) && isfinite(result) ? result : NAN;
}

/* Without simplification. NaN if any part that counts is not finite, since 0*x is simplified to 0.
 */
static double value_as_typed(const lv_formula *formula, uint32_t number)
{
    const lv_phrase *phrases = formula->phrases, *phrase = &phrases[number];
    if (phrase->first_part == 0) {
        return phrase->kind == LV_PHRASE_NUMBER
                   ? phrase->number
                   : values[phrase->name % KINDS][leaf_of(phrase->name)];
    }
    double left = value_as_typed(formula, phrase->first_part), all = 1;
    uint32_t part = phrases[phrase->first_part].next;
    if (phrase->kind == LV_PHRASE_IF) {
        return isnan(left) ? NAN : value_as_typed(formula, left != 0 ? part : phrases[part].next);
    }
    for (; part != 0; part = phrases[part].next) {
        const double right = value_as_typed(formula, part),
                     joined = apply_as_typed(phrases[part].joiner, left, right);
        all *= joined;
        left = phrase->kind == LV_PHRASE_CHAIN ? joined : right;
    }
    return phrase->kind == LV_PHRASE_CALL    ? apply_as_typed(phrase->function, left, left)
           : phrase->kind == LV_PHRASE_CHAIN ? left
                                             : all;
}

static double run(const lv_tape *tape, lv_pool *pool)
{
    lv_evaluator evaluator = lv_evaluator_make(pool, tape);
    lv_evaluator_bind(&evaluator, values[1]);
    lv_evaluator_run(&evaluator, values[2][0], values[0], NULL);
    return tape->output_count > 0 ? lv_evaluator_output(&evaluator, 0) : 0;
}

static lv_interval enclose(const lv_tape *tape, double radius, lv_pool *pool)
{
    const lv_interval box[LEAVES] = {lv_interval_around(values[0][0], radius),
                                     lv_interval_around(values[0][1], radius)};
    lv_enclosure enclosure = lv_enclosure_make(pool, tape);
    lv_enclosure_bind(&enclosure, values[1]);
    lv_enclosure_run(&enclosure, lv_interval_around(values[2][0], radius), box);
    return lv_enclosure_output(&enclosure, 0);
}

static void examine(lv_formula *formula, lv_pool *pool, const char *text)
{
    lv_error err = {0};
    lv_graph graph;
    require(lv_graph_init(&graph, &err), "a graph can be made", err.message);
    for (size_t k = 0; k < formula->name_count; k++) {
        const lv_op kind = kinds[k % KINDS];
        formula->values[k] = lv_leaf(&graph, kind, kind == LV_OP_TIME ? 0 : leaf_of(k));
    }
    lv_expr root = LV_ZERO;
    if (formula->has_elements ||
        !lv_formula_build(formula, &(lv_scope){&graph}, &(lv_bindings){0}, &root, &err)) {
        lv_graph_free(&graph); /* indices belong to a model, and so to its fuzzer */
        return;
    }
    const unsigned everything = LV_USES_STATE | LV_USES_PARAMETER | LV_USES_TIME;
    lv_tape tape = {0};
    lv_partials partials = {0};
    lv_walk walk = {0};
    lv_expr quotient = LV_NO_EXPR;
    require(lv_tape_compile(&tape, pool, &graph, &root, 1, &err) &&
                lv_partials_build(&partials, pool, &graph, &root, 1, everything, &err) &&
                lv_factor(&graph, &walk, root, 0, &quotient, &err),
            "a formula compiles", err.message);
    run(&partials.tape, pool);

    const double typed = value_as_typed(formula, formula->root), value = run(&tape, pool);
    if (!isnan(typed)) {
        const lv_interval tight = enclose(&tape, 0, pool);
        require(lv_interval_holds(tight, value), "a point's bounds hold its value", text);
        require(lv_interval_holds(enclose(&tape, 1, pool), value), "a box's bounds hold", text);
        require(fabs(value - typed) <= 1e-9 * fabs(typed) + lv_interval_width(tight),
                "simplifying keeps the value", text);
    }
    lv_walk_free(&walk);
    lv_graph_free(&graph);
}

bool fuzz_formula(const char *bytes, size_t size)
{
    lv_pool pool = {0};
    lv_error err = {0};
    lv_formula formula;
    const char *text = lv_pool_string(&pool, bytes, size);
    const bool ok = accepted(lv_formula_parse(&formula, &pool, text, &err), &err);
    if (ok) {
        examine(&formula, &pool, text);
    }
    lv_pool_free(&pool);
    return ok;
}
