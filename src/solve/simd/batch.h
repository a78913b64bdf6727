/* Runs many cases of one model at once, one in each SIMD lane, refilling lanes as they finish.
 *
 *     do {
 *         while (there are more cases && lv_batch_has_room(batch)) {
 *             lv_batch_add(batch, the system of the next case, its tag);
 *         }
 *     } while (lv_batch_next(batch, &tag, &summary) && the result is dealt with);
 *
 * A batch declines a case that turns out stiff, slides along two thresholds, or goes wrong in any
 * way: that one is for lv_summary_find, which can solve it or say why not. Nothing about a case's
 * result depends on the other cases. A batch belongs to one thread.
 *
 *   batch.c                    what happens to one lane at a time: loading, events and results
 *   progress                   whether it should go on
 *   lane_piece                 its moves across thresholds and the rows of series
 *   held_form                  the equations between those moves
 *   recurrence                 that form, compiled to recurrences on Taylor coefficients
 *   lanes                      the layout of those in memory
 *   avx512, avx2, portable     the kernel, compiled for each instruction set from these headers:
 *     step                     expand, choose a length, and move
 *     expand                   the Taylor coefficients, order by order
 *     control, switch_locator  the length that accuracy allows, and the first switch within it
 *     guard_locator            the first threshold of a jump within it
 *     extremes                 peaks and troughs within a step
 *     vector                   arithmetic on vectors */
#ifndef LV_SOLVE_SIMD_BATCH_H
#define LV_SOLVE_SIMD_BATCH_H

#include "solve/ode/summary.h"
#include "solve/simd/lanes.h"

typedef struct lv_batch lv_batch;

/* Whether the lanes can take a system's cases: not if it asks for one of GSL's methods, or is
 * large enough to fill the vectors by itself. */
bool lv_batch_suits(const lv_system *system);

const lv_kernel *lv_kernel_for(lv_isa isa);

/* Borrows the recurrence, which has the outputs if the plan has extremes or means. The tolerance of
 * `typical` settles the order of the method. NULL on failure. */
LV_MUST lv_batch *lv_batch_open(const lv_recurrence *recurrence, const lv_system *typical,
                                const lv_summary_plan *plan, lv_isa isa, lv_error *err);
void lv_batch_close(lv_batch *self);

bool lv_batch_has_room(const lv_batch *self);

/* Starts a case from a copy of the system's values, which include an initial state and an end. */
void lv_batch_add(lv_batch *self, const lv_system *system, size_t tag);

/* The same from the coordinates y (lv_integrator_coordinates), as they are after any events of the
 * first instant. The model has no triggers, and the system no extinction thresholds. */
void lv_batch_resume(lv_batch *self, const lv_system *system, const double *y, size_t tag);

/* Works until some case is over, and gives its tag and its summary, which lasts until the next
 * case is added, or NULL if it is declined. False if the batch is empty. */
bool lv_batch_next(lv_batch *self, size_t *tag, const lv_summary **summary);

/* Of the case just given, even if it was declined: its last coordinates. Returns its steps. */
double lv_batch_coordinates(const lv_batch *self, double *y);

#endif
