/* Verdicts that follow from the equilibria and a theorem, with no orbit followed. */
#ifndef LV_ANALYSIS_VERDICT_PROOF_H
#define LV_ANALYSIS_VERDICT_PROOF_H

#include "analysis/attractors/multistart.h"
#include "analysis/verdict/result.h"

/* Enters those of the verdict's equilibria that attract in the classifier's catalogue. If its
 * theorem is then other than none, the catalogue holds every attractor. */
LV_MUST bool lv_proof_seek(lv_classifier *classifier, lv_verdict *verdict, lv_error *err);

#endif
