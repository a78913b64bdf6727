/* Threads, shards and --resume: however the work is cut up or interrupted, the bytes are those of
 * one unbroken run. */
#include "support/test.h"

#include "base/hash.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* Some of these cases are stiff, and some blow up. */
#define GRID "--vary r1=1,1e5 --vary A12=-0.5:0.8:14 --vary A21=0:1:11"
#define SWEEP "lvsim sweep model.json " GRID " --report final,min,mean "
#define LONG_SWEEP "lvsim sweep model.json --vary A12=-0.5:0:200 --vary A21=0:1:150 "

static int run_whole(void **state)
{
    (void)state;
    write_file("model.json", quoted("{'model': 'glv', 'initial': [1, 1], 'time': {'end': 40}, "
                                    "'parameters': {'r': [1, 0.5], 'A': [[-1, 0], [1, -0.75]]}}"));
    return shell(SWEEP "--threads 1 > whole.csv").status;
}

static void assert_whole(const char *file)
{
    assert_string_equal(output_of("cmp whole.csv %s", file), "");
}

static void threads_change_nothing(void **state)
{
    (void)state;
    const outcome result = shell(SWEEP "--threads 7 -o threads.csv");
    assert_contains(result.err, " of 308 cases failed");
    assert_whole("threads.csv");
}

static void shards_are_even_and_make_the_whole(void **state)
{
    (void)state;
    for (int k = 1; k <= 3; k++) {
        const outcome part = shell(SWEEP "--shard %d/3 | tee part%d.csv", k, k);
        assert_int_equal(csv_rows(part.out), k < 3 ? 103 : 102);
    }
    output_of("awk 'NR == 1 || FNR > 1' part[123].csv > merged.csv");
    assert_whole("merged.csv");

    assert_string_equal(output_of("lvsim sweep model.json --vary r1=1,2 --shard 3/3"),
                        "r1,N1,N2,status\n");
    assert_string_equal(output_of("lvsim sweep model.json --vary r1=1 --shard 2/2 --format json"),
                        "[\n]\n");
    const char *const bad[] = {"0/3", "4/3", "1", "1/", "1/-2", "a/b", "1/2x", "1/99999999999"};
    for (size_t k = 0; k < LV_COUNT(bad); k++) {
        assert_refused(shell(SWEEP "--shard %s", bad[k]), "K from 1 to N");
    }
}

static void interleaved_shards_take_the_cases_in_turn(void **state)
{
    (void)state;
    const char *second =
        output_of("lvsim sweep model.json --vary r1=1:7:7 --shard 2/3 --interleave");
    assert_int_equal(csv_rows(second), 2);
    assert_exact(csv_number(second, 0, "r1"), 2);
    assert_exact(csv_number(second, 1, "r1"), 5);
}

static void a_file_is_carried_on_from_any_byte(void **state)
{
    (void)state;
    const outcome first = shell(SWEEP "--resume -o out.csv");
    assert_whole("out.csv");
    assert_string_equal(shell(SWEEP "--resume -o out.csv").err, first.err);
    assert_whole("out.csv");
    const int lengths[] = {0, 5, 57, 20000};
    for (size_t k = 0; k < 2 * LV_COUNT(lengths); k++) {
        const outcome again =
            shell("head -c %d whole.csv > out.csv; %s" SWEEP "--resume -o out.csv", lengths[k / 2],
                  k % 2 == 1 ? "rm out.csv.resume; " : "");
        assert_int_equal(again.status, 0);
        assert_string_equal(again.err, first.err);
        assert_whole("out.csv");
    }
    output_of("head -c 99 /dev/zero >> out.csv; " SWEEP "--resume -o out.csv 2> /dev/null");
    assert_whole("out.csv");
}

/* Writes `name` as `noted` and then `after`, with a note that covers `noted` as one item. Notes are
 * kept for ever, so this one is written out. Returns what the command does with that file. */
static outcome resume_from(const char *command, const char *name, const char *noted,
                           const char *after)
{
    const char *run = quoted("%s --resume -o %s", command, name);
    const char *work = output_of("rm -f %s; %s && grep '^work' %s.resume", name, run, name);
    write_file(name, quoted("%s%s", noted, after));
    noted = quoted("%s", noted);
    write_file(
        quoted("%s.resume", name),
        quoted("lvsim resume 1\n%sitems %d\nfailures 0\nbytes %zu\nchecksum %016" PRIx64 "\n", work,
               noted[0] != '\0', strlen(noted), lv_hash(LV_HASH_START, noted, strlen(noted))));
    const outcome result = shell("%s", run);
    if (result.status != 0) {
        assert_string_equal(output_of("cat %s", name), quoted("%s%s", noted, after));
        return result;
    }
    /* The new note must fit too, so that nothing is computed or refused the next time. */
    assert_int_equal(atoi(output_of("sed -n 's/^bytes //p' %s.resume", name)),
                     atoi(output_of("wc -c < %s", name)));
    return shell("%s && cat %s", run, name);
}

/* Nothing grows, so each case ends at its start. */
#define STILL "lvsim sweep examples/logistic.json --set r=0 --digits 9 --vary initial=1:4:4"
#define HEAD "initial,N,status\n"

static void rows_after_the_note_are_kept_whatever_their_values(void **state)
{
    (void)state;
    assert_string_equal(resume_from(STILL, "a.csv", HEAD "1,7,ok\n", "2,,failed: no\n3,3.1").out,
                        HEAD "1,7,ok\n2,,failed: no\n3,3,ok\n4,4,ok\n");
    const char *const strangers[] = {"3,3,ok\n", "2,2\n", "2,2,ok\n3,3,ok\n4,4,ok\n5,5,ok\n"};
    for (size_t k = 0; k < LV_COUNT(strangers); k++) {
        assert_refused(resume_from(STILL, "a.csv", HEAD "1,1,ok\n", strangers[k]), "another model");
    }
}

/* Such a note may have outlived its file. */
static void a_note_of_no_rows_allows_only_other_last_digits(void **state)
{
    (void)state;
    assert_string_equal(resume_from(STILL, "b.csv", "", HEAD "1,1.0000001,ok\n").out,
                        HEAD "1,1.0000001,ok\n2,2,ok\n3,3,ok\n4,4,ok\n");
    assert_refused(resume_from(STILL, "b.csv", "", HEAD "1,1.0001,ok\n"), "another model");
    assert_refused(resume_from(STILL, "b.csv", "", "Dear Sir\n"), "another model");
    assert_refused(resume_from(STILL, "b.csv", "", "Dear Sir"), "another model");

    write_file("b.csv", HEAD "1,1.0000001,ok\n");
    assert_refused(shell("rm b.csv.resume; " STILL " --resume -o b.csv"), "needs a b.csv.resume");
}

static void a_file_keeps_its_columns_and_keys(void **state)
{
    (void)state;
    const outcome fewer = resume_from(STILL, "c.csv", "initial,status\n1,ok\n", "2,ok\n");
    assert_string_equal(fewer.out, "initial,status\n1,ok\n2,ok\n3,ok\n4,ok\n");
    assert_contains(fewer.err, "would have 1 more");
    assert_refused(resume_from(STILL, "c.csv", "K,N,status\n1,1,ok\n", ""), "another model");

    const cJSON *rows = parse_json(
        resume_from(
            STILL, "c.json", "",
            "[\n  {'initial': 1, 'status': 'ok'},\n  {'initial': 2, 'N': 2.0000001},\n  {'ini")
            .out);
    assert_int_equal(json_count(rows, "0"), 2);
    assert_exact(json_number(rows, "1/N"), 2.0000001);
    assert_exact(json_number(rows, "3/N"), 4);
    assert_refused(resume_from(STILL, "c.json", "", "[\n  {'initial': 1, 'N': 2},\n"),
                   "another model");
}

static void a_replicate_is_never_pieced_together(void **state)
{
    (void)state;
    const char *run = "lvsim stochastic examples/birth-death.json --set birth=0 --set death=0 "
                      "--set time.step=50 --seed 1 --replicates 3";
    const char *first = "replicate,t,X\n1,0,10\n1,50,1\n";
    assert_string_equal(resume_from(run, "d.csv", first, "2,0,10\n2,50,2\n3,0,3\n").out,
                        quoted("%s2,0,10\n2,50,2\n3,0,10\n3,50,10\n", first));
    assert_refused(resume_from(run, "d.csv", first, "2,0,10\n2,50,2\n3,0,3\n3,50,3\n4,0,4\n"),
                   "another model");

    const cJSON *paths = parse_json(
        resume_from(run, "d.json", "[\n{\n'replicate': 1\n}\n",
                    ",\n{\n'replicate': 2,\n'seed': 1\n}\n,\n{\n'replicate': 3,\n'seed': 9,\n")
            .out);
    assert_int_equal(json_count(paths, "1"), 2);
    assert_exact(json_number(paths, "2/seed"), 1);
}

static void a_file_moves_to_another_instruction_set(void **state)
{
    (void)state;
    /* The note covers nothing that is left, as after a power cut. */
    output_of(SWEEP "--resume -o moved.csv && head -n 200 whole.csv > moved.csv &&"
                    "LVSIM_ISA=portable " SWEEP "--resume -o moved.csv &&"
                    "{ head -n 200 whole.csv; LVSIM_ISA=portable " SWEEP
                    "| tail -n +201; } | cmp - moved.csv");
}

static void a_killed_run_ends_with_the_same_bytes(void **state)
{
    (void)state;
    const char *const formats[] = {"csv", "json"};
    for (size_t k = 0; k < LV_COUNT(formats); k++) {
        output_of("rm -f killed*; " LONG_SWEEP "--format %s --resume -o killed & "
                  "until [ -s killed ]; do sleep 0.01; done; kill -9 $! 2> /dev/null; wait",
                  formats[k]);
        assert_string_equal(output_of(LONG_SWEEP "--format %s --resume -o killed && " LONG_SWEEP
                                                 "--format %s | cmp - killed",
                                      formats[k], formats[k]),
                            "");
    }
}

static void another_file_is_refused_and_left_alone(void **state)
{
    (void)state;
    output_of(SWEEP "--resume -o kept.csv 2> /dev/null");
    const char *const changes[] = {"--set r2=0.6", "--transient 1", "--digits 5", "--shard 1/2"};
    for (size_t k = 0; k < 2 * LV_COUNT(changes); k++) {
        if (k == LV_COUNT(changes)) {
            output_of("rm kept.csv.resume");
        }
        assert_refused(shell(SWEEP "--resume -o kept.csv %s", changes[k % LV_COUNT(changes)]),
                       "another model, grid");
        assert_whole("kept.csv");
    }
    write_file("letter.csv", "Dear Sir");
    assert_refused(shell(SWEEP "--resume -o letter.csv"), "another model");
    assert_string_equal(output_of("cat letter.csv*"), "Dear Sir");
    assert_refused(shell(SWEEP "--resume"), "-o FILE");
    assert_refused(shell(SWEEP "--resume -o /dev/null"), "not a regular file");
}

static void a_failed_write_stops_the_work(void **state)
{
    (void)state;
    const char *huge = "lvsim sweep model.json --vary A12=-0.5:0:1e9 --threads 3";
    const outcome full = shell("ulimit -f 100; %s > big.csv", huge);
    assert_int_equal(full.status, 1);
    assert_contains(full.err, "standard output");
    const outcome piped = shell("%s | head -n 3", huge);
    assert_int_equal(csv_rows(piped.out), 2);
    assert_string_equal(piped.err, "");
}

static void a_terminal_shows_progress(void **state)
{
    (void)state;
    if (shell("script -qec true /dev/null && command -v timeout").status != 0) {
        skip();
    }
    const outcome shown = shell("script -qec 'timeout 1 lvsim sweep model.json --vary "
                                "A12=-0.5:0:1e9 --threads 1 > /dev/null' /dev/null < /dev/null");
    assert_contains(shown.out, "0% of 1000000000 cases, ");
    assert_contains(shown.out, " left");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(threads_change_nothing),
        cmocka_unit_test(shards_are_even_and_make_the_whole),
        cmocka_unit_test(interleaved_shards_take_the_cases_in_turn),
        cmocka_unit_test(a_file_is_carried_on_from_any_byte),
        cmocka_unit_test(rows_after_the_note_are_kept_whatever_their_values),
        cmocka_unit_test(a_note_of_no_rows_allows_only_other_last_digits),
        cmocka_unit_test(a_file_keeps_its_columns_and_keys),
        cmocka_unit_test(a_replicate_is_never_pieced_together),
        cmocka_unit_test(a_file_moves_to_another_instruction_set),
        cmocka_unit_test(a_killed_run_ends_with_the_same_bytes),
        cmocka_unit_test(another_file_is_refused_and_left_alone),
        cmocka_unit_test(a_failed_write_stops_the_work),
        cmocka_unit_test(a_terminal_shows_progress),
    };
    return cmocka_run_group_tests(tests, run_whole, NULL);
}
