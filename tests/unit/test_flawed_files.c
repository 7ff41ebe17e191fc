/* A flaw that leaves a file's points whole is a warning. One that may not is still refused. */
#include <stdlib.h>

#include "unit/reader.h"

static const read_options PLAIN = {0};
static const read_options FACES = {.wants_faces = true};

/* A tetrahedron of volume 1. */
static const double POINTS[] = {0, 0, 0, 6, 0, 0, 0, 1, 0, 0, 0.5, 1};
#define VERTICES "0 0 0\n6 0 0\n0 1 0\n0 0.5 1\n"
#define THREE_FACES "3 0 2 1\n3 0 1 3\n3 1 2 3\n"
#define LAST_FACE "3 2 0 3\n"

#define PLY(vertices, rest)                                                                        \
    "ply\nformat ascii 1.0\nelement vertex " #vertices "\nproperty float x\nproperty float y\n"    \
    "property float z\n" rest "end_header\n"
#define PLY_MESH(vertices, faces)                                                                  \
    PLY(vertices, "element face " #faces "\nproperty list uchar int vertex_indices\n")

START_TEST(whole_points_are_read_with_a_warning) {
    static const struct {
        const char *text;
        const char *warning;
        bool is_mesh_whole;
    } cases[] = {{PLY_MESH(4, 4) VERTICES THREE_FACES, "it has 3 of its 4 face rows", false},
                 {PLY_MESH(4, 4) VERTICES, "it has 0 of its 4 face rows", false},
                 {PLY_MESH(4, 4) VERTICES "3 0 2 1\n3 0 1\n3 1 2 3\n" LAST_FACE, "line 15", false},
                 {PLY_MESH(4, 4) VERTICES THREE_FACES "3 2\n0\n\n3\n", "lines 17 to 20", true},
                 {PLY_MESH(4, 4) VERTICES THREE_FACES "3 2 0 3 255 0 0\n", "line 17: '255'", true},
                 {PLY_MESH(4, 4) "0 0 0 9\n6 0 0 9\n0 1 0 9\n0 0.5 1 9\n" THREE_FACES LAST_FACE,
                  "line 10: '9'", true},
                 {PLY_MESH(4, 4) "0\n0\n0\n6 0\n0\n0 1 0\n0\n0.5 1\n" THREE_FACES LAST_FACE,
                  "lines 10 to 12", true},
                 {"OFF\n4 4 0\n" VERTICES THREE_FACES, "it has 3 of its 4 faces", false},
                 {"OFF\n4 4 0\n" VERTICES THREE_FACES "3 2 oops 3\n", "'oops'", false},
                 {"OFF\n4 4 0\n" VERTICES "3\n0 2 1\n3\n0 1 3\n3\n1 2 3 # c\n3\n2 0 3\n",
                  "lines 7 to 8", true},
                 {"FIELDS x y z\nPOINTS 4\nDATA ascii\n0 0 0\n6 0 0 7\n0 1 0\n0 0.5 1\n",
                  "line 5: '7'", false}};
    for (size_t i = 0; i < LENGTH(cases); i++) {
        require_read(cases[i].text, PLAIN, POINTS, 4, 3);
        REQUIRE(has_warning(cases[i].warning), "case %zu warns: %s", i, got.warnings.data);
        bool is_mesh = read_text(cases[i].text, FACES) && got.face_count > 0;
        REQUIRE(is_mesh == cases[i].is_mesh_whole, "case %zu as a mesh", i);
        ck_assert(!is_mesh || fabs(mesh_volume() - 1) < 1e-15);
    }
}
END_TEST

START_TEST(a_wrong_count_of_vertices_is_no_flaw_of_the_faces) {
    static const char *const texts[] = {PLY_MESH(5, 4) VERTICES THREE_FACES LAST_FACE,
                                        PLY_MESH(8, 4) VERTICES THREE_FACES LAST_FACE,
                                        "OFF\n5 4 0\n" VERTICES THREE_FACES LAST_FACE,
                                        "OFF\n1 4 0\n0.5 0 0\n0.5 1 1\n" THREE_FACES LAST_FACE,
                                        PLY_MESH(1, 1) "0 0 0\n0.5 1 1\n3 0 0 0\n",
                                        PLY_MESH(1, 1) "0 0 0.12"};
    for (size_t i = 0; i < LENGTH(texts); i++) {
        require_refused(texts[i], PLAIN, "the vertices may not end where the header says");
    }
    double corners[24];
    sample_shape brick = sample_brick((double[]){0.1, 0.2, 0.3}, corners);
    buffer file = sample_write(sample_kind_named("binary.ply"), &brick);
    char *count = memmem(file.data, file.size, "vertex 8", 8);
    for (count[7] = '3'; count[7] < '8'; count[7]++) {
        ck_assert(!read_bytes(file.data, file.size, PLAIN));
    }
    buffer_free(&file);
}
END_TEST

START_TEST(a_short_row_does_not_borrow_from_the_next) {
    const char *text = PLY(5, "") "7 7\n" VERTICES;
    require_refused(text, PLAIN, "line 8: expected a number, but the line ends");
    require_read(text, (read_options){.skip_invalid = true}, POINTS, 4, 3);
}
END_TEST

START_TEST(placeholders_and_truths) {
    require_read(PLY(6, "") "nan nan nan\n" VERTICES "1 -NaN 1\n", PLAIN, POINTS, 4, 3);
    ck_assert(got.skipped == 2 && got.warning_count == 0);
    require_refused(PLY_MESH(5, 1) "nan nan nan\n" VERTICES "3 1 2 3\n", FACES, "line 10");
    require_read(
        "ply\nformat binary_big_endian 1.0\nelement vertex 2\nproperty float x\n"
        "property bool k\nproperty uchar y\nend_header\n\x7F\xFF\xFF\xFF\1\2\x41\1\1\1\1\2",
        PLAIN, (double[]){0x1.020202p3, 2}, 1, 2);
    require_read(PLY(2, "property bool seen\n") "0 0 0 True\n6 0 0 0\n", PLAIN, POINTS, 2, 3);
}
END_TEST

START_TEST(strips_keep_their_winding) {
    static const char *const strips[] = {"6 0 2 1 3 0 2\n0\n", "10 0 2 1 3 -1 1 3 0 2 -1\n0\n",
                                         "4 0 2 1 3\n7 1 1 1 3 0 2 2\n"};
    for (size_t i = 0; i < LENGTH(strips); i++) {
        buffer text = {0};
        buffer_print(&text, "%s%s",
                     PLY(4, "element tristrips 2\nproperty list int int vertex_indices\n") VERTICES,
                     strips[i]);
        REQUIRE(read_text(text.data, FACES), "%s", cause.detail);
        ck_assert_uint_eq(got.face_count, 4);
        ck_assert_double_eq_tol(mesh_volume(), 1, 1e-15);
        buffer_free(&text);
    }
}
END_TEST

START_TEST(an_stl_is_known_by_its_triangles) {
    static const size_t trailing[] = {0, 1, 49, 50, 4096};
    double corners[24];
    sample_shape brick = sample_brick((double[]){1, 2, 3}, corners);
    for (size_t i = 0; i < 2 * LENGTH(trailing); i++) {
        bool is_counted = i % 2 == 1;
        if (!is_counted && trailing[i / 2] >= 50) {
            continue; /* nothing would tell those bytes from triangles */
        }
        buffer file = sample_write(sample_kind_named("binary.stl"), &brick);
        memset(file.data, 'h', 80);
        file.data[80] = (char)(is_counted ? 12 : 0);
        for (size_t k = 0; k < trailing[i / 2]; k++) {
            buffer_add_char(&file, 0);
        }
        REQUIRE(read_bytes(file.data, file.size, FACES), "case %zu: %s", i, cause.detail);
        ck_assert(has_points(corners, 8, 3) && got.face_count == 12);
        ck_assert(has_warning("counts no triangles") == !is_counted);
        ck_assert(has_warning("bytes beyond") == (trailing[i / 2] > 0));
        buffer_free(&file);
    }
}
END_TEST

START_TEST(raw_floats_are_no_stl) {
    rng random = rng_stream(0);
    for (size_t trial = 0; trial < 300; trial++) {
        float values[2000] = {0};
        for (size_t i = 21; i < LENGTH(values); i++) {
            bool is_blank = rng_below(&random, 10) < trial % 10;
            values[i] = is_blank ? 0 : (float)rng_below(&random, 100000) / 777;
        }
        ck_assert(!read_bytes((const char *)values, sizeof values, PLAIN));
    }
}
END_TEST

void add_tests(TCase *tests) {
    use_reader(tests);
    tcase_add_test(tests, whole_points_are_read_with_a_warning);
    tcase_add_test(tests, a_wrong_count_of_vertices_is_no_flaw_of_the_faces);
    tcase_add_test(tests, a_short_row_does_not_borrow_from_the_next);
    tcase_add_test(tests, placeholders_and_truths);
    tcase_add_test(tests, strips_keep_their_winding);
    tcase_add_test(tests, an_stl_is_known_by_its_triangles);
    tcase_add_test(tests, raw_floats_are_no_stl);
}
