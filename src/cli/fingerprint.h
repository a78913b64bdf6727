/* The hash by which a .resume note says what work its file is from.
 *
 * Users keep these notes, so the same work must have the same hash in every version and on every
 * processor; tests/release holds it to that. It covers the command, the model as
 * lv_model_file_write gives it, the format, and the options that bear on the rows. Files and --set
 * count by what they hold, not by how they are named, and the options may come in any order. */
#ifndef LV_CLI_FINGERPRINT_H
#define LV_CLI_FINGERPRINT_H

#include "cli/call.h"

/* `inputs` is a hash of anything else that the rows depend on, or 0. */
LV_MUST bool lv_fingerprint(const lv_call *call, uint64_t inputs, uint64_t *hash, lv_error *err);

#endif
