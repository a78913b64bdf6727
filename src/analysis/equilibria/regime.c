#include "analysis/equilibria/regime.h"

#include <math.h>

lv_regime lv_regime_copy(const lv_regime *self, lv_pool *pool)
{
    return (lv_regime){LV_COPY(pool, lv_place, self->places, self->count), self->count};
}

bool lv_regime_equals(const lv_regime *self, const lv_regime *other)
{
    bool equal = self->count == other->count;
    for (size_t k = 0; equal && k < self->count; k++) {
        const lv_place *a = &self->places[k], *b = &other->places[k];
        equal = a->how == b->how && a->below == b->below && a->above == b->above;
    }
    return equal;
}

size_t lv_regime_slide_count(const lv_regime *self)
{
    size_t count = 0;
    for (size_t k = 0; k < self->count; k++) {
        count += self->places[k].how == LV_PLACE_SLIDING;
    }
    return count;
}

void lv_regime_leave(lv_regime *self, size_t place, int side)
{
    for (lv_place *p = self->places; p < self->places + self->count; p++) {
        if (lv_place_slides(p) && p->leader == place) {
            lv_place_hold(p, LV_PLACE_BESIDE, side > 0 ? p->above : p->below);
        }
    }
}

bool lv_place_is_mixed(const lv_place *self, double weight)
{
    return self->wall == 0 || fabs(weight - (self->wall < 0)) > LV_WEIGHT_ERROR;
}

void lv_place_hold(lv_place *self, lv_placement how, double value)
{
    *self = (lv_place){self->node, self->op, how, value, value, .level = value};
}

double lv_place_value_beside(const lv_place *self, double level, int side)
{
    return self->op == LV_OP_FLOOR ? level - (side < 0) : side;
}

lv_interval lv_place_range(const lv_place *self)
{
    if (self->how == LV_PLACE_OPEN || self->how == LV_PLACE_IDLE) {
        return (lv_interval){-INFINITY, INFINITY};
    }
    if (self->how != LV_PLACE_BESIDE) {
        return lv_interval_at(self->level);
    }
    const double value = self->below;
    return self->op == LV_OP_FLOOR
               ? (lv_interval){value, value + 1}
               : (lv_interval){value < 0 ? -INFINITY : 0, value > 0 ? INFINITY : 0};
}
