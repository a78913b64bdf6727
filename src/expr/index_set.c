#include "expr/index_set.h"

#include <math.h>
#include <string.h>

const lv_index_set *lv_index_sets_find(lv_index_sets sets, const char *name)
{
    for (size_t k = 0; k < sets.count; k++) {
        if (strcmp(sets.items[k].name, name) == 0) {
            return &sets.items[k];
        }
    }
    return NULL;
}

lv_member lv_index_set_member(const lv_index_set *self, size_t position)
{
    return (lv_member){(double)position + 1, self->labels != NULL ? self->labels[position] : NULL,
                       self};
}

size_t lv_index_set_position(const lv_index_set *self, const lv_member *member)
{
    const bool is_own = member->set != NULL && member->set->labels == self->labels;
    if (!is_own && self->labels != NULL && member->label != NULL) {
        return lv_index_get(&self->positions, member->label);
    }
    const double number = member->number;
    return number >= 1 && number <= (double)self->count && number == floor(number)
               ? (size_t)number - 1
               : LV_NONE;
}

bool lv_bindings_next(lv_bindings *self)
{
    for (size_t k = self->count; k-- > 0;) {
        if (++self->positions[k] < self->sets[k]->count) {
            return true;
        }
        self->positions[k] = 0;
    }
    return false;
}
