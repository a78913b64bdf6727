/* Where a sink's bytes go, and what becomes of the file when the work ends, well or badly. */
#ifndef LV_OUTPUT_DESTINATION_H
#define LV_OUTPUT_DESTINATION_H

#include "base/pool.h"

#include <stdint.h>

typedef enum {
    LV_DESTINATION_NONE,
    LV_DESTINATION_STANDARD,    /* standard output, which stays open */
    LV_DESTINATION_STREAM,      /* a device, a pipe or an open descriptor, by name */
    LV_DESTINATION_NEW,         /* a file that did not exist, written in place */
    LV_DESTINATION_APPENDED,    /* a file carried on in place */
    LV_DESTINATION_REPLACEMENT, /* a temporary file beside an earlier one */
} lv_destination_kind;

typedef struct {
    lv_pool pool;
    lv_destination_kind kind;
    int descriptor;
    const char *name; /* for messages */
    const char *path; /* with links followed */
    char *temporary;
    uint64_t written;
} lv_destination;

/* After a failure there is nothing to close. */
LV_MUST bool lv_destination_open(lv_destination *self, const char *path, lv_error *err);
LV_MUST bool lv_destination_append(lv_destination *self, const char *path, uint64_t keep,
                                   lv_error *err);

/* Returns 0 or an errno value. A file that takes only part is cut back to its last whole line. */
int lv_destination_write(lv_destination *self, const char *bytes, size_t length);

/* Reports the errno value `code` as a failure to write. Always false. */
bool lv_destination_fail(const lv_destination *self, int code, lv_error *err);

/* Removes a file that is temporary or still empty. Safe in a signal handler. */
void lv_destination_abandon(const lv_destination *self);

/* `ok` and the result are as for lv_sink_close. A replacement that cannot take the earlier file's
 * place is kept beside it, as is one that is not ok if `salvage` is set. */
LV_MUST bool lv_destination_close(lv_destination *self, bool ok, bool salvage, lv_error *err);

/* Whether `path` could be opened, without touching it. */
LV_MUST bool lv_destination_check(const char *path, lv_error *err);

/* Whether `path` names something that is written in order, and never replaced or read back. */
bool lv_destination_is_stream(const char *path);

/* Whether two names lead to one file, which need not exist. */
bool lv_destination_is_same(const char *first, const char *second);

#endif
