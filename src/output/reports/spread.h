/* Writing the profiles of a run in space as they come, and the speeds of its fronts. */
#ifndef LV_OUTPUT_REPORTS_SPREAD_H
#define LV_OUTPUT_REPORTS_SPREAD_H

#include "analysis/fronts/fronts.h"
#include "output/sink.h"

/* The output times of a run's profiles. Rejects more rows than the limit. */
LV_MUST bool lv_profile_times(lv_grid *times, const lv_spread *spread, lv_error *err);

/* Moves a run through those times, and writes its profile at each. After a failure the output is
 * complete with the profiles so far. */
LV_MUST bool lv_profiles_write(lv_fronts *run, const lv_grid *times, bool as_json, lv_sink *sink,
                               lv_error *err);

/* For fronts that have been judged. */
void lv_fronts_write_csv(const lv_fronts *fronts, lv_sink *sink);
void lv_fronts_write_json(const lv_fronts *fronts, lv_sink *sink);

#endif
