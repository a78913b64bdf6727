/* What each program answers, on systems that are easy to get wrong: as it comes, and at lvsim's
 * tolerance. */
#include "contest.h"

#include "base/text.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    MOST = 3,
    PATIENCE = 10 /* seconds */
};

/* N' = N(r + AN), with a harvest taken from the first species. */
typedef struct {
    const char *title;
    int n, intervals, shown;
    double end, initial[MOST], r[MOST], A[MOST][MOST], harvest;
    double right;  /* the shown species at the end */
    double escape; /* or else the time at which it becomes infinite */
} hard_case;

/* The right values are those of tests/reference. */
static const hard_case cases[] = {
    {"Deep cycle: prey at t = 400",
     2,
     400,
     0,
     400,
     {50, 1},
     {1, -1},
     {{0, -1}, {1, 0}},
     .right = 9.15455e-17},
    {"Deeper cycle: predator at t = 2100",
     2,
     2100,
     1,
     2100,
     {1000, 1},
     {1, -1},
     {{0, -1}, {1, 0}},
     .right = 2.877e-34},
    {"Rare prey: prey at t = 100",
     2,
     1000,
     0,
     100,
     {50, 20},
     {2, -0.6},
     {{0, -0.5}, {0.2, 0}},
     .right = 1.447077e-7},
    {"May–Leonard: N2 at t = 3000",
     3,
     3000,
     1,
     3000,
     {0.6, 0.6, 0.1},
     {1, 1, 1},
     {{-1, -0.8, -1.3}, {-1.3, -1, -0.8}, {-0.8, -1.3, -1}},
     .right = 2.944e-12},
    {"Mutualism: N1 at t = 2",
     2,
     20,
     0,
     2,
     {1, 1},
     {1, 0.5},
     {{-1, 1.5}, {1, -0.75}},
     .escape = 1.539147},
    {"Stiff: N1 at t = 10⁶",
     2,
     1000,
     0,
     1e6,
     {1, 1},
     {1e6, 1},
     {{-1e4, -5e3}, {-0.005, -0.0125}},
     .right = 75},
    {"Overharvest: N at t = 6", 1, 60, 0, 6, {50}, {1}, {{-0.01}}, .harvest = 30, .right = 0},
    {"Damped cycle: prey at t = 100",
     2,
     1000,
     0,
     100,
     {25, 5},
     {0.5, -0.2},
     {{-5e-4, -0.01}, {0.01, 0}},
     .right = 23.401398},
};

typedef struct {
    size_t who;
    const char *title, *method;
} entrant;

enum {
    ENTRANTS = 7
};

static const entrant by_default[ENTRANTS] = {
    {PEER_GSL, "GSL", "rk8pd"},
    {PEER_BOOST, "Boost.odeint", "dopri5"},
    {PEER_CVODE, "CVODE", "bdf"},
    {PEER_SCIPY, "SciPy `odeint`", "odeint-default"},
    {PEER_SCIPY, "SciPy `solve_ivp`", "solve_ivp-default"},
    {PEER_DESOLVE, "deSolve", "default"},
    {PEER_XPPAUT, "XPPAUT", "default"},
};

static const entrant by_tolerance[ENTRANTS] = {
    {PEER_GSL, "GSL", "rk8pd"},
    {PEER_BOOST, "Boost.odeint", "dopri5"},
    {PEER_CVODE, "CVODE", "bdf"},
    {PEER_SCIPY, "SciPy `odeint`", "odeint"},
    {PEER_SCIPY, "SciPy `solve_ivp`", "solve_ivp"},
    {PEER_DESOLVE, "deSolve", "lsoda"},
    {PEER_XPPAUT, "XPPAUT", "83dp"},
};

typedef struct {
    const char *title;
    const entrant *entrants;
    double tolerance; /* which a "default" method ignores */
    bool is_logarithmic;
} heat;

static const heat heats[] = {
    {"At default settings, with GSL and CVODE at 1e-6", by_default, 1e-6},
    {"All at 1e-10", by_tolerance, 1e-10},
    {"All at 1e-10, on ln N", by_tolerance, 1e-10, .is_logarithmic = true},
};

static const double leeway = 0.05;

static void add_list(lv_text *text, const char *before, const double *values, int n)
{
    for (int i = 0; i < n; i++) {
        lv_text_add(text, "%s%.17g", i > 0 ? ", " : before, values[i]);
    }
}

static void write_case(const hard_case *c)
{
    lv_pool pool = {0};
    lv_text model = {.pool = &pool}, plain = {.pool = &pool};
    add_list(&model, "'initial': [", c->initial, c->n);
    add_list(&model, "], 'parameters': {'r': [", c->r, c->n);
    for (int i = 0; i < c->n; i++) {
        add_list(&model, i > 0 ? "], [" : "], 'A': [[", c->A[i], c->n);
        lv_text_add(&plain, "\n%.17g %.17g %.17g", c->initial[i], c->r[i], i > 0 ? 0 : -c->harvest);
        for (int j = 0; j < c->n; j++) {
            lv_text_add(&plain, " %.17g", c->A[i][j]);
        }
    }
    lv_text_add(&model, "]]}");
    if (c->harvest > 0) {
        lv_text_add(&model, ", 'add': {'N1': '-%g'}", c->harvest);
    }
    write_input("hard.json", "{'model': 'glv', 'time': {'end': %g, 'step': %g}, %s}", c->end,
                c->end / c->intervals, lv_text_string(&model));
    write_input("hard.txt", "%g%s\n", c->end, lv_text_string(&plain));
    lv_pool_free(&pool);
}

/* A wrong number is in bold. */
static void print_answer(const hard_case *c, cost spent)
{
    if (spent.wall >= PATIENCE) {
        printf(" over %d s |", PATIENCE);
        return;
    }
    FILE *file = fopen("answer.csv", "r");
    const bool is_empty = file == NULL || fgetc(file) == EOF;
    if (file != NULL) {
        (void)fclose(file);
    }
    const numbers rows = is_empty ? (numbers){0} : read_numbers("answer.csv", 1 + (size_t)c->n);
    const double *last = rows.rows > 0 ? rows.cells + (rows.rows - 1) * rows.columns : NULL;
    if (last == NULL || last[0] < (1 - 0.5 / c->intervals) * c->end) {
        printf(" stops at %.4g |", last != NULL ? last[0] : 0);
    } else {
        const double value = last[1 + c->shown];
        const bool is_right = c->escape == 0 && fabs(value - c->right) <= leeway * c->right;
        printf(is_right ? " %.4g |" : " **%.2g** |", isnan(value) ? NAN : value);
    }
    free(rows.cells);
}

static void try_case(const hard_case *c, const heat *h)
{
    write_case(c);
    printf("| %s |", c->title);
    if (c->escape > 0) {
        printf(" infinite at %.4g |", c->escape);
    } else {
        printf(" %.4g |", c->right);
    }
    print_answer(c, measure(1, "answer.csv", ATTEMPT " %d lvsim run hard.json", PATIENCE));
    for (const entrant *e = h->entrants; e < h->entrants + ENTRANTS; e++) {
        if (peer_is_present(e->who)) {
            print_answer(c, measure(1, "answer.csv", ATTEMPT " %d peer_%s %s hard%d %d 1 %s %g",
                                    PATIENCE, peers[e->who].name, e->method, c->n, c->intervals,
                                    h->is_logarithmic ? "lnN" : "N", h->tolerance));
        } else {
            printf(" not installed |");
        }
    }
    printf("\n");
}

static void hold(const heat *h)
{
    printf("\n**%s**\n\n| Case | Right value | lvsim |", h->title);
    for (size_t k = 0; k < ENTRANTS; k++) {
        printf(" %s |", h->entrants[k].title);
    }
    printf("\n|---|--:|--:|");
    for (size_t k = 0; k < ENTRANTS; k++) {
        printf("--:|");
    }
    printf("\n");
    for (size_t k = 0; k < sizeof cases / sizeof cases[0]; k++) {
        if (!h->is_logarithmic ||
            cases[k].harvest == 0) { /* ln N cannot reach the end of a harvest */
            try_case(&cases[k], h);
        }
    }
}

static void run(void)
{
    peers_build();
    for (size_t k = 0; k < sizeof heats / sizeof heats[0]; k++) {
        hold(&heats[k]);
    }
}

const benchmark benchmark_hard = {"hard", "each program's answers on hard cases", run};
