/* The double description method (Motzkin, Raiffa, Thompson and Thrall 1953): start from the cone in
 * which the abundances that could not be solved for are not negative, and cut it by each other. */
#include "analysis/equilibria/polytope.h"

#include <math.h>

enum {
    MOST_RAYS = 20000
};

static const double SLACK_ROUNDING = 1e-12; /* relative: a sum of two slacks within it is zero */

static void note_zeros(lv_ray *ray, size_t n)
{
    ray->zeros = 0;
    for (size_t i = 0; i <= n; i++) {
        ray->zeros |= ray->slack[i] == 0 ? lv_singleton(i) : 0;
    }
}

static lv_ray *new_ray(lv_polytope *self)
{
    self->overflowed |= self->count == MOST_RAYS;
    if (self->overflowed || !LV_RESERVE(&self->pool, self->rays, self->count + 1)) {
        self->count = 0;
        return NULL;
    }
    return &self->rays[self->count++];
}

bool lv_polytope_check(const lv_polytope *self, lv_error *err)
{
    return self->overflowed ? lv_fail(err,
                                      "a continuum of equilibria has more than %d corners; merge "
                                      "the species that are interchangeable",
                                      MOST_RAYS)
                            : lv_pool_check(&self->pool, err);
}

/* Two rays span an edge if no third lies on all the walls that they share. */
static bool are_adjacent(const lv_polytope *self, size_t count, size_t a, size_t b)
{
    const lv_subset shared = self->rays[a].zeros & self->rays[b].zeros & self->bounded;
    if (lv_subset_size(shared) + 1 < self->dimension) {
        return false;
    }
    for (size_t k = 0; k < count; k++) {
        if (k != a && k != b && (self->rays[k].zeros & shared) == shared) {
            return false;
        }
    }
    return true;
}

/* Where the edge from a ray inside a wall to one outside crosses it. */
static void cross(lv_ray *out, const lv_ray *inside, const lv_ray *outside, size_t wall, size_t n)
{
    const double span = inside->slack[wall] - outside->slack[wall];
    for (size_t i = 0; i <= n; i++) {
        const double first = -outside->slack[wall] / span * inside->slack[i];
        const double second = inside->slack[wall] / span * outside->slack[i];
        out->slack[i] = fabs(first + second) > SLACK_ROUNDING * fabs(first) ? first + second : 0;
    }
    note_zeros(out, n);
}

static void cut(lv_polytope *self, size_t wall)
{
    const size_t count = self->count;
    for (size_t a = 0; a < count; a++) {
        for (size_t b = 0; b < count && self->rays[a].slack[wall] > 0; b++) {
            if (self->rays[b].slack[wall] < 0 && are_adjacent(self, count, a, b)) {
                lv_ray *ray = new_ray(self);
                if (ray == NULL) {
                    return;
                }
                cross(ray, &self->rays[a], &self->rays[b], wall, self->n);
            }
        }
    }
    size_t kept = 0;
    for (size_t k = 0; k < self->count; k++) {
        if (self->rays[k].slack[wall] >= 0) {
            self->rays[kept++] = self->rays[k];
        }
    }
    self->count = kept;
    self->bounded |= lv_singleton(wall);
}

static lv_subset always_zero(const lv_polytope *self)
{
    lv_subset zeros = ~(lv_subset)0;
    for (size_t k = 0; k < self->count; k++) {
        zeros &= self->rays[k].zeros;
    }
    return zeros;
}

/* What is left belongs to this subset only if all its species are present somewhere in it. */
static void cut_by(lv_polytope *self, lv_subset walls)
{
    for (size_t i = 0; i < self->n; i++) {
        if (lv_subset_has(walls & ~self->bounded, i)) {
            cut(self, i);
        }
    }
    if ((always_zero(self) & (self->present | lv_singleton(self->n))) != 0) {
        self->count = 0;
    }
}

void lv_polytope_find(lv_polytope *self, const lv_tableau *start, lv_subset present)
{
    const size_t n = start->n;
    const lv_subset live = present | lv_singleton(n);
    lv_tableau t;
    lv_tableau_copy(&t, start, live);
    lv_tableau_solve(&t, present, live, 1);
    self->n = n;
    self->units = start->units;
    self->present = present;
    self->rank = t.rank;
    self->dimension = lv_subset_size(present) - t.rank;
    self->bounded = live & ~t.solved_columns;
    self->count = 0;
    for (size_t i = 0; i < n; i++) {
        if (lv_subset_has(present & ~t.used_rows, i) && t.columns[n].value[i] != 0) {
            return; /* parallel nullclines */
        }
    }
    for (size_t j = 0; j <= n; j++) {
        if (!lv_subset_has(self->bounded, j)) {
            continue;
        }
        lv_ray *ray = new_ray(self);
        if (ray == NULL) {
            return;
        }
        for (size_t i = 0; i <= n; i++) {
            const size_t row = lv_subset_has(t.solved_columns, i) ? t.row_of[i] : i;
            ray->slack[i] = lv_subset_has(self->bounded, i) ? i == j : 0 - t.columns[j].value[row];
        }
        note_zeros(ray, n);
    }
    cut_by(self, present);
}

void lv_polytope_exclude_invaders(lv_polytope *self)
{
    cut_by(self, ~self->present);
}

lv_subset lv_polytope_tied(const lv_polytope *self)
{
    return always_zero(self) & ~self->present & (lv_singleton(self->n) - 1);
}

/* What a ray is divided by to be a corner, or a direction of length 1. */
static double length_of(const lv_polytope *self, const lv_ray *ray)
{
    double length = ray->slack[self->n];
    for (size_t i = 0; i < self->n && ray->slack[self->n] == 0; i++) {
        length = lv_subset_has(self->present, i) ? fmax(length, ray->slack[i]) : length;
    }
    return length;
}

void lv_polytope_point(const lv_polytope *self, size_t favourite, double weight, double *x)
{
    double sum[LV_MAX_EXHAUSTIVE + 1] = {0};
    for (size_t k = 0; k < self->count; k++) {
        const double length = length_of(self, &self->rays[k]);
        for (size_t i = 0; i <= self->n; i++) {
            sum[i] += (k == favourite ? weight : 1) * self->rays[k].slack[i] / length;
        }
    }
    for (size_t i = 0; i < self->n; i++) {
        x[i] = lv_subset_has(self->present, i) ? sum[i] / sum[self->n] * self->units[i] : 0;
    }
}

void lv_polytope_ends(const lv_polytope *self, double *ends)
{
    const size_t n = self->n;
    const lv_ray *anchor = self->rays;
    while (anchor->slack[n] == 0) {
        anchor++;
    }
    for (size_t k = 0; k < self->count; k++) {
        const lv_ray *ray = &self->rays[k], *corner = ray->slack[n] > 0 ? ray : anchor;
        for (size_t i = 0; i < n; i++) {
            const bool runs_off = ray != corner && ray->slack[i] > 0;
            const double value = runs_off ? INFINITY : corner->slack[i] / corner->slack[n];
            ends[k * n + i] = lv_subset_has(self->present, i) ? value * self->units[i] : 0;
        }
    }
}
