#include "analysis/attractors/linearisation.h"

/* A full set of tangent vectors costs n^3 a step. A larger model gets a few. */
enum {
    MAX_FULL_WIDTH = 64,
    NARROW_WIDTH = 3,
};

lv_linearisation lv_linearisation_make(lv_pool *pool, lv_asymptotic_system *asymptotic)
{
    const size_t n = asymptotic->n;
    lv_linearisation self = {
        .asymptotic = asymptotic,
        .plain = lv_orbit_make(pool, asymptotic, 0),
        .tangent = lv_orbit_make(pool, asymptotic, n <= MAX_FULL_WIDTH ? n : NARROW_WIDTH),
        .members = LV_NEW(pool, size_t, n),
        .x = LV_NEW(pool, double, n),
        .trace = LV_NEW(pool, double, n),
        .flows = LV_NEW(pool, double, n),
        .jacobian = LV_NEW(pool, double, (n * n)),
        .block = LV_NEW(pool, double, (n * n)),
        .values = LV_NEW(pool, lv_complex, n),
        .eigen = lv_eigen_make(pool, n),
    };
    self.plain.run.options.track_absent = true;
    self.tangent.run.options.track_absent = true;
    return self;
}

void lv_linearisation_free(lv_linearisation *self)
{
    lv_orbit_free(&self->plain);
    lv_orbit_free(&self->tangent);
}

void lv_linearisation_face(const lv_linearisation *self, const double *y, bool *face)
{
    const lv_asymptotic_system *asymptotic = self->asymptotic;
    for (size_t i = 0; i < asymptotic->n; i++) {
        face[i] = asymptotic->species_of[i] == LV_NONE;
    }
    for (size_t i = 0; i < asymptotic->n; i++) {
        if (asymptotic->species_of[i] != LV_NONE &&
            lv_asymptotic_level(asymptotic, i, y[i]) > -INFINITY) {
            face[asymptotic->species_of[i]] = true;
        }
    }
    for (size_t i = 0; i < asymptotic->n; i++) {
        face[i] = asymptotic->species_of[i] == LV_NONE || face[asymptotic->species_of[i]];
    }
    for (size_t i = 0; i < asymptotic->n; i++) {
        face[i] = face[i] && y[i] > -INFINITY;
    }
}

double lv_linearisation_cost(const lv_linearisation *self, const double *y)
{
    size_t count = 0;
    for (size_t i = 0; i < self->asymptotic->n; i++) {
        count += isfinite(y[i]) != 0;
    }
    return lv_orbit_cost(lv_orbit_width_for(&self->tangent, count));
}

size_t lv_linearisation_choose(lv_linearisation *self, const bool *chosen)
{
    size_t count = 0;
    for (size_t i = 0; i < self->asymptotic->n; i++) {
        if (chosen[i]) {
            self->members[count++] = i;
        }
    }
    return count;
}

bool lv_linearisation_eigenvalues(lv_linearisation *self, size_t count)
{
    const size_t n = self->asymptotic->n;
    const double *scale = self->asymptotic->scales.state;
    for (size_t a = 0; a < count; a++) {
        for (size_t b = 0; b < count; b++) {
            const size_t i = self->members[a];
            const size_t j = self->members[b];
            self->block[a * count + b] = self->jacobian[i * n + j] * scale[j] / scale[i];
        }
    }
    return lv_eigen_values(&self->eigen, self->block, count, self->values);
}
