/* Surviving a failed allocation in GSL. Its LU and singular value decompositions, and the implicit
 * steppers that call them, tell the error handler and then carry on with the null pointer. So the
 * handler must not return: the program's exits, and the one here jumps out of the call. */
#ifndef LV_NUMERICS_GSL_GUARD_H
#define LV_NUMERICS_GSL_GUARD_H

#include <gsl/gsl_errno.h>
#include <setjmp.h>
#include <stdbool.h>
#include <stddef.h>

/* Sets the process's handler to one that neither prints nor aborts. */
void lv_gsl_guard_install(void);

/* Whether GSL has run out of memory on this thread since the last time of asking. Any result from
 * that time is void: a failed decomposition passes for a singular matrix. */
bool lv_gsl_ran_out(void);

/* Sets the int `status` to that of a call of GSL, or to GSL_ENOMEM. Guards do not nest. */
#define LV_GSL_GUARDED(status, call)      \
    do {                                  \
        jmp_buf no_memory;                \
        if (setjmp(no_memory) == 0) {     \
            lv_gsl_guard_set(&no_memory); \
            (status) = (call);            \
        } else {                          \
            (status) = GSL_ENOMEM;        \
        }                                 \
        lv_gsl_guard_set(NULL);           \
    } while (0)

void lv_gsl_guard_set(jmp_buf *exit);

#endif
