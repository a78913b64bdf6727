#include "analysis/attractors/starts.h"

#include "numerics/random.h"

enum {
    REDRAWS = 8,  /* of a start that is outside the region, */
    RETREATS = 24 /* and then moves towards the origin */
};

static const double RETREAT = 0.6; /* the share of the way that is left after each */
static const double RARE = 1e-4;   /* of its scale, for an absent species beside a state */

/* Random starts take turns at these ranges of levels. Each state is drawn from the first range or,
 * by the toss of a coin, from the second. */
static const struct spread {
    double ranges[2][2];
} spreads[LV_SPREADS] = {
    {{{-2, 0.5}, {-2, 0.5}}}, /* all common */
    {{{-2, 0.5}, {-16, -6}}}, /* some invading the others */
    {{{-7, 2}, {-7, 2}}},     /* far from balance */
    {{{-1, 0.5}, {-8, -3}}},  /* some with a head start */
    {{{-4, 1}, {-4, 1}}},     /* uneven */
    {{{1, 6}, {-4, 0}}},      /* some crowded, which a positive feedback may carry off */
};

bool lv_start_at_x(lv_starts *self)
{
    lv_asymptotic_system *asymptotic = self->asymptotic;
    for (size_t i = 0; i < asymptotic->n; i++) {
        const double threshold = self->thresholds ? asymptotic->system.thresholds[i] : 0;
        const bool is_there =
            (self->face == NULL || self->face[i]) && !lv_asymptotic_is_counter(asymptotic, i);
        self->x[i] = !is_there ? 0 : threshold > 0 ? fmax(self->x[i], 2 * threshold) : self->x[i];
    }
    const bool has_room = lv_level_set_project(&asymptotic->level_set, self->x) &&
                          lv_region_contains(&asymptotic->region, self->x);
    for (size_t i = 0; i < asymptotic->n; i++) {
        self->y[i] = lv_asymptotic_coordinate(asymptotic, i, self->x[i]);
    }
    return has_room;
}

static void draw(lv_starts *self, const struct spread *spread, lv_random *random)
{
    const lv_asymptotic_system *asymptotic = self->asymptotic;
    for (size_t i = 0; i < asymptotic->n; i++) {
        const uint64_t coins = lv_random_bits(random);
        const double *range = spread->ranges[coins & 1];
        const double level = range[0] + (range[1] - range[0]) * lv_random_uniform(random);
        if (asymptotic->model->is_signed[i]) {
            self->x[i] = asymptotic->scales.state[i] * exp(level / 2) * (coins & 2 ? -1 : 1);
        } else {
            self->x[i] = asymptotic->scales.state[i] * exp(level);
        }
    }
}

/* With many conditions to meet, chance would seldom meet them all. Without an origin, the retreat
 * is towards zero. */
bool lv_start_at_random(lv_starts *self, size_t index)
{
    const lv_asymptotic_system *asymptotic = self->asymptotic;
    const double *home = asymptotic->region.home;
    lv_random random = lv_random_start(1, index);
    for (size_t k = 0; k < REDRAWS; k++) {
        draw(self, &spreads[index % LV_SPREADS], &random);
        if (lv_start_at_x(self)) {
            return true;
        }
    }
    for (size_t k = 0; k < RETREATS && !lv_region_contains(&self->asymptotic->region, self->x);
         k++) {
        for (size_t i = 0; i < asymptotic->n; i++) {
            self->x[i] = RETREAT * self->x[i] + (home != NULL ? (1 - RETREAT) * home[i] : 0);
        }
        if (lv_start_at_x(self)) {
            return true;
        }
    }
    return false;
}

bool lv_start_beside(lv_starts *self, const double *centre, size_t index, double distance)
{
    const lv_asymptotic_system *asymptotic = self->asymptotic;
    lv_random random = lv_random_start(2, index);
    for (size_t i = 0; i < asymptotic->n; i++) {
        const double shift = distance * (2 * lv_random_uniform(&random) - 1);
        const double scale = asymptotic->scales.state[i];
        if (asymptotic->model->is_signed[i]) {
            self->x[i] = centre[i] + scale * shift;
        } else {
            self->x[i] = (centre[i] > 0 ? centre[i] : RARE * scale) * exp(shift);
        }
    }
    return lv_start_at_x(self);
}
