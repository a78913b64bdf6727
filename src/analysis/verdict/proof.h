/* Verdicts that follow from the equilibria and a theorem, with no orbit followed. */
#ifndef LV_ANALYSIS_VERDICT_PROOF_H
#define LV_ANALYSIS_VERDICT_PROOF_H

#include "analysis/attractors/multistart.h"
#include "analysis/verdict/global_stability.h"

/* Enters the equilibria that attract in the classifier's catalogue. If `theorem` is then other than
 * none, the catalogue holds every attractor. */
LV_MUST bool lv_proof_seek(lv_classifier *classifier, const lv_equilibria *list,
                           lv_theorem *theorem, lv_error *err);

#endif
