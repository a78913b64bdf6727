#include "solve/simd/lanes.h"

#if LV_X86
#include <immintrin.h>

#define TARGET LV_TARGET_AVX512
#define VECTOR_SIZE 8
#define FUSED(a, b, c) _mm512_fmadd_pd(a, b, c)
#define LARGER(a, b) _mm512_max_pd(a, b)
#define SMALLER(a, b) _mm512_min_pd(a, b)
#define ROOT(a) _mm512_sqrt_pd(a)
#define BITS(m) _mm512_movepi64_mask((__m512i)(m))

#include "solve/simd/step.h"

const lv_kernel lv_kernel_avx512 = {WIDTH, run};
#endif
