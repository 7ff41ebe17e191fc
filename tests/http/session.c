#include "http/session.h"

child server;
client http;

static void require_exit(int signal_number) {
    int code = child_stop(&server, signal_number);
    REQUIRE(code == (signal_number == SIGKILL ? -1 : 0), "the server exited with %d: %.1500s", code,
            read_file(server.log, NULL));
}

void restart(int signal_number) {
    if (server.pid != 0) {
        require_exit(signal_number);
    }
    REQUIRE(child_start(&server, NULL), "no server: %.1500s", read_file(server.log, NULL));
    client_close(&http);
    client_open(&http, server.port);
}

static void begin(void) {
    (void)signal(SIGPIPE, SIG_IGN);
    child_prepare(&server);
    restart(0);
}

static void end(void) {
    client_close(&http);
    if (server.pid != 0) {
        require_exit(SIGTERM);
    }
    child_remove(&server);
}

void use_server(TCase *tests) {
    tcase_add_checked_fixture(tests, begin, end);
}

char *with_double_quotes(const char *text) {
    char *copy = must_allocate(strlen(text) + 1, 1);
    for (size_t i = 0; text[i] != '\0'; i++) {
        copy[i] = (char)(text[i] == '\'' ? '"' : text[i]);
    }
    return copy;
}

json_t *call(long status, const char *method, const char *path, const char *body) {
    char *json = body != NULL ? with_double_quotes(body) : NULL;
    client_send(&http, method, path, json, json != NULL ? strlen(json) : 0);
    free(json);
    REQUIRE(http.status == status, "%s %.200s %.200s: %ld, not %ld: %.600s", method, path,
            body != NULL ? body : "", http.status, status, http.body);
    return client_json(&http);
}

void refused(long status, const char *code, const char *words, const char *method, const char *path,
             const char *body) {
    json_t *problem = call(status, method, path, body);
    const char *got = NULL;
    const char *detail = NULL;
    const char *title = NULL;
    double number = 0;
    REQUIRE(json_unpack(problem, "{s:s, s:s, s:s, s:F !}", "code", &got, "detail", &detail, "title",
                        &title, "status", &number) == 0 &&
                number == (double)status && strcmp(got, code) == 0 && strstr(detail, words) != NULL,
            "%s %.200s: expected %s with \"%s\" in %s", method, path, code, words, http.body);
    ck_assert_str_eq(client_header(&http, "Content-Type"), "application/problem+json");
}

void require_members(const char *expected) {
    char *text = with_double_quotes(expected);
    json_t *members = json_loads(text, JSON_DECODE_INT_AS_REAL, NULL);
    REQUIRE(json_is_object(members), "%s is not an object", text);
    for (void *at = json_object_iter(members); at != NULL;
         at = json_object_iter_next(members, at)) {
        const char *name = json_object_iter_key(at);
        REQUIRE(json_equal(json_object_iter_value(at), json_object_get(client_json(&http), name)),
                "%s differs from %s in %.900s", name, text, http.body);
    }
    json_decref(members);
    free(text);
}

json_t *upload(const char *set, const double *points, size_t count, size_t dim) {
    char path[256];
    (void)snprintf(path, sizeof path, "/v1/sets/%s/points?format=f64&dim=%zu", set, dim);
    client_send(&http, "POST", path, points, count * dim * sizeof(double));
    REQUIRE(http.status == 200 || http.status == 201, "%s: %ld %s", path, http.status, http.body);
    return client_json(&http);
}

char *fetch(const char *path) {
    REQUIRE(client_send(&http, "GET", path, NULL, 0) == 200, "%s: %s", path, http.body);
    return memcpy(must_allocate(http.size + 1, 1), http.body, http.size);
}

double number_in(const json_t *object, const char *name) {
    REQUIRE(json_is_number(json_object_get(object, name)), "%s is not a number", name);
    return json_number_value(json_object_get(object, name));
}

static void flatten(const json_t *value, double *numbers, size_t count, size_t *filled) {
    for (size_t i = 0; i < json_array_size(value); i++) {
        flatten(json_array_get(value, i), numbers, count, filled);
    }
    if (json_is_number(value) && (*filled)++ < count) {
        numbers[*filled - 1] = json_number_value(value);
    }
}

double *numbers_in(const json_t *object, const char *name, size_t count) {
    double *numbers = must_allocate(count, sizeof(double));
    size_t filled = 0;
    flatten(json_object_get(object, name), numbers, count, &filled);
    REQUIRE(filled == count, "%s has %zu numbers, not %zu", name, filled, count);
    return numbers;
}

void require_components_reply(const json_t *reply, const double *points, size_t count, size_t dim) {
    eb_components components = {.dim = dim,
                                .weight = number_in(reply, "count"),
                                .mean = numbers_in(reply, "mean", dim),
                                .covariance = numbers_in(reply, "covariance", dim * dim),
                                .eigenvalues = numbers_in(reply, "eigenvalues", dim),
                                .axes = numbers_in(reply, "axes", dim * dim)};
    require_components(&components, points, count, 1e-12);
    free(components.mean);
    free(components.covariance);
    free(components.eigenvalues);
    free(components.axes);
}

void require_box_reply(const json_t *reply, const double *points, size_t count, size_t dim) {
    bool overflows = json_is_null(json_object_get(reply, "volume"));
    eb_box box = {.dim = dim,
                  .center = numbers_in(reply, "center", dim),
                  .axes = numbers_in(reply, "axes", dim * dim),
                  .half_extents = numbers_in(reply, "half_extents", dim),
                  .volume = overflows ? INFINITY : number_in(reply, "volume")};
    require_tight_box(&box, points, count);
    free(box.center);
    free(box.axes);
    free(box.half_extents);
}

void require_set_holds(const char *set, const double *points, size_t count, size_t dim) {
    char path[256];
    (void)snprintf(path, sizeof path, "/v1/sets/%s/components", set);
    require_components_reply(call(200, "GET", path, NULL), points, count, dim);
    (void)snprintf(path, sizeof path, "/v1/sets/%s/box", set);
    require_box_reply(call(200, "GET", path, NULL), points, count, dim);
}
