/* Scenes of glTF files, against closed forms. */
#include <stdlib.h>

#include "unit/reader.h"

/* A tetrahedron with a stride of 4 bytes; then indices for a strip, and one patch of row 1. */
static const signed char BINARY[] = {0, 0, 0, 9, 6, 0, 0, 9, 0, 1, 0,    9,   0, 0,
                                     1, 9, 0, 1, 2, 3, 0, 1, 1, 0, -128, 127, 0};

#define POSITIONS "{'bufferView':0,'componentType':5120,'type':'VEC3','count':4"
#define BUFFER "{'byteLength':27}"

static bool read_scene(const char *nodes, const char *positions, const char *source) {
    buffer json = {0};
    buffer_print(
        &json,
        "{'scene':1,'scenes':[{'nodes':[99]},{'nodes':[0]}],'nodes':[%s],"
        "'meshes':[{'primitives':[{'attributes':{'POSITION':0},'indices':1,'mode':5}]}],"
        "'accessors':[%s},{'bufferView':1,'componentType':5121,'type':'SCALAR','count':6}],"
        "'bufferViews':[{'buffer':0,'byteLength':16,'byteStride':4},"
        "{'buffer':0,'byteOffset':16,'byteLength':11}],'buffers':[%s]}",
        nodes, positions, source);
    buffer file = sample_glb(json.data, BINARY, sizeof BINARY);
    bool read = read_bytes(file.data, file.size, (read_options){.wants_faces = true});
    buffer_free(&json);
    buffer_free(&file);
    return read;
}

START_TEST(transforms_apply_from_the_leaf_up) {
    /* Scaled, turned a quarter about z, moved, and then moved by the parent. */
    REQUIRE(read_scene("{'translation':[5648349.895035,0,0],'children':[1]},"
                       "{'mesh':0,'scale':[1,2,3],'rotation':[0,0,0.7071068,0.7071068],"
                       "'translation':[0,10,0]},{'mesh':0}",
                       POSITIONS, BUFFER),
            "%s", cause.detail);
    const double expected[] = {0, 10, 0, 0, 16, 0, -2, 10, 0, 0, 10, 3};
    ck_assert_uint_eq(got.count, 4);
    for (size_t i = 0; i < 12; i++) {
        ck_assert_double_eq_tol(got.values[i], expected[i] + (i % 3 ? 0 : 5648349.895035), 1e-9);
    }
    ck_assert_double_eq_tol(mesh_volume(), 6, 1e-8);
}
END_TEST

START_TEST(a_mirrored_copy_keeps_its_winding) {
    ck_assert(
        read_scene("{'mesh':0,'children':[1]},{'mesh':0,'scale':[-2,1,1]}", POSITIONS, BUFFER));
    ck_assert_uint_eq(got.count, 5);
    ck_assert_double_eq_tol(mesh_volume(), 3, 1e-14);
}
END_TEST

START_TEST(patches_and_fractions) {
    ck_assert(read_scene("{'mesh':0}",
                         POSITIONS
                         ",'normalized':true,'sparse':{'count':1,'indices':{'bufferView':1,"
                         "'byteOffset':6,'componentType':5121},"
                         "'values':{'bufferView':1,'byteOffset':8}}",
                         BUFFER));
    ck_assert(has_points((double[]){0, 0, 0, -1, 1, 0, 0, 1.0 / 127, 0, 0, 0, 1.0 / 127}, 4, 3));
}
END_TEST

START_TEST(arrays_may_be_in_the_json) {
    /* The same bytes, with 12 for 6. */
    ck_assert(read_scene(
        "{'mesh':0}", POSITIONS,
        "{'uri':'data:application/octet-stream;base64,AAAACQwAAAkAAQAJAAABCQABAgMAAQEAgH8A'}"));
    ck_assert_double_eq_tol(mesh_volume(), 2, 1e-14);
}
END_TEST

START_TEST(writers_escape_their_base64) {
    /* The bytes of the last test, but for others in the padding of each vertex. */
    static const char *const uris[] = {
        "{'uri':'data:application\\/gltf-buffer;base64,AAAA\\u002BwwAAP8AAQAJ\\nAAAB\\/"
        "wABAgMAAQEAgH8A\\u003d'}",
        "{'uri':'data:;base64,AAAA-wwAAP8AAQAJAAAB_wABAgMAAQEAgH8A','name':'data:\\'\\\\'}"};
    for (size_t i = 0; i < LENGTH(uris); i++) {
        REQUIRE(read_scene("{'mesh':0}", POSITIONS, uris[i]), "%s", cause.detail);
        ck_assert_double_eq_tol(mesh_volume(), 2, 1e-14);
    }
}
END_TEST

START_TEST(embedded_data_may_be_longer_than_json_may) {
    enum { SIZE = 13 << 20 };
    char *binary = must_allocate(SIZE, 1);
    memset(binary, 7, SIZE);
    buffer file = sample_gltf(
        "{'accessors':[{'bufferView':0,'componentType':5120,'type':'VEC3','count':1}],'asset':{},"
        "'images':[{'uri':'skin.png'}],'buffers':[{'uri':'@'}],'scenes':[{'nodes':[0]}],"
        "'bufferViews':[{'buffer':0,'byteOffset':13631485,'byteLength':3}],'nodes':[{'mesh':0}],"
        "'meshes':[{'primitives':[{'attributes':{'POSITION':0}}]}]}",
        binary, SIZE);
    REQUIRE(read_bytes(file.data, file.size, (read_options){0}), "%s", cause.detail);
    ck_assert(got.format == FORMAT_GLTF && has_points((double[]){7, 7, 7}, 1, 3));
    buffer_free(&file);
    free(binary);
}
END_TEST

START_TEST(a_tile_is_moved_to_its_centre) {
    ck_assert(read_scene("{'mesh':0,'scale':[2,1,1]}", POSITIONS,
                         BUFFER "],'extensions':{'CESIUM_RTC':{'center':[4e6,0.25,0]}},"
                                "'extensionsRequired':['CESIUM_RTC','KHR_materials_unlit'"));
    ck_assert(got.values[3] == 4e6 + 12 && got.values[4] == 0.25 && has_warning("CESIUM_RTC"));
}
END_TEST

/* Three vertices, and two joints that were bound at 128 times the scene's scale. */
static bool read_skinned(const char *nodes, const char *joints) {
    const struct {
        float positions[9];
        float inverses[2][16];
        unsigned char joints[12];
        unsigned char weights[12];
    } arrays = {{1, 0, 0, 0, 1, 0, 0, 0, 1},
                {{128, [5] = 128, [10] = 128, [15] = 1},
                 {128, [5] = 128, [10] = 128, [13] = -256, [15] = 1}},
                {0, 9, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0},
                {255, 0, 0, 0, 255, 0, 0, 0, 100, 100, 0, 0}};
    buffer json = {0};
    buffer_print(&json,
                 "{'asset':{},'scenes':[{'nodes':[0]}],'nodes':[%s],"
                 "'skins':[{'joints':%s,'inverseBindMatrices':1}],'meshes':[{'primitives':["
                 "{'attributes':{'POSITION':0,'JOINTS_0':2,'WEIGHTS_0':3}}]}],'accessors':["
                 "{'bufferView':0,'componentType':5126,'type':'VEC3','count':3},"
                 "{'bufferView':0,'byteOffset':36,'componentType':5126,'type':'MAT4','count':2},"
                 "{'bufferView':0,'byteOffset':164,'componentType':5121,'type':'VEC4','count':3},"
                 "{'bufferView':0,'byteOffset':176,'componentType':5121,'type':'VEC4','count':3,"
                 "'normalized':true}],'bufferViews':[{'buffer':0,'byteLength':188}],"
                 "'buffers':[{'uri':'@'}]}",
                 nodes, joints);
    buffer file = sample_gltf(json.data, &arrays, sizeof arrays);
    bool read = read_bytes(file.data, file.size, (read_options){0});
    buffer_free(&json);
    buffer_free(&file);
    return read;
}

#define RIG(last_joint)                                                                            \
    "{'scale':[0.0078125,0.0078125,0.0078125],'children':[1,2]},"                                  \
    "{'mesh':0,'skin':0,'translation':[999,0,0]},{'children':[3]}," last_joint

START_TEST(a_skin_is_in_its_rest_pose) {
    REQUIRE(read_skinned(RIG("{'translation':[0,256,0]}"), "[2,3]"), "%s", cause.detail);
    ck_assert(has_points((double[]){1, 0, 0, 0, 1, 0, 0, 0, 1}, 3, 3) && got.warning_count == 0);
    /* The second joint rests 4 further along x than where it was bound. */
    ck_assert(read_skinned(RIG("{'translation':[512,256,0]}"), "[2,3]"));
    ck_assert(has_points((double[]){1, 0, 0, 4, 1, 0, 2, 0, 1}, 3, 3));
    static const char *const cases[][3] = {{RIG("{}"), "[2]", "vertex 2: joint 1 is not one"},
                                           {RIG("{}"), "[2,3,3]", "2 inverseBindMatrices"},
                                           {RIG("{}"), "[2,7]", "\"nodes\""},
                                           {RIG("{'children':[2]}"), "[2,3]", "within itself"}};
    for (size_t i = 0; i < LENGTH(cases); i++) {
        ck_assert(!read_skinned(cases[i][0], cases[i][1]));
        REQUIRE(strstr(cause.detail, cases[i][2]) != NULL, "case %zu gives: %s", i, cause.detail);
    }
}
END_TEST

START_TEST(bad_scenes_are_refused) {
    static const char *const cases[][4] = {
        {"{'mesh':0}", POSITIONS, "{'uri':'model.bin'}",
         "'model.bin', and no path or URL is ever opened; pack it"},
        {"{'children':[1]},{'children':[0]}", POSITIONS, BUFFER, "node 0 is in the scene twice"},
        {"{'children':[7]}", POSITIONS, BUFFER, "\"nodes\""},
        {"{'mesh':0,'scale':[1]}", POSITIONS, BUFFER, "node 0: \"scale\""},
        {"{'mesh':0,'scale':[1e40,1,1]}", POSITIONS, BUFFER, "node 0: vertex 2"},
        {"{'mesh':0}", POSITIONS "0", BUFFER, "beyond its bufferView"},
        {"{'mesh':0}", "{'componentType':5126,'type':'VEC3','count':3", BUFFER, "index 3"},
        {"{'mesh':0}", "{'componentType':5126,'type':'VEC3','count':4e9", BUFFER,
         "unpacks to more"},
        {"{}", POSITIONS, BUFFER "],'extensionsRequired':['ACME_bend'", "extension ACME_bend"},
        {"{}", POSITIONS, BUFFER "],'extensionsRequired':['KHR_draco_mesh_compression'", "Draco"}};
    for (size_t i = 0; i < LENGTH(cases); i++) {
        ck_assert(!read_scene(cases[i][0], cases[i][1], cases[i][2]));
        REQUIRE(strstr(cause.detail, cases[i][3]) != NULL, "case %zu gives: %s", i, cause.detail);
    }
}
END_TEST

void add_tests(TCase *tests) {
    use_reader(tests);
    tcase_add_test(tests, transforms_apply_from_the_leaf_up);
    tcase_add_test(tests, a_mirrored_copy_keeps_its_winding);
    tcase_add_test(tests, patches_and_fractions);
    tcase_add_test(tests, arrays_may_be_in_the_json);
    tcase_add_test(tests, writers_escape_their_base64);
    tcase_add_test(tests, embedded_data_may_be_longer_than_json_may);
    tcase_add_test(tests, a_tile_is_moved_to_its_centre);
    tcase_add_test(tests, a_skin_is_in_its_rest_pose);
    tcase_add_test(tests, bad_scenes_are_refused);
}
