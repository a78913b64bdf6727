/* Writing JSON as it is made. Start as `lv_json json = {.sink = sink}`.
 *
 * `key` names a member of an object. It is ignored, and may be NULL, for an element of an array or
 * for the whole document. Each member and each nested container gets a line; plain elements share
 * theirs. Reports are written through output/record.h. */
#ifndef LV_OUTPUT_JSON_H
#define LV_OUTPUT_JSON_H

#include "output/sink.h"

enum {
    LV_JSON_MAX_DEPTH = 16
};

typedef struct {
    lv_sink *sink;
    size_t depth, column;
    struct lv_json_level {
        char closer;
        bool compact; /* its contents share lines */
        bool filled;
        bool tall; /* something in it has a line of its own */
    } levels[LV_JSON_MAX_DEPTH];
} lv_json;

/* A writer for one compact element of an array whose brackets and commas the caller writes. */
lv_json lv_json_element(lv_sink *sink);

void lv_json_begin_object(lv_json *self, const char *key);
void lv_json_begin_array(lv_json *self, const char *key);

/* Keeps the container just begun, and all within it, on as few lines as will hold it. */
void lv_json_compact(lv_json *self);

/* Ends the innermost container, or all of them. */
void lv_json_end(lv_json *self);
void lv_json_end_all(lv_json *self);

/* NULL text, and a number that is not finite, are null. */
void lv_json_string(lv_json *self, const char *key, const char *text);
void lv_json_number(lv_json *self, const char *key, double value);
void lv_json_exact(lv_json *self, const char *key, double value); /* whatever the sink's digits */
void lv_json_integer(lv_json *self, const char *key, uint64_t value);
void lv_json_bool(lv_json *self, const char *key, bool value);
void lv_json_null(lv_json *self, const char *key);

/* An array of numbers. */
void lv_json_numbers(lv_json *self, const char *key, const double *values, size_t count);

/* An array of the names whose `chosen` is true; of all, if it is NULL. */
void lv_json_list(lv_json *self, const char *key, const char *const *names, const bool *chosen,
                  size_t count);

#endif
