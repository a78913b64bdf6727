/* The equilibria of any equations: proved by subdivision where that succeeds, guessed otherwise. */
#include "analysis/equilibria/piecewise.h"
#include "analysis/equilibria/regime_system.h"
#include "analysis/equilibria/roots.h"
#include "analysis/equilibria/search.h"
#include "analysis/equilibria/threshold_stability.h"

#include <string.h>

enum {
    MOST_ENLARGEMENTS = 2,
    FEW_OUTSIDE = 4,
    MOST_SAMPLES = 48 /* of a continuum, in the search for a point that attracts */
};

/* In interval operations, of which a core does about 5e7 a second. */
static const double BOX_WORK = 3e7, OUTSIDE_WORK = 2e6, GUESS_WORK = 2e7;
static const double QUICK_SHARE = 0.05;

static const double BOX_REACH = 100;      /* of the default box, in scales */
static const double OUTSIDE_REACH = 1e9;  /* of the look beyond it, in boxes */
static const double LEAST_GROWTH = 1e-13; /* of an invader with stages, relative to their rates */

typedef struct {
    lv_equilibria *list;
    lv_system *system;
    const lv_equilibria_options *options;
    lv_roots roots;
    lv_thresholds *thresholds; /* of piecewise equations; else NULL */
    lv_box surroundings;
    bool certified, clear_outside;
    bool misses_regimes;
    size_t *stages; /* these three are for telling whether an equilibrium can be invaded */
    lv_complex *modes;
    lv_eigen eigen;
} general;

static void reach_to(general *self, size_t i, double extent)
{
    lv_box *box = &self->list->box;
    box->high[i] = fmax(box->high[i], lv_tidy(pow(10, ceil(log10(extent) - 1e-6))));
    box->low[i] = self->system->model->is_signed[i] ? -box->high[i] : 0;
}

static void choose_box(general *self)
{
    const lv_box *given = &self->options->box;
    for (size_t i = 0; i < self->system->n; i++) {
        if (lv_box_has_range(given, i)) {
            self->list->box.low[i] = given->low[i];
            self->list->box.high[i] = given->high[i];
        } else {
            const double initial = fabs(self->system->initial[i]);
            reach_to(self, i, fmax(BOX_REACH * self->list->scales.state[i], initial));
        }
    }
}

static bool is_inside(const general *self, const lv_root *root)
{
    return lv_box_contains(&self->list->box, root->points, self->system->n);
}

static void count_outside(general *self)
{
    lv_equilibria *list = self->list;
    list->outside_count = 0;
    for (size_t k = self->roots.count; k-- > 0;) {
        if (!is_inside(self, &self->roots.items[k])) {
            list->outside = self->roots.items[k].points;
            list->outside_count++;
        }
    }
}

/* Widens the ranges that the user left open to take in the roots found beyond them, unless there
 * seems to be no end to those. Says whether it did. */
static bool enlarge_box(general *self)
{
    bool enlarged = false;
    count_outside(self);
    if (!self->clear_outside && self->certified && self->list->outside_count > FEW_OUTSIDE) {
        return false;
    }
    for (size_t k = 0; k < self->roots.count; k++) {
        const lv_root *root = &self->roots.items[k];
        for (size_t i = 0; i < self->system->n && root->dimension == 0; i++) {
            const double extent = fabs(root->points[i]);
            if (!lv_box_has_range(&self->options->box, i) && extent > self->list->box.high[i]) {
                reach_to(self, i, 2 * extent);
                enlarged = true;
            }
        }
    }
    return enlarged;
}

static bool has_continuum(const general *self)
{
    for (size_t k = 0; k < self->roots.count; k++) {
        if (self->roots.items[k].dimension > 0) {
            return true;
        }
    }
    return false;
}

static void look_outside(general *self, double work)
{
    const lv_box *box = &self->list->box;
    for (size_t i = 0; i < self->system->n; i++) {
        const double extent = fmax(fmax(box->high[i], -box->low[i]), self->list->scales.state[i]);
        self->surroundings.high[i] = fmin(OUTSIDE_REACH * extent, 1e300);
        self->surroundings.low[i] =
            self->system->model->is_signed[i] ? -self->surroundings.high[i] : 0;
    }
    self->clear_outside = self->thresholds != NULL
                              ? lv_piecewise_subdivide(&self->roots, self->thresholds,
                                                       &self->surroundings, box, work, &(bool){0})
                              : lv_subdivide(&self->roots, &self->surroundings, box, work);
}

static void search_regimes(general *self, bool provable, double share)
{
    bool is_whole = false;
    self->certified =
        provable && lv_piecewise_subdivide(&self->roots, self->thresholds, &self->list->box, NULL,
                                           share * BOX_WORK, &is_whole);
    self->misses_regimes = !is_whole;
    if (!is_whole) {
        lv_piecewise_guess(&self->roots, self->thresholds, share * GUESS_WORK);
    }
}

static void search_smooth(general *self, bool provable, double share)
{
    self->certified =
        provable && lv_subdivide(&self->roots, &self->list->box, NULL, share * BOX_WORK);
    if (!self->certified) {
        lv_multistart_roots(&self->roots, share * GUESS_WORK);
    }
}

static void search_box(general *self)
{
    const double share = self->options->quick ? QUICK_SHARE : 1;
    const bool provable = lv_subdivide_suits(self->system->model);
    (self->thresholds != NULL ? search_regimes : search_smooth)(self, provable, share);
    if (provable && !has_continuum(self)) {
        look_outside(self, share * OUTSIDE_WORK);
    }
}

/* An absent per-capita state invades at its own rate. The other absent states may feed each other,
 * as life stages do, and invade together if their block of the Jacobian has a growing mode. */
static bool is_invadable(general *self, lv_newton *newton, const lv_equilibrium *item)
{
    const lv_model *model = self->system->model;
    const double *x = item->state;
    (void)lv_newton_is_root(newton, x); /* for the flows, their noise and their Jacobian */
    size_t count = 0;
    double fastest = 0;
    for (size_t i = 0; i < model->n; i++) {
        if (x[i] == 0 && model->per_capita[i] && newton->flows[i] > newton->noise.flows[i]) {
            return true;
        }
        if (x[i] == 0 && !model->per_capita[i] && !model->is_signed[i]) {
            self->stages[count++] = i;
            fastest = fmax(fastest, self->list->scales.rate[i]);
        }
    }
    lv_submatrix(newton->jacobian, model->n, self->stages, count, newton->matrix);
    return count > 0 && item->stability == LV_STABILITY_UNSTABLE &&
           lv_eigen_values(&self->eigen, newton->matrix, count, self->modes) &&
           self->modes[0].re > LEAST_GROWTH * fastest;
}

static bool test_invasion(general *self, const lv_equilibrium *item, bool *invadable, lv_error *err)
{
    if (item->regime == NULL ||
        (item->is_on_threshold && item->stability != LV_STABILITY_UNSTABLE)) {
        *invadable = item->regime == NULL && is_invadable(self, &self->roots.newton, item);
        return true;
    }
    lv_regime_system smooth;
    bool ok = lv_regime_system_init(&smooth, self->system, &self->list->scales, item->regime,
                                    LV_WEIGHTS_SOLVED, item->state, err);
    *invadable = false;
    if (ok && smooth.is_defined) {
        lv_newton newton = lv_newton_make(&smooth.model.pool, &smooth.system, &smooth.scales);
        ok = lv_pool_check(&smooth.model.pool, err);
        *invadable = ok && is_invadable(self, &newton, item);
    }
    lv_regime_system_free(&smooth);
    return ok;
}

static bool describe_point(general *self, lv_stability_analysis *analysis, const lv_root *root,
                           size_t point, lv_equilibrium *item, lv_error *err)
{
    const double *x = root->points + point * self->system->n;
    lv_pool *pool = &self->list->pool;
    return root->regime != NULL
               ? lv_regime_describe(self->thresholds, root->regime, x, root->dimension, pool, item,
                                    err)
               : lv_stability_analysis_describe(analysis, x, root->dimension, pool, item, err);
}

/* A continuum is described by a point that attracts if it has one, trying its middle first. */
static bool describe(general *self, lv_stability_analysis *analysis, const lv_root *root,
                     lv_equilibrium *item, lv_error *err)
{
    const size_t n = self->system->n, stride = 1 + root->count / MOST_SAMPLES;
    lv_pool *pool = &self->list->pool;
    if (!describe_point(self, analysis, root, root->count / 2, item, err)) {
        return false;
    }
    for (size_t k = 1; k + 1 < root->count && item->stability != LV_STABILITY_NEUTRAL;
         k += stride) {
        lv_equilibrium sample;
        if (!describe_point(self, analysis, root, k, &sample, err)) {
            return false;
        }
        *item = sample.stability == LV_STABILITY_NEUTRAL ? sample : *item;
    }
    if (root->dimension == 1 && !root->closed) {
        double *ends = LV_NEW(pool, double, 2 * n);
        if (ends == NULL) {
            return lv_out_of_memory(err);
        }
        memcpy(ends, root->points, n * sizeof *ends);
        memcpy(ends + n, root->points + (root->count - 1) * n, n * sizeof *ends);
        lv_equilibrium_set_ends(item, ends, 2, n);
    }
    return true;
}

static bool list_root(general *self, lv_stability_analysis *analysis, const lv_root *root,
                      lv_error *err)
{
    lv_equilibrium item;
    bool invadable = false;
    if (!describe(self, analysis, root, &item, err) ||
        (self->options->keep != LV_KEEP_ALL && !test_invasion(self, &item, &invadable, err))) {
        return false;
    }
    self->list->sliding_count += item.slide_count > 0;
    return invadable || (item.slide_count > 0 && !self->options->sliding) ||
           lv_equilibria_append(self->list, &item, err);
}

static bool list_roots(general *self, lv_stability_analysis *analysis, lv_error *err)
{
    bool ok = true;
    for (size_t k = 0; ok && k < self->roots.count; k++) {
        const lv_root *root = &self->roots.items[k];
        ok = !is_inside(self, root) || list_root(self, analysis, root, err);
    }
    return ok;
}

static lv_search_gap gap_of(const general *self)
{
    if (!lv_subdivide_suits(self->system->model)) {
        return LV_GAP_TOO_LARGE;
    }
    if (!self->certified) {
        return has_continuum(self)    ? LV_GAP_CONTINUUM
               : self->misses_regimes ? LV_GAP_THRESHOLDS
                                      : LV_GAP_UNSETTLED;
    }
    return self->clear_outside || self->list->outside_count > 0 ? LV_GAP_NONE : LV_GAP_BEYOND_BOX;
}

bool lv_general_search(lv_search_task *task, lv_error *err)
{
    lv_equilibria *list = task->list;
    lv_pool *scratch = &task->scratch;
    const size_t n = list->n;
    list->box = (lv_box){LV_NEW(&list->pool, double, n), LV_NEW(&list->pool, double, n)};
    general self = {.list = list,
                    .system = task->system,
                    .options = &task->options,
                    .roots = lv_roots_make(scratch, task->system, &list->scales, &list->box),
                    .surroundings = {LV_NEW(scratch, double, n), LV_NEW(scratch, double, n)},
                    .stages = LV_NEW(scratch, size_t, n),
                    .modes = LV_NEW(scratch, lv_complex, n),
                    .eigen = lv_eigen_make(scratch, n)};
    if (!lv_pool_check(&list->pool, err) || !lv_pool_check(scratch, err)) {
        return false;
    }
    lv_thresholds thresholds;
    self.thresholds = task->system->model->is_piecewise ? &thresholds : NULL;
    if (self.thresholds != NULL &&
        !lv_thresholds_init(&thresholds, scratch, task->system, &list->scales, err)) {
        return false;
    }
    choose_box(&self);
    search_box(&self);
    /* Only a proof needs the search to be made again. */
    for (size_t round = 0; round < MOST_ENLARGEMENTS && enlarge_box(&self) && self.certified;
         round++) {
        search_box(&self);
    }
    self.certified &= !has_continuum(&self);
    count_outside(&self);
    list->outside = list->outside_count > 0 ? LV_COPY(&list->pool, double, list->outside, n) : NULL;
    list->search = self.certified ? LV_SEARCH_CERTIFIED : LV_SEARCH_HEURISTIC;
    list->gap = gap_of(&self);
    return lv_pool_check(scratch, err) && list_roots(&self, task->analysis, err) &&
           lv_pool_check(&list->pool, err);
}
