/* What a heading says. It is a hint: where the cells below it can tell, they decide. */
#ifndef LV_INPUT_TABLE_HEADINGS_H
#define LV_INPUT_TABLE_HEADINGS_H

#include "base/names.h"

typedef enum {
    LV_HEADS_TIME,
    LV_HEADS_SERIES,
    LV_HEADS_SPECIES,
    LV_HEADS_VALUES,
    LV_HEADS_TOTAL,
    LV_HEADS_NUMBERING,
    LV_HEADS_REMARKS,
    LV_HEADS_MEASUREMENT /* of something that is no population: a temperature, a standard error */
} lv_heading_kind;

/* Whether a heading is one of the words for that kind, or begins with one as "Time (days)" and
 * "time_h" do; or, for some kinds, ends with one. */
bool lv_heading_is(const char *heading, lv_heading_kind kind);

/* The bytes before any unit: 5 in "algae (cells/ml)", "algae [mg]" and "algae, cells/ml". "K(2)"
 * has none. */
size_t lv_heading_name_length(const char *heading);

/* Whether what follows the name is surely a unit, where "E. coli (K12)" has none. */
bool lv_heading_has_unit(const char *heading);

/* Whether its unit is a logarithm, as in "N (log10 CFU/ml)". */
bool lv_heading_is_logarithmic(const char *heading);

/* The unit of time that a heading names, in the plural; or NULL. */
const char *lv_heading_time_unit(const char *heading);

#endif
