/* Sets, worlds, names, lists and conditional requests. */
#include "http/session.h"

START_TEST(a_set_from_creation_to_deletion) {
    const char *path = "/v1/sets/%C3%A9%20%22a%2Bb%22%3F";
    call(201, "POST", "/v1/sets", "{'name': '\u00e9 \\'a+b\\'?', 'dim': 2, 'cell_size': 0.5}");
    ck_assert_str_eq(client_header(&http, "Location"), path);
    call(200, "GET", path, NULL);
    require_members("{'name': '\u00e9 \\'a+b\\'?', 'dim': 2, 'keep_points': true, 'cell_size': 0.5,"
                    " 'window': null, 'count': 0, 'version': 0}");
    refused(409, "already_exists", "a+b", "POST", "/v1/sets", "{'name': '\u00e9 \\'a+b\\'?'}");
    call(200, "PATCH", path, "{'window': 5}");
    require_members("{'cell_size': 0.5, 'window': 5, 'version': 1}");
    call(200, "PATCH", path, "{'window': 5}");
    require_members("{'version': 1}");
    call(200, "PATCH", path, "{'cell_size': null}");
    restart(SIGKILL);
    call(200, "GET", path, NULL);
    require_members("{'cell_size': null, 'window': 5, 'version': 2}");
    refused(400, "invalid", "takes no body", "DELETE", path, "{'ids': [1]}");
    call(204, "DELETE", path, NULL);
    refused(404, "not_found", "no set", "GET", path, NULL);
    refused(404, "not_found", "no set", "DELETE", path, NULL);
}
END_TEST

START_TEST(bad_settings_are_named) {
    static const char *const cases[][2] = {
        {"{}", "name"},
        {"[]", "object"},
        {"{'name': 'a'", "line 1"},
        {"{'name': 'a', 'name': 'b'}", "duplicate"},
        {"{'name': 'a', 'dims': 2}", "dims"},
        {"{'name': 'a/b'}", "/"},
        {"{'name': 'a\\u0000b'}", "control"},
        {"{'name': '..'}", ".."},
        {"{'name': 'a', 'dim': 0}", "dim"},
        {"{'name': 'a', 'dim': 257}", "dim"},
        {"{'name': 'a', 'dim': 2.5}", "dim"},
        {"{'name': 'a', 'dim': '3'}", "dim"},
        {"{'name': 'a', 'keep_points': 1}", "keep_points"},
        {"{'name': 'a', 'window': 0}", "window"},
        {"{'name': 'a', 'cell_size': 0}", "cell_size"},
        {"{'name': 'a', 'cell_size': 1, 'dim': 4}", "dim 2 or 3"}};
    for (size_t i = 0; i < LENGTH(cases); i++) {
        refused(400, "invalid", cases[i][1], "POST", "/v1/sets", cases[i][0]);
    }
    refused(409, "points_not_kept", "window", "POST", "/v1/sets",
            "{'name': 'a', 'window': 3, 'keep_points': false}");
    call(200, "GET", "/v1/worlds", NULL);
    require_members("{'worlds': [], 'next': null}");
}
END_TEST

START_TEST(bad_names_in_paths_create_nothing) {
    char longest[130] = "";
    memset(longest, 'x', 129);
    const char *const names[] = {"a%2Fb",  "a%00b", "a%0D%0Ab", "a%7F", "%C2%85", "%FF",
                                 "%C0%AF", "%2E",   "..",       "100%", "",       longest};
    char path[256];
    for (size_t i = 0; i < LENGTH(names); i++) {
        (void)snprintf(path, sizeof path, "/v1/sets/%s/points", names[i]);
        refused(400, "invalid", "", "POST", path, "[[1]]");
        (void)snprintf(path, sizeof path, "/v1/worlds/%s/sets/a/points", names[i]);
        refused(400, "invalid", "", "POST", path, "[[1]]");
    }
    call(200, "GET", "/v1/worlds", NULL);
    require_members("{'worlds': []}");
    (void)snprintf(path, sizeof path, "/v1/sets/%s/points", longest + 1);
    call(201, "POST", path, "[[1]]");
}
END_TEST

START_TEST(worlds_are_apart_and_drop_whole) {
    call(200, "GET", "/v1/worlds/match/sets", NULL);
    require_members("{'sets': [], 'next': null}");
    call(201, "POST", "/v1/worlds/match/sets/a/points", BRICK);
    ck_assert_str_eq(client_header(&http, "Location"), "/v1/worlds/match/sets/a");
    call(201, "POST", "/v1/worlds/match/sets/worlds/points", "[[1]]");
    call(201, "POST", "/v1/sets/a/points", "[[1, 2]]");
    call(200, "GET", "/v1/worlds/default/sets/a", NULL);
    require_members("{'dim': 2}");
    call(200, "GET", "/v1/worlds?limit=1&after=default", NULL);
    require_members("{'worlds': [{'name': 'match', 'sets': 2, 'points': 9, 'bodies': 0, 'meshes': "
                    "0}], 'next': null}");
    call(204, "DELETE", "/v1/worlds/match", NULL);
    call(204, "DELETE", "/v1/worlds/match", NULL);
    call(204, "DELETE", "/v1/sets/a", NULL);
    for (int round = 0; round < 2; round++) {
        call(200, "GET", "/v1/worlds", NULL);
        require_members(
            "{'worlds': [{'name': 'default', 'sets': 0, 'points': 0, 'bodies': 0, 'meshes': 0}]}");
        refused(404, "not_found", "match", "GET", "/v1/worlds/match/sets/a", NULL);
        restart(SIGKILL);
    }
}
END_TEST

START_TEST(lists_page_in_order_of_name) {
    enum { SETS = 150 };
    char text[64];
    for (int i = 0; i < SETS; i++) {
        (void)snprintf(text, sizeof text, "{'name': 's%03d'}", i * 7 % SETS);
        call(201, "POST", "/v1/sets", text);
    }
    (void)snprintf(text, sizeof text, "/v1/sets?limit=75");
    for (int page = 0; page < 2; page++) {
        const json_t *sets = json_object_get(call(200, "GET", text, NULL), "sets");
        ck_assert_uint_eq(json_array_size(sets), 75);
        for (size_t i = 0; i < 75; i++) {
            (void)snprintf(text, sizeof text, "s%03d", 75 * page + (int)i);
            ck_assert_str_eq(json_string_value(json_object_get(json_array_get(sets, i), "name")),
                             text);
        }
        require_members(page == 0 ? "{'next': 's074'}" : "{'next': null}");
        (void)snprintf(text, sizeof text, "/v1/sets?limit=75&after=s074");
    }
    refused(400, "invalid", "limit", "GET", "/v1/sets?limit=0", NULL);
    refused(400, "invalid", "limit", "GET", "/v1/sets?limit=1000001", NULL);
}
END_TEST

static void send_tag(const char *header, const char *tag) {
    char line[128];
    (void)snprintf(line, sizeof line, "%s%s", header, tag);
    client_add_header(&http, line);
}

START_TEST(tags_make_polls_cheap_and_retries_safe) {
    char tag[64];
    call(201, "POST", "/v1/sets/a/points", BRICK);
    (void)snprintf(tag, sizeof tag, "%s", client_header(&http, "ETag"));
    restart(SIGKILL);
    send_tag("If-None-Match: \"other\", W/", tag);
    call(304, "GET", "/v1/sets/a/box", NULL);
    ck_assert_str_eq(client_header(&http, "ETag"), tag);
    client_add_header(&http, "If-None-Match: *");
    refused(412, "version_mismatch", "If-None-Match", "POST", "/v1/sets/a/points", BRICK);
    send_tag("If-Match: ", tag);
    call(200, "POST", "/v1/sets/a/points", "[[5, 5, 5]]");
    send_tag("If-Match: ", tag);
    refused(412, "version_mismatch", "has changed", "POST", "/v1/sets/a/points", "[[5, 5, 5]]");
    send_tag("If-Match: ", tag);
    refused(412, "version_mismatch", "has changed", "DELETE", "/v1/sets/a", NULL);

    send_tag("If-Match: ", tag);
    refused(400, "invalid", "If-Match", "DELETE", "/v1/worlds/default", NULL);

    call(204, "DELETE", "/v1/sets/a", NULL);
    send_tag("If-Match: ", tag);
    refused(412, "version_mismatch", "does not exist", "POST", "/v1/sets/a/points", BRICK);
    call(201, "POST", "/v1/sets/a/points", BRICK);
    send_tag("If-None-Match: ", tag);
    call(200, "GET", "/v1/sets/a/box", NULL);
    require_members("{'version': 1}");
}
END_TEST

void add_tests(TCase *tests) {
    use_server(tests);
    tcase_add_test(tests, a_set_from_creation_to_deletion);
    tcase_add_test(tests, bad_settings_are_named);
    tcase_add_test(tests, bad_names_in_paths_create_nothing);
    tcase_add_test(tests, worlds_are_apart_and_drop_whole);
    tcase_add_test(tests, lists_page_in_order_of_name);
    tcase_add_test(tests, tags_make_polls_cheap_and_retries_safe);
}
