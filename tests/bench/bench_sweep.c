/* Sweeps, against a C loop around GSL's rk8pd at the same tolerance. */
#include "community.h"
#include "harness.h"
#include "workloads.h"

#include "input/model/model_file.h"
#include "solve/simd/batch.h"

#include <stdlib.h>
#include <time.h>

/* The relative error that 99% of the end states are within. */
static double usual_error(const char *name, size_t n)
{
    const numbers own = read_numbers(name, 2 + n), reference = read_numbers("reference.csv", 2 + n);
    double *errors = calloc(own.rows, sizeof *errors);
    if (errors == NULL || own.rows != reference.rows) {
        give_up("cannot compare %s with the reference", name);
    }
    for (size_t k = 0; k < own.rows * own.columns; k++) {
        const double error = fabs(own.cells[k] / reference.cells[k] - 1);
        errors[k / own.columns] = fmax(errors[k / own.columns], isnan(error) ? INFINITY : error);
    }
    const double usual = percentile_99(errors, own.rows);
    free(errors);
    free(own.cells);
    free(reference.cells);
    return usual;
}

static cost measure_rival(const char *label, const char *work, size_t n)
{
    measure(1, "reference.csv", "baseline_sweep %s 1e-13", work);
    const cost rival = measure(2, "rival.csv", "baseline_sweep %s 1e-9", work);
    report_cost(label, rival);
    report_value("99% of its errors are within", usual_error("rival.csv", n), "");
    return rival;
}

static cost race(const char *label, const char *command, size_t n, cost rival, double target)
{
    const cost own = measure(7, "own.csv", "%s --threads 1", command);
    report_cost(label, own);
    report_at_least("speed, against the baseline", rival.wall / own.wall, target, "x");
    report_at_most("99% of its errors are within", usual_error("own.csv", n), 1e-7, "");
    return own;
}

static void race_holling2(void)
{
    write_holling2();
    const bool is_wide = lv_cpu_isa() == LV_ISA_AVX512;
    const cost rival = measure_rival("holling2, 40,000 cases: GSL loop", "holling2 200", 2);
    const cost own = race("lvsim, one thread", "lvsim sweep holling2.json " HOLLING_GRID, 2, rival,
                          is_wide ? 15 : 5);
    race("the same as custom equations", "lvsim sweep custom.json " HOLLING_GRID, 2, rival,
         is_wide ? 10 : 5);
    if (is_wide) {
        race("the same with AVX2", "LVSIM_ISA=avx2 lvsim sweep holling2.json " HOLLING_GRID, 2,
             rival, 5);
    }
    race("the same, portable", "LVSIM_ISA=portable lvsim sweep holling2.json " HOLLING_GRID, 2,
         rival, 2);

    const cost two =
        measure(7, "own.csv", "lvsim sweep holling2.json " HOLLING_GRID " --threads 2");
    report_at_least("two threads, against one", own.wall / two.wall, 1.8, "x");
    report_at_most("memory", two.megabytes, 50, "MB");
    report_cost("one thread, with min, max and mean",
                measure(3, "own.csv",
                        "lvsim sweep holling2.json " HOLLING_GRID
                        " --threads 1 --report min,max,mean"));
    const cost ten = measure(
        2, "own.csv",
        "lvsim sweep holling2.json --vary K=1:10:2000 --vary gamma=0.2:0.6:200 --threads 1");
    report_value("ten times the cases: time", ten.wall / own.wall, "x");
    report_value("ten times the cases: memory", ten.megabytes / own.megabytes, "x");
}

static void race_glv(void)
{
    write_glv();
    const cost rival =
        measure_rival("glv of 10 species, 40,000 cases: GSL loop", "glv 200", SPECIES);
    race("lvsim, one thread", "lvsim sweep glv.json " GLV_GRID, SPECIES, rival, 6);
}

/* Naming a method takes a sweep off the lanes. */
static void race_integrator(const char *label, const char *growth, const char *parameters,
                            const char *more)
{
    const char *const sweep =
        "lvsim sweep pieces.json --vary r=1:3:40 --vary m=0.3:0.5:25 --threads 1";
    write_input("pieces.json",
                "{'equations': {'N': 'N*(%s - P/(1 + N))', 'P': 'P*(N/(1 + N) - m)'}, "
                "'parameters': {'r': 1, 'm': 0.4%s}, 'initial': [1, 1], 'time': {'end': 200}%s}",
                growth, parameters, more);
    const cost alone = measure(2, "rival.csv", "%s --set solver.method=rk8pd", sweep);
    const cost lanes = measure(5, "own.csv", "%s", sweep);
    report_value(label, alone.cpu / lanes.cpu, "x");
    report_at_most("largest difference", largest_error("own.csv", "rival.csv", 4, 1e-3), 1e-6, "");
}

static void race_pieces(void)
{
    race_integrator("lanes against the integrator: a seasonal switch",
                    "if(mod(t, 1) < 0.5, r, -0.2) - N/3", "", "");
    race_integrator("the same: a trigger", "r*(1 - N/5)", "",
                    ", 'events': [{'when': 'N >= 1.2', 'set': {'N': 0.2, 'P': 1}}]");
    race_integrator("the same: a series", "r*(1 - 2*N/K)",
                    ", 'K': {'times': [0, 1, 2, 3, 4], 'values': [3, 4, 2, 2.5, 3.5], 'period': 5}",
                    "");
    race_integrator("the same: a threshold harvest", "r*(1 - N/5) - if(N > 2, 1, 0)", "", "");
}

static void map_outcomes(const char *label, const char *arguments)
{
    const cost map =
        measure(3, "own.csv", "lvsim sweep %s --report outcome --threads 1", arguments);
    report_at_least(label, 1 / map.wall, 1, "million/s");
}

/* The multiply-adds in one step's series. The rest of a step is not counted as arithmetic. */
static double work_of_step(const lv_lanes *lanes)
{
    const double order = (double)lanes->order, convolution = order * (order - 1) / 2;
    double work = (double)lanes->n * (convolution + order);
    for (size_t r = 0; r < lanes->rule_count; r++) {
        const lv_lane_rule *rule = &lanes->rules[r];
        work +=
            rule->kind == LV_RULE_SUM ? order * (double)rule->term_count : convolution + 2 * order;
    }
    return work * (double)lanes->width;
}

/* Billions of multiply-adds a second, with every lane on the limit cycle. */
static double rate_of_kernel(const lv_recurrence *recurrence, lv_pool *pool)
{
    const double steps = 3e5;
    const size_t order = 15;
    const lv_kernel *kernel = lv_kernel_for(lv_cpu_isa());
    lv_lanes lanes;
    lv_error err;
    if (!lv_lanes_init(&lanes, pool, recurrence, order, kernel->width, recurrence->model->values,
                       &err)) {
        give_up("%s", err.message);
    }
    lanes.busy = 1;
    for (size_t l = 0; l < lanes.width; l++) {
        lanes.anchor[l] = lanes.anchor[lanes.width + l] = lanes.unit[l] = 1;
        lanes.stop[l] = lanes.longest[l] = INFINITY;
        lanes.log_tolerance[l] = log(1e-9);
        lanes.steps_left[l] = steps;
    }
    const clock_t start = clock();
    kernel->run(&lanes);
    return 1e-9 * steps * work_of_step(&lanes) * CLOCKS_PER_SEC / (double)(clock() - start);
}

static void compare_with_peak(void)
{
    lv_spec spec;
    lv_model model;
    lv_recurrence recurrence;
    lv_error err;
    if (!lv_spec_read(&spec, "holling2.json", 1, &err) || !lv_model_build(&model, &spec, &err) ||
        !lv_recurrence_compile(&recurrence, &model, false, &err)) {
        give_up("%s", err.message);
    }
    const double rate = rate_of_kernel(&recurrence, &recurrence.pool);
    measure(1, "peak.csv", "baseline_peak");
    const numbers peak = read_numbers("peak.csv", 1);
    report_value("multiply-adds: the core's peak", peak.cells[0], "billion/s");
    report_value("the kernel on holling2, series only", rate, "billion/s");
    report_value("share of the peak", 100 * rate / peak.cells[0], "%");
    free(peak.cells);
    lv_recurrence_free(&recurrence);
    lv_model_free(&model);
}

static void run(void)
{
    race_holling2();
    compare_with_peak();
    race_glv();
    race_pieces();
    map_outcomes("outcome map of holling2, a million cases",
                 "holling2.json --vary K=1:10:1000 --vary gamma=0.2:0.6:1000");
    map_outcomes("outcome map of two competitors",
                 "examples/competition.json --vary alpha12=0.1:2:1000 --vary alpha21=0.1:2:1000");
}

const benchmark benchmark_sweep = {"sweep", "sweeps and outcome maps, whole process", run};
