#include "analysis/attractors/catalogue.h"

#include <string.h>

/* Relative differences in period or range within which two attractors are one. A cycle is
 * refined by shooting, but the range of an aperiodic orbit is only sampled. The last is between
 * a torus and the cycle that it may be closing in on. */
static const double SAME_CYCLE = 1e-4;
static const double SAME_APERIODIC = 0.2;
static const double SAME_TORUS = 0.02;

static bool has_same_range(const lv_asymptotic_system *asymptotic, const lv_attractor *a,
                           const lv_attractor *b, double share)
{
    for (size_t i = 0; i < asymptotic->n; i++) {
        const double range = fmax(a->max[i] - a->min[i], b->max[i] - b->min[i]);
        const double slack = share * range + SAME_CYCLE * fabs(a->max[i]);
        if (a->present[i] &&
            (fabs(a->min[i] - b->min[i]) > slack || fabs(a->max[i] - b->max[i]) > slack ||
             fabs(a->mean[i] - b->mean[i]) > slack)) {
            return false;
        }
    }
    return true;
}

static bool is_same_community(const double *x, const double *other, size_t n)
{
    for (size_t i = 0; i < n; i++) {
        if ((x[i] == 0) != (other[i] == 0)) {
            return false;
        }
    }
    return true;
}

static bool share_saddle(const lv_attractor *a, const lv_attractor *b, size_t n)
{
    for (size_t j = 0; j < a->saddle_count; j++) {
        for (size_t k = 0; k < b->saddle_count; k++) {
            if (is_same_community(a->saddles + j * n, b->saddles + k * n, n)) {
                return true;
            }
        }
    }
    return false;
}

/* Whether a point of a continuum is one of `line`, or is where that meets the boundary. */
static bool is_on_line(const lv_attractor *line, const lv_attractor *point, size_t n)
{
    for (size_t i = 0; i < n; i++) {
        const bool is_end = line->present[i] && point->invasion != NULL && point->invasion[i] == 0;
        if (line->present[i] != point->present[i] && !is_end) {
            return false;
        }
    }
    return true;
}

static bool is_aperiodic(const lv_attractor *self)
{
    return self->kind == LV_ATTRACTOR_CHAOS || self->kind == LV_ATTRACTOR_QUASI_PERIODIC;
}

/* An orbit that is slowly closing in on a long cycle has the exponents of a torus. */
static bool is_mistaken_for(const lv_asymptotic_system *asymptotic, const lv_attractor *torus,
                            const lv_attractor *cycle)
{
    return torus->kind == LV_ATTRACTOR_QUASI_PERIODIC &&
           (cycle->kind == LV_ATTRACTOR_LIMIT_CYCLE || cycle->kind == LV_ATTRACTOR_FORCED_CYCLE) &&
           has_same_range(asymptotic, torus, cycle, SAME_TORUS);
}

static bool is_same(const lv_asymptotic_system *asymptotic, const lv_attractor *known,
                    const lv_attractor *other)
{
    if (known->kind == other->kind && known->kind == LV_ATTRACTOR_UNBOUNDED) {
        return true;
    }
    if (known->kind == other->kind && known->kind == LV_ATTRACTOR_HETEROCLINIC) {
        return share_saddle(known, other, asymptotic->n);
    }
    if (known->kind == other->kind && known->kind == LV_ATTRACTOR_NEUTRAL_LINE) {
        return is_on_line(known, other, asymptotic->n);
    }
    if (memcmp(known->present, other->present, asymptotic->n * sizeof *known->present) != 0) {
        return false;
    }
    if (is_mistaken_for(asymptotic, known, other) || is_mistaken_for(asymptotic, other, known)) {
        return true;
    }
    if (is_aperiodic(other)) {
        return known->kind == LV_ATTRACTOR_NEUTRAL_CYCLE ||
               (is_aperiodic(known) && has_same_range(asymptotic, known, other, SAME_APERIODIC));
    }
    if (known->kind != other->kind) {
        return false;
    }
    switch (known->kind) {
    case LV_ATTRACTOR_EQUILIBRIUM:
        return lv_asymptotic_is_same_point(asymptotic, known->state, other->state);
    case LV_ATTRACTOR_FORCED_CYCLE:
    case LV_ATTRACTOR_LIMIT_CYCLE:
        return fabs(known->period - other->period) < 10 * SAME_CYCLE * known->period &&
               has_same_range(asymptotic, known, other, 10 * SAME_CYCLE);
    default:
        return true;
    }
}

size_t lv_catalogue_find(const lv_catalogue *self, const lv_attractor *attractor)
{
    for (size_t k = 0; k < self->count; k++) {
        if (is_same(self->asymptotic, &self->items[k], attractor)) {
            return k;
        }
    }
    return LV_NONE;
}

size_t lv_catalogue_add(lv_catalogue *self, const lv_attractor *attractor, lv_pool *pool,
                        bool prefer)
{
    size_t index = lv_catalogue_find(self, attractor);
    const bool is_kept = index == LV_NONE ||
                         (prefer && lv_attractor_is_family(&self->items[index])) ||
                         is_mistaken_for(self->asymptotic, &self->items[index], attractor);
    if (index == LV_NONE && LV_RESERVE(&self->pool, self->items, self->count + 1)) {
        index = self->count++;
    }
    if (is_kept && index != LV_NONE) {
        self->items[index] = *attractor;
        lv_pool_adopt(&self->pool, pool);
    }
    lv_pool_free(pool);
    return index;
}
