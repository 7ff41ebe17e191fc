#include "bench/remote.h"

#include <inttypes.h>
#include <string.h>

static void write_numbers(FILE *out, const char *name, const double *values, size_t count) {
    (void)fprintf(out, ",\"%s\":", name);
    for (size_t i = 0; i < count; i++) {
        (void)fprintf(out, "%c%.17g", i == 0 ? '[' : ',', values[i]);
    }
    (void)fputc(']', out);
}

static double post(client *http, const char *world, const char *route, const void *body,
                   size_t size) {
    char path[128];
    (void)snprintf(path, sizeof path, "/v1/worlds/%s/%s", world, route);
    return must_send(http, "POST", path, body, size);
}

/* Posts the level's bodies, or its poses. */
static double post_list(client *http, const char *world, const level *game, bool are_bodies) {
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    INSIST(out != NULL, "out of memory");
    (void)fprintf(out, "{\"%s\":[", are_bodies ? "bodies" : "poses");
    for (size_t id = 0; id < (are_bodies ? game->count : game->movers); id++) {
        const eb_body *body = &game->bodies[id];
        (void)fprintf(out, "%s{\"id\":%" PRIu64, id > 0 ? "," : "", body->id);
        write_numbers(out, "position", are_bodies ? body->position : game->poses[id].position, 3);
        write_numbers(out, "rotation", are_bodies ? body->rotation : game->poses[id].rotation, 4);
        if (are_bodies) {
            write_numbers(out, "half_extents", body->half_extents, 3);
            (void)fprintf(out, ",\"scale\":%.17g,\"static\":%s", body->scale,
                          body->is_static ? "true" : "false");
        }
        (void)fputc('}', out);
    }
    (void)fputs("]}", out);
    INSIST(fclose(out) == 0, "out of memory");
    double seconds = post(http, world, are_bodies ? "bodies" : "tick", text, size);
    free(text);
    return seconds;
}

void remote_post(client *http, const char *world, const level *game) {
    post_list(http, world, game, true);
}

double remote_tick(client *http, const char *world, const level *game, size_t *pairs) {
    client_add_header(http, "Content-Type: application/octet-stream");
    client_add_header(http, "Accept: application/octet-stream");
    double seconds = post(http, world, "tick", game->poses, game->movers * sizeof(eb_pose));
    uint64_t header[6];
    INSIST(http->size >= sizeof header, "the reply to a tick is too short");
    memcpy(header, http->body, sizeof header);
    *pairs = header[1];
    return seconds;
}

double remote_tick_json(client *http, const char *world, const level *game, size_t *pairs) {
    double seconds = post_list(http, world, game, false);
    *pairs = json_array_size(json_object_get(client_json(http), "pairs"));
    return seconds;
}
