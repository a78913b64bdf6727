#include "analysis/attractors/invasion.h"

#include "analysis/attractors/footing.h"
#include "model/structure/feeding.h"

#include <string.h>

/* A growth rate this small, relative to its terms, is zero: some hundreds of roundings at an
 * equilibrium, and a hundred times the integrator's finest tolerance on an orbit. */
static const double EQUILIBRIUM_RATE_NOISE = 1e-13;
static const double ORBIT_RATE_NOISE = 1e-10;

/* In e-folds: how far a trace may stray along an orbit, and still be a number that nothing else can
 * feel. */
static const double TRACE_ROOM = 250;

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

/* A stage's flow is as small as the trace, unless a constant gain or loss comes with its presence.
 */
static double trace_rate_at_equilibrium(lv_linearisation *linearisation, const double *x,
                                        size_t first)
{
    const lv_asymptotic_system *asymptotic = linearisation->asymptotic;
    const double *scale = asymptotic->scales.state;
    double *with_trace = linearisation->trace, *flows = linearisation->flows;
    for (size_t i = 0; i < asymptotic->n; i++) {
        with_trace[i] = asymptotic->species_of[i] == first ? scale[i] * exp(LV_TRACE) : x[i];
    }
    (void)lv_footing_take(linearisation, with_trace);
    lv_footing_flows(linearisation, with_trace);
    if (asymptotic->model->per_capita[first]) {
        return flows[first];
    }
    for (size_t i = first; i < asymptotic->n; i++) {
        const double least = exp(LV_TRACE + TRACE_ROOM) * scale[i] * asymptotic->scales.rate[i];
        flows[i] = fabs(flows[i]) > least ? flows[i] : 0;
        if (asymptotic->species_of[i] == first && !asymptotic->model->per_capita[i] &&
            flows[i] > 0) {
            return INFINITY;
        }
    }
    lv_footing_jacobian(linearisation, with_trace);
    return stage_rate_at_equilibrium(linearisation, first);
}

static bool is_absent_at(lv_linearisation *linearisation, const double *x, size_t first)
{
    const size_t count = choose_species(linearisation, first);
    bool is_absent = count > 0;
    for (size_t a = 0; a < count; a++) {
        is_absent = is_absent && x[linearisation->members[a]] == 0;
    }
    return is_absent;
}

void lv_invasion_at_equilibrium(lv_linearisation *linearisation, const double *x, double *rates)
{
    const lv_asymptotic_system *asymptotic = linearisation->asymptotic;
    const bool *is_noticed = asymptotic->rarity.is_noticed;
    bool has_jacobian = false;
    (void)lv_footing_take(linearisation, x);
    lv_footing_flows(linearisation, x);
    for (size_t i = 0; i < asymptotic->n; i++) {
        rates[i] = NAN;
    }
    for (size_t i = 0; i < asymptotic->n; i++) {
        if (is_noticed[i] || !is_absent_at(linearisation, x, i)) {
            continue;
        }
        double rate = linearisation->flows[i];
        if (!asymptotic->model->per_capita[i]) {
            if (!has_jacobian) {
                lv_footing_jacobian(linearisation, x);
                has_jacobian = true;
            }
            rate = stage_rate_at_equilibrium(linearisation, i);
        }
        record(linearisation, choose_species(linearisation, i), rate, EQUILIBRIUM_RATE_NOISE,
               rates);
    }
    for (size_t i = 0; i < asymptotic->n; i++) {
        if (is_noticed[i] && is_absent_at(linearisation, x, i)) {
            const double rate = trace_rate_at_equilibrium(linearisation, x, i);
            record(linearisation, choose_species(linearisation, i), rate, EQUILIBRIUM_RATE_NOISE,
                   rates);
        }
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

/* The members' highest level, less that of a trace. */
static double rise_of_trace(const lv_linearisation *linearisation, size_t count, const double *y)
{
    double level = -INFINITY;
    for (size_t a = 0; a < count; a++) {
        const size_t i = linearisation->members[a];
        level = fmax(level, lv_asymptotic_level(linearisation->asymptotic, i, y[i]));
    }
    return level - LV_TRACE;
}

/* For a per-capita species of one state, whose trace is put back whenever it strays. */
static bool follow_trace(lv_linearisation *linearisation, const double *y, double duration,
                         double rtol, double *rate)
{
    lv_orbit *orbit = &linearisation->plain;
    const double end = linearisation->asymptotic->forcing.start + duration;
    double growth = 0, rise = 0;
    bool ok = lv_orbit_start(orbit, y, rtol);
    while (ok && orbit->run.t < end && isfinite(rise)) {
        if (fabs(rise) > TRACE_ROOM / 2) {
            growth += rise;
            orbit->y[linearisation->members[0]] -= rise;
            ok = lv_orbit_resume(orbit, orbit->run.t, orbit->y);
        }
        ok = ok && lv_orbit_step(orbit, end);
        rise = rise_of_trace(linearisation, 1, orbit->y);
    }
    *rate = (growth + rise) / duration;
    return ok;
}

/* For a species that the equations tell from none. Stages are linearised about their trace, which
 * must stay one, and must not be held as logarithms. */
static bool trace_rate_on_orbit(lv_linearisation *linearisation, size_t count, const double *y,
                                double duration, double rtol, double *rate)
{
    const lv_asymptotic_system *asymptotic = linearisation->asymptotic;
    double *with_trace = memcpy(linearisation->trace, y, asymptotic->n * sizeof *y);
    bool has_logarithm = false;
    for (size_t a = 0; a < count; a++) {
        const size_t i = linearisation->members[a];
        with_trace[i] =
            lv_asymptotic_coordinate(asymptotic, i, asymptotic->scales.state[i] * exp(LV_TRACE));
        has_logarithm = has_logarithm || asymptotic->model->per_capita[i];
    }
    if (has_logarithm) {
        return count == 1 && follow_trace(linearisation, with_trace, duration, rtol, rate);
    }
    if (!stage_rate_on_orbit(linearisation, count, with_trace, duration, rtol, rate)) {
        return false;
    }
    const double rise = rise_of_trace(linearisation, count, linearisation->tangent.y);
    *rate = rise == -INFINITY ? -INFINITY : *rate;
    return rise == -INFINITY || fabs(rise) < TRACE_ROOM;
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
        const bool is_noticed = asymptotic->rarity.is_noticed[i];
        if ((is_noticed || !lv_feeding_is_solitary(asymptotic->model, i)) &&
            !(is_noticed ? trace_rate_on_orbit : stage_rate_on_orbit)(
                linearisation, count, y, duration, orbit->rtol, &rate)) {
            return false;
        }
        record(linearisation, count, rate, ORBIT_RATE_NOISE, rates);
    }
    return true;
}
