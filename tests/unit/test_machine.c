/* The memory of a container, from made-up control groups. */
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "machine.h"
#include "support/child.h"
#include "support/runner.h"

static void write_under(const char *root, const char *name, const char *text) {
    char path[CHILD_PATH_SIZE];
    (void)snprintf(path, sizeof path, "%s/%s", root, name);
    for (char *slash = path + strlen(root) + 1; (slash = strchr(slash, '/')) != NULL;
         *slash++ = '/') {
        *slash = '\0';
        mkdir(path, 0700);
    }
    FILE *file = fopen(path, "w");
    ck_assert(file != NULL && fputs(text, file) >= 0 && fclose(file) == 0);
}

START_TEST(the_least_limit_counts) {
    child place;
    child_prepare(&place);
    const char *root = place.folder;
    size_t whole = (size_t)sysconf(_SC_PHYS_PAGES) * (size_t)sysconf(_SC_PAGESIZE);
    ck_assert_uint_eq(machine_memory(root), whole);
    write_under(root, "proc/self/cgroup", "0::/pods/ours\n");
    write_under(root, "sys/fs/cgroup/pods/ours/memory.max", "max\n");
    ck_assert_uint_eq(machine_memory(root), whole);
    write_under(root, "sys/fs/cgroup/pods/memory.max", "90000000\n");
    ck_assert_uint_eq(machine_memory(root), 90000000);
    write_under(root, "sys/fs/cgroup/memory.max", "80000000\n");
    ck_assert_uint_eq(machine_memory(root), 80000000);

    /* The first version, where a container has its own group mounted as the top. */
    write_under(root, "proc/self/cgroup", "5:cpu:/docker/1\n4:memory:/docker/1\n");
    write_under(root, "sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n");
    ck_assert_uint_eq(machine_memory(root), whole);
    write_under(root, "sys/fs/cgroup/memory/memory.limit_in_bytes", "70000000\n");
    ck_assert_uint_eq(machine_memory(root), 70000000);
    child_remove(&place);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, the_least_limit_counts);
}
