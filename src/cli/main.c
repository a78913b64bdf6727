#include "base/threads.h"
#include "cli/call.h"
#include "cli/help.h"
#include "cli/process.h"
#include "output/plot/plot.h"

#include <gsl/gsl_errno.h>
#include <stdlib.h>
#include <string.h>

static const lv_command *find_command(const char *name, lv_error *err)
{
    lv_suggestion suggestion = {.word = name};
    for (const lv_command *const *command = lv_commands; *command != NULL; command++) {
        if (strcmp((*command)->name, name) == 0) {
            return *command;
        }
        lv_suggestion_offer(&suggestion, (*command)->name);
    }
    lv_error_set(err, LV_BAD_INPUT, "unknown command \"%.200s\"", name);
    if (strstr(name, ".json") != NULL) {
        lv_error_append(err, "; did you mean \"lvsim run %.200s\"?", name);
    } else if (!lv_suggestion_append(&suggestion, err)) {
        lv_error_append(err, "; \"lvsim --help\" lists the commands");
    }
    return NULL;
}

static void write_version(lv_sink *sink)
{
    lv_sink_print(sink, "lvsim %s\n%s", LV_VERSION,
                  LV_HAS_THREADS ? "" : "Built without OpenMP: it uses one core.\n");
}

/* `topic` is a command, or one of the texts that are not about a single command. */
static bool show_help(lv_call *call, const char *topic, lv_error *err)
{
    static const char *const topics[] = {"", "--version", "man", "bash", "zsh"};
    static void (*const writers[])(lv_sink *) = {lv_help_overview, write_version, lv_manual_write,
                                                 lv_completions_write_bash,
                                                 lv_completions_write_zsh};
    const size_t index = lv_names_find(topics, LV_COUNT(topics), topic);
    const lv_command *command = index == LV_NONE ? find_command(topic, err) : NULL;
    if (command != NULL) {
        lv_help_command(&call->output.sink, command);
    } else if (index != LV_NONE) {
        writers[index](&call->output.sink);
    }
    return (command != NULL || index != LV_NONE) && lv_output_open(&call->output, err);
}

static bool dispatch(lv_call *call, int argc, char *const *argv, lv_error *err)
{
    static const char *const help_words[] = {"--help", "-h", "help"};
    if (argc == 0) {
        return lv_reject(err, "a command is missing. Usage: lvsim COMMAND MODEL.json [OPTIONS]; "
                              "\"lvsim --help\" lists the commands");
    }
    if (strcmp(argv[0], "--version") == 0) {
        return show_help(call, argv[0], err);
    }
    if (lv_names_find(help_words, LV_COUNT(help_words), argv[0]) != LV_NONE) {
        return show_help(call, argc > 1 ? argv[1] : "", err);
    }
    const lv_command *command = find_command(argv[0], err);
    if (command == NULL || !lv_call_parse(call, command, argc - 1, argv + 1, err)) {
        return false;
    }
    if (lv_call_has(call, &lv_option_help)) {
        return show_help(call, command->name, err);
    }
    return lv_plot_check(call->output.plot, err) && command->run(call, err);
}

/* GSL's statuses are checked where they arise, but what follows a failed allocation cannot be
 * trusted (numerics/gsl_guard.h), and must not be written. */
static void on_gsl_error(const char *reason, const char *file, int line, int code)
{
    (void)file;
    (void)line;
    if (code == GSL_ENOMEM) {
        lv_signals_abandon();
        (void)fprintf(stderr, "lvsim: out of memory: GSL %s\n", reason);
        _Exit(LV_FAILED);
    }
}

/* By default, a thread of GCC's OpenMP spins for milliseconds while it waits for another. Where
 * several programs share the cores, that makes a large run twenty times slower. */
__attribute__((constructor(101))) static void shorten_waiting(void)
{
    if (getenv("OMP_WAIT_POLICY") == NULL) {
        (void)setenv("GOMP_SPINCOUNT", "2500", 0);
    }
}

int main(int argc, char **argv)
{
    gsl_set_error_handler(on_gsl_error);
    lv_error err = {0};
    lv_call call = {.output.listener = &lv_terminal};
    lv_signals_install(&call.output.sink);
    bool ok = dispatch(&call, argc - 1, argv + 1, &err);
    lv_signals_release();
    ok = lv_sink_close(&call.output.sink, ok, &err);
    lv_call_free(&call);
    if (!ok) {
        lv_terminal.note(err.message);
    }
    lv_signals_finish();
    return ok ? LV_OK : (int)err.status;
}
