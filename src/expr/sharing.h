/* The large expressions that many roots have in common, such as the total of a community. Taking
 * each root apart down to the states would cost their number times the size of what they share. */
#ifndef LV__SHARING_H
#define LV__SHARING_H

#include "expr/graph.h"

/* Zeroed, nothing is shared. */
typedef struct {
    const lv_expr *nodes; /* operands first */
    size_t count;
    const uint32_t *rows; /* by node: the number of roots plus its place in `nodes`; or 0 */
    size_t node_count;
} lv_sharing;

/* It finds none among a few roots, whose derivatives are better written out. The result lives in
 * `pool`. */
LV_MUST bool lv_sharing_find(lv_sharing *self, lv_pool *pool, const lv_graph *g,
                             const lv_expr *roots, size_t count, lv_error *err);

#endif
