/* A zip archive of XML parts, held in memory. This is the only place that knows minizip and Expat,
 * and it holds their guards: a limit on what all the parts read may expand to, a limit on nesting,
 * and no document type, so no entities. */
#ifndef LV_INPUT_WORKBOOK_ARCHIVE_H
#define LV_INPUT_WORKBOOK_ARCHIVE_H

#include "base/names.h"

typedef struct lv_archive lv_archive;

/* It lives in `pool` and borrows the bytes. NULL on failure. */
LV_MUST lv_archive *lv_archive_open(lv_pool *pool, const char *bytes, size_t size, lv_error *err);

/* NULL is allowed. */
void lv_archive_close(lv_archive *self);

/* Parts are named by their paths, in any letter case and with no slash in front. */
bool lv_archive_has(lv_archive *self, const char *part);

/* Names are given without the prefix of their namespace. */
typedef struct {
    const char *name;
    const char *const *attributes; /* names and values in turn, and then NULL */
} lv_xml_tag;

/* The value of an attribute, or "". */
const char *lv_xml_attribute(const lv_xml_tag *tag, const char *name);

/* The first member of a struct that gathers what a part says. Either function may be NULL. */
typedef struct lv_xml_reader {
    bool (*open)(struct lv_xml_reader *self, const lv_xml_tag *tag, lv_error *err);
    /* `text` is what has come since the last tag. */
    bool (*close)(struct lv_xml_reader *self, const char *name, const char *text, lv_error *err);
} lv_xml_reader;

LV_MUST bool lv_archive_parse(lv_archive *self, const char *part, lv_xml_reader *reader,
                              lv_error *err);

#endif
