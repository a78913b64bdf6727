/* The key of an indexed equation or value, such as B[i] or N[i,north], and the names of the
 * elements that it covers: B1, N2_north. */
#ifndef LV_L_KEY_H
#define LV_L_KEY_H

#include "expr/index_set.h"
#include "model/parameter.h"

typedef struct {
    const char *array;
    size_t rank; /* 0 for a plain name */
    lv_member
        subscripts[LV_MOST_SUBSCRIPTS]; /* those with a `set` run over it; the rest are fixed */
} lv_key;

/* Without any index, every text is a plain name. The key lives in `pool`. */
LV_MUST bool lv_key_parse(lv_key *self, lv_pool *pool, lv_index_sets indices, const char *text,
                          lv_error *err);

/* Rejects a word in a subscript that is no label of any index. */
LV_MUST bool lv_label_check(lv_index_sets indices, const char *word, lv_error *err);

/* Adds those of its indices that are not there yet, at their first values. False if they are too
 * many. */
bool lv_key_bind(const lv_key *self, lv_bindings *bindings);

/* The number of its elements. They are in the order of lv_bindings_next. */
size_t lv_key_size(const lv_key *self);
lv_bindings lv_key_bindings(const lv_key *self, size_t element);

/* The element that has these subscripts, or LV_NONE. */
size_t lv_key_find(const lv_key *self, const lv_member *subscripts);

/* The subscripts for some values of its indices. */
void lv_key_subscripts(const lv_key *self, const lv_bindings *bindings, lv_member *subscripts);

/* "B1", "R_N" or "A1_2"; and as in a formula, "B[1]". */
lv_name lv_element_name(const char *array, const lv_member *subscripts, size_t rank);
lv_name lv_element_text(const char *array, const lv_member *subscripts, size_t rank);

/* A name read as an array's name and subscripts, counted from 1. */
typedef struct {
    size_t row, column; /* the column is 0 for a vector */
} lv_subscript;

/* Reads what follows an array's name: "2", "1_2", or "12" for a matrix if `compact`. The two
 * coefficients of a matrix called sigma also go by "1" and "2". */
bool lv_subscript_read(lv_subscript *self, const char *array, size_t rank, bool compact,
                       const char *suffix);

#endif
