#include "base/threads.h"

#include <fcntl.h>
#include <limits.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

enum {
    TEXT_SIZE = 4096
};

/* Leaves `text` empty if there is no such file. */
static void read_text(const char *folder, const char *name, char text[TEXT_SIZE])
{
    char path[PATH_MAX];
    const bool fits = snprintf(path, sizeof path, "%s%s", folder, name) < PATH_MAX;
    const int descriptor = fits ? open(path, O_RDONLY) : -1;
    const ssize_t length = descriptor >= 0 ? read(descriptor, text, TEXT_SIZE - 1) : 0;
    text[length > 0 ? length : 0] = '\0';
    if (descriptor >= 0) {
        (void)close(descriptor);
    }
}

/* Version 2 has "QUOTA PERIOD" in one file, and version 1 a file for each. No quota is "max" in the
 * one and -1 in the other. */
static size_t quota_of_group(const char *folder, bool is_version_2)
{
    char text[TEXT_SIZE], *rest = text;
    read_text(folder, is_version_2 ? "/cpu.max" : "/cpu.cfs_quota_us", text);
    const long long quota = strtoll(text, &rest, 10);
    if (quota > 0 && !is_version_2) {
        read_text(folder, "/cpu.cfs_period_us", rest = text);
    }
    const long long period = strtoll(rest, NULL, 10);
    return quota > 0 && period > 0 ? (size_t)((quota - 1) / period + 1) : SIZE_MAX;
}

/* A group is bound by those above it. In a container the top one may be all that is mounted. */
static size_t least_quota(const char *mount, const char *group, bool is_version_2)
{
    char folder[PATH_MAX];
    (void)snprintf(folder, sizeof folder, "%s%s/%s", mount, is_version_2 ? "" : "/cpu", group + 1);
    const char *top = folder + strlen(mount);
    size_t least = SIZE_MAX;
    for (char *end = strchr(folder, '\0'); end >= top; end = strrchr(folder, '/')) {
        *end = '\0';
        const size_t quota = quota_of_group(folder, is_version_2);
        least = quota < least ? quota : least;
        if (end == top) {
            break;
        }
    }
    return least;
}

static bool lists_cpu(char *controllers)
{
    char *rest = NULL;
    const char *name = strtok_r(controllers, ",", &rest);
    while (name != NULL && strcmp(name, "cpu") != 0) {
        name = strtok_r(NULL, ",", &rest);
    }
    return name != NULL;
}

/* A line is "NUMBER:CONTROLLERS:/GROUP", with no controllers in version 2. */
size_t lv_cpu_quota(const char *membership, const char *mount)
{
    char text[TEXT_SIZE], *rest = NULL;
    read_text(membership, "", text);
    size_t least = SIZE_MAX;
    for (char *line = strtok_r(text, "\n", &rest); line != NULL;
         line = strtok_r(NULL, "\n", &rest)) {
        char *first = strchr(line, ':'), *second = strstr(line, ":/");
        if (second == NULL || second == first) {
            continue;
        }
        *second = '\0';
        const bool is_version_2 = second == first + 1;
        if (is_version_2 || lists_cpu(first + 1)) {
            const size_t quota = least_quota(mount, second + 1, is_version_2);
            least = quota < least ? quota : least;
        }
    }
    return least;
}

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
