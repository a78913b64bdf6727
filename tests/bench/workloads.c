#include "workloads.h"

#include "community.h"
#include "harness.h"

#include "base/text.h"
#include "numerics/random.h"

#include <stdio.h>

void write_holling2(void)
{
    static const char values[] =
        "'parameters': {'alpha': 1, 'beta': 1, 'h': 0.5, 'delta': 0.5, 'gamma': 0.4, 'K': 8},"
        " 'initial': [1, 0.5], 'time': {'end': 200}, 'solver': {'rtol': 1e-9}";
    write_input("holling2.json", "{'model': 'holling2', %s}", values);
    write_input("custom.json",
                "{'equations': {'x': 'alpha*x*(1 - x/K) - beta*x*y/(1 + beta*h*x)',"
                " 'y': 'delta*x*y/(1 + beta*h*x) - gamma*y'}, %s}",
                values);
}

void write_glv(void)
{
    lv_pool pool = {0};
    lv_text matrix = {.pool = &pool};
    for (int k = 0; k < SPECIES * SPECIES; k++) {
        const char *before = k % SPECIES > 0 ? ", " : "], [";
        lv_text_add(&matrix, "%s%.17g", k > 0 ? before : "", interaction(k / SPECIES, k % SPECIES));
    }
    write_input("glv.json",
                "{'model': 'glv', 'parameters': {'r': 1, 'A': [[%s]]}, 'initial': 0.1,"
                " 'time': {'end': 100}, 'solver': {'rtol': 1e-9}}",
                lv_text_string(&matrix));
    lv_pool_free(&pool);
}

void write_stiff(void)
{
    write_input("stiff.json", "{'model': 'competition', 'parameters': {'r': [1e6, 1],"
                              " 'K': [100, 80], 'alpha12': 0.5, 'alpha21': 0.4}, 'initial': 1,"
                              " 'time': {'end': 10}, 'solver': {'rtol': 1e-9}}");
}

void write_rows(void)
{
    write_input("rows.json", "{'model': 'predator-prey', 'initial': [1, 1],"
                             " 'parameters': {'alpha': 1.5, 'beta': 1, 'gamma': 3, 'delta': 1},"
                             " 'time': {'end': 1000, 'step': 0.001}}");
}

/* Weak competition on average, with a spread at which about a tenth of the species are lost. */
void write_community(void)
{
    const int n = DENSE_SPECIES;
    lv_random random = lv_random_start(1, 0);
    FILE *file = fopen("community.csv", "w");
    for (int i = 0; file != NULL && i < n; i++) {
        for (int j = 0; j < n; j++) {
            const double effect = -2.0 / n + 0.6 / sqrt(n) * lv_random_normal(&random);
            (void)fprintf(file, "%.17g%c", i == j ? -1 : effect, j + 1 < n ? ',' : '\n');
        }
    }
    if (file == NULL || fclose(file) != 0) {
        give_up("cannot write community.csv");
    }
    write_input("community.json",
                "{'model': 'glv', 'parameters': {'r': 1, 'A': {'csv': 'community.csv'}},"
                " 'initial': 0.5, 'time': {'end': %d, 'step': %g}}",
                DENSE_END, (double)DENSE_END / DENSE_INTERVALS);
}
