#include "output/plot/gnuplot.h"

#include <errno.h>
#include <limits.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

static bool locate(char program[PATH_MAX], lv_error *err)
{
    const char *folders = getenv("PATH");
    for (folders = folders != NULL ? folders : "/usr/bin:/bin"; *folders != '\0';) {
        const size_t length = strcspn(folders, ":");
        const int needed = snprintf(program, PATH_MAX, "%.*s/gnuplot", (int)length, folders);
        if (length > 0 && needed < PATH_MAX && access(program, X_OK) == 0) {
            return true;
        }
        folders += length + (folders[length] == ':');
    }
    return lv_fail(err, "plots are drawn by gnuplot, which is not on the PATH; install it (Debian "
                        "and Ubuntu: apt install gnuplot-nox; macOS: brew install gnuplot), or "
                        "give --plot a name that ends in .gp for a script to draw elsewhere");
}

bool lv_gnuplot_find(lv_error *err)
{
    char program[PATH_MAX];
    return locate(program, err);
}

static bool cannot_run(int code, lv_error *err)
{
    return lv_fail(err, "cannot run gnuplot: %s", strerror(code));
}

/* Returns 0 or an errno value. The user's own settings are left out, so a figure is the same for
 * everyone. */
static int spawn(char *program, const int streams[3], pid_t *child)
{
    posix_spawn_file_actions_t actions;
    int code = posix_spawn_file_actions_init(&actions);
    if (code != 0) {
        return code;
    }
    for (int i = 0; i < 3 && code == 0; i++) {
        code = posix_spawn_file_actions_adddup2(&actions, streams[i], i);
    }
    char option[] = "--default-settings", input[] = "/dev/stdin";
    char *const arguments[] = {program, option, input, NULL};
    code = code != 0 ? code : posix_spawn(child, program, &actions, NULL, arguments, environ);
    (void)posix_spawn_file_actions_destroy(&actions);
    return code;
}

static size_t copy_output(int descriptor, lv_sink *picture)
{
    char piece[1 << 14];
    size_t total = 0;
    for (;;) {
        const ssize_t count = read(descriptor, piece, sizeof piece);
        if (count > 0) {
            lv_sink_write(picture, piece, (size_t)count);
            total += (size_t)count;
        } else if (count == 0 || errno != EINTR) {
            return total;
        }
    }
}

static bool ends_well(pid_t child)
{
    int status = 0;
    while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
    }
    return WIFEXITED(status) && WEXITSTATUS(status) == 0;
}

/* The cause is on gnuplot's last line. */
static bool report(FILE *messages, lv_error *err)
{
    char line[LV_MESSAGE_SIZE / 2];
    lv_error_set(err, LV_FAILED, "gnuplot failed to draw the plot");
    for (bool more = fseek(messages, 0, SEEK_SET) == 0; more;) {
        more = fgets(line, sizeof line, messages) != NULL;
        const char *text = more ? line + strspn(line, " \t") : "";
        if (strcspn(text, "\n") > 0) {
            lv_error_set(err, LV_FAILED, "gnuplot failed to draw the plot: %.*s",
                         (int)strcspn(text, "\n"), text);
        }
    }
    return false;
}

/* The script and the messages are nameless files, so that only one pipe needs attention. */
static bool run(char *program, FILE *script, FILE *messages, lv_sink *picture, lv_error *err)
{
    int ends[2];
    if (pipe(ends) != 0) {
        return cannot_run(errno, err);
    }
    pid_t child = 0;
    const int code =
        spawn(program, (const int[]){fileno(script), ends[1], fileno(messages)}, &child);
    (void)close(ends[1]);
    const size_t length = code == 0 ? copy_output(ends[0], picture) : 0;
    (void)close(ends[0]);
    if (code != 0) {
        return cannot_run(code, err);
    }
    return (ends_well(child) && length > 0) || report(messages, err);
}

bool lv_gnuplot_run(const char *script, lv_sink *picture, lv_error *err)
{
    char program[PATH_MAX];
    if (!locate(program, err)) {
        return false;
    }
    FILE *input = lv_temporary_file(), *messages = lv_temporary_file();
    const bool ready = input != NULL && messages != NULL && fputs(script, input) != EOF &&
                       fflush(input) == 0 && fseek(input, 0, SEEK_SET) == 0;
    const bool ok =
        ready
            ? run(program, input, messages, picture, err)
            : lv_fail(
                  err,
                  "cannot keep the script for gnuplot in %s: %s; set TMPDIR to a folder with room",
                  lv_temporary_folder(), strerror(errno));
    if (input != NULL) {
        (void)fclose(input);
    }
    if (messages != NULL) {
        (void)fclose(messages);
    }
    return ok && lv_sink_check(picture, err);
}
