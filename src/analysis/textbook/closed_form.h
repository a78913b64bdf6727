/* Verdicts in closed form, for the textbook systems of model->form.
 *
 *   competitors        two competitors: the four cases, the neutral line and the separatrix
 *   predation          predator and prey: thresholds, the Hopf point and the period
 *   lesson, *_lesson   the same written out as worked examples
 *   closed_form        chooses among them */
#ifndef LV_ANALYSIS_TEXTBOOK_CLOSED_FORM_H
#define LV_ANALYSIS_TEXTBOOK_CLOSED_FORM_H

#include "analysis/verdict/verdict.h"

/* The model has a closed form, its parameters are in the range that the form covers, and no
 * extinction threshold is set. */
bool lv_closed_form_applies(lv_system *system);

/* Fills in a zeroed verdict, for a system to which a closed form applies. Where the initial state
 * has to be followed to learn its fate, `reached` is LV_NONE and `fate` is NULL. */
LV_MUST bool lv_closed_form_verdict(lv_verdict *verdict, lv_system *system, lv_error *err);

/* As lv_outcome_find, for any system, without allocating. False if no closed form tells. */
bool lv_closed_form_outcome(lv_system *system, lv_outcome *outcome, bool *survivors);

#endif
