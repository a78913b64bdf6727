/* A system is a model with values: its parameters, initial state and settings, all of which may be
 * changed, and the workspace to evaluate it. It belongs to one thread, and borrows the model.
 *
 * States are always the populations themselves, never logarithms. Matrices are row by row, and
 * entry i, j is the derivative of i by j. */
#ifndef LV_MODEL_SYSTEM_H
#define LV_MODEL_SYSTEM_H

#include "expr/enclosure.h"
#include "model/target.h"

typedef struct {
    lv_evaluator values, schedule;
    double *assigned;
} lv_event_evaluators;

/* The derivatives by the parameters chosen with lv_system_select. */
typedef struct {
    lv_pool pool;
    lv_partials partials;
    lv_evaluator evaluator;
    size_t *column_of; /* by slot; LV_NONE if not chosen */
    size_t count;
} lv_selection;

/* The private part of a system. */
typedef struct {
    lv_pool pool;
    /* Room for the system's own parameters. It stays untouched, and so takes no memory, until one
     * differs from the model's. */
    double *own_values;
    bool is_redrawn, is_rederived; /* since the draws, or the derived values, were last checked */
    double *own_at;                /* room for time.at, where that has formulas */
    lv_evaluator flows, operands, jacobian, formulas, form, conditions, outputs, derived;
    lv_event_evaluators *events;
    lv_selection selection;
    double *extended; /* the states, then the results of the products */
    double *operand_values;
    double *shared_rows; /* the derivatives of the shared nodes by the states */
    double *zeros, *growth;
    lv_enclosure domain; /* if the model has one */
    lv_interval *box;
} lv_workspace;

typedef struct {
    const lv_model *model;
    size_t n;
    const double *values; /* by slot; change them with lv_system_set_slot */
    uint64_t version;     /* changes whenever a parameter does */
    double *initial, *thresholds;
    lv_time time;
    lv_solver solver;
    size_t threads;      /* that a large matrix product may use; 1 at first */
    const lv_held *held; /* NULL, but while a solver evaluates one smooth piece of the equations */
    lv_workspace *work;
} lv_system;

LV_MUST bool lv_system_init(lv_system *self, const lv_model *model, lv_error *err);

/* A new system with the values of `source`. */
LV_MUST bool lv_system_copy(lv_system *self, const lv_system *source, lv_error *err);

/* Takes the values of `source`, a system of the same model or of a stand-in for it. */
void lv_system_assign(lv_system *self, const lv_system *source);
void lv_system_free(lv_system *self);

/* Sets a target, after checking the value's range. The initial values and times that are formulas
 * follow. A value that has a formula is refused, and so is a structural zero: name it before the
 * model is built (lv_spec_set_number). */
LV_MUST bool lv_system_set(lv_system *self, const lv_target *target, double value, lv_error *err);

/* Sets one parameter, unchecked. Setting a field of a random draw makes the draw again. */
void lv_system_set_slot(lv_system *self, size_t slot, double value);

/* After that, works out again the initial values and times that are formulas. */
void lv_system_derive(lv_system *self);

/* Whether one of those still has the value of its formula, and has not been written over. */
bool lv_system_follows(const lv_system *self, const lv_derived *derived);

/* A parameter's value at time t, from its formula if it has one. */
double lv_system_parameter(lv_system *self, size_t slot, double t);

/* The same for `count` slots from `first`. */
void lv_system_parameters(lv_system *self, size_t first, size_t count, double t, double *out);

/* Rejects a value that follows from others, by a formula at time t or by a draw, and is not finite
 * or is out of range. A rate that varies with time may turn negative; a capacity may not. */
LV_MUST bool lv_system_check_values(lv_system *self, double t, lv_error *err);

/* The part of that which judges the initial values and times that are formulas. */
LV_MUST bool lv_system_check_derived(lv_system *self, lv_error *err);

/* Reject, saying what to add to the file, a system that lacks an initial state or an end time. */
LV_MUST bool lv_system_require_initial(const lv_system *self, lv_error *err);
LV_MUST bool lv_system_require_time(const lv_system *self, lv_error *err);

/* The flows (model.h), and their derivatives by the states (n by n) and by time (n). Either may be
 * NULL. */
void lv_system_flows(lv_system *self, double t, const double *x, double *flows);
void lv_system_flow_jacobian(lv_system *self, double t, const double *x, double *by_state,
                             double *by_time);

/* The same for the rates x'. A per-capita state at zero has rate exactly zero. */
void lv_system_rates(lv_system *self, double t, const double *x, double *rates);
void lv_system_jacobian(lv_system *self, double t, const double *x, double *by_state,
                        double *by_time);

/* Turns the derivatives of some flows by the states into those of the rates. */
void lv_system_jacobian_from_flows(const lv_system *self, const double *x, const double *flows,
                                   double *by_state);

/* The states followed by the results of the products, which is what the flows read. It is valid
 * until they are next evaluated. */
const double *lv_system_extend(lv_system *self, double t, const double *x);

/* Chooses parameters to differentiate by. lv_system_flow_sensitivity then gives the derivatives
 * of the flows by them (n by count). */
LV_MUST bool lv_system_select(lv_system *self, const size_t *slots, size_t count, lv_error *err);
void lv_system_flow_sensitivity(lv_system *self, double t, const double *x, double *by_parameter);

/* For a model of Lotka-Volterra form, x'/x = r + A x: r (n) and A (n by n) at time t. */
void lv_system_lotka_volterra(lv_system *self, double t, double *r, double *A);

/* The values of the model's closed form, indexed by lv_term. */
void lv_system_form(lv_system *self, double terms[LV_TERM_COUNT]);

/* The times may be formulas of the parameters, so they are checked here. */
LV_MUST bool lv_system_schedule(lv_system *self, size_t event, lv_schedule *out, lv_error *err);

/* The value of each of an event's assignments, valid until the next call. */
const double *lv_system_event_values(lv_system *self, size_t event, double t, const double *x);

void lv_system_outputs(lv_system *self, double t, const double *x, double *outputs);

/* The condition of each trigger, valid until the next call: read it with lv_evaluator_output. */
const lv_evaluator *lv_system_conditions(lv_system *self, double t, const double *x);

/* Fills `held` with the jumps, and the pieces of the series, as they are at a point. `jumps` is an
 * evaluator of the model's tape of them. */
void lv_system_hold_at(lv_system *self, lv_evaluator *jumps, double t, const double *x,
                       lv_held *held);

/* Runs any tape made from the model's graph, binding the system's parameters if they changed.
 * Use an evaluator with one system only. */
void lv_system_evaluate(lv_system *self, lv_evaluator *evaluator, double t, const double *x,
                        double *out);

#endif
