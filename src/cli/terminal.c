#include "cli/terminal.h"

#include "base/clock.h"
#include "cli/signals.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <unistd.h>

static const double REDRAW_SECONDS = 0.2;
static const char full[] = "====================";
static const char wipe[] = "\r\033[K";

/* Zeroed, it shows nothing. */
static struct progress_bar {
    bool is_wanted, is_shown;
    const char *noun;
    uint64_t first, total;
    double started, drawn;
} bar;

static void write_note(const char *line)
{
    (void)fprintf(stderr, "lvsim: %s\n", line);
}

void lv_note(const char *format, ...)
{
    char line[2 * LV_MESSAGE_SIZE];
    va_list args;
    va_start(args, format);
    (void)vsnprintf(line, sizeof line, format, args);
    va_end(args);
    write_note(line);
}

static void write_aside(const char *lines)
{
    (void)fputs(lines, stderr);
}

/* The bar appears after a moment, and only on a terminal that the data are not going to. */
static void begin_progress(const char *noun, uint64_t done, uint64_t total, bool data_on_stdout)
{
    const double now = lv_seconds();
    const bool is_wanted = isatty(STDERR_FILENO) && !(data_on_stdout && isatty(STDOUT_FILENO));
    bar = (struct progress_bar){is_wanted, false, noun, done, total, now, now};
}

static void show_progress(uint64_t done)
{
    const double now = bar.is_wanted ? lv_seconds() : 0;
    if (!bar.is_wanted || now - bar.drawn < REDRAW_SECONDS || done <= bar.first) {
        return;
    }
    const int width = (int)sizeof full - 1;
    const double share = (double)done / (double)bar.total;
    const double seconds_each = (now - bar.started) / (double)(done - bar.first);
    const uint64_t left = (uint64_t)ceil(seconds_each * (double)(bar.total - done));
    (void)fprintf(
        stderr, "%s[%-*.*s] %3d%% of %" PRIu64 " %s, %" PRIu64 ":%02" PRIu64 ":%02" PRIu64 " left",
        wipe, width, (int)(share * width), full, (int)(100 * share), bar.total, bar.noun,
        left / 3600, left / 60 % 60, left % 60);
    bar.is_shown = true;
    bar.drawn = now;
}

static void end_progress(void)
{
    if (bar.is_shown) {
        (void)fputs(wipe, stderr);
    }
    bar = (struct progress_bar){0};
}

const lv_listener lv_terminal = {.note = write_note,
                                 .aside = write_aside,
                                 .begin_progress = begin_progress,
                                 .progress = show_progress,
                                 .end_progress = end_progress,
                                 .watch = lv_signals_watch};
