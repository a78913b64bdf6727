/* A file of tables: a workbook, with one on each sheet, or text, which holds one. */
#ifndef LV_INPUT_TABLE_FILE_H
#define LV_INPUT_TABLE_FILE_H

#include "input/source.h"
#include "input/workbook/workbook.h"

typedef struct {
    const char *path;  /* "-" is standard input */
    const char *sheet; /* may be NULL, unless a workbook has several that are not empty */
} lv_table_address;

typedef struct {
    lv_pool pool;
    const char *name;
    lv_source *source; /* of text; or NULL */
    lv_workbook book;  /* has no sheets if the file is text */
} lv_table_file;

/* Close the file whether or not this succeeds. */
LV_MUST bool lv_table_file_open(lv_table_file *self, const char *path, lv_error *err);
void lv_table_file_close(lv_table_file *self);

/* The sheet of that name, or LV_NONE. */
size_t lv_table_file_find(const lv_table_file *self, const char *sheet);

/* Rejects a name that no sheet has. Always false. */
bool lv_table_file_lacks(lv_table_file *self, const char *sheet, lv_error *err);

/* As lv_workbook_read, but a message names the file and the sheet. */
LV_MUST bool lv_table_file_read(lv_table_file *self, size_t sheet, lv_text *text, lv_error *err);

/* Reads the sheet that is `wanted` or, with NULL, the only one that is neither hidden nor empty. */
LV_MUST bool lv_table_file_choose(lv_table_file *self, const char *wanted, size_t *sheet,
                                  lv_text *text, lv_error *err);

#endif
