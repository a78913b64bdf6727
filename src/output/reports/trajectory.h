/* Writing a trajectory, block by block, as CSV or JSON. */
#ifndef LV_OUTPUT_REPORTS_TRAJECTORY_H
#define LV_OUTPUT_REPORTS_TRAJECTORY_H

#include "output/columns.h"
#include "output/sink.h"
#include "solve/ode/trajectory.h"

typedef struct {
    lv_sink *sink;
    const lv_model *model;
    bool as_json;
    lv_columns columns;
} lv_trajectory_report;

LV_MUST bool lv_trajectory_report_begin(lv_trajectory_report *self, lv_sink *sink,
                                        const lv_trajectory *run, bool as_json, lv_error *err);

/* Takes the trajectory's present block. */
LV_MUST bool lv_trajectory_report_add(lv_trajectory_report *self, const lv_trajectory *run,
                                      lv_error *err);

/* Completes the output with the rows so far, and frees the report. `ok` says whether the run
 * succeeded; returns whether that and the writing both did. */
LV_MUST bool lv_trajectory_report_end(lv_trajectory_report *self, bool ok, lv_error *err);

#endif
