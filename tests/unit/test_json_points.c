/* The streaming reader of points, against jansson. */
#include <math.h>
#include <stdlib.h>

#include "formats.h"
#include "json_out.h"
#include "support/oracle.h"
#include "support/random.h"
#include "support/runner.h"

static const char *const FIELDS[] = {"points", "ids", "within", NULL};

/* From a copy of the exact size, so that a sanitizer sees any read beyond it. */
static bool read_text(const char *text, size_t size, point_list *list, fault *error) {
    char *copy = must_allocate(size, 1);
    memcpy(copy, text, size);
    bool read = point_list_read(list, (span){copy, copy + size},
                                &(read_options){FORMAT_JSON, .fields = FIELDS}, error);
    free(copy);
    return read;
}

START_TEST(every_spelling_gives_the_same_points) {
    static const char *const texts[] = {
        "[[1,-2.5],[300,0.004]]", "\xEF\xBB\xBF [ [ 1.0 , -25e-1 ] ,\r\n\t[ 3E+2 , 4.000e-3 ] ] \n",
        "{\"ids\":null,\"points\":[[1,-2.5],[300,0.004]]}",
        "{ \"p\\u006fints\" : [[1,-2.5],[300,0.004]], \"ids\": [7, 8.0], \"within\": {\"a\": [1]} "
        "}"};
    const double expected[] = {1, -2.5, 300, 0.004};
    for (size_t i = 0; i < LENGTH(texts); i++) {
        point_list list;
        fault error;
        REQUIRE(read_text(texts[i], strlen(texts[i]), &list, &error), "%s", error.detail);
        ck_assert(list.dim == 2 && list.count == 2 && list.has_ids == (i == 3));
        for (size_t j = 0; j < LENGTH(expected); j++) {
            ck_assert_double_eq(list.values[j], expected[j]);
        }
        point_list_free(&list);
    }
}
END_TEST

START_TEST(errors_name_the_place) {
    static const char *const cases[][2] = {
        {"[[1,2],[3]]", "points[1]: it has 1 coordinates, but points[0] has 2"},
        {"[[1,2],[3,4,5]]", "points[1]: it has 3 coordinates"},
        {"[[1,2],\n [3,null]]", "points[1][1]: expected a number, found 'null' (line 2, column 5)"},
        {"[[1,\"2\"]]", "points[0][1]: expected a number"},
        {"[[1,NaN]]", "found 'NaN'"},
        {"[[1e31]]", "points[0][0]: expected a coordinate of at most 1e30"},
        {"[[]]", "points[0][0]"},
        {"[1,2,3]", "points[0]: expected a point such as"},
        {"[[1],]", "points[1]"},
        {"[[1],[2]", "the body ends"},
        {"[[1]] [[2]]", "expected the end of the body"},
        {"{\"pionts\":[]}", "unknown field \"pionts\"; expected points, ids or within"},
        {"{points:[]}", "double quotes"},
        {"{\"ids\":[],\"ids\":[]}", "\"ids\" is given twice"},
        {"{\"ids\":[1,2.5]}", "ids[1]"},
        {"{\"ids\":[9007199254740992]}", "ids[0]"},
        {"{\"ids\":[9007199254740990.6]}", "ids[0]"},
        {"{\"within\":{\"min\":[1,}}", "within"},
        {"", "empty"}};
    for (size_t i = 0; i < LENGTH(cases); i++) {
        point_list list;
        fault error;
        REQUIRE(!read_text(cases[i][0], strlen(cases[i][0]), &list, &error), "%s", cases[i][0]);
        REQUIRE(strstr(error.detail, cases[i][1]) != NULL, "%s gives: %s", cases[i][0],
                error.detail);
        point_list_free(&list);
    }
}
END_TEST

/* Whether jansson sees rows of equal length that hold legal coordinates. */
static bool is_point_array(const json_t *rows) {
    bool valid = json_is_array(rows);
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        valid &= json_array_size(row) > 0 &&
                 json_array_size(row) == json_array_size(json_array_get(rows, 0));
        for (size_t j = 0; j < json_array_size(row); j++) {
            const json_t *value = json_array_get(row, j);
            valid &= json_is_number(value) && fabs(json_number_value(value)) <= EB_MAX_COORDINATE;
        }
    }
    return valid;
}

START_TEST(damaged_text_is_judged_as_jansson_judges_it) {
    static const char alphabet[] = "[],.-+eE0019 \n\"";
    rng random = rng_stream(0);
    for (int trial = 0; trial < 30000; trial++) {
        size_t dim = 1 + rng_below(&random, 3);
        double *points = rng_cloud(&random, 3, dim);
        buffer text = {0};
        out_matrix(&text, NULL, points, 3, dim);
        for (int edit = 0; edit < trial % 3; edit++) {
            text.data[rng_below(&random, text.size)] =
                alphabet[rng_below(&random, strlen(alphabet))];
        }
        text.size -= trial % 7 == 0 ? rng_below(&random, text.size) : 0;
        json_t *rows = json_loadb(text.data, text.size, JSON_DECODE_INT_AS_REAL, NULL);
        point_list list;
        fault error;
        bool read = read_text(text.data, text.size, &list, &error);
        REQUIRE(read == is_point_array(rows), "%.*s", (int)text.size, text.data);
        for (size_t i = 0; read && i < list.value_count; i++) {
            const json_t *value = json_array_get(json_array_get(rows, i / list.dim), i % list.dim);
            REQUIRE(list.values[i] == json_number_value(value), "%.*s", (int)text.size, text.data);
        }
        point_list_free(&list);
        json_decref(rows);
        buffer_free(&text);
        free(points);
    }
}
END_TEST

START_TEST(any_bytes_are_written_as_valid_text) {
    buffer out = {0};
    out_text(&out, NULL, "\"\\\n\x01 \xC3\xA9\xF0\x9F\xA6\x81 \xFF\xC0\xAF\xED\xA0\x80\xE2\x82");
    json_t *text = json_loadb(out.data, out.size, JSON_DECODE_ANY, NULL);
    ck_assert_str_eq(
        json_string_value(text),
        "\"\\\n\x01 \u00e9\U0001F981 \ufffd\ufffd\ufffd\ufffd\ufffd\ufffd\ufffd\ufffd");
    json_decref(text);
    buffer_free(&out);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, every_spelling_gives_the_same_points);
    tcase_add_test(tests, errors_name_the_place);
    tcase_add_test(tests, damaged_text_is_judged_as_jansson_judges_it);
    tcase_add_test(tests, any_bytes_are_written_as_valid_text);
}
