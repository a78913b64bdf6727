/* A directed graph on the states, and its strongly connected components: the sets of states that
 * all lead to one another. */
#ifndef LV_MODEL_STRUCTURE_DIGRAPH_H
#define LV_MODEL_STRUCTURE_DIGRAPH_H

#include "base/pool.h"

#include <stdint.h>

typedef struct {
    size_t n, words;   /* vertices, and words in a row */
    uint64_t *sources; /* bit j of row i: an edge leads from j to i */
    size_t *first;     /* once the components are found, the first vertex of each vertex's */
} lv_digraph;

/* With no edges. It lives in `pool`, which remembers a failure, and serves any smaller size too. */
lv_digraph lv_digraph_make(lv_pool *pool, size_t n);

static inline void lv_digraph_add(lv_digraph *self, size_t from, size_t to)
{
    self->sources[to * self->words + from / 64] |= (uint64_t)1 << from % 64;
}

/* Becomes the graph of a Jacobian, with an edge from j to i wherever entry i, j is not zero. */
void lv_digraph_set_jacobian(lv_digraph *self, const double *J, size_t n);

/* Fills `first`. The edges become their transitive closure. */
void lv_digraph_find_components(lv_digraph *self);

/* Lists the component of a vertex in increasing order, and returns its size. */
size_t lv_digraph_component(const lv_digraph *self, size_t vertex, size_t *members);

#endif
