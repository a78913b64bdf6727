/* Moves a system through time, one step at a time, with its events and extinctions.
 *
 * A per-capita population is integrated as its logarithm, so it keeps its relative accuracy in any
 * trough, and zero stays zero. Any other population is held at zero while its rate is negative.
 * One that falls through its extinction threshold, or that starts or is put below it, becomes 0.
 * The method and tolerances are those of the system's `solver`.
 *
 *     ok = lv_integrator_init(&it, system, NULL, err) && lv_integrator_start(&it, t0, x0, err);
 *     while (ok && it.t < end) {
 *         ok = lv_integrator_step(&it, end, err);
 *         ... ask lv_integrator_dense_output(&it) about the step just taken ...
 *     }
 *     lv_integrator_free(&it);
 *
 * An integrator belongs to one thread, and must not be moved. It may be started again and again
 * without allocating, and no run depends on those before it.
 *
 * The folder, from the top down:
 *
 *   trajectory, summary   a run as rows, and as a few numbers
 *   integrator            starting and stepping; sample.c reads the solution
 *     events, boundary    scheduled jumps; zero, extinction thresholds and overflow
 *     saltation           tangent vectors through those jumps
 *     switch_locator      ending a step at a kink
 *     failure             giving up, and saying why
 *   stepper               step control, over one of rk8pd, radau, taylor and gsl_stepper
 *     stiffness           when to change between explicit and implicit steps
 *     tolerance           the error that a step may make
 *   dense_output          the solution within a step
 *   rhs, log_transform    the right-hand side, in the coordinates that are integrated */
#ifndef LV_SOLVE_ODE_INTEGRATOR_H
#define LV_SOLVE_ODE_INTEGRATOR_H

#include "solve/ode/dense_output.h"

/* The work limit where solver.max_steps is not given. A run that would plainly pass it
 * stops early. */
#define LV_DEFAULT_MAX_STEPS 1e8

typedef struct {
    bool ignore_events;
    bool ignore_thresholds;
    /* Follows x' = -f(x), while t still counts up. For an unforced model; it implies both of the
     * above, and a population that reaches zero is held there. */
    bool backward;
    /* A run starts from the state after any events at its first instant, not before them. */
    bool after_events;
    bool track_absent; /* for lv_integrator_growth */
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

typedef struct {
    /* The flags may be changed before any start. All else is for reading. */
    lv_integrator_options options;
    /* The system as events have left it. Where events set parameters this is a copy, made afresh
     * at each start: the caller's own is never changed. */
    lv_system *system;
    double t;
    const double *x; /* at t, after any events at t */
    bool jumped;     /* an event, extinction or release ended the last step */
    /* The tangent vectors, n numbers each, one after another. An entry is the change in ln x where
     * lv_integrator_is_logarithmic says so, and elsewhere the change in x. They may be written
     * between steps; call lv_integrator_refresh afterwards. */
    double *tangents;
    lv_stop stop;                /* why the last call failed */
    size_t stop_state;           /* the state to blame, or LV_NONE */
    uint64_t steps, evaluations; /* since the start; rejected steps count */
    bool is_stiff;               /* the automatic method is taking implicit steps */
    double next_step;            /* the length that the solver would like its next step to have */
    struct lv_ode_state *ode;
} lv_integrator;

/* Borrows the system, whose values are read at each start. `options` may be NULL. With `slots`,
 * the integrator works on a copy, so the system's own lv_system_select is left alone. */
LV_MUST bool lv_integrator_init(lv_integrator *self, lv_system *system,
                                const lv_integrator_options *options, lv_error *err);
void lv_integrator_free(lv_integrator *self);

/* Starts a run, and applies the events due at t; earlier ones are passed over. `x` may be self->x.
 * The tangent vectors start at zero. */
LV_MUST bool lv_integrator_start(lv_integrator *self, double t, const double *x, lv_error *err);

typedef struct {
    double t;
    const double *x;
    /* `x` holds ln x, or -INFINITY, for the per-capita states, and x for the rest. */
    bool in_logarithms;
    /* NULL, or the tangent vectors before any events at t: changes in ln x for a per-capita state
     * that is present, and in x for the rest. */
    const double *tangents;
} lv_initial_condition;

/* The same with more say. The arrays may be the integrator's own. */
LV_MUST bool lv_integrator_start_from(lv_integrator *self, const lv_initial_condition *origin,
                                      lv_error *err);

/* Takes one step of the solver's choosing, which ends at `limit` or the next event if not before.
 * `limit` is later than self->t, and may be infinite. After a failure, `stop` says why, and t and
 * x are the last good ones. */
LV_MUST bool lv_integrator_step(lv_integrator *self, double limit, lv_error *err);

/* Steps until self->t is `end`. */
LV_MUST bool lv_integrator_advance(lv_integrator *self, double end, lv_error *err);

/* The last step as a curve, up to but without any jump at its end. It may cost three evaluations
 * the first time it is asked for, changes no later step, and is valid until the next step. */
const lv_dense_output *lv_integrator_dense_output(lv_integrator *self);

/* For sampling at increasing times: steps towards `limit` until t is in the last step. The steps
 * do not depend on the times asked for. */
LV_MUST bool lv_integrator_cover(lv_integrator *self, double t, double limit, lv_error *err);
bool lv_integrator_covers(const lv_integrator *self, double t);

/* Values at a time in the last step; at its end, those after any events. `logs` gets ln x for every
 * state. `by_x` gets the tangent vectors as changes in x, and `by_log` as changes in ln x; either
 * may be NULL. */
void lv_integrator_state_at(lv_integrator *self, double t, double *x);
void lv_integrator_logs_at(lv_integrator *self, double t, double *logs);
void lv_integrator_tangents_at(lv_integrator *self, double t, double *by_x, double *by_log);

/* For showing: log10 of each population, and signed states as they are. */
void lv_integrator_log10_at(lv_integrator *self, double t, double *values);

/* Whether a state is per-capita and present now. Its x may still be too small for a double. */
bool lv_integrator_is_logarithmic(const lv_integrator *self, size_t state);

/* The present state, as lv_initial_condition takes it with `in_logarithms`. */
void lv_integrator_coordinates(const lv_integrator *self, double *y);

/* The rates of change of those coordinates, 0 for a state at zero: the tangent along the orbit. */
void lv_integrator_velocity(lv_integrator *self, double *velocity);

/* With `track_absent`, for a per-capita state that is absent: the logarithm of the factor by which
 * a vanishingly rare population would have grown since the start or since it was lost. Events
 * that dilute it count; one that sets it to zero makes this -INFINITY. */
double lv_integrator_growth(const lv_integrator *self, size_t state);

/* Takes in tangent vectors that the caller has written. */
void lv_integrator_refresh(lv_integrator *self);

/* Takes the earliest unread notice, if there is one. One at most is kept for each state. */
bool lv_integrator_notice(lv_integrator *self, lv_notice *notice);

#endif
