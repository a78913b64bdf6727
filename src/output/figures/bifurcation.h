/* The picture of a bifurcation diagram. */
#ifndef LV_OUTPUT_FIGURES_BIFURCATION_H
#define LV_OUTPUT_FIGURES_BIFURCATION_H

#include "analysis/bifurcation/bifurcation.h"

LV_MUST bool lv_diagram_plot(const lv_diagram *self, const char *path, lv_error *err);

#endif
