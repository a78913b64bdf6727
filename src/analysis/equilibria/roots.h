/* The distinct equilibria that guesses lead to. A continuum is recognised, traced and held once. */
#ifndef LV_ANALYSIS_EQUILIBRIA_ROOTS_H
#define LV_ANALYSIS_EQUILIBRIA_ROOTS_H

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

typedef struct {
    lv_pool pool; /* remembers a failure */
    size_t n;
    lv_newton newton;
    const lv_box *box; /* a continuum is followed as far as this */
    lv_root *items;
    size_t count;
    double *x, *from, *to, *aim, *heading;
} lv_roots;

typedef enum {
    LV_LED_NOWHERE,
    LV_LED_TO_POINT,
    LV_LED_TO_CONTINUUM,
} lv_lead;

LV_MUST bool lv_roots_init(lv_roots *self, lv_system *system, const lv_scales *scales,
                           const lv_box *box, lv_error *err);

/* Polishes a guess, and keeps the root if it is new. The root is left in `x`. */
lv_lead lv_roots_try(lv_roots *self, const double *guess);

/* From continuum.c. Makes the root `x` a continuum if others lie beside it. */
void lv_continuum_explore(lv_roots *self, const double *x, lv_root *root);
bool lv_continuum_holds(lv_roots *self, const lv_root *root, const double *x);

LV_MUST bool lv_root_add_point(lv_root *self, lv_pool *pool, const double *x, size_t n);

#endif
