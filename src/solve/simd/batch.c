/* All that happens to one lane at a time: loading a case, its events and extinctions, judging
 * whether it belongs here, and reading its result. The steps between are the kernel's. */
#include "solve/simd/batch.h"

#include "solve/events/apply.h"
#include "solve/events/range_exit.h"

#include <stdlib.h>

enum {
    MOST_SERIES = 4096, /* states and operations; the lanes of more would not stay in any cache */
    STEPS_BETWEEN_CHECKS = 128, /* of a case's progress */
    MOST_SLOW_CHECKS = 4,       /* in a row, before it is declined */
    STIFF_STEPS = 10000 /* that a stiff case may still need; an implicit method is faster beyond */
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
    lv_summary summary;  /* the extremes are those before the latest jump */
    double window_start; /* of the time that extremes and means are over */
    double out_of_range; /* when a forced parameter will be */
    bool in_window, is_solved;
    double steps, checked_at;
    int slow_checks;
} lane;

struct lv_batch {
    lv_event_target target; /* which is the lane `current` */
    size_t current;
    lv_pool pool;
    const lv_model *model;
    const lv_kernel *kernel;
    lv_lanes lanes;
    lv_range_exit range_exit;
    double *x;
    uint32_t vacant, finished; /* a bit for each lane; one that is neither is busy */
    lv_summary_plan plan;
    lane lane[LV_LANES_MAX];
};

bool lv_batch_suits(const lv_system *system)
{
    const lv_model *model = system->model;
    return system->solver.method == LV_METHOD_AUTO && model->product_count == 0 &&
           model->jumps.count + model->series_count + model->trigger_count == 0 &&
           model->flow_tape.count - model->flow_tape.fixed <= MOST_SERIES;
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
    self->plan = *plan;
    bool ok = true;
    for (size_t l = 0; ok && l < self->kernel->width; l++) {
        self->vacant |= UINT32_C(1) << l;
        self->lane[l].queue = lv_event_queue_make(&self->pool, self->model);
        self->lane[l].summary = lv_summary_make(&self->pool, typical->n);
        ok = lv_system_copy(&self->lane[l].system, typical, err);
    }
    if (!ok ||
        !lv_lanes_init(&self->lanes, &self->pool, recurrence, order_for(typical->solver.rtol),
                       self->kernel->width, typical->values, err)) {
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

static void load_parameters(lv_batch *self, size_t l)
{
    lane *own = &self->lane[l];
    lv_lanes_load(&self->lanes, l, own->system.values);
    own->out_of_range = lv_range_exit_find(&self->range_exit, &own->system, self->lanes.t[l]);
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
    }
}

static void set_state(lv_batch *self, size_t i, size_t l, double x)
{
    collect_extremes(self, i, l);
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
    collect_extremes(self, i, l);
    lanes->y[at] = lanes->low[at] = lanes->high[at] = y;
    if (y < lanes->threshold[at]) {
        place_state(self, i, l, 0);
    }
}

static void load_state(lv_event_target *target, size_t place)
{
    (void)place;
    lv_batch *self = (lv_batch *)target;
    for (size_t i = 0; i < self->model->n; i++) {
        self->x[i] = value_now(self, i, self->current);
    }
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
    self->target = (lv_event_target){1, self->x, load_state, assign, NULL, NULL};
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
    for (size_t i = 0; i < self->model->n; i++) {
        const size_t at = entry(self, i, l);
        lanes->low[at] = lanes->high[at] = lanes->y[at];
        lanes->integral[at] = 0;
        self->lane[l].summary.of[LV_STATISTIC_MIN][i] = INFINITY;
        self->lane[l].summary.of[LV_STATISTIC_MAX][i] = -INFINITY;
    }
}

/* False unless every result is a number. */
static bool finish_summary(lv_batch *self, size_t l)
{
    lane *own = &self->lane[l];
    double *const *of = own->summary.of;
    const double end = own->system.time.end;
    bool is_finite = true;
    for (size_t i = 0; i < self->model->n; i++) {
        const double x = value_now(self, i, l);
        const double integral = self->lanes.integral[entry(self, i, l)];
        collect_extremes(self, i, l);
        of[LV_STATISTIC_FINAL][i] = x;
        of[LV_STATISTIC_MEAN][i] =
            end > own->window_start ? integral / (end - own->window_start) : x;
        is_finite = is_finite && isfinite(x) && isfinite(integral) &&
                    (!self->plan.extremes || isfinite(of[LV_STATISTIC_MAX][i]));
    }
    lv_error unused;
    return is_finite &&
           (!self->model->is_forced || lv_system_check_values(&own->system, end, &unused));
}

/* A step held back by stability, not accuracy, follows a fast mode that has already died away: its
 * series is that of a faint exponential, whose last terms are hardly smaller than its middle. */
static bool is_stiff(const lv_batch *self, size_t l, double step)
{
    const double least_ratio = 1e-3;
    const lv_lanes *lanes = &self->lanes;
    const bool is_error_bound = lanes->unit[l] < 2 * step; /* and not cut short for other reasons */
    for (size_t i = 0; is_error_bound && i < self->model->n; i++) {
        const double *flow = lanes->states[i].flow;
        double middle = 0, last = 0;
        for (size_t k = 0; k < 2; k++) {
            middle += fabs(flow[entry(self, lanes->order / 2 - k, l)]);
            last += fabs(flow[entry(self, lanes->order - 1 - k, l)]);
        }
        if (last > least_ratio * middle) {
            return true;
        }
    }
    return false;
}

static void allow_steps(lv_batch *self, size_t l)
{
    lane *own = &self->lane[l];
    const double left = lv_step_limit(&own->system) - own->steps;
    self->lanes.steps_left[l] = left < STEPS_BETWEEN_CHECKS ? left : STEPS_BETWEEN_CHECKS;
    own->steps += self->lanes.steps_left[l];
    own->checked_at = self->lanes.t[l];
}

/* Whether the case should go on. Its progress may be slow for a while without being hopeless. */
static bool check_progress(lv_batch *self, size_t l)
{
    lane *own = &self->lane[l];
    const double t = self->lanes.t[l], step = (t - own->checked_at) / STEPS_BETWEEN_CHECKS;
    const double needed = (own->system.time.end - t) / step;
    const bool is_slow = own->steps + needed > lv_step_limit(&own->system) ||
                         (needed > STIFF_STEPS && is_stiff(self, l, step));
    own->slow_checks = is_slow ? own->slow_checks + 1 : 0;
    if (own->slow_checks == MOST_SLOW_CHECKS || own->steps >= lv_step_limit(&own->system)) {
        return false;
    }
    allow_steps(self, l);
    return true;
}

/* Makes the extinctions and events that are due. False if something has gone wrong. */
static bool apply_jumps(lv_batch *self, size_t l)
{
    const lv_lanes *lanes = &self->lanes;
    for (size_t i = 0; i < self->model->n; i++) {
        const size_t at = entry(self, i, l);
        if (!isfinite(lanes->y[at])) {
            return false;
        }
        if (lanes->fell[at] != 0) {
            lanes->fell[at] = 0;
            set_state(self, i, l, 0);
        }
    }
    return apply_events(self, l);
}

static void end_case(lv_batch *self, size_t l, bool is_solved)
{
    self->lane[l].is_solved = is_solved;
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
    if (lanes->t[l] >= own->system.time.end) {
        end_case(self, l, finish_summary(self, l));
    } else if (lanes->steps_left[l] <= 0 && !check_progress(self, l)) {
        end_case(self, l, false);
    } else {
        const double goal = own->in_window ? own->system.time.end : own->window_start;
        lanes->stop[l] = own->queue.next < goal ? own->queue.next : goal;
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

void lv_batch_add(lv_batch *self, const lv_system *system, size_t tag)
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
    own->steps = 0;
    own->slow_checks = 0;

    const lv_solver *solver = &system->solver;
    lanes->t[l] = system->time.start;
    lanes->longest[l] = system->time.end - system->time.start;
    lanes->unit[l] = FIRST_UNIT * lanes->longest[l];
    lanes->log_tolerance[l] = log(TOLERANCE_SHARE * fmin(solver->rtol, LOOSEST_RTOL));
    lanes->floor[l] = isnan(solver->atol) ? LEAST_SIZE : solver->atol / solver->rtol;
    allow_steps(self, l);
    load_parameters(self, l);
    for (size_t i = 0; i < system->n; i++) {
        place_state(self, i, l, system->initial[i]);
        const size_t at = entry(self, i, l);
        lanes->fell[at] = lanes->integral[at] = 0;
        lanes->low[at] = -INFINITY; /* so that no time goes on the extremes of the transient */
        lanes->high[at] = INFINITY;
    }
    lv_error unused;
    if (lv_system_check_values(&own->system, system->time.start, &unused) &&
        lv_event_queue_start(&own->queue, &own->system, system->time.start, &unused)) {
        service(self, l);
    } else {
        end_case(self, l, false);
    }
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
    const size_t l = first_lane(self->finished);
    self->finished &= ~(UINT32_C(1) << l);
    self->vacant |= UINT32_C(1) << l;
    *tag = self->lane[l].tag;
    *summary = self->lane[l].is_solved ? &self->lane[l].summary : NULL;
    return true;
}
