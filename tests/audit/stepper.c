#include "stepper.h"

#include <math.h>

enum {
    STAGES = 7
};

static const double nodes[STAGES] = {0, 1. / 5, 3. / 10, 4. / 5, 8. / 9, 1, 1};
static const double weights[STAGES][STAGES] = {
    {0},
    {1. / 5},
    {3. / 40, 9. / 40},
    {44. / 45, -56. / 15, 32. / 9},
    {19372. / 6561, -25360. / 2187, 64448. / 6561, -212. / 729},
    {9017. / 3168, -355. / 33, 46732. / 5247, 49. / 176, -5103. / 18656},
    {35. / 384, 0, 500. / 1113, 125. / 192, -2187. / 6784, 11. / 84},
};
static const double error_weights[STAGES] = {71. / 57600,      0,         -71. / 16695, 71. / 1920,
                                             -17253. / 339200, 22. / 525, -1. / 40};

/* A rare species rises by at most this much in a step, so that no step jumps over its invasion. */
static const double LARGEST_RISE = 3;

/* Past this depth, the error in a level is judged in proportion to it. */
static const double DEEP_LEVEL = 200;

void point_update(const model *m, point *p)
{
    model_rates(m, p->t, p->level, p->x, p->rate);
}

double step(const model *m, const point *from, double h, point *to)
{
    double rate[STAGES][MOST_SPECIES];
    const double *last = weights[STAGES - 1];
    for (size_t i = 0; i < m->n; i++) {
        rate[0][i] = from->rate[i];
        to->area[i] = h * last[0] * from->x[i];
    }
#pragma GCC unroll 6
    for (size_t s = 1; s < STAGES; s++) {
        for (size_t i = 0; i < m->n; i++) {
            double slope = 0;
            for (size_t k = 0; k < s; k++) {
                slope += weights[s][k] * rate[k][i];
            }
            to->rise[i] = h * slope;
            to->level[i] = from->level[i] + to->rise[i];
        }
        model_rates(m, from->t + nodes[s] * h, to->level, to->x, rate[s]);
        for (size_t i = 0; i < m->n; i++) {
            to->area[i] += h * last[s] * to->x[i];
        }
    }
    to->t = from->t + h;
    double largest = 0;
    for (size_t i = 0; i < m->n; i++) {
        double error = 0;
        for (size_t s = 0; s < STAGES; s++) {
            error += error_weights[s] * rate[s][i];
        }
        error = isnan(error) ? INFINITY : fabs(h * error) / (1 + fabs(from->level[i]) / DEEP_LEVEL);
        largest = error > largest ? error : largest;
        to->rate[i] = rate[STAGES - 1][i];
    }
    return largest;
}

double controlled_step(const model *m, const point *from, double tolerance, double longest,
                       double *h, point *to)
{
    for (size_t i = 0; i < m->n; i++) {
        if (from->rate[i] * *h > LARGEST_RISE) {
            *h = LARGEST_RISE / from->rate[i];
        }
    }
    for (;;) {
        const double length = fmin(*h, longest);
        const double excess = step(m, from, length, to) / tolerance;
        const double factor = fmin(3, fmax(0.2, 0.85 * pow(excess, -0.2)));
        if (excess > 1 || length == *h) {
            *h = length * factor;
        }
        if (excess <= 1 || length == 0) {
            return length;
        }
    }
}
