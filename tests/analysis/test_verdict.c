/* The general machinery on systems whose long run is known from theory. */
#include "support/test.h"

#include "analysis/attractors/limit_cycle.h"
#include "analysis/verdict/verdict.h"
#include "numerics/linalg.h"
#include "output/sentences/verdict.h"

#include <gsl/gsl_math.h>

#define MAY_LEONARD(a, b)                                                                        \
    "'model': 'competition', 'parameters': {'r': 1, 'K': 1, 'alpha': [[1, " #a ", " #b "], [" #b \
    ", 1, " #a "], [" #a ", " #b ", 1]]}"
#define HOLLING(K)                                                            \
    "'model': 'custom', 'initial': [1, 0.5], 'equations': {'x': 'x*(1 - x/" K \
    ") - x*y/(1 + x/2)',"                                                     \
    " 'y': 'x*y/(2 + x) - 0.4*y'}"
#define BASE(parameters)                                                    \
    "'model': 'competition', 'parameters': {'r': [1, 0.5], 'K': [100, 80]," \
    " 'alpha': [[1, 0.5], [0.4, 1]]" parameters "}"
#define CUSTOM(equations) "'model': 'custom', 'equations': {" equations "}"
#define LOGISTIC "'model': 'logistic', 'parameters': {'r': 1, 'K': 100}"
#define FOOD_CHAIN(b, d)                                             \
    CUSTOM("'x': 'x*(1 - x - 5*y/(1 + " #b "*x))',"                  \
           " 'y': 'y*(5*x/(1 + " #b "*x) - 0.1*z/(1 + 2*y) - 0.4)'," \
           " 'z': 'z*(0.1*y/(1 + 2*y) - " #d ")'")
#define DILUTED \
    ", 'events': [{'at': 5, 'every': 5, 'set': {'N1': 'N1/2', 'N2': 'N2/2', 'N3': 'N3/2'}}]"
#define PREDATION CUSTOM("'x': 'x - x*y', 'y': 'x*y - y'")

typedef struct {
    const char *name;
    const char *model; /* without its braces */
    const char *outcome;
    const char *survivors; /* a 1 or 0 for each state; NULL if they are unknown */
    const char *words;     /* NULL, or part of the reason or the fate */
} known;

static lv_verdict verdict;
static lv_verdict_words words;

static const lv_verdict *classify(const char *model)
{
    lv_error err;
    lv_verdict_free(&verdict);
    lv_system *system = load_model("{%s}", model);
    assert_ok(lv_verdict_find(&verdict, system, 1, &err), &err);
    words = lv_word_verdict(&verdict, system->model, &verdict.pool);
    return &verdict;
}

static void check(const known *cases, size_t count)
{
    for (const known *c = cases; c < cases + count; c++) {
        const lv_verdict *v = classify(c->model);
        char survivors[8] = "";
        for (size_t i = 0; c->survivors != NULL && c->survivors[i] != '\0'; i++) {
            survivors[i] = (char)(v->survivors == NULL ? '?' : v->survivors[i] ? '1' : '0');
        }
        assert_string_equal(
            quoted("%s: %s %s", c->name, lv_outcome_names[v->outcome], survivors),
            quoted("%s: %s %s", c->name, c->outcome, c->survivors != NULL ? c->survivors : ""));
        assert_true((v->survivors == NULL) == (c->survivors == NULL));
        if (c->words != NULL) {
            assert_contains(quoted("%s %s", words.reason, words.fate != NULL ? words.fate : ""),
                            c->words);
        }
    }
}

static void theorems_decide_where_they_apply(void **state)
{
    (void)state;
    static const known cases[] = {
        {"weak rivals", MAY_LEONARD(0.8, 1.199), "coexistence", "111", "Volterra-Lyapunov"},
        {"symmetric", MAY_LEONARD(1.5, 1.5), "multistability", NULL, "symmetric"},
        {"identical", MAY_LEONARD(1, 1), "neutral-line", "111", "continuum"},
        {"planar", CUSTOM("'x': 'x*(3 - x - 2*y)', 'y': 'y*(2 - x - y)'"), "bistability", NULL,
         "Dulac"},
        {"borderline", CUSTOM("'x': 'x*(1 - x - y)', 'y': 'y*(1 - x/2 - y)'"), "exclusion", "01",
         NULL},
        {"two consumers",
         CUSTOM("'R': 'R*(1 - R - P - Q)', 'P': 'P*(R - 0.2)', 'Q': 'Q*(R - 0.3)'"), "exclusion",
         "110", "MacArthur"},
        {"conservative", PREDATION, "neutral-cycles", "11", "conserved"},
    };
    check(cases, LV_COUNT(cases));
    for (size_t k = 0; k < LV_COUNT(cases); k++) {
        assert_int_equal(classify(cases[k].model)->basis, LV_BASIS_ANALYTIC);
    }
}

static void rest_and_growth_are_recognised(void **state)
{
    (void)state;
    static const known cases[] = {
        {"at the invasion threshold", HOLLING("(4/3)"), "exclusion", "10", NULL},
        {"weakly damped", HOLLING("4.66"), "coexistence", "11", NULL},
        {"at the Hopf point", HOLLING("(14/3)"), "coexistence", "11", NULL},
        {"Gompertz", CUSTOM("'x': 'x*log(10/x)'"), "coexistence", "1", "x = 10"},
        {"ratio-dependent", CUSTOM("'x': 'x*(1 - x) - 2*x*y/(x + y)', 'y': 'x*y/(x + y) - 0.2*y'"),
         "extinction", "00", NULL},
        {"closed epidemic",
         CUSTOM("'S': '-2*S*I', 'I': '2*S*I - I', 'R': 'I'") ", 'initial': [0.99, 0.01, 0]",
         "neutral-line", "101", NULL},
        {"epidemic fades", CUSTOM("'S': '0.1 - S*I - 0.1*S', 'I': 'S*I - 1.1*I', 'R': 'I - 0.1*R'"),
         "exclusion", "100", NULL},
        {"harvested", LOGISTIC ", 'add': {'N': '-20'}, 'initial': [20]", "bistability", "0", NULL},
        {"at the fold", LOGISTIC ", 'add': {'N': '-25'}, 'initial': [60]", "bistability", "1",
         "an equilibrium with N = 50"},
        {"exponential", CUSTOM("'x': '0.3*x'"), "unbounded", "1", NULL},
        {"linear", CUSTOM("'x': '1'"), "unbounded", "1", NULL},
        {"balanced mutualists", CUSTOM("'x': 'x*(1 - x + y)', 'y': 'y*(1 + x - y)'"), "unbounded",
         "11", NULL},
        {"obligate mutualists",
         CUSTOM("'x': 'x*(2*y - 1 - x)', 'y': 'y*(2*x - 1 - y)'") ", 'initial': 0.5", "bistability",
         "00", "unbounded growth"},
        {"no capacity",
         CUSTOM("'x': 'x - x*y/(1 + x/2)', 'y': 'x*y/(2 + x) - 0.4*y'") ", 'initial': 1",
         "unbounded", "11", NULL},
        {"many levels", CUSTOM("'x': 'x*sin(9*x)*exp(-x) - x^3/100'"), "multistability", NULL,
         "one of"},
        {"undefined on the way", CUSTOM("'x': 'x*(x - 1)*(1 + sqrt(4 - x))'") ", 'initial': 2",
         "undetermined", NULL, "may be an attractor besides the extinction"},
        {"nowhere defined", CUSTOM("'x': 'sqrt(-1 - x)'"), "undetermined", NULL, "not finite"},
    };
    check(cases, LV_COUNT(cases));
}

static void cycles_are_told_apart(void **state)
{
    (void)state;
    static const known cases[] = {
        {"newborn", HOLLING("4.6667"), "limit-cycle", "11", NULL},
        {"crawling", HOLLING("1e5"), "limit-cycle", "11", NULL},
        {"barely heteroclinic", MAY_LEONARD(0.8, 1.21), "heteroclinic-cycle", "111", NULL},
        {"strongly heteroclinic", MAY_LEONARD(0.99, 3), "heteroclinic-cycle", "111", NULL},
        {"not Lotka-Volterra", CUSTOM("'x': 'x - x*y^2', 'y': 'x*y - y'"), "neutral-cycles", "11",
         NULL},
        /* The harvest holds z at zero, where rounding must not bring it back. */
        {"harvested away",
         "'let': {'f': '1.51*x/(1 + 1.963*x + 0.323*x^2)', 'g': '0.681*x/(1 + "
         "0.218601*x)'}, " CUSTOM(
             "'x': '0.733*x*(1 - x/2.56658) - f*y - g*z', 'y': 'y*(0.571*f - 0.171)',"
             " 'z': 'z*(0.763*g - 0.101) - 0.166'"),
         "limit-cycle", "110", NULL},
        {"on a face", CUSTOM("'x': 'x*(1 - y - z)', 'y': 'y*(x - 1)', 'z': 'z*(x - 1.2)'"),
         "neutral-cycles", "110", NULL},
        /* Armstrong and McGehee (1980): two consumers share one resource, but only on a cycle. */
        {"nonlinearity",
         CUSTOM("'R': 'R*(1 - R/8 - P/(1 + R/2) - 0.1*Q)', 'P': 'P*(R/(2 + R) - 0.4)',"
                " 'Q': 'Q*(0.1*R - 0.2)'"),
         "limit-cycle", "111", NULL},
        {"a torus",
         CUSTOM("'x': 'x*(1 - x^2 - y^2) - y', 'y': 'y*(1 - x^2 - y^2) + x', 'u': 'u*(1 - u^2 - "
                "v^2) - sqrt(2)*v',"
                " 'v': 'v*(1 - u^2 - v^2) + sqrt(2)*u'") ", 'signed': ['x', 'y', 'u', 'v']",
         "quasi-periodic", "1111", NULL},
        {"four conservative",
         "'model': 'glv', 'initial': [1, 2, 1, 0.5], 'parameters': {'r': [1, -0.3, 0.2, -0.9],"
         " 'A': [[0, -1, 0, 0], [1, 0, -0.7, 0], [0, 0.7, 0, -0.9], [0, 0, 0.9, 0]]}",
         "neutral-cycles", "1111", NULL},
    };
    check(cases, LV_COUNT(cases));
}

static void the_initial_state_may_be_special(void **state)
{
    (void)state;
    static const known cases[] = {
        {"on a face", MAY_LEONARD(0.8, 1.3) ", 'initial': [0.5, 0.5, 0]", "heteroclinic-cycle",
         "100", "could invade"},
        {"on a separatrix",
         CUSTOM("'x': 'x*(1 - x - 2*y)', 'y': 'y*(1 - y - 2*x)'") ", 'initial': 1", "bistability",
         "11", "knife edge"},
        {"at a centre", PREDATION ", 'initial': [1, 1]", "neutral-cycles", "11", "centre"},
        {"prey alone", PREDATION ", 'initial': [1, 0]", "neutral-cycles", "10", "unbounded"},
        {"wiped out", BASE("") ", 'initial': 2, 'events': [{'at': 10, 'set': {'N1': 0}}]",
         "coexistence", "01", NULL},
    };
    check(cases, LV_COUNT(cases));
    for (size_t k = 0; k < LV_COUNT(cases); k++) {
        assert_int_equal(classify(cases[k].model)->reached, LV_NONE);
    }
}

/* The saddle is at (1, 1), and more of a species can only help it. */
static void a_start_too_close_for_the_closed_form_is_followed(void **state)
{
    (void)state;
    const lv_verdict *v =
        classify("'model': 'competition', 'initial': [1, 1.00000000001],"
                 " 'parameters': {'r': [3, 2], 'K': [3, 2], 'alpha': [[1, 2], [1, 1]]}");
    assert_int_not_equal(v->reached, LV_NONE);
    assert_close(v->attractors[v->reached].state[1], 2, 1e-12);
}

static void thresholds_cut_off_what_dips_below_them(void **state)
{
    (void)state;
    static const known cases[] = {
        {"harmless", BASE("") ", 'initial': 2, 'extinction_threshold': 1e-6", "coexistence", "11",
         NULL},
        {"above a capacity", BASE("") ", 'initial': 90, 'extinction_threshold': {'N2': 85}",
         "exclusion", "10", NULL},
        {"heteroclinic", MAY_LEONARD(0.8, 1.3) ", 'extinction_threshold': 1e-6", "multistability",
         NULL, NULL},
        {"a deep trough", PREDATION ", 'initial': [50, 1], 'extinction_threshold': 1e-6",
         "bistability", "00", NULL},
    };
    check(cases, LV_COUNT(cases));
}

static void time_is_taken_into_account(void **state)
{
    (void)state;
    static const known cases[] = {
        {"one event", BASE("") ", 'events': [{'at': 10, 'set': {'K1': 30}}]", "exclusion", "01",
         "t = 10"},
        {"introduction", BASE("") ", 'initial': [2, 0], 'events': [{'at': 10, 'set': {'N2': 1}}]",
         "coexistence", "11", NULL},
        {"a series",
         BASE("") ", 'events': [{'at': 1, 'every': 2, 'until': 20, 'set': {'K1': '0.9*K1'}}]",
         "exclusion", "01", "t = 19"},
        {"for ever", BASE("") ", 'events': [{'at': 1, 'every': 1, 'set': {'K1': '0.9*K1'}}]",
         "undetermined", NULL, "keep changing K1"},
        {"feedback",
         BASE("") ", 'initial': 2, 'events': [{'at': 1, 'every': 1, 'set': {'K1': 'N2'}}]",
         "undetermined", NULL, "keep setting"},
        {"no start", BASE("") ", 'events': [{'at': 1, 'set': {'K1': 'N2'}}]", "undetermined", NULL,
         "initial state"},
        {"alternating",
         BASE("") ", 'events': [{'at': 0, 'every': 10, 'set': {'K1': 100}},"
                  " {'at': 5, 'every': 10, 'set': {'K1': 50}}]",
         "coexistence", "11", "period 10"},
        {"blown up first",
         CUSTOM("'x': 'x^2'") ", 'initial': 1, 'events': [{'at': 5, 'set': {'x': 1}}]", "unbounded",
         NULL, "blows up"},
        {"washed out", LOGISTIC ", 'events': [{'at': 1, 'every': 1, 'set': {'N': '0.3*N'}}]",
         "extinction", "0", NULL},
        {"restocked",
         BASE(", 'alpha21': 2") ", 'events': [{'at': 5, 'every': 5, 'set': {'N2': 'N2 + 1'}}]",
         "coexistence", "11", NULL},
        {"diluted twins",
         CUSTOM("'x': 'x*(1 - x - y)', 'y': 'y*(1 - x - y)'") ", 'events': [{'at': 5, 'every': 5, "
                                                              "'set': {'x': 'x/10', 'y': 'y/10'}}]",
         "neutral-line", "11", NULL},
        {"two waves", BASE(", 'K1': '100 + 30*cos(2*pi*t/3)', 'r2': '0.5 + 0.2*sin(pi*t/2)^2'"),
         "coexistence", "11", "period 6."},
        {"a harmonic", BASE(", 'r1': 'abs(sin(pi*t/4))'") ", 'time': {'period': 3}", "coexistence",
         "11", "period 4. They do not repeat with time.period"},
        {"no amplitude", BASE(", 'eps': 0, 'K1': '100 + eps*cos(t)'"), "coexistence", "11",
         "Volterra"},
        {"incommensurate", BASE(", 'K1': '30 + 9*cos(t) + 6*sin(sqrt(2)*t)'"), "exclusion", "01",
         "long averages"},
        {"a ramp that ends", BASE(", 'K1': 'max(30, 100 - t/10)'"), "exclusion", "01", NULL},
        {"a slight drift", BASE(", 'K1': '100 + t/1000'"), "undetermined", NULL, "keep changing"},
        {"a late pulse",
         CUSTOM(
             "'x': 'x*(1 - x - 2*y - 60*exp(-(t - 50)^2))', 'y': 'y*(1 - y - 2*x)'") ", 'initial': "
                                                                                     "[0.6, 0.4], "
                                                                                     "'time': "
                                                                                     "{'end': 100}",
         "bistability", "01", NULL},
        {"a supply that dies away", BASE(", 'alpha21': 1.4") ", 'add': {'N2': 'exp(-t)'}",
         "exclusion", "10", NULL},
        {"the same, with seasons",
         BASE(", 'alpha21': 1.4") ", 'add': {'N1': 'sin(t)*N1/10', 'N2': 'exp(-t)'}", "exclusion",
         "10", NULL},
        {"a supply that lingers", BASE(", 'alpha21': 1.4") ", 'add': {'N2': '1/(1 + t^4)'}",
         "undetermined", NULL, "keep changing"},
        {"growth that dies away", CUSTOM("'x': 'x*(exp(-t) - x)'"), "extinction", "0", NULL},
        {"damping that dies away", CUSTOM("'x': 'x*(1 - y - exp(-t)*x)', 'y': 'x*y - y'"),
         "neutral-cycles", "11", NULL},
        {"damping that lingers", CUSTOM("'x': 'x*(1 - y - x/(1 + t^4))', 'y': 'x*y - y'"),
         "undetermined", NULL, "keep changing"},
        {"crowding that lingers", CUSTOM("'x': 'x*(1 - x/(1 + t^4))'"), "undetermined", NULL,
         "keep changing"},
        {"a short season", BASE(", 'alpha21': 1.4") ", 'add': {'N2': 'max(0, sin(t) - 0.95)'}",
         "coexistence", "11", "period 6.28319"},
        {"fading stages",
         CUSTOM(
             "'J': '(2 + cos(t))*A - 2*J', 'A': 'J - A*(0.5 + A + 2*N)', 'N': 'N*(1 - N - A/5)'"),
         "exclusion", "001", NULL},
        {"a forced knife edge",
         CUSTOM(
             "'x': 'x*(2 + cos(t) - x - 2*y)', 'y': 'y*(2 + cos(t) - y - 2*x)'") ", 'initial': 1",
         "bistability", "11", "knife edge"},
        {"a forced borderline",
         CUSTOM("'x': 'x*(1 - x - y)', 'y': 'y*(1 + sin(t)/2)*(1 - y - x/2)'"), "exclusion", "01",
         NULL},
        /* Dilution of all alike leaves the proportions on the orbits of May and Leonard. */
        {"a forced tour", MAY_LEONARD(0.8, 1.4) DILUTED, "heteroclinic-cycle", "111", NULL},
        {"a slow way to it", MAY_LEONARD(0.5, 1.52) DILUTED, "heteroclinic-cycle", "111", NULL},
        {"a family of tori", MAY_LEONARD(0.8, 1.2) DILUTED, "undetermined", NULL, "neutral family"},
        {"forced and conservative", CUSTOM("'x': 'x*(1 + sin(3*t)/10 - y)', 'y': 'x*y - y'"),
         "neutral-cycles", "11", NULL},
    };
    check(cases, LV_COUNT(cases));
}

/* The orbits are those of the unforced system, and the smallest take three periods. */
static void seasons_that_only_set_the_pace_leave_one_family(void **state)
{
    (void)state;
    const lv_verdict *v = classify(
        CUSTOM("'x': 'g*x*(1 - y)', 'y': 'g*y*(x - 1)'") ", 'let': {'g': '1 + sin(3*t)/10'}");
    assert_int_equal(v->outcome, LV_OUTCOME_NEUTRAL_CYCLES);
    assert_int_equal(v->attractor_count, 1);
}

/* Hastings and Powell's chain. The period is from SciPy's DOP853. */
static void a_cycle_of_several_loops_is_measured(void **state)
{
    (void)state;
    const lv_verdict *v = classify(FOOD_CHAIN(2.42, 0.00855));
    assert_int_equal(v->outcome, LV_OUTCOME_LIMIT_CYCLE);
    assert_close(v->attractors->period, 290.288101, 1e-7);
    v = classify(FOOD_CHAIN(3.81, 0.00963) ", 'initial': [0.103, 0.734, 0.176]");
    assert_int_equal(v->outcome, LV_OUTCOME_LIMIT_CYCLE);
    assert_near(v->attractors->period, 451.2, 0.1);
}

static void a_slow_approach_to_chaos_is_no_second_attractor(void **state)
{
    (void)state;
    assert_int_equal(classify(FOOD_CHAIN(2.77, 0.0082))->outcome, LV_OUTCOME_CHAOS);
}

/* In polar coordinates, r' = r (-1/10 + r^2 - r^4) and the angle turns at unit speed. */
static void a_cycle_beside_a_stable_point_is_measured(void **state)
{
    (void)state;
    const lv_verdict *v = classify(CUSTOM(
        "'x': 'x*g - y', 'y': 'y*g + x'") ", 'let': {'g': '-0.1 + x^2 + y^2 - (x^2 + y^2)^2'}, "
                                          "'signed': ['x', 'y'], 'initial': [0.1, 0]");
    assert_int_equal(v->outcome, LV_OUTCOME_BISTABILITY);
    assert_int_equal(v->attractors[v->reached].kind, LV_ATTRACTOR_EQUILIBRIUM);
    assert_close(v->attractors[v->reached].return_time, 10, 1e-9);
    const lv_attractor *cycle = &v->attractors[1 - v->reached];
    const double square = (1 + sqrt(0.6)) / 2;
    assert_close(cycle->period, 2 * M_PI, 1e-9);
    assert_close(cycle->max[0], sqrt(square), 1e-9);
    assert_close(cycle->min[1], -sqrt(square), 1e-9);
    assert_exact(cycle->floquet[0].re, 1);
    assert_close(cycle->floquet[1].re, exp(4 * M_PI * square * (1 - 2 * square)), 1e-8);
}

/* Logistic growth for a time T, then dilution by d, is a Beverton-Holt map. */
static void a_response_to_dilution_is_measured(void **state)
{
    (void)state;
    const lv_attractor *cycle =
        classify(LOGISTIC ", 'events': [{'at': 2, 'every': 2, 'set': {'N': 'N/4'}}]")->attractors;
    const double after = 100 * (exp(2) / 4 - 1) / (exp(2) - 1);
    assert_int_equal(cycle->kind, LV_ATTRACTOR_FORCED_CYCLE);
    assert_exact(cycle->period, 2);
    assert_close(cycle->state[0], after, 1e-9);
    assert_close(cycle->min[0], after, 1e-9);
    assert_close(cycle->max[0], 4 * after, 1e-9);
    assert_close(cycle->mean[0], 100 * (1 - log(4) / 2), 1e-9);
    assert_close(cycle->floquet[0].re, 4 / exp(2), 1e-8);
}

/* The exponents are 0.9056, 0 and -14.5721 (Viswanath 1998), and add up to the divergence. */
static void the_lorenz_spectrum_is_right(void **state)
{
    (void)state;
    const lv_verdict *v = classify(CUSTOM("'x': '10*(y - x)', 'y': 'x*(28 - z) - y', 'z': 'x*y - "
                                          "8/3*z'") ", 'signed': ['x', 'y', 'z']");
    assert_int_equal(v->outcome, LV_OUTCOME_CHAOS);
    const double *exponents = v->attractors->lyapunov;
    assert_true(v->attractors->lyapunov_error[0] < 0.01);
    assert_near(exponents[0], 0.9056, 0.02);
    assert_near(exponents[1], 0, 0.01);
    assert_close(exponents[0] + exponents[1] + exponents[2], -41.0 / 3, 1e-4);
}

static void one_cycle_can_be_asked_for(void **state)
{
    (void)state;
    lv_system *system = load_model("{" CUSTOM(
        "'x': 'y', 'y': 'mu*(1 - x^2)*y - x'") ", 'signed': ['x', 'y'], 'parameters': {'mu': 1}}");
    lv_pool pool = {0};
    lv_attractor cycle;
    lv_error err;
    bool found;
    assert_ok(lv_cycle_find(system, (const double[]){1, 1}, &pool, &cycle, &found, &err), &err);
    assert_true(found);
    assert_close(cycle.period, 6.6632868593231, 1e-9); /* van der Pol's, as tabulated */
    assert_close(cycle.max[0], 2.0086198608748, 1e-9);
    set_value(system, "mu", -1);
    assert_ok(lv_cycle_find(system, (const double[]){1, 1}, &pool, &cycle, &found, &err), &err);
    assert_false(found);
    lv_pool_free(&pool);
}

/* With equal coefficients a, each of n species has abundance 1/(1 + (n - 1) a). */
static void a_large_community_has_an_analytic_verdict(void **state)
{
    (void)state;
    const lv_verdict *v = classify(
        "'model': 'competition', 'species': 150, 'parameters': {'r': 1, 'K': 1, 'alpha': 0.5}");
    assert_int_equal(v->outcome, LV_OUTCOME_COEXISTENCE);
    assert_int_equal(v->basis, LV_BASIS_ANALYTIC);
    assert_close(v->attractors->state[77], 1 / 75.5, 1e-10);
    assert_close(v->attractors->return_time, 151, 1e-8);
    assert_contains(words.reason, "all 150 species");
}

#define SIS(initial) CUSTOM("'S': 'I - S*I', 'I': 'S*I - I'") ", 'initial': " initial
#define NPZ(g)                                                                                    \
    CUSTOM(                                                                                       \
        "'N': '0.1*P + g*Z + 0.3*graze - up', 'P': 'up - 0.1*P - graze', 'Z': '0.7*graze - g*Z'") \
    ", 'let': {'up': '2*N*P/(1 + N)', 'graze': '1.5*Z*(1 - exp(-P))'}, 'parameters': {'g': " #g   \
    "}, 'initial': [1.6, 0.3, 0.1]"

/* An SIS epidemic persists if the total T is above 1, with S = 1 and eigenvalue 1 - T. The values
 * for the plankton (Franks, Wroblewski and Flierl 1986) are from SciPy. */
static void a_closed_system_is_judged_at_its_own_total(void **state)
{
    (void)state;
    static const known cases[] = {
        {"few hosts", SIS("[0.5, 0.25]"), "exclusion", "10", "S + I = 0.75"},
        {"many hosts", SIS("[2.5, 0.5]"), "coexistence", "11", "S + I = 3"},
    };
    check(cases, LV_COUNT(cases));
    assert_close(verdict.attractors->state[1], 2, 1e-10);
    assert_close(verdict.attractors->return_time, 0.5, 1e-10);

    assert_int_equal(classify(NPZ(0.4))->outcome, LV_OUTCOME_COEXISTENCE);
    assert_close(verdict.attractors->state[0], 0.838715, 2e-6);
    assert_close(verdict.attractors->state[2], 0.681712, 2e-6);
    assert_int_equal(classify(NPZ(0.1))->outcome, LV_OUTCOME_LIMIT_CYCLE);
    assert_close(verdict.attractors->min[1], 0.007528, 1e-4);
    assert_close(verdict.attractors->max[1], 0.42956, 2e-5);
    assert_int_equal(verdict.attractors->floquet_count, 2);
}

static int free_verdict(void **state)
{
    (void)state;
    lv_verdict_free(&verdict);
    return 0;
}

/* That each attractor is at rest and repels invaders is checked from the matrix. The table of
 * equilibria has each of them once. */
static void check_large_community(int seed)
{
    const char *model =
        quoted("'model': 'glv', 'species': 50, 'parameters': {'r': 1, 'A':"
               " {'random': 'normal', 'sd': 0.2, 'mean': -0.35, 'diagonal': -1, 'seed': %d}}",
               seed);
    const lv_system *system = load_model("{%s}", model);
    const double *A = system->values + lv_model_parameter(system->model, "A")->first;
    assert_int_equal(classify(model)->outcome, LV_OUTCOME_MULTISTABILITY);
    for (size_t k = 0; k < verdict.attractor_count; k++) {
        const double *x = verdict.attractors[k].state;
        for (size_t i = 0; i < 50; i++) {
            const double growth = 1 + lv_dot(A + 50 * i, x, 50);
            assert_true(x[i] > 0 ? fabs(growth) < 1e-12 : growth < 0);
        }
        size_t matches = 0;
        for (size_t e = 0; e < verdict.equilibria.count; e++) {
            double gap = 0;
            for (size_t i = 0; i < 50; i++) {
                gap = fmax(gap, fabs(verdict.equilibria.items[e].state[i] - x[i]));
            }
            matches += gap < 1e-9;
        }
        assert_int_equal(matches, 1);
    }
}

static void a_large_community_is_searched_for_further_attractors(void **state)
{
    (void)state;
    check_large_community(3); /* the first few starts all find one equilibrium */
    check_large_community(4); /* the search for equilibria misses one */
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(theorems_decide_where_they_apply),
        cmocka_unit_test(rest_and_growth_are_recognised),
        cmocka_unit_test(cycles_are_told_apart),
        cmocka_unit_test(the_initial_state_may_be_special),
        cmocka_unit_test(a_start_too_close_for_the_closed_form_is_followed),
        cmocka_unit_test(thresholds_cut_off_what_dips_below_them),
        cmocka_unit_test(time_is_taken_into_account),
        cmocka_unit_test(seasons_that_only_set_the_pace_leave_one_family),
        cmocka_unit_test(a_cycle_of_several_loops_is_measured),
        cmocka_unit_test(a_slow_approach_to_chaos_is_no_second_attractor),
        cmocka_unit_test(a_cycle_beside_a_stable_point_is_measured),
        cmocka_unit_test(a_response_to_dilution_is_measured),
        cmocka_unit_test(the_lorenz_spectrum_is_right),
        cmocka_unit_test(one_cycle_can_be_asked_for),
        cmocka_unit_test(a_large_community_is_searched_for_further_attractors),
        cmocka_unit_test(a_large_community_has_an_analytic_verdict),
        cmocka_unit_test(a_closed_system_is_judged_at_its_own_total),
    };
    return cmocka_run_group_tests(tests, NULL, free_verdict);
}
