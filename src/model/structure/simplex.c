#include "model/structure/simplex.h"

#include "model/domain.h"
#include "model/spec.h"
#include "model/structure/scales.h"
#include "model/structure/stand_in.h"
#include "numerics/linalg.h"

#include <string.h>

enum {
    MAX_FOR_SUBSETS = 8, /* states, up to which every subset is a candidate */
    MAX_FOR_RUNS = 256,  /* and up to which every run of neighbours is */
    MAX_TRIALS = 64,     /* candidates that are tested */
};

/* The rates are compared with those at a state that is this much larger. A total that changes at
 * less than the second share of its rate there may be on an invariant plane. */
static const double OFFSET = 1e-2, STILL_SHARE = 1e-3;
static const double RATE_ROUNDING = 1e-12; /* of the sum of the rates' sizes */
static const double WHOLES[] = {1, 100};   /* that frequencies add up to */

/* What is added up over a candidate's states. */
enum {
    TOTAL,
    TYPING_ERROR,
    RATE,
    RATE_SIZE,
    RATE_BESIDE,
    SUMMANDS
};

bool lv_simplices_are_possible(const lv_model *model)
{
    return model->domain.count > 0 ||
           (model->family == NULL && model->n > 1 && !model->is_lotka_volterra);
}

bool lv_simplices_init(lv_simplices *self, const lv_model *model, lv_error *err)
{
    const size_t n = model->n, most = model->domain.count + n / 2 + 1;
    lv_pool *pool = &self->pool;
    *self = (lv_simplices){0};
    self->planes = LV_NEW(pool, lv_plane, most);
    self->is_conserved = LV_NEW(pool, bool, most);
    self->is_taken = LV_NEW(pool, bool, n);
    self->near = LV_NEW(pool, double, n);
    self->rates = LV_NEW(pool, double, 2 * n);
    self->sums = LV_NEW(pool, double, (SUMMANDS * n));
    return lv_plane_tester_init(&self->tester, pool, model, err);
}

void lv_simplices_free(lv_simplices *self)
{
    lv_plane_tester_free(&self->tester);
    lv_pool_free(&self->pool);
    *self = (lv_simplices){0};
}

/* The place of the next plane, with weights of zero; NULL if memory runs out. */
static lv_plane *next_plane(lv_simplices *self, size_t n)
{
    lv_plane *plane = &self->planes[self->count];
    plane->weights = plane->weights == NULL ? LV_NEW(&self->pool, double, n)
                                            : memset(plane->weights, 0, n * sizeof(double));
    return plane->weights != NULL ? plane : NULL;
}

/* False if it shares a state with another. */
static bool keep_plane(lv_simplices *self, size_t n, lv_plane_kind kind)
{
    const double *weights = self->planes[self->count].weights;
    self->is_conserved[self->count++] = kind == LV_PLANE_NEUTRAL;
    for (size_t i = 0; i < n && kind != LV_PLANE_NEUTRAL; i++) {
        if (weights[i] != 0 && self->is_taken[i]) {
            return false;
        }
        self->is_taken[i] = self->is_taken[i] || weights[i] != 0;
    }
    return true;
}

static bool take_declared(lv_simplices *self, lv_system *system, size_t k, lv_error *err)
{
    const lv_model *model = system->model;
    const lv_constraint *constraint = &model->domain.items[k];
    lv_plane *plane = next_plane(self, model->n);
    if (plane == NULL) {
        return lv_out_of_memory(err);
    }
    plane->total = lv_domain_plane(system, k, plane->weights);
    const lv_plane_kind kind = lv_plane_test(&self->tester, system, plane, system->initial);
    if (kind == LV_PLANE_CROSSED) {
        return lv_reject(err, "%s: %s: the equations%s do not keep \"%.200s\" true", model->source,
                         constraint->source->place, model->event_count > 0 ? " and events" : "",
                         lv_constraint_text(constraint));
    }
    return keep_plane(self, model->n, kind) ||
           lv_reject(err,
                     "%s: %s: this equality shares a state with an earlier one, which only a "
                     "conserved total may",
                     model->source, constraint->source->place);
}

/* The total of a candidate with these sums, or NaN if it is plainly no simplex. */
static double total_of(const double *sums)
{
    const double rate = fabs(sums[RATE]), beside = fabs(sums[RATE_BESIDE]);
    for (size_t k = 0; k < LV_COUNT(WHOLES); k++) {
        if (fabs(sums[TOTAL] - WHOLES[k]) <= sums[TYPING_ERROR]) {
            return WHOLES[k];
        }
    }
    const bool is_still = rate <= STILL_SHARE * beside || rate <= RATE_ROUNDING * sums[RATE_SIZE];
    return is_still && beside > RATE_ROUNDING * sums[RATE_SIZE] && sums[TOTAL] > 0 ? sums[TOTAL]
                                                                                   : NAN;
}

/* The candidate is the states from `first` to `end` whose bits are set in `mask`, which repeats. A
 * plane that attracts is left alone if some state on it is supplied: a population with constant
 * births and deaths has one, and may as well start off it. */
static void try_candidate(lv_simplices *self, lv_system *system, size_t first, size_t end,
                          uint64_t mask, double total)
{
    const lv_model *model = system->model;
    lv_plane *plane = self->trials < MAX_TRIALS ? next_plane(self, model->n) : NULL;
    bool is_supplied = false;
    size_t size = 0;
    for (size_t i = first; i < end && plane != NULL; i++) {
        if ((mask >> i % 64 & 1) != 0 && !model->is_signed[i]) {
            plane->weights[i] = 1;
            is_supplied = is_supplied || !model->per_capita[i];
            plane = self->is_taken[i] ? NULL : plane;
            size++;
        }
    }
    if (plane == NULL || size < 2) {
        return;
    }
    self->trials++;
    plane->total = total;
    const lv_plane_kind kind = lv_plane_test(&self->tester, system, plane, system->initial);
    if (kind == LV_PLANE_REPELS || (kind == LV_PLANE_ATTRACTS && !is_supplied)) {
        (void)keep_plane(self, model->n, kind);
    }
}

static void fill_summands(lv_simplices *self, lv_system *system)
{
    const size_t n = system->n;
    const double *x = system->initial;
    for (size_t i = 0; i < n; i++) {
        self->near[i] = x[i] * (system->model->is_signed[i] ? 1 : 1 + OFFSET);
    }
    lv_system_rates(system, system->time.start, x, self->rates);
    lv_system_rates(system, system->time.start, self->near, self->rates + n);
    for (size_t i = 0; i < n; i++) {
        const double own[SUMMANDS] = {x[i], lv_typing_error(x[i]), self->rates[i],
                                      fabs(self->rates[i]), self->rates[n + i]};
        for (size_t s = 0; s < SUMMANDS; s++) {
            self->sums[i * SUMMANDS + s] = system->model->is_signed[i] ? 0 : own[s];
        }
    }
}

static void add_summands(const lv_simplices *self, size_t state, double *sums)
{
    for (size_t s = 0; s < SUMMANDS; s++) {
        sums[s] += self->sums[state * SUMMANDS + s];
    }
}

/* Smaller sets come before any that hold them. */
static void search_subsets(lv_simplices *self, lv_system *system)
{
    for (uint64_t mask = 3; mask < (uint64_t)1 << system->n; mask++) {
        double sums[SUMMANDS] = {0};
        for (uint64_t rest = mask; rest != 0; rest &= rest - 1) {
            add_summands(self, (size_t)__builtin_ctzll(rest), sums);
        }
        const double total = total_of(sums);
        if (!isnan(total)) {
            try_candidate(self, system, 0, system->n, mask, total);
        }
    }
}

/* The whole comes first, as even frequencies make many short runs add up to something. */
static void search_runs(lv_simplices *self, lv_system *system)
{
    const size_t n = system->n;
    for (size_t pass = 0; pass <= (n <= MAX_FOR_RUNS ? n : 1); pass++) {
        const size_t first = pass > 0 ? pass - 1 : 0;
        double sums[SUMMANDS] = {0};
        for (size_t last = first; last < n; last++) {
            add_summands(self, last, sums);
            const double total = pass > 0 || last + 1 == n ? total_of(sums) : NAN;
            if (!isnan(total)) {
                try_candidate(self, system, first, last + 1, UINT64_MAX, total);
            }
        }
    }
}

bool lv_simplices_find(lv_simplices *self, lv_system *system, lv_error *err)
{
    const lv_model *model = system->model;
    self->count = self->trials = 0;
    memset(self->is_taken, 0, model->n * sizeof *self->is_taken);
    for (size_t k = 0; k < model->domain.count; k++) {
        if (model->domain.items[k].is_equality && !take_declared(self, system, k, err)) {
            return false;
        }
    }
    if (model->family == NULL && !model->is_lotka_volterra &&
        lv_all_finite(system->initial, model->n)) {
        fill_summands(self, system);
        (model->n <= MAX_FOR_SUBSETS ? search_subsets : search_runs)(self, system);
    }
    return lv_pool_check(&self->pool, err);
}

/* Each state takes a share of the correction, in proportion to its weight and its size. */
static void hold_plane(lv_model *model, lv_expr *flows, const lv_plane *plane, double pull)
{
    lv_graph *g = &model->graph;
    lv_expr rate = LV_ZERO, total = LV_ZERO, shares = LV_ZERO;
    for (size_t i = 0; i < model->n; i++) {
        const lv_expr w = lv_constant(g, plane->weights[i]), x = lv_leaf(g, LV_OP_STATE, i);
        const lv_expr term = lv_mul(g, w, x);
        total = lv_add(g, total, term);
        rate = lv_add(g, rate, lv_mul(g, model->per_capita[i] ? term : w, flows[i]));
        shares = lv_add(g, shares, lv_mul(g, w, model->is_signed[i] ? w : term));
    }
    const lv_expr wanted =
        lv_mul(g, lv_constant(g, pull), lv_sub(g, lv_constant(g, plane->total), total));
    const lv_expr correction = lv_div(g, lv_sub(g, wanted, rate), shares);
    for (size_t i = 0; i < model->n; i++) {
        const lv_expr own = lv_mul(g, lv_constant(g, plane->weights[i]), correction);
        flows[i] = lv_add(g, flows[i], lv_stand_in_term(model, i, own, 1));
    }
    model->is_lotka_volterra = false;
}

/* Planes that share states are met in turn, until all are. */
static void place_anchor(const lv_held_system *self, double *x, size_t n)
{
    const size_t sweeps = 200;
    for (size_t i = 0; i < n; i++) {
        x[i] = isnan(x[i]) ? 1 : x[i];
    }
    for (size_t sweep = 0; sweep < (self->count > 1 ? sweeps : 1); sweep++) {
        for (size_t k = 0; k < self->count; k++) {
            lv_plane_scale_onto(&self->planes[k], x, n);
        }
    }
}

bool lv_held_system_init(lv_held_system *self, const lv_simplices *simplices,
                         const lv_system *system, double pull, lv_error *err)
{
    const size_t n = system->n;
    lv_pool *pool = &self->model.pool;
    *self = (lv_held_system){.count = simplices->count};
    lv_expr *flows = lv_stand_in_begin(&self->model, system, err);
    lv_plane *planes = LV_COPY(pool, lv_plane, simplices->planes, self->count);
    double *anchor = LV_COPY(pool, double, system->initial, n),
           *weights = LV_NEW(pool, double, (self->count * n));
    for (size_t k = 0; flows != NULL && !pool->failed && k < self->count; k++) {
        if (!simplices->is_conserved[k]) {
            hold_plane(&self->model, flows, &planes[k], pull);
        }
        planes[k].weights = memcpy(weights + k * n, planes[k].weights, n * sizeof *weights);
    }
    if (flows == NULL || !lv_pool_check(pool, err)) {
        return false;
    }
    self->model.held_weights = weights;
    self->model.held_count = self->count;
    self->planes = planes;
    self->anchor = anchor;
    place_anchor(self, anchor, n);
    if (pull == 0 && lv_all_finite(system->initial, n)) {
        self->model.initial = anchor;
    }
    const bool ok =
        lv_stand_in_finish(&self->model, err) && lv_system_init(&self->system, &self->model, err);
    self->system.threads = system->threads;
    return ok;
}

void lv_held_system_free(lv_held_system *self)
{
    lv_system_free(&self->system);
    lv_model_free(&self->model);
    *self = (lv_held_system){0};
}

bool lv_held_system_suits(const lv_held_system *self, const lv_simplices *simplices)
{
    bool is_same = self->count == simplices->count;
    for (size_t k = 0; is_same && k < self->count; k++) {
        const lv_plane *own = &self->planes[k], *other = &simplices->planes[k];
        is_same = own->total == other->total;
        for (size_t i = 0; is_same && i < self->model.n; i++) {
            is_same = own->weights[i] == other->weights[i];
        }
    }
    return is_same;
}

bool lv_simplex_pull(lv_system *system, double *pull, lv_error *err)
{
    lv_pool pool = {0};
    lv_scales scales;
    const bool ok = lv_scales_find(&scales, &pool, system, err);
    *pull = ok ? 1 / scales.slow : 0;
    lv_pool_free(&pool);
    return ok;
}

lv_system *lv_system_hold(lv_held_system *self, lv_system *system, bool for_run, lv_error *err)
{
    *self = (lv_held_system){0};
    if (!lv_simplices_are_possible(system->model)) {
        return system;
    }
    lv_simplices simplices = {0};
    double pull = 0;
    const bool ok =
        lv_domain_check_initial(system, err) && lv_simplices_init(&simplices, system->model, err) &&
        lv_simplices_find(&simplices, system, err) &&
        (simplices.count == 0 || ((!for_run || lv_simplex_pull(system, &pull, err)) &&
                                  lv_held_system_init(self, &simplices, system, pull, err)));
    lv_simplices_free(&simplices);
    return !ok ? NULL : self->count > 0 ? &self->system : system;
}
