/* All that happens to one lane at a time: loading a case, its events and extinctions, and
 * reading its result. The steps between are the kernel's. */
#include "solve/simd/batch.h"

#include "solve/events/apply.h"
#include "solve/events/range_exit.h"
#include "solve/simd/lane_piece.h"
#include "solve/simd/progress.h"

#include <stdlib.h>
#include <string.h>

enum {
    MOST_SERIES = 4096, /* states and operations; the lanes of more would not stay in any cache */
    MOST_ENTRIES = 128 * 128, /* of dense matrices, of which each lane keeps a copy */
};

/* Aiming at this share of solver.rtol makes the errors those of rk8pd at the same tolerance. */
static const double TOLERANCE_SHARE = 0.6;
static const double LOOSEST_RTOL = 1e-4;
static const double FIRST_UNIT = 1. / 256; /* of the run's span */
/* In a state's units: relative accuracy ends here, a little above the subnormal numbers. */
static const double LEAST_SIZE = 1e-280;

typedef struct {
    size_t tag;
    lv_system system;
    lv_event_queue queue;
    lv_lane_piece piece;
    lv_summary summary;  /* the extremes are those before the latest jump */
    double window_start; /* of the time that extremes and means are over */
    double out_of_range; /* when a forced parameter will be */
    double serviced_at;
    bool in_window, is_solved;
    lv_lane_progress progress;
} lane;

struct lv_batch {
    lv_event_target target; /* which is the lane `current` */
    size_t current, given;
    lv_pool pool;
    const lv_model *model;
    const lv_kernel *kernel;
    lv_lanes lanes;
    lv_range_exit range_exit;
    bool has_pieces; /* the model has jumps or series */
    double *x, *shifts;
    bool *has_jumped;          /* by state, at this instant of the lane that is being dealt with */
    double *values;            /* of the held form */
    uint32_t vacant, finished; /* a bit for each lane; one that is neither is busy */
    lv_summary_plan plan;
    lane lane[LV_LANES_MAX];
};

static size_t series_in(const lv_tape *tape)
{
    return tape->count - tape->fixed;
}

bool lv_batch_suits(const lv_system *system)
{
    const lv_model *model = system->model;
    size_t entries = 0;
    for (size_t k = 0; k < model->product_count; k++) {
        entries += model->products[k].rows * model->products[k].columns;
    }
    return system->solver.method == LV_METHOD_AUTO && entries <= MOST_ENTRIES &&
           series_in(&model->flow_tape) <= MOST_SERIES &&
           series_in(&model->jumps.tape) <= MOST_SERIES &&
           series_in(&model->output_tape) <= MOST_SERIES;
}

/* The cheapest order grows as -ln(tolerance)/2 (Jorba and Zou 2005). The kernel needs it odd. */
static size_t order_for(double tolerance)
{
    const double least = 9, odd = 2 * round(2 - log(tolerance) / 4) + 1;
    return (size_t)fmin(fmax(odd, least), LV_LANES_MAX_ORDER);
}

const lv_kernel *lv_kernel_for(lv_isa isa)
{
#if LV_X86
    if (isa != LV_ISA_PORTABLE) {
        return isa == LV_ISA_AVX512 ? &lv_kernel_avx512 : &lv_kernel_avx2;
    }
#endif
    (void)isa;
    return &lv_kernel_portable;
}

static bool open_lane(lv_batch *self, size_t l, const lv_system *typical, lv_error *err)
{
    lane *own = &self->lane[l];
    self->vacant |= UINT32_C(1) << l;
    own->queue = lv_event_queue_make(&self->pool, self->model);
    own->summary = lv_summary_make(&self->pool, lv_summary_width(self->model));
    if (!lv_system_copy(&own->system, typical, err)) {
        return false;
    }
    lv_lane_piece_init(&own->piece, &self->pool, &own->system, &own->queue, &self->lanes, l,
                       self->x);
    return true;
}

lv_batch *lv_batch_open(const lv_recurrence *recurrence, const lv_system *typical,
                        const lv_summary_plan *plan, lv_isa isa, lv_error *err)
{
    lv_batch *self = calloc(1, sizeof *self);
    if (self == NULL) {
        (void)lv_out_of_memory(err);
        return NULL;
    }
    self->model = recurrence->model;
    self->kernel = lv_kernel_for(isa);
    self->range_exit = lv_range_exit_make(&self->pool, self->model);
    self->x = LV_NEW(&self->pool, double, typical->n);
    self->shifts = LV_NEW(&self->pool, double, typical->n);
    self->has_jumped = LV_NEW(&self->pool, bool, typical->n);
    self->values = LV_NEW(&self->pool, double, lv_held_slot_count(self->model));
    self->has_pieces = self->model->jumps.count + self->model->series_count > 0;
    self->plan = *plan;
    bool ok = lv_pool_check(&self->pool, err);
    if (ok) {
        memcpy(self->values, typical->values, self->model->slot_count * sizeof *self->values);
    }
    for (size_t l = 0; ok && l < self->kernel->width; l++) {
        ok = open_lane(self, l, typical, err);
    }
    if (!ok ||
        !lv_lanes_init(&self->lanes, &self->pool, recurrence, order_for(typical->solver.rtol),
                       self->kernel->width, self->values, err)) {
        lv_batch_close(self);
        return NULL;
    }
    self->lanes.finds_extremes = plan->extremes;
    self->lanes.finds_integrals = plan->means;
    return self;
}

void lv_batch_close(lv_batch *self)
{
    if (self != NULL) {
        for (size_t l = 0; l < LV_LANES_MAX; l++) {
            lv_system_free(&self->lane[l].system);
        }
        lv_pool_free(&self->pool);
        free(self);
    }
}

/* Where lane l has its entry in row i. */
static size_t entry(const lv_batch *self, size_t i, size_t l)
{
    return i * self->lanes.width + l;
}

/* A model with pieces is loaded after each move from one to the next. */
static void load_parameters(lv_batch *self, size_t l)
{
    lane *own = &self->lane[l];
    if (!self->has_pieces) {
        lv_lanes_load(&self->lanes, l, own->system.values);
    }
    own->out_of_range = lv_range_exit_find(&self->range_exit, &own->system, self->lanes.t[l]);
}

static bool stops_at_zero(const lv_lanes *lanes, size_t i)
{
    return !lanes->states[i].per_capita && !lanes->states[i].is_signed;
}

/* The state that a value of y stands for. */
static double value_at(const lv_batch *self, size_t i, size_t l, double y)
{
    const double anchor = self->lanes.anchor[entry(self, i, l)];
    if (!self->model->per_capita[i]) {
        return y > 0 || self->model->is_signed[i] ? y : 0;
    }
    return fabs(y) < LV_SAFE_EXPONENT ? anchor * exp(y) : exp(y + log(anchor));
}

static double value_now(const lv_batch *self, size_t i, size_t l)
{
    return value_at(self, i, l, self->lanes.y[entry(self, i, l)]);
}

/* Moves the kernel's extremes to the lane's, as must be done before the anchor changes. */
static void collect_extremes(lv_batch *self, size_t i, size_t l)
{
    if (self->plan.extremes) {
        const size_t at = entry(self, i, l);
        double *const *of = self->lane[l].summary.of;
        const double low = value_at(self, i, l, self->lanes.low[at]);
        const double high = value_at(self, i, l, self->lanes.high[at]);
        of[LV_STATISTIC_MIN][i] = fmin(of[LV_STATISTIC_MIN][i], low);
        of[LV_STATISTIC_MAX][i] = fmax(of[LV_STATISTIC_MAX][i], high);
    }
}

static void place_state(lv_batch *self, size_t i, size_t l, double x)
{
    lv_lanes *lanes = &self->lanes;
    const size_t at = entry(self, i, l);
    const double threshold = self->model->is_signed[i] ? 0 : self->lane[l].system.thresholds[i];
    const bool per_capita = self->model->per_capita[i];
    x = threshold > 0 && x < threshold ? 0 : x;
    lanes->anchor[at] = x;
    lanes->y[at] = lanes->low[at] = lanes->high[at] = per_capita ? 0 : x;
    lanes->threshold[at] = -INFINITY;
    if (threshold > 0 && (x > 0 || !per_capita)) {
        lanes->threshold[at] = per_capita ? log(threshold) - log(x) : threshold;
        lanes->has_thresholds = true;
    } else if (lanes->guard_count > 0 && stops_at_zero(lanes, i)) {
        lanes->threshold[at] = 0; /* which a condition may ask about */
        lanes->has_thresholds = true;
    }
    self->lane[l].piece.switching.is_placed[i] = true;
}

/* A value between two jumps at one instant is no extreme. */
static void begin_jump(lv_batch *self, size_t i, size_t l)
{
    if (!self->has_jumped[i]) {
        collect_extremes(self, i, l);
    }
    self->has_jumped[i] = true;
}

static void set_state(lv_batch *self, size_t i, size_t l, double x)
{
    begin_jump(self, i, l);
    place_state(self, i, l, x);
}

/* A population too small for a double is scaled in its logarithm. */
static void scale_state(lv_batch *self, size_t i, size_t l, double factor)
{
    const lv_lanes *lanes = &self->lanes;
    const size_t at = entry(self, i, l);
    const double x = self->x[i] * factor;
    const bool is_present = self->model->per_capita[i] && lanes->anchor[at] > 0 && factor > 0;
    if (!is_present || x > LEAST_SIZE) {
        set_state(self, i, l, x);
        return;
    }
    const double y = lanes->y[at] + log(factor);
    begin_jump(self, i, l);
    lanes->y[at] = lanes->low[at] = lanes->high[at] = y;
    if (y < lanes->threshold[at]) {
        place_state(self, i, l, 0);
    }
}

static void load_state(const lv_batch *self, size_t l)
{
    for (size_t i = 0; i < self->model->n; i++) {
        self->x[i] = value_now(self, i, l);
    }
}

static void before_event(lv_event_target *target, size_t place)
{
    (void)place;
    const lv_batch *self = (lv_batch *)target;
    load_state(self, self->current);
}

static bool has_conditions(const lv_batch *self)
{
    return self->has_pieces || self->model->trigger_count > 0;
}

static void after_event(lv_event_target *target, size_t event)
{
    (void)event;
    lv_batch *self = (lv_batch *)target;
    load_state(self, self->current);
    lv_lane_piece_follow(&self->lane[self->current].piece);
}

static bool assign(lv_event_target *target, const lv_state_change *change, lv_error *err)
{
    (void)err;
    lv_batch *self = (lv_batch *)target;
    (change->assignment->is_factor ? scale_state : set_state)(self, change->assignment->index,
                                                              self->current, change->value);
    return true;
}

static bool apply_events(lv_batch *self, size_t l)
{
    lane *own = &self->lane[l];
    self->target = (lv_event_target){1,      self->x, before_event,
                                     assign, NULL,    has_conditions(self) ? after_event : NULL};
    self->current = l;
    const uint64_t version = own->system.version;
    lv_error unused;
    const bool ok =
        lv_events_apply(&own->queue, &own->system, self->lanes.t[l], &self->target, &unused);
    if (ok && own->system.version != version) {
        load_parameters(self, l);
    }
    return ok;
}

static void open_window(lv_batch *self, size_t l)
{
    const lv_lanes *lanes = &self->lanes;
    self->lane[l].in_window = true;
    for (size_t i = 0; i < lanes->n + lanes->output_count; i++) {
        const size_t at = entry(self, i, l);
        lanes->low[at] = i < lanes->n ? lanes->y[at] : INFINITY;
        lanes->high[at] = i < lanes->n ? lanes->y[at] : -INFINITY;
        lanes->integral[at] = 0;
        self->lane[l].summary.of[LV_STATISTIC_MIN][i] = INFINITY;
        self->lane[l].summary.of[LV_STATISTIC_MAX][i] = -INFINITY;
    }
}

/* False unless every result is a number. */
static bool finish_summary(lv_batch *self, size_t l)
{
    const lv_lanes *lanes = &self->lanes;
    lane *own = &self->lane[l];
    double *const *of = own->summary.of;
    const double end = lanes->t[l];
    bool is_finite = true;
    load_state(self, l);
    for (size_t i = 0; i < lanes->n + lanes->output_count; i++) {
        const size_t at = entry(self, i, l);
        if (i < lanes->n) {
            collect_extremes(self, i, l);
            is_finite =
                is_finite && isfinite(self->x[i]) &&
                (!self->plan.extremes || !own->in_window || isfinite(of[LV_STATISTIC_MAX][i]));
        } else {
            of[LV_STATISTIC_MIN][i] = lanes->low[at];
            of[LV_STATISTIC_MAX][i] = lanes->high[at];
        }
        of[LV_STATISTIC_MEAN][i] = lanes->integral[at];
        is_finite = is_finite && isfinite(lanes->integral[at]);
    }
    lv_summary_finish(&own->summary, &own->piece.rhs.piece, end, self->x, own->window_start,
                      own->queue.has_stopped);
    lv_error unused;
    return is_finite &&
           (!self->model->is_forced || lv_system_check_values(&own->system, end, &unused));
}

/* A population that has come to zero counts as put there. False if a state is not finite. */
static bool apply_extinctions(lv_batch *self, size_t l, bool *has_any)
{
    const lv_lanes *lanes = &self->lanes;
    const bool tells_zeros = lanes->guard_count > 0 && lanes->t[l] > self->lane[l].serviced_at;
    for (size_t i = 0; i < self->model->n; i++) {
        const size_t at = entry(self, i, l);
        self->has_jumped[i] = false;
        if (!isfinite(lanes->y[at])) {
            return false;
        }
        const bool is_at_zero = tells_zeros && lanes->y[at] == 0 && stops_at_zero(lanes, i);
        if (lanes->fell[at] != 0 || is_at_zero) {
            *has_any = true;
            lanes->fell[at] = 0;
            set_state(self, i, l, 0);
        }
    }
    return true;
}

/* Puts a state that slides back on its threshold, without taking any population off zero or below.
 */
static void project(lv_batch *self, size_t l)
{
    const lv_lanes *lanes = &self->lanes;
    lv_lane_piece *piece = &self->lane[l].piece;
    memset(self->shifts, 0, self->model->n * sizeof *self->shifts);
    lv_piece_project(&piece->rhs.piece, self->lanes.t[l], self->x, self->shifts);
    for (size_t i = 0; i < self->model->n; i++) {
        const size_t at = entry(self, i, l);
        const double y = lanes->y[at] + self->shifts[i];
        lanes->y[at] = stops_at_zero(lanes, i) && (y < 0 || lanes->y[at] == 0) ? 0 : y;
        lanes->low[at] = fmin(lanes->low[at], lanes->y[at]);
        lanes->high[at] = fmax(lanes->high[at], lanes->y[at]);
    }
    load_state(self, l);
    lv_lane_piece_note(piece);
}

/* Makes the extinctions, moves and events that are due. False if something has gone wrong. */
static bool apply_jumps(lv_batch *self, size_t l)
{
    lane *own = &self->lane[l];
    lv_lane_piece *piece = &own->piece;
    bool has_extinctions = false;
    if (!self->has_pieces) {
        return apply_extinctions(self, l, &has_extinctions) && apply_events(self, l);
    }
    load_state(self, l);
    lv_lane_piece_note(piece);
    if (lv_switching_has_drifted(&piece->switching)) {
        project(self, l);
    }
    if (!apply_extinctions(self, l, &has_extinctions)) {
        return false;
    }
    if (has_extinctions) {
        load_state(self, l);
        lv_lane_piece_follow(piece);
    }
    if (!lv_lane_piece_move_on(piece, own->serviced_at)) {
        return false;
    }
    if (piece->rhs.piece.slide_count > 0) {
        project(self, l);
    }
    own->serviced_at = self->lanes.t[l];
    return apply_events(self, l) && lv_lane_piece_load(piece, self->values);
}

static void end_case(lv_batch *self, size_t l, bool is_solved)
{
    self->lane[l].is_solved = is_solved;
    self->lane[l].progress.steps -= self->lanes.steps_left[l];
    self->lanes.stop[l] = self->lanes.t[l];
    self->lanes.busy &= ~(UINT32_C(1) << l);
    self->finished |= UINT32_C(1) << l;
}

/* Deals with a lane that the kernel has stopped for, and says where it is to stop next. */
static void service(lv_batch *self, size_t l)
{
    const lv_lanes *lanes = &self->lanes;
    lane *own = &self->lane[l];
    if (lanes->t[l] >= own->out_of_range || !apply_jumps(self, l)) {
        end_case(self, l, false);
        return;
    }
    if (!own->in_window && lanes->t[l] >= own->window_start) {
        open_window(self, l);
    }
    if (lanes->t[l] >= own->system.time.end || own->queue.has_stopped) {
        end_case(self, l, finish_summary(self, l));
    } else if (lanes->steps_left[l] <= 0 &&
               !lv_lane_progress_check(&own->progress, lanes, l, &own->system)) {
        end_case(self, l, false);
    } else {
        const double goal = own->in_window ? own->system.time.end : own->window_start;
        const double row = own->piece.switching.next_row;
        const double next = own->queue.next < row ? own->queue.next : row;
        lanes->stop[l] = next < goal ? next : goal;
    }
}

static size_t first_lane(uint32_t bits)
{
    return (size_t)__builtin_ctz(bits);
}

bool lv_batch_has_room(const lv_batch *self)
{
    return self->vacant != 0;
}

static void place_coordinate(lv_batch *self, size_t i, size_t l, double y)
{
    const size_t at = entry(self, i, l);
    const bool is_logarithm = self->model->per_capita[i];
    place_state(self, i, l, is_logarithm ? y > -INFINITY : y);
    self->lanes.y[at] = is_logarithm && y > -INFINITY ? y : self->lanes.y[at];
}

/* `y` is NULL for the system's initial state. */
static void load_case(lv_batch *self, const lv_system *system, const double *y, size_t tag)
{
    const size_t l = first_lane(self->vacant);
    lv_lanes *lanes = &self->lanes;
    lane *own = &self->lane[l];
    self->vacant &= ~(UINT32_C(1) << l);
    lanes->busy |= UINT32_C(1) << l;
    lv_system_assign(&own->system, system);
    own->tag = tag;
    own->window_start = lv_summary_window_start(&self->plan, &system->time);
    own->in_window = false;

    const lv_solver *solver = &system->solver;
    lanes->t[l] = lanes->stop[l] = own->serviced_at = system->time.start;
    lanes->longest[l] = system->time.end - system->time.start;
    lanes->unit[l] = FIRST_UNIT * lanes->longest[l];
    lanes->log_tolerance[l] = log(TOLERANCE_SHARE * fmin(solver->rtol, LOOSEST_RTOL));
    lanes->floor[l] = isnan(solver->atol) ? LEAST_SIZE : solver->atol / solver->rtol;
    lv_lane_progress_start(&own->progress, lanes, l, system);
    load_parameters(self, l);
    for (size_t i = 0; i < lanes->n + lanes->output_count; i++) {
        if (i < lanes->n && y != NULL) {
            place_coordinate(self, i, l, y[i]);
        } else if (i < lanes->n) {
            place_state(self, i, l, system->initial[i]);
        }
        const size_t at = entry(self, i, l);
        lanes->fell[at] = lanes->integral[at] = 0;
        lanes->low[at] = -INFINITY; /* so that no time goes on the extremes of the transient */
        lanes->high[at] = INFINITY;
    }
    lv_error unused;
    if (lv_system_check_values(&own->system, system->time.start, &unused) &&
        lv_event_queue_start(&own->queue, &own->system, system->time.start, &unused)) {
        if (has_conditions(self)) {
            load_state(self, l);
            lv_lane_piece_start(&own->piece);
        }
        while (y != NULL && lv_event_queue_take(&own->queue, system->time.start) != LV_NONE) {
        }
        service(self, l);
    } else {
        end_case(self, l, false);
    }
}

void lv_batch_add(lv_batch *self, const lv_system *system, size_t tag)
{
    load_case(self, system, NULL, tag);
}

void lv_batch_resume(lv_batch *self, const lv_system *system, const double *y, size_t tag)
{
    load_case(self, system, y, tag);
}

double lv_batch_coordinates(const lv_batch *self, double *y)
{
    const lv_lanes *lanes = &self->lanes;
    for (size_t i = 0; i < lanes->n; i++) {
        const size_t at = entry(self, i, self->given);
        y[i] = lanes->y[at] + (self->model->per_capita[i] ? log(lanes->anchor[at]) : 0);
    }
    return self->lane[self->given].progress.steps;
}

bool lv_batch_next(lv_batch *self, size_t *tag, const lv_summary **summary)
{
    while (self->finished == 0) {
        if (self->lanes.busy == 0) {
            return false;
        }
        for (uint32_t due = self->kernel->run(&self->lanes); due != 0; due &= due - 1) {
            service(self, first_lane(due));
        }
    }
    const size_t l = self->given = first_lane(self->finished);
    self->finished &= ~(UINT32_C(1) << l);
    self->vacant |= UINT32_C(1) << l;
    *tag = self->lane[l].tag;
    *summary = self->lane[l].is_solved ? &self->lane[l].summary : NULL;
    return true;
}
