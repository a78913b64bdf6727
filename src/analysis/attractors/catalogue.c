#include "analysis/attractors/catalogue.h"

#include <string.h>

/* Relative differences in period or range within which two attractors are one. A cycle is
 * refined by shooting, but the range of an aperiodic orbit is only sampled. The last is between
 * a torus and the cycle that it may be closing in on. */
static const double SAME_CYCLE = 1e-4;
static const double SAME_APERIODIC = 0.2;
static const double SAME_TORUS = 0.02;
static const double SAME_NETWORK =
    0.2; /* species that one of two lacks, for each that they share */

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

/* Two cycles may share a saddle, and yet each keep the orbits that come to it. But a network is
 * known only by a sample of its saddles, which may miss its rarer species. */
static bool is_same_tour(const lv_attractor *a, const lv_attractor *b, size_t n)
{
    size_t both = 0, only_a = 0, only_b = 0;
    for (size_t i = 0; i < n; i++) {
        both += a->present[i] && b->present[i];
        only_a += a->present[i] && !b->present[i];
        only_b += b->present[i] && !a->present[i];
    }
    const size_t strangers = only_a < only_b ? only_a : only_b;
    return a->is_network && b->is_network ? (double)strangers <= SAME_NETWORK * (double)both
                                          : only_a + only_b == 0;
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

/* An orbit that is slowly closing in on a long cycle has the exponents of a torus. */
static bool is_mistaken_for(const lv_asymptotic_system *asymptotic, const lv_attractor *torus,
                            const lv_attractor *cycle)
{
    return torus->kind == LV_ATTRACTOR_QUASI_PERIODIC && lv_attractor_is_cycle(cycle) &&
           has_same_range(asymptotic, torus, cycle, SAME_TORUS);
}

static bool is_same(const lv_asymptotic_system *asymptotic, const lv_attractor *known,
                    const lv_attractor *other)
{
    if (known->kind == other->kind && known->kind == LV_ATTRACTOR_UNBOUNDED) {
        return true;
    }
    if (known->kind == other->kind && known->kind == LV_ATTRACTOR_HETEROCLINIC) {
        return is_same_tour(known, other, asymptotic->n);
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
    if (lv_attractor_is_aperiodic(other)) {
        return known->kind == LV_ATTRACTOR_NEUTRAL_CYCLE ||
               (lv_attractor_is_aperiodic(known) &&
                has_same_range(asymptotic, known, other, SAME_APERIODIC));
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

bool lv_catalogue_are_same(const lv_catalogue *self, const lv_attractor *a, const lv_attractor *b)
{
    return is_same(self->asymptotic, a, b);
}

size_t lv_catalogue_find(const lv_catalogue *self, const lv_attractor *attractor)
{
    for (size_t k = 0; k < self->count; k++) {
        if (self->claims[k].status != LV_CLAIM_ON_TRIAL &&
            is_same(self->asymptotic, &self->items[k], attractor)) {
            return k;
        }
    }
    return LV_NONE;
}

size_t lv_catalogue_resolve(const lv_catalogue *self, size_t index)
{
    while (index != LV_NONE && self->claims[index].status == LV_CLAIM_REFUTED) {
        index = self->claims[index].successor;
    }
    return index;
}

bool lv_catalogue_append(lv_catalogue *self, const lv_attractor *attractor)
{
    if (!LV_RESERVE(&self->pool, self->claims, self->count + 1)) {
        return false;
    }
    self->claims[self->count] = (lv_claim){LV_CLAIM_UPHELD, LV_NONE, .starts = 0};
    return LV_APPEND(&self->pool, self->items, self->count, *attractor);
}

size_t lv_catalogue_add(lv_catalogue *self, const lv_attractor *attractor, lv_pool *pool,
                        bool prefer)
{
    size_t index = lv_catalogue_find(self, attractor);
    const bool is_kept = index == LV_NONE ||
                         (prefer && lv_attractor_is_family(&self->items[index])) ||
                         is_mistaken_for(self->asymptotic, &self->items[index], attractor);
    if (index == LV_NONE && lv_catalogue_append(self, attractor)) {
        index = self->count - 1;
        self->claims[index].status = LV_CLAIM_UNTRIED;
    }
    if (is_kept && index != LV_NONE) {
        self->items[index] = *attractor;
        lv_pool_adopt(&self->pool, pool);
    }
    lv_pool_free(pool);
    return index;
}
