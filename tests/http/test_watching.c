/* Health, metrics and logs. */
#include "http/crowd.h"
#include "http/operator.h"

#define BOX_ROUTE "{method=\"GET\",route=\"/v1/worlds/{world}/sets/{set}/box\""

START_TEST(metrics_count_what_has_happened) {
    call(201, "POST", "/v1/sets/a/points", BRICK);
    call(201, "POST", "/v1/worlds/w/sets/a/points", "[[1], [2]]");
    post_row(&http, "w", 5, 2);
    for (int i = 0; i < 3; i++) {
        call(200, "GET", "/v1/sets/a/box", NULL);
        tick_row(&http, "w", 5, 2, i);
    }
    call(404, "GET", "/v1/sets/b/box", NULL);
    call(400, "POST", "/v1/tick", "[");
    const struct {
        const char *name;
        double value;
    } samples[] = {{"requests_total" BOX_ROUTE ",status=\"200\"}", 3},
                   {"requests_total" BOX_ROUTE ",status=\"404\"}", 1},
                   {"request_duration_seconds_bucket" BOX_ROUTE ",le=\"+Inf\"}", 4},
                   {"request_duration_seconds_count" BOX_ROUTE "}", 4},
                   {"ticks_total", 3},
                   {"worlds", 2},
                   {"sets", 2},
                   {"points", 10},
                   {"bodies", 5},
                   {"commit_failures_total", 0},
                   {"connections", 1}};
    for (size_t i = 0; i < LENGTH(samples); i++) {
        REQUIRE(metric(samples[i].name) == samples[i].value, "%s", samples[i].name);
    }
    ck_assert(metric("commits_total") >= 3 && metric("memory_resident_bytes") > 1e6);

    /* For promtool, which CI runs on it. */
    FILE *file = fopen("metrics.txt", "w");
    ck_assert(file != NULL && fputs(http.body, file) >= 0 && fclose(file) == 0);
}
END_TEST

START_TEST(users_text_makes_no_label_and_no_log_line) {
    server.flags[0] = "--log-level=debug";
    restart(SIGTERM);
    call(201, "POST", "/v1/sets/marker/points", BRICK);
    call(404, "GET", "/marker\x1b[2J\xff", NULL);
    call(405, "MARKER", "/v1/sets", NULL);
    call(400, "GET", "/v1/sets/a%0Amarker/box", NULL);
    ck_assert(metric("requests_total{method=\"any\",route=\"none\",status=\"404\"}") == 1);
    ck_assert_ptr_null(strcasestr(http.body, "marker"));
    ck_assert(log_holds(" POST /v1/sets/marker/points\n") && log_holds(" GET /marker?[2J?\n"));
    ck_assert(!log_holds("\nmarker"));

    server.flags[0] = "--log-level=error";
    restart(SIGTERM);
    call(200, "GET", "/v1/sets/marker", NULL);
    ck_assert(!log_holds("\n"));
}
END_TEST

START_TEST(the_health_check_asks_the_server) {
    ck_assert_int_eq(check_health(), 0);
    call(200, "GET", "/readyz", NULL);
    require_members("{'status': 'ok'}");
    ck_assert_int_eq(child_stop(&server, SIGTERM), 0);
    ck_assert_int_eq(check_health(), 1);
}
END_TEST

void add_tests(TCase *tests) {
    use_server(tests);
    tcase_add_test(tests, metrics_count_what_has_happened);
    tcase_add_test(tests, users_text_makes_no_label_and_no_log_line);
    tcase_add_test(tests, the_health_check_asks_the_server);
}
