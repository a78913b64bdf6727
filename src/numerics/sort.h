/* Reordering arrays whose items are `size` bytes each, such as the rows of a matrix. */
#ifndef LV_NUMERICS_SORT_H
#define LV_NUMERICS_SORT_H

#include <stddef.h>

static inline void lv_swap(void *a, void *b, size_t size)
{
    unsigned char *first = a, *second = b;
    for (size_t k = 0; k < size; k++) {
        const unsigned char kept = first[k];
        first[k] = second[k];
        second[k] = kept;
    }
}

static inline void lv_reverse(void *items, size_t count, size_t size)
{
    unsigned char *bytes = items;
    for (size_t k = 0; k < count / 2; k++) {
        lv_swap(bytes + k * size, bytes + (count - 1 - k) * size, size);
    }
}

#endif
