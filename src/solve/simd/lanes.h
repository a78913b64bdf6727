/* The kernel of a batch: a Taylor method that advances one case in each SIMD lane, each with its
 * own time and step. No lane's arithmetic depends on another's.
 *
 * Every array here is made of *rows*, of one number for each lane. The kernel's source is the other
 * headers of this folder, which avx512.c, avx2.c and portable.c each compile for their
 * instructions. */
#ifndef LV_SOLVE_SIMD_LANES_H
#define LV_SOLVE_SIMD_LANES_H

#include "base/cpu.h"
#include "solve/simd/recurrence.h"

enum {
    LV_LANES_MAX = 32,
    LV_LANES_MAX_ORDER = 21,
    LV_LANES_SCRATCH = 3,
};

/* A term of a sum. */
typedef struct {
    const double *series;
    double weight; /* while every lane has the same */
} lv_lane_term;

/* A rule of the recurrence, with the places of its series. */
typedef struct {
    lv_rule_kind kind;
    lv_op op;
    lv_shape shape; /* of `op` */
    double *out;
    const double *a, *b;
    /* NULL, or a row for its constant and one for the weight of each term. While it `is_shared`,
     * those of the terms need not be read. */
    double *weights;
    lv_lane_term *terms;
    size_t term_count;
    bool is_shared;
    bool has_twin; /* the next rule is a sum of the same series, as in the rows of a matrix */
} lv_lane_rule;

/* A state; or an output, whose flow is the derivative of its series. */
typedef struct {
    double *series, *flow;
    bool per_capita, is_signed;
} lv_lane_state;

/* a - b must stay in a range (solve/simd/held_form.h). */
typedef struct {
    const double *a, *b;
    double *low, *high;
    double *margin; /* by which it may stray in the next step; the kernel then makes it 0 */
    bool may_jump;  /* out of its range, as the push of a slide does at a corner of its threshold */
} lv_lane_guard;

/* A series is `order` rows, with LV_LANES_SCRATCH more before them for its rule's own use. */
typedef struct {
    size_t width, order;
    lv_lane_rule *rules;
    const lv_lane_state *states; /* and then the outputs */
    const lv_lane_guard *guards;
    size_t rule_count, n, output_count, guard_count;
    double *time;         /* its series */
    lv_evaluator weights; /* of the rules, for the last case loaded */
    bool is_polynomial;   /* the rules are all sums and products */
    bool is_smooth;       /* the model is unforced, and every state per-capita */
    bool has_thresholds, finds_extremes, finds_integrals;
    uint32_t busy; /* a bit for each lane that holds a case */

    /* One row each. Series are in the variable (time - t)/unit, and `unit` follows the step that
     * accuracy allows, which keeps their coefficients in range. */
    double *t, *stop, *unit, *longest;
    double *log_tolerance; /* natural, of the relative one */
    double *floor;         /* a size below which a state's errors no longer shrink with it */
    double *steps_left;
    /* The guard that ended the last step, from 1, or 0. The direction in which it leaves, or 0 if
     * it lies on the end of its range; how far it was seen to go, or NaN if it is undefined; and by
     * when. */
    double *exit_guard, *exit_direction, *exit_depth, *exit_time;

    /* A row for each state and output. A per-capita population is anchor exp(y), with an anchor of
     * 0 if it is absent; any other state is y. Thresholds and extremes are values of y. */
    double *y, *anchor, *threshold, *low, *high, *integral;
    double *fell; /* set to 1 where y has just fallen through its threshold */
    /* The kernel's own: dy/d(variable) over the flow; 0 while a state stays at zero. */
    double *gain;
} lv_lanes;

typedef struct {
    size_t width; /* the number of lanes */
    /* Takes steps until some busy lanes need attention, and returns their bits: they have reached
     * `stop`, used their steps, fallen through a threshold, met a guard, or ceased to be finite. */
    uint32_t (*run)(const lv_lanes *lanes);
} lv_kernel;

extern const lv_kernel lv_kernel_portable;
#if LV_X86
extern const lv_kernel lv_kernel_avx2, lv_kernel_avx512;
#endif

/* Lays out `width` lanes in `pool`, all with the weights that these parameters give. They include
 * those of the held form, if the model has jumps or series. */
LV_MUST bool lv_lanes_init(lv_lanes *self, lv_pool *pool, const lv_recurrence *recurrence,
                           size_t order, size_t width, const double *parameters, lv_error *err);

/* Gives one lane the weights for other parameters. */
void lv_lanes_load(lv_lanes *self, size_t lane, const double *parameters);

#endif
