#include "analysis/attractors/footing.h"

#include "analysis/equilibria/newton.h"

#include <math.h>
#include <string.h>

enum {
    MOST_STEPS = 20
};

/* Relative changes of the states. A point is on a threshold within some times the error of an
 * orbit, and Newton's method has converged within some hundreds of roundings. */
static const double ON_THRESHOLD = 1e-6;
static const double CONVERGED = 1e-13;
/* In rows of size 1: what is left of the equations at a rest point, and a singular value that is
 * zero. */
static const double RESIDUAL_NOISE = 1e-11;

/* What a change in a state is measured against. A species has no size but its own, so that N > 0 is
 * never near for it. */
static double size_of(const lv_asymptotic_system *asymptotic, const double *x, size_t i)
{
    const bool is_species = asymptotic->species_of[i] != LV_NONE;
    return fabs(x[i]) + (is_species ? 0 : LV_SMALL_STATE * asymptotic->scales.state[i]);
}

static double nearest_level(const lv_piece *piece, size_t jump)
{
    return piece->jumps->items[jump].op == LV_OP_FLOOR ? round(lv_piece_argument(piece, jump)) : 0;
}

static void measure(lv_piece *piece, double t, const double *x)
{
    lv_piece_evaluate(piece, &piece->arguments, t, x, NULL);
    lv_piece_evaluate(piece, &piece->gradient, t, x, NULL);
}

/* From x to a jump's threshold, once measured. `is_edge` is whether that is only the edge of the
 * state space: all that the argument depends on are populations at zero. */
static double distance_to(const lv_asymptotic_system *asymptotic, const lv_piece *piece,
                          size_t jump, const double *x, bool *is_edge)
{
    const lv_jump *j = &piece->jumps->items[jump];
    double reach = 0;
    *is_edge = true;
    for (size_t k = j->first_slope; k < j->first_slope + j->slope_count; k++) {
        const lv_partial *entry = &piece->jumps->gradient.entries[k];
        const double slope = fabs(lv_evaluator_output(&piece->gradient, k));
        if (entry->by == LV_OP_STATE && entry->index < asymptotic->n && slope > 0) {
            reach += slope * size_of(asymptotic, x, entry->index);
            *is_edge =
                *is_edge && x[entry->index] == 0 && !asymptotic->model->is_signed[entry->index];
        }
    }
    const double distance =
        fabs(lv_piece_argument(piece, jump) - nearest_level(piece, jump)) / reach;
    return isnan(distance) ? INFINITY : distance;
}

/* Lets the state meet a threshold that it is on, from the side that it is taken to be on. If that
 * is neither, it first goes above. */
static void try_slide(lv_switching *switching, size_t jump)
{
    const double held = *lv_piece_value(switching->piece, jump);
    const bool is_above = switching->piece->jumps->items[jump].op == LV_OP_FLOOR
                              ? held >= nearest_level(switching->piece, jump)
                              : held > 0;
    lv_switching_note(switching, switching->t);
    lv_switching_arrive(switching, jump, is_above ? -1 : 1);
    lv_switching_depart(switching, is_above ? -1 : 1);
    if (held == 0 && !is_above && switching->piece->sides[jump].slide == LV_NONE) {
        lv_switching_arrive(switching, jump, -1);
        lv_switching_depart(switching, -1);
    }
}

lv_footing lv_footing_take(lv_linearisation *linearisation, const double *x)
{
    const lv_asymptotic_system *asymptotic = linearisation->asymptotic;
    lv_orbit *orbit = &linearisation->plain;
    lv_piece *piece = &orbit->run.rhs.piece;
    linearisation->slide = NULL;
    if (!lv_asymptotic_switches(asymptotic)) {
        return (lv_footing){0, INFINITY};
    }
    for (size_t i = 0; i < asymptotic->n; i++) {
        orbit->y[i] = lv_asymptotic_coordinate(asymptotic, i, x[i]);
    }
    if (!lv_orbit_start(orbit, orbit->y, LV_RTOL_MEASURE)) {
        return (lv_footing){0, 0};
    }
    bool is_edge = false;
    measure(piece, asymptotic->forcing.start, x);
    for (size_t k = 0; k < piece->jumps->count; k++) {
        if (piece->jumps->items[k].is_in_flows && piece->sides[k].slide == LV_NONE &&
            distance_to(asymptotic, piece, k, x, &is_edge) < ON_THRESHOLD) {
            try_slide(&orbit->run.switching, k);
            measure(piece, asymptotic->forcing.start, x);
        }
    }
    double clearance = orbit->run.switching.fault == LV_SWITCHING_FINE ? INFINITY : 0;
    for (size_t k = 0; k < piece->jumps->count; k++) {
        const double distance = distance_to(asymptotic, piece, k, x, &is_edge);
        const bool matters =
            piece->jumps->items[k].is_in_flows || asymptotic->triggers.last_for_ever;
        if (matters && piece->sides[k].slide == LV_NONE && !is_edge) {
            clearance = fmin(clearance, distance < ON_THRESHOLD ? 0 : distance);
        }
    }
    linearisation->slide = piece->slide_count > 0 ? piece : NULL;
    return (lv_footing){piece->slide_count, clearance};
}

void lv_footing_flows(lv_linearisation *linearisation, const double *x)
{
    lv_asymptotic_system *asymptotic = linearisation->asymptotic;
    if (linearisation->slide != NULL) {
        lv_piece_flows(linearisation->slide, asymptotic->forcing.start, x, linearisation->flows);
    } else {
        lv_system_flows(&asymptotic->system, asymptotic->forcing.start, x, linearisation->flows);
    }
}

void lv_footing_jacobian(lv_linearisation *linearisation, const double *x)
{
    lv_asymptotic_system *asymptotic = linearisation->asymptotic;
    const double t = asymptotic->forcing.start;
    if (linearisation->slide == NULL) {
        lv_system_jacobian(&asymptotic->system, t, x, linearisation->jacobian, NULL);
        return;
    }
    lv_piece_flow_jacobian(linearisation->slide, t, x, linearisation->jacobian, NULL);
    lv_system_jacobian_from_flows(&asymptotic->system, x, linearisation->slide->flows,
                                  linearisation->jacobian);
}

/* Newton's equations: a row for each state that moves, and then one for each threshold. Some are
 * redundant, as a slide keeps its arguments still, so they are solved by least squares. */
typedef struct {
    lv_linearisation *linearisation;
    size_t count, rows;
    double *matrix, *residual, *row;
    lv_svd svd;
} sliding_newton;

/* Takes `row`, which is over all the states, and scales it to size 1 unless it is below `least`. */
static void set_row(sliding_newton *self, size_t r, const double *x, double value, double least)
{
    const lv_linearisation *linearisation = self->linearisation;
    double *out = self->matrix + r * self->count;
    for (size_t a = 0; a < self->count; a++) {
        const size_t i = linearisation->members[a];
        out[a] = self->row[i] * size_of(linearisation->asymptotic, x, i);
    }
    const double size = fmax(lv_largest_magnitude(out, self->count), least);
    for (size_t a = 0; a < self->count; a++) {
        out[a] /= size;
    }
    self->residual[r] = -value / size;
}

static void load_equations(sliding_newton *self, const double *x)
{
    lv_linearisation *linearisation = self->linearisation;
    const lv_asymptotic_system *asymptotic = linearisation->asymptotic;
    const size_t n = asymptotic->n;
    lv_piece *piece = linearisation->slide;
    lv_footing_flows(linearisation, x);
    lv_piece_flow_jacobian(piece, asymptotic->forcing.start, x, linearisation->jacobian, NULL);
    for (size_t a = 0; a < self->count; a++) {
        const size_t i = linearisation->members[a];
        const double amount = asymptotic->model->per_capita[i] ? 1 : size_of(asymptotic, x, i);
        memcpy(self->row, linearisation->jacobian + i * n, n * sizeof *self->row);
        set_row(self, a, x, linearisation->flows[i],
                LV_SMALL_STATE * asymptotic->scales.rate[i] * amount);
    }
    measure(piece, asymptotic->forcing.start, x);
    for (size_t s = 0; s < piece->slide_count; s++) {
        const lv_slide *slide = &piece->slides[s];
        const lv_jump *j = &piece->jumps->items[slide->jump];
        memset(self->row, 0, n * sizeof *self->row);
        for (size_t k = j->first_slope; k < j->first_slope + j->slope_count; k++) {
            const lv_partial *entry = &piece->jumps->gradient.entries[k];
            if (entry->by == LV_OP_STATE && entry->index < n) {
                self->row[entry->index] = lv_evaluator_output(&piece->gradient, k);
            }
        }
        set_row(self, self->count + s, x, lv_piece_argument(piece, slide->jump) - slide->level, 0);
    }
}

static bool iterate(sliding_newton *self, double *x)
{
    const lv_asymptotic_system *asymptotic = self->linearisation->asymptotic;
    double *step = self->row;
    for (size_t k = 0; k < MOST_STEPS; k++) {
        load_equations(self, x);
        if (!lv_svd_factor(&self->svd, self->matrix, self->rows, self->count)) {
            return false;
        }
        lv_svd_solve(&self->svd, lv_svd_rank(&self->svd, RESIDUAL_NOISE), self->residual, step);
        for (size_t a = 0; a < self->count; a++) {
            const size_t i = self->linearisation->members[a];
            const double size = size_of(asymptotic, x, i), moved = x[i] + step[a] * size;
            x[i] = fabs(moved) < CONVERGED * size ? 0 : moved;
            if (x[i] < 0 && !asymptotic->model->is_signed[i]) {
                return false;
            }
        }
        if (lv_largest_magnitude(step, self->count) < CONVERGED) {
            break;
        }
    }
    return lv_largest_magnitude(self->residual, self->rows) < RESIDUAL_NOISE;
}

bool lv_footing_polish(lv_linearisation *linearisation, double *x)
{
    lv_asymptotic_system *asymptotic = linearisation->asymptotic;
    size_t count = 0;
    lv_footing_flows(linearisation, x);
    for (size_t i = 0; i < asymptotic->n; i++) {
        const bool stays_at_zero = asymptotic->species_of[i] != LV_NONE ||
                                   asymptotic->model->per_capita[i] || linearisation->flows[i] < 0;
        if (x[i] != 0 || asymptotic->model->is_signed[i] || !stays_at_zero) {
            linearisation->members[count++] = i;
        }
    }
    const size_t rows = count + linearisation->slide->slide_count;
    lv_pool work = {0};
    sliding_newton newton = {linearisation,
                             count,
                             rows,
                             LV_NEW(&work, double, (rows * count)),
                             LV_NEW(&work, double, rows),
                             LV_NEW(&work, double, asymptotic->n),
                             lv_svd_make(&work, rows, count)};
    const bool is_found = !work.failed && count > 0 && iterate(&newton, x);
    asymptotic->pool.failed = asymptotic->pool.failed || work.failed;
    lv_pool_free(&work);
    return is_found;
}
