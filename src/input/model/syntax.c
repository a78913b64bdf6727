/* Strict JSON. cJSON accepts some faults silently and cannot explain the rest, so the text is
 * checked here first. */
#include "input/model/reader.h"

#include "base/limits.h"
#include "base/number.h"
#include "base/utf8.h"

#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

enum {
    DEEPEST = 32,       /* a model file needs 5 */
    LONGEST_NUMBER = 63 /* that cJSON reads */
};

/* What people write that JSON lacks. */
static const struct {
    const char *start, *cause;
} slips[] = {
    {"//", "JSON has no comments; remove this comment, or put it in \"description\""},
    {"/*", "JSON has no comments; remove this comment, or put it in \"description\""},
    {"#", "JSON has no comments; remove this comment, or put it in \"description\""},
    {"\u201C", "this is a curly quote; type a straight one, \""},
    {"\u201D", "this is a curly quote; type a straight one, \""},
    {"\u201E", "this is a curly quote; type a straight one, \""},
    {"\u2018", "this is a curly quote; type a straight double one, \""},
    {"\u2019", "this is a curly quote; type a straight double one, \""},
    {"'", "this is a single quote; JSON needs a double one, \""},
    {"\u2212", "this is a Unicode minus sign; type a hyphen, -"},
    {"\u2013", "this is a dash; type a hyphen, -, for a minus sign"},
    {"\u00A0", "this is a non-breaking space; type a plain one"},
    {"NaN", "NaN is not a finite number"},
    {"Inf", "Infinity is not a finite number"},
    {"-Inf", "-Infinity is not a finite number"},
};

typedef struct {
    const char *text, *end, *cursor;
    const char *section; /* the latest key of the outermost object, from its opening quote */
    const char *key;     /* the same of any object */
    lv_error *err;
} scanner;

static bool refuse_at(const scanner *s, const char *where, const char *cause)
{
    size_t line = 1;
    size_t column = 1;
    for (const char *c = s->text; c < where; c++) {
        line += *c == '\n';
        column = *c == '\n' ? 1 : column + ((*c & 0xC0) != 0x80);
    }
    return lv_reject(s->err, "line %zu, column %zu: %s", line, column, cause);
}

static const char *slip_at(const char *text)
{
    for (size_t i = 0; i < LV_COUNT(slips); i++) {
        if (strncmp(text, slips[i].start, strlen(slips[i].start)) == 0) {
            return slips[i].cause;
        }
    }
    return NULL;
}

/* Refuses what is at the cursor, by name if it is a known slip. */
static bool refuse(const scanner *s, const char *expectation)
{
    const char *slip = slip_at(s->cursor);
    if (*s->cursor == '\0') {
        slip = "the text ends early; a closing bracket or a value is missing";
    }
    return refuse_at(s, s->cursor, slip != NULL ? slip : expectation);
}

static char peek(scanner *s)
{
    while (*s->cursor == ' ' || *s->cursor == '\n' || *s->cursor == '\t' || *s->cursor == '\r') {
        s->cursor++;
    }
    return *s->cursor;
}

/* The UTF-16 unit that `text` gives as \uXXXX, or -1. */
static long escaped_unit(const char *text)
{
    char digits[5] = {0};
    if (text[0] != '\\' || text[1] != 'u' ||
        strspn(strncpy(digits, text + 2, 4), "0123456789abcdefABCDEF") < 4) {
        return -1;
    }
    return strtol(digits, NULL, 16);
}

/* Moves to the last character of the escape. */
static bool scan_escape(scanner *s)
{
    const size_t length = strlen("\\uXXXX");
    const char *start = s->cursor++;
    if (*s->cursor != '\0' && strchr("\"\\/bfnrt", *s->cursor) != NULL) {
        return true;
    }
    const long unit = escaped_unit(start);
    if (unit < 0) {
        return refuse_at(s, start, "a backslash in a string must be doubled; a path may use /");
    }
    const bool is_pair =
        (unit & 0xFC00) == 0xD800 && (escaped_unit(start + length) & 0xFC00) == 0xDC00;
    if (!is_pair && (unit & 0xF800) == 0xD800) {
        return refuse_at(s, start, "this \\u escape is half of a character");
    }
    s->cursor = start + (is_pair ? 2 * length : length) - 1;
    return unit != 0 || refuse_at(s, start, "a string cannot hold \\u0000");
}

static bool scan_string(scanner *s)
{
    const char *start = s->cursor++;
    const char *curly = NULL;
    for (; *s->cursor != '"'; s->cursor++) {
        if (curly == NULL && strncmp(s->cursor, "\u201D", strlen("\u201D")) == 0) {
            curly = s->cursor;
        }
        if (*s->cursor == '\n' || *s->cursor == '\0') {
            return curly != NULL
                       ? refuse_at(s, curly, slip_at(curly))
                       : refuse_at(s, start, "this string has no closing quote on its line");
        }
        if ((unsigned char)*s->cursor < ' ' && *s->cursor != '\t') {
            return refuse_at(s, s->cursor, "a string cannot hold this control character");
        }
        if ((*s->cursor & 0x80) != 0) {
            const size_t length = lv_utf8_length(s->cursor, (size_t)(s->end - s->cursor));
            if (length == 0) {
                return refuse_at(s, s->cursor, "this text is not UTF-8");
            }
            s->cursor += length - 1;
        } else if (*s->cursor == '\\' && !scan_escape(s)) {
            return false;
        }
    }
    s->cursor++;
    /* A curly quote that was meant to close the string leaves the next opening quote to do so. */
    const bool follows_well = peek(s) == '\0' || strchr(",:]}", *s->cursor) != NULL;
    return curly == NULL || follows_well || refuse_at(s, curly, slip_at(curly));
}

static bool scan_number(scanner *s)
{
    const char *start = s->cursor;
    const char *digits = start + (*start == '-');
    if (*start == '+' || *digits == '.') {
        return refuse(s, "a JSON number begins with a digit or a minus sign, as in 0.5");
    }
    double value = 0;
    const size_t length = lv_number_parse(start, (size_t)(s->end - start), &value);
    if (length == 0 || !lv_is_digit(*digits)) {
        return refuse(s, "expected a value; a name or a formula goes in double quotes");
    }
    s->cursor += length;
    if (!isfinite(value)) {
        lv_numeral typed = {{0}};
        memcpy(typed.text, start, length < sizeof typed.text ? length : sizeof typed.text - 1);
        (void)refuse_at(s, start, "this number is too large to be finite");
        lv_error_append(s->err, ": %s", typed.text);
        return false;
    }
    if (length > LONGEST_NUMBER) {
        return refuse_at(s, start, "this number has more than 63 characters; 17 digits are exact");
    }
    if (peek(s) != '\0' && strchr("*/^+-", *s->cursor) != NULL && slip_at(s->cursor) == NULL) {
        return refuse_at(s, start, "a formula goes in double quotes");
    }
    return true;
}

static bool scan_value(scanner *s, size_t depth);

static bool scan_member(scanner *s, size_t depth)
{
    if (peek(s) != '"') {
        return refuse(s, lv_is_digit(*s->cursor) && s->cursor[-1] == ','
                             ? "expected a key; a decimal mark is a point, not a comma"
                             : "expected a key in double quotes");
    }
    s->key = s->cursor;
    s->section = depth == 1 ? s->cursor : s->section;
    if (!scan_string(s)) {
        return false;
    }
    if (peek(s) != ':') {
        return refuse(s, "expected a colon after the key");
    }
    s->cursor++;
    return scan_value(s, depth);
}

/* cJSON takes 80 bytes a value, so a file with far too many species is refused before it starts. */
static bool check_length(const scanner *s, bool is_object, size_t count)
{
    static const struct {
        const char *key;
        bool objects_too;
    } by_species[] = {{"\"species\"", false},
                      {"\"parameters\"", false},
                      {"\"initial\"", true},
                      {"\"equations\"", true}};
    for (size_t i = 0; count > LV_MAX_SPECIES && i < LV_COUNT(by_species); i++) {
        const size_t length = strlen(by_species[i].key);
        if (strncmp(s->section, by_species[i].key, length) == 0 &&
            (!is_object || by_species[i].objects_too)) {
            return lv_reject(s->err, "%.*s: %zu species are more than the limit of %zu",
                             (int)length - 2, s->section + 1, count, LV_MAX_SPECIES);
        }
    }
    return true;
}

/* The rows of a series in time, which are not one for each species. */
static bool is_series(const scanner *s, size_t depth)
{
    const char *const keys[] = {"\"times\"", "\"values\""};
    return depth > 2 && (strncmp(s->key, keys[0], strlen(keys[0])) == 0 ||
                         strncmp(s->key, keys[1], strlen(keys[1])) == 0);
}

static bool scan_container(scanner *s, size_t depth)
{
    const bool is_object = *s->cursor == '{';
    const char close = is_object ? '}' : ']';
    if (depth == DEEPEST) {
        return refuse(s, "brackets are nested past the limit on depth, which is 32");
    }
    s->cursor++;
    size_t count = 0;
    for (; peek(s) != close; count++) {
        if (!(is_object ? scan_member(s, depth + 1) : scan_value(s, depth + 1))) {
            return false;
        }
        if (peek(s) == ',') {
            const char *comma = s->cursor++;
            if (peek(s) == close) {
                return refuse_at(s, comma, "JSON allows no trailing comma; remove it");
            }
        } else if (*s->cursor != close) {
            return refuse(s, is_object ? "expected a comma or a closing }"
                                       : "expected a comma or a closing ]");
        }
    }
    s->cursor++;
    return depth == 0 || is_series(s, depth) || check_length(s, is_object, count);
}

static bool scan_value(scanner *s, size_t depth)
{
    static const char *const words[] = {"true", "false", "null"};
    if (peek(s) == '{' || *s->cursor == '[') {
        return scan_container(s, depth);
    }
    for (size_t i = 0; *s->cursor >= 'a' && i < LV_COUNT(words); i++) {
        if (strncmp(s->cursor, words[i], strlen(words[i])) == 0) {
            s->cursor += strlen(words[i]);
            return true;
        }
    }
    return *s->cursor == '"' ? scan_string(s) : scan_number(s);
}

static bool scan_document(const char *text, lv_error *err)
{
    scanner s = {text, text + strlen(text), text, "", "", err};
    if (peek(&s) == '\0') {
        return lv_reject(err, "there is nothing here: it is empty");
    }
    return scan_value(&s, 0) &&
           (peek(&s) == '\0' || refuse(&s, "there is more text after the end"));
}

cJSON *lv_reader_parse(const char *text, lv_error *err)
{
    if (!scan_document(text, err)) {
        return NULL;
    }
    /* cJSON notes the outcome of every parse in a global. */
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    (void)pthread_mutex_lock(&lock);
    cJSON *root = cJSON_ParseWithLengthOpts(text, strlen(text) + 1, NULL, true);
    (void)pthread_mutex_unlock(&lock);
    if (root == NULL) {
        /* Nothing else is left to go wrong with text that has passed the check. */
        lv_error_set(err, LV_FAILED,
                     "out of memory; a large matrix needs much less as a table, {\"csv\": FILE}");
    }
    return root;
}
