/* An integrator's state, and reading the solution from it. solve/ode/integrator.h moves it on. */
#ifndef LV_SOLVE_ODE_STATE_H
#define LV_SOLVE_ODE_STATE_H

#include "solve/events/apply.h"
#include "solve/events/forcing_limiter.h"
#include "solve/ode/dense_output.h"
#include "solve/ode/jump_locator.h"
#include "solve/ode/kink_locator.h"

/* The work limit where solver.max_steps is not given. A run that would plainly pass it
 * stops early. */
#define LV_DEFAULT_MAX_STEPS 1e8

static inline double lv_step_limit(const lv_system *system)
{
    return isnan(system->solver.max_steps) ? LV_DEFAULT_MAX_STEPS : system->solver.max_steps;
}

typedef struct {
    bool ignore_events;
    bool ignore_triggers; /* but not the events that have a schedule */
    bool ignore_thresholds;
    bool ignore_stops; /* an event that would end the run is only noted, in the queue */
    /* Follows x' = -f(x), while t still counts up. For an unforced model; it implies both of the
     * above, and a population that reaches zero is held there. */
    bool backward;
    /* A run starts from the state after any events at its first instant, not before them. */
    bool after_events;
    bool after_one_offs; /* the triggers that fire only once have done so */
    bool track_absent;   /* for lv_integrator_growth */
    bool with_outputs;   /* for lv_integrator_outputs_at. It cannot be changed later */
    /* Tangent vectors are carried along by the linearised equations, through events and
     * extinctions. The first `slot_count` of them are the derivatives by those parameters. */
    size_t tangent_count;
    const size_t *slots;
    size_t slot_count;
} lv_integrator_options;

typedef enum {
    LV_STOP_NONE,
    LV_STOP_BLOW_UP,    /* a state grows without bound, or past the largest number */
    LV_STOP_WORK_LIMIT, /* solver.max_steps is spent */
    LV_STOP_NOT_FINITE, /* a rate is undefined or singular */
    LV_STOP_BAD_VALUE,  /* a parameter's formula or an event gives a value out of range */
    LV_STOP_SWITCHING,  /* the equations do not say how the state moves along a threshold */
    LV_STOP_EVENT,      /* one has ended the run, and yet it was asked to go on */
} lv_stop;

typedef enum {
    LV_NOTICE_EXTINCT,      /* fell below its threshold */
    LV_NOTICE_REACHED_ZERO, /* was driven to zero, as by a constant harvest */
} lv_notice_kind;

typedef struct {
    lv_notice_kind kind;
    size_t state;
    double t;
} lv_notice;

/* The run's progress at some earlier moment. */
typedef struct {
    double t;
    uint64_t steps, undefined, crossings;
    double interval; /* the mean step since the mark before, if most of those met a threshold; else
                        0 */
} lv_progress_mark;

/* A run of steps too short for t to show. */
typedef struct {
    uint64_t steps;
    double h, *x; /* as it began */
} lv_step_underflow;

/* An event or a switch whose time depends on the tangent vectors. */
typedef struct {
    double t;       /* NaN if there has been none */
    double *shifts; /* the change that each vector makes in it */
} lv_moving_jump;

/* The equations as they were during the last step, for the outputs. */
typedef struct {
    lv_system system;
    uint64_t version; /* of the parameters that it has taken */
    lv_piece piece;
    double *x;
} lv_last_piece;

typedef struct {
    lv_event_target target;

    /* The flags may be changed before any start. All else is for reading. */
    lv_integrator_options options;
    /* The system as events have left it. Where events set parameters this is a copy, made afresh
     * at each start: the caller's own is never changed. */
    lv_system *system;
    double t;
    double *x;   /* at t, after any events at t */
    bool jumped; /* an event, a switch, a row of a series, an extinction or a release ended the last
                    step */
    /* The tangent vectors, n numbers each, one after another. An entry is the change in ln x where
     * lv_integrator_is_logarithmic says so, and elsewhere the change in x. They may be written
     * between steps; call lv_integrator_refresh afterwards. */
    double *tangents;
    lv_moving_jump moving; /* with tangent vectors: the last so far */

    lv_stop stop;                /* why the last call failed */
    size_t stop_state;           /* the state to blame, or LV_NONE */
    uint64_t steps, evaluations; /* since the start; rejected steps count */
    bool is_stiff;               /* the automatic method is taking implicit steps */
    double next_step;            /* the length that the solver would like its next step to have */

    /* The rest is the integrator's own. */
    lv_pool pool;
    lv_system *source, copy;
    lv_rhs rhs;
    lv_stepper stepper;
    lv_forcing_limiter forcing;
    lv_kink_locator kinks;
    lv_switching switching;
    lv_jump_locator jumps;
    lv_last_piece last;
    uint64_t crossings; /* of thresholds, since the start */
    uint64_t stalled;   /* the last of those that were at one time */
    double last_crossing;
    lv_event_queue queue;
    struct lv_saltation *saltation; /* NULL without tangent vectors, as is the next */
    struct lv_variation *variation;

    double start;       /* of the run */
    double *scratch;    /* as large as y */
    bool *was_positive; /* since it was last set to zero */
    bool *is_loss_told; /* by a notice, since it was last positive */
    lv_notice *notices; /* by state; t is NaN where there is none */
    size_t notice_count;

    lv_dense_output dense;
    bool has_dense;
    size_t overflowed; /* the state that reached the largest number, or LV_NONE */
    lv_progress_mark last_check;
    lv_step_underflow underflow;
} lv_integrator;

/* The last step as a curve, up to but without any jump at its end. It may cost three evaluations
 * the first time it is asked for, changes no later step, and is valid until the next step. */
const lv_dense_output *lv_integrator_dense_output(lv_integrator *self);

/* Values at a time in the last step; at its end, those after any events. `logs` gets ln x for every
 * state. `by_x` gets the tangent vectors as changes in x, and `by_log` as changes in ln x; either
 * may be NULL. */
void lv_integrator_state_at(lv_integrator *self, double t, double *x);
void lv_integrator_logs_at(lv_integrator *self, double t, double *logs);
void lv_integrator_tangents_at(lv_integrator *self, double t, double *by_x, double *by_log);

/* With `with_outputs`: the model's outputs at such a time. And the same as smooth functions over
 * the whole of the last step, up to but without any jump at its end. */
void lv_integrator_outputs_at(lv_integrator *self, double t, double *outputs);
void lv_integrator_outputs_within(lv_integrator *self, double t, double *outputs);

/* With `with_outputs`: the change that each tangent vector makes in the outputs at self->t, one
 * vector after another. */
void lv_integrator_output_tangents(lv_integrator *self, double *changes);

/* Whether an event has ended the run. No further step can be taken. */
static inline bool lv_integrator_has_ended(const lv_integrator *self)
{
    return self->queue.has_stopped && !self->options.ignore_stops;
}

/* Whether the state is sliding along a threshold now. */
static inline bool lv_integrator_is_sliding(const lv_integrator *self)
{
    return self->rhs.piece.slide_count > 0;
}

/* For showing: log10 of each population, and signed states as they are. */
void lv_integrator_log10_at(lv_integrator *self, double t, double *values);

/* Whether a state is per-capita and present now. Its x may still be too small for a double. */
static inline bool lv_integrator_is_logarithmic(const lv_integrator *self, size_t state)
{
    return self->rhs.coordinates[state].kind == LV_AS_LOG;
}

/* The present state, as lv_initial_condition takes it with `in_logarithms`. */
void lv_integrator_coordinates(const lv_integrator *self, double *y);

/* With `track_absent`, for a per-capita state that is absent: the logarithm of the factor by which
 * a vanishingly rare population would have grown since the start or since it was lost. Events
 * that dilute it count; one that sets it to zero makes this -INFINITY. */
double lv_integrator_growth(const lv_integrator *self, size_t state);

/* Takes in tangent vectors that the caller has written. */
void lv_integrator_refresh(lv_integrator *self);

/* Takes the earliest unread notice, if there is one. One at most is kept for each state. */
bool lv_integrator_notice(lv_integrator *self, lv_notice *notice);

#endif
