/* The readers of clouds and meshes. */
#include <math.h>
#include <stdlib.h>

#include "unit/reader.h"

static const read_options PLAIN = {0};
static const read_options FACES = {.wants_faces = true};
static const read_options SKIPPING = {.skip_invalid = true};

static read_options options_for(const sample_kind *kind) {
    return (read_options){.format = strcmp(kind->format, "f64") == 0 ? FORMAT_F64 : FORMAT_JSON};
}

/* Where the format can hold that, at a surveyor's coordinates with every bit in use. */
static buffer brick_as(const sample_kind *kind, double corners[24]) {
    static const double centers[2][3] = {{100.25, -7, 0.125}, {665187.522077, 5648349.895035, 0.1}};
    sample_shape brick = sample_brick(centers[(kind->traits & SAMPLE_DOUBLES) != 0], corners);
    return sample_write(kind, &brick);
}

START_TEST(each_format_gives_its_points_and_faces) {
    const sample_kind *kind = &SAMPLE_KINDS[_i];
    double corners[24];
    buffer file = brick_as(kind, corners);
    REQUIRE(read_bytes(file.data, file.size, options_for(kind)), "%s: %s", kind->name,
            cause.detail);
    ck_assert_str_eq(FORMAT_NAMES[got.format], kind->format);
    REQUIRE(has_points(corners, 8, 3) && got.face_count == 0, "%s is misread", kind->name);
    if (kind->traits & SAMPLE_FACES) {
        REQUIRE(read_bytes(file.data, file.size, FACES), "%s: %s", kind->name, cause.detail);
        ck_assert_uint_eq(got.face_count, 12);
        ck_assert_double_eq_tol(mesh_volume(), 8, 1e-8);
    }
    buffer_free(&file);
}
END_TEST

/* Only a cut within the last line of text can go unseen. One in the faces leaves the points. */
START_TEST(a_cut_shows) {
    const sample_kind *kind = &SAMPLE_KINDS[_i];
    double corners[24];
    buffer file = brick_as(kind, corners);
    for (size_t size = 0; size < file.size; size++) {
        bool is_last_line = file.data[file.size - 1] == '\n' &&
                            memchr(file.data + size, '\n', file.size - size - 1) == NULL;
        bool may_pass = is_last_line || !(kind->traits & SAMPLE_SHOWS_CUT);
        if (kind->traits & SAMPLE_FACES) {
            REQUIRE(may_pass || !read_bytes(file.data, size, FACES), "%s at %zu", kind->name, size);
        }
        bool read = read_bytes(file.data, size, options_for(kind));
        REQUIRE(!read || may_pass || (has_points(corners, 8, 3) && has_warning("points are whole")),
                "%s at %zu", kind->name, size);
        ck_assert(read || cause.code == FAULT_INVALID);
    }
    buffer_free(&file);
}
END_TEST

START_TEST(curl_d_is_noticed) {
    const sample_kind *kind = &SAMPLE_KINDS[_i];
    double corners[24];
    buffer file = brick_as(kind, corners);
    size_t size = 0;
    for (size_t i = 0; i < file.size; i++) {
        file.data[size] = file.data[i];
        size += file.data[i] != '\n' && file.data[i] != '\r' && file.data[i] != '\0';
    }
    bool read = read_bytes(file.data, size, options_for(kind));
    REQUIRE(read ? has_points(corners, 8, 3) : strstr(cause.detail, "--data-binary") != NULL,
            "%s: %s", kind->name, cause.detail);
    buffer_free(&file);
}
END_TEST

START_TEST(odd_but_valid_files) {
    static const double points[] = {1.5, 2, 3, 4, 5, 6};
    static const char *const texts[] = {
        "ply\r\nformat ascii 1.0\r\na bare remark\r\nelement camera 1\r\nproperty int k\r\n"
        "element vertex 2\r\nproperty float32 Z\r\nproperty list uchar int a\r\nproperty float "
        "X\r\n"
        "property float Y\r\nend_header\r\n9\r\n3 2 7 7 1,5 2\r\n\r\n6 0 4 5",
        "\xEF\xBB\xBFg a\rv 1.5 2 \\\r3 0.5\rvt 0 0\rv\t4 5 6 1 0 0 # red\r",
        "Exported by foo\nv 1.5 2 3\nv 4 5 6\nvn 0 0 1\n",
        "{\"n\":\"caf\xE9 \\\"\",\"x\":1.5,\"y\":2,\"z\":3,\"a\":NaN}\n{\n "
        "\"x\":4,\"y\":5,\"z\":6\n}",
        "OFF2 0 0\n1.5 2 3\n4 5 6\n",
        "# one\nSTC4OFF\n2 0\n3 4 6 2 1 1 1 0 0\n4 5 6 1 1 1 1 0 0\n",
        "nOFF\n3\n2 0 0\n1.5 2 3\n4 5 6\n",
        "SOLID a\nFACET NORMAL 0 0 0\nOUTER LOOP\nVERTEX 1.5 2 3\nVERTEX 4 5 6\nVERTEX 15e-1 2 3\n"
        "ENDLOOP\nENDFACET\nENDSOLID a\nsolid b\nendsolid b\n",
        "FIELDS h x y z\nCOUNT 2 1 1 1\nWIDTH 1\nHEIGHT 3\nDATA ascii\n0 nan 1.5 2 3\n"
        "0 0 nan -nan NaN\n0 0 4 5 6\n",
        "[{\"X\":1.5,\"y\":2,\"z\":3,\"rgb\":[1,2]},[4,5,6]]",
        "{\"id\":7,\"x\":1.5,\"y\":2,\"z\":3}\r\n\r\n{\"id\":8,\"x\":4,\"y\":5,\"z\":6}"};
    for (size_t i = 0; i < LENGTH(texts); i++) {
        require_read(texts[i], PLAIN, points, 2, 3);
    }
    ck_assert(got.has_ids && got.id_count == 2 && got.ids[1] == 8);
    ck_assert(read_text("v 0 0 0\nv 6 0 0\nv 0 1 0\nf 1/1 3/1 2/1\nf 1//2 2//2 4//2\nv 0 0 1\n"
                        "f -4 -1 -2\nf 2/1/1 3/1/1 \\\n 4/1/1\n",
                        FACES));
    ck_assert_double_eq_tol(mesh_volume(), 1, 1e-15);
}
END_TEST

#define PLY_OF(format, count)                                                                      \
    "ply\nformat " format " 1.0\nelement vertex " count "\nproperty float x\nproperty float y\n"

START_TEST(a_bad_row_is_named_or_skipped) {
    static const char *const cases[][2] = {
        {PLY_OF("ascii", "2") "end_header\n1 2\n3 x\n", "line 8: expected a number, found 'x'"},
        {PLY_OF("ascii", "2") "end_header\n1 inf\n3 4\n", "line 7: coordinate 2 is inf"},
        {PLY_OF("ascii", "2") "end_header\n1\n3 4\n", "line 7: expected a number, but the line"},
        {PLY_OF("binary_big_endian", "2") "end_header\nAAAAAAAAAAAA\x7F\x7F\xFF\xFF", "point 2"},
        {"v 1 2 3\n\nv 4 5\n", "line 3: expected a number, but the line ends"},
        {"v nan 2 3\nv 4 5 6\n", "line 1: coordinate 1 is nan"},
        {"{\"x\":[1,null],\"y\":[2,\"a,]\"]}", "point 2: x[1]: expected a number"},
        {"OFF\n2 0 0\n1 2 3\n4 5 six\n", "line 4"},
        {"# .PCD\nFIELDS x y\nPOINTS 2\nDATA ascii\n1 inf\n3 4\n", "line 5"},
        {"[1,2]\n[3,\n", "line 2"},
        {"{\"x\":1,\"y\":null}\n{\"x\":1,\"y\":2}\n", "line 1: y: expected a number"},
        {"{\"x\":1,\"y\":2}\n{\"x\":1,\"z\":2}\n", "line 2: \"y\" is missing"},
        {"[{\"x\":1,\"id\":2},{\"x\":1}]", "points[1]: either every point"},
        {"[[NaN,\"]\"],[3,4]]", "points[0][0]"}};
    for (size_t i = 0; i < LENGTH(cases); i++) {
        require_refused(cases[i][0], PLAIN, cases[i][1]);
        REQUIRE(read_text(cases[i][0], SKIPPING), "%s gives: %s", cases[i][0], cause.detail);
        ck_assert(got.count == 1 && got.skipped == 1);
    }
    require_refused("{\"points\":[[1],[]],\"ids\":[1]}", SKIPPING, "were skipped");
    require_refused("v 0 0 0\nf 1 1 2\n", FACES, "line 2: a face has vertex 2");
    require_refused("v 0 0 0\nf 0 1 1\n", FACES, "line 2: '0' is no vertex");
    require_refused("OFF 1 1 0\n0 0 0\n3 0 0 1\n", FACES, "line 3: index 1");
}
END_TEST

START_TEST(bad_lines_do_not_read_on) {
    buffer text = {0};
    for (int i = 0; i < 100000; i++) {
        buffer_print(&text, "{\"x\":1,\"y\":2%s\n", i % 1000 == 0 ? "}" : ",\"a\":[");
    }
    ck_assert(read_text(text.data, SKIPPING) && got.count == 100 && got.skipped == 99900);
    buffer_free(&text);
}
END_TEST

START_TEST(a_count_takes_no_memory) {
    static const char *const texts[] = {
        PLY_OF("ascii", "9000000000000") "end_header\n1 2\n",
        PLY_OF("binary_little_endian", "9000000000000") "end_header\nAAAAAAAA",
        PLY_OF("binary_little_endian", "1") "property list uint double k\nend_header\nAAAAAAAAzzzz",
        "OFF\n4000000000 4000000000 0\n1 2 3\n",
        "# .PCD\nFIELDS x y\nWIDTH 9000000000000\nHEIGHT 9000000000000\nDATA binary\nAAAAAAAA",
        "# .PCD\nFIELDS x y\nPOINTS 9\nDATA binary_compressed\nzzzzzzzzzzzz",
        "9000000000000\n1 2 3\n"};
    for (size_t i = 0; i < LENGTH(texts); i++) {
        require_refused(texts[i], PLAIN, "cut off");
        ck_assert_uint_le(got.own_values.capacity, 1024);
    }
    ck_assert(read_text(PLY_OF("ascii", "1") "end_header\n1 2\n3 4\n", PLAIN));
    ck_assert(has_warning("line 8"));
}
END_TEST

START_TEST(json_may_come_by_columns) {
    static const double points[] = {1.5, 2, 3, 4, 5, 6};
    static const char *const texts[] = {
        "{\"x\": [1.5, 4], \"y\": [2, 5], \"z\": [3, 6]}",
        "\xEF\xBB\xBF{\r\n\"name\": [\"a]\", \"\\\"\"], \"Z\": [3,6], \"n\": 2, \"Y\": [2,5], "
        "\"X\": [1.5,4]}\r\n",
        "{\"id\": [\"a\", \"b\"], \"x\": [1.5, 4], \"y\": [2, 5], \"z\": [3, 6]}",
        "{\"x\":{\"0\":1.5,\"9\":4},\"y\":{\"0\":2,\"9\":5},\"z\":{\"0\":3,\"9\":6},\"id\":{\"0\":"
        "7,\"9\":8}}"};
    for (size_t i = 0; i < LENGTH(texts); i++) {
        require_read(texts[i], PLAIN, points, 2, 3);
        ck_assert(got.format == FORMAT_JSON && got.has_ids == (i == 3));
    }
    ck_assert(got.id_count == 2 && got.ids[1] == 8);
    require_read("{\"x\":[1.5,3],\"y\":[2,4],\"rgb\":[[1],[2]]}", PLAIN, points, 2, 2);
    ck_assert(has_warning("ignored columns: rgb"));
    static const char *const refusals[][2] = {
        {"{\"x\":[1,2],\"y\":[3]}", "y: it has 1 values"},
        {"{\"x\":[1],\"y\":[3,4]}", "y: it does not end after 1 values"},
        {"{\"x\":[1],\"y\":3}", "\"y\" must be a column"},
        {"{\"x\":[1],\"z\":[3]}", "\"y\" is missing"},
        {"{\"x\":[1],\"X\":[3]}", "twice"},
        {"{\"x\":[1 2],\"y\":[3,4]}", "x: expected ','"},
        {"{\"x\":{\"0\":1},\"y\":{\"1\":3}}", "the row \"1\" where \"x\" has \"0\""},
        {"{\"x\":[1]}\n{\"x\":[2]}\n", "the end of the body"}};
    for (size_t i = 0; i < LENGTH(refusals); i++) {
        require_refused(refusals[i][0], PLAIN, refusals[i][1]);
    }
}
END_TEST

START_TEST(a_file_that_loses_every_row_is_refused) {
    require_refused("v 1 2\nv 3 4\n", SKIPPING, "all 2 rows were skipped; the first is line 1");
    require_refused("{\"x\":null}\n", SKIPPING, "no point is left");
    require_refused(PLY_OF("ascii", "1") "end_header\nnan nan\n", PLAIN, "each has a NaN");
    ck_assert(read_text("[[null]]", SKIPPING) && got.count == 0 && got.skipped == 1);
    ck_assert(read_text(PLY_OF("ascii", "0") "end_header\n", PLAIN) && got.count == 0);
}
END_TEST

START_TEST(foreign_formats_are_named) {
    static const char *const cases[][2] = {{"DRACO\2\2", "Draco"},
                                           {"Kaydara FBX Binary  ", "FBX"},
                                           {"PK\3\4....xl/workbook.xml", "xlsx"},
                                           {"{\"asset\": {}, \"scenes\": {}}", "glTF 1"},
                                           {"ncols 2\nnrows 1\ncellsize 1\n7 8\n", "Esri"},
                                           {"<!DOCTYPE html>\n404 1 2\n", "web page"}};
    for (size_t i = 0; i < LENGTH(cases); i++) {
        require_refused(cases[i][0], PLAIN, cases[i][1]);
        ck_assert_int_eq(cause.code, FAULT_UNSUPPORTED_FORMAT);
    }
}
END_TEST

void add_tests(TCase *tests) {
    use_reader(tests);
    tcase_add_loop_test(tests, each_format_gives_its_points_and_faces, 0, SAMPLE_KIND_COUNT);
    tcase_add_loop_test(tests, a_cut_shows, 0, SAMPLE_KIND_COUNT);
    tcase_add_loop_test(tests, curl_d_is_noticed, 0, SAMPLE_KIND_COUNT - 1);
    tcase_add_test(tests, odd_but_valid_files);
    tcase_add_test(tests, a_bad_row_is_named_or_skipped);
    tcase_add_test(tests, bad_lines_do_not_read_on);
    tcase_add_test(tests, a_count_takes_no_memory);
    tcase_add_test(tests, json_may_come_by_columns);
    tcase_add_test(tests, a_file_that_loses_every_row_is_refused);
    tcase_add_test(tests, foreign_formats_are_named);
}
