/* The share of processor time that Linux's control groups allow, as set by `docker run --cpus`. */
#ifndef LV_BASE_CPU_QUOTA_H
#define LV_BASE_CPU_QUOTA_H

#include <stddef.h>

/* In cores, rounded up; SIZE_MAX if there is no quota. `membership` is the file that lists the
 * process's groups, and `mount` the folder that holds them. Versions 1 and 2 are both read. */
size_t lv_cpu_quota(const char *membership, const char *mount);

#endif
