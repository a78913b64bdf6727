/* Finding a name in a list, and the nearest one when it is misspelt. */
#ifndef LV_BASE_NAMES_H
#define LV_BASE_NAMES_H

#include "base/pool.h"

#include <stdint.h>

#define LV_NONE SIZE_MAX
#define LV_COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* The index of `name`, or LV_NONE. */
size_t lv_names_find(const char *const *names, size_t count, const char *name);

/* Whether two labels differ by no more than letter case, or by a space, dot or hyphen for an
 * underscore. */
bool lv_same_label(const char *a, const char *b);

/* As lv_names_find, for labels typed in a table: failing an exact match, the only name that is the
 * same label. */
size_t lv_names_match(const char *const *names, size_t count, const char *label);

/* Collects the candidate nearest to a misspelt word. Start one as `{.word = typed}`. */
typedef struct {
    const char *word;
    char best[128];
    size_t distance;
} lv_suggestion;

void lv_suggestion_offer(lv_suggestion *self, const char *candidate);

/* Ends the message with `; did you mean "x"?` if a candidate was near, and says whether it did. */
bool lv_suggestion_append(const lv_suggestion *self, lv_error *err);

/* Rejects `name` as an unknown `what`, with the nearest valid name or else the list of them. */
void lv_error_unknown(lv_error *err, const char *what, const char *name, const char *const *names,
                      size_t count);
#define lv_reject_unknown(err, ...) (lv_error_unknown((err), __VA_ARGS__), false)

/* A hash table from names, which it borrows, to indices. Zeroed, it is empty. */
typedef struct {
    struct lv_index_entry *entries;
    size_t count, capacity;
} lv_index;

/* Adds or replaces. A failure is left in the pool. */
void lv_index_put(lv_index *self, lv_pool *pool, const char *name, size_t value);
size_t lv_index_get(const lv_index *self, const char *name);

#endif
