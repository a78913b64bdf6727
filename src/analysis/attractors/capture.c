#include "analysis/attractors/capture.h"

#include <string.h>

/* Of a state's size: a range that is smaller than this is taken to be this large. */
static const double LEAST_RANGE = 0.02;

/* Relative distances from an equilibrium. Within the first it is trusted to hold an orbit that is
 * closing in, unless a threshold may be nearer. Within the second the orbit has arrived. */
static const double CAPTURE_DISTANCE = 0.01, ARRIVAL_DISTANCE = 1e-5;

/* Gaps between ranges. A leg shows all of a cycle, nearly all of a torus, and may miss the rarer
 * excursions of chaos. */
static const double CYCLE_GAP = 0.005, TORUS_GAP = 0.04, CHAOS_EXCESS = 0.1, CHAOS_SHORTFALL = 0.4;
static const double CLOSING_GAP = 0.04; /* from a cycle's, if it has halved in the last leg */
static const double STEADY_GAP = 0.02;  /* between the ranges of two legs */
static const double TROUGH_GAP =
    0.05; /* between the depths of a cycle's troughs, as a share of them */

static const double REGULAR_PARTING = 3; /* of a twin, below which a steady orbit seems regular */

static const double HETEROCLINIC_DEPTH = 60;
static const double BLOW_UP_LEVEL = 20; /* at which the lanes lose an orbit that is escaping */

void lv_range_gap_add(lv_range_gap *gap, const lv_attractor *attractor, size_t state, double low,
                      double high)
{
    const double min = attractor->min[state], max = attractor->max[state];
    const double unit = max - min + LEAST_RANGE * fabs(max);
    gap->excess = fmax(gap->excess, fmax(min - low, high - max) / unit);
    gap->shortfall = fmax(gap->shortfall, fmax(low - min, max - high) / unit);
}

static double level_of(const lv_asymptotic_system *asymptotic, size_t i, double x)
{
    return log(fabs(x)) - asymptotic->log_scales[i];
}

lv_history lv_history_make(lv_pool *pool, const lv_asymptotic_system *asymptotic)
{
    const size_t n = asymptotic->n;
    return (lv_history){lv_leg_make(pool, asymptotic), LV_NEW(pool, bool, n),
                        .last_common = LV_NEW(pool, unsigned, n), .min = LV_NEW(pool, double, n),
                        .max = LV_NEW(pool, double, n)};
}

bool lv_history_has_faded(const lv_history *self, const lv_asymptotic_system *asymptotic,
                          size_t state)
{
    const size_t species = asymptotic->species_of[state];
    bool has_faded = species != LV_NONE;
    for (size_t i = species; has_faded && i < asymptotic->n; i++) {
        has_faded = asymptotic->species_of[i] != species ||
                    level_of(asymptotic, i, self->leg.max[i]) < LV_FADED;
    }
    return has_faded;
}

void lv_history_begin_leg(lv_history *self, size_t n)
{
    memcpy(self->min, self->leg.min, n * sizeof *self->min);
    memcpy(self->max, self->leg.max, n * sizeof *self->max);
}

static bool compare_legs(const lv_history *self, const lv_asymptotic_system *asymptotic)
{
    const lv_attractor before = {.min = self->min, .max = self->max};
    lv_range_gap gap = {0, 0};
    for (size_t i = 0; i < asymptotic->n; i++) {
        if (!lv_history_has_faded(self, asymptotic, i)) {
            lv_range_gap_add(&gap, &before, i, self->leg.min[i], self->leg.max[i]);
        }
    }
    return self->legs > 0 && fmax(gap.excess, gap.shortfall) < STEADY_GAP;
}

void lv_history_add_leg(lv_history *self, const lv_asymptotic_system *asymptotic)
{
    self->is_steady = compare_legs(self, asymptotic);
    self->legs++;
    self->age += self->leg.span;
    self->record = fmax(self->record, self->depth);
    self->depth = 0;
    for (size_t i = 0; i < asymptotic->n; i++) {
        const bool is_common = asymptotic->model->is_signed[i] ||
                               level_of(asymptotic, i, self->leg.max[i]) > LV_COMMON;
        self->has_soared |= level_of(asymptotic, i, self->leg.max[i]) > BLOW_UP_LEVEL;
        self->last_common[i] = is_common ? self->legs : self->last_common[i];
        if (self->face[i] && !asymptotic->model->is_signed[i]) {
            self->depth = fmax(self->depth, -lv_asymptotic_level(asymptotic, i, self->leg.y[i]));
        }
    }
}

/* A state that the attractor lacks is too rare to matter, or already declines at about its invasion
 * rate. So it is past any threshold of its own, such as an Allee effect sets. */
static bool is_fading(const lv_history *orbit, const lv_attractor *attractor,
                      const lv_asymptotic_system *asymptotic, size_t i)
{
    const lv_leg *leg = &orbit->leg;
    const double top = level_of(asymptotic, i, leg->max[i]), rate = attractor->invasion[i];
    if (!orbit->face[i]) {
        return true;
    }
    if (asymptotic->species_of[i] == LV_NONE) {
        return top < LV_NEGLIGIBLE_LEVEL;
    }
    const double slope = (lv_asymptotic_level(asymptotic, i, leg->y[i]) -
                          lv_asymptotic_level(asymptotic, i, leg->from[i])) /
                         leg->span;
    const bool is_linear = top < LV_COMMON && fabs(slope - rate) < -rate / 2;
    return rate < 0 && (top < LV_NEGLIGIBLE_LEVEL || is_linear);
}

static bool has_same_species(const lv_history *orbit, const lv_attractor *attractor,
                             const lv_asymptotic_system *asymptotic)
{
    for (size_t i = 0; i < asymptotic->n; i++) {
        if (attractor->present[i] ? !orbit->face[i] : !is_fading(orbit, attractor, asymptotic, i)) {
            return false;
        }
    }
    return true;
}

static bool rests_at(const lv_leg *leg, const lv_attractor *point,
                     const lv_asymptotic_system *asymptotic)
{
    double strayed = 0, before = 0, now = 0;
    for (size_t i = 0; i < asymptotic->n; i++) {
        const double x = point->state[i];
        const double size =
            asymptotic->model->is_signed[i] ? fmax(fabs(x), asymptotic->scales.state[i]) : x;
        if (point->present[i]) {
            strayed = fmax(strayed, fmax(x - leg->min[i], leg->max[i] - x) / size);
            before =
                fmax(before, fabs(lv_asymptotic_value(asymptotic, i, leg->from[i]) - x) / size);
            now = fmax(now, fabs(lv_asymptotic_value(asymptotic, i, leg->y[i]) - x) / size);
        }
    }
    return strayed < ARRIVAL_DISTANCE ||
           (strayed < CAPTURE_DISTANCE && now < before && !lv_asymptotic_switches(asymptotic));
}

static lv_range_gap gap_from(const lv_leg *leg, const lv_attractor *attractor, size_t n)
{
    lv_range_gap gap = {0, 0};
    for (size_t i = 0; i < n; i++) {
        if (attractor->present[i]) {
            lv_range_gap_add(&gap, attractor, i, leg->min[i], leg->max[i]);
        }
    }
    return gap;
}

/* Cycles with the same peaks may differ in how rare a species becomes. */
static bool has_same_troughs(const lv_leg *leg, const lv_attractor *cycle,
                             const lv_asymptotic_system *asymptotic)
{
    for (size_t i = 0; i < asymptotic->n; i++) {
        const double own = fmax(level_of(asymptotic, i, cycle->min[i]), LV_VANISHED);
        const double seen = fmax(level_of(asymptotic, i, leg->min[i]), LV_VANISHED);
        if (cycle->present[i] && asymptotic->model->per_capita[i] &&
            fabs(seen - own) > TROUGH_GAP * (1 + fabs(own))) {
            return false;
        }
    }
    return true;
}

/* Each of its species has been common since any other was, and the troughs are still deepening. */
static bool tours(const lv_history *orbit, const lv_attractor *cycle,
                  const lv_asymptotic_system *asymptotic)
{
    unsigned members = orbit->legs, others = 0;
    double depth = 0;
    for (size_t i = 0; i < asymptotic->n; i++) {
        const double level = lv_asymptotic_level(asymptotic, i, orbit->leg.y[i]);
        if (cycle->present[i]) {
            members = orbit->last_common[i] < members ? orbit->last_common[i] : members;
            depth = asymptotic->model->is_signed[i] ? depth : fmax(depth, -level);
        } else if (level > -HETEROCLINIC_DEPTH) {
            return false;
        } else {
            others = orbit->last_common[i] > others ? orbit->last_common[i] : others;
        }
    }
    return members > others && members > 1 && depth > HETEROCLINIC_DEPTH &&
           orbit->depth > orbit->record;
}

static double width_of(lv_range_gap gap)
{
    return fmax(gap.excess, gap.shortfall);
}

static lv_capture test_range(const lv_history *orbit, const lv_attractor *attractor,
                             const lv_asymptotic_system *asymptotic)
{
    const lv_range_gap gap = gap_from(&orbit->leg, attractor, asymptotic->n);
    if (attractor->kind == LV_ATTRACTOR_CHAOS) {
        const bool fills = gap.excess < CHAOS_EXCESS && gap.shortfall < CHAOS_SHORTFALL;
        return fills && orbit->parting > LV_CHAOTIC_PARTING           ? LV_CAPTURE_SURE
               : orbit->is_steady && orbit->parting < REGULAR_PARTING ? LV_CAPTURE_NONE
                                                                      : LV_CAPTURE_LIKELY;
    }
    if (attractor->kind == LV_ATTRACTOR_QUASI_PERIODIC && gap.excess < TORUS_GAP) {
        return gap.shortfall < TORUS_GAP ? LV_CAPTURE_SURE : LV_CAPTURE_LIKELY;
    }
    const lv_leg before = {.min = orbit->min, .max = orbit->max};
    const double now = width_of(gap),
                 then = orbit->legs > 1 ? width_of(gap_from(&before, attractor, asymptotic->n)) : 0;
    const bool is_near =
        now < CYCLE_GAP || (now < CLOSING_GAP && now < then / 2 && then < 4 * CLOSING_GAP);
    return lv_attractor_is_cycle(attractor) && is_near &&
                   has_same_troughs(&orbit->leg, attractor, asymptotic)
               ? LV_CAPTURE_SURE
               : LV_CAPTURE_NONE;
}

/* It has kept to one range, with no species on its way out. Smooth equations that have a neutral
 * family on a face have nothing else there. */
static bool is_member(const lv_history *orbit, const lv_attractor *family,
                      const lv_asymptotic_system *asymptotic)
{
    const lv_leg *leg = &orbit->leg;
    double swing = 0;
    for (size_t i = 0; i < asymptotic->n; i++) {
        if (family->present[i]) {
            if (lv_history_has_faded(orbit, asymptotic, i)) {
                return false;
            }
            swing = fmax(swing, (leg->max[i] - leg->min[i]) / fmax(leg->max[i], -leg->min[i]));
        }
    }
    const bool is_at_rest = swing < ARRIVAL_DISTANCE;
    return orbit->is_steady && !lv_asymptotic_switches(asymptotic) &&
           (family->kind == LV_ATTRACTOR_NEUTRAL_LINE ? is_at_rest : swing > CAPTURE_DISTANCE);
}

static lv_capture sure_if(bool condition)
{
    return condition ? LV_CAPTURE_SURE : LV_CAPTURE_NONE;
}

lv_capture lv_capture_test(const lv_history *orbit, const lv_attractor *attractor,
                           const lv_asymptotic_system *asymptotic)
{
    const lv_leg *leg = &orbit->leg;
    if (orbit->legs > 0 && attractor->kind == LV_ATTRACTOR_UNBOUNDED) {
        return sure_if(lv_asymptotic_top_level(asymptotic, leg->y) >
                       (leg->is_declined ? BLOW_UP_LEVEL : LV_ESCAPED));
    }
    if (orbit->legs == 0 || leg->is_declined) {
        return LV_CAPTURE_NONE;
    }
    if (attractor->kind == LV_ATTRACTOR_HETEROCLINIC) {
        return sure_if(!attractor->is_network && tours(orbit, attractor, asymptotic));
    }
    if (attractor->invasion == NULL || !has_same_species(orbit, attractor, asymptotic)) {
        return LV_CAPTURE_NONE;
    }
    if (lv_attractor_is_family(attractor)) {
        return sure_if(is_member(orbit, attractor, asymptotic));
    }
    return attractor->kind == LV_ATTRACTOR_EQUILIBRIUM
               ? sure_if(rests_at(leg, attractor, asymptotic))
               : test_range(orbit, attractor, asymptotic);
}
