/* Points, boxes and hulls on the way out, read back as files. */
#include "http/session.h"

/* Posts the last reply's body. */
static json_t *post_reply(long status, const char *path) {
    size_t size = http.size;
    char *file = memcpy(must_allocate(size + 1, 1), http.body, size);
    REQUIRE(client_send(&http, "POST", path, file, size) == status, "%s: %s", path, http.body);
    free(file);
    return client_json(&http);
}

static void download(const char *path, const char *parameters, const char *format) {
    char target[128];
    (void)snprintf(target, sizeof target, "/v1/sets/a/%s?format=%s%s", path, format, parameters);
    REQUIRE(client_send(&http, "GET", target, NULL, 0) == 200, "%s: %s", target, http.body);
}

/* The larger count is streamed. */
START_TEST(points_keep_every_bit_and_their_order) {
    static const char *const formats[] = {"f64", "npy", "ply"};
    size_t count = _i == 0 ? 5 : 20001;
    rng random = rng_stream(_i);
    double *points = rng_cloud(&random, count + 1, 3);
    upload("a", points, count + 1, 3);
    call(200, "DELETE", "/v1/sets/a/points?ids=0", NULL);
    for (size_t i = 0; i < LENGTH(formats); i++) {
        download("points", "", formats[i]);
        size_t size = count * sizeof(double[3]);
        ck_assert_str_eq(client_header(&http, "Content-Type"), "application/octet-stream");
        ck_assert(http.size >= size && memcmp(http.body + http.size - size, points + 3, size) == 0);
        post_reply(201, i == 0 ? "/v1/sets/b/points?format=f64" : "/v1/sets/b/points");
        require_members("{'warnings': []}");
        require_set_holds("b", points + 3, count, 3);
        call(204, "DELETE", "/v1/sets/b", NULL);
    }
    free(points);
}
END_TEST

START_TEST(other_dimensions) {
    call(201, "POST", "/v1/sets/a/points", "[[1, 2], [3, 4]]");
    download("points", "", "ply");
    post_reply(201, "/v1/sets/padded/points");
    require_set_holds("padded", (double[]){1, 2, 0, 3, 4, 0}, 2, 3);
    call(200, "DELETE", "/v1/sets/a/points", "{'all': true}");
    download("points", "", "npy");
    post_reply(200, "/v1/sets/a/points");
    refused(409, "empty_set", "", "GET", "/v1/sets/a/box?format=obj", NULL);
    call(201, "POST", "/v1/sets/w/points", "[[1, 2, 3, 4]]");
    refused(400, "invalid", "format=npy", "GET", "/v1/sets/w/points?format=ply", NULL);
    refused(400, "invalid", "dim 2 or 3", "GET", "/v1/sets/w/box?format=ply", NULL);
    refused(400, "invalid", "every point", "GET", "/v1/sets/w/points?format=npy&limit=1", NULL);
    refused(400, "invalid", "obj", "GET", "/v1/sets/w/hull?format=stl", NULL);
}
END_TEST

/* The volume of an OBJ file, by the divergence theorem. It is negative if the mesh is wound inside
 * out. */
static double signed_volume(const char *text) {
    double vertices[8][3];
    double volume = 0;
    size_t count = 0;
    for (char *at = (char *)text; *at != '\0'; at++) {
        bool is_vertex = *at++ == 'v';
        double numbers[3] = {0};
        for (size_t i = 0; i < 3; i++) {
            numbers[i] = strtod(at, &at);
        }
        if (is_vertex) {
            ck_assert_uint_lt(count, 8);
            memcpy(vertices[count++], numbers, sizeof numbers);
            continue;
        }
        for (size_t i = 0; i < 3; i++) {
            const double *b = vertices[(size_t)numbers[1] - 1];
            const double *c = vertices[(size_t)numbers[2] - 1];
            volume += vertices[(size_t)numbers[0] - 1][i] *
                      (b[(i + 1) % 3] * c[(i + 2) % 3] - b[(i + 2) % 3] * c[(i + 1) % 3]) / 6;
        }
    }
    return volume;
}

START_TEST(boxes_and_hulls_face_outward) {
    call(201, "POST", "/v1/sets/a/points", "[[0, 0, 0], [6, 0, 0], [0, 2, 0], [0, 0, 1]]");
    download("hull", "", "obj");
    ck_assert_str_eq(client_header(&http, "Content-Type"), "model/obj");
    ck_assert_double_eq_tol(signed_volume(http.body), 2, 1e-14);
    download("box", "&fit=world", "obj");
    ck_assert_double_eq_tol(signed_volume(http.body), 12, 1e-14);
    double volume = number_in(call(200, "GET", "/v1/sets/a/box", NULL), "volume");
    download("box", "", "obj");
    ck_assert_double_eq_tol(signed_volume(http.body), volume, 1e-12);
    ck_assert_double_eq(number_in(call(200, "GET", "/v1/sets/a/box?format=json", NULL), "volume"),
                        volume);
}
END_TEST

/* Every point of a sphere or a circle is a vertex of its hull, which is then streamed. */
START_TEST(a_mesh_has_the_measure_of_its_shape) {
    static const char *const formats[] = {"ply", "obj"};
    enum { COUNT = 3000 };
    size_t dim = (size_t)_i;
    const char *measure = dim == 3 ? "/v1/mesh/components" : "/v1/mesh/components?over=boundary";
    double *points = must_allocate(COUNT, sizeof(double[3]));
    for (size_t i = 0; i < COUNT; i++) {
        double z = dim == 3 ? ((double)i + 0.5) * 2 / COUNT - 1 : 0;
        const double point[3] = {2 * sqrt(1 - z * z) * cos(2.4 * (double)i),
                                 sqrt(1 - z * z) * sin(2.4 * (double)i), z};
        memcpy(points + i * dim, point, dim * sizeof(double));
    }
    upload("a", points, COUNT, dim);
    double hull =
        number_in(call(200, "GET", "/v1/sets/a/components?over=hull_volume", NULL), "weight");
    double box = number_in(call(200, "GET", "/v1/sets/a/box", NULL), "volume");
    for (size_t i = 0; i < LENGTH(formats); i++) {
        download("hull", "", formats[i]);
        ck_assert_double_eq_tol(number_in(post_reply(200, measure), "weight"), hull, 1e-11);
        download("box", "", formats[i]);
        ck_assert_double_eq_tol(number_in(post_reply(200, measure), "weight"), box, 1e-11);
    }
    free(points);
}
END_TEST

START_TEST(a_hull_without_faces_has_its_vertices) {
    call(201, "POST", "/v1/sets/a/points", "[[0, 0, 0], [1, 1, 1], [2, 2, 2]]");
    download("hull", "", "obj");
    ck_assert_str_eq(http.body, "v 0 0 0\nv 2 2 2\n");
}
END_TEST

void add_tests(TCase *tests) {
    use_server(tests);
    tcase_add_loop_test(tests, points_keep_every_bit_and_their_order, 0, 2);
    tcase_add_test(tests, other_dimensions);
    tcase_add_test(tests, boxes_and_hulls_face_outward);
    tcase_add_loop_test(tests, a_mesh_has_the_measure_of_its_shape, 2, 4);
    tcase_add_test(tests, a_hull_without_faces_has_its_vertices);
}
