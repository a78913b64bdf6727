/* A job is a numbered run of independent items, the cases of a sweep or the replicates of a
 * simulation, whose text is made on many threads and written in order, in bounded memory. It
 * serves --threads, --shard and --resume, opens the output, and shows progress on a terminal.
 *
 *     #pragma omp parallel num_threads(lv_job_threads(job))
 *     for (lv_portion portion = {0}; lv_job_take(job, &portion);) {
 *         ... write portion.count items, from portion.first on, to portion.sink ...
 *     }
 *
 * Where the portions are cut depends on timing, so an item's text must depend on its
 * number alone. */
#ifndef LV_CLI_JOB_H
#define LV_CLI_JOB_H

#include "cli/call.h"

typedef struct lv_job lv_job;

typedef struct {
    uint64_t count;   /* of items in the whole, over all shards */
    const char *noun; /* "cases" */
    /* A portion holds a multiple of `grain` items, but for the last, and at most `most`. */
    size_t grain, most;
    size_t least;     /* that a portion should hold, if there are enough for every thread; or 0 */
    bool interleaves; /* a shard has every Nth item, and not a run of consecutive ones */
    bool is_bulky;    /* a portion leaves so much in memory that each thread may have only one */
    /* A hash of any input besides the call's model and options, which --resume checks itself. */
    uint64_t fingerprint;
    uint64_t rows;    /* of CSV that an item has */
    size_t key_count; /* the first so many values of a row or a JSON object say which it is */
} lv_job_plan;

typedef struct {
    uint64_t first, count; /* the count is 0 in the one portion of an empty or finished shard */
    uint64_t stride;       /* from one item to the next: 1, unless the plan interleaves */
    bool heads;            /* is the first of this run, so writes the header, even when resuming */
    bool opens, closes;    /* is the first of the output; is the last */
    lv_sink *sink;         /* in memory, with the call's digits */
    uint64_t failures;     /* for the taker to count items that failed */
    struct lv_slot *slot;
} lv_portion;

/* Call it, in place of lv_call_output, once the input is known to be good. NULL on failure. */
LV_MUST lv_job *lv_job_open(lv_call *call, const lv_job_plan *plan, lv_error *err);

/* The threads worth starting. */
int lv_job_threads(const lv_job *self);

/* A portion is taken only when all that are this many or more before it have been handed in. */
size_t lv_job_window(const lv_job *self);

/* Hands in `portion`, which is zeroed at first, and takes the next. False when none is left or the
 * job has failed. */
bool lv_job_take(lv_job *self, lv_portion *portion);

/* Waits until every earlier portion is written, and writes what this one holds so far. It bounds
 * the memory of a long item. False if the job has failed. */
bool lv_job_catch_up(lv_job *self, lv_portion *portion);

/* Fails the job. Earlier portions are still written, and so is what this one holds; of several
 * failures the earliest is reported. The portion may be a zeroed one. */
void lv_job_fail(lv_job *self, lv_portion *portion, const lv_error *cause);

typedef struct {
    uint64_t count, failures; /* of this shard's items, those of a resumed file included */
} lv_tally;

/* Frees the job, and says whether it succeeded. `tally` may be NULL. */
LV_MUST bool lv_job_close(lv_job *self, lv_tally *tally, lv_error *err);

#endif
