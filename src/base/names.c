#include "base/names.h"

#include "base/hash.h"
#include "base/text.h"

#include <string.h>

enum {
    LONGEST_COMPARED = 127,
    LONGEST_LISTED = 16
};

size_t lv_names_find(const char *const *names, size_t count, const char *name)
{
    for (size_t i = 0; i < count; i++) {
        if (strcmp(names[i], name) == 0) {
            return i;
        }
    }
    return LV_NONE;
}

/* The byte at `text` without case or choice of separator. `previous` is the byte before it, which
 * tells the capitals of Latin-1 (U+00C0 to U+00DE) in UTF-8. */
static int folded(const char *text, char previous)
{
    const unsigned char c = (unsigned char)*text;
    if (c == ' ' || c == '.' || c == '-') {
        return '_';
    }
    const bool latin = (unsigned char)previous == 0xC3 && c >= 0x80 && c <= 0x9E;
    return latin || (c >= 'A' && c <= 'Z') ? c + ('a' - 'A') : c;
}

bool lv_same_label(const char *a, const char *b)
{
    char previous = '\0';
    while (*a != '\0' && folded(a, previous) == folded(b, previous)) {
        previous = *a++;
        b++;
    }
    return *a == '\0' && *b == '\0';
}

size_t lv_names_match(const char *const *names, size_t count, const char *label)
{
    size_t found = lv_names_find(names, count, label);
    if (found != LV_NONE) {
        return found;
    }
    for (size_t i = 0; i < count; i++) {
        if (lv_same_label(names[i], label)) {
            if (found != LV_NONE) {
                return LV_NONE;
            }
            found = i;
        }
    }
    return found;
}

static size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* Edit distance in half steps: a change of case costs 1; any other change, or a swap of
 * neighbours, costs 2. */
static size_t edit_distance(const char *a, size_t na, const char *b, size_t nb)
{
    size_t rows[3][LONGEST_COMPARED + 1] = {{0}};
    for (size_t i = 0; i <= na; i++) {
        size_t *row = rows[i % 3];
        const size_t *above = rows[(i + 2) % 3];
        for (size_t j = 0; j <= nb; j++) {
            if (i == 0 || j == 0) {
                row[j] = 2 * (i + j);
                continue;
            }
            const size_t change = (size_t)(a[i - 1] != b[j - 1]) +
                                  (size_t)(folded(&a[i - 1], 0) != folded(&b[j - 1], 0));
            row[j] = smaller(above[j - 1] + change, smaller(above[j], row[j - 1]) + 2);
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
                row[j] = smaller(row[j], rows[(i + 1) % 3][j - 2] + 2);
            }
        }
    }
    return rows[na % 3][nb];
}

void lv_suggestion_offer(lv_suggestion *self, const char *candidate)
{
    const size_t typed = strnlen(self->word, LONGEST_COMPARED + 1);
    const size_t length = strnlen(candidate, LONGEST_COMPARED + 1);
    if (typed > LONGEST_COMPARED || length > LONGEST_COMPARED) {
        return;
    }
    const size_t distance = lv_same_label(self->word, candidate)
                                ? 1
                                : edit_distance(self->word, typed, candidate, length);
    const size_t longer = typed > length ? typed : length;
    const bool abbreviated = typed >= 3 && strncmp(self->word, candidate, typed) == 0;
    const bool near = abbreviated || (distance < 2 * longer && distance <= 2 + 2 * (longer / 4));
    if (near && (self->best[0] == '\0' || distance < self->distance)) {
        memcpy(self->best, candidate, length + 1);
        self->distance = distance;
    }
}

bool lv_suggestion_append(const lv_suggestion *self, lv_error *err)
{
    if (self->best[0] != '\0') {
        lv_error_append(err, "; did you mean \"%s\"?", self->best);
    }
    return self->best[0] != '\0';
}

void lv_error_unknown(lv_error *err, const char *what, const char *name, const char *const *names,
                      size_t count)
{
    lv_suggestion suggestion = {.word = name};
    for (size_t i = 0; i < count; i++) {
        lv_suggestion_offer(&suggestion, names[i]);
    }
    lv_error_set(err, LV_BAD_INPUT, "unknown %s \"%s\"", what, name);
    if (lv_suggestion_append(&suggestion, err) || count == 0) {
        return;
    }
    lv_error_append(err, count == 1 ? "; the only one is " : "; the choices are ");
    for (size_t i = 0; i < smaller(count, LONGEST_LISTED); i++) {
        lv_error_append(err, "%s%s", lv_list_separator(i, count), names[i]);
    }
    if (count > LONGEST_LISTED) {
        lv_error_append(err, " and %zu more", count - LONGEST_LISTED);
    }
}

typedef struct lv_index_entry {
    const char *name;
    size_t value;
} lv_index_entry;

/* Where `name` is, or would go, by linear probing. */
static lv_index_entry *probe(const lv_index *self, const char *name)
{
    const uint64_t hash = lv_hash(LV_HASH_START, name, strlen(name));
    for (size_t i = (size_t)(hash ^ (hash >> 32));; i++) {
        lv_index_entry *entry = &self->entries[i & (self->capacity - 1)];
        if (entry->name == NULL || strcmp(entry->name, name) == 0) {
            return entry;
        }
    }
}

void lv_index_put(lv_index *self, lv_pool *pool, const char *name, size_t value)
{
    if (2 * self->count >= self->capacity) {
        lv_index grown = {.count = self->count,
                          .capacity = self->capacity == 0 ? 16 : 2 * self->capacity};
        grown.entries = LV_NEW(pool, lv_index_entry, grown.capacity);
        if (grown.entries == NULL) {
            return;
        }
        for (size_t i = 0; i < self->capacity; i++) {
            if (self->entries[i].name != NULL) {
                *probe(&grown, self->entries[i].name) = self->entries[i];
            }
        }
        lv_pool_release(pool, self->entries);
        *self = grown;
    }
    lv_index_entry *entry = probe(self, name);
    self->count += entry->name == NULL;
    *entry = (lv_index_entry){name, value};
}

size_t lv_index_get(const lv_index *self, const char *name)
{
    const lv_index_entry *entry = self->capacity > 0 ? probe(self, name) : NULL;
    return entry != NULL && entry->name != NULL ? entry->value : LV_NONE;
}
