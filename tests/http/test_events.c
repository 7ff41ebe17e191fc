/* Server-sent events: their text, heartbeats, slow listeners, and how streams end. */
#include <sys/socket.h>
#include <unistd.h>

#include "http/crowd.h"
#include "http/raw.h"

/* In HTTP/1.0 the stream comes without chunks. */
static int listen_to(const char *world, const char *version) {
    char text[128];
    int raw = connect_raw();
    (void)snprintf(text, sizeof text, "GET /v1/worlds/%s/events HTTP/%s\r\nHost: localhost\r\n\r\n",
                   world, version);
    send_raw(raw, text);
    expect_raw(raw, ":\n\n");
    return raw;
}

/* Reads to the end of the stream, or of what has come, and returns how many events end in it. */
static size_t drain(int raw, int flags, char *last) {
    char text[1 << 16];
    size_t events = 0;
    for (ssize_t size = 0; (size = recv(raw, text, sizeof text, flags)) > 0;) {
        for (ssize_t i = 0; i < size; *last = text[i++]) {
            events += *last == '}' && text[i] == '\n';
        }
    }
    return events;
}

START_TEST(ticks_with_changes_are_streamed) {
    call(200, "HEAD", "/v1/events", NULL);
    ck_assert_str_eq(client_header(&http, "Content-Type"), "text/event-stream");
    int listeners[] = {listen_to("w", "1.0"), listen_to("w", "1.1")};
    int other = listen_to("other", "1.0");
    call(200, "GET", "/v1/worlds", NULL);
    require_members("{'worlds': []}");
    post_row(&http, "w", 2, 5);
    tick_row(&http, "w", 2, 4, 0);
    tick_row(&http, "w", 2, 1, 0);
    tick_row(&http, "w", 2, 1, 1);
    tick_row(&http, "w", 2, 3, 0);
    expect_raw(listeners[0],
               "event: tick\nid: 2\ndata: "
               "{\"tick\":2,\"began\":[[0,1]],\"ended\":[],\"entered\":[],\"left\":[]}\n\n"
               "event: tick\nid: 4\ndata: "
               "{\"tick\":4,\"began\":[],\"ended\":[[0,1]],\"entered\":[],\"left\":[]}\n\n");
    expect_raw(listeners[1], "\"ended\":[[0,1]]");

    char last = 0;
    call(204, "DELETE", "/v1/worlds/w", NULL);
    ck_assert_uint_eq(drain(listeners[0], 0, &last), 0);
    expect_raw(listeners[1], "0\r\n\r\n");
    expect_raw(other, ":\n\n"); /* the heartbeat */
    ck_assert_int_eq(child_stop(&server, SIGTERM), 0);
    ck_assert_uint_eq(drain(other, 0, &last), 0);
    close(listeners[0]);
    close(listeners[1]);
    close(other);
}
END_TEST

START_TEST(a_stalled_listener_is_dropped_and_others_lose_nothing) {
    enum { BODIES = 200, TICKS = 200 }; /* some 40 MB of events */
    int stalled = listen_to("w", "1.0");
    int vanished = listen_to("w", "1.1");
    int keen = listen_to("w", "1.0");
    close(vanished);
    post_row(&http, "w", BODIES, 2);
    size_t heard = 0;
    char last = 0;
    for (size_t tick = 1; tick <= TICKS; tick++) {
        ck_assert_int_eq(tick_row(&http, "w", BODIES, tick % 2 == 0 ? 2 : 0, 0), 200);
        while (heard < tick && recv(keen, &(char){0}, 1, MSG_PEEK) == 1) {
            heard += drain(keen, MSG_DONTWAIT, &last);
        }
    }
    ck_assert_uint_eq(heard, TICKS);
    ck_assert_uint_lt(drain(stalled, 0, &last), TICKS / 2);
    close(stalled);
    close(keen);
}
END_TEST

START_TEST(the_last_event_outlives_its_world) {
    char last = 0;
    int listener = listen_to("w", "1.0");
    post_row(&http, "w", 600, 0);
    tick_row(&http, "w", 600, 0, 0);
    call(204, "DELETE", "/v1/worlds/w", NULL);
    post_row(&http, "w", 2, 0);
    tick_row(&http, "w", 2, 0, 0);
    ck_assert_uint_eq(drain(listener, 0, &last), 1);
    close(listener);
}
END_TEST

START_TEST(a_stop_does_not_wait_for_listeners) {
    enum { LISTENERS = 150 };
    int listeners[LISTENERS];
    for (size_t i = 0; i < LISTENERS; i++) {
        listeners[i] = listen_to(i % 2 == 0 ? "w" : "quiet", "1.1");
    }
    post_row(&http, "w", 300, 0);
    tick_row(&http, "w", 300, 0, 0);
    ck_assert_int_eq(child_stop(&server, SIGTERM), 0);
    for (size_t i = 0; i < LISTENERS; i++) {
        close(listeners[i]);
    }
}
END_TEST

void add_tests(TCase *tests) {
    use_server(tests);
    tcase_add_test(tests, ticks_with_changes_are_streamed);
    tcase_add_test(tests, a_stalled_listener_is_dropped_and_others_lose_nothing);
    tcase_add_test(tests, the_last_event_outlives_its_world);
    tcase_add_test(tests, a_stop_does_not_wait_for_listeners);
}
