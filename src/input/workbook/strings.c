#include "input/workbook/strings.h"

#include <stdlib.h>
#include <string.h>

enum {
    ESCAPE_LENGTH = sizeof "_x000D_" - 1
};

/* The ASCII character that `text` begins with an escape for, or -1. */
static int escaped(const char *text)
{
    if (strncmp(text, "_x00", 4) != 0 || strspn(text + 4, "0123456789ABCDEFabcdef") != 2 ||
        text[ESCAPE_LENGTH - 1] != '_' || text[4] > '7') {
        return -1;
    }
    return (int)strtol(text + 4, NULL, 16);
}

void lv_string_add(lv_text *text, const char *run)
{
    if (!LV_RESERVE(text->pool, text->characters, text->length + strlen(run) + 1)) {
        return;
    }
    while (*run != '\0') {
        const int code = escaped(run), character = code >= 0 ? code : (unsigned char)*run;
        text->characters[text->length++] = (char)(character < ' ' ? ' ' : character);
        run += code >= 0 ? ESCAPE_LENGTH : 1;
    }
    text->characters[text->length] = '\0';
}

void lv_string_reader_open(lv_string_reader *self, const lv_xml_tag *tag)
{
    self->is_phonetic |= strcmp(tag->name, "rPh") == 0;
}

void lv_string_reader_close(lv_string_reader *self, const char *name, const char *text)
{
    self->is_phonetic &= strcmp(name, "rPh") != 0;
    if (!self->is_phonetic && strcmp(name, "t") == 0) {
        lv_string_add(self->text, text);
    }
}
