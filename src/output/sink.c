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
    BUFFER_SIZE = 1 << 16
};

/* Values of `activity`. Any other is the number of a signal that waits for a write to end. */
enum {
    IDLE = 0,
    WRITING = -1,
    INTERRUPTED = -2
};

struct lv_sink {
    lv_destination destination; /* zeroed for memory */
    char *buffer;
    size_t length, capacity;
    lv_dialect dialect;
    int failure; /* an errno value */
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
    self->buffer = buffer;
    self->capacity = BUFFER_SIZE;
    atomic_init(&self->activity, IDLE);
    return self;
}

static void free_sink(lv_sink *self)
{
    free(self->buffer);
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

/* Sends the first `length` bytes of the buffer, holding off an interruption meanwhile. */
static void send(lv_sink *self, size_t length)
{
    if (self->failure != 0 || self->destination.kind == LV_DESTINATION_NONE) {
        return;
    }
    int expected = IDLE;
    if (atomic_compare_exchange_strong(&self->activity, &expected, WRITING)) {
        self->failure = lv_destination_write(&self->destination, self->buffer, length);
        const int waiting = atomic_exchange(&self->activity, IDLE);
        if (waiting != WRITING) {
            (void)raise(waiting);
        }
    }
    self->length -= length;
    memmove(self->buffer, self->buffer + length, self->length);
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
    size_t whole = self->length;
    while (whole > 0 && self->buffer[whole - 1] != '\n') {
        whole--;
    }
    send(self, whole);
}

/* Kept out of line, so that lv_sink_reserve is a few instructions. */
__attribute__((noinline)) static void make_room(lv_sink *self, size_t length)
{
    lv_sink_flush(self);
    if (self->failure != 0 || length <= self->capacity - self->length) {
        return;
    }
    const size_t capacity = 2 * (self->length + length);
    char *grown = realloc(self->buffer, capacity);
    if (grown == NULL) {
        self->failure = ENOMEM;
        return;
    }
    self->buffer = grown;
    self->capacity = capacity;
}

char *lv_sink_reserve(lv_sink *self, size_t length)
{
    if (length > self->capacity - self->length) {
        make_room(self, length);
    }
    return self->failure == 0 ? self->buffer + self->length : NULL;
}

void lv_sink_commit(lv_sink *self, size_t length)
{
    self->length += length;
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

const char *lv_sink_contents(lv_sink *memory, size_t *length)
{
    char *end = lv_sink_reserve(memory, 1);
    if (length != NULL) {
        *length = end != NULL ? memory->length : 0;
    }
    if (end == NULL) {
        return "";
    }
    *end = '\0';
    return memory->buffer;
}

void lv_sink_drain(lv_sink *self, lv_sink *memory)
{
    if (self->failure == 0) {
        self->failure = memory->failure;
    }
    lv_sink_write(self, memory->buffer, memory->length);
    memory->length = 0;
}

void lv_sink_clear(lv_sink *memory)
{
    memory->length = 0;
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
    if (self == NULL) {
        return ok;
    }
    if (ok) {
        send(self, self->length);
        ok = lv_sink_check(self, err);
    } else if (err->status != LV_BAD_INPUT) {
        lv_sink_flush(self);
    }
    ok = lv_destination_close(&self->destination, ok, self->failure == 0, err);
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
