/* The indices of indexed equations, and the subscripts that pick an element of an array. */
#ifndef LV__INDEX_SET_H
#define LV__INDEX_SET_H

#include "base/names.h"

enum {
    LV_MOST_SUBSCRIPTS = 2,
    LV_MOST_BOUND = 4 /* indices of one equation or reaction, apart from those of its sums */
};

/* What an index runs over: the numbers from 1 to `count`, which may have labels. */
typedef struct {
    const char *name; /* of the index */
    size_t count;
    const char *const *labels; /* or NULL */
    lv_index positions;        /* of the labels */
} lv_index_set;

typedef struct {
    const lv_index_set *items;
    size_t count;
} lv_index_sets;

/* The one of that name, or NULL. */
const lv_index_set *lv_index_sets_find(lv_index_sets sets, const char *name);

/* The value of a subscript: a number, a label or both. */
typedef struct {
    double number;           /* from 1; NaN if only the label is known */
    const char *label;       /* or NULL */
    const lv_index_set *set; /* if the subscript is an index and nothing more */
} lv_member;

lv_member lv_index_set_member(const lv_index_set *self, size_t position);

/* From 0; or LV_NONE. Labels decide where both have them. */
size_t lv_index_set_position(const lv_index_set *self, const lv_member *member);

/* The indices that have values. */
typedef struct {
    size_t count;
    const lv_index_set *sets[LV_MOST_BOUND];
    size_t positions[LV_MOST_BOUND];
} lv_bindings;

/* Moves to the next combination of values, the last index fastest. False, and back at the first,
 * after the last. */
bool lv_bindings_next(lv_bindings *self);

#endif
