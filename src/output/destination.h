/* Where a sink's bytes go, and what becomes of the file when the work ends, well or badly. */
#ifndef LV_OUTPUT_DESTINATION_H
#define LV_OUTPUT_DESTINATION_H

#include "base/pool.h"

#include <stdint.h>
#include <stdio.h>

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

/* Each borrows `path`, and leaves something to close whether or not it succeeds. The second carries
 * on a file in place, after its first `keep` bytes, and creates it if it is absent. */
LV_MUST bool lv_destination_open(lv_destination *self, const char *path, lv_error *err);
LV_MUST bool lv_destination_append(lv_destination *self, const char *path, uint64_t keep,
                                   lv_error *err);

/* The length of `bytes` up to and with their last line end. */
size_t lv_whole_lines(const char *bytes, size_t length);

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

/* Whether `path` names the regular file `input`, which for "-" is standard input. */
bool lv_destination_overwrites(const char *path, const char *input);

/* A nameless file in the folder that TMPDIR names, open for writing and reading; NULL, with errno
 * set, on failure. */
FILE *lv_temporary_file(void);
const char *lv_temporary_folder(void);

#endif
