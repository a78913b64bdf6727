/* The little of OpenMP's API that is used, with stand-ins for a build without it. */
#ifndef LV_BASE_THREADS_H
#define LV_BASE_THREADS_H

#include <stddef.h>

#ifdef _OPENMP
#define LV_HAS_THREADS 1
#else
#define LV_HAS_THREADS 0
#endif

/* The least of the cores that this process may run on, its CPU quota and OMP_NUM_THREADS. */
size_t lv_processor_count(void);

/* As many of the threads as a cap on memory (ulimit -v) has room for, and at least 1. */
size_t lv_affordable_threads(size_t wanted);

/* From 0, within a parallel region. */
size_t lv_thread_number(void);

#endif
