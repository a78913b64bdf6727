#include "output/json.h"

#include "base/number.h"
#include "base/utf8.h"

#include <assert.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

enum {
    INDENT = 2,
    WRAP_COLUMN = 80 /* past which the next element starts a new line */
};

static void put(lv_json *self, const char *bytes, size_t length)
{
    lv_sink_write(self->sink, bytes, length);
    self->column += length;
}

static void new_line(lv_json *self)
{
    put(self, "\n", 1);
    self->column = 0;
    for (size_t i = 0; i < INDENT * self->depth; i++) {
        put(self, " ", 1);
    }
}

/* Bytes that are not UTF-8, as a file's name may hold, become the replacement character. */
static void put_string(lv_json *self, const char *text)
{
    static const char special[] = "\"\\\n\t\r", escaped[] = "\"\\ntr";
    put(self, "\"", 1);
    for (const char *end = text + strlen(text); text < end;) {
        const size_t length = lv_utf8_length(text, (size_t)(end - text));
        const char *found = strchr(special, *text);
        if (found != NULL) {
            put(self, (const char[]){'\\', escaped[found - special]}, 2);
        } else if (length == 0 || (unsigned char)*text < ' ') {
            lv_sink_print(self->sink, "\\u%04x", length == 0 ? 0xFFFDU : (unsigned)*text);
        } else {
            put(self, text, length);
        }
        text += length > 0 ? length : 1;
    }
    put(self, "\"", 1);
}

static void begin_value(lv_json *self, const char *key, bool container)
{
    if (self->depth == 0) {
        return;
    }
    struct lv_json_level *level = &self->levels[self->depth - 1];
    const bool is_member = level->closer == '}';
    const bool own_line = !level->compact && (container || is_member || level->tall);
    if (level->filled) {
        put(self, ",", 1);
    }
    if (own_line || (level->filled && self->column > WRAP_COLUMN)) {
        new_line(self);
    } else if (level->filled) {
        put(self, " ", 1);
    }
    level->filled = true;
    level->tall = own_line;
    if (is_member) {
        assert(key != NULL);
        put_string(self, key);
        put(self, ": ", 2);
    }
}

static void begin_container(lv_json *self, const char *key, char opener, char closer)
{
    assert(self->depth < LV_JSON_MAX_DEPTH);
    begin_value(self, key, true);
    put(self, &opener, 1);
    const bool compact = self->depth > 0 && self->levels[self->depth - 1].compact;
    self->levels[self->depth++] = (struct lv_json_level){.closer = closer, .compact = compact};
}

lv_json lv_json_element(lv_sink *sink)
{
    return (lv_json){.sink = sink, .depth = 1, .levels[0] = {.closer = ']', .compact = true}};
}

void lv_json_begin_object(lv_json *self, const char *key)
{
    begin_container(self, key, '{', '}');
}

void lv_json_begin_array(lv_json *self, const char *key)
{
    begin_container(self, key, '[', ']');
}

void lv_json_compact(lv_json *self)
{
    self->levels[self->depth - 1].compact = true;
}

void lv_json_end(lv_json *self)
{
    const struct lv_json_level *level = &self->levels[--self->depth];
    if (level->tall) {
        new_line(self);
    }
    put(self, &level->closer, 1);
    if (self->depth == 0) {
        new_line(self);
    }
}

void lv_json_literal(lv_json *self, const char *key, const char *text)
{
    begin_value(self, key, false);
    put(self, text, strlen(text));
}

void lv_json_string(lv_json *self, const char *key, const char *text)
{

    begin_value(self, key, false);
    put_string(self, text);
}

void lv_json_number(lv_json *self, const char *key, double value, int digits)
{
    if (!isfinite(value)) {
        lv_json_literal(self, key, "null");
        return;
    }
    begin_value(self, key, false);
    char *room = lv_sink_reserve(self->sink, LV_NUMBER_SIZE);
    if (room != NULL) {
        const size_t length = lv_number_format(room, value, digits);
        self->sink->length += length;
        self->column += length;
    }
}

void lv_json_exact(lv_json *self, const char *key, double value)
{
    lv_json_number(self, key, value, 0);
}

void lv_json_integer(lv_json *self, const char *key, uint64_t value)
{
    char text[LV_NUMBER_SIZE];
    (void)snprintf(text, sizeof text, "%" PRIu64, value);
    lv_json_literal(self, key, text);
}

void lv_json_list(lv_json *self, const char *key, const char *const *names, const bool *chosen,
                  size_t count)
{
    lv_json_begin_array(self, key);
    for (size_t i = 0; i < count; i++) {
        if (chosen == NULL || chosen[i]) {
            lv_json_string(self, NULL, names[i]);
        }
    }
    lv_json_end(self);
}
