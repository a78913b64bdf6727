/* Conditions, series and triggers in `run`, against closed forms and independent integrations. */
#include "support/test.h"

#define LOGISTIC "'model': 'logistic', 'initial': 10, "

static outcome run(const char *model, const char *options)
{
    write_file("m.json", quoted("{%s}", model));
    return shell("lvsim run m.json %s", options);
}

static const char *rows_of(const char *model, const char *options)
{
    const outcome result = run(model, options);
    if (result.status != 0) {
        fail_msg("%s\n%s", model, result.err);
    }
    return result.out;
}

static double last(const char *csv, const char *column)
{
    return csv_number(csv, csv_rows(csv) - 1, column);
}

static double logistic(double N, double r, double K, double t)
{
    return K / (1 + (K / N - 1) * exp(-r * t));
}

static void a_staircase_in_time_is_followed_by_every_method(void **state)
{
    const char *const methods[] = {"auto", "rkf45", "bsimp", "msbdf"};
    for (size_t k = 0; k < LV_COUNT(methods); k++) {
        const char *csv = rows_of(
            "'equations': {'x': 'floor(t) - x'}, 'initial': 1, 'time': {'end': 3.5, 'step': 1},"
            "'outputs': {'up': 'ceil(t)', 'late': 't > 1'}",
            quoted("--set solver.method=%s", methods[k]));
        assert_close(last(csv, "x"), 3 - exp(-0.5) - exp(-1.5) - exp(-2.5) + exp(-3.5),
                     k == 0 ? 1e-10 : 1e-7);
        assert_exact(csv_number(csv, 1, "up"), 1);
        assert_exact(csv_number(csv, 1, "late"), 0);
    }
}

/* At rest, steps grow without limit. */
static void a_short_season_or_a_narrow_window_is_not_stepped_over(void **state)
{
    const char *csv = rows_of("'equations': {'a': 'mod(t, 365) < 0.001', 'b': 'sin(t) > 0.9999', "
                              "'N': 'N/10', 'c': '(N - 50)^2 < 1'},"
                              "'initial': [0, 0, 1, 0], 'time': {'end': '1000*pi', 'step': 5000}",
                              "");
    assert_close(last(csv, "a"), 9 * 0.001, 1e-8);
    assert_close(last(csv, "b"), 500 * 2 * acos(0.9999), 1e-8);
    assert_close(last(csv, "c"), 10 * log(51.0 / 49), 1e-9);
}

static void a_threshold_that_is_only_touched_changes_nothing(void **state)
{
    const char *csv = rows_of("'equations': {'a': 't*t - 2*t + 1 > 0', 'b': '1 + cos(pi*t) > 0'}, "
                              "'initial': 0, 'time': {'end': 10},"
                              "'events': [{'at': 1, 'every': 1, 'scale': 1}]",
                              "");
    assert_close(last(csv, "a"), 10, 1e-7);
    assert_close(last(csv, "b"), 10, 1e-7);
}

static void only_the_branch_taken_counts(void **state)
{
    /* With u = sqrt(x - 1), the time to reach 1 is -2 u - 2 ln(1 - u). */
    const double u = sqrt(0.5), arrival = -2 * u - 2 * log(1 - u);
    assert_close(last(rows_of("'equations': {'x': 'if(x > 1, sqrt(x - 1), 0) - 1'}, 'initial': "
                              "1.5, 'time': {'end': 2}",
                              ""),
                      "x"),
                 arrival - 1, 1e-7);

    lv_system *system = load_model("{'let': {'L': 'log(x)'}, 'equations': {'x': 1, 'y': 'if(x > 0, "
                                   "L, 0) + if(x > 2, L*L, x)'}}");
    double jacobian[4];
    lv_system_jacobian(system, 0, (const double[]){0, 1}, jacobian, NULL);
    assert_exact(jacobian[2], 1);
    lv_system_jacobian(system, 0, (const double[]){4, 1}, jacobian, NULL);
    assert_close(jacobian[2], (1 + 2 * log(4)) / 4, 1e-15);
}

/* By SciPy's DOP853, restarted at each crossing. */
static void a_predator_that_starves_below_a_threshold(void **state)
{
    const char *csv =
        rows_of("'let': {'H': 'if(R > 14, 1, 0)'}, 'initial': [50, 0.1], 'time': {'end': 20},"
                "'equations': {'R': '5.4*R*(1 - R/100) - 600*R*F/(R + 5)', 'F': '2.8*F*(1 - "
                "100*F/R)*H - 5*F*(1 - H)'}",
                "");
    assert_close(last(csv, "R"), 29.5412702, 1e-8);
    assert_close(last(csv, "F"), 0.18961898, 5e-8);
}

/* The culture is diluted as fast as it grows, and S + 2X tends to the supply. */
static void a_turbidostat_slides_however_it_is_written(void **state)
{
    const char *const switches[] = {"if(X > 5, 1, 0)",
                                    "step(X - 5)",
                                    "not X/5 <= 1",
                                    "0.5*(X - 5)/abs(X - 5) + 0.5",
                                    "(1 + tanh(1e12*(X - 5)))/2",
                                    "1/(1 + exp((5 - X)/1e-12))",
                                    "max(0, X - 5) > 0",
                                    "floor(X/5)"};
    for (size_t k = 0; k < LV_COUNT(switches); k++) {
        const char *csv =
            rows_of(quoted("'let': {'D': '%s', 'mu': '0.5*S/(2 + S)'}, 'outputs': {'rate': 'X > "
                           "5'}, 'initial': [1, 100], 'time': {'end': 80},"
                           "'equations': {'X': '(mu - D)*X', 'S': 'D*(100 - S) - 2*mu*X'}",
                           switches[k]),
                    "");
        assert_close(last(csv, "X"), 5, 1e-11);
        assert_close(last(csv, "S"), 90, 1e-10);
        assert_close(last(csv, "rate"), 0.5 * 90 / 92, 1e-9);
    }
}

static void a_slide_mixes_the_two_sides_and_not_the_switch(void **state)
{
    /* x' is 1 below and -3 above, so a quarter of the time is spent above. */
    const char *csv = rows_of("'let': {'H': 'x > 1'}, 'equations': {'x': '1 - 4*H', 'y': '(1 + "
                              "H)^3'}, 'initial': [1, 0], 'time': {'end': 4}",
                              "");
    assert_close(last(csv, "y"), 4 * (0.75 + 0.25 * 8), 1e-12);
}

static void a_slide_ends_when_one_side_lets_go(void **state)
{
    /* It is held until sin t = 1/2. */
    const char *csv = rows_of("'equations': {'x': 'sin(t) - sign(x)/2'}, 'signed': ['x'], "
                              "'initial': 0, 'time': {'at': [0.5, 2]}",
                              "");
    assert_exact(csv_number(csv, 0, "x"), 0);
    assert_close(last(csv, "x"), cos(M_PI / 6) - cos(2) - (2 - M_PI / 6) / 2, 1e-9);
}

static void a_slide_keeps_to_a_curve_or_to_zero(void **state)
{
    const char *csv = rows_of("'let': {'g': '1 - 2*(x^2 + y^2 > 1)'}, 'equations': {'x': 'g*x - "
                              "y', 'y': 'g*y + x'}, 'signed': ['x', 'y'],"
                              "'initial': [0.1, 0], 'time': {'end': 1000}",
                              "");
    assert_near(hypot(last(csv, "x"), last(csv, "y")), 1, 1e-9);
    assert_near(last(csv, "x"), cos(1000), 1e-8);
    /* Once the stock is gone, the catch is what flows in. */
    csv = rows_of("'let': {'catch': 'if(N > 0, 3, 0)'}, 'equations': {'N': '1 - catch', 'C': "
                  "'catch'}, 'initial': [2, 0], 'time': {'end': 3}",
                  "");
    assert_exact(last(csv, "N"), 0);
    assert_close(last(csv, "C"), 5, 1e-12);
}

static void several_slides_must_add(void **state)
{
    const char *model = "'equations': {'x': '1 - 2*(x > 1)', 'y': '1 - 3*(y > x)', 'z': '%s'}, "
                        "'initial': [0.5, 0, 0], 'time': {'at': [2, 5]}";
    const char *csv = rows_of(quoted(model, "(x > 1) + 10*(y > x)"), "");
    assert_close(last(csv, "z") - csv_number(csv, 0, "z"), 3 * (1.0 / 2 + 10.0 / 3), 1e-11);
    /* One of these two acts on its own threshold only through the other. */
    csv = rows_of("'equations': {'x': '1 - 3*B', 'z': '0.5 - 4*A'}, 'outputs': {'A': 'x > 1', 'B': "
                  "'x > z'}, 'initial': 0.5, 'time': {'end': 3}",
                  "");
    assert_close(last(csv, "A"), 1.0 / 8, 1e-12);
    assert_close(last(csv, "B"), 1.0 / 3, 1e-12);
    const outcome result = run(quoted(model, "x > 1 and y > x"), "");
    assert_int_equal(result.status, 1);
    assert_contains(result.err, "two thresholds at once");
}

/* x is held until z, which nothing stops, passes the threshold too. */
static void a_threshold_on_a_maximum_has_no_corner(void **state)
{
    const char *csv = rows_of(
        "'equations': {'x': '1 - 1.5*(max(x, z) > 2)', 'z': 0.5}, 'initial': 0, 'time': {'end': 6}",
        "");
    assert_close(last(csv, "x"), 1, 1e-11);
}

/* It would be t - t^2/4, which one step could cover. */
static void an_extinction_threshold_is_seen_after_a_brief_rise(void **state)
{
    const outcome result = run("'equations': {'x': '1 - t/2'}, 'initial': 0, "
                               "'extinction_threshold': 0.75, 'time': {'at': [3.5]}",
                               "");
    assert_exact(last(result.out, "x"), 0);
    assert_contains(result.err, "at t = 3");
}

static void a_spiral_onto_a_threshold_is_named(void **state)
{
    const outcome result = run("'equations': {'x': 'v', 'v': '-v - sign(x)'}, 'signed': ['x', "
                               "'v'], 'initial': [5, 0], 'time': {'end': 100}",
                               "");
    assert_int_equal(result.status, 1);
    assert_contains(result.err, "switch ever faster");
}

/* While N is at its cap, C' = -100 m N. The value at the end is from Radau's method on a gentler
 * cap. */
static void a_cap_that_is_a_billionth_wide(void **state)
{
    const char *csv = rows_of(
        "'let': {'g': 'tanh(max(Nmax - N, 0))*C/(882e6 + C)*N'}, 'equations': {'C': '-100*g', 'N': "
        "'g - N/1000'},"
        "'parameters': {'Nmax': 1e9}, 'initial': [1e12, 1e5], 'time': {'at': [1000, 8000, 12000]}",
        "");
    assert_close(csv_number(csv, 0, "C") - csv_number(csv, 1, "C"), 7000 * 1e8, 1e-9);
    assert_close(last(csv, "N"), 5.02033e7, 1e-6);
    /* Made gentle again, it rests where tanh(Nmax - N) = m. */
    csv = output_of("lvsim sweep m.json --set time.end=1000 --vary Nmax=1e9,10 --set initial.N=1");
    assert_close(last(csv, "N"), 10 - atanh(1.000882e-3), 1e-9);
}

#define TABLE "'times': [0, 10, 20, 30, 40], 'values': [100, 150, 60, 60, 120]"

static void a_capacity_from_a_series(void **state)
{
    /* By SciPy's DOP853, restarted at each row. */
    const double linear[] = {62.26016380, 128.4536220, 60.99177202, 106.5072348, 119.8976565};
    const char *model =
        LOGISTIC "'parameters': {'r': 0.5, 'K': {%s}}, 'time': {'at': [5, 10, 25, 40, 50]}";
    write_file("K.csv", "note;day;K\nlast;40;120\n;35;NA\n;30;60\n;20;60,0\n;10;150\n;0;100\n");
    const char *const forms[] = {TABLE, "'csv': 'K.csv', 'time': 'day', 'column': 'K'"};
    for (size_t k = 0; k < LV_COUNT(forms); k++) {
        const outcome result = run(quoted(model, forms[k]), "");
        assert_contains(result.err, "K runs from t = 0 to 40, so its last value holds");
        for (size_t row = 0; row < LV_COUNT(linear); row++) {
            assert_close(csv_number(result.out, row, "N"), linear[row], 1e-9);
        }
    }
    const double at_20 = logistic(logistic(10, 0.5, 100, 10), 0.5, 150, 10);
    assert_close(last(rows_of(quoted(model, TABLE ", 'interpolate': 'step'"), ""), "N"),
                 logistic(logistic(at_20, 0.5, 60, 20), 0.5, 120, 10), 1e-10);
}

static void a_smooth_series_is_pchip(void **state)
{
    /* By SciPy's PchipInterpolator. */
    const char *csv = rows_of("'equations': {'x': 'u'}, 'outputs': {'u': 'u'}, 'initial': 0, "
                              "'time': {'at': [0.5, 2, 5, 7]},"
                              "'parameters': {'u': {'times': [0, 1, 3, 4, 7], 'values': [1, 2, 8, "
                              "8, 3], 'interpolate': 'smooth'}}",
                              "");
    const double expected[] = {1.3640350877192984, 5.355263157894736, 7.351851851851851, 3};
    for (size_t row = 0; row < LV_COUNT(expected); row++) {
        assert_close(csv_number(csv, row, "u"), expected[row], 1e-14);
    }
    assert_close(last(csv, "x"), 38.57054093567251, 1e-13);
}

static void a_series_repeats_and_no_row_is_missed(void **state)
{
    const char *model = "'equations': {'x': 'u', 'wet': 'u > 0'}, 'initial': 0, 'time': {'start': "
                        "-70, 'end': 630, 'step': 700},"
                        "'parameters': {'u': {'times': [1, 1.001, 1.002%s], 'values': [0, 5, 0%s], "
                        "'period': 0.7, 'interpolate': '%s'}}";
    const char *const kinds[] = {"linear", "smooth", "step"};
    for (size_t k = 0; k < 2 * LV_COUNT(kinds); k++) {
        const outcome result =
            run(quoted(model, k % 2 ? ", 1.7" : "", k % 2 ? ", 0" : "", kinds[k / 2]), "");
        assert_string_equal(result.err, "");
        assert_close(last(result.out, "x"), 1000 * 0.005, 1e-8);
        assert_close(last(result.out, "wet"), k < 4 ? 2 : 1,
                     k / 2 == 1 ? 1e-5 : 1e-8); /* a cubic only grazes zero */
    }
}

static void dates_count_from_one_origin(void **state)
{
    write_file("a.csv", "date,a\n2024-02-28,1\n2024-03-01,3\n");
    const char *model = "'equations': {'x': 'a*b'}, 'initial': 0, 'time': {%s 'end': "
                        "'2024-03-01'}, 'events': [{'at': '2024-02-29 12:00', 'set': {'x': 0}}],"
                        "'parameters': {'a': {'csv': 'a.csv', 'time': 'date'}, 'b': {'times': "
                        "['2024-02-20'], 'values': [2]}}";
    const char *csv = rows_of(quoted(model, ""), "");
    assert_exact(last(csv, "t"), 10);
    assert_close(last(csv, "x"), 2.75, 1e-13);
    assert_exact(last(rows_of(quoted(model, "'origin': '2024-01-01',"), ""), "t"), 60);
    assert_close(last(rows_of("'equations': {'x': '2024-02-28 < t < 2024-03-01'}, 'initial': 0, "
                              "'time': {'origin': '2024-01-01', 'end': 99}",
                              ""),
                      "x"),
                 2, 1e-13);
    const char *ending =
        "'equations': {'x': 1}, 'initial': 0, 'time': {'origin': '2024-01-01', 'end': '%s'}";
    assert_exact(last(rows_of(quoted(ending, "2024-3-1"), ""), "t"), 60);
    assert_exact(last(rows_of(quoted(ending, "2024/03/01 + 1"), ""), "t"), 61);
    assert_refused(run(quoted(ending, "1/3/2024"), ""), "YYYY-MM-DD");
    assert_refused(run(quoted(ending, "2023-02-29"), ""), "YYYY-MM-DD");
    assert_exact(
        last(rows_of("'equations': {'x': 1}, 'initial': 0, 'time': {'end': '2000/10/10'}", ""),
             "t"),
        20);
    assert_refused(run("'equations': {'x': 1}, 'time': {'end': '2024-03-01'}", ""),
                   "give the date of t = 0");
}

static void a_faulty_series_is_refused(void **state)
{
    static const char *const cases[][2] = {
        {"'times': [0, 1], 'values': [1]", "2 times but 1 values"},
        {"'times': [0, 1, 1], 'values': [1, 2, 3]", "number 3 does not"},
        {"'times': [0, 1], 'values': [1, 0]", "at t = 1: K is 0, but must be positive"},
        {"'times': [0, 9], 'values': [1, 2], 'period': 5", "more than the period"},
        {"'times': [0], 'values': [1], 'interpolate': 'spline'", "linear, step and smooth"},
        {"'csv': 'bad.csv', 'time': 't', 'column': 'K'", "line 4"},
        {"'csv': 'bad.csv', 'time': 'K'", "name the \"column\""},
    };
    write_file("bad.csv", "t,K,other\n0,1,1\n2,1,1\n1,1,1\n");
    for (size_t k = 0; k < LV_COUNT(cases); k++) {
        assert_refused(run(quoted(LOGISTIC "'parameters': {'r': 1, 'K': {%s}}", cases[k][0]), ""),
                       cases[k][1]);
    }
    assert_refused(run("'equations': {'x': 'u'}, 'let': {'u': {'times': [0], 'values': [1]}}", ""),
                   "only a parameter can be a series");
}

#define HALVED \
    LOGISTIC "'parameters': {'r': 1, 'K': 100}, 'time': {'end': 20, 'step': 1}, 'events': "

static void a_trigger_fires_each_time_its_condition_turns_true(void **state)
{
    const char *csv =
        rows_of(HALVED "[{'when': 'N >= 80', 'set': {'N': 'N/2'}}]", "--events e.csv");
    const char *events = output_of("cat e.csv");
    assert_int_equal(csv_rows(events), 10);
    for (size_t k = 0; k < 10; k++) {
        assert_close(csv_number(events, k, "t"), log(36) + (double)k * log(6), 1e-10);
    }
    assert_close(last(csv, "N"), logistic(40, 1, 100, 20 - log(36) - 9 * log(6)), 1e-9);

    /* By SciPy's DOP853. */
    csv = rows_of("'equations': {'x': 'x*(1 - 0.1*y)', 'y': 'y*(0.02*x - 0.5)'}, 'initial': [10, "
                  "5], 'time': {'end': 30},"
                  "'events': [{'when': 'x >= 40', 'set': {'x': 'x/2', 'y': 'y + 2'}}]",
                  "");
    assert_close(last(csv, "x"), 19.65128395, 1e-9);
    assert_close(last(csv, "y"), 10.35680664, 1e-9);
}

static void once_stop_and_the_start(void **state)
{
    assert_int_equal(
        csv_rows(rows_of(HALVED "[{'when': 'N > 80', 'once': true, 'scale': 0.5}]", "--events -")),
        1);
    const char *csv = rows_of(HALVED "[{'when': 'N == 80', 'stop': true}]", "");
    assert_int_equal(csv_rows(csv), 5);
    assert_close(last(csv, "t"), log(36), 1e-10);
    assert_string_equal(rows_of(HALVED "[{'when': 'N < 50', 'stop': true, 'scale': 2}]", ""),
                        "t,N\n0,20\n");
    assert_int_equal(csv_rows(rows_of(HALVED "[{'at': 3, 'stop': true}]", "")), 4);
    /* A state that only tends to a threshold does not reach it, whatever the rounding. */
    assert_string_equal(rows_of(HALVED "[{'when': 'N >= K'}]", "--set time.end=1e4 --events -"),
                        "t,event\n");
}

static void triggers_in_time_meet_rows_and_each_other(void **state)
{
    assert_string_equal(
        rows_of("'equations': {'N': '0*N'}, 'initial': 1, 'time': {'end': 0.4, 'step': 0.1},"
                "'events': [{'when': 'mod(t, 0.1) == 0', 'scale': 2}]",
                ""),
        "t,N\n0,2\n0.1,4\n0.2,8\n0.3,16\n0.4,32\n");
    assert_string_equal(rows_of("'equations': {'N': 0}, 'initial': 1, 'time': {'end': 20},"
                                "'events': [{'when': 'mod(t, 7) < 1 and t < 14'}, {'when': 'N > "
                                "1'}, {'at': 7, 'set': {'N': 2}}, {'when': 't > 0'}]",
                                "--events -"),
                        "t,event\n0,1\n0,4\n7,1\n7,3\n7,2\n");
}

/* It heats from 1 to 2 and cools back, each in ln 2. An output shows the heater as it was. */
static void triggers_that_set_parameters_make_a_thermostat(void **state)
{
    const char *csv = rows_of(
        "'equations': {'x': '3*u - x'}, 'parameters': {'u': 0}, 'outputs': {'on': 'u'}, 'initial': "
        "1,"
        "'time': {'end': '20*log(2) + 0.1', 'step': 0.01},"
        "'events': [{'when': 'x <= 1', 'set': {'u': 1}}, {'when': 'x >= 2', 'set': {'u': 0}}]",
        "");
    assert_close(last(csv, "x"), 3 - 2 * exp(-0.1), 1e-8);
    for (size_t row = 0; row < csv_rows(csv); row += 3) {
        assert_exact(csv_number(csv, row, "on"),
                     fmod(csv_number(csv, row, "t"), 2 * log(2)) < log(2));
    }
}

static void events_that_pile_up_are_an_error(void **state)
{
    const double restitutions[] = {0.1, 0.8, 0.98};
    for (size_t k = 0; k < LV_COUNT(restitutions); k++) {
        const double e = restitutions[k];
        const outcome ball = run(quoted("'equations': {'h': 'v', 'v': -10}, 'signed': ['h', 'v'], "
                                        "'initial': [5, 0], 'time': {'end': 300},"
                                        "'events': [{'when': 'h <= 0', 'set': {'v': '-%g*v'}}]",
                                        e),
                                 "");
        assert_int_equal(ball.status, 1);
        assert_contains(ball.err, quoted("pile up without end at t = %.7g.", (1 + e) / (1 - e)));
    }
    assert_contains(run(HALVED "[{'when': 'N > 80', 'set': {'N': 80}}]", "").err,
                    "pile up without end at t = 3.583519");
    assert_contains(
        run(HALVED "[{'when': 'N < 50', 'set': {'N': 60}}, {'when': 'N > 50', 'set': {'N': 40}}]",
            "")
            .err,
        "pile up without end at t = 0.");
}

static void a_faulty_event_is_refused(void **state)
{
    static const char *const cases[][2] = {
        {"'when': 'N - 80', 'scale': 1", "expected a condition"},
        {"'when': 5, 'scale': 1", "use \"at\""},
        {"'when': 'N = 80', 'scale': 1", "write =="},
        {"'when': 'N > 80', 'until': 5", "put any times in the condition"},
        {"'at': 1, 'once': true, 'scale': 1", "\"once\" goes with \"when\""},
        {"'at': 1, 'scale': -1", "scale is -1"},
        {"'at': 1, 'stop': 'yes'", "true or false"},
        {"'scale': 2", "\"at\" is missing"},
    };
    for (size_t k = 0; k < LV_COUNT(cases); k++) {
        assert_refused(run(quoted(HALVED "[{%s}]", cases[k][0]), ""), cases[k][1]);
    }
    assert_refused(run(HALVED "[]", "--events m.json"), "would overwrite an input");
}

static void scale_spares_what_is_signed_or_set(void **state)
{
    assert_string_equal(rows_of("'equations': {'a': 0, 'b': 0, 'v': 0}, 'signed': ['v'], "
                                "'initial': 8, 'time': {'at': [1]},"
                                "'events': [{'at': 1, 'scale': '2/a', 'set': {'b': 'b + 1'}}]",
                                ""),
                        "t,a,b,v\n1,2,9,8\n");
}

static void outputs_follow_the_species(void **state)
{
    const char *model = "'equations': {'a': 0, 'b': 0}, 'initial': [10, 30], 'time': {'at': [1]}, "
                        "'let': {'gap': 'b - a'},"
                        "'outputs': {'share': 'a/total', 'total': 'a + b', 'gap': '2*gap'}";
    assert_string_equal(rows_of(model, ""), "t,a,b,share,total,gap\n1,10,30,0.25,40,40\n");
    assert_exact(last(rows_of(model, "--log10"), "total"), 40);
    assert_exact(json_number(parse_json(rows_of(model, "--format json")), "outputs/share/0"), 0.25);
    assert_refused(run("'equations': {'a': 0}, 'outputs': {'a': 1}", ""),
                   "already stands for a species");
}

static void initial_values_and_times_follow_the_parameters(void **state)
{
    const char *model = "'model': 'logistic', 'parameters': {'r': 1, 'K': 100, 'f': 0.1}, "
                        "'initial': 'f*K', 'time': {'start': '1/r', 'at': ['2/r', '3/r']}";
    assert_close(last(rows_of(model, "--set r=4 --set K=7"), "N"), logistic(0.7, 1, 7, 2), 1e-10);
    assert_close(last(rows_of(model, "--set initial=50 --set time.start=0"), "N"),
                 logistic(50, 1, 100, 3), 1e-10);
    lv_system *system = load_model("{%s}", model);
    set_value(system, "r", 0.5);
    set_value(system, "f", 0.25);
    assert_exact(system->initial[0], 25);
    assert_exact(system->time.end, 6);
    assert_refused(
        run(model, "--set f=-1"),
        "the initial value of N is -100, but must not be negative; it is given by \"f*K\"");
    assert_refused(run(model, "--set initial=N"), "not on t or species");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_staircase_in_time_is_followed_by_every_method),
        cmocka_unit_test(a_short_season_or_a_narrow_window_is_not_stepped_over),
        cmocka_unit_test(a_threshold_that_is_only_touched_changes_nothing),
        cmocka_unit_test(only_the_branch_taken_counts),
        cmocka_unit_test(a_predator_that_starves_below_a_threshold),
        cmocka_unit_test(a_turbidostat_slides_however_it_is_written),
        cmocka_unit_test(a_slide_mixes_the_two_sides_and_not_the_switch),
        cmocka_unit_test(a_slide_ends_when_one_side_lets_go),
        cmocka_unit_test(a_slide_keeps_to_a_curve_or_to_zero),
        cmocka_unit_test(several_slides_must_add),
        cmocka_unit_test(a_threshold_on_a_maximum_has_no_corner),
        cmocka_unit_test(an_extinction_threshold_is_seen_after_a_brief_rise),
        cmocka_unit_test(a_spiral_onto_a_threshold_is_named),
        cmocka_unit_test(a_cap_that_is_a_billionth_wide),
        cmocka_unit_test(a_capacity_from_a_series),
        cmocka_unit_test(a_smooth_series_is_pchip),
        cmocka_unit_test(a_series_repeats_and_no_row_is_missed),
        cmocka_unit_test(dates_count_from_one_origin),
        cmocka_unit_test(a_faulty_series_is_refused),
        cmocka_unit_test(a_trigger_fires_each_time_its_condition_turns_true),
        cmocka_unit_test(once_stop_and_the_start),
        cmocka_unit_test(triggers_in_time_meet_rows_and_each_other),
        cmocka_unit_test(triggers_that_set_parameters_make_a_thermostat),
        cmocka_unit_test(events_that_pile_up_are_an_error),
        cmocka_unit_test(a_faulty_event_is_refused),
        cmocka_unit_test(scale_spares_what_is_signed_or_set),
        cmocka_unit_test(outputs_follow_the_species),
        cmocka_unit_test(initial_values_and_times_follow_the_parameters),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
