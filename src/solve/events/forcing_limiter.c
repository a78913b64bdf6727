#include "solve/events/forcing_limiter.h"

#include <float.h>

typedef enum {
    WATCH_NOTHING,
    WATCH_PHASE,       /* of a sine or cosine */
    WATCH_SIGMOID,     /* the argument of tanh */
    WATCH_EXPONENTIAL, /* the value of exp or of a high power */
    WATCH_DENOMINATOR,
    WATCH_KINK, /* two values that must not change places */
} watch_kind;

/* Watch k looks at outputs 2k and 2k + 1 of the tape. */
struct lv_watch {
    watch_kind kind;
};

/* What one step may span. Its stages then fall several times within any feature. */
static const double widest_phase = 2, widest_sigmoid = 2, widest_exponential = 50,
                    widest_denominator = 4;

/* Beyond these a function is flat to the last digit. */
static const double flat_sigmoid = 20, flat_exponential = 1e22;

static bool is_gentle_power(const lv_graph *g, const lv_node *power)
{
    static const double highest = 8;
    const lv_node *exponent = &g->nodes[power->b];
    return exponent->op == LV_OP_CONSTANT && exponent->value >= 0 && exponent->value <= highest;
}

static watch_kind watch_for(const lv_graph *g, lv_expr expr, lv_expr roots[2])
{
    const lv_node *node = &g->nodes[expr];
    if ((node->uses & LV_USES_TIME) == 0) {
        return WATCH_NOTHING;
    }
    roots[0] = node->a;
    roots[1] = LV_ZERO;
    switch (node->op) {
    case LV_OP_SIN:
    case LV_OP_COS:
        return WATCH_PHASE;
    case LV_OP_TANH:
        return WATCH_SIGMOID;
    case LV_OP_EXP:
    case LV_OP_POW:
        roots[0] = expr;
        return node->op == LV_OP_POW && is_gentle_power(g, node) ? WATCH_NOTHING
                                                                 : WATCH_EXPONENTIAL;
    case LV_OP_DIV:
        roots[0] = node->b;
        return (g->nodes[node->b].uses & LV_USES_TIME) != 0 ? WATCH_DENOMINATOR : WATCH_NOTHING;
    case LV_OP_MIN:
    case LV_OP_MAX:
        roots[1] = node->b;
        return WATCH_KINK;
    case LV_OP_ABS:
        return WATCH_KINK;
    default:
        return WATCH_NOTHING;
    }
}

static bool compile(lv_forcing_limiter *self, lv_pool *pool, const lv_model *model, lv_walk *walk,
                    lv_error *err)
{
    const lv_graph *g = &model->graph;
    struct lv_watch *watches = LV_NEW(pool, struct lv_watch, walk->count);
    lv_expr *roots = LV_NEW(&walk->pool, lv_expr, 2 * walk->count);
    lv_tape *tape = LV_NEW(pool, lv_tape, 1);
    if (!lv_pool_check(pool, err) || !lv_pool_check(&walk->pool, err)) {
        return false;
    }
    for (size_t i = 0; i < walk->count; i++) {
        watches[self->count].kind = watch_for(g, walk->order[i], roots + 2 * self->count);
        self->count += watches[self->count].kind != WATCH_NOTHING;
    }
    if (!lv_tape_compile(tape, pool, g, roots, 2 * self->count, err)) {
        return false;
    }
    self->watches = watches;
    self->bounds = lv_enclosure_make(pool, tape);
    self->box = LV_NEW(pool, lv_interval, model->n + model->result_count);
    return lv_pool_check(pool, err);
}

bool lv_forcing_limiter_init(lv_forcing_limiter *self, lv_pool *pool, const lv_model *model,
                             lv_error *err)
{
    *self = (lv_forcing_limiter){.leap = 1};
    if (!model->is_forced) {
        return true;
    }
    lv_walk walk = {0};
    const bool ok =
        lv_walk_collect(&walk, &model->graph, model->flows, model->n + model->operand_count, err) &&
        compile(self, pool, model, &walk, err);
    lv_walk_free(&walk);
    return ok;
}

void lv_forcing_limiter_start(lv_forcing_limiter *self)
{
    self->version = 0;
    self->leap = 1;
}

/* Each test passes an empty interval: an undefined rate is for the stepper to report. */
static bool is_rough(watch_kind kind, lv_interval a, lv_interval b)
{
    const lv_interval size = lv_interval_apply(LV_OP_ABS, a, a);
    switch (kind) {
    case WATCH_PHASE:
        return lv_interval_width(a) > widest_phase;
    case WATCH_SIGMOID:
        return lv_interval_width(lv_interval_meet(a, (lv_interval){-flat_sigmoid, flat_sigmoid})) >
               widest_sigmoid;
    case WATCH_EXPONENTIAL:
        return size.low < flat_exponential && size.high * flat_exponential > widest_exponential &&
               size.high > widest_exponential * size.low;
    case WATCH_DENOMINATOR:
        return size.high > widest_denominator * size.low;
    default:
        return a.low < b.high && b.low < a.high;
    }
}

static bool follows_the_state(const lv_tape *tape, size_t k)
{
    const uint32_t uses =
        tape->steps[tape->outputs[2 * k]].uses | tape->steps[tape->outputs[2 * k + 1]].uses;
    return (uses & LV_USES_STATE) != 0;
}

/* What is wrong with a step from t to `end`. A kink is named only if nothing else is. */
static watch_kind objection(lv_forcing_limiter *self, double t, double end)
{
    lv_enclosure_run(&self->bounds, (lv_interval){t, end}, self->box);
    watch_kind found = WATCH_NOTHING;
    for (size_t k = 0; k < self->count; k++) {
        const watch_kind kind = self->watches[k].kind;
        if (kind == WATCH_KINK && follows_the_state(self->bounds.tape, k)) {
            continue; /* where it falls is not known beforehand */
        }
        if (is_rough(kind, lv_enclosure_output(&self->bounds, 2 * k),
                     lv_enclosure_output(&self->bounds, 2 * k + 1))) {
            if (kind != WATCH_KINK) {
                return kind;
            }
            found = kind;
        }
    }
    return found;
}

double lv_forcing_limiter_reach(lv_forcing_limiter *self, const lv_system *system, double t,
                                const double *x, double end)
{
    static const double near_enough = 0.25;
    if (self->count == 0) {
        return end;
    }
    if (self->version != system->version) {
        lv_enclosure_bind(&self->bounds, system->values);
        self->version = system->version;
    }
    for (size_t i = 0; i < system->n; i++) {
        self->box[i] = lv_interval_at(x[i]);
    }
    /* Bounds are never quite tight, so forced steps lengthen until they are clear of the place. */
    const double resolution = 2 * DBL_EPSILON * fmax(fabs(t), DBL_EPSILON * (end - t));
    const double shortest = fmin(end, t + self->leap * fmax(resolution, DBL_MIN));
    watch_kind fault = objection(self, t, end);
    if (fault != WATCH_NOTHING && objection(self, t, shortest) != WATCH_NOTHING) {
        self->leap *= 2;
        return shortest;
    }
    self->leap = 1;
    double good = fault == WATCH_NOTHING ? end : shortest;
    while (end - good > (fault == WATCH_KINK ? 0 : near_enough * (good - t))) {
        const double middle = good + (end - good) / 2;
        if (middle <= good || middle >= end) {
            break;
        }
        const watch_kind found = objection(self, t, middle);
        *(found == WATCH_NOTHING ? &good : &end) = middle;
        fault = found == WATCH_NOTHING ? fault : found;
    }
    return good;
}
