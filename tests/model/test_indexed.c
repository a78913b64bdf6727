/* Indexed models, each against the same model written out or against a closed form. */
#include "support/test.h"

#include <string.h>

enum {
    MOST_STATES = 8
};

static outcome lvsim(const char *command, const char *model, const char *options)
{
    write_file("m.json", quoted("{%s}", model));
    return shell("lvsim %s m.json %s", command, options);
}

/* The rates of a model at the state 1, 2, 3, ..., which must also be those of the file that it
 * saves. */
static void assert_rates(const char *model, const char *species, const double expected[MOST_STATES])
{
    const outcome saved = lvsim("check", model, "--format json");
    assert_string_equal(saved.err, "");
    const char *const texts[] = {quoted("{%s}", model), saved.out};
    for (size_t k = 0; k < LV_COUNT(texts); k++) {
        lv_system *system = load_model("%s", texts[k]);
        double x[MOST_STATES], rates[MOST_STATES] = {0};
        const char *names = "";
        for (size_t i = 0; i < system->n; i++) {
            x[i] = (double)i + 1;
            names = quoted("%s%s%s", names, i > 0 ? " " : "", system->model->species[i]);
        }
        assert_string_equal(names, species);
        lv_system_rates(system, 0, x, rates);
        for (size_t i = 0; i < system->n && i < MOST_STATES; i++) {
            assert_near(rates[i], expected[i], 1e-13);
        }
    }
}

static void the_plankton_are_those_written_out(void **state)
{
    lv_system *system = load_example("plankton");
    const double K[3][6] = {{1, 0.9, 0.3, 1.04, 0.34, 0.77},
                            {0.3, 1, 0.9, 0.71, 1.02, 0.76},
                            {0.9, 0.3, 1, 0.46, 0.34, 1.07}};
    const double c[6] = {0.08, 0.08, 0.1, 0.1, 0.05, 0.17},
                 x[9] = {1, 2, 3, 4, 5, 6, 0.7, 0.5, 0.6};
    double rates[9], second = 0.25 * (10 - x[7]);
    lv_system_rates(system, 0, x, rates);
    for (size_t i = 0; i < 6; i++) {
        const double mu =
            fmin(fmin(x[6] / (K[0][i] + x[6]), x[7] / (K[1][i] + x[7])), x[8] / (K[2][i] + x[8]));
        assert_close(rates[i], x[i] * (mu - 0.25), 1e-14);
        assert_true(system->model->per_capita[i]);
        assert_close(system->initial[i], i < 3 ? 0.11 + 0.01 * (double)i : 0, 1e-15);
        second -= c[i] * mu * x[i];
    }
    assert_close(rates[7], second, 1e-14);
    assert_exact(system->initial[8], 14);
}

static void sums_products_and_extremes(void **state)
{
    assert_rates("'index': {'i': 3, 'j': 'i'}, 'equations': {'x[i]': 'sum(j: if(j != i, x[j], "
                 "0))', 'p': 'prod(i: x[i] + i)', 'q': 'max(i: x[i]) - min(i: sum(j: x[i]*x[j]))'}",
                 "x1 x2 x3 p q", (const double[MOST_STATES]){5, 4, 3, 48, -3});
}

static void chains_rings_and_their_ends(void **state)
{
    const double expected[MOST_STATES] = {0, 1, 2, 3};
    const char *const chains[] = {"'x[i]': 'if(i > 1, x[i - 1], 0)'", "'x[i]': '(i > 1)*x[i - 1]'",
                                  "'x[i]': 'x[i - 1]', 'x[1]': 0", "'x1': 0, 'x[i]': 'x[i - 1]'"};
    for (size_t k = 0; k < LV_COUNT(chains); k++) {
        assert_rates(quoted("'index': {'i': 4}, 'equations': {%s}", chains[k]), "x1 x2 x3 x4",
                     expected);
    }
    assert_rates("'index': {'i': 3}, 'equations': {'x[i]': 'x[mod(i, 3) + 1]'}", "x1 x2 x3",
                 (const double[MOST_STATES]){2, 3, 1});
    assert_rates("'index': {'s': ['egg', 'larva']}, 'equations': {'n[s]': 'n[s - 1]', 'n[egg]': "
                 "'n[larva] + n[1]'}",
                 "n_egg n_larva", (const double[MOST_STATES]){3, 1});
}

/* The first element to be built needs all the others, one within another. */
static void a_long_recursion_is_no_deeper_than_a_short_one(void **state)
{
    assert_rates("'index': {'i': 5000}, 'let': {'s[i]': 'if(i < 5000, s[i + 1], 0) + i'}, "
                 "'equations': {'x': 's[1]'}",
                 "x", (const double[MOST_STATES]){5000 * 5001 / 2.0});
    assert_refused(
        lvsim(
            "check",
            "'index': {'i': 50}, 'let': {'s[i]': 's[mod(i, 50) + 1]'}, 'equations': {'x': 's[1]'}",
            ""),
        "circular");
}

static void tables_and_objects_are_matched_to_labels(void **state)
{
    const char *K = write_file("K.csv", ",b,other,a\nP,4,9,3\nN,2,9,1\n"),
               *w = write_file("w.csv", "name,w\nb,100\na,10\n");
    assert_rates(quoted("'index': {'i': ['a', 'b'], 'j': ['N', 'P']}, 'equations': {'x[j,i]': "
                        "'K[j,i] + v[i] + S[j]'},"
                        "'parameters': {'K': {'csv': '%s'}, 'w': {'csv': '%s'}, 'u': '2*w', 'v': "
                        "'u/2', 'S': {'P': 2000, 'N': 1000}, 'K_P_b': 5}",
                        K, w),
                 "x_N_a x_N_b x_P_a x_P_b", (const double[MOST_STATES]){1011, 1102, 2013, 2105});
}

static void links_give_a_matrix(void **state)
{
    const char *model = "'index': {'i': %s, 'j': 'i', 'k': 'i'}, 'equations': {'x[i]': 'sum(j: "
                        "A[i,j]*x[j]/sum(k: A[i,k]))'}, 'parameters': {'A': {%s}}";
    const char *table = quoted("'csv': '%s', 'rows': 'eater', 'columns': 'food', 'values': 'w'",
                               write_file("l.csv", "food,eater,w\na,c,1\nB,c,3\na,b,7\n"));
    const double expected[MOST_STATES] = {0, 1, 1.75};
    assert_rates(quoted(model, "['a', 'b', 'c']", table), "x_a x_b x_c", expected);
    assert_rates(quoted(model, "3", "'links': [[3, 1], [3, 2, 3], [2, 1]]"), "x1 x2 x3", expected);
    assert_refused(lvsim("check", quoted(model, "['a', 'bb', 'c']", table), ""),
                   "unknown label \"b\"");
    assert_refused(lvsim("check", quoted(model, "3", "'links': [[3, 1], [3, 1]]"), ""),
                   "listed twice");
}

static void an_index_comes_from_a_column_of_names(void **state)
{
    const char *path = write_file(
        "visits.csv", "plant,insect,visits\nclover,bee,3\nwild carrot,fly,2\nclover,fly,5\n");
    assert_rates(quoted("'index': {'i': {'csv': '%s', 'column': 'plant'}, 'j': {'csv': '%s', "
                        "'column': 'insect'}}, 'equations': {'P[i]': 'sum(j: j*V[i,j])'},"
                        "'parameters': {'V': {'csv': '%s', 'rows': 'plant', 'columns': 'insect', "
                        "'values': 'visits'}}",
                        path, path, path),
                 "P_clover P_wild carrot", (const double[MOST_STATES]){13, 4});
}

static void an_index_may_be_part_of_another(void **state)
{
    assert_rates("'index': {'all': ['hare', 'grass', 'fox'], 'plant': ['grass'], 'animal': ['fox', "
                 "'hare']}, 'parameters': {'m': [10, 20, 30]},"
                 "'let': {'g[plant]': 1, 'g[animal]': '-1'}, 'equations': {'B[plant]': 'm[plant] + "
                 "sum(all: g[all]*B[all])', 'B[animal]': 'm[animal]'}",
                 "B_grass B_fox B_hare", (const double[MOST_STATES]){16, 30, 10});
}

static void reactions_events_and_families_take_indices(void **state)
{
    assert_rates("'index': {'i': 3, 'j': 'i'}, 'reactions': [{'change': {'N[i]': -1, 'N[j]': 1}, "
                 "'rate': 'N[i]'}]",
                 "N1 N2 N3", (const double[MOST_STATES]){3, 0, -3});
    assert_rates("'model': 'glv', 'species': ['a', 'b'], 'index': {'i': 2}, 'parameters': {'r': "
                 "[1, 2], 'A': 0}, 'add': {'a': 'sum(i: r[i]*N[i])'}",
                 "a b", (const double[MOST_STATES]){6, 4});
    const outcome result =
        lvsim("run",
              "'index': {'i': 2}, 'equations': {'x[i]': 0, 'v[i]': 'u[i]'}, 'signed': ['v'], "
              "'parameters': {'u': 0}, 'initial': {'x': [1, 2], 'v': -3, 'v2': -5},"
              "'outputs': {'p[i]': 'x[i]/8'}, 'time': {'at': [2]}, 'events': [{'at': 1, 'set': "
              "{'x[i]': 'x[3 - i]', 'u[i]': 'i'}}]",
              "--digits 9");
    assert_string_equal(result.out, "t,x1,x2,v1,v2,p1,p2\n2,2,1,-2,-3,0.25,0.125\n");
}

#define RING                                                                                       \
    "'index': {'i': 400, 'j': 'i'}, 'let': {'F[i,j]': 'x[i]*x[j]*A[i,j]/(1 + x[j])'}, 'initial': " \
    "1, 'time': {'at': [1]},"                                                                      \
    "'equations': {'x[i]': 'sum(j: F[i,j] - F[j,i])'}, 'parameters': {'A': {'links': [[1, 2], "    \
    "[2, 3]]}}"

static void zeros_have_no_terms_until_they_are_named(void **state)
{
    lv_system *system = load_model("{" RING "}");
    assert_true(system->model->graph.count < 500);
    lv_error err;
    lv_target target;
    assert_ok(lv_target_find(&target, system->model, "A7_8", &err), &err);
    assert_false(lv_system_set(system, &target, 1, &err));
    assert_contains(err.message, "left out of the equations");
    const char *csv = lvsim("sweep", RING, "--vary A7_8=0,1").out;
    assert_exact(csv_number(csv, 0, "x7"), 1);
    assert_true(csv_number(csv, 1, "x7") > 1.4);
    assert_close(csv_number(csv, 1, "x7") + csv_number(csv, 1, "x8"), 2, 1e-9);
}

/* The total is logistic, and each state keeps its share. */
static void a_shared_total_costs_no_more_than_its_terms(void **state)
{
    const char *model = "'index': {'i': %d, 'j': 'i'}, 'equations': {'N[i]': 'r[i]*N[i]*(1 - "
                        "sum(j: N[j])/K)'}, 'parameters': {'r': 2, 'K': 50},"
                        "'initial': {'N[i]': 'i/sum(j: j)'}, 'time': {'at': [3]}";
    const lv_model *large = load_model("{%s}", quoted(model, 5000))->model;
    assert_true(large->graph.count < 20 * large->n && large->jacobian.count < 3 * large->n);
    assert_close(csv_number(lvsim("run", quoted(model, 5000), "").out, 0, "N5000"),
                 50 / (1 + 49 * exp(-6)) * 2 / 5001, 1e-9);

    enum {
        N = 300
    };
    static double jacobian[N * N];
    lv_system *system = load_model("{%s}", quoted(model, N));
    assert_true(system->model->shared_count > 0 && system->model->is_lotka_volterra);
    lv_system_jacobian(system, 0, system->initial, jacobian, NULL);
    for (size_t k = 0; k < LV_COUNT(jacobian); k++) {
        assert_near(jacobian[k], -2 * system->initial[k / N] / 50 + (k / N == k % N ? 2 * 0.98 : 0),
                    1e-13);
    }
}

static void faults_point_to_what_was_written(void **state)
{
    static const char *const cases[][2] = {
        {"'equations': {'x[i]': 'x[i + 1]'}",
         "equations.x[i]: there is no x[4]; elements count from 1"},
        {"'equations': {'x[i]': 'u[i]'}, 'let': {'u[i]': '1/(i - 2)'}",
         "let.u[i]: \"1/(i - 2)\" is not a finite number (for i = 2)"},
        {"'equations': {'x[i]': 'x[j]'}", "the index j has no value here"},
        {"'equations': {'x[i]': 'sum(i: x[i])'}", "the index i has a value here already"},
        {"'equations': {'x[i]': 'sum(j: x[j])'}", "j has 2 values, but x has 3 elements"},
        {"'equations': {'x[i]': 'sum(k: x[k])'}", "\"k\" is not an index"},
        {"'equations': {'x[k]': 1}", "\"k\" is neither an index nor a label"},
        {"'equations': {'x[i]': 'x'}", "x is an array, so give it subscripts, as in x[i]"},
        {"'equations': {'x[i]': 'r*x[i]'}, 'parameters': {'r': [1, 2, 3]}", "as in r[i]"},
        {"'equations': {'x[i]': 'x[i,i]'}", "x has two subscripts here, but takes one"},
        {"'equations': {'x[i]': 'rr[i]'}, 'parameters': {'r': 1}", "unknown name \"rr\""},
        {"'equations': {'x[i]': 'sum(j: A[i,j])'}, 'parameters': {'A': [[1, 2, 3], [4, 5, 6]]}",
         "expected a 3 by 2 matrix, but found a 2 by 3 matrix (it is used as A[i,j])"},
        {"'equations': {'x[i]': 'i*x[i]'}, 'parameters': {'i': 1}",
         "both an index and another name"},
        {"'equations': {'x[i]': 1}, 'initial': {'x': [1, 2]}", "initial.x: expected a vector of 3"},
        {"'equations': {'x[i]': 1, 'x[ i ]': 2}", "x1 is also given by equations.x[i]"},
        {"'equations': {'x[i]': 'x[n]'}, 'parameters': {'n': 1}",
         "\"n\" is neither an index nor a label"},
    };
    for (size_t k = 0; k < LV_COUNT(cases); k++) {
        assert_refused(lvsim("check", quoted("'index': {'i': 3, 'j': 2}, %s", cases[k][0]), ""),
                       cases[k][1]);
    }
    assert_refused(lvsim("check", "'equations': {'x[i]': '-x[i]'}", ""),
                   "declare it, as in \"index\": {\"i\": 3}");
    assert_refused(lvsim("check", "'index': {'i': 'j', 'j': 'i'}, 'equations': {'x': 1}", ""),
                   "index.i: expected a count");
    assert_refused(lvsim("check", "'index': {'i': ['a', 'a']}, 'equations': {'x': 1}", ""),
                   "appears twice");
}

static void check_is_as_short_as_the_file(void **state)
{
    const char *text = lvsim("check", RING, "--set index.i=900").out;
    assert_contains(text, "x[i]' = sum(j: F[i,j] - F[j,i])");
    assert_contains(text, "for j = 1 to 900");
    assert_true(strlen(text) < 600);
}

static void the_examples_reach_what_theory_says(void **state)
{
    /* Each resource falls to K D/(r - D) of the species that it limits. */
    const char *csv =
        output_of("lvsim run examples/tilman.json --set time.end=500 --set time.at=500");
    assert_close(csv_number(csv, 0, "R_Si"), 2, 1e-8);
    assert_close(csv_number(csv, 0, "N_alga"), 8.0 / 3, 1e-8);
    csv = output_of("lvsim run examples/threshold-harvest.json --set time.at=20");
    assert_close(csv_number(csv, 0, "yield"), 0.5 * 40 * 0.6, 1e-12);
    csv = output_of("lvsim run examples/replicator.json --set time.end=500 --set time.at=500");
    assert_close(csv_number(csv, 0, "x_bourgeois"), 1, 1e-8);
    /* Eight equal patches in one place are Levins's model, at 1 - e/(7 c). */
    csv = output_of("lvsim run examples/metapopulation.json --set x=0 --set A=1 --set time.at=100");
    assert_close(csv_number(csv, 0, "occupied"), 13.0 / 14, 1e-8);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_plankton_are_those_written_out),
        cmocka_unit_test(sums_products_and_extremes),
        cmocka_unit_test(chains_rings_and_their_ends),
        cmocka_unit_test(a_long_recursion_is_no_deeper_than_a_short_one),
        cmocka_unit_test(tables_and_objects_are_matched_to_labels),
        cmocka_unit_test(links_give_a_matrix),
        cmocka_unit_test(an_index_comes_from_a_column_of_names),
        cmocka_unit_test(an_index_may_be_part_of_another),
        cmocka_unit_test(reactions_events_and_families_take_indices),
        cmocka_unit_test(zeros_have_no_terms_until_they_are_named),
        cmocka_unit_test(a_shared_total_costs_no_more_than_its_terms),
        cmocka_unit_test(faults_point_to_what_was_written),
        cmocka_unit_test(check_is_as_short_as_the_file),
        cmocka_unit_test(the_examples_reach_what_theory_says),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
