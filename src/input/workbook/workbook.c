#include "input/workbook/workbook.h"

#include "input/workbook/strings.h"

#include <string.h>

typedef struct {
    const char *kind; /* the last word of its type, such as "worksheet" */
    const char *part;
} relation;

/* What one part refers to. */
typedef struct {
    lv_xml_reader reader;
    lv_pool *pool;
    const char *folder; /* of that part: empty, or ending in a slash */
    relation *items;
    size_t count;
    lv_index ids;
} relations;

static const char *after_folder(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash != NULL ? slash + 1 : path;
}

static bool add_relation(lv_xml_reader *reader, const lv_xml_tag *tag, lv_error *err)
{
    relations *self = (relations *)reader;
    if (strcmp(tag->name, "Relationship") != 0) {
        return true;
    }
    const char *target = lv_xml_attribute(tag, "Target");
    const bool is_absolute = target[0] == '/';
    const char *id = lv_pool_format(self->pool, "%s", lv_xml_attribute(tag, "Id"));
    const relation added = {
        lv_pool_format(self->pool, "%s", after_folder(lv_xml_attribute(tag, "Type"))),
        lv_pool_format(self->pool, "%s%s", is_absolute ? "" : self->folder, target + is_absolute)};
    if (LV_APPEND(self->pool, self->items, self->count, added)) {
        lv_index_put(&self->ids, self->pool, id, self->count - 1);
    }
    return lv_pool_check(self->pool, err);
}

/* Those of the whole package, if `part` is empty. */
static bool read_relations(lv_workbook *book, const char *part, relations *self, lv_error *err)
{
    const char *file = after_folder(part);
    *self = (relations){.reader.open = add_relation,
                        .pool = &book->pool,
                        .folder = lv_pool_string(&book->pool, part, (size_t)(file - part))};
    const char *list =
        lv_pool_format(&book->pool, "%.*s_rels/%s.rels", (int)(file - part), part, file);
    return lv_pool_check(&book->pool, err) &&
           (!lv_archive_has(book->archive, list) ||
            lv_archive_parse(book->archive, list, &self->reader, err));
}

/* The first part of a kind, or NULL. */
static const char *related(const relations *self, const char *kind)
{
    for (size_t k = 0; k < self->count; k++) {
        if (strcmp(self->items[k].kind, kind) == 0) {
            return self->items[k].part;
        }
    }
    return NULL;
}

typedef struct {
    lv_xml_reader reader;
    lv_workbook *book;
    const relations *parts;
} book_reader;

static bool is_set(const lv_xml_tag *tag, const char *flag)
{
    const char *value = lv_xml_attribute(tag, flag);
    return strcmp(value, "1") == 0 || strcmp(value, "true") == 0;
}

static bool add_sheet(const book_reader *self, const lv_xml_tag *tag, lv_error *err)
{
    lv_workbook *book = self->book;
    const size_t k = lv_index_get(&self->parts->ids, lv_xml_attribute(tag, "id"));
    const char *name = lv_xml_attribute(tag, "name"), *state = lv_xml_attribute(tag, "state");
    if (k == LV_NONE) {
        return lv_reject(err, "the workbook has lost its sheet \"%s\"; save it again", name);
    }
    const lv_sheet sheet = {lv_pool_format(&book->pool, "%s", name), self->parts->items[k].part,
                            .is_hidden = state[0] != '\0' && strcmp(state, "visible") != 0};
    return strcmp(self->parts->items[k].kind, "worksheet") != 0 ||
           LV_APPEND(&book->pool, book->sheets, book->sheet_count, sheet) || lv_out_of_memory(err);
}

static bool open_book_element(lv_xml_reader *reader, const lv_xml_tag *tag, lv_error *err)
{
    const book_reader *self = (const book_reader *)reader;
    self->book->styles.counts_from_1904 |= is_set(tag, "date1904");
    self->book->is_uncalculated |= is_set(tag, "fullCalcOnLoad");
    return strcmp(tag->name, "sheet") != 0 || add_sheet(self, tag, err);
}

typedef struct {
    lv_xml_reader reader;
    lv_workbook *book;
    lv_string_reader string;
    size_t start;
} shared_reader;

static bool open_shared(lv_xml_reader *reader, const lv_xml_tag *tag, lv_error *err)
{
    (void)err;
    lv_string_reader_open(&((shared_reader *)reader)->string, tag);
    return true;
}

static bool close_shared(lv_xml_reader *reader, const char *name, const char *text, lv_error *err)
{
    shared_reader *self = (shared_reader *)reader;
    lv_workbook *book = self->book;
    lv_string_reader_close(&self->string, name, text);
    if (strcmp(name, "si") == 0) {
        (void)LV_APPEND(&book->pool, book->strings.characters, book->strings.length, '\0');
        (void)LV_APPEND(&book->pool, book->string_starts, book->string_count, self->start);
        self->start = book->strings.length;
    }
    return lv_pool_check(&book->pool, err);
}

static bool find_main_part(lv_workbook *self, const char **part, lv_error *err)
{
    relations package;
    if (!read_relations(self, "", &package, err)) {
        return false;
    }
    *part = related(&package, "officeDocument");
    if (*part == NULL) {
        return lv_archive_has(self->archive, "content.xml")
                   ? lv_reject(err, "this is an OpenDocument file; save it as .xlsx or CSV")
                   : lv_reject(err, "this is a zip archive, and no workbook; unpack it first");
    }
    const char *extension = strrchr(*part, '.');
    return extension == NULL || strcmp(extension, ".bin") != 0 ||
           lv_reject(err, "this is a binary workbook; save it as .xlsx or CSV");
}

bool lv_workbook_open(lv_workbook *self, const char *bytes, size_t size, lv_error *err)
{
    *self = (lv_workbook){.strings.pool = &self->pool};
    self->archive = lv_archive_open(&self->pool, bytes, size, err);
    const char *main_part = NULL;
    relations parts;
    book_reader book = {{.open = open_book_element}, self, &parts};
    if (self->archive == NULL || !find_main_part(self, &main_part, err) ||
        !read_relations(self, main_part, &parts, err) ||
        !lv_archive_parse(self->archive, main_part, &book.reader, err)) {
        return false;
    }
    const char *strings = related(&parts, "sharedStrings"), *styles = related(&parts, "styles");
    shared_reader shared = {{open_shared, close_shared}, self, .string.text = &self->strings};
    return (self->sheet_count > 0 || lv_reject(err, "this document has no sheets of cells")) &&
           (strings == NULL || !lv_archive_has(self->archive, strings) ||
            lv_archive_parse(self->archive, strings, &shared.reader, err)) &&
           (styles == NULL ||
            lv_styles_read(&self->styles, &self->pool, self->archive, styles, err));
}

void lv_workbook_close(lv_workbook *self)
{
    lv_archive_close(self->archive);
    lv_pool_free(&self->pool);
    *self = (lv_workbook){0};
}
