#include "analysis/fit/watch.h"

#include <pthread.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

void lv_watch_begin(lv_watch *self, lv_task task, size_t done, size_t total)
{
    if (self != NULL) {
        self->task = task;
        self->done = done;
        self->total = total;
    }
}

static bool note(lv_watch *self, size_t done, size_t iterations, bool looks)
{
    if (self == NULL) {
        return false;
    }
    (void)pthread_mutex_lock(&lock);
    self->done += done;
    self->iterations += iterations;
    self->has_stopped = self->has_stopped || (looks && self->look(self));
    const bool has_stopped = self->has_stopped;
    (void)pthread_mutex_unlock(&lock);
    return has_stopped;
}

void lv_watch_advance(lv_watch *self)
{
    (void)note(self, 1, 0, false);
}

bool lv_watch_stops(lv_watch *self)
{
    return note(self, 0, 0, true);
}

bool lv_watch_stops_descent(lv_watch *self)
{
    return note(self, 0, 1, true);
}
