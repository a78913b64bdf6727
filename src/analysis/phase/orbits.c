/* The orbits that the user chose, then samples, each through the emptiest spot that is left. */
#include "analysis/phase/canvas.h"

#include <math.h>

static const double CHOSEN_LENGTH = 20, EXPERIMENT_LENGTH = 200, SAMPLE_LENGTH = 2.5; /* ranges */
/* A driven run without time.end, in the model's longest times. */
static const double DEFAULT_DURATION = 100;

enum {
    SEEDS = 20,    /* along each axis */
    POINT_SKIP = 8 /* between the points of a curve that are measured against them */
};

bool lv_canvas_chosen_start(const lv_canvas *self, const lv_phase_options *options, size_t index,
                            lv_point *start)
{
    *start = lv_canvas_project(self, self->system->initial);
    const size_t own = isnan(start->at[0]) || isnan(start->at[1]) ? 0 : 1;
    if (index >= own && index - own < options->start_count) {
        *start = options->starts[index - own];
    }
    return index < own + options->start_count;
}

/* In a plane that never changes, an orbit is followed to wherever it goes; any other covers the
 * model's own span of time. */
lv_trace_options lv_canvas_chosen_trace(const lv_canvas *self)
{
    if (self->planar && self->autonomous) {
        return (lv_trace_options){
            .as_run = true, .may_close = true, .length = CHOSEN_LENGTH, .roam = 100};
    }
    const double span = self->system->time.end - self->system->time.start;
    return (lv_trace_options){.as_run = true,
                              .duration = span > 0 ? span : DEFAULT_DURATION * self->scales.slow,
                              .length = EXPERIMENT_LENGTH,
                              .roam = 100};
}

static lv_point seed_point(const lv_canvas *self, size_t seed)
{
    const size_t column = seed % SEEDS, row = seed / SEEDS;
    return lv_canvas_at(self, ((double)column + 0.5) / SEEDS, ((double)row + 0.5) / SEEDS);
}

static void reduce_room(const lv_canvas *self, const lv_phase_curve *curve, double *room)
{
    for (size_t i = 0; curve->kind >= LV_CURVE_EQUILIBRIUM && i < curve->count; i += POINT_SKIP) {
        for (size_t seed = 0; seed < SEEDS * SEEDS; seed++) {
            room[seed] = fmin(room[seed], lv_phase_distance(self->phase, seed_point(self, seed),
                                                            curve->points[i]));
        }
    }
}

/* Where time can be run backwards, the sample shows where it came from too. */
static void add_sample(lv_canvas *self, lv_point seed)
{
    lv_phase_curve curve = {.kind = LV_CURVE_ORBIT};
    lv_trace_options how = {.backward = true, .may_close = true, .length = SAMPLE_LENGTH / 2};
    if (!self->planar || self->phase->model->is_forced) {
        how = lv_canvas_chosen_trace(self);
    } else {
        how.length = self->phase->model->is_lotka_volterra ? 2 * SAMPLE_LENGTH : how.length;
        const lv_trace_end end = lv_canvas_trace(self, seed, &how, &curve);
        lv_canvas_reverse(&curve);
        if (end == LV_TRACE_CLOSED) {
            lv_canvas_keep(self, &curve);
            return;
        }
        curve.count -= curve.count > 0; /* the seed comes again */
        how.backward = false;
    }
    how.length = SAMPLE_LENGTH;
    how.roam = 0;
    (void)lv_canvas_trace(self, seed, &how, &curve);
    lv_canvas_keep(self, &curve);
}

void lv_canvas_add_orbits(lv_canvas *self, const lv_phase_options *options)
{
    const lv_trace_options how = lv_canvas_chosen_trace(self);
    lv_point start;
    for (size_t i = 0; lv_canvas_chosen_start(self, options, i, &start); i++) {
        lv_phase_curve curve = {.kind = LV_CURVE_ORBIT, .chosen = true};
        (void)lv_canvas_trace(self, start, &how, &curve);
        lv_canvas_keep(self, &curve);
    }
    double room[SEEDS * SEEDS]; /* around each seed; the frame takes some, or corners would win */
    for (size_t seed = 0; seed < SEEDS * SEEDS; seed++) {
        const size_t column = seed % SEEDS, row = seed / SEEDS;
        const double inset = fmin((double)column, (double)row);
        const double outset = SEEDS - 1 - fmax((double)column, (double)row);
        room[seed] = 2 * (fmin(inset, outset) + 1) / SEEDS;
        room[seed] = lv_canvas_is_meaningful(self, seed_point(self, seed)) ? room[seed] : -1;
    }
    for (size_t sample = 0, measured = 0; sample < options->samples; sample++) {
        while (measured < self->phase->curve_count) {
            reduce_room(self, &self->phase->curves[measured++], room);
        }
        size_t emptiest = 0;
        for (size_t seed = 0; seed < SEEDS * SEEDS; seed++) {
            emptiest = room[seed] > room[emptiest] ? seed : emptiest;
        }
        if (room[emptiest] < 0) {
            return;
        }
        room[emptiest] = 0;
        add_sample(self, seed_point(self, emptiest));
    }
}
