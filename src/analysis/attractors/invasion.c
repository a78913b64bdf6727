#include "analysis/attractors/invasion.h"

#include "model/structure/feeding.h"

/* A growth rate this small, relative to its terms, is zero: some hundreds of roundings at an
 * equilibrium, and a hundred times the integrator's finest tolerance on an orbit. */
static const double EQUILIBRIUM_RATE_NOISE = 1e-13;
static const double ORBIT_RATE_NOISE = 1e-10;

/* Makes the stages of the species that begins at state `first` the members. Returns their number,
 * or 0 if no species begins there. */
static size_t choose_species(lv_linearisation *linearisation, size_t first)
{
    const lv_asymptotic_system *asymptotic = linearisation->asymptotic;
    size_t count = 0;
    const size_t end = lv_feeding_is_solitary(asymptotic->model, first) ? first + 1 : asymptotic->n;
    for (size_t i = first; i < end; i++) {
        if (asymptotic->species_of[i] == first) {
            linearisation->members[count++] = i;
        }
    }
    return count;
}

static void record(const lv_linearisation *linearisation, size_t count, double rate, double noise,
                   double *rates)
{
    const bool is_zero =
        fabs(rate) <= noise * linearisation->asymptotic->scales.rate[linearisation->members[0]];
    for (size_t a = 0; a < count; a++) {
        rates[linearisation->members[a]] = is_zero ? 0 : rate;
    }
}

/* A stage that is harvested cannot leave zero, so only the others are linearised. */
static double stage_rate_at_equilibrium(lv_linearisation *linearisation, size_t first)
{
    const size_t stages = choose_species(linearisation, first);
    size_t count = 0;
    for (size_t a = 0; a < stages; a++) {
        if (!(linearisation->flows[linearisation->members[a]] < 0)) {
            linearisation->members[count++] = linearisation->members[a];
        }
    }
    if (count == 0) {
        return -INFINITY;
    }
    return lv_linearisation_eigenvalues(linearisation, count) ? linearisation->values[0].re : NAN;
}

void lv_invasion_at_equilibrium(lv_linearisation *linearisation, const double *x, double *rates)
{
    lv_asymptotic_system *asymptotic = linearisation->asymptotic;
    bool has_jacobian = false;
    lv_system_flows(&asymptotic->system, asymptotic->forcing.start, x, linearisation->flows);
    for (size_t i = 0; i < asymptotic->n; i++) {
        rates[i] = NAN;
    }
    for (size_t i = 0; i < asymptotic->n; i++) {
        const size_t count = choose_species(linearisation, i);
        bool is_absent = count > 0;
        for (size_t a = 0; a < count; a++) {
            is_absent = is_absent && x[linearisation->members[a]] == 0;
        }
        if (!is_absent) {
            continue;
        }
        double rate = linearisation->flows[i];
        if (!asymptotic->model->per_capita[i]) {
            if (!has_jacobian) {
                lv_system_jacobian(&asymptotic->system, asymptotic->forcing.start, x,
                                   linearisation->jacobian, NULL);
                has_jacobian = true;
            }
            rate = stage_rate_at_equilibrium(linearisation, i);
        }
        record(linearisation, choose_species(linearisation, i), rate, EQUILIBRIUM_RATE_NOISE,
               rates);
    }
}

/* Keeps only the members' parts of the tangent vectors, scales them together to size 1, and
 * leaves them in the linearisation's block. Returns the size they had. */
static double renormalise(lv_linearisation *linearisation, size_t count)
{
    const size_t n = linearisation->asymptotic->n;
    double *tangents = linearisation->tangent.run.tangents;
    for (size_t k = 0; k < count; k++) {
        for (size_t a = 0; a < count; a++) {
            const size_t i = linearisation->members[a];
            linearisation->block[a * count + k] =
                tangents[k * n + i] / lv_asymptotic_unit(linearisation->asymptotic, i);
        }
    }
    const double size = lv_largest_magnitude(linearisation->block, count * count);
    for (size_t k = 0; k < count && size > 0; k++) {
        for (size_t i = 0; i < n; i++) {
            const bool is_member =
                linearisation->asymptotic->species_of[i] == linearisation->members[0];
            tangents[k * n + i] = is_member ? tangents[k * n + i] / size : 0;
        }
    }
    lv_integrator_refresh(&linearisation->tangent.run);
    return size;
}

/* From the dominant eigenvalue of the matrix that carries the stages along the orbit. It is
 * rescaled at each step, since it may grow or shrink by more than a double can hold. */
static bool stage_rate_on_orbit(lv_linearisation *linearisation, size_t count, const double *y,
                                double duration, double rtol, double *rate)
{
    lv_orbit *orbit = &linearisation->tangent;
    const double end = linearisation->asymptotic->forcing.start + duration;
    if (count > orbit->width ||
        !lv_orbit_start_along(orbit, y, rtol, linearisation->members, count)) {
        return false;
    }
    double growth = 0;
    double size = 1;
    while (orbit->run.t < end && size > 0) {
        if (!lv_orbit_step(orbit, end)) {
            return false;
        }
        size = renormalise(linearisation, count);
        growth += log(size);
    }
    if (!lv_eigen_values(&linearisation->eigen, linearisation->block, count,
                         linearisation->values)) {
        return false;
    }
    *rate = size > 0 ? (growth + log(linearisation->values[0].re / size)) / duration : -INFINITY;
    return true;
}

bool lv_invasion_on_orbit(lv_linearisation *linearisation, const lv_orbit *orbit, const double *y,
                          double duration, const bool *present, double *rates)
{
    const lv_asymptotic_system *asymptotic = linearisation->asymptotic;
    for (size_t i = 0; i < asymptotic->n; i++) {
        const bool is_tracked = asymptotic->model->per_capita[i] && !present[i];
        rates[i] = is_tracked ? lv_integrator_growth(&orbit->run, i) / duration : NAN;
    }
    for (size_t i = 0; i < asymptotic->n; i++) {
        const size_t count = choose_species(linearisation, i);
        bool is_absent = count > 0;
        for (size_t a = 0; a < count; a++) {
            is_absent = is_absent && !present[linearisation->members[a]];
        }
        if (!is_absent) {
            continue;
        }
        double rate = rates[i];
        if (!lv_feeding_is_solitary(asymptotic->model, i) &&
            !stage_rate_on_orbit(linearisation, count, y, duration, orbit->rtol, &rate)) {
            return false;
        }
        record(linearisation, count, rate, ORBIT_RATE_NOISE, rates);
    }
    return true;
}
