/* Queries about regions of a set, and deletes by region, against brute force. The coordinates are
 * small whole numbers, so many points lie exactly on a boundary and many distances tie. */
#include "http/session.h"

#define QUERY "/v1/sets/a/query"

enum { COUNT = 3000, MAX_DIM = 5, SPAN = 12, TEXT_SIZE = 512 };
enum { WITHIN, SPHERE, PLANES, BOX, KINDS };

static const size_t DIMS[] = {3, 2, MAX_DIM};

/* The model of set a. A point's id is its index. */
static size_t dim;
static double points[COUNT * MAX_DIM];
static bool is_present[COUNT];

typedef struct region {
    int kind;
    bool outside;
    double center[MAX_DIM];
    double size;
} region;

static void fill_set(rng *random, size_t set_dim) {
    dim = set_dim;
    for (size_t i = 0; i < COUNT * dim; i++) {
        points[i] = (double)rng_below(random, SPAN);
    }
    memset(is_present, true, sizeof is_present);
    upload("a", points, COUNT, dim);
}

static region draw_region(rng *random, int kind) {
    region drawn = {kind, rng_below(random, 2) == 0, .size = (double)(2 + rng_below(random, 4))};
    for (size_t i = 0; i < dim; i++) {
        drawn.center[i] = (double)rng_below(random, SPAN);
    }
    return drawn;
}

/* A box is turned about z by the angle whose cosine is 0.6, and no point is near its boundary. */
static bool holds(const region *asked, const double *point) {
    double offset[MAX_DIM] = {0};
    double farthest = 0;
    double square = 0;
    double sum = 0;
    for (size_t i = 0; i < dim; i++) {
        offset[i] = point[i] - asked->center[i];
        farthest = fmax(farthest, fabs(offset[i]));
        square += offset[i] * offset[i];
        sum += point[i];
    }
    const bool is_inside[KINDS] = {
        [WITHIN] = farthest <= asked->size,
        [SPHERE] = square <= asked->size * asked->size,
        [PLANES] = sum >= 3 * asked->size && point[0] <= asked->center[0],
        [BOX] = fabs(0.6 * offset[0] + 0.8 * offset[1]) <= asked->size + 0.1 &&
                fabs(0.6 * offset[1] - 0.8 * offset[0]) <= 2.1 && fabs(offset[2]) <= 2.1};
    return is_inside[asked->kind] != asked->outside;
}

/* Appends dim numbers, without brackets. Each is scale times that of values, plus shift. */
static char *add_numbers(char *at, const double *values, double scale, double shift) {
    for (size_t i = 0; i < dim; i++) {
        at += sprintf(at, "%s%g", i > 0 ? "," : "", scale * values[i] + shift);
    }
    return at;
}

/* Writes the region's members, without braces. */
static char *describe(char *at, const region *asked) {
    const double *center = asked->center;
    if (asked->kind == WITHIN) {
        at = add_numbers(stpcpy(at, "'within':{'min':["), center, 1, -asked->size);
        at = stpcpy(add_numbers(stpcpy(at, "],'max':["), center, 1, asked->size), "]}");
    } else if (asked->kind == SPHERE) {
        at = add_numbers(stpcpy(at, "'sphere':{'center':["), center, 1, 0);
        at += sprintf(at, "],'radius':%g}", asked->size);
    } else if (asked->kind == PLANES) {
        at = add_numbers(stpcpy(at, "'planes':[["), center, 0, 1);
        at += sprintf(at, ",%g],[", -3 * asked->size);
        at = add_numbers(at, (double[MAX_DIM]){-1}, 1, 0);
        at += sprintf(at, ",%g]]", center[0]);
    } else {
        at = add_numbers(stpcpy(at, "'box':{'center':["), center, 1, 0);
        at += sprintf(at, "],'half_extents':[%g,2.1%s}", asked->size + 0.1,
                      dim == 3 ? ",2.1],'rotation':[0,0,1,2]" : "],'rotation':0.927295218");
    }
    return stpcpy(at, asked->outside ? ",'outside':true" : "");
}

static json_t *first_result(const char *path, const char *body) {
    return json_array_get(json_object_get(call(200, "POST", path, body), "results"), 0);
}

static void require_numbers(const json_t *result, const char *name, const double *expected,
                            size_t count) {
    double *numbers = numbers_in(result, name, count);
    for (size_t i = 0; i < count; i++) {
        REQUIRE(numbers[i] == expected[i], "%s: %g at %zu, not %g", name, numbers[i], i,
                expected[i]);
    }
    free(numbers);
}

static void require_region(const region *asked) {
    static double ids[COUNT];
    static double chosen[COUNT * MAX_DIM];
    size_t count = 0;
    for (size_t id = 0; id < COUNT; id++) {
        if (is_present[id] && holds(asked, points + id * dim)) {
            memcpy(chosen + count * dim, points + id * dim, dim * sizeof(double));
            ids[count++] = (double)id;
        }
    }
    char body[TEXT_SIZE];
    stpcpy(describe(stpcpy(body, "{'queries':[{"), asked),
           ",'return':['ids','points','components','box']}]}");
    json_t *result = first_result(QUERY, body);
    REQUIRE(number_in(result, "count") == (double)count, "%s has %zu", body, count);
    require_numbers(result, "ids", ids, count);
    require_numbers(result, "points", chosen, count * dim);
    if (count > 0) {
        require_components_reply(json_object_get(result, "components"), chosen, count, dim);
        require_box_reply(json_object_get(result, "box"), chosen, count, dim);
    }
}

static void delete_region(const region *asked) {
    char body[TEXT_SIZE];
    stpcpy(describe(stpcpy(body, "{"), asked), "}");
    double removed = 0;
    for (size_t id = 0; id < COUNT; id++) {
        if (is_present[id] && holds(asked, points + id * dim)) {
            is_present[id] = false;
            removed++;
        }
    }
    ck_assert(number_in(call(200, "POST", "/v1/sets/a/points/delete", body), "removed") == removed);
}

START_TEST(regions_follow_deletes_by_region) {
    rng random = rng_stream(_i);
    fill_set(&random, DIMS[_i]);
    int kinds = dim <= 3 ? KINDS : BOX;
    for (int step = 0; step <= kinds; step++) {
        for (int i = 0; i < 2 * kinds; i++) {
            region asked = draw_region(&random, i % kinds);
            require_region(&asked);
        }
        region doomed = draw_region(&random, step % kinds);
        doomed.outside = step == kinds;
        delete_region(&doomed);
    }
    restart(SIGKILL);
    require_region(&(region){WITHIN, .size = SPAN});
}
END_TEST

START_TEST(the_nearest_come_first_and_tie_by_id) {
    enum { K = 25 };
    rng random = rng_stream(_i);
    fill_set(&random, DIMS[_i]);
    const region around = draw_region(&random, SPHERE);
    double ids[K];
    double distances[K];
    for (size_t place = 0; place < K; place++) {
        distances[place] = INFINITY;
        size_t best = 0;
        for (size_t id = 0; id < COUNT; id++) {
            double square = 0;
            for (size_t i = 0; i < dim; i++) {
                square += pow(points[id * dim + i] - around.center[i], 2);
            }
            if (is_present[id] && sqrt(square) < distances[place]) {
                distances[place] = sqrt(square);
                best = id;
            }
        }
        is_present[best] = false;
        ids[place] = (double)best;
    }
    char body[TEXT_SIZE];
    char *at = add_numbers(stpcpy(body, "{'queries':[{'nearest':{'point':["), around.center, 1, 0);
    (void)sprintf(at, "],'k':%d}}]}", K);
    json_t *result = first_result(QUERY, body);
    require_numbers(result, "ids", ids, K);
    require_numbers(result, "distances", distances, K);
}
END_TEST

START_TEST(a_result_has_what_was_asked_for) {
    call(201, "POST", "/v1/sets/a/points", "[[0,0],[3,4],[6,8]]");
    call(200, "POST", QUERY,
         "{'queries':[{'nearest':{'point':[6,8],'k':9},'return':['points']},"
         "{'nearest':{'point':[0,1]}},{'planes':[[1,0,-3]],'return':[]},"
         "{'sphere':{'center':[9,9],'radius':0},'return':['ids','box','components']}]}");
    require_members("{'version':1,'results':[{'count':3,'points':[[6,8],[3,4],[0,0]],"
                    "'distances':[0,5,10]},{'count':1,'ids':[0],'distances':[1]},{'count':2},"
                    "{'count':0,'ids':[],'box':null,'components':null}]}");
    json_t *result = first_result(QUERY "?ddof=1&rotation=0", "{'queries':[{'planes':[[1,0,-3]],"
                                                              "'return':['box','components']}]}");
    require_numbers(json_object_get(result, "components"), "covariance", (double[]){4.5, 6, 6, 8},
                    4);
    require_numbers(json_object_get(result, "box"), "half_extents", (double[]){1.5, 2}, 2);
    call(200, "DELETE", "/v1/sets/a/points", "{'all':true}");
    call(200, "POST", QUERY, "{'queries':[{'nearest':{'point':[0,1]}}]}");
    require_members("{'results':[{'count':0,'ids':[],'distances':[]}]}");
}
END_TEST

START_TEST(a_delete_by_region_is_a_write_like_any_other) {
    static const char body[] = "{'planes':[[1,0,0,0]],'outside':true}";
    call(201, "POST", "/v1/sets/a/points", BRICK);
    client_add_header(&http, "If-Match: \"0-0\"");
    refused(412, "version_mismatch", "", "DELETE", "/v1/sets/a/points", body);
    json_t *reply = call(200, "DELETE", "/v1/sets/a/points?return=box&fit=world", body);
    require_numbers(json_object_get(reply, "box"), "center", (double[]){2, 0, 0}, 3);
    require_members("{'removed':4,'count':4,'version':2}");
    call(200, "DELETE", "/v1/sets/a/points", body);
    require_members("{'removed':0,'version':2}");
    call(200, "DELETE", "/v1/sets/a/points", "{'within':{'min':[-1e300,0,0],'max':[1e300,9,9]}}");
    require_members("{'removed':1}");
    refused(400, "invalid", "needs a region", "DELETE", "/v1/sets/a/points",
            "{'ids':[1],'outside':true}");
    refused(400, "invalid", "has 2", "DELETE", "/v1/sets/a/points", "{'box':{},'sphere':{}}");
    refused(400, "invalid", "nearest", "DELETE", "/v1/sets/a/points", "{'nearest':{}}");
}
END_TEST

START_TEST(a_bad_query_is_named) {
    static const char *const cases[][2] = {
        {"7", "must be an object"},
        {"{}", "exactly one of"},
        {"{'planes':[[1,0,0,0]],'sphere':{}}", "exactly one of"},
        {"{'ball':{}}", "ball"},
        {"{'sphere':[]}", "sphere must be an object"},
        {"{'sphere':{'center':[0,0],'radius':1}}", "sphere.center must be an array of 3"},
        {"{'sphere':{'center':[0,1e31,0],'radius':1}}", "sphere.center[1]"},
        {"{'sphere':{'center':[0,0,0],'radius':-1}}", "sphere.radius"},
        {"{'sphere':{'center':[0,0,0]}}", "sphere.radius"},
        {"{'within':{'min':[0,2,0],'max':[1,1,1]}}", "within.min[1] is above"},
        {"{'box':{'center':[0,0,0],'half_extents':[1,1,-1]}}", "box.half_extents[2]"},
        {"{'box':{'center':[0,0,0],'half_extents':[1,1,1],'rotation':1}}", "box.rotation"},
        {"{'box':{'center':[0,0,0],'half_extents':[1,1,1],'rotation':[0,0,0,0]}}", "rotation"},
        {"{'planes':[]}", "1 to 64 planes"},
        {"{'planes':[[1,0,0,0],[0,0,0,1]]}", "planes[1] is zero"},
        {"{'planes':[[1,0,0]]}", "planes[0] must be an array of 4"},
        {"{'planes':[[1,0,0,0]],'outside':1}", "outside must be"},
        {"{'planes':[[1,0,0,0]],'return':'ids'}", "return must be an array"},
        {"{'planes':[[1,0,0,0]],'return':['ids','hull']}", "return[1]"},
        {"{'nearest':{'point':[0,0,0],'k':0}}", "nearest.k"},
        {"{'nearest':{'point':[0,0,0],'k':1000001}}", "1 to 1000000"},
        {"{'nearest':{'point':[0,0,0]},'outside':true}", "cannot go with"},
        {"{'nearest':{'point':[0,0,0]},'return':['components']}", "two or more points"}};
    call(201, "POST", "/v1/sets/a/points", BRICK);
    for (size_t i = 0; i < LENGTH(cases); i++) {
        char body[TEXT_SIZE];
        (void)snprintf(body, sizeof body, "{'queries':[{'planes':[[1,0,0,0]]},%s]}", cases[i][0]);
        refused(400, "invalid", cases[i][1], "POST", QUERY "?ddof=1", body);
        REQUIRE(strstr(http.body, "\"queries[1]: ") != NULL, "%s", http.body);
    }
    refused(400, "invalid", "is missing", "POST", QUERY, "{}");
    refused(400, "invalid", "quaternion", "POST", QUERY "?near=1", "{'queries':[]}");
    refused(404, "not_found", "no set", "POST", "/v1/sets/b/query", "{'queries':[]}");
    call(201, "POST", "/v1/sets", "{'name':'sums','keep_points':false}");
    refused(409, "points_not_kept", "query", "POST", "/v1/sets/sums/query", "{'queries':[]}");
    call(201, "POST", "/v1/sets/wide/points", "[[1,2,3,4]]");
    refused(400, "invalid", "dim 2 or 3", "POST", "/v1/sets/wide/query",
            "{'queries':[{'box':{}}]}");
}
END_TEST

/* A body with so many copies of one query, which the caller frees. */
static char *repeat_query(const char *query, size_t count) {
    char *body = must_allocate(count + 16, strlen(query) + 1);
    char *end = stpcpy(body, "{'queries':[");
    for (size_t i = 0; i < count; i++) {
        end = stpcpy(stpcpy(end, i > 0 ? "," : ""), query);
    }
    stpcpy(end, "]}");
    return body;
}

START_TEST(a_batch_that_asks_too_much_is_refused) {
    static const struct {
        const char *path;
        const char *query;
        size_t count;
        const char *words;
    } cases[] = {
        {QUERY, "{'planes':[[1,0,0,0]],'return':[]}", 10001, "at most 10000"},
        {QUERY, "{'planes':[[1,0,0,0]],'return':['ids','points']}", 900, "queries[833]: with the"},
        {QUERY "?fit=min_volume", "{'planes':[[1,0,0,0]],'return':['box']}", 9000, "60 seconds"}};
    rng random = rng_stream(0);
    fill_set(&random, 3);
    for (size_t i = 0; i < LENGTH(cases); i++) {
        char *body = repeat_query(cases[i].query, cases[i].count);
        refused(413, "too_large", cases[i].words, "POST", cases[i].path, body);
        free(body);
    }
}
END_TEST

/* Fitting so many boxes from lists of their points would be too much work for one request. */
START_TEST(many_boxes_of_a_large_region_are_not_too_much) {
    enum { LARGE = 200000, QUERIES = 1500 };
    rng random = rng_stream(0);
    double *cloud = rng_cloud(&random, LARGE, 3);
    upload("a", cloud, LARGE, 3);
    char *body = repeat_query("{'planes':[[1,0,0,1e30]],'return':['box']}", QUERIES);
    refused(413, "too_large", "60 seconds", "POST", QUERY "?trim=0.01", body);
    json_t *results = json_object_get(call(200, "POST", QUERY, body), "results");
    ck_assert_uint_eq(json_array_size(results), QUERIES);
    require_box_reply(json_object_get(json_array_get(results, QUERIES - 1), "box"), cloud, LARGE,
                      3);
    free(body);
    free(cloud);
}
END_TEST

/* These batches outlast their trials on an event loop and on a small worker. */
START_TEST(a_batch_that_starts_again_gives_each_result_once) {
    enum { LARGE = 200000 };
    size_t queries = _i == 0 ? 60 : 3000;
    rng random = rng_stream(0);
    double *cloud = must_allocate(LARGE, sizeof(double[3]));
    double inside = 0;
    for (double *at = cloud; at < cloud + 3UL * LARGE; at += 3) {
        for (size_t i = 0; i < 3; i++) {
            at[i] = (double)rng_below(&random, 100);
        }
        inside += at[0] * at[0] + at[1] * at[1] + at[2] * at[2] <= 90 * 90;
    }
    upload("a", cloud, LARGE, 3);
    char *body = repeat_query("{'sphere':{'center':[0,0,0],'radius':90},'return':[]}", queries);
    json_t *results = json_object_get(call(200, "POST", QUERY, body), "results");
    ck_assert_uint_eq(json_array_size(results), queries);
    for (size_t i = 0; i < queries; i++) {
        REQUIRE(number_in(json_array_get(results, i), "count") == inside, "result %zu", i);
    }
    free(body);
    free(cloud);
}
END_TEST

void add_tests(TCase *tests) {
    use_server(tests);
    tcase_add_loop_test(tests, regions_follow_deletes_by_region, 0, LENGTH(DIMS));
    tcase_add_loop_test(tests, the_nearest_come_first_and_tie_by_id, 0, LENGTH(DIMS));
    tcase_add_test(tests, a_result_has_what_was_asked_for);
    tcase_add_test(tests, a_delete_by_region_is_a_write_like_any_other);
    tcase_add_test(tests, a_bad_query_is_named);
    tcase_add_test(tests, a_batch_that_asks_too_much_is_refused);
    tcase_add_test(tests, many_boxes_of_a_large_region_are_not_too_much);
    tcase_add_loop_test(tests, a_batch_that_starts_again_gives_each_result_once, 0, 2);
}
