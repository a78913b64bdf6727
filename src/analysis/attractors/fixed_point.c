#include "analysis/attractors/fixed_point.h"

#include "analysis/attractors/footing.h"
#include "analysis/attractors/invasion.h"
#include "numerics/random.h"

#include <string.h>

/* A real part is zero if it is within these shares of the slowest rate, for the error in the
 * equilibrium, and of the largest entry of the Jacobian, for that of the QR iteration. */
static const double ZERO_BY_RATE = 1e-11, ZERO_BY_ENTRY = 1e-15;
/* Of the slowest rate: less may be a double real eigenvalue, split by rounding. */
static const double LEAST_FREQUENCY = 1e-6;

bool lv_fixed_point_polish(lv_linearisation *linearisation, lv_newton *newton, const double *near,
                           double *x)
{
    const size_t slides = lv_footing_take(linearisation, near).slides;
    return (slides > 0 ? lv_footing_polish(linearisation, x) : lv_newton_polish(newton, x)) &&
           lv_footing_take(linearisation, x).slides == slides;
}

bool lv_fixed_point_describe(lv_linearisation *linearisation, const double *x, lv_pool *pool,
                             lv_attractor *equilibrium)
{
    const lv_asymptotic_system *asymptotic = linearisation->asymptotic;
    bool *present = LV_NEW(pool, bool, asymptotic->n);
    double *invasion = LV_NEW(pool, double, asymptotic->n);
    const double *state = LV_COPY(pool, double, x, asymptotic->n);
    if (pool->failed) {
        return false;
    }
    for (size_t i = 0; i < asymptotic->n; i++) {
        present[i] = asymptotic->model->is_signed[i] || x[i] > 0;
    }
    lv_invasion_at_equilibrium(linearisation, x, invasion);
    *equilibrium = lv_attractor_make(LV_ATTRACTOR_EQUILIBRIUM, present);
    equilibrium->state = state;
    equilibrium->invasion = invasion;
    equilibrium->slides = lv_footing_take(linearisation, x).slides > 0;
    return true;
}

/* The states that can move without an invasion: neither absent species nor any held at zero. */
static size_t choose_residents(lv_linearisation *linearisation, const lv_attractor *equilibrium)
{
    const lv_asymptotic_system *asymptotic = linearisation->asymptotic;
    lv_footing_flows(linearisation, equilibrium->state);
    size_t count = 0;
    for (size_t i = 0; i < asymptotic->n; i++) {
        const bool is_out = asymptotic->model->per_capita[i] || !isnan(equilibrium->invasion[i]) ||
                            linearisation->flows[i] < 0;
        if (equilibrium->present[i] || !is_out) {
            linearisation->members[count++] = i;
        }
    }
    return count;
}

lv_spectral_abscissa lv_fixed_point_examine(lv_linearisation *linearisation,
                                            lv_attractor *equilibrium)
{
    lv_asymptotic_system *asymptotic = linearisation->asymptotic;
    const lv_footing footing = lv_footing_take(linearisation, equilibrium->state);
    if (footing.clearance == 0) {
        return (lv_spectral_abscissa){.growth = NAN};
    }
    const size_t count = choose_residents(linearisation, equilibrium);
    lv_spectral_abscissa abscissa = {.growth = -INFINITY};
    if (count > footing.slides) {
        lv_footing_jacobian(linearisation, equilibrium->state);
        if (!lv_linearisation_eigenvalues(linearisation, count)) {
            return (lv_spectral_abscissa){.growth = NAN};
        }
        double slowest = INFINITY;
        for (size_t a = 0; a < count; a++) {
            slowest = fmin(slowest, asymptotic->scales.rate[linearisation->members[a]]);
        }
        const double zero =
            ZERO_BY_RATE * slowest +
            ZERO_BY_ENTRY * lv_largest_magnitude(linearisation->block, count * count);
        for (size_t s = 0; s < footing.slides; s++) { /* each has an eigenvalue of zero */
            lv_eigen_remove_nearest(linearisation->values, count - s, (lv_complex){0, 0});
        }
        const lv_complex leading = linearisation->values[0];
        abscissa.growth = fabs(leading.re) <= zero ? 0 : leading.re;
        for (size_t a = 0; a < count - footing.slides; a++) {
            const lv_complex value = linearisation->values[a];
            abscissa.spirals |=
                leading.re - value.re <= 2 * zero && value.im > LEAST_FREQUENCY * slowest;
        }
    }
    double growth = abscissa.growth;
    for (size_t i = 0; i < asymptotic->n; i++) {
        growth = fmax(growth, equilibrium->invasion[i]);
    }
    equilibrium->return_time = growth < 0 ? -1 / growth : NAN;
    return abscissa;
}

/* Pushed aside, a point of a continuum is polished to another point of it; an isolated equilibrium,
 * however degenerate, is polished back to itself. */
bool lv_fixed_point_is_in_continuum(lv_linearisation *linearisation, lv_newton *newton,
                                    const lv_attractor *equilibrium, const bool *open)
{
    const lv_asymptotic_system *asymptotic = linearisation->asymptotic;
    const double push = 1e-2;
    lv_random random = lv_random_start(0, 0);
    double *x = linearisation->x;
    for (size_t attempt = 0; attempt < 3; attempt++) {
        for (size_t i = 0; i < asymptotic->n; i++) {
            const bool is_pushed =
                equilibrium->present[i] || (open[i] && equilibrium->invasion[i] == 0);
            const double size = asymptotic->scales.state[i] * push * lv_random_uniform(&random);
            x[i] = equilibrium->state[i] + (is_pushed ? size : 0);
        }
        if (!lv_level_set_project(&asymptotic->level_set, x) ||
            !lv_fixed_point_polish(linearisation, newton, equilibrium->state, x)) {
            continue;
        }
        double distance = 0;
        for (size_t i = 0; i < asymptotic->n; i++) {
            distance =
                fmax(distance, fabs(x[i] - equilibrium->state[i]) / asymptotic->scales.state[i]);
        }
        if (distance > push / 50 && distance < 10 * push) {
            return true;
        }
    }
    return false;
}
