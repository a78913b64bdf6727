#include "base/text.h"

#include <stdio.h>
#include <string.h>

void lv_text_add_list(lv_text *self, const char *format, va_list args)
{
    va_list measured;
    va_copy(measured, args);
    const int length = vsnprintf(NULL, 0, format, measured);
    va_end(measured);
    if (length >= 0 &&
        LV_RESERVE(self->pool, self->characters, self->length + (size_t)length + 1)) {
        (void)vsnprintf(self->characters + self->length, (size_t)length + 1, format, args);
        self->length += (size_t)length;
    }
}

void lv_text_add(lv_text *self, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    lv_text_add_list(self, format, args);
    va_end(args);
}

const char *lv_text_string(const lv_text *self)
{
    return self->length > 0 ? self->characters : "";
}

void lv_remarks_add(lv_remarks *self, lv_pool *pool, const char *sentence)
{
    if (LV_RESERVE(pool, self->items, self->count + 1)) {
        self->items[self->count++] = sentence;
    }
}

const char *lv_list_separator(size_t index, size_t count)
{
    if (index == 0) {
        return "";
    }
    return index + 1 == count ? " and " : ", ";
}

size_t lv_text_width(const char *text)
{
    size_t width = 0;
    for (; *text != '\0'; text++) {
        width += ((unsigned char)*text & 0xC0) != 0x80;
    }
    return width;
}

bool lv_text_is_formula(const char *text)
{
    return text[0] != '\0' && strchr("=+-@\t\r", text[0]) != NULL;
}
