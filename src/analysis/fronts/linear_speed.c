#include "analysis/fronts/linear_speed.h"

#include "numerics/linalg.h"
#include "solve/ode/integrator.h"

#include <math.h>
#include <string.h>

enum {
    AVERAGING_POINTS = 256,
    MOST_STAGES = 64,
    SEARCH_STEPS = 80
};

/* Growth by less than this many e-folds over the time observed is rounding. */
static const double NO_GROWTH = 1e-7;

/* The mean growth rate when rare. It is weighted by a window that fades at both ends, so that a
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
    double *J, *diffusion; /* among those */
    double *shifted;
    lv_complex *values;
    lv_eigen eigen;
} life_cycle;

/* Marks the absent states that `invader` feeds, through any others; or those that feed it. */
static void mark_reach(const double *J, const double *x, size_t n, size_t invader, bool forwards,
                       bool *marked)
{
    marked[invader] = true;
    for (bool grew = true; grew;) {
        grew = false;
        for (size_t i = 0; i < n; i++) {
            for (size_t j = 0; j < n && !marked[i] && x[i] == 0; j++) {
                marked[i] = marked[j] && J[forwards ? i * n + j : j * n + i] != 0;
                grew |= marked[i];
            }
        }
    }
}

static bool find_life_cycle(life_cycle *self, lv_pool *pool, const lv_habitat *habitat,
                            lv_integrator *it, size_t invader, lv_error *err)
{
    const size_t n = habitat->n;
    double *J = LV_NEW(pool, double, (n * n));
    *self = (life_cycle){.J = LV_NEW(pool, double, (n * n)),
                         .diffusion = LV_NEW(pool, double, n),
                         .shifted = J,
                         .values = LV_NEW(pool, lv_complex, n),
                         .eigen = lv_eigen_make(pool, n)};
    if (!lv_pool_check(pool, err)) {
        return false;
    }
    bool fed[MOST_STAGES] = {false};
    bool feeding[MOST_STAGES] = {false};
    size_t stages[MOST_STAGES];
    lv_system_jacobian(it->system, it->t, it->x, J, NULL);
    mark_reach(J, it->x, n, invader, true, fed);
    mark_reach(J, it->x, n, invader, false, feeding);
    size_t count = 0;
    for (size_t i = 0; i < n; i++) {
        if (fed[i] && feeding[i]) {
            stages[count++] = i;
        }
    }
    for (size_t a = 0; a < count; a++) {
        self->diffusion[a] = habitat->diffusion[stages[a]];
        for (size_t b = 0; b < count; b++) {
            self->J[a * count + b] = J[stages[a] * n + stages[b]];
        }
    }
    self->count = count;
    return true;
}

/* The growth rate of an edge of this steepness: the leading eigenvalue of J + steepness^2 D. */
static double edge_growth(life_cycle *self, double steepness)
{
    const size_t n = self->count;
    memcpy(self->shifted, self->J, n * n * sizeof *self->J);
    for (size_t i = 0; i < n; i++) {
        self->shifted[i * n + i] += steepness * steepness * self->diffusion[i];
    }
    return lv_eigen_values(&self->eigen, self->shifted, n, self->values) ? self->values[0].re : NAN;
}

/* An edge moves at its growth rate over its steepness, and the slowest is the one that forms. That
 * has one minimum, which is found by cutting thirds off a wide range of logarithms. */
static lv_linear_front slowest_edge(life_cycle *cycle, double duration)
{
    const double growth = edge_growth(cycle, 0);
    const double D = lv_largest_magnitude(cycle->diffusion, cycle->count);
    if (!(growth * duration > NO_GROWTH && D > 0)) {
        return (lv_linear_front){!isnan(growth), NAN, NAN};
    }
    const double breadth = 10;
    double low = log(growth / D) / 2 - breadth;
    double high = low + 2 * breadth;
    for (size_t k = 0; k < SEARCH_STEPS; k++) {
        const double a = exp(low + (high - low) / 3);
        const double b = exp(high - (high - low) / 3);
        if (edge_growth(cycle, a) / a < edge_growth(cycle, b) / b) {
            high = log(b);
        } else {
            low = log(a);
        }
    }
    const double steepness = exp(low);
    return (lv_linear_front){true, edge_growth(cycle, steepness) / steepness, steepness};
}

/* Whether a species that is present already would shed a small surplus. If not, the few ahead of a
 * front may still pull it. */
static bool is_restrained(lv_integrator *it, size_t state)
{
    const size_t n = it->system->n;
    if (n > MOST_STAGES) {
        return false;
    }
    double J[MOST_STAGES * MOST_STAGES];
    lv_system_jacobian(it->system, it->t, it->x, J, NULL);
    return J[state * n + state] < 0;
}

static bool linearise(lv_linear_front *self, const lv_habitat *habitat, lv_integrator *it,
                      size_t invader, double until, lv_error *err)
{
    const lv_model *model = habitat->model;
    const double duration = until - it->t;
    if (it->x[invader] != 0) {
        self->known = is_restrained(it, invader); /* there is no empty range to be rare in */
        return true;
    }
    if (model->per_capita[invader]) {
        const double r = mean_growth(it, invader, it->t, until);
        const double D = habitat->diffusion[invader];
        self->known = isfinite(r) && it->x[invader] == 0;
        if (self->known && r * duration > NO_GROWTH && D > 0) {
            *self = (lv_linear_front){true, 2 * sqrt(D * r), sqrt(r / D)};
        }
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
    lv_pool pool = {0};
    life_cycle cycle;
    const bool ok = find_life_cycle(&cycle, &pool, habitat, it, invader, err);
    if (ok) {
        *self = slowest_edge(&cycle, duration);
    }
    lv_pool_free(&pool);
    return ok;
}

bool lv_linear_front_find(lv_linear_front *self, const lv_habitat *habitat, lv_system *system,
                          size_t invader, const double *ahead, double from, double until,
                          lv_error *err)
{
    *self = (lv_linear_front){false, NAN, NAN};
    lv_integrator it;
    lv_error ignored;
    bool ok = lv_integrator_init(&it, system, &(lv_integrator_options){.track_absent = true}, err);
    if (ok && lv_integrator_start(&it, system->time.start, ahead, &ignored) &&
        lv_integrator_advance(&it, from, &ignored)) {
        ok = linearise(self, habitat, &it, invader, until, err);
    }
    lv_integrator_free(&it);
    return ok;
}
