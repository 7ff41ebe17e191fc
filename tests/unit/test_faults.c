/* A tour of the API while the Nth write, sync or allocation fails, for every N; and a disk that
 * is slow. */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "progress.h"
#include "support/child.h"
#include "support/direct.h"
#include "support/faulty_disk.h"
#include "support/oracle.h"
#include "support/random.h"
#include "support/runner.h"
#include "support/scarce.h"

enum { MAX_STEPS = 80 };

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

static void start_logging(void) {
    ck_assert(freopen(place.log, "w", stderr) != NULL && setvbuf(stderr, NULL, _IONBF, 0) == 0);
}

static bool log_holds(const char *words) {
    char *log = read_file(place.log, NULL);
    bool holds = strstr(log, words) != NULL;
    free(log);
    return holds;
}

static void add_points(size_t count) {
    char target[] = "/v1/sets/a/points?format=f64";
    rng random = rng_stream(0);
    double *points = rng_cloud(&random, count, 3);
    request upload = {.method = "POST",
                      .target = target,
                      .body = (char *)points,
                      .body_size = count * 3 * sizeof(double)};
    ck_assert_uint_lt(direct_send(&api, upload), 300);
    free(points);
}

static pthread_t main_thread;

/* Holds each read until the log has grown. So the start has to report from inside each of its
 * steps, however quick the machine is. */
static void await_another_line(void) {
    long size = ftell(stderr);
    while (pthread_equal(pthread_self(), main_thread) && ftell(stderr) == size) {
        usleep(100);
    }
}

START_TEST(only_a_slow_start_shows_its_progress) {
    child_prepare(&place);
    require_open(&api, place.db);
    add_points(100000); /* more than SQLite's cache holds */
    direct_close(&api);
    start_logging();
    progress_set_period(1000000000);
    require_open(&api, place.db);
    direct_close(&api);
    ck_assert(!log_holds("\n"));

    main_thread = pthread_self();
    progress_set_period(500);
    disk_before_reads(await_another_line);
    require_open(&api, place.db);
    disk_before_reads(NULL);
    direct_close(&api);
    ck_assert(log_holds("checking the database; this step has read 1 MiB from a file of 2 MiB"));
    ck_assert(log_holds("loading sets and bodies; this step has read 1 MiB from a file of 2 MiB, "
                        "and 0 sets are loaded\n"));
    ck_assert(log_holds(" info loaded 1 sets in "));
    child_remove(&place);
}
END_TEST

static uint64_t log_size_during_backup;

static void *add_many_points(void *unused) {
    add_points(400000);
    return unused;
}

/* Holds the backup at a read in its transaction, which is open once the copy has a journal.
 * Meanwhile the log outgrows its limit, for longer than another program's reader is put up with. */
static void write_during_backup(void) {
    char journal[CHILD_PATH_SIZE + 32];
    (void)snprintf(journal, sizeof journal, "%s-backup.partial-journal", place.db);
    if (!pthread_equal(pthread_self(), main_thread) || access(journal, F_OK) != 0) {
        return;
    }
    disk_before_reads(NULL);
    /* On another thread, since this one holds the backup's mutex and so may not enter a gate. */
    pthread_t writer;
    ck_assert_int_eq(pthread_create(&writer, NULL, add_many_points, NULL), 0);
    pthread_join(writer, NULL);
    usleep(3200000);
    log_size_during_backup = store_count(api.call.store).wal_bytes;
}

START_TEST(our_own_backup_is_no_outside_reader) {
    fault error;
    child_prepare(&place);
    require_open(&api, place.db);
    add_points(10000);
    start_logging();
    main_thread = pthread_self();
    disk_before_reads(write_during_backup);
    int copy = store_backup(api.call.store, &error);
    REQUIRE(copy >= 0 && close(copy) == 0, "%s", error.detail);
    store_backup_end(api.call.store);
    ck_assert_uint_gt(log_size_during_backup, 8 << 20);
    while (store_count(api.call.store).wal_bytes > 0) {
        usleep(10000);
    }
    direct_close(&api);
    ck_assert(!log_holds("another program"));
    child_remove(&place);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, learn_states, NULL);
    tcase_add_test(tests, a_loss_of_power_loses_nothing_that_was_acknowledged);
    tcase_add_loop_test(tests, any_write_or_sync_may_fail, 0, DISK_FAULT_COUNT);
    tcase_add_test(tests, only_a_slow_start_shows_its_progress);
    tcase_add_test(tests, our_own_backup_is_no_outside_reader);
    tcase_add_test(tests, any_allocation_may_fail);
    tcase_add_test(tests, a_start_without_memory_fails_cleanly);
}
