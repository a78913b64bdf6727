/* A diagram in ecological words. The text lives in `pool`, which remembers a failure. */
#ifndef LV_OUTPUT_SENTENCES_BIFURCATION_H
#define LV_OUTPUT_SENTENCES_BIFURCATION_H

#include "analysis/bifurcation/diagram.h"
#include "base/text.h"

/* "K = 4.66667", or "K = 4.66667, gamma = 0.4". */
const char *lv_word_controls(const lv_diagram *diagram, const double *values, int digits,
                             lv_pool *pool);

const char *lv_word_bifurcation(const lv_diagram *diagram, const lv_bifurcation *point,
                                lv_pool *pool);
const char *lv_word_branch(const lv_diagram *diagram, const lv_branch *branch, lv_pool *pool);
const char *lv_word_branch_end(const lv_diagram *diagram, const lv_branch *branch, size_t end,
                               lv_pool *pool);

/* What the diagram lacks, each thing once: its warnings, and then the branches that end early. */
lv_remarks lv_word_diagram_warnings(const lv_diagram *diagram, lv_pool *pool);

#endif
