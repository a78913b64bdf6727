/* Pairs of doubles, which SSE2 and NEON both have. */
#include "solve/simd/lanes.h"

#define TARGET
#define VECTOR_SIZE 2
#define FUSED(a, b, c) ((a) * (b) + (c))
#define LARGER(a, b) choose((a) > (b), a, b)
#define SMALLER(a, b) choose((a) < (b), a, b)
#define ROOT(a) ((vec){sqrt((a)[0]), sqrt((a)[1])})
#define BITS(m) (((m)[0] & 1) | ((m)[1] & 2))

#include "solve/simd/step.h"

const lv_kernel lv_kernel_portable = {WIDTH, run};
