/* Doubles to text and back, exactly, and the same in every locale. */
#ifndef LV_BASE_NUMBER_H
#define LV_BASE_NUMBER_H

#include <stdbool.h>
#include <stddef.h>

enum {
    LV_NUMBER_SIZE = 48 /* room that lv_number_format may use */
};

/* Writes the shortest text that reads back as `value`, or, with `digits` from 1 to 17, the value
 * rounded to that many significant digits, without trailing zeros. Values that are not finite
 * become "inf", "-inf" and "nan", and zero has no sign. Returns the length; the text is
 * NUL-terminated. */
size_t lv_number_format(char *text, double value, int digits);

/* The same as a value, for messages: printf("%s", lv_number_text(K, 6).text). */
typedef struct {
    char text[LV_NUMBER_SIZE];
} lv_numeral;

lv_numeral lv_number_text(double value, int digits);

/* Reads a signed decimal number, correctly rounded, from the start of the `length` bytes at
 * `text`. Returns the bytes used, or 0 if there is no number. Too large a number is infinite. */
size_t lv_number_parse(const char *text, size_t length, double *value);

static inline bool lv_is_digit(char character)
{
    return character >= '0' && character <= '9';
}

#endif
