/* The verdict on a system that has no long run. */
#ifndef LV_ANALYSIS_VERDICT_NONAUTONOMOUS_H
#define LV_ANALYSIS_VERDICT_NONAUTONOMOUS_H

#include "analysis/attractors/asymptotic.h"
#include "analysis/verdict/verdict.h"

/* Gives the system's obstacle as the verdict's reason. If the equations drift, it adds what is
 * stable at the first and last times. */
LV_MUST bool lv_nonautonomous_verdict(lv_verdict *verdict, lv_asymptotic_system *asymptotic,
                                      lv_error *err);

#endif
