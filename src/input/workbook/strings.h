/* The text of a string in a workbook, which may come in runs of different fonts. */
#ifndef LV_INPUT_WORKBOOK_STRINGS_H
#define LV_INPUT_WORKBOOK_STRINGS_H

#include "base/text.h"
#include "input/workbook/archive.h"

/* Gathers the runs into `text`, from the tags that it is shown. */
typedef struct {
    lv_text *text;
    bool is_phonetic; /* within a guide to pronunciation, which is no part of the string */
} lv_string_reader;

void lv_string_reader_open(lv_string_reader *self, const lv_xml_tag *tag);
void lv_string_reader_close(lv_string_reader *self, const char *name, const char *text);

/* Adds text on one line: tabs and line ends become spaces, be they escaped as _x000D_. */
void lv_string_add(lv_text *text, const char *run);

#endif
