/* A conversion under way, and what the new description still needs of the old. */
#ifndef LV_MODEL_CONVERTER_H
#define LV_MODEL_CONVERTER_H

#include "expr/formula.h"
#include "model/family.h"
#include "model/spec.h"
#include "model/system.h"

typedef enum {
    LV_CONVERT_ALPHA,
    LV_CONVERT_SIGMA,
    LV_CONVERT_GLV,
} lv_conversion;

typedef struct {
    lv_pool pool;
    lv_spec *spec;
    lv_system *source;
    size_t n;
    lv_conversion from, to;
    const lv_family *target;
    bool is_family; /* the source is already one of the three forms */
    double *r, *K, *M;
    bool *varies; /* by slot: changes with time, or through an event */
    bool as_formulas;
    /* What the new description still needs of the old: by parameter, and by `let`. */
    bool *kept, *kept_lets;
    bool kept_more; /* since this was last cleared */
    bool needs_indices;
    const char
        *lost_array; /* of species: one that is still used, but that the new form lacks; or NULL */
    lv_error *err;
} lv_converter;

/* Every text here has been parsed before, so only memory can fail, and the pool remembers. */
lv_formula lv_converter_parse(lv_converter *c, const char *text);

/* The formula of an element that stays one. All others become numbers. */
const char *lv_converter_varying_text(const lv_converter *c, const lv_parameter *p, size_t element);

/* Fills in `kept` and `kept_lets`, and drops the indices if nothing needs them. */
LV_MUST bool lv_converter_find_kept(lv_converter *c);

#endif
