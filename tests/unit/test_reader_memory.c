/* Wherever a reader runs out of memory, it says so and leaks nothing. */
#include "support/scarce.h"
#include "unit/reader.h"

START_TEST(any_allocation_may_fail) {
    static const char *const fields[] = {"points", NULL};
    double corners[24];
    sample_shape brick = sample_brick((double[]){1, 2, 3}, corners);
    buffer file = sample_write(&SAMPLE_KINDS[_i], &brick);
    span body = {file.data, file.data + file.size};
    read_options options = {.fields = fields,
                            .max_unpacked = 1 << 20,
                            .wants_faces = (SAMPLE_KINDS[_i].traits & SAMPLE_FACES) != 0};
    ck_assert(format_detect(body, &options.format, &cause));
    bool has_failed = true;
    for (long passed = 0; has_failed; passed++) {
        long blocks = scarce_live_blocks();
        scarce_fail_after(passed);
        bool read = point_list_read(&got, body, &options, &cause);
        has_failed = scarce_fail_after(-1) < 0;
        REQUIRE(read ? has_points(corners, 8, 3) : has_failed && cause.code == FAULT_NO_SPACE,
                "%s, after %ld allocations: %s", SAMPLE_KINDS[_i].name, passed, cause.detail);
        point_list_free(&got);
        ck_assert_int_eq(scarce_live_blocks(), blocks);
    }
    buffer_free(&file);
}
END_TEST

void add_tests(TCase *tests) {
    /* The last kind is raw rows, which are not copied. */
    tcase_add_loop_test(tests, any_allocation_may_fail, 0, SAMPLE_KIND_COUNT - 1);
}
