#include "analysis/bifurcation/face.h"

#include <math.h>
#include <string.h>

/* Relative to the largest eigenvalue: a thousand roundings. */
static const double EIGENVALUE_NOISE = 2e-13;

/* The ratio of a species' rate to the fastest is measured at one state only, and may be this many
 * times larger at another. */
static const double RATE_RATIO_MARGIN = 1e3;

void lv_face_complete(lv_context *context, bool *present)
{
    lv_context_set_generic(context);
    lv_feeding_complete(&context->feeding, present);
}

/* The blocks are the components of the graph in which each absent state leads to those that it
 * would feed on this face. Returns their number. */
static size_t find_blocks(lv_context *context, const bool *present, lv_digraph *graph, bool *fed,
                          size_t *block_of)
{
    const size_t n = context->n;
    for (size_t j = 0; j < n; j++) {
        if (present[j]) {
            continue;
        }
        memcpy(fed, present, n * sizeof *fed);
        fed[j] = true;
        lv_face_complete(context, fed);
        for (size_t i = 0; i < n; i++) {
            if (fed[i] && !present[i]) {
                lv_digraph_add(graph, j, i);
            }
        }
    }
    lv_digraph_find_components(graph);
    size_t count = 0;
    for (size_t i = 0; i < n; i++) {
        const size_t first = graph->first[i];
        block_of[i] = present[i] ? LV_NONE : first == i ? count++ : block_of[first];
    }
    return count;
}

lv_face lv_face_make(lv_context *context, const bool *present)
{
    const size_t n = context->n;
    size_t *states = LV_NEW(&context->pool, size_t, n);
    size_t *block_of = LV_NEW(&context->pool, size_t, n);
    lv_pool work = {0};
    lv_digraph graph = lv_digraph_make(&work, n);
    bool *fed = LV_NEW(&work, bool, n);
    lv_face face = {.present = LV_COPY(&context->diagram->pool, bool, present, n),
                    .states = states,
                    .block_of = block_of};
    context->pool.failed |= work.failed;
    if (!context->pool.failed) {
        for (size_t i = 0; i < n; i++) {
            if (present[i]) {
                states[face.count++] = i;
            }
        }
        face.block_count = find_blocks(context, present, &graph, fed, block_of);
    }
    lv_pool_free(&work);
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

/* Fills the context's eigenvalues from its Jacobian, and returns their largest modulus. */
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
               ? noise * fmin(1, RATE_RATIO_MARGIN * context->scales.rate[member] *
                                     context->scales.fast)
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
