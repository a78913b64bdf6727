/* Where output goes, and what is left of it when things go wrong. */
#include "output/sink.h"
#include "support/test.h"

#include <signal.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define SHORT_RUN "lvsim run examples/competition.json"
#define LONG_RUN "lvsim run examples/predator-prey.json --set time.end=1e5 --set time.step=0.001"
#define LONG_SWEEP "lvsim sweep examples/holling2.json --vary K=1:10:100000000 --threads 2"

static void check_whole_rows(const char *file)
{
    assert_string_equal(output_of("tail -c 1 %s", file), "\n");
    assert_string_equal(output_of("awk -F, '{print NF}' %s | uniq | wc -l | tr -d ' '", file),
                        "1\n");
}

static void a_full_disk_is_a_failure(void **state)
{
    (void)state;
    if (access("/dev/full", W_OK) != 0) {
        skip();
    }
    static const char *const commands[] = {SHORT_RUN " -o /dev/full", LONG_RUN " > /dev/full",
                                           "lvsim example > /dev/full"};
    for (size_t i = 0; i < LV_COUNT(commands); i++) {
        const outcome result = shell("%s", commands[i]);
        assert_int_equal(result.status, 1);
        assert_contains(result.err, "No space left");
    }
}

static void a_file_that_can_grow_no_more_keeps_whole_rows(void **state)
{
    (void)state;
    write_file("earlier.csv", "old\n");
    assert_int_equal(shell("ulimit -f 200; " LONG_RUN " > cut.csv").status, 1);
    check_whole_rows("cut.csv");
    assert_int_equal(shell("ulimit -f 200; " LONG_RUN " -o earlier.csv").status, 1);
    assert_string_equal(output_of("cat earlier.csv*; ls -A | grep lvsim-; true"), "old\n");
}

static void a_closed_pipe_ends_quietly(void **state)
{
    (void)state;
    const outcome result = shell("trap '' PIPE; " LONG_RUN " | head -n 1");
    assert_string_equal(result.out, "t,prey,predator\n");
    assert_string_equal(result.err, "");
}

/* Signals a command once `ready` is true, and requires it to die of that signal. */
static void interrupt(const char *command, const char *ready, int number)
{
    const char *line = quoted("cd \"$(dirname \"%s\")\" && exec " BINARY_DIR "/%s",
                              write_file("here", ""), command);
    const pid_t child = fork();
    assert_true(child >= 0);
    if (child == 0) {
        (void)signal(number, SIG_DFL);
        execl("/bin/sh", "sh", "-c", line, (char *)NULL);
        _exit(127);
    }
    for (int i = 0; i < 1000 && shell("%s", ready).status != 0; i++) {
        (void)nanosleep(&(struct timespec){.tv_nsec = 10000000}, NULL);
    }
    int status = 0;
    assert_int_equal(kill(child, number), 0);
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_true(WIFSIGNALED(status) && WTERMSIG(status) == number);
}

static void an_interruption_leaves_whole_rows(void **state)
{
    (void)state;
    interrupt(LONG_RUN " > run.csv", "test -s run.csv", SIGINT);
    check_whole_rows("run.csv");
    interrupt(LONG_SWEEP " -o sweep.csv", "test -s sweep.csv", SIGTERM);
    check_whole_rows("sweep.csv");
    write_file("before.csv", "old\n");
    interrupt(LONG_RUN " -o before.csv", "test -s .lvsim-*", SIGINT);
    assert_string_equal(output_of("cat before.csv; ls -A | grep lvsim-; true"), "old\n");
}

/* The reader takes a little, so that the writer is stopped in the middle of a row. */
static void an_interrupted_write_to_a_pipe_is_finished_first(void **state)
{
    (void)state;
    output_of("mkfifo slow; { head -c 5000; sleep 0.1; touch stalled; sleep 0.3; cat; touch done; }"
              " < slow > piped.csv 2> /dev/null &");
    interrupt(LONG_RUN " > slow", "test -e stalled", SIGINT);
    output_of("until test -e done; do sleep 0.05; done");
    check_whole_rows("piped.csv");
}

static void writes_through_links_pipes_and_devices(void **state)
{
    (void)state;
    const char *rows = output_of(SHORT_RUN);
    assert_string_equal(
        output_of("echo old > real.csv; chmod 640 real.csv; ln -s real.csv link.csv;" SHORT_RUN
                  " -o link.csv && test -L link.csv && cat real.csv"),
        rows);
    assert_contains(output_of("ls -l real.csv"), "-rw-r-----");
    assert_string_equal(output_of("mkfifo fifo; cat fifo & " SHORT_RUN " -o fifo; wait"), rows);
    assert_string_equal(output_of(SHORT_RUN " -o /dev/stdout"), rows);
    assert_string_equal(output_of(SHORT_RUN " -o /dev/null && test -c /dev/null"), "");
    assert_refused(shell(SHORT_RUN " -o absent/x.csv"), "its folder does not exist");
}

#define PLOT "lvsim phase examples/competition.json --plot "

static void a_bad_plot_name_is_refused_before_the_work(void **state)
{
    (void)state;
    assert_refused(shell(PLOT "x.jpg"), ".png, .svg, .pdf or .gp");
    assert_refused(shell(PLOT "absent/x.gp"), "its folder does not exist");
    assert_refused(shell("mkdir folder.gp; " PLOT "folder.gp"), "directory");
}

static void only_a_script_can_be_made_without_gnuplot(void **state)
{
    (void)state;
    const outcome result = shell("PATH=/absent " BINARY_DIR "/" PLOT "x.png");
    assert_int_equal(result.status, 1);
    assert_contains(result.err, "apt install gnuplot-nox");
    assert_contains(output_of("PATH=/absent " BINARY_DIR "/" PLOT "x.gp > x.csv; cat x.gp"),
                    "plot ");
}

static void a_failed_plot_leaves_the_earlier_one(void **state)
{
    (void)state;
    write_file("gnuplot", "#!/bin/sh\necho half a picture; echo '  no such font' >&2; exit 1\n");
    write_file("old.png", "old");
    const outcome result = shell("chmod +x gnuplot; PATH=$PWD:$PATH " PLOT "old.png");
    assert_int_equal(result.status, 1);
    assert_contains(result.err, "failed to draw the plot: no such font");
    assert_string_equal(output_of("cat old.png*"), "old");
}

static void draws_on_the_terminal(void **state)
{
    (void)state;
    if (shell("command -v gnuplot").status != 0) {
        skip();
    }
    assert_contains(output_of(PLOT "-"), "O stable node");
    assert_contains(output_of("lvsim sweep examples/holling2.json --vary K=1:4:5 "
                              "--vary gamma=0.2:0.6:5 --plot -"),
                    "%%%");
}

static void a_descriptor_is_written_and_never_replaced(void **state)
{
    static const char *const cases[][2] = {
        {"/dev/stderr", "2"}, {"/dev/fd/7", "7"}, {"alias", "7"}, {"log", "2"}};
    const char *expected = quoted("before\n%safter\n", output_of(SHORT_RUN));
    output_of("ln -s /dev/fd/7 alias");
    for (size_t i = 0; i < LV_COUNT(cases); i++) {
        const char *name = cases[i][0], *n = cases[i][1];
        assert_string_equal(output_of("{ echo before >&%s; " SHORT_RUN
                                      " -o %s; echo after >&%s; } %s> log; cat log",
                                      n, name, n, n),
                            expected);
    }
    assert_int_equal(shell(SHORT_RUN " -o /dev/fd/7 7< log").status, 1);
    assert_int_equal(shell(SHORT_RUN " -o /dev/fd/7 7>&-").status, 1);
    assert_string_equal(output_of("cat log"), expected);
}

static void a_result_that_cannot_be_renamed_is_kept(void **state)
{
    lv_error err;
    lv_sink *sink = &(lv_sink){0};
    assert_ok(lv_sink_open(sink, write_file("taken.csv", "old\n"), &err), &err);
    lv_sink_print(sink, "new\n");
    output_of("rm taken.csv && mkdir taken.csv");
    assert_false(lv_sink_close(sink, true, &err));
    assert_contains(err.message, "the whole output is in ");
    assert_string_equal(
        output_of("cat '%s' && rm .lvsim-*", strstr(err.message, " is in ") + strlen(" is in ")),
        "new\n");
}

static void a_name_never_promises_another_format(void **state)
{
    static const char *const commands[] = {SHORT_RUN, "lvsim classify examples/competition.json",
                                           "lvsim sweep examples/holling2.json --vary K=1:4:999",
                                           "lvsim stochastic examples/birth-death.json --seed 1"};
    for (size_t i = 0; i < LV_COUNT(commands); i++) {
        output_of(
            "%s -o x.TSV && %s -o x.csv && python3 -c \"import csv; assert "
            "list(csv.reader(open('x.TSV'), 'excel-tab')) == list(csv.reader(open('x.csv')))\"",
            commands[i], commands[i]);
    }
    assert_refused(shell(SHORT_RUN " -o x.xlsx"), "no workbooks");
    assert_refused(shell(SHORT_RUN " -o x.csv.gz --format csv"), "does not compress");
    assert_refused(shell("lvsim convert examples/competition.json --to glv -o x.tsv"), "json");
    output_of("test ! -e x.xlsx && test ! -e x.csv.gz");
}

static void two_names_for_one_output_are_refused(void **state)
{
    assert_refused(shell("ln -s same.gp other; " PLOT "./same.gp -o other"), "its own file");
}

static void a_plot_keeps_its_scratch_in_tmpdir(void **state)
{
    const outcome result = shell("TMPDIR=/absent " PLOT "x.svg");
    assert_int_equal(result.status, 1);
    assert_contains(result.err, "in /absent");
    assert_string_equal(
        output_of("mkdir scratch; TMPDIR=scratch " PLOT "x.svg > /dev/null; ls -A scratch"), "");
}

static void a_resumed_table_keeps_its_separator(void **state)
{
    const char *sweep = "lvsim sweep examples/holling2.json --vary K=1:4:99";
    output_of("%s -o tabs.tsv && %s --resume -o commas.csv", sweep, sweep);
    output_of("head -c 900 tabs.tsv > a.tsv && cp commas.csv.resume a.tsv.resume && %s --resume -o "
              "a.tsv && cmp a.tsv tabs.tsv",
              sweep);
    output_of("head -c 900 commas.csv > b.tsv && cp commas.csv.resume b.tsv.resume && %s --resume "
              "-o b.tsv && cmp b.tsv commas.csv",
              sweep);
    assert_refused(shell("%s --resume -o /dev/fd/7 7>> a.tsv", sweep), "name it with -o FILE");
}

static void every_header_has_the_separator_of_its_rows(void **state)
{
    (void)state;
    assert_string_equal(output_of("lvsim example -o h.tsv && head -1 h.tsv"), "name\ttitle\n");
    assert_string_equal(
        output_of("lvsim stochastic examples/competition.json --expect 1 -o h.tsv && cat h.tsv"),
        "expression\trate\n1\t0\n");
    assert_string_equal(output_of("lvsim spread examples/invasion-front.json --speed --set "
                                  "time.end=1 -o h.tsv && head -1 h.tsv"),
                        "species\tmeasured\tlinear\tfront\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_full_disk_is_a_failure),
        cmocka_unit_test(a_file_that_can_grow_no_more_keeps_whole_rows),
        cmocka_unit_test(a_closed_pipe_ends_quietly),
        cmocka_unit_test(an_interruption_leaves_whole_rows),
        cmocka_unit_test(an_interrupted_write_to_a_pipe_is_finished_first),
        cmocka_unit_test(writes_through_links_pipes_and_devices),
        cmocka_unit_test(a_bad_plot_name_is_refused_before_the_work),
        cmocka_unit_test(only_a_script_can_be_made_without_gnuplot),
        cmocka_unit_test(a_failed_plot_leaves_the_earlier_one),
        cmocka_unit_test(draws_on_the_terminal),
        cmocka_unit_test(a_descriptor_is_written_and_never_replaced),
        cmocka_unit_test(a_result_that_cannot_be_renamed_is_kept),
        cmocka_unit_test(a_name_never_promises_another_format),
        cmocka_unit_test(two_names_for_one_output_are_refused),
        cmocka_unit_test(a_plot_keeps_its_scratch_in_tmpdir),
        cmocka_unit_test(a_resumed_table_keeps_its_separator),
        cmocka_unit_test(every_header_has_the_separator_of_its_rows),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
