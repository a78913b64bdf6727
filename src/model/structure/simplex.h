/* The invariant simplices that a system starts on: sets of frequencies that add up to 1, as in a
 * replicator equation, and any equalities under "domain".
 *
 * Off a simplex the equations mean nothing, and where it repels, rounding alone would carry a run
 * away. A system is therefore *held* to its simplices: the change in each total is taken out of the
 * flows. On the simplex that changes nothing, and elsewhere it makes the total a conserved one. */
#ifndef LV_MODEL_STRUCTURE_SIMPLEX_H
#define LV_MODEL_STRUCTURE_SIMPLEX_H

#include "model/structure/plane.h"

/* A workspace for the systems of one model, and what was last found. */
typedef struct {
    lv_pool pool;
    lv_plane *planes; /* no two of which share a state, unless one is a conserved total */
    bool *is_conserved;
    size_t count;

    lv_plane_tester tester;
    size_t trials;
    bool *is_taken;
    double *near, *rates, *sums;
} lv_simplices;

/* Whether there can be any. Only a custom model is searched for those that it does not declare. */
bool lv_simplices_are_possible(const lv_model *model);

/* Free it even after a failure. */
LV_MUST bool lv_simplices_init(lv_simplices *self, const lv_model *model, lv_error *err);
void lv_simplices_free(lv_simplices *self);

/* Rejects an equality that the equations or the events do not keep. */
LV_MUST bool lv_simplices_find(lv_simplices *self, lv_system *system, lv_error *err);

/* A system that is held. Zeroed, it holds nothing. It must not be moved. */
typedef struct {
    lv_model model;
    lv_system system;
    const lv_plane *planes;
    size_t count;
    const double *anchor; /* a state on them: the initial one, if there is one */
} lv_held_system;

/* With a `pull` of 0 the totals are conserved, and the initial state is put exactly on the planes.
 * Otherwise it stays as it is, and a total that is off is restored at that rate. Free it even after
 * a failure. */
LV_MUST bool lv_held_system_init(lv_held_system *self, const lv_simplices *simplices,
                                 const lv_system *system, double pull, lv_error *err);
void lv_held_system_free(lv_held_system *self);

bool lv_held_system_suits(const lv_held_system *self, const lv_simplices *simplices);

/* The pull for a run of a system: as slow as its slowest rate, so that it adds no stiffness. */
LV_MUST bool lv_simplex_pull(lv_system *system, double *pull, lv_error *err);

/* Finds a system's simplices and holds it to them, with that pull if it is `for_run`. Returns the
 * system to go on with, which is the given one if there are none; NULL on failure. */
LV_MUST lv_system *lv_system_hold(lv_held_system *self, lv_system *system, bool for_run,
                                  lv_error *err);

#endif
