#include "input/workbook/archive.h"

#include "base/limits.h"

#include <ctype.h>
#include <errno.h>
#include <expat.h>
#include <minizip/unzip.h>
#include <string.h>

enum {
    LONGEST_PATH = 255,
    DEEPEST = 64 /* elements within each other; a sheet needs about ten */
};

struct lv_archive {
    lv_pool *pool;
    const char *bytes;
    size_t size, position;
    unzFile zip;
    lv_index paths; /* minizip's own search would read the whole directory for each part */
    unz64_file_pos *parts;
    size_t part_count;
    size_t expanded; /* bytes of all the parts read so far */
};

static voidpf open_bytes(voidpf archive, const void *name, int mode)
{
    (void)name;
    (void)mode;
    return archive;
}

static uLong read_bytes(voidpf archive, voidpf stream, void *buffer, uLong wanted)
{
    (void)stream;
    lv_archive *self = archive;
    const size_t left = self->size - self->position, count = wanted < left ? wanted : left;
    memcpy(buffer, self->bytes + self->position, count);
    self->position += count;
    return count;
}

static ZPOS64_T tell_bytes(voidpf archive, voidpf stream)
{
    (void)stream;
    return ((const lv_archive *)archive)->position;
}

static long seek_bytes(voidpf archive, voidpf stream, ZPOS64_T offset, int origin)
{
    (void)stream;
    lv_archive *self = archive;
    const size_t from = origin == ZLIB_FILEFUNC_SEEK_SET   ? 0
                        : origin == ZLIB_FILEFUNC_SEEK_CUR ? self->position
                                                           : self->size;
    if (offset > self->size - from) {
        return -1;
    }
    self->position = from + offset;
    return 0;
}

static int succeed(voidpf archive, voidpf stream)
{
    (void)archive;
    (void)stream;
    return 0;
}

/* minizip fails for want of memory as it does for damage, so errno is cleared before it is called.
 */
static bool damaged(lv_error *err)
{
    if (errno == ENOMEM) {
        return lv_out_of_memory(err);
    }
    return lv_reject(err, "the workbook is damaged or cut short; save it again");
}

typedef struct {
    char text[LONGEST_PATH + 1];
} path_key;

static path_key key_of(const char *path)
{
    path_key key = {""};
    for (size_t i = 0; i < LONGEST_PATH && path[i] != '\0'; i++) {
        key.text[i] = (char)(path[i] == '\\' ? '/' : tolower((unsigned char)path[i]));
    }
    return key;
}

static bool list_parts(lv_archive *self, lv_error *err)
{
    int status = unzGoToFirstFile(self->zip);
    for (; status == UNZ_OK; status = unzGoToNextFile(self->zip)) {
        char path[LONGEST_PATH + 1] = "";
        unz64_file_pos place;
        if (unzGetCurrentFileInfo64(self->zip, NULL, path, LONGEST_PATH, NULL, 0, NULL, 0) !=
                UNZ_OK ||
            unzGetFilePos64(self->zip, &place) != UNZ_OK) {
            return damaged(err);
        }
        const char *key = lv_pool_format(self->pool, "%s", key_of(path).text);
        if (!LV_APPEND(self->pool, self->parts, self->part_count, place)) {
            return lv_out_of_memory(err);
        }
        lv_index_put(&self->paths, self->pool, key, self->part_count - 1);
    }
    return lv_pool_check(self->pool, err) && (status == UNZ_END_OF_LIST_OF_FILE || damaged(err));
}

lv_archive *lv_archive_open(lv_pool *pool, const char *bytes, size_t size, lv_error *err)
{
    lv_archive *self = LV_NEW(pool, lv_archive, 1);
    if (self == NULL) {
        (void)lv_out_of_memory(err);
        return NULL;
    }
    *self = (lv_archive){pool, bytes, .size = size};
    zlib_filefunc64_def memory = {.zopen64_file = open_bytes,
                                  .zread_file = read_bytes,
                                  .ztell64_file = tell_bytes,
                                  .zseek64_file = seek_bytes,
                                  .zclose_file = succeed,
                                  .zerror_file = succeed,
                                  .opaque = self};
    errno = 0;
    self->zip = unzOpen2_64("", &memory);
    if (self->zip != NULL ? !list_parts(self, err) : !damaged(err)) {
        lv_archive_close(self);
        return NULL;
    }
    return self;
}

void lv_archive_close(lv_archive *self)
{
    if (self != NULL && self->zip != NULL) {
        (void)unzClose(self->zip);
        self->zip = NULL;
    }
}

bool lv_archive_has(lv_archive *self, const char *part)
{
    return lv_index_get(&self->paths, key_of(part).text) != LV_NONE;
}

/* minizip gives no more than the size that the directory declares, and checks the sum of that. */
static bool find_part(lv_archive *self, const char *part, size_t *size, lv_error *err)
{
    const size_t index = lv_index_get(&self->paths, key_of(part).text);
    unz_file_info64 entry;
    if (index == LV_NONE || unzGoToFilePos64(self->zip, &self->parts[index]) != UNZ_OK ||
        unzGetCurrentFileInfo64(self->zip, &entry, NULL, 0, NULL, 0, NULL, 0) != UNZ_OK) {
        return damaged(err);
    }
    if ((entry.flag & 1) != 0) {
        return lv_reject(err, "the workbook is encrypted; save it without a password");
    }
    if (entry.uncompressed_size > LV_MAX_WORKBOOK_BYTES - self->expanded) {
        return lv_reject(err,
                         "the workbook expands to more than the limit of %zu MiB; export the "
                         "table as CSV",
                         LV_MAX_WORKBOOK_BYTES >> 20);
    }
    *size = entry.uncompressed_size;
    self->expanded += *size;
    return true;
}

static bool expand(lv_archive *self, char *buffer, size_t size, lv_error *err)
{
    if (unzOpenCurrentFile(self->zip) != UNZ_OK) {
        return damaged(err);
    }
    const int count = unzReadCurrentFile(self->zip, buffer, (unsigned)size);
    return (unzCloseCurrentFile(self->zip) == UNZ_OK && count == (int)size) || damaged(err);
}

typedef struct {
    XML_Parser parser;
    lv_xml_reader *reader;
    lv_error *err;
    bool ok;
    size_t depth;
    lv_pool pool;
    char *text;
    size_t length;
} parsing;

static const char *local_name(const char *name)
{
    const char *colon = strchr(name, ':');
    return colon != NULL ? colon + 1 : name;
}

const char *lv_xml_attribute(const lv_xml_tag *tag, const char *name)
{
    for (const char *const *pair = tag->attributes; pair[0] != NULL; pair += 2) {
        if (strcmp(local_name(pair[0]), name) == 0 && strncmp(pair[0], "xmlns:", 6) != 0) {
            return pair[1];
        }
    }
    return "";
}

/* Expat may call a handler or two after it has been stopped, so each looks at `ok` first. */
static void go_on_if(parsing *self, bool ok)
{
    self->ok = ok;
    if (!ok) {
        (void)XML_StopParser(self->parser, XML_FALSE);
    }
}

static void on_open(void *data, const char *name, const char **attributes)
{
    parsing *self = data;
    lv_xml_reader *reader = self->reader;
    const lv_xml_tag tag = {local_name(name), attributes};
    self->length = 0;
    go_on_if(self, self->ok && (++self->depth <= DEEPEST || damaged(self->err)) &&
                       (reader->open == NULL || reader->open(reader, &tag, self->err)));
}

static void on_close(void *data, const char *name)
{
    parsing *self = data;
    lv_xml_reader *reader = self->reader;
    const char *text = self->length > 0 ? self->text : "";
    self->length = 0;
    self->depth--;
    go_on_if(self, self->ok && (reader->close == NULL ||
                                reader->close(reader, local_name(name), text, self->err)));
}

static void on_text(void *data, const char *text, int length)
{
    parsing *self = data;
    go_on_if(self,
             self->ok && (LV_RESERVE(&self->pool, self->text, self->length + (size_t)length + 1) ||
                          lv_out_of_memory(self->err)));
    if (self->ok) {
        memcpy(self->text + self->length, text, (size_t)length);
        self->length += (size_t)length;
        self->text[self->length] = '\0';
    }
}

static void on_doctype(void *data, const char *name, const char *system, const char *public,
                       int has_subset)
{
    (void)name;
    (void)system;
    (void)public;
    (void)has_subset;
    parsing *self = data;
    go_on_if(self, lv_reject(self->err, "the workbook declares a document type, as no spreadsheet "
                                        "does; save it again"));
}

/* A part is given to Expat whole, as in pieces a long token takes quadratic time. */
static bool parse(lv_archive *self, size_t size, parsing *state, lv_error *err)
{
    char *buffer = XML_GetBuffer(state->parser, (int)size + 1);
    if (buffer == NULL) {
        return lv_out_of_memory(err);
    }
    if (!expand(self, buffer, size, err)) {
        return false;
    }
    XML_SetUserData(state->parser, state);
    XML_SetElementHandler(state->parser, on_open, on_close);
    XML_SetCharacterDataHandler(state->parser, on_text);
    XML_SetStartDoctypeDeclHandler(state->parser, on_doctype);
    if (XML_ParseBuffer(state->parser, (int)size, XML_TRUE) == XML_STATUS_OK || !state->ok) {
        return state->ok;
    }
    return XML_GetErrorCode(state->parser) == XML_ERROR_NO_MEMORY ? lv_out_of_memory(err)
                                                                  : damaged(err);
}

bool lv_archive_parse(lv_archive *self, const char *part, lv_xml_reader *reader, lv_error *err)
{
    size_t size = 0;
    errno = 0;
    if (!find_part(self, part, &size, err)) {
        return false;
    }
    parsing state = {XML_ParserCreate(NULL), reader, err, .ok = true};
    const bool ok = state.parser != NULL ? parse(self, size, &state, err) : lv_out_of_memory(err);
    XML_ParserFree(state.parser);
    lv_pool_free(&state.pool);
    return ok;
}
