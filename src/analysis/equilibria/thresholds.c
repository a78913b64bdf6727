#include "analysis/equilibria/thresholds.h"

#include "model/rounding.h"

#include <math.h>
#include <string.h>

enum {
    PROJECTION_STEPS = 30,
    MOST_SLICES = 64,
    PROPAGATION_ROUNDS = 3
};

/* The relative error of a well-conditioned root. One this near a threshold is on it. */
static const double ROOT_ERROR = 1e-12;

static const double UNDERFLOW_WIDTH = 1e-300; /* that outward rounding may give to an exact zero */
static const double MARGIN = 1e-9;            /* relative: enough to reach across a threshold */
static const double PARALLEL = 1e-6;          /* the relative difference between two normals */
static const double CLEAR_DRIVE = 1e-9;       /* of the terms of an argument's rate */

static const lv_jump *jump_of(const lv_thresholds *self, size_t place)
{
    return &self->system->model->jumps.items[self->jumps[place]];
}

static bool compile_arguments(lv_thresholds *self, lv_pool *pool, lv_error *err)
{
    const lv_model *model = self->system->model;
    lv_expr *arguments = LV_NEW(pool, lv_expr, model->jumps.count);
    lv_graph graph = {0};
    bool ok = lv_pool_check(pool, err) && lv_graph_copy(&graph, &model->graph, err);
    for (size_t j = 0; ok && j < model->jumps.count; j++) {
        const lv_jump *jump = &model->jumps.items[j];
        if (jump->is_of_state && jump->is_in_flows) {
            lv_expr sides[2];
            lv_switch_sides(&graph.nodes[jump->node], sides);
            arguments[self->count] = lv_sub(&graph, sides[0], sides[1]);
            self->jumps[self->count++] = j;
        }
    }
    ok = ok && lv_tape_compile(&self->tape, pool, &graph, arguments, self->count, err);
    lv_graph_free(&graph);
    return ok;
}

bool lv_thresholds_init(lv_thresholds *self, lv_pool *pool, lv_system *system,
                        const lv_scales *scales, lv_error *err)
{
    const lv_model *model = system->model;
    const size_t n = model->n, numbers = model->graph.jump_count;
    *self = (lv_thresholds){
        .system = system,
        .scales = scales,
        .jumps = LV_NEW(pool, size_t, model->jumps.count),
        .held = lv_held_make(pool, &model->graph),
        .flows = lv_enclosure_make(pool, &model->flow_tape),
        .gradient = lv_evaluator_make(pool, &model->jumps.gradient.tape),
        .box = LV_NEW(pool, lv_interval, n),
        .wide = LV_NEW(pool, lv_interval, n + model->result_count),
        .point = LV_NEW(pool, double, n),
        .normal = LV_NEW(pool, double, n),
        .other_normal = LV_NEW(pool, double, n),
        .rates = LV_NEW(pool, double, n),
        .is_stuck = LV_NEW(pool, bool, n),
        .is_live = LV_NEW(pool, bool, model->flow_tape.count),
        .is_used = LV_NEW(pool, bool, numbers + 1),
    };
    if (!compile_arguments(self, pool, err)) {
        return false;
    }
    self->arguments = lv_enclosure_make(pool, &self->tape);
    self->values = lv_evaluator_make(pool, &self->tape);
    self->arguments.blur = self->flows.blur = LV_INPUT_ROUNDING;
    self->arguments.held = self->flows.held = &self->held;

    for (size_t k = 0; k < model->series_count; k++) {
        self->held.pieces[k] = lv_time_series_piece(&model->series[k], system->time.start);
    }
    for (size_t k = 0; k < model->result_count; k++) {
        self->wide[n + k] = (lv_interval){-INFINITY, INFINITY};
    }
    return lv_pool_check(pool, err);
}

lv_regime lv_thresholds_open(const lv_thresholds *self, lv_pool *pool)
{
    const lv_regime regime = {LV_NEW(pool, lv_place, self->count), self->count};
    for (size_t k = 0; regime.places != NULL && k < self->count; k++) {
        regime.places[k] = (lv_place){.node = jump_of(self, k)->node, .op = jump_of(self, k)->op};
    }
    return regime;
}

/* A jump that slides is left free, so that bounds take in both its sides. */
static void hold(lv_thresholds *self, const lv_regime *regime)
{
    for (size_t k = 0; k < self->count; k++) {
        const lv_place *place = &regime->places[k];
        const bool is_held = place->how == LV_PLACE_BESIDE || place->how == LV_PLACE_PINNED;
        self->held.jumps[jump_of(self, k)->number] = is_held ? place->below : NAN;
    }
    if (self->version != self->system->version) {
        lv_enclosure_bind(&self->arguments, self->system->values);
        lv_enclosure_bind(&self->flows, self->system->values);
        self->version = self->system->version;
    }
}

static void enclose(const lv_thresholds *self, lv_enclosure *enclosure, const lv_interval *box)
{
    lv_enclosure_run(enclosure, lv_interval_at(self->system->time.start), box);
}

static lv_interval bounds_of(const lv_thresholds *self, size_t place)
{
    return lv_enclosure_output(&self->arguments, place);
}

static void evaluate(lv_thresholds *self, lv_evaluator *evaluator, const double *x)
{
    self->system->held = &self->held;
    lv_system_evaluate(self->system, evaluator, self->system->time.start, x, NULL);
    self->system->held = NULL;
}

/* What is done to the states that are exactly zero. */
typedef enum {
    FREE_SIGNED,  /* zero is nothing special to them */
    FREE_UNSTUCK, /* all but those that `is_stuck` marks */
    FREE_ALL,
} freedom;

static void enclose_freed(lv_thresholds *self, const lv_interval *box, freedom freed)
{
    const lv_model *model = self->system->model;
    for (size_t i = 0; i < model->n; i++) {
        const bool is_free = model->is_signed[i] || freed == FREE_ALL ||
                             (freed == FREE_UNSTUCK && !self->is_stuck[i]);
        const double reach = ROOT_ERROR * self->scales->state[i];
        self->wide[i] = is_free && lv_interval_magnitude(box[i]) == 0
                            ? (lv_interval){model->is_signed[i] ? -reach : 0, reach}
                            : box[i];
    }
    enclose(self, &self->arguments, self->wide);
}

static const lv_interval *surround(lv_thresholds *self, const double *x)
{
    for (size_t i = 0; i < self->system->n; i++) {
        self->box[i] = lv_interval_around(x[i], ROOT_ERROR * fabs(x[i]));
    }
    return self->box;
}

/* As last enclosed. An argument that is undefined is in no range and out of none. */
static bool is_pinned(const lv_thresholds *self, size_t place)
{
    return lv_interval_magnitude(bounds_of(self, place)) <= UNDERFLOW_WIDTH;
}

static bool is_outside(const lv_thresholds *self, size_t place, lv_interval range)
{
    return bounds_of(self, place).low > range.high || bounds_of(self, place).high < range.low;
}

lv_interval lv_thresholds_bounds(lv_thresholds *self, const lv_regime *regime, size_t place,
                                 const lv_interval *box)
{
    hold(self, regime);
    enclose(self, &self->arguments, box);
    return bounds_of(self, place);
}

bool lv_thresholds_confine(lv_thresholds *self, const lv_regime *regime, size_t place,
                           lv_interval range, lv_interval *box)
{
    return lv_interval_is_empty(lv_thresholds_bounds(self, regime, place, box)) ||
           lv_enclosure_narrow_to(&self->arguments, place, range, box);
}

/* Marks the absent populations that have no rate on any side of the slides. Nothing pushes those
 * against a threshold. */
static void mark_stuck(lv_thresholds *self, const lv_regime *regime, const lv_interval *box)
{
    const lv_model *model = self->system->model;
    bool has_doubt = false;
    for (size_t i = 0; i < model->n; i++) {
        self->is_stuck[i] = lv_interval_magnitude(box[i]) == 0;
        has_doubt |= self->is_stuck[i] && !model->per_capita[i];
        self->wide[i] = box[i];
    }
    for (int side = -1; has_doubt && side <= 1; side += 2) {
        for (size_t k = 0; k < self->count; k++) {
            const lv_place *place = &regime->places[k];
            if (lv_place_slides(place)) {
                self->held.jumps[jump_of(self, k)->number] =
                    (place->wall != 0 ? place->wall : side) > 0 ? place->above : place->below;
            }
        }
        enclose(self, &self->flows, self->wide);
        for (size_t i = 0; i < model->n; i++) {
            const double rate = lv_interval_magnitude(lv_enclosure_output(&self->flows, i));
            self->is_stuck[i] &= model->per_capita[i] || rate <= UNDERFLOW_WIDTH;
        }
    }
    hold(self, regime);
}

/* Whether absent populations pin the whole box to a threshold that it should be beside, or slide
 * along. */
static bool is_wrongly_pinned(lv_thresholds *self, const lv_regime *regime, const lv_interval *box,
                              lv_placement how)
{
    if (how == LV_PLACE_SLIDING) {
        mark_stuck(self, regime, box);
    }
    enclose_freed(self, box, how == LV_PLACE_SLIDING ? FREE_UNSTUCK : FREE_SIGNED);
    for (size_t k = 0; k < self->count; k++) {
        if (regime->places[k].how == how && is_pinned(self, k)) {
            return true;
        }
    }
    return false;
}

bool lv_thresholds_narrow(lv_thresholds *self, const lv_regime *regime, lv_interval *box)
{
    hold(self, regime);
    for (size_t k = 0; k < self->count; k++) {
        const lv_place *place = &regime->places[k];
        if (place->how > LV_PLACE_IDLE &&
            !lv_thresholds_confine(self, regime, k, lv_place_range(place), box)) {
            return false;
        }
    }
    return !is_wrongly_pinned(self, regime, box, LV_PLACE_BESIDE) &&
           !is_wrongly_pinned(self, regime, box, LV_PLACE_SLIDING);
}

/* Bounds on a box that reaches across a threshold hold both sides' flows, and so every mixture. */
bool lv_thresholds_may_rest(lv_thresholds *self, const lv_regime *regime, lv_interval *box)
{
    const lv_model *model = self->system->model;
    hold(self, regime);
    for (size_t round = 0; round < PROPAGATION_ROUNDS; round++) {
        for (size_t i = 0; i < model->n; i++) {
            const double pad = MARGIN * self->scales->state[i];
            const double low = box[i].low - MARGIN * fabs(box[i].low) - pad;
            self->wide[i] = (lv_interval){model->is_signed[i] ? low : fmax(low, 0),
                                          box[i].high + MARGIN * fabs(box[i].high) + pad};
        }
        enclose(self, &self->flows, self->wide);
        for (size_t i = 0; i < model->n; i++) {
            const lv_interval flow = lv_enclosure_output(&self->flows, i);
            if (flow.low > 0 || flow.high < 0) {
                if (!model->per_capita[i] || box[i].low > 0) {
                    return false;
                }
                box[i].high = 0;
            }
        }
    }
    return true;
}

/* Cuts slices off one end of a state's range for as long as they hold nothing. */
static void shave_end(lv_thresholds *self, const lv_regime *regime, lv_interval *box, size_t state,
                      double sign)
{
    double *end = sign > 0 ? &box[state].high : &box[state].low;
    for (size_t k = 0; k < MOST_SLICES && sign * *end > 0; k++) {
        const double cut = *end / 2;
        memcpy(self->box, box, self->system->n * sizeof *box);
        *(sign > 0 ? &self->box[state].low : &self->box[state].high) = cut;
        if (!lv_interval_holds(box[state], cut) ||
            lv_thresholds_may_rest(self, regime, self->box)) {
            return;
        }
        *end = cut;
    }
}

void lv_thresholds_shave(lv_thresholds *self, const lv_regime *regime, lv_interval *box)
{
    for (size_t round = 0; round < PROPAGATION_ROUNDS; round++) {
        for (size_t i = 0; i < self->system->n; i++) {
            shave_end(self, regime, box, i, 1);
            shave_end(self, regime, box, i, -1);
        }
    }
}

/* Goes back from the flows, but not into a branch whose condition is false at every state. */
static void mark_used(lv_thresholds *self, const lv_regime *regime)
{
    const lv_tape *tape = self->flows.tape;
    hold(self, regime);
    for (size_t i = 0; i < self->system->n; i++) {
        self->wide[i] = (lv_interval){-INFINITY, INFINITY};
    }
    enclose(self, &self->flows, self->wide);

    memset(self->is_used, 0, (self->held.jump_count + 1) * sizeof *self->is_used);
    memset(self->is_live, 0, tape->count * sizeof *self->is_live);
    for (size_t i = 0; i < tape->output_count; i++) {
        self->is_live[tape->outputs[i]] = true;
    }
    for (size_t i = tape->count; i-- > tape->loaded;) {
        const lv_node *step = &tape->steps[i];
        if (self->is_live[i]) {
            const lv_interval first = self->flows.registers[step->a];
            self->is_used[step->jump] = self->is_live[step->a] = true;
            self->is_live[step->b] |= step->op != LV_OP_WHERE || lv_interval_magnitude(first) != 0;
        }
    }
}

bool lv_thresholds_matters(lv_thresholds *self, const lv_regime *regime, size_t place)
{
    mark_used(self, regime);
    return self->is_used[jump_of(self, place)->number];
}

bool lv_thresholds_admit(lv_thresholds *self, const lv_regime *regime, const double *x)
{
    hold(self, regime);
    enclose_freed(self, surround(self, x), FREE_SIGNED);
    for (size_t k = 0; k < self->count; k++) {
        const lv_place *place = &regime->places[k];
        if (place->how == LV_PLACE_PINNED
                ? !is_pinned(self, k)
                : !lv_place_slides(place) && is_outside(self, k, lv_place_range(place))) {
            return false;
        }
    }
    return !is_wrongly_pinned(self, regime, self->box, LV_PLACE_BESIDE) &&
           !is_wrongly_pinned(self, regime, self->box, LV_PLACE_SLIDING);
}

/* The level that an argument is tied with, as last enclosed; or NaN. */
static double tied_level(const lv_thresholds *self, size_t place)
{
    const lv_interval bounds = bounds_of(self, place);
    const double level =
        jump_of(self, place)->op == LV_OP_FLOOR ? round(lv_interval_middle(bounds)) : 0;
    return lv_interval_holds(bounds, level) ? level : NAN;
}

size_t lv_thresholds_find_tie(lv_thresholds *self, const lv_regime *regime, size_t first,
                              const double *x, double *level)
{
    hold(self, regime);
    enclose_freed(self, surround(self, x), FREE_SIGNED);
    for (size_t k = first; k < self->count; k++) {
        const lv_placement how = regime->places[k].how;
        *level = tied_level(self, k);
        if ((how == LV_PLACE_BESIDE || how == LV_PLACE_PINNED) && !isnan(*level)) {
            return k;
        }
    }
    return LV_NONE;
}

void lv_thresholds_locate(lv_thresholds *self, lv_regime *regime, const double *x)
{
    hold(self, regime);
    evaluate(self, &self->values, x);
    enclose_freed(self, surround(self, x), FREE_SIGNED);
    for (size_t k = 0; k < self->count; k++) {
        lv_place *place = &regime->places[k];
        const double argument = lv_evaluator_output(&self->values, k);
        if (place->how > LV_PLACE_IDLE) {
            continue;
        }
        if (is_pinned(self, k) || !isfinite(argument)) {
            lv_place_hold(place, is_pinned(self, k) ? LV_PLACE_PINNED : LV_PLACE_BESIDE,
                          is_pinned(self, k) ? 0
                          : argument < 0     ? -1
                                             : 1);
        } else {
            lv_place_hold(place, LV_PLACE_BESIDE,
                          place->op == LV_OP_FLOOR ? floor(argument) : copysign(1, argument));
        }
    }
    mark_used(self, regime);
    for (size_t k = 0; k < self->count; k++) {
        if (!self->is_used[jump_of(self, k)->number] && !lv_place_slides(&regime->places[k])) {
            lv_place_hold(&regime->places[k], LV_PLACE_IDLE, 0);
        }
    }
}

/* Once `gradient` has been evaluated. */
static void read_normal(const lv_thresholds *self, size_t place, double *normal)
{
    const lv_jump *jump = jump_of(self, place);
    memset(normal, 0, self->system->n * sizeof *normal);
    for (size_t k = jump->first_slope; k < jump->first_slope + jump->slope_count; k++) {
        const lv_partial *entry = &self->system->model->jumps.gradient.entries[k];
        if (entry->by == LV_OP_STATE) {
            normal[entry->index] = lv_evaluator_output(&self->gradient, k);
        }
    }
}

const double *lv_thresholds_normal(lv_thresholds *self, const lv_regime *regime, size_t place,
                                   const double *x)
{
    hold(self, regime);
    evaluate(self, &self->gradient, x);
    read_normal(self, place, self->normal);
    return self->normal;
}

/* Moves `point` onto a threshold by Newton's method, with the shortest steps in natural units. */
static void project(lv_thresholds *self, const lv_regime *regime, size_t place, double level)
{
    const lv_model *model = self->system->model;
    const double *unit = self->scales->state;
    double *x = self->point;
    for (size_t step = 0; step < PROJECTION_STEPS; step++) {
        const double *normal = lv_thresholds_normal(self, regime, place, x);
        evaluate(self, &self->values, x);
        double square = 0;
        for (size_t i = 0; i < model->n; i++) {
            square += normal[i] * unit[i] * normal[i] * unit[i];
        }
        const double length = (level - lv_evaluator_output(&self->values, place)) / square;
        if (length == 0 || !isfinite(length)) {
            return;
        }
        for (size_t i = 0; i < model->n; i++) {
            const double least = model->is_signed[i] ? -INFINITY : level == 0 ? 0 : x[i] / 2;
            x[i] = fmax(x[i] + length * normal[i] * unit[i] * unit[i], least);
        }
    }
}

/* 1 or -1 if another argument's gradient is a multiple of `normal`, of that sign; else 0. */
static int alignment(lv_thresholds *self, size_t other)
{
    double factor = 0;
    read_normal(self, other, self->other_normal);
    for (size_t i = 0; i < self->system->n; i++) {
        if (self->normal[i] != 0 || self->other_normal[i] != 0) {
            const double ratio = self->other_normal[i] / self->normal[i];
            factor = factor == 0 ? ratio : factor;
            if (ratio == 0 || !(fabs(ratio - factor) <= PARALLEL * fabs(factor))) {
                return 0;
            }
        }
    }
    return (factor > 0) - (factor < 0);
}

static int find_wall(lv_thresholds *self, size_t place)
{
    enclose_freed(self, self->box, FREE_SIGNED);
    if (!is_pinned(self, place)) {
        return 0;
    }
    enclose_freed(self, self->box, FREE_ALL);
    return (bounds_of(self, place).low >= -UNDERFLOW_WIDTH) -
           (bounds_of(self, place).high <= UNDERFLOW_WIDTH);
}

/* Beyond a wall there is nothing, so that side has the value on the threshold itself. */
static void set_sides(lv_place *place, double level, int orientation, int wall)
{
    place->level = level;
    place->below = lv_place_value_beside(place, level, wall > 0 ? 0 : -orientation);
    place->above = lv_place_value_beside(place, level, wall < 0 ? 0 : orientation);
    place->weight = 0.5;
    place->wall = wall;
}

size_t lv_thresholds_slide(lv_thresholds *self, lv_regime *regime, size_t place, double level,
                           const double *x)
{
    memcpy(self->point, x, self->system->n * sizeof *x);
    project(self, regime, place, level);
    (void)lv_thresholds_normal(self, regime, place, self->point);
    (void)surround(self, self->point);
    const int wall = find_wall(self, place);
    enclose_freed(self, self->box, FREE_SIGNED);
    const bool is_reached = tied_level(self, place) == level;

    size_t leader = LV_NONE;
    int turn = 1; /* from the orientation of `place` to the leader's */
    for (size_t k = 0; k < self->count; k++) {
        lv_place *other = &regime->places[k];
        const double met = k == place ? level : tied_level(self, k);
        const bool may_follow =
            is_reached && !isnan(met) && other->how != LV_PLACE_IDLE && !lv_place_slides(other);
        const int orientation = k == place ? 1 : may_follow ? alignment(self, k) : 0;
        if (orientation != 0) {
            turn = leader == LV_NONE ? orientation : turn;
            leader = leader == LV_NONE ? k : leader;
            set_sides(other, met, turn * orientation, turn * wall);
            other->how = k == leader ? LV_PLACE_SLIDING : LV_PLACE_FOLLOWING;
            other->leader = leader;
        }
    }
    return leader;
}

double lv_thresholds_speed(lv_thresholds *self, const lv_regime *regime, size_t place,
                           const double *x)
{
    const double *normal = lv_thresholds_normal(self, regime, place, x);
    self->system->held = &self->held;
    lv_system_rates(self->system, self->system->time.start, x, self->rates);
    self->system->held = NULL;

    double speed = 0;
    for (size_t i = 0; i < self->system->n; i++) {
        speed += normal[i] == 0 ? 0 : normal[i] * self->rates[i];
    }
    return speed;
}

int lv_thresholds_drive(lv_thresholds *self, const lv_regime *regime, size_t place, const double *x)
{
    const double speed = lv_thresholds_speed(self, regime, place, x);
    double size = 0;
    for (size_t i = 0; i < self->system->n; i++) {
        const double change = fabs(self->rates[i]) + fabs(x[i]) * self->scales->rate[i];
        size += self->normal[i] == 0 ? 0 : fabs(self->normal[i]) * change;
    }
    return (speed > CLEAR_DRIVE * size) - (speed < -CLEAR_DRIVE * size);
}
