/* Verdicts in closed form, for the textbook systems of model->form.
 *
 *   competitors  two competitors: the four cases, the neutral line and the separatrix
 *   predation    predator and prey: thresholds, the Hopf point and the period
 *   closed_form  chooses among them, and describes their attractors
 *
 * output/sentences/lesson.h writes them out as worked examples. */
#ifndef LV_ANALYSIS_TEXTBOOK_CLOSED_FORM_H
#define LV_ANALYSIS_TEXTBOOK_CLOSED_FORM_H

#include "analysis/textbook/competitors.h"
#include "analysis/textbook/predation.h"
#include "analysis/verdict/result.h"

typedef struct lv_closed_form {
    lv_form_kind kind;
    double terms[LV_TERM_COUNT];
    lv_competitors pair;
    lv_predation predation;
    lv_outcome outcome;
    bool lasts[2];   /* on the only attractor; neither, if there are two */
    double alone[2]; /* where each species ends without the other: zero, its K or infinity */

    /* The rest is found only for a whole verdict. */
    const double *parameters; /* by slot, at the starting time */
    const double *start;      /* NULL unless it has every species */
    size_t only_species;      /* of a start that lacks one; LV_NONE if it is empty */
    double start_time;
    lv_side side;      /* of the start, for a bistable pair */
    double separatrix; /* its N2 at the start's N1 */
    bool is_at_rest;   /* predator and prey start at their equilibrium */
    lv_swing swing;    /* of an orbit that a formula gives */
    double drift_time; /* to which the orbit was run, for its drift */
} lv_closed_form;

/* The model has a closed form, its parameters are in the range that the form covers, and no
 * extinction threshold is set. */
bool lv_closed_form_applies(lv_system *system);

/* Fills in a zeroed verdict, for a system to which a closed form applies. Where the initial state
 * has to be followed to learn its fate, `reached` is LV_NONE and `fate` is ordinary. */
LV_MUST bool lv_closed_form_verdict(lv_verdict *verdict, lv_system *system, lv_error *err);

/* As lv_outcome_find, for any system, without allocating. False if no closed form tells. */
bool lv_closed_form_outcome(lv_system *system, lv_outcome *outcome, bool *survivors);

#endif
