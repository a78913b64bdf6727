/* Whether a state is a meaningful one: whether it meets the conditions under "domain". */
#ifndef LV_MODEL_DOMAIN_H
#define LV_MODEL_DOMAIN_H

#include "model/system.h"

/* Relative. A state that would meet a condition if it were moved this far is taken to meet it: the
 * error of a multiple root, and more than that of a long run. */
#define LV_DOMAIN_TOLERANCE 1e-6

/* How far a number may be from the one that was meant, if it was typed to three digits or more and
 * no further: 0.333 for a third. It is never less than the tolerance. */
double lv_typing_error(double value);

/* The first constraint that x fails, or LV_NONE. A state that is not a number fails none. */
size_t lv_domain_breach(lv_system *system, const double *x);

/* Rejects an initial state that fails one by more than the rounding of what was typed. */
LV_MUST bool lv_domain_check_initial(lv_system *system, lv_error *err);

/* For a command that cannot hold the state to an equality: rejects a model that has one. */
LV_MUST bool lv_domain_refuse_equalities(const lv_model *model, const char *command, lv_error *err);

/* The condition as the file has it. */
const char *lv_constraint_text(const lv_constraint *self);

/* Gives an equality as weights . x = the value returned. */
double lv_domain_plane(lv_system *system, size_t constraint, double *weights);

#endif
