/* Looking for roots from many starts, where they cannot all be proved. */
#ifndef LV_ANALYSIS_EQUILIBRIA_MULTISTART_H
#define LV_ANALYSIS_EQUILIBRIA_MULTISTART_H

#include "analysis/equilibria/roots.h"

/* The starts are always the same. `work` is about the number of arithmetic operations allowed. */
LV_MUST bool lv_multistart_roots(lv_roots *roots, double work, lv_error *err);

#endif
