/* LAZ gives the points of its LAS, and no damage harms the process that reads it. */
#include <errno.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "memory_limit.h"
#include "unit/reader.h"

static const read_options PLAIN = {0};
static const char *const NAMES[][2] = {{"1.2.las", "1.2.laz"}, {"1.4.las", "1.4.laz"}};

static buffer cloud_as(const char *name, size_t count) {
    rng random = rng_stream(0);
    double *points = must_allocate(3 * count, sizeof(double));
    for (size_t i = 0; i < 3 * count; i++) {
        points[i] = 5e6 + (double)rng_below(&random, 1 << 20) / 1024;
    }
    buffer file =
        sample_write(sample_kind_named(name), &(sample_shape){.points = points, .count = count});
    free(points);
    return file;
}

static int lowest_free_descriptor(void) {
    int descriptor = dup(STDIN_FILENO);
    close(descriptor);
    return descriptor;
}

/* LASzip packs 50,000 points to a chunk. */
START_TEST(many_chunks_give_the_points_of_the_plain_file) {
    enum { COUNT = 120001 };
    buffer plain = cloud_as(NAMES[_i][0], COUNT);
    buffer packed = cloud_as(NAMES[_i][1], COUNT);
    double *points = must_allocate(COUNT, sizeof(double[3]));
    ck_assert(read_bytes(plain.data, plain.size, PLAIN) && got.count == COUNT);
    memcpy(points, got.values, COUNT * sizeof(double[3]));
    REQUIRE(read_bytes(packed.data, packed.size, PLAIN), "%s", cause.detail);
    ck_assert(has_points(points, COUNT, 3) && got.warning_count == 0);
    ck_assert(!read_bytes(packed.data, packed.size / 2, PLAIN) && cause.code == FAULT_INVALID);
    ck_assert(strstr(cause.detail, "of its 120001 points") != NULL);
    free(points);
    buffer_free(&plain);
    buffer_free(&packed);
}
END_TEST

START_TEST(damage_leaves_nothing_behind) {
    buffer file = cloud_as(NAMES[_i][1], 300);
    rng random = rng_stream(1);
    int descriptor = lowest_free_descriptor();
    size_t used = memory_used();
    size_t refused = 0;
    for (size_t trial = 0; trial < 150; trial++) {
        char *place = file.data + 90 + rng_below(&random, trial % 2 ? 500 : file.size - 94);
        char saved[4];
        memcpy(saved, place, sizeof saved);
        for (size_t i = 0; i < sizeof saved; i++) {
            place[i] = (char)(trial % 3 == 0 ? 0x7F : rng_below(&random, 256));
        }
        if (!read_bytes(file.data, file.size, PLAIN)) {
            REQUIRE(cause.code == FAULT_INVALID || cause.code == FAULT_TOO_LARGE, "%s",
                    cause.detail);
            refused++;
        }
        memcpy(place, saved, sizeof saved);
    }
    ck_assert_uint_gt(refused, 10);
    ck_assert(waitpid(-1, NULL, WNOHANG) < 0 && errno == ECHILD);
    ck_assert_int_eq(lowest_free_descriptor(), descriptor);
    ck_assert_uint_eq(memory_used(), used);
    buffer_free(&file);
}
END_TEST

START_TEST(points_outside_the_bounds_are_told) {
    enum { GREATEST_X_AT = 179 };
    buffer file = cloud_as("1.2.laz", 100);
    memset(file.data + GREATEST_X_AT, 0, sizeof(double));
    ck_assert(read_bytes(file.data, file.size, PLAIN) && has_warning("100 points are outside"));
    buffer_free(&file);
}
END_TEST

START_TEST(the_limits_come_before_the_decoder) {
    enum { COUNT_AT = 107 };
    buffer file = cloud_as("1.2.laz", 100);
    memory_set_limit(8 << 20);
    memory_purpose before = memory_switch(MEMORY_FOR_WORK);
    ck_assert(!read_bytes(file.data, file.size, PLAIN) && cause.code == FAULT_NO_SPACE);
    memory_switch(before);
    memset(file.data + COUNT_AT, 0x7F, 4);
    ck_assert(!read_bytes(file.data, file.size, PLAIN) && cause.code == FAULT_TOO_LARGE);
    buffer_free(&file);
}
END_TEST

void add_tests(TCase *tests) {
    use_reader(tests);
    tcase_add_loop_test(tests, many_chunks_give_the_points_of_the_plain_file, 0, 2);
    tcase_add_loop_test(tests, damage_leaves_nothing_behind, 0, 2);
    tcase_add_test(tests, points_outside_the_bounds_are_told);
    tcase_add_test(tests, the_limits_come_before_the_decoder);
}
