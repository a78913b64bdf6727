/* Wall-clock time, for pacing work. No result may depend on it. */
#ifndef LV_BASE_CLOCK_H
#define LV_BASE_CLOCK_H

/* Seconds on a clock that never goes back. */
double lv_seconds(void);

#endif
