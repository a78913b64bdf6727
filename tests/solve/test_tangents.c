/* Tangent vectors, by parameters and by the initial state, against central differences of runs that
 * carry none. */
#include "support/test.h"

#include "solve/ode/integrator.h"

enum {
    MOST_STATES = 40,
    MOST_NAMES = 8,
    TIMES = 3
};

/* Within steps, and at the end. No event comes near them. */
static const double times[TIMES] = {1.37, 5.83, 10};

typedef double course[TIMES][MOST_STATES];

static void run_with(lv_system *system, const char *name, double value, course x)
{
    lv_integrator it;
    lv_error err;
    set_value(system, name, value);
    assert_ok(lv_integrator_init(&it, system, NULL, &err) &&
                  lv_integrator_start(&it, 0, system->initial, &err),
              &err);
    for (size_t k = 0; k < TIMES; k++) {
        assert_ok(lv_integrator_advance(&it, times[k], &err), &err);
        lv_integrator_state_at(&it, it.t, x[k]);
    }
    lv_integrator_free(&it);
}

/* The derivatives of the states by one name, at each time. */
static void differentiate(lv_system *system, const char *name, double value, course slopes)
{
    const double nudge = 1e-5 * value;
    course above, below;
    run_with(system, name, value + nudge, above);
    run_with(system, name, value - nudge, below);
    set_value(system, name, value);
    for (size_t k = 0; k < TIMES; k++) {
        for (size_t i = 0; i < system->n; i++) {
            slopes[k][i] = (above[k][i] - below[k][i]) / (2 * nudge);
        }
    }
}

/* `names` ends with NULL, and lists parameters before initial values. Returns whether the run with
 * tangent vectors ended in implicit steps. */
static bool check(const char *model, const char *const *names)
{
    lv_system *system = load_model("{%s}", model);
    lv_system *fine = load_model("{%s, 'solver': {'rtol': 1e-13}}", model);
    const size_t n = system->n;
    lv_error err;
    size_t slots[MOST_NAMES];
    lv_integrator_options options = {.slots = slots};
    double vectors[MOST_NAMES * MOST_STATES] = {0};
    course expected[MOST_NAMES];
    for (size_t v = 0; names[v] != NULL; v = ++options.tangent_count) {
        lv_target target;
        assert_ok(lv_target_find(&target, system->model, names[v], &err), &err);
        const size_t i = target.first;
        if (target.kind == LV_TARGET_INITIAL) {
            vectors[v * n + i] = system->model->per_capita[i] ? 1 / system->initial[i] : 1;
            differentiate(fine, names[v], system->initial[i], expected[v]);
        } else {
            slots[options.slot_count++] = i;
            differentiate(fine, names[v], system->values[i], expected[v]);
        }
    }
    lv_integrator it;
    const lv_initial_condition origin = {.x = system->initial, .tangents = vectors};
    assert_ok(lv_integrator_init(&it, system, &options, &err) &&
                  lv_integrator_start_from(&it, &origin, &err),
              &err);
    for (size_t k = 0; k < TIMES; k++) {
        assert_ok(lv_integrator_cover(&it, times[k], times[TIMES - 1], &err), &err);
        lv_integrator_tangents_at(&it, times[k], vectors, NULL);
        for (size_t j = 0; j < options.tangent_count * n; j++) {
            const double slope = expected[j / n][k][j % n];
            if (!(fabs(vectors[j] - slope) <= 1e-6 * (0.1 + fabs(slope)))) {
                fail_msg("at t = %g, %s by %s is %.9g, not %.9g", times[k],
                         system->model->species[j % n], names[j / n], vectors[j], slope);
            }
        }
    }
    const bool is_stiff = it.is_stiff;
    lv_integrator_free(&it);
    return is_stiff;
}

#define NAMES(...) ((const char *const[]){__VA_ARGS__, NULL})

/* Predator and prey, with a third state that is not per-capita. */
static const char *community(const char *parameters, const char *more)
{
    return quoted("'equations': {'x': 'x*(r - x/K - y)', 'y': 'y*(x - 0.5)', 'z': 'x + y - r*z'},"
                  " 'initial': [1, 0.4, 0.2], 'parameters': {'r': 1.2, %s} %s",
                  parameters, more);
}

static void smooth_equations(void **state)
{
    check(community("'K': 3", ""), NAMES("r", "K", "initial.x", "initial.y", "initial.z"));
    check(community("'K': 'k*(2 + sin(w*t))', 'k': 1.5, 'w': 2", ""), NAMES("k", "w", "initial.x"));
    check("'equations': {'u': 'v', 'v': 'm*(1 - u^2)*v - u'}, 'signed': ['u', 'v'],"
          " 'parameters': {'m': 0.7}, 'initial': [-1, 0.5]",
          NAMES("m", "initial.u", "initial.v"));
}

static void a_dense_matrix(void **state)
{
    check("'model': 'competition', 'species': 40, 'initial': 0.1,"
          " 'parameters': {'r': 1, 'K': 2, 'alpha': 0.1, 'r2': 0.5}",
          NAMES("r2", "K3", "alpha1_2", "initial.N2"));
}

static void implicit_steps(void **state)
{
    assert_true(check("'equations': {'N': 'N*(a*R - 0.5)', 'R': '1e6*(s - R - N*R)'},"
                      " 'parameters': {'a': 1.1, 's': 0.9}, 'initial': [0.1, 0.3]",
                      NAMES("a", "s", "initial.N", "initial.R")));
}

static void kinks(void **state)
{
    check("'equations': {'x': 'x*(min(1, c*y) - x)', 'y': 'abs(x - b) - 0.1*y'},"
          " 'parameters': {'b': 0.4, 'c': 0.8}, 'initial': [0.1, 0.3]",
          NAMES("b", "c", "initial.x", "initial.y"));
}

static void events_that_set_states(void **state)
{
    check(community("'K': 3, 'd': 0.3, 'e': 0.6",
                    ", 'events': [{'at': 0, 'every': 2, 'set': {'x': 'd*x', 'z': 'z*e/(1 + y)'}},"
                    " {'at': 4, 'set': {'y': 'e + x*z', 'z': 'y'}},"
                    " {'at': 7, 'set': {'y': 0}}, {'at': 9, 'set': {'y': 'y + d'}}]"),
          NAMES("r", "d", "e", "initial.x", "initial.y", "initial.z"));
}

static void events_that_set_parameters(void **state)
{
    check(community("'K': 3, 'd': 0.8", ", 'events': [{'at': 1, 'every': 3, 'set': {'r': 'd*r'}},"
                                        " {'at': 3, 'set': {'K': 'K + x'}}]"),
          NAMES("r", "K", "d", "initial.x"));
    check(community("'K': 'k + t', 'k': 2", ", 'events': [{'at': 3, 'set': {'K': 'K/2'}}]"),
          NAMES("k", "initial.x"));
}

static void events_whose_times_move(void **state)
{
    check(community("'K': 3, 'a': 0.7, 'T': 1.9",
                    ", 'events': [{'at': 'a', 'every': 'T', 'set': {'x': 'x/2', 'z': 'z + t'}},"
                    " {'at': 'a', 'every': 'T', 'set': {'y': 'y + x/10'}},"
                    " {'at': 'a*T^2', 'set': {'K': 'K*y'}}]"),
          NAMES("a", "T", "K", "initial.y"));
}

static void extinctions(void **state)
{
    check(community("'K': 0.3", ", 'extinction_threshold': {'y': 0.2}"),
          NAMES("r", "K", "initial.x", "initial.y"));
    check(community("'K': 3, 'd': 0.1", ", 'extinction_threshold': {'y': 0.2},"
                                        " 'events': [{'at': 2, 'set': {'y': 'd*y'}}]"),
          NAMES("K", "d", "initial.y"));
}

/* The stock is emptied, held at zero, and released when the inflow overtakes the harvest. */
static void a_population_held_at_zero(void **state)
{
    check("'equations': {'x': 'c*t - H + 0.1*x', 'y': 'y*(x - y)'},"
          " 'parameters': {'c': 0.2, 'H': 1.4}, 'initial': [2, 0.5]",
          NAMES("c", "H", "initial.x", "initial.y"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(smooth_equations),
        cmocka_unit_test(a_dense_matrix),
        cmocka_unit_test(implicit_steps),
        cmocka_unit_test(kinks),
        cmocka_unit_test(events_that_set_states),
        cmocka_unit_test(events_that_set_parameters),
        cmocka_unit_test(events_whose_times_move),
        cmocka_unit_test(extinctions),
        cmocka_unit_test(a_population_held_at_zero),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
