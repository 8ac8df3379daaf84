#include "base/available_memory.h"

#include <limits.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

static const double kibibyte = 1024;

/** The rest of the first line of a file that starts with `key`. */
static bool read_entry(const char *path, const char *key, char *entry, size_t size)
{
    FILE *file = fopen(path, "re");
    char line[PATH_MAX];
    bool found = false;
    while (file && !found && fgets(line, sizeof line, file)) {
        found = strncmp(line, key, strlen(key)) == 0;
    }
    if (found) {
        line[strcspn(line, "\n")] = '\0';
        snprintf(entry, size, "%s", line + strlen(key));
    }
    if (file) {
        fclose(file);
    }
    return found;
}

/** NAN if there is none, which fmin() passes over. */
static double read_number(const char *path, const char *key)
{
    char entry[PATH_MAX];
    char *end = entry;
    const double number = read_entry(path, key, entry, sizeof entry) ? strtod(entry, &end) : 0;
    return end > entry ? number : NAN;
}

static double left_by_limit(unsigned resource, const char *usage)
{
    struct rlimit limit;
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) {
        return INFINITY;
    }
    return (double)limit.rlim_cur - kibibyte * fmax(read_number("/proc/self/status", usage), 0);
}

static double group_number(const char *group, const char *name, const char *key)
{
    char path[2 * PATH_MAX];
    snprintf(path, sizeof path, "/sys/fs/cgroup%s/%s", group, name);
    return read_number(path, key);
}

/** A limit on any group above binds too. Cached files do not count, since they give way. */
static double left_by_groups(void)
{
    char group[PATH_MAX];
    double left = INFINITY;
    for (bool more = read_entry("/proc/self/cgroup", "0::", group, sizeof group); more;) {
        left = fmin(left, group_number(group, "memory.max", "") -
                              group_number(group, "memory.stat", "anon "));
        char *slash = strrchr(group, '/');
        more = slash != NULL;
        if (more) {
            *slash = '\0';
        }
    }
    return left;
}

double fw_available_memory_bytes(void)
{
    const double machine = kibibyte * (read_number("/proc/meminfo", "MemAvailable:") +
                                       read_number("/proc/meminfo", "SwapFree:"));
    const double limited =
        fmin(left_by_limit(RLIMIT_AS, "VmSize:"), left_by_limit(RLIMIT_DATA, "VmData:"));
    return fmax(fmin(fmin(machine, limited), left_by_groups()), 0);
}
