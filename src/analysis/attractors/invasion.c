#include "analysis/attractors/invasion.h"

#include "analysis/attractors/stages.h"

/* Relative to the terms of a species' growth rate: at an equilibrium, and integrated on
 * an orbit. */
static const double ZERO_AT_REST = 1e-13;
static const double ZERO_ON_ORBIT = 1e-10;

/* Makes the stages of the species that begins at state `first` the members. Returns their number,
 * or 0 if no species begins there. */
static size_t choose_species(lv_probe *probe, size_t first)
{
    const lv_regime *regime = probe->regime;
    size_t count = 0;
    const size_t end = lv_stages_is_solitary(regime->model, first) ? first + 1 : regime->n;
    for (size_t i = first; i < end; i++) {
        if (regime->species_of[i] == first) {
            probe->members[count++] = i;
        }
    }
    return count;
}

static void record(const lv_probe *probe, size_t count, double rate, double zero, double *rates)
{
    const bool is_zero = fabs(rate) <= zero * probe->regime->scales.rate[probe->members[0]];
    for (size_t a = 0; a < count; a++) {
        rates[probe->members[a]] = is_zero ? 0 : rate;
    }
}

/* A stage that is harvested cannot leave zero, so only the others are linearised. */
static double stage_rate_at_rest(lv_probe *probe, size_t first)
{
    const size_t stages = choose_species(probe, first);
    size_t count = 0;
    for (size_t a = 0; a < stages; a++) {
        if (!(probe->flows[probe->members[a]] < 0)) {
            probe->members[count++] = probe->members[a];
        }
    }
    if (count == 0) {
        return -INFINITY;
    }
    return lv_probe_eigenvalues(probe, count) ? probe->values[0].re : NAN;
}

void lv_invasion_at_rest(lv_probe *probe, const double *x, double *rates)
{
    lv_regime *regime = probe->regime;
    bool has_jacobian = false;
    lv_system_flows(&regime->system, regime->rhythm.start, x, probe->flows);
    for (size_t i = 0; i < regime->n; i++) {
        rates[i] = NAN;
    }
    for (size_t i = 0; i < regime->n; i++) {
        const size_t count = choose_species(probe, i);
        bool is_absent = count > 0;
        for (size_t a = 0; a < count; a++) {
            is_absent = is_absent && x[probe->members[a]] == 0;
        }
        if (!is_absent) {
            continue;
        }
        double rate = probe->flows[i];
        if (!regime->model->per_capita[i]) {
            if (!has_jacobian) {
                lv_system_jacobian(&regime->system, regime->rhythm.start, x, probe->jacobian, NULL);
                has_jacobian = true;
            }
            rate = stage_rate_at_rest(probe, i);
        }
        record(probe, choose_species(probe, i), rate, ZERO_AT_REST, rates);
    }
}

/* Keeps only the members' parts of the tangent vectors, scales them together to size 1, and
 * leaves them in the probe's block. Returns the size they had. */
static double renormalise(lv_probe *probe, size_t count)
{
    const size_t n = probe->regime->n;
    double *tangents = probe->tangent.run.tangents;
    for (size_t k = 0; k < count; k++) {
        for (size_t a = 0; a < count; a++) {
            const size_t i = probe->members[a];
            probe->block[a * count + k] = tangents[k * n + i] / lv_regime_unit(probe->regime, i);
        }
    }
    const double size = lv_largest_magnitude(probe->block, count * count);
    for (size_t k = 0; k < count && size > 0; k++) {
        for (size_t i = 0; i < n; i++) {
            const bool is_member = probe->regime->species_of[i] == probe->members[0];
            tangents[k * n + i] = is_member ? tangents[k * n + i] / size : 0;
        }
    }
    lv_integrator_refresh(&probe->tangent.run);
    return size;
}

/* From the dominant eigenvalue of the matrix that carries the stages along the orbit. It is
 * rescaled at each step, since it may grow or shrink by more than a double can hold. */
static bool stage_rate_on_orbit(lv_probe *probe, size_t count, const double *y, double duration,
                                double rtol, double *rate)
{
    lv_orbit *orbit = &probe->tangent;
    const double end = probe->regime->rhythm.start + duration;
    if (count > orbit->width || !lv_orbit_start_along(orbit, y, rtol, probe->members, count)) {
        return false;
    }
    double growth = 0;
    double size = 1;
    while (orbit->run.t < end && size > 0) {
        if (!lv_orbit_step(orbit, end)) {
            return false;
        }
        size = renormalise(probe, count);
        growth += log(size);
    }
    if (!lv_eigen_values(&probe->eigen, probe->block, count, probe->values)) {
        return false;
    }
    *rate = size > 0 ? (growth + log(probe->values[0].re / size)) / duration : -INFINITY;
    return true;
}

bool lv_invasion_on_orbit(lv_probe *probe, const lv_orbit *orbit, const double *y, double duration,
                          const bool *present, double *rates)
{
    const lv_regime *regime = probe->regime;
    for (size_t i = 0; i < regime->n; i++) {
        const bool is_tracked = regime->model->per_capita[i] && !present[i];
        rates[i] = is_tracked ? lv_integrator_growth(&orbit->run, i) / duration : NAN;
    }
    for (size_t i = 0; i < regime->n; i++) {
        const size_t count = choose_species(probe, i);
        bool is_absent = count > 0;
        for (size_t a = 0; a < count; a++) {
            is_absent = is_absent && !present[probe->members[a]];
        }
        if (!is_absent) {
            continue;
        }
        double rate = rates[i];
        if (!lv_stages_is_solitary(regime->model, i) &&
            !stage_rate_on_orbit(probe, count, y, duration, orbit->rtol, &rate)) {
            return false;
        }
        record(probe, count, rate, ZERO_ON_ORBIT, rates);
    }
    return true;
}
