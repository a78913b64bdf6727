/* What a model's equations imply, found without integrating them. Analyses ask here, so that they
 * agree. Each file uses only those above it:
 *
 *   balance          dimensional analysis of the expression graph, by least squares
 *   scales           from that, the typical size and rate of each state: the natural units
 *   any_piece        pieces of the equations, drawn at random
 *   time_dependence  what the form of an expression shows of time: periods, trends, a last jump
 *   seasons          a moment in each stretch between the switches of a period
 *   forcing_period   from those and from samples, how the model depends on time in the long run
 *   digraph          directed graphs, and their strongly connected components
 *   feeding          which states raise which from zero
 *   stages           from that, which states make up one species
 *   rarity           thresholds that tell a rare species from an absent one
 *   totals           the weighted sums of the states that are conserved
 *   stand_in         a model with other flows
 *   level_set        the states that share their totals, and a stand-in model that is held to them
 *   plane, simplex   the invariant planes that a start lies on, and a model that is held to them
 *   region           the states that the domain allows, on the start's side of any pole
 *
 * Most of it depends on the values of the parameters, so it is found for a system, not a model. */
#ifndef LV_MODEL_STRUCTURE_STRUCTURE_H
#define LV_MODEL_STRUCTURE_STRUCTURE_H

#include "model/structure/level_set.h"
#include "model/structure/rarity.h"
#include "model/structure/region.h"
#include "model/structure/simplex.h"
#include "model/structure/stages.h"

#endif
