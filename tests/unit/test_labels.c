/* ?group_by= gives each point that is read the label of its own row, in every format. */
#include <stdio.h>

#include "support/scarce.h"
#include "unit/reader.h"

#define PLY_HEAD(format, rest)                                                                     \
    "ply\nformat " format " 1.0\nelement vertex 3\nproperty float x\n" rest "end_header\n"

/* Every body here has the points (1, 2) and (3, 4) among those that are not skipped. */
static const double TWO_POINTS[] = {1, 2, 3, 4};

static const char *label_of(size_t point) {
    return label_table_text(&got.label_names, got.labels[point]).at;
}

static read_options grouped_by(const char *name) {
    return (read_options){.group_by = name, .skip_invalid = true};
}

static void require_labelled(span body, read_options options, const char *first,
                             const char *second) {
    REQUIRE(read_bytes(body.at, span_size(body), options), "%s\ngives: %s", body.at, cause.detail);
    REQUIRE(has_points(TWO_POINTS, 2, 2), "%s\nis misread, as %zu by %zu", body.at, got.count,
            got.dim);
    REQUIRE(strcmp(label_of(0), first) == 0 && strcmp(label_of(1), second) == 0,
            "%s\nhas the labels '%s' and '%s'", body.at, label_of(0), label_of(1));
    ck_assert_uint_eq(got.label_names.count, 1U + (strcmp(first, second) != 0));
}

static void require_file_labelled(buffer file, read_options options, const char *first,
                                  const char *second) {
    buffer_add_char(&file, '\0');
    require_labelled((span){file.data, file.data + file.size - 1}, options, first, second);
    buffer_free(&file);
}

static const struct {
    const char *body, *group_by, *first, *second;
} TEXTS[] = {
    {"class,x,y\ncar,1,2\nlost,?,0\n7,3,4\n", "class", "car", "7"},
    {"x,y,Class (id)\n1,2,5\n3,4,5\n", "class", "5", "5"},
    {"a,k,b\n1,9,2\n3,8,4\n", "k", "9", "8"},
    {"9 1 2\n8 3 4\n", "1", "9", "8"},
    {"1 2 car\n3 4 7\n", "3", "car", "7"},
    {"1,2,car\n3,4,\n", "3", "car", ""},
    {"x,y,z\n1,2,0.5\n3,4,1.0\n", "z", "0.5", "1.0"},
    {"id,x,y\n4,1,2\n4,3,4\n", "id", "4", "4"},
    {"x,y,k\n1,2,007\n3,4,7\n", "k", "007", "7"},
    {"x,y,k\n1,2,1.0\n3,4,1.00\n", "k", "1.0", "1.00"},
    {"x,y,k\n1,2,1.2e+01\n3,4,\n", "k", "12", ""},
    {"x;y;k\n1,0;2;-3,0\n3;4;2,0\n", "k", "-3", "2"},
    {"k,x,y\n\"a \"\"b\"\", c\",1,2\n\"two\nlines\",3,4\n", "k", "a \"b\", c", "two\nlines"},
    {"x y k\n1 2 traffic light\n3 4 car\n", "k", "traffic light", "car"},
    {"x,y,k\n1,2,chair, red\n3,4,chair\n", "k", "chair, red", "chair"},
    {"x,y,Gr\xF6\xDF"
     "e\n1,2,T\xFCr\n3,4,5 \x80\n",
     "Größe", "Tür", "5 €"},
    {"k,x,y\ntotal,1,2\ntotal,3,4\n", "k", "total", "total"},
    {"k,x,y\na,1,2\nb,3,4\nTotal,4,6\n", "k", "a", "b"},
    {"x,y,k\n\"1\",1,2,\"a\"\n\"2\",3,4,\"b\"\n", "k", "a", "b"},
    {"[{\"x\":1,\"k\":\"\\u00e9\\n\",\"y\":2},{\"k\":\"lost\",\"x\":null},{\"x\":3,\"y\":4,\"K\":7."
     "0}]",
     "k", "é\n", "7"},
    {"{\"x\":1,\"y\":2,\"k\":null}\n{\"x\":5,\"y\":5}\n{\"x\":3,\"y\":4,\"k\":true}\n", "k", "",
     "true"},
    {"{\"x\":[1,null,3],\"k\":[\"a\",\"lost\",9007199254740993],\"y\":[2,0,4]}", "k", "a",
     "9007199254740993"},
    {"{\"x\":{\"0\":1,\"1\":3},\"y\":{\"0\":2,\"1\":4},\"id\":{\"0\":\"P\",\"1\":\"Q\"}}", "id",
     "P", "Q"},
    {"[[1,\"a\",2],[0,\"lost\"],[3,-2.50,4]]", "2", "a", "-2.5"},
    {PLY_HEAD("ascii", "property bool k\nproperty float y\n") "1 true 2\nnan 1 0\n3 0 4\n", "k",
     "true", "0"},
    {PLY_HEAD("ascii", "property float y\nproperty float z\n") "1 2 7.000\n0 ? 1\n3 4 nan\n", "z",
     "7", "nan"},
    {"FIELDS x n k y\nCOUNT 1 2 1 1\nPOINTS 3\nDATA ascii\n1 0 0 5 2\nnan 0 0 6 0\n3 0 0 7 4\n",
     "k", "5", "7"}};

START_TEST(text_has_its_labels) {
    require_labelled(span_of(TEXTS[_i].body), grouped_by(TEXTS[_i].group_by), TEXTS[_i].first,
                     TEXTS[_i].second);
}
END_TEST

/* Appends rows of x, label and y as floats. The second is to be skipped. */
static buffer with_rows(const char *head, size_t head_size, size_t padding) {
    const float rows[3][3] = {{1, 0.1F, 2}, {NAN, 5, 0}, {3, -7, 4}};
    buffer file = {0};
    buffer_add(&file, head, head_size);
    for (size_t i = 0; i < 3; i++) {
        buffer_add(&file, rows[i], sizeof rows[i]);
        buffer_add(&file, "\0", padding);
    }
    return file;
}

static buffer npy_head(const char *type, const char *shape) {
    enum { LENGTH_AT = 8, HEADER_AT = 10 };
    buffer head = {0};
    buffer_add(&head, "\x93NUMPY\1\0\0", HEADER_AT);
    buffer_print(&head, "{'descr': %s, 'shape': (%s)}\n", type, shape);
    head.data[LENGTH_AT] = (char)(head.size - HEADER_AT);
    return head;
}

START_TEST(binary_rows_have_their_labels) {
#define FIELDS "property float k\nproperty float y\n"
    static const char *const heads[] = {
        PLY_HEAD("binary_little_endian", FIELDS),
        PLY_HEAD("binary_little_endian", FIELDS "property list uchar int faces\n"),
        "FIELDS x k y\nPOINTS 3\nDATA binary\n"};
    for (size_t i = 0; i < LENGTH(heads); i++) {
        require_file_labelled(with_rows(heads[i], strlen(heads[i]), i == 1), grouped_by("k"), "0.1",
                              "-7");
    }
    buffer plain = npy_head("'<f4'", "3, 3");
    buffer named = npy_head("[('a', '<f4'), ('k', '<f4'), ('b', '<f4')]", "3,");
    require_file_labelled(with_rows(plain.data, plain.size, 0), grouped_by("2"), "0.1", "-7");
    require_file_labelled(with_rows(named.data, named.size, 0), grouped_by("k"), "0.1", "-7");
    require_file_labelled(
        with_rows("", 0, 0),
        (read_options){FORMAT_F32, .row = 3, .group_by = "2", .skip_invalid = true}, "0.1", "-7");
    buffer_free(&plain);
    buffer_free(&named);
}
END_TEST

START_TEST(an_array_may_have_strings_flags_and_long_ids) {
    static const struct {
        const char *type, *bytes[2], *labels[2];
        size_t size;
    } cases[] = {{"<U2", {"\xE9\0\0\0b\0\0\0", "c\0\0\0\0\0\0\0"}, {"éb", "c"}, 8},
                 {">U1", {"\0\0\x20\xAC", "\0\0\0\0"}, {"€", ""}, 4},
                 {"|S3", {"car", "a\0\0"}, {"car", "a"}, 3},
                 {"|b1", {"\1", "\0"}, {"1", "0"}, 1},
                 {"<i8",
                  {"\1\0\0\0\0\0\x20\0", "\0\0\0\0\0\0\0\x80"},
                  {"9007199254740993", "-9223372036854775808"},
                  8}};
    for (size_t i = 0; i < LENGTH(cases); i++) {
        char type[64];
        (void)snprintf(type, sizeof type, "[('x', '|u1'), ('y', '|u1'), ('k', '%s')]",
                       cases[i].type);
        buffer file = npy_head(type, "2,");
        for (size_t row = 0; row < 2; row++) {
            buffer_add(&file, row == 0 ? "\1\2" : "\3\4", 2);
            buffer_add(&file, cases[i].bytes[row], cases[i].size);
        }
        require_file_labelled(file, grouped_by("k"), cases[i].labels[0], cases[i].labels[1]);
    }
}
END_TEST

static void require_classes(const buffer *file, const char *last) {
    REQUIRE(read_bytes(file->data, file->size, grouped_by("Classification")), "%s", cause.detail);
    ck_assert_str_eq(label_of(6), "2");
    ck_assert_str_eq(label_of(7), last);
}

/* Before point format 6, the top three bits of the class's byte are flags. */
START_TEST(las_has_its_classes) {
    enum { RECORD_SIZE_AT = 105 };
    double corners[24];
    sample_shape brick = sample_brick((double[]){1, 2, 3}, corners);
    buffer file = sample_write(sample_kind_named(_i == 0 ? "1.2.las" : "1.4.las"), &brick);
    size_t record_size = (size_t)file.data[RECORD_SIZE_AT];
    char *last = file.data + file.size - record_size + (_i == 0 ? 15 : 16);
    *last = 64 + 6;
    *(last - record_size) = 2;
    require_classes(&file, _i == 0 ? "6" : "70");
#ifdef EIGENBOX_LAZ
    buffer packed = sample_laz(&file);
    require_classes(&packed, _i == 0 ? "6" : "70");
    buffer_free(&packed);
#endif
    ck_assert(!read_bytes(file.data, file.size, grouped_by("class")));
    ck_assert(strstr(cause.detail, "'class', only classification") != NULL);
    buffer_free(&file);
}
END_TEST

START_TEST(a_missing_column_is_refused_with_those_that_there_are) {
    static const char *const cases[][3] = {
        {"x,y,class\n1,2,3\n", "kind", "no column 'kind', only x, y, class"},
        {"1 2 3\n", "4", "only 1, 2, 3"},
        {"1 2 3\n", "0", "only 1, 2, 3"},
        {"1 2 3\n", "", "needs the name or the position"},
        {"1\n2\n", "1", "no column of coordinates"},
        {PLY_HEAD("ascii", "property float y\nproperty int c\n"), "k", "'k', only x, y, c"},
        {PLY_HEAD("ascii", "property float y\n"), "x", "needs that as a coordinate"},
        {"FIELDS x y _ c\nDATA ascii\n", "k", "'k', only x, y, c"},
        {"[{\"x\":1,\"c\":2}]", "k", "'k', only x, c"},
        {"{\"x\":[1],\"c\":[2]}", "k", "'k', only x, c"},
        {"[{\"x\":1,\"k\":[2]}]", "k", "a string or a number"},
        {"[[1,2,3]]", "k", "position from 1 to 3"},
        {"[[1]]", "1", "no coordinate"},
        {"v 1 2 3\n", "k", "the body is obj"}};
    for (size_t i = 0; i < LENGTH(cases); i++) {
        require_refused(cases[i][0], (read_options){.group_by = cases[i][1]}, cases[i][2]);
    }
    require_refused("a,b\n1,2\n", (read_options){.group_by = "b", .columns = "1,2"},
                    "?columns= lists 'b', which ?group_by=");
    require_refused("AAAA", (read_options){FORMAT_F32, .group_by = "1"}, "needs ?row=");
}
END_TEST

/* A limit is no flaw of one row, so ?skip_invalid= does not forgive it. */
START_TEST(labels_have_limits) {
    buffer file = {0};
    buffer_print(&file, "x,y,k\n1,2,%0*d\n", MAX_LABEL_BYTES, 0);
    for (int i = 1; i < MAX_LABELS; i++) {
        buffer_print(&file, "1,2,%d\n", i);
    }
    buffer_add_text(&file, "1,2,77\n");
    ck_assert(read_bytes(file.data, file.size, grouped_by("k")));
    ck_assert(got.label_names.count == MAX_LABELS && got.labels[MAX_LABELS] == 77);
    size_t size = file.size;
    buffer_add_text(&file, "1,2,more\n");
    ck_assert(!read_bytes(file.data, file.size, grouped_by("k")));
    ck_assert(strstr(cause.detail, "100000 different labels, and point 100002") != NULL);
    file.size = size;
    buffer_print(&file, "1,2,%0*d\n", MAX_LABEL_BYTES + 1, 0);
    ck_assert(!read_bytes(file.data, file.size, grouped_by("k")));
    ck_assert(strstr(cause.detail, "a label may have 256 bytes") != NULL);
    buffer_free(&file);
}
END_TEST

START_TEST(any_allocation_may_fail) {
    static const char *const fields[] = {"points", NULL};
    span body = span_of(TEXTS[_i].body);
    read_options options = grouped_by(TEXTS[_i].group_by);
    options.fields = fields;
    ck_assert(format_detect(body, &options.format, &cause));
    bool has_failed = true;
    for (long passed = 0; has_failed; passed++) {
        long blocks = scarce_live_blocks();
        scarce_fail_after(passed);
        bool read = point_list_read(&got, body, &options, &cause);
        has_failed = scarce_fail_after(-1) < 0;
        REQUIRE(read ? strcmp(label_of(0), TEXTS[_i].first) == 0
                     : has_failed && cause.code == FAULT_NO_SPACE,
                "%s\nafter %ld allocations: %s", body.at, passed, cause.detail);
        point_list_free(&got);
        ck_assert_int_eq(scarce_live_blocks(), blocks);
    }
}
END_TEST

void add_tests(TCase *tests) {
    use_reader(tests);
    tcase_add_loop_test(tests, text_has_its_labels, 0, LENGTH(TEXTS));
    tcase_add_test(tests, binary_rows_have_their_labels);
    tcase_add_test(tests, an_array_may_have_strings_flags_and_long_ids);
    tcase_add_loop_test(tests, las_has_its_classes, 0, 2);
    tcase_add_test(tests, a_missing_column_is_refused_with_those_that_there_are);
    tcase_add_test(tests, labels_have_limits);
    tcase_add_loop_test(tests, any_allocation_may_fail, 0, LENGTH(TEXTS));
}
