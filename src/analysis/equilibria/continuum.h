/* Continua of equilibria in general equations, explored by stepping aside from a root and
 * letting Newton's method, whose steps are the shortest that will do, bring the point back. */
#ifndef LV_ANALYSIS_EQUILIBRIA_CONTINUUM_H
#define LV_ANALYSIS_EQUILIBRIA_CONTINUUM_H

#include "analysis/equilibria/box.h"
#include "analysis/equilibria/newton.h"

typedef struct {
    size_t dimension;
    /* States in rows: an isolated root alone; a curve from one end to the other, or all round if it
     * is closed; or the points that were met in a larger continuum. */
    double *points;
    size_t count;
    bool closed;
} lv_root;

LV_MUST bool lv_root_add_point(lv_root *self, lv_pool *pool, const double *x, size_t n);

typedef struct {
    lv_pool *pool; /* remembers a failure */
    size_t n;
    lv_newton *newton;
    const lv_box *box;
    double *from, *to, *aim, *heading; /* n values each */
} lv_continuum_tracer;

/* Makes the root `x` a continuum if others lie beside it. */
void lv_continuum_explore(lv_continuum_tracer *self, const double *x, lv_root *root);
bool lv_continuum_holds(lv_continuum_tracer *self, const lv_root *root, const double *x);

#endif
