#include "drivers/job.h"

#include "base/clock.h"
#include "base/hash.h"
#include "output/model/write.h"

#include <inttypes.h>
#include <math.h>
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

static uint64_t smaller(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

/* The first of `count` items that shard k of n has, for k from 0. Sizes differ by 1 at most. */
static uint64_t shard_start(uint64_t count, uint64_t k, uint64_t n)
{
    return count / n * k + smaller(k, count % n);
}

static uint64_t hash_text(uint64_t hash, const char *text)
{
    return lv_hash(hash, text, strlen(text) + 1);
}

/* The hash by which a .resume note says what work its file is from. Users keep these notes, so the
 * same work must have the same hash in every version and on every processor; tests/release holds it
 * to that. Files count by what they hold, not by how they are named. */
static bool fingerprint(const lv_job *self, const lv_job_options *options, uint64_t *hash,
                        lv_error *err)
{
    static const char scheme[] = "1.0.0"; /* the release that began it, not the present one */
    lv_sink text = {0};
    lv_model_file_write(&text, self->plan.system);
    lv_sink_print(&text, "%s %d %" PRIx64, scheme, (int)self->output->format,
                  self->plan.other_inputs);
    *hash = hash_text(hash_text(LV_HASH_START, options->name), lv_sink_contents(&text));
    for (size_t k = 0; k < options->setting_words; k++) {
        *hash = hash_text(*hash, options->settings[k]);
    }
    return lv_sink_close(&text, true, err);
}

static bool open_resumed(lv_job *self, const lv_job_options *options, lv_error *err)
{
    lv_output *output = self->output;
    if (output->path == NULL || lv_destination_is_stream(output->path)) {
        return lv_reject(err, "--resume needs the file to carry on, and a stream is not a "
                              "regular file; name it with -o FILE");
    }
    lv_dialect *dialect = &output->sink.dialect;
    const char separator = dialect->tabs ? '\t' : ',';
    const lv_resume_layout layout = {
        .separator = (char)(output->format == LV_FORMAT_JSON ? LV_JSON_ROWS : separator),
        .records = self->plan.rows,
        .key_count = self->plan.key_count,
        .digits = dialect->digits};
    uint64_t work = 0;
    if (!fingerprint(self, options, &work, err) ||
        !lv_resume_open(&self->resume, &output->sink, output->path, work, layout, err)) {
        return false;
    }
    dialect->tabs = self->resume.layout.separator == '\t';
    self->next = self->done = smaller(self->resume.note.items, self->count);
    self->failures = self->resume.note.failures;
    self->was_closed = self->next == self->count && self->resume.note.bytes > 0;
    self->noted_at = -INFINITY; /* a note of the first rows ties the file to this work */
    return true;
}

static bool make_slots(lv_job *self, size_t threads, lv_error *err)
{
    const uint64_t chunks = (self->count + self->plan.grain - 1) / self->plan.grain;
    self->threads = (int)smaller(chunks > 0 ? chunks : 1, threads);
    const size_t each = self->threads == 1 || self->plan.is_bulky ? 1 : SLOTS_PER_THREAD;
    self->window = each * (size_t)self->threads;
    self->slots = LV_NEW(&self->pool, struct lv_slot, self->window);
    self->spares = LV_NEW(&self->pool, lv_sink *, self->window);
    self->sinks = LV_NEW(&self->pool, lv_sink, self->window);
    for (size_t k = 0; !self->pool.failed && k < self->window; k++) {
        self->sinks[k].dialect = self->output->sink.dialect;
        self->spares[self->spare_count++] = &self->sinks[k];
    }
    return lv_pool_check(&self->pool, err);
}

bool lv_job_open(lv_job *self, lv_output *output, const lv_job_plan *plan,
                 const lv_job_options *options, lv_error *err)
{
    const uint64_t k = options->shard, n = options->shard_count;
    const uint64_t start = shard_start(plan->count, k, n);
    *self = (lv_job){.output = output,
                     .plan = *plan,
                     .first = options->interleaves ? k : start,
                     .stride = options->interleaves ? n : 1,
                     .count = shard_start(plan->count, k + 1, n) - start,
                     .lock = PTHREAD_MUTEX_INITIALIZER,
                     .moved = PTHREAD_COND_INITIALIZER,
                     .failed_chunk = UINT64_MAX};
    if (!(options->resumes ? open_resumed(self, options, err) : lv_output_open(output, err))) {
        return false;
    }
    const bool on_stdout = output->path == NULL || strcmp(output->path, "-") == 0;
    self->progress =
        (lv_progress){plan->noun, self->done, self->done, self->count, lv_seconds(), on_stdout};
    return make_slots(self, options->threads, err);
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
static bool send(lv_job *self, const struct lv_slot *slot, lv_error *err)
{
    const char *bytes = lv_sink_contents(slot->sink);
    const size_t length = slot->sink->length;
    slot->sink->length = 0;
    if (!lv_sink_check(slot->sink, err)) {
        return false;
    }
    if (self->resume.path != NULL) {
        return lv_resume_write(&self->resume, bytes, length, err);
    }
    lv_sink_write(&self->output->sink, bytes, length);
    lv_sink_flush(&self->output->sink);
    return lv_sink_check(&self->output->sink, err);
}

static bool update_note(lv_job *self, lv_error *err)
{
    const double now = lv_seconds();
    if (self->resume.path == NULL || now - self->noted_at < NOTE_SECONDS) {
        return true;
    }
    self->noted_at = now;
    return lv_resume_mark(&self->resume, self->done, self->failures, err);
}

/* Writes the chunks that are done and have none unwritten before them. */
static void write_ready(lv_job *self)
{
    while (self->written < self->taken && self->written <= self->failed_chunk) {
        struct lv_slot *slot = &self->slots[self->written % self->window];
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
    self->progress.done += slot->count;
    slot->failures = chunk->failures;
    slot->is_done = true;
    *chunk = (lv_chunk){0};
    write_ready(self);
    self->output->listener->progress(&self->progress);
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

/* Even a job with nothing to do has one chunk, for the header. */
static bool is_over(const lv_job *self)
{
    return (self->taken > 0 && self->next == self->count) || self->failed_chunk != UINT64_MAX;
}

bool lv_job_take(lv_job *self, lv_chunk *chunk)
{
    (void)pthread_mutex_lock(&self->lock);
    hand_in(self, chunk);
    while (!is_over(self) && self->taken - self->written == self->window) {
        (void)pthread_cond_wait(&self->moved, &self->lock);
    }
    const bool has_more = !is_over(self);
    if (has_more) {
        struct lv_slot *slot = &self->slots[self->taken % self->window];
        *slot = (struct lv_slot){.sink = self->spares[--self->spare_count],
                                 .number = self->taken++,
                                 .count = next_size(self),
                                 .taken_at = lv_seconds()};
        *chunk = (lv_chunk){.first = self->first + self->next * self->stride,
                            .count = slot->count,
                            .has_header = slot->number == 0,
                            .is_first = self->next == 0,
                            .is_last = self->next + slot->count == self->count && !self->was_closed,
                            .sink = slot->sink,
                            .slot = slot};
        self->next += slot->count;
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

bool lv_job_close(lv_job *self, bool ok, lv_error *err)
{
    if (self->failed_chunk != UINT64_MAX) {
        *err = self->error;
        ok = false;
    }
    self->output->listener->progress(NULL);
    const lv_projection *columns = &self->resume.projection;
    if (ok && columns->count < columns->width) {
        lv_output_note(self->output,
                       "%s keeps the columns that it began with; a new file would have %zu more",
                       self->resume.path, columns->width - columns->count);
    }
    if (self->resume.path != NULL) {
        ok = ok && lv_resume_mark(&self->resume, self->done, self->failures, err);
        ok = lv_resume_close(&self->resume, ok, err);
    }
    for (size_t k = 0; self->sinks != NULL && k < self->window; k++) {
        ok = lv_sink_close(&self->sinks[k], ok, err);
    }
    (void)pthread_cond_destroy(&self->moved);
    (void)pthread_mutex_destroy(&self->lock);
    lv_pool_free(&self->pool);
    return ok;
}
