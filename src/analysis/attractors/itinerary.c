#include "analysis/attractors/itinerary.h"

#include <string.h>

enum {
    /* An itinerary is judged after so many stays, or after so many connections were integrated:
     * fewer, once one has proved endless; and fewest if it has kept one order and lengthened
     * vastly. */
    MOST_STAYS = 4000,
    MOST_FOLLOWED = 200,
    FEWER_FOLLOWED = 50,
    FEWEST_FOLLOWED = 12,
    LONGEST_TOLD = 96, /* saddles, of a round that has no fixed order */
};

/* Depths, as minus a level. An itinerary begins with an invader from below the first, and a species
 * below the second takes no part in a connection. Past the third, rounding would begin to blur the
 * levels, and they are scaled down to the fourth. */
static const double ENTRY_DEPTH = 1e4, BYSTANDER_DEPTH = 200, BLURRED_DEPTH = 1e12,
                    SCALED_DEPTH = 1e11;
/* Between the invasion rates at one saddle, in the model's shortest times: chaos gives them
 * roughly.
 */
static const double SAME_RATE = 1e-3;
/* Of the longest wait, from the first half of an endless itinerary to the second. */
static const double LEAST_LENGTHENING = 20, VAST_LENGTHENING = 1e6;
static const double STEADY_LENGTHENING = 1.1; /* below which it may be a cycle with deep troughs */

double lv_wait_for_invader(const lv_asymptotic_system *asymptotic, const double *invasion,
                           const bool *open, const double *y, size_t *invader)
{
    double wait = INFINITY;
    for (size_t i = 0; i < asymptotic->n; i++) {
        const double level = lv_asymptotic_level(asymptotic, i, y[i]);
        const bool is_dormant = asymptotic->model->per_capita[i] && level < LV_DORMANT;
        const double own = is_dormant ? (LV_ARRIVAL - level) / invasion[i] : 0;
        if (invasion[i] > 0 && open[i] && own < wait) {
            wait = own;
            *invader = i;
        }
    }
    return wait;
}

void lv_drift(const lv_asymptotic_system *asymptotic, const double *invasion, double time,
              double *y)
{
    for (size_t i = 0; i < asymptotic->n; i++) {
        y[i] += asymptotic->model->per_capita[i] && isfinite(invasion[i]) ? invasion[i] * time : 0;
    }
}

void lv_itinerary_clear(lv_itinerary *self)
{
    self->count = self->followed = 0;
    self->log_unit = 0;
    self->is_endless = self->is_declined = false;
}

static double depth_of(const lv_itinerary *self, const double *y, size_t i)
{
    return -lv_asymptotic_level(self->asymptotic, i, y[i]);
}

bool lv_itinerary_applies(const lv_itinerary *self, const double *y, size_t invader)
{
    return self->count > 0 || (depth_of(self, y, invader) > ENTRY_DEPTH && !self->is_declined);
}

static bool is_same_saddle(const lv_itinerary *self, const lv_saddle *known,
                           const lv_attractor *residents)
{
    const size_t n = self->asymptotic->n;
    bool is_same = memcmp(known->present, residents->present, n * sizeof *known->present) == 0;
    for (size_t i = 0; i < n && is_same; i++) {
        const double gap = fabs(known->invasion[i] - residents->invasion[i]);
        is_same = !(gap * self->asymptotic->scales.fast > SAME_RATE);
    }
    return is_same;
}

/* Its index, after adding it if it is new. LV_NONE if memory runs out. */
static size_t enter_saddle(lv_itinerary *self, const lv_attractor *residents)
{
    const size_t n = self->asymptotic->n;
    for (size_t k = 0; k < self->saddle_count; k++) {
        if (is_same_saddle(self, &self->saddles[k], residents)) {
            return k;
        }
    }
    lv_pool *pool = &self->pool;
    const lv_saddle saddle = {
        LV_COPY(pool, bool, residents->present, n), LV_COPY(pool, double, residents->state, n),
        LV_COPY(pool, double, residents->invasion, n), LV_NEW(pool, lv_connection, n)};
    self->departure = self->departure != NULL ? self->departure : LV_NEW(pool, double, n);
    return !pool->failed && LV_APPEND(pool, self->saddles, self->saddle_count, saddle)
               ? self->saddle_count - 1
               : LV_NONE;
}

static bool is_bystander(const lv_itinerary *self, const lv_stay *stay, size_t i)
{
    return self->asymptotic->model->per_capita[i] && i != stay->invader &&
           !self->saddles[stay->saddle].present[i];
}

/* Keeps the connection that has brought the orbit to y, unless some bystander had a part in it. */
static void chart(lv_itinerary *self, size_t to, const double *last_common, const double *y)
{
    const size_t n = self->asymptotic->n;
    const lv_stay *from = &self->stays[self->count - 1];
    lv_connection *connection = &self->saddles[from->saddle].exits[from->invader];
    bool is_new = connection->y == NULL;
    for (size_t i = 0; i < n && is_new; i++) {
        is_new = !is_bystander(self, from, i) ||
                 (last_common[i] <= self->departure_time && depth_of(self, y, i) > -LV_DORMANT);
    }
    double *end = is_new ? LV_COPY(&self->pool, double, y, n) : NULL;
    for (size_t i = 0; end != NULL && i < n; i++) {
        if (is_bystander(self, from, i)) {
            end[i] = isfinite(y[i]) ? y[i] - self->departure[i] : 0;
        }
    }
    *connection = end != NULL ? (lv_connection){to, end} : *connection;
    self->followed++;
}

/* Takes y along the connection that ends a stay, if that is charted and no bystander is near. */
static bool connect(const lv_itinerary *self, const lv_stay *stay, double *y)
{
    const size_t n = self->asymptotic->n;
    const double *end = self->saddles[stay->saddle].exits[stay->invader].y;
    bool is_clear = end != NULL;
    for (size_t i = 0; i < n && is_clear; i++) {
        is_clear = !is_bystander(self, stay, i) ||
                   depth_of(self, y, i) - fmax(end[i], 0) > BYSTANDER_DEPTH;
    }
    for (size_t i = 0; i < n && is_clear; i++) {
        y[i] = is_bystander(self, stay, i) ? y[i] + end[i] : end[i];
    }
    return is_clear;
}

/* The map is the same at any scale, but for the levels that connections add. */
static void scale_down(lv_itinerary *self, const lv_stay *stay, double factor, double *y)
{
    for (size_t i = 0; i < self->asymptotic->n; i++) {
        if (is_bystander(self, stay, i)) {
            y[i] = fmin(y[i] / factor, fmax(y[i], -ENTRY_DEPTH));
        }
    }
    self->log_unit += log(factor);
}

/* Takes y through the wait at a saddle. NULL if there is none, or no end to it. */
static const lv_stay *stay_at(lv_itinerary *self, size_t saddle, const bool *open, double *y)
{
    const lv_asymptotic_system *asymptotic = self->asymptotic;
    const double *invasion = self->saddles[saddle].invasion;
    lv_stay stay = {.saddle = saddle};
    const double wait = lv_wait_for_invader(asymptotic, invasion, open, y, &stay.invader);
    stay.log_wait = log(wait) + self->log_unit;
    if (!isfinite(stay.log_wait) || !LV_APPEND(&self->pool, self->stays, self->count, stay)) {
        return NULL;
    }
    const double depth = depth_of(self, y, stay.invader);
    lv_drift(asymptotic, invasion, wait, y);
    y[stay.invader] = LV_ARRIVAL + asymptotic->log_scales[stay.invader];
    if (depth > BLURRED_DEPTH) {
        scale_down(self, &stay, depth / SCALED_DEPTH, y);
    }
    return &self->stays[self->count - 1];
}

static const lv_stay *recent(const lv_itinerary *self, size_t age)
{
    return &self->stays[self->count - 1 - age];
}

static bool is_same_stay(const lv_stay *a, const lv_stay *b)
{
    return a->saddle == b->saddle && a->invader == b->invader;
}

/* The length of the round that the latest stays repeat, or 0. */
static size_t period_of(const lv_itinerary *self, size_t latest)
{
    for (size_t period = 1; 2 * period <= latest; period++) {
        size_t age = 0;
        while (age + period < latest &&
               is_same_stay(recent(self, age), recent(self, age + period))) {
            age++;
        }
        if (age + period == latest) {
            return period;
        }
    }
    return 0;
}

/* The factor between the longest waits of its two halves. */
static double lengthening(const lv_itinerary *self)
{
    double longest[2] = {-INFINITY, -INFINITY};
    for (size_t k = 0; k < self->count; k++) {
        const size_t half = 2 * k >= self->count;
        longest[half] = fmax(longest[half], self->stays[k].log_wait);
    }
    return exp(longest[1] - longest[0]);
}

static bool is_regular(const lv_itinerary *self)
{
    return self->followed >= FEWEST_FOLLOWED && period_of(self, 3 * self->count / 4) > 0;
}

static bool shows_no_end(const lv_itinerary *self)
{
    const size_t enough = self->has_been_endless ? FEWER_FOLLOWED : MOST_FOLLOWED;
    if (self->count >= MOST_STAYS || self->followed >= enough) {
        return lengthening(self) > LEAST_LENGTHENING;
    }
    return is_regular(self) && lengthening(self) > VAST_LENGTHENING;
}

void lv_itinerary_travel(lv_itinerary *self, const lv_attractor *residents, const bool *open,
                         const double *last_common, double t, double *y)
{
    size_t saddle = enter_saddle(self, residents);
    if (saddle == LV_NONE) {
        return;
    }
    if (self->count > 0) {
        chart(self, saddle, last_common, y);
    }
    const lv_stay *stay = stay_at(self, saddle, open, y);
    while (stay != NULL && self->count < MOST_STAYS && connect(self, stay, y)) {
        saddle = self->saddles[stay->saddle].exits[stay->invader].to;
        stay = stay_at(self, saddle, open, y);
    }
    memcpy(self->departure, y, self->asymptotic->n * sizeof *y);
    /* With no invader at the gate, whatever comes next is no connection. */
    self->departure_time = stay != NULL ? t : NAN;
    self->is_endless = stay != NULL && shows_no_end(self);
    self->has_been_endless = self->has_been_endless || self->is_endless;
    const bool is_steady = is_regular(self) && lengthening(self) < STEADY_LENGTHENING;
    if ((self->count >= MOST_STAYS && !self->is_endless) || is_steady) {
        const bool repeats = period_of(self, self->count / 4) > 0;
        lv_itinerary_clear(self);
        self->is_declined = repeats;
    }
}

void lv_itinerary_deepen(const lv_asymptotic_system *asymptotic, double *y)
{
    for (size_t i = 0; i < asymptotic->n; i++) {
        const double level = lv_asymptotic_level(asymptotic, i, y[i]);
        if (asymptotic->model->per_capita[i] && level < LV_FADED) {
            y[i] += (level - LV_FADED) * ENTRY_DEPTH;
        }
    }
}

/* Since the latest invader last came. */
static size_t last_round(const lv_itinerary *self)
{
    size_t age = 1;
    while (age < LONGEST_TOLD && age < self->count / 2 &&
           recent(self, age)->invader != recent(self, 0)->invader) {
        age++;
    }
    return age;
}

bool lv_itinerary_describe(const lv_itinerary *self, lv_pool *pool, lv_attractor *cycle)
{
    const size_t n = self->asymptotic->n, period = period_of(self, self->count / 4);
    const size_t count = period > 0 ? period : last_round(self);
    bool *present = LV_NEW(pool, bool, n);
    double *saddles = LV_NEW(pool, double, count *n);
    size_t *order = LV_NEW(pool, size_t, count);
    if (pool->failed) {
        return false;
    }
    for (size_t age = 0; age < (period > 0 ? period : self->count / 2); age++) {
        const lv_stay *stay = recent(self, age);
        for (size_t i = 0; i < n; i++) {
            present[i] = present[i] || i == stay->invader || self->saddles[stay->saddle].present[i];
        }
    }
    size_t first = 0; /* the tour is told from the earliest species in the model */
    for (size_t age = 0; age < count; age++) {
        first = recent(self, age)->invader < recent(self, first)->invader ? age : first;
    }
    for (size_t k = 0; k < count; k++) {
        const lv_stay *stay = recent(self, (first + count - k) % count);
        order[k] = stay->invader;
        memcpy(saddles + k * n, self->saddles[stay->saddle].state, n * sizeof *saddles);
    }
    *cycle = lv_attractor_make(LV_ATTRACTOR_HETEROCLINIC, present);
    cycle->saddles = saddles;
    cycle->saddle_count = count;
    cycle->order = order;
    cycle->is_network = period == 0;
    return true;
}
