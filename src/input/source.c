#include "input/source.h"

#include "base/names.h"
#include "base/utf8.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    CHUNK = 1 << 16,
    MAX_GROWTH = 3 /* bytes of UTF-8 for one of Windows-1252 */
};

typedef enum {
    UNDECIDED, /* only ASCII so far */
    UTF8,
    WINDOWS_1252,
    UTF16_LITTLE,
    UTF16_BIG
} encoding;

struct lv_source {
    const char *name, *what;
    int descriptor;
    size_t limit, total;
    encoding encoding;
    bool is_zip, ended, after_return;
    size_t line;       /* whole lines decoded */
    size_t start, end; /* of what is left in `raw` */
    size_t length;     /* of `text` */
    char raw[CHUNK], text[MAX_GROWTH * CHUNK];
};

const char *lv_source_name(const char *path)
{
    return strcmp(path, "-") == 0 ? "standard input" : path;
}

static bool too_large(const lv_source *self, lv_error *err)
{
    const bool gigabytes = self->limit >> 30 > 0;
    return lv_reject(err, "%s: too large; the limit for a %s is %zu %s", self->name, self->what,
                     self->limit >> (gigabytes ? 30 : 20), gigabytes ? "GiB" : "MiB");
}

static bool unreadable(const lv_source *self, int code, lv_error *err)
{
    return lv_reject(err, "%s: cannot read the %s: %s", self->name, self->what, strerror(code));
}

/* Tops up `raw`, so that a character is cut short only by the end of the file. */
static bool fill(lv_source *self, lv_error *err)
{
    memmove(self->raw, self->raw + self->start, self->end - self->start);
    self->end -= self->start;
    self->start = 0;
    while (!self->ended && self->end < CHUNK) {
        const ssize_t count = read(self->descriptor, self->raw + self->end, CHUNK - self->end);
        if (count < 0 && errno != EINTR) {
            return unreadable(self, errno, err);
        }
        self->ended = count == 0;
        self->end += count > 0 ? (size_t)count : 0;
        self->total += count > 0 ? (size_t)count : 0;
    }
    return self->total <= self->limit || too_large(self, err);
}

static bool begins_with(const lv_source *self, const char *bytes, size_t length)
{
    return self->end >= length && memcmp(self->raw, bytes, length) == 0;
}

static bool refuse_other_formats(const lv_source *self, lv_error *err)
{
    static const struct {
        const char *signature;
        size_t length;
        const char *advice;
    } formats[] = {

        {"\xD0\xCF\x11\xE0", 4,
         "an old or password-protected Excel or Word document; save it as .xlsx, CSV or plain "
         "text"},
        {"\x1F\x8B", 2, "compressed with gzip; unpack it first"},
        {"{\\rtf", 5, "rich text; save it as plain text"},
        {"\xFF\xFE\0\0", 4, "in UTF-32; save it as UTF-8"},
        {"\0\0\xFE\xFF", 4, "in UTF-32; save it as UTF-8"},
    };
    for (size_t i = 0; i < LV_COUNT(formats); i++) {
        if (begins_with(self, formats[i].signature, formats[i].length)) {
            return lv_reject(err, "%s: this file is %s", self->name, formats[i].advice);
        }
    }
    return true;
}

/* Without a mark, UTF-16 shows by the zero halves of its ASCII characters. */
static void detect_encoding(lv_source *self)
{
    size_t zeros[2] = {0, 0};
    const size_t sample = self->end < 256 ? self->end : 256;
    for (size_t i = 0; i < sample; i++) {
        zeros[i % 2] += self->raw[i] == '\0';
    }
    if (begins_with(self, "\xEF\xBB\xBF", 3)) {
        self->encoding = UTF8;
    } else if (begins_with(self, "\xFF\xFE", 2) || (zeros[0] == 0 && zeros[1] > sample / 4)) {
        self->encoding = UTF16_LITTLE;
    } else if (begins_with(self, "\xFE\xFF", 2) || (zeros[1] == 0 && zeros[0] > sample / 4)) {
        self->encoding = UTF16_BIG;
    }
}

static bool start(lv_source *self, lv_error *err)
{
    struct stat file;
    if (self->descriptor < 0 || fstat(self->descriptor, &file) != 0) {
        return unreadable(self, errno, err);
    }
    if (S_ISREG(file.st_mode) && (uint64_t)file.st_size > self->limit) {
        return too_large(self, err);
    }
    if (!fill(self, err) || !refuse_other_formats(self, err)) {
        return false;
    }
    detect_encoding(self);
    self->is_zip = begins_with(self, "PK\3\4", 4);
    return true;
}

lv_source *lv_source_open(const char *path, size_t limit, const char *what, lv_error *err)
{
    lv_source *self = malloc(sizeof *self);
    if (self == NULL) {
        (void)lv_out_of_memory(err);
        return NULL;
    }
    memset(self, 0, offsetof(lv_source, raw)); /* a small file leaves most pages untouched */
    self->name = lv_source_name(path);
    self->what = what;
    self->limit = limit;
    self->descriptor = strcmp(path, "-") == 0 ? dup(STDIN_FILENO) : open(path, O_RDONLY);
    if (!start(self, err)) {
        lv_source_close(self);
        return NULL;
    }
    return self;
}

void lv_source_close(lv_source *self)
{
    if (self != NULL && self->descriptor >= 0) {
        (void)close(self->descriptor);
    }
    free(self);
}

bool lv_source_is_zip(const lv_source *self)
{
    return self->is_zip;
}

bool lv_source_bytes(lv_source *self, lv_pool *pool, size_t limit, const char *what, char **bytes,
                     size_t *size, lv_error *err)
{
    self->limit = limit;
    self->what = what;
    *bytes = NULL;
    for (*size = 0; self->end > 0;) {
        if (!LV_RESERVE(pool, *bytes, *size + self->end)) {
            return lv_out_of_memory(err);
        }
        memcpy(*bytes + *size, self->raw, self->end);
        *size += self->end;
        self->start = self->end;
        if (!fill(self, err)) {
            return false;
        }
    }
    return true;
}

static bool malformed(const lv_source *self, const char *cause, lv_error *err)
{
    return lv_reject(err, "%s, line %zu: %s; save the file as UTF-8 text", self->name,
                     self->line + 1, cause);
}

/* Marks are dropped anywhere, since files joined with cat have several, and so is the Ctrl-Z that
 * ends a DOS file. */
static bool emit(lv_source *self, uint32_t code, lv_error *err)
{
    const bool second_half = code == '\n' && self->after_return;
    self->after_return = code == '\r';
    if (code == 0) {
        return malformed(self, "a NUL byte, which text does not hold", err);
    }
    if (code == '\r' || (code == '\n' && !second_half)) {
        self->text[self->length++] = '\n';
        self->line++;
    } else if (!second_half && code != 0xFEFF && code != 0x1A) {
        self->length += lv_utf8_encode(self->text + self->length, code);
    }
    return true;
}

static uint32_t take_utf16_unit(lv_source *self)
{
    const uint32_t first = (unsigned char)self->raw[self->start++];
    const uint32_t second = (unsigned char)self->raw[self->start++];
    return self->encoding == UTF16_BIG ? first << 8 | second : second << 8 | first;
}

static bool decode_utf16(lv_source *self, lv_error *err)
{
    if (self->end - self->start < 2) {
        return malformed(self, "the UTF-16 text ends in half a character", err);
    }
    const uint32_t high = take_utf16_unit(self);
    if (high < 0xD800 || high > 0xDFFF) {
        return emit(self, high, err);
    }
    const uint32_t low = self->end - self->start < 2 ? 0 : take_utf16_unit(self);
    if (high > 0xDBFF || low < 0xDC00 || low > 0xDFFF) {
        return malformed(self, "a broken UTF-16 character", err);
    }
    return emit(self, 0x10000 + ((high - 0xD800) << 10 | (low - 0xDC00)), err);
}

static uint32_t from_windows_1252(unsigned char byte)
{
    static const uint16_t from_0x80[32] = {
        0x20AC, 0xFFFD, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
        0x2039, 0x0152, 0xFFFD, 0x017D, 0xFFFD, 0xFFFD, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
        0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0xFFFD, 0x017E, 0x0178};
    return byte >= 0x80 && byte < 0xA0 ? from_0x80[byte - 0x80] : byte;
}

/* Windows-1252 is hardly ever valid UTF-8, so the text at hand shows which it is. */
static encoding choose_encoding(const lv_source *self)
{
    size_t valid = 0, invalid = 0;
    for (size_t at = self->start; at < self->end;) {
        const size_t length = lv_utf8_length(self->raw + at, self->end - at);
        valid += length > 1;
        invalid += length == 0;
        at += length > 0 ? length : 1;
    }
    return valid >= invalid ? UTF8 : WINDOWS_1252;
}

static bool decode_bytes(lv_source *self, lv_error *err)
{
    const char *bytes = self->raw + self->start;
    const size_t length = lv_utf8_length(bytes, self->end - self->start);
    if (self->encoding == UNDECIDED && length != 1) {
        self->encoding = choose_encoding(self);
    }
    if (self->encoding == WINDOWS_1252 || length == 1) {
        self->start++;
        return emit(self, from_windows_1252((unsigned char)bytes[0]), err);
    }
    if (length == 0) {
        return malformed(self, "UTF-8 is mixed with another encoding", err);
    }
    uint32_t code = (unsigned char)bytes[0] & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        code = code << 6 | ((unsigned char)bytes[i] & 0x3FU);
    }
    self->start += length;
    return emit(self, code, err);
}

/* Copies printable ASCII, which is nearly all of a large table, eight bytes at a time. */
static void copy_printable(lv_source *self, size_t end)
{
    const uint64_t ones = UINT64_MAX / 0xFF;
    size_t from = self->start;
    for (uint64_t word = 0; from + sizeof word <= end; from += sizeof word) {
        memcpy(&word, self->raw + from, sizeof word);
        if (((word | (word - ' ' * ones)) & 0x80 * ones) != 0) {
            break;
        }
    }
    memcpy(self->text + self->length, self->raw + self->start, from - self->start);
    self->after_return = self->after_return && from == self->start;
    self->length += from - self->start;
    self->start = from;
}

bool lv_source_next(lv_source *self, const char **text, size_t *length, lv_error *err)
{
    const bool wide = self->encoding == UTF16_LITTLE || self->encoding == UTF16_BIG;
    if (self->is_zip) {
        return lv_reject(err, "%s: this file is a workbook or zip archive, but a %s is text",
                         self->name, self->what);
    }
    self->length = 0;
    while (self->length == 0 && (!self->ended || self->start < self->end)) {
        if (!fill(self, err)) {
            return false;
        }
        const size_t end = self->ended ? self->end : self->end - LV_UTF8_MAX;
        while (self->start < end) {
            if (!wide) {
                copy_printable(self, end - 1);
            }
            if (!(wide ? decode_utf16(self, err) : decode_bytes(self, err))) {
                return false;
            }
        }
    }
    *text = self->text;
    *length = self->length;
    return true;
}

bool lv_source_read(lv_pool *pool, const char *path, size_t limit, const char *what, char **text,
                    lv_error *err)
{
    lv_source *source = lv_source_open(path, limit, what, err);
    bool ok = source != NULL;
    *text = NULL;
    for (size_t total = 0, length = 1; ok && length > 0; total += length) {
        const char *piece = NULL;
        ok = lv_source_next(source, &piece, &length, err) &&
             (LV_RESERVE(pool, *text, total + length + 1) || lv_out_of_memory(err));
        if (ok) {
            memcpy(*text + total, piece, length);
            (*text)[total + length] = '\0';
        }
    }
    lv_source_close(source);
    return ok;
}
