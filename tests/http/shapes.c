#include "http/shapes.h"

buffer floor_json(size_t side, double z) {
    buffer text = {0};
    size_t row = side + 1;
    buffer_add_text(&text, "{\"vertices\":[");
    for (size_t i = 0; i < row * row; i++) {
        buffer_print(&text, "%s[%zu,%zu,%g]", i > 0 ? "," : "", i / row, i % row, z);
    }
    buffer_add_text(&text, "],\"faces\":[");
    for (size_t i = 0; i < side * side; i++) {
        size_t at = i / side * row + i % side;
        buffer_print(&text, "%s[%zu,%zu,%zu,%zu]", i > 0 ? "," : "", at, at + row, at + row + 1,
                     at + 1);
    }
    buffer_add_text(&text, "]}");
    return text;
}

long put_floor(client *via, const char *name, size_t side, double z) {
    char path[256];
    buffer text = floor_json(side, z);
    (void)snprintf(path, sizeof path, "/v1/meshes/%s", name);
    client_send(via, "PUT", path, text.data, text.size);
    buffer_free(&text);
    return via->status;
}

long add_spheres(client *via, size_t first, size_t count) {
    buffer text = {0};
    buffer_add_text(&text, "{\"add\":[");
    for (size_t id = first; id < first + count; id++) {
        buffer_print(&text, "%s{\"id\":%zu,\"radius\":0.5,\"position\":[%zu,-9,0]}",
                     id > first ? "," : "", id, 2 * id);
    }
    buffer_add_text(&text, "]}");
    client_send(via, "POST", "/v1/tick", text.data, text.size);
    buffer_free(&text);
    return via->status;
}

double height_at(double x, double y) {
    char query[256];
    (void)snprintf(
        query, sizeof query,
        "{'queries': [{'ray': {'origin': [%.17g, %.17g, 100], 'direction': [0, 0, -1]}}]}", x, y);
    const json_t *results = json_object_get(call(200, "POST", "/v1/query", query), "results");
    const json_t *first =
        json_array_get(json_object_get(json_array_get(results, 0), "distances"), 0);
    return first != NULL ? round((100 - json_number_value(first)) * 1e6) / 1e6 : NAN;
}

const char *body_ids(void) {
    static char text[1024];
    const json_t *bodies = json_object_get(call(200, "GET", "/v1/bodies?limit=50", NULL), "bodies");
    char *at = text;
    *at = '\0';
    for (size_t i = 0; i < json_array_size(bodies); i++) {
        at += sprintf(at, "%.0f ", number_in(json_array_get(bodies, i), "id"));
    }
    return text;
}
