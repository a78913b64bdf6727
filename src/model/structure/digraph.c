#include "model/structure/digraph.h"

static size_t words_for(size_t n)
{
    return (n + 63) / 64;
}

lv_digraph lv_digraph_make(lv_pool *pool, size_t n)
{
    return (lv_digraph){n, words_for(n), LV_NEW(pool, uint64_t, (n * words_for(n))),
                        LV_NEW(pool, size_t, n)};
}

void lv_digraph_set_jacobian(lv_digraph *self, const double *J, size_t n)
{
    self->n = n;
    self->words = words_for(n);
    uint64_t *word = self->sources;
    for (size_t i = 0; i < n; i++) {
        for (size_t first = 0; first < n; first += 64) {
            uint64_t bits = 0;
            for (size_t j = first; j < n && j < first + 64; j++) {
                bits |= (uint64_t)(J[i * n + j] != 0) << j % 64;
            }
            *word++ = bits;
        }
    }
}

static bool has_edge(const lv_digraph *self, size_t from, size_t to)
{
    return (self->sources[to * self->words + from / 64] >> from % 64 & 1) != 0;
}

/* Warshall's algorithm. These graphs are small and dense, so on rows of bits it is as quick as a
 * depth-first search. */
void lv_digraph_find_components(lv_digraph *self)
{
    const lv_digraph g = *self;
    for (size_t k = 0; k < g.n; k++) {
        for (size_t i = 0; i < g.n; i++) {
            for (size_t w = has_edge(&g, k, i) ? g.words : 0; w-- > 0;) {
                g.sources[i * g.words + w] |= g.sources[k * g.words + w];
            }
        }
    }
    for (size_t i = 0; i < g.n; i++) {
        size_t first = 0;
        while (first < i && !(has_edge(&g, first, i) && has_edge(&g, i, first))) {
            first++;
        }
        g.first[i] = first;
    }
}

size_t lv_digraph_component(const lv_digraph *self, size_t vertex, size_t *members)
{
    size_t count = 0;
    for (size_t i = self->first[vertex]; i < self->n; i++) {
        if (self->first[i] == self->first[vertex]) {
            members[count++] = i;
        }
    }
    return count;
}
