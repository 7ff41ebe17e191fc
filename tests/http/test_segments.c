/* Normals, planes and objects against brute force, and their bad parameters. */
#include "http/session.h"
#include "support/street.h"

enum { K = 8 };

static double dot(const double *a, const double *b) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static double distance(const double *a, const double *b) {
    const double step[] = {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
    return sqrt(dot(step, step));
}

/* Copies out the K points that are nearest to one of them. */
static void gather_nearest(const double *points, size_t count, const double *center,
                           double *nearest) {
    double passed = -1;
    for (size_t place = 0; place < K; place++) {
        double least = INFINITY;
        for (const double *at = points; at < points + 3 * count; at += 3) {
            double length = distance(at, center);
            if (length > passed && length < least) {
                least = length;
                memcpy(nearest + 3 * place, at, sizeof(double[3]));
            }
        }
        passed = least;
    }
}

/* The normal is an eigenvector of the neighbours' covariance, and no direction has less spread. */
static void require_normal(const double *nearest, const double *normal, double curvature) {
    double mean[3];
    double covariance[9];
    double trace = oracle_moments(nearest, K, 3, mean, covariance);
    ck_assert_double_eq_tol(dot(normal, normal), 1, 1e-12);
    double minors = 0;
    for (size_t i = 0; i < 3; i++) {
        size_t next = (i + 1) % 3;
        REQUIRE(fabs(dot(covariance + 3 * i, normal) / trace - curvature * normal[i]) < 1e-9, "%s",
                "not an eigenvector");
        minors += covariance[4 * i] * covariance[4 * next] - pow(covariance[3 * i + next], 2);
    }
    /* The other two eigenvalues, as shares of the trace, follow from their sum and product. */
    double sum = 1 - curvature;
    double product = minors / (trace * trace) - curvature * sum;
    ck_assert_double_le(curvature, (sum - sqrt(fmax(sum * sum - 4 * product, 0))) / 2 + 1e-7);
}

/* Uploads a cloud whose ids start at 1. */
static double *upload_cloud(size_t count) {
    rng random = rng_stream(0);
    double *points = rng_cloud(&random, count, 3);
    upload("a", points, 1, 3);
    upload("a", points, count, 3);
    call(200, "DELETE", "/v1/sets/a/points?ids=0", NULL);
    return points;
}

START_TEST(normals_are_those_of_the_nearest_points) {
    enum { COUNT = 400 };
    const double toward[] = {1, -2, 30};
    double *points = upload_cloud(COUNT);
    json_t *page = call(200, "GET", "/v1/sets/a/normals?k=8&toward=1,-2,30", NULL);
    double *normals = numbers_in(page, "normals", 3UL * COUNT);
    double *curvatures = numbers_in(page, "curvatures", COUNT);
    for (size_t i = 0; i < COUNT; i++) {
        double nearest[3 * K];
        gather_nearest(points, COUNT, points + 3 * i, nearest);
        require_normal(nearest, normals + 3 * i, curvatures[i]);
        ck_assert_double_ge(dot(normals + 3 * i, toward), dot(normals + 3 * i, points + 3 * i));
    }
    require_members("{'next': null}");
    call(200, "GET", "/v1/sets/a/normals?after=400", NULL);
    require_members("{'ids': [], 'normals': [], 'curvatures': [], 'next': null}");
    free(points);
    free(normals);
    free(curvatures);
}
END_TEST

/* Walks through all pages, and returns their normals, which the caller frees. */
static double *read_pages(size_t count, size_t limit) {
    double *all = must_allocate(count, sizeof(double[3]));
    for (size_t seen = 0; seen < count; seen += limit) {
        char path[96];
        (void)snprintf(path, sizeof path, "/v1/sets/a/normals?limit=%zu&after=%zu", limit, seen);
        json_t *page = call(200, "GET", path, NULL);
        size_t rows = count - seen < limit ? count - seen : limit;
        double *ids = numbers_in(page, "ids", rows);
        double *normals = numbers_in(page, "normals", 3 * rows);
        ck_assert(ids[0] == (double)(seen + 1) && ids[rows - 1] == (double)(seen + rows));
        ck_assert_uint_eq(json_array_size(json_object_get(page, "curvatures")), rows);
        ck_assert(seen + rows == count ? json_is_null(json_object_get(page, "next"))
                                       : number_in(page, "next") == ids[rows - 1]);
        memcpy(all + 3 * seen, normals, rows * sizeof(double[3]));
        free(ids);
        free(normals);
    }
    return all;
}

/* Reads the last reply as a file of six numbers a row, after a header that ends so. */
static void require_file(const char *header_end, bool is_text, const double *points,
                         const double *normals, size_t count) {
    char *at = memmem(http.body, http.size, header_end, strlen(header_end));
    ck_assert_ptr_nonnull(at);
    at += strlen(header_end);
    for (size_t i = 0; i < 6 * count; i++) {
        double value = 0;
        if (is_text) {
            value = strtod(at, &at);
            REQUIRE(*at++ == (i % 6 == 5 ? '\n' : ','), "row %zu", i / 6);
        } else {
            memcpy(&value, at, sizeof value);
            at += sizeof value;
        }
        REQUIRE(value == (i % 6 < 3 ? points : normals)[i / 6 * 3 + i % 3], "row %zu", i / 6);
    }
    ck_assert_ptr_eq(at, http.body + http.size);
}

/* The larger count is streamed. */
START_TEST(pages_and_files_have_the_same_normals) {
    size_t count = _i == 0 ? 256 : 10001;
    double *points = upload_cloud(count);
    double *normals = read_pages(count, count / 16);
    double *again = read_pages(count, count / 2);
    ck_assert_mem_eq(normals, again, count * sizeof(double[3]));
    restart(SIGTERM);
    call(200, "GET", "/v1/sets/a/normals?format=csv", NULL);
    require_file("x,y,z,nx,ny,nz\n", true, points, normals, count);
    call(200, "GET", "/v1/sets/a/normals?format=ply", NULL);
    require_file("double ny\nproperty double nz\nend_header\n", false, points, normals, count);
    call(200, "GET", "/v1/sets/a/normals?format=npy", NULL);
    ck_assert_ptr_nonnull(memmem(http.body, 128, ", 6), }", 7));
    require_file("  \n", false, points, normals, count);
    free(points);
    free(normals);
    free(again);
}
END_TEST

/* Requires that a plane or an object has exactly the chosen points, and a box of them. */
static void require_segment(const json_t *segment, const street *scan, const bool *is_chosen) {
    size_t count = (size_t)number_in(segment, "count");
    double *ids = numbers_in(segment, "ids", count);
    double *points = must_allocate(count, sizeof(double[3]));
    size_t place = 0;
    for (size_t id = 0; id < scan->count; id++) {
        if (is_chosen[id]) {
            REQUIRE(place < count && ids[place] == (double)id, "point %zu is missing", id);
            memcpy(points + 3 * place++, scan->points + 3 * id, sizeof(double[3]));
        }
    }
    ck_assert_uint_eq(place, count);
    require_box_reply(json_object_get(segment, "box"), points, count, 3);
    free(ids);
    free(points);
}

static street upload_street(void) {
    rng random = rng_stream(0);
    street scan = street_scan(&random, 3000);
    upload("a", scan.points, scan.count, 3);
    return scan;
}

START_TEST(a_plane_has_the_free_points_near_it) {
    street scan = upload_street();
    bool *is_taken = must_allocate(scan.count, sizeof(bool));
    bool *is_near = must_allocate(scan.count, sizeof(bool));
    json_t *planes = json_object_get(
        call(200, "GET", "/v1/sets/a/planes?tolerance=0.08&limit=2&ids=true", NULL), "planes");
    ck_assert_uint_eq(json_array_size(planes), 2);
    for (size_t i = 0; i < 2; i++) {
        json_t *plane = json_array_get(planes, i);
        double *normal = numbers_in(plane, "normal", 3);
        double squares = 0;
        ck_assert_double_gt(i == 0 ? dot(normal, scan.road_normal) : normal[1], 0.999);
        for (size_t id = 0; id < scan.count; id++) {
            double height = dot(normal, scan.points + 3 * id) + number_in(plane, "offset");
            is_near[id] = !is_taken[id] && fabs(height) <= 0.08;
            is_taken[id] |= is_near[id];
            squares += is_near[id] ? height * height : 0;
        }
        require_segment(plane, &scan, is_near);
        ck_assert_double_eq_tol(number_in(plane, "rms"), sqrt(squares / number_in(plane, "count")),
                                1e-9);
        free(normal);
    }
    free(is_taken);
    free(is_near);
    free(scan.points);
}
END_TEST

/* Marks the points that steps of at most gap join to the first one, and takes them from is_free. */
static void flood(const street *scan, size_t first, double gap, bool *is_free, bool *is_joined) {
    size_t *queue = must_allocate(scan->count, sizeof(size_t));
    size_t end = 1;
    queue[0] = first;
    memset(is_joined, false, scan->count);
    for (size_t at = 0; at < end; at++) {
        for (size_t id = 0; id < scan->count; id++) {
            if (is_free[id] &&
                distance(scan->points + 3 * id, scan->points + 3 * queue[at]) <= gap) {
                is_free[id] = false;
                is_joined[id] = true;
                queue[end++] = id;
            }
        }
    }
    free(queue);
}

START_TEST(objects_are_what_is_joined_above_the_ground) {
    street scan = upload_street();
    bool *is_free = must_allocate(scan.count, sizeof(bool));
    bool *is_joined = must_allocate(scan.count, sizeof(bool));
    json_t *reply =
        call(200, "GET", "/v1/sets/a/objects?gap=0.5&ground=0.15&min_points=30&up=z&ids", NULL);
    json_t *ground = json_object_get(reply, "ground");
    json_t *objects = json_object_get(reply, "objects");
    double *normal = numbers_in(ground, "normal", 3);
    double left = 0;
    for (size_t id = 0; id < scan.count; id++) {
        is_free[id] = dot(normal, scan.points + 3 * id) + number_in(ground, "offset") > 0.15;
        left += is_free[id];
    }
    ck_assert(number_in(ground, "count") == (double)scan.count - left);
    ck_assert_uint_ge(json_array_size(objects), STREET_CARS);
    for (size_t i = 0; i < json_array_size(objects); i++) {
        json_t *object = json_array_get(objects, i);
        double first = json_number_value(json_array_get(json_object_get(object, "ids"), 0));
        flood(&scan, (size_t)first, 0.5, is_free, is_joined);
        require_segment(object, &scan, is_joined);
        ck_assert_double_le(fabs(number_in(json_object_get(object, "box"), "yaw")), M_PI);
        left -= number_in(object, "count");
    }
    ck_assert(number_in(reply, "unassigned") == left);
    free(normal);
    free(is_free);
    free(is_joined);
    free(scan.points);
}
END_TEST

START_TEST(bad_parameters_and_unfit_sets_are_named) {
    static const char *const cases[][2] = {{"a/normals?k=2", "3 to 1024"},
                                           {"a/normals?k=1025", "3 to 1024"},
                                           {"a/normals?toward=1,2", "x,y,z"},
                                           {"a/normals?toward=1,2,1e31", "1e+30"},
                                           {"a/normals?format=obj", "npy"},
                                           {"a/normals?format=ply&after=1", "every point"},
                                           {"a/planes", "?tolerance= is missing"},
                                           {"a/planes?tolerance=0", "above 0"},
                                           {"a/planes?tolerance=nan", "tolerance must"},
                                           {"a/planes?tolerance=1&limit=1001", "1 to 1000"},
                                           {"a/planes?tolerance=1&min_points=2", "min_points"},
                                           {"a/planes?tolerance=1&near=1", "quaternion"},
                                           {"a/objects", "?gap= is missing"},
                                           {"a/objects?gap=-1", "gap must"},
                                           {"a/objects?gap=1&ground=0", "ground must"},
                                           {"a/objects?gap=1&ids=maybe", "maybe"},
                                           {"a/objects?gap=1&up=z&fit=world", "up cannot go"},
                                           {"flat/normals", "needs dim 3"},
                                           {"flat/planes?tolerance=1", "needs dim 3"},
                                           {"flat/objects?gap=1&ground=1", "ground needs dim 3"},
                                           {"wide/objects?gap=1", "needs dim 2 or 3"}};
    static const char *const routes[] = {"normals", "planes?tolerance=1", "objects?gap=1"};
    char path[96];
    call(201, "POST", "/v1/sets/a/points", BRICK);
    call(201, "POST", "/v1/sets/flat/points", "[[1,2]]");
    call(201, "POST", "/v1/sets/wide/points", "[[1,2,3,4]]");
    call(201, "POST", "/v1/sets", "{'name':'sums','keep_points':false}");
    call(201, "POST", "/v1/sets", "{'name':'empty'}");
    for (size_t i = 0; i < LENGTH(cases); i++) {
        (void)snprintf(path, sizeof path, "/v1/sets/%s", cases[i][0]);
        refused(400, "invalid", cases[i][1], "GET", path, NULL);
    }
    for (size_t i = 0; i < LENGTH(routes); i++) {
        (void)snprintf(path, sizeof path, "/v1/sets/sums/%s", routes[i]);
        refused(409, "points_not_kept", "sums", "GET", path, NULL);
        (void)snprintf(path, sizeof path, "/v1/sets/empty/%s", routes[i]);
        refused(409, "empty_set", "empty", "GET", path, NULL);
    }
    call(200, "GET", "/v1/sets/flat/objects?gap=0", NULL);
    require_members("{'objects': [], 'ground': null, 'unassigned': 1}");
}
END_TEST

START_TEST(too_many_objects_are_refused) {
    free(upload_cloud(100001));
    refused(413, "too_large", "more than 100000", "GET", "/v1/sets/a/objects?gap=0&min_points=1",
            NULL);
    refused(413, "too_large", "more than 2000", "GET",
            "/v1/sets/a/objects?gap=0&min_points=1&fit=min_volume", NULL);
}
END_TEST

START_TEST(too_much_work_is_refused) {
    enum { COUNT = 2100000 };
    double *points = must_allocate(COUNT, sizeof(double[3]));
    upload("a", points, COUNT, 3);
    refused(413, "too_large", "lower k", "GET", "/v1/sets/a/normals?k=1024&format=npy", NULL);
    refused(413, "too_large", "limit=952", "GET", "/v1/sets/a/planes?tolerance=1&limit=1000", NULL);
    free(points);
}
END_TEST

void add_tests(TCase *tests) {
    use_server(tests);
    tcase_add_test(tests, normals_are_those_of_the_nearest_points);
    tcase_add_loop_test(tests, pages_and_files_have_the_same_normals, 0, 2);
    tcase_add_test(tests, a_plane_has_the_free_points_near_it);
    tcase_add_test(tests, objects_are_what_is_joined_above_the_ground);
    tcase_add_test(tests, bad_parameters_and_unfit_sets_are_named);
    tcase_add_test(tests, too_many_objects_are_refused);
    tcase_add_test(tests, too_much_work_is_refused);
}
