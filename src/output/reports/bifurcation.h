/* Writing a bifurcation diagram. */
#ifndef LV_OUTPUT_REPORTS_BIFURCATION_H
#define LV_OUTPUT_REPORTS_BIFURCATION_H

#include "analysis/bifurcation/bifurcation.h"
#include "output/sink.h"

void lv_diagram_write_csv(const lv_diagram *self, lv_sink *sink);
void lv_diagram_write_json(const lv_diagram *self, lv_sink *sink);
void lv_diagram_write_text(const lv_diagram *self, lv_sink *sink);

#endif
