/* A system written out: as a model file, or in words. */
#ifndef LV_OUTPUT_MODEL_WRITE_H
#define LV_OUTPUT_MODEL_WRITE_H

#include "model/spec.h"
#include "model/system.h"
#include "output/json.h"

/* Writes a model file that stands alone, with the system's parameters, initial state and settings
 * in place of those it was loaded with. The notes of --resume hold a hash of this text, so it must
 * stay the same, to the byte, for any model that a release could read: write a new key only where
 * the model uses it. */
void lv_model_file_write(lv_sink *sink, const lv_system *system);

/* The same as one value within other JSON. */
void lv_model_json_write(lv_json *json, const lv_system *system);

/* What a fit says of a model that it saves. Either may be NULL. */
typedef struct {
    const char *description;
    const lv_uncertainty *uncertainty;
} lv_fit_record;

/* A model file with those in place of its own. */
void lv_fitted_model_write(lv_sink *sink, const lv_system *system, const lv_fit_record *fit);

/* The description that such a file would give. */
LV_MUST bool lv_spec_of_system(lv_spec *self, const lv_system *system, lv_error *err);

/* The equations, parameters and experiment in words, with the user's own names. */
void lv_model_describe(lv_sink *sink, lv_system *system);

#endif
