/* Stability in Lyapunov's sense. */
#ifndef LV_ANALYSIS_EQUILIBRIA_STABILITY_CLASS_H
#define LV_ANALYSIS_EQUILIBRIA_STABILITY_CLASS_H

/* Against the perturbations that leave no population negative. */
typedef enum {
    LV_STABILITY_STABLE, /* every nearby orbit converges to it */
    LV_STABILITY_UNSTABLE,
    LV_STABILITY_NEUTRAL, /* nearby orbits stay near: a centre, or an attracting continuum */
    LV_STABILITY_UNDETERMINED,
    LV_STABILITY_COUNT,
} lv_stability;

#endif
