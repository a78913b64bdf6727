/* Seeded properties of verdicts: against closed forms, long simulations and changes of units. */
#include "support/test.h"

#include "analysis/verdict/verdict.h"
#include "numerics/random.h"
#include "solve/ode/integrator.h"

enum {
    MOST_STATES = 4, /* of two systems that are compared */
    MOST_SPECIES = 8
};

static const double SAME_UNITS[MOST_STATES] = {1, 1, 1, 1};

static lv_verdict classify(lv_system *system)
{
    lv_verdict verdict;
    lv_error err;
    assert_ok(lv_verdict_find(&verdict, system, 1, &err), &err);
    return verdict;
}

static double between(lv_random *random, double low, double high)
{
    return low + (high - low) * lv_random_uniform(random);
}

/* The second system is the first, with state i multiplied by units[i] and time by `clock`. */
static void assert_alike(lv_system *first, lv_system *second, const double *units, double clock)
{
    lv_verdict a = classify(first);
    lv_verdict b = classify(second);
    assert_int_not_equal(a.outcome, LV_OUTCOME_UNDETERMINED);
    assert_string_equal(lv_outcome_names[a.outcome], lv_outcome_names[b.outcome]);
    assert_int_equal(a.attractor_count, b.attractor_count);
    assert_true(a.reached != LV_NONE && b.reached != LV_NONE);
    const lv_attractor *ours = &a.attractors[a.reached];
    const lv_attractor *theirs = &b.attractors[b.reached];
    assert_int_equal(ours->kind, theirs->kind);
    for (size_t i = 0; i < first->n && i < MOST_STATES; i++) {
        assert_int_equal(ours->present[i], theirs->present[i]);
        if (ours->kind == LV_ATTRACTOR_EQUILIBRIUM) {
            assert_close(theirs->state[i], ours->state[i] * units[i], 1e-8);
        } else {
            assert_close(theirs->max[i], ours->max[i] * units[i], 1e-6);
            assert_close(theirs->period, ours->period * clock, 1e-6);
        }
    }
    lv_verdict_free(&a);
    lv_verdict_free(&b);
}

static void typed_competitors_agree_with_the_closed_form(void **state)
{
    (void)state;
    lv_random random = lv_random_start(11, 0);
    for (size_t k = 0; k < 60; k++) {
        const char *values = quoted(
            "'parameters': {'r1': %g, 'r2': %g, 'K1': %g, 'K2': %g, 'alpha12': %g, 'alpha21': %g},"
            " 'initial': [%g, 10]",
            between(&random, 0.1, 2), between(&random, 0.1, 2), between(&random, 50, 150),
            between(&random, 50, 150), between(&random, 0, 2), between(&random, 0, 2),
            between(&random, 1, 50));
        assert_alike(load_model("{'model': 'competition', %s}", values),
                     load_model("{'model': 'custom', %s, 'equations': {"
                                "'N1': 'r1*N1*(1 - (N1 + alpha12*N2)/K1)',"
                                "'N2': 'r2*N2*(1 - (N2 + alpha21*N1)/K2)'}}",
                                values),
                     SAME_UNITS, 1);
    }
}

static void typed_predators_agree_with_the_closed_forms(void **state)
{
    (void)state;
    static const struct {
        const char *family, *extra, *room, *handling;
    } forms[] = {
        {"predator-prey", "", "1", "1"},
        {"logistic-prey", ", 'K': 2", "(1 - x/K)", "1"},
        {"holling2", ", 'K': 6, 'h': 0.6", "(1 - x/K)", "(1 + beta*h*x)"},
    };
    lv_random random = lv_random_start(12, 0);
    for (size_t k = 0; k < 60; k++) {
        const size_t f = k % 4 < 2 ? k % 4 : 2;
        const char *values =
            quoted("'parameters': {'alpha': %g, 'beta': %g, 'gamma': %g, 'delta': %g%s}, "
                   "'initial': [%g, 1]",
                   between(&random, 0.3, 2), between(&random, 0.5, 1.5), between(&random, 0.1, 1),
                   between(&random, 0.2, 1), forms[f].extra, between(&random, 0.1, 5));
        assert_alike(load_model("{'model': '%s', %s}", forms[f].family, values),
                     load_model("{'model': 'custom', %s, 'equations': {"
                                "'x': 'alpha*x*%s - beta*x*y/%s', 'y': 'delta*x*y/%s - gamma*y'}}",
                                values, forms[f].room, forms[f].handling, forms[f].handling),
                     SAME_UNITS, 1);
    }
}

/* A prey with an Allee effect, its predator, and a rival with two stages. */
static lv_system *in_units(const double *units, double clock, double K, double rivalry)
{
    return load_model(
        "{'model': 'custom', 'parameters': {'u': [%.17g, %.17g, %.17g, %.17g], 'T': %.17g},"
        " 'let': {'X': 'x/u1', 'Y': 'y/u2', 'J': 'j/u3', 'A': 'a/u4'}, 'equations': {"
        "'x': 'x*((1 - X/%g)*(X - 0.05)/(X + 0.1) - Y/(1 + X/2) - A/4)/T',"
        "'y': 'y*(X/(2 + X) - 0.4)/T', 'j': 'u3*(2*A - 2*J)/T', 'a': 'u4*(J - A*(0.5 + A + "
        "%g*X))/T'},"
        " 'initial': [%.17g, %.17g, %.17g, %.17g]}",
        units[0], units[1], units[2], units[3], clock, K, rivalry, units[0], units[1],
        units[2] / 10, units[3] / 10);
}

static void units_do_not_matter(void **state)
{
    (void)state;
    lv_random random = lv_random_start(13, 0);
    for (size_t k = 0; k < 6; k++) {
        double units[MOST_STATES];
        for (size_t i = 0; i < LV_COUNT(units); i++) {
            units[i] = pow(10, between(&random, -9, 9));
        }
        const double clock = pow(10, between(&random, -9, 9));
        const double K = 1 + 0.9 * (double)k;
        const double rivalry = between(&random, 0.1, 1);
        assert_alike(in_units(SAME_UNITS, 1, K, rivalry), in_units(units, clock, K, rivalry), units,
                     clock);
    }
}

/* Only a listed equilibrium pins the state down. On any other attractor, the species that it lacks
 * must have all but gone. */
static bool accounts_for(const lv_attractor *attractor, const lv_integrator *run, size_t n)
{
    if ((run->stop == LV_STOP_BLOW_UP) != (attractor->kind == LV_ATTRACTOR_UNBOUNDED)) {
        return false;
    }
    for (size_t i = 0; i < n && run->stop != LV_STOP_BLOW_UP; i++) {
        const bool is_off = attractor->kind == LV_ATTRACTOR_EQUILIBRIUM
                                ? fabs(run->x[i] - attractor->state[i]) > 1e-3
                                : !attractor->present[i] && run->x[i] > 1e-3;
        if (is_off) {
            return false;
        }
    }
    return true;
}

static void assert_listed(const lv_verdict *verdict, lv_system *system, const double *start,
                          size_t expected)
{
    lv_integrator run;
    lv_error err;
    assert_ok(lv_integrator_init(&run, system, NULL, &err), &err);
    assert_ok(lv_integrator_start(&run, 0, start, &err), &err);
    bool is_listed = false;
    for (int decade = 3; decade <= 6 && !is_listed && run.stop == LV_STOP_NONE; decade++) {
        assert_true(lv_integrator_advance(&run, pow(10, decade), &err) ||
                    run.stop == LV_STOP_BLOW_UP);
        for (size_t k = 0; k < verdict->attractor_count; k++) {
            is_listed |= (expected == LV_NONE || k == expected) &&
                         accounts_for(&verdict->attractors[k], &run, system->n);
        }
    }
    lv_integrator_free(&run);
    assert_true(is_listed);
}

static void simulations_end_where_the_verdict_says(void **state)
{
    (void)state;
    static const char *const kinds[] = {
        "'model': 'competition', 'parameters': {'r': {'random': 'uniform', 'mean': 1, 'sd': 0.3, "
        "'seed': %zu},"
        " 'K': 1, 'alpha': {'random': 'uniform', 'mean': 1, 'sd': 0.55, 'seed': %zu}}",
        "'model': 'glv', 'parameters': {'r': {'random': 'uniform', 'mean': 0.4, 'sd': 0.4, 'seed': "
        "%zu},"
        " 'A': {'random': 'normal', 'mean': -0.3, 'sd': 0.7, 'diagonal': -0.7, 'seed': %zu}}",
    };
    const size_t communities = 72;
    size_t undetermined = 0;
    lv_random random = lv_random_start(14, 0);
    for (size_t seed = 1; seed <= communities; seed++) {
        const size_t n = 3 + seed / 2 % (MOST_SPECIES - 2);
        lv_system *system = load_model("{'species': %zu, 'initial': 0.3, %s}", n,
                                       quoted(kinds[seed % 2], seed, seed));
        system->solver.rtol = 1e-8;
        lv_verdict verdict = classify(system);
        undetermined += verdict.outcome == LV_OUTCOME_UNDETERMINED;
        for (size_t k = 0; k < 6 && verdict.outcome != LV_OUTCOME_UNDETERMINED; k++) {
            double start[MOST_SPECIES];
            for (size_t i = 0; i < n; i++) {
                start[i] = k == 0 ? system->initial[i] : exp(between(&random, -6, 1.5));
            }
            assert_listed(&verdict, system, start, k == 0 ? verdict.reached : LV_NONE);
        }
        lv_verdict_free(&verdict);
    }
    assert_true(undetermined * 50 < communities);
}

static void the_light_entry_agrees_with_the_full_one(void **state)
{
    (void)state;
    static const char *const examples[] = {
        "allee",   "antibiotic", "chemostat",   "competition-bistable",
        "harvest", "seasons",    "slow-decline"};
    for (size_t k = 0; k < LV_COUNT(examples); k++) {
        lv_system *system = load_example(examples[k]);
        lv_verdict verdict = classify(system);
        lv_outcome light;
        bool survivors[MOST_SPECIES];
        lv_error err;
        assert_ok(lv_outcome_find(system, &light, survivors, &err), &err);
        assert_int_equal(light, verdict.outcome);
        for (size_t i = 0; i < system->n; i++) {
            assert_int_equal(survivors[i], verdict.survivors != NULL && verdict.survivors[i]);
        }
        lv_verdict_free(&verdict);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(typed_competitors_agree_with_the_closed_form),
        cmocka_unit_test(typed_predators_agree_with_the_closed_forms),
        cmocka_unit_test(units_do_not_matter),
        cmocka_unit_test(simulations_end_where_the_verdict_says),
        cmocka_unit_test(the_light_entry_agrees_with_the_full_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
