/* With a = h D/dx^2, the amount F[c] that moves from cell c + 1 to cell c in a step satisfies
 *
 *     (1 + 2a) F[c] - a F[c - 1] - a F[c + 1] = a (u[c + 1] - u[c]),
 *
 * and is zero at both ends. Elimination is a chain in which each cell waits for the last, so it is
 * run from both ends at once, to meet in the middle: two chains take no longer than one. */
#include "solve/pde/diffusion.h"

#include <math.h>

/* Added to each difference, this keeps the elimination out of subnormal numbers, which are slow. */
static const double BIAS = 1e-20 * LV_LEAST_DENSITY;

/* The faces that each chain eliminates. One or two are left in the middle. */
static size_t chain_length(const lv_habitat *habitat)
{
    return (habitat->cells - 2) / 2;
}

lv_diffusion lv_diffusion_make(lv_pool *pool, const lv_habitat *habitat)
{
    return (lv_diffusion){habitat, lv_habitat_profile(habitat, pool),
                          LV_NEW(pool, double, habitat->cells)};
}

static bool moves(const lv_habitat *habitat, size_t state)
{
    return habitat->cells > 1 && habitat->diffusion[state] > 0;
}

/* Elimination leaves F[c] = y[c] + m[c] F[c + 1], and its mirror image. */
void lv_diffusion_factor(lv_diffusion *self, double h)
{
    const lv_habitat *habitat = self->habitat;
    for (size_t i = 0; i < habitat->n; i++) {
        if (!moves(habitat, i)) {
            continue;
        }
        const double a = h * habitat->diffusion[i] / (habitat->width * habitat->width);
        double *m = self->multipliers + i * habitat->stride;
        double multiplier = 0;
        bool settled = false;
        for (size_t c = 0; c <= chain_length(habitat); c++) {
            if (!settled) {
                const double next = 1 / (2 + 1 / a - multiplier);
                settled = next == multiplier;
                multiplier = next;
            }
            m[c] = multiplier;
        }
    }
}

static inline double above_floor(double u)
{
    return fabs(u) < LV_LEAST_DENSITY ? 0 : u;
}

static void diffuse(const lv_habitat *habitat, const double *restrict m, double *restrict y,
                    double *restrict u)
{
    const size_t half = chain_length(habitat);
    const size_t last = habitat->cells - 2; /* face */
    double left = 0;
    double right = 0;
    for (size_t c = 0, d = last; c < half; c++, d--) {
        y[c] = left = m[c] * (u[c + 1] - u[c] + BIAS + left);
        y[d] = right = m[c] * (u[d + 1] - u[d] + BIAS + right);
    }
    const double middle = m[half];
    if (half == last - half) {
        const double inner = half > 0 ? m[half - 1] : 0;
        left = right = middle * (u[half + 1] - u[half] + left + right) / (1 - middle * inner);
    } else {
        const double y_left = middle * (u[half + 1] - u[half] + left);
        const double y_right = middle * (u[half + 2] - u[half + 1] + right);
        left = (y_left + middle * y_right) / (1 - middle * middle);
        right = (y_right + middle * y_left) / (1 - middle * middle);
        u[half + 1] = above_floor(u[half + 1] + (right - left));
    }
    for (size_t c = half, d = last - half + 1; c > 0; c--, d++) {
        const double next_left = y[c - 1] + m[c - 1] * left;
        const double next_right = y[d] + m[c - 1] * right;
        u[c] = above_floor(u[c] + (left - next_left));
        u[d] = above_floor(u[d] + (next_right - right));
        left = next_left;
        right = next_right;
    }
    u[0] = above_floor(u[0] + left);
    u[last + 1] = above_floor(u[last + 1] - right);
}

void lv_diffusion_step(lv_diffusion *self, double *profile)
{
    const lv_habitat *habitat = self->habitat;
    for (size_t i = 0; i < habitat->n; i++) {
        if (moves(habitat, i)) {
            const size_t row = i * habitat->stride;
            diffuse(habitat, self->multipliers + row, self->transfers, profile + row);
        }
    }
}
