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

/* Ends the innermost container. */
void lv_json_end(lv_json *self);

void lv_json_string(lv_json *self, const char *key, const char *text);
void lv_json_literal(lv_json *self, const char *key, const char *text); /* true, false or null */
void lv_json_integer(lv_json *self, const char *key, uint64_t value);

/* With `digits` as in lv_number_format, or in full. A number that is not finite is null. */
void lv_json_number(lv_json *self, const char *key, double value, int digits);
void lv_json_exact(lv_json *self, const char *key, double value);

/* An array of the names whose `chosen` is true; of all, if it is NULL. */
void lv_json_list(lv_json *self, const char *key, const char *const *names, const bool *chosen,
                  size_t count);

#endif
