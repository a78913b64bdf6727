/* What the names in a formula mean. */
#ifndef LV_MODEL_SYMBOL_H
#define LV_MODEL_SYMBOL_H

#include "expr/formula.h"
#include "model/element.h"

/* A whole parameter, or one element of it. */
typedef struct {
    const lv_parameter *parameter; /* NULL if there is none of that name */
    size_t element;                /* LV_NONE for the whole */
} lv_reference;

lv_reference lv_reference_find(const lv_model *model, const char *name);

/* Whether a formula names a whole array. */
bool lv_formula_uses_array(const lv_formula *self, const lv_model *model);

/* Explains why `name` is not a parameter, suggesting the nearest that is. With `any`, it is
 * a name in a formula, and species and `let` are candidates too. */
void lv_error_unknown_symbol(lv_error *err, const lv_model *model, const char *name, bool any);

lv_element lv_parameter_element(const lv_parameter *parameter, size_t index);

/* An array's name stands for its own element `at`, so it must have the same shape. */
LV_MUST bool lv_symbol_find(lv_symbol *self, const lv_model *model, const char *name, lv_element at,
                            lv_error *err);

LV_MUST bool lv_symbol_find_element(lv_symbol *self, const lv_model *model, const char *array,
                                    const lv_member *subscripts, size_t rank, lv_error *err);

/* In `graph`, which is the model's or a copy of it. */
lv_expr lv_symbol_value(lv_symbol self, const lv_model *model, lv_graph *graph);

/* Gives each of a formula's names its value, which must be built already. */
LV_MUST bool lv_formula_resolve(lv_formula *self, const lv_model *model, lv_element at,
                                lv_graph *graph, lv_error *err);

#endif
