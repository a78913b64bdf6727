/* The distinct equilibria that guesses lead to, and two ways to make the guesses.
 *
 * A continuum is recognised, traced and held once. It is explored by stepping aside from a root and
 * letting Newton's method, whose steps are the shortest that will do, bring the point back. */
#ifndef LV_ANALYSIS_EQUILIBRIA_ROOTS_H
#define LV_ANALYSIS_EQUILIBRIA_ROOTS_H

#include "analysis/equilibria/box.h"
#include "analysis/equilibria/newton.h"
#include "analysis/equilibria/thresholds.h"

typedef struct {
    size_t dimension;
    /* States in rows: an isolated root alone; a curve from one end to the other, or all round if it
     * is closed; or the points that were met in a larger continuum. */
    double *points;
    size_t count;
    bool closed;
    const lv_regime *regime; /* of a root of piecewise equations; else NULL */
} lv_root;

typedef struct {
    lv_pool *pool; /* holds it all, and remembers a failure */
    size_t n;
    lv_newton newton;
    const lv_box *box; /* a continuum is followed as far as this */
    lv_root *items;
    size_t count;
    /* If the system is that of a regime, with its weights as states, set these: only the roots that
     * lie in it are kept. `strays` holds the first few others, in rows. */
    lv_thresholds *thresholds;
    const lv_regime *regime;
    lv_root strays;

    double *x, *between, *from, *to, *aim, *heading;
} lv_roots;

typedef enum {
    LV_ROOT_NONE,
    LV_ROOT_ISOLATED,
    LV_ROOT_IN_CONTINUUM,
    LV_ROOT_STRAY, /* outside the regime */
} lv_root_kind;

lv_roots lv_roots_make(lv_pool *pool, lv_system *system, const lv_scales *scales,
                       const lv_box *box);

/* Polishes a guess, and keeps the root if it is new. The root is left in `x`. */
lv_root_kind lv_roots_try(lv_roots *self, const double *guess);

/* Divides `region`, outside `hole` unless that is NULL, on every face, until each piece is proved
 * to hold one root or none. `work` is about the number of interval operations allowed. Returns
 * whether the region is proved to hold no other roots. */
bool lv_subdivide(lv_roots *roots, const lv_box *region, const lv_box *hole, double work);

/* Whether a model is small enough for that to be worth trying. */
bool lv_subdivide_suits(const lv_model *model);

/* Tries many starts, always the same. `work` is about the number of arithmetic operations. */
void lv_multistart_roots(lv_roots *roots, double work);

#endif
