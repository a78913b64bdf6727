#include "support/test.h"

#include "solve/ode/integrator.h"
#include "solve/pde/spread.h"

static void run_to_end(lv_spread *spread, const lv_system *system)
{
    lv_error err;
    assert_ok(lv_spread_init(spread, system, &err), &err);
    while (spread->t < system->time.end) {
        assert_ok(lv_spread_step(spread, system->time.end, &err), &err);
        for (size_t k = 0; k < system->n * spread->habitat.stride; k++) {
            assert_true(spread->profile[k] >= 0 ||
                        system->model->is_signed[k / spread->habitat.stride]);
        }
    }
}

static lv_system *block_of(const char *rate, double end, size_t cells)
{
    return load_model(
        "{'model': 'custom', 'equations': {'u': '%s'}, 'initial': [0],"
        " 'time': {'end': %g}, 'space': {'length': 20, 'cells': %zu, 'diffusion': 0.5,"
        " 'introduce': {'u': {'from': 4, 'to': 8, 'value': 1}}}}",
        rate, end, cells);
}

static double total(const lv_spread *spread)
{
    double sum = 0;
    for (size_t c = 0; c < spread->habitat.cells; c++) {
        sum += spread->profile[c] * spread->habitat.width;
    }
    return sum;
}

/* Against the block and its image in the near wall. */
static double diffusion_error(size_t cells)
{
    lv_spread spread;
    run_to_end(&spread, block_of("0", 2, cells));
    double error = 0;
    for (size_t c = 0; c < cells; c++) {
        const double x = lv_habitat_position(&spread.habitat, c);
        const double u = erf((x - 4) / 2) - erf((x - 8) / 2) + erf((x + 8) / 2) - erf((x + 4) / 2);
        error = fmax(error, fabs(spread.profile[c] - u / 2));
    }
    lv_spread_free(&spread);
    return error;
}

static void diffusion_converges_at_second_order(void **state)
{
    (void)state;
    assert_close(diffusion_error(100) / diffusion_error(200), 4, 0.01);
    assert_close(diffusion_error(805) / diffusion_error(1610), 4, 0.01);
}

static void diffusion_conserves_mass_on_any_grid(void **state)
{
    (void)state;
    const size_t cells[] = {1, 2, 3, 4, 5, 6, 63, 64, 65, 777};
    for (size_t k = 0; k < LV_COUNT(cells); k++) {
        lv_spread spread;
        run_to_end(&spread, block_of("0", 1e4, cells[k]));
        assert_close(total(&spread), 4, 1e-11);
        assert_close(spread.profile[0], 0.2, 1e-7);
        lv_spread_free(&spread);
    }
}

static void finer_cells_do_not_shorten_the_steps(void **state)
{
    (void)state;
    lv_spread coarse, fine;
    run_to_end(&coarse, block_of("u*(1 - u)", 10, 200));
    run_to_end(&fine, block_of("u*(1 - u)", 10, 2000));
    assert_true(fine.steps < 2 * coarse.steps);
    lv_spread_free(&coarse);
    lv_spread_free(&fine);
}

/* Noise of 1e-16 would have grown to 1 everywhere. The bound is that of growth without crowding. */
static void nothing_seeds_the_range_ahead_of_a_front(void **state)
{
    (void)state;
    lv_spread spread;
    run_to_end(&spread, load_model("{'model': 'logistic', 'parameters': {'r': 1, 'K': 1},"
                                   " 'initial': [0], 'time': {'end': 60}, 'space': {'length': 800,"
                                   " 'cells': 2000, 'diffusion': 1,"
                                   " 'introduce': {'N': {'from': 0, 'to': 2, 'value': 1}}}}"));
    for (size_t c = 500; c < 2000; c++) {
        const double ahead = lv_habitat_position(&spread.habitat, c) - 125;
        assert_true(spread.profile[c] <= exp(-ahead));
    }
    assert_exact(spread.profile[1999], 0);
    lv_spread_free(&spread);
}

static void check_uniform(const char *model)
{
    lv_system *system =
        load_model("{%s, 'space': {'length': 1, 'cells': 7, 'diffusion': 2}}", model);
    lv_error err;
    lv_spread spread;
    lv_integrator it;
    run_to_end(&spread, system);
    assert_ok(lv_integrator_init(&it, system, NULL, &err) &&
                  lv_integrator_start(&it, 0, system->initial, &err) &&
                  lv_integrator_advance(&it, system->time.end, &err),
              &err);
    for (size_t i = 0; i < system->n; i++) {
        const double *u = lv_spread_densities(&spread, i);
        assert_close(u[0], it.x[i], 1e-6);
        for (size_t c = 1; c < spread.habitat.cells; c++) {
            assert_exact(u[c], u[0]);
        }
    }
    lv_integrator_free(&it);
    lv_spread_free(&spread);
}

static void a_uniform_start_is_an_ordinary_run(void **state)
{
    (void)state;
    const char *models[] = {
        "'model': 'predator-prey', 'parameters': {'alpha': 1, 'beta': 1, 'gamma': 1, 'delta': 1},"
        " 'initial': [50, 1], 'time': {'end': 400}",
        "'model': 'predator-prey', 'parameters': {'alpha': 2, 'beta': 0.5, 'gamma': 0.6,"
        " 'delta': 0.2}, 'initial': [50, 20], 'extinction_threshold': 1e-6, 'time': {'end': 9}",
        "'model': 'competition', 'parameters': {'r': [1e6, 1], 'K': [100, 80], 'alpha12': 0.5,"
        " 'alpha21': 0.4}, 'initial': [1, 1], 'time': {'end': 8}",
        "'model': 'logistic', 'parameters': {'r': 1, 'K': 100}, 'add': {'N': -30}, 'initial': [50],"
        " 'time': {'end': 10}",
        "'model': 'logistic', 'parameters': {'r': 1, 'K': 9}, 'initial': [1], 'time': {'end': 9},"
        " 'events': [{'at': 0, 'every': 3, 'set': {'N': '0.1*N', 'K': 'K + 1'}},"
        " {'at': 4, 'set': {'N': 'N + 1'}}]",
        "'model': 'custom', 'equations': {'x': 'exp(-((t - 70)*100)^2)'}, 'initial': [1],"
        " 'time': {'end': 100}",
        "'model': 'custom', 'equations': {'x': 'y', 'y': '-x', 'a': 'x^2', 'b': 'a', 'c': 'b'},"
        " 'signed': ['x', 'y'], 'initial': [1, 0, 0, 0, 0], 'time': {'end': 10}",
        "'model': 'glv', 'species': 40, 'initial': 0.1, 'time': {'end': 5}, 'parameters': {'r': 1,"
        " 'A': {'random': 'normal', 'mean': 0, 'sd': 0.05, 'diagonal': -1, 'seed': 1}}",
    };
    for (size_t k = 0; k < LV_COUNT(models); k++) {
        check_uniform(models[k]);
    }
}

/* Growth is exponential until the time `kink`, and linear from then on. */
static void steps_end_at_the_kinks_of_a_level_stretch(void **state)
{
    (void)state;
    for (int k = 1; k <= 100; k++) {
        const double kink = 0.02 * k;
        lv_spread spread;
        run_to_end(&spread,
                   load_model("{'equations': {'u': 'min(u, 1)'}, 'initial': %.17g, 'time': {'end':"
                              " 2.01}, 'space': {'length': 1, 'cells': 3, 'diffusion': 1}}",
                              exp(-kink)));
        assert_close(spread.profile[1], 3.01 - kink, 1e-9);
        lv_spread_free(&spread);
    }
}

static void rest_on_a_kink_takes_few_steps(void **state)
{
    (void)state;
    lv_spread spread;
    run_to_end(&spread,
               load_model("{'equations': {'u': '0.3 - max(0.1*u, 0.3)*u/3'}, 'initial': 3.7,"
                          " 'time': {'end': 1e4}, 'solver': {'max_steps': 5000},"
                          " 'space': {'length': 1, 'cells': 2, 'diffusion': 1}}"));
    assert_close(spread.profile[0], 3, 1e-9);
    lv_spread_free(&spread);
}

/* Linear growth multiplies the total, and a constant harvest ends with nothing. */
static void forcing_may_feed_an_empty_habitat(void **state)
{
    (void)state;
    const struct {
        const char *rate;
        double total; /* of its positive part, up to t = 5 */
    } cases[] = {
        {"max(0, 6*t - 3)", 3 * 4.5 * 4.5},
        {"6*t - 3", 3 * 4.5 * 4.5},
        {"t - 4.9", 0.1 * 0.1 / 2},
        {"-sin(t)", 1 + cos(5)},
    };
    for (size_t k = 0; k < LV_COUNT(cases); k++) {
        lv_spread spread;
        run_to_end(&spread,
                   load_model("{'equations': {'u': '%s'}, 'initial': 0, 'time': {'end': 5},"
                              " 'space': {'length': 1, 'cells': 3, 'diffusion': 1}}",
                              cases[k].rate));
        assert_close(spread.profile[0], cases[k].total, 1e-9);
        lv_spread_free(&spread);
    }
}

static void growth_and_diffusion_combine(void **state)
{
    (void)state;
    lv_spread spread;
    run_to_end(&spread, block_of("u*cos(t)", 5, 100));
    assert_close(total(&spread), 4 * exp(sin(5)), 1e-7);
    lv_spread_free(&spread);
    run_to_end(&spread, block_of("-0.5", 3, 100));
    assert_exact(total(&spread), 0);
    lv_spread_free(&spread);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(diffusion_converges_at_second_order),
        cmocka_unit_test(diffusion_conserves_mass_on_any_grid),
        cmocka_unit_test(finer_cells_do_not_shorten_the_steps),
        cmocka_unit_test(nothing_seeds_the_range_ahead_of_a_front),
        cmocka_unit_test(a_uniform_start_is_an_ordinary_run),
        cmocka_unit_test(steps_end_at_the_kinks_of_a_level_stretch),
        cmocka_unit_test(rest_on_a_kink_takes_few_steps),
        cmocka_unit_test(forcing_may_feed_an_empty_habitat),
        cmocka_unit_test(growth_and_diffusion_combine),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
