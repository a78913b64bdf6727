/* The lanes against closed forms, and against the GSL integrator at a far tighter tolerance, with
 * every instruction set that this processor has. */
#include "support/test.h"

#include "base/text.h"
#include "numerics/random.h"
#include "solve/simd/batch.h"

static lv_pool pool;
static const lv_summary_plan everything = {.extremes = true, .means = true};

typedef struct {
    lv_recurrence recurrence;
    lv_batch *batch;
} rig;

static void open_rig(rig *self, const lv_system *system, const lv_summary_plan *plan, lv_isa isa)
{
    lv_error err;
    assert_true(lv_batch_suits(system));
    assert_ok(lv_recurrence_compile(&self->recurrence, system->model, true, &err), &err);
    self->batch = lv_batch_open(&self->recurrence, system, plan, isa, &err);
    assert_ok(self->batch != NULL, &err);
}

static void close_rig(rig *self)
{
    lv_batch_close(self->batch);
    lv_recurrence_free(&self->recurrence);
}

/* All NaN if the case is declined. */
static lv_summary in_lanes(const lv_system *system, const lv_summary_plan *plan, lv_isa isa)
{
    rig r;
    open_rig(&r, system, plan, isa);
    lv_batch_add(r.batch, system, 7);
    size_t tag = 0;
    const lv_summary *summary = NULL;
    assert_true(lv_batch_next(r.batch, &tag, &summary));
    assert_int_equal(tag, 7);
    const lv_summary copy = lv_summary_make(&pool, system->n);
    for (size_t s = 0; s < LV_STATISTIC_COUNT; s++) {
        for (size_t i = 0; i < system->n; i++) {
            copy.of[s][i] = summary != NULL ? summary->of[s][i] : NAN;
        }
    }
    assert_false(lv_batch_next(r.batch, &tag, &summary));
    close_rig(&r);
    return copy;
}

static double solved(const lv_system *system, lv_statistic statistic, size_t state)
{
    const lv_summary_plan plan = {.extremes = statistic != LV_STATISTIC_FINAL,
                                  .means = statistic == LV_STATISTIC_MEAN};
    return in_lanes(system, &plan, lv_cpu_isa()).of[statistic][state];
}

static double final(const lv_system *system, size_t state)
{
    return solved(system, LV_STATISTIC_FINAL, state);
}

static bool is_declined(const lv_system *system)
{
    return isnan(final(system, 0));
}

static lv_summary by_gsl(lv_system *system, const lv_summary_plan *plan)
{
    const lv_solver usual = system->solver;
    lv_summary summary = lv_summary_make(&pool, system->n);
    lv_integrator integrator;
    lv_error err;
    system->solver.rtol = 1e-13;
    assert_ok(lv_integrator_init(&integrator, system, NULL, &err), &err);
    assert_ok(lv_summary_find(&summary, &integrator, system, plan, &err), &err);
    lv_integrator_free(&integrator);
    system->solver = usual;
    return summary;
}

/* Asking for means shortens some steps, so the final state is checked without them too. */
static void assert_agrees(lv_system *system, double transient)
{
    const lv_summary_plan plans[] = {{0}, {true, true, transient}};
    const lv_summary expected = by_gsl(system, &plans[1]);
    for (size_t k = 0; k < 2 * ((size_t)lv_cpu_isa() + 1); k++) {
        const lv_summary actual = in_lanes(system, &plans[k % 2], (lv_isa)(k / 2));
        for (size_t s = 0; s < (k % 2 == 1 ? LV_STATISTIC_COUNT : 1); s++) {
            for (size_t i = 0; i < system->n; i++) {
                assert_close(actual.of[s][i], expected.of[s][i], 2e-7);
            }
        }
    }
}

static lv_system *one_state(const char *rate, double initial, double end, const char *more)
{
    return load_model("{'equations': {'x': '%s'}, 'initial': [%.17g], 'time': {'end': %.17g}%s}",
                      rate, initial, end, more);
}

static lv_system *classic(double alpha, double beta, double gamma, double delta, const char *rest)
{
    return load_model("{'model': 'predator-prey', 'parameters': {'alpha': %g, 'beta': %g, "
                      "'gamma': %g, 'delta': %g}, %s}",
                      alpha, beta, gamma, delta, rest);
}

static void logistic_growth_from_any_start(void **state)
{
    (void)state;
    const double starts[] = {1e-300, 1e-100, 1e-9, 1, 100, 1e4, 1e8};
    for (size_t k = 0; k < LV_COUNT(starts); k++) {
        const double start = starts[k], end = 1 + fabs(log(100 / start));
        const lv_system *system = one_state("x*(1 - x/100)", start, end, "");
        const double expected = 100 / (1 + (100 / start - 1) * exp(-end));
        assert_close(final(system, 0), expected, 1e-9);
        assert_close(solved(system, LV_STATISTIC_MEAN, 0), 100 * (1 - log(expected / start) / end),
                     1e-8);
    }
}

static void deep_troughs_keep_their_relative_accuracy(void **state)
{
    (void)state;
    const lv_system *deep = classic(1, 1, 1, 1, "'initial': [50, 1], 'time': {'end': 400}");
    assert_close(final(deep, 0), 9.15455e-17, 1e-5);
    assert_close(final(deep, 1), 3.87553e-5, 1e-5);

    /* The prey dips below any double, and is back after each period. */
    const lv_system *deeper = classic(1, 1, 1, 1, "'initial': [1000, 1], 'time': {'end': 2100}");
    assert_exact(final(deeper, 0), 0);
    assert_near(log10(final(deeper, 1)), -33.541, 0.01);

    const lv_system *dip = classic(2, 0.5, 0.6, 0.2, "'initial': [50, 20], 'time': {'end': 100}");
    assert_close(solved(dip, LV_STATISTIC_MIN, 0), 1.000082e-9, 1e-6);
    assert_close(final(dip, 0), 1.447077e-7, 1e-5);
}

static void what_does_not_change_stays_exact(void **state)
{
    (void)state;
    const lv_system *alone = classic(1, 1, 1, 1, "'initial': [0, 0.3], 'time': {'end': 5}");
    assert_exact(final(alone, 0), 0);
    assert_exact(solved(alone, LV_STATISTIC_MAX, 0), 0);
    assert_exact(solved(alone, LV_STATISTIC_MAX, 1), 0.3);
    assert_close(final(alone, 1), 0.3 * exp(-5), 1e-12);
    assert_close(final(one_state("x*(1 - x/100)", 100, 50, ""), 0), 100, 1e-15);
    assert_close(final(one_state("x*(1 - x/100)", 3, 500, ""), 0), 100, 1e-15);
}

static void every_function_has_its_series(void **state)
{
    (void)state;
    const struct {
        const char *rate;
        double expected; /* at t = 2, from 1 */
    } cases[] = {
        {"3", 7},
        {"t", 3},
        {"cos(t)", 1 + sin(2)},
        {"x*sin(3*t)", exp((1 - cos(6)) / 3)},
        {"exp(-x)", log(2 + exp(1))},
        {"x*log(5/x)", 5 * pow(0.2, exp(-2))},
        {"sqrt(x)", 4},
        {"-x^1.5", 0.25},
        {"2^t", 1 + 3 / log(2)},
        {"tanh(t)", 1 + log(cosh(2))},
        {"1/x", sqrt(5)},
        {"-(x*x)/2 - x*x/2", 1 / 3.},
        {"abs(t - 0.5)", 2.25},
        {"min(x, 2)", 2 + 2 * (2 - log(2))},
        {"max(0, t - 1)^2", 1 + 1 / 3.},
    };
    for (size_t k = 0; k < LV_COUNT(cases); k++) {
        const lv_system *system = one_state(cases[k].rate, 1, 2, "");
        for (lv_isa isa = 0; isa <= lv_cpu_isa(); isa++) {
            const double *x = in_lanes(system, &everything, isa).of[LV_STATISTIC_FINAL];
            assert_close(x[0], cases[k].expected, 1e-9);
        }
    }
}

/* In each of these, the series at the start gives no hint of what is to come. */
static void nothing_hidden_is_stepped_over(void **state)
{
    (void)state;
    const struct {
        const char *growth;
        double integral; /* from 0 to 1000 */
    } cases[] = {
        {"exp(-100*(t - 700)^2)", sqrt(M_PI) / 10},
        {"tanh(50*(t - 600)) - tanh(50*(t - 600.5))", 1},
        {"max(0, 1 - 10*abs(t - 333))", 0.1},
        {"max(0, sin(pi*t/10) - 0.999)", 1000 / M_PI * (sin(acos(0.999)) - 0.999 * acos(0.999))},
        {"exp(-(10*t)^4)", tgamma(1.25) / 10},
        {"0.001/(1 + exp(600 - t))", 0.4},
    };
    for (size_t k = 0; k < LV_COUNT(cases); k++) {
        const char *rate = lv_pool_format(&pool, "x*(%s)", cases[k].growth);
        assert_close(final(one_state(rate, 1, 1000, ""), 0), exp(cases[k].integral), 1e-8);
    }
    assert_agrees(one_state("x*(1 - 2*x^8/(1 + x^8))", 1e-30, 71, ""), 0);
    assert_agrees(load_model("{'equations': {'x': '-2*x', 'y': '-y', 'z': 'z*y/(x + y)/100'},"
                             " 'initial': [1, 1e-60, 1], 'time': {'end': 200}}"),
                  0);
}

static void other_populations_are_held_at_zero(void **state)
{
    (void)state;
    assert_exact(final(one_state("x*(1 - x/100) - 30", 50, 20, ""), 0), 0);
    assert_close(solved(one_state("-2", 1, 10, ""), LV_STATISTIC_MEAN, 0), 0.025, 1e-9);
    /* It reaches zero before t = pi, and leaves it then. */
    assert_close(final(one_state("-sin(t)", 1, 6, ""), 0), 1 + cos(6), 1e-9);
    assert_close(final(one_state("-sin(t)", 1, 3, ", 'signed': ['x']"), 0), cos(3), 1e-9);

    const lv_system *chain =
        load_model("{'equations': {'a': '1', 'b': 'a', 'c': 'b', 'd': 'c', 'e': 'd', 'f': 'e - f'},"
                   " 'initial': [0, 0, 0, 0, 0, 0], 'time': {'end': 1}}");
    assert_close(final(chain, 5), exp(-1) - 11. / 30, 1e-9);
    const lv_system *dying = load_model(
        "{'equations': {'J': 'A - 3*J', 'A': 'J - 3*A'}, 'initial': 1, 'time': {'end': 200}}");
    assert_close(final(dying, 0), exp(-400), 1e-7);
}

static void a_threshold_is_met_even_in_a_graze(void **state)
{
    (void)state;
    lv_system *dip = classic(2, 0.5, 0.6, 0.2, "'initial': [50, 20], 'time': {'end': 100}");
    set_value(dip, "extinction_threshold.prey", 1.00008e-9);
    assert_close(final(dip, 0), 1.447077e-7, 1e-5);
    set_value(dip, "extinction_threshold.prey", 1.00009e-9);
    assert_exact(final(dip, 0), 0);
    set_value(dip, "extinction_threshold.prey", 1e-6);
    assert_agrees(dip, 1);
    assert_exact(final(one_state("x", 0.5, 5, ", 'extinction_threshold': 1"), 0), 0);
    assert_agrees(one_state("0.5 - x*(1 + 0.9*sin(t))", 2, 30, ", 'extinction_threshold': 0.4"), 3);
}

static void events_happen_at_their_times(void **state)
{
    (void)state;
    const lv_system *diluted =
        one_state("x", 1, 10, ", 'events': [{'at': 0, 'every': 0.1, 'set': {'x': 'x*exp(-0.1)'}}]");
    assert_close(final(diluted, 0), exp(-0.1), 1e-12);
    assert_close(solved(diluted, LV_STATISTIC_MIN, 0), exp(-0.1), 1e-12);
    assert_close(solved(diluted, LV_STATISTIC_MAX, 0), 1, 1e-12);
    assert_close(solved(diluted, LV_STATISTIC_MEAN, 0), 10 * (1 - exp(-0.1)), 1e-10);

    const char *thinned = ", 'events': [{'at': 1, 'set': {'x': '1e-200*x'}}]";
    assert_close(final(one_state("x*(t - 40)", 1e-200, 100, thinned), 0), exp(1000 - 400 * M_LN10),
                 1e-9);
    assert_agrees(load_model("{'model': 'competition', 'initial': [2, 0], 'time': {'end': 60},"
                             " 'parameters': {'r': [1, 0.5], 'K': [100, 80], 'alpha12': 0.5,"
                             " 'alpha21': 0.4}, 'extinction_threshold': 0.01, 'events': ["
                             " {'at': 10, 'set': {'N2': 1}}, {'at': 55, 'set': {'N1': '1e-5*N1'}},"
                             " {'at': 20, 'every': 5, 'until': 40, 'set': {'K2': '0.9*K2'}}]}"),
                  20);
}

static void the_catalogue_agrees_with_gsl(void **state)
{
    (void)state;
    const char *const names[] = {"allee",
                                 "antibiotic",
                                 "chemostat",
                                 "harvest",
                                 "holling2",
                                 "macarthur",
                                 "refuge",
                                 "seasons",
                                 "stages",
                                 "stages-quasi-steady",
                                 "competition",
                                 "serial-dilution",
                                 "saturating-harvest",
                                 "predator-prey"};
    for (size_t k = 0; k < LV_COUNT(names); k++) {
        lv_system *system = load_example(names[k]);
        assert_agrees(system, system->time.end / 3);
    }
}

static const char *random_equations(lv_random *random, size_t n)
{
    static const char *const effects[] = {"x%zu",         "x%zu/(1 + x%zu)", "x%zu^2",
                                          "sqrt(x%zu)",   "tanh(x%zu)",      "min(x%zu, 0.5)",
                                          "x%zu*sin(t)^2"};
    lv_text text = {.pool = &pool};
    for (size_t i = 0; i < n; i++) {
        lv_text_add(&text, "%s'x%zu': 'x%zu*(%g - x%zu", i > 0 ? ", " : "", i, i,
                    0.2 + lv_random_uniform(random), i);
        for (size_t j = 0; j < n; j++) {
            lv_text_add(&text, " - %g*", lv_random_uniform(random));
            lv_text_add(&text, effects[lv_random_bits(random) % LV_COUNT(effects)], j, j);
        }
        lv_text_add(&text, ")%s'", lv_random_bits(random) % 4 == 0 ? " + 0.01" : "");
    }
    return lv_text_string(&text);
}

static void random_models_agree_with_gsl(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 40; seed++) {
        lv_random random = lv_random_start(seed, 0);
        const size_t n = 1 + seed % 5;
        lv_system *system =
            load_model("{'equations': {%s}, 'time': {'end': 30}}", random_equations(&random, n));
        for (size_t i = 0; i < n; i++) {
            system->initial[i] = exp(2 * lv_random_normal(&random) - 3);
        }
        assert_agrees(system, 2);
    }
    for (int seed = 0; seed < 12; seed++) {
        assert_agrees(load_model("{'model': 'glv', 'species': %d, 'initial': 0.1, 'time': {'end': "
                                 "50}, 'parameters': {'r': 1, 'A': {'random': 'normal', 'mean': "
                                 "-0.6, 'sd': 0.3, 'diagonal': -1, 'seed': %d}}}",
                                 2 + seed, seed),
                      10);
    }
}

/* The second has two products, one of them with the transpose of a matrix that is not square. */
static void dense_products_agree_with_gsl(void **state)
{
    (void)state;
    const char *rows = "";
    for (int i = 0; i < 30; i++) {
        const char *row = "0.1";
        for (int j = 1; j < 36; j++) {
            row = lv_pool_format(&pool, "%s, %.3f", row, 0.02 + 0.02 * sin(i * j + j));
        }
        rows = lv_pool_format(&pool, "%s%s[%s]", rows, i > 0 ? ", " : "", row);
    }
    const char *const models[] = {
        "'model': 'glv', 'species': 40, 'parameters': {'r': 1, 'A': {'random': 'normal', "
        "'mean': -0.05, 'sd': 0.1, 'diagonal': -1}}",
        lv_pool_format(&pool,
                       "'model': 'consumer-resource', 'parameters': {'w': 1, 'm': 0.4, 'r': 1, "
                       "'K': 1, 'c': [%s]}",
                       rows),
    };
    for (size_t k = 0; k < LV_COUNT(models); k++) {
        lv_system *system = load_model("{%s, 'initial': 0.5, 'time': {'end': 10}}", models[k]);
        assert_int_equal(system->model->product_count, k + 1);
        assert_true(lv_batch_suits(system));
        assert_agrees(system, 5);
    }
}

static void any_units_give_the_same_answer(void **state)
{
    (void)state;
    for (int power = -60; power <= 60; power += 30) {
        const double unit = pow(10, power);
        const char *rate = lv_pool_format(&pool, "%g*x*(1 - x/%g) + %g", unit, unit, unit * unit);
        const double expected = 0.5 + sqrt(1.25) * tanh(sqrt(1.25) * 2);
        assert_close(final(one_state(rate, unit / 2, 2 / unit, ""), 0), unit * expected, 1e-9);
    }
}

static void awkward_cases_are_declined(void **state)
{
    (void)state;
    assert_true(is_declined(one_state("x^2", 1, 2, "")));
    assert_true(is_declined(one_state("x", 1, 1000, "")));
    assert_true(is_declined(one_state("1e6*x*(1 - x)", 0.1, 1e3, "")));
    assert_true(is_declined(one_state("max(0, log(1 - t))", 1, 2, "")));
    assert_true(is_declined(one_state("x*sin(t)", 1, 1e4, ", 'solver': {'max_steps': 300}")));
    assert_true(
        is_declined(one_state("x", 1, 2, ", 'events': [{'at': 1, 'set': {'x': 'x - 9'}}]")));
    assert_false(is_declined(classic(1, 1, 1, 1, "'initial': [2, 1], 'time': {'end': 2e4}")));
    assert_false(lv_batch_suits(one_state("x", 1, 2, ", 'solver': {'method': 'msbdf'}")));
}

static void choose_case(lv_system *system, size_t index)
{
    set_value(system, "K", 1 + (double)index / 7);
    set_value(system, "extinction_threshold", index % 3 == 2 ? 0.01 : 0);
}

static void a_case_does_not_depend_on_its_neighbours(void **state)
{
    (void)state;
    const size_t count = 70;
    lv_system *system = load_example("holling2");
    for (lv_isa isa = 0; isa <= lv_cpu_isa(); isa++) {
        rig r;
        open_rig(&r, system, &everything, isa);
        for (size_t added = 0, done = 0; done < count; done++) {
            for (; added < count && lv_batch_has_room(r.batch); added++) {
                choose_case(system, added);
                lv_batch_add(r.batch, system, added);
            }
            size_t tag = 0;
            const lv_summary *together = NULL;
            assert_true(lv_batch_next(r.batch, &tag, &together));
            choose_case(system, tag);
            const lv_summary alone = in_lanes(system, &everything, isa);
            for (size_t s = 0; s < LV_STATISTIC_COUNT; s++) {
                assert_memory_equal(together->of[s], alone.of[s], 2 * sizeof(double));
            }
        }
        close_rig(&r);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(logistic_growth_from_any_start),
        cmocka_unit_test(deep_troughs_keep_their_relative_accuracy),
        cmocka_unit_test(what_does_not_change_stays_exact),
        cmocka_unit_test(every_function_has_its_series),
        cmocka_unit_test(nothing_hidden_is_stepped_over),
        cmocka_unit_test(other_populations_are_held_at_zero),
        cmocka_unit_test(a_threshold_is_met_even_in_a_graze),
        cmocka_unit_test(events_happen_at_their_times),
        cmocka_unit_test(the_catalogue_agrees_with_gsl),
        cmocka_unit_test(random_models_agree_with_gsl),
        cmocka_unit_test(dense_products_agree_with_gsl),
        cmocka_unit_test(any_units_give_the_same_answer),
        cmocka_unit_test(awkward_cases_are_declined),
        cmocka_unit_test(a_case_does_not_depend_on_its_neighbours),
    };
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    lv_pool_free(&pool);
    return failures;
}
