/* Looking for roots from many starts, where they cannot all be proved. */
#include "analysis/equilibria/roots.h"

#include "numerics/random.h"

enum {
    LEAST_STARTS = 3,
    MOST_STARTS = 4000,
    STARTS_PER_STATE = 40,
    STEPS_PER_START = 60 /* of Newton's method, typically */
};

static const double START_DECADES = 3;       /* on either side of the scale, for random starts */
static const double EXTINCT_SHARE = 1e-12;   /* of a state's scale */
static const double LONGEST_TIME_STEP = 1e9; /* of the slowest time scale */

/* One implicit Euler step of the dynamics, in the logarithms of the per-capita states. Returns the
 * largest relative change, which is kept moderate; NaN on failure. */
static double flow_step(lv_newton *work, double *x, double dt)
{
    const lv_model *model = work->system->model;
    const size_t n = model->n;
    lv_system_flows(work->system, work->system->time.start, x, work->step);
    lv_system_flow_jacobian(work->system, work->system->time.start, x, work->matrix, NULL);
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < n; j++) {
            work->matrix[i * n + j] *= model->per_capita[j] ? -x[j] : -1;
        }
        work->matrix[i * n + i] += 1 / dt;
    }
    if (!lv_lu_factor(&work->lu, work->matrix, n)) {
        return NAN;
    }
    lv_lu_solve(&work->lu, work->step);
    double change = 0;
    for (size_t i = 0; i < n; i++) {
        const double old = x[i], scale = work->scales->state[i];
        if (model->per_capita[i]) {
            x[i] = fmax(old * exp(fmin(work->step[i], 2)), EXTINCT_SHARE * scale / 2);
        } else {
            x[i] = fmax(old + work->step[i], model->is_signed[i] ? -INFINITY : old / 10);
        }
        change = fmax(change, fabs(x[i] - old) / (fabs(old) + LV_SMALL_STATE * scale));
    }
    return change;
}

/* Pseudo-transient continuation: steps that lengthen as the state settles turn from following the
 * dynamics into Newton's method. It finds the equilibria that attract, and which species they
 * lack. */
static void settle(lv_newton *work, double *x)
{
    const lv_scales *scales = work->scales;
    double dt = scales->fast / 4;
    for (size_t k = 0; k < 2 * STEPS_PER_START && dt < LONGEST_TIME_STEP * scales->slow; k++) {
        const double change = flow_step(work, x, dt);
        if (isnan(change)) {
            break;
        }
        dt *= fmin(4, fmax(0.5, 0.8 / change));
    }
    for (size_t i = 0; i < work->system->n; i++) {
        x[i] = work->system->model->per_capita[i] && x[i] < EXTINCT_SHARE * scales->state[i] ? 0
                                                                                             : x[i];
    }
}

/* The origin, the initial state, the typical one, and then random states on random faces. */
static void choose_start(const lv_roots *roots, size_t start, double *x)
{
    const lv_system *system = roots->newton.system;
    lv_random random = lv_random_start(1, start);
    const double share = start % 4 < 2 ? 1 : lv_random_uniform(&random);
    const double spread = start < LEAST_STARTS ? 0 : START_DECADES * lv_random_uniform(&random);
    for (size_t i = 0; i < roots->n; i++) {
        x[i] =
            roots->newton.scales->state[i] * pow(10, spread * (2 * lv_random_uniform(&random) - 1));
        x[i] = fmin(fmax(x[i], roots->box->low[i]), roots->box->high[i]);
        if (system->model->is_signed[i] && spread > 0 && lv_random_uniform(&random) < 0.5) {
            x[i] = -x[i];
        }
        if (start == 0 || (spread > 0 && lv_random_uniform(&random) > share)) {
            x[i] = 0;
        } else if (start == 1 && !isnan(system->initial[i])) {
            x[i] = system->initial[i];
        }
    }
}

void lv_multistart_roots(lv_roots *roots, double work)
{
    const double n = (double)roots->n;
    const double tapes = (double)roots->newton.system->model->jacobian.tape.count;
    const double affordable = work / STEPS_PER_START / (n * n * n / 10 + 4 * n * n + tapes + 100);
    const double starts =
        fmax(LEAST_STARTS, fmin(affordable, fmin(MOST_STARTS, STARTS_PER_STATE * n * n)));
    for (size_t start = 0; start < (size_t)starts; start++) {
        choose_start(roots, start, roots->x);
        if (start % 3 == 1 || start == 2) {
            settle(&roots->newton, roots->x);
        }
        (void)lv_roots_try(roots, roots->x);
    }
}
