/* The table of --table: one case a row, under a header of the names to vary. */
#ifndef LV_INPUT_CASE_TABLE_H
#define LV_INPUT_CASE_TABLE_H

#include "analysis/sweep/cases.h"
#include "model/spec.h"

/* Adds the columns to `cases`, which has no names yet. A heading that differs from a name of the
 * described model only in letter case becomes that name. */
LV_MUST bool lv_case_table_read(lv_cases *cases, const char *path, const lv_spec *spec,
                                lv_error *err);

#endif
