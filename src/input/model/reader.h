/* What the parts of the model file reader share. */
#ifndef LV_INPUT_MODEL_READER_H
#define LV_INPUT_MODEL_READER_H

#include "input/table/file.h"
#include "model/spec.h"

#include <cjson/cJSON.h>

typedef struct {
    lv_spec *spec;
    const char *folder; /* that tables are found from: empty, or ending in a slash */
    size_t threads;     /* that a large table may be read on */
    lv_error *err;
} lv_reader;

/* Checks and parses JSON text. NULL on failure, with the line, the column and the likely cause: a
 * comment, a trailing comma, a curly quote, and so on. */
cJSON *lv_reader_parse(const char *text, lv_error *err);

/* A copy of a string in the spec's pool, or NULL. */
const char *lv_reader_keep(lv_reader *self, const char *text);

/* "<place>.<key>" in the spec's pool; never NULL. */
const char *lv_reader_place(lv_reader *self, const char *place, const char *key);

/* Rejects an item for being of the wrong kind: "<place>: expected <wanted>, but found ...". */
void lv_reader_expected(lv_reader *self, const cJSON *item, const char *place, const char *wanted);
#define lv_reader_reject(self, ...) (lv_reader_expected((self), __VA_ARGS__), false)

/* Requires an object with no repeated key and, unless `keys` is NULL, none but those. */
LV_MUST bool lv_reader_object(lv_reader *self, const cJSON *item, const char *place,
                              const char *const *keys, size_t count);

/* A member that the object must have, or NULL. */
const cJSON *lv_reader_require(lv_reader *self, const cJSON *object, const char *place,
                               const char *key);

LV_MUST bool lv_reader_string(lv_reader *self, const cJSON *item, const char *place,
                              const char **out);
LV_MUST bool lv_reader_number(lv_reader *self, const cJSON *item, const char *place, double *out);

/* A member that is a list of strings. `count` is 0 beforehand. */
LV_MUST bool lv_reader_names(lv_reader *self, const cJSON *array, const char ***names,
                             size_t *count);

/* A column's or a row's name, which may be typed as a number. NULL if it is absent. */
LV_MUST bool lv_reader_label(lv_reader *self, const cJSON *object, const char *place,
                             const char *key, const char **out);

/* An object's "csv" and "sheet". The path is noted among the spec's tables. */
LV_MUST bool lv_reader_table(lv_reader *self, const cJSON *object, const char *place,
                             lv_table_address *address);

/* The object under "index". */
LV_MUST bool lv_reader_indices(lv_reader *self, const cJSON *object);

/* The object under "uncertainty". */
LV_MUST bool lv_reader_uncertainty(lv_reader *self, const cJSON *object);

/* Whether an item is meant as a series in time, and reading one. */
bool lv_reader_is_series(const cJSON *item);
LV_MUST bool lv_reader_series(lv_reader *self, const cJSON *item, const char *place, lv_value *out);

/* A number, formula, array, table or random draw. */
LV_MUST bool lv_reader_value(lv_reader *self, const cJSON *item, const char *place, lv_value *out);

#endif
