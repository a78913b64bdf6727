#include "cli/process.h"

#include "base/clock.h"
#include "base/names.h"

#include <math.h>
#include <signal.h>
#include <unistd.h>

enum {
    GRACE_SECONDS = 2 /* for a reader to take the rest of a row before we give up on it */
};

static _Atomic(lv_sink *) watched;
static atomic_int deferred;
static atomic_llong asked_at; /* the time of a request to finish, in milliseconds; or 0 */

static void set_action(int number, void (*handler)(int))
{
    struct sigaction action = {.sa_handler = handler, .sa_flags = SA_RESTART};
    (void)sigemptyset(&action.sa_mask);
    (void)sigaction(number, &action, NULL);
}

/* Dying of the signal itself, not by exit, lets a shell loop stop too. */
static void die_of(int number)
{
    set_action(number, SIG_DFL);
    (void)raise(number);
}

static void on_timeout(int number)
{
    (void)number;
    die_of(atomic_load(&deferred));
}

static void on_signal(int number)
{
    lv_sink *sink = atomic_load(&watched);
    if (sink == NULL || lv_sink_interrupt(sink, number)) {
        die_of(number);
    } else if (atomic_exchange(&deferred, number) == 0) {
        set_action(SIGALRM, on_timeout);
        (void)alarm(GRACE_SECONDS);
    }
}

void lv_signals_install(lv_sink *sink)
{
    static const int requests[] = {SIGINT, SIGTERM, SIGHUP};
    atomic_store(&watched, sink);
    for (size_t i = 0; i < LV_COUNT(requests); i++) {
        struct sigaction inherited;
        /* What nohup or a background job ignores stays ignored. */
        if (sigaction(requests[i], NULL, &inherited) == 0 && inherited.sa_handler != SIG_IGN) {
            set_action(requests[i], on_signal);
        }
    }
    set_action(SIGPIPE, on_signal);
    set_action(SIGXFSZ, SIG_IGN); /* a limit on file size is then a failed write, with a message */
}

/* `timeout` and some shells pass one request on twice, so a repeat counts only after a moment. */
static void on_request_to_finish(int number)
{
    static const long long REPEAT_MILLISECONDS = 500;
    const long long now = llround(1000 * lv_seconds()) + 1;
    long long first = 0;
    if (!atomic_compare_exchange_strong(&asked_at, &first, now) &&
        now - first > REPEAT_MILLISECONDS) {
        on_signal(number);
    }
}

void lv_signals_let_finish(void)
{
    struct sigaction present;
    if (sigaction(SIGINT, NULL, &present) == 0 && present.sa_handler == on_signal) {
        set_action(SIGINT, on_request_to_finish);
    }
}

bool lv_signals_ask_to_finish(void)
{
    return atomic_load(&asked_at) != 0;
}

void lv_signals_finish(void)
{
    if (lv_signals_ask_to_finish()) {
        die_of(SIGINT);
    }
}

void lv_signals_release(void)
{
    lv_sink_flush(atomic_load(&watched));
    atomic_store(&watched, NULL);
}

void lv_signals_abandon(void)
{
    lv_sink *sink = atomic_load(&watched);
    if (sink != NULL && !lv_sink_interrupt(sink, 0)) {
        (void)sleep(GRACE_SECONDS); /* another thread is in the middle of a row */
    }
}
