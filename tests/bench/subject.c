#include "bench/subject.h"

void subject_begin(subject *run, const char *flag) {
    child_prepare(&run->server);
    run->server.flags[0] = flag;
    INSIST(child_start(&run->server, NULL), "the server did not start");
    client_open(&run->http, run->server.port);
}

void subject_end(subject *run) {
    client_close(&run->http);
    child_remove(&run->server);
}

double must_send(client *http, const char *method, const char *path, const void *body,
                 size_t size) {
    double start = seconds_now();
    long status = client_send(http, method, path, body, size);
    INSIST(status >= 200 && status<300, http->size> 0 ? http->body : "the server did not answer");
    return seconds_now() - start;
}

double must_upload(client *http, const char *set, const double *points, size_t count) {
    char path[128];
    (void)snprintf(path, sizeof path, "/v1/sets/%s/points?format=f64", set);
    return must_send(http, "POST", path, points, 3 * count * sizeof(double));
}

double reply_number(client *http, const char *name) {
    const json_t *box = json_object_get(client_json(http), "box");
    return json_number_value(json_object_get(box != NULL ? box : client_json(http), name));
}
