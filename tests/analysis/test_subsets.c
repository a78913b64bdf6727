/* The equilibria of communities of Lotka-Volterra form. */
#include "base/text.h"
#include "numerics/random.h"
#include "output/sentences/equilibria.h"
#include "support/rest.h"

static lv_pool pool;

/* Competitors with one coefficient throughout; or, with `sd`, random ones about it. */
static lv_system *competitors(int n, double mean, double sd, int seed)
{
    if (sd == 0) {
        return load_model("{'model': 'competition', 'species': %d, 'parameters': {'r': 1, 'K': 1, "
                          "'alpha': {'random': 'normal', 'mean': %g, 'sd': 0, 'seed': 1}}}",
                          n, mean);
    }
    return load_model("{'model': 'competition', 'species': %d, 'parameters': {'r': 1, 'K': 1, "
                      "'alpha': {'random': 'uniform', 'mean': %g, 'sd': %g, 'seed': %d}}}",
                      n, mean, sd, seed);
}

static lv_system *glv(const char *r, const char *A)
{
    return load_model("{'model': 'glv', 'parameters': {'r': %s, 'A': %s}}", r, A);
}

/* k of the species coexist at 1/(1 + (k - 1) a), for every subset. */
static void every_subset_is_listed_once_and_in_order(void **state)
{
    (void)state;
    enum {
        N = 14
    };
    lv_equilibria list;
    lv_error err;
    const lv_equilibria_options options = {.threads = 2, .paged = true};
    assert_ok(lv_equilibria_find(&list, competitors(N, 0.3, 0, 0), &options, &err), &err);
    size_t total = 0, stable = 0, last = 0;
    for (;;) {
        for (const lv_equilibrium *item = list.items; item < list.items + list.count; item++) {
            size_t size = 0, members = 0;
            for (size_t i = 0; i < N; i++) {
                size += item->state[i] > 0;
                members |= (size_t)(item->state[i] > 0) << i;
            }
            assert_true(total++ == 0 || (size << N | members) > last);
            last = size << N | members;
            assert_close(lv_largest_magnitude(item->state, N),
                         size == 0 ? 0 : 1 / (0.7 + 0.3 * (double)size), 1e-13);
            stable += item->stability == LV_STABILITY_STABLE;
        }
        if (!list.more) {
            break;
        }
        assert_ok(lv_equilibria_next(&list, &err), &err);
    }
    assert_int_equal(total, 1 << N);
    assert_int_equal(stable, 1);
    lv_equilibria_free(&list);
}

static void founder_control_among_twenty(void **state)
{
    (void)state;
    const lv_equilibria *list = equilibria_with(competitors(20, 3, 0.5, 1),
                                                (lv_equilibria_options){.keep = LV_KEEP_STABLE});
    assert_true(list->count == 20 && list->search == LV_SEARCH_EXHAUSTIVE);
    for (size_t k = 0; k < list->count; k++) {
        assert_close(list->items[k].state[k], 1, 1e-14);
    }
}

static void identical_species_make_one_simplex(void **state)
{
    (void)state;
    const lv_equilibria *list = equilibria_of(competitors(15, 1, 0, 0));
    assert_int_equal(list->count, 2);
    const lv_equilibrium *simplex = check_kind(&list->items[1], "non-hyperbolic neutral");
    assert_true(simplex->dimension == 14 && simplex->end_count == 15);
    assert_exact(simplex->ends[3 * 15 + 3], 1);
}

static void two_pairs_of_twins_make_a_square(void **state)
{
    (void)state;
    const lv_equilibria *list = equilibria_of(
        glv("[3, 3, 3, 3]",
            "[[-2, -2, -1, -1], [-2, -2, -1, -1], [-1, -1, -2, -2], [-1, -1, -2, -2]]"));
    assert_int_equal(list->count, 4); /* the origin, a line for each pair, and the square */
    check_kind(&list->items[1], "non-hyperbolic unstable");
    const lv_equilibrium *square = assert_rest(list, "non-hyperbolic neutral", 0.5, 0.5, 0.5, 0.5);
    assert_true(square->dimension == 2 && square->end_count == 4);
    assert_end(square, 0, 1, 0, 1, 0);
}

static void a_line_is_described_where_it_cannot_be_invaded(void **state)
{
    (void)state;
    /* Species 3 invades where N1 < 0.9 and species 4 where N1 > 0.91, on the line N1 + N2 = 1. */
    const lv_equilibria *list =
        equilibria_with(glv("[1, 1, 0.9, -0.91]",
                            "[[-1, -1, -1, -1], [-1, -1, -2, -3], [-1, 0, -1, 0], [1, 0, 0, -1]]"),
                        (lv_equilibria_options){.keep = LV_KEEP_UNINVADABLE});
    assert_end(assert_rest(list, "non-hyperbolic neutral", 0.905, 0.095, 0, 0), 1, 0, 1, 0, 0);
}

static void conservative_food_webs_are_neutral(void **state)
{
    (void)state;
    const lv_equilibria *list =
        equilibria_of(glv("[1, -1, -1]", "[[0, -1, 0], [2, 0, -1], [0, 1, 0]]"));
    assert_end(check_kind(&list->items[1], "non-hyperbolic neutral"), 0, 0.5, 1, 0);
    assert_end(&list->items[1], 1, INFINITY, 1, INFINITY);
    list = equilibria_of(
        glv("[1, -1, 0, -2]", "[[0, -1, 0, 0], [2, 0, -1, 0], [0, 3, 0, -3], [0, 0, 2, 0]]"));
    assert_rest(list, "center neutral", 1, 1, 1, 1);
}

static void several_ties_are_decided_together(void **state)
{
    (void)state;
    assert_rest(equilibria_of(glv("[0, 0]", "[[-1, 0.5], [0.5, -1]]")), "non-hyperbolic stable", 0,
                0);
    assert_rest(equilibria_of(glv("[0, 0]", "[[1, -5], [-5, -1]]")), "non-hyperbolic unstable", 0,
                0);
    assert_rest(equilibria_of(glv("[0, 0]", "[[-1, 2], [2, -1]]")), "non-hyperbolic undetermined",
                0, 0);
    const lv_equilibria *list =
        equilibria_of(equations("'x': 'x*(b*3 - d - x)'", "'parameters': {'b': 0.1, 'd': 0.3}"));
    assert_int_equal(list->count, 1);
    assert_rest(list, "non-hyperbolic stable", 0);
}

static void small_is_not_zero(void **state)
{
    (void)state;
    const lv_equilibria *list =
        equilibria_of(glv("[1, 1]", "[[-1, -0.99999999999], [-0.99999999999, -1]]"));
    assert_int_equal(list->count, 4);
    check_kind(&list->items[3], "stable-node stable");
    /* With rates so far apart, the eigenvalues are the pivots of the Jacobian. */
    list = equilibria_of(
        load_model("{'model': 'competition', 'parameters': {'r': [1e9, 1, 1e-9], "
                   "'K': 2, 'alpha': [[1, 0.5, 0.5], [0.5, 1, 0.5], [0.5, 0.5, 1]]}}"));
    const lv_complex *values = assert_rest(list, "stable-node stable", 1, 1, 1)->eigenvalues;
    assert_close(values[0].re, -1e-9 / 3, 1e-6);
    assert_close(values[1].re, -0.375, 1e-6);
}

/* A random community of whole numbers, which is full of ties and singular subsets; with its species
 * turned round by `turn` places, and with units of 10^(`decades` * i). */
static lv_system *whole_community(uint64_t seed, size_t n, size_t turn, double decades)
{
    lv_random random = lv_random_start(seed, 0);
    double r[8], A[8][8];
    for (size_t i = 0; i < n; i++) {
        r[i] = round(1 + lv_random_normal(&random));
        for (size_t j = 0; j < n; j++) {
            A[i][j] = round(lv_random_normal(&random) - 1);
        }
    }
    lv_text rates = {.pool = &pool}, rows = {.pool = &pool};
    for (size_t a = 0; a < n; a++) {
        const size_t i = (a + turn) % n;
        lv_text_add(&rates, "%s%.17g", a > 0 ? ", " : "[", r[i] * pow(10, decades / 2));
        for (size_t b = 0; b < n; b++) {
            const size_t j = (b + turn) % n;
            lv_text_add(&rows, "%s%.17g",
                        b > 0   ? ", "
                        : a > 0 ? "], ["
                                : "[[",
                        A[i][j] * pow(10, decades / 2 - decades * (double)j));
        }
    }
    return glv(quoted("%s]", lv_text_string(&rates)), quoted("%s]]", lv_text_string(&rows)));
}

static size_t count_like(const lv_equilibria *list, const lv_equilibrium *model)
{
    size_t count = 0;
    for (const lv_equilibrium *item = list->items; item < list->items + list->count; item++) {
        count += item->dimension == model->dimension && item->end_count == model->end_count &&
                 (item->dimension > 0 ||
                  (item->type == model->type && item->stability == model->stability));
    }
    return count;
}

static void order_and_units_do_not_matter(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 300; seed++) {
        const size_t n = 2 + seed % 4;
        const lv_equilibria *plain = equilibria_of(whole_community(seed, n, 0, 0));
        const lv_equilibria *changed = equilibria_of(whole_community(seed, n, 1, 3.3));
        assert_int_equal(plain->count, changed->count);
        for (size_t k = 0; k < plain->count; k++) {
            double x[8];
            for (size_t a = 0; a < n; a++) {
                const size_t i = (a + 1) % n;
                x[a] = plain->items[k].state[i] * pow(10, 3.3 * (double)i);
            }
            assert_true(plain->items[k].dimension > 0 || item_at(changed, x)->dimension == 0);
            if (count_like(plain, &plain->items[k]) != count_like(changed, &plain->items[k])) {
                fail_msg("seed %d, item %zu", (int)seed, k);
            }
        }
    }
}

static void check_uninvadable(lv_system *system, const lv_equilibria *list)
{
    double *growth = LV_NEW(&pool, double, system->n);
    assert_true(list->count > 0 && list->search == LV_SEARCH_HEURISTIC);
    for (const lv_equilibrium *item = list->items; item < list->items + list->count; item++) {
        lv_system_flows(system, 0, item->state, growth);
        for (size_t i = 0; i < system->n; i++) {
            assert_true(item->state[i] >= 0 &&
                        (item->state[i] > 0 ? fabs(growth[i]) : growth[i]) < 1e-12);
        }
    }
}

static void large_communities_have_their_uninvadable_states_found(void **state)
{
    (void)state;
    lv_system *system = competitors(150, 0.2, 0.035, 1);
    const lv_equilibria *list = equilibria_of(system);
    check_uninvadable(system, list);
    assert_true(list->count == 1 && list->items[0].stability == LV_STABILITY_STABLE);
    assert_contains(lv_word_equilibria_note(list, NULL, &pool), "exactly one");

    system = competitors(22, 3, 0.5, 1);
    list = equilibria_with(system, (lv_equilibria_options){.keep = LV_KEEP_STABLE});
    check_uninvadable(system, list);
    assert_int_equal(list->count, 22);

    system = competitors(30, 1, 0, 0);
    list = equilibria_with(system, (lv_equilibria_options){.quick = true});
    check_uninvadable(system, list);
    assert_true(list->count == 1 && list->items[0].dimension == 29);
}

static void many_consumers_settle_on_their_resources(void **state)
{
    (void)state;
    lv_text rows = {.pool = &pool};
    lv_random random = lv_random_start(5, 0);
    for (size_t k = 0; k < (size_t)40 * 20; k++) {
        lv_text_add(&rows, "%s%g",
                    k % 20 > 0 ? ", "
                    : k > 0    ? "], ["
                               : "[[",
                    lv_random_uniform(&random));
    }
    lv_system *system = load_model("{'model': 'consumer-resource', 'parameters': {'c': %s]], 'w': "
                                   "1, 'm': 5, 'r': 1, 'K': 1}}",
                                   lv_text_string(&rows));
    const lv_equilibria *list = equilibria_of(system);
    check_uninvadable(system, list);
    assert_true(list->count == 1 && list->items[0].stability == LV_STABILITY_STABLE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_subset_is_listed_once_and_in_order),
        cmocka_unit_test(founder_control_among_twenty),
        cmocka_unit_test(identical_species_make_one_simplex),
        cmocka_unit_test(two_pairs_of_twins_make_a_square),
        cmocka_unit_test(a_line_is_described_where_it_cannot_be_invaded),
        cmocka_unit_test(conservative_food_webs_are_neutral),
        cmocka_unit_test(several_ties_are_decided_together),
        cmocka_unit_test(small_is_not_zero),
        cmocka_unit_test(order_and_units_do_not_matter),
        cmocka_unit_test(large_communities_have_their_uninvadable_states_found),
        cmocka_unit_test(many_consumers_settle_on_their_resources),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
