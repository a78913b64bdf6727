/* Every command under a cap on memory: past a limit it is refused at once, and a failed allocation
 * is a message with exit 1. */
#include "support/test.h"

#include <stdlib.h>
#include <string.h>

#define CAPPED "ulimit -v 1048576; ulimit -t 2; "
#define FAILING "OMP_NUM_THREADS=1 LD_PRELOAD=" BINARY_DIR "/tests/libfailing_malloc.so "

static void limits_are_refused_by_every_command(void **state)
{
    static const char *const commands[] = {"check",
                                           "run",
                                           "equilibria",
                                           "classify",
                                           "invade",
                                           "phase",
                                           "stochastic",
                                           "spread",
                                           "convert --to glv",
                                           "sweep --vary r=1,2",
                                           "bifurcate --vary r=1:2"};
    static const char *const files[][2] = {{"huge.json", "64 MiB"},
                                           {"table.json", "1 GiB"},
                                           {"many.json", "5000"},
                                           {"deep.json", "200"}};
    write_file("table.json", quoted("{'model':'glv','parameters':{'r':1,'A':{'csv':'huge.csv'}}}"));
    output_of("truncate -s 65M huge.json && truncate -s 1025M huge.csv");
    write_file("many.json", quoted("{'model':'glv','parameters':{'A':-1,'r':[%s1]}}",
                                   output_of("yes 1, | head -n 100000")));
    write_file("deep.json", quoted("{'parameters':{'r':1},'equations':{'x':'%sr'}}",
                                   output_of("yes '(' | head -n 100000 | tr -d '\\n'")));
    for (size_t c = 0; c < LV_COUNT(commands); c++) {
        for (size_t f = 0; f < LV_COUNT(files); f++) {
            assert_refused(shell(CAPPED "lvsim %s %s", commands[c], files[f][0]), files[f][1]);
        }
    }
    assert_refused(shell(CAPPED "lvsim run examples/logistic.json --set time.step=1e-9"), "limit");
    assert_refused(shell(CAPPED "lvsim sweep examples/logistic.json --vary r=1:2:200000 "
                                "--vary K=1:2:200000"),
                   "limit");
}

static void endless_events_end_at_once(void **state)
{
    static const char *const commands[] = {"run",    "sweep --vary r=1,2", "stochastic --seed 1",
                                           "spread", "fit counts.csv",     "classify",
                                           "invade"};
    static const char model[] =
        "{'model':'logistic','parameters':{'r':1,'K':100},'initial':10,'time':{'end':10},"
        "'space':{'length':1,'diffusion':1},'events':[{%s,'set':{'N':'N'}}]}";
    write_file("counts.csv", "t,N\n0,10\n1,23\n2,45\n3,69\n4,86\n");
    for (size_t c = 0; c < LV_COUNT(commands); c++) {
        const int word = (int)strcspn(commands[c], " ");
        for (int is_lost = c < 5 ? 0 : 1; is_lost < 2; is_lost++) {
            write_file("m.json",
                       quoted(model, is_lost ? "'at':1,'every':1e-300" : "'at':0,'every':1e-13"));
            const outcome result = shell("ulimit -t 20; lvsim %.*s m.json %s 2>&1", word,
                                         commands[c], commands[c] + word);
            assert_true(result.status <= 2);
            assert_contains(result.out, is_lost ? "told apart" : "work limit");
        }
    }
}

static void threads_fit_under_the_cap(void **state)
{
    const char *sweep = "lvsim sweep examples/logistic.json --vary r=0.1:1:20000";
    assert_string_equal(output_of(CAPPED "%s --threads 256", sweep),
                        output_of("%s --threads 1", sweep));
}

/* Fails, in turn, the first allocation from each chain of callers; or from every `stride`th. */
static void starve(const char *command, size_t stride)
{
    const outcome whole = shell(FAILING "FAIL_ALLOCATION=0 %s", command);
    assert_int_equal(whole.status, 0);
    size_t count = 0, faults = 0;
    for (const char *line = whole.err; (line = strstr(line, "allocation ")) != NULL; count++) {
        line += strlen("allocation ");
        if (count % stride != 0) {
            continue;
        }
        const outcome result = shell(FAILING "FAIL_ALLOCATION=%ld %s", atol(line), command);
        const bool coped = result.status == 0 && strcmp(result.out, whole.out) == 0;
        if (!coped && !(result.status == 1 && strstr(result.err, "memory") != NULL)) {
            print_error("allocation %ld of %s: exit %d\n%s", atol(line), command, result.status,
                        result.err);
            faults++;
        }
    }
    assert_true(count > 10);
    assert_int_equal(faults, 0);
}

/* A sample, unless EVERY_ALLOCATION is set. */
static void a_failed_allocation_is_a_message(void **state)
{
    static const char *const commands[] = {
        "check examples/serial-dilution.json",
        "run examples/logistic.json --set solver.method=msbdf --set time.step=10",
        "classify examples/competition.json",
        "convert examples/competition.json --to glv",
        "sweep examples/competition.json --vary K1=50,60 --report final,max",
        "invade examples/competition.json",
        "classify examples/allee.json",
        "fit examples/fit/predator-prey.json examples/fit/synthetic-cycles.csv --starts 2",
        ("fit examples/fit/competition.json examples/fit/synthetic-trios.csv --starts 1 --fix "
         "initial --per-series r1 --cross-validate 2 --verdict never --save -"),
        "predict examples/competition.json examples/fit/synthetic-trios.csv --columns Red,Green",
        "phase examples/competition.json",
        "bifurcate examples/budworm.json --vary r=0.3:0.6",
        "spread examples/invasion-front.json --set time.end=1 --set time.step=1",
    };
    const size_t stride = getenv("EVERY_ALLOCATION") != NULL ? 1 : 11;
    starve("lvsim equilibria examples/chemostat.json", 1);
    starve("lvsim stochastic examples/birth-death.json --seed 1 --summary", 1);
    for (size_t c = 0; c < LV_COUNT(commands); c++) {
        starve(quoted("lvsim %s", commands[c]), stride);
    }
}

static void a_failed_allocation_is_an_error_of_the_library(void **state)
{
    write_file("stiff.json", quoted("{'equations': {'x': '1e6*(y - x)', 'y': '1 - x'}, 'initial': "
                                    "2, 'time': {'end': 40, 'step': 40}}"));
    write_file("msbdf.json",
               quoted("{'model': 'logistic', 'parameters': {'r': 1, 'K': 9}, 'initial': 1,"
                      "'time': {'end': 1, 'step': 1}, 'solver': {'method': 'msbdf'}}"));
    static const char *const models[] = {"examples/competition.json", "stiff.json", "msbdf.json"};
    for (size_t m = 0; m < LV_COUNT(models); m++) {
        starve(quoted(BINARY_DIR "/tests/library_example %s", models[m]), 1);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(limits_are_refused_by_every_command),
        cmocka_unit_test(endless_events_end_at_once),
        cmocka_unit_test(threads_fit_under_the_cap),
        cmocka_unit_test(a_failed_allocation_is_a_message),
        cmocka_unit_test(a_failed_allocation_is_an_error_of_the_library),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
