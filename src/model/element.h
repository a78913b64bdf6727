/* What a name with subscripts means. */
#ifndef LV_L_ELEMENT_H
#define LV_L_ELEMENT_H

#include "model/spec.h"

typedef enum {
    LV_SYMBOL_TIME,
    LV_SYMBOL_PI,
    LV_SYMBOL_INDEX, /* its value is for the formula to find */
    LV_SYMBOL_STATE,
    LV_SYMBOL_SLOT,
    LV_SYMBOL_LET, /* `index` is among the model's let_values */
} lv_symbol_kind;

typedef struct {
    lv_symbol_kind kind;
    size_t index;
} lv_symbol;

/* The array of that name, or NULL. */
const lv_array *lv_model_array(const lv_model *model, const char *name);

/* The let that a symbol is an element of. */
const lv_let *lv_model_let_of(const lv_model *model, size_t index);

/* After a failure, `self->kind` is LV_SYMBOL_INDEX if there is no array of that name at all. */
LV_MUST bool lv_element_find(lv_symbol *self, const lv_model *model, const char *array,
                             const lv_member *subscripts, size_t rank, lv_error *err);

/* The element of a parameter with labels that `suffix` names, as "_north" or "2_north"; or LV_NONE.
 */
size_t lv_element_by_labels(const lv_parameter *parameter, const char *suffix);

#endif
