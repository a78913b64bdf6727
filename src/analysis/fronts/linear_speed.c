#include "analysis/fronts/linear_speed.h"

#include "model/structure/digraph.h"
#include "numerics/linalg.h"
#include "solve/ode/integrator.h"

#include <math.h>
#include <string.h>

enum {
    AVERAGING_POINTS = 256,
    MOST_STAGES = 64,
    SEARCH_STEPS = 80
};

/* Growth by less than this many e-folds over the time observed is the integrator's error. */
static const double LEAST_E_FOLDS = 1e-7;

/* Mean growth rates that differ by more than this share give speeds that differ by half of it. */
static const double STEADY_GROWTH = 0.01;

/* The mean growth rate when rare. It is weighted by a squared Hann window, so that a
 * season or cycle which the time does not hold a whole number of hardly biases it. NaN if the
 * community cannot be followed. */
static double mean_growth(lv_integrator *it, size_t invader, double from, double until)
{
    const double interval = (until - from) / AVERAGING_POINTS;
    double sum = 0;
    double weights = 0;
    lv_error ignored;
    for (size_t k = 0; k < AVERAGING_POINTS; k++) {
        const double before = lv_integrator_growth(it, invader);
        if (!lv_integrator_advance(it, from + (double)(k + 1) * interval, &ignored)) {
            return NAN;
        }
        const double weight = pow(sin(M_PI * ((double)k + 0.5) / AVERAGING_POINTS), 4);
        sum += weight * (lv_integrator_growth(it, invader) - before);
        weights += weight;
    }
    return sum / (weights * interval);
}

/* The states that are absent with the invader and that feed one another: its life stages. */
typedef struct {
    size_t count;
    double *J, diffusion[MOST_STAGES]; /* among those */
    double *shifted;
    lv_eigen eigen;
} life_cycle;

/* The growth rate of an edge of this steepness: the leading eigenvalue of J + steepness^2 D. */
static double dispersion_relation(life_cycle *self, double steepness)
{
    const size_t n = self->count;
    memcpy(self->shifted, self->J, n * n * sizeof *self->J);
    for (size_t i = 0; i < n; i++) {
        self->shifted[i * n + i] += steepness * steepness * self->diffusion[i];
    }
    lv_complex values[MOST_STAGES];
    return lv_eigen_values(&self->eigen, self->shifted, n, values) ? values[0].re : NAN;
}

/* An edge moves at its growth rate over its steepness, and the slowest is the one that forms. The
 * speed has one minimum, which a ternary search finds in the logarithm of the steepness. */
static lv_linear_front minimum_speed(life_cycle *cycle, double duration)
{
    const double growth = dispersion_relation(cycle, 0);
    const double D = lv_largest_magnitude(cycle->diffusion, cycle->count);
    if (!(growth * duration > LEAST_E_FOLDS && D > 0)) {
        return (lv_linear_front){!isnan(growth), NAN, NAN, LV_LINEAR_SOUND};
    }
    const double breadth = 10; /* e-folds on either side of the steepness for a single stage */
    double low = log(growth / D) / 2 - breadth;
    double high = low + 2 * breadth;
    for (size_t k = 0; k < SEARCH_STEPS; k++) {
        const double a = exp(low + (high - low) / 3);
        const double b = exp(high - (high - low) / 3);
        if (dispersion_relation(cycle, a) / a < dispersion_relation(cycle, b) / b) {
            high = log(b);
        } else {
            low = log(a);
        }
    }
    const double steepness = exp(low);
    return (lv_linear_front){true, dispersion_relation(cycle, steepness) / steepness, steepness,
                             LV_LINEAR_SOUND};
}

static bool find_staged_front(lv_linear_front *self, const lv_habitat *habitat, lv_integrator *it,
                              size_t invader, double duration, lv_error *err)
{
    const size_t n = habitat->n;
    lv_pool pool = {0};
    double *J = LV_NEW(&pool, double, (n * n));
    lv_digraph graph = lv_digraph_make(&pool, n);
    life_cycle cycle = {
        .J = LV_NEW(&pool, double, (n * n)), .shifted = J, .eigen = lv_eigen_make(&pool, n)};
    const bool ok = lv_pool_check(&pool, err);
    if (ok) {
        lv_system_jacobian(it->system, it->t, it->x, J, NULL);
        for (size_t k = 0; k < n * n; k++) { /* the residents take no part */
            J[k] = it->x[k / n] == 0 ? J[k] : 0;
        }
        lv_digraph_set_jacobian(&graph, J, n);
        lv_digraph_find_components(&graph);
        size_t stages[MOST_STAGES];
        cycle.count = lv_digraph_component(&graph, invader, stages);
        for (size_t a = 0; a < cycle.count; a++) {
            cycle.diffusion[a] = habitat->diffusion[stages[a]];
        }
        lv_submatrix(J, n, stages, cycle.count, cycle.J);
        *self = minimum_speed(&cycle, duration);
    }
    lv_pool_free(&pool);
    return ok;
}

/* Whether a species that is present already would shed a small surplus. If not, the few ahead of a
 * front may still pull it. */
static bool is_self_limited(lv_integrator *it, size_t state)
{
    const size_t n = it->system->n;
    if (n > MOST_STAGES) {
        return false;
    }
    double J[MOST_STAGES * MOST_STAGES];
    lv_system_jacobian(it->system, it->t, it->x, J, NULL);
    return J[state * n + state] < 0;
}

/* Whether a jump, such as u > 0, tells a rare invader from an absent one. Any absent state may be a
 * life stage of one that is not per-capita. `pool` remembers a failure. */
static bool is_on_threshold(const lv_integrator *it, size_t invader, lv_pool *pool)
{
    const lv_model *model = it->system->model;
    lv_evaluator absent = lv_evaluator_make(pool, &model->jumps.tape),
                 rare = lv_evaluator_make(pool, &model->jumps.tape);
    double *x = LV_NEW(pool, double, model->n);
    if (pool->failed || model->jumps.count == 0 || it->x[invader] != 0) {
        return false;
    }
    for (size_t i = 0; i < model->n; i++) {
        x[i] = it->x[i] == 0 && (i == invader || !model->per_capita[invader]) ? LV_LEAST_DENSITY
                                                                              : it->x[i];
    }
    lv_system_evaluate(it->system, &absent, it->t, it->x, NULL);
    lv_system_evaluate(it->system, &rare, it->t, x, NULL);
    bool differs = false;
    for (size_t k = 0; k < model->jumps.count; k++) {
        const double value = lv_evaluator_output(&rare, 3 * k + 2);
        const bool matters = model->jumps.items[k].is_in_flows || model->trigger_count > 0;
        differs |= matters && !isnan(value) && value != lv_evaluator_output(&absent, 3 * k + 2);
    }
    return differs;
}

/* Whether the growth of a rare invader may be switched or tabulated in time. */
static bool is_switched(const lv_model *model)
{
    bool found = model->series_count + model->trigger_count > 0;
    for (size_t k = 0; k < model->jumps.count; k++) {
        found = found || (model->jumps.items[k].is_in_flows && model->is_forced);
    }
    return found;
}

/* A leading edge remembers the whole run, so one mean rate must hold for that as well as for its
 * last part; a community's early transient has little weight in it. The rate must hold for most of
 * that part too, or else that has too few seasons for a speed to be measured over it. */
static bool is_steady(lv_integrator *it, size_t invader, const double *ahead, lv_interval measured,
                      double growth)
{
    const double start = it->system->time.start;
    const double others[] = {start, measured.low + lv_interval_width(measured) / 4};
    bool agrees = true;
    lv_error ignored;
    for (size_t k = 0; agrees && k < LV_COUNT(others); k++) {
        agrees = lv_integrator_start(it, start, ahead, &ignored) &&
                 lv_integrator_advance(it, others[k], &ignored) &&
                 fabs(mean_growth(it, invader, others[k], measured.high) - growth) <=
                     STEADY_GROWTH * fabs(growth);
    }
    return agrees;
}

static bool linearise(lv_linear_front *self, const lv_habitat *habitat, lv_integrator *it,
                      size_t invader, const double *ahead, double until, lv_error *err)
{
    const lv_model *model = habitat->model;
    const lv_interval measured = {it->t, until};
    const double duration = until - it->t;
    if (it->x[invader] != 0) {
        self->known = is_self_limited(it, invader); /* there is no empty range to be rare in */
        return true;
    }
    if (model->per_capita[invader]) {
        const double r = mean_growth(it, invader, it->t, until);
        const double D = habitat->diffusion[invader];
        self->known = isfinite(r) && it->x[invader] == 0;
        if (self->known && is_switched(model) && !is_steady(it, invader, ahead, measured, r)) {
            *self = (lv_linear_front){false, NAN, NAN, LV_LINEAR_UNSTEADY};
        } else if (self->known && r * duration > LEAST_E_FOLDS && D > 0) {
            *self = (lv_linear_front){true, 2 * sqrt(D * r), sqrt(r / D), LV_LINEAR_SOUND};
        }
        return true;
    }
    if (is_switched(model) || lv_integrator_is_sliding(it)) {
        self->doubt = LV_LINEAR_NO_RATE;
        return true;
    }
    if (model->is_forced || model->event_count > 0 || model->n > MOST_STAGES) {
        return true;
    }
    double rates[MOST_STAGES];
    lv_system_rates(it->system, it->t, it->x, rates);
    if (rates[invader] != 0) {
        self->known = true; /* a constant harvest takes all pioneers */
        return true;
    }
    return find_staged_front(self, habitat, it, invader, duration, err);
}

bool lv_linear_front_find(lv_linear_front *self, const lv_habitat *habitat, lv_system *system,
                          size_t invader, const double *ahead, double from, double until,
                          lv_error *err)
{
    *self = (lv_linear_front){false, NAN, NAN, LV_LINEAR_SOUND};
    lv_pool pool = {0};

    lv_integrator it;
    lv_error ignored;
    bool ok = lv_integrator_init(&it, system, &(lv_integrator_options){.track_absent = true}, err);
    if (ok && lv_integrator_start(&it, system->time.start, ahead, &ignored) &&
        lv_integrator_advance(&it, from, &ignored)) {
        if (is_on_threshold(&it, invader, &pool)) {
            self->doubt = LV_LINEAR_ON_THRESHOLD;
        } else {
            ok = lv_pool_check(&pool, err) &&
                 linearise(self, habitat, &it, invader, ahead, until, err);
        }
    }
    lv_integrator_free(&it);
    lv_pool_free(&pool);
    return ok;
}
