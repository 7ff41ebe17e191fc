#include "machine.h"

#include <limits.h>
#include <sched.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "number.h"

/* Reads a number from a file's first line, skipping `place` words. Returns otherwise if there is
 * none, as for "max". */
static uint64_t number_in(const char *path, int place, uint64_t otherwise) {
    char line[128] = "";
    FILE *file = fopen(path, "re");
    const char *at = file != NULL ? fgets(line, sizeof line, file) : NULL;
    if (file != NULL) {
        (void)fclose(file);
    }
    for (; at != NULL && place > 0; place--) {
        at = strchr(at, ' ');
        if (at != NULL) {
            at++;
        }
    }
    uint64_t value = 0;
    if (at == NULL || !number_read_whole(at, strcspn(at, " \n"), UINT64_MAX, &value)) {
        return otherwise;
    }
    return value;
}

/* The limit that one control group sets, given its folder, or UINT64_MAX for none. */
typedef uint64_t limit_reader(const char *folder);

static uint64_t limit_in(const char *folder, const char *name, int place) {
    char path[3 * PATH_MAX];
    (void)snprintf(path, sizeof path, "%s/%s", folder, name);
    return number_in(path, place, UINT64_MAX);
}

static uint64_t least_of(uint64_t a, uint64_t b) {
    return a < b ? a : b;
}

/* Beyond memory.high a process is not killed, but it is slowed until it is of no use. */
static uint64_t memory_v2(const char *folder) {
    return least_of(limit_in(folder, "memory.max", 0), limit_in(folder, "memory.high", 0));
}

static uint64_t memory_v1(const char *folder) {
    return limit_in(folder, "memory.limit_in_bytes", 0);
}

/* A group may use its quota of processor time in each period. Part of a core counts as one. */
static uint64_t cores_for(uint64_t quota, uint64_t period) {
    if (quota == UINT64_MAX || period == UINT64_MAX || period == 0) {
        return UINT64_MAX;
    }
    return quota / period + (quota % period != 0);
}

static uint64_t cores_v2(const char *folder) {
    return cores_for(limit_in(folder, "cpu.max", 0), limit_in(folder, "cpu.max", 1));
}

static uint64_t cores_v1(const char *folder) {
    return cores_for(limit_in(folder, "cpu.cfs_quota_us", 0),
                     limit_in(folder, "cpu.cfs_period_us", 0));
}

/* The least limit of a group and of all groups above it, since each of those binds it. The top
 * counts too, because a container may have its own group mounted there. Overwrites group. */
static uint64_t least_on_path(const char *root, const char *mount, char *group,
                              limit_reader *read_limit) {
    uint64_t least = UINT64_MAX;
    for (char *end = group + strlen(group); end != NULL; end = strrchr(group, '/')) {
        char folder[2 * PATH_MAX];
        *end = '\0';
        (void)snprintf(folder, sizeof folder, "%s/sys/fs/cgroup/%s%s", root, mount, group);
        least = least_of(least, read_limit(folder));
    }
    return least;
}

/* The list has commas between its names, as in "cpu,cpuacct". */
static bool is_listed(const char *list, const char *name) {
    while (*list != '\0') {
        size_t length = strcspn(list, ",");
        if (length == strlen(name) && strncmp(list, name, length) == 0) {
            return true;
        }
        list += length;
        if (*list == ',') {
            list++;
        }
    }
    return false;
}

/* Each line of /proc/self/cgroup is "NUMBER:CONTROLLERS:GROUP". Version 2 names no controllers. */
static uint64_t least_limit(const char *root, const char *controller, limit_reader *read_v1,
                            limit_reader *read_v2) {
    uint64_t least = UINT64_MAX;
    char line[PATH_MAX];
    (void)snprintf(line, sizeof line, "%s/proc/self/cgroup", root);
    FILE *groups = fopen(line, "re");
    if (groups == NULL) {
        return least;
    }
    while (fgets(line, sizeof line, groups) != NULL) {
        line[strcspn(line, "\n")] = '\0';
        char *group = line;
        (void)strsep(&group, ":");
        const char *controllers = strsep(&group, ":");
        if (group != NULL && controllers[0] == '\0') {
            least = least_of(least, least_on_path(root, "", group, read_v2));
        } else if (group != NULL && is_listed(controllers, controller)) {
            least = least_of(least, least_on_path(root, controller, group, read_v1));
        }
    }
    (void)fclose(groups);
    return least;
}

size_t machine_memory(const char *root) {
    uint64_t whole = (uint64_t)sysconf(_SC_PHYS_PAGES) * (uint64_t)sysconf(_SC_PAGESIZE);
    return (size_t)least_of(whole, least_limit(root, "memory", memory_v1, memory_v2));
}

size_t machine_cores(const char *root) {
    cpu_set_t mask;
    long allowed = sysconf(_SC_NPROCESSORS_ONLN); /* in case there are too many for the mask */
    if (sched_getaffinity(0, sizeof mask, &mask) == 0) {
        allowed = CPU_COUNT(&mask);
    }
    uint64_t quota = least_limit(root, "cpu", cores_v1, cores_v2);
    if (allowed < 1 || quota < 1) {
        return 1;
    }
    return (size_t)least_of((uint64_t)allowed, quota);
}

size_t machine_resident_memory(void) {
    return (size_t)number_in("/proc/self/statm", 1, 0) * (size_t)sysconf(_SC_PAGESIZE);
}
