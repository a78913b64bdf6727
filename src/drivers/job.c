#include "drivers/job.h"

#include "base/clock.h"
#include "output/destination.h"
#include "output/resume/resume.h"

#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

enum {
    SLOTS_PER_THREAD = 8, /* how far the others may run ahead of a slow chunk */
    MOST_GROWTH = 4       /* from the size of one chunk to the next */
};

/* Long enough to make the lock cheap, and short enough for even progress and a prompt stop. */
static const double CHUNK_SECONDS = 0.025;

/* Between updates of the .resume note: the most work that a kill can lose. */
static const double NOTE_SECONDS = 0.25;

/* A chunk between being taken and being written. */
struct lv_slot {
    lv_sink *sink;
    uint64_t number, count, failures;
    double taken_at;
    bool is_done;
};

struct lv_job {
    lv_pool pool;
    lv_output *output;
    lv_job_plan plan;
    lv_job_options options;
    uint64_t first, stride, count; /* the items of the shard */
    bool resumes;                  /* `resume` must be closed */
    bool was_closed;               /* the file that is resumed is finished */
    lv_resume resume;
    int threads;

    pthread_mutex_t lock; /* over all below, and the output */
    pthread_cond_t moved;
    struct lv_slot *slots; /* a ring */
    size_t slot_count;
    lv_sink **spares; /* a stack, so that few sinks ever grow */
    size_t spare_count;
    uint64_t taken, written; /* chunks */
    uint64_t next;           /* of the shard's items, from 0, to hand out */
    bool is_handed_out;
    double size;             /* of chunk that takes about the right time */
    uint64_t done, failures; /* items written */
    uint64_t finished;       /* items handed in */
    uint64_t failed_chunk;   /* the earliest, or UINT64_MAX */
    lv_error error;
    double noted_at;
};

/* The first of `count` items that shard k of n has, for k from 0. Sizes differ by 1 at most. */
static uint64_t shard_start(uint64_t count, uint64_t k, uint64_t n)
{
    return count / n * k + (k < count % n ? k : count % n);
}

static void find_shard(lv_job *self)
{
    const uint64_t k = self->options.shard, n = self->options.shard_count;
    const uint64_t start = shard_start(self->plan.count, k, n);
    self->count = shard_start(self->plan.count, k + 1, n) - start;
    self->first = self->options.interleaves ? k : start;
    self->stride = self->options.interleaves ? n : 1;
}

static bool is_to_stdout(const lv_output *output)
{
    return output->path == NULL || strcmp(output->path, "-") == 0;
}

static bool open_resumed(lv_job *self, lv_error *err)
{
    lv_output *output = self->output;
    uint64_t fingerprint = 0;
    if (is_to_stdout(output) || lv_destination_is_stream(output->path)) {
        return lv_reject(err, "--resume needs the file to carry on, and a stream is not a "
                              "regular file; name it with -o FILE");
    }
    if (!lv_fingerprint(&self->options.work, self->plan.system, output->format,
                        self->plan.other_inputs, &fingerprint, err)) {
        return false;
    }
    const char separator = output->dialect.tabs ? '\t' : ',';
    const lv_resume_layout layout = {
        .separator = (char)(output->format == LV_FORMAT_JSON ? LV_JSON_ROWS : separator),
        .records = self->plan.rows,
        .key_count = self->plan.key_count,
        .digits = output->dialect.digits};
    self->resumes = true;
    if (!lv_resume_open(&self->resume, output->path, fingerprint, layout, err)) {
        return false;
    }
    output->dialect.tabs = self->resume.layout.separator == '\t';
    return true;
}

static bool open_output(lv_job *self, lv_error *err)
{
    if (!(self->options.resumes ? open_resumed(self, err) : lv_output_open(self->output, err))) {
        return false;
    }
    const uint64_t count = self->count;
    self->finished = self->done = self->resume.note.items < count ? self->resume.note.items : count;
    self->failures = self->resume.note.failures;
    self->next = self->done;
    self->was_closed = self->next == count && self->resume.note.bytes > 0;
    self->output->listener->begin_progress(self->plan.noun, self->done, count,
                                           is_to_stdout(self->output));
    self->noted_at = -INFINITY; /* a note of the first rows ties the file to this work */
    return true;
}

static bool make_slots(lv_job *self, lv_error *err)
{
    const uint64_t chunks = (self->count + self->plan.grain - 1) / self->plan.grain;
    self->threads =
        (int)(chunks < self->options.threads ? chunks + (chunks == 0) : self->options.threads);
    const size_t each = self->threads == 1 || self->plan.is_bulky ? 1 : SLOTS_PER_THREAD;
    const size_t count = each * (size_t)self->threads;
    self->slots = LV_NEW(&self->pool, struct lv_slot, count);
    self->spares = LV_NEW(&self->pool, lv_sink *, count);
    if (self->slots == NULL || self->spares == NULL) {
        return lv_out_of_memory(err);
    }
    for (self->slot_count = count; self->spare_count < count; self->spare_count++) {
        self->spares[self->spare_count] = lv_sink_open_memory(&self->output->dialect, err);
        if (self->spares[self->spare_count] == NULL) {
            return false;
        }
    }
    return true;
}

/* Frees the job, passing on or finding a failure. */
static bool release(lv_job *self, bool ok, lv_error *err)
{
    self->output->listener->end_progress();
    if (ok && self->resume.projection.count < self->resume.projection.width) {
        lv_output_note(
            self->output, "%s keeps the columns that it began with; a new file would have %zu more",
            self->resume.path, self->resume.projection.width - self->resume.projection.count);
    }
    if (self->resumes) {
        ok = ok && lv_resume_mark(&self->resume, self->done, self->failures, err);
        self->output->listener->watch(NULL);
        ok = lv_resume_close(&self->resume, ok, err);
    }
    for (size_t i = 0; i < self->slot_count; i++) {
        lv_sink_discard(self->slots[i].sink);
        lv_sink_discard(i < self->spare_count ? self->spares[i] : NULL);
    }
    (void)pthread_cond_destroy(&self->moved);
    (void)pthread_mutex_destroy(&self->lock);
    lv_pool_free(&self->pool);
    free(self);
    return ok;
}

lv_job *lv_job_open(lv_output *output, const lv_job_plan *plan, const lv_job_options *options,
                    lv_error *err)
{
    lv_job *self = malloc(sizeof *self);
    if (self == NULL) {
        (void)lv_out_of_memory(err);
        return NULL;
    }
    *self = (lv_job){.output = output,
                     .plan = *plan,
                     .options = *options,
                     .lock = PTHREAD_MUTEX_INITIALIZER,
                     .moved = PTHREAD_COND_INITIALIZER,
                     .failed_chunk = UINT64_MAX};
    find_shard(self);
    if (!open_output(self, err) || !make_slots(self, err)) {
        release(self, false, err);
        return NULL;
    }
    return self;
}

int lv_job_threads(const lv_job *self)
{
    return self->threads;
}

size_t lv_job_window(const lv_job *self)
{
    return self->slot_count;
}

static void record_failure(lv_job *self, uint64_t chunk, const lv_error *cause)
{
    if (chunk < self->failed_chunk) {
        self->failed_chunk = chunk;
        self->error = *cause;
    }
    (void)pthread_cond_broadcast(&self->moved);
}

/* Moves a slot's text to the output. */
static bool send(lv_job *self, struct lv_slot *slot, lv_error *err)
{
    lv_sink *sink = self->output->sink;
    size_t length = 0;
    const char *bytes = lv_sink_contents(slot->sink, &length);
    if (!lv_sink_check(slot->sink, err)) {
        return false;
    }
    bool ok = true;
    if (self->resumes) {
        ok = lv_resume_write(&self->resume, bytes, length, err);
        self->output->listener->watch(self->resume.sink);
    } else {
        lv_sink_write(sink, bytes, length);
        lv_sink_flush(sink);
        ok = lv_sink_check(sink, err);
    }
    lv_sink_clear(slot->sink);
    return ok;
}

static bool update_note(lv_job *self, lv_error *err)
{
    const double now = lv_seconds();
    if (!self->resumes || now - self->noted_at < NOTE_SECONDS) {
        return true;
    }
    self->noted_at = now;
    return lv_resume_mark(&self->resume, self->done, self->failures, err);
}

/* Writes the chunks that are done and have none unwritten before them. */
static void write_ready(lv_job *self)
{
    while (self->written < self->taken && self->written <= self->failed_chunk) {
        struct lv_slot *slot = &self->slots[self->written % self->slot_count];
        if (!slot->is_done) {
            break;
        }
        self->done += slot->count;
        self->failures += slot->failures;
        lv_error cause;
        if (!send(self, slot, &cause) ||
            (slot->number < self->failed_chunk && !update_note(self, &cause))) {
            record_failure(self, slot->number, &cause);
        }
        self->spares[self->spare_count++] = slot->sink;
        slot->sink = NULL;
        self->written++;
    }
    (void)pthread_cond_broadcast(&self->moved);
}

static void hand_in(lv_job *self, lv_chunk *chunk)
{
    struct lv_slot *slot = chunk->slot;
    if (slot == NULL) {
        return;
    }
    const double growth = CHUNK_SECONDS / (lv_seconds() - slot->taken_at);
    self->size = (double)slot->count * (growth < MOST_GROWTH ? growth : MOST_GROWTH);
    self->finished += slot->count;
    slot->failures = chunk->failures;
    slot->is_done = true;
    *chunk = (lv_chunk){0};
    write_ready(self);
    self->output->listener->progress(self->finished);
}

static uint64_t smaller(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

/* Chunks shrink towards the end, so that the threads finish together. */
static uint64_t next_size(const lv_job *self)
{
    const lv_job_plan *plan = &self->plan;
    const uint64_t left = self->count - self->next, threads = (uint64_t)self->threads;
    const uint64_t share = (self->count + threads - 1) / threads;
    const uint64_t least = smaller(plan->least, share);
    uint64_t size = smaller((uint64_t)self->size, threads > 1 ? left / (2 * threads) : left);
    size = smaller(size > least ? size : least, plan->most);
    return smaller(size > plan->grain ? size - size % plan->grain : plan->grain, left);
}

static bool is_over(const lv_job *self)
{
    return self->is_handed_out || self->failed_chunk != UINT64_MAX;
}

bool lv_job_take(lv_job *self, lv_chunk *chunk)
{
    (void)pthread_mutex_lock(&self->lock);
    hand_in(self, chunk);
    while (!is_over(self) && self->taken - self->written == self->slot_count) {
        (void)pthread_cond_wait(&self->moved, &self->lock);
    }
    const bool has_more = !is_over(self);
    if (has_more) {
        struct lv_slot *slot = &self->slots[self->taken % self->slot_count];
        *slot = (struct lv_slot){.sink = self->spares[--self->spare_count],
                                 .number = self->taken++,
                                 .count = next_size(self),
                                 .taken_at = lv_seconds()};
        *chunk = (lv_chunk){.first = self->first + self->next * self->stride,
                            .count = slot->count,
                            .stride = self->stride,
                            .has_header = slot->number == 0,
                            .is_first = self->next == 0,
                            .is_last = self->next + slot->count == self->count && !self->was_closed,
                            .sink = slot->sink,
                            .slot = slot};
        self->next += slot->count;
        self->is_handed_out = self->next == self->count;
    }
    (void)pthread_mutex_unlock(&self->lock);
    return has_more;
}

bool lv_job_catch_up(lv_job *self, lv_chunk *chunk)
{
    const uint64_t number = chunk->slot->number;
    (void)pthread_mutex_lock(&self->lock);
    while (self->written < number && number < self->failed_chunk) {
        (void)pthread_cond_wait(&self->moved, &self->lock);
    }
    lv_error cause;
    if (number < self->failed_chunk && !send(self, chunk->slot, &cause)) {
        record_failure(self, number, &cause);
    }
    const bool ok = number < self->failed_chunk;
    (void)pthread_mutex_unlock(&self->lock);
    return ok;
}

void lv_job_fail(lv_job *self, lv_chunk *chunk, const lv_error *cause)
{
    (void)pthread_mutex_lock(&self->lock);
    record_failure(self, chunk->slot != NULL ? chunk->slot->number : self->taken, cause);
    hand_in(self, chunk);
    (void)pthread_mutex_unlock(&self->lock);
}

bool lv_job_close(lv_job *self, lv_tally *tally, lv_error *err)
{
    const bool ok = self->failed_chunk == UINT64_MAX;
    if (!ok) {
        *err = self->error;
    }
    if (tally != NULL) {
        *tally = (lv_tally){self->count, self->failures};
    }
    return release(self, ok, err);
}
