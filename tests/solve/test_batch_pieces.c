/* The lanes on models with jumps, series, triggers and outputs: against closed forms, and on random
 * models against the integrator, with every instruction set that this processor has. */
#include "support/test.h"

#include "numerics/random.h"
#include "solve/simd/batch.h"

static lv_pool pool;
static const lv_summary_plan everything = {.extremes = true, .means = true};

enum {
    FINAL = LV_STATISTIC_FINAL,
    MIN = LV_STATISTIC_MIN,
    MAX = LV_STATISTIC_MAX,
    MEAN = LV_STATISTIC_MEAN
};

/* Without arrays if the case is declined. */
static lv_summary copy_of(const lv_summary *summary, const lv_model *model)
{
    lv_summary copy = {.stopped_at = summary != NULL ? summary->stopped_at : NAN};
    for (size_t s = 0; summary != NULL && s < LV_STATISTIC_COUNT; s++) {
        copy.of[s] = LV_COPY(&pool, double, summary->of[s], lv_summary_width(model));
    }
    return copy;
}

/* Solves a case for each value of the parameter p, all in one batch. */
static void in_lanes(lv_system *system, const lv_summary_plan *plan, lv_isa isa,
                     const double *values, size_t count, lv_summary *results)
{
    lv_error err;
    lv_recurrence recurrence;
    assert_true(lv_batch_suits(system));
    assert_ok(lv_recurrence_compile(&recurrence, system->model, plan->means, &err), &err);
    lv_batch *batch = lv_batch_open(&recurrence, system, plan, isa, &err);
    assert_ok(batch != NULL, &err);
    for (size_t next = 0, done = 0; done < count; done++) {
        for (; next < count && lv_batch_has_room(batch); next++) {
            if (values != NULL) {
                set_value(system, "p", values[next]);
            }
            lv_batch_add(batch, system, next);
        }
        size_t tag = 0;
        const lv_summary *summary = NULL;
        assert_true(lv_batch_next(batch, &tag, &summary));
        results[tag] = copy_of(summary, system->model);
    }
    lv_batch_close(batch);
    lv_recurrence_free(&recurrence);
}

static lv_summary alone(lv_system *system, const lv_summary_plan *plan, lv_isa isa)
{
    lv_summary result;
    in_lanes(system, plan, isa, NULL, 1, &result);
    return result;
}

/* Without arrays if it fails. */
static lv_summary by_integrator(lv_system *system, const lv_summary_plan *plan, double rtol)
{
    const lv_solver usual = system->solver;
    lv_summary summary = lv_summary_make(&pool, lv_summary_width(system->model));
    lv_integrator integrator;
    lv_error err;
    system->solver.rtol = rtol;
    assert_ok(lv_integrator_init(&integrator, system,
                                 &(lv_integrator_options){.with_outputs = true}, &err),
              &err);
    const bool ok = lv_summary_find(&summary, &integrator, system, plan, &err);
    lv_integrator_free(&integrator);
    system->solver = usual;
    return ok ? summary : copy_of(NULL, system->model);
}

/* Every kernel, and the integrator, must give this. */
#define expect(system, statistic, column, expected) \
    check_all(system, statistic, column, expected, __LINE__)

static void check_all(lv_system *system, size_t statistic, size_t column, double expected, int line)
{
    const lv_summary_plan plan = statistic == FINAL ? (lv_summary_plan){0} : everything;
    for (size_t k = 0; k <= (size_t)lv_cpu_isa() + 1; k++) {
        const lv_summary found = k == 0 ? by_integrator(system, &plan, LV_DEFAULT_RTOL)
                                        : alone(system, &plan, (lv_isa)(k - 1));
        const double actual = found.of[statistic] != NULL ? found.of[statistic][column] : NAN;
        check_close(actual, expected, 2e-9, 0, k == 0 ? "the integrator" : "the lanes", line);
    }
}

static bool is_declined(lv_system *system)
{
    return alone(system, &everything, lv_cpu_isa()).of[FINAL] == NULL;
}

static lv_system *one_state(const char *rate, double initial, double end, const char *more)
{
    return load_model("{'equations': {'x': '%s'}, 'initial': [%.17g], 'time': {'end': %.17g}%s}",
                      rate, initial, end, more);
}

static void jumps_in_time_are_located(void **state)
{
    (void)state;
    expect(one_state("floor(t) - x", 1, 3.5, ""), FINAL, 0,
           3 - exp(-0.5) - exp(-1.5) - exp(-2.5) + exp(-3.5));
    expect(one_state("x*if(mod(t, 365) < 100, 0.03, -0.01)", 1, 3650, ""), FINAL, 0, exp(3.5));
    expect(one_state("t > 500 and t < 500.001", 1, 1000, ""), FINAL, 0, 1.001);
    expect(one_state("sin(t) > 0.9999", 0, 20 * M_PI, ""), FINAL, 0, 20 * acos(0.9999));
    expect(one_state("ceil(5 - t)", 0, 5, ""), FINAL, 0, 15);
    expect(one_state("(t > 0) + (t == 0) + (t >= 2)", 0, 2, ""), FINAL, 0, 2);
}

static void jumps_of_the_state_are_located(void **state)
{
    (void)state;
    expect(one_state("if(x < 2, x, 3*x)", 1, 1, ""), FINAL, 0, 2 * exp(3 * (1 - M_LN2)));
    expect(one_state("1 + floor(x)", 0, 2, ""), FINAL, 0, 3 + 4 * (2 - 11. / 6));
    expect(one_state("if(x > 1e-30, -x, -2*x)", 1e6, 90, ""), FINAL, 0,
           1e-30 * exp(-2 * (90 - log(1e36))));
    expect(one_state("if(x > 1, log(x)*x, x)", 0.5, 3, ""), MAX, 0, 1);
}

static void ties_have_their_own_values(void **state)
{
    (void)state;
    const char *const model =
        "{'equations': {'x': '%s', 'a': 'x > 0', 'b': 'x >= 0', 'c': 'x == 0'}, "
        "'initial': [%g, 0, 0, 0], 'time': {'end': 3}%s}";
    const struct {
        const char *rate;
        double initial;
        const char *more;
        double present;
    } cases[] = {
        {"x", 0, "", 0},
        {"-1", 1, "", 1},
        {"1", 0, "", 3},
        {"t - 1", 0, "", 2},
        {"-x", 1, ", 'extinction_threshold': 0.5", M_LN2},
        {"x", 1, ", 'events': [{'at': 1, 'set': {'x': 0}}]", 1},
    };
    for (size_t k = 0; k < LV_COUNT(cases); k++) {
        lv_system *system = load_model(model, cases[k].rate, cases[k].initial, cases[k].more);
        expect(system, FINAL, 1, cases[k].present);
        expect(system, FINAL, 2, 3);
        if (cases[k].present < 3) {
            expect(system, FINAL, 3, 3 - cases[k].present);
        }
    }
    expect(one_state("if(x > 1, 2, 1)", 1, 1, ""), FINAL, 0, 3);

    expect(one_state("sign(x - 1)", 1, 1, ""), FINAL, 0, 1);
    expect(one_state("max(0, 1 - t) > 0", 0, 3, ""), FINAL, 0, 1);
}

/* Bounds that could not tell the side of such a tie would take its jump for noise in the rate. */
static void a_tie_of_whole_steps_costs_no_accuracy(void **state)
{
    (void)state;
    expect(one_state("cos(t^3) - 9*(floor(t/9 + 1)/10 < 0.1)*x", 1, 2, ", 'signed': ['x']"), FINAL,
           0, 1.8554746507540774); /* by SciPy's quad */
}

static void a_touch_is_no_crossing(void **state)
{
    (void)state;
    expect(
        one_state("1", 0, 30, ", 'events': [{'when': '1 + sin(t) >= 0', 'set': {'x': 'x + 100'}}]"),
        FINAL, 0, 130);
    expect(one_state("t^2 > 0", 0, 1, ""), FINAL, 0, 1);
    expect(one_state("rain > 0", 0, 12,
                     ", 'parameters': {'rain': {'times': [0, 1, 3], 'values': [0, 0, 1.3], "
                     "'period': 4, 'interpolate': 'smooth'}}"),
           FINAL, 0, 9);
}

static void a_state_that_settles_on_a_threshold_does_not_pass_it(void **state)
{
    (void)state;
    expect(one_state("x*(1 - x/100)", 10, 500,
                     ", 'events': [{'when': 'log(x/100) > 0', 'scale': 0.5}], 'outputs': {'over': "
                     "'x > 100'}"),
           MAX, 1, 0);
}

static void a_threshold_harvest_slides(void **state)
{
    (void)state;
    lv_system *system =
        one_state("x*(1 - x/100) - if(x > 60, 0.9*x, 0)", 10, 20,
                  ", 'outputs': {'yield': 'if(x > 60, 0.9*x, 0)', 'open': 'x > 60'}");
    const double sliding = 20 - log(13.5);
    expect(system, FINAL, 0, 60);
    expect(system, MAX, 0, 60);
    expect(system, FINAL, 1, 24);
    expect(system, MEAN, 1, 24 * sliding / 20);
    expect(system, MEAN, 2, 24. / 54 * sliding / 20);

    /* It leaves below when the supply fails, and above when that exceeds the harvest. */
    expect(one_state("2 - t - if(x > 1, 5, 0)", 1, 3, ""), FINAL, 0, 0.5);
    expect(one_state("1 + t - if(x > 1, 3, 0)", 1, 3, ""), FINAL, 0, 1.5);
    expect(one_state("1 - if(x > 0, 3, 0)", 1, 3, ", 'outputs': {'y': 'x > 0'}"), MEAN, 1,
           (0.5 + 2.5 / 3) / 3);
    expect(one_state("-3*sign(x - 2 - sin(t))", 0, 50, ""), FINAL, 0, 2 + sin(50));
}

static void a_slide_leaves_a_population_at_zero(void **state)
{
    (void)state;
    for (int k = 1; k <= 8; k++) {
        lv_system *system =
            load_model("{'equations': {'x': 'x*(1 - 2*(x > 1))', 'z': '-1 - (x > 1)'}, "
                       "'initial': [%g, 0], 'time': {'end': 5}}",
                       k / 10.);
        expect(system, MEAN, 1, 0);
    }
}

static void a_slide_ends_at_a_corner_of_its_threshold(void **state)
{
    (void)state;
    lv_system *system = load_model(
        "{'equations': {'x': '1 - 2*(max(x, y) > 1)', 'y': '1 - t/10 - (max(x, y) > 1)/2'}, "
        "'initial': [0.9, 0], 'time': {'end': 2}}");
    expect(system, FINAL, 0, 1 - (2 - (15 - sqrt(147)) / 2));
}

static void a_turbidostat_selects_the_faster_grower(void **state)
{
    (void)state;
    lv_system *system =
        load_model("{'equations': {'a': 'a*(1 - D)', 'b': 'b*(1.2 - D)'}, 'let': "
                   "{'D': 'if(a + b > 1, 5, 0)'}, 'initial': [0.1, 0.001], 'time': {'end': 30}}");
    expect(system, FINAL, 0, 1 / (1 + 0.01 * exp(6)));
}

static void what_the_lanes_cannot_follow_is_declined(void **state)
{
    (void)state;
    assert_true(
        is_declined(load_model("{'equations': {'x': '1 - 2*(x > 1)', 'y': '1 - 2*(y > 2)'}, "
                               "'initial': [0, 0], 'time': {'end': 5}}")));
    assert_true(is_declined(load_model("{'equations': {'h': 'v', 'v': '-1'}, 'signed': ['h', 'v'], "
                                       "'initial': [1, 0], 'time': {'end': 50}, 'events': "
                                       "[{'when': 'h < 0', 'set': {'v': '-v/2'}}]}")));
    assert_true(is_declined(one_state("log(1 - t) > 0", 1, 2, "")));
    assert_true(is_declined(one_state("asin(sin(t))", 1, 3, "")));
}

static lv_system *driven(const char *interpolation, double end)
{
    return load_model("{'equations': {'N': '0.5*N*(1 - N/K)'}, 'parameters': {'K': {'times': [0, "
                      "10, 20, 30, 40], "
                      "'values': [100, 150, 60, 60, 120], 'interpolate': '%s'}}, 'initial': [10], "
                      "'time': {'end': %g}}",
                      interpolation, end);
}

static void series_are_followed_row_by_row(void **state)
{
    (void)state;
    const double ends[] = {5, 10, 25, 40, 50};
    const double linear[] = {62.26016380, 128.4536220, 60.99177202, 106.5072348, 119.8976565};
    const double step[] = {57.51208514, 94.28256186, 63.09946187, 60.00163010, 119.1969012};
    for (size_t k = 0; k < LV_COUNT(ends); k++) {
        expect(driven("linear", ends[k]), FINAL, 0, linear[k]);
        expect(driven("step", ends[k]), FINAL, 0, step[k]);
    }
    /* Between turning points the cubic is 3 s^2 - 2 s^3. */
    const char *const wave =
        ", 'parameters': {'F': {'times': [0, 1], 'values': [0, 1], 'period': 2, "
        "'interpolate': 'smooth'}}";
    expect(one_state("F", 0, 200.5, wave), FINAL, 0, 100 + 0.125 - 0.03125);
    expect(one_state("F > 0.15625", 0, 200, wave), FINAL, 0, 150);
    expect(one_state("if(x > 1 + F, -9, 9)", 0, 200.25, wave), FINAL, 0, 1.15625);
}

static void triggers_fire_where_their_conditions_turn_true(void **state)
{
    (void)state;
    const char *const logistic = "x*(1 - x/100)";
    lv_system *halved =
        one_state(logistic, 10, 20, ", 'events': [{'when': 'x >= 80', 'scale': 0.5}]");
    expect(halved, FINAL, 0, 47.13266768);
    expect(halved, MAX, 0, 80);
    expect(one_state(logistic, 10, 20, ", 'events': [{'when': 'x == 80', 'scale': 0.5}]"), FINAL, 0,
           47.13266768);
    expect(
        one_state(logistic, 10, 8, ", 'events': [{'when': 'x > 80', 'scale': 0.5, 'once': true}]"),
        FINAL, 0, 100 / (1 + 1.5 * 36 * exp(-8)));
    lv_system *pests = load_model(
        "{'equations': {'x': 'x*(1 - 0.1*y)', 'y': 'y*(0.02*x - 0.5)'}, 'initial': [10, 5], "
        "'time': {'end': 30}, 'events': [{'when': 'x >= 40', 'set': {'x': 'x/2', 'y': 'y + 2'}}]}");
    expect(pests, FINAL, 0, 19.65128395);
    expect(pests, FINAL, 1, 10.35680664);
    /* One that is true at the start; a cascade; and one that changes a parameter. */
    expect(one_state("1", 5, 1, ", 'events': [{'when': 'x > 1', 'set': {'x': 'x + 10'}}]"), FINAL,
           0, 16);
    expect(one_state("1", 0, 2,
                     ", 'events': [{'when': 'x > 9', 'set': {'x': '2*x'}}, {'when': 't >= 1', "
                     "'set': {'x': 10}}]"),
           FINAL, 0, 21);
    expect(one_state("r", 0, 3,
                     ", 'parameters': {'r': 1}, 'events': [{'when': 'x > 1', 'set': {'r': 4}}]"),
           FINAL, 0, 9);
    expect(one_state("0", 0, 1.05,
                     ", 'events': [{'when': 'mod(t, 0.1) < 0.05', 'set': {'x': 'x + 1'}}]"),
           FINAL, 0, 11);
}

static void a_stop_ends_the_statistics(void **state)
{
    (void)state;
    lv_system *system = one_state(
        "x", 1, 10, ", 'outputs': {'big': 'x >= 5'}, 'events': [{'when': 'x >= 5', 'stop': true}]");
    expect(system, MEAN, 0, 4 / log(5));
    expect(system, FINAL, 1, 1);
    const lv_summary_plan late = {true, true, 2};
    const lv_summary both[] = {alone(system, &late, lv_cpu_isa()),
                               by_integrator(system, &late, 1e-10)};
    for (size_t k = 0; k < LV_COUNT(both); k++) {
        assert_close(both[k].stopped_at, log(5), 1e-10);
        assert_close(both[k].of[FINAL][0], 5, 1e-10);
        assert_true(isnan(both[k].of[MIN][0]) && isnan(both[k].of[MAX][1]) &&
                    isnan(both[k].of[MEAN][0]));
    }
    expect(one_state("x", 7, 10, ", 'events': [{'when': 'x >= 5', 'stop': true}]"), MEAN, 0, 7);
}

static void outputs_have_true_extremes_and_means(void **state)
{
    (void)state;
    lv_system *system = one_state("x*(1 - x/100)", 10, 30,
                                  ", 'outputs': {'growth': 'x*(1 - x/100)', 'common': 'x > 50', "
                                  "'corner': 'min(x, 130 - 2*x)', 'fast': '2 + sin(20*t)', 'late': "
                                  "'t > 30', 'saw': 'mod(t, 7)'}");
    expect(system, MAX, 1, 25);
    expect(system, MEAN, 1, (100 / (1 + 9 * exp(-30)) - 10) / 30);
    expect(system, MEAN, 2, 1 - log(9) / 30);
    expect(system, MIN, 2, 0);
    expect(system, MAX, 3, 130. / 3);
    expect(system, MIN, 4, 1);
    expect(system, MEAN, 4, 2 + (1 - cos(600)) / 600);
    expect(system, MAX, 5, 0);
    expect(system, MAX, 6, 7);
    expect(system, MEAN, 6, (4 * 24.5 + 2) / 30);
}

static void an_output_without_a_mean_has_none(void **state)
{
    (void)state;
    lv_system *system = one_state("1", 0, 2,
                                  ", 'outputs': {'pole': '1/(x - 0.7)', 'root': 'sqrt(1 - x)', "
                                  "'guarded': 'if(x > 1, sqrt(x - 1), 0)'}");
    assert_true(is_declined(system));
    const lv_summary found = by_integrator(system, &everything, 1e-10);
    assert_true(isnan(found.of[MEAN][1]) && isnan(found.of[MAX][1]));
    assert_true(isnan(found.of[MEAN][2]) && isnan(found.of[MIN][2]));
    assert_close(found.of[MEAN][3], 1. / 3, 1e-9);
}

static void steps_respect_the_new_functions(void **state)
{
    (void)state;
    expect(one_state("1/cosh(50*(t - 5))^2", 1, 10, ""), FINAL, 0, 1.04);
    expect(one_state("sinh(t)", 0, 30, ""), FINAL, 0, cosh(30) - 1);
    expect(one_state("2 + atan(1e4*(t - 50))", 0, 100, ""), FINAL, 0, 200);
    expect(one_state("asin(t)", 0, 0.999, ""), FINAL, 0,
           0.999 * asin(0.999) + sqrt(1 - 0.999 * 0.999) - 1);
    expect(one_state("-x*log10(x)", 1e-20, 5, ""), FINAL, 0, pow(10, -20 * exp(-5 / M_LN10)));
}

static void a_decline_through_the_smallest_numbers_ends(void **state)
{
    (void)state;
    lv_system *system = one_state("c - 50*x/(1 + x)", 1, 14.5, ", 'parameters': {'c': 0}");
    assert_false(is_declined(system));
    assert_exact(alone(system, &everything, lv_cpu_isa()).of[FINAL][0], 0);
}

/* Random models. */

static lv_random generator;

static double between(double low, double high)
{
    return low + (high - low) * lv_random_uniform(&generator);
}

static bool makes_ties; /* by round numbers, so that starts, rows, events and thresholds coincide */

static double number_between(double low, double high)
{
    const double number = between(low, high);
    return makes_ties ? floor(2 * number) / 2 : number;
}

static const char *any_of(const char *const *words, size_t count)
{
    return words[(size_t)between(0, (double)count)];
}

static const char *random_condition(void)
{
    static const char *const quantities[] = {
        "x",           "y",          "z", "x + y",        "x*z", "y/(1 + x)", "x - F/4",
        "mod(t, 3)/2", "1 + sin(t)", "F", "floor(2*x)/2", "t/8", "max(x, z)"};
    static const char *const relations[] = {"<", ">", "<=", ">="};
    /* At the corner of the last, a tie has no one answer. */
    const char *quantity = any_of(quantities, LV_COUNT(quantities) - makes_ties);
    const char *relation = any_of(relations, LV_COUNT(relations));
    const char *one =
        lv_pool_format(&pool, "%s %s p*%.4f", quantity, relation, number_between(0.3, 1.7));
    const double kind = between(0, 1);
    return kind < 0.8 ? one
                      : lv_pool_format(&pool, "(%s %s %s)", one, kind < 0.9 ? "and" : "or",
                                       random_condition());
}

static lv_system *random_model(void)
{
    static const char *const interpolations[] = {"linear", "step", "smooth"};
    static const char *const actions[] = {"'scale': 0.6",
                                          "'set': {'x': 'x/2', 'y': 'y + 0.1'}",
                                          "'set': {'z': 0}, 'once': true",
                                          "'set': {'m': '0.9 - m'}",
                                          "'stop': true",
                                          "'set': {'y': 0}"};
    const char *conditions[5];
    double numbers[8];
    for (size_t k = 0; k < LV_COUNT(conditions); k++) {
        conditions[k] = random_condition();
    }
    for (size_t k = 0; k < LV_COUNT(numbers); k++) {
        numbers[k] = number_between(0.2, 1.6);
    }
    const char *interpolation = any_of(interpolations, LV_COUNT(interpolations));
    const char *action = any_of(actions, LV_COUNT(actions));
    return load_model(
        "{'let': {'catch': 'if(%s, %.3f*x, 0)'}, 'equations': {'x': 'x*(F - x/2 - y/(1 + x)) - "
        "catch', "
        "'y': 'y*(x/(1 + x) - m - 0.2*y + 0.3*(%s))', 'z': '%.3f*x - z - if(%s, %.3f, 0)'}, "
        "'parameters': {'p': 1, 'm': 0.4, 'F': {'times': [0, 2, 3], 'values': [%.3f, %.3f, "
        "1.3], "
        "'period': 4, 'interpolate': '%s'}}, 'initial': [%.3f, %.3f, %.3f], 'time': {'end': "
        "13.3}, "
        "'events': [{'when': '%s', %s}, {'at': 2, 'every': 4, 'set': {'x': '1.3*x'}}], "
        "'outputs': {'yield': 'catch', 'share': 'x*y + (%s)'}, 'solver': {'max_steps': 20000}}",
        conditions[0], numbers[0], conditions[1], numbers[1], conditions[2], numbers[2], numbers[3],
        numbers[4], interpolation, numbers[5], numbers[6], numbers[7], conditions[3], action,
        conditions[4]);
}

static bool are_near(double a, double b, double tolerance)
{
    return fabs(a - b) <= tolerance * (1 + fabs(b)) || (isnan(a) && isnan(b));
}

static bool agree(const lv_summary *a, const lv_summary *b, size_t width, double tolerance)
{
    if (a->of[FINAL] == NULL || b->of[FINAL] == NULL) {
        return a->of[FINAL] == b->of[FINAL];
    }
    bool same = are_near(a->stopped_at, b->stopped_at, tolerance);
    for (size_t k = 0; k < LV_STATISTIC_COUNT * width; k++) {
        same =
            same && are_near(a->of[k / width][k % width], b->of[k / width][k % width], tolerance);
    }
    return same;
}

static void random_models_agree_with_the_integrator(void **state)
{
    (void)state;
    enum {
        MODELS = 100,
        CASES = 5
    };
    const double values[CASES] = {0.5, 0.75, 1, 1.25, 1.5};
    const lv_summary_plan plan = {true, true, 1};
    size_t solved = 0;
    for (size_t m = 0; m < MODELS; m++) {
        generator = lv_random_start(14, m);
        makes_ties = m % 2 == 1;
        lv_system *system = random_model();
        const size_t width = lv_summary_width(system->model);
        const lv_isa isa = (lv_isa)(m % ((size_t)lv_cpu_isa() + 1));
        lv_summary together[CASES];
        in_lanes(system, &plan, isa, values, CASES, together);
        for (size_t c = 0; c < CASES; c++) {
            set_value(system, "p", values[c]);
            const lv_summary single = alone(system, &plan, isa);
            const lv_summary expected =
                single.of[FINAL] != NULL ? by_integrator(system, &plan, 1e-12) : single;
            if (!agree(&single, &together[c], width, 0) ||
                !agree(&single, &expected, width, 1e-7)) {
                fail_msg("model %zu differs with p = %g", m, values[c]);
            }
            solved += single.of[FINAL] != NULL;
        }
    }
    assert_true(20 * solved > 19 * (size_t)MODELS * CASES);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(jumps_in_time_are_located),
        cmocka_unit_test(jumps_of_the_state_are_located),
        cmocka_unit_test(ties_have_their_own_values),
        cmocka_unit_test(a_tie_of_whole_steps_costs_no_accuracy),
        cmocka_unit_test(a_touch_is_no_crossing),
        cmocka_unit_test(a_state_that_settles_on_a_threshold_does_not_pass_it),
        cmocka_unit_test(a_threshold_harvest_slides),
        cmocka_unit_test(a_slide_leaves_a_population_at_zero),
        cmocka_unit_test(a_slide_ends_at_a_corner_of_its_threshold),
        cmocka_unit_test(a_turbidostat_selects_the_faster_grower),
        cmocka_unit_test(what_the_lanes_cannot_follow_is_declined),
        cmocka_unit_test(series_are_followed_row_by_row),
        cmocka_unit_test(triggers_fire_where_their_conditions_turn_true),
        cmocka_unit_test(a_stop_ends_the_statistics),
        cmocka_unit_test(outputs_have_true_extremes_and_means),
        cmocka_unit_test(an_output_without_a_mean_has_none),
        cmocka_unit_test(steps_respect_the_new_functions),
        cmocka_unit_test(a_decline_through_the_smallest_numbers_ends),
        cmocka_unit_test(random_models_agree_with_the_integrator),
    };
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    lv_pool_free(&pool);
    return failures;
}
