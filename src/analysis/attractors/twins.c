#include "analysis/attractors/twins.h"

#include "model/structure/feeding.h"
#include "numerics/random.h"

#include <string.h>

/* A leg is to have this many steps at the most, and to part the twins by this many e-folds: a
 * restart then costs little, and they stay close enough to move as a tangent vector does. */
static const double LEG_STEPS = 300, LEG_GROWTH = 5;
static const double LEAST_GROWTH =
    0.3; /* in a leg, that counts as parting: on a torus there is none */
static const double LATE_SHARE = 0.3; /* of an epoch */
static const double MOST_LEG_STEPS = 2e4;
static const double TWIN_RTOL = 1e-8;
/* The level at which an absent species is carried along, for its growth rate. */
static const double TRACE_LEVEL = -1e4;

void lv_nudge(const lv_asymptotic_system *asymptotic, double *y, const bool *chosen,
              double distance, size_t stream)
{
    const lv_model *model = asymptotic->model;
    lv_random random = lv_random_start(3, stream);
    for (size_t i = 0; i < asymptotic->n; i++) {
        const double size =
            model->per_capita[i] || model->is_signed[i] ? lv_asymptotic_unit(asymptotic, i) : y[i];
        y[i] += chosen[i] ? distance * size * (2 * lv_random_uniform(&random) - 1) : 0;
    }
}

double lv_twin_distance(const lv_asymptotic_system *asymptotic, const double *y,
                        const double *other, const bool *chosen)
{
    double squares = 0;
    for (size_t i = 0; i < asymptotic->n; i++) {
        const double gap = chosen[i] && y[i] != other[i]
                               ? (y[i] - other[i]) / lv_asymptotic_unit(asymptotic, i)
                               : 0;
        squares += gap * gap;
    }
    return sqrt(squares);
}

static bool has_trace(const lv_twins *self, size_t i)
{
    const lv_asymptotic_system *asymptotic = self->bundle->asymptotic;
    return !self->present[i] && asymptotic->species_of[i] == i &&
           asymptotic->model->per_capita[i] && !asymptotic->rarity.is_noticed[i] &&
           lv_feeding_is_solitary(asymptotic->model, i);
}

lv_twins lv_twins_make(lv_pool *pool, lv_bundle *bundle, const double *y, const bool *present)
{
    const lv_asymptotic_system *asymptotic = bundle->asymptotic;
    const size_t n = asymptotic->n;
    lv_twins self = {bundle, present, .span = lv_bundle_span(asymptotic, asymptotic->scales.fast)};
    for (size_t p = 0; p < LV_PAIRS; p++) {
        lv_pair *pair = &self.pairs[p];
        *pair = (lv_pair){lv_leg_make(pool, asymptotic),   lv_leg_make(pool, asymptotic),
                          .min = LV_NEW(pool, double, n),  .max = LV_NEW(pool, double, n),
                          .mean = LV_NEW(pool, double, n), .invasion = LV_NEW(pool, double, n)};
        if (!pool->failed) {
            lv_nudge(asymptotic, memcpy(pair->first.y, y, n * sizeof *y), present,
                     100 * LV_TWIN_DISTANCE, p);
            memcpy(pair->second.y, pair->first.y, n * sizeof *y);
        }
    }
    return self;
}

/* Twins that have merged, as a slide or a long contraction makes them, are parted afresh. Returns
 * the distance that they are left at. */
static double draw_together(const lv_twins *self, lv_pair *pair, size_t stream)
{
    const lv_asymptotic_system *asymptotic = self->bundle->asymptotic;
    const lv_model *model = asymptotic->model;
    double *y = pair->first.y, *other = pair->second.y;
    if (!(lv_twin_distance(asymptotic, y, other, self->present) > TWIN_RTOL / 100)) {
        lv_nudge(asymptotic, other, self->present, LV_TWIN_DISTANCE, stream);
    }
    const double factor = LV_TWIN_DISTANCE / lv_twin_distance(asymptotic, y, other, self->present);
    for (size_t i = 0; i < asymptotic->n; i++) {
        y[i] = has_trace(self, i) ? TRACE_LEVEL : y[i];
        other[i] = self->present[i] && y[i] != other[i] ? y[i] + factor * (other[i] - y[i]) : y[i];
        other[i] =
            model->per_capita[i] || model->is_signed[i] ? other[i] : fmax(other[i], y[i] / 2);
    }
    return lv_twin_distance(asymptotic, y, other, self->present);
}

/* Returns the growth in the leg. */
static double take_in_leg(lv_twins *self, lv_pair *pair, double distance)
{
    const lv_asymptotic_system *asymptotic = self->bundle->asymptotic;
    const lv_leg *leg = &pair->first;
    const double now = lv_twin_distance(asymptotic, leg->y, pair->second.y, self->present);
    const double growth = log(fmax(now, TWIN_RTOL / 100) / distance);
    pair->growth += growth;
    pair->setback = fmax(pair->setback - growth + LEAST_GROWTH, 0);
    pair->parted_until = pair->setback == 0 ? self->age + leg->span : pair->parted_until;
    for (size_t i = 0; i < asymptotic->n; i++) {
        pair->min[i] = fmin(pair->min[i], leg->min[i]);
        pair->max[i] = fmax(pair->max[i], leg->max[i]);
        pair->mean[i] += leg->mean[i] * leg->span;
        pair->invasion[i] += has_trace(self, i) ? leg->y[i] - TRACE_LEVEL : NAN;
        if (self->present[i] && asymptotic->model->per_capita[i]) {
            self->depth = fmax(self->depth, -lv_asymptotic_level(asymptotic, i, leg->y[i]));
        }
    }
    return growth;
}

/* Returns the most steps that any orbit took, or NaN. */
static double run_leg(lv_twins *self)
{
    const lv_asymptotic_system *asymptotic = self->bundle->asymptotic;
    lv_leg *legs[2 * LV_PAIRS];
    double distances[LV_PAIRS], steps = 1, growth = 0;
    for (size_t p = 0; p < LV_PAIRS; p++) {
        distances[p] = draw_together(self, &self->pairs[p], LV_PAIRS + p);
        legs[2 * p] = &self->pairs[p].first;
        legs[2 * p + 1] = &self->pairs[p].second;
        legs[2 * p]->span = legs[2 * p + 1]->span = self->span;
    }
    lv_bundle_advance(self->bundle, legs, LV_COUNT(legs), TWIN_RTOL, MOST_LEG_STEPS);
    for (size_t k = 0; k < LV_COUNT(legs); k++) {
        if (legs[k]->is_declined) {
            return NAN;
        }
        steps = fmax(steps, legs[k]->steps);
    }
    for (size_t p = 0; p < LV_PAIRS; p++) {
        growth = fmax(growth, take_in_leg(self, &self->pairs[p], distances[p]));
    }
    self->duration += self->span;
    self->age += self->span;
    const double factor = fmin(fmin(LEG_STEPS / steps, sqrt(LEG_GROWTH / growth)), 2);
    self->span = lv_bundle_span(asymptotic, self->span * factor * (1 - 1e-9));
    return steps;
}

bool lv_twins_run(lv_twins *self, double steps)
{
    const lv_asymptotic_system *asymptotic = self->bundle->asymptotic;
    self->duration = self->depth = 0;
    for (lv_pair *pair = self->pairs; pair < self->pairs + LV_PAIRS; pair++) {
        pair->growth = 0;
        for (size_t i = 0; i < asymptotic->n; i++) {
            pair->min[i] = INFINITY;
            pair->max[i] = -INFINITY;
            pair->mean[i] = pair->invasion[i] = 0;
        }
    }
    for (const double late = LATE_SHARE * steps; steps > 0 && asymptotic->work_left > 0;) {
        if (steps > late) {
            self->late_start = self->duration;
            for (lv_pair *pair = self->pairs; pair < self->pairs + LV_PAIRS; pair++) {
                pair->early_growth = pair->growth;
            }
        }
        steps -= run_leg(self);
    }
    for (lv_pair *pair = self->pairs; pair < self->pairs + LV_PAIRS; pair++) {
        for (size_t i = 0; i < asymptotic->n; i++) {
            pair->mean[i] /= self->duration;
            pair->invasion[i] /= self->duration;
            pair->first.y[i] = has_trace(self, i) ? -INFINITY : pair->first.y[i];
        }
    }
    return steps <= 0;
}

double lv_twins_exponent(const lv_twins *self, double *error)
{
    double mean = 0, squares = 0;
    for (size_t p = 0; p < LV_PAIRS; p++) {
        mean += self->pairs[p].growth / LV_PAIRS;
    }
    for (size_t p = 0; p < LV_PAIRS; p++) {
        squares += (self->pairs[p].growth - mean) * (self->pairs[p].growth - mean);
    }
    *error = sqrt(squares / (LV_PAIRS - 1) / LV_PAIRS) / self->duration;
    return mean / self->duration;
}

double lv_twins_late_exponent(const lv_twins *self, const lv_pair *pair)
{
    return (pair->growth - pair->early_growth) / (self->duration - self->late_start);
}

void lv_twins_summarise(const lv_twins *self, double *min, double *max, double *mean,
                        double *invasion)
{
    for (size_t i = 0; i < self->bundle->asymptotic->n; i++) {
        double rate = 0;
        min[i] = INFINITY;
        max[i] = -INFINITY;
        mean[i] = 0;
        for (const lv_pair *pair = self->pairs; pair < self->pairs + LV_PAIRS; pair++) {
            min[i] = fmin(min[i], pair->min[i]);
            max[i] = fmax(max[i], pair->max[i]);
            mean[i] += pair->mean[i] / LV_PAIRS;
            rate += pair->invasion[i] / LV_PAIRS;
        }
        invasion[i] = isnan(rate) ? invasion[i] : rate;
    }
}
