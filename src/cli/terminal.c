#include "cli/process.h"

#include "base/clock.h"

#include <inttypes.h>
#include <math.h>
#include <unistd.h>

static const double REDRAW_SECONDS = 0.2;

static void write_note(const char *line)
{
    (void)fprintf(stderr, "lvsim: %s\n", line);
}

static void write_aside(const char *lines)
{
    (void)fputs(lines, stderr);
}

/* The bar appears after a moment, and only on a terminal that the data are not going to. */
static void show_progress(const lv_progress *job)
{
    static const char full[] = "====================", wipe[] = "\r\033[K";
    static double drawn; /* when the bar last was; 0 if it is not shown */
    if (job == NULL) {
        (void)fputs(drawn > 0 ? wipe : "", stderr);
        drawn = 0;
        return;
    }
    const double now = lv_seconds();
    if (now - fmax(drawn, job->started) < REDRAW_SECONDS ||
        (job->total > 0 && job->done <= job->first) || !isatty(STDERR_FILENO) ||
        (job->data_on_stdout && isatty(STDOUT_FILENO))) {
        return;
    }
    drawn = now;
    if (job->total == 0) {
        (void)fprintf(stderr, "%s%s", wipe, job->noun);
        return;
    }
    const int width = (int)sizeof full - 1;
    const double share = (double)job->done / (double)job->total;
    const double seconds_each = (now - job->started) / (double)(job->done - job->first);
    const uint64_t left = (uint64_t)ceil(seconds_each * (double)(job->total - job->done));
    (void)fprintf(
        stderr, "%s[%-*.*s] %3d%% of %" PRIu64 " %s, %" PRIu64 ":%02" PRIu64 ":%02" PRIu64 " left",
        wipe, width, (int)(share * width), full, (int)(100 * share), job->total, job->noun,
        left / 3600, left / 60 % 60, left % 60);
}

const lv_listener lv_terminal = {write_note, write_aside, show_progress};
