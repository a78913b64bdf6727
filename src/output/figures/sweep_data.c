#include "output/figures/figures.h"

#include <math.h>

/* Limits on the memory and time that a figure takes. */
static const double MOST_CASES = 4e6, MOST_NUMBERS = 3e7;

static void find_axes(lv_sweep_data *self, const lv_cases *cases)
{
    for (size_t j = 0; j < cases->width; j++) {
        const lv_vary *vary = &cases->varied[j];
        bool moves = vary->count > 1 && vary->first != vary->last;
        for (size_t i = 1; !moves && vary->kind == LV_VARY_LIST && i < vary->count; i++) {
            moves = vary->values[i] != vary->first;
        }
        if (moves) {
            self->axes[self->axis_count++] = j;
        }
    }
    self->axis_count += self->axis_count == 0;
}

bool lv_sweep_data_init(lv_sweep_data *self, lv_pool *pool, const lv_sweep *sweep, lv_error *err)
{
    const lv_sweep_request *request = &sweep->request;
    const size_t width = lv_summary_width(sweep->system->model);
    const double row = sweep->integrates ? (double)(request->count * width) : 1;
    const double limit = fmin(MOST_CASES, floor(MOST_NUMBERS / row));
    if ((double)sweep->cases->count > limit) {
        return lv_reject(err, "--plot can draw at most %.0f such cases, but there are %.0f", limit,
                         (double)sweep->cases->count);
    }
    *self = (lv_sweep_data){.sweep = sweep, .count = (size_t)sweep->cases->count};
    for (size_t k = 0; k < request->count; k++) {
        if (request->reports[k] == LV_REPORT_OUTCOME) {
            self->outcomes = LV_NEW(pool, double, self->count);
            self->richness = LV_NEW(pool, double, self->count);
        } else {
            self->statistics[request->reports[k]] = LV_NEW(pool, double, self->count *width);
        }
    }
    self->axes = LV_NEW(pool, size_t, sweep->cases->width);
    if (!lv_pool_check(pool, err)) {
        return false;
    }
    find_axes(self, sweep->cases);
    return true;
}

static double encode_outcome(const lv_sweep_row *row, size_t n)
{
    unsigned survivors = 0;
    for (size_t i = 0; n <= LV_SWEEP_MOST_NAMED && i < n; i++) {
        survivors |= (unsigned)row->survivors[i] << i;
    }
    return row->outcome == LV_OUTCOME_COUNT ? NAN
                                            : (double)(row->outcome + LV_OUTCOME_COUNT * survivors);
}

void lv_sweep_data_add(const lv_sweep_data *self, uint64_t first, const lv_sweep_row *rows,
                       size_t count)
{
    for (size_t r = 0; self->sweep != NULL && r < count; r++) {
        const size_t n = self->sweep->system->n, index = (size_t)first + r;
        const size_t width = lv_summary_width(self->sweep->system->model);
        for (size_t s = 0; s < LV_STATISTIC_COUNT; s++) {
            for (size_t i = 0; self->statistics[s] != NULL && i < width; i++) {
                self->statistics[s][i * self->count + index] = rows[r].summary.of[s][i];
            }
        }
        if (self->outcomes != NULL) {
            self->outcomes[index] = encode_outcome(&rows[r], n);
            for (size_t i = 0; i < n; i++) {
                self->richness[index] += rows[r].survivors[i];
            }
        }
    }
}

bool lv_sweep_data_is_grid(const lv_sweep_data *self)
{
    if (self->axis_count != 2) {
        return false;
    }
    const lv_cases *cases = self->sweep->cases;
    const lv_vary *x = &cases->varied[self->axes[0]], *y = &cases->varied[self->axes[1]];
    return x->kind != LV_VARY_RANGE && y->kind != LV_VARY_RANGE &&
           x->count * y->count == cases->count;
}
