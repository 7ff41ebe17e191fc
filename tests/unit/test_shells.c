/* Meshes of several shells, and meshes with seams, against closed forms. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "support/gallery.h"
#include "support/oracle.h"
#include "support/runner.h"
#include "support/scarce.h"

enum { MAX_VERTICES = 40000 };

typedef struct builder {
    double vertices[3 * MAX_VERTICES];
    uint32_t indices[3 * MAX_VERTICES];
    uint32_t sizes[MAX_VERTICES];
    size_t index_count;
    eb_mesh mesh;
} builder;

static builder made;

static void begin(void) {
    made.index_count = 0;
    made.mesh = (eb_mesh){3, made.vertices, 0, made.indices, made.sizes, 0};
}

static void add_vertex(double x, double y, double z) {
    double *at = made.vertices + 3 * made.mesh.vertex_count++;
    at[0] = x;
    at[1] = y;
    at[2] = z;
}

static void add_face(const uint32_t *corners, uint32_t size, bool is_inward) {
    for (uint32_t i = 0; i < size; i++) {
        made.indices[made.index_count++] = corners[is_inward ? size - 1 - i : i];
    }
    made.sizes[made.mesh.face_count++] = size;
}

/* A counter-clockwise polygon of at most 8 corners, drawn out from one height to another. */
static void add_prism(const double *outline, uint32_t size, double low, double high,
                      bool is_inward) {
    uint32_t first = (uint32_t)made.mesh.vertex_count;
    uint32_t lids[2][8];
    for (uint32_t i = 0; i < size; i++) {
        uint32_t next = first + 2 * ((i + 1) % size);
        add_vertex(outline[2 * i], outline[2 * i + 1], low);
        add_vertex(outline[2 * i], outline[2 * i + 1], high);
        lids[0][i] = first + 2 * i;
        lids[1][i] = first + 2 * i + 1;
        add_face((const uint32_t[]){lids[0][i], next, next + 1, lids[1][i]}, 4, is_inward);
    }
    add_face(lids[0], size, !is_inward);
    add_face(lids[1], size, is_inward);
}

/* A negative half side winds the cube inward. */
static void add_cube(double x, double y, double z, double half) {
    double h = fabs(half);
    add_prism((const double[]){x - h, y - h, x + h, y - h, x + h, y + h, x - h, y + h}, 4, z - h,
              z + h, half < 0);
}

/* A U of area 28 with its gap at 2 < x < 4 and y > 2, pulled in all around. */
static void add_u(double inset, bool is_inward) {
    double a = inset;
    add_prism((const double[]){a, a, 6 - a, a, 6 - a, 6 - a, 4 + a, 6 - a, 4 + a, 2 - a, 2 - a,
                               2 - a, 2 - a, 6 - a, a, 6 - a},
              8, a, 2 - a, is_inward);
}

static eb_status try_measure(double *volume, eb_mesh_repairs *repairs) {
    eb_moments *moments = NULL;
    eb_status status = eb_moments_create(3, &moments);
    if (status == EB_OK) {
        status = eb_mesh_measure(moments, &made.mesh, EB_OVER_VOLUME, NULL, repairs);
    }
    *volume = status == EB_OK ? eb_moments_weight(moments) : 0;
    eb_moments_destroy(moments);
    return status;
}

typedef struct arrangement {
    const char *name;
    double volume;
    size_t turned_solids;
    bool has_u;
    double cubes[4][4]; /* the centre and the half side */
} arrangement;

static const arrangement ARRANGEMENTS[] = {
    {"a mirrored one between two", 24, 1, false, {{-4, 0, 0, 1.0001}, {0, 0, 0, -1}, {6, 0, 0, 1}}},
    {"a cavity", 56, 0, false, {{0, 0, 0, 2}, {0, 0, 0, -1}}},
    {"a cavity in a mirrored solid",
     216 + 56,
     1,
     false,
     {{9, 0, 0, 3}, {0, 0, 0, -2}, {0, 0, 0, 1}}},
    {"an island in a cavity", 216 - 64 + 8, 0, false, {{0, 0, 0, 1}, {0, 0, 0, -2}, {0, 0, 0, 3}}},
    {"a cavity that touches three walls", 56, 0, false, {{0, 0, 0, 2}, {1, 1, 1, -1}}},
    {"one that sticks out", 72, 1, false, {{0, 0, 0, 2}, {1.1, 0, 0, -1}}},
    {"sharing a corner", 72, 1, false, {{0, 0, 0, 2}, {3, 3, 3, -1}}},
    {"sharing an edge", 16 + 64, 1, false, {{0, 0, 0, 1}, {2, 2, 0, -1}, {9, 0, 0, 2}}},
    {"sharing a face", 16 + 64, 1, false, {{0, 0, 0, 1}, {2, 0, 0, -1}, {9, 0, 0, 2}}},
    {"in the gap of a U", 56 + 1, 1, true, {{3, 4, 1, -0.5}}},
    {"filling that gap", 56 + 8, 1, true, {{3, 4, 1, -1}}},
    {"in an arm of the U", 56 - 1, 0, true, {{1, 4, 1, -0.5}}},
    {"with one edge in the gap", 56 + 1, 1, true, {{1.51, 1.51, 1, -0.5}}}};

/* Each arrangement has three cases: as it is, turned as doubles, and turned as float32. */
START_TEST(a_shell_in_no_other_is_a_solid) {
    const arrangement *given = &ARRANGEMENTS[_i / 3];
    rng random = rng_stream(_i);
    begin();
    if (given->has_u) {
        add_u(0, false);
    }
    for (size_t i = 0; i < 4 && given->cubes[i][3] != 0; i++) {
        add_cube(given->cubes[i][0], given->cubes[i][1], given->cubes[i][2], given->cubes[i][3]);
    }
    if (_i % 3 > 0) {
        gallery_turn(&random, _i % 3 == 2, made.vertices, made.mesh.vertex_count);
    }
    double volume = 0;
    eb_mesh_repairs repairs;
    REQUIRE_OK(try_measure(&volume, &repairs));
    REQUIRE(fabs(volume - given->volume) < 0.01 && repairs.turned_solids == given->turned_solids &&
                repairs.welded_vertices == 0,
            "%s: volume %g, with %zu turned", given->name, volume, repairs.turned_solids);
}
END_TEST

/* The triangle fans of the U's lids reach out over its gap, where no face is. */
START_TEST(a_hollow_u_has_a_cavity) {
    double volume = 0;
    eb_mesh_repairs repairs;
    begin();
    add_u(0, _i == 1);
    add_u(0.5, _i == 0);
    REQUIRE_OK(try_measure(&volume, &repairs));
    ck_assert_double_eq_tol(volume, 56 - 13, 1e-12);
}
END_TEST

/* Every corner of the bar is inside the U, and its middle is not. */
START_TEST(a_bar_across_a_gap_is_a_solid) {
    double volume = 0;
    eb_mesh_repairs repairs;
    begin();
    add_prism((const double[]){0, 0, 60, 0, 60, 6, 4.01, 6, 4.01, 2, 4, 2, 4, 6, 0, 6}, 8, 0, 2,
              false);
    add_prism((const double[]){1, 3, 59, 3, 59, 4, 1, 4}, 4, 0.5, 1.5, true);
    REQUIRE_OK(try_measure(&volume, &repairs));
    ck_assert_double_eq_tol(volume, 720 - 0.08 + 58, 1e-9);
}
END_TEST

START_TEST(a_foam_beside_thousands_of_mirrored_parts) {
    enum { SIDE = 13, CELLS = SIDE * SIDE * SIDE };
    double volume = 0;
    eb_mesh_repairs repairs;
    begin();
    add_cube(6, 6, 6, 7);
    for (int i = 0; i < CELLS; i++) {
        const int cell[3] = {i % SIDE, i / SIDE % SIDE, i / SIDE / SIDE};
        add_cube(cell[0], cell[1], cell[2], -0.25);
        add_cube(20 + i, 0, 0, -0.25);
    }
    REQUIRE_OK(try_measure(&volume, &repairs));
    ck_assert_double_eq_tol(volume, 14 * 14 * 14, 1e-9);
    ck_assert_uint_eq(repairs.turned_solids, CELLS);
}
END_TEST

/* What a file keeps of a number: so many digits, or six decimals for 0. */
static double as_saved(double value, int digits) {
    char text[40];
    (void)snprintf(text, sizeof text, digits > 0 ? "%.*g" : "%.*f", digits > 0 ? digits : 6, value);
    return strtod(text, NULL);
}

enum { SIDES = 24, RINGS = 12 };

/* A sphere of rings that repeat their first vertex at 2 pi, with a whole ring at each pole. Returns
 * the volume that it would have if it were closed. */
static double make_sphere(double radius, bool is_float, int digits) {
    double volume = 0;
    begin();
    for (uint32_t i = 0; i < (RINGS + 1) * (SIDES + 1); i++) {
        uint32_t ring = i / (SIDES + 1);
        double down = M_PI * ring / RINGS;
        double around = 0.3 + 2 * M_PI * (i % (SIDES + 1)) / SIDES;
        const double at[3] = {
            is_float ? sinf((float)down) * cosf((float)around) : sin(down) * cos(around),
            is_float ? sinf((float)down) * sinf((float)around) : sin(down) * sin(around),
            is_float ? cosf((float)down) : cos(down)};
        add_vertex(as_saved(radius * at[0], digits), as_saved(radius * at[1], digits),
                   as_saved(radius * at[2], digits));
        if (ring < RINGS && i % (SIDES + 1) < SIDES) {
            add_face((const uint32_t[]){i, i + SIDES + 1, i + SIDES + 2, i + 1}, 4, false);
            double a = sin(down);
            double b = sin(down + M_PI / RINGS);
            volume += sin(2 * M_PI / SIDES) / 2 * (a * a + a * b + b * b) / 3 *
                      (cos(down) - cos(down + M_PI / RINGS));
        }
    }
    return volume * radius * radius * radius;
}

START_TEST(a_computed_seam_is_welded_and_a_hole_is_not) {
    static const struct {
        double radius;
        bool is_float;
        int digits;
    } files[] = {{1, false, 17}, {1e-9, false, 17}, {1, true, 17},  {1024, true, 17},
                 {1, true, 9},   {1, true, 6},      {250, true, 6}, {250, true, 0}};
    double expected = make_sphere(files[_i].radius, files[_i].is_float, files[_i].digits);
    double volume = 0;
    eb_mesh_repairs repairs;
    REQUIRE_OK(try_measure(&volume, &repairs));
    ck_assert_double_eq_tol(volume / expected, 1, files[_i].is_float ? 1e-5 : 1e-12);
    ck_assert(repairs.welded_vertices > 0 && repairs.weld_distance < 1e-5 * files[_i].radius);
    made.mesh.face_count--;
    ck_assert_int_eq(try_measure(&volume, &repairs), EB_NOT_CLOSED);
    made.mesh.face_count++;
    /* A slit that is far above the file's precision. */
    double *end_of_equator = made.vertices + 3 * (RINGS / 2 * (SIDES + 1) + SIDES);
    end_of_equator[2] =
        as_saved(files[_i].radius * (files[_i].is_float ? 0x1p-12 : 1e-12), files[_i].digits);
    ck_assert_int_eq(try_measure(&volume, &repairs), EB_NOT_CLOSED);
}
END_TEST

/* One vertex next to the pole pierces the outside, with under 1% of the cavity's area. */
START_TEST(a_cavity_may_pierce_its_wall_a_little) {
    double sphere = make_sphere(1, false, 17);
    for (size_t i = 0; i < 3 * made.mesh.vertex_count; i++) {
        made.vertices[i] = -made.vertices[i];
    }
    made.vertices[3 * (SIDES + 4) + 2] = -1.011;
    add_cube(0, 0, 0, 1.01);
    double volume = 0;
    eb_mesh_repairs repairs;
    REQUIRE_OK(try_measure(&volume, &repairs));
    ck_assert_double_eq_tol(volume, 8 * pow(1.01, 3) - sphere, 0.01);
}
END_TEST

START_TEST(any_failed_allocation_is_an_error_that_leaks_nothing) {
    long blocks = scarce_live_blocks();
    double expected = make_sphere(3, false, 17) - 8 + 1;
    add_cube(0, 0, 0, -1);
    add_cube(9, 0, 0, -0.5);
    long nth = 0;
    for (bool has_failed = true; has_failed; nth++) {
        double volume = 0;
        eb_mesh_repairs repairs;
        scarce_fail_after(nth);
        eb_status status = try_measure(&volume, &repairs);
        has_failed = scarce_fail_after(-1) < 0;
        ck_assert(status == EB_OK ? fabs(volume - expected) < 1e-9
                                  : has_failed && status == EB_NO_MEMORY);
        ck_assert_int_eq(scarce_live_blocks(), blocks);
    }
    ck_assert_int_gt(nth, 10);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_shell_in_no_other_is_a_solid, 0, 3 * LENGTH(ARRANGEMENTS));
    tcase_add_loop_test(tests, a_hollow_u_has_a_cavity, 0, 2);
    tcase_add_test(tests, a_bar_across_a_gap_is_a_solid);
    tcase_add_test(tests, a_foam_beside_thousands_of_mirrored_parts);
    tcase_add_loop_test(tests, a_computed_seam_is_welded_and_a_hole_is_not, 0, 8);
    tcase_add_test(tests, a_cavity_may_pierce_its_wall_a_little);
    tcase_add_test(tests, any_failed_allocation_is_an_error_that_leaks_nothing);
}
