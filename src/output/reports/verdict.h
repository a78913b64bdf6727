/* Writing a verdict. */
#ifndef LV_OUTPUT_REPORTS_VERDICT_H
#define LV_OUTPUT_REPORTS_VERDICT_H

#include "analysis/verdict/verdict.h"
#include "output/csv.h"
#include "output/json.h"

/* As an object, under `key` or NULL. `file`, if not NULL, becomes its first member. */
void lv_verdict_write_json(const lv_verdict *self, const lv_model *model, lv_json *json,
                           const char *key, const char *file);

void lv_verdict_write_header(lv_csv *csv);
LV_MUST bool lv_verdict_write_row(const lv_verdict *self, const lv_model *model, const char *file,
                                  lv_csv *csv, lv_error *err);

/* The report for reading. */
LV_MUST bool lv_verdict_write_text(const lv_verdict *self, const lv_model *model, lv_sink *sink,
                                   lv_error *err);

/* An array of the chosen states that are populations. */
void lv_json_species(lv_json *json, const char *key, const lv_model *model, const bool *chosen);

/* The same as one cell. `chosen` may be NULL, for none. `pool` remembers a failure. */
void lv_csv_species(lv_csv *csv, lv_pool *pool, const lv_model *model, const bool *chosen);

#endif
