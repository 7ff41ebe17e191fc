/* The memory and the cores of a container, from made-up control groups. */
#include <sched.h>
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
    write_under(root, "sys/fs/cgroup/pods/ours/memory.high", "max\n");
    write_under(root, "sys/fs/cgroup/memory.high", "85000000\n");
    ck_assert_uint_eq(machine_memory(root), 80000000);
    write_under(root, "sys/fs/cgroup/pods/memory.high", "75000000\n");
    ck_assert_uint_eq(machine_memory(root), 75000000);

    /* Version 1 of control groups, where a container has its own group mounted as the top. */
    write_under(root, "proc/self/cgroup", "5:cpu:/docker/1\n4:memory:/docker/1\n");
    write_under(root, "sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n");
    ck_assert_uint_eq(machine_memory(root), whole);
    write_under(root, "sys/fs/cgroup/memory/memory.limit_in_bytes", "70000000\n");
    ck_assert_uint_eq(machine_memory(root), 70000000);
    child_remove(&place);
}
END_TEST

/* The quota counts only where the machine has that many cores. */
static void require_cores(const char *root, size_t quota) {
    cpu_set_t mask;
    ck_assert_int_eq(sched_getaffinity(0, sizeof mask, &mask), 0);
    size_t allowed = (size_t)CPU_COUNT(&mask);
    ck_assert_uint_eq(machine_cores(root), quota < allowed ? quota : allowed);
}

START_TEST(the_least_quota_counts_rounded_up) {
    child place;
    child_prepare(&place);
    const char *root = place.folder;
    require_cores(root, SIZE_MAX);
    write_under(root, "proc/self/cgroup", "a line without a group\n0::/pods/ours\n");
    write_under(root, "sys/fs/cgroup/pods/ours/cpu.max", "max 100000\n");
    require_cores(root, SIZE_MAX);
    write_under(root, "sys/fs/cgroup/pods/ours/cpu.max", "400000000 100000\n");
    require_cores(root, 4000);
    write_under(root, "sys/fs/cgroup/pods/ours/cpu.max", "100001 100000\n");
    require_cores(root, 2);
    write_under(root, "sys/fs/cgroup/pods/cpu.max", "200000 200000\n");
    require_cores(root, 1);
    write_under(root, "sys/fs/cgroup/pods/cpu.max", "1000 0\n");
    require_cores(root, 2);
    write_under(root, "sys/fs/cgroup/cpu.max", "0 100000\n");
    require_cores(root, 1);
    child_remove(&place);
}
END_TEST

START_TEST(the_first_version_has_quotas_too) {
    child place;
    child_prepare(&place);
    const char *root = place.folder;
    write_under(root, "proc/self/cgroup", "6:cpuset:/other\n5:cpuacct,cpu:/docker/1\n");
    write_under(root, "sys/fs/cgroup/cpu/other/cpu.cfs_quota_us", "1000\n");
    write_under(root, "sys/fs/cgroup/cpu/other/cpu.cfs_period_us", "100000\n");
    write_under(root, "sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1\n");
    write_under(root, "sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n");
    require_cores(root, SIZE_MAX);
    write_under(root, "sys/fs/cgroup/cpu/cpu.cfs_quota_us", "50000\n");
    require_cores(root, 1);
    child_remove(&place);
}
END_TEST

START_TEST(the_affinity_mask_counts) {
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET((size_t)sched_getcpu(), &one);
    ck_assert_int_eq(sched_setaffinity(0, sizeof one, &one), 0);
    ck_assert_uint_eq(machine_cores(""), 1);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, the_least_quota_counts_rounded_up);
    tcase_add_test(tests, the_first_version_has_quotas_too);
    tcase_add_test(tests, the_affinity_mask_counts);
    tcase_add_test(tests, the_least_limit_counts);
}
