/* Tangent vectors through switches, slides and triggers, and those of outputs: against closed
 * forms, and against central differences of runs that carry none, at seeded values of the
 * parameters. */
#include "support/test.h"

#include "numerics/random.h"
#include "solve/ode/integrator.h"

enum {
    MOST_VALUES = 8, /* states and outputs */
    MOST_VECTORS = 16,
    TIMES = 4,
    SEEDS = 12
};

static const double times[TIMES] = {1.37, 3.71, 6.83, 10};

typedef double course[TIMES][MOST_VALUES];

static size_t width_of(const lv_system *system)
{
    return system->n + system->model->output_count;
}

static void run(lv_system *system, course values)
{
    lv_integrator it;
    lv_error err;
    const double rtol = system->solver.rtol;
    system->solver.rtol = 1e-13;
    assert_ok(
        lv_integrator_init(&it, system, &(lv_integrator_options){.with_outputs = true}, &err) &&
            lv_integrator_start(&it, 0, system->initial, &err),
        &err);
    for (size_t k = 0; k < TIMES; k++) {
        assert_ok(lv_integrator_advance(&it, times[k], &err), &err);
        lv_integrator_state_at(&it, it.t, values[k]);
        if (it.options.with_outputs) {
            lv_integrator_outputs_at(&it, it.t, values[k] + system->n);
        }
    }
    system->solver.rtol = rtol;
    lv_integrator_free(&it);
}

/* The vectors are those of every parameter, and then of every initial value. */
static double value_of(const lv_system *system, size_t v)
{
    const size_t slots = system->model->slot_count;
    return v < slots ? system->values[v] : system->initial[v - slots];
}

static void set(lv_system *system, size_t v, double value)
{
    if (v < system->model->slot_count) {
        lv_system_set_slot(system, v, value);
    } else {
        system->initial[v - system->model->slot_count] = value;
    }
}

static void find_tangents(lv_system *system, course *slopes)
{
    const size_t n = system->n, slot_count = system->model->slot_count,
                 outputs = width_of(system) - n;
    size_t slots[MOST_VECTORS];
    double vectors[MOST_VECTORS * MOST_VALUES] = {0}, changes[MOST_VECTORS * MOST_VALUES] = {0};
    for (size_t v = 0; v < slot_count; v++) {
        slots[v] = v;
    }
    for (size_t i = 0; i < n; i++) {
        vectors[(slot_count + i) * n + i] =
            system->model->per_capita[i] ? 1 / system->initial[i] : 1;
    }
    const lv_integrator_options options = {.with_outputs = true,
                                           .tangent_count = slot_count + n,
                                           .slots = slots,
                                           .slot_count = slot_count};
    lv_integrator it;
    lv_error err;
    assert_ok(
        lv_integrator_init(&it, system, &options, &err) &&
            lv_integrator_start_from(
                &it, &(lv_initial_condition){.x = system->initial, .tangents = vectors}, &err),
        &err);
    for (size_t k = 0; k < TIMES; k++) {
        assert_ok(lv_integrator_cover(&it, times[k], times[outputs > 0 ? k : TIMES - 1], &err),
                  &err);
        lv_integrator_tangents_at(&it, times[k], vectors, NULL);
        if (outputs > 0) {
            lv_integrator_output_tangents(&it, changes);
        }
        for (size_t v = 0; v < options.tangent_count; v++) {
            for (size_t i = 0; i < n + outputs; i++) {
                slopes[v][k][i] = i < n ? vectors[v * n + i] : changes[v * outputs + i - n];
            }
        }
    }
    lv_integrator_free(&it);
}

static void compare(lv_system *system, size_t v, course slopes, const char *model)
{
    const double value = value_of(system, v), nudge = 1e-6 * value;
    course above, below;
    set(system, v, value + nudge);
    run(system, above);
    set(system, v, value - nudge);
    run(system, below);
    set(system, v, value);
    for (size_t k = 0; k < TIMES; k++) {
        for (size_t i = 0; i < width_of(system); i++) {
            const double slope = (above[k][i] - below[k][i]) / (2 * nudge);
            if (!(fabs(slopes[k][i] - slope) <= 2e-5 * (1 + fabs(slope)))) {
                fail_msg("at t = %g, value %zu by vector %zu is %.9g, not %.9g, in %s", times[k], i,
                         v, slopes[k][i], slope, model);
            }
        }
    }
}

/* At the values given, and at others within a tenth of them. */
static void check(const char *model)
{
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        lv_system *system = load_model("{%s}", model);
        const size_t count = system->model->slot_count + system->n;
        lv_random random = lv_random_start(seed, 0);
        for (size_t v = 0; seed > 0 && v < count; v++) {
            set(system, v, value_of(system, v) * (0.9 + 0.2 * lv_random_uniform(&random)));
        }
        course slopes[MOST_VECTORS];
        find_tangents(system, slopes);
        for (size_t v = 0; v < count; v++) {
            if (value_of(system, v) != 0) {
                compare(system, v, slopes[v], model);
            }
        }
    }
}

static void closed_forms(void **state)
{
    course s[MOST_VECTORS];
    /* x = T + b (t - (T - x0)/a) */
    find_tangents(load_model("{'equations': {'x': 'if(x < T, a, b)'}, 'parameters': {'T': 3, 'a': "
                             "2, 'b': 0.5}, 'initial': 1}"),
                  s);
    assert_close(s[0][3][0], 0.75, 1e-9);
    assert_close(s[1][3][0], 0.25, 1e-9);
    assert_close(s[2][3][0], 9, 1e-9);
    assert_close(s[3][3][0], 0.25, 1e-9);
    /* Held at T by a yield of r T (1 - T), whatever the effort. */
    find_tangents(
        load_model("{'equations': {'x': 'r*x*(1 - x) - Y'}, 'outputs': {'Y': 'if(x > T, h*x, 0)'},"
                   " 'parameters': {'T': 0.3, 'r': 2, 'h': 3}, 'initial': 0.1}"),
        s);
    assert_close(s[0][3][0], 1, 1e-9);
    assert_close(s[0][3][1], 0.8, 1e-9);
    assert_close(s[1][3][1], 0.21, 1e-9);
    assert_near(s[2][3][1], 0, 1e-9);
    /* Four cuts by t = 10, so x = x0 f^4 exp(r t), whatever the threshold. */
    find_tangents(
        load_model("{'equations': {'x': 'r*x'}, 'events': [{'when': 'x >= T', 'scale': 'f'}],"
                   " 'parameters': {'T': 2, 'r': 0.3, 'f': 0.5}, 'initial': 1}"),
        s);
    assert_near(s[0][3][0], 0, 1e-9);
    assert_close(s[1][3][0], 10 * exp(3) / 16, 1e-9);
    assert_close(s[2][3][0], exp(3) / 2, 1e-9);
}

/* Predator and prey, with more terms in the growth of each. */
static const char *pair(const char *x, const char *y, const char *parameters, const char *more)
{
    return quoted("'equations': {'x': 'x*(r - 0.3*x - y) %s', 'y': 'y*(x - 0.5) %s'},"
                  " 'initial': [0.3, 0.4], 'parameters': {'r': 1.2, %s} %s",
                  x, y, parameters, more);
}

#define RECORD(how) \
    "'S': {'times': [0, 2, 3, 5.5, 9], 'values': [0.5, 1, 0.4, 0.9, 0.6], 'interpolate': '" how "'}"

static void jumps_in_time(void **state)
{
    check(pair("- if(t > a and t < a + d, h*x, 0)", "", "'a': 2.2, 'd': 3, 'h': 0.6", ""));
    check(pair("- h*x*(mod(t, P) < d)", "+ 0.01*floor(t/P)", "'P': 2.3, 'd': 0.7, 'h': 0.6", ""));
    check(pair("- h*x*(sin(w*t) > c)", "", "'w': 2, 'c': 0.3, 'h': 0.6", ""));
    check(pair("- x*step(t - a)", "- y*step(t - b)", "'a': 3, 'b': 3", ""));
}

static void series(void **state)
{
    check(pair("- h*S*x", "", "'h': 0.5, " RECORD("step"), ""));
    check(pair("- if(S > c, h*S*x, 0)", "", "'h': 0.5, 'c': 0.7, " RECORD("linear"), ""));
    check(pair("- if(x > c*S, h*x, 0)", "", "'h': 2, 'c': 0.7, " RECORD("smooth"), ""));
    check(pair("- if(x > c*S, h*x, 0)", "", "'h': 2, 'c': 0.7, " RECORD("linear"), ""));
    check(pair("- if(x > c*S, h*x, 0)", "", "'h': 2, 'c': 0.7, " RECORD("step"), ""));
}

static void crossings(void **state)
{
    check(pair("", "- if(x > T, h*y, 0)", "'T': 0.6, 'h': 0.3", ""));
    check(pair("+ h*x*(x*y > T)", "", "'T': 0.4, 'h': 0.2", ""));
    check(pair("", "+ h*floor(x/T)", "'T': 0.27, 'h': 0.03", ""));
    check(pair("", "- h*y*(h*min(0, x - T) < 0)", "'T': 0.6, 'h': 0.3", ""));
    check(pair("", "- h*y*(h*max(0, x - T)^2 > 0)", "'T': 0.6, 'h': 0.3", ""));
    check(pair("- h*x*(h*max(0, sin(t - a)) > 0)", "", "'a': 0.6, 'h': 0.3", ""));
}

static void slides(void **state)
{
    check(pair("- if(x > T, h*x, 0)", "", "'T': 0.7, 'h': 2", ""));
    check(pair("- if(x > T, h, 0)", "+ if(x/T > 1, e, 0)", "'T': 0.7, 'h': 1, 'e': 0.2", ""));
    check(pair("- if(x > T + a*sin(t), h*x, 0)", "", "'T': 0.6, 'a': 0.15, 'h': 0.9", ""));
    check(pair("- if(x^2 + a*x*y > T, h*x, 0)", "", "'T': 0.6, 'a': 0.5, 'h': 2", ""));
    check(pair("- if(x > T and t < a, h*x, 0)", "", "'T': 0.55, 'a': 4.5, 'h': 2", ""));
    check(pair("- if(x > min(T, a/y), h*x, 0)", "", "'T': 0.7, 'a': 0.4, 'h': 2", ""));
    check(pair("- if(x > T + a*abs(t - b), h*x, 0)", "+ e*(x > T + a*abs(t - b))",
               "'T': 0.55, 'a': 0.03, 'b': 3, 'h': 2, 'e': 0.02", ""));
    check(pair("- h*x*(max(0, x - T) > 0)", "", "'T': 0.7, 'h': 2", ""));
    check("'equations': {'x': 's*(1 + sin(t)) - if(x > 0, h, 0)', 'y': 'x - y + (x > 0)'},"
          " 'parameters': {'s': 0.5, 'h': 0.8}, 'initial': [0.3, 0.1]");
}

static void two_slides(void **state)
{
    check(pair("- if(x > T, h*x, 0)", "- if(y > U, g*y, 0)", "'T': 0.8, 'U': 0.6, 'h': 2, 'g': 1",
               ""));
    check(pair("- a*x", "- b*y + 0.1*a*y", "'T': 1, 'U': 0.6, 'h': 2, 'g': 1",
               ", 'let': {'a': 'h*(x + 0.3*y > T + 0.1*sin(t))', 'b': 'g*(y > U)'}, 'outputs': "
               "{'Y': 'a*x + b*y^2'}"));
}

static const char *with_events(const char *parameters, const char *events)
{
    return pair("- m*x", "", quoted("'m': 0.1, %s", parameters),
                quoted(", 'events': [%s]", events));
}

static void triggers(void **state)
{
    check(with_events("'T': 0.7, 'f': 0.5, 'q': 0.05",
                      "{'when': 'x >= T', 'set': {'x': 'f*x', 'y': 'y + q'}}"));
    check(with_events("'T': 0.7, 'f': 0.5",
                      "{'when': 'x == T + 0.01*t', 'scale': 'f', 'once': true}"));
    check(with_events(
        "'T': 0.7, 'U': 0.4, 'h': 0.9",
        "{'when': 'x > T', 'set': {'m': 'h*y + 0.01*t'}}, {'when': 'x < U', 'set': {'m': 0}}"));
    check(with_events("'T': 0.6, 'g': 1.2", "{'when': 'x > T', 'set': {'T': 'g*T', 'y': 'g*y'}}"));
    check(
        with_events("'a': 3, 'b': 3",
                    "{'when': 't >= a', 'set': {'x': 0.2}}, {'when': 't > b', 'set': {'m': 'm'}}"));
    check(with_events("'T': 0.2, 'f': 0.5", "{'when': 'x > T', 'set': {'y': 'f*x'}}"));
}

static void triggers_fired_by_other_jumps(void **state)
{
    check(with_events(
        "'T': 0.7, 'q': 1.5",
        "{'when': 'x > T', 'set': {'y': 'y + q'}}, {'when': 'y > 1.8', 'set': {'x': 'x/y'}}"));
    check(with_events("'a': 2.5, 'e': 3", "{'at': 'a', 'every': 'e', 'set': {'x': 'x + 2'}}, "
                                          "{'when': 'x > 2', 'set': {'x': 0.5, 'y': 'y*x/3'}}"));
    check(with_events(
        "'a': 2.5", "{'at': 'a', 'set': {'m': 0.5}}, {'when': 'm > 0.3', 'set': {'y': 'y + x'}}"));
    check(pair("- if(x > T, h*x, 0)", "", "'T': 0.6, 'h': 2",
               ", 'events': [{'when': 'x < T', 'set': {'y': 'y/2'}}]"));
    check(pair("+ 0.1*t*x - if(x > T, h*x, 0)", "", "'T': 0.45, 'h': 1",
               ", 'events': [{'when': 'x > T', 'set': {'y': 'y + 0.5'}}]"));
    check(pair("", "", "'a': 1",
               ", 'extinction_threshold': {'y': 0.38}, 'events': [{'when': 'y == 0', 'set': {'x': "
               "'a*x/2'}}]"));
}

/* Two patches that have nothing to do with each other, but whose jumps come together. */
static void jumps_that_coincide(void **state)
{
    check("'equations': {'x': 'x*(1 - x)', 'y': 'y*(1 - y)'}, 'initial': 0.1, 'parameters': {'a': "
          "3, 'b': 3},"
          " 'events': [{'when': 't >= a', 'set': {'x': 0.1}}, {'when': 't >= b', 'set': {'y': "
          "0.1}}]");
    check("'equations': {'x': 'x*(1 - x)', 'y': 'y*(1 - y)'}, 'initial': 0.1, 'parameters': {'a': "
          "0.6, 'b': 0.6},"
          " 'events': [{'when': 'x >= a', 'set': {'x': 0.1}}, {'when': 'y >= b', 'set': {'y': "
          "0.1}}]");
}

static void outputs(void **state)
{
    check(pair("", "", "'q': 0.3, " RECORD("linear"),
               ", 'outputs': {'A': 'q*(x + y)^S', 'B': 'if(x > q, x/y, t*r)'}"));
    check(pair("- Y", "", "'T': 0.6, 'h': 2, 'p': 3",
               ", 'outputs': {'Y': 'if(x > T + 0.1*sin(t), h*x, 0)', 'P': 'p*Y - y'}"));
    check(
        pair("- m*x", "", "'m': 0.1, 'T': 0.6",
             ", 'outputs': {'Y': 'm*x'}, 'events': [{'when': 'x > T', 'set': {'m': 'm + y/t'}}]"));
}

/* How long both are harvested at once is not settled by how long each is. */
static void an_output_that_two_slides_leave_open_is_undefined(void **state)
{
    course values;
    run(load_model("{'equations': {'x': '1 - 2*(x > 1)', 'y': '1 - 4*(y > 1)'}, 'initial': 0.5,"
                   " 'outputs': {'sum': '(x > 1) + (y > 1)', 'both': 'x > 1 and y > 1'}}"),
        values);
    assert_close(values[0][2], 0.75, 1e-12);
    assert_true(isnan(values[0][3]));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(closed_forms),
        cmocka_unit_test(jumps_in_time),
        cmocka_unit_test(series),
        cmocka_unit_test(crossings),
        cmocka_unit_test(slides),
        cmocka_unit_test(two_slides),
        cmocka_unit_test(triggers),
        cmocka_unit_test(triggers_fired_by_other_jumps),
        cmocka_unit_test(jumps_that_coincide),
        cmocka_unit_test(outputs),
        cmocka_unit_test(an_output_that_two_slides_leave_open_is_undefined),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
