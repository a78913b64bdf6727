/* The scripts of examples/cluster give the bytes of one command, or fail. */
#include "support/test.h"

#define SCRIPTS "examples/cluster/"

/* Some of these 42 cases blow up, so that their status is a quoted sentence. */
#define SWEEP "sweep model.json --vary A12=-0.5:0.8:14 --vary A21=0:1:3"
#define PATHS "stochastic examples/birth-death.json --seed 1 --replicates 3 --set time.step=10"

static void write_program(const char *name, const char *text)
{
    write_file(name, text);
    output_of("chmod +x %s", name);
}

/* The ssh starts in another folder and sets SHELL, as a login does; GNU parallel runs nothing
 * without it. The sbatch runs each job at once. */
static int set_up(void **state)
{
    write_file("model.json", quoted("{'model': 'glv', 'initial': [1, 1], 'time': {'end': 40}, "
                                    "'parameters': {'r': [1, 0.5], 'A': [[-1, 0], [1, -0.75]]}}"));
    write_file("two-lines.json", quoted("{'model': 'logistic', 'species': ['a\\nb'], 'initial': 1, "
                                        "'time': {'end': 1}, 'parameters': {'r': 1, 'K': 1}}"));
    output_of("mkdir mock home");
    write_program("mock/ssh", "#!/bin/sh\n"
                              "while [ \"$1\" != node ]; do shift; done\n"
                              "shift; [ \"$1\" != -- ] || shift\n"
                              "export SHELL=/bin/sh\n"
                              "cd \"$HOME\" && touch visited && exec sh -c \"$*\"\n");
    write_program("mock/sbatch",
                  "#!/bin/sh\n"
                  "last=1\n"
                  "while [ \"$1\" != /dev/stdin ]; do\n"
                  "    case $1 in --array=1-*) last=${1#*1-} ;; esac; shift\n"
                  "done\n"
                  "shift; cat > submitted; echo 7\n"
                  "for k in $(seq $last); do\n"
                  "    SLURM_ARRAY_TASK_ID=$k SLURM_CPUS_PER_TASK=1 sh submitted \"$@\"\n"
                  "done\n");
    return 0;
}

static void make_shards(int count, const char *command)
{
    output_of("rm -rf s; for k in $(seq %d); do " SCRIPTS "shard.sh s $k %d %s || exit; done",
              count, count, command);
}

/* As version 1.0.0 marks them. */
static void make_marks_bare(void)
{
    output_of("for f in s/*.done; do read -r part rest < $f; echo $part > $f; done");
}

static const char *whole(const char *command)
{
    return output_of("lvsim %s", command);
}

static void assert_merge_refuses(const char *folder, int count, const char *part)
{
    const outcome result = shell(SCRIPTS "merge.sh %s %d", folder, count);
    assert_int_equal(result.status, 1);
    assert_string_equal(result.out, "");
    assert_contains(result.err, part);
}

static void shards_of_each_kind_make_the_whole(void **state)
{
    const char *const commands[] = {SWEEP, SWEEP " --interleave", PATHS,
                                    "sweep model.json --vary r1=1,2 --interleave"};
    for (size_t k = 0; k < 2 * LV_COUNT(commands); k++) {
        const char *command = quoted("%s --format %s", commands[k / 2], k % 2 ? "json" : "csv");
        make_shards(5, command);
        assert_string_equal(output_of(SCRIPTS "merge.sh s 5"), whole(command));
        make_marks_bare();
        assert_string_equal(output_of(SCRIPTS "merge.sh s 5"), whole(command));
    }
}

static void shards_may_outnumber_the_open_files(void **state)
{
    const char *command = "sweep model.json --vary r1=1:2:400 --interleave";
    make_shards(30, command);
    assert_string_equal(output_of("ulimit -n 16; " SCRIPTS "merge.sh s 30"), whole(command));
}

static void a_damaged_shard_is_refused(void **state)
{
    const char *const harms[] = {"rm 2.csv",
                                 ": > 2.csv",
                                 "sed '$d' ../s/2.csv > 2.csv",
                                 "head -c 100 ../s/2.csv > 2.csv",
                                 "cp 1.csv 2.csv",
                                 "rm 2.done",
                                 ": > 2.done"};
    make_shards(3, SWEEP " --interleave");
    for (int pass = 0; pass < 2; pass++) {
        for (size_t k = 0; k < LV_COUNT(harms); k++) {
            output_of("rm -rf harmed; cp -R s harmed; cd harmed; %s", harms[k]);
            assert_merge_refuses("harmed", 3, "shard 2 of 3");
        }
        assert_merge_refuses("s", 2, "(it is 1/3)");
        assert_merge_refuses("s", 4, "(it is 1/3)");
        make_marks_bare();
    }
    output_of("rm s/2.csv.resume");
    assert_merge_refuses("s", 3, "2.csv.resume; run it again");
    output_of(SCRIPTS "shard.sh s 2 3 " SWEEP " --interleave && rm s/2.csv.resume");
    assert_string_equal(output_of(SCRIPTS "merge.sh s 3"), whole(SWEEP));
}

static void shards_are_of_one_job_however_it_is_worded(void **state)
{
    const char *second = "rm s/2.*; " SCRIPTS "shard.sh s 2 2 " SWEEP;
    make_shards(2, SWEEP);
    output_of("%s --threads 3 --set r1=1", second);
    assert_string_equal(output_of(SCRIPTS "merge.sh s 2"), whole(SWEEP));
    output_of("%s --set r1=2", second);
    assert_merge_refuses("s", 2, "another model or options");
    output_of("%s --interleave", second);
    assert_merge_refuses("s", 2, "another model or options");
    output_of("%s --report min", second);
    make_marks_bare();
    assert_merge_refuses("s", 2, "other columns");

    make_shards(2, "sweep - --vary r1=1:2:5 < model.json");
    assert_string_equal(output_of(SCRIPTS "merge.sh s 2"),
                        whole("sweep model.json --vary r1=1:2:5"));
}

static void a_failure_while_merging_is_not_hidden(void **state)
{
    make_shards(3, SWEEP " --interleave");
    output_of("mkdir broken");
    write_program("broken/sort", "#!/bin/sh\nhead -n 5; exit 2\n");
    const outcome result = shell("PATH=$PWD/broken:$PATH " SCRIPTS "merge.sh s 3");
    assert_int_equal(result.status, 1);
    assert_contains(result.err, "only 5 of 42 lines");
    assert_int_not_equal(shell("trap '' XFSZ; ulimit -f 1; " SCRIPTS "merge.sh s 3 > cut").status,
                         0);

    make_shards(2, "sweep - --vary r=1,2 < two-lines.json");
    assert_contains(shell(SCRIPTS "merge.sh s 2 || echo failed >&2").err,
                    "line break; use --format json\nfailed");
}

static void bad_commands_are_refused_before_any_work(void **state)
{
    const char *const scripts[] = {"parallel.sh", "slurm.sh"};
    for (size_t k = 0; k < LV_COUNT(scripts); k++) {
        const char *start = quoted("PATH=$PWD/mock:$PATH " SCRIPTS "%s never", scripts[k]);
        assert_refused(shell("%s 2 " SWEEP " --format text", start), "csv|json");
        assert_refused(shell("%s 2 " PATHS " --summary", start), "--summary");
        assert_refused(shell("%s 2 run model.json", start), "--shard");
        assert_refused(shell("%s 0 " SWEEP, start), "usage");
    }
    assert_refused(shell(SCRIPTS "merge.sh s 0"), "usage");
    assert_refused(shell(SCRIPTS "merge.sh s many"), "usage");
    assert_int_equal(shell("test -e never").status, 1);
}

static void gnu_parallel_runs_the_shards_here_and_on_a_host(void **state)
{
    if (shell("parallel --version | grep -q GNU").status != 0) {
        skip();
    }
    assert_string_equal(output_of("HOME=$PWD/home " SCRIPTS "parallel.sh 'my shards' 11 " SWEEP),
                        whole(SWEEP));
    assert_string_equal(output_of("mkdir 'my work'; cp model.json 'my work'; top=$PWD; "
                                  "cd 'my work'; HOME=$top/home PATH=$top/mock:$PATH "
                                  "PARALLEL=\"--ssh $top/mock/ssh -S 2/node\" "
                                  "../" SCRIPTS "parallel.sh far 3 " SWEEP " --format json"),
                        whole(SWEEP " --format json"));
    assert_string_equal(output_of("ls home"), "visited\n");
}

static void slurm_names_the_whole_by_its_format(void **state)
{
    const char *const formats[] = {"csv", "json"};
    for (size_t k = 0; k < LV_COUNT(formats); k++) {
        const char *command = quoted(SWEEP " --format %s", formats[k]);
        output_of("PATH=$PWD/mock:$PATH " SCRIPTS "slurm.sh %s 3 %s", formats[k], command);
        assert_string_equal(output_of("cat %s/whole.%s", formats[k], formats[k]), whole(command));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(shards_of_each_kind_make_the_whole),
        cmocka_unit_test(shards_may_outnumber_the_open_files),
        cmocka_unit_test(a_damaged_shard_is_refused),
        cmocka_unit_test(shards_are_of_one_job_however_it_is_worded),
        cmocka_unit_test(a_failure_while_merging_is_not_hidden),
        cmocka_unit_test(bad_commands_are_refused_before_any_work),
        cmocka_unit_test(gnu_parallel_runs_the_shards_here_and_on_a_host),
        cmocka_unit_test(slurm_names_the_whole_by_its_format),
    };
    return cmocka_run_group_tests(tests, set_up, NULL);
}
