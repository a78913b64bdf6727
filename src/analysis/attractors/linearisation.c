#include "analysis/attractors/linearisation.h"

/* A full set of tangent vectors costs n^3 a step. A larger model gets a few. */
enum {
    MAX_FULL_WIDTH = 64,
    NARROW_WIDTH = 3,
};

lv_probe lv_probe_make(lv_pool *pool, lv_regime *regime)
{
    const size_t n = regime->n;
    lv_probe self = {
        .regime = regime,
        .plain = lv_orbit_make(pool, regime, 0),
        .tangent = lv_orbit_make(pool, regime, n <= MAX_FULL_WIDTH ? n : NARROW_WIDTH),
        .members = LV_NEW(pool, size_t, n),
        .x = LV_NEW(pool, double, n),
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

void lv_probe_free(lv_probe *self)
{
    lv_orbit_free(&self->plain);
    lv_orbit_free(&self->tangent);
}

void lv_probe_face(const lv_probe *self, const double *y, bool *face)
{
    const lv_regime *regime = self->regime;
    for (size_t i = 0; i < regime->n; i++) {
        face[i] = regime->species_of[i] == LV_NONE;
    }
    for (size_t i = 0; i < regime->n; i++) {
        if (regime->species_of[i] != LV_NONE && lv_regime_level(regime, i, y[i]) > -INFINITY) {
            face[regime->species_of[i]] = true;
        }
    }
    for (size_t i = 0; i < regime->n; i++) {
        face[i] = regime->species_of[i] == LV_NONE || face[regime->species_of[i]];
    }
    for (size_t i = 0; i < regime->n; i++) {
        face[i] = face[i] && y[i] > -INFINITY;
    }
}

size_t lv_probe_choose(lv_probe *self, const bool *chosen)
{
    size_t count = 0;
    for (size_t i = 0; i < self->regime->n; i++) {
        if (chosen[i]) {
            self->members[count++] = i;
        }
    }
    return count;
}

bool lv_probe_eigenvalues(lv_probe *self, size_t count)
{
    const size_t n = self->regime->n;
    const double *scale = self->regime->scales.state;
    for (size_t a = 0; a < count; a++) {
        for (size_t b = 0; b < count; b++) {
            const size_t i = self->members[a];
            const size_t j = self->members[b];
            self->block[a * count + b] = self->jacobian[i * n + j] * scale[j] / scale[i];
        }
    }
    return lv_eigen_values(&self->eigen, self->block, count, self->values);
}
