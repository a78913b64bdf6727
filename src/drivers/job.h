/* A job is a numbered run of independent items, the cases of a sweep or the replicates of a
 * simulation, whose text is made on many threads and written in order, in bounded memory. It
 * opens or resumes the output, picks out a shard, and tells of its progress.
 *
 *     #pragma omp parallel num_threads(lv_job_threads(job))
 *     for (lv_chunk chunk = {0}; lv_job_take(job, &chunk);) {
 *         ... write chunk.count items, from chunk.first on, to chunk.sink ...
 *     }
 *
 * Where the chunks are cut depends on timing, so an item's text must depend on its
 * number alone. */
#ifndef LV_DRIVERS_JOB_H
#define LV_DRIVERS_JOB_H

#include "drivers/fingerprint.h"
#include "drivers/output.h"

typedef struct lv_job lv_job;

typedef struct {
    uint64_t count;   /* of items in the whole, over all shards */
    const char *noun; /* "cases" */
    /* A chunk holds a multiple of `grain` items, but for the last, and at most `most`. */
    size_t grain, most;
    size_t least;  /* that a chunk should hold, if there are enough for every thread; or 0 */
    bool is_bulky; /* a chunk leaves so much in memory that each thread may have only one */
    const lv_system *system;
    uint64_t other_inputs; /* a hash of any besides the system and the work's settings */
    uint64_t rows;         /* of CSV that an item has */
    size_t key_count;      /* the first so many values of a row or a JSON object say which it is */
} lv_job_plan;

/* What the user chooses. */
typedef struct {
    size_t threads;
    uint64_t shard, shard_count; /* the shard counts from 0; the whole is shard 0 of 1 */
    bool interleaves;            /* a shard has every Nth item, and not a run of consecutive ones */
    bool resumes;
    lv_work work; /* for resuming */
} lv_job_options;

typedef struct {
    uint64_t first, count;  /* the count is 0 in the one chunk of an empty or finished shard */
    uint64_t stride;        /* from one item to the next: 1, unless shards interleave */
    bool has_header;        /* as the first of this run has, even when resuming */
    bool is_first, is_last; /* of the output */
    lv_sink *sink;          /* in memory, with the output's dialect */
    uint64_t failures;      /* for the taker to count items that failed */
    struct lv_slot *slot;
} lv_chunk;

/* Call it, in place of lv_output_open, once the input is known to be good. NULL on failure. */
LV_MUST lv_job *lv_job_open(lv_output *output, const lv_job_plan *plan,
                            const lv_job_options *options, lv_error *err);

/* The threads worth starting. */
int lv_job_threads(const lv_job *self);

/* A chunk is taken only when all that are this many or more before it have been handed in. */
size_t lv_job_window(const lv_job *self);

/* Hands in `chunk`, which is zeroed at first, and takes the next. False when none is left or the
 * job has failed. */
bool lv_job_take(lv_job *self, lv_chunk *chunk);

/* Waits until every earlier chunk is written, and writes what this one holds so far. It bounds
 * the memory of a long item. False if the job has failed. */
bool lv_job_catch_up(lv_job *self, lv_chunk *chunk);

/* Fails the job. Earlier chunks are still written, and so is what this one holds; of several
 * failures the earliest is reported. The chunk may be a zeroed one. */
void lv_job_fail(lv_job *self, lv_chunk *chunk, const lv_error *cause);

typedef struct {
    uint64_t count, failures; /* of this shard's items, those of a resumed file included */
} lv_tally;

/* Frees the job, and says whether it succeeded. `tally` may be NULL. */
LV_MUST bool lv_job_close(lv_job *self, lv_tally *tally, lv_error *err);

#endif
