/* Another program that reads the database while the server runs. */
#include "http/database.h"
#include "http/operator.h"

enum { COUNT = 200000, LOG_LIMIT = 8 << 20 };

static void write_beyond_the_log_limit(void) {
    rng random = rng_stream(0);
    double *points = rng_cloud(&random, COUNT, 3);
    for (int round = 0; round < 2; round++) {
        upload("a", points, COUNT, 3);
    }
    free(points);
}

START_TEST(a_long_reader_is_reported_and_the_log_shrinks_after_it) {
    call(201, "POST", "/v1/sets/a/points", BRICK);
    sqlite3 *reader = begin_reading();
    write_beyond_the_log_limit();
    await_log("warning another program is reading");
    ck_assert(metric("wal_bytes") > LOG_LIMIT);
    sqlite3_close(reader);
    await_log("has shrunk again");
    ck_assert(metric("wal_bytes") <= LOG_LIMIT);
}
END_TEST

/* The reader keeps the log in use, so the stop must leave it where it is. */
START_TEST(a_reader_may_outlast_the_server) {
    call(201, "POST", "/v1/sets/a/points", BRICK);
    sqlite3 *reader = begin_reading();
    write_beyond_the_log_limit();
    restart(_i == 0 ? SIGTERM : SIGKILL);
    ck_assert(metric("points") == 2 * COUNT + 8 && metric("wal_bytes") > LOG_LIMIT);
    sqlite3_close(reader);
    await_metric("wal_bytes", 0, LOG_LIMIT);
    restart(SIGKILL);
    ck_assert(metric("points") == 2 * COUNT + 8);
}
END_TEST

void add_tests(TCase *tests) {
    use_server(tests);
    add_file_test(tests, a_long_reader_is_reported_and_the_log_shrinks_after_it);
    add_file_loop_test(tests, a_reader_may_outlast_the_server, 2);
}
