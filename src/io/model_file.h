/* Model files: JSON to a description (model/spec.h), and a system back to JSON. */
#ifndef LV_IO_MODEL_FILE_H
#define LV_IO_MODEL_FILE_H

#include "io/json.h"
#include "model/spec.h"
#include "model/system.h"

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

/* Writes a model file that stands alone, with the system's parameters, initial state and settings
 * in place of those it was loaded with. The notes of --resume hold a hash of this text, so it must
 * stay the same, to the byte, for any model that a release could read: write a new key only where
 * the model uses it. */
void lv_model_file_write(lv_sink *sink, const lv_system *system);

/* The same as one value within other JSON. */
void lv_model_json_write(lv_json *json, const lv_system *system);

/* The description that such a file would give. */
LV_MUST bool lv_spec_of_system(lv_spec *self, const lv_system *system, lv_error *err);

/* The equations, parameters and experiment in words, with the user's own names. */
void lv_model_describe(lv_sink *sink, lv_system *system);

#endif
