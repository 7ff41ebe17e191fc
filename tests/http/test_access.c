/* Tokens, other sites, and TLS. */
#include <unistd.h>

#include "http/operator.h"
#include "http/raw.h"

#define WRITE_TOKEN "w-0123456789abcdef"
#define READ_TOKEN "r-0123456789abcdef"

static long ask_with(const char *header, const char *method, const char *path, const char *body) {
    client_add_header(&http, header);
    return client_send(&http, method, path, body, body != NULL ? strlen(body) : 0);
}

static void require_roles(void) {
    const struct {
        const char *method;
        const char *path;
        const char *body;
        long nobody, reader, writer;
    } cases[] = {{"POST", "/v1/sets/a/points", BRICK, 401, 403, 201},
                 {"GET", "/v1/sets/a/box", NULL, 401, 200, 200},
                 {"POST", "/v1/sets/a/query", "{\"queries\": []}", 401, 200, 200},
                 {"GET", "/v1/sets/a/normals", NULL, 401, 200, 200},
                 {"GET", "/v1/sets/a/planes?tolerance=1", NULL, 401, 200, 200},
                 {"GET", "/v1/sets/a/objects?gap=1", NULL, 401, 200, 200},
                 {"POST", "/v1/sets/a/project", BRICK, 401, 200, 200},
                 {"POST", "/v1/merge", "{\"sets\": [\"a\"]}", 401, 200, 200},
                 {"POST", "/v1/merge", "{\"sets\": [\"a\"], \"into\": \"b\"}", 401, 403, 201},
                 {"POST", "/v1/tick", "{}", 401, 403, 200},
                 {"POST", "/v1/query", "{\"queries\": []}", 401, 200, 200},
                 {"PATCH", "/v1/sets/a", "{\"window\": 4}", 401, 403, 200},
                 {"DELETE", "/v1/sets/a/points?ids=7", NULL, 401, 403, 200},
                 {"PUT", "/v1/meshes/m", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n", 401, 403, 201},
                 {"GET", "/v1/meshes/m?geometry=true", NULL, 401, 200, 200},
                 {"GET", "/v1/meshes", NULL, 401, 200, 200},
                 {"DELETE", "/v1/meshes/m", NULL, 401, 403, 204},
                 {"DELETE", "/v1/worlds/default", NULL, 401, 403, 204},
                 {"GET", "/v1/nothing", NULL, 401, 404, 404},
                 {"GET", "/metrics", NULL, 401, 200, 200},
                 {"GET", "/backup", NULL, 401, 403, child_postgres() == NULL ? 200 : 400},
                 {"GET", "/healthz", NULL, 200, 200, 200},
                 {"GET", "/readyz", NULL, 200, 200, 200},
                 {"GET", "/openapi.json", NULL, 200, 200, 200}};
    static const char *const headers[] = {"Authorization:", "Authorization: Bearer " READ_TOKEN,
                                          "authorization: bearer  " WRITE_TOKEN};
    for (size_t i = 0; i < LENGTH(cases); i++) {
        long expected[] = {cases[i].nobody, cases[i].reader, cases[i].writer};
        for (size_t role = 0; role < LENGTH(headers); role++) {
            long status = ask_with(headers[role], cases[i].method, cases[i].path, cases[i].body);
            REQUIRE(status == expected[role], "%s with %s: %ld", cases[i].path, headers[role],
                    status);
        }
    }
}

START_TEST(each_token_has_its_rights) {
    static const char *const wrong[] = {"Authorization: Bearer", "Authorization: " WRITE_TOKEN,
                                        "Authorization: Bearer w-0123456789abcde",
                                        "Authorization: Bearer " WRITE_TOKEN "0",
                                        "Authorization: Basic " WRITE_TOKEN};
    server.flags[0] = "--token=" WRITE_TOKEN;
    server.flags[1] = "--read-token=" READ_TOKEN;
    server.flags[2] = "--log-level=debug";
    restart(SIGTERM);
    require_roles();
    for (size_t i = 0; i < LENGTH(wrong); i++) {
        ck_assert_int_eq(ask_with(wrong[i], "GET", "/v1/sets", NULL), 401);
    }
    refused(401, "unauthorized", "Bearer", "GET", "/v1/sets?token=" WRITE_TOKEN, NULL);
    ck_assert_str_eq(client_header(&http, "WWW-Authenticate"), "Bearer");

    /* An upload is refused before it is sent. */
    int raw = connect_raw();
    send_raw(raw, "POST /v1/sets/a/points HTTP/1.1\r\nHost: a\r\nContent-Length: 9000000\r\n\r\n");
    expect_raw(raw, " 401 ");
    close(raw);

    char path[64];
    size_t size = 0;
    (void)snprintf(path, sizeof path, "/proc/%d/cmdline", (int)server.pid);
    char *command = read_file(path, &size);
    ck_assert_ptr_null(memmem(command, size, "0123456789abc", strlen("0123456789abc")));
    free(command);
    ck_assert(log_holds("401") && !log_holds("0123456789abc"));
}
END_TEST

START_TEST(tokens_come_from_files_as_editors_save_them) {
    char flags[2][CHILD_PATH_SIZE];
    server.flags[0] = file_flag("--token-file", "write", WRITE_TOKEN "\n", flags[0]);
    server.flags[1] =
        file_flag("--read-token-file", "read", "\xEF\xBB\xBF" READ_TOKEN " \r\n", flags[1]);
    setenv("EIGENBOX_TOKEN", "the-flag-wins", 1);
    restart(SIGTERM);
    unsetenv("EIGENBOX_TOKEN");
    require_roles();
    child_stop(&server, SIGTERM);
    server.flags[1] = NULL;
    require_no_start(file_flag("--token-file", "write", "\n", flags[0]), 2, "1 to 512");
    require_no_start("--token-file=/nonexistent", 2, "No such file");
    require_no_start("--token=", 2, "--token");
    require_no_start("--listen=0.0.0.0:0", 1, "--token");
}
END_TEST

START_TEST(other_sites_are_kept_out) {
    static const char *const foreign[] = {
        "Origin: https://other.example", "Origin: null",
        "Origin: http://127.0.0.1:1",    "Host: other.example",
        "Host: localhost.other.example", "Host: 127.0.0.1.other.example"};
    for (size_t i = 0; i < LENGTH(foreign); i++) {
        REQUIRE(ask_with(foreign[i], "POST", "/v1/sets/a/points", BRICK) == 403, "%s", foreign[i]);
        ck_assert_str_eq(client_header(&http, "Access-Control-Allow-Origin"), "");
    }
    refused(404, "not_found", "", "GET", "/v1/sets/a", NULL);
    client_add_header(&http, "Host: localhost:9");
    ck_assert_int_eq(ask_with("Origin: http://localhost:9", "GET", "/v1/sets", NULL), 200);
    ck_assert_int_eq(ask_with("Host: [::1]:9", "GET", "/v1/sets", NULL), 200);
}
END_TEST

START_TEST(listed_sites_get_cors) {
    server.flags[0] = "--allow-origin=https://a.example,http://b.example:3000";
    server.flags[1] = "--token=" WRITE_TOKEN;
    restart(SIGTERM);
    ck_assert_int_eq(ask_with("Origin: http://b.example:3000", "OPTIONS", "/v1/sets", NULL), 204);
    ck_assert_str_eq(client_header(&http, "Access-Control-Allow-Origin"), "http://b.example:3000");
    ck_assert(strstr(client_header(&http, "Access-Control-Allow-Headers"), "Authorization"));
    ck_assert(strstr(client_header(&http, "Access-Control-Allow-Methods"), "PUT, PATCH, DELETE"));
    /* A page can read why it was refused. */
    ck_assert_int_eq(ask_with("Origin: https://a.example", "GET", "/v1/sets", NULL), 401);
    ck_assert_str_eq(client_header(&http, "Access-Control-Allow-Origin"), "https://a.example");
    ck_assert_str_eq(client_header(&http, "Vary"), "Origin");
    ck_assert_int_eq(ask_with("Origin: http://a.example", "OPTIONS", "/v1/sets", NULL), 403);
    client_add_header(&http, "Authorization: Bearer " WRITE_TOKEN);
    ck_assert_int_eq(ask_with("Host: behind.a.proxy.example", "GET", "/v1/sets", NULL), 200);
    child_stop(&server, SIGTERM);
    require_no_start("--allow-origin=a.example", 2, "https://");
}
END_TEST

static void make_certificate(const char *name) {
    char command[2 * CHILD_PATH_SIZE];
    (void)snprintf(
        command, sizeof command,
        "cd '%s' && openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes "
        "-subj /CN=test -addext subjectAltName=IP:127.0.0.1 -keyout %s.key -out %s.pem "
        "2>/dev/null",
        server.folder, name, name);
    ck_assert_int_eq(system(command), 0); // NOLINT(cert-env33-c): our own words
}

START_TEST(tls) {
    enum { COUNT = 100000 };
    char flags[2][CHILD_PATH_SIZE];
    rng random = rng_stream(0);
    double *points = rng_cloud(&random, COUNT, 3);
    make_certificate("ours");
    make_certificate("another");
    child_stop(&server, SIGTERM);
    require_no_start(file_flag("--tls-cert", "ours.pem", NULL, flags[0]), 2, "--tls-key");
    server.flags[1] = flags[0];
    require_no_start(file_flag("--tls-key", "another.key", NULL, flags[1]), 1, "belong together");
    server.flags[0] = file_flag("--tls-key", "ours.key", NULL, flags[1]);
    restart(0);
    ck_assert_int_eq(client_send(&http, "GET", "/healthz", NULL, 0), 0);
    http.certificate = strchr(flags[0], '=') + 1;
    upload("a", points, COUNT, 3);
    require_set_holds("a", points, COUNT, 3);
    if (child_postgres() == NULL) {
        call(200, "GET", "/backup", NULL);
        ck_assert(http.size > COUNT * 24UL && strcmp(http.body, "SQLite format 3") == 0);
    }
    ck_assert_int_eq(check_health(), 0);
    kill(server.pid, SIGSTOP);
    ck_assert_int_eq(check_health(), 1);
    kill(server.pid, SIGCONT);
    server.flags[2] = "--max-connections=1";
    restart(SIGTERM);
    http.certificate = strchr(flags[0], '=') + 1;
    call(200, "GET", "/healthz", NULL);
    ck_assert_int_eq(check_health(), 1);
    free(points);
}
END_TEST

void add_tests(TCase *tests) {
    use_server(tests);
    tcase_add_test(tests, each_token_has_its_rights);
    tcase_add_test(tests, tokens_come_from_files_as_editors_save_them);
    tcase_add_test(tests, other_sites_are_kept_out);
    tcase_add_test(tests, listed_sites_get_cors);
    tcase_add_test(tests, tls);
}
