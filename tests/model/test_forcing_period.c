/* How a model depends on time in the long run, where that is by jumps and series; and what is
 * conserved or fed on one piece only. */
#include "support/test.h"

#include "model/structure/structure.h"

#include <math.h>

typedef struct {
    lv_system *system;
    lv_scales scales;
    lv_forcing_period forcing;
} structure;

static lv_pool pool;

static structure examine(lv_system *system)
{
    lv_error err;
    structure self = {.system = system};
    assert_ok(lv_scales_find(&self.scales, &pool, system, &err), &err);
    assert_ok(lv_forcing_period_find(&self.forcing, system, &self.scales, 0, &err), &err);
    return self;
}

/* Of logistic growth with a further term, in which `wave` is a periodic series and `record` is not.
 */
static lv_forcing_period forcing_of(const char *term)
{
    return examine(load_model("{'model': 'custom', 'equations': {'N': 'N*(1 - N) + %s'}, "
                              "'outputs': {'both': 'wave + record'}, 'parameters': {"
                              "'wave': {'times': [0, 1], 'values': [1, 2], 'period': 3}, 'record': "
                              "{'times': [0, 4e6], 'values': [1, 2]}}}",
                              term))
        .forcing;
}

static void periods_are_read_from_the_form(void **state)
{
    (void)state;
    static const struct {
        const char *term;
        double period;
    } cases[] = {
        {"mod(t, 365)", 365},
        {"t - floor(t)", 1},
        {"(mod(floor(t), 7) == 0)", 7},
        {"(sin(2*pi*t) > 0)", 1},
        {"sin(2*pi*floor(t)/12)", 12},
        {"wave", 3},
        {"wave*cos(pi*t)", 6},
        {"(mod(t, 365) < 100)*mod(floor(t), 7)", 2555},
        {"(mod(t + 9, 365) < 1e-4)", 365},
        {"if(N > 500 and N < 501, sin(pi*t), 0)", 2},
        {"(N > 500 + sin(pi*t))", 2},
        {"if(t < 40, floor(t), mod(t, 5))", 5},
    };
    for (size_t k = 0; k < LV_COUNT(cases); k++) {
        const lv_forcing_period forcing = forcing_of(cases[k].term);
        assert_int_equal(forcing.kind, LV_FORCING_PERIODIC);
        assert_close(forcing.period, cases[k].period, 1e-14);
    }
    assert_int_equal(forcing_of("mod(t, 1) + sin(t)").kind, LV_FORCING_QUASI_PERIODIC);
}

static void the_last_switch_or_row_is_found_however_late(void **state)
{
    (void)state;
    static const struct {
        const char *term;
        double last;
    } cases[] = {
        {"if(t > 50, 1, 0)", 50},  {"(t > 1e9 and t < 1e9 + 1)", 1e9 + 1},
        {"record", 4e6},           {"if(t < 700, wave, 0)", 700},
        {"min(floor(t), 10)", 10}, {"(mod(t, 1) < 0)", 0},
    };
    for (size_t k = 0; k < LV_COUNT(cases); k++) {
        const lv_forcing_period forcing = forcing_of(cases[k].term);
        assert_int_equal(forcing.kind, LV_FORCING_NONE);
        assert_true(forcing.start >= cases[k].last);
        assert_close(forcing.start, cases[k].last, 1e-8);
    }
}

static void staircases_and_hidden_trends_drift(void **state)
{
    (void)state;
    static const char *const terms[] = {"floor(t)", "floor(t/1e12)", "t*mod(t, 1)",
                                        "if(N > 500, t, 0)", "(N > 500 + t/1000)"};
    for (size_t k = 0; k < LV_COUNT(terms); k++) {
        assert_int_equal(forcing_of(terms[k]).kind, LV_FORCING_DRIFTING);
    }
}

static size_t count_totals(const char *leak)
{
    structure self =
        examine(load_model("{'model': 'custom', 'let': {'g': 'if(I > 0.5, 0.9, 0.2)'}, "
                           "'equations': {'S': 'g*I - S*I', 'I': 'S*I - g*I - %s*I'}}",
                           leak));
    lv_totals totals;
    lv_error err;
    assert_ok(
        lv_totals_of_orbits(&totals, &pool, self.system, &self.scales, &self.forcing, NULL, &err),
        &err);
    return totals.count;
}

static void a_total_must_be_conserved_on_every_piece(void **state)
{
    (void)state;
    assert_int_equal(count_totals("0"), 1);
    assert_int_equal(count_totals("(t < 50)"), 1);
    assert_int_equal(count_totals("(I > 0.3 and I < 0.300001)"), 0);
    assert_int_equal(count_totals("(mod(t + 100, 365) < 0.001)"), 0);
}

static void a_brief_season_or_one_piece_makes_stages(void **state)
{
    (void)state;
    static const char *const births[] = {"(mod(t + 100, 365) < 0.001)", "brood",
                                         "(R > 3 and R < 9)"};
    for (size_t k = 0; k < LV_COUNT(births); k++) {
        structure self = examine(load_model(
            "{'model': 'custom', 'equations': {'J': '%s*A - J', "
            "'A': 'J - A^2', 'R': '1 - R'}, 'outputs': {'eggs': 'brood*A'}, 'parameters': {"
            "'brood': {'times': [0, 100, 100.001], 'values': [0, "
            "9, 0], 'period': 365, 'interpolate': 'step'}}}",
            births[k]));
        size_t species_of[3];
        lv_error err;
        assert_ok(lv_stages_group(self.system, &self.scales, &self.forcing, species_of, &err),
                  &err);
        assert_int_equal(species_of[0], 0);
        assert_int_equal(species_of[1], 0);
        assert_int_equal(species_of[2], LV_NONE);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(periods_are_read_from_the_form),
        cmocka_unit_test(the_last_switch_or_row_is_found_however_late),
        cmocka_unit_test(staircases_and_hidden_trends_drift),
        cmocka_unit_test(a_total_must_be_conserved_on_every_piece),
        cmocka_unit_test(a_brief_season_or_one_piece_makes_stages),
    };
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    lv_pool_free(&pool);
    return failures;
}
