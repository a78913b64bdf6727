/* Bifurcation diagrams: how equilibria and cycles change with one parameter, or where their
 * bifurcations lie in the plane of two. Events and extinction thresholds play no part. Every
 * branch is a curve for numerics/continuation.h, on one face of the state space.
 *
 * Each file depends only on those above it.
 *
 *   diagram              the result, which output/sentences puts into words
 *   context, face        the system and its parameter ranges, conserved totals, and faces
 *   sheets               the smooth pieces of piecewise equations
 *   directional          exact derivatives of any order, by states and parameters
 *   normal_form          the first Lyapunov coefficient, and that of a fold
 *   rows                 from a curve to the rows of a branch
 *   registry.h           the search for branches of equilibria, in the next four files
 *   seeds                equilibria along the range, for branches to start from
 *   equilibrium_curve    the defining system of equilibria
 *   local_bifurcations   folds, branch points and Hopf points
 *   boundary_points      where a branch reaches a threshold
 *   multiple_shooting    the defining system of cycles
 *   cycle_branch         one branch of cycles, its bifurcations and its end
 *   locus                the defining systems of bifurcations, in two parameters
 *   branches.h           the three searches: equilibria.c, cycles.c, two_parameters.c
 *   bifurcation          runs them */
#ifndef LV_ANALYSIS_BIFURCATION_BIFURCATION_H
#define LV_ANALYSIS_BIFURCATION_BIFURCATION_H

#include "analysis/bifurcation/diagram.h"

/* The diagram for one control or two. Their parameters must hold numbers, not formulas. The system
 * is left as it was. A branch that cannot be continued is a warning, not a failure. Free the
 * result even after a failure. */
LV_MUST bool lv_diagram_find(lv_diagram *self, const lv_system *system, const lv_control *controls,
                             size_t count, lv_error *err);

#endif
