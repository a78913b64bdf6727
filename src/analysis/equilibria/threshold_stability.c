#include "analysis/equilibria/threshold_stability.h"

#include "analysis/equilibria/fused_focus.h"
#include "analysis/equilibria/regime_system.h"
#include "model/rounding.h"

#include <math.h>
#include <string.h>

enum {
    MOST_VIEWS = 32
};

/* A flow, a threshold's pull, or a difference between two Jacobians is zero below this share of its
 * natural size. */
static const double NEGLIGIBLE = 1e-9;

/* The equilibrium as one of the regimes that meet there has it. */
typedef struct {
    lv_equilibrium item; /* if it is a root */
    bool is_root;
    int drive; /* if not: 1 if the flow leaves the threshold, -1 if it returns, or 0 */
    double *flows, *jacobian;
} view;

typedef struct {
    lv_pool scratch, *pool;
    lv_thresholds *thresholds;
    const lv_model *model;
    const double *x;
    size_t dimension;
    view views[MOST_VIEWS];
    size_t count;
    bool overflowed;
    lv_error *err;
} inquiry;

static bool is_absent(const inquiry *self, size_t i)
{
    return self->x[i] == 0 && self->model->per_capita[i];
}

static double flow_size(const inquiry *self, size_t i)
{
    const lv_scales *scales = self->thresholds->scales;
    return scales->rate[i] * (self->model->per_capita[i] ? 1 : fabs(self->x[i]) + scales->state[i]);
}

/* An item of which nothing is known but its place. */
static lv_equilibrium blank_item(inquiry *self)
{
    const size_t n = self->model->n;
    lv_equilibrium item = {.state = LV_NEW(self->pool, double, n),
                           .eigenvalues = LV_NEW(self->pool, lv_complex, n),
                           .p = NAN,
                           .q = NAN,
                           .type = LV_TYPE_NON_HYPERBOLIC,
                           .stability = LV_STABILITY_UNDETERMINED,
                           .dimension = self->dimension};
    for (size_t i = 0; i < n && !self->pool->failed; i++) {
        item.state[i] = lv_tidy(self->x[i]);
        item.eigenvalues[i] = (lv_complex){NAN, NAN};
    }
    return item;
}

/* Whether each threshold's own pull outweighs the others' effects on it, in some units: whether the
 * couplings are an H-matrix. Only then do the signs of the pulls say what the state does. */
static bool pulls_decide(inquiry *self, const lv_regime_system *smooth)
{
    const size_t count = smooth->slide_count;
    double *comparison = LV_NEW(&self->scratch, double, (count * count));
    double *units = LV_NEW(&self->scratch, double, count);
    lv_lu lu = lv_lu_make(&self->scratch, count);
    if (self->scratch.failed) {
        return false;
    }
    for (size_t r = 0; r < count; r++) {
        if (!(fabs(lv_regime_system_rate(smooth, r)) * smooth->scales.slow > NEGLIGIBLE)) {
            return false;
        }
        const double own = lv_regime_system_coupling(smooth, r, r);
        for (size_t c = 0; c < count; c++) {
            comparison[r * count + c] =
                r == c ? 1 : -fabs(lv_regime_system_coupling(smooth, r, c) / own);
        }
        units[r] = 1;
    }
    bool decide = lv_lu_factor(&lu, comparison, count);
    if (decide) {
        lv_lu_solve(&lu, units);
    }
    for (size_t r = 0; r < count; r++) {
        decide = decide && units[r] > 0;
    }
    return decide;
}

/* The stand-in nears or leaves each threshold at a finite rate, but the state does so at once. */
static void set_infinite_rates(const lv_regime_system *smooth, lv_equilibrium *item)
{
    const size_t n = smooth->system.n;
    for (size_t s = 0; s < smooth->slide_count; s++) {
        const double rate = lv_regime_system_rate(smooth, s);
        lv_complex *nearest = item->eigenvalues;
        for (lv_complex *z = item->eigenvalues; z < item->eigenvalues + n; z++) {
            nearest =
                hypot(z->re - rate, z->im) < hypot(nearest->re - rate, nearest->im) ? z : nearest;
        }
        *nearest = (lv_complex){copysign(INFINITY, rate), 0};
    }
    lv_equilibrium_summarise(item, n);
}

/* `smooth` is NULL if the pulls are undetermined. */
static void list_slides(inquiry *self, const lv_regime *regime, const lv_regime_system *smooth,
                        lv_equilibrium *item)
{
    lv_rest_slide *slides = LV_NEW(self->pool, lv_rest_slide, lv_regime_slide_count(regime));
    item->slides = slides;
    for (size_t k = 0, s = 0; slides != NULL && k < regime->count; k++) {
        const lv_place *place = &regime->places[k];
        if (place->how != LV_PLACE_SLIDING) {
            continue;
        }
        const double weight = smooth != NULL ? lv_regime_system_weight(smooth, s) : place->weight;
        const lv_pull pull = smooth == NULL                           ? LV_PULL_UNDETERMINED
                             : lv_regime_system_rate(smooth, s++) < 0 ? LV_PULL_ATTRACTS
                                                                      : LV_PULL_REPELS;
        const double *normal = lv_thresholds_normal(self->thresholds, regime, k, self->x);
        size_t state = 0;
        while (normal[state] == 0 && state + 1 < self->model->n) {
            state++;
        }
        if (lv_place_is_mixed(place, weight)) {
            const double share = fmin(fmax(normal[state] < 0 ? 1 - weight : weight, 0), 1);
            slides[item->slide_count++] =
                (lv_rest_slide){self->thresholds->jumps[k], state, lv_tidy(share), pull};
        }
    }
}

static bool analyse(inquiry *self, lv_regime_system *smooth, view *out)
{
    lv_system_flows(&smooth->system, smooth->system.time.start, self->x, out->flows);
    lv_system_flow_jacobian(&smooth->system, smooth->system.time.start, self->x, out->jacobian,
                            NULL);
    for (size_t i = 0; i < self->model->n; i++) {
        out->is_root &=
            is_absent(self, i) || !(fabs(out->flows[i]) > NEGLIGIBLE * flow_size(self, i));
    }
    lv_stability_analysis *analysis =
        lv_stability_analysis_new(&smooth->system, &smooth->scales, self->err);
    const bool ok =
        analysis != NULL && lv_stability_analysis_describe(analysis, self->x, self->dimension,
                                                           self->pool, &out->item, self->err);
    lv_stability_analysis_free(analysis);
    if (ok && smooth->slide_count > 0) {
        set_infinite_rates(smooth, &out->item);
    }
    return ok;
}

static bool look(inquiry *self, const lv_regime *regime, view *out)
{
    const size_t n = self->model->n;
    lv_thresholds *thresholds = self->thresholds;
    const lv_regime kept = lv_regime_copy(regime, self->pool);
    *out = (view){.item = blank_item(self),
                  .is_root = true,
                  .flows = LV_NEW(&self->scratch, double, n),
                  .jacobian = LV_NEW(&self->scratch, double, (n * n))};

    lv_regime_system smooth;
    bool ok = lv_regime_system_init(&smooth, thresholds->system, thresholds->scales, regime,
                                    LV_WEIGHTS_SOLVED, self->x, self->err) &&
              lv_pool_check(&self->scratch, self->err);
    if (ok && smooth.is_defined) {
        lv_regime_system_measure(&smooth, &smooth.system, self->x);
    }
    const bool is_known =
        ok && smooth.is_defined && (smooth.slide_count == 0 || pulls_decide(self, &smooth));
    ok = ok && (!is_known || analyse(self, &smooth, out));
    if (ok && !smooth.is_defined && !smooth.is_entangled && smooth.slide_count == 1 && n == 2 &&
        self->dimension == 0 && !is_absent(self, 0) && !is_absent(self, 1)) {
        out->item.stability = lv_fused_focus_stability(thresholds, regime, self->x, &self->scratch);
    }
    if (ok) {
        list_slides(self, regime, is_known ? &smooth : NULL, &out->item);
        out->item.regime = LV_COPY(self->pool, lv_regime, &kept, 1);
    }
    lv_regime_system_free(&smooth);
    return ok && lv_pool_check(self->pool, self->err);
}

/* Takes a view from each regime around x that differs from this one in places from `first` on. A
 * wall that the state is driven back to is slid along. */
static bool look_around(inquiry *self, const lv_regime *regime, size_t first, int drive)
{
    double level = 0;
    const size_t tie = lv_thresholds_find_tie(self->thresholds, regime, first, self->x, &level);
    if (tie == LV_NONE) {
        self->overflowed |= self->count == MOST_VIEWS;
        const bool ok = self->overflowed || look(self, regime, &self->views[self->count++]);
        self->views[self->count - 1].drive = drive;
        return ok;
    }

    lv_regime on = lv_regime_copy(regime, &self->scratch);
    if (!lv_pool_check(&self->scratch, self->err)) {
        return false;
    }
    const size_t place = lv_thresholds_slide(self->thresholds, &on, tie, level, self->x);
    const int wall = on.places[place].wall;
    bool ok = true;
    for (int side = -1; ok && side <= 1 && !self->overflowed; side += 2) {
        lv_regime beside = lv_regime_copy(&on, &self->scratch);
        ok = lv_pool_check(&self->scratch, self->err);
        if (ok && side != -wall) {
            lv_regime_leave(&beside, place, side);
            lv_thresholds_locate(self->thresholds, &beside, self->x);
            const int away = side * lv_thresholds_drive(self->thresholds, &beside, place, self->x);
            ok = look_around(self, wall != 0 && away < 0 ? &on : &beside, tie + 1, away);
        }
        lv_pool_release(&self->scratch, beside.places);
    }
    return ok;
}

/* The sign that an absent species' growth rate has in every view, or 0. */
static int common_growth(const inquiry *self, size_t i)
{
    const double least = NEGLIGIBLE * flow_size(self, i);
    bool grows = true, declines = true;
    for (const view *v = self->views; v < self->views + self->count; v++) {
        grows &= v->flows[i] > least;
        declines &= v->flows[i] < -least;
    }
    return grows - declines;
}

/* Whether two views have the same linear equations for the states that are not absent, and, with
 * `wholly`, the same growth rates for those that are. */
static bool agree(const inquiry *self, const view *a, const view *b, bool wholly)
{
    const size_t n = self->model->n;
    for (size_t i = 0; i < n; i++) {
        const double least = NEGLIGIBLE * flow_size(self, i);
        if (is_absent(self, i) && wholly && !(fabs(a->flows[i] - b->flows[i]) <= least)) {
            return false;
        }
        for (size_t j = 0; j < n && !is_absent(self, i); j++) {
            const double unit = fabs(self->x[j]) + self->thresholds->scales->state[j];
            if (!is_absent(self, j) &&
                !(fabs(a->jacobian[i * n + j] - b->jacobian[i * n + j]) * unit <= least)) {
                return false;
            }
        }
    }
    return a->is_root && b->is_root;
}

/* Switching between stable linear systems can be unstable, unless they are alike or have one
 * dimension. `is_simple` says that two regimes meet, and neither slides. */
static lv_stability joint_stability(const inquiry *self, bool is_simple)
{
    size_t moving = 0;
    bool is_stable = !self->overflowed;
    for (size_t i = 0; i < self->model->n; i++) {
        const int growth = is_absent(self, i) ? common_growth(self, i) : -1;
        if (growth > 0 && !self->overflowed) {
            return LV_STABILITY_UNSTABLE;
        }
        is_stable &= growth < 0;
        moving += !is_absent(self, i);
    }
    for (const view *v = self->views; v < self->views + self->count; v++) {
        const bool grows = v->is_root && v->item.eigenvalues[0].re > 0 && self->model->n == 1;
        if (is_simple && (grows || (!v->is_root && v->drive > 0))) {
            return LV_STABILITY_UNSTABLE;
        }
        is_stable &= v->is_root ? v->item.stability == LV_STABILITY_STABLE &&
                                      (moving <= 1 || agree(self, self->views, v, false))
                                : is_simple && moving == 1 && v->drive < 0;
    }
    return is_stable ? LV_STABILITY_STABLE : LV_STABILITY_UNDETERMINED;
}

static void conclude(inquiry *self, const view *own, lv_equilibrium *out)
{
    const view *first = self->views;
    bool is_smooth = !self->overflowed && first->is_root;
    for (size_t k = 1; is_smooth && k < self->count; k++) {
        const lv_equilibrium *item = &self->views[k].item;
        is_smooth = agree(self, first, &self->views[k], true) &&
                    item->stability == first->item.stability &&
                    item->type != LV_TYPE_NON_HYPERBOLIC && item->type != LV_TYPE_CENTER;
    }
    if (is_smooth && self->count == 1) {
        *out = first->item;
        return;
    }

    *out = is_smooth ? first->item : blank_item(self);
    out->slides = own->item.slides;
    out->slide_count = own->item.slide_count;
    out->regime = own->item.regime;
    out->is_on_threshold = true;
    if (self->count == 1) { /* however few of the absent arrive, the rest are set moving */
        out->stability = LV_STABILITY_UNSTABLE;
    } else if (!is_smooth) {
        out->stability =
            joint_stability(self, self->count == 2 && lv_regime_slide_count(out->regime) == 0);
    }
}

bool lv_regime_describe(lv_thresholds *thresholds, const lv_regime *regime, const double *x,
                        size_t dimension, lv_pool *pool, lv_equilibrium *out, lv_error *err)
{
    inquiry self = {.pool = pool,
                    .thresholds = thresholds,
                    .model = thresholds->system->model,
                    .x = x,
                    .dimension = dimension,
                    .err = err};
    lv_regime here = regime != NULL ? lv_regime_copy(regime, &self.scratch)
                                    : lv_thresholds_open(thresholds, &self.scratch);
    view own;
    bool ok = lv_pool_check(&self.scratch, err);
    if (ok) {
        lv_thresholds_locate(thresholds, &here, x);
        ok = look(&self, &here, &own);
    }
    if (ok && lv_thresholds_find_tie(thresholds, &here, 0, x, &(double){0}) == LV_NONE) {
        *out = own.item;
    } else if (ok && (ok = look_around(&self, &here, 0, 0))) {
        conclude(&self, &own, out);
    }
    ok = ok && lv_pool_check(&self.scratch, err) && lv_pool_check(pool, err);
    lv_pool_free(&self.scratch);
    return ok;
}
