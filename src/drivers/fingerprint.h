/* The hash by which a .resume note says what work its file is from.
 *
 * Users keep these notes, so the same work must have the same hash in every version and on every
 * processor; tests/release holds it to that. It covers the name of the work, the model as
 * lv_model_file_write gives it, the format, and the settings that bear on the rows. Files count by
 * what they hold, not by how they are named. */
#ifndef LV_DRIVERS_FINGERPRINT_H
#define LV_DRIVERS_FINGERPRINT_H

#include "model/system.h"
#include "output/format.h"

typedef struct {
    const char *name, *value;
} lv_work_setting;

/* The work, in the words in which it was asked for. The order of the settings counts. */
typedef struct {
    const char *name;
    lv_work_setting *settings;
    size_t setting_count;
} lv_work;

/* `inputs` is a hash of anything else that the rows depend on, or 0. */
LV_MUST bool lv_fingerprint(const lv_work *work, const lv_system *system, lv_format format,
                            uint64_t inputs, uint64_t *hash, lv_error *err);

#endif
