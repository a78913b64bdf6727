#include "analysis/equilibria/roots.h"

#include "numerics/sort.h"

#include <string.h>

enum {
    MOST_TRACE_STEPS = 3000,
    MOST_WALK_STEPS = 400,
    MOST_DIRECTIONS = 32,
    MOST_STRAYS = 64,
    MOST_SAMPLES = 256 /* of a continuum that is not a curve */
};

/* Relative gaps below which two roots are one, and above which they are two. Between them, the
 * equations decide. */
static const double IDENTICAL_GAP = 1e-12, DISTINCT_GAP = 1e-2;

/* Lengths are relative to the states themselves, plus this share of their scales. */
static const double UNIT_FLOOR = 0.05;
static const double TRIAL_STEP = 0.02; /* long enough to tell a continuum from a multiple root */
/* Along a curve. The steps shrink to rounding at an end, so as to find it in full. */
static const double LONGEST_TRACE_STEP = 0.15, SHORTEST_TRACE_STEP = 1e-14;
static const double SAME_PLACE = 1e-7;     /* about the accuracy of a singular root */
static const double WALL_DISTANCE = 1e-11; /* an end this near zero or the box's edge is on it */

lv_roots lv_roots_make(lv_pool *pool, lv_system *system, const lv_scales *scales, const lv_box *box)
{
    const size_t n = system->n;
    return (lv_roots){.pool = pool,
                      .n = n,
                      .newton = lv_newton_make(pool, system, scales),
                      .box = box,
                      .x = LV_NEW(pool, double, n),
                      .between = LV_NEW(pool, double, n),
                      .from = LV_NEW(pool, double, n),
                      .to = LV_NEW(pool, double, n),
                      .aim = LV_NEW(pool, double, n),
                      .heading = LV_NEW(pool, double, n)};
}

static bool add_point(lv_roots *self, lv_root *root, const double *x)
{
    if (!LV_RESERVE(self->pool, root->points, (root->count + 1) * self->n)) {
        return false;
    }
    memcpy(root->points + root->count++ * self->n, x, self->n * sizeof *x);
    return true;
}

static bool is_in_regime(const lv_roots *self, const double *x)
{
    if (self->regime == NULL) {
        return true;
    }
    for (size_t i = self->thresholds->system->n; i < self->n; i++) {
        if (!(fabs(x[i] - 0.5) <= 0.5 + LV_WEIGHT_ERROR)) {
            return false;
        }
    }
    return lv_thresholds_admit(self->thresholds, self->regime, x);
}

static double length_at(const lv_roots *self, const double *x, const double *a, const double *b)
{
    double sum = 0;
    for (size_t i = 0; i < self->n; i++) {
        const double unit = fabs(x[i]) + UNIT_FLOOR * self->newton.scales->state[i];
        const double part = (a[i] - (b != NULL ? b[i] : 0)) / unit;
        sum += part * part;
    }
    return sqrt(sum);
}

static double distance(const lv_roots *self, const double *a, const double *b)
{
    return length_at(self, a, a, b);
}

/* Steps from `from` along `heading`, and says whether a root `to` lies within `slip` of the step's
 * length from where it lands. */
static bool step_to_root(lv_roots *self, double step, double slip)
{
    const double factor = step / length_at(self, self->from, self->heading, NULL);
    for (size_t i = 0; i < self->n; i++) {
        self->to[i] = self->aim[i] = self->from[i] + factor * self->heading[i];
    }
    return lv_newton_polish(&self->newton, self->to) &&
           length_at(self, self->from, self->aim, self->to) <= slip * fabs(step) &&
           is_in_regime(self, self->to);
}

static void move_on(lv_roots *self)
{
    memcpy(self->from, self->to, self->n * sizeof *self->from);
}

/* The last point of a curve has crept up on a boundary; put it there. Newton's method does not
 * let it come as close to zero, so the rest of that way is tried. */
static void finish_end(lv_roots *self, double *end)
{
    for (size_t i = 0; i < self->n; i++) {
        const double near = WALL_DISTANCE * (fabs(end[i]) + self->newton.scales->state[i]);
        const double walls[] = {self->box->low[i], self->box->high[i], 0};
        for (size_t k = 0; k < LV_COUNT(walls); k++) {
            end[i] = fabs(end[i] - walls[k]) <= near ? walls[k] : end[i];
        }
        self->to[i] = fabs(end[i]) < 2 * SAME_PLACE * self->newton.scales->state[i] ? 0 : end[i];
    }
    if (lv_box_contains(self->box, self->to, self->n) &&
        lv_newton_is_root(&self->newton, self->to)) {
        memcpy(end, self->to, self->n * sizeof *end);
    }
}

/* Appends the points of a curve from its last one, along `heading`, until it ends or closes. */
static void trace(lv_roots *self, lv_root *root)
{
    const size_t n = self->n, first = root->count;
    memcpy(self->from, root->points + (root->count - 1) * n, n * sizeof *self->from);
    double step = TRIAL_STEP, farthest = 0;
    bool blocked = false;
    for (size_t k = 0; k < MOST_TRACE_STEPS && step > SHORTEST_TRACE_STEP; k++) {
        if (!step_to_root(self, step, 0.3) || !lv_box_contains(self->box, self->to, n)) {
            step /= 2;
            blocked = true;
            continue;
        }
        for (size_t i = 0; i < n && step > SAME_PLACE; i++) {
            self->heading[i] = self->to[i] - self->from[i];
        }
        move_on(self);
        root->count -= step < TRIAL_STEP / 16 && root->count > first && blocked;
        if (!add_point(self, root, self->from)) {
            return;
        }
        const double gap = distance(self, self->from, root->points);
        farthest = fmax(farthest, gap);
        if (gap < step && farthest > 2 * step && step > SAME_PLACE) {
            root->closed = true;
            return;
        }
        step = blocked ? step : fmin(2 * step, LONGEST_TRACE_STEP);
        blocked = false;
    }
    finish_end(self, root->points + (root->count - 1) * n);
}

/* Makes the root `x` a continuum if others lie beside it. */
static void explore(lv_roots *self, const double *x, lv_root *root)
{
    const size_t n = self->n, nullity = lv_newton_nullity(&self->newton, x);
    const size_t tried = nullity < MOST_DIRECTIONS ? nullity : MOST_DIRECTIONS;
    double *directions = tried > 0 ? LV_NEW(self->pool, double, (tried * n)) : NULL;
    if (directions == NULL) {
        return;
    }
    for (size_t k = 0; k < tried; k++) {
        lv_newton_null_direction(&self->newton, k, directions + k * n);
    }
    memcpy(self->from, x, n * sizeof *x);
    for (size_t k = 0; k < 2 * tried && root->dimension == 0; k++) {
        memcpy(self->heading, directions + k / 2 * n, n * sizeof *x);
        if (step_to_root(self, k % 2 == 0 ? TRIAL_STEP : -TRIAL_STEP, 0.7)) {
            /* x may be an edge, or a crossing, so its neighbour stands for the continuum. */
            root->dimension = lv_newton_nullity(&self->newton, self->to);
        }
    }
    if (root->dimension > 0) {
        memcpy(root->points, self->to, n * sizeof *x);
        lv_newton_null_direction(&self->newton, 0, directions);
    }
    if (root->dimension > 0 && !lv_box_contains(self->box, root->points, n)) {
        memcpy(root->points, x, n * sizeof *x);
    }
    for (size_t side = 0; side < 2 && root->dimension == 1 && !root->closed; side++) {
        for (size_t i = 0; i < n; i++) {
            self->heading[i] = side == 0 ? directions[i] : -directions[i];
        }
        lv_reverse(root->points, root->count, n * sizeof *root->points);
        trace(self, root);
    }
    lv_pool_release(self->pool, directions);
}

/* Walks towards x from the nearest known point, for as long as that brings it nearer. The walk must
 * not stray into another continuum that touches this one: so it may not leave the face, and on a
 * curve, whose points are all known, it must be short. */
static bool holds(lv_roots *self, const lv_root *root, const double *x)
{
    const size_t n = self->n;
    const double *nearest = root->points;
    for (const double *point = root->points; point < root->points + root->count * n; point += n) {
        nearest = distance(self, x, point) < distance(self, x, nearest) ? point : nearest;
    }
    memcpy(self->from, nearest, n * sizeof *x);
    double gap = distance(self, x, self->from), share = 1;
    const double *inner = root->points + root->count / 2 * n;
    for (size_t i = 0; i < n; i++) {
        if (inner[i] == 0 && x[i] != 0 && self->newton.system->model->per_capita[i]) {
            return false;
        }
    }
    if (root->dimension == 1 && gap > LONGEST_TRACE_STEP) {
        return false;
    }
    for (size_t k = 0; k < MOST_WALK_STEPS && gap > SAME_PLACE && share > 0.1; k++) {
        for (size_t i = 0; i < n; i++) {
            self->heading[i] = x[i] - self->from[i];
        }
        /* Stopping just short keeps the walk on the continuum's own face. */
        const double step =
            share * fmin(0.999 * distance(self, self->from, x), 4 * LONGEST_TRACE_STEP);
        if (step_to_root(self, step, 1) && distance(self, x, self->to) < gap &&
            distance(self, self->from, self->to) > step / 4) {
            move_on(self);
            gap = distance(self, x, self->from);
        } else {
            share /= 2;
        }
    }
    return gap <= SAME_PLACE;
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
            inside = holds(self, root, item->points + j * self->n);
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
    if (self->pool->failed || !lv_newton_polish(&self->newton, self->x)) {
        return LV_ROOT_NONE;
    }
    if (!is_in_regime(self, self->x)) {
        (void)(self->strays.count < MOST_STRAYS && add_point(self, &self->strays, self->x));
        return LV_ROOT_STRAY;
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
        if (item->dimension > 0 && holds(self, item, self->x)) {
            if (item->dimension > 1 && item->count < MOST_SAMPLES && inside &&
                count_zeros(self->x, self->n) <= count_zeros(item->points, self->n)) {
                (void)add_point(self, item, self->x);
            }
            return LV_ROOT_IN_CONTINUUM;
        }
    }
    lv_root root = {0};
    if (!add_point(self, &root, self->x)) {
        return LV_ROOT_NONE;
    }
    explore(self, self->x, &root);
    if (root.dimension == 0) {
        lv_newton_sharpen(&self->newton, root.points);
    }
    absorb(self, &root);
    if (LV_RESERVE(self->pool, self->items, self->count + 1)) {
        self->items[self->count++] = root;
    }
    return root.dimension > 0 ? LV_ROOT_IN_CONTINUUM : LV_ROOT_ISOLATED;
}
