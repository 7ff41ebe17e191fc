/* The cutting of faces, against the winding number of each face's outline in whole numbers. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "mesh/triangulate.h"
#include "support/oracle.h"
#include "support/random.h"
#include "support/runner.h"

enum { MOST = EB_MAX_FACE_CORNERS };

typedef struct polygon {
    int64_t at[MOST][2];
    size_t size;
} polygon;

static polygon drawn;
static double vertices[3 * MOST];

static void add(int64_t x, int64_t y) {
    drawn.at[drawn.size][0] = x;
    drawn.at[drawn.size++][1] = y;
}

static int64_t cross(const int64_t *a, const int64_t *b, const int64_t *c) {
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
}

static void add_polar(double radius, double angle) {
    add(llround(radius * cos(angle)), llround(radius * sin(angle)));
}

static void draw_star(rng *random, size_t size) {
    for (size_t i = 0; i < size; i++) {
        add_polar(1e6 * (0.1 + rng_uniform(random)), 2 * M_PI * (double)i / (double)size);
    }
}

static void draw_comb(rng *random, size_t size) {
    int64_t teeth = (int64_t)(size - 2) / 4;
    int64_t lean = (int64_t)rng_below(random, 2) * 100000;
    add(0, -1);
    add(2 * teeth, -1);
    for (int64_t x = 2 * teeth; x > 0; x -= 2) {
        add(x + lean, 100000);
        add(x - 1 + lean, 100000);
        add(x - 1, 0);
        add(x - 2, 0);
    }
}

static void draw_spiral(rng *random, size_t size) {
    double step = 2 * M_PI / (double)(5 + rng_below(random, 20));
    for (size_t i = 0; i < size / 2; i++) {
        add_polar(1500 + 200 * step * (double)i, step * (double)i);
    }
    for (size_t i = size / 2; i-- > 0;) {
        add_polar(1000 + 200 * step * (double)i, step * (double)i);
    }
}

/* A strip with a row of square holes, each joined to the lower edge by a doubled edge. */
static void draw_keyholes(rng *random, size_t size) {
    int64_t holes = (int64_t)(size - 4) / 7;
    add(0, 0);
    for (int64_t x = 1; x < 4 * holes; x += 4) {
        int64_t foot = x + (int64_t)rng_below(random, 3);
        int64_t y = 1 + (int64_t)rng_below(random, 5);
        const int64_t path[][2] = {{foot, 0},  {x, y}, {x, y + 2}, {x + 2, y + 2},
                                   {x + 2, y}, {x, y}, {foot, 0}};
        for (size_t i = 0; i < LENGTH(path); i++) {
            add(path[i][0], path[i][1]);
        }
    }
    add(4 * holes + 1, 0);
    add(4 * holes + 1, 9);
    add(0, 9);
}

/* Walks around a random tree of the cells of a grid. Neighbouring cells that the tree does not join
 * have a doubled edge between them, so the outline is full of slits, keyholes and pinches. A cell
 * may also shrink to a point, which makes corridors of no width. */
enum { GRID = 7 };
static void walk_cells(rng *random, bool seen[GRID][GRID], int x, int y, int from, size_t thin) {
    static const int STEP[4][2] = {{0, -1}, {1, 0}, {0, 1}, {-1, 0}};
    static const int CORNER[4][2] = {{1, -1}, {1, 1}, {-1, 1}, {-1, -1}};
    seen[x][y] = true;
    int half = rng_below(random, 4) < thin ? 0 : 1;
    for (int turn = 0; turn < 4; turn++) {
        int side = (from + turn) % 4;
        int u = x + STEP[side][0];
        int v = y + STEP[side][1];
        if (u >= 0 && u < GRID && v >= 0 && v < GRID && !seen[u][v] && rng_below(random, 3) > 0) {
            walk_cells(random, seen, u, v, (side + 2) % 4, thin);
        }
        add((thin > 0 ? 4 : 2) * x + half * CORNER[side][0],
            (thin > 0 ? 4 : 2) * y + half * CORNER[side][1]);
    }
}

static void draw_maze(rng *random, size_t size) {
    bool seen[GRID][GRID] = {{false}};
    walk_cells(random, seen, 3, 3, 0, size % 4);
}

static void (*const DRAWINGS[])(rng *, size_t) = {draw_star, draw_comb, draw_spiral, draw_keyholes,
                                                  draw_maze};

/* Lays the polygon in a random plane, at a random scale and place, with no rounding. */
static void lay_out(rng *random, bool may_be_tiny) {
    int64_t u[3];
    int64_t v[3];
    do {
        for (size_t k = 0; k < 3; k++) {
            u[k] = (int64_t)rng_below(random, 5) - 2;
            v[k] = (int64_t)rng_below(random, 5) - 2;
        }
    } while (u[0] * v[1] == u[1] * v[0] && u[1] * v[2] == u[2] * v[1] &&
             u[0] * v[2] == u[2] * v[0]);
    int exponent = 40 - (int)rng_below(random, may_be_tiny ? 700 : 100);
    for (size_t k = 0; k < 3; k++) {
        int64_t far = (int64_t)(rng_below(random, 2) * (rng_bits(random) >> 12));
        for (size_t i = 0; i < drawn.size; i++) {
            int64_t whole = far + drawn.at[i][0] * u[k] + drawn.at[i][1] * v[k];
            vertices[3 * i + k] = ldexp((double)whole, exponent);
        }
    }
}

/* Cuts a mesh of so many copies of the polygon, each from the corner start. */
static eb_status cut_copies(size_t copies, size_t start, eb_array *triangles, eb_mesh_flaw *flaw) {
    uint32_t *indices = must_allocate(copies * drawn.size, sizeof *indices);
    uint32_t *sizes = must_allocate(copies, sizeof *sizes);
    for (size_t i = 0; i < copies * drawn.size; i++) {
        indices[i] = (uint32_t)((start + i) % drawn.size);
        sizes[i / drawn.size] = (uint32_t)drawn.size;
    }
    const eb_mesh mesh = {3, vertices, drawn.size, indices, sizes, copies};
    size_t count = 0;
    eb_status status = eb_mesh_triangulate(&mesh, triangles, &count, flaw);
    REQUIRE(status != EB_OK || count == copies * (drawn.size - 2), "%zu triangles", count);
    free(indices);
    free(sizes);
    return status;
}

static eb_array cut(rng *random) {
    eb_array triangles = {0};
    eb_status status = cut_copies(1, rng_below(random, drawn.size), &triangles, NULL);
    REQUIRE(status == EB_OK, "%s", eb_status_text(status));
    return triangles;
}

/* An edge's share of the winding number about p. */
static int crossing(const int64_t *a, const int64_t *b, const double *p) {
    long double side = (long double)(b[0] - a[0]) * (p[1] - (long double)a[1]) -
                       (long double)(b[1] - a[1]) * (p[0] - (long double)a[0]);
    bool rises = (double)b[1] > p[1];
    if (rises == ((double)a[1] > p[1]) || (rises ? side <= 0 : side >= 0)) {
        return 0;
    }
    return rises ? 1 : -1;
}

static void check_cover(rng *random, const eb_face_triangle *triangles) {
    int64_t missing = 0;
    for (size_t i = 0; i + 2 < drawn.size; i++) {
        const uint32_t *c = triangles[i].corners;
        int64_t area = cross(drawn.at[c[0]], drawn.at[c[1]], drawn.at[c[2]]);
        REQUIRE(area >= 0, "triangle %zu of %zu is flipped", i, drawn.size - 2);
        missing += cross(drawn.at[0], drawn.at[i + 1], drawn.at[i + 2]) - area;
    }
    REQUIRE(missing == 0, "the areas differ");
    for (int probe = 0; probe < 20; probe++) {
        const int64_t *a = drawn.at[rng_below(random, drawn.size)];
        const int64_t *b = drawn.at[rng_below(random, drawn.size)];
        const double p[2] = {(double)(a[0] + b[0]) / 2 + 0.140625,
                             (double)(a[1] + b[1]) / 2 - 0.328125};
        int winding = 0;
        int covers = 0;
        for (size_t i = 0; i < drawn.size; i++) {
            winding += crossing(drawn.at[i], drawn.at[(i + 1) % drawn.size], p);
            for (size_t k = 0; k < 3 && i + 2 < drawn.size; k++) {
                const uint32_t *c = triangles[i].corners;
                covers += crossing(drawn.at[c[k]], drawn.at[c[(k + 1) % 3]], p);
            }
        }
        REQUIRE(covers == winding && (winding == 0 || winding == 1), "%d, %d", covers, winding);
    }
}

START_TEST(flat_faces_are_covered_once) {
    rng random = rng_stream(_i);
    for (int round = 0; round < 1000; round++) {
        drawn.size = 0;
        DRAWINGS[_i](&random, round == 0 ? MOST : 11 + rng_below(&random, 60));
        lay_out(&random, round > 0);
        eb_array triangles = cut(&random);
        check_cover(&random, triangles.items);
        eb_array_free(&triangles);
    }
}
END_TEST

/* Each edge of the face must be in one triangle, and each diagonal in two, once in each direction.
 */
START_TEST(any_face_becomes_a_disc_with_its_outline) {
    rng random = rng_stream(10);
    for (int round = 0; round < 5000; round++) {
        enum { SIZE = 24 };
        drawn.size = 3 + rng_below(&random, SIZE - 2);
        for (size_t i = 0; i < 3 * drawn.size; i++) {
            vertices[i] = round % 2 == 0 ? rng_normal(&random) : (double)rng_below(&random, 3);
        }
        eb_array triangles = cut(&random);
        int uses[SIZE][SIZE] = {{0}};
        for (size_t i = 0; i < drawn.size; i++) {
            uses[(i + 1) % drawn.size][i]++;
            for (size_t k = 0; k < 3 && i + 2 < drawn.size; k++) {
                const uint32_t *c = ((eb_face_triangle *)triangles.items)[i].corners;
                uses[c[k]][c[(k + 1) % 3]]++;
            }
        }
        for (size_t i = 0; i < (size_t)SIZE * SIZE; i++) {
            int count = uses[i / SIZE][i % SIZE];
            REQUIRE(count <= 1 && count == uses[i % SIZE][i / SIZE], "round %d", round);
        }
        eb_array_free(&triangles);
    }
}
END_TEST

/* The face walks out along a crooked path in space, and back the same way. */
START_TEST(a_face_of_no_area_covers_only_its_edges) {
    rng random = rng_stream(11);
    for (int round = 0; round < 3000; round++) {
        size_t steps = 2 + rng_below(&random, 10);
        drawn.size = 2 * steps;
        for (size_t i = 0; i < 3 * (steps + 1); i++) {
            vertices[i] = (double)rng_below(&random, 4);
            vertices[3 * ((drawn.size - i / 3) % drawn.size) + i % 3] = vertices[i];
        }
        eb_array triangles = cut(&random);
        for (size_t i = 0; i + 2 < drawn.size; i++) {
            const uint32_t *c = ((eb_face_triangle *)triangles.items)[i].corners;
            for (size_t k = 0; k < 3; k++) {
                int64_t at[3][2];
                for (size_t j = 0; j < 6; j++) {
                    at[j / 2][j % 2] = (int64_t)vertices[3 * (size_t)c[j / 2] + (k + j % 2) % 3];
                }
                REQUIRE(cross(at[0], at[1], at[2]) == 0, "round %d", round);
            }
        }
        eb_array_free(&triangles);
    }
}
END_TEST

START_TEST(a_large_convex_face_is_no_fan) {
    rng random = rng_stream(12);
    drawn.size = 0;
    for (size_t i = 0; i < 3000; i++) {
        add_polar(1e8, 2 * M_PI * (double)i / 3000);
    }
    if (_i == 1) {
        add(drawn.at[0][0], drawn.at[0][1]);
    }
    lay_out(&random, true);
    eb_array triangles = cut(&random);
    check_cover(&random, triangles.items);
    static int uses[MOST];
    memset(uses, 0, sizeof uses);
    for (size_t i = 0; i < 3 * (drawn.size - 2); i++) {
        uint32_t corner = ((eb_face_triangle *)triangles.items)[i / 3].corners[i % 3];
        REQUIRE(++uses[corner] <= 30, "corner %u", corner);
    }
    eb_array_free(&triangles);
}
END_TEST

/* Random corners cross everywhere, which is the most work that a face can be. */
START_TEST(one_tangle_passes_and_a_mesh_of_them_is_refused) {
    rng random = rng_stream(13);
    drawn.size = MOST;
    for (size_t i = 0; i < LENGTH(vertices); i++) {
        vertices[i] = rng_normal(&random);
    }
    eb_array triangles = {0};
    eb_mesh_flaw flaw;
    ck_assert_int_eq(cut_copies(100, 0, &triangles, &flaw), EB_TOO_MANY_TESTS);
    ck_assert_uint_gt(flaw.face, 0);
    eb_array_free(&triangles);
}
END_TEST

static void check_refusal(eb_mesh mesh, eb_status expected, size_t face, uint32_t index) {
    eb_array triangles = {0};
    size_t count = 0;
    eb_mesh_flaw flaw;
    ck_assert_int_eq(eb_mesh_triangulate(&mesh, &triangles, &count, &flaw), expected);
    ck_assert(flaw.face == face && flaw.from == index && triangles.items == NULL);
}

START_TEST(bad_meshes_are_refused_before_any_allocation) {
    const double at[] = {0, 0, 0, 1, 0, 0, 0, 1, 0, NAN, 0, 0};
    const uint32_t indices[] = {0, 1, 2, 2, 7, 0};
    check_refusal((eb_mesh){2, at, 3, indices, NULL, 1}, EB_INVALID, 0, 0);
    check_refusal((eb_mesh){3, at, 3, indices, NULL, 0}, EB_EMPTY, 0, 0);
    check_refusal((eb_mesh){3, at, 4, indices, NULL, 1}, EB_BAD_COORDINATE, 0, 0);
    check_refusal((eb_mesh){3, at, 3, indices, NULL, 2}, EB_BAD_INDEX, 1, 7);
    check_refusal((eb_mesh){3, at, 3, indices, (uint32_t[]){3, 2}, 2}, EB_INVALID, 1, 0);
    check_refusal((eb_mesh){3, at, 3, indices, (uint32_t[]){3, MOST + 1}, 2}, EB_INVALID, 1, 0);
    check_refusal((eb_mesh){3, at, 3, indices, NULL, EB_MAX_TRIANGLES + 1}, EB_TOO_LARGE, 0, 0);
    uint32_t sizes[EB_MAX_TRIANGLES / (MOST - 2) + 1];
    for (size_t i = 0; i < LENGTH(sizes); i++) {
        sizes[i] = MOST;
    }
    check_refusal((eb_mesh){3, at, 3, indices, sizes, LENGTH(sizes)}, EB_TOO_LARGE, 0, 0);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, flat_faces_are_covered_once, 0, LENGTH(DRAWINGS));
    tcase_add_test(tests, any_face_becomes_a_disc_with_its_outline);
    tcase_add_test(tests, a_face_of_no_area_covers_only_its_edges);
    tcase_add_loop_test(tests, a_large_convex_face_is_no_fan, 0, 2);
    tcase_add_test(tests, one_tangle_passes_and_a_mesh_of_them_is_refused);
    tcase_add_test(tests, bad_meshes_are_refused_before_any_allocation);
}
