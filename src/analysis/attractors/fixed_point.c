#include "analysis/attractors/fixed_point.h"

#include "analysis/attractors/invasion.h"
#include "numerics/random.h"

bool lv_rest_describe(lv_probe *probe, const double *x, lv_pool *pool, lv_attractor *rest)
{
    const lv_regime *regime = probe->regime;
    bool *present = LV_NEW(pool, bool, regime->n);
    double *invasion = LV_NEW(pool, double, regime->n);
    const double *state = LV_COPY(pool, double, x, regime->n);
    if (pool->failed) {
        return false;
    }
    for (size_t i = 0; i < regime->n; i++) {
        present[i] = regime->model->is_signed[i] || x[i] > 0;
    }
    lv_invasion_at_rest(probe, x, invasion);
    *rest = lv_attractor_make(LV_ATTRACTOR_EQUILIBRIUM, present);
    rest->state = state;
    rest->invasion = invasion;
    return true;
}

/* The states that can move without an invasion: neither absent species nor any held at zero. */
static size_t choose_residents(lv_probe *probe, const lv_attractor *rest)
{
    lv_regime *regime = probe->regime;
    lv_system_flows(&regime->system, regime->rhythm.start, rest->state, probe->flows);
    size_t count = 0;
    for (size_t i = 0; i < regime->n; i++) {
        const bool is_out =
            regime->model->per_capita[i] || !isnan(rest->invasion[i]) || probe->flows[i] < 0;
        if (rest->present[i] || !is_out) {
            probe->members[count++] = i;
        }
    }
    return count;
}

lv_footing lv_rest_examine(lv_probe *probe, lv_attractor *rest)
{
    lv_regime *regime = probe->regime;
    const size_t count = choose_residents(probe, rest);
    lv_footing footing = {.growth = -INFINITY};
    if (count > 0) {
        lv_system_jacobian(&regime->system, regime->rhythm.start, rest->state, probe->jacobian,
                           NULL);
        if (!lv_probe_eigenvalues(probe, count)) {
            return (lv_footing){.growth = NAN};
        }
        double slowest = INFINITY;
        for (size_t a = 0; a < count; a++) {
            slowest = fmin(slowest, regime->scales.rate[probe->members[a]]);
        }
        const double zero =
            1e-11 * slowest + 1e-15 * lv_largest_magnitude(probe->block, count * count);
        const lv_complex leading = probe->values[0];
        footing.growth = fabs(leading.re) <= zero ? 0 : leading.re;
        for (size_t a = 0; a < count; a++) {
            const lv_complex value = probe->values[a];
            footing.spirals |= leading.re - value.re <= 2 * zero && value.im > 1e-6 * slowest;
        }
    }
    double growth = footing.growth;
    for (size_t i = 0; i < regime->n; i++) {
        growth = fmax(growth, rest->invasion[i]);
    }
    rest->return_time = growth < 0 ? -1 / growth : NAN;
    return footing;
}

/* Pushed aside, a point of a continuum is polished to another point of it; an isolated equilibrium,
 * however degenerate, is polished back to itself. */
bool lv_rest_is_in_continuum(lv_probe *probe, lv_newton *newton, const lv_attractor *rest,
                             const bool *open)
{
    const lv_regime *regime = probe->regime;
    const double push = 1e-2;
    lv_random random = lv_random_start(0, 0);
    double *x = probe->x;
    for (size_t attempt = 0; attempt < 3; attempt++) {
        for (size_t i = 0; i < regime->n; i++) {
            const bool is_pushed = rest->present[i] || (open[i] && rest->invasion[i] == 0);
            const double size = regime->scales.state[i] * push * lv_random_uniform(&random);
            x[i] = rest->state[i] + (is_pushed ? size : 0);
        }
        if (!lv_newton_polish(newton, x)) {
            continue;
        }
        double distance = 0;
        for (size_t i = 0; i < regime->n; i++) {
            distance = fmax(distance, fabs(x[i] - rest->state[i]) / regime->scales.state[i]);
        }
        if (distance > push / 50 && distance < 10 * push) {
            return true;
        }
    }
    return false;
}
