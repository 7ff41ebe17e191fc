/* NPY arrays and raw rows. */
#include <stdlib.h>

#include "unit/reader.h"

static const read_options PLAIN = {0};

static bool read_array(const char *type, const char *shape, const void *data, size_t size,
                       read_options options) {
    buffer file = {0};
    buffer_add(&file, "\x93NUMPY\2\0\0\1\0\0", 12);
    buffer_print(&file, "{'descr': %-180s, 'fortran_order': False, 'shape': %-29s}\n", type, shape);
    buffer_add(&file, data, size);
    bool read = read_bytes(file.data, file.size, options);
    buffer_free(&file);
    return read;
}

START_TEST(arrays_of_any_number_type) {
    ck_assert(read_array("'|i1'", "(1, 2)", "\xFF\x7F", 2, PLAIN));
    ck_assert(has_points((double[]){-1, 127}, 1, 2));
    ck_assert(read_array("'>u2'", "(2L, 1L)", "\xFF\xFE\0\1", 4, PLAIN));
    ck_assert(has_points((double[]){65534, 1}, 2, 1));
    ck_assert(read_array("'<i8'", "(1, 1)", "\xFE\xFF\xFF\xFF\xFF\xFF\xFF\xFF", 8, PLAIN));
    ck_assert(has_points((double[]){-2}, 1, 1));
    ck_assert(read_array("'<f2'", "(1, 3)", "\0\xBE\0\0\1\0", 6, (read_options){.columns = "3,1"}));
    ck_assert(has_points((double[]){0x1p-24, -1.5}, 1, 2));
    ck_assert(!read_array("'|u1'", "(3,)", "abc", 3, PLAIN) && strstr(cause.detail, "is (3,)"));
    ck_assert(!read_array("'|O'", "(1, 1)", "abcdefgh", 8, PLAIN) && strstr(cause.detail, "'|O'"));
    ck_assert(!read_array("'<f8'", "(0, 999)", "", 0, PLAIN) && strstr(cause.detail, "transpose"));
}
END_TEST

static const double SIX[] = {1, 2, 3, 4, 5, 6};

START_TEST(a_batch_of_one_or_a_grid_is_a_list) {
    static const char *const shapes[] = {"(1, 2, 3)", "(2, 1, 3)", "(2, 3, 1)", "(1, 1, 2, 3)"};
    for (size_t i = 0; i < LENGTH(shapes); i++) {
        ck_assert(read_array("'<f8'", shapes[i], SIX, sizeof SIX, PLAIN) && has_points(SIX, 2, 3));
        ck_assert_uint_eq(got.warning_count, 0);
    }
    ck_assert(read_array("'|u1'", "(2, 2, 2)", "\1\2\3\4\5\6\7\10", 8, PLAIN));
    ck_assert(has_points((double[]){1, 2, 3, 4, 5, 6, 7, 8}, 4, 2) && has_warning("as 4 points"));
    ck_assert(!read_array("'|u1'", "(2, 2, 5)", SIX, 20, PLAIN) && strstr(cause.detail, "reshape"));
    ck_assert(!read_array("'|u1'", "(4294967296, 4294967296, 3)", SIX, 20, PLAIN));
}
END_TEST

START_TEST(a_row_for_each_axis_is_noticed) {
    ck_assert(read_array("'|u1'", "(3, 16)", SIX, 48, PLAIN) && has_warning("transpose"));
    ck_assert(!point_list_shape(&got, 3, &cause) && strstr(cause.detail, "transpose") != NULL);
    ck_assert(read_array("'|u1'", "(3, 16)", SIX, 48, (read_options){.dim = 16}));
    ck_assert_uint_eq(got.warning_count, 0);
    ck_assert(read_array("'|u1'", "(3, 4)", SIX, 12, PLAIN) && got.warning_count == 0);
}
END_TEST

START_TEST(fields_are_chosen_by_name) {
    const char *type = "[('shape', '<U1'), ('Z', '|u1'), ('', '|V1'), ('rgb', '|u1', (3,)), "
                       "('X', '>i2'), ('seen', '|b1'), ('y (m)', '|i1')]";
    const char rows[] = "aaaa\3-rgb\0\1!\2bbbb\6-RGB\0\4!\5";
    REQUIRE(read_array(type, "(2,)", rows, 26, PLAIN), "%s", cause.detail);
    ck_assert(has_points(SIX, 2, 3) && has_warning("ignored columns: shape, rgb, seen"));
    ck_assert(read_array(type, "(2,)", rows, 26, (read_options){.columns = "rgb,2"}));
    ck_assert(has_points((double[]){'r', 'g', 'b', 3, 'R', 'G', 'B', 6}, 2, 4));
    ck_assert(!read_array(type, "(2,)", rows, 26, (read_options){.columns = "w"}));
    ck_assert(strstr(cause.detail, "no field 'w', only shape, Z") != NULL);
    ck_assert(!read_array(type, "(2,)", rows, 26, (read_options){.columns = "shape"}));
    ck_assert(!read_array(type, "(3,)", rows, 26, PLAIN) && strstr(cause.detail, "2 of its 3"));

    ck_assert(
        read_array("[('k', '|u1'), ('xyz', '|u1', (3,))]", "(1, 2)", "k\1\2\3k\4\5\6", 8, PLAIN));
    ck_assert(has_points(SIX, 2, 3));
    ck_assert(read_array("[('a', '<f8'), ('b', '<f8')]", "(3,)", SIX, sizeof SIX, PLAIN));
    ck_assert(has_points(SIX, 3, 2) && has_warning("the coordinates are: a, b"));
    ck_assert(!read_array("[('x', '<f8'), ('o', '|O')]", "(1,)", SIX, 16, PLAIN));
    ck_assert(strstr(cause.detail, "field 2 holds objects") != NULL);
}
END_TEST

static bool read_floats(const float *values, size_t count, read_options options) {
    options.format = FORMAT_F32;
    return read_bytes((const char *)values, count * sizeof *values, options);
}

START_TEST(raw_rows_may_be_longer_than_a_point) {
    const float rows[] = {1, 2, 3, NAN, 4, 5, 6, 0.5F};
    ck_assert(read_floats(rows, 8, (read_options){.row = 4}) && has_points(SIX, 2, 3));
    ck_assert(read_floats(rows, 8, (read_options){.row = 4, .dim = 2}));
    ck_assert(has_points((double[]){1, 2, 4, 5}, 2, 2));
    ck_assert(
        read_floats(rows, 8, (read_options){.row = 4, .columns = "4, 1", .skip_invalid = true}));
    ck_assert(has_points((double[]){0.5, 4}, 1, 2) && got.skipped == 1);
    ck_assert(read_floats(rows, 2, (read_options){.row = 2}) && has_points(SIX, 1, 2));
    const struct {
        read_options options;
        const char *words;
    } cases[] = {{{0}, "?row=4"},
                 {{.row = 5}, "not whole rows of ?row=5"},
                 {{.row = 2, .dim = 3}, "too short"},
                 {{.columns = "1"}, "needs ?row="},
                 {{.row = 4, .columns = "5"}, "from 1 to 4"},
                 {{.row = 4, .columns = "1,"}, "from 1 to 4"},
                 {{.row = 4, .columns = "all"}, "point 1: coordinate 4 is nan"}};
    for (size_t i = 0; i < LENGTH(cases); i++) {
        ck_assert(!read_floats(rows, 8, cases[i].options));
        REQUIRE(strstr(cause.detail, cases[i].words) != NULL, "case %zu: %s", i, cause.detail);
    }
    require_refused("1,2,3\n", (read_options){.row = 3}, "?row= is for ?format=f32 or f64");
}
END_TEST

START_TEST(a_lidar_file_without_its_row_gets_advice) {
    enum { COUNT = 1200 };
    rng random = rng_stream(0);
    float values[COUNT];
    for (size_t row = 3; row <= 5; row++) {
        for (size_t i = 0; i < COUNT; i++) {
            double fraction = (double)rng_below(&random, 100) / 100;
            values[i] = (float)(i % row == 3 ? fraction : 80 * fraction - 40.001);
        }
        ck_assert(read_floats(values, COUNT, PLAIN));
        ck_assert(row == 3 ? got.warning_count == 0 : has_warning(row == 4 ? "?row=4" : "?row=5"));
        ck_assert(!read_bytes((const char *)values, sizeof values, PLAIN));
        ck_assert(strstr(cause.detail, "?format=f32&row=4") != NULL);
    }
}
END_TEST

void add_tests(TCase *tests) {
    use_reader(tests);
    tcase_add_test(tests, arrays_of_any_number_type);
    tcase_add_test(tests, a_batch_of_one_or_a_grid_is_a_list);
    tcase_add_test(tests, a_row_for_each_axis_is_noticed);
    tcase_add_test(tests, fields_are_chosen_by_name);
    tcase_add_test(tests, raw_rows_may_be_longer_than_a_point);
    tcase_add_test(tests, a_lidar_file_without_its_row_gets_advice);
}
