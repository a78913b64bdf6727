/* The attractors found so far, each of them once. */
#ifndef LV_ANALYSIS_ATTRACTORS_CATALOGUE_H
#define LV_ANALYSIS_ATTRACTORS_CATALOGUE_H

#include "analysis/attractors/asymptotic.h"
#include "analysis/attractors/attractor.h"

/* How an entry has stood up to refute.h. */
typedef enum {
    LV_CLAIM_UNTRIED,
    LV_CLAIM_ON_TRIAL, /* the catalogue does not find it meanwhile */
    LV_CLAIM_UPHELD,
    LV_CLAIM_REFUTED,
    LV_CLAIM_OUTSIDE, /* the domain, though orbits from within it end there */
} lv_claim_status;

typedef struct {
    lv_claim_status status;
    /* Of one that is refuted: the entry in which all the orbits that left it ended, or LV_NONE. */
    size_t successor;
    size_t starts; /* the random ones that have ended in it */
    bool was_retried;
} lv_claim;

/* Start one with only `asymptotic` set, and free its pool. */
typedef struct {
    lv_pool pool;
    const lv_asymptotic_system *asymptotic;
    lv_attractor *items;
    lv_claim *claims; /* one for each */
    size_t count;
} lv_catalogue;

/* The index of the same attractor, or LV_NONE. A neutral family on one face is one attractor, as is
 * a network of heteroclinic cycles, and all growth without limit. */
size_t lv_catalogue_find(const lv_catalogue *self, const lv_attractor *attractor);

bool lv_catalogue_are_same(const lv_catalogue *self, const lv_attractor *a, const lv_attractor *b);

static inline bool lv_catalogue_stands(const lv_catalogue *self, size_t index)
{
    return self->claims[index].status < LV_CLAIM_REFUTED;
}

/* The entry that orbits end in which come to this one: itself, unless it is refuted. LV_NONE if
 * that is not known. */
size_t lv_catalogue_resolve(const lv_catalogue *self, size_t index);

/* Appends one whose arrays live elsewhere, and that needs no trial. False if memory runs out. */
LV_MUST bool lv_catalogue_append(lv_catalogue *self, const lv_attractor *attractor);

/* The same, adding it if it is new. With `prefer`, it becomes the member by which its family is
 * described; and a cycle replaces a torus that was mistaken for it. Its arrays are in `pool`, which
 * is emptied. LV_NONE if memory runs out. */
size_t lv_catalogue_add(lv_catalogue *self, const lv_attractor *attractor, lv_pool *pool,
                        bool prefer);

#endif
