/* The lynx-hare fit, multistart included, against SciPy from as many starts; and experiments of
 * many cultures. Where the published counts are absent, the synthetic example stands in for the
 * first, and the soil bacteria are left out. */
#include "harness.h"

#include "numerics/linalg.h"
#include "numerics/random.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define PUBLISHED SOURCE_DIR "/../shared/data/hudson-bay-lynx-hare.csv"
#define SOIL SOURCE_DIR "/../shared/data/friedman/"
#define FIT "lvsim fit examples/fit/predator-prey.json %s --loss log"

enum {
    STARTS = 20, /* as many as lvsim chooses for these counts */
    SPECIES = 12,
    ROWS = 11,
    SUBSTEPS = 200
};

static const double INTERVAL = 2, NOISE = 0.05; /* between rows; and of the logarithm of a count */

static void race_scipy(const char *table, cost ours)
{
    /* The tolerance is the one at which lvsim searches; it then finishes at 1e-10. */
    const cost theirs =
        measure(1, "scipy.csv",
                "OPENBLAS_NUM_THREADS=1 " SOURCE_DIR "/tests/bench/peers/scipy_fit.py %s %d 1e-5",
                table, STARTS);
    const numbers found = read_numbers("scipy.csv", 2);
    report_cost("SciPy's least_squares over solve_ivp", theirs);
    report_value("its least SSE", found.cells[0], "");
    report_value("its starts that reached that", found.cells[1], "");
    report_at_least("lvsim against SciPy, one thread each", theirs.cpu / ours.cpu, 20, "x");
    free(found.cells);
}

/* The first number under that key in a report. */
static double reported(const char *name, const char *key)
{
    FILE *file = fopen(name, "r");
    char line[256], pattern[64];
    double value = NAN;
    (void)snprintf(pattern, sizeof pattern, "  \"%s\": ", key);
    while (file != NULL && isnan(value) && fgets(line, sizeof line, file) != NULL) {
        value = strncmp(line, pattern, strlen(pattern)) == 0 ? strtod(line + strlen(pattern), NULL)
                                                             : NAN;
    }
    if (file == NULL || fclose(file) != 0 || isnan(value)) {
        give_up("%s has no %s", name, key);
    }
    return value;
}

static void fit_soil_bacteria(void)
{
    static const struct {
        const char *what, *options;
        double sse; /* SciPy's, from one good start */
    } FITS[] = {
        {"soil bacteria: 98 cultures of pairs, 72 unknowns", "", 0.1725},
        {"the same with alpha at least 0", " --bound alpha=0: --save soil-fit.json", 0.1995}};
    write_input(
        "soil.json",
        "{'model': 'competition', 'events': [{'at': 1e-6, 'every': 1, 'scale': '1/1500'}]}");
    for (size_t k = 0; k < sizeof FITS / sizeof *FITS; k++) {
        const cost spent = measure(3, "report.json",
                                   "lvsim fit soil.json " SOIL
                                   "pair_timeSeries.xlsx --fix initial --format json%s",
                                   FITS[k].options);
        report_at_most(FITS[k].what, spent.wall, 3, "s");
        report_at_most("its SSE", reported("report.json", "sse"), FITS[k].sse, "");
    }
    report_cost("299 cultures of trios predicted, with bands",
                measure(1, "report.json",
                        "lvsim predict soil-fit.json " SOIL
                        "trio_lastTransfer.xlsx --format json"));
    report_value("their R-squared", reported("report.json", "r_squared"), "");
    report_value("the share of their counts within the 95% bands",
                 reported("report.json", "coverage"), "");
}

/* x' = x (r + A x), whose cultures each have from `fewest` to `most` of its n species. */
typedef struct {
    size_t n, cultures, fewest, most;
    double r[SPECIES], A[SPECIES][SPECIES];
} experiment;

/* By the midpoint rule, in logarithms. */
static void grow(const experiment *e, double *x)
{
    for (int step = 0; step < SUBSTEPS; step++) {
        double from[SPECIES], at[SPECIES];
        memcpy(from, x, sizeof from);
        for (int halves = 1; halves <= 2; halves++) {
            memcpy(at, x, sizeof at);
            for (size_t i = 0; i < e->n; i++) {
                x[i] = from[i] * exp(halves * INTERVAL / SUBSTEPS / 2 *
                                     (e->r[i] + lv_dot(e->A[i], at, e->n)));
            }
        }
    }
}

/* Returns the sum of its squared errors. */
static double write_culture(FILE *file, const experiment *e, size_t number, lv_random *random)
{
    double x[SPECIES] = {0}, sse = 0;
    for (size_t left = e->fewest + lv_random_bits(random) % (e->most - e->fewest + 1); left > 0;) {
        const size_t i = lv_random_bits(random) % e->n;
        left -= x[i] == 0;
        x[i] = exp(-1.5 - 3 * lv_random_uniform(random));
    }
    for (int row = 0; row < ROWS; row++, grow(e, x)) {
        (void)fprintf(file, "\nc%zu,%g", number, row * INTERVAL);
        for (size_t i = 0; i < e->n; i++) {
            const double error = x[i] > 0 ? NOISE * lv_random_normal(random) : 0;
            (void)fprintf(file, ",%.6g", x[i] * exp(error));
            sse += error * error;
        }
    }
    return sse;
}

static void fit_synthetic(const char *what, experiment e, double seconds)
{
    lv_random random = lv_random_start(1, 0);
    FILE *file = fopen("cultures.csv", "w");
    if (file == NULL) {
        give_up("cannot write cultures.csv");
    }
    (void)fprintf(file, "culture,time");
    for (size_t i = 0; i < e.n; i++) {
        (void)fprintf(file, ",%c", (int)('a' + i));
        e.r[i] = 0.4 + 0.8 * lv_random_uniform(&random);
        for (size_t j = 0; j < e.n; j++) {
            e.A[i][j] = i == j ? -0.8 - 0.6 * lv_random_uniform(&random)
                               : -0.15 + 0.2 * lv_random_normal(&random);
        }
    }
    double true_sse = 0;
    for (size_t k = 0; k < e.cultures; k++) {
        true_sse += write_culture(file, &e, k, &random);
    }
    if (fclose(file) != 0) {
        give_up("cannot write cultures.csv");
    }
    write_input("bare.json", "{'model': %s}", e.n > 1 ? "'glv'" : "'logistic', 'species': ['a']");
    report_at_most(
        what,
        measure(1, "report.json", "lvsim fit bare.json cultures.csv --loss log --format json").wall,
        seconds, "s");
    report_at_most("its SSE over that of the true model", reported("report.json", "sse") / true_sse,
                   1, "x");
}

static void run(void)
{
    const bool is_published = access(PUBLISHED, R_OK) == 0;
    const char *table = is_published ? PUBLISHED : "examples/fit/synthetic-cycles.csv";
    report_at_most(is_published ? "lynx and hare" : "synthetic cycles",
                   measure(3, NULL, FIT, table).wall, 0.5, "s");
    report_cost("with profile intervals", measure(3, NULL, FIT " --intervals profile", table));
    const cost alone = measure(3, NULL, FIT " --threads 1 --starts %d", table, STARTS);
    report_cost("20 starts on one thread", alone);
    if (access("/usr/lib/python3/dist-packages/scipy", R_OK) == 0) {
        race_scipy(table, alone);
    }
    if (access(SOIL, R_OK) == 0) {
        fit_soil_bacteria();
    }
    fit_synthetic("1,000 logistic series", (experiment){1, 1000, 1, 1}, 2);
    fit_synthetic("12 species, from 2 to 6 in each of 100 cultures",
                  (experiment){SPECIES, 100, 2, 6}, 20);
    fit_synthetic("all 12 in each of 100 cultures", (experiment){SPECIES, 100, SPECIES, SPECIES},
                  20);
}

const benchmark benchmark_fit = {"fit", "fitting counts with no starting values, whole process",
                                 run};
