#include "analysis/equilibria/piecewise.h"

#include "analysis/equilibria/regime_system.h"

#include "analysis/equilibria/regime_tree.h"
#include "numerics/linalg.h"

#include <math.h>
#include <string.h>

enum {
    MOST_REGIMES = 4096,
    MOST_GUESSED = 32,  /* regimes */
    FEW_STATES = 50,    /* with more, only the first regime is searched from many starts */
    FEWEST_REGIMES = 64 /* that the work allows */
};

static const double REGIME_WORK = 1e4; /* about the least that one regime takes */

static const double SAME_ROOT = 1e-9; /* the relative gap between two regimes' copies of one */
static const double LIKELY[] = {1, 1e-3, 30}; /* states, in their scales */

typedef struct {
    lv_pool pool;
    lv_roots *found;
    lv_thresholds *thresholds;
    size_t n;
    const lv_box *region, *hole;
    lv_regime_list regimes;
    double *hints; /* when guessing: for each regime, the state that suggested it */
    double *x;
} survey;

/* Whether the weight of some slide is free, as it is where the two sides' flows are the same. The
 * state is then a root of both. */
static bool has_free_weight(survey *self, lv_roots *local, const lv_root *root)
{
    const double *middle = root->points + root->count / 2 * local->n;
    for (size_t i = self->n; i < local->n; i++) {
        memcpy(local->x, middle, local->n * sizeof *middle);
        local->x[i] += 1;
        if (lv_newton_is_root(&local->newton, local->x)) {
            return true;
        }
    }
    return false;
}

static bool is_same_state(const survey *self, const double *a, const double *b)
{
    for (size_t i = 0; i < self->n; i++) {
        if (fabs(a[i] - b[i]) > SAME_ROOT * fabs(a[i])) {
            return false;
        }
    }
    return true;
}

/* The copy of a root that another regime, or an earlier search, has given; or NULL. */
static lv_root *find_copy(const survey *self, const lv_root *root)
{
    for (size_t k = 0; k < self->found->count; k++) {
        lv_root *known = &self->found->items[k];
        const bool is_same_continuum = root->dimension > 0 && known->dimension > 0 &&
                                       known->count == root->count &&
                                       lv_regime_equals(known->regime, root->regime);
        if ((is_same_continuum || known->dimension + root->dimension == 0) &&
            is_same_state(self, known->points, root->points)) {
            return known;
        }
    }
    return NULL;
}

/* A slide with all its weight on one side is that side's own root, on the threshold. */
static void set_weights(lv_regime *regime, const double *weights)
{
    for (size_t k = 0; k < regime->count; k++) {
        lv_place *place = &regime->places[k];
        if (place->how == LV_PLACE_SLIDING) {
            place->weight = *weights++;
            if (place->wall == 0 && fabs(place->weight - 0.5) >= 0.5 - LV_WEIGHT_ERROR) {
                lv_regime_leave(regime, k, place->weight < 0.5 ? -1 : 1);
            }
        }
    }
}

/* Takes a regime's root, with its weights moved from its points to its places; a continuum of
 * weights alone is one state. A root on the edge of two regimes is kept with the fewer slides. */
static void keep(survey *self, const lv_roots *local, const lv_root *source)
{
    lv_pool *pool = self->found->pool;
    lv_root root = *source;
    lv_regime copy = lv_regime_copy(local->regime, pool);
    root.points = LV_NEW(pool, double, (source->count * self->n));
    root.regime = LV_COPY(pool, lv_regime, &copy, 1);
    if (pool->failed) {
        return;
    }
    for (size_t k = 0; k < source->count; k++) {
        memcpy(root.points + k * self->n, source->points + k * local->n,
               self->n * sizeof *root.points);
    }
    const double *middle = source->points + source->count / 2 * local->n;
    set_weights(&copy, middle + self->n);
    if (is_same_state(self, root.points, middle) &&
        is_same_state(self, root.points + (root.count - 1) * self->n, middle)) {
        root = (lv_root){.points = root.points, .count = 1, .regime = root.regime};
    }
    lv_thresholds_locate(self->thresholds, &copy, middle);

    lv_root *known = find_copy(self, &root);
    if (known == NULL) {
        (void)LV_APPEND(pool, self->found->items, self->found->count, root);
    } else if (lv_regime_slide_count(&copy) < lv_regime_slide_count(known->regime)) {
        *known = root;
    }
}

/* One regime's system, and its own roots. */
typedef struct {
    lv_pool pool;
    lv_regime_system smooth;
    lv_box box;
    lv_roots roots;
} piece;

static lv_box with_weights(piece *self, const lv_box *box, size_t n)
{
    const size_t count = self->smooth.system.n;
    const lv_box out = {LV_NEW(&self->pool, double, count), LV_NEW(&self->pool, double, count)};
    for (size_t i = 0; i < count && !self->pool.failed; i++) {
        out.low[i] = i < n ? box->low[i] : 0;
        out.high[i] = i < n ? box->high[i] : 1;
    }
    return out;
}

/* False if there is nothing to search. Close it in any case. */
static bool open_piece(piece *self, survey *all, const lv_regime *regime)
{
    lv_thresholds *thresholds = all->thresholds;
    lv_error err;
    *self = (piece){0};
    if (!lv_regime_system_init(&self->smooth, thresholds->system, thresholds->scales, regime,
                               LV_WEIGHTS_AS_STATES, NULL, &err)) {
        self->pool.failed = lv_error_is_memory(&err);
        all->regimes.is_whole = false;
        return false;
    }
    all->regimes.is_whole &= !self->smooth.is_entangled;
    self->box = with_weights(self, all->found->box, all->n);
    self->roots =
        lv_roots_make(&self->pool, &self->smooth.system, &self->smooth.scales, &self->box);
    self->roots.thresholds = thresholds;
    self->roots.regime = &self->smooth.regime;
    return !self->pool.failed && !self->smooth.is_idle;
}

static void close_piece(piece *self, survey *all)
{
    for (size_t k = 0; k < self->roots.count && !self->pool.failed; k++) {
        if (!has_free_weight(all, &self->roots, &self->roots.items[k])) {
            keep(all, &self->roots, &self->roots.items[k]);
        }
    }
    all->pool.failed |= self->pool.failed;
    lv_regime_system_free(&self->smooth);
    lv_pool_free(&self->pool);
}

/* Where the proof fails in the box itself, the regime is searched from many starts too. */
static bool prove(survey *self, const lv_regime *regime, double work)
{
    piece here;
    bool is_proved = true;
    if (open_piece(&here, self, regime)) {
        const lv_box region = with_weights(&here, self->region, self->n);
        const lv_box hole =
            self->hole != NULL ? with_weights(&here, self->hole, self->n) : (lv_box){0};
        is_proved = !here.pool.failed &&
                    lv_subdivide(&here.roots, &region, self->hole != NULL ? &hole : NULL, work);
        if (!is_proved && self->hole == NULL && !here.pool.failed) {
            lv_multistart_roots(&here.roots, work);
        }
    }
    close_piece(&here, self);
    return is_proved;
}

static survey start_survey(lv_roots *roots, lv_thresholds *thresholds)
{
    survey self = {.found = roots, .thresholds = thresholds, .n = roots->n};
    self.x = LV_NEW(&self.pool, double, self.n);
    return self;
}

static bool ends_a_curve(const survey *self, const double *x)
{
    for (const lv_root *root = self->found->items; root != self->found->items + self->found->count;
         root++) {
        if (root->dimension == 1 &&
            (is_same_state(self, root->points, x) ||
             is_same_state(self, root->points + (root->count - 1) * self->n, x))) {
            return true;
        }
    }
    return false;
}

/* Where a curve of equilibria ends on a threshold, the next regime has that end as a root. */
static void end_survey(survey *self)
{
    lv_roots *found = self->found;
    for (size_t k = found->count; k-- > 0;) {
        if (found->items[k].dimension == 0 && ends_a_curve(self, found->items[k].points)) {
            found->items[k] = found->items[--found->count];
        }
    }
    self->found->pool->failed |= self->pool.failed;
    lv_pool_free(&self->pool);
}

bool lv_piecewise_subdivide(lv_roots *roots, lv_thresholds *thresholds, const lv_box *region,
                            const lv_box *hole, double work, bool *is_whole)
{
    const double most = fmin(fmax(work / REGIME_WORK, FEWEST_REGIMES), MOST_REGIMES);
    survey self = start_survey(roots, thresholds);
    self.region = region;
    self.hole = hole;
    self.regimes = lv_regimes_list(&self.pool, thresholds, region, (size_t)most);

    /* Most regimes are soon found empty, so each may take more than its share. */
    bool is_proved = true;
    for (size_t k = 0; k < self.regimes.count && !self.pool.failed; k++) {
        const double shares = is_proved && self.regimes.is_whole ? sqrt((double)self.regimes.count)
                                                                 : (double)self.regimes.count;
        is_proved &= prove(&self, &self.regimes.items[k], work / shares);
    }
    *is_whole = self.regimes.is_whole;
    end_survey(&self);
    return is_proved && *is_whole;
}

static void suggest(survey *self, lv_regime *regime, const double *x)
{
    lv_thresholds_locate(self->thresholds, regime, x);
    for (size_t k = 0; !self->pool.failed && k < self->regimes.count; k++) {
        if (lv_regime_equals(&self->regimes.items[k], regime)) {
            return;
        }
    }
    if (self->regimes.count < MOST_GUESSED &&
        LV_RESERVE(&self->pool, self->hints, (self->regimes.count + 1) * self->n)) {
        memcpy(self->hints + self->regimes.count * self->n, x, self->n * sizeof *x);
        (void)LV_APPEND(&self->pool, self->regimes.items, self->regimes.count,
                        lv_regime_copy(regime, &self->pool));
    }
}

/* As in an active-set method: a slide whose weight is out of range ends, and a threshold that the
 * stray is beyond is crossed, or with `slides` is slid along. */
static void follow_stray(survey *self, const lv_regime *regime, const double *stray, bool slides)
{
    lv_regime next = lv_regime_copy(regime, &self->pool);
    lv_regime actual = lv_thresholds_open(self->thresholds, &self->pool);
    if (self->pool.failed) {
        return;
    }
    lv_thresholds_locate(self->thresholds, &actual, stray);
    for (size_t k = 0, i = self->n; k < regime->count; k++) {
        const lv_place *place = &regime->places[k], *there = &actual.places[k];
        if (place->how == LV_PLACE_SLIDING) {
            const double weight = stray[i++];
            if (weight < 0 || weight > 1) {
                lv_regime_leave(&next, k, weight < 0 ? -1 : 1);
            }
        } else if (lv_place_slides(&next.places[k]) || lv_place_slides(place)) {
            continue;
        } else if (slides && place->how == LV_PLACE_BESIDE && there->how == LV_PLACE_BESIDE &&
                   there->below != place->below) {
            const lv_interval range = lv_place_range(place);
            (void)lv_thresholds_slide(self->thresholds, &next, k,
                                      there->below > place->below ? range.high : range.low, stray);
        } else {
            next.places[k] = *there;
        }
    }
    suggest(self, &next, stray);
    lv_pool_release(&self->pool, next.places);
    lv_pool_release(&self->pool, actual.places);
}

static void suggest_likely(survey *self)
{
    const lv_system *system = self->thresholds->system;
    for (size_t k = 0; k < LV_COUNT(LIKELY) + 2; k++) {
        lv_regime regime = lv_thresholds_open(self->thresholds, &self->pool);
        for (size_t i = 0; i < self->n && !self->pool.failed; i++) {
            self->x[i] = k == 0   ? system->initial[i]
                         : k == 1 ? 0
                                  : LIKELY[k - 2] * self->thresholds->scales->state[i];
        }
        if (!self->pool.failed && lv_all_finite(self->x, self->n)) {
            suggest(self, &regime, self->x);
        }
    }
}

/* The one with the most species present is the likeliest to lead to a stable state. */
static const double *fullest_stray(const survey *self, const lv_roots *local)
{
    const double *fullest = NULL;
    for (size_t k = 0, most = 0; k < local->strays.count; k++) {
        const double *stray = local->strays.points + k * local->n;
        size_t present = 1;
        for (size_t i = 0; i < self->n; i++) {
            present += stray[i] != 0;
        }
        fullest = present > most ? stray : fullest;
        most = present > most ? present : most;
    }
    return fullest;
}

static void guess_in(survey *self, size_t index, double work)
{
    piece here;
    if (open_piece(&here, self, &self->regimes.items[index])) {
        for (size_t i = 0; i < here.roots.n; i++) {
            here.roots.x[i] = i < self->n ? self->hints[index * self->n + i] : 0.5;
        }
        (void)lv_roots_try(&here.roots, here.roots.x);
        if (index == 0 || self->n <= FEW_STATES) {
            lv_multistart_roots(&here.roots, work);
        }
    }
    const double *stray = fullest_stray(self, &here.roots);
    if (stray != NULL) {
        follow_stray(self, &here.smooth.regime, stray, true);
        if (self->n <= FEW_STATES || here.smooth.slide_count == 0) {
            follow_stray(self, &here.smooth.regime, stray, false);
        }
    }
    close_piece(&here, self);
}

void lv_piecewise_guess(lv_roots *roots, lv_thresholds *thresholds, double work)
{
    survey self = start_survey(roots, thresholds);
    suggest_likely(&self);
    for (size_t k = 0; k < self.regimes.count && !self.pool.failed; k++) {
        guess_in(&self, k, work / sqrt(MOST_GUESSED));
    }
    end_survey(&self);
}
