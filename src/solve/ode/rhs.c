#include "solve/ode/rhs.h"

#include <float.h>
#include <string.h>

lv_rhs lv_rhs_make(lv_pool *pool, lv_system *system, size_t tangent_count, const size_t *slots,
                   size_t slot_count)
{
    const size_t n = system->n;
    lv_coordinate *coordinates = LV_NEW(pool, lv_coordinate, n);
    return (lv_rhs){
        .system = system,
        .coordinates = coordinates,
        .piece = lv_piece_make(pool, system, coordinates),
        .n = n,
        .tangent_count = tangent_count,
        .size = n * (1 + tangent_count),
        .slots = slots,
        .slot_count = slot_count,
        .slot_changes = LV_NEW(pool, double, (tangent_count * slot_count)),
        .x = LV_NEW(pool, double, n),
        .flows = LV_NEW(pool, double, n),
        .spare = LV_NEW(pool, double, n),
        .linearisation = LV_NEW(pool, double, tangent_count > 0 ? n * n : 0),
        .by_slot = LV_NEW(pool, double, (n * slot_count)),
    };
}

/* Populations this rare are lost in any sum with a common one, and their products underflow. */
static const double NEAR_UNDERFLOW = 1e-150;

/* A trial may take a plain population below zero. Continuing the equations there keeps them smooth
 * up to the crossing. */
static void set_state(lv_rhs *self, const double *y)
{
    for (size_t i = 0; i < self->n; i++) {
        const lv_coordinate *coordinate = &self->coordinates[i];
        self->x[i] = coordinate->kind == LV_AS_PLAIN ? y[i] : lv_coordinate_value(coordinate, y[i]);
    }
}

static bool is_frozen(const lv_rhs *self, size_t state)
{
    return self->coordinates[state].kind == LV_AS_ABSENT && !self->track_absent;
}

double lv_rhs_sign(const lv_rhs *self, size_t state)
{
    return is_frozen(self, state) ? 0 : self->backward ? -1 : 1;
}

static bool state_rates(lv_rhs *self, double t, double *rates)
{
    lv_piece_flows(&self->piece, t, self->x, self->flows);
    for (size_t i = 0; i < self->n; i++) {
        rates[i] = is_frozen(self, i) ? 0 : self->flows[i];
        if (isfinite(rates[i])) {
            continue;
        }
        /* An absent population stays so whatever its growth rate, as in x log(K/x). */
        rates[i] = 0;
        if (self->coordinates[i].kind != LV_AS_ABSENT) {
            self->culprit = i;
            return false;
        }
    }
    return true;
}

/* A second try for equations that are undefined below zero, as sqrt(x) is, or at one instant, as
 * the switch (t - 5)/abs(t - 5) is. */
static bool state_rates_nearby(lv_rhs *self, double *t, const double *y, double *rates)
{
    bool differs = self->system->model->is_forced;
    for (size_t i = 0; i < self->n; i++) {
        if (self->coordinates[i].kind == LV_AS_PLAIN && y[i] < 0) {
            self->x[i] = 0;
            differs = true;
        }
    }
    *t = nextafter(*t, INFINITY);
    return differs && state_rates(self, *t, rates);
}

/* Multiplies all the rare populations by one factor, which brings the largest to `size`. */
static bool rescale_rare(lv_rhs *self, const double *y, double size)
{
    double largest = -INFINITY;
    set_state(self, y);
    for (size_t i = 0; i < self->n; i++) {
        if (self->coordinates[i].kind == LV_AS_LOG && self->x[i] < NEAR_UNDERFLOW) {
            largest = fmax(largest, lv_coordinate_log(&self->coordinates[i], y[i]));
        }
    }
    for (size_t i = 0; i < self->n; i++) {
        if (self->coordinates[i].kind == LV_AS_LOG && self->x[i] < NEAR_UNDERFLOW) {
            self->x[i] = size * exp(lv_coordinate_log(&self->coordinates[i], y[i]) - largest);
        }
    }
    return largest > -INFINITY;
}

/* A ratio such as x/(x + y) still has a value when both have underflowed. Scaling them up finds
 * it, and two scalings agree only if ratios are all that matter. */
static bool state_rates_by_ratios(lv_rhs *self, double t, const double *y, double *rates)
{
    static const double relative_gap = 1e-12, second_scaling = 1e20;
    if (!rescale_rare(self, y, NEAR_UNDERFLOW) || !state_rates(self, t, self->spare) ||
        !rescale_rare(self, y, second_scaling * NEAR_UNDERFLOW) || !state_rates(self, t, rates)) {
        return false;
    }
    for (size_t i = 0; i < self->n; i++) {
        if (fabs(rates[i] - self->spare[i]) >
            relative_gap * (fabs(rates[i]) + fabs(self->spare[i]))) {
            return false;
        }
    }
    return true;
}

static bool has_subnormal_state(const lv_rhs *self)
{
    for (size_t i = 0; i < self->n && !self->system->model->is_lotka_volterra; i++) {
        if (self->x[i] > 0 && self->x[i] < DBL_MIN) {
            return true;
        }
    }
    return false;
}

/* The rates of the states, by whichever way gives them. It may move t by a unit in the
 * last place. */
static bool find_state_rates(lv_rhs *self, double *t, const double *y, double *rates)
{
    set_state(self, y);
    if ((!has_subnormal_state(self) && state_rates(self, *t, rates)) ||
        state_rates_by_ratios(self, *t, y, rates)) {
        return true;
    }
    set_state(self, y);
    return state_rates(self, *t, rates) || state_rates_nearby(self, t, y, rates);
}

static double finite_or_zero(double value)
{
    return isfinite(value) ? value : 0;
}

/* Needs the flows at the same point. A state at zero is moved by nothing else; an absent one
 * grows at its own rate, and a held one stays put. */
static void linearise(lv_rhs *self, double t)
{
    const size_t n = self->n;
    double *M = self->linearisation;
    lv_piece_flow_jacobian(&self->piece, t, self->x, M, NULL);
    for (size_t i = 0; i < n; i++) {
        const bool at_zero = lv_coordinate_is_zero(&self->coordinates[i]);
        for (size_t j = 0; j < n; j++) {
            const double dx_dv = self->coordinates[j].kind == LV_AS_LOG ? self->x[j] : 1;
            M[i * n + j] = at_zero ? 0 : finite_or_zero(M[i * n + j] * dx_dv);
        }
        if (self->coordinates[i].kind == LV_AS_ABSENT) {
            M[i * n + i] = finite_or_zero(self->flows[i]);
        }
    }
}

/* Adds (df/dp) dp. Most vectors change one parameter or none. */
static void add_parameter_terms(const lv_rhs *self, const double *dp, double *rates)
{
    const size_t slots = self->slot_count;
    for (size_t p = 0; p < slots; p++) {
        for (size_t i = 0; dp[p] != 0 && i < self->n; i++) {
            if (!lv_coordinate_is_zero(&self->coordinates[i])) {
                rates[i] += finite_or_zero(self->by_slot[i * slots + p]) * dp[p];
            }
        }
    }
}

/* v' = M v + (df/dp) dp */
static bool tangent_rates(lv_rhs *self, double t, const double *v, double *rates)
{
    const size_t n = self->n;
    linearise(self, t);
    if (self->slot_count > 0) {
        lv_piece_flow_sensitivity(&self->piece, t, self->x, self->by_slot);
    }
    for (size_t k = 0; k < self->tangent_count; k++, v += n, rates += n) {
        /* By columns, as most of v is zero where most species are absent. */
        memset(rates, 0, n * sizeof *rates);
        for (size_t j = 0; j < n; j++) {
            for (size_t i = 0; v[j] != 0 && i < n; i++) {
                rates[i] += self->linearisation[i * n + j] * v[j];
            }
        }
        add_parameter_terms(self, self->slot_changes + k * self->slot_count, rates);
        for (size_t i = 0; i < n; i++) {
            if (!isfinite(rates[i])) {
                self->culprit = i;
                return false;
            }
        }
    }
    return true;
}

static void reverse_if_backward(const lv_rhs *self, double *values, size_t count)
{
    for (size_t i = 0; self->backward && i < count; i++) {
        values[i] = -values[i];
    }
}

static bool all_rates(lv_rhs *self, double t, const double *y, double *rates)
{
    const size_t n = self->n;
    return find_state_rates(self, &t, y, rates) &&
           (self->tangent_count == 0 || tangent_rates(self, t, y + n, rates + n));
}

bool lv_rhs_rates(lv_rhs *self, double t, const double *y, double *rates)
{
    self->evaluations++;
    bool ok = all_rates(self, t, y, rates);
    /* A piece may be undefined past its threshold, as in if(x > 1, sqrt(x - 1), 0). */
    if (!ok && self->piece.jumps->count > 0 && self->piece.slide_count == 0) {
        self->piece.is_released = true;
        ok = all_rates(self, t, y, rates);
        self->piece.is_released = false;
    }
    if (ok) {
        reverse_if_backward(self, rates, self->size);
    }
    return ok;
}

void lv_rhs_jacobian(lv_rhs *self, double t, const double *y, double *by_state, double *by_time)
{
    const size_t n = self->n;
    set_state(self, y);
    lv_piece_flow_jacobian(&self->piece, t, self->x, by_state, by_time);
    for (size_t i = 0; i < n; i++) {
        const double weight = lv_rhs_sign(self, i);
        for (size_t j = 0; j < n; j++) {
            const lv_coordinate_kind kind = self->coordinates[j].kind;
            const double dx_dy = kind == LV_AS_PLAIN || kind == LV_AS_SIGNED ? 1 : self->x[j];
            by_state[i * n + j] = finite_or_zero(weight * by_state[i * n + j] * dx_dy);
        }
        if (by_time != NULL) {
            by_time[i] = finite_or_zero(weight * by_time[i]);
        }
    }
}

const double *lv_rhs_linearisation(lv_rhs *self, double t, const double *y)
{
    set_state(self, y);
    lv_piece_flows(&self->piece, t, self->x, self->flows);
    linearise(self, t);
    reverse_if_backward(self, self->linearisation, self->n * self->n);
    return self->linearisation;
}
