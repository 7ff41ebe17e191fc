/* Writes the first inputs of each fuzzer into a folder of its name, in the working folder. */
#include <stdio.h>
#include <sys/stat.h>

#include "fuzz/fuzz.h"
#include "support/direct.h"
#include "support/samples.h"

static void save(const char *fuzzer, const char *bytes, size_t size) {
    static int number;
    char path[64];
    mkdir(fuzzer, 0777);
    (void)snprintf(path, sizeof path, "%s/seed-%d", fuzzer, number++);
    FILE *file = fopen(path, "wb");
    INSIST(file != NULL && fwrite(bytes, 1, size, file) == size && fclose(file) == 0);
}

static void save_and_free(const char *fuzzer, buffer file) {
    save(fuzzer, file.data, file.size);
    buffer_free(&file);
}

static const char *const TEXTS[][2] = {
    {"collider", "\x01\x05\x15\x13\x23\xa1\x01\x41\xc5"},
    {"number", "-1.25e-300"},
    {"number", "9007199254740993.000000000000000000001"},
    {"number", "+00,5D3"},
    {"csv",
     "sep=;\nTitle 7\n2\nid;X (m);y;b\n;m;m;\n7;1.234,5;2;\"a\n\"\"b\"\n8;n/a;3;\nTotal;1;2;\n"},
    {"csv", "# x y\n\"1\" 1,5 2 # note\n\"2\" 3 4\n"},
    {"csv", ",0,1\n0,1.5,2\n1,3,4\n2,5,6\n"},
    {"csv", "3 2 0 1\n1 0.5 1 0\n2 1 1.5 0\n3 2 2 1\n"},
    {"csv", "X\tY\tElev (m)\n7\t1.5\t2\t3\n9\t4\t5\tNone\n"},
    {"csv", "time,Points:0,Points:1,tx,ty,qw\n1305031098.6,1,2,3,4,1\n"},
    {"gltf",
     "{\"asset\":{},\"extensionsRequired\":[\"CESIUM_RTC\"],\"extensions\":{\"CESIUM_RTC\":"
     "{\"center\":[1,2,3]}},\"scenes\":[{\"nodes\":[0]}],\"nodes\":[{\"mesh\":0,\"skin\":0,"
     "\"children\":[1]},{}],\"skins\":[{\"joints\":[1,0],\"inverseBindMatrices\":2}],"
     "\"meshes\":[{\"primitives\":[{\"attributes\":{\"POSITION\":0,\"JOINTS_0\":1,\"WEIGHTS_0\":1}}"
     "]}],"
     "\"accessors\":[{\"bufferView\":0,\"componentType\":5121,\"type\":\"VEC3\",\"count\":3},"
     "{\"bufferView\":0,\"componentType\":5121,\"type\":\"VEC4\",\"count\":3},"
     "{\"componentType\":5126,\"type\":\"MAT4\",\"count\":2}],"
     "\"bufferViews\":[{\"buffer\":0,\"byteLength\":12}],"
     "\"buffers\":[{\"uri\":\"data:;base64,AQAB\\nAAEAAQAB\\u0041AEA\"}]}"},
    {"json", "{\"x\":{\"0\":1,\"1\":null},\"y\":{\"0\":2,\"1\":3},\"id\":[4,5],\"k\":\"]\"}"},
    {"ply", "ply\nformat ascii 1.0\nelement vertex 4\nproperty float x\nproperty float y\n"
            "property bool k\nelement tristrips 1\nproperty list int int vertex_indices\n"
            "end_header\n0 0 true\n1\n0 0\n0 1 0 9\n1 1 1\n6 0 1 2\n3 -1 0\n"},
    {"json", "{\"vertices\":[[0,0,0],[1,0,0],[0,1,1]],\"faces\":[[0,1,2]]}"},
    {"json", "{\"points\":[{\"x\":1,\"y\":2,\"id\":3}],\"ids\":[1],\"within\":{}}"},
    {"obj", "v 1 2 \\\n3\nv 1,5 nan 3\nf -1/1/1 1//2 2\n"},
    {"obj", "v 0 0 0\nv 9 0 0\nv 0 9 0\nv 0 0 9\nv 1e-16 0 9\nf 1 2 3\nf 1 4 2\nf 1 3 4\nf 2 5 3\n"
            "v 1 1 1\nv 3 1 1\nv 1 3 1\nv 1 1 3\nf 8 7 6\nf 7 9 6\nf 9 8 6\nf 8 9 7\n"},
    {"off", "STC4nOFF 2\n1 0 0\n1 2 3\n"},
    {"request", "1\"0-1\",* DELETE /v1/sets/a/points {\"points\":[[0,0,0]]}\f2* GET /v1/sets/%61"},
    {"request", "6application/octet-stream POST /v1/tick?after_tick=0&pairs=false\f"
                "POST /v1/query {\"queries\":[{\"at_tick\":1,\"mask\":1,\"planes\":[]}]}"},
    {"request", "POST /v1/merge?ddof=1 {\"summaries\":[{\"count\":2,\"mean\":[0,0,1],"
                "\"covariance\":[[1,0,0],[0,1,0],[0,0,0]]}],\"sets\":[\"a\"],\"subtract\":{}}"},
    {"unwrap", "--b\r\nContent-Disposition: form-data\r\n\r\n1,2\n\r\n--b--\r\n"}};

static void save_requests(void) {
    for (size_t step = 0; DIRECT_TOUR[step] != NULL; step++) {
        buffer line = {0};
        for (const char *at = DIRECT_TOUR[step]; *at != '\0'; at++) {
            buffer_add_char(&line, (char)(*at == '\'' ? '"' : *at));
        }
        save_and_free("request", line);
    }
}

int main(void) {
    double corners[24];
    sample_shape brick = sample_brick((double[]){0, 1, 2}, corners);
    for (size_t i = 0; i < SAMPLE_KIND_COUNT; i++) {
        buffer file = sample_write(&SAMPLE_KINDS[i], &brick);
        save("unwrap", file.data, file.size);
        save_and_free("unwrap", sample_gzip(file.data, file.size));
        save_and_free(SAMPLE_KINDS[i].format, file);
    }
    for (size_t i = 0; i < sizeof TEXTS / sizeof TEXTS[0]; i++) {
        save(TEXTS[i][0], TEXTS[i][1], strlen(TEXTS[i][1]));
    }
    save_and_free("unwrap", sample_wide("x,y\n1,2\n", 2, false, true));
    save_and_free(
        "glb",
        sample_glb(
            "{'scenes':[{'nodes':[0]}],'nodes':[{'mesh':0}],'meshes':[{'primitives':[{'mode':6,"
            "'attributes':{'POSITION':0}}]}],'accessors':[{'componentType':5122,'count':4,"
            "'type':'VEC3','normalized':true,'sparse':{'count':1,'values':{'bufferView':0},"
            "'indices':{'bufferView':0,'componentType':5121}}}],'buffers':[{},{'uri':'data:;base64,"
            "AQID'}],"
            "'bufferViews':[{'buffer':0,'byteLength':8,'byteStride':8}]}",
            "\1bcdefgh", 8));
    static const char fields[] = "\x93NUMPY\1\0\x55\0{'descr': [('x', '|u1'), ('b', '<U1'), "
                                 "('y', '|i1', (1,))], 'shape': (1, 2), }       abcdefghijkl";
    save("npy", fields, sizeof fields - 1);
    save_requests();
    return 0;
}
