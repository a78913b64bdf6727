#include "solve/pde/habitat.h"

#include "model/spec.h"
#include "numerics/decimals.h"

#include <math.h>

enum {
    DEFAULT_CELLS = 1000
};

static const double MOST_VALUES = 5e6; /* cells times states; a solver holds a dozen profiles */

static bool check_space(const lv_model *model, lv_error *err)
{
    const char *x = model->species[0];
    if (!model->space.given || isnan(model->space.length)) {
        return lv_reject(
            err,
            "%s is missing; add, for example, \"space\": {\"length\": 400, \"cells\": "
            "2000, \"diffusion\": 1, \"introduce\": {\"%s\": {\"from\": 0, \"to\": 10, "
            "\"value\": 1}}}",
            model->space.given ? "space.length" : "space", x);
    }
    if (model->spec->diffusion.count > 0) {
        return true;
    }
    return lv_reject(err,
                     "space.diffusion is missing; give each species that moves its "
                     "coefficient, as in \"diffusion\": {\"%s\": 1}",
                     x);
}

bool lv_habitat_init(lv_habitat *self, const lv_system *system, lv_error *err)
{
    const lv_model *model = system->model;
    if (!check_space(model, err)) {
        return lv_fail_at(err, "%s", model->source);
    }
    const size_t cells = model->space.cells > 0 ? model->space.cells : DEFAULT_CELLS;
    if ((double)cells * (double)model->n > MOST_VALUES) {
        return lv_reject(err,
                         "%s: space.cells: %zu cells of %zu species pass the limit of %.0f values",
                         model->source, cells, model->n, MOST_VALUES);
    }
    *self = (lv_habitat){.model = model,
                         .n = model->n,
                         .cells = cells,
                         .stride = (cells + LV_BLOCK - 1) / LV_BLOCK * LV_BLOCK,
                         .length = model->space.length,
                         .diffusion = model->space.diffusion,
                         .width = model->space.length / (double)cells};
    return lv_system_require_initial(system, err) && lv_system_require_time(system, err);
}

/* One rounding only, so that the centres print as short decimals. */
double lv_habitat_position(const lv_habitat *self, size_t cell)
{
    return (double)(2 * cell + 1) * self->length / (double)(2 * self->cells);
}

double *lv_habitat_profile(const lv_habitat *self, lv_pool *pool)
{
    return LV_NEW(pool, double, (self->n * self->stride));
}

/* A cell that is partly covered takes the average, so the amount does not depend on the grid. */
void lv_habitat_populate(const lv_habitat *self, const double *initial, double *profile)
{
    for (size_t i = 0; i < self->n; i++) {
        for (size_t c = 0; c < self->cells; c++) {
            profile[i * self->stride + c] = initial[i];
        }
    }
    const lv_space *space = &self->model->space;
    for (size_t k = 0; k < space->introduction_count; k++) {
        const lv_introduction *patch = &space->introductions[k];
        const double from = lv_snap_to_whole(patch->from / self->width); /* in cells */
        const double to = lv_snap_to_whole(patch->to / self->width);
        double *u = profile + patch->state * self->stride;
        for (size_t c = 0; c < self->cells; c++) {
            const double share = fmax(0, fmin(to, (double)c + 1) - fmax(from, (double)c));
            u[c] = (1 - share) * u[c] + share * patch->value;
        }
    }
}

void lv_habitat_gather(const lv_habitat *self, const double *profile, size_t cell, double *x)
{
    for (size_t i = 0; i < self->n; i++) {
        x[i] = profile[i * self->stride + cell];
    }
}

void lv_habitat_inflows(const lv_habitat *self, const double *profile, double *inflows)
{
    const size_t last = self->cells - 1;
    for (size_t i = 0; i < self->n; i++) {
        const double rate = self->diffusion[i] / (self->width * self->width);
        const double *restrict u = profile + i * self->stride;
        double *restrict out = inflows + i * self->stride;
        if (rate > 0) {
            out[0] = lv_habitat_inflow(self, profile, i, 0);
            for (size_t c = 1; c < last; c++) {
                out[c] = ((u[c - 1] - u[c]) + (u[c + 1] - u[c])) * rate;
            }
            out[last] = lv_habitat_inflow(self, profile, i, last);
        }
    }
}
