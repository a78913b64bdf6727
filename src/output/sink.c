#include "output/sink.h"

#include <errno.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    BUFFER_SIZE = 1 << 16,
    TEXT_DIGITS = 6
};

/* Values of `activity`. Any other is the number of a signal that waits for a write to end. */
enum {
    IDLE = 0,
    WRITING = -1,
    INTERRUPTED = -2
};

bool lv_sink_open(lv_sink *self, const char *path, lv_error *err)
{
    return lv_destination_open(&self->destination, path, err);
}

lv_dialect lv_sink_dialect(const lv_sink *self)
{
    return self->dialect;
}

int lv_sink_text_digits(const lv_sink *self)
{
    return self->dialect.digits > 0 ? self->dialect.digits : TEXT_DIGITS;
}

/* Sends the first `length` bytes of the buffer, holding off an interruption meanwhile. */
static void send(lv_sink *self, size_t length)
{
    if (length == 0 || self->failure != 0 || self->destination.kind == LV_DESTINATION_NONE) {
        return;
    }
    int expected = IDLE;
    if (atomic_compare_exchange_strong(&self->activity, &expected, WRITING)) {
        self->failure = lv_destination_write(&self->destination, self->bytes, length);
        const int waiting = atomic_exchange(&self->activity, IDLE);
        if (waiting != WRITING) {
            (void)raise(waiting);
        }
    }
    self->length -= length;
    memmove(self->bytes, self->bytes + length, self->length);
}

bool lv_sink_interrupt(lv_sink *self, int signal_number)
{
    int seen = atomic_load(&self->activity);
    int next = INTERRUPTED;
    do {
        next = seen == IDLE || seen == INTERRUPTED ? INTERRUPTED : signal_number;
    } while (!atomic_compare_exchange_weak(&self->activity, &seen, next));
    if (next == INTERRUPTED) {
        lv_destination_abandon(&self->destination);
    }
    return next == INTERRUPTED;
}

void lv_sink_flush(lv_sink *self)
{
    send(self, lv_whole_lines(self->bytes, self->length));
}

void lv_sink_make_room(lv_sink *self, size_t length)
{
    lv_sink_flush(self);
    if (self->failure != 0 || length < self->capacity - self->length) {
        return;
    }
    const size_t capacity =
        self->capacity == 0 ? BUFFER_SIZE + length : 2 * (self->length + length);
    char *grown = realloc(self->bytes, capacity);
    if (grown == NULL) {
        self->failure = ENOMEM;
        return;
    }
    self->bytes = grown;
    self->capacity = capacity;
}

void lv_sink_write(lv_sink *self, const char *bytes, size_t length)
{
    char *room = lv_sink_reserve(self, length);
    if (room != NULL && length > 0) {
        memcpy(room, bytes, length);
        self->length += length;
    }
}

void lv_sink_print(lv_sink *self, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    const int length = vsnprintf(NULL, 0, format, args);
    va_end(args);
    char *room = length > 0 ? lv_sink_reserve(self, (size_t)length + 1) : NULL;
    if (room != NULL) {
        va_start(args, format);
        self->length += (size_t)vsnprintf(room, (size_t)length + 1, format, args);
        va_end(args);
    }
}

const char *lv_sink_contents(lv_sink *self)
{
    char *end = lv_sink_reserve(self, 1);
    if (end == NULL) {
        return "";
    }
    *end = '\0';
    return self->bytes;
}

void lv_sink_free_scratch(lv_sink *self, lv_pool *scratch)
{
    if (scratch->failed && self->failure == 0) {
        self->failure = ENOMEM;
    }
    lv_pool_free(scratch);
}

bool lv_sink_check(const lv_sink *self, lv_error *err)
{
    if (self->failure == ENOMEM) {
        return lv_out_of_memory(err);
    }
    return self->failure == 0 || lv_destination_fail(&self->destination, self->failure, err);
}

bool lv_sink_close(lv_sink *self, bool ok, lv_error *err)
{

    if (ok) {
        send(self, self->length);
        ok = lv_sink_check(self, err);
    } else if (err->status != LV_BAD_INPUT) {
        lv_sink_flush(self);
    }
    ok = lv_destination_close(&self->destination, ok, self->failure == 0, err);
    free(self->bytes);
    *self = (lv_sink){0};
    return ok;
}
