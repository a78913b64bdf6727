/* The states that have the same conserved totals as a given one, and which no orbit leaves.
 *
 * A closed model has equilibria and cycles for every value of its totals, so none is isolated and
 * none attracts. Analyses therefore study a *stand-in* model. On the level set it has the same
 * rates, and elsewhere it pulls the totals back (Baumgarte's stabilisation of a constraint). Its
 * equilibria and cycles on the level set have the stability that they have within it, and one more
 * decaying mode for each total. It may have others off the level set, which mean nothing. */
#ifndef LV_MODEL_STRUCTURE_LEVEL_SET_H
#define LV_MODEL_STRUCTURE_LEVEL_SET_H

#include "model/structure/totals.h"
#include "numerics/linalg.h"

/* Zeroed, it has no totals, and is the whole state space. */
typedef struct {
    lv_totals totals;
    const double *anchor; /* a state in it */
    const bool *is_signed;
    const double *units;  /* of the states, in which no weight is above 1 */
    double pull;          /* the rate at which the stand-in restores a total, in those units */
    bool fades;           /* the pull on a total whose terms can cancel ends where they are vast */
    bool follows_initial; /* the stand-in takes the anchor from the formulas under `initial` */
} lv_level_set;

/* In the units of the scales that the totals were found with, and with a pull so strong that the
 * model's own modes are the slowest to decay. It borrows all its arguments. */
lv_level_set lv_level_set_make(const lv_totals *totals, const lv_model *model,
                               const lv_scales *scales, const double *anchor);

/* The same for following many long orbits that start on it. The pull is gentle, so that it does not
 * make the equations stiff. The totals are recombined so that each has a state to itself, and a
 * state's unit is the most that they allow it, so the pull is the same however large or small they
 * are. Its arrays live in `pool`, which remembers a failure. False, and the whole space, if the
 * totals leave no room for some state. */
bool lv_level_set_for_orbits(lv_level_set *self, const lv_totals *totals, const lv_model *model,
                             const lv_scales *scales, const double *anchor, lv_pool *pool);

bool lv_level_set_contains(const lv_level_set *self, const double *x);

/* Moves x onto it. Populations are only multiplied, so those present and absent stay so. False if
 * those present cannot make up the totals. */
bool lv_level_set_project(const lv_level_set *self, double *x);

/* Entry k, l of the matrix by which the stand-in's shortfalls decay at x. It is linear in x, and
 * its eigenvalues are the rates of the added modes. */
double lv_level_set_decay(const lv_level_set *self, const double *x, size_t k, size_t l);

/* The exponents of those modes at an equilibrium, or from the mean of an orbit. The latter are
 * exact unless totals share a state, and then near enough to tell the modes from others. They live
 * in `pool`. NULL on failure. */
const lv_complex *lv_level_set_pull_exponents(const lv_level_set *self, const double *x,
                                              lv_pool *pool);

/* Makes the stand-in for a system, with its present values and settings. It borrows all but its
 * equations from the system's model. Free it even after a failure. */
LV_MUST bool lv_level_set_stand_in(const lv_level_set *self, const lv_system *system,
                                   lv_model *stand_in, lv_error *err);

#endif
