/* The table of --table: one case a row, under a header of the names to vary. */
#ifndef LV_INPUT_CASE_TABLE_H
#define LV_INPUT_CASE_TABLE_H

#include "analysis/sweep/cases.h"
#include "input/table/file.h"
#include "model/spec.h"

/* Adds the columns to `cases`, which has no names yet. A heading that differs from a name of the
 * described model only in letter case, or by a unit, becomes that name. Columns of remarks are
 * passed over, and `notes` say so. */
LV_MUST bool lv_case_table_read(lv_cases *cases, lv_table_address address, const lv_spec *spec,
                                lv_remarks *notes, lv_error *err);

#endif
