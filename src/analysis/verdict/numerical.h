/* The verdict on any model, by theorem where one applies and otherwise by search. */
#ifndef LV_ANALYSIS_VERDICT_NUMERICAL_H
#define LV_ANALYSIS_VERDICT_NUMERICAL_H

#include "analysis/verdict/result.h"

/* Fills in a zeroed verdict. */
LV_MUST bool lv_numerical_verdict(lv_verdict *verdict, lv_system *system,
                                  const lv_verdict_options *options, lv_error *err);

/* Finds where the initial state goes, for a verdict whose attractors are known. */
LV_MUST bool lv_verdict_find_destination(lv_verdict *verdict, lv_system *system, lv_error *err);

#endif
