/* A job is a numbered run of independent items, the cases of a sweep or the replicates of a
 * simulation, whose text is made on many threads and written in order, in bounded memory. It
 * opens or resumes the output, picks out a shard, and tells of its progress.
 *
 *     #pragma omp parallel num_threads(job.threads)
 *     for (lv_chunk chunk = {0}; lv_job_take(&job, &chunk);) {
 *         ... write chunk.count items, from chunk.first on, to chunk.sink ...
 *     }
 *
 * Where the chunks are cut depends on timing, so an item's text must depend on its
 * number alone. */
#ifndef LV_DRIVERS_JOB_H
#define LV_DRIVERS_JOB_H

#include "drivers/output.h"
#include "model/system.h"
#include "output/resume/resume.h"

#include <pthread.h>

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
    /* For resuming, the work in the words in which it was asked for: its name, and then the name
     * and value of each setting that bears on the rows. Their order counts. */
    const char *name;
    const char **settings;
    size_t setting_words;
} lv_job_options;

typedef struct {
    uint64_t first, count;  /* the count is 0 in the one chunk of an empty or finished shard */
    bool has_header;        /* as the first of this run has, even when resuming */
    bool is_first, is_last; /* of the output */
    lv_sink *sink;          /* in memory, with the output's dialect */
    uint64_t failures;      /* for the taker to count items that failed */
    struct lv_slot *slot;
} lv_chunk;

/* Callers read `stride`, `count`, `threads` and `window`, and at the end `failures`. */
typedef struct {
    lv_pool pool;
    lv_output *output;
    lv_job_plan plan;
    uint64_t first, stride, count; /* the shard's items; the stride is 1 unless they interleave */
    lv_resume resume;              /* without a path if the output is not resumed */
    bool was_closed;               /* the file that is resumed is finished */
    int threads;                   /* worth starting */
    size_t window;  /* a chunk is taken only when all this many or more before it are written */
    lv_sink *sinks; /* one for each chunk of the window */

    pthread_mutex_t lock; /* over all below, and the output */
    pthread_cond_t moved;
    struct lv_slot *slots; /* a ring */
    lv_sink **spares;      /* a stack, so that few sinks ever grow */
    size_t spare_count;
    uint64_t taken, written; /* chunks */
    uint64_t next;           /* of the shard's items, from 0, to hand out */
    double size;             /* of chunk that takes about the right time */
    uint64_t done, failures; /* items written, those of a resumed file included */
    lv_progress progress;    /* of items handed in */
    uint64_t failed_chunk;   /* the earliest, or UINT64_MAX */
    lv_error error;
    double noted_at;
} lv_job;

/* Call it, in place of lv_output_open, once the input is known to be good. Close the job whether or
 * not this succeeds. */
LV_MUST bool lv_job_open(lv_job *self, lv_output *output, const lv_job_plan *plan,
                         const lv_job_options *options, lv_error *err);

/* Hands in `chunk`, which is zeroed at first, and takes the next. False when none is left or the
 * job has failed. */
bool lv_job_take(lv_job *self, lv_chunk *chunk);

/* Waits until every earlier chunk is written, and writes what this one holds so far. It bounds
 * the memory of a long item. False if the job has failed. */
bool lv_job_catch_up(lv_job *self, lv_chunk *chunk);

/* Fails the job. Earlier chunks are still written, and so is what this one holds; of several
 * failures the earliest is reported. The chunk may be a zeroed one. */
void lv_job_fail(lv_job *self, lv_chunk *chunk, const lv_error *cause);

/* Frees the job. `ok` says whether it could be begun; returns whether it also succeeded. */
LV_MUST bool lv_job_close(lv_job *self, bool ok, lv_error *err);

#endif
