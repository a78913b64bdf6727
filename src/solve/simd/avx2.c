#include "solve/simd/lanes.h"

#if LV_X86
#include <immintrin.h>

#define TARGET LV_TARGET_AVX2
#define VECTOR_SIZE 4
#define FUSED(a, b, c) _mm256_fmadd_pd(a, b, c)
#define LARGER(a, b) _mm256_max_pd(a, b)
#define SMALLER(a, b) _mm256_min_pd(a, b)
#define ROOT(a) _mm256_sqrt_pd(a)
#define BITS(m) _mm256_movemask_pd((__m256d)(m))

#include "solve/simd/step.h"

const lv_kernel lv_kernel_avx2 = {WIDTH, run};
#endif
