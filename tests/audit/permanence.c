/* Jansen's criterion (1987, J. Math. Biol. 25:411): a bounded Lotka-Volterra system or a game is
 * permanent if some positive weighting of the growth rates is positive at every boundary
 * equilibrium. */
#include "model.h"

#include <gsl/gsl_linalg.h>
#include <math.h>

enum {
    LARGEST = 8,
    MOST_UPDATES = 20000,
};

/* The weighted rate must pass this fraction of the weights, so that rounding proves nothing. */
static const double MARGIN = 1e-6;

/* The growth rates at the equilibrium of just these species, if it is positive. The last unknown is
 * a game's mean payoff. */
static bool rates_at_equilibrium(const model *m, species_set present, double *rate)
{
    const size_t n = m->n, size = n + 1;
    const bool is_game = m->form == FORM_GAME;
    double cells[(LARGEST + 1) * (LARGEST + 1)] = {0}, x[LARGEST + 1] = {0};
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < n; j++) {
            cells[i * size + j] = set_has(present, i) ? m->effect_of[j][i] : i == j;
        }
        cells[i * size + n] = is_game && set_has(present, i) ? -1 : 0;
        cells[n * size + i] = is_game;
        x[i] = set_has(present, i) && !is_game ? m->traits[i].capacity : 0;
    }
    cells[n * size + n] = !is_game;
    x[n] = is_game;

    size_t order[LARGEST + 1];
    gsl_permutation permutation = {size, order};
    gsl_matrix_view matrix = gsl_matrix_view_array(cells, size, size);
    gsl_vector_view solution = gsl_vector_view_array(x, size);
    int sign = 0;
    gsl_linalg_LU_decomp(&matrix.matrix, &permutation, &sign);
    if (gsl_linalg_LU_det(&matrix.matrix, sign) == 0) {
        return false;
    }
    gsl_linalg_LU_svx(&matrix.matrix, &permutation, &solution.vector);
    double level[LARGEST];
    for (size_t i = 0; i < n; i++) {
        if (set_has(present, i) && x[i] <= 0) {
            return false;
        }
        level[i] = set_has(present, i) ? log(x[i]) : -INFINITY;
    }
    model_rates(m, 0, level, x, rate);
    return true;
}

/* The perceptron: adds any row that the weights fail, until they fail none. */
static bool has_positive_weighting(double rows[][LARGEST], size_t count, size_t n)
{
    double weights[LARGEST] = {0};
    for (size_t k = 0, passed = 0, updates = 0; updates < MOST_UPDATES; k = (k + 1) % count) {
        double product = 0, size = 0, length = 0;
        for (size_t i = 0; i < n; i++) {
            product += weights[i] * rows[k][i];
            size += fabs(weights[i]);
            length += rows[k][i] * rows[k][i];
        }
        if (product > MARGIN * size) {
            if (++passed == count) {
                return true;
            }
            continue;
        }
        for (size_t i = 0; i < n; i++) {
            weights[i] += rows[k][i] / sqrt(length);
        }
        passed = 0;
        updates++;
    }
    return false;
}

bool model_is_proved_permanent(const model *m)
{
    if ((m->form != FORM_COMPETITION && m->form != FORM_GAME) || m->period > 0 || m->n < 2 ||
        m->n > LARGEST) {
        return false;
    }
    double rows[(1 << LARGEST) + LARGEST][LARGEST] = {{0}};
    size_t count = 0;
    for (; count < m->n; count++) { /* these make the weights positive */
        rows[count][count] = 1;
    }
    for (species_set present = m->form == FORM_GAME; present < every_species(m); present++) {
        count += rates_at_equilibrium(m, present, rows[count]);
    }
    return has_positive_weighting(rows, count, m->n);
}
