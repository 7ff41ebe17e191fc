/* An ETag names one content of a set: across restarts, restores, and formats of the file. */
#include "http/database.h"
#include "http/session.h"

enum { TAG_SIZE = 64 };

static void read_tag(const char *path, char tag[TAG_SIZE]) {
    call(200, "GET", path, NULL);
    (void)snprintf(tag, TAG_SIZE, "%s", client_header(&http, "ETag"));
    ck_assert_str_ne(tag, "");
}

static bool has_tag(const char *path, const char *tag) {
    char present[TAG_SIZE];
    read_tag(path, present);
    return strcmp(present, tag) == 0;
}

START_TEST(a_restart_keeps_them) {
    char tag[TAG_SIZE];
    char empty_tag[TAG_SIZE];
    call(201, "POST", "/v1/sets", "{'name': 'empty'}");
    read_tag("/v1/sets/empty", empty_tag);
    call(201, "POST", "/v1/sets/a/points", "[[1]]");
    for (int round = 0; round < 2; round++) {
        call(200, "POST", "/v1/sets/a/points", "[[2]]");
        read_tag("/v1/sets/a", tag);
        restart(round == 0 ? SIGKILL : SIGTERM);
        ck_assert(has_tag("/v1/sets/a", tag) && has_tag("/v1/sets/empty", empty_tag));
    }
}
END_TEST

/* A copy of the database: from /backup, or else from the file of a stopped server. The caller frees
 * it. */
static char *copy_database(bool as_backup, size_t *size) {
    if (as_backup) {
        char *bytes = fetch("/backup");
        *size = http.size;
        return bytes;
    }
    ck_assert_int_eq(child_stop(&server, SIGTERM), 0);
    char *bytes = read_file(server.db, size);
    restart(0);
    return bytes;
}

START_TEST(a_restored_copy_gives_no_old_one_to_other_points) {
    char tags[3][TAG_SIZE];
    size_t size = 0;
    call(201, "POST", "/v1/sets/a/points", "[[1]]");
    read_tag("/v1/sets/a", tags[0]);
    char *copy = copy_database(_i == 0, &size);
    for (int round = 1; round < 3; round++) {
        call(200, "POST", "/v1/sets/a/points", round == 1 ? "[[2]]" : "[[3]]");
        require_members("{'version': 2}");
        read_tag("/v1/sets/a", tags[round]);
        ck_assert_str_ne(tags[round], tags[round - 1]);
        ck_assert_int_eq(child_stop(&server, SIGTERM), 0);
        write_database(copy, size);
        restart(0);
        ck_assert(has_tag("/v1/sets/a", tags[0]));
    }
    free(copy);
}
END_TEST

/* These are the ETags that the release of each format gave. */
START_TEST(every_format_keeps_them) {
    static const char *const files[] = {"format-1.db", "format-2.db", "format-3.db"};
    static const char *const paths[] = {"/v1/sets/brick", "/v1/sets/brick", "/v1/sets/stamped"};
    static const char *const tags[] = {"\"9112012274418706826-3\"", "\"2089093399822412172-1\"",
                                       "\"1175839511564187120-1\""};
    char changed[2][TAG_SIZE];
    for (int round = 0; round < 2; round++) {
        open_fixture(files[_i]);
        ck_assert(has_tag(paths[_i], tags[_i]));
        restart(SIGKILL);
        ck_assert(has_tag(paths[_i], tags[_i]));
        call(200, "PATCH", paths[_i], round == 0 ? "{'window': 50}" : "{'window': 60}");
        read_tag(paths[_i], changed[round]);
    }
    ck_assert_str_ne(changed[0], changed[1]);
    ck_assert_str_eq(sql("PRAGMA user_version"), "4");
}
END_TEST

void add_tests(TCase *tests) {
    use_server(tests);
    tcase_add_test(tests, a_restart_keeps_them);
    add_file_loop_test(tests, a_restored_copy_gives_no_old_one_to_other_points, 2);
    add_file_loop_test(tests, every_format_keeps_them, 3);
}
