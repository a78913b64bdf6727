#include "analysis/equilibria/roots.h"

#include <string.h>

enum {
    MOST_SAMPLES = 256 /* of a continuum that is not a curve */
};

/* Relative gaps below which two roots are one, and above which they are two. Between them, the
 * equations decide. */
static const double IDENTICAL_GAP = 1e-12, DISTINCT_GAP = 1e-2;

bool lv_roots_init(lv_roots *self, lv_system *system, const lv_scales *scales, const lv_box *box,
                   lv_error *err)
{
    const size_t n = system->n;
    *self = (lv_roots){.n = n, .box = box};
    self->newton = lv_newton_make(&self->pool, system, scales);
    self->x = LV_NEW(&self->pool, double, n);
    self->between = LV_NEW(&self->pool, double, n);
    self->tracer = (lv_continuum_tracer){&self->pool,
                                         n,
                                         &self->newton,
                                         box,
                                         .from = LV_NEW(&self->pool, double, n),
                                         .to = LV_NEW(&self->pool, double, n),
                                         .aim = LV_NEW(&self->pool, double, n),
                                         .heading = LV_NEW(&self->pool, double, n)};
    return lv_pool_check(&self->pool, err);
}

/* A multiple root is known to few digits, so nearby roots are one if the equations also hold
 * between them. */
static bool are_same(lv_roots *self, const double *a, const double *b)
{
    bool equal = true;
    for (size_t i = 0; i < self->n; i++) {
        const double gap = fabs(a[i] - b[i]), size = fabs(a[i]) + fabs(b[i]);
        if (gap > DISTINCT_GAP * (size + LV_SMALL_STATE * self->newton.scales->state[i])) {
            return false;
        }
        equal &= gap <= IDENTICAL_GAP * size;
        self->between[i] = (a[i] + b[i]) / 2;
    }
    if (equal || !lv_newton_is_root(&self->newton, self->between)) {
        return equal;
    }
    /* The middle may be a third root, as at a pitchfork. No even spacing meets a golden section. */
    const double section = (3 - sqrt(5)) / 2;
    for (size_t i = 0; i < self->n; i++) {
        self->between[i] = a[i] + section * (b[i] - a[i]);
    }
    return lv_newton_is_root(&self->newton, self->between);
}

static size_t count_zeros(const double *x, size_t n)
{
    size_t count = 0;
    for (size_t i = 0; i < n; i++) {
        count += x[i] == 0;
    }
    return count;
}

/* Drops what was found earlier and turns out to lie in the continuum `root`, or on its edge. */
static void absorb(lv_roots *self, const lv_root *root)
{
    size_t kept = 0;
    for (size_t k = 0; k < self->count; k++) {
        const lv_root *item = &self->items[k];
        bool inside = item->dimension < root->dimension;
        for (size_t j = 0; inside && j < item->count; j += (item->count + 2) / 3) {
            inside = lv_continuum_holds(&self->tracer, root, item->points + j * self->n);
        }
        if (!inside) {
            self->items[kept++] = *item;
        }
    }
    self->count = kept;
}

lv_root_kind lv_roots_try(lv_roots *self, const double *guess)
{
    memmove(self->x, guess, self->n * sizeof *guess);
    if (self->pool.failed || !lv_newton_polish(&self->newton, self->x)) {
        return LV_ROOT_NONE;
    }
    const bool inside = lv_box_contains(self->box, self->x, self->n);
    for (lv_root *item = self->items; item != self->items + self->count; item++) {
        if (item->dimension == 0 && are_same(self, item->points, self->x)) {
            if (count_zeros(self->x, self->n) > count_zeros(item->points, self->n)) {
                memcpy(item->points, self->x, self->n * sizeof *self->x);
            }
            memcpy(self->x, item->points, self->n * sizeof *self->x); /* as it is listed */
            return LV_ROOT_ISOLATED;
        }
        if (item->dimension > 0 && lv_continuum_holds(&self->tracer, item, self->x)) {
            if (item->dimension > 1 && item->count < MOST_SAMPLES && inside &&
                count_zeros(self->x, self->n) <= count_zeros(item->points, self->n) &&
                !lv_root_add_point(item, &self->pool, self->x, self->n)) {
                return LV_ROOT_NONE;
            }
            return LV_ROOT_IN_CONTINUUM;
        }
    }
    lv_root root = {0};
    if (!lv_root_add_point(&root, &self->pool, self->x, self->n)) {
        return LV_ROOT_NONE;
    }
    lv_continuum_explore(&self->tracer, self->x, &root);
    if (root.dimension == 0) {
        lv_newton_sharpen(&self->newton, root.points);
    }
    absorb(self, &root);
    if (LV_RESERVE(&self->pool, self->items, self->count + 1)) {
        self->items[self->count++] = root;
    }
    return root.dimension > 0 ? LV_ROOT_IN_CONTINUUM : LV_ROOT_ISOLATED;
}
