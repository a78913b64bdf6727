#include "base/threads.h"

#include "base/cpu_quota.h"

#include <sys/resource.h>

/* OpenMP ends the process if it cannot start a thread. Each reserves a stack and, with glibc, a
 * heap of 64 MiB; half of the cap is left for the work. */
size_t lv_affordable_threads(size_t wanted)
{
    const rlim_t heap = (rlim_t)64 << 20, default_stack = (rlim_t)8 << 20;
    struct rlimit memory, stack;
    if (getrlimit(RLIMIT_AS, &memory) != 0 || getrlimit(RLIMIT_STACK, &stack) != 0) {
        return wanted;
    }
    const rlim_t each = heap + (stack.rlim_cur == RLIM_INFINITY ? default_stack : stack.rlim_cur);
    const rlim_t room = 1 + memory.rlim_cur / 2 / each;
    return room < wanted ? (size_t)room : wanted;
}

#ifdef _OPENMP
#include <omp.h>

size_t lv_processor_count(void)
{
    const int cores = omp_get_num_procs();
    const int asked = omp_get_max_threads();
    const size_t allowed = (size_t)(asked < cores ? asked : cores);
    const size_t quota = allowed > 1 ? lv_cpu_quota("/proc/self/cgroup", "/sys/fs/cgroup") : 1;
    return quota < allowed ? quota : allowed;
}

size_t lv_thread_number(void)
{
    return (size_t)omp_get_thread_num();
}
#else
size_t lv_processor_count(void)
{
    return 1;
}

size_t lv_thread_number(void)
{
    return 0;
}
#endif
