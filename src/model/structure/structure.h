/* What a model's equations imply, found without integrating them. Analyses ask here, so that they
 * agree. Each file uses only those above it:
 *
 *   balance         dimensional analysis of the expression graph, by least squares
 *   scales          from that, the typical size and rate of each state: the natural units
 *   forcing_period  how the model depends on time in the long run
 *   digraph         directed graphs, and their strongly connected components
 *   feeding         which states raise which from zero
 *   stages          from that, which states make up one species
 *   totals          the weighted sums of the states that are conserved
 *   level_set       the states that share their totals, and a stand-in model that is held to them
 *
 * Most of it depends on the values of the parameters, so it is found for a system, not a model. */
#ifndef LV_MODEL_STRUCTURE_STRUCTURE_H
#define LV_MODEL_STRUCTURE_STRUCTURE_H

#include "model/structure/level_set.h"
#include "model/structure/stages.h"

#endif
