/* What interval arithmetic can prove about the roots of the flows in a box, on one face. */
#ifndef LV_ANALYSIS_EQUILIBRIA_KRAWCZYK_H
#define LV_ANALYSIS_EQUILIBRIA_KRAWCZYK_H

#include "expr/enclosure.h"
#include "model/structure/scales.h"
#include "numerics/linalg.h"

typedef struct {
    const lv_system *system;
    const lv_scales *scales;
    size_t *moving, count; /* the face: the other states are absent, and their range is zero */
    size_t *place;         /* of each state in `moving`, or LV_NONE */
    lv_enclosure flows, slopes;
    lv_interval *wide, *image, *centre, *jacobian, *residual;
    double *middle, *inverse, *weights;
    bool has_jacobian;
    lv_lu lu;
} lv_krawczyk;

/* The workspace lives in `pool`. The model must have no products. */
lv_krawczyk lv_krawczyk_make(lv_pool *pool, const lv_system *system, const lv_scales *scales);
void lv_krawczyk_set_face(lv_krawczyk *self, const bool *absent);

typedef enum {
    LV_PROVED_NOTHING, /* but the box may have shrunk, without losing a root */
    LV_PROVED_EMPTY,
    LV_PROVED_ONE_ROOT, /* the box now closely holds it, perhaps just outside where it was */
} lv_proof;

lv_proof lv_krawczyk_examine(lv_krawczyk *self, lv_interval *box);

/* The state to divide the box just examined by, and where; LV_NONE if it is too small to divide. */
size_t lv_krawczyk_choose_cut(lv_krawczyk *self, const lv_interval *box, double *cut);

#endif
