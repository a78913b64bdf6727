#include "output/sink.h"

#include "output/destination.h"

#include <errno.h>
#include <signal.h>
#include <stdarg.h>
#include <stdatomic.h>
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

struct lv_sink {
    lv_sink_buffer buffer;
    lv_destination destination; /* zeroed for memory */
    lv_dialect dialect;
    atomic_int activity;
};

static lv_sink *new_sink(lv_error *err)
{
    lv_sink *self = calloc(1, sizeof *self);
    char *buffer = malloc(BUFFER_SIZE);
    if (self == NULL || buffer == NULL) {
        free(self);
        free(buffer);
        (void)lv_out_of_memory(err);
        return NULL;
    }
    self->destination.name = "the output";
    self->buffer.bytes = buffer;
    self->buffer.capacity = BUFFER_SIZE;
    atomic_init(&self->activity, IDLE);
    return self;
}

static void free_sink(lv_sink *self)
{
    free(self->buffer.bytes);
    free(self);
}

lv_sink *lv_sink_open(const char *path, lv_error *err)
{
    lv_sink *self = new_sink(err);
    if (self != NULL && !lv_destination_open(&self->destination, path, err)) {
        free_sink(self);
        return NULL;
    }
    return self;
}

lv_sink *lv_sink_open_append(const char *path, uint64_t keep, lv_error *err)
{
    lv_sink *self = new_sink(err);
    if (self != NULL && !lv_destination_append(&self->destination, path, keep, err)) {
        free_sink(self);
        return NULL;
    }
    return self;
}

lv_sink *lv_sink_open_memory(const lv_dialect *dialect, lv_error *err)
{
    lv_sink *self = new_sink(err);
    if (self != NULL && dialect != NULL) {
        self->dialect = *dialect;
    }
    return self;
}

void lv_sink_set_dialect(lv_sink *self, lv_dialect dialect)
{
    self->dialect = dialect;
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
    if (self->buffer.failure != 0 || self->destination.kind == LV_DESTINATION_NONE) {
        return;
    }
    int expected = IDLE;
    if (atomic_compare_exchange_strong(&self->activity, &expected, WRITING)) {
        self->buffer.failure = lv_destination_write(&self->destination, self->buffer.bytes, length);
        const int waiting = atomic_exchange(&self->activity, IDLE);
        if (waiting != WRITING) {
            (void)raise(waiting);
        }
    }
    self->buffer.length -= length;
    memmove(self->buffer.bytes, self->buffer.bytes + length, self->buffer.length);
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
    size_t whole = self->buffer.length;
    while (whole > 0 && self->buffer.bytes[whole - 1] != '\n') {
        whole--;
    }
    send(self, whole);
}

void lv_sink_make_room(lv_sink *self, size_t length)
{
    lv_sink_flush(self);
    if (self->buffer.failure != 0 || length <= self->buffer.capacity - self->buffer.length) {
        return;
    }
    const size_t capacity = 2 * (self->buffer.length + length);
    char *grown = realloc(self->buffer.bytes, capacity);
    if (grown == NULL) {
        self->buffer.failure = ENOMEM;
        return;
    }
    self->buffer.bytes = grown;
    self->buffer.capacity = capacity;
}

void lv_sink_write(lv_sink *self, const char *bytes, size_t length)
{
    char *room = lv_sink_reserve(self, length);
    if (room != NULL && length > 0) {
        memcpy(room, bytes, length);
        self->buffer.length += length;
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
        self->buffer.length += (size_t)vsnprintf(room, (size_t)length + 1, format, args);
        va_end(args);
    }
}

const char *lv_sink_contents(lv_sink *memory, size_t *length)
{
    char *end = lv_sink_reserve(memory, 1);
    if (length != NULL) {
        *length = end != NULL ? memory->buffer.length : 0;
    }
    if (end == NULL) {
        return "";
    }
    *end = '\0';
    return memory->buffer.bytes;
}

void lv_sink_drain(lv_sink *self, lv_sink *memory)
{
    if (self->buffer.failure == 0) {
        self->buffer.failure = memory->buffer.failure;
    }
    lv_sink_write(self, memory->buffer.bytes, memory->buffer.length);
    memory->buffer.length = 0;
}

void lv_sink_clear(lv_sink *memory)
{
    memory->buffer.length = 0;
}

void lv_sink_free_scratch(lv_sink *self, lv_pool *scratch)
{
    if (scratch->failed && self->buffer.failure == 0) {
        self->buffer.failure = ENOMEM;
    }
    lv_pool_free(scratch);
}

bool lv_sink_check(const lv_sink *self, lv_error *err)
{
    if (self->buffer.failure == ENOMEM) {
        return lv_out_of_memory(err);
    }
    return self->buffer.failure == 0 ||
           lv_destination_fail(&self->destination, self->buffer.failure, err);
}

bool lv_sink_close(lv_sink *self, bool ok, lv_error *err)
{
    if (self == NULL) {
        return ok;
    }
    if (ok) {
        send(self, self->buffer.length);
        ok = lv_sink_check(self, err);
    } else if (err->status != LV_BAD_INPUT) {
        lv_sink_flush(self);
    }
    ok = lv_destination_close(&self->destination, ok, self->buffer.failure == 0, err);
    free_sink(self);
    return ok;
}

void lv_sink_discard(lv_sink *self)
{
    lv_error unused = {0};
    if (self != NULL && !lv_destination_close(&self->destination, false, false, &unused)) {
        free_sink(self);
    }
}
