/* Small linear programs whose origin is feasible, by the simplex method on a condensed tableau with
 * Bland's rule. An answer is only as good as its rounding, so check what matters of it. */
#ifndef LV_NUMERICS_LINEAR_PROGRAM_H
#define LV_NUMERICS_LINEAR_PROGRAM_H

#include "base/pool.h"

/* Maximises c . x subject to A x <= b and x >= 0, where b >= 0 and the entries of A are of size 1
 * at the most. False if there is no maximum, or if memory runs out, which `pool` remembers. */
LV_MUST bool lv_linear_program(lv_pool *pool, const double *A, const double *b, const double *c,
                               size_t rows, size_t columns, double *x);

/* Seeks weights p >= 0 that make every entry of M p positive, by more than its rounding. They are
 * the best strategy in the zero-sum game of M. */
LV_MUST bool lv_positive_combination(lv_pool *pool, const double *M, size_t rows, size_t columns,
                                     double *p);

#endif
