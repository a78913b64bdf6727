#include "analysis/equilibria/piecewise.h"

#include "analysis/equilibria/regime_system.h"

#include "numerics/linalg.h"

#include <math.h>
#include <string.h>

enum {
    MOST_REGIMES = 4096,
    MOST_GUESSED = 24,  /* regimes */
    FEWEST_REGIMES = 64 /* that the work allows */
};

static const double REGIME_WORK = 1e4; /* about the least that one regime takes */
static const double VISITS_PER_REGIME = 16;
static const double MOST_STAIRS = 1e15; /* past that, doubles cannot tell one from the next */
static const double SAME_ROOT = 1e-9;   /* the relative gap between two regimes' copies of one */
static const double LIKELY[] = {1, 1e-3, 30}; /* states, in their scales */

typedef struct {
    lv_pool pool;
    lv_roots *found;
    lv_thresholds *thresholds;
    size_t n;
    const lv_box *region, *hole;
    lv_regime *regimes;
    size_t count, most, visits;
    bool is_whole;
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

/* Takes a regime's root, with its weights moved from its points to its places. A root on the edge
 * of two regimes is kept with the fewer slides. */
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
    for (size_t k = 0, i = self->n; k < copy.count; k++) {
        copy.places[k].weight = copy.places[k].how == LV_PLACE_SLIDING ? middle[i++] : 0;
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
        all->is_whole = false;
        return false;
    }
    all->is_whole &= !self->smooth.is_entangled;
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

static void add_regime(survey *self, const lv_regime *regime)
{
    if (self->count == self->most) {
        self->is_whole = false;
    } else {
        (void)LV_APPEND(&self->pool, self->regimes, self->count,
                        lv_regime_copy(regime, &self->pool));
    }
}

/* The regimes are the leaves of a tree, in which each level decides one place. A branch is cut as
 * soon as bounds show that nothing can rest in it. */
static void visit(survey *self, const lv_regime *regime, size_t place, const lv_interval *box);

static bool is_exhausted(survey *self)
{
    self->is_whole &= (double)self->visits++ < VISITS_PER_REGIME * (double)self->most;
    return !self->is_whole || self->pool.failed;
}

/* Goes on with a place held at a value, or sliding on a level. */
static void choose(survey *self, const lv_regime *regime, size_t place, const lv_interval *box,
                   lv_placement how, double value)
{
    lv_regime next = lv_regime_copy(regime, &self->pool);
    lv_interval *part = LV_COPY(&self->pool, lv_interval, box, self->n);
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
    lv_pool_release(&self->pool, next.places);
    lv_pool_release(&self->pool, part);
}

/* The stairs of a floor from `first` to `last`, each with the level at its foot, by halves. */
static void climb(survey *self, const lv_regime *regime, size_t place, const lv_interval *box,
                  double first, double last)
{
    lv_interval *part = LV_COPY(&self->pool, lv_interval, box, self->n);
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
    lv_pool_release(&self->pool, part);
}

/* Whether the argument is zero with every population absent. */
static bool may_be_pinned(survey *self, const lv_regime *regime, size_t place,
                          const lv_interval *box)
{
    const bool *is_signed = self->thresholds->system->model->is_signed;
    lv_interval *empty = LV_COPY(&self->pool, lv_interval, box, self->n);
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
    lv_pool_release(&self->pool, empty);
    return has_absent && !(bounds.low > 0) && !(bounds.high < 0);
}

static void visit(survey *self, const lv_regime *regime, size_t place, const lv_interval *box)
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
        self->is_whole &= lv_interval_magnitude(bounds) <= MOST_STAIRS;
        return;
    }
    choose(self, regime, place, box, LV_PLACE_BESIDE, -1);
    choose(self, regime, place, box, LV_PLACE_BESIDE, 1);
    choose(self, regime, place, box, LV_PLACE_SLIDING, 0);
}

static void list_regimes(survey *self)
{
    const lv_regime open = lv_thresholds_open(self->thresholds, &self->pool);
    lv_interval *box = LV_NEW(&self->pool, lv_interval, self->n);
    if (!self->pool.failed) {
        for (size_t i = 0; i < self->n; i++) {
            box[i] = (lv_interval){self->region->low[i], self->region->high[i]};
        }
        visit(self, &open, 0, box);
    }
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

static survey start_survey(lv_roots *roots, lv_thresholds *thresholds, size_t most)
{
    survey self = {
        .found = roots, .thresholds = thresholds, .n = roots->n, .most = most, .is_whole = true};
    self.x = LV_NEW(&self.pool, double, self.n);
    return self;
}

static void end_survey(survey *self)
{
    self->found->pool->failed |= self->pool.failed;
    lv_pool_free(&self->pool);
}

bool lv_piecewise_subdivide(lv_roots *roots, lv_thresholds *thresholds, const lv_box *region,
                            const lv_box *hole, double work, bool *is_whole)
{
    const double most = fmin(fmax(work / REGIME_WORK, FEWEST_REGIMES), MOST_REGIMES);
    survey self = start_survey(roots, thresholds, (size_t)most);
    self.region = region;
    self.hole = hole;
    list_regimes(&self);

    /* Most regimes are soon found empty, so each may take more than its share. */
    bool is_proved = true;
    for (size_t k = 0; k < self.count && !self.pool.failed; k++) {
        const double shares =
            is_proved && self.is_whole ? sqrt((double)self.count) : (double)self.count;
        is_proved &= prove(&self, &self.regimes[k], work / shares);
    }
    *is_whole = self.is_whole;
    end_survey(&self);
    return is_proved && *is_whole;
}

static void suggest(survey *self, lv_regime *regime, const double *x)
{
    lv_thresholds_locate(self->thresholds, regime, x);
    for (size_t k = 0; k < self->count; k++) {
        if (lv_regime_equals(&self->regimes[k], regime)) {
            return;
        }
    }
    add_regime(self, regime);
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

void lv_piecewise_guess(lv_roots *roots, lv_thresholds *thresholds, double work)
{
    survey self = start_survey(roots, thresholds, MOST_GUESSED);
    suggest_likely(&self);
    for (size_t k = 0; k < self.count && !self.pool.failed; k++) {
        piece here;
        if (open_piece(&here, &self, &self.regimes[k])) {
            lv_multistart_roots(&here.roots, work / sqrt(MOST_GUESSED));
        }

        /* The stray with the most species present is the likeliest to lead to a stable state. */
        const double *best = NULL;
        for (size_t s = 0, most = 0; s < here.roots.strays.count; s++) {
            const double *stray = here.roots.strays.points + s * here.roots.n;
            size_t present = 1;
            for (size_t i = 0; i < self.n; i++) {
                present += stray[i] != 0;
            }
            best = present > most ? stray : best;
            most = present > most ? present : most;
        }
        for (int slides = 1; best != NULL && slides >= 0; slides--) {
            follow_stray(&self, &here.smooth.regime, best, slides);
        }
        close_piece(&here, &self);
    }
    end_survey(&self);
}
