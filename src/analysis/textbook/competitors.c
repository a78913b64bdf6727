#include "analysis/textbook/competitors.h"

#include "model/rounding.h"

enum {
    MOST_NEWTON_STEPS = 100,
    FINE_STEPS = 2048 /* along the separatrix */
};

bool lv_competitors_read(lv_competitors *self, const double terms[LV_TERM_COUNT])
{
    *self = (lv_competitors){.r = {terms[LV_TERM_R1], terms[LV_TERM_R2]},
                             .K = {terms[LV_TERM_K1], terms[LV_TERM_K2]},
                             .sigma = {terms[LV_TERM_SIGMA1], terms[LV_TERM_SIGMA2]}};
    for (size_t i = 0; i < 2; i++) {
        if (!(self->r[i] > 0 && self->K[i] > 0 &&
              isfinite(self->r[i] + self->K[i] + self->sigma[i]))) {
            return false;
        }
        self->sign[i] = lv_compare(self->sigma[i], 1);
    }
    self->winner = self->sign[0] > self->sign[1];
    if (self->sign[0] != self->sign[1]) {
        self->rivalry = LV_RIVALS_ONE_WINS;
    } else if (self->sign[0] >= 0) {
        self->rivalry = self->sign[0] > 0 ? LV_RIVALS_BISTABLE : LV_RIVALS_NEUTRAL;
    } else {
        const bool runaway =
            self->sigma[0] < 0 && lv_compare(self->sigma[0] * self->sigma[1], 1) >= 0;
        self->rivalry = runaway ? LV_RIVALS_UNBOUNDED : LV_RIVALS_COEXIST;
    }
    return true;
}

/* 1 - sigma1 sigma2 is written so that it keeps its digits when both are near 1. */
static double interior_share(const lv_competitors *self, size_t i)
{
    return (1 - self->sigma[i]) / fma(-self->sigma[0], self->sigma[1], 1);
}

void lv_competitors_interior(const lv_competitors *self, double N[2])
{
    N[0] = self->K[0] * interior_share(self, 0);
    N[1] = self->K[1] * interior_share(self, 1);
}

/* Both grow in proportion to 1 - u1 - u2, so u[i] = u[i](0) exp(r[i] s) for some s. The logarithm
 * of their sum is convex in s, and Newton's method descends to its zero from above. */
void lv_competitors_neutral_point(const lv_competitors *self, const double start[2], double N[2])
{
    const double *r = self->r;
    const double first = log(start[0]) - log(self->K[0]), second = log(start[1]) - log(self->K[1]);
    double s = fmin(-first / r[0], -second / r[1]), u[2] = {0};
    for (size_t k = 0; k < MOST_NEWTON_STEPS; k++) {
        u[0] = exp(first + r[0] * s);
        u[1] = exp(second + r[1] * s);
        const double next = s - log(u[0] + u[1]) * (u[0] + u[1]) / (r[0] * u[0] + r[1] * u[1]);
        if (!(next < s)) {
            break;
        }
        s = next;
    }
    N[0] = self->K[0] * u[0];
    N[1] = self->K[1] * u[1];
}

/* Orbits near the separatrix, as curves V(U) in the logarithms of the two abundances over those at
 * the saddle. With d = u - u* their slope is (r2/r1) (sigma2 d1 + d2)/(d1 + sigma1 d2). On the
 * separatrix d1 and d2 have one sign, so it lies in the wedge between two extreme slopes. */
typedef struct {
    double sigma1, sigma2, rate_ratio, share_ratio;
    double least_slope, greatest_slope, first_slope;
} separatrix;

static separatrix separatrix_of(const lv_competitors *self)
{
    const double rho = self->r[1] / self->r[0], s1 = self->sigma[0], s2 = self->sigma[1];
    const double w = (s2 - 1) / (s1 - 1);
    /* At the saddle the slope m solves m = rho (s2 + w m)/(1 + s1 w m). */
    const double b = 1 - rho * w, root = sqrt(b * b + 4 * s1 * w * rho * s2);
    const double m = b > 0 ? 2 * rho * s2 / (b + root) : (root - b) / (2 * s1 * w);
    return (separatrix){s1, s2, rho, w, rho / s1, rho * s2, m};
}

static double slope_at(const separatrix *c, double U, double V)
{
    if (U == 0) {
        return c->first_slope;
    }
    const double ratio = c->share_ratio * expm1(V) / expm1(U); /* d2/d1 */
    return c->least_slope + (c->greatest_slope - c->least_slope) / (1 + c->sigma1 * ratio);
}

/* Outwards from the saddle, the direction in which errors shrink, by the classical Runge-Kutta
 * method. The steps grow, for the curve straightens as it goes. */
static double height_at(const separatrix *c, double end, size_t steps)
{
    double U = 0, V = 0;
    for (size_t k = 1; k <= steps; k++) {
        const double share = (double)k / (double)steps, h = end * share * share - U;
        const double k1 = slope_at(c, U, V), k2 = slope_at(c, U + h / 2, V + h / 2 * k1);
        const double k3 = slope_at(c, U + h / 2, V + h / 2 * k2);
        const double k4 = slope_at(c, U + h, V + h * k3);
        V += h * (k1 + 2 * k2 + 2 * k3 + k4) / 6;
        U += h;
    }
    return V;
}

double lv_competitors_separatrix(const lv_competitors *self, double N1)
{
    const separatrix c = separatrix_of(self);
    double saddle[2];
    lv_competitors_interior(self, saddle);
    return saddle[1] * exp(height_at(&c, log(N1) - log(saddle[0]), FINE_STEPS / 8));
}

lv_side lv_competitors_side(const lv_competitors *self, const double start[2])
{
    double saddle[2];
    lv_competitors_interior(self, saddle);
    if (lv_compare(self->r[0], self->r[1]) == 0 || lv_compare(start[0], saddle[0]) == 0) {
        /* With equal rates the separatrix is the straight line from the origin. */
        const int lead = lv_compare(start[0] / saddle[0], start[1] / saddle[1]);
        return lead == 0 ? LV_SIDE_NEITHER : lead > 0 ? LV_SIDE_FIRST : LV_SIDE_SECOND;
    }
    const separatrix c = separatrix_of(self);
    const double U = log(start[0] / saddle[0]), V = log(start[1] / saddle[1]);
    double height = U * (c.least_slope + c.greatest_slope) / 2;
    const double wedge = fabs(U) * (c.greatest_slope - c.least_slope) / 2;
    double doubt = wedge;
    for (size_t steps = 2; !(fabs(V - height) > doubt); steps *= 2) {
        if (steps > FINE_STEPS) {
            return LV_SIDE_TOO_CLOSE;
        }
        const double better = height_at(&c, U, steps);
        doubt = 4 * fabs(better - height) + wedge / (double)(steps * steps * steps);
        height = better;
    }
    return V < height ? LV_SIDE_FIRST : LV_SIDE_SECOND;
}
