/* The dense matrix-vector product of a large model.
 *
 * The kernels are written once, on vectors of four that the compiler fits to each instruction set.
 * Wider ones are slower: they straddle cache lines, and it is the cache that sets the pace. Every
 * sum is taken in the same order on all sets, and on any number of threads. */
#include "model/model.h"

#include "base/cpu.h"

#include <string.h>

enum {
    LANES = 4,
    LINE = 2 * LANES,            /* entries in a cache line */
    AHEAD = 16,                  /* vectors to prefetch by */
    BAND = 4,                    /* rows that share each load of the operand */
    ENTRIES_PER_THREAD = 1 << 16 /* the fewest that repay starting one */
};

typedef double lanes __attribute__((vector_size(LANES * sizeof(double)), aligned(8), may_alias));

#define KERNEL static inline __attribute__((always_inline))

/* Some consecutive rows of a product. */
typedef struct {
    const double *matrix, *operand;
    double *result;
    size_t rows, columns, row_stride, column_stride;
} slice;

KERNEL void multiply_band(const slice *s, size_t first, size_t count)
{
    const double *rows = s->matrix + first * s->row_stride;
    const size_t whole = s->columns - s->columns % LINE;
    lanes low[BAND] = {{0}}, high[BAND] = {{0}};
    for (size_t j = 0; j < whole; j += LINE) {
        const lanes *x = (const lanes *)(s->operand + j);
#pragma GCC unroll 4
        for (size_t r = 0; r < count; r++) {
            const lanes *entries = (const lanes *)(rows + r * s->row_stride + j);
            __builtin_prefetch(entries + AHEAD);
            low[r] += entries[0] * x[0];
            high[r] += entries[1] * x[1];
        }
    }
#pragma GCC unroll 4
    for (size_t r = 0; r < count; r++) {
        const lanes v = low[r] + high[r];
        double sum = (v[0] + v[1]) + (v[2] + v[3]);
        for (size_t j = whole; j < s->columns; j++) {
            sum += rows[r * s->row_stride + j] * s->operand[j];
        }
        s->result[first + r] = sum;
    }
}

KERNEL void multiply_by_rows(const slice *s)
{
    size_t i = 0;
    for (; i + BAND <= s->rows; i += BAND) {
        multiply_band(s, i, BAND);
    }
    for (; i < s->rows; i++) {
        multiply_band(s, i, 1);
    }
}

KERNEL void multiply_by_columns(const slice *s)
{
    const size_t whole = s->rows - s->rows % LANES;
    double *const result = s->result;
    memset(result, 0, s->rows * sizeof *result);
    for (size_t j = 0; j < s->columns; j++) {
        const double *column = s->matrix + j * s->column_stride;
        const double x = s->operand[j];
        for (size_t i = 0; i < whole; i += LANES) {
            *(lanes *)(result + i) += *(const lanes *)(column + i) * x;
        }
        for (size_t i = whole; i < s->rows; i++) {
            result[i] += column[i] * x;
        }
    }
}

KERNEL void multiply(slice s)
{
    if (s.column_stride == 1) {
        multiply_by_rows(&s);
    } else {
        multiply_by_columns(&s);
    }
}

static void multiply_portable(const slice *s)
{
    multiply(*s);
}

#if LV_X86
LV_TARGET_AVX2 static void multiply_avx2(const slice *s)
{
    multiply(*s);
}
#endif

static void (*const kernels[LV_ISA_COUNT])(const slice *) = {
    multiply_portable,
#if LV_X86
    multiply_avx2,
    multiply_avx2,
#endif
};

/* Part k of `parts`, which begins on a cache line of its own in the result. */
static slice part_of(slice whole, size_t k, size_t parts)
{
    const size_t first = whole.rows * k / parts / LINE * LINE;
    const size_t end = k + 1 == parts ? whole.rows : whole.rows * (k + 1) / parts / LINE * LINE;
    whole.matrix += first * whole.row_stride;
    whole.result += first;
    whole.rows = end - first;
    return whole;
}

void lv_product_apply(const lv_product *self, const double *values, const double *operand,
                      double *result, size_t threads)
{
    const lv_isa isa = lv_cpu_isa();
    slice whole = {values + self->first, operand, NULL, self->rows, self->columns, self->row_stride,
                   self->column_stride};
    whole.result = result;
    const size_t worthwhile = self->rows * self->columns / ENTRIES_PER_THREAD;
    const size_t parts = threads < worthwhile ? threads : worthwhile;
    if (parts <= 1) {
        kernels[isa](&whole);
        return;
    }
#pragma omp parallel for schedule(static) num_threads((int)parts)
    for (size_t k = 0; k < parts; k++) {
        const slice part = part_of(whole, k, parts);
        kernels[isa](&part);
    }
}
