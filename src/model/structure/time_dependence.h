/* How some expressions depend on time in the long run, as far as their form shows it. No jump can
 * hide from this, however late it comes or however short a season it makes. */
#ifndef LV_MODEL_STRUCTURE_TIME_DEPENDENCE_H
#define LV_MODEL_STRUCTURE_TIME_DEPENDENCE_H

#include "model/system.h"

typedef enum {
    LV_TREND_NONE,    /* time enters only through what repeats, and what has settled */
    LV_TREND_GRADUAL, /* otherwise too, in a way that may yet die away */
    LV_TREND_STEPPED, /* by jumps that are not known to end or to repeat */
} lv_trend;

typedef struct {
    lv_tape tape;
    bool *matters;    /* by step: it still changes in the long run, and the expressions with it */
    lv_trend *trends; /* by step */

    lv_trend trend;
    double *periods; /* of the waves, staircases and series that matter */
    size_t period_count;
    bool has_seasons; /* a series, or a jump that depends on time alone, matters */
    double settled;   /* the time by which all else is over, and no earlier than was asked */
} lv_time_dependence;

/* From time `from` on. The result lives in `pool`. */
LV_MUST bool lv_time_dependence_read(lv_time_dependence *self, lv_pool *pool,
                                     const lv_system *system, const lv_expr *roots, size_t count,
                                     double from, lv_error *err);

#endif
