/* The generator shows how each model is split: applied to a species it gives births less deaths,
 * and to the square of the distance from the present state, births plus deaths. */
#include "support/test.h"

#include "analysis/stochastic/generator.h"
#include "base/text.h"

static double expect(lv_system *system, double size, const char *text)
{
    lv_error err;
    lv_process process;
    double rate = NAN;
    assert_ok(lv_process_init(&process, system, &(lv_chain_settings){.size = size}, &err), &err);
    assert_ok(lv_generator_apply(&process, text, false, &rate, &err), &err);
    lv_process_free(&process);
    return rate;
}

static void check_split(lv_system *system, size_t state, double births, double deaths)
{
    const char *name = system->model->species[state];
    const char *square = quoted("(%s - %.17g)^2", name, system->initial[state]);
    const double sizes[] = {1, 64};
    for (size_t k = 0; k < LV_COUNT(sizes); k++) {
        const double net = expect(system, sizes[k], name);
        const double gross = sizes[k] * expect(system, sizes[k], square);
        assert_near((gross + net) / 2, births, 1e-12 * gross);
        assert_near((gross - net) / 2, deaths, 1e-12 * gross);
    }
}

static lv_system *family(const char *name, const char *parameters, const char *rest)
{
    return load_model("{'model': '%s', 'parameters': {%s}, %s}", name, parameters, rest);
}

static void competitors_are_born_freely_and_die_of_crowding(void **state)
{
    (void)state;
    check_split(family("logistic", "'r': 2, 'K': 50", "'initial': [10]"), 0, 20, 4);
    const char *start = "'initial': [20, 30]";
    lv_system *alpha = family(
        "competition", "'r': [1, 0.5], 'K': [100, 80], 'alpha12': 0.5, 'alpha21': -0.4", start);
    check_split(alpha, 0, 20, 7);
    check_split(alpha, 1, 15 + 15 * 8 / 80.0, 15 * 30 / 80.0);
    lv_system *sigma =
        family("competition", "'r': 1, 'K': [100, 80], 'sigma1': 0.4, 'sigma2': 1", start);
    check_split(sigma, 0, 20, 7);
    lv_system *glv = family("glv", "'r': [1, -2], 'A': [[-0.1, 0.2], [0.3, -0.4]]", start);
    check_split(glv, 0, 20 + 120, 40);
    check_split(glv, 1, 180, 60 + 360);
}

static void predators_and_consumers_are_born_of_what_they_eat(void **state)
{
    (void)state;
    const char *start = "'initial': [4, 3]";
    const char *rates = "'alpha': 2, 'beta': 0.5, 'gamma': 0.25, 'delta': 0.125";
    lv_system *plain = family("predator-prey", rates, start);
    check_split(plain, 0, 8, 6);
    check_split(plain, 1, 1.5, 0.75);
    check_split(family("logistic-prey", quoted("%s, 'K': 8", rates), start), 0, 8, 4 + 6);
    lv_system *holling = family("holling2", quoted("%s, 'K': 8, 'h': 1", rates), start);
    lv_system *textbook = family("rosenzweig-macarthur",
                                 "'r': 2, 'K': 8, 'a': 0.5, 'h': 1, 'e': 0.25, 'm': 0.25", start);
    check_split(holling, 0, 8, 4 + 2);
    check_split(holling, 1, 0.5, 0.75);
    check_split(textbook, 0, 8, 4 + 2);
    check_split(textbook, 1, 0.5, 0.75);
    lv_system *web =
        family("consumer-resource", "'c': [[0.5]], 'w': 3, 'm': 1, 'r': 2, 'K': 6", start);
    check_split(web, 0, 18, 4);
    check_split(web, 1, 6, 3 + 6);
}

static void added_and_forced_terms_go_by_their_sign(void **state)
{
    (void)state;
    lv_system *added = family("logistic", "'r': 2, 'K': 50",
                              "'initial': [10], 'add': {'N': '3 - N*N*N/100 + (N - 12)*(N + 1)'}");
    check_split(added, 0, 20 + 3, 4 + 10 + 2 * 11);
    lv_system *forced = family("glv", "'r': 'cos(t)', 'A': [[-0.1]]", "'initial': [10]");
    check_split(forced, 0, 10, 10);
    forced->time.start = M_PI;
    check_split(forced, 0, 0, 20);
    check_split(family("logistic", "'r': 1, 'K': 5", "'initial': [0], 'add': {'N': -3}"), 0, 0, 0);
}

static void stated_reactions_keep_their_own_rates(void **state)
{
    (void)state;
    lv_system *system = load_model(
        "{'model': 'custom', 'species': ['x', 'y'], 'initial': [4, 3], 'add': {'y': '-2*y'},"
        " 'reactions': [{'change': {'x': 1}, 'rate': 'x*(10 - x - y)'},"
        " {'change': {'x': -1, 'y': 2}, 'rate': 'x*y/(1 + x)'},"
        " {'change': {'x': 1}, 'rate': '1 + x + 2*y'}, {'change': {'x': -1}, 'rate': 'x*x + "
        "y*y'}]}");
    check_split(system, 0, 12 + 11, 2.4 + 25);
    assert_close(expect(system, 1, "x*y"), 23 * 3 - 25 * 3 + 2.4 * (15 - 12) - 6 * 4, 1e-13);
    assert_close(expect(system, 1, "3*t + t*x"), 3 + 4, 1e-13);
}

static void a_dense_community_is_split_entry_by_entry(void **state)
{
    (void)state;
    enum {
        N = 40
    };
    const char *draw = "{'random': 'normal', 'mean': 0, 'sd': 0.1, 'seed': 1, 'diagonal': 1}";
    const char *shared = "'species': 40, 'initial': 3";
    lv_system *systems[] = {
        family("competition", quoted("'r': 2, 'K': 7, 'alpha': %s", draw), shared),
        family("competition", quoted("'r': 2, 'K': '7 + cos(t)', 'sigma': %s", draw), shared),
    };
    for (size_t k = 0; k < LV_COUNT(systems); k++) {
        lv_system *system = systems[k];
        assert_true(system->model->product_count > 0);
        const lv_model *model = system->model;
        const size_t matrix = lv_index_get(&model->parameter_index, k == 0 ? "alpha" : "sigma");
        const double *row = system->values + model->parameters[matrix].first + 5 * N;
        double births = 2 * 3, deaths = 0;
        for (size_t j = 0; j < N; j++) {
            *(row[j] < 0 ? &births : &deaths) += 2 * 3 * fabs(row[j]) * 3 / (k == 0 ? 7 : 8);
        }
        check_split(system, 5, births, deaths);
    }
}

static void a_large_food_web_has_its_equations_as_its_mean(void **state)
{
    (void)state;
    lv_pool pool = {0};
    lv_text deaths = {.pool = &pool};
    lv_text capacities = {.pool = &pool};
    for (size_t i = 1; i <= 50; i++) {
        lv_text_add(&capacities, "%s%zu", i > 1 ? "," : "", i);
    }
    for (size_t i = 1; i <= 36; i++) {
        lv_text_add(&deaths, "%s%zu", i > 1 ? "," : "", i);
    }
    lv_system *system =
        family("consumer-resource",
               quoted("'c': {'random': 'lognormal', 'mean': 1, 'sd': 0.5, 'seed': 1},"
                      " 'm': [%s], 'K': [%s], 'w': 'K/9', 'r': 1",
                      lv_text_string(&deaths), lv_text_string(&capacities)),
               "'initial': 2");
    double rates[36 + 50];
    assert_int_equal(system->n, LV_COUNT(rates));
    assert_true(system->model->product_count > 0);
    lv_system_rates(system, 0, system->initial, rates);
    for (size_t i = 0; i < system->n; i += 5) {
        assert_close(expect(system, 1, system->model->species[i]), rates[i], 1e-12);
    }
    lv_pool_free(&pool);
}

static void a_threshold_makes_the_last_step_a_long_one(void **state)
{
    (void)state;
    lv_system *system =
        family("glv", "'r': -2, 'A': [[0]]", "'initial': [5], 'extinction_threshold': 5");
    assert_exact(expect(system, 1, "N1"), 10 * -5);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(competitors_are_born_freely_and_die_of_crowding),
        cmocka_unit_test(predators_and_consumers_are_born_of_what_they_eat),
        cmocka_unit_test(added_and_forced_terms_go_by_their_sign),
        cmocka_unit_test(stated_reactions_keep_their_own_rates),
        cmocka_unit_test(a_dense_community_is_split_entry_by_entry),
        cmocka_unit_test(a_large_food_web_has_its_equations_as_its_mean),
        cmocka_unit_test(a_threshold_makes_the_last_step_a_long_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
