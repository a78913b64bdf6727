/* A sweep's rows as CSV, or as a JSON array of objects with the same keys. Any run of rows can be
 * written without those before it. */
#ifndef LV_OUTPUT_REPORTS_SWEEP_H
#define LV_OUTPUT_REPORTS_SWEEP_H

#include "analysis/sweep/sweep.h"
#include "output/sink.h"

typedef struct {
    const lv_sweep *sweep;
    bool is_json;
    const char *const *names; /* of all the columns */
    size_t name_count;
} lv_sweep_report;

/* The names live in `pool`. */
LV_MUST bool lv_sweep_report_init(lv_sweep_report *self, lv_pool *pool, const lv_sweep *sweep,
                                  bool is_json, lv_error *err);

void lv_sweep_report_open(const lv_sweep_report *self, lv_sink *sink);

/* `closes` says that these are the last rows. */
void lv_sweep_report_rows(const lv_sweep_report *self, lv_sink *sink, const lv_sweep_row *rows,
                          size_t count, bool closes);

#endif
