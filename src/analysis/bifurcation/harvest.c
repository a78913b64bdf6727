#include "analysis/bifurcation/harvest.h"

#include <math.h>

/* Relative. A removal is the difference of two rates, so it has lost digits. */
static const double QUOTA_TOLERANCE = 1e-6;

/* What raising the parameter takes from a state's rate, when that state is multiplied by `own`
 * and the rest by `others`. */
static double removal(lv_context *context, const double *x, size_t state, double own, double others)
{
    double rates[2];
    for (size_t i = 0; i < context->n; i++) {
        context->x[i] = x[i] * (i == state ? own : others);
    }
    for (size_t k = 0; k < 2; k++) {
        lv_context_set(context, k == 0 ? &context->spans[0].low : &context->spans[0].high);
        lv_system_rates(&context->system, 0, context->x, context->flows);
        rates[k] = context->flows[state];
    }
    return rates[0] - rates[1];
}

bool lv_is_harvest(lv_context *context, const double *x)
{
    bool takes = false;
    for (size_t i = 0; i < context->n; i++) {
        const double taken = removal(context, x, i, 1, 1);
        if (taken == 0) {
            continue;
        }
        const lv_model *model = context->system.model;
        const bool is_quota =
            taken > 0 && !model->is_signed[i] && !model->per_capita[i] &&
            fabs(removal(context, x, i, 1, 0.5) - taken) < QUOTA_TOLERANCE * taken &&
            removal(context, x, i, 0.5, 1) > (0.5 + QUOTA_TOLERANCE) * taken;
        if (!is_quota) {
            return false;
        }
        takes = true;
    }
    return takes;
}
