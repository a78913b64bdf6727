/* Single characters of UTF-8. */
#ifndef LV_BASE_UTF8_H
#define LV_BASE_UTF8_H

#include <stddef.h>
#include <stdint.h>

enum {
    LV_UTF8_MAX = 4
};

/* The length of the character that starts the `length` bytes, or 0 if there is no valid one. */
size_t lv_utf8_length(const char *text, size_t length);

/* Writes a code point and returns its length. */
size_t lv_utf8_encode(char *text, uint32_t code);

#endif
