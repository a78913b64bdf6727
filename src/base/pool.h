/* A pool owns any number of allocations and frees them together. A zeroed pool is empty, so a
 * zeroed or half-built struct that holds one can always be freed. A failure is remembered: make a
 * run of allocations, then ask lv_pool_check once before using any of them. */
#ifndef LV_BASE_POOL_H
#define LV_BASE_POOL_H

#include "base/error.h"

#include <stddef.h>

typedef struct {
    struct lv_block *blocks;
    bool failed;
} lv_pool;

/* `count` zeroed items, or NULL. A count of 0 gives a valid pointer. */
#define LV_NEW(pool, type, count) ((type *)lv_pool_allocate((pool), (count), sizeof(type)))

/* A copy of `count` items, or NULL. */
#define LV_COPY(pool, type, items, count) \
    ((type *)lv_pool_copy((pool), (items), (count), sizeof(type)))

/* Makes room for `needed` items in the growing array `items` (NULL at first), which may move.
 * The new items are not zeroed. False, with the array intact, when memory runs out. */
#define LV_RESERVE(pool, items, needed)                                     \
    ((items) = lv_pool_reserve((pool), (items), (needed), sizeof *(items)), \
     !(pool)->failed && (items) != NULL)

/* Adds an item to such an array, and counts it. False, with both intact, when memory runs out. */
#define LV_APPEND(pool, items, count, item) \
    (LV_RESERVE(pool, items, (count) + 1) && ((items)[(count)++] = (item), true))

void *lv_pool_allocate(lv_pool *self, size_t count, size_t size);
void *lv_pool_copy(lv_pool *self, const void *items, size_t count, size_t size);
void *lv_pool_reserve(lv_pool *self, void *items, size_t needed, size_t size);

/* A formatted string, or NULL. */
char *lv_pool_format(lv_pool *self, const char *format, ...) LV_PRINTF(2, 3);

/* A NUL-terminated copy of `length` bytes, or NULL. */
char *lv_pool_string(lv_pool *self, const char *text, size_t length);

/* Frees one allocation early. NULL is allowed. */
void lv_pool_release(lv_pool *self, void *items);

/* Moves everything that `other` owns into `self`. */
void lv_pool_adopt(lv_pool *self, lv_pool *other);

LV_MUST bool lv_pool_check(const lv_pool *self, lv_error *err);
void lv_pool_free(lv_pool *self);

#endif
