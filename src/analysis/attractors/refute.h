/* Tries to refute what the classifier has claimed, by other means than those that found it: a
 * nudge, and a much longer run.
 *
 *   Claim         It falls if
 *   a cycle       plain integration drifts off it, or a species whose invasion rate is zero gains
 *   a torus       a long run ends in something else, such as a cycle that attracts only weakly
 *   chaos         any of many long runs leaves it, or an absent species proves able to invade */
#ifndef LV_ANALYSIS_ATTRACTORS_REFUTE_H
#define LV_ANALYSIS_ATTRACTORS_REFUTE_H

#include "analysis/attractors/classify.h"

/* Tries each claim in the catalogue that has not been tried, and any that this turns up. Only the
 * states of `face` may invade; NULL is all. Chaos that stands is measured again, and better. */
void lv_refute_claims(lv_classifier *classifier, const bool *face);

/* Tries a refuted claim of chaos from the point y of an orbit that has stayed in it. The first
 * trial may have begun on its way out, or in the basin of a cycle that lies within it. */
void lv_refute_again(lv_classifier *classifier, size_t index, const double *y, const bool *face);

#endif
