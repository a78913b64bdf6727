/* How many threads the process may use, and which one is running, with or without OpenMP. */
#ifndef LV_BASE_THREADS_H
#define LV_BASE_THREADS_H

#include <stddef.h>

#ifdef _OPENMP
#define LV_HAS_THREADS 1
#else
#define LV_HAS_THREADS 0
#endif

/* The cores that Linux's control groups allow, as set by `docker run --cpus`, rounded up; SIZE_MAX
 * if there is no quota. `membership` is the file that lists the process's groups, and `mount` the
 * folder that holds them. Versions 1 and 2 are both read. */
size_t lv_cpu_quota(const char *membership, const char *mount);

/* The least of the cores that this process may run on, its CPU quota and OMP_NUM_THREADS. */
size_t lv_processor_count(void);

/* As many of the threads as a cap on memory (ulimit -v) has room for, and at least 1. */
size_t lv_affordable_threads(size_t wanted);

/* From 0, within a parallel region. */
size_t lv_thread_number(void);

#endif
