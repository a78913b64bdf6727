/* Orbits that never repeat, told apart by their Lyapunov exponents. */
#ifndef LV_ANALYSIS_ATTRACTORS_LYAPUNOV_H
#define LV_ANALYSIS_ATTRACTORS_LYAPUNOV_H

#include "analysis/attractors/attractor.h"
#include "analysis/attractors/linearisation.h"

/* Follows the orbit from y for about `duration`. If it is statistically steady, and is chaotic,
 * quasi-periodic or conservative (a neutral cycle without a period), describes it in `attractor`,
 * whose arrays live in `pool`. The exponents are those within the face on which y lies. */
LV_MUST bool lv_lyapunov_describe(lv_linearisation *linearisation, const double *y, double duration,
                                  lv_pool *pool, lv_attractor *attractor);

/* The same for an orbit that is known to be chaotic, however short the duration. */
LV_MUST bool lv_lyapunov_describe_chaos(lv_linearisation *linearisation, const double *y,
                                        double duration, lv_pool *pool, lv_attractor *attractor);

#endif
