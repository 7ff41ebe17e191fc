/* Stored meshes: their routes, their bodies, and their place in the database. */
#include <unistd.h>

#include "http/crowd.h"
#include "http/database.h"
#include "http/operator.h"
#include "http/raw.h"
#include "http/shapes.h"

/* An L, which is not convex, and a triangle that stands on one of its edges. */
#define ELL_VERTICES "[[4,1,0],[1,1,0],[1,3,0],[0,3,0],[0,0,0],[4,0,0],[4,0.1,2]]"
#define ELL_FACES "[[0,1,2,3,4,5],[4,5,6]]"
#define ELL "{'vertices': " ELL_VERTICES ", 'faces': " ELL_FACES "}"

static void require_box_holds_vertices(const json_t *mesh, size_t count) {
    const json_t *box = json_object_get(mesh, "box");
    double *vertices = numbers_in(mesh, "vertices", 3 * count);
    double *center = numbers_in(box, "center", 3);
    double *axes = numbers_in(box, "axes", 9);
    double *half = numbers_in(box, "half_extents", 3);
    for (size_t i = 0; i < 3 * count; i++) {
        double along = 0;
        for (size_t k = 0; k < 3; k++) {
            along += (vertices[i / 3 * 3 + k] - center[k]) * axes[i % 3 * 3 + k];
        }
        REQUIRE(fabs(along) <= half[i % 3] + 1e-9, "vertex %zu is outside the box", i / 3);
    }
    free(vertices);
    free(center);
    free(axes);
    free(half);
}

START_TEST(a_mesh_comes_back_as_it_was_posted) {
    call(201, "PUT", "/v1/worlds/w/meshes/the%20ell", ELL);
    require_members("{'name': 'the ell', 'vertex_count': 7, 'face_count': 2}");
    ck_assert_str_eq(client_header(&http, "Location"), "/v1/worlds/w/meshes/the%20ell");
    char *summary = strdup(http.body);
    restart(SIGKILL);
    call(200, "GET", "/v1/worlds/w/meshes/the%20ell", NULL);
    ck_assert_str_eq(http.body, summary);
    char *whole = fetch("/v1/worlds/w/meshes/the%20ell?geometry=true");
    require_members("{'vertices': " ELL_VERTICES ", 'faces': " ELL_FACES "}");
    require_box_holds_vertices(client_json(&http), 7);

    call(200, "PUT", "/v1/worlds/w/meshes/the%20ell", whole);
    ck_assert_str_eq(http.body, summary);
    ck_assert_str_eq(client_header(&http, "Location"), "");
    refused(404, "not_found", "world \"default\" has no mesh", "GET", "/v1/meshes/the%20ell", NULL);
    call(200, "GET", "/v1/worlds", NULL);
    require_members(
        "{'worlds': [{'name': 'w', 'sets': 0, 'points': 0, 'bodies': 0, 'meshes': 1}]}");
    call(204, "DELETE", "/v1/worlds/w/meshes/the%20ell", NULL);
    refused(404, "not_found", "no mesh", "DELETE", "/v1/worlds/w/meshes/the%20ell", NULL);
    restart(SIGKILL);
    refused(404, "not_found", "no mesh", "GET", "/v1/worlds/w/meshes/the%20ell", NULL);
    free(summary);
    free(whole);
}
END_TEST

/* The mesh has the name of the route whose binary body is never unpacked. */
START_TEST(every_file_with_faces_is_read_plain_or_packed) {
    double corners[24];
    sample_shape brick = sample_brick((double[]){10, 20, 30}, corners);
    call(201, "PUT", "/v1/meshes/tick", ELL);
    call(200, "POST", "/v1/bodies", "{'id': 1, 'mesh': 'tick'}");
    for (const sample_kind *kind = SAMPLE_KINDS; kind < SAMPLE_KINDS + SAMPLE_KIND_COUNT; kind++) {
        buffer files[2] = {sample_write(kind, &brick)};
        files[1] = sample_gzip(files[0].data, files[0].size);
        for (size_t i = 0; i < LENGTH(files); i++) {
            call(200, "PUT", "/v1/meshes/tick", ELL);
            client_add_header(&http, "Content-Type: application/octet-stream");
            client_send(&http, "PUT", "/v1/meshes/tick", files[i].data, files[i].size);
            if ((kind->traits & SAMPLE_FACES) != 0) {
                REQUIRE(http.status == 200, "%s: %s", kind->name, http.body);
                require_members("{'vertex_count': 8, 'face_count': 12}");
                REQUIRE(height_at(11, 20.5) == 30.5, "%s: %s", kind->name, http.body);
            } else {
                REQUIRE(http.status == 400 || http.status == 415, "%s: %s", kind->name, http.body);
            }
            buffer_free(&files[i]);
        }
    }
}
END_TEST

START_TEST(a_bad_mesh_changes_nothing) {
    static const char *const cases[][2] = {
        {"{'vertices': " ELL_VERTICES "}", "a mesh needs faces"},
        {"{'vertices': " ELL_VERTICES ", 'faces': []}", "a mesh needs faces"},
        {"", "the body is empty; send JSON with \"vertices\""},
        {"1,2,3\n4,5,6\n7,8,0\n", "this csv body has none"},
        {"{'faces': [[0, 1, 2]]}", "\"vertices\" is missing"},
        {"{'vertices': [], 'faces': [[0, 1, 2]]}", "no vertices"},
        {"{'vertices': [[0, 0], [1, 0], [0, 1]], 'faces': [[0, 1, 2]]}", "3 coordinates, not 2"},
        {"{'vertices': " ELL_VERTICES ", 'faces': [[0, 1, 2], [0, 7, 2]]}", "faces[1]: index 7"},
        {"{'vertices': " ELL_VERTICES ", 'faces': [[0, 1, 2], [0, 1]]}", "faces[1]: expected"},
        {"{'vertices': " ELL_VERTICES ", 'faces': [[0, 1, -2]]}", "faces[0]: expected"},
        {"{'vertices': [[0, 0, 1e31]], 'faces': [[0, 0, 0]]}", "vertices[0]"},
        {"{'vertices': " ELL_VERTICES ", 'face': []}", "unknown field \"face\""},
        {"v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\nf 1 2 4\n", "line 5: a face has vertex 4"}};
    call(201, "PUT", "/v1/meshes/m", ELL);
    char *before = fetch("/v1/meshes");
    for (size_t i = 0; i < LENGTH(cases); i++) {
        refused(400, "invalid", cases[i][1], "PUT", "/v1/meshes/m", cases[i][0]);
        refused(400, "invalid", cases[i][1], "PUT", "/v1/worlds/w/meshes/m", cases[i][0]);
    }
    refused(400, "invalid", "a mesh's name may not hold a /", "PUT", "/v1/meshes/a%2Fb", ELL);
    refused(400, "invalid", "geometry", "GET", "/v1/meshes/m?geometry=perhaps", NULL);
    refused(405, "method_not_allowed", "PUT, GET, HEAD, DELETE", "POST", "/v1/meshes/m", ELL);
    call(200, "GET", "/v1/meshes", NULL);
    ck_assert_str_eq(http.body, before);
    ck_assert(metric("worlds") == 1 && metric("meshes") == 1);
    free(before);
}
END_TEST

/* Faces of this many corners, which all use the same three vertices. */
static long put_fans(size_t faces, size_t corners) {
    buffer text = {0};
    buffer_add_text(&text, "{\"vertices\":[[0,0,0],[1,0,0],[0,1,0]],\"faces\":[");
    for (size_t face = 0; face < faces; face++) {
        buffer_add_text(&text, face > 0 ? ",[0,1" : "[0,1");
        for (size_t corner = 2; corner < corners; corner++) {
            buffer_add_text(&text, ",2");
        }
        buffer_add_char(&text, ']');
    }
    buffer_add_text(&text, "]}");
    client_send(&http, "PUT", "/v1/meshes/fans", text.data, text.size);
    buffer_free(&text);
    return http.status;
}

START_TEST(a_put_to_a_wrong_path_is_shown_the_right_one) {
    refused(405, "method_not_allowed", "/meshes/{name}", "PUT", "/v1/meshes", ELL);
    refused(404, "not_found", "/meshes/{name}", "PUT", "/v1/mesh/level", ELL);
    refused(404, "not_found", "/meshes/{name}", "PUT", "/v1/worlds/w/meshes/level/a.obj", ELL);
    refused(405, "method_not_allowed", "-X POST", "PUT", "/v1/mesh/components", ELL);
}
END_TEST

START_TEST(sizes_have_limits) {
    ck_assert(put_fans(1, EB_MAX_FACE_CORNERS + 1) == 400 && strstr(http.body, "faces[0]: it has"));
    ck_assert(put_fans(EB_MAX_TRIANGLES / 1000 + 1, 1002) == 413 && strstr(http.body, "4001000"));
    ck_assert_int_eq(put_fans(1, EB_MAX_FACE_CORNERS), 201);
}
END_TEST

START_TEST(a_world_has_only_so_many) {
    call(201, "PUT", "/v1/meshes/0", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    child_stop(&server, SIGTERM);
    sql("WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 99999)"
        " INSERT INTO meshes SELECT world, i, i, 3, 1, log_start, log_end FROM n, meshes");
    sql("INSERT INTO records SELECT meshes.serial, number, bytes FROM meshes, records"
        " WHERE name <> '0'");
    restart(0);
    refused(507, "no_space", "100000 meshes", "PUT", "/v1/meshes/more", ELL);
    call(200, "PUT", "/v1/meshes/0", ELL);
    call(204, "DELETE", "/v1/meshes/1", NULL);
    call(201, "PUT", "/v1/meshes/more", ELL);
}
END_TEST

START_TEST(meshes_are_listed_in_pages) {
    enum { COUNT = 150 };
    char text[64];
    for (int i = COUNT - 1; i >= 0; i--) {
        (void)snprintf(text, sizeof text, "m%03d", i);
        ck_assert_int_eq(put_floor(&http, text, 1 + (size_t)i % 3, 0), 201);
    }
    call(201, "POST", "/v1/sets/m000/points", BRICK);
    const json_t *page = call(200, "GET", "/v1/meshes?limit=100&after=m009", NULL);
    require_members("{'next': 'm109'}");
    ck_assert_uint_eq(json_array_size(json_object_get(page, "meshes")), 100);
    for (size_t i = 10; i < 110; i++) {
        const json_t *mesh = json_array_get(json_object_get(page, "meshes"), i - 10);
        (void)snprintf(text, sizeof text, "m%03zu", i);
        ck_assert_str_eq(json_string_value(json_object_get(mesh, "name")), text);
        ck_assert(number_in(mesh, "face_count") == pow(1 + (double)(i % 3), 2));
    }
    call(200, "GET", "/v1/meshes?after=m149", NULL);
    require_members("{'meshes': [], 'next': null}");
    call(200, "GET", "/v1/worlds/none/meshes", NULL);
    require_members("{'meshes': [], 'next': null}");
}
END_TEST

START_TEST(bodies_follow_their_mesh_and_keep_it) {
    refused(404, "not_found", "bodies[0] (id 1): world \"default\" has no mesh \"floor\"", "POST",
            "/v1/bodies", "{'id': 1, 'mesh': 'floor'}");
    put_floor(&http, "floor", 4, 1);
    call(200, "POST", "/v1/bodies",
         "{'id': 1, 'mesh': 'floor', 'scale': 2, 'position': [0, 0, 5]}");
    ck_assert(height_at(7, 7) == 7);
    ck_assert_int_eq(put_floor(&http, "floor", 2, 3), 200);
    for (int round = 0; round < 2; round++) {
        ck_assert(isnan(height_at(7, 7)) && height_at(3, 3) == 11);
        refused(409, "in_use", "mesh \"floor\"", "DELETE", "/v1/meshes/floor", NULL);
        restart(SIGKILL);
    }
    refused(400, "invalid", "body 1 is a mesh", "POST", "/v1/merge", "{'bodies': [1]}");

    /* The log still has the body of the mesh that is gone, and another mesh has that name. */
    call(200, "POST", "/v1/bodies", "{'id': 1, 'radius': 1}");
    call(204, "DELETE", "/v1/meshes/floor", NULL);
    put_floor(&http, "floor", 4, 50);
    restart(SIGKILL);
    ck_assert(height_at(0, 0) == 1);
    call(204, "DELETE", "/v1/meshes/floor", NULL);
}
END_TEST

static void require_geometry(const char *reply, size_t side, double z) {
    buffer expected = floor_json(side, z);
    const char *found = strstr(reply, "\"vertices\":");
    ck_assert(found != NULL && strlen(found) == expected.size);
    ck_assert(memcmp(found, expected.data + 1, expected.size - 1) == 0);
    buffer_free(&expected);
}

/* Over these sizes, the pieces of the reply end in the vertices, in the faces, and near the joint.
 */
START_TEST(a_streamed_reply_is_as_a_short_one) {
    for (size_t side = 30; side < 70; side++) {
        put_floor(&http, "floor", side, 0.5);
        call(200, "GET", "/v1/meshes/floor?geometry=true", NULL);
        require_geometry(http.body, side, 0.5);
    }
}
END_TEST

START_TEST(a_slow_reader_keeps_one_version_and_holds_up_nothing) {
    enum { SIDE = 450 };
    put_floor(&http, "floor", SIDE, 0.25);
    int raw = connect_raw();
    send_raw(raw, "GET /v1/meshes/floor?geometry=true HTTP/1.0\r\n\r\n");
    peek_raw(raw, "HTTP/1.1 200");
    ck_assert_int_eq(put_floor(&http, "floor", 1, 0), 200);
    call(200, "POST", "/v1/tick", NULL);
    call(204, "DELETE", "/v1/worlds/default", NULL);
    char *reply = read_to_end(raw, NULL);
    require_geometry(reply, SIDE, 0.25);
    free(reply);
}
END_TEST

START_TEST(a_mesh_is_written_once_and_leaves_no_litter) {
    enum { SIDE = 300 }; /* more than one transaction takes */
    static const char rows[] = "SELECT log_start || ' ' || log_end FROM meshes";
    put_floor(&http, "floor", SIDE, 0);
    put_floor(&http, "floor", SIDE, 1);
    put_floor(&http, "other", 3, 1);
    call(204, "DELETE", "/v1/meshes/other", NULL);
    char *before = strdup(sql(rows));
    call(200, "POST", "/v1/bodies", "{'id': 1000, 'mesh': 'floor'}");
    while (sql("SELECT log_start > 0 FROM scenes")[0] != '1') {
        post_row(&http, "default", 500, -2);
    }
    ck_assert_str_eq(sql(rows), before);
    while (sql("SELECT count(*) = (SELECT sum(log_end - log_start) FROM meshes) +"
               " (SELECT sum(log_end - log_start) FROM scenes) FROM records")[0] != '1') {
        usleep(10000);
    }
    restart(SIGKILL);
    ck_assert(height_at(SIDE - 0.5, SIDE - 0.5) == 1);
    call(204, "DELETE", "/v1/worlds/default", NULL);
    while (sql("SELECT count(*) + (SELECT count(*) FROM meshes) FROM records")[0] != '0') {
        usleep(10000);
    }
    ck_assert(metric("meshes") == 0);
    free(before);
}
END_TEST

START_TEST(a_backup_has_the_meshes) {
    call(201, "PUT", "/v1/meshes/m", ELL);
    char *copy = fetch("/backup");
    size_t size = http.size;
    call(204, "DELETE", "/v1/meshes/m", NULL);
    child_stop(&server, SIGTERM);
    write_database(copy, size);
    restart(0);
    call(200, "GET", "/v1/meshes/m?geometry=true", NULL);
    require_members("{'vertices': " ELL_VERTICES ", 'faces': " ELL_FACES "}");
    free(copy);
}
END_TEST

START_TEST(damage_is_reported_and_not_served) {
    static const char *const damages[][2] = {
        {"DELETE FROM records WHERE number = 2",
         "mesh \"m\" of world \"default\": the database is"},
        {"UPDATE meshes SET log_end = 2", "records are missing"},
        {"UPDATE meshes SET vertex_count = 6", "records are missing"},
        {"UPDATE meshes SET log_start = -1", "out of range"},
        {"UPDATE meshes SET serial = (SELECT serial FROM scenes)", "out of place"},
        {"DELETE FROM meshes", "a body's set or mesh is missing"}};
    call(201, "PUT", "/v1/meshes/m", ELL);
    call(200, "POST", "/v1/bodies", "{'id': 1, 'mesh': 'm'}");
    child_stop(&server, SIGTERM);
    sql(damages[_i][0]);
    require_refused_untouched(damages[_i][1]);
}
END_TEST

void add_tests(TCase *tests) {
    use_server(tests);
    tcase_add_test(tests, a_mesh_comes_back_as_it_was_posted);
    tcase_add_test(tests, every_file_with_faces_is_read_plain_or_packed);
    tcase_add_test(tests, a_bad_mesh_changes_nothing);
    tcase_add_test(tests, a_put_to_a_wrong_path_is_shown_the_right_one);
    tcase_add_test(tests, sizes_have_limits);
    add_file_test(tests, a_world_has_only_so_many);
    tcase_add_test(tests, meshes_are_listed_in_pages);
    tcase_add_test(tests, bodies_follow_their_mesh_and_keep_it);
    tcase_add_test(tests, a_streamed_reply_is_as_a_short_one);
    tcase_add_test(tests, a_slow_reader_keeps_one_version_and_holds_up_nothing);
    tcase_add_test(tests, a_mesh_is_written_once_and_leaves_no_litter);
    add_file_test(tests, a_backup_has_the_meshes);
    add_file_loop_test(tests, damage_is_reported_and_not_served, 6);
}
