/* Writing a list of equilibria. */
#ifndef LV_OUTPUT_REPORTS_EQUILIBRIA_H
#define LV_OUTPUT_REPORTS_EQUILIBRIA_H

#include "analysis/equilibria/equilibria.h"
#include "output/json.h"

/* The items, as elements of the array that is open. */
void lv_equilibria_write_items(const lv_equilibria *self, const lv_model *model, lv_json *json);

/* A table of the items, for reading, with each line indented by two spaces. */
LV_MUST bool lv_equilibria_write_table(const lv_equilibria *self, const lv_model *model,
                                       lv_sink *sink, lv_error *err);

/* The whole result of the command. These go through all the pages that are left. */
LV_MUST bool lv_equilibria_write_csv(lv_equilibria *self, const lv_model *model, lv_sink *sink,
                                     lv_error *err);
LV_MUST bool lv_equilibria_write_json(lv_equilibria *self, const lv_model *model, lv_sink *sink,
                                      lv_error *err);
LV_MUST bool lv_equilibria_write_text(lv_equilibria *self, const lv_model *model, lv_sink *sink,
                                      lv_error *err);

#endif
