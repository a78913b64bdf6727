/* Model files: JSON to a description (model/spec.h). */
#ifndef LV_INPUT_MODEL_MODEL_FILE_H
#define LV_INPUT_MODEL_MODEL_FILE_H

#include "model/spec.h"

enum {
    LV_MODEL_FILE_VERSION = 1
};

/* Reads a file; "-" is standard input. Tables are found relative to it, and a large one is read
 * on `threads`. Free the spec, or build a model from it, whether or not this succeeds. */
LV_MUST bool lv_spec_read(lv_spec *self, const char *path, size_t threads, lv_error *err);

/* The same from UTF-8 text, which messages call `source`. */
LV_MUST bool lv_spec_parse(lv_spec *self, const char *text, const char *source, lv_error *err);

/* Applies "NAME=VALUE". VALUE is a number, a formula or JSON. */
LV_MUST bool lv_spec_apply(lv_spec *self, const char *setting, lv_error *err);

#endif
