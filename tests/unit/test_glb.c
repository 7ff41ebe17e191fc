/* Scenes of GLB files, against closed forms. */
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

START_TEST(bad_scenes_are_refused) {
    static const char *const cases[][4] = {
        {"{'mesh':0}", POSITIONS, "{'uri':'model.bin'}", "no path or URL is ever opened"},
        {"{'children':[1]},{'children':[0]}", POSITIONS, BUFFER, "node 0 is in the scene twice"},
        {"{'children':[7]}", POSITIONS, BUFFER, "\"nodes\""},
        {"{'mesh':0,'scale':[1]}", POSITIONS, BUFFER, "node 0: \"scale\""},
        {"{'mesh':0,'scale':[1e40,1,1]}", POSITIONS, BUFFER, "node 0: vertex 2"},
        {"{'mesh':0}", POSITIONS "0", BUFFER, "beyond its bufferView"},
        {"{'mesh':0}", "{'componentType':5126,'type':'VEC3','count':3", BUFFER, "index 3"},
        {"{'mesh':0}", "{'componentType':5126,'type':'VEC3','count':4e9", BUFFER,
         "unpacks to more"},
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
    tcase_add_test(tests, bad_scenes_are_refused);
}
