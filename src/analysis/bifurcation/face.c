#include "analysis/bifurcation/face.h"

#include <math.h>
#include <string.h>

/* Of the largest eigenvalue: a thousand roundings. */
static const double EIGENVALUE_NOISE = 2e-13;

/* The ratio of the rates is measured at one place only, and may be this much larger at another. */
static const double SLOW_MARGIN = 1e3;

/* Marks the absent states whose rate is not zero when the others are at `level` times their
 * scale, and says whether there were any. */
static bool mark_fed(lv_context *context, double level, bool *present)
{
    const lv_model *model = context->system.model;
    for (size_t i = 0; i < context->n; i++) {
        context->x[i] =
            present[i] ? level * context->scales.state[i] * (1 + 1 / (M_E + (double)i)) : 0;
    }
    lv_system_flows(&context->system, 0, context->x, context->flows);
    bool any = false;
    for (size_t i = 0; i < context->n; i++) {
        if (!present[i] && !model->per_capita[i] && fabs(context->flows[i]) > 0) {
            present[i] = any = true;
        }
    }
    return any;
}

void lv_face_complete(lv_context *context, bool *present)
{
    const lv_model *model = context->system.model;
    bool may_grow = false;
    for (size_t i = 0; i < context->n; i++) {
        present[i] = present[i] || model->is_signed[i];
        may_grow = may_grow || (!present[i] && !model->per_capita[i]);
    }
    lv_context_set_generic(context);
    while (may_grow) {
        /* A feed may switch on only above some density, or below one. */
        may_grow = mark_fed(context, 1, present) || mark_fed(context, 1e-3, present) ||
                   mark_fed(context, 1e3, present);
    }
}

/* Two absent states share a block if each brings the other with it. */
static size_t find_blocks(lv_context *context, const bool *present, bool *brings, size_t *block_of)
{
    const size_t n = context->n;
    size_t count = 0;
    for (size_t i = 0; i < n; i++) {
        block_of[i] = LV_NONE;
        if (present[i]) {
            continue;
        }
        bool *row = brings + i * n;
        memcpy(row, present, n * sizeof *row);
        row[i] = true;
        lv_face_complete(context, row);
        for (size_t j = 0; j < i; j++) {
            if (!present[j] && row[j] && brings[j * n + i]) {
                block_of[i] = block_of[j];
            }
        }
        if (block_of[i] == LV_NONE) {
            block_of[i] = count++;
        }
    }
    return count;
}

lv_face lv_face_make(lv_context *context, const bool *present)
{
    const size_t n = context->n;
    size_t *states = LV_NEW(&context->pool, size_t, n);
    size_t *block_of = LV_NEW(&context->pool, size_t, n);
    bool *brings = LV_NEW(&context->pool, bool, (n * n));
    lv_face face = {.present = LV_COPY(&context->diagram->pool, bool, present, n),
                    .states = states,
                    .block_of = block_of};
    if (context->pool.failed) {
        return face;
    }
    for (size_t i = 0; i < n; i++) {
        if (present[i]) {
            states[face.count++] = i;
        }
    }
    face.block_count = find_blocks(context, present, brings, block_of);
    lv_pool_release(&context->pool, brings);
    return face;
}

static size_t member_of(const lv_face *self, size_t block)
{
    size_t state = 0;
    while (self->block_of[state] != block) {
        state++;
    }
    return state;
}

size_t lv_face_enlarge(const lv_face *self, lv_context *context, size_t block, bool *present)
{
    const size_t member = member_of(self, block);
    memcpy(present, self->present, context->n * sizeof *present);
    present[member] = true;
    lv_face_complete(context, present);
    return member;
}

void lv_face_scatter(const lv_face *self, size_t n, const double *packed, double *x)
{
    memset(x, 0, n * sizeof *x);
    for (size_t k = 0; k < self->count; k++) {
        x[self->states[k]] = packed[k];
    }
}

void lv_face_gather(const lv_face *self, const double *x, double *packed)
{
    for (size_t k = 0; k < self->count; k++) {
        packed[k] = x[self->states[k]];
    }
}

size_t lv_face_submatrix(const lv_face *self, size_t n, size_t block, const double *matrix,
                         double *part)
{
    size_t size = 0;
    for (size_t i = 0; i < n; i++) {
        if (self->block_of[i] != block) {
            continue;
        }
        size++;
        for (size_t j = 0; j < n; j++) {
            if (self->block_of[j] == block) {
                *part++ = matrix[i * n + j];
            }
        }
    }
    return size;
}

/* Fills the study's eigenvalues from its Jacobian, and returns their largest modulus. */
static double find_eigenvalues(const lv_face *self, lv_context *context, size_t block)
{
    const size_t size =
        lv_face_submatrix(self, context->n, block, context->jacobian, context->block);
    const bool found = lv_eigen_values(&context->eigen, context->block, size, context->eigenvalues);
    double largest = 0;
    for (size_t k = 0; k < size; k++) {
        lv_complex *value = &context->eigenvalues[k];
        *value = found ? *value : (lv_complex){NAN, NAN};
        largest = fmax(largest, fabs(value->re) + fabs(value->im));
    }
    return largest;
}

double lv_face_growth(const lv_face *self, lv_context *context, const double *x, double *rates)
{
    lv_system_flows(&context->system, 0, x, context->flows);
    lv_system_jacobian(&context->system, 0, x, context->jacobian, NULL);
    double largest = 1 / context->scales.slow;
    for (size_t block = 0; block < self->block_count; block++) {
        const size_t member = member_of(self, block);
        double *rate = &rates[self->count + block];
        if (context->system.model->per_capita[member]) {
            *rate = context->flows[member];
        } else {
            largest = fmax(largest, find_eigenvalues(self, context, block));
            *rate = context->eigenvalues[0].re;
        }
    }
    largest = fmax(largest, find_eigenvalues(self, context, LV_NONE));
    for (size_t k = 0; k < self->count; k++) {
        rates[k] = context->eigenvalues[k].re;
    }
    return EIGENVALUE_NOISE * largest;
}

double lv_face_invasion_noise(const lv_face *self, const lv_context *context, size_t block,
                              double noise)
{
    const size_t member = member_of(self, block);
    return context->system.model->per_capita[member]
               ? noise * fmin(1, SLOW_MARGIN * context->scales.rate[member] * context->scales.fast)
               : noise;
}

void lv_face_bound(const lv_face *self, const lv_context *context, double *lower, double *upper)
{
    for (size_t k = 0; k < context->span_count; k++) {
        *lower++ = context->spans[k].low;
        *upper++ = context->spans[k].high;
    }
    for (size_t k = 0; k < self->count; k++) {
        const size_t i = self->states[k];
        lower[k] = context->system.model->is_signed[i] ? -context->most[i] : context->least[i];
        upper[k] = context->most[i];
    }
}

void lv_face_measure(const lv_face *self, const lv_context *context, const double *u, double *units)
{
    for (size_t k = 0; k < context->span_count; k++) {
        *units++ = lv_parameter_range_unit(&context->spans[k], *u++);
    }
    for (size_t k = 0; k < self->count; k++) {
        units[k] = lv_context_unit(context, self->states[k], u[k]);
    }
}
