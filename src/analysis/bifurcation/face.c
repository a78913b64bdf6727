#include "analysis/bifurcation/face.h"

#include <math.h>
#include <string.h>

/* Relative to the largest eigenvalue: a thousand roundings. */
static const double EIGENVALUE_NOISE = 2e-13;

const lv_step_control lv_equilibrium_step_control = {.longest = 0.0125,
                                                     .shortest = 1e-9,
                                                     .bracket = 1e-5,
                                                     .turn = 0.08,
                                                     .tolerance = 1e-8,
                                                     .most_points = 20000,
                                                     .turns_corners = true};

void lv_face_complete(lv_context *context, bool *present)
{
    lv_context_set_generic(context);
    lv_feeding_complete(&context->feeding, present);
}

void lv_face_holding(lv_context *context, const double *x, bool *present)
{
    for (size_t i = 0; i < context->n; i++) {
        present[i] = x[i] != 0;
    }
    lv_face_complete(context, present);
}

/* The blocks are the components of the graph in which each absent state leads to those that it
 * would feed on this face. */
static void find_blocks(lv_face *self, lv_digraph *graph)
{
    const size_t n = self->context->n;
    bool fed[LV_MAX_DIAGRAM_SPECIES];
    for (size_t j = 0; j < n; j++) {
        if (self->present[j]) {
            self->states[self->count++] = j;
            continue;
        }
        memcpy(fed, self->present, n * sizeof *fed);
        fed[j] = true;
        lv_face_complete(self->context, fed);
        for (size_t i = 0; i < n; i++) {
            if (fed[i] && !self->present[i]) {
                lv_digraph_add(graph, j, i);
            }
        }
    }
    lv_digraph_find_components(graph);
    self->starts[0] = self->count;
    for (size_t i = 0; i < n; i++) {
        if (self->present[i] || graph->first[i] != i) {
            self->block_of[i] = self->present[i] ? LV_NONE : self->block_of[graph->first[i]];
            continue;
        }
        const size_t start = self->starts[self->block_count];
        self->block_of[i] = self->block_count++;
        self->starts[self->block_count] =
            start + lv_digraph_component(graph, i, self->states + start);
    }
}

lv_face lv_face_make(lv_context *context, const bool *present)
{
    const size_t n = context->n;
    lv_face face = {.context = context,
                    .present = LV_COPY(&context->diagram->pool, bool, present, n),
                    .states = LV_NEW(&context->pool, size_t, n),
                    .starts = LV_NEW(&context->pool, size_t, n + 1),
                    .block_of = LV_NEW(&context->pool, size_t, n)};
    lv_digraph graph = lv_digraph_make(&context->pool, n);
    if (!context->pool.failed && face.present != NULL) {
        find_blocks(&face, &graph);
    }
    return face;
}

void lv_face_scatter(const lv_face *self, const double *packed, double *x)
{
    memset(x, 0, self->context->n * sizeof *x);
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

void lv_face_move_to(const lv_face *self, const double *u)
{
    lv_context_set(self->context, u);
    lv_face_scatter(self, u + self->context->span_count, self->context->x);
}

size_t lv_face_submatrix(const lv_face *self, size_t block, const double *matrix, double *part)
{
    const size_t start = block == LV_NONE ? 0 : self->starts[block];
    const size_t end = block == LV_NONE ? self->count : self->starts[block + 1];
    lv_submatrix(matrix, self->context->n, self->states + start, end - start, part);
    return end - start;
}

/* Fills the context's eigenvalues from its Jacobian, and returns their largest modulus. */
static double find_eigenvalues(const lv_face *self, size_t block)
{
    lv_context *context = self->context;
    const size_t size = lv_face_submatrix(self, block, context->jacobian, context->block);
    const bool found = lv_eigen_values(&context->eigen, context->block, size, context->eigenvalues);
    double largest = 0;
    for (size_t k = 0; k < size; k++) {
        lv_complex *value = &context->eigenvalues[k];
        *value = found ? *value : (lv_complex){NAN, NAN};
        largest = fmax(largest, fabs(value->re) + fabs(value->im));
    }
    return largest;
}

double lv_face_growth(const lv_face *self, const double *x, double *rates)
{
    lv_context *context = self->context;
    lv_system_flows(&context->system, 0, x, context->flows);
    lv_system_jacobian(&context->system, 0, x, context->jacobian, NULL);
    double largest = 1 / context->scales.slow;
    for (size_t block = 0; block < self->block_count; block++) {
        const size_t member = self->states[self->starts[block]];
        double *rate = &rates[self->count + block];
        if (context->system.model->per_capita[member]) {
            *rate = context->flows[member];
        } else {
            largest = fmax(largest, find_eigenvalues(self, block));
            *rate = context->eigenvalues[0].re;
        }
    }
    largest = fmax(largest, find_eigenvalues(self, LV_NONE));
    for (size_t k = 0; k < self->count; k++) {
        rates[k] = context->eigenvalues[k].re;
    }
    return EIGENVALUE_NOISE * largest;
}

void lv_face_bound(const lv_face *self, lv_continuation *continuation)
{
    const lv_context *context = self->context;
    double *lower = continuation->lower, *upper = continuation->upper;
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

/* The size of a large change in a state that has this value. */
static double unit_of(const lv_context *context, size_t state, double value)
{
    const double size = context->size[state];
    const double magnitude = fabs(value);
    if (magnitude > size) {
        return size + LV_PROPORTION / 2 * (magnitude - size);
    }
    return context->system.model->is_signed[state]
               ? size
               : fmin(size, LV_PROPORTION * fmax(magnitude, context->least[state]));
}

void lv_face_measure(const lv_face *self, const double *u, double *units)
{
    const lv_context *context = self->context;
    for (size_t k = 0; k < context->span_count; k++) {
        *units++ = lv_parameter_range_unit(&context->spans[k], *u++);
    }
    for (size_t k = 0; k < self->count; k++) {
        units[k] = unit_of(context, self->states[k], u[k]);
    }
}
