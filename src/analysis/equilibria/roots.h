/* The distinct equilibria that guesses lead to. A continuum is recognised, traced and held once. */
#ifndef LV_ANALYSIS_EQUILIBRIA_ROOTS_H
#define LV_ANALYSIS_EQUILIBRIA_ROOTS_H

#include "analysis/equilibria/continuum.h"

/* It must not be moved. */
typedef struct {
    lv_pool pool; /* remembers a failure */
    size_t n;
    lv_newton newton;
    const lv_box *box; /* a continuum is followed as far as this */
    lv_root *items;
    size_t count;
    lv_continuum_tracer tracer;
    double *x, *between;
} lv_roots;

typedef enum {
    LV_ROOT_NONE,
    LV_ROOT_ISOLATED,
    LV_ROOT_IN_CONTINUUM,
} lv_root_kind;

LV_MUST bool lv_roots_init(lv_roots *self, lv_system *system, const lv_scales *scales,
                           const lv_box *box, lv_error *err);

/* Polishes a guess, and keeps the root if it is new. The root is left in `x`. */
lv_root_kind lv_roots_try(lv_roots *self, const double *guess);

#endif
