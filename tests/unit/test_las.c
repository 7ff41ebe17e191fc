/* What a LAS file's header and flags say about its points. */
#include "unit/reader.h"

enum { MINOR_AT = 25, FORMAT_AT = 104, RECORD_SIZE_AT = 105, FLAGS_AT = 15 };

static const read_options PLAIN = {0};
static double corners[24];

static buffer brick_as(const char *name) {
    sample_shape brick = sample_brick((double[]){1, 2, 3}, corners);
    return sample_write(sample_kind_named(name), &brick);
}

START_TEST(withheld_points_are_counted) {
    static const char *const names[] = {"1.2.las", "1.4.las"};
    buffer file = brick_as(names[_i]);
    size_t record_size = (size_t)file.data[RECORD_SIZE_AT];
    char *flags = file.data + file.size - record_size + FLAGS_AT;
    const unsigned withheld = _i == 0 ? 0x80 : 0x04;
    flags[0] = (char)~withheld;
    ck_assert(read_bytes(file.data, file.size, PLAIN) && got.warning_count == 0);
    flags[0] = *(flags - record_size) = (char)withheld;
    ck_assert(read_bytes(file.data, file.size, PLAIN) && has_points(corners, 8, 3));
    ck_assert(has_warning("2 points are marked withheld"));
#ifdef EIGENBOX_LAZ
    buffer packed = sample_laz(&file);
    ck_assert(read_bytes(packed.data, packed.size, PLAIN) && has_points(corners, 8, 3));
    ck_assert(has_warning("2 points are marked withheld"));
    buffer_free(&packed);
#endif
    buffer_free(&file);
}
END_TEST

START_TEST(uncounted_records_are_told_from_what_may_follow_them) {
    enum { WAVEFORMS_AT = 227, EXTENDED_RECORDS_AT = 235, COUNT_AT = 247, OLD_COUNT_AT = 107 };
    buffer file = brick_as("1.4.las");
    const uint64_t end_of_five = file.size - 3 * 30UL;
    file.data[COUNT_AT] = file.data[OLD_COUNT_AT] = 5;
    for (char minor = 3; minor <= 4; minor++) {
        char *follower = file.data + (minor == 3 ? WAVEFORMS_AT : EXTENDED_RECORDS_AT);
        file.data[MINOR_AT] = minor;
        ck_assert(read_bytes(file.data, file.size, PLAIN) && has_points(corners, 5, 3));
        ck_assert(has_warning("ignored 3 records beyond the 5"));
        memcpy(follower, &end_of_five, sizeof end_of_five);
        ck_assert(read_bytes(file.data, file.size, PLAIN) && got.warning_count == 0);
        memset(follower, 0, sizeof end_of_five);
    }
    buffer_free(&file);
}
END_TEST

START_TEST(laz_needs_laszip) {
    buffer file = brick_as("1.2.las");
    file.data[FORMAT_AT] = (char)0x80;
    ck_assert(!read_bytes(file.data, file.size, PLAIN));
#ifdef EIGENBOX_LAZ
    ck_assert(cause.code == FAULT_INVALID && strstr(cause.detail, "LAZ file is damaged") != NULL);
#else
    ck_assert(cause.code == FAULT_UNSUPPORTED_FORMAT && strstr(cause.detail, "LASzip") != NULL);
#endif
    buffer_free(&file);
}
END_TEST

void add_tests(TCase *tests) {
    use_reader(tests);
    tcase_add_loop_test(tests, withheld_points_are_counted, 0, 2);
    tcase_add_test(tests, uncounted_records_are_told_from_what_may_follow_them);
    tcase_add_test(tests, laz_needs_laszip);
}
