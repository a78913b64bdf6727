/* lvsim as a library: load a model, change it, run it, and ask what it will do.
 *
 * Nothing here prints or exits. A function that can fail returns NULL or false and fills in `err`.
 * Each lvsim_..._free accepts NULL. Use a model from one thread at a time; separate models are
 * independent. The first load gives GSL a silent error handler for the process, as its default is
 * to abort; leave it in place, or GSL may crash when memory runs out. Species are counted from 0,
 * and arrays have one entry for each. */
#ifndef LVSIM_LVSIM_H
#define LVSIM_LVSIM_H

#include <lvsim/error.h>
#include <stdbool.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

const char *lvsim_version(void);

typedef struct lvsim_model lvsim_model;

/* From a model file, or from the UTF-8 text of one. */
LV_MUST lvsim_model *lvsim_model_load(const char *path, lv_error *err);
LV_MUST lvsim_model *lvsim_model_parse(const char *json, lv_error *err);
void lvsim_model_free(lvsim_model *self);

size_t lvsim_model_species_count(const lvsim_model *self);
const char *lvsim_model_species(const lvsim_model *self, size_t species);

/* The formulas under "outputs". */
size_t lvsim_model_output_count(const lvsim_model *self);
const char *lvsim_model_output(const lvsim_model *self, size_t output);

/* Sets a parameter ("K"), an element ("alpha12") or a path ("initial.prey", "time.end"). A
 * value that is given by a formula cannot be set, and nor can a zero of an indexed matrix. */
LV_MUST bool lvsim_model_set(lvsim_model *self, const char *name, double value, lv_error *err);

/* A run takes the model's values as they are when it starts. Free it before the model. */
typedef struct lvsim_run lvsim_run;

LV_MUST lvsim_run *lvsim_run_start(const lvsim_model *model, lv_error *err);
void lvsim_run_free(lvsim_run *self);

/* The state at the next output time, followed by any outputs; valid until the next call. NULL after
 * the last row: then err->status is LV_OK if the run reached its end. */
LV_MUST const double *lvsim_run_next(lvsim_run *self, double *t, lv_error *err);

/* The non-negative equilibria. The words are those of `lvsim equilibria`, and `index` must be less
 * than the count. */
typedef struct lvsim_equilibria lvsim_equilibria;

LV_MUST lvsim_equilibria *lvsim_equilibria_find(lvsim_model *model, lv_error *err);
void lvsim_equilibria_free(lvsim_equilibria *self);

const char *lvsim_equilibria_search(const lvsim_equilibria *self);
size_t lvsim_equilibria_count(const lvsim_equilibria *self);
const double *lvsim_equilibria_state(const lvsim_equilibria *self, size_t index);
const char *lvsim_equilibria_type(const lvsim_equilibria *self, size_t index);
const char *lvsim_equilibria_stability(const lvsim_equilibria *self, size_t index);

/* 0 for a point. For a continuum of equilibria, the state is one point inside it. */
size_t lvsim_equilibria_dimension(const lvsim_equilibria *self, size_t index);

/* The verdict. The words are those of `lvsim classify`. */
typedef struct lvsim_verdict lvsim_verdict;

LV_MUST lvsim_verdict *lvsim_classify(lvsim_model *model, lv_error *err);
void lvsim_verdict_free(lvsim_verdict *self);

const char *lvsim_verdict_outcome(const lvsim_verdict *self);
const char *lvsim_verdict_basis(const lvsim_verdict *self);
const char *lvsim_verdict_reason(const lvsim_verdict *self);

/* Which species are left from the initial state; NULL if there is none, or that is unknown. */
const bool *lvsim_verdict_survivors(const lvsim_verdict *self);

#ifdef __cplusplus
}
#endif

#endif
