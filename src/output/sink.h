/* Buffered output to memory, a file or standard output.
 *
 * A zeroed sink collects in memory. Opening it gives it a destination, for what it holds and all
 * that follows. Writes do not fail one by one: the sink remembers, and lv_sink_check or
 * lv_sink_close reports. Output leaves the buffer in whole lines, so an interrupted stream ends
 * with a whole row. One thread at a time may use a sink. */
#ifndef LV_OUTPUT_SINK_H
#define LV_OUTPUT_SINK_H

#include "output/destination.h"

#include <stdatomic.h>

/* The formats of a result are bits, so that a set of them is a sum. The hash in a .resume note has
 * these values. */
typedef enum {
    LV_FORMAT_TEXT = 1,
    LV_FORMAT_CSV = 2,
    LV_FORMAT_JSON = 4,
} lv_format;

enum {
    LV_FORMAT_COUNT = 3,
    LV_FORMATS_DATA = LV_FORMAT_CSV | LV_FORMAT_JSON,
    LV_FORMATS_TABULAR = LV_FORMAT_TEXT | LV_FORMAT_CSV
};

/* How values are spelt in a sink. Zeroed, it is the usual way. */
typedef struct {
    int digits; /* significant, in CSV and JSON; 0 is the shortest exact text */
    bool tabs;  /* between the cells of CSV, in place of commas */
} lv_dialect;

typedef struct {
    char *bytes; /* that have not been sent */
    size_t length, capacity;
    int failure; /* an errno value */
    lv_dialect dialect;
    lv_destination destination;
    atomic_int activity; /* for lv_sink_interrupt */
} lv_sink;

/* NULL or "-" is standard output; the path is borrowed. An earlier regular file is replaced only by
 * lv_sink_close, so that a failure cannot destroy it. Close the sink whether or not this succeeds.
 */
LV_MUST bool lv_sink_open(lv_sink *self, const char *path, lv_error *err);

/* What a sink in memory holds, NUL-terminated; valid until its next use. */
const char *lv_sink_contents(lv_sink *self);

lv_dialect lv_sink_dialect(const lv_sink *self);

/* The significant digits in text that is for reading: the dialect's, or else six. */
int lv_sink_text_digits(const lv_sink *self);

void lv_sink_write(lv_sink *self, const char *bytes, size_t length);
void lv_sink_print(lv_sink *self, const char *format, ...) LV_PRINTF(2, 3);

/* For lv_sink_reserve. */
void lv_sink_make_room(lv_sink *self, size_t length);

/* Room for writing `length` bytes in place, or NULL after a failure. Add those that are used to the
 * sink's length. */
static inline char *lv_sink_reserve(lv_sink *self, size_t length)
{
    if (length >= self->capacity - self->length) {
        lv_sink_make_room(self, length);
    }
    return self->failure == 0 ? self->bytes + self->length : NULL;
}

/* Sends the whole lines that are waiting, as a slow producer should now and then. */
void lv_sink_flush(lv_sink *self);

/* Frees a pool in which output was composed. If it ran out of memory, the sink has failed. */
void lv_sink_free_scratch(lv_sink *self, lv_pool *scratch);

/* False once a write has failed. A long loop asks now and then. */
LV_MUST bool lv_sink_check(const lv_sink *self, lv_error *err);

/* Sends the rest and frees the sink. `ok` says whether the work succeeded, and if it did not, `err`
 * holds why. Then an earlier file is left as it was, and any rows written are kept under a name
 * that is added to the message. Returns whether the work and the writing both succeeded. */
bool lv_sink_close(lv_sink *self, bool ok, lv_error *err);

/* For a signal handler, on any thread. True: the output ends with a whole line, any temporary file
 * is gone, and the process may end. False: a write is under way, and will raise `signal_number`
 * again when it is done. */
bool lv_sink_interrupt(lv_sink *self, int signal_number);

#endif
