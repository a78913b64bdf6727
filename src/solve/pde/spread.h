/* Moves a system through time in a habitat,
 *
 *     du/dt = f(t, u) + D d2u/dx2,
 *
 * by the method of lines. A step costs time in proportion to the number of cells, and its length
 * does not depend on their width. Events act on every cell, but a trigger whose condition uses the
 * state only where that turns true. A population is extinct once it has fallen below its threshold
 * everywhere.
 *
 *   spread               step and order control, events and extinctions
 *   extrapolation        one step, from the Euler steps below
 *   reaction, diffusion  Euler steps of each part of the equation
 *   crossings            those steps in cells that cross a threshold, or slide along one
 *   slides               a sliding cell's outputs, and the end of its slide
 *   switch_locator       ending a step at a kink
 *   cell_triggers        the same where a cell fires a trigger
 *   habitat              the grid of cells */
#ifndef LV_SOLVE_PDE_SPREAD_H
#define LV_SOLVE_PDE_SPREAD_H

#include "solve/events/apply.h"
#include "solve/events/forcing_limiter.h"
#include "solve/events/trigger_clock.h"
#include "solve/pde/cell_triggers.h"
#include "solve/pde/extrapolation.h"
#include "solve/pde/switch_locator.h"

/* It must not be moved. */
typedef struct {
    lv_event_target target;
    lv_pool pool;
    lv_habitat habitat;
    lv_system system; /* as events have left it */
    double t;
    double *profile; /* at t, after any events at t */
    double *peaks;   /* the largest magnitude of each state in it */
    double *outputs; /* laid out like a profile, as lv_spread_find_outputs last left them */
    double *lost_at; /* when each first fell below its threshold, or NaN */
    /* When each, with no threshold, first became too rare for a number everywhere, or NaN. */
    double *underflow_at;
    uint64_t steps; /* tried, apart from those that end where they were asked to */

    lv_event_queue queue;
    lv_forcing_limiter forcing;
    lv_extrapolation method;
    lv_cell_switch_locator switches;
    lv_trigger_clock clock;
    lv_cell_triggers triggers;
    double *trial, *x;
    double h;
    size_t order;
    size_t worst;           /* the state that limited the last step */
    double output_interval; /* between the last two times asked for */
    double limit;           /* the later of those */
    double max_steps;
    uint64_t next_check, check_interval; /* of stiffness, in steps */
} lv_spread;

/* Starts a copy of `system` at its first instant. */
LV_MUST bool lv_spread_init(lv_spread *self, const lv_system *system, lv_error *err);
void lv_spread_free(lv_spread *self);

/* Takes one step of the solver's choosing, which ends at `limit` if not before. */
LV_MUST bool lv_spread_step(lv_spread *self, double limit, lv_error *err);

/* Whether an event has ended the run, which then takes no more steps. */
static inline bool lv_spread_has_stopped(const lv_spread *self)
{
    return self->queue.has_stopped;
}

void lv_spread_find_outputs(lv_spread *self);

/* The density of one state in each cell. */
static inline const double *lv_spread_densities(const lv_spread *self, size_t state)
{
    return self->profile + state * self->habitat.stride;
}

#endif
