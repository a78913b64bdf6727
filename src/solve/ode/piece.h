/* The smooth piece of the equations that is in force: every jump is held at one value, and every
 * series on one piece.
 *
 * Where both sides of a threshold push towards it, the state *slides* along it. Its flows are then
 * the mixture of the two sides' that keeps it there (Filippov 1988). It may slide along several at
 * once, so long as their effects add.
 *
 * A piece only evaluates; solve/ode/switching.h moves from one to the next. */
#ifndef LV_E_ODE_PIECE_H
#define LV_E_ODE_PIECE_H

#include "numerics/linalg.h"
#include "solve/ode/log_transform.h"

typedef struct {
    size_t jump; /* whose argument stays at `level` */
    double level;
    /* As last evaluated: the share of the side above the level, and by how much that side lowers
     * the rate of the argument. It slides while the one is from 0 to 1 and the other is positive.
     */
    double weight, strength;
} lv_slide;

/* A jump that differs between the sides of a slide. Its held value is that on the threshold. */
typedef struct {
    size_t slide; /* or LV_NONE */
    double below, on, above;
} lv_slide_sides;

typedef struct {
    lv_pool *pool;
    lv_system *system;
    const lv_jumps *jumps;
    const lv_coordinate *coordinates; /* borrowed */
    double direction;                 /* of time: 1 or -1 */
    bool is_only;                     /* the model has no jump or series, so nothing is held */
    bool is_released;                 /* it evaluates as if nothing were */
    lv_held held;
    lv_evaluator arguments, gradient, turning; /* of the model's jumps */

    lv_slide *slides;
    size_t slide_count, capacity;
    lv_slide_sides *sides; /* for each jump */

    double *differences; /* for each slide, the flows above less those below */
    double *coupling;    /* the effect of each difference on the rate of each argument */
    bool is_coupled;     /* that is not diagonal, and `lu` has its factors */
    lv_lu lu;
    double *amounts, *rows, *base, *side, *motion, *flows;
} lv_piece;

/* It lives in `pool`, which remembers a failure. */
lv_piece lv_piece_make(lv_pool *pool, lv_system *system, const lv_coordinate *coordinates);

/* Makes room for slides. False if memory runs out. */
LV_MUST bool lv_piece_reserve(lv_piece *self, size_t slide_count);

/* Takes the held values and slides of another. False if memory runs out. */
LV_MUST bool lv_piece_assign(lv_piece *self, const lv_piece *source);

/* What evaluators and enclosures are to hold; NULL for nothing. */
static inline const lv_held *lv_piece_held(const lv_piece *self)
{
    return self->is_only || self->is_released ? NULL : &self->held;
}

static inline double *lv_piece_value(const lv_piece *self, size_t jump)
{
    return &self->held.jumps[self->jumps->items[jump].number];
}

/* As lv_system_evaluate, with the jumps held. */
void lv_piece_evaluate(lv_piece *self, lv_evaluator *evaluator, double t, const double *x,
                       double *out);

/* Once `arguments` has been evaluated. */
static inline double lv_piece_argument(const lv_piece *self, size_t jump)
{
    return lv_evaluator_output(&self->arguments, 3 * jump) -
           lv_evaluator_output(&self->arguments, 3 * jump + 1);
}

/* Once `gradient` has been: the rate at which an argument changes under these flows; or with NULL,
 * through time alone. */
double lv_piece_rate(const lv_piece *self, size_t jump, const double *x, const double *flows);

/* Likewise: whether neither the states nor time change it. */
bool lv_piece_is_flat(const lv_piece *self, size_t jump);

/* As the functions of model/system.h with these names. The slides' weights and strengths are left
 * as at this point; the flows are NaN if there are none. */
void lv_piece_flows(lv_piece *self, double t, const double *x, double *flows);
void lv_piece_flow_jacobian(lv_piece *self, double t, const double *x, double *by_state,
                            double *by_time);
void lv_piece_flow_sensitivity(lv_piece *self, double t, const double *x, double *by_parameter);

/* The model's outputs. In a slide, each is its mean over the switching, such as the yield of a
 * harvest; or NaN if the effects of several slides on it do not add. */
void lv_piece_outputs(lv_piece *self, double t, const double *x, double *outputs);

/* In a slide: runs an evaluator with one slide, or LV_NONE, on the side above, and the others on
 * the side below. */
void lv_piece_evaluate_corner(lv_piece *self, size_t above, lv_evaluator *evaluator, double t,
                              const double *x);

/* In a slide: the derivatives of the weights by the states, by the system's selected parameters or
 * by time, a row for each slide, valid until the next evaluation. `spare` has room for the same
 * derivatives of the flows. */
const double *lv_piece_weight_slopes(lv_piece *self, lv_op by, double t, const double *x,
                                     double *spare);

/* Once the flows of a slide have been evaluated: adds to the coordinates y the multiples of the
 * differences that change each argument by its entry in `amounts`. */
void lv_piece_displace(lv_piece *self, const double *x, double *y);

/* Whether the effects of the slides add, as they must for Filippov's rule to have one answer. */
bool lv_piece_is_additive(lv_piece *self, double t, const double *x);

/* Moves y, the coordinates of x, back onto the thresholds that errors have let it drift from. */
void lv_piece_project(lv_piece *self, double t, const double *x, double *y);

#endif
