/* A phase portrait as a table or as JSON. */
#ifndef LV_OUTPUT_REPORTS_PHASE_H
#define LV_OUTPUT_REPORTS_PHASE_H

#include "analysis/phase/phase.h"
#include "output/sink.h"

void lv_phase_write_csv(const lv_phase *self, lv_sink *sink);
void lv_phase_write_json(const lv_phase *self, lv_sink *sink);

#endif
