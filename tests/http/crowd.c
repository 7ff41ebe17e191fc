#include "http/crowd.h"

enum { PATH_SIZE = 128, BODY_TEXT_SIZE = 96 };

long post_row(client *via, const char *world, size_t count, double spacing) {
    char path[PATH_SIZE];
    char *text = must_allocate(count + 1, BODY_TEXT_SIZE);
    size_t size = (size_t)sprintf(text, "{\"bodies\":[");
    for (size_t id = 0; id < count; id++) {
        size += (size_t)sprintf(
            text + size, "%s{\"id\":%zu,\"half_extents\":[0.5,0.5,0.5],\"position\":[%.9g,0]}",
            id > 0 ? "," : "", id, spacing * (double)id);
    }
    size += (size_t)sprintf(text + size, "]}");
    (void)snprintf(path, sizeof path, "/v1/worlds/%s/bodies", world);
    client_send(via, "POST", path, text, size);
    free(text);
    return via->status;
}

long tick_row(client *via, const char *world, size_t count, double spacing, double y) {
    char path[PATH_SIZE];
    eb_pose *poses = must_allocate(count, sizeof *poses);
    for (size_t id = 0; id < count; id++) {
        poses[id] = (eb_pose){id, {spacing * (double)id, y, 0}, {0, 0, 0, 1}};
    }
    (void)snprintf(path, sizeof path, "/v1/worlds/%s/tick", world);
    client_add_header(via, "Content-Type: application/octet-stream");
    client_add_header(via, "Accept: application/octet-stream");
    client_send(via, "POST", path, poses, count * sizeof *poses);
    free(poses);
    return via->status;
}

uint64_t reply_word(const client *via, size_t index) {
    uint64_t word = 0;
    REQUIRE(via->status == 200 && via->size >= (index + 1) * sizeof word, "%ld: %.300s",
            via->status, via->body);
    memcpy(&word, via->body + index * sizeof word, sizeof word);
    return word;
}
