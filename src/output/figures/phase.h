/* The picture of a phase portrait. */
#ifndef LV_OUTPUT_FIGURES_PHASE_H
#define LV_OUTPUT_FIGURES_PHASE_H

#include "analysis/phase/phase.h"

LV_MUST bool lv_phase_plot(const lv_phase *self, const char *path, lv_error *err);

#endif
