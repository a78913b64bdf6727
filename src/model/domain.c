#include "model/domain.h"

#include "model/spec.h"

#include <float.h>
#include <string.h>

enum {
    FEWEST_DIGITS = 3,
    MOST_DIGITS = 6
};

double lv_typing_error(double value)
{
    const double size = fabs(value), least = LV_DOMAIN_TOLERANCE * size;
    double unit = size > 0 ? pow(10, floor(log10(size))) : 0;
    for (int digits = 1; digits <= MOST_DIGITS && unit > 0; digits++, unit /= 10) {
        if (fabs(remainder(size, unit)) < 8 * DBL_EPSILON * size) {
            return digits < FEWEST_DIGITS ? least : fmax(least, unit / 2);
        }
    }
    return least;
}

static size_t find_breach(lv_system *system, const double *x, bool was_typed)
{
    const lv_domain *domain = &system->model->domain;
    lv_workspace *work = system->work;
    if (domain->count == 0) {
        return LV_NONE;
    }
    for (size_t i = 0; i < system->n; i++) {
        const double error = was_typed ? lv_typing_error(x[i]) : LV_DOMAIN_TOLERANCE * fabs(x[i]);
        work->box[i] =
            isfinite(x[i]) ? lv_interval_around(x[i], error) : (lv_interval){-INFINITY, INFINITY};
    }
    lv_enclosure_bind(&work->domain, system->values);
    lv_enclosure_run(&work->domain, lv_interval_at(0), work->box);
    for (size_t k = 0; k < domain->count; k++) {
        if (!lv_interval_holds(lv_enclosure_output(&work->domain, 2 * k), 1)) {
            return k;
        }
    }
    return LV_NONE;
}

size_t lv_domain_breach(lv_system *system, const double *x)
{
    return find_breach(system, x, false);
}

const char *lv_constraint_text(const lv_constraint *self)
{
    return lv_value_formula(&self->source->value, 0);
}

bool lv_domain_check_initial(lv_system *system, lv_error *err)
{
    const size_t k = find_breach(system, system->initial, true);
    if (k == LV_NONE) {
        return true;
    }
    const lv_constraint *constraint = &system->model->domain.items[k];
    return lv_reject(err, "%s: the initial state does not meet %s, \"%.200s\"",
                     system->model->source, constraint->source->place,
                     lv_constraint_text(constraint));
}

bool lv_domain_refuse_equalities(const lv_model *model, const char *command, lv_error *err)
{
    for (size_t k = 0; k < model->domain.count; k++) {
        const lv_constraint *constraint = &model->domain.items[k];
        if (constraint->is_equality) {
            return lv_reject(err,
                             "%s: %s: %s cannot hold the state to \"%.200s\"; remove it to follow "
                             "the equations as they are written",
                             model->source, constraint->source->place, command,
                             lv_constraint_text(constraint));
        }
    }
    return true;
}

static double gap_at(lv_system *system, size_t constraint, const double *x)
{
    lv_evaluator *plain = &system->work->domain.plain;
    lv_evaluator_bind(plain, system->values);
    lv_evaluator_run(plain, 0, x, NULL);
    return lv_evaluator_output(plain, 2 * constraint + 1);
}

/* The steps are as large as the constant term, or its rounding would spoil the weights. */
double lv_domain_plane(lv_system *system, size_t constraint, double *weights)
{
    double *x = memset(system->work->growth, 0, system->n * sizeof *x);
    const double total = -gap_at(system, constraint, x), step = ldexp(1, ilogb(fabs(total) + 1));
    for (size_t i = 0; i < system->n; i++) {
        x[i] = step;
        weights[i] = (gap_at(system, constraint, x) + total) / step;
        x[i] = 0;
    }
    return total;
}
