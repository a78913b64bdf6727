/* The path of an orbit from one saddle to the next, once the troughs between are very deep.
 *
 * Invaders then come one at a time, and what each does to a community is the same every time. So
 * every such connection needs following only once. After that the orbit is a piecewise linear map
 * of the species' levels (Field and Swift 1991), and a thousand saddles cost less than one step.
 * That tells a network that is toured for ever from a long succession that ends. */
#ifndef LV_ANALYSIS_ATTRACTORS_ITINERARY_H
#define LV_ANALYSIS_ATTRACTORS_ITINERARY_H

#include "analysis/attractors/asymptotic.h"
#include "analysis/attractors/attractor.h"

/* Where a wait for an invader is taken to end: it is still too rare to affect the residents. */
#define LV_ARRIVAL (-22.0)

typedef struct {
    size_t to;
    /* The change in the coordinate of each bystander, and the final coordinate of any other state.
     * NULL until the connection has been followed. */
    const double *y;
} lv_connection;

typedef struct {
    const bool *present;
    const double *state, *invasion;
    lv_connection *exits; /* by invader */
} lv_saddle;

typedef struct {
    size_t saddle, invader;
    double log_wait;
} lv_stay;

/* Start one with only `asymptotic` set, and free its pool. */
typedef struct {
    lv_pool pool;
    const lv_asymptotic_system *asymptotic;
    lv_saddle *saddles; /* which all orbits share */
    size_t saddle_count;
    bool has_been_endless;

    lv_stay *stays; /* of this orbit */
    size_t count;
    size_t followed;       /* the connections that it was integrated along */
    double *departure;     /* its point at the end of the last stay */
    double departure_time; /* on the integrator's clock, which the waits leave alone */
    double log_unit;       /* of the levels, which are scaled down as they grow */
    bool is_endless;
    bool is_declined; /* its rounds do not lengthen, so they are left to be shot at as a cycle */
} lv_itinerary;

/* The time until the first of the `open` species invades the residents at y, and which that is.
 * 0 if one is under way already, and infinite if none can. */
double lv_wait_for_invader(const lv_asymptotic_system *asymptotic, const double *invasion,
                           const bool *open, const double *y, size_t *invader);

/* Moves the rare species at y on by a time. */
void lv_drift(const lv_asymptotic_system *asymptotic, const double *invasion, double time,
              double *y);

/* Forgets the orbit, and keeps the saddles. */
void lv_itinerary_clear(lv_itinerary *self);

/* Whether the orbit at y, which waits for `invader`, is deep enough to be taken on. */
bool lv_itinerary_applies(const lv_itinerary *self, const double *y, size_t invader);

/* Takes y, which has settled on `residents` by time t, to the start of the next connection that has
 * to be integrated, or to a community that resists invasion. `last_common` is when each state last
 * was so. */
void lv_itinerary_travel(lv_itinerary *self, const lv_attractor *residents, const bool *open,
                         const double *last_common, double t, double *y);

/* Takes a point of an orbit whose rounds are lengthening to where it would be many rounds later. */
void lv_itinerary_deepen(const lv_asymptotic_system *asymptotic, double *y);

/* Describes an endless one, in arrays that live in `pool`. */
LV_MUST bool lv_itinerary_describe(const lv_itinerary *self, lv_pool *pool, lv_attractor *cycle);

#endif
