/* A tour of the API while the Nth write, sync or allocation fails, for every N. */
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "support/child.h"
#include "support/direct.h"
#include "support/faulty_disk.h"
#include "support/oracle.h"
#include "support/runner.h"
#include "support/scarce.h"

enum { MAX_STEPS = 64 };

static uint64_t states[MAX_STEPS]; /* before each step, and after the last */
static size_t step_count;
static child place; /* only its folder */
static direct api;

static void require_open(direct *opened, const char *path) {
    fault error;
    REQUIRE(direct_open(opened, path, &error), "%s", error.detail);
}

static void require_step(size_t step) {
    REQUIRE(direct_line(&api, DIRECT_TOUR[step]) < 300, "%s: %.*s", DIRECT_TOUR[step],
            (int)api.answer.body.size, api.answer.body.data);
}

static void learn_states(void) {
    ck_assert_ptr_nonnull(freopen("/dev/null", "w", stderr)); /* each failure is logged */
    if (access("/dev/shm", W_OK) == 0) {
        setenv("TMPDIR", "/dev/shm", 0); /* for a thousand short-lived databases */
    }
    disk_install();
    require_open(&api, ":memory:");
    states[0] = direct_state(&api);
    for (step_count = 0; DIRECT_TOUR[step_count] != NULL; step_count++) {
        require_step(step_count);
        states[step_count + 1] = direct_state(&api);
    }
    direct_close(&api);
}

/* What a server would find, were it started after a crash or a loss of power at this moment. */
static uint64_t state_left(bool as_synced) {
    char path[CHILD_PATH_SIZE];
    direct other;
    (void)snprintf(path, sizeof path, "%s/copy.db", place.folder);
    disk_copy(place.db, path, as_synced);
    require_open(&other, path);
    uint64_t state = direct_state(&other);
    direct_close(&other);
    return state;
}

START_TEST(a_loss_of_power_loses_nothing_that_was_acknowledged) {
    child_prepare(&place);
    require_open(&api, place.db);
    for (size_t step = 0; step < step_count; step++) {
        require_step(step);
        REQUIRE(state_left(true) == states[step + 1], "%s is lost", DIRECT_TOUR[step]);
    }
    direct_close(&api);
    child_remove(&place);
}
END_TEST

static void recover_from_disk(size_t step, disk_fault kind) {
    const char *line = DIRECT_TOUR[step];
    REQUIRE(api.answer.status == (kind == DISK_FILLS ? 507 : 503), "%s: %.*s", line,
            (int)api.answer.body.size, api.answer.body.data);
    REQUIRE(direct_state(&api) == states[step], "%s failed, yet reads differ", line);
    REQUIRE(disk_heal(), "%s failed on a sound disk", line);
    /* Where the sync has failed and so does all after it, nothing can take the write back. */
    uint64_t left = state_left(false);
    REQUIRE(left == states[step] || (kind == DISK_KEEPS_FAILING && left == states[step + 1]),
            "%s failed, yet the file differs", line);
    require_step(step);
}

/* Returns whether the fault was reached. */
static bool tour_on_faulty_disk(long nth, disk_fault kind) {
    fault error;
    child_prepare(&place);
    disk_fail_after(nth, kind);
    bool failed = !direct_open(&api, place.db, &error);
    if (failed) {
        REQUIRE(disk_heal(), "%s", error.detail);
        require_open(&api, place.db);
    }
    for (size_t step = 0; step < step_count; step++) {
        if (direct_line(&api, DIRECT_TOUR[step]) >= 300) {
            recover_from_disk(step, kind);
            failed = true;
        }
    }
    REQUIRE(direct_state(&api) == states[step_count], "another end where write %ld fails", nth);
    direct_close(&api);
    failed |= disk_heal();
    disk_fail_after(-1, kind);
    REQUIRE(state_left(false) == states[step_count], "another file where write %ld fails", nth);
    child_remove(&place);
    return failed;
}

START_TEST(any_write_or_sync_may_fail) {
    long nth = 0;
    while (tour_on_faulty_disk(nth, (disk_fault)_i)) {
        nth++;
    }
    ck_assert_int_gt(nth, 100);
}
END_TEST

static bool tour_with_scarce_memory(long nth) {
    long blocks = scarce_live_blocks();
    require_open(&api, ":memory:");
    scarce_fail_after(nth);
    for (size_t step = 0; step < step_count; step++) {
        const char *line = DIRECT_TOUR[step];
        if (direct_line(&api, line) >= 300) {
            REQUIRE(api.answer.status == 507, "%s: %.*s", line, (int)api.answer.body.size,
                    api.answer.body.data);
            REQUIRE(direct_state(&api) == states[step],
                    "%s failed at allocation %ld, yet reads differ", line, nth);
            require_step(step);
        }
    }
    bool failed = scarce_fail_after(-1) < 0;
    REQUIRE(direct_state(&api) == states[step_count], "another end where allocation %ld fails",
            nth);
    direct_close(&api);
    REQUIRE(scarce_live_blocks() == blocks, "a leak where allocation %ld fails", nth);
    return failed;
}

START_TEST(any_allocation_may_fail) {
    long nth = 0;
    while (tour_with_scarce_memory(nth)) {
        nth++;
    }
    ck_assert_int_gt(nth, 100);
}
END_TEST

START_TEST(a_start_without_memory_fails_cleanly) {
    child_prepare(&place);
    require_open(&api, place.db);
    for (size_t step = 0; step < step_count / 2; step++) {
        require_step(step);
    }
    direct_close(&api);
    long blocks = scarce_live_blocks();
    for (long nth = 0, left = -1; left < 0; nth++) {
        fault error;
        scarce_fail_after(nth);
        bool opened = direct_open(&api, place.db, &error);
        left = scarce_fail_after(-1);
        ck_assert(opened ? direct_state(&api) == states[step_count / 2] : left < 0);
        if (opened) {
            direct_close(&api);
        }
        REQUIRE(scarce_live_blocks() == blocks, "a leak where allocation %ld fails", nth);
    }
    child_remove(&place);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, learn_states, NULL);
    tcase_add_test(tests, a_loss_of_power_loses_nothing_that_was_acknowledged);
    tcase_add_loop_test(tests, any_write_or_sync_may_fail, 0, DISK_FAULT_COUNT);
    tcase_add_test(tests, any_allocation_may_fail);
    tcase_add_test(tests, a_start_without_memory_fails_cleanly);
}
