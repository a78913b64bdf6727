#include "analysis/equilibria/regime_tree.h"

#include <float.h>
#include <math.h>

static const double VISITS_PER_REGIME = 16;
static const double MOST_STAIRS = 1e15; /* past that, doubles cannot tell one from the next */

typedef struct {
    lv_pool *pool;
    lv_thresholds *thresholds;
    size_t n, most, visits;
    lv_regime_list out;
    double *x;
} tree;

static void add_regime(tree *self, const lv_regime *regime)
{
    if (self->out.count == self->most) {
        self->out.is_whole = false;
    } else {
        (void)LV_APPEND(self->pool, self->out.items, self->out.count,
                        lv_regime_copy(regime, self->pool));
    }
}

static void visit(tree *self, const lv_regime *regime, size_t place, const lv_interval *box);

static bool is_exhausted(tree *self)
{
    self->out.is_whole &= (double)self->visits++ < VISITS_PER_REGIME * (double)self->most;
    return !self->out.is_whole || self->pool->failed;
}

/* Goes on with a place held at a value, or sliding on a level. */
static void choose(tree *self, const lv_regime *regime, size_t place, const lv_interval *box,
                   lv_placement how, double value)
{
    lv_regime next = lv_regime_copy(regime, self->pool);
    lv_interval *part = LV_COPY(self->pool, lv_interval, box, self->n);
    if (is_exhausted(self)) {
        return;
    }
    bool is_new = true;
    if (how == LV_PLACE_SLIDING) {
        for (size_t i = 0; i < self->n; i++) {
            const double usual = self->thresholds->scales->state[i] * (1 + 1 / (M_E + (double)i));
            self->x[i] = fmin(fmax(usual, box[i].low), box[i].high);
        }
        is_new = lv_thresholds_slide(self->thresholds, &next, place, value, self->x) == place;
    } else {
        lv_place_hold(&next.places[place], how, value);
    }
    if (is_new && lv_thresholds_narrow(self->thresholds, &next, part) &&
        lv_thresholds_may_rest(self->thresholds, &next, part)) {
        visit(self, &next, place + 1, part);
    }
    lv_pool_release(self->pool, next.places);
    lv_pool_release(self->pool, part);
}

/* The stairs of a floor from `first` to `last`, each with the level at its foot, by halves. */
static void climb(tree *self, const lv_regime *regime, size_t place, const lv_interval *box,
                  double first, double last)
{
    lv_interval *part = LV_COPY(self->pool, lv_interval, box, self->n);
    if (!is_exhausted(self) &&
        lv_thresholds_confine(self->thresholds, regime, place, (lv_interval){first, last + 1},
                              part) &&
        lv_thresholds_may_rest(self->thresholds, regime, part)) {
        if (first == last) {
            choose(self, regime, place, part, LV_PLACE_SLIDING, first);
            choose(self, regime, place, part, LV_PLACE_BESIDE, first);
        } else {
            const double middle = floor((first + last) / 2);
            climb(self, regime, place, part, first, middle);
            climb(self, regime, place, part, middle + 1, last);
        }
    }
    lv_pool_release(self->pool, part);
}

/* Whether the argument is zero, or undefined, with every population absent that may be. */
static bool may_be_pinned(tree *self, const lv_regime *regime, size_t place, const lv_interval *box)
{
    const bool *is_signed = self->thresholds->system->model->is_signed;
    lv_interval *empty = LV_COPY(self->pool, lv_interval, box, self->n);
    if (empty == NULL) {
        return false;
    }
    bool has_absent = false;
    for (size_t i = 0; i < self->n; i++) {
        const bool is_absent = !is_signed[i] && box[i].low == 0;
        empty[i].high = is_absent ? 0 : box[i].high;
        has_absent |= is_absent;
    }
    const lv_interval bounds = lv_thresholds_bounds(self->thresholds, regime, place, empty);
    lv_pool_release(self->pool, empty);
    const double size = lv_interval_magnitude(bounds);
    return has_absent && (size < DBL_MIN / DBL_EPSILON || !isfinite(size));
}

static void visit(tree *self, const lv_regime *regime, size_t place, const lv_interval *box)
{
    if (place == regime->count) {
        add_regime(self, regime);
        return;
    }
    if (regime->places[place].how != LV_PLACE_OPEN) {
        visit(self, regime, place + 1, box);
        return;
    }
    if (!lv_thresholds_matters(self->thresholds, regime, place)) {
        choose(self, regime, place, box, LV_PLACE_IDLE, 0);
        return;
    }
    if (may_be_pinned(self, regime, place, box)) {
        choose(self, regime, place, box, LV_PLACE_PINNED, 0);
    }
    if (regime->places[place].op == LV_OP_FLOOR) {
        const lv_interval bounds = lv_thresholds_bounds(self->thresholds, regime, place, box);
        climb(self, regime, place, box, floor(fmax(bounds.low, -MOST_STAIRS)),
              floor(fmin(bounds.high, MOST_STAIRS)));
        self->out.is_whole &= lv_interval_magnitude(bounds) <= MOST_STAIRS;
        return;
    }
    choose(self, regime, place, box, LV_PLACE_BESIDE, -1);
    choose(self, regime, place, box, LV_PLACE_BESIDE, 1);
    choose(self, regime, place, box, LV_PLACE_SLIDING, 0);
}

lv_regime_list lv_regimes_list(lv_pool *pool, lv_thresholds *thresholds, const lv_box *region,
                               size_t most)
{
    const size_t n = thresholds->system->n;
    tree self = {pool, thresholds, n, most, .out.is_whole = true, .x = LV_NEW(pool, double, n)};
    const lv_regime open = lv_thresholds_open(thresholds, pool);
    lv_interval *box = LV_NEW(pool, lv_interval, n);
    if (!pool->failed) {
        for (size_t i = 0; i < n; i++) {
            box[i] = (lv_interval){region->low[i], region->high[i]};
        }
        lv_thresholds_shave(thresholds, &open, box);
        visit(&self, &open, 0, box);
    }
    return self.out;
}
