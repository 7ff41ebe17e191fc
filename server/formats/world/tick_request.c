/* Reads a tick from JSON or from 64-byte poses, and a batch of queries from JSON. */
#include <inttypes.h>

#include "world/json_bodies.h"
#include "world/json_queries.h"

_Static_assert(sizeof(eb_pose) == 64, "a binary tick is read in place");

enum { ID, POSITION, ROTATION, TELEPORT };
static const char *const POSE_FIELDS[] = {"id", "position", "rotation", "teleport", NULL};

typedef struct pose_reader {
    eb_pose pose;
    bool teleports;
} pose_reader;

static bool read_pose_member(json_in *in, int field, void *context) {
    pose_reader *self = context;
    switch (field) {
    case ID:
        return in_whole(in, EB_MAX_ID, &self->pose.id);
    case POSITION:
        return in_vector(in, 2, 3, self->pose.position);
    case ROTATION:
        return in_vector(in, 4, 4, self->pose.rotation);
    default:
        return in_flag(in, &self->teleports);
    }
}

static bool read_pose(json_in *in, void *context) {
    buffer *poses = context;
    pose_reader self = {0};
    unsigned given = 0;
    if (!in_object(in, POSE_FIELDS, read_pose_member, &self, &given) ||
        !in_require(in, POSE_FIELDS, given, 1U << ID)) {
        return false;
    }
    /* A pose carries its flags in the high bits of its id. */
    if (self.teleports) {
        self.pose.id |= EB_POSE_TELEPORT;
    }
    if ((given & 1U << POSITION) == 0) {
        self.pose.id |= EB_POSE_SAME_POSITION;
    }
    if ((given & 1U << ROTATION) == 0) {
        self.pose.id |= EB_POSE_SAME_ROTATION;
    }
    buffer_add(poses, &self.pose, sizeof self.pose);
    return !poses->failed || fail_no_memory(in->error);
}

/* QUERIES comes first, so that a batch of queries can use read_tick_member with a shorter list of
 * fields. */
enum { QUERIES, POSES, SWEPT, REMOVE, ADD };

typedef struct tick_reader {
    tick_request *request;
    const char *const *fit_names;
} tick_reader;

static bool read_tick_member(json_in *in, int field, void *context) {
    const tick_reader *self = context;
    tick_request *request = self->request;
    eb_tick *tick = &request->tick;
    bool valid = false;
    switch (field) {
    case QUERIES:
        return in_queries(in, request);
    case SWEPT:
        return in_flag(in, &tick->swept);
    case REMOVE:
        valid = in_id_list(in, "remove", EB_MAX_BODIES, &request->removed, &tick->remove_count);
        tick->remove = (const eb_id *)(const void *)request->removed.data;
        return valid;
    case ADD:
        valid = in_bodies(in, "add", self->fit_names, &request->added);
        tick->add = (const eb_body *)(const void *)request->added.bodies.data;
        tick->add_count = request->added.count;
        return valid;
    default:
        valid = in_array(in, "poses", EB_MAX_BODIES, read_pose, &request->poses, &tick->pose_count);
        tick->poses = (const eb_pose *)(const void *)request->poses.data;
        return valid;
    }
}

static bool read_members(tick_reader *reader, const char *body, size_t size,
                         const char *const *fields, unsigned needed, fault *error) {
    json_in in;
    unsigned given = 0;
    return in_begin(&in, body, size, error) &&
           in_object(&in, fields, read_tick_member, reader, &given) &&
           in_require(&in, fields, given, needed) && in_end(&in);
}

bool tick_read_json(tick_request *request, const char *body, size_t size,
                    const char *const *fit_names, fault *error) {
    static const char *const fields[] = {"queries", "poses", "swept", "remove", "add", NULL};
    *request = (tick_request){0};
    if (size == 0 ||
        read_members(&(tick_reader){request, fit_names}, body, size, fields, 0, error)) {
        return true;
    }
    if (size % sizeof(eb_pose) == 0 && memchr(body, '\0', sizeof(eb_pose)) != NULL) {
        fault_prefix(error, "a binary tick needs Content-Type: application/octet-stream; as JSON");
    }
    return false;
}

bool queries_read_json(tick_request *request, const char *body, size_t size, fault *error) {
    static const char *const fields[] = {"queries", NULL};
    *request = (tick_request){0};
    return read_members(&(tick_reader){request, NULL}, body, size, fields, 1U << QUERIES, error);
}

bool tick_read_binary(tick_request *request, const char *body, size_t size, fault *error) {
    const eb_pose *poses = (const eb_pose *)(const void *)body;
    size_t count = size / sizeof *poses;
    *request = (tick_request){.tick = {.poses = poses, .pose_count = count}};
    if (size % sizeof *poses != 0) {
        return FAIL(error, FAULT_INVALID,
                    "application/octet-stream means poses of 64 bytes, but the body has %zu; "
                    "send JSON with another Content-Type",
                    size);
    }
    /* A client may set only the teleport bit. The library would take two other high bits for its
     * own flags. */
    for (size_t i = 0; i < count; i++) {
        eb_id id = poses[i].id & ~EB_POSE_TELEPORT;
        if (id > EB_MAX_ID) {
            fault_set(error, FAULT_INVALID, "id %" PRIu64 " is larger than 2^53 - 1", id);
            return fail_in_item(error, "poses", i, EB_NO_ID);
        }
    }
    return true;
}

void tick_request_free(tick_request *request) {
    buffer_free(&request->poses);
    buffer_free(&request->queries);
    buffer_free(&request->planes);
    buffer_free(&request->removed);
    body_list_free(&request->added);
    buffer_free(&request->ignored);
}
