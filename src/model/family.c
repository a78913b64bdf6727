#include "model/family.h"

#include <string.h>

size_t lv_family_group_count(const lv_family *self)
{
    return self->groups[1].symbol != NULL ? 2 : 1;
}

size_t lv_family_parameter_count(const lv_family *self)
{
    size_t count = 0;
    while (count < LV_MAX_FAMILY_PARAMETERS && self->parameters[count].name != NULL) {
        count++;
    }
    return count;
}

bool lv_family_parameter_is_named(const lv_family_parameter *self, const char *name,
                                  lv_subscript *at)
{
    const size_t length = strlen(self->name);
    *at = (lv_subscript){0};
    return strncmp(name, self->name, length) == 0 &&
           (name[length] == '\0' ||
            lv_subscript_read(at, self->name, lv_family_parameter_rank(self), true, name + length));
}

const lv_family_parameter *lv_family_matrix(const lv_family *self)
{
    for (size_t k = 0; k < LV_MAX_FAMILY_PARAMETERS; k++) {
        if (self->parameters[k].columns != LV_OVER_NOTHING) {
            return &self->parameters[k];
        }
    }
    return NULL;
}

lv_over lv_family_group_of(const lv_family *self, const char *symbol)
{
    for (size_t g = 0; g < lv_family_group_count(self); g++) {
        if (strcmp(self->groups[g].symbol, symbol) == 0) {
            return (lv_over)(LV_OVER_FIRST_GROUP + g);
        }
    }
    return LV_OVER_NOTHING;
}

bool lv_family_is_sizable(const lv_family *self)
{
    return self->groups[0].name == NULL;
}

lv_state_range lv_model_group(const lv_model *model, lv_over group)
{
    const size_t split = model->first_group_size;
    return group == LV_OVER_SECOND_GROUP
               ? (lv_state_range){split, model->n - split}
               : (lv_state_range){0, group == LV_OVER_NOTHING ? model->n : split};
}
