/* The growth rates g = r + A x of a small Lotka-Volterra community, under Gauss-Jordan elimination.
 * Each entry carries an estimate of its error, and becomes exactly zero when it is within it. */
#ifndef LV_ANALYSIS_EQUILIBRIA_TABLEAU_H
#define LV_ANALYSIS_EQUILIBRIA_TABLEAU_H

#include "analysis/equilibria/list.h"

/* Species, a bit each. Where the constant counts as one more, its bit is number n. */
typedef uint32_t lv_subset;

static inline lv_subset lv_singleton(size_t member)
{
    return (lv_subset)1 << member;
}

static inline bool lv_subset_has(lv_subset set, size_t member)
{
    return (set & lv_singleton(member)) != 0;
}

static inline size_t lv_subset_size(lv_subset set)
{
    return (size_t)__builtin_popcount(set);
}

typedef struct {
    double value[LV_MAX_EXHAUSTIVE], error[LV_MAX_EXHAUSTIVE];
} lv_column;

/* Row i gives g[i] as a sum over the columns that have not been solved for, and the constant. A row
 * that has been used gives instead minus the abundance that it was solved for. */
typedef struct {
    size_t n, rank;
    lv_subset used_rows, solved_columns;
    uint8_t row_of[LV_MAX_EXHAUSTIVE]; /* each solved column */
    lv_column columns[LV_MAX_EXHAUSTIVE + 1];
    double units[LV_MAX_EXHAUSTIVE]; /* in which abundances are counted */
} lv_tableau;

void lv_tableau_start(lv_tableau *self, size_t n, const double *r, const double *A,
                      const lv_scales *scales);

/* Copies all but the units, and the columns outside `live`. */
void lv_tableau_copy(lv_tableau *self, const lv_tableau *source, lv_subset live);

/* Sets the growth rates of `present` to zero, and solves for as many of their abundances as have a
 * pivot above `margin` times its error. Only the `live` columns are kept up to date. */
void lv_tableau_solve(lv_tableau *self, lv_subset present, lv_subset live, double margin);

/* Gives each of the 2^n subsets a mark: 0 if it is discarded, and else 1 plus a lower bound on the
 * rank of its matrix. With `uninvadable`, a subset that plainly can be invaded is discarded too. */
LV_MUST bool lv_screen_subsets(const lv_tableau *start, bool uninvadable, size_t threads,
                               uint8_t *marks, lv_error *err);

#endif
