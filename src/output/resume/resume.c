#include "output/resume/resume.h"

#include "base/hash.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    CHUNK = 1 << 15,
    NOTE_SIZE = 256,
    SHORT_RECORD = 512
};

static const char heading[] = "lvsim resume 1\n";

/* Well above what another processor or solver changes in a result that is not chaotic. */
static const double RESULT_RELATIVE_TOLERANCE = 1e-6;
/* Keys are inputs, which only a mathematical library's rounding can change. */
static const double KEY_RELATIVE_TOLERANCE = 1e-12;

static size_t chunk_of(uint64_t left)
{
    return left < CHUNK ? (size_t)left : CHUNK;
}

static bool read_at(const lv_resume *self, uint64_t offset, char *bytes, size_t length,
                    lv_error *err)
{
    const ssize_t got = pread(self->file, bytes, length, (off_t)offset);
    return got == (ssize_t)length || lv_fail(err, "cannot read %s: %s", self->path,
                                             got < 0 ? strerror(errno) : "it has become shorter");
}

static bool reject_other_work(const lv_resume *self, lv_error *err)
{
    return lv_reject(err,
                     "cannot resume %s: it is from another model, grid or set of options; repeat "
                     "the command that began it, or remove it to start again",
                     self->path);
}

static bool reject_rows(const lv_resume *self, lv_error *err)
{
    const bool ok = reject_other_work(self, err);
    if (self->evidence != LV_EVIDENCE_BYTES) {
        lv_error_append(err,
                        ". If it is this work, begun by another version or processor, it needs a "
                        "%s that vouches for its rows",
                        self->note_path);
    }
    return ok;
}

/* Opens and locks the file, and gives its size. A file system without locks goes without. */
static bool open_file(lv_resume *self, uint64_t *size, lv_error *err)
{
    struct stat status;
    self->file = open(self->path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (self->file < 0 || fstat(self->file, &status) != 0) {
        return lv_fail(err, "cannot write %s: %s", self->path, strerror(errno));
    }
    if (!S_ISREG(status.st_mode)) {
        return lv_reject(err, "cannot resume %s: it is not a regular file", self->path);
    }
    struct flock lock = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    if (fcntl(self->file, F_SETLK, &lock) != 0 && (errno == EAGAIN || errno == EACCES)) {
        return lv_fail(err, "cannot resume %s: another process is writing it", self->path);
    }
    *size = (uint64_t)status.st_size;
    return true;
}

/* Up to the last line end; or all, if there is none, so that it is still compared. */
static bool find_kept(lv_resume *self, uint64_t size, lv_error *err)
{
    char chunk[CHUNK];
    size_t whole = 0;
    for (uint64_t end = size; end > 0 && whole == 0;) {
        const size_t length = chunk_of(end);
        end -= length;
        if (!read_at(self, end, chunk, length, err)) {
            return false;
        }
        whole = lv_whole_lines(chunk, length);
        self->kept = whole > 0 ? end + whole : size;
    }
    return true;
}

static bool read_field(const char **text, const char *name, int base, uint64_t *value)
{
    if (strncmp(*text, name, strlen(name)) != 0) {
        return false;
    }
    char *end = NULL;
    *value = strtoull(*text + strlen(name), &end, base);
    *text = end + (*end == '\n');
    return *end == '\n';
}

/* False if there is no note that this version can read. */
static bool read_note(const char *path, lv_resume_note *note)
{
    char text[NOTE_SIZE] = "";
    const int file = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (file < 0) {
        return false;
    }
    const bool has_heading =
        read(file, text, sizeof text - 1) > 0 && strncmp(text, heading, strlen(heading)) == 0;
    (void)close(file);
    const char *rest = text + strlen(heading);
    return has_heading && read_field(&rest, "work ", 16, &note->work) &&
           read_field(&rest, "items ", 10, &note->items) &&
           read_field(&rest, "failures ", 10, &note->failures) &&
           read_field(&rest, "bytes ", 10, &note->bytes) &&
           read_field(&rest, "checksum ", 16, &note->checksum);
}

static bool write_note(const lv_resume *self, const lv_resume_note *note, lv_error *err)
{
    FILE *file = fopen(self->draft_path, "w");
    bool ok = file != NULL && fprintf(file,
                                      "%swork %016" PRIx64 "\nitems %" PRIu64 "\nfailures %" PRIu64
                                      "\nbytes %" PRIu64 "\nchecksum %016" PRIx64 "\n",
                                      heading, note->work, note->items, note->failures, note->bytes,
                                      note->checksum) > 0;
    ok = file != NULL && fclose(file) == 0 && ok;
    return (ok && rename(self->draft_path, self->note_path) == 0) ||
           lv_fail(err, "cannot write %s: %s", self->note_path, strerror(errno));
}

/* Skips what the note vouches for, if the file still has those very bytes. */
static bool follow_note(lv_resume *self, const lv_resume_note *note, lv_error *err)
{
    if (note->work != self->note.work) {
        return reject_other_work(self, err);
    }
    self->evidence = LV_EVIDENCE_WORK;
    if (note->bytes == 0 || note->bytes > self->kept) {
        return true;
    }
    char chunk[CHUNK];
    uint64_t checksum = LV_HASH_START;
    for (uint64_t offset = 0; offset < note->bytes; offset += CHUNK) {
        const size_t length = chunk_of(note->bytes - offset);
        if (!read_at(self, offset, chunk, length, err)) {
            return false;
        }
        checksum = lv_hash(checksum, chunk, length);
    }
    if (checksum == note->checksum) {
        self->note = *note;
        self->evidence = LV_EVIDENCE_BYTES;
    }
    return true;
}

/* The file's record at `offset`, until the next is read; an empty one if none ends in what is kept.
 */
static bool read_record(lv_resume *self, uint64_t offset, lv_slice *record, lv_error *err)
{
    const uint64_t left = self->kept - offset;
    for (size_t room = SHORT_RECORD;; room *= 4) {
        const size_t length = left < room ? (size_t)left : room;
        if (!LV_RESERVE(&self->pool, self->earlier, room)) {
            return lv_out_of_memory(err);
        }
        if (!read_at(self, offset, self->earlier, length, err)) {
            return false;
        }
        *record = lv_row_first((lv_slice){self->earlier, length}, self->layout.separator);
        if (record->length > 0 || length == left) {
            return true;
        }
    }
}

/* Leaves out an item that was cut short. A file without a whole heading has only its bytes to show.
 */
static bool keep_whole_items(lv_resume *self, lv_error *err)
{
    lv_slice record = {0};
    if (!read_record(self, 0, &record, err)) {
        return false;
    }
    if (record.length == 0) {
        self->evidence = LV_EVIDENCE_NONE;
        return true;
    }
    const uint64_t records = self->layout.separator == LV_JSON_ROWS ? 1 : self->layout.records;
    uint64_t whole = self->note.bytes > 0 ? self->note.bytes : record.length;
    for (uint64_t offset = whole, count = 1; record.length > 0; count++) {
        if (!read_record(self, offset, &record, err)) {
            return false;
        }
        offset += record.length;
        whole = record.length > 0 && count % records == 0 ? offset : whole;
    }
    self->has_broken_item = whole < self->kept;
    self->kept = whole;
    return true;
}

bool lv_resume_open(lv_resume *self, lv_sink *sink, const char *path, uint64_t work,
                    lv_resume_layout layout, lv_error *err)
{
    *self =
        (lv_resume){.path = path, .file = -1, .layout = layout, .ends_line = true, .sink = sink};
    self->note = (lv_resume_note){.work = work, .checksum = LV_HASH_START};
    self->note_path = lv_pool_format(&self->pool, "%s.resume", path);
    self->draft_path = lv_pool_format(&self->pool, "%s.resume.new", path);
    uint64_t size = 0;
    if (!lv_pool_check(&self->pool, err) || !open_file(self, &size, err) ||
        !find_kept(self, size, err)) {
        return false;
    }
    if (size == 0) {
        return write_note(self, &self->note, err);
    }
    lv_slice first = {0};
    if (layout.separator == '\t' && !read_record(self, 0, &first, err)) {
        return false;
    }
    if (first.length > 0 && memchr(first.start, '\t', first.length) == NULL) {
        self->layout.separator = ','; /* as version 1.0.0 writes under any name */
    }
    lv_resume_note note;
    return !read_note(self->note_path, &note) ||
           (follow_note(self, &note, err) && keep_whole_items(self, err));
}

static bool compare(const lv_resume *self, const char *bytes, size_t length, lv_error *err)
{
    char chunk[CHUNK];
    for (size_t offset = 0; offset < length; offset += CHUNK) {
        const size_t part = chunk_of(length - offset);
        if (!read_at(self, self->note.bytes + offset, chunk, part, err)) {
            return false;
        }
        if (memcmp(chunk, bytes + offset, part) != 0) {
            return reject_rows(self, err);
        }
    }
    return true;
}

static bool start_writing(lv_resume *self, lv_error *err)
{
    lv_destination *file = &self->sink->destination;
    return file->kind != LV_DESTINATION_NONE ||
           lv_destination_append(file, self->path, self->kept, err);
}

/* Counts `text` as the file's next bytes. */
static void advance(lv_resume *self, lv_slice text)
{
    self->note.bytes += text.length;
    self->note.checksum = lv_hash(self->note.checksum, text.start, text.length);
    self->ends_line = text.length > 0 ? text.start[text.length - 1] == '\n' : self->ends_line;
}

/* Compares as many bytes as the file still has, and writes the rest. */
static bool take_bytes(lv_resume *self, lv_slice text, lv_error *err)
{
    const uint64_t left = self->kept > self->note.bytes ? self->kept - self->note.bytes : 0;
    const size_t known = left < text.length ? (size_t)left : text.length;
    if (!compare(self, text.start, known, err)) {
        return false;
    }
    advance(self, text);
    if (known == text.length) {
        return true;
    }
    if (!start_writing(self, err)) {
        return false;
    }
    lv_sink_write(self->sink, text.start + known, text.length - known);
    return true;
}

static bool take_heading(lv_resume *self, lv_slice later, lv_error *err)
{
    lv_slice earlier = {0};
    if (!read_record(self, 0, &earlier, err)) {
        return false;
    }
    if (!lv_slices_equal(earlier, later) &&
        (self->layout.separator == LV_JSON_ROWS ||
         !lv_projection_init(&self->projection, &self->pool, earlier, later,
                             self->layout.separator))) {
        return lv_pool_check(&self->pool, err) && reject_other_work(self, err);
    }
    if (self->note.bytes == 0) {
        advance(self, earlier);
    }
    self->has_heading = true;
    return true;
}

static bool agrees(const lv_resume *self, lv_slice earlier, lv_slice later)
{
    const lv_resume_layout *layout = &self->layout;
    const double rounding = layout->digits > 0 ? pow(10, 1 - layout->digits) : 0;
    return lv_rows_agree(earlier, later, layout->separator, layout->key_count,
                         KEY_RELATIVE_TOLERANCE) &&
           (self->evidence == LV_EVIDENCE_BYTES ||
            lv_rows_agree(earlier, later, layout->separator, SIZE_MAX,
                          RESULT_RELATIVE_TOLERANCE + rounding));
}

/* The file's record stands for this one, as long as it has any. */
static bool take_record(lv_resume *self, lv_slice later, lv_error *err)
{
    if (self->projection.count > 0) {
        if (!LV_RESERVE(&self->pool, self->row, later.length + self->projection.count)) {
            return lv_out_of_memory(err);
        }
        later = lv_projection_apply(&self->projection, later, self->row);
    }
    if (self->note.bytes >= self->kept) {
        return take_bytes(self, later, err);
    }
    lv_slice earlier = {0};
    if (!read_record(self, self->note.bytes, &earlier, err)) {
        return false;
    }
    if (!agrees(self, earlier, later)) {
        return reject_rows(self, err);
    }
    advance(self, earlier);
    return true;
}

static bool goes_by_records(const lv_resume *self)
{
    return self->evidence != LV_EVIDENCE_NONE &&
           (!self->has_heading || self->note.bytes < self->kept || self->projection.count > 0);
}

bool lv_resume_write(lv_resume *self, const char *bytes, size_t length, lv_error *err)
{
    lv_slice rest = {bytes, length};
    while (goes_by_records(self)) {
        const lv_slice record = lv_row_first(rest, self->layout.separator);
        if (record.length == 0) {
            break;
        }
        if (!(self->has_heading ? take_record : take_heading)(self, record, err)) {
            return false;
        }
        rest = (lv_slice){rest.start + record.length, rest.length - record.length};
    }
    if (!take_bytes(self, rest, err)) {
        return false;
    }
    lv_sink_flush(self->sink);
    return lv_sink_check(self->sink, err);
}

/* Whether the output has accounted for all the lines that the file had. */
static bool has_passed_file(const lv_resume *self)
{
    return self->note.bytes >= self->kept + self->has_broken_item;
}

bool lv_resume_mark(lv_resume *self, uint64_t items, uint64_t failures, lv_error *err)
{
    self->note.items = items;
    self->note.failures = failures;
    const bool is_in_file = has_passed_file(self) && self->ends_line;
    return !is_in_file || write_note(self, &self->note, err);
}

bool lv_resume_close(lv_resume *self, bool ok, lv_error *err)
{
    ok = ok && (has_passed_file(self) || reject_other_work(self, err)) && start_writing(self, err);

    if (self->file >= 0) {
        (void)close(self->file);
    }
    lv_pool_free(&self->pool);

    return ok;
}
