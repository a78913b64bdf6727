#include "input/table/file.h"

#include "base/limits.h"

#include <string.h>

bool lv_table_file_open(lv_table_file *self, const char *path, lv_error *err)
{
    *self = (lv_table_file){0};
    path = lv_pool_format(&self->pool, "%s", path);
    if (path == NULL) {
        return lv_out_of_memory(err);
    }
    self->name = lv_source_name(path);
    self->source = lv_source_open(path, LV_MAX_TABLE_BYTES, "table", err);
    if (self->source == NULL || !lv_source_is_zip(self->source)) {
        return self->source != NULL;
    }
    char *bytes = NULL;
    size_t size = 0;
    const bool ok = lv_source_bytes(self->source, &self->pool, LV_MAX_WORKBOOK_BYTES, "workbook",
                                    &bytes, &size, err);
    lv_source_close(self->source);
    self->source = NULL;
    return ok &&
           (lv_workbook_open(&self->book, bytes, size, err) || lv_fail_at(err, "%s", self->name));
}

void lv_table_file_close(lv_table_file *self)
{
    lv_workbook_close(&self->book);
    lv_source_close(self->source);
    lv_pool_free(&self->pool);
    *self = (lv_table_file){0};
}

size_t lv_table_file_find(const lv_table_file *self, const char *sheet)
{
    size_t alike = LV_NONE, count = 0;
    for (size_t k = 0; k < self->book.sheet_count; k++) {
        if (strcmp(self->book.sheets[k].name, sheet) == 0) {
            return k;
        }
        if (lv_same_label(self->book.sheets[k].name, sheet)) {
            alike = k;
            count++;
        }
    }
    return count == 1 ? alike : LV_NONE;
}

bool lv_table_file_lacks(lv_table_file *self, const char *sheet, lv_error *err)
{
    const size_t count = self->book.sheet_count;
    if (count == 0) {
        return lv_reject(err, "%s is not a workbook, so it has no sheet \"%.200s\"", self->name,
                         sheet);
    }
    const char **names = LV_NEW(&self->pool, const char *, count);
    if (names == NULL) {
        return lv_out_of_memory(err);
    }
    for (size_t k = 0; k < count; k++) {
        names[k] = self->book.sheets[k].name;
    }
    lv_error_unknown(err, "sheet", sheet, names, count);
    return lv_fail_at(err, "%s", self->name);
}

bool lv_table_file_read(lv_table_file *self, size_t sheet, lv_text *text, lv_error *err)
{
    return lv_workbook_read(&self->book, sheet, text, err) ||
           lv_fail_at(err, "%s, sheet \"%s\"", self->name, self->book.sheets[sheet].name);
}

bool lv_table_file_choose(lv_table_file *self, const char *wanted, size_t *sheet, lv_text *text,
                          lv_error *err)
{
    if (wanted != NULL) {
        *sheet = lv_table_file_find(self, wanted);
        return *sheet != LV_NONE ? lv_table_file_read(self, *sheet, text, err)
                                 : lv_table_file_lacks(self, wanted, err);
    }
    const lv_sheet *sheets = self->book.sheets;
    for (size_t k = 0; k < self->book.sheet_count; k++) {
        lv_text cells = {.pool = text->pool};
        if (!sheets[k].is_hidden && !lv_table_file_read(self, k, &cells, err)) {
            return false;
        }
        if (cells.length > 0 && text->length > 0) {
            return lv_reject(err,
                             "%s has several sheets, such as \"%s\" and \"%s\"; choose one with "
                             "\"sheet\" in a model file, or with --sheet",
                             self->name, sheets[*sheet].name, sheets[k].name);
        }
        if (cells.length > 0) {
            *text = cells;
            *sheet = k;
        }
    }
    return text->length > 0 || lv_reject(err, "%s: the workbook is empty", self->name);
}
