/* A formula is parsed text whose names have no meaning yet. Give each name a value, and build it
 * into a graph; give them others, and build it again for the next element of an array. */
#ifndef LV__FORMULA_H
#define LV__FORMULA_H

#include "expr/functions.h"
#include "expr/index_set.h"

typedef enum {
    LV_PHRASE_NUMBER,
    LV_PHRASE_NAME,
    LV_PHRASE_INDEX,      /* a name within a subscript: an index, or else a label */
    LV_PHRASE_ELEMENT,    /* of the array `word`; its parts are the subscripts */
    LV_PHRASE_CALL,       /* `function` of its one part */
    LV_PHRASE_CHAIN,      /* its parts, joined from the left */
    LV_PHRASE_COMPARISON, /* each part with the next, as in 0 < x < 1 */
    LV_PHRASE_IF,
    LV_PHRASE_REDUCTION, /* its one part for each value of the index `word`, joined by `function` */
} lv_phrase_kind;

/* A node of the syntax tree. Phrases are numbered from 1, so that 0 is none. */
typedef struct {
    lv_phrase_kind kind;
    lv_function function;
    lv_function joiner; /* to the part before it, in a chain or a comparison */
    uint32_t first_part, next;
    lv_expr built; /* of a reduction that depends on no outer index, once known; else LV_ZERO */
    union {
        double number;
        size_t name; /* among the formula's `names` */
        const char *word;
    };
} lv_phrase;

typedef struct {
    lv_phrase *phrases;
    size_t count;
    uint32_t root;
    bool has_elements;
    const char **names; /* each once; not those of arrays with subscripts, or within subscripts */
    /* For the caller to fill in, one for each name: LV_NO_EXPR for an index. */
    lv_expr *values;
    lv_expr *last_values; /* with which it was last built */
    size_t name_count;
} lv_formula;

/* The formula lives in `pool`. A message gives the column and the likely fix. */
LV_MUST bool lv_formula_parse(lv_formula *self, lv_pool *pool, const char *text, lv_error *err);

/* The length of the plain name, one that needs no backticks, that `text` starts with. */
size_t lv_formula_name_length(const char *text);

/* Where formulas are built. It is the first member of the struct that implements it. */
typedef struct lv_scope lv_scope;
struct lv_scope {
    lv_graph *graph;
    lv_index_sets indices;
    /* The value of an element. It may build other formulas, and this one again. */
    bool (*element)(lv_scope *self, const char *array, const lv_member *subscripts, size_t rank,
                    lv_expr *out, lv_error *err);
    size_t terms; /* of all the reductions so far */
    /* Some part of the formula last built is a constant that is not finite. Folding may have hidden
     * it, as in 0*(1/0). */
    bool has_undefined_part;
};

/* Builds a formula into one graph, always the same. A branch that the indices rule out is not
 * built, and nor is a product with an element that is LV_ZERO. */
LV_MUST bool lv_formula_build(lv_formula *self, lv_scope *scope, const lv_bindings *bindings,
                              lv_expr *out, lv_error *err);

#endif
