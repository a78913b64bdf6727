/* Verdicts on the published models in published/, each of which names its source. A figure is a
 * closed form, or else from SciPy's DOP853 or LSODA at a tolerance of 1e-10 or less. */
#include "support/test.h"

#include <string.h>

typedef enum {
    NOT_KNOWN,
    PERMANENT,
    NOT_PERMANENT,
} permanence;

enum {
    MOST_FIGURES = 3
};

typedef struct {
    const char *path; /* within the attractor */
    double value, tolerance;
} figure;

typedef struct {
    const char *kind;
    size_t survivors; /* or, of unbounded growth, the states that diverge */
    figure figures[MOST_FIGURES];
} attractor;

typedef struct {
    const char *name, *outcome;
    permanence truth;
    attractor reached, other;
} published;

/* Droop's quota at which growth equals mortality, and the nutrient at which uptake sustains it. */
#define QUOTA (1.64e-9 / (1 - 0.59 / 1.35))
#define PHOSPHATE (0.2 * 0.59 * QUOTA / (12.3e-9 - 0.59 * QUOTA))

static published models[] = {
    {"zeeman-game", "bistability", NOT_PERMANENT,
     .reached = {"equilibrium", 3, {{"state/x1", 1. / 3, 1e-8}, {"state/x2", 1. / 3, 1e-8}}},
     .other = {"equilibrium", 1, {{"state/x1", 1, 1e-8}, {"invasion_rates/x3", -1, 1e-8}}}},
    {"hypercycle", "limit-cycle", PERMANENT,
     .reached = {"limit-cycle", 5, {{"period", 58.7567711, 1e-6}, {"max/x1", 0.783236035, 1e-6}}}},
    {"loners", "neutral-cycles", NOT_PERMANENT,
     .reached = {"neutral-cycle",
                 3,
                 {{"period", 18.48806198, 1e-6}, {"max/z", 0.523345528, 1e-6}}}},
    {"measles", "coexistence", NOT_KNOWN,
     .reached = {"forced-cycle",
                 4,
                 {{"period", 2, 1e-9},
                  {"max/I", 9.134192e-4, 1e-5},
                  {"mean/S", 0.07329496, 1e-6}}}},
    {"forced-chemostat", "quasi-periodic", NOT_KNOWN,
     .reached = {"quasi-periodic", 3, {{"mean/z", 0.4972, 5e-3}, {"max/z", 0.6561, 5e-3}}}},
    {"three-resources", "limit-cycle", NOT_KNOWN,
     .reached = {"limit-cycle", 6, {{"period", 41.40692621, 1e-6}, {"max/N1", 34.315233, 1e-6}}}},
    {"lizard-spock", "heteroclinic-cycle", NOT_PERMANENT, .reached = {"heteroclinic-cycle", 5}},
    {"bioenergetic-chain", "bistability", NOT_PERMANENT,
     .reached = {"chaos", 3, {{"lyapunov/0", 0.0082, 0.25}, {"mean/P", 0.795, 0.02}}},
     .other = {"limit-cycle", 2, {{"period", 28.51551407, 1e-6}, {"max/R", 0.938523828, 1e-6}}}},
    {"ratio-dependent", "bistability", NOT_PERMANENT,
     .reached = {"equilibrium", 2, {{"state/x", 0.4, 1e-8}, {"state/y", 0.4 * 0.4 / 0.6, 1e-8}}},
     .other = {"equilibrium", 0}},
    {"droop", "coexistence", NOT_KNOWN,
     .reached = {"equilibrium",
                 5,
                 {{"state/QP", QUOTA, 1e-8},
                  {"state/P", PHOSPHATE, 1e-8},
                  {"state/B", (3 - PHOSPHATE) / QUOTA, 1e-8}}}},
    {"stage-biomass", "coexistence", NOT_KNOWN,
     .reached = {"equilibrium",
                 3,
                 {{"state/J", 1.783847162, 1e-8}, {"state/A", 10.38573747, 1e-8}}}},
    {"unregulated-host", "unbounded", NOT_KNOWN, .reached = {"unbounded", 1}},
    {"lynx-hare", "bistability", NOT_KNOWN,
     .reached = {"chaos", 3, {{"lyapunov/0", 0.06, 0.2}, {"mean/u", 7.705, 0.02}}},
     .other = {"unbounded", 1}},
    {"rotifers", "limit-cycle", NOT_KNOWN,
     .reached = {"limit-cycle", 4, {{"period", 9.162187392, 1e-6}, {"max/B", 9.784807528, 1e-6}}}},
    {"closed-chain", "exclusion", NOT_PERMANENT,
     .reached = {"equilibrium",
                 3,
                 {{"state/P", 0.6, 1e-8},
                  {"state/H", 23. / 15, 1e-8},
                  {"invasion_rates/C", 2.3 / 15 - 0.2, 1e-8}}}},
};

static void check_attractor(const cJSON *verdict, int index, const attractor *expected)
{
    const cJSON *found = json_at(verdict, quoted("attractors/%d", index));
    assert_string_equal(json_string(found, "kind"), expected->kind);
    const bool is_unbounded = strcmp(expected->kind, "unbounded") == 0;
    assert_int_equal(json_count(found, is_unbounded ? "diverges" : "survivors"),
                     expected->survivors);
    for (size_t k = 0; k < MOST_FIGURES && expected->figures[k].path != NULL; k++) {
        const figure *f = &expected->figures[k];
        assert_close(json_number(found, f->path), f->value, f->tolerance);
    }
}

static void has_its_known_verdict(void **state)
{
    const published *model = *state;
    const cJSON *verdict =
        parse_json(output_of("lvsim classify %s/tests/reference/published/%s.json --format json",
                             SOURCE_DIR, model->name));
    assert_string_equal(json_string(verdict, "outcome"), model->outcome);
    const bool has_other = model->other.kind != NULL;
    assert_int_equal(json_count(verdict, "attractors"), has_other ? 2 : 1);
    const int reached = (int)json_number(verdict, "reached");
    check_attractor(verdict, reached, &model->reached);
    if (has_other) {
        check_attractor(verdict, 1 - reached, &model->other);
    }
    /* Permanence may be left unproved, but not denied or claimed falsely. */
    const cJSON *permanent = cJSON_GetObjectItemCaseSensitive(verdict, "permanent");
    assert_false(model->truth == PERMANENT && cJSON_IsFalse(permanent));
    assert_false(model->truth == NOT_PERMANENT && cJSON_IsTrue(permanent));
}

int main(void)
{
    struct CMUnitTest tests[sizeof models / sizeof models[0]];
    for (size_t k = 0; k < sizeof models / sizeof models[0]; k++) {
        tests[k] = (struct CMUnitTest){.name = models[k].name,
                                       .test_func = has_its_known_verdict,
                                       .initial_state = &models[k]};
    }
    return cmocka_run_group_tests(tests, NULL, NULL);
}
