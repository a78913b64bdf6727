/* Eigenvalues alone, by Francis's double-shift QR iteration (Golub and Van Loan, Matrix
 * Computations, 7.4 and 7.5). GSL's does the same, but walks down columns and treats every
 * reflection of three numbers as a general one, which makes it two or three times slower. That
 * tells with a million small matrices, or with one of a thousand rows. */
#ifndef LV_NUMERICS_FRANCIS_H
#define LV_NUMERICS_FRANCIS_H

#include "numerics/linalg.h"

/* Destroys A, which should be balanced and have entries near 1. `work` holds 2 n values. The
 * eigenvalues are in no order. False if the iteration does not converge. */
LV_MUST bool lv_francis(double *A, size_t n, double *work, lv_complex *values);

/* Of the matrix [a b; c d]. The smaller of two real ones keeps its accuracy however far apart they
 * are. */
void lv_two_eigenvalues(double a, double b, double c, double d, lv_complex values[2]);

#endif
