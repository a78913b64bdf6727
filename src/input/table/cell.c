#include "input/table/cell.h"

#include "base/names.h"
#include "base/number.h"

#include <math.h>
#include <string.h>

enum {
    LONGEST_RESPELT = 127,
    GROUP = 3 /* digits between thousands separators */
};

static const char digits[] = "0123456789";

static const char *after_sign(const char *text)
{
    return text + ((text[0] == '-') | (text[0] == '+'));
}

/* Whether all of `text` is a number with a decimal point, which was `mark` in the file. */
static inline bool read_plain(const char *text, size_t length, char mark, lv_cell_value *reading)
{
    double value = 0;
    if (length == 0 || lv_number_parse(text, length, &value) != length) {
        return false;
    }
    const char *first = after_sign(text), *point = first;
    while (lv_is_digit(*point)) {
        point++;
    }
    *reading = (lv_cell_value){.kind = LV_CELL_NUMBER, .value = value};
    if (*point == '.') {
        reading->mark = mark;
        reading->doubtful = point + 1 + GROUP == text + length && point > first &&
                            point - first <= GROUP && *first != '0' &&
                            strspn(point + 1, digits) == GROUP;
    }
    return true;
}

/* Copies `text` with ASCII for the dashes, spaces and apostrophes of word processors, and
 * returns the new length. */
static size_t respell(char *const start, const char *text)
{
    static const struct {
        const char *from;
        char to;
    } spellings[] = {{"\xE2\x88\x92", '-'}, {"\xE2\x80\x93", '-'}, {"\xE2\x80\x90", '-'},
                     {"\xE2\x80\x91", '-'}, {"\xC2\xA0", ' '},     {"\xE2\x80\xAF", ' '},
                     {"\xE2\x80\x89", ' '}, {"\xE2\x80\x99", '\''}};
    char *copy = start;
    while (*text != '\0') {
        size_t used = 1;
        *copy = *text;
        for (size_t i = 0; (unsigned char)*text >= 0x80 && i < LV_COUNT(spellings); i++) {
            if (strncmp(text, spellings[i].from, strlen(spellings[i].from)) == 0) {
                *copy = spellings[i].to;
                used = strlen(spellings[i].from);
            }
        }
        copy++;
        text += used;
    }
    *copy = '\0';
    return (size_t)(copy - start);
}

static bool is_grouped(const char *text)
{
    text = after_sign(text);
    const size_t leading = strspn(text, digits);
    const char separator = text[leading];
    if (leading == 0 || leading > GROUP || separator == '\0' || !strchr(",. '", separator)) {
        return false;
    }
    const char *rest = text + leading;
    while (*rest == separator && strspn(rest + 1, digits) == GROUP) {
        rest += 1 + GROUP;
    }
    if (rest > text + leading && *rest != separator && (*rest == '.' || *rest == ',')) {
        rest += 1 + strspn(rest + 1, digits);
    }
    return *rest == '\0';
}

static void read_otherwise(const char *text, lv_cell_value *reading)
{
    static const char *const missing[] = {"", "NA", "N/A", "#N/A", "<NA>", "NaN", "null", "None"};
    char copy[LONGEST_RESPELT + 1];
    const size_t length = respell(copy, text);
    char *comma = memchr(copy, ',', length);
    if (comma != NULL) {
        *comma = '.';
    }
    if (read_plain(copy, length, comma != NULL ? ',' : '.', reading)) {
        return;
    }
    if (comma != NULL) {
        *comma = ',';
    }
    if (is_grouped(copy)) {
        reading->kind = LV_CELL_GROUPED;
    } else if (lv_names_match(missing, LV_COUNT(missing), text) != LV_NONE) {
        reading->kind = LV_CELL_MISSING;
    } else if (lv_same_label(after_sign(copy), "inf") ||
               lv_same_label(after_sign(copy), "infinity")) {
        *reading = (lv_cell_value){.kind = LV_CELL_NUMBER, .value = INFINITY};
    }
}

void lv_cell_read(const char *text, size_t length, lv_cell_value *reading)
{
    if (!read_plain(text, length, '.', reading)) {
        *reading = (lv_cell_value){.kind = LV_CELL_WORDS, .value = NAN};
        if (length <= LONGEST_RESPELT) {
            read_otherwise(text, reading);
        }
    }
}

const char *lv_cell_limit(const char *text)
{
    static const char *const signs[] = {"<=", "<", "\xE2\x89\xA4"};
    static const char *const undetected[] = {
        "ND",  "N.D.", "N.D", "N/D", "BD",   "BDL", "BLD",          "BLQ",
        "BQL", "DL",   "LOD", "LOQ", "LLOQ", "MDL", "not detected", "undetected"};
    const char *rest = text;
    for (size_t i = 0; rest == text && i < LV_COUNT(signs); i++) {
        rest += strncmp(text, signs[i], strlen(signs[i])) == 0 ? strlen(signs[i]) : 0;
    }
    rest += strspn(rest, " ");
    if (rest > text && (lv_is_digit(rest[0]) || rest[0] == '.')) {
        return rest;
    }
    return lv_names_match(undetected, LV_COUNT(undetected), rest) != LV_NONE ? "" : NULL;
}

bool lv_cell_is_spoilt(const char *text)
{
    const char *start = text + strspn(text, "+-<>=~.( ");
    return lv_is_digit(*start) || lv_cell_is_error(text);
}

bool lv_cell_is_error(const char *text)
{
    static const char *const errors[] = {"#N/A",  "#DIV/0!", "#VALUE!", "#REF!",
                                         "#NUM!", "#NAME?",  "#NULL!"};
    for (size_t i = 0; i < LV_COUNT(errors); i++) {
        if (strncmp(text, errors[i], strlen(errors[i])) == 0) {
            return true;
        }
    }
    return false;
}
