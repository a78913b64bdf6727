/* The attractors found so far, each of them once. */
#ifndef LV_ANALYSIS_ATTRACTORS_CATALOGUE_H
#define LV_ANALYSIS_ATTRACTORS_CATALOGUE_H

#include "analysis/attractors/asymptotic.h"
#include "analysis/attractors/attractor.h"

/* Start one with only `asymptotic` set, and free its pool. */
typedef struct {
    lv_pool pool;
    const lv_asymptotic_system *asymptotic;
    lv_attractor *items;
    size_t count;
} lv_catalogue;

/* The index of the same attractor, or LV_NONE. A neutral family on one face is one attractor, as is
 * a network of heteroclinic cycles, and all growth without limit. */
size_t lv_catalogue_find(const lv_catalogue *self, const lv_attractor *attractor);

/* The same, adding it if it is new. With `prefer`, it becomes the member by which its family is
 * described; and a cycle replaces a torus that was mistaken for it. Its arrays are in `pool`, which
 * is emptied. LV_NONE if memory runs out. */
size_t lv_catalogue_add(lv_catalogue *self, const lv_attractor *attractor, lv_pool *pool,
                        bool prefer);

#endif
