#include "machine.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "number.h"

/* The number after so many others in the file's first line. */
static uint64_t number_in(const char *path, int place, uint64_t otherwise) {
    char line[128] = "";
    FILE *file = fopen(path, "re");
    const char *at = file != NULL ? fgets(line, sizeof line, file) : NULL;
    if (file != NULL) {
        (void)fclose(file);
    }
    for (; at != NULL && place > 0; place--) {
        at = strchr(at, ' ');
        at = at != NULL ? at + 1 : NULL;
    }
    uint64_t value = 0;
    return at != NULL && number_read_whole(at, strcspn(at, " \n"), UINT64_MAX, &value) ? value
                                                                                       : otherwise;
}

/* A group is bound by all above it; and a container may have its own mounted as the top. */
static uint64_t least_on_path(const char *root, const char *mount, char *group, const char *name,
                              uint64_t least) {
    for (char *end = group + strlen(group); end != NULL; end = strrchr(group, '/')) {
        char path[2 * PATH_MAX];
        *end = '\0';
        (void)snprintf(path, sizeof path, "%s/sys/fs/cgroup%s%s/%s", root, mount, group, name);
        uint64_t limit = number_in(path, 0, least);
        least = limit < least ? limit : least;
    }
    return least;
}

size_t machine_memory(const char *root) {
    uint64_t least = (uint64_t)sysconf(_SC_PHYS_PAGES) * (uint64_t)sysconf(_SC_PAGESIZE);
    char line[PATH_MAX];
    (void)snprintf(line, sizeof line, "%s/proc/self/cgroup", root);
    FILE *groups = fopen(line, "re");
    while (groups != NULL && fgets(line, sizeof line, groups) != NULL) {
        line[strcspn(line, "\n")] = '\0';
        char *first_version = strstr(line, ":memory:");
        if (strncmp(line, "0::", 3) == 0) {
            least = least_on_path(root, "", line + 3, "memory.max", least);
        } else if (first_version != NULL) {
            least = least_on_path(root, "/memory", first_version + strlen(":memory:"),
                                  "memory.limit_in_bytes", least);
        }
    }
    if (groups != NULL) {
        (void)fclose(groups);
    }
    return (size_t)least;
}

size_t machine_resident_memory(void) {
    return (size_t)number_in("/proc/self/statm", 1, 0) * (size_t)sysconf(_SC_PAGESIZE);
}
