#include "analysis/textbook/predation.h"

#include "model/rounding.h"

enum {
    MOST_NEWTON_STEPS = 60,
    MOST_HALVINGS = 10 /* of the quadrature's step */
};

static const double QUADRATURE_TOLERANCE = 1e-12; /* relative, between two levels */

static lv_predator_fate find_predator_fate(lv_predation *self)
{
    if (isinf(self->K)) {
        return LV_PREDATOR_ORBITS;
    }
    int sign = lv_compare(self->delta, self->gamma * self->beta * self->h);
    lv_predator_fate fate = LV_PREDATOR_STARVES;
    if (sign > 0) { /* K against x*, without the difference in its denominator */
        sign =
            lv_compare(self->delta * self->K, self->gamma * (1 + self->beta * self->h * self->K));
        fate = LV_PREDATOR_LOST;
    }
    if (sign > 0) {
        sign = lv_compare(self->K, self->hopf);
        fate = sign > 0 ? LV_PREDATOR_CYCLES : LV_PREDATOR_SETTLES;
    }
    self->borderline = sign == 0;
    return fate;
}

bool lv_predation_read(lv_predation *self, const double terms[LV_TERM_COUNT])
{
    const double alpha = terms[LV_TERM_ALPHA], beta = terms[LV_TERM_BETA];
    const double gamma = terms[LV_TERM_GAMMA], delta = terms[LV_TERM_DELTA];
    const double K = terms[LV_TERM_K], h = terms[LV_TERM_H];
    if (!(alpha > 0 && beta > 0 && gamma > 0 && K > 0 && h >= 0 &&
          (isinf(K) ? delta > 0 : delta >= 0) && isfinite(alpha + beta + gamma + delta + h))) {
        return false;
    }
    const double x = gamma / (delta - gamma * beta * h), handling = beta * h * x;
    *self = (lv_predation){
        .alpha = alpha,
        .beta = beta,
        .gamma = gamma,
        .delta = delta,
        .K = K,
        .h = h,
        .x = x,
        .y = alpha / beta * (1 - x / K) * (1 + handling),
        .hopf = h > 0 ? 1 / (beta * h) + 2 * x : INFINITY,
        .p = alpha * (x / K - handling * (1 - x / K) / (1 + handling)),
        .q = alpha * gamma * (1 - x / K) / (1 + handling),
    };
    self->fate = find_predator_fate(self);
    return true;
}

bool lv_predation_has_interior(const lv_predation *self)
{
    return self->fate != LV_PREDATOR_STARVES && self->fate != LV_PREDATOR_LOST;
}

double lv_predation_conserved(const lv_predation *self, const double logs[2])
{
    return self->delta * exp(logs[0]) - self->gamma * logs[0] + self->beta * exp(logs[1]) -
           self->alpha * logs[1];
}

/* In u = ln(x/x*) and v = ln(y/y*), H is a constant plus gamma well(u) + alpha well(v), with the
 * potential well exp(u) - 1 - u. Near zero its series avoids cancellation. */
static double well(double u)
{
    if (fabs(u) < 0.01) {
        return u * u / 2 * (1 + u / 3 * (1 + u / 4 * (1 + u / 5 * (1 + u / 6 * (1 + u / 7)))));
    }
    return expm1(u) - u;
}

/* The u, on the given side of zero, at which well(u) = w^2/2. The well is convex, so Newton's
 * method closes in from outside. */
static double invert_well(double w, double side)
{
    const double depth = w * w / 2;
    double u = side > 0 ? log1p(depth + w) : -(depth + w);
    for (size_t k = 0; k < MOST_NEWTON_STEPS && depth > 0; k++) {
        const double next = u - (well(u) - depth) / expm1(u);
        if (!(fabs(next) < fabs(u))) {
            break;
        }
        u = next;
    }
    return u;
}

/* J = |du/dw|, summed over the two sides. */
static double well_jacobian(double w)
{
    return w < 1e-100 ? 2 : w / expm1(invert_well(w, 1)) - w / expm1(invert_well(w, -1));
}

/* In the w of each species the orbit is an ellipse, (a cos t, b sin t), and its period is
 *     (the integral of J(a cos t) J(b sin t) over a quarter turn)/sqrt(alpha gamma).
 * A wide orbit puts sharp corners at both ends, which tanh-sinh quadrature (Takahasi and Mori 1974)
 * resolves. */
static double quarter_turn(double a, double b)
{
    const double reach = 3.2; /* beyond it the weights are below the rounding */
    double sum = 0, integral = 0;
    for (size_t level = 0; level <= MOST_HALVINGS; level++) {
        const double step = ldexp(0.5, -(int)level);
        const size_t stride = level == 0 ? 1 : 2; /* a finer level adds the odd multiples */
        for (size_t k = stride - 1; (double)k * step < reach; k += stride) {
            const double s = (double)k * step, inner = M_PI_2 * sinh(s);
            const double t = M_PI_2 / (1 + exp(2 * inner));
            const double weight = M_PI_4 * M_PI_2 * cosh(s) / (cosh(inner) * cosh(inner));
            const double both_ends = well_jacobian(a * cos(t)) * well_jacobian(b * sin(t)) +
                                     well_jacobian(a * sin(t)) * well_jacobian(b * cos(t));
            sum += weight * both_ends / (k == 0 ? 2 : 1);
        }
        const double last = integral;
        integral = sum * step;
        if (fabs(integral - last) < QUADRATURE_TOLERANCE * integral) {
            break;
        }
    }
    return integral;
}

static lv_swing swing_of(const lv_predation *self, const double w[2], double period)
{
    const double centre[] = {log(self->x), log(self->y)};
    lv_swing swing = {.period = period};
    for (size_t i = 0; i < 2; i++) {
        swing.log_min[i] = centre[i] + invert_well(w[i], -1);
        swing.log_max[i] = centre[i] + invert_well(w[i], 1);
    }
    return swing;
}

lv_swing lv_predation_orbit(const lv_predation *self, const double start[2])
{
    const double energy = self->gamma * well(log(start[0]) - log(self->x)) +
                          self->alpha * well(log(start[1]) - log(self->y));
    const double w[] = {sqrt(2 * energy / self->gamma), sqrt(2 * energy / self->alpha)};
    return swing_of(self, w, quarter_turn(w[0], w[1]) / sqrt(self->alpha) / sqrt(self->gamma));
}

/* At the Hopf point the orbits nearly conserve gamma well(u) + beta y* well(v). Averaging its drift
 * over one turn gives zero on the orbit whose prey amplitude is sqrt(2 x* (K - the Hopf K)). */
lv_swing lv_predation_small_cycle(const lv_predation *self, double *size)
{
    const double prey = sqrt(2 * (self->K - self->hopf) / self->x);
    const double w[] = {prey, prey * sqrt(self->gamma / (self->beta * self->y))};
    *size = fmax(w[0], w[1]);
    return swing_of(self, w, 2 * M_PI / sqrt(self->q));
}
