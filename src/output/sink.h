/* Buffered output to standard output, a file or memory.
 *
 * Writes do not fail one by one: the sink remembers, and lv_sink_check or lv_sink_close reports.
 * Output leaves the buffer in whole lines, so an interrupted stream ends with a whole row. One
 * thread at a time may use a sink. */
#ifndef LV_OUTPUT_SINK_H
#define LV_OUTPUT_SINK_H

#include "base/pool.h"

#include <stddef.h>
#include <stdint.h>

typedef struct lv_sink lv_sink;

/* How values are spelt in a sink. Zeroed, it is the usual way. */
typedef struct {
    int digits; /* significant, in CSV and JSON; 0 is the shortest exact text */
    bool tabs;  /* between the cells of CSV, in place of commas */
} lv_dialect;

/* NULL or "-" is standard output. An earlier regular file is replaced only by lv_sink_close, so
 * that a failure cannot destroy it. Returns NULL on failure. */
LV_MUST lv_sink *lv_sink_open(const char *path, lv_error *err);

/* Carries on a file in place, after its first `keep` bytes; creates it if it is absent. */
LV_MUST lv_sink *lv_sink_open_append(const char *path, uint64_t keep, lv_error *err);

/* A sink that only collects, for formatting rows on a worker thread. `dialect` may be NULL. */
LV_MUST lv_sink *lv_sink_open_memory(const lv_dialect *dialect, lv_error *err);

/* What a memory sink holds, NUL-terminated; valid until its next use. `length` may be NULL. */
const char *lv_sink_contents(lv_sink *memory, size_t *length);

/* Moves what `memory` holds, and any failure of it, to the end of `self`. */
void lv_sink_drain(lv_sink *self, lv_sink *memory);

/* Empties a memory sink. */
void lv_sink_clear(lv_sink *memory);

void lv_sink_set_dialect(lv_sink *self, lv_dialect dialect);
lv_dialect lv_sink_dialect(const lv_sink *self);

/* The significant digits in text that is for reading: the dialect's, or else six. */
int lv_sink_text_digits(const lv_sink *self);

void lv_sink_write(lv_sink *self, const char *bytes, size_t length);
void lv_sink_print(lv_sink *self, const char *format, ...) LV_PRINTF(2, 3);

/* A sink begins with this, so that writing in place needs no call. */
typedef struct {
    char *bytes;
    size_t length, capacity;
    int failure; /* an errno value */
} lv_sink_buffer;

/* For lv_sink_reserve. */
void lv_sink_make_room(lv_sink *self, size_t length);

/* Writing in place: room for `length` bytes, or NULL after a failure; then how many were used. */
static inline char *lv_sink_reserve(lv_sink *self, size_t length)
{
    const lv_sink_buffer *buffer = (const lv_sink_buffer *)self;
    if (length > buffer->capacity - buffer->length) {
        lv_sink_make_room(self, length);
    }
    return buffer->failure == 0 ? buffer->bytes + buffer->length : NULL;
}

static inline void lv_sink_commit(lv_sink *self, size_t length)
{
    ((lv_sink_buffer *)self)->length += length;
}

/* Sends the whole lines that are waiting, as a slow producer should now and then. */
void lv_sink_flush(lv_sink *self);

/* Frees a pool in which output was composed. If it ran out of memory, the sink has failed. */
void lv_sink_free_scratch(lv_sink *self, lv_pool *scratch);

/* False once a write has failed. A long loop asks now and then. */
LV_MUST bool lv_sink_check(const lv_sink *self, lv_error *err);

/* Flushes and frees the sink; NULL is allowed. `ok` says whether the work succeeded, and if it did
 * not, `err` holds why. Then an earlier file is left as it was, and any rows written are kept
 * under a name that is added to the message. Returns whether the work and the writing both
 * succeeded. */
LV_MUST bool lv_sink_close(lv_sink *self, bool ok, lv_error *err);

/* Frees the sink and drops what is waiting in it; NULL is allowed. */
void lv_sink_discard(lv_sink *self);

/* For a signal handler, on any thread. True: the output ends with a whole line, any temporary file
 * is gone, and the process may end. False: a write is under way, and will raise `signal_number`
 * again when it is done. */
bool lv_sink_interrupt(lv_sink *self, int signal_number);

#endif
